"""Least-squares fits of frequency slices by a weighted part of the f-k plane."""

import numpy as np
from scipy import ndimage

from gatherbench.operators.blocks import BlockMatrices
from gatherbench.operators.fourier import SpatialFourier, WavenumberFilter, filter_matrices
from gatherbench.solvers.dual import DualCGLS, SmallDualCGLS

_FEW_TRACES = 26
"""On a line with no more live traces, a matrix for each frequency is quicker than FFTs."""


def minimum_weighted_norm(
    slices: np.ndarray,
    mask: np.ndarray,
    fourier: SpatialFourier,
    allowed: np.ndarray,
    *,
    passes: int,
    iterations: int,
    damping: float,
    noise: float = 0.0,
) -> np.ndarray:
    """Least squares, reweighted at each pass by the smoothed spectrum of the last result.

    ``allowed`` is true on the part of the f-k plane that may hold signal. ``noise`` is the RMS of
    white noise to leave out.
    """
    space = tuple(range(1, slices.ndim))
    estimate = slices
    for _ in range(passes):
        power = np.abs(fourier.matvec(estimate.ravel()).reshape(fourier.dimsd)) ** 2
        power = np.maximum(ndimage.uniform_filter(power, 3, mode="wrap", axes=space), 0) * allowed
        peak = power.max(axis=space, keepdims=True)
        peak[peak == 0] = 1
        # The periodogram holds the noise too, so it takes twice Wiener's damping to be rid of it.
        total = damping + np.minimum(2 * noise / np.sqrt(peak * mask.mean()), 1e3)
        estimate = fit_on_support(slices, mask, fourier, np.sqrt(power / peak), iterations, total)
    return estimate


def within_dips(limits: np.ndarray, frequencies: np.ndarray, fourier: SpatialFourier) -> np.ndarray:
    """True where every axis's wavenumber is within a bin of its range of dips."""
    inside = np.ones(fourier.dimsd, bool)
    column = frequencies.reshape(-1, *[1] * len(limits))
    for dips, k, traces in zip(limits, fourier.wavenumbers, fourier.dims[1:], strict=True):
        offset = k + np.mean(dips) * column
        inside &= np.abs(offset - np.round(offset)) <= np.ptp(dips) / 2 * column + 1 / traces
    return inside


def fit_on_support(
    slices: np.ndarray,
    mask: np.ndarray,
    fourier: SpatialFourier,
    support: np.ndarray,
    iterations: int,
    damping: float | np.ndarray,
    one_system: bool = False,
) -> np.ndarray:
    """Minimise ‖d − T Fᴴ W D‖² + μ² ‖D‖² for an f-k weight W, and return Fᴴ W D.

    μ is ``damping`` times the norm of one column of T Fᴴ. With ``one_system`` all frequencies
    share their conjugate-gradient step lengths.
    """
    # W enters the normal equations only as its square.
    column_norm = np.sqrt(mask.sum() / support[0].size)
    if mask.ndim == 1 and mask.sum() <= _FEW_TRACES and not one_system:
        to_all = filter_matrices(support**2, mask, slices.dtype)
        solver = SmallDualCGLS(BlockMatrices(to_all.compress(mask, axis=1)))
        dual = solver.solve(slices[:, mask], iterations, damping=damping * column_norm)
        return (to_all @ dual[..., None])[..., 0]
    covariance = WavenumberFilter(fourier, support**2, mask)
    live = (slices * mask).reshape(1 if one_system else len(slices), -1)
    dual = DualCGLS(covariance).solve(live, iterations, damping=damping * column_norm)
    return covariance.filtered(dual.ravel()).reshape(slices.shape)
