"""Fits a separable covariance to one patch by maximum likelihood.

At frequency f the live traces have the covariance

    C = g K₁ ∘ K₂ ∘ … + σ² I,    Kᵢ = Σₖ sᵢₖ aᵢₖ aᵢₖᴴ,

where each Kᵢ has plane waves over one group of moveout terms, and powers that sum to 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from gatherbench.methods.kriging import constants as shared
from gatherbench.methods.kriging.likelihood import gaussian_weights
from gatherbench.methods.kriging.prestack import constants
from gatherbench.operators.blocks import diagonal
from gatherbench.operators.separable import SeparableCovariance, WaveTable
from gatherbench.solvers.direct import BlockCholesky
from gatherbench.solvers.power_updates import LARGEST_GROWTH, updated


@dataclass(frozen=True)
class SeparableFit:
    """The covariance of slices that are scaled to unit power."""

    waves: list[np.ndarray]
    """The indices of the waves of each group's dictionary that are still in use."""
    powers: list[np.ndarray]
    """Their sᵢₖ, of shape (frequency, wave)."""
    signal: np.ndarray
    """g, of shape (frequency, 1)."""
    noise: np.ndarray
    """σ², of the same shape."""
    factors: list[np.ndarray]
    """The Kᵢ over the live traces."""
    solver: BlockCholesky
    """Applies C⁻¹ over the live traces."""


def fit_separable(
    slices: np.ndarray,
    amplitude: np.ndarray,
    tables: Sequence[WaveTable],
    priors: Sequence[np.ndarray],
    harmonics: np.ndarray,
    updates: int,
) -> SeparableFit:
    """The updates of `fit_covariance`, made to each factor with the others held.

    The weakest waves are dropped after each, since the time goes with their number.

    Parameters
    ----------
    slices, amplitude
        The live traces as (frequency, trace), and each slice's RMS as (frequency, 1).
    tables, priors
        Each group's waves at the live traces, and the powers that they start with.
    harmonics
        Each frequency over the dominant one.
    updates
        How many to make.
    """
    tables = list(tables)
    waves = [np.arange(len(prior)) for prior in priors]
    unit_slices = slices / amplitude
    by_amplitude = amplitude / amplitude.max()
    nearby = gaussian_weights(harmonics, constants.POOLING)
    whole_band = np.ones_like(nearby[:1])

    def assemble(powers: list[np.ndarray], signal: np.ndarray, noise: np.ndarray) -> SeparableFit:
        noise = noise + shared.NUGGET * signal
        snr = np.average(signal / noise, weights=amplitude**2)
        precision = np.float64 if snr > shared.DOUBLE_PRECISION_SNR else np.float32
        powers = [(s / s.sum(axis=1, keepdims=True)).astype(precision) for s in powers]
        factors = [table.correlation(s, table) for table, s in zip(tables, powers, strict=True)]
        covariance = SeparableCovariance(factors, signal.astype("f4"), noise.astype("f4"))
        return SeparableFit(waves, powers, signal, noise, factors, BlockCholesky(covariance))

    noise = np.full(amplitude.shape, constants.INITIAL_NOISE)
    fit = assemble([np.tile(prior, amplitude.shape) for prior in priors], 1 - noise, noise)
    for remaining in range(updates, 0, -1):
        whitened, inverse = fit.solver.solve(unit_slices), fit.solver.inverse
        outer = whitened[:, :, None] * whitened.conj()[:, None]
        pooling = nearby if remaining <= constants.NARROW_BAND_UPDATES else whole_band
        weight = fit.signal * by_amplitude
        powers = []
        for group, (table, power) in enumerate(zip(tables, fit.powers, strict=True)):
            others = reduce(np.multiply, fit.factors[:group] + fit.factors[group + 1 :]).conj()
            observed = np.maximum(table.quadratic_forms(outer * others), 0)
            expected = np.maximum(table.quadratic_forms(inverse * others), 0)
            # `updated` takes an axis of patches, and here there is one patch.
            measured = np.stack([observed, expected], axis=1)[:, None]
            powers.append(updated(power[:, None], measured, weight, pooling, floor=1e-9)[:, 0])
        # Any one factor's waves, summed, are the whole signal. The last one's are at hand.
        growth = np.vecdot(power, observed) / (np.vecdot(power, expected) + 1e-20)
        noise_growth = np.vecdot(whitened, whitened).real / diagonal(inverse).real.sum(axis=1)
        signal = fit.signal * np.minimum(growth, LARGEST_GROWTH)[:, None] + 1e-6
        for group, power in enumerate(powers):
            kept = _strongest_waves(by_amplitude * power)
            tables[group] = tables[group].of_waves(kept)
            waves[group] = waves[group][kept]
            powers[group] = power[:, kept]
        fit = assemble(powers, signal, fit.noise * noise_growth[:, None] + 1e-8)
    return fit


def _strongest_waves(powers: np.ndarray) -> np.ndarray:
    """The indices of the waves to keep, from their powers as (frequency, wave)."""
    count = max(constants.FEWEST_WAVES, int(constants.WAVES_KEPT * powers.shape[1]))
    return np.argsort(-powers.sum(axis=0), kind="stable")[:count]
