"""Kriging within one window: from its live patches to the wanted ones, and their errors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gatherbench.methods.kriging import constants
from gatherbench.methods.kriging.focusing import few_and_clean, fit_exactly, focus
from gatherbench.methods.kriging.likelihood import fit_covariance
from gatherbench.methods.kriging.moveouts import Moveouts, PassSettings
from gatherbench.operators.blocks import PackedMatrices
from gatherbench.operators.covariance import LagTable, PlaneWaveCovariance


@dataclass(frozen=True)
class Patches:
    """Some patches of one window, in the frequency domain."""

    slices: np.ndarray
    """Spectra of the live traces: (frequency, patch, trace)."""
    floor: np.ndarray
    """The power of each patch's weakest frequencies, where noise shows alone: (patch, 1)."""
    terms: np.ndarray
    """The moveout terms of every trace of the window."""
    live: np.ndarray
    recorded: np.ndarray
    """Which samples of the live traces are known: (time, patch, trace)."""
    starts: np.ndarray
    """The sample at which each patch starts on every trace of the window."""

    @cached_property
    def power(self) -> np.ndarray:
        """The mean power of each slice, with a floor that keeps it above zero."""
        power = np.mean(np.abs(self.slices) ** 2, axis=-1, keepdims=True)
        return power + constants.WEAKEST_SLICE * power.max(axis=0) + 1e-12


def krige_patches(
    patches: Patches, wanted: np.ndarray, moveouts: Moveouts, settings: PassSettings
) -> tuple[np.ndarray, np.ndarray]:
    """The wanted traces' slices c C⁻¹ y, and each one's error energy as (patch, trace).

    A wanted trace that is live is denoised instead, to y − σ² W C⁻¹ y, or in a check is predicted
    from the other live ones. In a pass that is not steered, plane waves are fitted first, and
    only what they leave is kriged.
    """
    live, missing = patches.live, wanted & ~patches.live
    known, recorded = patches.terms[live], live[wanted]
    lengths, level = _smooth_lengths(live.shape), moveouts.level_phases(patches.starts[:, live])
    denoising = bool(recorded.any()) and not settings.checks
    amplitude = np.sqrt(patches.power)
    share = constants.DENOISING_SMOOTH if denoising else 1
    share = share if settings.steered else constants.STRAIGHT_SMOOTH
    fit = fit_covariance(
        patches.slices, amplitude, patches.floor, known, moveouts, lengths, level, share, denoising
    )
    slices = np.zeros((*amplitude.shape[:2], len(recorded)), np.complex64)
    residual, factor, variance = patches.slices, np.ones(1, np.float32), slices.real.copy()
    if not settings.steered:
        waves = focus(fit, patches.slices, moveouts, known)
        if few_and_clean(waves, patches.slices, patches.recorded):
            waves = fit_exactly(waves, patches.slices, patches.recorded, known)
        slices += waves.amplitudes @ waves.moveouts.waves(patches.terms[wanted])
        residual, factor = waves.residual, waves.variance_factor

    whitened, inverse = fit.solver.solve(residual), fit.solver.inverse
    if missing.any():
        lags = LagTable(moveouts.waves, lengths, patches.terms[missing], known)
        phases = moveouts.level_phases(patches.starts[:, missing]), level
        cross = PlaneWaveCovariance(lags, fit.powers, fit.smooth, phases)
        slices[..., ~recorded] += cross @ whitened
        explained = inverse.quadratic_forms(cross)
        # A missing trace might have been one of the noisier ones.
        noise = fit.noise * np.minimum(fit.trace_noise, constants.LIKELY_NOISE).mean()
        variance[..., ~recorded] = factor * (noise + np.maximum(fit.signal - explained, 0))
    if recorded.any():
        own, rows = inverse.diagonal(), wanted[live]
        excess = fit.noise * (fit.trace_noise - 1)
        noise = _noise_level(inverse, patches.power) + excess if denoising else 1 / own
        slices[..., recorded] += (residual - noise * whitened)[..., rows]
        left = np.maximum(1 - noise * own, 0.01) if denoising else 1
        variance[..., recorded] = (noise * left)[..., rows]
    return slices, np.sum(variance * patches.power, axis=0)


def _smooth_lengths(window: tuple[int, ...]) -> np.ndarray:
    """The correlation lengths of the smooth terms, as (term, axis)."""
    long = np.array(window) > 1
    lengths = np.outer(constants.SMOOTH_LENGTHS, np.ones(len(window)))
    along_lines = np.where(np.eye(len(window))[long], *constants.ALONG_LINE)
    return np.vstack([lengths, along_lines]) if long.sum() > 1 else lengths


def _noise_level(inverse: PackedMatrices, power: np.ndarray) -> np.ndarray:
    """tr C⁻¹ / tr C⁻², the level of C's smallest eigenvalues, but less beside strong events.

    An even spread of dips looks just like noise, so the fitted σ² is only a lower bound. Noise
    does not grow with the signal, so what rises above the usual level in a clean patch is kept.
    """
    flat = inverse.matrices.reshape(*inverse.batch, -1)
    level = inverse.diagonal().sum(axis=-1) / np.vecdot(flat, flat).real
    level = level[..., None] * power
    usual = constants.USUAL_NOISE * np.median(level, axis=1, keepdims=True)
    noisy = np.minimum(level.sum(axis=0) / power.sum(axis=0) / constants.NOISY_PATCH, 1) ** 2
    return np.clip(usual, noisy * level, level) / power
