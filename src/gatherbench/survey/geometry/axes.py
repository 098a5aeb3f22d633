"""Picks the axes of a file's gathers from their headers."""

from collections.abc import Sequence

import numpy as np

from gatherbench.data.binning import bin_traces, fit_grid
from gatherbench.data.geometry import FILE_ORDER, find_rotation
from gatherbench.data.headers import Headers
from gatherbench.data.interval import find_step, line_step
from gatherbench.survey.geometry.coordinates import (
    coordinates,
    counter_occupancy,
    counts_in_steps,
    distinct_share,
    source_and_receiver,
)
from gatherbench.survey.geometry.gathers import is_cube
from gatherbench.survey.geometry.offsets import (
    coordinate_unit,
    coordinates_are_finer,
    trace_positions,
)
from gatherbench.survey.geometry.own_output import layout_traces
from gatherbench.survey.geometry.spread import are_shots
from gatherbench.survey.geometry.strays import offsets_agree

_LINE_COUNTERS = ("crossline", "inline", "cdp", "channel", "shot")
_LARGEST_DISTORTION = 0.1
"""In steps: how much a source off the line may stretch the offsets, for them to be the axis."""


def rotation_for(gathers: Sequence[Headers], axes: Sequence[str]) -> float:
    """The direction of the x axis in degrees, for axes that the user named."""
    if not any(name.endswith(("_x", "_y")) for name in axes) and "azimuth" not in axes:
        return 0.0
    source, receiver = source_and_receiver(gathers[0])
    stations = receiver if np.ptp(receiver, axis=0).any() else source
    direction = _line_direction(stations)
    return find_rotation(stations) if direction is None else direction


def _line_direction(stations: np.ndarray) -> float | None:
    """The direction in degrees, from −90 to 90, of points on one straight line; else None."""
    centred = stations - stations.mean(axis=0)
    spreads, directions = np.linalg.eigh(centred.T @ centred)
    across = np.ptp(centred @ directions[:, 0])
    along = np.ptp(centred @ directions[:, 1])
    if not spreads[1] or across > max(1.5, 1.5 * along / len(np.unique(stations, axis=0))):
        return None
    x, y = directions[:, 1]
    return float(round(90 - (90 - np.degrees(np.arctan2(y, x))) % 180, 6))


def direction_for_offsets(gathers: Sequence[Headers]) -> float | None:
    """The direction of a straight line of receivers, if the shots' offsets do not follow it.

    They do not where the source is off the line, or where a split spread's offsets have no sign.
    """
    source, receiver = source_and_receiver(gathers[0])
    agree = np.concatenate([offsets_agree(gather) | (gather["offset"] == 0) for gather in gathers])
    if not are_shots(gathers) or agree.mean() < 0.9:
        return None
    direction = _line_direction(receiver - source)
    if direction is None:
        return None
    vectors = [coordinates(gather, ("offset_x", "offset_y"), direction) for gather in gathers]
    step, regular = line_step([vector[:, 0] for vector in vectors])
    if not regular or any(np.ptp(vector[:, 1]) > step for vector in vectors):
        return None
    tolerance = max(_LARGEST_DISTORTION * step, coordinate_unit(gathers))
    for gather, (along, across) in zip(gathers, (vector.T for vector in vectors), strict=True):
        stretch = np.hypot(along, across) - np.abs(along)
        if stretch.max() > tolerance or _is_folded(along, gather["offset"]):
            return direction
    return None


def _is_folded(along: np.ndarray, offsets: np.ndarray) -> bool:
    """Whether offsets without a sign put the two sides of a split spread onto each other."""
    if not along.min() < 0 < along.max() or offsets.min() < 0 < offsets.max():
        return False
    # Offsets that only rise, or only fall, have one side whatever the coordinates say.
    moves = np.diff(offsets[np.argsort(along)])
    return not ((moves > 0).all() or (moves < 0).all())


