"""Fits the covariance between traces by maximum likelihood.

At frequency f, in a patch, the traces y at the positions x have the covariance

    C = Σₖ sₖ aₖ aₖᴴ + Σₘ bₘ Bₘ + σ² W,    aₖ = exp(−2πi f τₖ(x)),

where τₖ is the k-th moveout of a dictionary, the Bₘ are Gaussians of the traces' separation, and
the diagonal W is 1 but on noisy traces. Arrays are (frequency, patch, …) throughout.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from gatherbench.methods.kriging import constants
from gatherbench.methods.kriging.moveouts import Moveouts
from gatherbench.operators.covariance import LagTable, PlaneWaveCovariance
from gatherbench.solvers.direct import BlockGaussJordan
from gatherbench.solvers.power_updates import updated


@dataclass(frozen=True)
class CovarianceFit:
    """The covariance of slices that are scaled to unit power."""

    powers: np.ndarray
    """sₖ, of shape (frequency, patch, moveout)."""
    smooth: np.ndarray
    """bₘ, of shape (frequency, patch, term)."""
    signal: np.ndarray
    noise: np.ndarray
    """The sum of all those, and σ², each of shape (frequency, patch, 1)."""
    trace_noise: np.ndarray
    """W, for each live trace."""
    solver: BlockGaussJordan
    """Applies C⁻¹ over the live traces."""


def gaussian_weights(points: np.ndarray, width: float) -> np.ndarray:
    """The matrix that smooths values at these points with a Gaussian of this deviation."""
    distance = (points[:, None] - points) / width
    return np.where(np.abs(distance) < 5, np.exp(-0.5 * distance**2), 0).astype(np.float32)


def fit_covariance(
    slices: np.ndarray,
    amplitude: np.ndarray,
    floor: np.ndarray,
    terms: np.ndarray,
    moveouts: Moveouts,
    lengths: np.ndarray,
    level: np.ndarray,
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
    floor
        The power of white noise, as (patch, 1). Under decimation the likelihood cannot tell it
        from an even spread of dips, so σ² starts from no less.
    terms
        The live traces' moveout terms, as (trace, term).
    moveouts
        The dictionary.
    lengths, level
        Of the Bₘ, as `LagTable` and `PlaneWaveCovariance` take them.
    smooth_share
        A factor on the powers that they start with.
    denoising
        Start by taking the data for noise, and let the rest grow only if it stands well clear.
    """
    lags = LagTable(moveouts.waves, lengths, terms, terms)
    harmonics = np.arange(moveouts.bins) * moveouts.period / moveouts.length
    dip_pooling, smooth_pooling, noise_pooling = (
        gaussian_weights(harmonics, width)
        for width in (
            constants.DIP_POOLING[int(moveouts.coefficients.any(axis=0).sum() > 1)],
            constants.SMOOTH_POOLING,
            constants.NOISE_POOLING,
        )
    )
    # Weak frequencies hold mostly what leaks from strong ones, and get less weight.
    unit, emphasis = slices / amplitude, (amplitude / amplitude.max(axis=0))[..., 0]
    share = amplitude**2 / np.sum(amplitude**2) / len(terms)
    evenly, whole_band = np.ones_like(emphasis), np.ones_like(dip_pooling[:1])

    nearest = np.argsort(cdist(*[terms[:, : lengths.shape[1]]] * 2), axis=1, kind="stable")
    beside = nearest[:, 1:3] if len(terms) > 2 else nearest

    def factorised(
        powers: np.ndarray,
        smooth: np.ndarray,
        noise: np.ndarray,
        trace_noise: np.ndarray,
        clean: bool,
    ) -> CovarianceFit:
        signal = (np.einsum("fpk->fp", powers) + np.einsum("fpm->fp", smooth))[..., None]
        noise = noise + constants.NUGGET * signal
        powers, smooth = (p.astype("f8" if clean else "f4", copy=False) for p in (powers, smooth))
        covariance = PlaneWaveCovariance(lags, powers, smooth, (level, level), noise * trace_noise)
        return CovarianceFit(
            powers, smooth, signal, noise, trace_noise, BlockGaussJordan(covariance)
        )

    first = constants.DENOISING_FIRST_NOISE if denoising else constants.FIRST_NOISE
    shrink = constants.DENOISING_SHRINK if denoising else 1
    noise = np.maximum(first, np.minimum(floor / amplitude**2, 1))
    smooth_share *= len(constants.SMOOTH_LENGTHS) / len(lengths)
    smooth = smooth_share * np.tile(constants.FIRST_SMOOTH, len(lengths))
    start = (np.tile(each, amplitude.shape) for each in (moveouts.prior, smooth))
    fit = factorised(next(start), next(start), noise, np.ones(len(terms), np.float32), False)
    for left in range(constants.UPDATES, 0, -1):
        whitened, inverse = fit.solver.solve(unit), fit.solver.inverse
        in_waves, in_smooth, in_noise = fit.solver.Op.term_powers(whitened, inverse)
        early = left > constants.FREE_UPDATES
        weight, pooling = (emphasis, whole_band) if early else (evenly, dip_pooling)
        powers = updated(fit.powers, in_waves, weight, pooling, shrink, 1e-10)
        smooth = updated(fit.smooth, in_smooth, evenly, smooth_pooling, shrink, 1e-10)

        by_patch = (
            np.einsum("fp,fpkn->pkn", (noise * amplitude)[..., 0], in_noise) * fit.trace_noise
        )
        summed = in_noise @ fit.trace_noise[:, None]
        trace_noise = _trace_noise(fit.trace_noise, by_patch[:, 0], by_patch[:, 1], beside)
        noise = updated(noise, summed, evenly, noise_pooling, 1, 1e-8)
        predictable = np.vdot(fit.signal * share, summed[:, :, 1]) > constants.DOUBLE_PRECISION_SNR
        fit = factorised(powers, smooth, noise, trace_noise, bool(predictable))
    return fit


def _trace_noise(
    last: np.ndarray, observed: np.ndarray, expected: np.ndarray, beside: np.ndarray
) -> np.ndarray:
    """The next W, from the residuals as (patch, trace) and the two traces beside each.

    A trace must stand out in most patches, and from those beside it. An event that only some
    traces hold does neither, and would otherwise be taken for noise.
    """
    ratio = (observed + 1e-20) / (expected + 1e-20)
    relative = last * _median((ratio / _median(ratio)[:, None]).T)
    usual = np.maximum(_median(relative), relative[beside].mean(axis=1))
    return np.clip(relative / usual / constants.NOISY_RATIO, 1, 1e6).astype("f4")


def _median(values: np.ndarray) -> np.ndarray:
    """Along the last axis, in a tenth of the time that NumPy's takes on so few."""
    ordered, count = np.sort(values), values.shape[-1]
    return (ordered[..., count // 2] + ordered[..., (count - 1) // 2]) / 2
