"""Calls a method on each window of a gather, with the defaults that predict best."""

from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy import fft

from gatherbench.data.windows import Region, Windows
from gatherbench.engine.holdout import validation_split
from gatherbench.engine.method import Candidate, Method, Parameters
from gatherbench.engine.problem import Problem, Result
from gatherbench.errors import InputError
from gatherbench.runtime.parallel import thread_count

_SILENCE = 1e-7
"""A window quieter than this is left as it is: its energy would underflow in single precision."""
_GOOD_ENOUGH_MISFIT = 0.1
"""The first candidate to predict the held-out traces to 20 dB is taken, with no more tried."""
_FEWEST_TRACES_TO_HIDE_FROM = 8
"""With fewer live traces, a trial would hide too few of them to tell the candidates apart."""
_LARGE_GATHER = 2**18
"""Samples. In a larger gather FFTs use every core, and candidates are tried on a part of it."""
_TRIAL_SPANS = 3
"""A large gather's candidates are judged in this many spans of time, which bounds the work."""
_TRIAL_SAMPLES = 24
"""The length of each of those spans."""


class _Scored(NamedTuple):
    """The traces and the times on which a candidate is judged, each as true or false."""

    traces: np.ndarray
    times: np.ndarray

    def samples_of(self, data: np.ndarray) -> np.ndarray:
        return data[self.traces][:, self.times]

    def lies_in(self, region: Region) -> bool:
        return bool(self.traces[region[:-1]].any() and self.times[region[-1]].any())


def run_in_windows(method: Method, problem: Problem, parameters: Parameters) -> Result:
    """The method's result, with the best of its candidates for the parameters that are unset."""
    chosen = _choose_defaults(method, problem, parameters)
    parameters = parameters.model_copy(update=chosen)
    result = _blend_windows(method, problem, parameters)
    if parameters.window is not None:
        chosen["window"] = Windows(problem.data.shape, parameters.window, parameters.overlap).size
    notes = {name: np.round(value, 3).tolist() for name, value in chosen.items()}
    return replace(result, diagnostics=notes | result.diagnostics)


def _choose_defaults(method: Method, problem: Problem, parameters: Parameters) -> Candidate:
    """Values for the unset parameters, from among the method's candidates.

    The first candidate is taken without a trial if the user set the window, or if too few traces
    are live.
    """
    if method.candidates is None:
        return {}
    given = parameters.model_dump(exclude_unset=True, exclude_none=True)
    candidates: list[Candidate] = []
    for offered in method.candidates(problem, parameters):
        unset = {name: value for name, value in offered.items() if name not in given}
        if "window" in unset:
            unset["window"] = Windows(problem.data.shape, unset["window"]).size
        if unset not in candidates:
            candidates.append(unset)
    too_few_traces = problem.mask.sum() < _FEWEST_TRACES_TO_HIDE_FROM
    if len(candidates) == 1 or "window" in given or too_few_traces:
        return candidates[0]
    return _best_on_hidden_traces(method, problem, parameters, candidates)


def _best_on_hidden_traces(
    method: Method, problem: Problem, parameters: Parameters, candidates: list[Candidate]
) -> Candidate:
    """The candidate that best predicts some held-out traces, or the first that is good enough."""
    known, hidden, step = validation_split(method, problem)
    if problem.data.size > _LARGE_GATHER:
        times = _energetic_times(known.data[hidden])
    else:
        times = np.ones(known.data.shape[-1], bool)
    scored = _Scored(hidden, times)
    trial = known.hide(hidden, problem.keep_live)
    answer = scored.samples_of(known.data)
    misfits = []
    for candidate in candidates:
        size = candidate.get("window")
        if size:
            # The trial may have fewer traces, and its window must cover the same distance.
            candidate = candidate | {"window": (ceil(size[0] / step), *size[1:])}
        result = _blend_windows(method, trial, parameters.model_copy(update=candidate), scored)
        misfits.append(np.linalg.norm(scored.samples_of(result.data) - answer))
        if misfits[-1] <= _GOOD_ENOUGH_MISFIT * np.linalg.norm(answer):
            break
    return candidates[int(np.argmin(misfits))]


def _energetic_times(traces: np.ndarray) -> np.ndarray:
    """True in a few short spans of time, between which these traces have equal energy."""
    energy = np.cumsum(np.square(traces, dtype=float).sum(axis=0))
    centres = np.searchsorted(energy, (np.arange(_TRIAL_SPANS) + 0.5) / _TRIAL_SPANS * energy[-1])
    distance = np.abs(np.arange(len(energy))[:, None] - centres).min(axis=1)
    return 2 * distance < _TRIAL_SAMPLES


def _blend_windows(
    method: Method, problem: Problem, parameters: Parameters, scored: _Scored | None = None
) -> Result:
    """The tapered sum of the results in each window, with the diagnostics of the last.

    If only some samples are ``scored``, the windows that hold none of them are left out.
    """
    windows = Windows(problem.data.shape, parameters.window or (0,), parameters.overlap)
    if method.cuts_own_windows or len(windows) == 1:
        return _call(method, problem, parameters)
    diagnostics = {}

    def solve(region: Region) -> np.ndarray | None:
        if scored is not None and not scored.lies_in(region):
            return None
        wider = _reaching_live_traces(problem.mask, region)
        part = problem.cut(wider)
        if not part.wanted.any():
            return None
        silent = np.abs(part.data).max() <= _SILENCE
        result = Result(part.data) if silent else _call(method, part, parameters)
        diagnostics.update(result.diagnostics)
        return result.data[_relative_to(region, wider)]

    return Result(windows.blend(solve, problem.data.dtype), diagnostics)


def _relative_to(inner: Region, outer: Region) -> Region:
    """A region, counted from the corner of one that contains it."""
    return tuple(
        slice(part.start - whole.start, part.stop - whole.start)
        for part, whole in zip(inner, outer, strict=True)
    )


def _reaching_live_traces(mask: np.ndarray, region: Region) -> Region:
    """The window itself, or a wider one when it lies wholly inside a gap."""
    wider = region[:-1]
    while not mask[wider].any():
        wider = tuple(map(_tripled, wider, mask.shape))
    return (*wider, region[-1])


def _tripled(part: slice, length: int) -> slice:
    """A slice that has grown by its own width at each end, within an axis of this length."""
    width = part.stop - part.start
    return slice(max(0, part.start - width), min(length, part.stop + width))


def _call(method: Method, problem: Problem, parameters: Parameters) -> Result:
    """One call of the method on a read-only problem, with its result checked."""
    data = _read_only(problem.data)
    with fft.set_workers(thread_count() if data.size > _LARGE_GATHER else 1):
        given = method.run(replace(problem, data=data, mask=_read_only(problem.mask)), parameters)
    result = given if isinstance(given, Result) else Result(np.asarray(given))
    if result.data.shape != data.shape or result.data.dtype.kind not in "fiu":
        raise InputError(
            f"{method.name} must return real numbers of shape {data.shape}, "
            f"but gave {result.data.dtype} of shape {result.data.shape}."
        )
    if not np.isfinite([result.data.min(), result.data.max()]).all():
        raise InputError(f"{method.name} gave NaN or infinity. Try other parameters.")
    return replace(result, data=np.require(result.data, data.dtype, ["C_CONTIGUOUS", "WRITEABLE"]))


def _read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view
