"""Bins a gather with one space axis on a grid, whether its traces are evenly spaced or not."""

from typing import NamedTuple

import numpy as np

from gatherbench.data.binning import Axis, Grid, fit_axis, nearest_node
from gatherbench.data.interval import LARGEST_SKID, lattice
from gatherbench.errors import InputError
from gatherbench.survey.geometry.spread import channel_hops
from gatherbench.survey.geometry.survey_geometry import SurveyGeometry
from gatherbench.survey.request import Gridding, per_axis

_MOST_NODES_PER_TRACE = 50
_MOST_NODES_PER_TRACE_ON_REQUEST = 2000
_LEAST_EVEN_SHARE = 0.8
"""The share of a shot's receiver intervals that must be alike, for its coordinates to be used."""


class BinAssignment(NamedTuple):
    """A grid, the node of each recorded trace, and the traces that are wanted on it."""

    grid: Grid
    node: np.ndarray
    """The node of each trace in the file, or -1."""
    centred: np.ndarray
    """Whether each lies just where a trace is wanted."""
    wanted_node: np.ndarray
    wanted_position: np.ndarray


def on_node(shift: np.ndarray, step: np.ndarray | float) -> np.ndarray:
    """Whether a shift, in steps, is no more than comes of rounding headers to whole numbers."""
    return np.abs(shift) <= np.clip(0.75 / np.asarray(step), 0.01, 0.1)


def require_enough_traces(nodes: float, traces: int, gridding: Gridding, shape: str) -> None:
    """Refuse a grid that is nearly all holes, which a wrong header or unit tends to cause."""
    asked = gridding.names_nodes or max(gridding.factor) > 1
    if (
        nodes
        > traces * (_MOST_NODES_PER_TRACE_ON_REQUEST if asked else _MOST_NODES_PER_TRACE) + 200
    ):
        raise InputError(
            f"{traces} traces would be spread over {shape} nodes. Look for a stray header with "
            "`gatherbench info`, and set the range with --grid, or give other --axes, a coarser "
            "--spacing or a smaller --factor."
        )


def bin_line(
    positions: np.ndarray,
    live: np.ndarray,
    channels: np.ndarray,
    receivers: np.ndarray,
    has_header: np.ndarray,
    geometry: SurveyGeometry,
    gridding: Gridding,
) -> BinAssignment:
    """Bin traces along a line, and put new ones in its gaps and at its missing ends."""
    step = geometry.steps[0]
    stations, station = _stations(positions, 0.05 * step if geometry.regular else 1e-4 * step)
    (factor,) = per_axis("factor", gridding.factor, geometry.axes)
    if gridding.names_nodes or gridding.regularize:
        axis = _named_axis(stations, geometry, gridding).upsampled(factor)
        require_enough_traces(axis.count, len(positions), gridding, str(axis.count))
        steps = axis.steps_from_start(stations)
        nearest = nearest_node(steps)
        inside = (nearest >= 0) & (nearest < axis.count)
        if not inside.any():
            raise InputError(
                f"No trace lies inside --grid: {axis.name} spans "
                f"{stations[0]:g} to {stations[-1]:g}."
            )
        centred = inside & on_node(steps - nearest, axis.step)
        # Traces beside the grid still inform it. One far away is a stray, and is only copied.
        used = np.abs(nearest - axis.count / 2) <= 1.5 * axis.count
        new = np.delete(axis.nodes, nearest[centred if gridding.regularize else inside])
    else:
        hops = np.maximum(1, np.rint(np.diff(stations) / step))
        if not geometry.regular:
            counted = geometry.shots and len(stations) == len(positions)
            if geometry.filled_before:
                # The uneven gaps are those that an earlier run chose to leave.
                hops = np.ones_like(hops)
            elif counted and (by_channel := channel_hops(positions, channels)) is not None:
                hops = by_channel
            elif factor > 1 or not live.all():
                # There is no telling what is absent, so go by what the user or the file says.
                hops = np.ones_like(hops)
        if geometry.shots and geometry.axes == ("offset",) and len(stations) == len(positions):
            hops = _close_gap_at_source(hops, stations, receivers[np.argsort(positions)])
        parts = factor * hops
        require_enough_traces(parts.sum(), len(positions), gridding, f"{parts.sum():.0f}")
        counts = np.concatenate([[0], np.cumsum(parts)]).astype(np.int64)
        new = np.interp(np.delete(np.arange(counts[-1] + 1), counts), counts, stations)
        if geometry.spread:
            below, above = geometry.spread.lacking(
                positions[has_header], channels[has_header], receivers[has_header], step
            )
            pace = step / factor
            ends = positions[has_header].min(), positions[has_header].max()
            lower = ends[0] - pace * np.arange(1, factor * below + 1)
            upper = ends[1] + pace * np.arange(1, factor * above + 1)
            outside = [
                lower[lower < stations[0] - pace / 2],
                upper[upper > stations[-1] + pace / 2],
            ]
            new = np.concatenate([new, *outside])
        centred = used = np.ones(len(stations), bool)
    traces = np.concatenate([stations, new])
    order = np.argsort(traces, kind="stable")
    order = order[np.append(used, np.ones(len(new), bool))[order]]
    axis, rising = _solving_axis(geometry.axes[0], traces[order], step)
    node = np.full(len(traces), -1)
    node[order] = rising
    return BinAssignment(
        Grid((axis,)), node[station], centred[station], node[len(stations) :], new[:, None]
    )


