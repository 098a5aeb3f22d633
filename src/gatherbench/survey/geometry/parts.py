"""The components or the cables of a gather, where no header field names them."""

import numpy as np

from gatherbench.data.headers import Headers
from gatherbench.data.stations import count_before
from gatherbench.survey.geometry.coordinates import (
    coordinates,
    distinct_share,
    lacks_geometry,
    map_positions,
)

_PLACE = ("offset", "sx", "sy", "gx", "gy", "gelev", "cdp", "inline", "crossline")
_JUMP = 3
"""A move of this many usual steps, sideways or back, starts another cable."""


def stations(headers: Headers) -> np.ndarray:
    """A number for each trace, which those with the same source and receiver share."""
    return np.unique(coordinates(headers, _PLACE), axis=0, return_inverse=True)[1].ravel()


def components(headers: Headers) -> np.ndarray:
    """Each trace's place among those of its station, from 0."""
    station = stations(headers)
    rank = np.where(lacks_geometry(headers), 0, count_before(station))
    sizes = np.bincount(station)
    count = int(np.median(sizes))
    if (whole := sizes[station] == count).all():
        return rank
    # Where a trace is absent, go by a field that numbers the components or counts through them.
    columns = (headers[name] for name in ("channel", "cdpt", "tracl", "tracr", "trid", *headers))
    for numbers in (each for column in columns for each in (column, column % count)):
        values, first = np.unique(numbers[whole], return_index=True)
        if len(values) == count and np.isin(numbers[~whole], values).all():
            found = rank[whole][first][np.searchsorted(values, numbers)]
            if (found == rank)[whole].all() and distinct_share(station, found) == 1:
                return found
    return rank


def cables(headers: Headers) -> np.ndarray:
    """Each trace's cable, from 0. One starts where the channels restart or the receivers jump."""
    channels, number = headers["channel"], np.zeros(headers.traces, int)
    if headers.traces < 3:
        return number
    recorded = ~headers.interpolated
    # Interpolated traces repeat their neighbours' channels, and are written cable by cable.
    filled = not recorded.all()
    if np.ptp(channels) and recorded.any() and count_before(channels[recorded]).mean() > 0.3:
        moves = np.diff(channels)
        direction = np.sign(np.median(moves[moves != 0] if filled else moves))
        restarts = np.append(0, moves * direction < 0)
        return np.cumsum(restarts) if direction else count_before(channels)
    order = np.arange(headers.traces) if filled else np.argsort(channels, kind="stable")
    receivers = map_positions(headers, "gx", "gy")[order]
    known = receivers.any(axis=1)
    if known.sum() > 2 and np.ptp(receivers[known], axis=0).any():
        moves = np.diff(receivers[known], axis=0)
        lengths = np.hypot(*moves.T)
        # Against the move before it, so that a cable may bend.
        turned = np.vecdot(moves[1:], moves[:-1]) < 0.5 * lengths[1:] * lengths[:-1]
        usual = np.median(lengths[lengths > 0])
        jumps = np.append([0, 0], turned & (lengths[1:] > _JUMP * usual))
        number[order] = np.cumsum(jumps)[np.maximum(np.cumsum(known) - 1, 0)]
    return number


PARTS = {"component": components, "cable": cables}
"""The names that ``--gather-by`` takes for them."""
