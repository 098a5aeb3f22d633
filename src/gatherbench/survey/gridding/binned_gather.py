"""One gather on its grid: which node each trace informs, and which traces come out."""

from dataclasses import dataclass, replace

import numpy as np

from gatherbench.data.binning import Axis, Grid, bin_traces, covering_axis, fit_axis, nearest_node
from gatherbench.errors import InputError
from gatherbench.io.arrays import ArrayFile
from gatherbench.io.source import Source
from gatherbench.survey.geometry.strays import blank_positions, stray_traces
from gatherbench.survey.geometry.survey_geometry import SurveyGeometry
from gatherbench.survey.gridding.facts import TraceFacts, duplicates, read_facts
from gatherbench.survey.gridding.lines import (
    BinAssignment,
    bin_line,
    on_node,
    require_enough_traces,
)
from gatherbench.survey.gridding.outline import inside_outline
from gatherbench.survey.request import Gridding, per_axis


@dataclass(frozen=True)
class TraceTable:
    """Some traces, each with its number in the file, its node and its position."""

    trace: np.ndarray
    """Each one's number in the input file, or -1 for a new trace."""
    node: np.ndarray
    """Its node as a flat index, or -1 for a trace that is only copied."""
    position: np.ndarray
    """Traces × axes: where it truly lies."""

    def __len__(self) -> int:
        return len(self.trace)

    def __add__(self, other: "TraceTable") -> "TraceTable":
        columns = zip(vars(self).values(), vars(other).values(), strict=True)
        return TraceTable(*map(np.concatenate, columns))

    def take(self, rows: np.ndarray) -> "TraceTable":
        return TraceTable(self.trace[rows], self.node[rows], self.position[rows])


@dataclass(frozen=True)
class BinnedGather:
    """A gather or a block on its grid: the traces that go in, and those that come out."""

    label: str
    grid: Grid
    inputs: TraceTable
    """The live traces. Those off the grid still lend their headers to new ones."""
    outputs: TraceTable
    slots: np.ndarray
    """Where each output goes: counted from the gather's first, or if denoising from the file's."""
    shape: tuple[int, ...]
    """The shape that the gather's outputs make in an array file."""
    repeats: int = 0
    """Traces left out as exact copies, or as dead at a live trace's source and receiver."""
    number: int | None = None
    """Its place among the file's gathers; None for a block."""
    strays: tuple[int, ...] = ()
    """The traces, by their numbers in the file, whose place is blank or far from the others'."""
    outside: int = 0
    """The nodes that are left empty, since they lie outside the survey's outline."""
    is_dead: bool = False
    """Whether it has no live trace. Its inputs are then dead, and only lend their headers."""
    new_shot: Source | None = None
    """Set if the file lacks this shot. Its traces are then numbered in this, and not the file."""


def copied_gather(
    label: str, geometry: SurveyGeometry, traces: np.ndarray, positions: np.ndarray
) -> BinnedGather:
    """A gather whose traces are only copied, and lie on no grid."""
    copied = TraceTable(traces, np.full(len(traces), -1), positions)
    slots = np.arange(len(traces))
    grid = Grid(tuple(Axis(name, 0, 1, 1) for name in geometry.axes))
    return BinnedGather(label, grid, copied.take(slots[:0]), copied, slots, (len(traces),))


