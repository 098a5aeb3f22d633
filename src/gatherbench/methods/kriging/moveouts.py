"""The moveouts that a window builds its covariances from.

A moveout is τ(x) = p · x + q |x|², in samples, where x is in traces from the window's centre.
Only steering has the curvature q.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
from scipy import fft

from gatherbench.analysis.slant_stack import dips_up_to, stack_power, trial_grid
from gatherbench.methods.kriging import constants
from gatherbench.methods.kriging.statistics import SignalStatistics
from gatherbench.operators.covariance import LagTable
from gatherbench.operators.patches import delay_phases
from gatherbench.operators.wave_sums import DipGrid


@dataclass(frozen=True)
class PassSettings:
    """How one pass of kriging cuts and models a gather."""

    window: tuple[int, ...]
    """Traces on each space axis, then samples."""
    overlap: tuple[float, ...]
    steered: bool
    """Whether each patch follows its dominant dip and curvature. If not, its fit is focused."""
    cross_validates: bool = False
    """Whether a wanted live trace is predicted from the others, and not denoised."""


@dataclass(frozen=True)
class Moveouts:
    """A dictionary of moveouts τₖ(x) = coefficients[k] · terms(x), and its frequencies."""

    coefficients: np.ndarray
    """Of shape (moveout, term)."""
    prior: np.ndarray
    """The power that each starts with. They sum to 1."""
    length: int
    """Points of the time transform: bin j is j / length cycles per sample."""
    bins: int
    """The number of frequencies that hold signal, counted from zero."""
    period: float
    """The period of the dominant frequency, in samples."""
    dip_steps: np.ndarray | None = None
    """If the moveouts lie on a regular grid of dips, its step on each axis."""

    @property
    def layout(self) -> constants.Layout:
        """The settings for the number of axes along which these moveouts dip."""
        return constants.layout_for(int(self.coefficients.any(axis=0).sum()))

    @property
    def harmonics(self) -> np.ndarray:
        """Each frequency over the dominant one."""
        return np.arange(self.bins) * self.period / self.length

    def waves(self, terms: np.ndarray) -> np.ndarray:
        """exp(−2πi f τ), of shape (frequency, moveout, trace)."""
        return delay_phases(self.coefficients @ terms.T / self.length, self.bins)

    def lag_table(self, lengths: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> LagTable:
        """These waves, and Gaussians of these lengths, between two sets of traces' terms."""
        dips = None
        if self.dip_steps is not None:
            multiples = np.rint(self.coefficients / self.dip_steps).astype(int)
            dips = DipGrid(multiples, self.dip_steps / self.length, self.bins)
        return LagTable(self.waves, lengths, rows, columns, dips)

    def level_phases(self, starts: np.ndarray) -> np.ndarray:
        """A level event's phases in patches with these starts: (frequency, patch, trace)."""
        return delay_phases(-starts / self.length, self.bins)


def moveout_terms(offsets: np.ndarray) -> np.ndarray:
    """What multiplies each dip, and then the curvature, for offsets from a window's centre."""
    return np.concatenate([offsets, np.sum(offsets**2, axis=-1, keepdims=True)], axis=-1)


def steered_moveouts(statistics: SignalStatistics, settings: PassSettings) -> Moveouts:
    """The dictionary for steered patches: departures from each patch's own dip."""
    *traces, samples = settings.window
    period = statistics.period
    step = constants.layout_for(long_axes(traces)).dip_step * period
    axes = []
    for count, spread in zip(traces, np.ptp(statistics.dips, axis=1), strict=True):
        # An event that departs further from the patch's own dip soon leaves the patch.
        widest = min(spread, 2 * samples / count, constants.WIDEST_DEPARTURE * period)
        axes.append(dips_up_to(widest + constants.DIP_MARGIN * period, step, count))
    grid = trial_grid(*axes)
    prior = 1 / (1 + np.sum(grid**2, axis=1) / (constants.LIKELY_DEPARTURE * period) ** 2)
    return _dictionary(grid, prior, constants.TIME_PADDING * samples, statistics)


def straight_moveouts(statistics: SignalStatistics, settings: PassSettings) -> Moveouts:
    """The dictionary for patches that are not steered: every dip up to the steepest, closely."""
    *traces, samples = settings.window
    period = statistics.period
    step = constants.STRAIGHT_DIP_STEP * long_axes(traces) ** 1.5 * period
    steepest = np.abs(statistics.dips).max(axis=1)
    limits = zip(steepest + constants.DIP_MARGIN * period, traces, strict=True)
    grid = trial_grid(*(dips_up_to(dip, step, count) for dip, count in limits))
    # An event that leaves at the bottom must not come back in at the top.
    padded = np.clip(samples + steepest @ traces, constants.TIME_PADDING * samples, 2 * samples)
    return _dictionary(grid, np.ones(len(grid)), padded, statistics)


def _dictionary(
    grid: np.ndarray, prior: np.ndarray, samples: float, statistics: SignalStatistics
) -> Moveouts:
    """These moveouts, at the signal's frequencies in a transform of at least so many samples."""
    length = fft.next_fast_len(ceil(samples), real=True)
    bins = min(ceil(statistics.top * length) + 2, length // 2 + 1)
    prior = (prior / prior.sum()).astype(np.float32)
    # Along an axis of one trace the only dip is zero, and any step will do.
    steps = np.array([dips[dips > 0].min() if dips.any() else 1.0 for dips in grid.T])
    return Moveouts(grid, prior, length, bins, statistics.period, steps)


def most_coherent(moveouts: Moveouts, traces: np.ndarray, terms: np.ndarray) -> Moveouts:
    """The moveouts of a large dictionary along which the traces stack best at some time."""
    count = moveouts.layout.most_dips
    if len(moveouts.prior) <= count:
        return moveouts
    samples = round(3 * moveouts.period)
    centres = np.arange(0, traces.shape[1], samples / 2)
    delays = moveouts.coefficients @ terms.T
    power, semblance = stack_power(traces, delays, centres, samples, moveouts.period)
    # The fourth root lets a weak but coherent event outrank the sidelobes of a strong one.
    score = np.max(power**0.25 * semblance, axis=1)
    kept = np.sort(np.argsort(-score, kind="stable")[:count])
    prior = moveouts.prior[kept]
    return replace(moveouts, coefficients=moveouts.coefficients[kept], prior=prior / prior.sum())


def long_axes(traces: Sequence[int]) -> int:
    """The number of axes that a window spans. Steps grow with it, to bound the dictionary."""
    return max(1, sum(count > 1 for count in traces))
