"""Each trace's midpoint and offset, whatever axes it was binned on."""

from dataclasses import dataclass

import numpy as np

from gatherbench.data.geometry import node_positions, offset_vector, to_source_receiver
from gatherbench.engine import Problem
from gatherbench.errors import InputError
from gatherbench.methods.kriging.prestack import constants

_OFFSETS = ("offset_x", "offset_y", "offset", "azimuth")
_LINES = ("inline", "crossline", "iline", "xline", "cdp")
_MIDPOINTS = ("midpoint_x", "midpoint_y", "cdpx", "cdpy", *_LINES)


@dataclass(frozen=True)
class TraceCoordinates:
    """Midpoints and offsets in bins, each of shape (trace, component), in the grid's order."""

    midpoint: np.ndarray
    offset: np.ndarray
    reciprocal: bool
    """Whether an offset and its reverse give the same trace."""

    @property
    def places(self) -> np.ndarray:
        """The coordinates that windows are cut in. Under reciprocity they hold all azimuths."""
        offset = self.distance[:, None] if self.reciprocal else self.offset
        return np.hstack([self.midpoint, offset / constants.OFFSET_BINS_PER_MIDPOINT])

    @property
    def distance(self) -> np.ndarray:
        """The length of each offset."""
        return np.linalg.norm(self.offset, axis=1)

    def take(self, traces: np.ndarray) -> "TraceCoordinates":
        """The coordinates of these traces."""
        return TraceCoordinates(self.midpoint[traces], self.offset[traces], self.reciprocal)

    def moveout_terms(self) -> list[tuple[np.ndarray, list[float]]]:
        """Groups of the terms that moveout is close to linear in, with each term's limit.

        They are the midpoint; h², hx² − hy² and 2 hx hy; and without reciprocity hx and hy too.
        Each is scaled to a range of about 1.
        """

        def scaled(terms: np.ndarray) -> np.ndarray:
            return (terms - terms.mean(axis=0)) / (np.ptp(terms, axis=0) + 1e-9)

        even = scaled(self.distance[:, None] ** 2)
        limits = [constants.WIDEST_MOVEOUT]
        if self.offset.shape[1] == 2:
            x, y = self.offset.T
            turning = np.column_stack([x * x - y * y, 2 * x * y])
            even = np.hstack([even, turning / (np.ptp(turning, axis=0).max() + 1e-9)])
            limits += [constants.WIDEST_ANISOTROPY] * 2
        linear = [self.midpoint] if self.reciprocal else [self.midpoint, self.offset]
        groups = [(scaled(terms), [constants.WIDEST_DIP] * terms.shape[1]) for terms in linear]
        return [*groups, (even, limits)]


def trace_coordinates(problem: Problem, reciprocity: bool) -> TraceCoordinates:
    """The midpoint and the offset of every node, or of its trace's true position.

    Of axes that are not named as offsets, the first two stand for the midpoint and the others
    for the offset. With no origin, zero offset is put at the centre. Reciprocity is used only if
    both the axes and the origin are known.
    """
    shape, dx = np.array(problem.mask.shape), np.array(problem.dx)
    steps = node_positions(problem.mask.shape) if problem.positions is None else problem.positions
    names = problem.axes or ("",) * len(shape)
    starts_at_zero = np.isin(names, ("offset", "azimuth"))
    origin = problem.origin or np.where(starts_at_zero, 0.5, (1 - shape) / 2) * dx
    values = origin + steps.reshape(-1, len(shape)) * dx
    reciprocity = reciprocity and problem.origin is not None
    is_offset, is_midpoint = np.isin(names, _OFFSETS), np.isin(names, _MIDPOINTS)
    if not is_midpoint.any() and (ends := _source_and_receiver(values, names)):
        return _from_stations(*ends, dx, is_offset, reciprocity)
    if not 1 <= np.sum(~is_offset) <= 2 or is_offset.sum() > 2:
        return _from_axis_order(steps, shape)
    offset = values[:, is_offset] / dx[is_offset & (np.array(names) != "azimuth")].min(initial=1e30)
    if {"offset", "azimuth"} <= set(names):
        length, azimuth = names.index("offset"), names.index("azimuth")
        offset = offset_vector(values[:, length] / dx[length], values[:, azimuth])
    elif "azimuth" in names:
        offset, reciprocity = (values / dx)[:, is_offset], False
    reciprocal = reciprocity and bool((is_offset | is_midpoint).all())
    return TraceCoordinates((values / dx)[:, ~is_offset], offset, reciprocal)


def _from_stations(
    source: np.ndarray,
    receiver: np.ndarray,
    dx: np.ndarray,
    is_offset: np.ndarray,
    reciprocal: bool,
) -> TraceCoordinates:
    """The coordinates on a grid of stations, whose midpoints lie half a station apart."""
    midpoint_bin = dx[~is_offset].min() / 2
    offset_bin = dx[is_offset].min() if is_offset.any() else constants.OFFSET_BIN * midpoint_bin
    midpoint = (source + receiver) / 2
    return TraceCoordinates(midpoint / midpoint_bin, (receiver - source) / offset_bin, reciprocal)


def _from_axis_order(steps: np.ndarray, shape: np.ndarray) -> TraceCoordinates:
    """The coordinates if the first two long axes are the midpoint, and the others the offset."""
    long_first = np.argsort(shape == 1, kind="stable")
    bins = (steps.reshape(-1, len(shape)) - (shape - 1) / 2)[:, long_first]
    return TraceCoordinates(bins[:, :2], bins[:, 2:], reciprocal=False)


def _source_and_receiver(
    values: np.ndarray, names: tuple[str, ...]
) -> tuple[np.ndarray, np.ndarray] | None:
    """Each trace's source and receiver positions, or None if the axes do not fix them."""
    stations = {"sx": "source_x", "sy": "source_y", "gx": "receiver_x", "gy": "receiver_y"}
    try:
        return to_source_receiver(values, [stations.get(name, name) for name in names])
    except InputError:
        return None
