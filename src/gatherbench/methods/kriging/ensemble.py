"""Passes of kriging in windows of several sizes, blended by their variance."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
from scipy import ndimage

from gatherbench.analysis.dips import window_holding
from gatherbench.analysis.envelope import smooth_in_time
from gatherbench.data.windows import Windows
from gatherbench.engine import Parameters, Problem, Result
from gatherbench.methods.kriging import constants
from gatherbench.methods.kriging.moveouts import PassSettings
from gatherbench.methods.kriging.passes import KrigingPass
from gatherbench.methods.kriging.statistics import SignalStatistics


def krige(
    problem: Problem,
    statistics: SignalStatistics,
    parameters: Parameters,
    names: Sequence[str],
    wanted: np.ndarray,
) -> Result:
    """The gather with its wanted traces from the blend of the named passes, and their variance.

    At each sample a pass's weight falls with its variance, smoothed over a few periods.
    """
    passes = pass_settings(problem, statistics, parameters, names)
    estimates: dict[str, np.ndarray] = {}
    for name, settings in passes.items():
        kriging = KrigingPass(problem, statistics, settings)
        if settings.steered:
            estimates[name] = kriging.run(wanted)
        elif (estimate := _if_far_better(kriging, wanted, list(estimates.values()))) is not None:
            estimates[name] = estimate
    values, variances = np.stack(list(estimates.values()), axis=1)
    smooth = smooth_in_time(variances, statistics.period) + 1e-12
    weights = (smooth.min(axis=0) / smooth) ** constants.BLEND_POWER
    weights /= weights.sum(axis=0)
    data, variance = problem.data.copy(), np.zeros(problem.data.shape, np.float32)
    data[wanted], variance[wanted] = (
        np.sum(weights * part, axis=0) for part in (values, variances)
    )
    # Passes that disagree show an error in the fitted covariances, which their variances omit.
    scatter = np.sum(weights * (values - data[wanted]) ** 2, axis=0)
    variance[wanted] += constants.SCATTER_FACTOR * smooth_in_time(scatter, statistics.period)
    shares = (
        weights.reshape(len(weights), -1) @ np.square(data[wanted], dtype=float).ravel() + 1e-30
    )
    diagnostics: dict[str, Any] = {
        "dips": statistics.dips.round(2).tolist(),
        "windows": {name: list(passes[name].window) for name in estimates},
        "shares": dict(zip(estimates, (shares / shares.sum()).round(2).tolist(), strict=True)),
    }
    return Result(data, diagnostics, variance)


def _if_far_better(
    straight: KrigingPass, wanted: np.ndarray, others: list[np.ndarray]
) -> np.ndarray | None:
    """The straight pass's estimate, if it expects a far smaller error than the others do.

    Where events bend, it understates its error. One window is tried first, to save time.
    """

    def error_ratio(variance: np.ndarray, traces: np.ndarray) -> float:
        return variance.sum() / (min(each[1, traces[wanted]].sum() for each in others) + 1e-30)

    if len(straight.windows) > 1:
        traces, variance = straight.in_fullest_window(wanted)
        if error_ratio(variance, traces) > 2 * constants.STRAIGHT_ERROR:
            return None
    estimate = straight.run(wanted)
    return estimate if error_ratio(estimate[1], wanted) <= constants.STRAIGHT_ERROR else None


def pass_settings(
    problem: Problem, statistics: SignalStatistics, parameters: Parameters, names: Sequence[str]
) -> dict[str, PassSettings]:
    """The named passes, sized from the data.

    The straight one is left out unless events stack along lines, and so is any that a small
    gather or a set window makes the same as another.
    """
    chosen: dict[PassSettings, str] = {}
    overlap = _overlap(problem, parameters)
    for name in names:
        if name != "straight" or statistics.straightness > constants.LEAST_STRAIGHTNESS:
            on_line, in_volume, periods = constants.PASS_SIZES[name]
            size = (*_traces(problem.mask, on_line, in_volume), round(periods * statistics.period))
            size = Windows(problem.data.shape, parameters.window or size).size
            chosen.setdefault(PassSettings(size, overlap, steered=name != "straight"), name)
    return {name: settings for settings, name in chosen.items()}


def _overlap(problem: Problem, parameters: Parameters) -> tuple[float, ...]:
    """The overlap that was set, or else less in a volume and more on a line with few holes."""
    if "overlap" in parameters.model_fields_set:
        return parameters.overlap
    if problem.space_axes > 1:
        return constants.VOLUME_OVERLAP
    near_hole = ndimage.maximum_filter1d(problem.wanted, constants.TYPICAL_WINDOW)
    return constants.GAP_OVERLAP if near_hole.mean() < 0.5 else parameters.overlap


def _traces(mask: np.ndarray, on_line: int, in_volume: int) -> tuple[int, ...]:
    """The traces along each axis of a window that holds about so many live ones."""
    if sum(n > 1 for n in mask.shape) > 1:
        return window_holding(mask, (on_line, in_volume))
    # A compromise between a fixed length and a fixed number of live traces, widened for a gap.
    length = on_line * np.sqrt(2 / mask.mean())
    return (ceil(length + min(ndimage.distance_transform_edt(~mask).max(), length)),) * mask.ndim