def _close_gap_at_source(
    hops: np.ndarray, offsets: np.ndarray, receivers: np.ndarray
) -> np.ndarray:
    """The intervals between rising offsets, with those across the source counted on the map.

    Beside a source that is off the line, the offsets jump though no receiver is absent.
    """
    at_source = offsets[:-1] * offsets[1:] < 0
    if not at_source.any() or at_source.all():
        return hops
    distances = np.hypot(*np.diff(receivers, axis=0).T)
    intervals = (distances / hops)[~at_source]
    usual = np.median(intervals)
    evenly_spaced = np.mean(np.abs(intervals - usual) < LARGEST_SKID * usual) > _LEAST_EVEN_SHARE
    if not evenly_spaced:
        return hops
    return np.where(at_source, np.clip(np.rint(distances / usual), 1, hops), hops)


def _stations(positions: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """The rising positions at which traces lie, and each trace's among them."""
    distinct, which = np.unique(positions, return_inverse=True)
    apart = np.diff(distinct, prepend=-np.inf) > tolerance
    return distinct[apart], (np.cumsum(apart) - 1)[which]


def _named_axis(stations: np.ndarray, geometry: SurveyGeometry, gridding: Gridding) -> Axis:
    (span,) = per_axis("grid", gridding.grid, geometry.axes)
    (spacing,) = per_axis("spacing", gridding.spacing, geometry.axes)
    if span:
        return Axis.spanning(geometry.axes[0], *span)
    return fit_axis(geometry.axes[0], stations, spacing or geometry.steps[0])


def _solving_axis(name: str, traces: np.ndarray, step: float) -> tuple[Axis, np.ndarray]:
    """An even axis with a node near each rising trace, for methods to work on, and those nodes."""
    gaps = np.diff(traces)
    if fit := lattice(traces, float(np.median(gaps)) if gaps.size else step):
        nodes, start, step = fit
    else:
        step = max(float(np.quantile(gaps, 0.25)), np.ptp(traces) / (3 * len(traces)))
        start, order = float(traces[0]), np.arange(len(traces))
        # Traces that would share a node push each other aside, half of the way in each direction.
        slack = np.rint((traces - start) / step).astype(np.int64) - order
        pushed = np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]
        nodes = pushed // 2 + order
        start, nodes = start + step * nodes[0], nodes - nodes[0]
    # Rounded, so that the noise of the fit does not make equal gathers differ.
    return Axis(name, round(start, 6), float(f"{step:.9g}"), int(nodes[-1]) + 1), nodes
