"""Sweeps at several scales, sized from the data, and their blend."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np
from scipy import ndimage

from gatherbench.methods.core.kriging.moveouts import Design
from gatherbench.methods.core.kriging.survey import Survey, window_holding
from gatherbench.methods.core.kriging.sweep import Estimate
from gatherbench.methods.core.spec import Parameters, Problem

# Live traces to a window for one space axis and for two, dominant periods, and the rest.
_SCALES: dict[str, tuple[tuple[int, int], float, Design]] = {
    "short": ((7, 12), 7, Design(balanced=True)),
    "medium": ((12, 20), 10, Design()),
    "bent": ((12, 20), 14, Design(bends=1, balanced=True)),
    "wide": ((20, 36), 12, Design(balanced=True)),
    "straight": ((30, 48), 128, Design(steered=False, focusing=8)),
}
_FEW_HOLES = 0.2
_SHARPNESS = 2
_RISK_PERIODS = 3


def designs(
    problem: Problem, survey: Survey, parameters: Parameters, names: Sequence[str]
) -> dict[str, Design]:
    """The named sweeps, less any that a small gather or a set window makes the same."""
    mask = problem.mask
    reach = float(np.max(ndimage.distance_transform_edt(~mask)))
    overlap = parameters.overlap
    if (
        problem.keep_live
        and mask.ndim == 1
        and 1 - mask.mean() < _FEW_HOLES
        and "overlap" not in parameters.model_fields_set
    ):
        # Windows without a hole cost nothing, so those with one can lie closer together.
        overlap = (0.8, 0.5)
    chosen: dict[Design, str] = {}
    for name in names:
        live_traces, periods, design = _SCALES[name]
        if mask.ndim == 1:
            # A compromise between a fixed length and a fixed number of live traces.
            traces = (ceil(live_traces[0] * np.sqrt(2 / mask.mean()) + reach),)
        else:
            traces = window_holding(mask, live_traces[1])
        size = parameters.window or (*traces, round(periods * survey.period))
        chosen.setdefault(replace(design, window=size, overlap=overlap), name)
    return {name: design for design, name in chosen.items()}


def smooth_in_time(values: np.ndarray, period: float) -> np.ndarray:
    width = round(_RISK_PERIODS * period) | 1
    return ndimage.convolve1d(values, np.hanning(width + 2) / (width + 1) * 2, mode="nearest")


def blend(estimates: Sequence[Estimate], period: float) -> tuple[Estimate, np.ndarray]:
    """A mean that favours the estimate of least variance at each sample, and their shares in it."""
    risks = [smooth_in_time(np.minimum(e.variance, 1e20), period) + 1e-12 for e in estimates]
    least = np.minimum.reduce(risks)
    weights = np.array([(least / risk) ** _SHARPNESS for risk in risks])
    weights /= weights.sum(axis=0)
    values = np.einsum("i...,i...", weights, [e.values for e in estimates])
    variance = np.einsum("i...,i...", weights, [np.minimum(e.variance, 1e20) for e in estimates])
    shares = weights.reshape(len(weights), -1) @ np.square(values, dtype=np.float64).ravel() + 1e-30
    return Estimate(values, variance), shares / shares.sum()
