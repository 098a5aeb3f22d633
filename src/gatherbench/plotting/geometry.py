"""A file's geometry as it was understood: positions, gathers, fold, and the state of each trace."""

from dataclasses import dataclass
from typing import Any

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
_STATIONS = {"receivers": ("#0072B2", "v"), "sources": ("#D55E00", "*"), "midpoints": ("0.3", ".")}
_CLOSE: dict[str, Any] = {"handletextpad": 0, "borderaxespad": 0, "columnspacing": 0.4}


@dataclass(frozen=True)
class GeometryPicture:
    """What is drawn. One gather is shown in full, and some or all of the others as points."""

    title: str
    stations: dict[str, np.ndarray]
    """The map positions, as points × (x, y), of the sources, receivers or midpoints."""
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
    for name, points in picture.stations.items():
        colour, marker = _STATIONS[name]
        on_map.plot(*points.T, marker, color=colour, markersize=_size(len(points)), label=name)
    if picture.stations:
        on_map.set(xlabel="x", ylabel="y")
        on_map.set_aspect("equal", "datalim")
        on_map.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, **_CLOSE)
    else:
        on_map.set_axis_off()
    size = _size(sum(map(len, picture.points.values())))
    for name, (colour, marker) in STATES.items():
        if len(points := picture.points[name]):
            own = size if name == "live" else max(size, _size(4 * len(points)))
            states.plot(
                *points.T, marker, color=colour, markersize=own, label=f"{len(points)} {name}"
            )
    states.set(xlabel=_label(picture.names[0]), ylabel=_label(picture.names[1]))
    states.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, **_CLOSE)
    _fold(fold, picture)
    gain, nodes = display_gain(picture.section, picture.dt or 1), picture.nodes[-1]
    place = {"start_time": picture.start_time, "start": nodes[0], "label": _label(picture.axes[-1])}
    step = np.ptp(nodes) / max(len(nodes) - 1, 1) or 1
    shown = picture.section * gain.factors
    clip = panels.clip_of(shown, percentile=99)
    panels.section_panels([section], [shown], picture.dt or 1, step, clip, **place)
    if not picture.dt:
        section.set_ylabel("Sample")
    for ax in axes.flat:
        ax.ticklabel_format(style="plain", useOffset=False, axis="x" if ax is section else "both")
        ax.locator_params(nbins=5, integer=ax not in (section, on_map), min_n_ticks=1)
    which = f" of {picture.label}" * bool(picture.label)
    name = gain.name if picture.dt else gain.name.replace(" s", " samples")
    titles = ["Positions" if picture.stations else "The headers give no positions", "Traces"]
    panels.title_panels(
        axes.flat, [*titles, f"Fold{which}", f"Section{which}" + f", with an {name}" * bool(name)]
    )
    panels.stamp(figure, picture.title)
    return figure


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