def bin_gather(
    source: Source,
    traces: np.ndarray,
    label: str,
    geometry: SurveyGeometry,
    gridding: Gridding,
    fill: bool,
    astray: bool = False,
    bin_dead: bool = False,
) -> BinnedGather:
    """Bin a gather's traces on a grid, and list the traces to write. ``fill`` adds new ones.

    The traces are only copied if they are ``astray``, and belong in other gathers. So are those
    of a wholly dead gather, unless ``bin_dead`` says that other gathers will fill it.
    """
    facts = read_facts(source, traces, geometry)
    live, positions = facts.live, facts.positions
    is_dead = not live.any()
    if is_dead and bin_dead and not astray and not facts.blank.all():
        live = ~facts.auxiliary & ~facts.blank
    if astray or not live.any():
        # Padding that has lost its headers belongs to some other gather, which fills its place.
        padding = fill and not live.any() and facts.blank.all() and not facts.channels.any()
        if padding:
            return copied_gather(label, geometry, traces[:0], positions[:0])
        whole = copied_gather(label, geometry, traces, positions)
        slots = whole.slots if fill else traces
        return replace(whole, slots=slots, strays=tuple(traces[live].tolist()))
    lost, placed = _locate_blank_traces(facts, geometry)
    stray, rows = np.zeros_like(placed), np.flatnonzero(placed)
    far = not any(gridding.grid) and not isinstance(source, ArrayFile)
    stray[rows] = stray_traces(
        positions[rows], facts.points[rows], facts.channels[rows], facts.agree[rows], far
    )
    stray &= (live & ~stray).any()
    live, placed = live & ~stray, placed & ~stray
    rows, beyond = np.flatnonzero(placed), np.zeros(0, int)
    if len(geometry.axes) == 1:
        known = live[rows] | ~facts.blank[rows]
        positions[rows] = geometry.unrounded(
            positions[rows], facts.interpolated[rows], facts.channels[rows]
        )
        bins = bin_line(
            positions[rows, 0],
            live[rows],
            facts.channels[rows],
            facts.receivers[rows],
            known,
            geometry,
            gridding,
        )
    else:
        bins = _bin_volume(positions[rows], facts.interpolated[rows], geometry, gridding)
        beyond = _beyond_outline(bins, live[rows], gridding) if fill else beyond
    grid, node = bins.grid, np.full(len(traces), -1)
    node[rows] = bins.node
    recorded = TraceTable(traces, node, positions)
    repeated = duplicates(facts)
    inputs = recorded.take(live & ~repeated)
    strays = tuple(traces[stray].tolist())
    if not fill:
        copied = replace(recorded, node=np.where(live, node, -1))
        return BinnedGather(label, grid, inputs, copied, traces, (len(traces),), strays=strays)
    # Padding has no position of its own, so it is not needed where a live trace is.
    kept = placed & ~repeated & ~(lost & np.isin(node, node[live]))
    if gridding.regularize:
        kept &= _first_on_each_node(recorded, kept, rows[bins.centred], live)
    recorded = replace(recorded, trace=np.where(lost, -1, traces))
    new = TraceTable(np.full(len(bins.wanted_node), -1), bins.wanted_node, bins.wanted_position)
    new = new.take(~np.isin(new.node, [*node[kept], *beyond]))
    outputs = recorded.take(kept) + new
    outputs = replace(outputs, node=np.where(np.isin(outputs.node, beyond), -1, outputs.node))
    outputs = outputs.take(_output_order(outputs, grid, _sorting(geometry, positions[rows])))
    outputs = recorded.take(facts.auxiliary) + outputs + recorded.take(stray & ~lost)
    full = len(outputs) == grid.size and len(geometry.axes) > 1
    shape = tuple(grid.shape[axis] for axis, _ in geometry.sorting) if full else (len(outputs),)
    slots = np.arange(len(outputs))
    return BinnedGather(
        label,
        grid,
        inputs,
        outputs,
        slots,
        shape,
        int((repeated & placed).sum()),
        None,
        strays,
        len(beyond),
        is_dead,
    )


def _locate_blank_traces(
    facts: TraceFacts, geometry: SurveyGeometry
) -> tuple[np.ndarray, np.ndarray]:
    """Which dead traces have lost their position, and which traces have one.

    On a sorted line, a trace gets its position back from its order in the file.
    """
    positions, seismic = facts.positions, ~facts.auxiliary
    lost = seismic & ~facts.live & facts.blank & ~positions.any(axis=1)
    if not lost.any():
        return lost, seismic
    known, order = np.flatnonzero(seismic & ~lost), np.cumsum(seismic)
    moves = np.diff(positions[known, 0])
    if len(geometry.axes) > 1 or not moves.size or not ((moves > 0).all() or (moves < 0).all()):
        return lost, seismic & ~lost
    beyond = order[lost] - np.clip(order[lost], order[known[0]], order[known[-1]])
    pace = np.median(moves / np.diff(order[known]))
    positions[lost, 0] = np.interp(order[lost], order[known], positions[known, 0]) + pace * beyond
    # One that does belong at zero never lost anything, unless the others have coordinates.
    is_at_zero = np.abs(positions[:, 0]) <= 1e-6
    return lost & (~is_at_zero | blank_positions(facts.receivers)), seismic


