"""Kriging within one window of a prestack volume, patch by patch."""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy import fft

from gatherbench.analysis.slant_stack import multiples_up_to, trial_grid
from gatherbench.data.windows import overhanging_windows
from gatherbench.methods.kriging import constants as shared
from gatherbench.methods.kriging.estimate import PatchEstimates
from gatherbench.methods.kriging.moveouts import Moveouts
from gatherbench.methods.kriging.prestack import constants
from gatherbench.methods.kriging.prestack.coordinates import TraceCoordinates
from gatherbench.methods.kriging.prestack.likelihood import SeparableFit, fit_separable
from gatherbench.methods.kriging.prestack.steering import best_trials, trial_hyperbolas
from gatherbench.operators.blocks import diagonal
from gatherbench.operators.patches import SteeredPatches
from gatherbench.operators.separable import SeparableCovariance, WaveTable


class _FittedPatch(NamedTuple):
    """One patch of the live traces, and the covariance that was fitted to it."""

    number: int
    slices: np.ndarray
    """Of shape (frequency, live trace)."""
    power: np.ndarray
    """The mean power of each slice, as (frequency, 1)."""
    fit: SeparableFit


class WindowKriging:
    """Predicts the wanted traces of one window from its live ones.

    Parameters
    ----------
    traces
        The live traces, as (trace, time).
    coordinates
        Those of the live traces, and then those of the wanted ones.
    samples
        The length of a patch.
    period, top
        The dominant period in samples, and the highest frequency to use in cycles per sample.
    """

    def __init__(
        self,
        traces: np.ndarray,
        coordinates: TraceCoordinates,
        samples: int,
        period: float,
        top: float,
    ) -> None:
        count, record = traces.shape
        self.period = period
        self.length = fft.next_fast_len(ceil(constants.TIME_PADDING * samples), real=True)
        all_bins = self.length // 2 + 1
        self.bins = min(ceil(top * self.length) + 2, all_bins)

        first, self.taper = overhanging_windows(record, samples, 0.5)
        trials = trial_hyperbolas(coordinates.distance, record, period)
        best = best_trials(traces, trials[:, :count], first + samples / 2, samples, period)
        starts = _to_both_ends(first[:, None] + trials[best], samples, record)
        cutter = SteeredPatches(starts[:, :count], self.taper, record, self.length, all_bins)
        self.record = record
        self.wanted_starts = starts[:, count:]
        self.spectra = cutter @ traces
        self.power = np.mean(np.abs(self.spectra) ** 2, axis=-1)

        groups = coordinates.moveout_terms()
        self.terms = [terms for terms, _ in groups]
        self.dictionaries = [self._dictionary(terms, limits) for terms, limits in groups]
        self.live_tables = self._tables(np.arange(count))
        # A trace and its reciprocal are predicted once. Adding zero turns −0.0 into 0.0.
        wanted_terms = np.hstack(self.terms)[count:].round(9) + 0.0
        _, distinct, copies = np.unique(
            wanted_terms, axis=0, return_index=True, return_inverse=True
        )
        self.copies = copies.ravel()
        batches = np.array_split(distinct, ceil(len(distinct) / constants.TRACES_AT_ONCE))
        self.wanted_tables = [self._tables(count + batch) for batch in batches]

    def predict(self, is_live: np.ndarray) -> np.ndarray:
        """Weighted values, weighted variances and weights, as (3, wanted trace, time).

        Wanted traces that are live are denoised. The error of the others includes the noise that
        they would have had.
        """
        slices = np.zeros((self.bins, *self.wanted_starts.shape), np.complex64)
        above_band = self.power[self.bins :].sum(axis=0)
        error = np.where(is_live, 0, above_band[:, None])
        for patch in self._fitted_patches(constants.UPDATES):
            slices[:, patch.number], signal_error = self._krige(patch)
            noise = np.sum(patch.fit.noise * patch.power)
            error[patch.number] += signal_error + np.where(is_live, 0, noise)
        return self._in_time(slices, error)

    def cross_validate(self, same_trace: np.ndarray) -> np.ndarray:
        """The same sums with each wanted trace predicted from the others, and with no variance.

        ``same_trace`` is true, as (wanted, live), where the two are one trace.
        """
        slices = np.zeros((self.bins, *self.wanted_starts.shape), np.complex64)
        wanted, live = np.nonzero(same_trace)
        for patch in self._fitted_patches(constants.CHECKING_UPDATES):
            # Some wanted traces may not be among those that the window learns from.
            slices[:, patch.number], _ = self._krige(patch)
            solver = patch.fit.solver
            residual = solver.solve(patch.slices) / diagonal(solver.inverse).real
            slices[:, patch.number, wanted] = (patch.slices - residual)[:, live]
        return self._in_time(slices, np.zeros(slices.shape[1:], np.float32))

    def _dictionary(self, terms: np.ndarray, limits: list[float]) -> Moveouts:
        """The waves over one group of terms. There are none along a term that does not vary."""
        limit = np.where(np.ptp(terms, axis=0) > 1e-3, limits, 0)
        grid = trial_grid(*(multiples_up_to(each - 1e-9, constants.MOVEOUT_STEP) for each in limit))
        prior = 1 / (1 + np.sum((grid / limits / constants.LIKELY_SHARE) ** 2, axis=1)) ** 2
        return Moveouts(grid * self.period, prior, self.length, self.bins, self.period)

    def _tables(self, traces: np.ndarray) -> list[WaveTable]:
        """Each group's waves at these traces."""
        groups = zip(self.dictionaries, self.terms, strict=True)
        return [WaveTable(dictionary.waves, terms[traces]) for dictionary, terms in groups]

    def _fitted_patches(self, updates: int) -> Iterator[_FittedPatch]:
        """Each patch that is not silent, with its covariance."""
        priors = [dictionary.prior for dictionary in self.dictionaries]
        harmonics = self.dictionaries[0].harmonics
        for number in np.flatnonzero(self.power.sum(axis=0) > 1e-9):
            power = self.power[: self.bins, number, None]
            amplitude = np.sqrt(power + shared.WEAKEST_SLICE * power.max() + 1e-12)
            slices = self.spectra[: self.bins, number]
            fit = fit_separable(slices, amplitude, self.live_tables, priors, harmonics, updates)
            yield _FittedPatch(int(number), slices, amplitude**2, fit)

    def _krige(self, patch: _FittedPatch) -> tuple[np.ndarray, np.ndarray]:
        """The wanted traces' slices c C⁻¹ y, and the signal energy that each should miss."""
        fit = patch.fit
        whitened = fit.solver.solve(patch.slices)
        # The variance is sampled at frequencies that split the signal's energy evenly.
        energy = np.cumsum(fit.signal * patch.power)
        shares = (np.arange(constants.VARIANCE_FREQUENCIES) + 0.5) / constants.VARIANCE_FREQUENCIES
        sampled = np.searchsorted(energy, shares * energy[-1])
        slices, missed = [], []
        for tables in self.wanted_tables:
            groups = zip(tables, self.live_tables, fit.waves, fit.powers, strict=True)
            factors = [
                wanted.of_waves(kept).correlation(powers, live.of_waves(kept))
                for wanted, live, kept, powers in groups
            ]
            cross = SeparableCovariance(factors, fit.signal.astype("f4"))
            slices.append(cross @ whitened)
            rows = cross.matrices[sampled]
            explained = np.vecdot(rows, rows @ fit.solver.inverse[sampled]).real
            missed.append(np.maximum(1 - explained / fit.signal[sampled], 0).mean(axis=0))
        return np.hstack(slices)[:, self.copies], energy[-1] * np.concatenate(missed)[self.copies]

    def _in_time(self, slices: np.ndarray, error: np.ndarray) -> np.ndarray:
        """The sums over patches of the tapered values, the variances and the weights."""
        variance = error / np.sum(self.taper**2)
        estimates = PatchEstimates(self.wanted_starts, slices, variance, np.ones_like(variance))
        return estimates.sums(self.taper, self.record, self.length)


def _to_both_ends(starts: np.ndarray, length: int, samples: int) -> np.ndarray:
    """The patches' starts, with more like the first and the last until every trace is covered."""
    hop = length / 2
    before = np.arange(ceil((starts[0].max() + hop) / hop - 0.3), 0, -1)
    after = np.arange(1, ceil((samples - hop - starts[-1].min()) / hop - 0.3) + 1)
    if length == samples and not starts.any():
        return starts
    return np.vstack([starts[0] - hop * before[:, None], starts, starts[-1] + hop * after[:, None]])
