"""Fits the covariance between traces by maximum likelihood.

At frequency f, in a patch, the traces y at the positions x have the covariance

    C = Σₖ sₖ aₖ aₖᴴ + σ² I,    aₖ = exp(−2πi f τₖ(x)),

where τₖ is the k-th moveout of a dictionary. Arrays are (frequency, patch, …) throughout.
"""

from dataclasses import dataclass

import numpy as np

from gatherbench.methods.kriging import constants
from gatherbench.methods.kriging.moveouts import Moveouts
from gatherbench.operators.blocks import diagonal
from gatherbench.operators.covariance import LagTable, PlaneWaveCovariance
from gatherbench.solvers.direct import BlockCholesky


@dataclass(frozen=True)
class CovarianceFit:
    """The covariance of slices that are scaled to unit power."""

    powers: np.ndarray
    """sₖ, of shape (frequency, patch, moveout)."""
    noise: np.ndarray
    """σ², of shape (frequency, patch, 1)."""
    solver: BlockCholesky
    """Applies C⁻¹ over the live traces."""


def gaussian_weights(points: np.ndarray, width: float) -> np.ndarray:
    """The matrix that smooths values at these points with a Gaussian of this deviation."""
    distance = (points[:, None] - points) / width
    return np.where(np.abs(distance) < 5, np.exp(-0.5 * distance**2), 0).astype(np.float32)


def fit_covariance(
    slices: np.ndarray,
    amplitude: np.ndarray,
    terms: np.ndarray,
    moveouts: Moveouts,
    denoising: bool,
) -> CovarianceFit:
    """Raise the likelihood of the slices y by the updates sₖ ← sₖ |aₖᴴC⁻¹y|² / aₖᴴC⁻¹aₖ.

    The numerator is the power observed along a moveout, and the denominator the power that C
    leads one to expect. Each is summed across frequency first: an alias moves with frequency and
    a true dip does not, so only true dips grow. The early updates sum the whole band. The last
    ones sum about an octave, and let each dip find its own spectrum. σ² is updated likewise.

    Parameters
    ----------
    slices
        The live traces, as (frequency, patch, trace).
    amplitude
        The RMS of each slice, as (frequency, patch, 1).
    terms
        The live traces' moveout terms, as (trace, term).
    moveouts
        The dictionary.
    denoising
        Start by taking the data for noise, and let a dip grow only if it stands well clear.
    """
    lags = LagTable(moveouts.waves, terms, terms)
    beams = np.ascontiguousarray(moveouts.waves(terms).conj().mT)
    harmonics = np.arange(moveouts.bins) * moveouts.period / moveouts.length
    dip_pooling = gaussian_weights(harmonics, constants.DIP_POOLING)
    noise_pooling = gaussian_weights(harmonics, constants.NOISE_POOLING)
    # Weak frequencies hold mostly what leaks from strong ones, and get less weight.
    unit, emphasis = slices / amplitude, amplitude / amplitude.max(axis=0)

    def factorised(powers: np.ndarray, noise: np.ndarray) -> CovarianceFit:
        signal = powers.sum(axis=-1, keepdims=True)
        noise = noise + constants.NUGGET * signal
        clean = np.average(signal / noise, weights=amplitude**2) > constants.DOUBLE_PRECISION_SNR
        powers = powers.astype(np.float64 if clean else np.float32, copy=False)
        return CovarianceFit(powers, noise, BlockCholesky(PlaneWaveCovariance(lags, powers, noise)))

    first = constants.DENOISING_FIRST_NOISE if denoising else constants.FIRST_NOISE
    noise = np.full(amplitude.shape, first, np.float32)
    fit = factorised(np.tile(moveouts.prior, amplitude.shape), noise)
    for left in range(constants.UPDATES, 0, -1):
        whitened, inverse = fit.solver.solve(unit), fit.solver.inverse
        observed_power = np.abs(whitened @ beams) ** 2
        expected_power = np.maximum(lags.quadratic_forms(inverse), 0)
        weight, pooling = fit.powers, dip_pooling
        if left > constants.FREE_UPDATES:
            weight, pooling = weight * emphasis, np.ones_like(pooling[:1])
        growth = pooled_ratio(observed_power, expected_power, weight, pooling)
        observed_noise = np.sum(np.abs(whitened) ** 2, axis=-1, keepdims=True)
        expected_noise = diagonal(inverse).real.sum(axis=-1, keepdims=True)
        noise = noise * pooled_ratio(observed_noise, expected_noise, noise, noise_pooling) + 1e-8
        growth *= constants.DENOISING_SHRINK if denoising else 1
        fit = factorised(fit.powers * growth + 1e-10, noise)
    return fit


def pooled_ratio(
    observed: np.ndarray, expected: np.ndarray, weight: np.ndarray, pooling: np.ndarray
) -> np.ndarray:
    """Observed over expected power, each weighted and then smoothed across frequency."""
    top, bottom = (np.tensordot(pooling, weight * part, 1) + 1e-20 for part in (observed, expected))
    return np.minimum(top / bottom, constants.LARGEST_GROWTH)
