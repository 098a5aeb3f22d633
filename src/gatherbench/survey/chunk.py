"""One chunk of a plan: its survey's holes first, and then each gather or block in turn."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat

import numpy as np

from gatherbench.io.target import Target
from gatherbench.plotting.before_after import Preview, side_by_side
from gatherbench.survey.gather_solver import GatherSolver
from gatherbench.survey.gridding.binned_gather import BinnedGather
from gatherbench.survey.pipeline import naming_failures, process_gather
from gatherbench.survey.plan import SurveyPlan
from gatherbench.survey.shots.filling import ChunkFilling, FilledHoles
from gatherbench.survey.summary import RunSummary


def fill_from_survey(
    plan: SurveyPlan, gathers: Sequence[BinnedGather]
) -> tuple[list[FilledHoles], RunSummary]:
    """The holes of each of these shots of a survey, and the predictions and findings on them."""
    assert plan.shots is not None
    with naming_failures(plan, f"{gathers[0].label} to {gathers[-1].label}"):
        filling = ChunkFilling(plan, plan.shots, gathers)
        return filling.run(), filling.summary


def _around_a_filled_shot(shots: Sequence[BinnedGather], filled: Sequence[FilledHoles]) -> range:
    """The indices of the first shot that was filled from no live trace, and of its neighbours."""
    for number, (shot, holes) in enumerate(zip(shots, filled, strict=True)):
        if shot.is_dead and holes.outputs.size:
            return range(max(number - 1, 0), min(number + 2, len(shots)))
    return range(0)


def process_chunk(
    plan: SurveyPlan, chunk: int, target: Target
) -> Iterator[tuple[BinnedGather, int, np.ndarray, RunSummary, Preview | None]]:
    """Process each gather or block of a chunk in turn.

    It yields the gather, the number of output traces that it completes, its encoded traces, its
    summary and its preview. An assessed chunk reports on its first gather that has work. If it
    fills a whole shot of a line, its last preview shows that shot between its neighbours.
    """
    gathers: Iterable[tuple[BinnedGather, int]] = plan.binned_gathers(chunk)
    filled: Iterable[FilledHoles | None] = repeat(None)
    findings = RunSummary()
    report = chunk in plan.assessed
    drawn_shots = range(0)
    if plan.shots:
        gathers = list(gathers)
        shots = [gather for gather, _ in gathers]
        filled, findings = fill_from_survey(plan, shots)
        if report and len(plan.geometry.axes) == 1:
            drawn_shots = _around_a_filled_shot(shots, filled)
    solver = GatherSolver(plan)
    shot_previews: list[Preview] = []
    for number, ((gather, advance), holes) in enumerate(zip(gathers, filled, strict=False)):
        draw = number in drawn_shots
        records, summary, preview = process_gather(solver, gather, target, report, holes, draw)
        if summary.choices:
            report = False
        if draw and preview:
            shot_previews.append(preview)
            if len({shot.start_time for shot in shot_previews}) == 1:
                preview = side_by_side(shot_previews)
        # The findings on the whole chunk are counted once, with its first gather.
        summary.add(findings)
        findings = RunSummary()
        yield gather, advance, records, summary, preview
