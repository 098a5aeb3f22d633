"""Evens out amplitudes that change from trace to trace, as they do with offset on a raw record.

The covariance gives every trace of a window the same power. Without balancing, the error that is
slight beside a loud trace is also put on a quiet one, and may be far louder than its signal.
"""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from gatherbench.methods.kriging import constants


def trace_amplitudes(data: np.ndarray, live: np.ndarray) -> np.ndarray:
    """A smooth estimate of the RMS of every trace, live or missing, to divide it by.

    It is 1 everywhere if the amplitudes vary too little to need balancing.
    """
    energy = np.vecdot(data, data).astype(float) / data.shape[-1]
    known = live & (energy > 0)
    if known.sum() < constants.BALANCE_NEIGHBOURS:
        return np.ones(live.shape, np.float32)
    levels = _without_outliers(np.log(energy[known]) / 2, known)
    levels = np.maximum(levels, levels.max() + np.log(constants.WEAKEST_TRACE))
    smooth = ndimage.gaussian_filter(
        _on_all_traces(levels, known), constants.BALANCE_WIDTH, mode="nearest"
    )
    if np.ptp(smooth) < np.log(constants.BALANCE_RANGE):
        return np.ones(live.shape, np.float32)
    return np.exp(smooth).astype(np.float32)


def _without_outliers(levels: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The known traces' log amplitudes, each kept near the median of those around it.

    A weak or noisy channel says nothing about the amplitude of a missing trace beside it.
    """
    if known.ndim == 1:
        # A running median leaves a steady decay as it is, up to the ends of the line.
        usual = ndimage.median_filter(levels, constants.BALANCE_NEIGHBOURS, mode="nearest")
    else:
        places = np.argwhere(known)
        _, nearest = KDTree(places).query(places, constants.BALANCE_NEIGHBOURS)
        usual = np.median(levels[nearest], axis=1)
    limit = np.log(constants.BALANCE_OUTLIER)
    return np.clip(levels, usual - limit, usual + limit)


def _on_all_traces(levels: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The known traces' values, interpolated along a line or copied from the nearest trace."""
    if known.ndim == 1:
        return np.interp(np.arange(len(known)), np.flatnonzero(known), levels)
    everywhere = np.zeros(known.shape)
    everywhere[known] = levels
    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    return everywhere[tuple(nearest)]
