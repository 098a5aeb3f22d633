"""One gather or block, from the input file to the bytes of its output traces."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from gatherbench.analysis.leakage import measure_removal
from gatherbench.data.headers import DEAD_CODES, Headers
from gatherbench.engine import Problem, Result
from gatherbench.engine.problem import BAD_TRACES
from gatherbench.errors import InputError, RunFailed
from gatherbench.evaluation.uncertainty import expected_error
from gatherbench.io.arrays import ArrayFile
from gatherbench.io.survey_input import form_of
from gatherbench.io.target import Target
from gatherbench.plotting.before_after import Preview, preview_of
from gatherbench.plugins.lookup import find_method
from gatherbench.survey.gather_solver import GatherSolver
from gatherbench.survey.geometry.coordinates import is_counter
from gatherbench.survey.gridding.binned_gather import BinnedGather
from gatherbench.survey.gridding.blocks import block_shape
from gatherbench.survey.gridding.problem import GriddedProblem, gridded_problem
from gatherbench.survey.new_headers import renumber
from gatherbench.survey.output_traces import OutputTraces, output_traces
from gatherbench.survey.plan import SurveyPlan
from gatherbench.survey.request import Request
from gatherbench.survey.shots.filling import FilledHoles
from gatherbench.survey.summary import RunSummary

_ASSESSED_SAMPLES = 2**19
"""The SNR of a method that gives no variance is predicted on at most this many samples."""


class ProcessedGather(NamedTuple):
    """The output traces of a gather as the target stores them, and the report on them."""

    records: np.ndarray
    summary: RunSummary
    preview: Preview | None


@contextmanager
def naming_failures(plan: SurveyPlan, label: str) -> Iterator[None]:
    """Turn any failure inside into an error that names the gathers, and shows no traceback."""
    where = f"{label}: " if label else ""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}{error}") from None
    except MemoryError:
        raise RunFailed(f"{where}out of memory. Give fewer --cores or a smaller --block.") from None
    except Exception as error:
        method = plan.request.method
        raise RunFailed(f"{where}{method} failed: {type(error).__name__}: {error}") from None


def _predicted_snr(request: Request, problem: Problem, result: Result) -> float | None:
    """The SNR to expect of the filled traces, or None where it cannot be judged.

    For a method that gives no variance, that takes far longer than the method did. So a large
    grid is judged by its centre.
    """
    shape = problem.mask.shape
    part = block_shape(shape, problem.data.shape[-1], [None] * len(shape), _ASSESSED_SAMPLES)
    if result.variance is None and tuple(part) != shape:
        centre = [slice((n - k) // 2, (n + k) // 2) for n, k in zip(shape, part, strict=True)]
        problem = problem.cut((*centre, slice(None)))
        result = Result(result.data[*centre])
        if problem.mask.all() or not problem.mask.any():
            return None
    _, snr_db = expected_error(find_method(request.method), problem, request.values, result)
    return snr_db


def process_gather(
    solver: GatherSolver,
    gather: BinnedGather,
    target: Target,
    report: bool,
    from_survey: FilledHoles | None = None,
    draw: bool = False,
) -> ProcessedGather:
    """Fill or denoise a gather, and encode its output traces.

    ``report`` asks for the preview, the method's diagnostics and a predicted SNR, and ``draw`` for
    the preview alone. ``from_survey`` has the traces that were filled from the shots around the
    gather. All else is solved on its grid.
    """
    plan = solver.plan
    request = plan.request
    outputs = gather.outputs
    if not len(outputs):
        return ProcessedGather(np.empty((0, target.stride), np.uint8), RunSummary(), None)
    summary = RunSummary(
        repeats=gather.repeats,
        shapes=[list(gather.shape)],
        outside=gather.outside,
        strays=[trace + 1 for trace in gather.strays],
    )
    traces = output_traces(plan, gather)
    wanted = outputs.node >= 0
    if request.fill and request.keep_live:
        wanted &= ~traces.live

    changed = np.zeros_like(wanted)
    if from_survey is not None:
        changed[from_survey.outputs] = True
        traces.data[changed] = from_survey.data
        filled_outside = int(np.sum(changed & (outputs.node < 0)))
        summary.outside = max(summary.outside - filled_outside, 0)
        summary.new_shots = int(gather.new_shot is not None)
        wanted &= ~changed

    preview = None
    is_done = changed.any() and not wanted.any()
    gridded = None if is_done else gridded_problem(plan.source, gather, plan.geometry, request)
    if gridded:
        result = _solve_on_grid(solver, gather, gridded, traces, wanted, summary, report)
        changed |= wanted
        if report or draw:
            preview = _preview_of_result(plan, gather, gridded, result)
    else:
        _leave_dead(gather, traces, changed, summary)
    if from_survey is not None and from_survey.outputs.size:
        if report or draw:
            preview = _preview_of_outputs(plan, gather, traces)
        if report:
            summary.choices = [(gather.label, from_survey.diagnostics, None)]

    traces.headers.mark_interpolated(changed & ~traces.live)
    summary.renumbered = _renumber(plan, gather, traces.headers, target)
    _count_traces(summary, traces, changed)
    return ProcessedGather(_encoded(plan, traces, changed, target), summary, preview)


def _leave_dead(
    gather: BinnedGather, traces: OutputTraces, changed: np.ndarray, summary: RunSummary
) -> None:
    """Mark the new traces that nothing filled as dead, and report a gather that stays all dead."""
    has_holes = not (traces.auxiliary | traces.live).all()
    if has_holes and not changed.any() and gather.number is not None:
        summary.dead_gathers = [gather.label]
    headers = traces.headers
    headers["trid"] = np.where(traces.in_file | changed, headers["trid"], DEAD_CODES[0])


def _count_traces(summary: RunSummary, traces: OutputTraces, changed: np.ndarray) -> None:
    """Count the output traces in the summary, by their origin."""
    summary.recorded = int(traces.live.sum())
    summary.auxiliary = int(traces.auxiliary.sum())
    summary.filled = int((changed & ~traces.live & traces.in_file).sum())
    summary.new = int((changed & ~traces.in_file).sum())
    summary.empty = len(changed) - summary.traces


def _solve_on_grid(
    solver: GatherSolver,
    gather: BinnedGather,
    gridded: GriddedProblem,
    traces: OutputTraces,
    wanted: np.ndarray,
    summary: RunSummary,
    report: bool,
) -> Result:
    """Run the method. Put its result into the wanted traces, and its findings into the summary."""
    plan = solver.plan
    problem = gridded.problem
    if wanted.any() or not plan.shots:
        summary.sharing = int(len(gather.inputs.on_grid()) - problem.mask.sum())
    if not wanted.any():
        return Result(problem.data)
    snr_db = None
    with naming_failures(plan, gather.label):
        result = solver.solve(gather, problem)
        if report and problem.keep_live and not problem.mask.all():
            snr_db = _predicted_snr(plan.request, problem, result)
    if report:
        summary.choices = [(gather.label, result.diagnostics, snr_db)]

    energy_before = _energy(traces.data)
    _copy_result(gather, gridded, result, traces, wanted)
    is_weakened = traces.live & (_energy(traces.data) < energy_before / 2)
    # A trace on which noise was found is expected to lose much of its energy.
    is_bad = np.isin(gather.outputs.node, np.flatnonzero(result.bad_traces()))
    summary.weakened = int(np.sum(is_weakened & ~is_bad))
    summary.off_grid = int(problem.positions is not None)
    _record_findings(summary, gather, problem, result)
    return result


def _energy(traces: np.ndarray) -> np.ndarray:
    return np.sum(np.square(traces, dtype=float), axis=1)


def _copy_result(
    gather: BinnedGather,
    gridded: GriddedProblem,
    result: Result,
    traces: OutputTraces,
    wanted: np.ndarray,
) -> None:
    """Give each wanted trace the result at its node.

    Where live traces share a bin, noise is estimated on the bin's mean trace, and subtracted from
    each trace in the bin.
    """
    nodes = gather.outputs.node
    shared = wanted & traces.live & _shares_a_bin(gather)
    bin_means = gridded.traces(gridded.problem.data, nodes[shared], traces.headers.take(shared))
    differences = traces.data[shared] - bin_means
    traces.data[wanted] = gridded.traces(result.data, nodes[wanted], traces.headers.take(wanted))
    traces.data[shared] += differences


def _preview_of_result(
    plan: SurveyPlan, gather: BinnedGather, gridded: GriddedProblem, result: Result
) -> Preview:
    """The preview of a gather that was solved on its grid."""
    return preview_of(
        gridded.problem,
        result.data,
        _node_mask(gather, gather.outputs.node),
        gather.grid,
        gridded.start_time,
        gather.label,
        coherent_noise=find_method(plan.request.method).removes_coherent_noise,
        bad_traces=result.bad_traces(),
    )


def _node_mask(gather: BinnedGather, nodes: np.ndarray) -> np.ndarray:
    """A mask in the shape of the gather's grid that is true on these nodes."""
    return np.isin(np.arange(gather.grid.size), nodes).reshape(gather.grid.shape)


