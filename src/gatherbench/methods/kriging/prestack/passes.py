"""Kriging of a prestack volume, window by window and patch by patch."""

from math import ceil

import numpy as np
from scipy import fft

from gatherbench.analysis.bad_traces import erratic_traces
from gatherbench.analysis.band import signal_band
from gatherbench.analysis.envelope import nearest_energy
from gatherbench.analysis.slant_stack import multiples_up_to, trial_grid
from gatherbench.data.progress import counted
from gatherbench.data.windows import overhanging_windows
from gatherbench.engine import Problem, Result
from gatherbench.methods.kriging import constants as shared
from gatherbench.methods.kriging.moveouts import Moveouts
from gatherbench.methods.kriging.prestack import constants
from gatherbench.methods.kriging.prestack.coordinates import TraceCoordinates, trace_coordinates
from gatherbench.methods.kriging.prestack.likelihood import SeparableFit, fit_separable
from gatherbench.methods.kriging.prestack.steering import best_trials, trial_hyperbolas
from gatherbench.methods.kriging.prestack.windows import neighbour_count, scattered_windows
from gatherbench.operators.covariance import SeparableCovariance, WaveTable
from gatherbench.operators.patches import SteeredPatches


def krige_prestack(problem: Problem, wanted: np.ndarray, reciprocity: bool) -> Result:
    """The gather with its wanted traces kriged on all axes at once, and their variance."""
    live = problem.mask & ~erratic_traces(problem.data, problem.mask)
    band, samples = signal_band(problem.data, live), problem.data.shape[-1]
    coordinates, count = trace_coordinates(problem, reciprocity), neighbour_count(live)
    traces, length = problem.data.reshape(-1, samples), round(constants.PATCH_PERIODS * band.period)
    sums = np.zeros((3, *traces.shape), np.float32)
    windows = scattered_windows(coordinates.places, live.ravel(), wanted.ravel(), count)
    for window in counted(windows, "windows"):
        known = traces[window.live].astype(np.float32)
        if known.any():
            here = coordinates.take(np.concatenate([window.live, window.wanted]))
            kriging = _WindowKriging(known, here, min(length, samples), *band)
            recorded = problem.mask.ravel()[window.wanted]
            sums[:, window.wanted] += window.taper[:, None] * kriging.run(recorded)
    sums = sums.reshape(3, *problem.data.shape)
    data, variance, weight = sums
    np.divide(sums[:2], weight, out=sums[:2], where=weight > 0)
    if not weight[wanted].all():
        unreached = (weight == 0) & wanted[..., None]
        np.copyto(variance, nearest_energy(problem.data, live, band.period), where=unreached)
    notes = {"windows": len(windows), "live_traces": count, "reciprocity": coordinates.reciprocal}
    return Result(np.where(wanted[..., None], data, problem.data), notes, variance.copy())


