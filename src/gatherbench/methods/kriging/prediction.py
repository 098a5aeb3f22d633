"""Kriging within one window: from its live patches to the wanted ones, and their errors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gatherbench.methods.kriging import constants
from gatherbench.methods.kriging.focusing import few_and_clean, fit_exactly, focus
from gatherbench.methods.kriging.likelihood import fit_covariance
from gatherbench.methods.kriging.moveouts import Moveouts, PassSettings
from gatherbench.operators.blocks import diagonal
from gatherbench.operators.covariance import LagTable, PlaneWaveCovariance, SmoothTable


@dataclass(frozen=True)
class Patches:
    """Some patches of one window, in the frequency domain."""

    slices: np.ndarray
    """Spectra of the live traces: (frequency, patch, trace)."""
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
    tables = _smooth_tables(patches, missing, moveouts)
    denoising = bool(recorded.any()) and not settings.checks
    amplitude = np.sqrt(patches.power)
    share = constants.DENOISING_SMOOTH if denoising else 1
    share = share if settings.steered else constants.STRAIGHT_SMOOTH
    fit = fit_covariance(patches.slices, amplitude, known, moveouts, tables[0], share, denoising)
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
        lags = LagTable(moveouts.waves, patches.terms[missing], known)
        cross = PlaneWaveCovariance(lags, fit.powers, smooth=tables[1].sum(fit.smooth))
        slices[..., ~recorded] += cross @ whitened
        explained = np.vecdot(cross.matrices, cross.matrices @ inverse).real
        # A missing trace might have been one of the noisier ones.
        noise = fit.noise * np.minimum(fit.trace_noise, constants.LIKELY_NOISE).mean()
        variance[..., ~recorded] = factor * (noise + np.maximum(fit.signal - explained, 0))
    if recorded.any():
        own, rows = diagonal(inverse).real, wanted[live]
        excess = fit.noise * (fit.trace_noise - 1)
        noise = _noise_level(inverse, patches.power) + excess if denoising else 1 / own
        slices[..., recorded] += (residual - noise * whitened)[..., rows]
        left = np.maximum(1 - noise * own, 0.01) if denoising else 1
        variance[..., recorded] = (noise * left)[..., rows]
    return slices, np.sum(variance * patches.power, axis=0)


def _smooth_tables(
    patches: Patches, missing: np.ndarray, moveouts: Moveouts
) -> tuple[SmoothTable, SmoothTable]:
    """Those between the live traces, and from the missing ones to the live."""
    shape = np.array(patches.live.shape)
    lengths = np.outer(constants.SMOOTH_LENGTHS, np.ones(len(shape)))
    if np.sum(shape > 1) > 1:
        along_lines = np.where(np.eye(len(shape))[shape > 1], *constants.ALONG_LINE)
        lengths = np.vstack([lengths, along_lines])
    cycles = np.multiply.outer(np.arange(moveouts.bins) / moveouts.length, patches.starts)
    level, positions = np.exp(2j * np.pi * cycles).astype("c8"), patches.terms[..., : len(shape)]
    live, holes = ((positions[each], level[:, :, each]) for each in (patches.live, missing))
    return SmoothTable(lengths, live, live), SmoothTable(lengths, holes, live)


def _noise_level(inverse: np.ndarray, power: np.ndarray) -> np.ndarray:
    """tr C⁻¹ / tr C⁻², the level of C's smallest eigenvalues, but less beside strong events.

    An even spread of dips looks just like noise, so the fitted σ² is only a lower bound. Noise
    does not grow with the signal, so what rises above the usual level in a clean patch is kept.
    """
    level = diagonal(inverse).real.sum(axis=-1) / np.sum(np.abs(inverse) ** 2, (-2, -1))
    level = level[..., None] * power
    usual = constants.USUAL_NOISE * np.median(level, axis=1, keepdims=True)
    noisy = np.minimum(level.sum(axis=0) / power.sum(axis=0) / constants.NOISY_PATCH, 1) ** 2
    return np.clip(usual, noisy * level, level) / power
