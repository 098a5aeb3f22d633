"""Kriging of a prestack volume, window by window and patch by patch."""

from math import ceil

import numpy as np
from scipy import fft

from gatherbench.analysis.envelope import nearest_energy
from gatherbench.analysis.slant_stack import multiples_up_to, trial_grid
from gatherbench.data.parallel import in_processes
from gatherbench.data.windows import Windows, overhanging_windows
from gatherbench.engine import Parameters, Problem, Result
from gatherbench.methods.kriging import constants as shared
from gatherbench.methods.kriging.moveouts import Moveouts
from gatherbench.methods.kriging.prestack import constants
from gatherbench.methods.kriging.prestack.coordinates import TraceCoordinates, trace_coordinates
from gatherbench.methods.kriging.prestack.likelihood import SeparableFit, fit_separable
from gatherbench.methods.kriging.prestack.steering import best_trials, trial_hyperbolas
from gatherbench.methods.kriging.prestack.windows import Window, neighbour_count, scattered_windows
from gatherbench.methods.kriging.statistics import SignalStatistics
from gatherbench.operators.blocks import diagonal
from gatherbench.operators.patches import SteeredPatches
from gatherbench.operators.separable import SeparableCovariance, WaveTable


class PrestackParameters(Parameters):
    reciprocity: bool = True
    """In 4D and 5D, take an offset and its reverse alike. Turn it off for converted waves."""


def krige_prestack(
    problem: Problem,
    statistics: SignalStatistics,
    parameters: PrestackParameters,
    wanted: np.ndarray,
) -> Result:
    """The gather with its wanted traces kriged on all axes at once, and their variance.

    A ``window`` gives the samples of a patch, and the live traces that a box of its size holds.
    """
    live, length = problem.mask & ~statistics.erratic, _patch_length(problem, statistics)
    count = neighbour_count(live)
    if parameters.window:
        *traces, length = Windows(problem.data.shape, parameters.window).size
        count = int(np.clip(np.prod(traces) * live.mean(), 8, 2 * constants.MOST_NEIGHBOURS))
    at = trace_coordinates(problem, parameters.reciprocity)
    data, variance = problem.data.copy(), np.zeros(problem.data.shape, np.float32)
    data[wanted], variance[wanted] = _krige(problem, statistics, at, wanted, count, length)
    notes = {"live_traces": count, "samples": length, "reciprocity": at.reciprocal}
    return Result(data, notes, variance)


def predict_live(
    problem: Problem, statistics: SignalStatistics, checked: np.ndarray, reciprocity: bool
) -> np.ndarray:
    """Each of these live traces as a few others predict it, as (trace, time)."""
    at, length = trace_coordinates(problem, reciprocity), _patch_length(problem, statistics)
    return _krige(problem, statistics, at, checked, constants.CHECKING_NEIGHBOURS, length, True)[0]


def _patch_length(problem: Problem, statistics: SignalStatistics) -> int:
    return min(round(constants.PATCH_PERIODS * statistics.period), problem.data.shape[-1])


def _krige(
    problem: Problem,
    statistics: SignalStatistics,
    at: TraceCoordinates,
    wanted: np.ndarray,
    count: int,
    length: int,
    checks: bool = False,
) -> np.ndarray:
    """The wanted traces and their variance, as (2, trace, time), from windows of ``count`` traces.

    Where no patch reaches they are zero, with the nearest live trace's energy for variance.
    """
    live, row = problem.mask & ~statistics.erratic, np.cumsum(wanted) - 1
    traces, number = problem.data[live].astype(np.float32), np.cumsum(live) - 1
    sums = np.zeros((3, wanted.sum(), traces.shape[1]), np.float32)
    overlap, top = constants.OVERLAP, statistics.top
    if checks:
        overlap, top = 0, min(top, constants.CHECKING_BAND / statistics.period)
    windows = scattered_windows(at.places, live.ravel(), wanted.ravel(), count, overlap)
    windows = [window for window in windows if traces[number[window.live]].any()]

    def in_window(window: Window) -> np.ndarray:
        here = at.take(np.concatenate([window.live, window.wanted]))
        kriging = _WindowKriging(traces[number[window.live]], here, length, statistics.period, top)
        own = np.equal.outer(window.wanted, window.live) if checks else None
        return window.taper[:, None] * kriging.run(live.ravel()[window.wanted], own)

    parts = in_processes(in_window, windows, "windows", problem.data.size)
    for window, part in zip(windows, parts, strict=True):
        sums[:, row[window.wanted]] += part
    estimate, weight = sums[:2], sums[2]
    np.divide(estimate, weight, out=estimate, where=weight > 0)
    if not weight.all():
        nearby = nearest_energy(problem.data, live, statistics.period)[wanted]
        np.copyto(estimate[1], nearby, where=weight == 0)
    return estimate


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

    def run(self, recorded: np.ndarray, own: np.ndarray | None) -> np.ndarray:
        """Weighted values, weighted variances and weights, as (3, wanted trace, time).

        The error of a trace that is not ``recorded`` includes the noise that it would have had.
        ``own`` is true, as (wanted, live), where a trace is to be predicted without itself.
        """
        count, samples = self.known.shape
        updates = constants.UPDATES if own is None else constants.CHECKING_UPDATES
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
            fit = fit_separable(live, amplitude, self.tables, self.priors, harmonics, updates)
            slices[:, patch], unexplained = self._predict(fit, live, amplitude**2)
            if own is not None:
                rows, columns = np.nonzero(own)
                left_out = fit.solver.solve(live) / diagonal(fit.solver.inverse).real
                slices[:, patch, rows] = (live - left_out)[:, columns]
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
            parts = zip(batch, self.tables, fit.waves, fit.powers, strict=True)
            factors = [a.of_waves(k).correlation(s, b.of_waves(k)) for a, b, k, s in parts]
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
