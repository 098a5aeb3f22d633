"""Sharpens a fit where the events are short in time, and more so where they are few."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, ndimage

from gatherbench.analysis.slant_stack import trial_grid
from gatherbench.methods.kriging import constants
from gatherbench.methods.kriging.likelihood import CovarianceFit
from gatherbench.methods.kriging.moveouts import Moveouts
from gatherbench.operators.patches import PlaneWaves
from gatherbench.operators.sampling import weighting
from gatherbench.solvers.least_squares import least_squares


@dataclass(frozen=True)
class PlaneWaveFit:
    """Live slices as a sum of the dictionary's plane waves."""

    moveouts: Moveouts
    amplitudes: np.ndarray
    """The waves' complex amplitudes, as (frequency, patch, moveout)."""
    residual: np.ndarray
    """What the waves leave of the live slices."""
    variance_factor: np.ndarray
    """For each patch, the share of the kriging variance that is left: 1 unless events are few."""


def focus(
    fit: CovarianceFit, slices: np.ndarray, moveouts: Moveouts, terms: np.ndarray
) -> PlaneWaveFit:
    """Fit the slices with plane waves that are short in time.

    Each round kriges what is still unexplained, and then mutes every wave where it is weaker than
    its mean over time. Where two dips alias onto each other, one frequency alone cannot
    separate them, and the error would otherwise ring through the whole patch.
    """
    phases = moveouts.waves(terms)
    conjugates = np.ascontiguousarray(phases.conj().mT)
    # Left in, the noise would be fitted a little more in every round.
    signal = slices - fit.noise * fit.trace_noise * fit.solver.solve(slices)
    amplitudes = np.zeros(fit.powers.shape, signal.dtype)
    for _ in range(constants.FOCUSING_ROUNDS):
        amplitudes += fit.powers * (fit.solver.solve(signal - amplitudes @ phases) @ conjugates)
        in_time = fft.irfft(amplitudes, moveouts.length, axis=0)
        energy = _envelope(in_time, moveouts.period)
        muting = 1 / (1 + (energy / (energy.mean(axis=0) + 1e-20)) ** 2)
        amplitudes = fft.rfft(in_time * (1 - muting), axis=0)[: moveouts.bins]
    muted = np.sum(energy * muting, axis=(0, 2)) / (np.sum(energy, axis=(0, 2)) + 1e-20)
    factor = np.clip(muted[:, None] / constants.MUTED_IF_LASTING, 0.1, 1) ** 2
    return PlaneWaveFit(moveouts, amplitudes, slices - amplitudes @ phases, factor)


def few_and_clean(waves: PlaneWaveFit, slices: np.ndarray, recorded: np.ndarray) -> bool:
    """Whether the events are few, with silence between them. An exact fit would follow noise."""
    traces = fft.irfft(slices, waves.moveouts.length, axis=0)
    energy = _envelope(traces, waves.moveouts.period)[recorded]
    quiet = np.quantile(energy, constants.SILENT_SHARE) < constants.SILENCE * energy.mean()
    return bool(quiet and waves.variance_factor.mean() < constants.FEW_EVENTS)


def fit_exactly(
    waves: PlaneWaveFit, slices: np.ndarray, recorded: np.ndarray, terms: np.ndarray
) -> PlaneWaveFit:
    """Fit a few events by least squares in time, weighted by their own envelopes.

    Only ``recorded`` samples count, so an event may run on beyond the end of the record.
    """
    moveouts, amplitudes = _on_finer_dips(waves.moveouts, waves.amplitudes.astype(np.complex64))
    model = fft.irfft(amplitudes, moveouts.length, axis=0)
    traces = fft.irfft(slices, moveouts.length, axis=0)
    modelling = weighting(recorded, traces) @ PlaneWaves(moveouts.waves(terms), *traces.shape[:2])
    traces[~recorded] = 0
    energy = _envelope(model, moveouts.period)
    weight = weighting((energy / (energy.max() + 1e-20) + 1e-8) ** constants.ENVELOPE_POWER, model)
    misfit = (traces - modelling @ model).reshape(1, -1)
    model += weight @ least_squares(modelling @ weight, misfit, constants.EXACT_FIT_ITERATIONS)
    amplitudes = fft.rfft(model, axis=0)[: moveouts.bins]
    residual = fft.rfft(traces - modelling @ model, axis=0)[: moveouts.bins]
    return PlaneWaveFit(moveouts, amplitudes, residual, waves.variance_factor)


def _envelope(values: np.ndarray, width: float) -> np.ndarray:
    """The mean square along the first axis, in a running window that wraps round."""
    odd_width = int(width) | 1
    return np.abs(ndimage.uniform_filter1d(values**2, odd_width, axis=0, mode="wrap"))


def _on_finer_dips(moveouts: Moveouts, amplitudes: np.ndarray) -> tuple[Moveouts, np.ndarray]:
    """Share each of the strongest waves with the dips a third of a step to each side of it."""
    dips = moveouts.coefficients
    energy = np.sum(np.abs(amplitudes) ** 2, axis=(0, 1))
    order = np.argsort(-energy, kind="stable")
    count = np.searchsorted(np.cumsum(energy[order]), constants.ENERGY_REFINED * energy.sum()) + 1
    strong, weak = np.split(order, [min(count, constants.MOST_DIPS_REFINED)])
    around = trial_grid(*(_thirds_of_a_step(axis) for axis in dips.T))
    refined = (dips[strong, None] + around).reshape(-1, dips.shape[1])
    shared = np.repeat(amplitudes[..., strong], len(around), axis=-1) / len(around)
    finer = replace(moveouts, coefficients=np.concatenate([refined, dips[weak]]), dip_steps=None)
    return finer, np.concatenate([shared, amplitudes[..., weak]], axis=-1)


def _thirds_of_a_step(dips: np.ndarray) -> np.ndarray:
    """Zero, and a third of the step between these dips each way if there is more than one."""
    steps = np.diff(np.unique(dips.round(9)))
    if not steps.size:
        return np.zeros(1)
    return np.array([-1, 0, 1]) * steps.min() / 3
