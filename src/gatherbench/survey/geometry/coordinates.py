"""Each trace's coordinate on an axis, from its header."""

from collections.abc import Sequence

import numpy as np

from gatherbench.data.geometry import AXES, FILE_ORDER, to_coordinates
from gatherbench.data.headers import COORDINATES, ELEVATIONS, Headers, find_field

_GEOMETRY = (*COORDINATES[:4], "offset", "cdp", "inline", "crossline")


def is_counter(name: str) -> bool:
    """Whether the axis numbers traces, as inline or channel does, and is no distance."""
    lengths = {find_field(length) for length in (*COORDINATES, *ELEVATIONS, "offset")}
    return name == FILE_ORDER or (name not in AXES and find_field(name) not in lengths)


def map_positions(headers: Headers, x: str, y: str) -> np.ndarray:
    """Traces × (x, y), from two header fields with their scalars applied."""
    return np.stack([headers.scaled(x), headers.scaled(y)], axis=-1)


def source_and_receiver(headers: Headers) -> tuple[np.ndarray, np.ndarray]:
    """Source and receiver map positions. A stacked trace has both at its midpoint."""
    source, receiver = map_positions(headers, "sx", "sy"), map_positions(headers, "gx", "gy")
    if not receiver.any() and not headers["offset"].any():
        midpoint = source if source.any() else map_positions(headers, "cdpx", "cdpy")
        return midpoint, midpoint
    return source, receiver


def coordinates(headers: Headers, axes: Sequence[str], rotation: float = 0.0) -> np.ndarray:
    """Each trace's position, as traces × axes.

    ``offset`` is the header's own, but beside ``azimuth`` it is measured from the coordinates.
    """

    def column(name: str) -> np.ndarray:
        if name == FILE_ORDER:
            return np.arange(1.0, headers.traces + 1)
        if name == "trid":
            return headers.codes.astype(float)
        if name in AXES and (name != "offset" or "azimuth" in axes):
            return to_coordinates(*source_and_receiver(headers), [name], rotation)[:, 0].round(6)
        return np.nan_to_num(headers.scaled(name), posinf=0, neginf=0)

    return np.stack([column(name) for name in axes], axis=-1).reshape(headers.traces, len(axes))


def lacks_geometry(headers: Headers) -> np.ndarray:
    """True where no field says where the trace lies, as on many a padded dead trace."""
    return ~np.any([headers[name] != 0 for name in _GEOMETRY], axis=0)


def distinct_share(*columns: np.ndarray) -> float:
    """The number of distinct rows of these columns, over the number of rows."""
    rows = np.column_stack(columns)
    return len(np.unique(rows, axis=0)) / len(rows)


def counter_step(values: np.ndarray) -> float:
    """The largest step that reaches all these whole numbers."""
    return float(np.gcd.reduce(np.rint(values - values.min()).astype(np.int64)) or 1)


def counts_in_steps(values: np.ndarray) -> bool:
    """Whether neighbouring values often lie one step apart. Rounded coordinates seldom do."""
    gaps = np.diff(np.unique(values))
    return not gaps.size or bool(np.mean(gaps == counter_step(values)) >= 0.1)


def counter_occupancy(positions: np.ndarray) -> float:
    """The share of its grid that traces × counters fill: next to nothing when they are junk."""
    nodes = np.prod([np.ptp(column) / counter_step(column) + 1 for column in positions.T])
    return float(distinct_share(positions) * len(positions) / nodes)