class _WindowKriging:
    """One window. Its coordinates are those of the live traces, and then of the wanted ones."""

    def __init__(
        self, known: np.ndarray, at: TraceCoordinates, length: int, period: float, top: float
    ) -> None:
        self.known, self.period, count = known, period, len(known)
        first, self.taper = overhanging_windows(known.shape[1], length, 0.5)
        self.length = fft.next_fast_len(ceil(1.1 * length), real=True)
        self.bins = min(ceil(top * self.length) + 2, self.length // 2 + 1)
        trials = trial_hyperbolas(at.distance, known.shape[1], period)
        best = best_trials(known, trials[:, :count], first + length / 2, length, period)
        self.starts = _to_both_ends(first[:, None] + trials[best], length, known.shape[1])
        groups = at.moveout_terms()
        dictionaries = [self._dictionary(terms, limits) for terms, limits in groups]
        self.priors = [dictionary.prior for dictionary in dictionaries]
        self.tables = [
            WaveTable(each.waves, terms[:count])
            for each, (terms, _) in zip(dictionaries, groups, strict=True)
        ]
        # A trace and its reciprocal are predicted once.
        every = np.hstack([terms[count:] for terms, _ in groups]).round(9) + 0.0
        _, distinct, self.copies = np.unique(every, axis=0, return_index=True, return_inverse=True)
        self.batches = [
            [
                WaveTable(each.waves, terms[count + batch])
                for each, (terms, _) in zip(dictionaries, groups, strict=True)
            ]
            for batch in np.array_split(distinct, ceil(len(distinct) / constants.TRACES_AT_ONCE))
        ]

    def _dictionary(self, terms: np.ndarray, limits: list[float]) -> Moveouts:
        limit = np.where(np.ptp(terms, axis=0) > 1e-3, limits, 0)
        grid = trial_grid(*(multiples_up_to(each - 1e-9, constants.MOVEOUT_STEP) for each in limit))
        prior = 1 / (1 + np.sum((grid / limits / constants.LIKELY_SHARE) ** 2, axis=1)) ** 2
        return Moveouts(grid * self.period, prior, self.length, self.bins, self.period)

    def run(self, recorded: np.ndarray) -> np.ndarray:
        """Weighted values, weighted variances and weights, as (3, wanted trace, time).

        The error of a trace that is not ``recorded`` includes the noise that it would have had.
        """
        count, samples = self.known.shape
        shape = self.taper, samples, self.length
        spectra = SteeredPatches(self.starts[:, :count], *shape, self.length // 2 + 1) @ self.known
        power = np.mean(np.abs(spectra) ** 2, axis=-1)
        slices = np.zeros((self.bins, len(self.starts), len(recorded)), np.complex64)
        error = np.outer(power[self.bins :].sum(axis=0), ~recorded)
        for patch in np.flatnonzero(power.sum(axis=0) > 1e-9):
            level = power[: self.bins, patch, None]
            amplitude = np.sqrt(level + shared.WEAKEST_SLICE * level.max() + 1e-12)
            live = spectra[: self.bins, patch]
            harmonics = np.arange(self.bins) * self.period / self.length
            fit = fit_separable(live, amplitude, self.tables, self.priors, harmonics)
            slices[:, patch], unexplained = self._predict(fit, live, amplitude**2)
            error[patch] += unexplained + ~recorded * np.sum(fit.noise * amplitude**2)
        paste = SteeredPatches(self.starts[:, count:], *shape, self.bins)
        variance = (error / np.sum(self.taper**2))[..., None]
        return np.array([paste.H @ slices, paste.spread(variance), paste.spread(np.ones(1))])

    def _predict(
        self, fit: SeparableFit, live: np.ndarray, power: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The wanted traces' slices c C⁻¹ y, and the signal energy that each should miss."""
        whitened, energy = fit.solver.solve(live), np.cumsum(fit.signal * power)
        shares = (np.arange(constants.VARIANCE_FREQUENCIES) + 0.5) / constants.VARIANCE_FREQUENCIES
        sampled = np.searchsorted(energy, shares * energy[-1])
        slices, missed = [], []
        for batch in self.batches:
            parts = zip(batch, fit.powers, self.tables, strict=True)
            factors = [rows.correlation(powers, columns) for rows, powers, columns in parts]
            cross = SeparableCovariance(factors, fit.signal.astype("f4"))
            slices.append(cross @ whitened)
            rows = cross.matrices[sampled]
            explained = np.vecdot(rows, rows @ fit.solver.inverse[sampled]).real
            missed.append(np.maximum(1 - explained / fit.signal[sampled], 0).mean(axis=0))
        copies = self.copies.ravel()
        return np.hstack(slices)[:, copies], energy[-1] * np.concatenate(missed)[copies]


def _to_both_ends(starts: np.ndarray, length: int, samples: int) -> np.ndarray:
    """The patches' starts, with more like the first and the last until every trace is covered."""
    hop = length / 2
    before = np.arange(ceil((starts[0].max() + hop) / hop - 0.3), 0, -1)
    after = np.arange(1, ceil((samples - hop - starts[-1].min()) / hop - 0.3) + 1)
    if length == samples and not starts.any():
        return starts
    return np.vstack([starts[0] - hop * before[:, None], starts, starts[-1] + hop * after[:, None]])
