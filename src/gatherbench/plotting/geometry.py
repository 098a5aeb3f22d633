"""A file's geometry as it was understood: positions, gathers, fold, and the state of each trace."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gatherbench.plotting import panels
from gatherbench.plotting.gain import display_gain

STATES = {
    "live": ("0.6", "."),
    "dead": ("#D55E00", "x"),
    "absent": ("#0072B2", "+"),
    "bad": ("#CC79A7", "D"),
    "outside": ("#E69F00", "s"),
}
_STATION_STYLES = {
    "receivers": ("v", "#0072B2"),
    "sources": ("*", "#009E73"),
    "midpoints": (".", "0.3"),
}
_MARKED_SIZE = 9
"""Of a dead or missing station, which must stand out among thousands."""
_CLOSE: dict[str, Any] = {"handletextpad": 0, "borderaxespad": 0, "columnspacing": 0.4}


class Stations(NamedTuple):
    """The map positions, as points × (x, y), of the sources, the receivers or the midpoints."""

    live: np.ndarray
    dead: np.ndarray
    """Those whose traces were recorded, and are all dead."""
    missing: np.ndarray
    """Those that have no record."""
    is_sample: bool = False
    """There are more than these."""

    @property
    def states(self) -> dict[str, np.ndarray]:
        return {"live": self.live, "dead": self.dead, "missing": self.missing}


@dataclass(frozen=True)
class GeometryPicture:
    """What is drawn. One gather is shown in full, and some or all of the others as points."""

    title: str
    stations: dict[str, Stations]
    names: tuple[str, str]
    points: dict[str, np.ndarray]
    """For each of `STATES`, the traces as points × 2, on the axes of those names."""
    fold: np.ndarray
    """Of the gather: along its only axis, or over its first two."""
    nodes: list[np.ndarray]
    axes: tuple[str, ...]
    section: np.ndarray
    """The gather along its last axis."""
    dt: float | None
    start_time: float
    label: str


def geometry_figure(picture: GeometryPicture) -> Figure:
    """A map, the state of each trace, and one gather's fold and section."""
    figure, axes = panels.page(2, 2, (5, 3.9))
    (on_map, states), (fold, section) = axes
    _map(on_map, picture.stations)
    _states(states, picture)
    _fold(fold, picture)
    gain = _section(section, picture)
    for ax in (states, fold):
        ax.ticklabel_format(style="plain", useOffset=False)
        ax.locator_params(nbins=5, integer=True, min_n_ticks=1)
    which = f" of {picture.label}" if picture.label else ""
    titles = [
        "Positions" if picture.stations else "The headers give no positions",
        "Traces",
        f"Fold{which}",
        f"Section{which}, with an {gain}" if gain else f"Section{which}",
    ]
    panels.title_panels(axes.flat, titles)
    panels.stamp(figure, picture.title)
    return figure


def _map(ax: Axes, kinds: dict[str, Stations]) -> None:
    """The stations. On a line with no y, each kind gets a row so that none hides another."""
    if not kinds:
        ax.set_axis_off()
        return
    everywhere = np.vstack([points for kind in kinds.values() for points in kind.states.values()])
    in_rows = not np.ptp(everywhere[:, 1])
    for row, (name, stations) in enumerate(kinds.items()):
        marker, colour = _STATION_STYLES[name]
        size = _size(sum(map(len, stations.states.values())))
        if marker == "*":
            size *= 1.5  # A star looks smaller than a triangle of its size.
        styles: dict[str, dict[str, Any]] = {
            "live": {"color": colour, "markersize": size},
            "dead": {"color": STATES["dead"][0], "markersize": _MARKED_SIZE, "zorder": 3},
            "missing": {"color": "k", "markersize": _MARKED_SIZE, "zorder": 3, "mfc": "w"},
        }
        for state, points in stations.states.items():
            if len(points):
                y = np.full(len(points), row) if in_rows else points[:, 1]
                label = _station_label(name, state, len(points), stations.is_sample)
                ax.plot(points[:, 0], y, marker, label=label, mew=0.6, **styles[state])
    ax.ticklabel_format(style="plain", useOffset=False)
    ax.locator_params(nbins=5)
    ax.set_xlabel("x")
    if in_rows:
        ax.set_yticks(range(len(kinds)), map(_label, kinds))
        ax.set_ylim(-1, len(kinds))
    else:
        ax.set_ylabel("y")
        ax.set_aspect("equal", "datalim")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, **_CLOSE)


def _station_label(kind: str, state: str, count: int, is_sample: bool) -> str:
    if is_sample:
        return f"some {state} {kind}"
    return f"{count} {state} {kind.removesuffix('s') if count == 1 else kind}"


def _states(ax: Axes, picture: GeometryPicture) -> None:
    size = _size(sum(map(len, picture.points.values())))
    for name, (colour, marker) in STATES.items():
        if len(points := picture.points[name]):
            own = size if name == "live" else max(size, _size(4 * len(points)))
            ax.plot(*points.T, marker, color=colour, markersize=own, label=f"{len(points)} {name}")
    ax.set(xlabel=_label(picture.names[0]), ylabel=_label(picture.names[1]))
    if ax.lines:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, **_CLOSE)


def _section(ax: Axes, picture: GeometryPicture) -> str:
    """Draw the section, and give the name of the gain that it needed, if any."""
    gain, nodes = display_gain(picture.section, picture.dt or 1), picture.nodes[-1]
    place = {"start_time": picture.start_time, "start": nodes[0], "label": _label(picture.axes[-1])}
    step = np.ptp(nodes) / max(len(nodes) - 1, 1) or 1
    shown = picture.section * gain.factors
    clip = panels.clip_of(shown, percentile=99)
    panels.section_panels([ax], [shown], picture.dt or 1, step, clip, **place)
    ax.ticklabel_format(style="plain", useOffset=False, axis="x")
    ax.locator_params(nbins=5, min_n_ticks=1)
    if picture.dt:
        return gain.name
    ax.set_ylabel("Sample")
    return gain.name.replace(" s", " samples")


def _fold(ax: Axes, picture: GeometryPicture) -> None:
    if picture.fold.ndim == 1:
        ax.step(picture.nodes[0], picture.fold, where="mid")
        ax.set(
            xlabel=_label(picture.axes[0]), ylabel="Live traces", ylim=(0, picture.fold.max() + 1)
        )
        return
    style = {"shading": "nearest", "cmap": "viridis", "vmin": 0, "rasterized": True}
    mesh = ax.pcolormesh(picture.nodes[1], picture.nodes[0], picture.fold, **style)  # type: ignore[arg-type]
    ax.set(xlabel=_label(picture.axes[1]), ylabel=_label(picture.axes[0]))
    ax.figure.colorbar(mesh, ax=ax, label="Live traces", ticks=MaxNLocator(integer=True))


def _label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _size(points: int) -> float:
    return float(np.clip(150 / np.sqrt(points + 1), 0.8, 5))
