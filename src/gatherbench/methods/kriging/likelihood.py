"""Fits the covariance between traces by maximum likelihood.

At frequency f, in a patch, the traces y at the positions x have the covariance

    C = Σₖ sₖ aₖ aₖᴴ + Σₘ bₘ Bₘ + σ² W,    aₖ = exp(−2πi f τₖ(x)),

where τₖ is the k-th moveout of a dictionary, the Bₘ are those of `SmoothTable`, and the diagonal W
is 1 but on noisy traces. Arrays are (frequency, patch, …) throughout.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from gatherbench.methods.kriging import constants
from gatherbench.methods.kriging.moveouts import Moveouts
from gatherbench.operators.blocks import diagonal
from gatherbench.operators.covariance import LagTable, PlaneWaveCovariance, SmoothTable
from gatherbench.solvers.direct import BlockCholesky


@dataclass(frozen=True)
class CovarianceFit:
    """The covariance of slices that are scaled to unit power."""

    powers: np.ndarray
    """sₖ, of shape (frequency, patch, moveout)."""
    smooth: np.ndarray
    """bₘ, of shape (frequency, patch, term)."""
    noise: np.ndarray
    """σ², of shape (frequency, patch, 1)."""
    trace_noise: np.ndarray
    """W, for each live trace."""
    solver: BlockCholesky
    """Applies C⁻¹ over the live traces."""

    @property
    def signal(self) -> np.ndarray:
        """The power of all but the noise, as (frequency, patch, 1)."""
        return self.powers.sum(axis=-1, keepdims=True) + self.smooth.sum(axis=-1, keepdims=True)


def gaussian_weights(points: np.ndarray, width: float) -> np.ndarray:
    """The matrix that smooths values at these points with a Gaussian of this deviation."""
    distance = (points[:, None] - points) / width
    return np.where(np.abs(distance) < 5, np.exp(-0.5 * distance**2), 0).astype(np.float32)


def fit_covariance(
    slices: np.ndarray,
    amplitude: np.ndarray,
    terms: np.ndarray,
    moveouts: Moveouts,
    table: SmoothTable,
    smooth_share: float,
    denoising: bool,
) -> CovarianceFit:
    """Raise the likelihood of the slices y by the updates sₖ ← sₖ |aₖᴴC⁻¹y|² / aₖᴴC⁻¹aₖ.

    The numerator is the power observed along a moveout, and the denominator the power that C
    leads one to expect. Each is summed across frequency first: an alias moves with frequency and
    a true dip does not, so only true dips grow. The early updates sum the whole band. The last
    ones sum about an octave, and let each dip find its own spectrum. bₘ, σ² and W are updated
    likewise.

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
    table, smooth_share
        The Bₘ between the live traces, and a factor on the powers that they start with.
    denoising
        Start by taking the data for noise, and let the rest grow only if it stands well clear.
    """
    lags = LagTable(moveouts.waves, terms, terms)
    beams = np.ascontiguousarray(moveouts.waves(terms).conj().mT)
    harmonics = np.arange(moveouts.bins) * moveouts.period / moveouts.length
    dip_pooling, smooth_pooling, noise_pooling = (
        gaussian_weights(harmonics, width)
        for width in (constants.DIP_POOLING, constants.SMOOTH_POOLING, constants.NOISE_POOLING)
    )
    # Weak frequencies hold mostly what leaks from strong ones, and get less weight.
    unit, emphasis = slices / amplitude, amplitude / amplitude.max(axis=0)

    beside = np.argsort(cdist(table.positions, table.positions), axis=1, kind="stable")[
        :, int(len(terms) > 2) : 3
    ]

    def factorised(
        powers: np.ndarray, smooth: np.ndarray, noise: np.ndarray, trace_noise: np.ndarray
    ) -> CovarianceFit:
        signal = powers.sum(axis=-1, keepdims=True) + smooth.sum(axis=-1, keepdims=True)
        noise = noise + constants.NUGGET * signal
        clean = np.average(signal / noise, weights=amplitude**2) > constants.DOUBLE_PRECISION_SNR
        powers, smooth = (p.astype("f8" if clean else "f4", copy=False) for p in (powers, smooth))
        covariance = PlaneWaveCovariance(lags, powers, noise * trace_noise, table.sum(smooth))
        return CovarianceFit(powers, smooth, noise, trace_noise, BlockCholesky(covariance))

    first = constants.DENOISING_FIRST_NOISE if denoising else constants.FIRST_NOISE
    shrink = constants.DENOISING_SHRINK if denoising else 1
    noise, kernels = np.full(amplitude.shape, first, np.float32), len(table.kernels)
    smooth = np.repeat(constants.FIRST_SMOOTH, kernels) * len(constants.SMOOTH_LENGTHS) / kernels
    smooth *= smooth_share
    start = (np.tile(each, amplitude.shape) for each in (moveouts.prior, smooth))
    fit = factorised(next(start), next(start), noise, np.ones(len(terms), np.float32))
    for left in range(constants.UPDATES, 0, -1):
        whitened, inverse = fit.solver.solve(unit), fit.solver.inverse
        observed_power = np.abs(whitened @ beams) ** 2
        expected_power = np.maximum(lags.quadratic_forms(inverse), 0)
        weight, pooling = fit.powers, dip_pooling
        if left > constants.FREE_UPDATES:
            weight, pooling = weight * emphasis, np.ones_like(pooling[:1])
        powers = fit.powers * pooled_ratio(observed_power, expected_power, weight, pooling)

        outer = whitened[..., None] * whitened.conj()[..., None, :]
        observed, expected = (np.maximum(table.traces(each), 0) for each in (outer, inverse))
        smooth = fit.smooth * pooled_ratio(observed, expected, fit.smooth, smooth_pooling)

        observed, expected = (diagonal(each).real * fit.trace_noise for each in (outer, inverse))
        by_patch = [np.sum(noise * amplitude * each, axis=0) for each in (observed, expected)]
        trace_noise = _trace_noise(fit.trace_noise, by_patch[0], by_patch[1], beside)
        observed, expected = (each.sum(axis=-1, keepdims=True) for each in (observed, expected))
        noise = noise * pooled_ratio(observed, expected, noise, noise_pooling) + 1e-8
        fit = factorised(shrink * powers + 1e-10, shrink * smooth + 1e-10, noise, trace_noise)
    return fit


def pooled_ratio(
    observed: np.ndarray, expected: np.ndarray, weight: np.ndarray, pooling: np.ndarray
) -> np.ndarray:
    """Observed over expected power, each weighted and then smoothed across frequency."""
    top, bottom = (np.tensordot(pooling, weight * part, 1) + 1e-20 for part in (observed, expected))
    return np.minimum(top / bottom, constants.LARGEST_GROWTH)


def _trace_noise(
    last: np.ndarray, observed: np.ndarray, expected: np.ndarray, beside: np.ndarray
) -> np.ndarray:
    """The next W, from the residuals as (patch, trace) and the two traces beside each.

    A trace must stand out in most patches, and from those beside it. An event that only some
    traces hold does neither, and would otherwise be taken for noise.
    """
    ratio = (observed + 1e-20) / (expected + 1e-20)
    relative = last * np.median(ratio / np.median(ratio, axis=1, keepdims=True), axis=0)
    usual = np.maximum(np.median(relative), relative[beside].mean(axis=1))
    return np.clip(relative / usual / constants.NOISY_RATIO, 1, 1e6).astype("f4")
