"""One gather on its grid: which node each trace informs, and which traces come out."""

from dataclasses import dataclass, replace

import numpy as np

from gatherbench.data.binning import Axis, Grid, bin_traces, fit_axis
from gatherbench.errors import InputError
from gatherbench.io.source import Source
from gatherbench.survey import places as on
from gatherbench.survey.lines import Laid, lay_line, on_node, require_modest
from gatherbench.survey.request import Gridding, per_axis
from gatherbench.survey.scheme import Scheme


@dataclass(frozen=True)
class Sites:
    """Traces that go in or come out."""

    trace: np.ndarray
    """Each one's number in the input file, or -1 for a new trace."""
    node: np.ndarray
    """Its node as a flat index, or -1 for a trace that is only copied."""
    place: np.ndarray
    """Traces × axes: where it truly lies."""

    def __len__(self) -> int:
        return len(self.trace)

    def take(self, rows: np.ndarray) -> "Sites":
        return Sites(self.trace[rows], self.node[rows], self.place[rows])


@dataclass(frozen=True)
class Arrangement:
    label: str
    grid: Grid
    inputs: Sites
    """The live traces. Those off the grid still lend their headers to new ones."""
    outputs: Sites
    slots: np.ndarray
    """Where each output goes: counted from the gather's first, or if denoising from the file's."""
    shape: tuple[int, ...]
    """The shape that the gather's outputs make in an array file."""
    repeats: int = 0
    """Traces left out as exact copies, or as dead where another is live."""


@dataclass(frozen=True)
class _Census:
    places: np.ndarray
    live: np.ndarray
    auxiliary: np.ndarray
    blank: np.ndarray
    channels: np.ndarray
    digests: np.ndarray


def _census(source: Source, traces: np.ndarray, scheme: Scheme) -> _Census:
    parts = []
    for chunk in source.chunks(traces):
        read = source.read(chunk)
        headers, auxiliary = read.headers, on.is_auxiliary(read.headers)
        parts.append(
            (
                on.places_of(headers, scheme.axes, scheme.rotation),
                read.live & ~auxiliary,
                auxiliary,
                on.lacks_geometry(headers),
                headers["channel"],
                read.digests,
            )
        )
    census = _Census(*map(np.concatenate, zip(*parts, strict=True)))
    if on.FILE_ORDER in scheme.axes:
        census.places[:, scheme.axes.index(on.FILE_ORDER)] = np.cumsum(~census.auxiliary)
    return census


def arrange(
    source: Source, traces: np.ndarray, label: str, scheme: Scheme, gridding: Gridding, fill: bool
) -> Arrangement:
    census = _census(source, traces, scheme)
    live, places = census.live, census.places
    if not live.any():
        # Padding that has lost its headers belongs to some other gather, which fills its place.
        padding = fill and census.blank.all() and not census.channels.any()
        copied = Sites(traces, np.full(len(traces), -1), places).take(
            np.full(len(traces), not padding)
        )
        slots = np.arange(len(copied)) if fill else traces
        grid = Grid(tuple(Axis(name, 0, 1, 1) for name in scheme.axes))
        return Arrangement(label, grid, copied.take(slots[:0]), copied, slots, (len(copied),))
    lost, placed = _place_blank_traces(census, scheme)
    rows = np.flatnonzero(placed)
    if len(scheme.axes) == 1:
        known = live[rows] | ~census.blank[rows]
        laid = lay_line(places[rows, 0], live[rows], census.channels[rows], known, scheme, gridding)
    else:
        laid = _lay_volume(places[rows], scheme, gridding)
    grid, node = laid.grid, np.full(len(traces), -1)
    node[rows] = laid.node
    recorded = Sites(traces, node, places)
    repeated = _repeated(census)
    inputs = recorded.take(live & ~repeated)
    if not fill:
        copied = replace(recorded, node=np.where(live, node, -1))
        return Arrangement(label, grid, inputs, copied, traces, (len(traces),))
    repeated |= placed & _superseded(node, live)
    kept = placed & ~repeated
    if gridding.regularize:
        kept &= _first_on_each_node(recorded, kept, rows[laid.centred])
    recorded = replace(recorded, trace=np.where(lost, -1, traces))
    new = Sites(np.full(len(laid.wanted_node), -1), laid.wanted_node, laid.wanted_place)
    new = new.take(~np.isin(new.node, node[kept]))
    outputs = _joined(recorded.take(kept), new)
    outputs = outputs.take(_output_order(outputs, grid, _sorting(scheme, places[rows])))
    outputs = _joined(recorded.take(census.auxiliary), outputs)
    full = len(outputs) == grid.size and len(scheme.axes) > 1
    shape = tuple(grid.shape[axis] for axis, _ in scheme.sorting) if full else (len(outputs),)
    slots = np.arange(len(outputs))
    return Arrangement(label, grid, inputs, outputs, slots, shape, int(repeated.sum()))


