"""Headers that are blank or far out of line, and must set no grid and feed no new header."""

from collections.abc import Sequence

import numpy as np

from gatherbench.data.geometry import AXES
from gatherbench.data.headers import Headers
from gatherbench.survey.geometry.coordinates import map_positions, source_and_receiver

PAIRS = (("sx", "sy"), ("gx", "gy"), ("cdpx", "cdpy"))
_MOST_STRAYS = 0.15
"""As a share of the traces. More are a part of the survey."""
_LEAST_GAP = 8
"""In usual steps, between a stray and the rest."""
_VOUCHED_REACH = 3
"""The gap, over the rest's extent, up to which a trace stays if something else bears it out."""


def outliers(values: np.ndarray, reach: float = 0.5) -> np.ndarray:
    """True for a few values beyond a gap of ``reach`` times the extent of all the others."""
    distinct, counts = np.unique(values, return_counts=True)
    below, most = np.cumsum(counts)[:-1], _MOST_STRAYS * len(values)
    gaps, core = np.diff(distinct), (below > most) & (len(values) - below > most)
    if not core.any():
        return np.zeros(len(values), bool)
    first, last = np.flatnonzero(core)[[0, -1]]
    step = np.median(gaps[core])
    # Many traces share each line of a volume, so that a lone one stands out at a smaller gap.
    lone = np.minimum(below, len(values) - below) <= np.median(counts[first : last + 2]) / 6
    low, high = first, last + 1

    def is_wide(gap: int) -> bool:
        extent = distinct[high] - distinct[low]
        return gaps[gap] > (4 * step if lone[gap] else max(_LEAST_GAP * step, reach * extent))

    while True:
        if low > 0 and not is_wide(low - 1):
            low -= 1
        elif high < len(gaps) and not is_wide(high):
            high += 1
        else:
            return (values < distinct[low]) | (values > distinct[high])


def blank_positions(points: np.ndarray) -> np.ndarray:
    """True for points at zero, where the others lie too far off for that to be a position."""
    zero = ~points.any(axis=1)
    others = np.unique(points[~zero], axis=0)
    if not zero.any() or not len(others):
        return np.zeros(len(points), bool)
    spacing = np.hypot(*np.ptp(others, axis=0)) / len(others) ** (
        1 / 2 if np.ptp(others, axis=0).all() else 1
    )
    return zero & (np.hypot(*others.T).min() > 2 * _LEAST_GAP * spacing)


def has_odd_geometry(headers: Headers) -> np.ndarray:
    """True where any field that places a trace is blank or stray, unless many are."""
    odd = [outliers(headers.scaled(name)) for name in ("offset", "cdp", "inline", "crossline")]
    for pair in PAIRS:
        points = map_positions(headers, *pair)
        odd += [blank_positions(points), *map(outliers, points.T)]
    odd.append(_unplaced_channels(headers["offset"], headers["channel"]))
    found = np.any(odd, axis=0)
    return found & (found.mean() <= 2 * _MOST_STRAYS)


def located_by(headers: Headers, axes: Sequence[str]) -> np.ndarray:
    """The points that these axes are computed from, as traces × points × (x, y)."""
    points = [map_positions(headers, *pair) for pair in PAIRS if set(pair) & set(axes)]
    if set(axes) & set(AXES) - {"offset"}:
        points += source_and_receiver(headers)
    return np.stack(points, axis=1) if points else np.zeros((headers.traces, 0, 2))


def stray_traces(
    positions: np.ndarray, points: np.ndarray, channels: np.ndarray, agree: np.ndarray, far: bool
) -> np.ndarray:
    """True for the traces of a gather whose place is blank or, if ``far``, lies far from the rest.

    ``points`` is from `located_by`, and ``agree`` from `offsets_agree`.
    """
    stray = np.zeros(len(positions), bool)
    for each in points.swapaxes(0, 1):
        stray |= blank_positions(each)
    if stray.all():
        return ~stray
    for column in positions.T if far else ():
        values = column[~stray]
        vouched = (agree[~stray] & (positions.shape[1] == 1)) | _in_a_run(values)
        stray[~stray] = np.where(vouched, outliers(values, _VOUCHED_REACH), outliers(values))
    if positions.shape[1] == 1:
        stray[~stray] = _unplaced_channels(positions[~stray, 0], channels[~stray])
    return stray


def offsets_agree(headers: Headers) -> np.ndarray:
    """True where the offset is not zero, and is the distance from the source to the receiver."""
    source, receiver = source_and_receiver(headers)
    offsets = np.abs(headers["offset"])
    return (offsets > 0) & (
        np.abs(np.hypot(*(receiver - source).T) - offsets) <= 2 + 0.01 * offsets
    )


def _in_a_run(values: np.ndarray) -> np.ndarray:
    """True for the values among three or more that follow each other at the usual spacing."""
    distinct, which = np.unique(values, return_inverse=True)
    gaps = np.diff(distinct)
    run = np.cumsum(np.append(0, gaps > 3 * np.median(gaps if gaps.size else 0)))
    return (np.bincount(run) > 2)[run][which]


def _unplaced_channels(line: np.ndarray, channels: np.ndarray) -> np.ndarray:
    """True for a few traces at zero, beyond the end of a line, whose channels do not lie there."""
    zero, nowhere = line == 0, np.zeros(len(line), bool)
    if not 0 < zero.sum() <= _MOST_STRAYS * len(line) or line.min() < 0 < line.max():
        return nowhere
    others = np.unique(np.abs(line[~zero]))
    if len(others) < 2 or others[0] < 1.5 * (step := np.median(np.diff(others))):
        return nowhere
    if not np.ptp(channels[~zero]):
        return zero & (zero.sum() > 1)
    expected = np.polyval(np.polyfit(channels[~zero], line[~zero], 1), channels)
    return zero & (np.abs(expected) > 0.75 * step)


def sound_values(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """False where a header value is blank or stray, beside its trend over places in steps."""
    sound = (values != 0) & ~outliers(values)
    if sound.all() or not sound.any():
        return np.ones(len(values), bool)
    terms = np.column_stack([places - places[sound].mean(axis=0), np.ones(len(values))])
    fit = np.linalg.lstsq(terms[sound], values[sound], rcond=1e-9)[0]
    miss = np.abs(values - terms @ fit)
    return sound | (miss <= 3 * miss[sound].max() + 2 * np.abs(fit[:-1]).sum() + 1)
