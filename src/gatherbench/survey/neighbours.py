"""Decides whether the gathers of a 2D line are filled as a volume with those beside them.

This is for what `survey.shots` cannot take: gathers that are not shots or have no coordinates, and
methods that need a grid.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from gatherbench import engine
from gatherbench.engine import Problem
from gatherbench.engine.holdout import hide_across_gathers
from gatherbench.engine.registry import DEFAULT_METHOD
from gatherbench.errors import InputError
from gatherbench.methods.auto.method import QUICK
from gatherbench.survey.gridding.groups import GatherGroup, gather_groups
from gatherbench.survey.plan import SurveyPlan

NEIGHBOURS = 2
"""The gathers that are used on each side of a group. Kriging's windows reach about so far."""
LEAST_GAIN_DB = 0.5
"""A volume takes several times as long as its gathers do, so a smaller gain is not taken."""
_TEST_GATHERS = 2 * NEIGHBOURS + 1
"""The test is on one gather and its neighbours."""
_TEST_TRACES = 48
"""The traces of each gather in the test, which bound its time to a few seconds."""
_TEST_SAMPLES = 256
"""The samples of each trace in the test, which bound its time too."""
_FEWEST_HIDDEN = 4
"""With fewer held-out traces, chance would decide the test."""


class NeighbourTest(NamedTuple):
    """The SNR of some held-out traces in dB, when they are filled in each of the two ways."""

    alone: float
    together: float


class _Energies(NamedTuple):
    """The energy of some held-out traces, and of their errors when they are filled in each way."""

    signal: float
    error_alone: float
    error_together: float


def with_neighbours(plan: SurveyPlan) -> tuple[SurveyPlan, NeighbourTest | None]:
    """The plan with its ``neighbours`` set, and the test that decided it, if there was one.

    There is a test only where no option of the user's decides.
    """
    if plan.shots:
        return plan, None
    requested = plan.request.gridding.neighbours
    if requested:
        _check_request(plan, requested)
        return replace(plan, neighbours=requested), None
    test = _run_test(plan) if _needs_test(plan) else None
    if test is None:
        return plan, None
    helps = test.together - test.alone >= LEAST_GAIN_DB
    return replace(plan, neighbours=NEIGHBOURS if helps else 0), test


def _is_line(plan: SurveyPlan) -> bool:
    """Whether the file has gathers in a row, each along one axis."""
    return len(plan.geometry.axes) == 1 and bool(plan.hops.any())


def _check_request(plan: SurveyPlan, neighbours: int) -> None:
    """Refuse a value of ``--neighbours`` that cannot be used on this file."""
    if not _is_line(plan):
        raise InputError(
            "--neighbours needs three or more gathers in a row, each along one axis. "
            "`gatherbench info` shows the gathers and axes that were found."
        )
    if any(plan.request.gridding.block) or plan.gathers_in_a_block <= 2 * neighbours:
        raise InputError(
            f"--neighbours {neighbours} does not fit in one block. Give fewer, and no "
            "--block; or give --gather-by none with two --axes."
        )


def _needs_test(plan: SurveyPlan) -> bool:
    """Whether this is a plain interpolation of a line, with no option that settles the matter."""
    request = plan.request
    gridding = request.gridding
    if gridding.neighbours == 0 or gridding.gather_by is not None or any(gridding.block):
        return False
    if request.method != DEFAULT_METHOD or not request.fill or not request.keep_live:
        return False
    return _is_line(plan) and plan.gathers_in_a_block > 2 * NEIGHBOURS


def _run_test(plan: SurveyPlan) -> NeighbourTest | None:
    """The test's outcome over all assessed chunks, or None if it shows nothing."""
    sums = np.zeros(len(_Energies._fields))
    # On one thread, so that a run that is resumed on other cores decides the same.
    with threadpool_limits(1):
        for chunk in plan.assessed:
            energies = _test_near(plan, chunk)
            if energies is not None:
                sums += energies
    if not sums.all():
        return None
    total = _Energies(*sums)
    return NeighbourTest(
        alone=float(10 * np.log10(total.signal / total.error_alone)),
        together=float(10 * np.log10(total.signal / total.error_together)),
    )


def _test_near(plan: SurveyPlan, chunk: int) -> _Energies | None:
    """Hide some traces near a chunk, and fill them in both ways. None if too few can be hidden."""
    group = _group_near(plan, chunk)
    if group is None or len(group.rows) < 2:
        return None
    holes = np.zeros_like(group.problem.mask)
    for where in group.rows.values():
        holes[where] = ~group.problem.mask[where]

    # The test is on the traces with the most holes, at the times with the most energy.
    traces = _densest(holes.sum(axis=0), _TEST_TRACES)
    energy = np.sum(np.square(group.problem.data[:, traces], dtype=float), axis=(0, 1))
    problem = group.problem.cut((slice(None), traces, _densest(energy, _TEST_SAMPLES)))

    hidden = hide_across_gathers(problem.mask, holes[:, traces])
    trial = problem.hide(hidden)
    rows = [row for row, _ in group.rows.values()]
    every_gather_has_live_traces = trial.mask[rows].any(axis=1).all()
    if hidden.sum() < _FEWEST_HIDDEN or not every_gather_has_live_traces:
        return None
    truth = problem.data[hidden].astype(float)
    alone = _filled_row_by_row(trial, np.flatnonzero(hidden.any(axis=1)))[hidden]
    together = engine.run(QUICK, trial).data[hidden]
    return _Energies(
        signal=np.sum(truth**2),
        error_alone=np.sum((truth - alone) ** 2),
        error_together=np.sum((truth - together) ** 2),
    )


def _group_near(plan: SurveyPlan, chunk: int) -> GatherGroup | None:
    """The largest group among the few gathers about a chunk's first one."""
    middle = next(plan.binned_gathers(chunk))[0].number or 0
    count = len(plan.index)
    first = max(0, min(middle - _TEST_GATHERS // 2, count - _TEST_GATHERS))
    groups = gather_groups(plan, range(first, min(first + _TEST_GATHERS, count)))
    return max(groups, key=lambda group: len(group.rows), default=None)


def _filled_row_by_row(volume: Problem, rows: np.ndarray) -> np.ndarray:
    """A volume in which each of these gathers is filled from its own traces. The rest are zero."""
    filled = np.zeros_like(volume.data)
    for row in rows:
        positions = None if volume.positions is None else volume.positions[row, :, 1:]
        gather = Problem(
            volume.data[row], volume.mask[row], volume.dt, volume.dx[1:], positions=positions
        )
        filled[row] = engine.run(QUICK, gather).data
    return filled


def _densest(values: np.ndarray, length: int) -> slice:
    """The stretch of this length in which the values sum highest."""
    length = min(length, len(values))
    start = int(np.convolve(values, np.ones(length), "valid").argmax())
    return slice(start, start + length)
