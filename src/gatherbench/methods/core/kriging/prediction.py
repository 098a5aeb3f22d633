"""From a fitted covariance to the wanted traces of a window's patches, and their errors."""

import numpy as np
from scipy import fft, ndimage

from gatherbench.methods.core.kriging.covariance import Dictionary, Fit, Lags, diagonal

_FOCUS_LEVEL = 1.0
_NOISE_GAIN = 1.0


def kriging_weights(
    fit: Fit, dictionary: Dictionary, terms: np.ndarray, live: np.ndarray, wanted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The weights c C⁻¹ of the live traces in each wanted one, and the variance they leave."""
    between = Lags(dictionary, terms[wanted], terms[live]).covariance(fit.powers)
    weights = between @ fit.precision
    prior = fit.powers.sum(axis=-1, keepdims=True) + fit.noise
    variance = np.maximum(prior - np.vecdot(between, weights).real, fit.noise)
    if (recorded := live[wanted]).any():
        weights[:, :, recorded], variance[..., recorded] = _denoising(fit, wanted[live])
    return weights, variance


def _denoising(fit: Fit, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weights I − σ²C⁻¹ that take the noise out of live traces, and the variance they leave.

    An even spread of dips looks just like noise, so the fitted σ² is only a lower bound. The
    level of C's smallest eigenvalues, tr C⁻¹ / tr C⁻², stands in its place.
    """
    precision = fit.precision
    total = diagonal(precision).real.sum(axis=-1, keepdims=True)
    noise = _NOISE_GAIN * total / np.sum(np.abs(precision) ** 2, axis=(-2, -1))[..., None]
    weights = np.eye(len(rows), dtype=np.float32) - noise[..., None] * precision
    variance = noise * np.maximum(diagonal(weights).real, 0.01)
    return weights[:, :, rows], variance[..., rows]


def focused_waves(
    fit: Fit,
    slices: np.ndarray,
    recorded: np.ndarray,
    dictionary: Dictionary,
    terms: np.ndarray,
    rounds: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Amplitudes of plane waves that are short in time, and the share of energy outside them.

    Where two dips alias onto each other, one frequency alone cannot part them, and the error
    rings through the whole patch. Each round mutes every wave where it is weak in time, and
    kriges what that leaves unexplained.
    """
    waves = dictionary.waves(terms)
    beams = np.ascontiguousarray(waves.conj().mT)
    amplitudes = np.zeros(fit.powers.shape, np.complex64)
    residual = slices
    for _ in range(rounds):
        amplitudes += fit.powers * (fit.whiten(residual) @ beams)
        in_time = fft.irfft(amplitudes, dictionary.length, axis=0)
        energy = ndimage.uniform_filter1d(in_time**2, int(dictionary.period) | 1, 0, mode="wrap")
        contrast = (energy / (_FOCUS_LEVEL * energy.mean(axis=0) + 1e-20)) ** 2
        amplitudes = fft.rfft(in_time * (contrast / (1 + contrast)), axis=0)[: dictionary.bins]
        misfit = fft.irfft(slices - amplitudes @ waves, dictionary.length, axis=0)
        residual = fft.rfft(misfit * recorded, axis=0)[: dictionary.bins]
    muted = np.sum(energy / (1 + contrast), axis=(0, 2)) / (np.sum(energy, axis=(0, 2)) + 1e-20)
    return amplitudes, residual, muted


def misfit_in_time(fit: Fit, slices: np.ndarray, dictionary: Dictionary) -> np.ndarray:
    """The energy, as (patch, trace, time), of each live trace less its prediction from the rest."""
    left_out = fit.whiten(slices) / diagonal(fit.precision).real
    misfit = fft.irfft(np.moveaxis(left_out, 0, -1), dictionary.length)
    return misfit**2
