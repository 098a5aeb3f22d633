"""From source and receiver positions to the coordinates that a grid is laid in, and back.

``x`` and ``y`` are map coordinates turned by ``rotation``: the angle in degrees, anticlockwise,
from map east to the grid's x (inline) axis. The offset vector runs from source to receiver, and
``azimuth`` is its direction in degrees clockwise from the grid's y axis, from 0 up to 360.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gatherbench.data.headers import find_field
from gatherbench.errors import InputError, suggest

SYSTEMS = {
    "shot-receiver": ("source_x", "source_y", "receiver_x", "receiver_y"),
    "midpoint-offset-azimuth": ("midpoint_x", "midpoint_y", "offset", "azimuth"),
    "shot-offset": ("source_x", "source_y", "offset_x", "offset_y"),
    "midpoint-offset": ("midpoint_x", "midpoint_y", "offset_x", "offset_y"),
}
AXES = tuple(dict.fromkeys(name for names in SYSTEMS.values() for name in names))
FILE_ORDER = "order"
"""The axis that counts a gather's traces as they come."""
_PAIRS = {"source": ("sx", "sy"), "receiver": ("gx", "gy")}
# Each pair of coordinates as a sum of the source's and the receiver's.
_WEIGHTS = {"source": (1, 0), "receiver": (0, 1), "midpoint": (0.5, 0.5), "offset": (-1, 1)}


def axis_names(axes: str | Sequence[str]) -> tuple[str, ...]:
    """The axes of a named system, or these axes once checked."""
    if isinstance(axes, str):
        if axes not in SYSTEMS:
            raise InputError(f"There is no coordinate system {axes!r}. {suggest(axes, SYSTEMS)}")
        return SYSTEMS[axes]
    for name in axes:
        if name not in AXES:
            raise InputError(f"There is no coordinate {name!r}. {suggest(name, AXES)}")
    return tuple(axes)


def checked_names(names: Sequence[str]) -> tuple[str, ...]:
    """The user's axes or gather keys, with each name that stands for several spelled out."""
    spelled = [n for name in names for n in (SYSTEMS | _PAIRS).get(name.lower(), [name.lower()])]
    for name in spelled:
        if name not in (*AXES, FILE_ORDER):
            try:
                find_field(name)
            except InputError as error:
                raise InputError(
                    f"{error} Or a coordinate: {', '.join(AXES)}. Or a set of four: "
                    f"{', '.join(SYSTEMS)}."
                ) from None
    if len(set(spelled)) < len(spelled):
        raise InputError(f"{', '.join(spelled)} names one field twice.")
    return tuple(spelled)


def rotate(points: ArrayLike, degrees: float) -> np.ndarray:
    """Points of shape ``(..., 2)`` turned anticlockwise about the origin."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.asarray(points, float) @ np.array([[cosine, sine], [-sine, cosine]])


def to_coordinates(
    source: ArrayLike, receiver: ArrayLike, axes: str | Sequence[str], rotation: float = 0.0
) -> np.ndarray:
    """Each trace's position on the axes, from map positions of shape ``(..., 2)``."""
    source, receiver = np.broadcast_arrays(rotate(source, -rotation), rotate(receiver, -rotation))

    def column(name: str) -> np.ndarray:
        pair, _, component = name.partition("_")
        if component:
            (a, b), index = _WEIGHTS[pair], "xy".index(component)
            return a * source[..., index] + b * receiver[..., index]
        x, y = np.moveaxis(receiver - source, -1, 0)
        return np.hypot(x, y) if name == "offset" else np.degrees(np.arctan2(x, y)).round(9) % 360

    return np.stack([column(name) for name in axis_names(axes)], axis=-1)


def offset_vector(offset: np.ndarray, azimuth: np.ndarray) -> np.ndarray:
    """The (x, y) vector of this length and azimuth, in degrees clockwise from the y axis."""
    angle = np.radians(azimuth)
    return np.stack([offset * np.sin(angle), offset * np.cos(angle)], axis=-1)


def to_source_receiver(
    coordinates: ArrayLike, axes: str | Sequence[str], rotation: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """The inverse of `to_coordinates`, for four axes that fix both ends of a trace."""
    names = axis_names(axes)
    columns = dict(zip(names, np.moveaxis(np.asarray(coordinates, float), -1, 0), strict=True))
    pairs = {
        pair: np.stack([columns[f"{pair}_x"], columns[f"{pair}_y"]], axis=-1)
        for pair in _WEIGHTS
        if {f"{pair}_x", f"{pair}_y"} <= set(names)
    }
    if {"offset", "azimuth"} <= set(names):
        pairs["offset"] = offset_vector(columns["offset"], columns["azimuth"])
    if len(pairs) != 2:
        raise InputError(
            f"The axes {', '.join(names)} do not fix the source and the receiver. "
            f"These systems do: {', '.join(SYSTEMS)}."
        )
    unmix = np.linalg.inv([_WEIGHTS[pair] for pair in pairs])
    source, receiver = np.tensordot(unmix, np.stack(list(pairs.values())), axes=1)
    return rotate(source, rotation), rotate(receiver, rotation)


def find_rotation(stations: ArrayLike) -> float:
    """The direction of the lines that these map positions lie on, from −45 up to 45 degrees."""
    from scipy.spatial import KDTree

    points = np.unique(np.asarray(stations, float).reshape(-1, 2), axis=0)
    if len(points) < 2:
        return 0.0
    points -= points.mean(axis=0)
    tree, probes = KDTree(points), points[:: 1 + len(points) // 5000]
    steps = points[tree.query(probes, k=2)[1][:, 1]] - probes
    # Raised to the fourth power, directions a right angle apart agree.
    turn = np.angle(np.exp(4j * np.arctan2(steps[:, 1], steps[:, 0])).sum()) / 4
    along = np.exp(2j * (np.arctan2(steps[:, 1], steps[:, 0]) - turn)).real.sum() >= 0
    direction = np.degrees(turn) + (0 if along else 90)
    # Neighbours give the direction roughly. Ever longer hops along a line sharpen it.
    hop, extent = np.median(np.hypot(*steps.T)), np.ptp(points, axis=0).max()
    spacing = hop
    while (hop := 2 * hop) < extent / 1.5:
        miss, found = tree.query(probes + rotate([hop, 0], direction))
        hops = rotate(points[found] - probes, -direction)[miss < 0.5 * spacing]
        if len(hops) >= 2:
            direction += np.degrees(np.median(np.arctan2(hops[:, 1], hops[:, 0])))
    return float(round((direction + 45) % 90 - 45, 6))


def node_positions(shape: tuple[int, ...]) -> np.ndarray:
    """Each node's position in grid steps, of shape ``shape + (axes,)``."""
    return np.moveaxis(np.indices(shape, float), 0, -1)
