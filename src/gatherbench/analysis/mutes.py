"""Mutes, read from the zeros in the live traces, since the times in headers go stale."""

from functools import reduce

import numpy as np
from scipy import ndimage, spatial

from gatherbench.data.stations import TracePositions

_SURVEY_NEIGHBOURS = 6
"""A missing trace of a survey takes its mutes from this many live ones."""
_SHORTEST_INNER_MUTE = 10
"""In samples. Shorter runs of zeros come by chance in integer data."""
_MOST_INNER_SILENCE = 0.2
"""With more zeros than this between the top and tail mutes, they are not taken for mutes: the
events are few, and a dipping one passes where both its neighbours are silent."""


def muted_samples(
    data: np.ndarray, mask: np.ndarray, stations: TracePositions | None = None
) -> np.ndarray:
    """True where a live trace is muted, and where a missing one would have been.

    A live trace's top and tail mutes are its leading and trailing zeros, and its inner mutes
    are its long runs of zeros. A missing trace gets top and tail mutes from `interpolate_mute`,
    and the inner mutes that all its nearest live traces share. In a survey whose ``stations`` are
    known, those are the nearest in midpoint and offset, and it gets the shortest of their mutes.

    Returns
    -------
    numpy.ndarray
        Boolean, and broadcasts to the shape of ``data``.
    """
    silent = (data == 0)[mask]
    if not silent.any():
        return np.zeros((), bool)
    samples = data.shape[-1]
    nearest = _nearest_live(mask) if stations is None else _nearest_in_survey(mask, stations)

    def on_every_trace(lengths: np.ndarray) -> np.ndarray:
        if stations is None:
            return interpolate_mute(lengths, mask, nearest)
        found = np.zeros(mask.shape, int)
        found[mask], found[~mask] = lengths, lengths[nearest].min(axis=1)
        return found

    top, tail = silent.argmin(axis=1), silent[:, ::-1].argmin(axis=1)
    time = np.arange(samples)
    muted = time < on_every_trace(top)[..., None]
    muted |= time >= samples - on_every_trace(tail)[..., None]
    at_ends = top.sum() + tail.sum()
    if 0 < silent.sum() - at_ends < _MOST_INNER_SILENCE * (silent.size - at_ends):
        inner = ndimage.binary_opening(silent, np.ones((1, _SHORTEST_INNER_MUTE)))
        muted[mask] |= inner
        muted[~mask] |= reduce(np.logical_and, (inner[rows] for rows in nearest.T))
    return muted


def interpolate_mute(lengths: np.ndarray, mask: np.ndarray, nearest: np.ndarray) -> np.ndarray:
    """The length of a mute on every trace, in samples, from its lengths on the live ones.

    It is the shortest that any line through the trace gives. With several space axes, where a
    line's live traces may lie far off, it is no longer than on any of the ``nearest`` either.
    """
    known, found = np.zeros(mask.shape), np.full(mask.shape, np.inf)
    known[mask] = lengths
    if mask.ndim > 1:
        found[~mask] = lengths[nearest].min(axis=1)
    for axis in range(mask.ndim):
        along = _along_last_axis(known.swapaxes(axis, -1), mask.swapaxes(axis, -1))
        found = np.minimum(found, along.swapaxes(axis, -1))
    return np.where(mask, known, np.floor(found + 1e-6))


def _along_last_axis(lengths: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """Straight lines between the live traces of each line; infinite on a line that has none.

    Where the mute shortens towards a hole from every side that has live traces, the hole may
    hold the source. There each side's trend is carried on, so as not to cut the first arrivals.
    """
    x = np.arange(mask.shape[-1])
    left, at_left, left_trend = _from_the_left(lengths, mask)
    mirrored = _from_the_left(lengths[..., ::-1], mask[..., ::-1])
    right, at_right, right_trend = (part[..., ::-1] for part in mirrored)
    right = x[-1] - right
    between = at_left + (at_right - at_left) * (x - left) / np.maximum(right - left, 1)
    level = np.fmax(at_left, at_right)
    straight = np.where(np.isnan(between), level, between)
    opening = ~(left_trend >= at_left) & ~(right_trend >= at_right)
    found = np.where(opening, np.fmin(straight, np.fmax(left_trend, right_trend)), straight)
    return np.nan_to_num(found, nan=np.inf)


def _from_the_left(lengths: np.ndarray, mask: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each trace: the last live one, its mute, and the trend of the last two carried on.

    The mute and the trend are NaN before the first live trace.
    """
    x = np.arange(mask.shape[-1])
    last = np.maximum.accumulate(np.where(mask, x, -1), axis=-1)
    before = np.take_along_axis(last, np.maximum(last - 1, 0), -1)
    before = np.where(before < 0, last, before)
    at_last, at_before = (np.take_along_axis(lengths, trace, -1) for trace in (last, before))
    at_last = np.where(last < 0, np.nan, at_last)
    slope = (at_last - at_before) / np.maximum(last - before, 1)
    return last, at_last, at_last + slope * (x - last)


def _nearest_in_survey(mask: np.ndarray, stations: TracePositions) -> np.ndarray:
    """For each missing trace of a survey, the nearest live ones as rows of ``data[mask]``."""
    places, live = stations.places(reciprocity=True), mask.ravel()
    ranks = np.arange(1, min(live.sum(), _SURVEY_NEIGHBOURS) + 1)
    return spatial.KDTree(places[live]).query(places[~live], ranks)[1]


def _nearest_live(mask: np.ndarray) -> np.ndarray:
    """For each missing trace, the nearest live ones as rows of ``data[mask]``: two to an axis."""
    live, missing = np.argwhere(mask), np.argwhere(~mask)
    if mask.ndim == 1:
        after = np.searchsorted(live[:, 0], missing)
        return np.clip(after + np.array([-1, 0]), 0, len(live) - 1)
    return spatial.KDTree(live).query(missing, range(1, min(len(live), 2 * mask.ndim) + 1))[1]
