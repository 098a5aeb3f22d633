"""A whole run: plan, make the pieces that are not there yet, and join them into the output."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import prod
from pathlib import Path

import numpy as np

from gatherbench import __version__
from gatherbench.errors import InputError
from gatherbench.io.arrays import ArrayFile
from gatherbench.io.atomic import atomic_path
from gatherbench.io.files import form_of
from gatherbench.io.target import Target, cannot_write
from gatherbench.plotting.before_after import Preview
from gatherbench.survey.pieces import Work
from gatherbench.survey.plan import Plan
from gatherbench.survey.tally import Tally

WORTH_KEEPING_SECONDS = 30
"""A run that stops sooner than this cleans up, since starting again costs little."""


@dataclass(frozen=True)
class Outcome:
    tally: Tally
    preview: Preview | None


def prepare(plan: Plan, output: Path) -> Work:
    source = plan.source
    target = Target.of(output, source.samples, source.dt, source.dtype, *form_of(source))
    _ = plan.assessed  # Settled here, once, and not again in every worker.
    return Work.beside(output, plan, target)


def run(work: Work, output: Path, make_pieces: Callable[[Work, Sequence[int]], None]) -> Outcome:
    """On any failure the output is untouched, and ``work.folder`` stays if it is worth resuming."""
    started, pending = time.monotonic(), work.pending()
    resumed = len(pending) < len(work.plan.tasks)
    try:
        work.open()
        make_pieces(work, pending)
        tally = work.total()
        if not tally.recorded and not tally.new:
            raise InputError(
                f"{work.plan.source.path} has no live trace: all are zeros, not finite or coded "
                "dead. If the codes are wrong, point at an empty field with --header trid=BYTE."
            )
        # Joined inside the work folder, so that even a kill leaves nothing else beside the output.
        with atomic_path(work.folder / "joined") as joined:
            _join(work, tally, joined)
        outcome = Outcome(tally, work.preview())
        (work.folder / "joined").replace(output)
    except BaseException as error:
        worthwhile = resumed or time.monotonic() - started > WORTH_KEEPING_SECONDS
        if not worthwhile or len(work.pending()) == len(work.plan.tasks):
            work.discard()
        if isinstance(error, OSError):
            raise cannot_write(output, error) from error
        raise
    work.discard()
    return outcome


def _join(work: Work, tally: Tally, path: Path) -> None:
    target, plan = work.target, work.plan
    if target.is_array:
        data = np.empty(tally.traces * target.stride, np.uint8)
        for slot, records in work.stretches():
            data[slot * target.stride :][: len(records)] = np.frombuffer(records, np.uint8)
        array = data.view(target.format.dtype.newbyteorder("<")).reshape(*_shape(plan, tally), -1)
        if isinstance(source := plan.source, ArrayFile) and array.ndim == len(source.space) + 1:
            target.save_array(path, np.moveaxis(array, -1, source.time_axis), source.variable)
        else:
            target.save_array(path, array)
        return
    uniform = len(tally.shapes) == 1 and tally.traces != plan.source.count
    ensemble = prod(tally.shapes[0]) if uniform and len(plan.scheme.axes) == 1 else 0
    head = target.file_header(tally.traces, _history(plan, tally), ensemble)
    with path.open("wb") as file:
        file.write(head)
        for slot, records in work.stretches():
            file.seek(len(head) + slot * target.stride)
            file.write(records)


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