def _place_blank_traces(census: _Census, scheme: Scheme) -> tuple[np.ndarray, np.ndarray]:
    """Which dead traces have lost their place, and which traces have one.

    On a sorted line, a trace gets its place back from its turn in the file.
    """
    places, seismic = census.places, ~census.auxiliary
    lost = seismic & ~census.live & census.blank & ~places.any(axis=1)
    if not lost.any():
        return lost, seismic
    known, turn = np.flatnonzero(seismic & ~lost), np.cumsum(seismic)
    moves = np.diff(places[known, 0])
    if len(scheme.axes) > 1 or not moves.size or not ((moves > 0).all() or (moves < 0).all()):
        return lost, seismic & ~lost
    beyond = turn[lost] - np.clip(turn[lost], turn[known[0]], turn[known[-1]])
    pace = np.median(moves / np.diff(turn[known]))
    places[lost, 0] = np.interp(turn[lost], turn[known], places[known, 0]) + pace * beyond
    # One that does belong at zero never lost anything.
    return lost & (np.abs(places[:, 0]) > 1e-6), seismic


def _repeated(census: _Census) -> np.ndarray:
    """True for a live trace with the place and the samples of an earlier one."""
    repeated = census.live.copy()
    rows = np.flatnonzero(census.live)
    identity = np.column_stack([census.places, census.digests])[rows]
    repeated[rows[np.unique(identity, axis=0, return_index=True)[1]]] = False
    return repeated


def _superseded(node: np.ndarray, live: np.ndarray) -> np.ndarray:
    """True for a dead trace whose node has a live one, or an earlier dead one."""
    first = np.zeros(len(node), bool)
    dead = np.flatnonzero(~live)
    first[dead[np.unique(node[dead], return_index=True)[1]]] = True
    return ~live & (node >= 0) & (~first | np.isin(node, node[live]))


def _first_on_each_node(recorded: Sites, kept: np.ndarray, centred: np.ndarray) -> np.ndarray:
    centred = centred[kept[centred]]
    first = np.zeros(len(recorded), bool)
    first[centred[np.unique(recorded.node[centred], return_index=True)[1]]] = True
    return first


def _joined(first: Sites, second: Sites) -> Sites:
    return Sites(
        np.concatenate([first.trace, second.trace]),
        np.concatenate([first.node, second.node]),
        np.concatenate([first.place, second.place]),
    )


def _sorting(scheme: Scheme, places: np.ndarray) -> tuple[tuple[int, int], ...]:
    """A line that is in order keeps its own direction, whatever the other gathers do."""
    moves = np.unique(np.sign(np.diff(places[:, 0])))
    in_order = len(scheme.axes) == 1 and len(places) > 7 and moves.size == 1 and moves[0]
    return ((0, int(moves[0])),) if in_order else scheme.sorting


def _output_order(outputs: Sites, grid: Grid, sorting: tuple[tuple[int, int], ...]) -> np.ndarray:
    rank = outputs.place
    if len(grid.axes) > 1:
        rank = np.floor(grid.steps_from_start(outputs.place) + 0.5 + 1e-6)
    return np.lexsort([direction * rank[:, axis] for axis, direction in reversed(sorting)])


def _lay_volume(places: np.ndarray, scheme: Scheme, gridding: Gridding) -> Laid:
    options = [
        per_axis(n, getattr(gridding, n), scheme.axes) for n in ("spacing", "grid", "factor")
    ]
    axes = []
    for name, column, step, spacing, span, factor in zip(
        scheme.axes, places.T, scheme.steps, *options, strict=True
    ):
        axis = Axis.spanning(name, *span) if span else fit_axis(name, column, spacing or step)
        axes.append(axis.upsampled(factor))
    grid = Grid(tuple(axes))
    require_modest(grid.size, len(places), gridding, " × ".join(map(str, grid.shape)))
    bins = bin_traces(grid, places)
    if not (bins.node >= 0).any():
        raise InputError("No trace lies inside --grid. `gatherbench info` shows each axis's range.")
    centred = (bins.node >= 0) & on_node(bins.shift, np.array(grid.spacing)).all(axis=1)
    nodes = grid.nodes().reshape(grid.size, -1)
    return Laid(grid, bins.node, centred, np.arange(grid.size), nodes)
