"""A large constant or drift under the traces, as unsigned samples and raw radar have."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from gatherbench.analysis import constants


def slow_trend(data: np.ndarray, mask: np.ndarray) -> np.ndarray | None:
    """A low polynomial in time for every trace; None unless most have much energy in it.

    It is zero where a live trace is. A missing trace gets the mean of the nearest live ones'.
    """
    samples, live = data.shape[-1], np.argwhere(mask)
    if samples < constants.FEWEST_TREND_SAMPLES or not len(live):
        return None
    some = data[tuple(live[:: len(live) // constants.TRACES_FOR_TREND + 1].T)].astype(float)
    some /= np.abs(some).max() or 1
    # Medians, which a wavelet does not move.
    levels = [np.median(part, axis=1) for part in np.array_split(some, 3, axis=1)]
    large = np.mean(np.square(levels), axis=0) > constants.LARGE_TREND * np.mean(some**2, axis=1)
    # On only some traces it is swell, which must not be put back.
    if large.mean() <= 0.5:
        return None
    basis = np.polynomial.legendre.legvander(np.linspace(-1, 1, samples), constants.TREND_DEGREE)
    heard = data[mask] != 0
    normal = (heard @ (basis[:, :, None] * basis[:, None]).reshape(samples, -1)).reshape(
        len(heard), basis.shape[1], -1
    )
    terms = np.zeros((*mask.shape, basis.shape[1]))
    terms[mask] = np.linalg.solve(
        normal + 1e-9 * np.eye(basis.shape[1]), (data[mask] @ basis)[..., None]
    )[..., 0]
    nearest = ndimage.distance_transform_edt(~mask, return_distances=False, return_indices=True)
    terms[~mask] = ndimage.uniform_filter(terms[tuple(nearest)], 3, axes=range(mask.ndim))[~mask]
    trend = (terms @ basis.T).astype(data.dtype)
    trend[mask] *= heard
    return trend


def shared_trend(trend: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """The part of a `slow_trend` that neighbouring traces have in common, which denoising keeps.

    Such a part is the recorder's zero level or a slow signal. What differs from trace to trace is
    noise. If most of the trend differs, the little that is common is so by chance, and is zero.
    """
    live = np.argwhere(mask)
    traces = trend[mask]
    count = min(constants.TREND_NEIGHBOURS, len(live))
    _, nearest = KDTree(live).query(np.argwhere(np.ones_like(mask)), range(1, count + 1))
    shared = np.array([np.median(traces[rows], axis=0) for rows in nearest]).reshape(trend.shape)
    # A mute stays zero.
    shared[trend == 0] = 0
    common = np.sum(np.square(shared[mask], dtype=float))
    differing = np.sum(np.square(traces - shared[mask], dtype=float))
    return shared if common > differing else np.zeros_like(trend)


def without_trend(data: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """The gather less its `slow_trend`, on the live traces."""
    trend = slow_trend(data, mask)
    if trend is None:
        return data
    return np.where(mask[..., None], data - trend, data)
