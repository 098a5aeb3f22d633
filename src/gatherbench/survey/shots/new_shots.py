"""Headers for whole new shots: those that a line lacks, and those that ``--factor`` adds."""

import numpy as np

from gatherbench.data.headers import COORDINATES, ELEVATIONS, Headers
from gatherbench.survey.geometry.coordinates import map_positions

_SHOT_NUMBERS = ("shot", "ep")
_MOVING = (*COORDINATES, *ELEVATIONS, "cdp", "sp")
"""The fields that change steadily from one shot to the next."""


def renumber_shots(headers: Headers, first: Headers, factor: int) -> None:
    """Stretch the shot numbers from those of the file's ``first`` trace, to make room for more."""
    for name in _SHOT_NUMBERS:
        start = int(first[name][0])
        stretched = start + (headers[name].astype(int) - start) * factor
        # Zero is a blank, and not a number.
        headers[name] = np.where(headers[name] == 0, 0, stretched)


def headers_between(before: Headers, after: Headers, share: float) -> Headers:
    """The headers of a shot that lies this share of the way from one shot to the next.

    It has the traces of the shot before it. Its spread moves as far as the source does if it moves
    between the two shots, and stays if it does not.
    """
    rows, matching = _same_channels(before, after)
    values = {}
    for name in (*_MOVING, *_SHOT_NUMBERS):
        own = before.scaled(name)
        if rows.size:
            change = np.median(after.scaled(name)[matching] - own[rows])
        else:
            change = np.median(after.scaled(name)) - np.median(own)
        if change:
            values[name] = own + share * change
    headers = before.take(np.arange(before.traces))
    headers.set_scaled(values)
    if before["offset"].any():
        headers["offset"] = np.rint(_offsets_like(before, after, headers))
    headers.mark_interpolated()
    return headers


def _same_channels(before: Headers, after: Headers) -> tuple[np.ndarray, np.ndarray]:
    """The rows of each shot whose recorded channels the other has too; none without channels."""
    recorded = np.flatnonzero(~before.interpolated), np.flatnonzero(~after.interpolated)
    channels = before["channel"][recorded[0]], after["channel"][recorded[1]]
    shared, rows, matching = np.intersect1d(*channels, return_indices=True)
    if len(shared) < 2:
        return rows[:0], matching[:0]
    return recorded[0][rows], recorded[1][matching]


def _offsets_like(before: Headers, after: Headers, new: Headers) -> np.ndarray:
    """The new shot's offsets, in the unit and with the signs that the shots beside it use."""

    def vectors(headers: Headers) -> np.ndarray:
        return map_positions(headers, "gx", "gy") - map_positions(headers, "sx", "sy")

    known = np.vstack([vectors(before), vectors(after)])
    stored = np.concatenate([before["offset"], after["offset"]]).astype(float)
    unit = np.abs(stored).sum() / np.hypot(*known.T).sum()
    if abs(unit - 1) < 0.05:  # So small a difference comes from rounding.
        unit = 1.0
    distances = unit * np.hypot(*vectors(new).T)
    if stored.min() >= 0:
        return distances
    positive_direction = stored @ known
    return np.where(vectors(new) @ positive_direction < 0, -distances, distances)