def find_axes(gathers: Sequence[Headers]) -> tuple[tuple[str, ...], float]:
    """The axes and their rotation: the first reading of the headers that tells traces apart."""
    gathers = [each.take(layout_traces(each)) for each in gathers]
    gather = gathers[0]
    source, receiver = source_and_receiver(gather)
    offsets = gather["offset"]
    cube = ("inline", "crossline") if is_cube(gather) else ()
    if cube and not np.ptp(offsets):
        return cube, 0.0
    if depth := _depth_axis(gather):
        return (depth,), 0.0
    direction = _line_direction(receiver - source)
    in_line = np.diff(offsets[np.argsort(gather["channel"], kind="stable")])
    if direction is None and not ((in_line > 0).all() or (in_line < 0).all()):
        stacked = not np.ptp(receiver - source, axis=0).any()
        patch = ("midpoint_x", "midpoint_y") if stacked else ("offset_x", "offset_y")
        if (rotation := _patch_rotation(gathers, patch)) is not None:
            return patch, rotation
        for axes in (cube, (*cube, "offset")):
            positions = coordinates(gather, axes or ("offset",))
            if cube and distinct_share(positions) > 0.9 and counter_occupancy(positions) > 0.1:
                return axes, 0.0

    if (straight := direction_for_offsets(gathers)) is not None:
        return ("offset_x",), straight
    measure = coordinates_are_finer(gathers)

    def lines(name: str, rotation: float = 0.0) -> list[np.ndarray]:
        return [trace_positions(each, [name], rotation, measure)[:, 0] for each in gathers]

    def separates(name: str, rotation: float = 0.0) -> bool:
        line = lines(name, rotation)[0]
        return len(line) > 1 and distinct_share(line) > 0.75

    if direction is not None and separates("offset_x", direction):
        along = lines("offset_x", direction)
        steadier = line_step(along)[1] and not line_step(lines("offset"))[1]
        # Coordinates that contradict the offsets are not trusted for being evenly spaced.
        steadier = steadier and offsets_agree(gather).mean() > 0.8
        if _is_folded(along[0], offsets) or steadier or not separates("offset"):
            return ("offset_x",), direction
    # In one shot, offsets that rise and fall with the channel belong to several arms or cables.
    turns = np.count_nonzero(np.diff(np.sign(in_line[in_line != 0])))
    one_shot = not np.ptp(gather["shot"]) and not np.ptp(source, axis=0).any()
    arms = one_shot and separates("channel") and 0 < turns < len(offsets) / 8
    if separates("offset") and not arms:
        return ("offset",), 0.0
    for name in ("channel",) if arms else _LINE_COUNTERS:
        line = lines(name)[0]
        if separates(name) and counts_in_steps(line) and counter_occupancy(line[:, None]) > 0.1:
            return (name,), 0.0
    direction = _line_direction((source + receiver) / 2)
    if direction is not None and separates("midpoint_x", direction):
        return ("midpoint_x",), direction
    if np.ptp(offsets) and distinct_share(offsets) > 0.45:
        return ("offset",), 0.0
    numbered = separates("tracl") and counter_occupancy(lines("tracl")[0][:, None]) > 0.25
    return ("tracl",) if numbered else (FILE_ORDER,), 0.0


def _depth_axis(gather: Headers) -> str | None:
    """The elevation or depth along which the traces of a well lie, further than they move."""
    ends = source_and_receiver(gather)
    reach = max(np.ptp(gather["offset"]), *(np.hypot(*np.ptp(end, axis=0)) for end in ends))
    for name in ("gelev", "sdepth", "selev"):
        depths = gather.scaled(name)
        moves = np.sign(np.diff(depths))
        in_order = moves.any() and abs(moves.sum()) > 0.9 * np.count_nonzero(moves)
        # With no coordinates a line's topography would pass too, but its steps are uneven.
        gaps = np.diff(np.unique(depths))
        even = gaps.size and np.mean(np.isclose(gaps, np.median(gaps), 0.1)) > 0.7
        is_well = in_order and (even or np.any(ends[1]) or gather["offset"].any())
        if np.ptp(depths) > reach and is_well and len(np.unique(depths)) > gather.traces / 5:
            return name
    return None


def is_stacked_patch(headers: Headers) -> bool:
    """Whether stacked traces cover a regular patch of the map."""
    source, receiver = source_and_receiver(headers)
    stacked = not np.ptp(receiver - source, axis=0).any() and not np.ptp(headers["offset"])
    flat = stacked and _line_direction(source) is None
    return flat and _patch_rotation([headers], ("midpoint_x", "midpoint_y")) is not None


def _patch_rotation(gathers: Sequence[Headers], axes: tuple[str, str]) -> float | None:
    """The rotation at which every gather covers a regular patch, as 3D shots do; else None."""
    points = coordinates(gathers[0], axes)
    if not np.ptp(points, axis=0).all():
        return None
    rotation = find_rotation(points)
    steps = [find_step(column) for column in coordinates(gathers[0], axes, rotation).T]
    if None in steps:
        return None

    def is_patch(gather: Headers) -> bool:
        positions = coordinates(gather, axes, rotation)
        grid = fit_grid(positions, axes, steps)
        if grid.size > 8 * len(positions):
            return False
        bins = bin_traces(grid, positions)
        # A crooked line crosses rows too, but has only one trace in each column.
        columns = max(bins.mask.any(axis).sum() for axis in (0, 1))
        filled = bins.mask.sum() > max(0.85 * len(positions), 1.25 * columns)
        return bool(filled and bins.shift.std(axis=0).max() < 0.2)

    return rotation if np.mean([is_patch(gather) for gather in gathers]) > 0.8 else None