def _first_on_each_node(
    recorded: TraceTable, kept: np.ndarray, centred: np.ndarray, live: np.ndarray
) -> np.ndarray:
    """True for one centred trace on each node. A dead one counts only where none is live."""
    displaced = ~live & np.isin(recorded.node, recorded.node[live])
    centred = centred[(kept & ~displaced)[centred]]
    first = np.zeros(len(recorded), bool)
    first[centred[np.unique(recorded.node[centred], return_index=True)[1]]] = True
    return first


def _sorting(geometry: SurveyGeometry, positions: np.ndarray) -> tuple[tuple[int, int], ...]:
    """A line that is in order keeps its own direction, whatever the other gathers do."""
    moves = np.unique(np.sign(np.diff(positions[:, 0])))
    in_order = len(geometry.axes) == 1 and len(positions) > 7 and moves.size == 1 and moves[0]
    return ((0, int(moves[0])),) if in_order else geometry.sorting


def _output_order(
    outputs: TraceTable, grid: Grid, sorting: tuple[tuple[int, int], ...]
) -> np.ndarray:
    rank = outputs.position
    if len(grid.axes) > 1:
        rank = nearest_node(grid.steps_from_start(outputs.position))
    return np.lexsort([direction * rank[:, axis] for axis, direction in reversed(sorting)])


def _beyond_outline(bins: BinAssignment, live: np.ndarray, gridding: Gridding) -> np.ndarray:
    """The nodes outside the outline on the map, or on the only two axes; none if wanted."""
    grid = bins.grid
    on_map = len(grid.axes) == 2 or grid.names[:2] == ("inline", "crossline")
    if (
        gridding.extrapolate
        or gridding.regularize
        or any(gridding.grid)
        or not on_map
        or "azimuth" in grid.names[:2]
    ):
        return np.zeros(0, int)
    factors = per_axis("factor", gridding.factor, grid.names)[:2]
    nodes = np.array(np.unravel_index(bins.node[live & (bins.node >= 0)], grid.shape)[:2]).T
    coarse = np.zeros((np.array(grid.shape[:2]) - 1) // factors + 1, bool)
    coarse[tuple(np.rint(nodes / factors).astype(int).T)] = True
    inside = inside_outline(coarse, factors)
    inside[tuple(nodes.T)] = True
    return np.flatnonzero(
        ~np.broadcast_to(inside.reshape(inside.shape + (1,) * (len(grid.axes) - 2)), grid.shape)
    )


def _volume_axis(name: str, values: np.ndarray, interpolated: np.ndarray, step: float) -> Axis:
    """The axis that fits the values, or that of an earlier run if its new traces show one.

    A fresh fit would shift the bins a little, and so empty some that the earlier run left full.
    """
    axis = fit_axis(name, values, step)
    if not interpolated.any():
        return axis
    steps = axis.steps_from_start(values[interpolated])
    shifts = steps - nearest_node(steps)
    usual_shift = float(np.median(shifts))
    if on_node(shifts - usual_shift, step).mean() <= 0.5:
        return axis
    return covering_axis(name, values, axis.start + usual_shift * step, step)


def _bin_volume(
    positions: np.ndarray, interpolated: np.ndarray, geometry: SurveyGeometry, gridding: Gridding
) -> BinAssignment:
    """Bin traces on two to four axes. A trace is wanted at every node."""
    options = [
        per_axis(n, getattr(gridding, n), geometry.axes) for n in ("spacing", "grid", "factor")
    ]
    axes = []
    for name, column, step, spacing, span, factor in zip(
        geometry.axes, positions.T, geometry.steps, *options, strict=True
    ):
        if span:
            axis = Axis.spanning(name, *span)
        else:
            axis = _volume_axis(name, column, interpolated, spacing or step)
        axes.append(axis.upsampled(factor))
    grid = Grid(tuple(axes))
    require_enough_traces(grid.size, len(positions), gridding, " × ".join(map(str, grid.shape)))
    bins = bin_traces(grid, positions)
    if not (bins.node >= 0).any():
        raise InputError("No trace lies inside --grid. `gatherbench info` shows each axis's range.")
    centred = (bins.node >= 0) & on_node(bins.shift, np.array(grid.spacing)).all(axis=1)
    nodes = grid.nodes().reshape(grid.size, -1)
    return BinAssignment(grid, bins.node, centred, np.arange(grid.size), nodes)
