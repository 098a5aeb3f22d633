"""Consecutive gathers of a 2D line as one volume, with a row for each."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gatherbench.data.geometry import node_positions
from gatherbench.engine import Problem, Result
from gatherbench.engine.problem import BAD_TRACES
from gatherbench.survey.gridding.problem import GriddedProblem, gridded_problem
from gatherbench.survey.plan import SurveyPlan


@dataclass(frozen=True)
class GatherGroup:
    """The volume's problem, and where each gather lies in it, by its number."""

    problem: Problem
    rows: dict[int, tuple[int, slice]]

    def part(self, result: Result, gather: int) -> Result:
        """One gather's part of the volume's result."""
        row, nodes = where = self.rows[gather]
        notes = dict(result.diagnostics)
        for name in notes.keys() & BAD_TRACES:
            notes[name] = [[node - nodes.start] for r, node in notes[name] if r == row]
        variance = None if result.variance is None else result.variance[where]
        return Result(result.data[where], notes, variance)


def gather_groups(plan: SurveyPlan, gathers: range) -> Iterator[GatherGroup]:
    """The runs of these gathers that follow each other, and share a grid and their times."""
    run: dict[int, tuple[int, GriddedProblem]] = {}
    row = 0
    for number in gathers:
        hop = plan.hops[number - 1] if number else 0
        gridded = gridded_problem(plan.source, plan.bin_gather(number), plan.geometry, plan.request)
        if run and (not hop or (gridded and not _fits(gridded, next(iter(run.values()))[1]))):
            yield _stacked(run)
            run = {}
        row = row + hop if run else 0
        if gridded:
            run[number] = row, gridded
    if run:
        yield _stacked(run)


def _start(gridded: GriddedProblem) -> float:
    """The first node's coordinate, in grid steps."""
    return (gridded.problem.origin or (0,))[0] / gridded.problem.dx[0]


def _fits(one: GriddedProblem, first: GriddedProblem) -> bool:
    a, b = one.problem, first.problem
    return (
        (one.start_time, a.data.shape[1]) == (first.start_time, b.data.shape[1])
        and abs(a.dx[0] / b.dx[0] - 1) * len(a.mask) < 0.5
        and abs(_start(one) - _start(first)) < max(len(a.mask), len(b.mask)) / 2
    )


def _stacked(run: dict[int, tuple[int, GriddedProblem]]) -> GatherGroup:
    first = next(iter(run.values()))[1].problem
    starts = np.array([(each.problem.origin or (0,))[0] for _, each in run.values()]) / first.dx[0]
    starts -= starts.min()
    rows = {
        number: (row, slice(round(start), round(start) + len(each.problem.mask)))
        for (number, (row, each)), start in zip(run.items(), starts, strict=True)
    }
    shape = max(row for row, _ in rows.values()) + 1, max(nodes.stop for _, nodes in rows.values())
    data, mask = np.zeros((*shape, first.data.shape[1]), first.data.dtype), np.zeros(shape, bool)
    positions = node_positions(shape)
    for where, (_, each), start in zip(rows.values(), run.values(), starts, strict=True):
        line = each.problem
        data[where], mask[where] = line.data, line.mask
        steps = node_positions(line.mask.shape) if line.positions is None else line.positions
        positions[where][:, 1] = start + steps[:, 0] * line.dx[0] / first.dx[0]
    on_grid = np.abs(positions - node_positions(shape)).max() < 0.05
    placed = None if on_grid else positions
    return GatherGroup(Problem(data, mask, first.dt, first.dx * 2, first.keep_live, placed), rows)
