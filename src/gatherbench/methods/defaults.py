"""Defaults that several methods read from the data."""

import numpy as np

from gatherbench.analysis.band import dominant_frequency
from gatherbench.analysis.decimation import decimation_steps
from gatherbench.engine import Candidate, Parameters, Problem

WHOLE: Candidate = {"window": (0,)}


def local_window(problem: Problem, live_traces: int, periods: float) -> Candidate:
    """A window of about this many live traces along each axis, and dominant periods in time."""
    steps = decimation_steps(problem.mask)
    thinning = max(1.0, problem.mask.size / problem.mask.sum() / np.prod(steps))
    spread = thinning ** (1 / problem.space_axes)
    samples = max(16, round(periods / dominant_frequency(problem.data)))
    return {"window": (*(round(live_traces * step * spread) for step in steps), samples)}


def whole_or_local(problem: Problem, parameters: Parameters) -> list[Candidate]:
    """For methods that assume straight events: the whole gather, or windows that straighten them.

    Above 3D the axes are short, and windows are left to the user.
    """
    if problem.space_axes > 2:
        return [WHOLE]
    sizes = [local_window(problem, live_traces=24, periods=10)]
    if problem.space_axes == 1:
        sizes.append(local_window(problem, live_traces=12, periods=5))
    return [WHOLE, *sizes]


def default_padding(problem: Problem) -> list[float]:
    """The padding of each space axis: double, or about eight traces more above 3D."""
    if problem.space_axes < 3:
        return [2.0] * problem.space_axes
    return [float(np.clip(1 + 8 / traces, 1.25, 2)) for traces in problem.mask.shape]


def small_window(problem: Problem, traces: int, periods: float) -> Candidate:
    """A window of this many traces, live or not, so that decimation does not widen it.

    It is widened only so far as to hold three live traces along each axis.
    """
    *fewest, samples = local_window(problem, 3, periods)["window"]
    return {"window": (*(max(traces, least) for least in fewest), samples)}
