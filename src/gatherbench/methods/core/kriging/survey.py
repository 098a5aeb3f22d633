"""What the live traces say about scale: the dominant period, the band, and the range of dips."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from gatherbench.methods.core.kriging.steering import stack_power, steps_within, trial_grid
from gatherbench.methods.core.spec import Problem
from gatherbench.methods.core.windows import Windows

_ENERGY_ABOVE_BAND = 1e-5
# Dips are sought up to this many dominant periods per trace, three times the alias limit.
_STEEPEST = 1.5
_PILOT_WINDOWS = 12
_PILOT_LIVE_TRACES = (12, 30)
_ENERGY_OUTSIDE_DIPS = 0.005


@dataclass(frozen=True)
class Survey:
    period: float
    """Of the dominant frequency, in samples."""
    top: float
    """The highest frequency with energy, in cycles per sample."""
    dips: np.ndarray
    """The least and the greatest dip of strong events on each axis, in samples per trace."""


def places_of(problem: Problem) -> np.ndarray:
    if problem.positions is not None:
        return problem.positions
    return np.moveaxis(np.indices(problem.mask.shape), 0, -1).astype(float)


def window_holding(mask: np.ndarray, live_traces: float) -> tuple[int, ...]:
    """The most nearly square window that holds this many live traces on average."""
    size = np.ones(mask.ndim, int)
    while size.prod() * mask.mean() < live_traces and (size < mask.shape).any():
        size[np.argmin(np.where(size < mask.shape, size, np.inf))] += 1
    return tuple(size.tolist())


def dominant_band(problem: Problem) -> tuple[float, float]:
    """The dominant period in samples, and the top of the band in cycles per sample."""
    samples = problem.data.shape[-1]
    live = np.argwhere(problem.mask)
    traces = problem.data[tuple(live[:: len(live) // 2000 + 1].T)].astype(np.float64)
    power = np.sum(np.abs(fft.rfft(traces)) ** 2, axis=0)[1:]
    if not power.any():
        return 4.0, 0.5
    frequency = fft.rfftfreq(samples)[1:]
    top = frequency[np.searchsorted(np.cumsum(power), (1 - _ENERGY_ABOVE_BAND) * power.sum())]
    # White noise would pull the centroid towards half the Nyquist frequency.
    smooth = ndimage.uniform_filter1d(power, len(power) // 20 + 1)
    signal = np.maximum(smooth - 1.1 * np.quantile(smooth, 0.25), 1e-6 * smooth)
    return max(float(signal.sum() / (signal @ frequency)), 3.0), float(top)


def survey(problem: Problem, max_dip: float | None = None) -> Survey:
    period, top = dominant_band(problem)
    if max_dip is not None:
        return Survey(period, top, np.tile([-max_dip, max_dip], (problem.space_axes, 1)))
    return Survey(period, top, _dip_range(problem, period))


def _dip_range(problem: Problem, period: float) -> np.ndarray:
    """The span of the dips that stack best in some windows, weighted by how well they do."""
    size = window_holding(problem.mask, _PILOT_LIVE_TRACES[problem.space_axes > 1])
    limit = _STEEPEST * period
    trials = trial_grid(
        *(steps_within(-limit, limit, 0.4 * period / n) if n > 1 else np.zeros(1) for n in size)
    )
    # Among dips that the sampling cannot tell apart, the gentlest wins.
    preference = 1 / (1 + 0.1 * np.linalg.norm(trials, axis=1, keepdims=True) / period)
    samples = round(8 * period)
    centres = np.arange(0, problem.data.shape[-1], samples / 2)
    regions = [
        r[:-1] for r in Windows(problem.data.shape, (*size, 0)) if problem.mask[r[:-1]].sum() > 2
    ]
    places = places_of(problem)
    picks, weights = [np.zeros((1, len(size)))], [np.array([1e-30])]
    for index in np.unique(
        np.linspace(0, len(regions) - 1, min(len(regions), _PILOT_WINDOWS)).round()
    ):
        space = regions[int(index)]
        live = problem.mask[space]
        offsets = places[space][live] - places[space][live].mean(axis=0)
        traces = problem.data[space][live]
        power, semblance = stack_power(traces, trials @ offsets.T, centres, samples, period)
        # Chance alone lines up two or three traces along some dip.
        coherent = power * np.maximum(semblance - min(3 / len(traces), 0.5), 0)
        picks.append(trials[np.argmax(coherent * preference, axis=0)])
        weights.append(coherent.max(axis=0))
    shares = [_ENERGY_OUTSIDE_DIPS, 1 - _ENERGY_OUTSIDE_DIPS]
    weight = np.concatenate(weights)
    return np.array(
        [
            np.quantile(dips, shares, weights=weight, method="inverted_cdf")
            for dips in np.concatenate(picks).T
        ]
    )
