"""One gather or block, from the input file to the bytes of its output traces."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from gatherbench.analysis.leakage import measure_removal
from gatherbench.data.headers import Headers
from gatherbench.engine import Problem, Result
from gatherbench.engine.problem import BAD_TRACES
from gatherbench.errors import InputError, RunFailed
from gatherbench.evaluation.uncertainty import expected_error
from gatherbench.io.arrays import ArrayFile
from gatherbench.io.survey_input import form_of
from gatherbench.io.target import Target
from gatherbench.plotting.before_after import Preview, preview_of
from gatherbench.survey.geometry.coordinates import is_counter
from gatherbench.survey.gridding.binned_gather import BinnedGather
from gatherbench.survey.gridding.blocks import block_shape
from gatherbench.survey.gridding.problem import gridded_problem
from gatherbench.survey.neighbours import GatherSolver
from gatherbench.survey.new_headers import interpolated_headers, renumber
from gatherbench.survey.plan import SurveyPlan
from gatherbench.survey.request import Request
from gatherbench.survey.summary import RunSummary

_ASSESSED_SAMPLES = 2**19


@contextmanager
def naming_failures(plan: SurveyPlan, gather: BinnedGather) -> Iterator[None]:
    """Say which gather a method failed on, and with no traceback."""
    where = f"{gather.label}: " if gather.label else ""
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
        problem, result = problem.cut((*centre, slice(None))), Result(result.data[*centre])
        if problem.mask.all() or not problem.mask.any():
            return None
    return expected_error(request.method, problem, request.values, result)[1]


def process_gather(
    solver: GatherSolver, gather: BinnedGather, target: Target, report: bool
) -> tuple[np.ndarray, RunSummary, Preview | None]:
    """A gather's output traces as the target stores them, their counts, and perhaps a preview.

    ``report`` asks for the preview, the method's diagnostics and a predicted SNR.
    """
    plan = solver.plan
    request, source, outputs = plan.request, plan.source, gather.outputs
    summary = RunSummary(
        repeats=gather.repeats,
        shapes=[list(gather.shape)],
        outside=gather.outside,
        strays=[n + 1 for n in gather.strays],
    )
    if not len(outputs):
        return np.empty((0, target.stride), np.uint8), RunSummary(), None
    in_file = outputs.trace >= 0
    headers, data, live, auxiliary, stored = _starting_traces(plan, gather)
    gridded = gridded_problem(source, gather, plan.geometry, request)
    wanted = (outputs.node >= 0) & (~live | (not request.fill or not request.keep_live))
    preview = None
    if gridded:
        problem = gridded.problem
        result, snr = Result(problem.data), None
        if wanted.any():
            with naming_failures(plan, gather):
                result = solver.solve(gather, problem)
                if report and problem.keep_live and not problem.mask.all():
                    snr = _predicted_snr(request, problem, result)
            before = np.sum(np.square(data, dtype=float), axis=1)
            shared = wanted & live & _shares_a_bin(gather)
            # Each keeps its own signal, and loses only what was taken from its bin's mean.
            own = data[shared] - gridded.traces(
                problem.data, outputs.node[shared], headers.take(shared)
            )
            data[wanted] = gridded.traces(result.data, outputs.node[wanted], headers.take(wanted))
            data[shared] += own
            after = np.sum(np.square(data, dtype=float), axis=1)
            summary.weakened = int(np.sum(live & (after < before / 2)))
            headers.mark_interpolated(wanted & ~live)
            _record_findings(summary, gather, problem, result)
        summary.sharing = int((gather.inputs.node >= 0).sum() - problem.mask.sum())
        summary.off_grid = int(problem.positions is not None and wanted.any())
        if report:
            shown = np.isin(np.arange(gather.grid.size), outputs.node).reshape(gather.grid.shape)
            preview = preview_of(
                problem, result.data, shown, gather.grid, gridded.start_time, gather.label
            )
        if report and wanted.any():
            summary.choices = [(gather.label, result.diagnostics, snr)]
    else:
        wanted[:] = False
        summary.dead_gathers = [gather.label] * (
            gather.number is not None and not (auxiliary | live).all()
        )
        headers["trid"] = np.where(in_file, headers["trid"], 2)
    spoiled = ~np.isfinite(data).all(axis=1)
    data[spoiled] = 0
    is_file = not isinstance(source, ArrayFile)
    if request.fill and not target.is_array and (len(plan.geometry.axes) > 1 or not is_file):
        counters = [is_counter(name) or not is_file for name in plan.geometry.axes]
        summary.renumbered = renumber(
            headers, outputs.position, gather.grid, plan.geometry, counters
        )
    records = target.encode(headers, data)
    layout = form_of(source)[0]
    if layout and (layout.format, layout.sample_order) == (target.format, target.byte_order):
        untouched = in_file & ~wanted & ~spoiled
        records[untouched, target.header_bytes :] = stored[untouched[in_file]]
    summary.recorded, summary.auxiliary = int(live.sum()), int(auxiliary.sum())
    summary.filled = int((wanted & ~live & in_file).sum())
    summary.new = int((wanted & ~in_file).sum())
    summary.empty = len(outputs) - summary.traces
    return records, summary, preview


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
        indices = np.reshape(result.diagnostics.get(name, []), (-1, problem.space_axes))
        nodes = np.ravel_multi_index(tuple(indices.astype(int).T), problem.mask.shape)
        setattr(summary, name, (written.trace[np.isin(written.node, nodes)] + 1).tolist())
    if summary.hum_traces and "hum_hz" in result.diagnostics:
        summary.hum_hz = [result.diagnostics["hum_hz"]]
    if not problem.keep_live:
        own = problem.mask & np.isin(np.arange(problem.mask.size), written.node).reshape(
            problem.mask.shape
        )
        removal = measure_removal(problem.data, result.data, own)
        summary.energy = float(np.sum(np.square(problem.data[own], dtype=float)))
        summary.removed_energy = removal.share * summary.energy
        summary.left_alone = result.diagnostics.get("left_alone", 0)
        summary.lost_signal = [gather.label] * removal.looks_like_signal


def _starting_traces(
    plan: SurveyPlan, gather: BinnedGather
) -> tuple[Headers, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The outputs' headers, samples, live and auxiliary flags, and the bytes that were stored."""
    source, outputs = plan.source, gather.outputs
    in_file = outputs.trace >= 0
    read = source.read(outputs.trace[in_file] if in_file.any() else gather.inputs.trace[:1])
    count = int(in_file.sum())
    raw = np.empty((len(outputs), read.headers.raw.shape[1]), np.uint8)
    data, live = np.zeros((len(outputs), source.samples), source.dtype), np.zeros_like(in_file)
    raw[in_file], data[in_file] = read.headers.raw[:count], read.data[:count]
    auxiliary = np.zeros_like(in_file)
    live[in_file], auxiliary[in_file] = read.live[:count], read.auxiliary[:count]
    if not in_file.all():
        recorded = source.headers(gather.inputs.trace)
        positions = gather.inputs.position, outputs.position[~in_file]
        raw[~in_file] = interpolated_headers(recorded, *positions, plan.geometry).raw
    stored = read.data if read.stored is None else read.stored
    return Headers(raw, read.headers.dialect), data, live, auxiliary, stored[:count]
