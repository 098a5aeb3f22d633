"""The outline of a survey on a grid of two axes."""

import numpy as np
from scipy import ndimage

_BAY = 4
"""An empty square of this many nodes a side that opens on the edge is outside the survey."""
_CHANCE = 1e-6
"""An empty corner is outside only if traces lost at random would leave it less often than this."""


def inside_outline(live: np.ndarray, factors: tuple[int, ...]) -> np.ndarray:
    """True inside the outline of the live nodes, on the grid made finer by these factors.

    A node is inside if live ones lie on both sides of it along either axis. Whole empty lines are
    missing lines, and so is what lies beyond the last live one.
    """
    rows, columns = (np.flatnonzero(live.any(axis=axis)) for axis in (1, 0))
    occupied = live[np.ix_(rows, columns)]
    enclosed = _between(_between(occupied))
    bays = ndimage.binary_opening(~occupied, np.ones((_BAY, _BAY)))
    lost = max(1 - occupied.sum() / max(np.sum(enclosed & ~bays), 1), 0.02)
    if lost ** (_BAY**2) * occupied.size > _CHANCE:
        bays[:] = False
    labels, count = ndimage.label(~enclosed | bays)
    unlikely = np.bincount(labels.ravel()) * np.log(lost) < np.log(_CHANCE)
    on_edge = np.isin(np.arange(count + 1), [*labels[[0, -1]].flat, *labels[:, [0, -1]].flat])
    inside = ~((unlikely & on_edge)[labels] & (labels > 0))
    for axis, (lines, factor) in enumerate(zip((rows, columns), factors, strict=True)):
        nodes = np.arange(factor * (live.shape[axis] - 1) + 1) / factor
        place = np.interp(nodes, lines, np.arange(len(lines)))
        before, after = (inside.take(way(place).astype(int), axis) for way in (np.floor, np.ceil))
        inside = before & after
    return inside


def _between(known: np.ndarray) -> np.ndarray:
    """True on nodes with known ones on both sides along some axis, and on the known themselves."""
    found = np.zeros_like(known)
    for axis in (0, 1):
        before = np.logical_or.accumulate(known, axis)
        found |= before & np.flip(np.logical_or.accumulate(np.flip(known, axis), axis), axis)
    return found