def _preview_of_outputs(plan: SurveyPlan, gather: BinnedGather, traces: OutputTraces) -> Preview:
    """The preview of a shot that was filled from the survey, with each trace on its node."""
    grid = gather.grid
    nodes = gather.outputs.node
    on_grid = nodes >= 0
    live = _node_mask(gather, nodes[traces.live])
    shown = _node_mask(gather, nodes)
    before, after = np.zeros((2, *grid.shape, plan.source.samples), traces.data.dtype)
    after.reshape(grid.size, -1)[nodes[on_grid]] = traces.data[on_grid]
    recorded = gridded_problem(plan.source, gather, plan.geometry, plan.request)
    if recorded and recorded.problem.data.shape == before.shape:
        before = recorded.problem.data
    else:
        before[live] = after[live]
    problem = Problem(before, live, plan.source.dt, tuple(grid.spacing))
    start_time = float(np.median(traces.headers.scaled("delrt")[on_grid])) / 1000
    return preview_of(problem, after, shown, grid, start_time, gather.label)


def _renumber(
    plan: SurveyPlan, gather: BinnedGather, headers: Headers, target: Target
) -> list[str]:
    """Stretch the counters that new traces fall between, and name them."""
    if not plan.request.fill or target.is_array:
        return []
    geometry = plan.geometry
    from_array = isinstance(plan.source, ArrayFile)
    stretched = []
    if len(geometry.axes) > 1 or from_array:
        counters = [from_array or is_counter(name) for name in geometry.axes]
        stretched = renumber(headers, gather.outputs.position, gather.grid, geometry, counters)
    if plan.shots and plan.request.gridding.shot_factor > 1:
        stretched.extend(plan.shots.lowest_numbers)
    return stretched


