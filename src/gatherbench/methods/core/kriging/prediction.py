"""Kriging within one window: from its live patches to the wanted ones, and their errors."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, ndimage

from gatherbench.methods.core.kriging.covariance import (
    Dictionary,
    Fit,
    Lags,
    diagonal,
    learn_spectrum,
)
from gatherbench.methods.core.kriging.moveouts import Design
from gatherbench.operators.patches import TracePrediction

_NOISE_GAIN = 1.0
# Waves that last throughout a patch lose more than this share of their energy to the muting.
_MUTED_IF_LASTING = 0.1


@dataclass(frozen=True)
class Patches:
    slices: np.ndarray
    """Spectra of the live traces: (frequency, patch, trace)."""
    terms: np.ndarray
    """The moveout terms of every trace of the window."""
    live: np.ndarray
    recorded: np.ndarray
    """Which samples of the live traces are known: (time, patch, trace)."""

    @property
    def power(self) -> np.ndarray:
        """Of each slice, with a floor that keeps it above zero."""
        power = np.mean(np.abs(self.slices) ** 2, axis=-1, keepdims=True)
        return power + 1e-4 * power.max(axis=0) + 1e-12


@dataclass(frozen=True)
class Prediction:
    slices: np.ndarray
    error: np.ndarray
    """The energy of the error to expect: (patch, wanted trace)."""
    misfit: np.ndarray
    """Each live trace less its prediction from the rest, squared: (patch, trace, time)."""


def predict(
    patches: Patches,
    wanted: np.ndarray,
    dictionary: Dictionary,
    neighbours: np.ndarray,
    design: Design,
) -> Prediction:
    known, unknown = patches.terms[patches.live], patches.terms[wanted]
    trend: np.ndarray | float = 0.0
    narrowing: np.ndarray | float = 1.0
    residual = patches.slices
    for _ in range(design.fits):
        scale = np.sqrt(patches.power)
        fit = learn_spectrum(
            patches.slices / scale,
            scale / scale.max(axis=0),
            known,
            dictionary,
            neighbours,
            design.updates,
        )
        if design.focusing:
            waves = dictionary.waves(known)
            amplitudes, residual, narrowing = focus(
                fit, patches, waves, dictionary, design.focusing
            )
            trend = amplitudes @ dictionary.waves(unknown)
            # The next fit sees the events continued beyond the ends of the record.
            patches = replace(patches, slices=amplitudes @ waves + residual)

    between = Lags(dictionary, unknown, known).covariance(fit.powers)
    weights = between @ fit.precision
    prior = fit.powers.sum(axis=-1, keepdims=True) + fit.noise
    variance = np.maximum(prior - np.vecdot(between, weights).real, fit.noise)
    if (noisy := patches.live[wanted]).any():
        weights[:, :, noisy], variance[..., noisy] = _denoising(fit, wanted[patches.live])

    # The fit at the live traces gives the variance its units, and says how far the model is out.
    level = np.vecdot(patches.slices, fit.whiten(patches.slices)).real[..., None] / len(known)
    left_out = np.moveaxis(fit.whiten(residual) / diagonal(fit.precision).real, 0, -1)
    return Prediction(
        slices=trend + TracePrediction(weights) @ residual,
        error=narrowing * np.sum(variance * np.maximum(level, 0), axis=0),
        misfit=fft.irfft(left_out, dictionary.length) ** 2,
    )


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


def focus(
    fit: Fit, patches: Patches, waves: np.ndarray, dictionary: Dictionary, rounds: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Plane waves that are short in time, what they leave, and how far that narrows the error.

    Where two dips alias onto each other, one frequency alone cannot part them, and the error
    rings through the whole patch. Each round kriges what is still unexplained, and then mutes
    every wave where it is weaker than its mean over time.
    """
    beams = np.ascontiguousarray(waves.conj().mT)
    amplitudes, residual = np.zeros(fit.powers.shape, np.complex64), patches.slices
    for _ in range(rounds):
        amplitudes += fit.powers * (fit.whiten(residual) @ beams)
        in_time = fft.irfft(amplitudes, dictionary.length, axis=0)
        energy = ndimage.uniform_filter1d(in_time**2, int(dictionary.period) | 1, 0, mode="wrap")
        muting = 1 / (1 + (energy / (energy.mean(axis=0) + 1e-20)) ** 2)
        amplitudes = fft.rfft(in_time * (1 - muting), axis=0)[: dictionary.bins]
        misfit = fft.irfft(patches.slices - amplitudes @ waves, dictionary.length, axis=0)
        residual = fft.rfft(misfit * patches.recorded, axis=0)[: dictionary.bins]
    muted = np.sum(energy * muting, axis=(0, 2)) / (np.sum(energy, axis=(0, 2)) + 1e-20)
    return amplitudes, residual, np.clip(muted[:, None] / _MUTED_IF_LASTING, 0.1, 1) ** 2
