"""Joins the pieces into the output file."""

from math import prod
from pathlib import Path

import numpy as np

from gatherbench import __version__
from gatherbench.errors import InputError
from gatherbench.io.arrays import ArrayFile
from gatherbench.survey.pieces import Work
from gatherbench.survey.plan import Plan
from gatherbench.survey.tally import Tally


class Joiner:
    """Copies pieces in as they come, so that little is left to do when the last is made."""

    def __init__(self, work: Work, path: Path) -> None:
        self._work, self._path = work, path
        self._start = len(work.target.file_header(0, ["gatherbench"]))
        self._next = self._base = 0
        self.tally = Tally()
        path.touch()

    def catch_up(self) -> None:
        work = self._work
        with self._path.open("r+b") as file:
            while self._next < len(work.plan.tasks) and not work.pending([self._next]):
                for slot, records in work.stretches(self._next):
                    file.seek(self._start + (self._base + slot) * work.target.stride)
                    file.write(records)
                summary = work.summary(self._next)
                self.tally.add(summary.tally)
                self._base += summary.advance
                self._next += 1

    def finish(self) -> None:
        self.catch_up()
        plan, target, tally = self._work.plan, self._work.target, self.tally
        if self._next < len(plan.tasks):
            raise FileNotFoundError(f"a part has gone from {self._work.folder}")
        if not tally.recorded and not tally.new:
            raise InputError(
                f"{plan.source.path} has no live trace: all are zeros, not finite or coded "
                "dead. If the codes are wrong, point at an empty field with --header trid=BYTE."
            )
        if target.is_array:
            array = np.fromfile(self._path, target.format.dtype.newbyteorder("<"))
            array, name = array.reshape(*_shape(plan, tally), -1), "data"
            if isinstance(source := plan.source, ArrayFile) and array.ndim == len(source.space) + 1:
                array, name = np.moveaxis(array, -1, source.time_axis), source.variable
            target.save_array(self._path, array, name)
            return
        uniform = len(tally.shapes) == 1 and tally.traces != plan.source.count
        ensemble = prod(tally.shapes[0]) if uniform and len(plan.scheme.axes) == 1 else 0
        with self._path.open("r+b") as file:
            file.write(target.file_header(tally.traces, _history(plan, tally), ensemble))


def _shape(plan: Plan, tally: Tally) -> tuple[int, ...]:
    if not plan.request.fill:
        return plan.source.space
    if len(tally.shapes) > 1:
        return (tally.traces,)
    gathers = tally.traces // prod(tally.shapes[0])
    return (gathers, *tally.shapes[0]) if gathers > 1 else tuple(tally.shapes[0])


def _history(plan: Plan, tally: Tally) -> list[str]:
    request, gridding = plan.request, plan.request.gridding
    verb = "interpolate" if request.fill else "denoise"
    settings = [f"{name}={value}" for name, value in request.values.items()]
    settings += ["keep_live=False"] * (not request.keep_live)
    if max(gridding.factor) > 1:
        settings.append(f"factor={','.join(map(str, gridding.factor))}")
    history = [
        f"gatherbench {__version__} {verb} method={Path(request.method).name} {' '.join(settings)}",
        f"Input {plan.source.path.name}; gathers by {', '.join(plan.index.names) or 'none'}; "
        f"axes {', '.join(plan.scheme.axes)}",
    ]
    if made := tally.filled + tally.new:
        history.append(f"{made} of {tally.traces} traces interpolated: GBINTERP in bytes 233-240")
    if tally.renumbered:
        history.append(f"Renumbered to make room for new traces: {', '.join(tally.renumbered)}")
    return history