def _encoded(
    plan: SurveyPlan, traces: OutputTraces, changed: np.ndarray, target: Target
) -> np.ndarray:
    """The traces as the target stores them. Unchanged ones keep their own bytes where they can."""
    not_finite = ~np.isfinite(traces.data).all(axis=1)
    traces.data[not_finite] = 0
    records = target.encode(traces.headers, traces.data)
    layout, _ = form_of(plan.source)
    untouched = traces.in_file & ~changed & ~not_finite
    is_alike = layout and (layout.format, layout.sample_order) == (target.format, target.byte_order)
    if is_alike and untouched.any():
        records[untouched, target.header_bytes :] = traces.stored[untouched[traces.in_file]]
    return records


def _shares_a_bin(gather: BinnedGather) -> np.ndarray:
    """True for each output whose node has several live traces."""
    nodes, fold = np.unique(gather.inputs.node, return_counts=True)
    return np.isin(gather.outputs.node, nodes[fold > 1])


def _record_findings(
    summary: RunSummary, gather: BinnedGather, problem: Problem, result: Result
) -> None:
    """Add the bad traces that the method named, and what it took from the live ones."""
    written = gather.inputs.take(np.isin(gather.inputs.trace, gather.outputs.trace))
    for name in BAD_TRACES:
        nodes = np.flatnonzero(result.bad_traces([name]))
        setattr(summary, name, (written.trace[np.isin(written.node, nodes)] + 1).tolist())
    if summary.hum_traces and "hum_hz" in result.diagnostics:
        summary.hum_hz = [result.diagnostics["hum_hz"]]
    if not problem.keep_live:
        own = problem.mask & _node_mask(gather, written.node)
        removal = measure_removal(problem.data, result.data, own, result.bad_traces())
        summary.energy = float(np.sum(np.square(problem.data[own], dtype=float)))
        summary.removed_energy = removal.share * summary.energy
        summary.left_alone = result.diagnostics.get("left_alone", 0)
        if removal.looks_like_signal:
            summary.lost_signal = [gather.label]
