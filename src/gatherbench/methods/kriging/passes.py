"""One pass of kriging over a gather, in windows of one size."""

from functools import partial, reduce

import numpy as np

from gatherbench.analysis.envelope import nearest_energy
from gatherbench.analysis.extension import extended
from gatherbench.analysis.slant_stack import in_batches
from gatherbench.data.geometry import node_positions
from gatherbench.data.parallel import in_processes
from gatherbench.data.windows import Region, Windows, overhanging_windows
from gatherbench.engine import Problem
from gatherbench.methods.kriging import constants
from gatherbench.methods.kriging.moveouts import (
    PassSettings,
    most_coherent,
    moveout_terms,
    steered_moveouts,
    straight_moveouts,
)
from gatherbench.methods.kriging.prediction import Patches, krige_patches
from gatherbench.methods.kriging.statistics import SignalStatistics
from gatherbench.methods.kriging.steering import best_moveouts, steering_trials
from gatherbench.operators.patches import SteeredPatches


class KrigingPass:
    """Kriges a problem window by window. Each window is cut in time into overlapping patches."""

    def __init__(
        self, problem: Problem, statistics: SignalStatistics, settings: PassSettings
    ) -> None:
        self.live = problem.mask & ~statistics.erratic
        # The exact fit of a pass that is not steered knows where the record ends.
        self.extra = round(constants.EXTENSION * statistics.period) * settings.steered
        self.data = extended(problem.data, self.live, self.extra)
        self.settings, positions = settings, problem.positions
        self.positions = node_positions(self.live.shape) if positions is None else positions
        *traces, samples = settings.window
        self.windows = Windows(self.data.shape, (*traces, 0), settings.overlap)
        in_time = self.data.shape[-1], samples, self.windows.overlap[-1]
        self.first_samples, self.taper = overhanging_windows(*in_time)
        dictionary = steered_moveouts if settings.steered else straight_moveouts
        self.moveouts = dictionary(statistics, settings)
        self.trials = steering_trials(statistics, traces)

    def run(self, wanted: np.ndarray) -> np.ndarray:
        """The wanted traces and their variance, as (2, trace, time).

        Where no patch reaches they are zero, with the nearest live trace's energy for variance.
        """
        sums = np.zeros((3, *self.data.shape), np.float32)
        spaces = self._spaces(wanted)
        parts = in_processes(
            partial(self._window, wanted), spaces, "windows of a pass", self.data.size
        )
        for space, part in zip(spaces, parts, strict=True):
            here = wanted[space]
            sums[:, *space][:, here] += self.windows.taper(space)[here][:, None] * part
        estimate, weight = sums[:2, wanted], sums[2, wanted]
        np.divide(estimate, weight, out=estimate, where=weight > 0)
        if not weight.all():
            nearby = nearest_energy(self.data, self.live, self.moveouts.period)[wanted]
            np.copyto(estimate[1], nearby, where=weight == 0)
        return estimate[..., self.extra : estimate.shape[-1] - self.extra]

    def in_fullest_window(self, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The wanted traces of the window with the most energy, and their variance in it."""
        traces, energy = np.zeros_like(wanted), np.vecdot(self.data, self.data) * self.live
        if not (spaces := self._spaces(wanted)):
            return traces, np.zeros(0)
        space = max(spaces, key=lambda space: energy[space].sum())
        traces[space] = wanted[space]
        _, variance, weight = self._window(wanted, space)
        return traces, variance / (weight + 1e-30)

    def _spaces(self, wanted: np.ndarray) -> list[Region]:
        """The windows that hold wanted traces and something to krige them from."""
        heard = self.live & self.data.any(axis=-1)
        spaces = (region[:-1] for region in self.windows)
        return [space for space in spaces if wanted[space].any() and heard[space].any()]

    def _window(self, wanted: np.ndarray, space: Region) -> np.ndarray:
        """The sum of `_krige` over all the patches of one window."""
        positions = self.positions[space]
        terms = moveout_terms(positions - positions.mean(axis=tuple(range(wanted.ndim))))
        batches = in_batches(self._steer(space, terms))
        return reduce(np.add, (self._krige(space, terms, each, wanted[space]) for each in batches))

    def _steer(self, space: Region, terms: np.ndarray) -> np.ndarray:
        """The sample at which each patch starts on each trace, as (patch, *window)."""
        live, samples = self.live[space], len(self.taper)
        level = np.add.outer(self.first_samples, np.zeros(live.shape))
        if not self.settings.steered or live.sum() < 3:
            return level
        patches = self.first_samples + samples / 2, samples, self.moveouts.period
        best = best_moveouts(self.data[space][live], terms[live], self.trials, *patches)
        return level + np.moveaxis(terms @ best.T, -1, 0)

    def _krige(
        self, space: Region, terms: np.ndarray, starts: np.ndarray, wanted: np.ndarray
    ) -> np.ndarray:
        """Weighted values, weighted variances and weights from some patches, as (3, trace, time).

        A patch's weight is its power over its expected error.
        """
        live, moveouts = self.live[space], self.moveouts
        traces = self.data[space][live].astype(np.float32)
        terms = terms[..., : moveouts.coefficients.shape[1]]
        if not self.settings.steered:
            span = slice(max(0, int(starts.min())), int(starts.max()) + len(self.taper))
            moveouts = most_coherent(moveouts, traces[:, span], terms[live])
        shape = self.taper, traces.shape[1], moveouts.length
        spectra = SteeredPatches(starts[:, live], *shape, moveouts.length // 2 + 1) @ traces
        recorded = self._recorded(starts[:, live])
        power = np.vecdot(spectra, spectra).real / len(traces)
        floor = np.sort(power, axis=0)[int(constants.FLOOR_QUANTILE * len(power)), :, None]
        patches = Patches(spectra[: moveouts.bins], floor, terms, live, recorded, starts)
        slices, error = krige_patches(patches, wanted, moveouts, self.settings)
        weight = 1 / (error / patches.power.sum(axis=0) + 1e-5)
        # What lies above the signal's band is noise, which a missing trace would have had too.
        above_band = power[moveouts.bins :].sum(axis=0)
        variance = (error + np.outer(above_band, ~live[wanted])) / np.sum(self.taper**2)
        paste = SteeredPatches(starts[:, wanted], *shape, moveouts.bins)
        spread = (paste.spread(part[..., None]) for part in (weight * variance, weight))
        return np.array([paste.H @ (weight * slices), *spread])

    def _recorded(self, starts: np.ndarray) -> np.ndarray:
        """False, as (time, patch, trace), where a patch runs beyond the ends of the record.

        The padding of a tapered patch is truly zero, and counts as recorded.
        """
        samples, time = self.data.shape[-1], np.arange(self.moveouts.length)[:, None, None]
        inside = (time + starts >= -0.5) & (time + starts <= samples - 0.5)
        return inside | ((time >= len(self.taper)) & (len(self.taper) < samples))
