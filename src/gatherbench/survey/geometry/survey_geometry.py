"""The axes of a file's gathers, and where they put each trace."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gatherbench.data.geometry import AXES, FILE_ORDER
from gatherbench.data.headers import Headers
from gatherbench.survey.geometry.coordinates import is_counter
from gatherbench.survey.geometry.offsets import (
    coordinate_unit,
    coordinates_are_finer,
    trace_positions,
)
from gatherbench.survey.geometry.rounding import unrounded
from gatherbench.survey.geometry.spread import Spread, are_shots


@dataclass(frozen=True)
class SurveyGeometry:
    """The axes that all of a file's gathers share, and how traces are spaced along them."""

    axes: tuple[str, ...]
    rotation: float
    steps: tuple[float, ...]
    """The interval of the recorded traces on each axis, or the user's where they keep to none."""
    lengths: tuple[float, ...]
    """The distance that one unit of each axis stands for."""
    origins: tuple[float, ...]
    """The lowest value seen on each axis, which renumbering leaves as it is."""
    sorting: tuple[tuple[int, int], ...]
    """The order of the output: each axis and its direction, slowest first."""
    regular: bool
    shots: bool
    """Whether each gather is one shot, so that its channel numbers count its receivers."""
    spread: Spread | None = None
    notes: tuple[str, ...] = ()
    """Where the samples overruled the headers, or left a doubt."""
    measure_offsets: bool = False
    """Whether offsets are taken from the coordinates, which give them more finely."""
    unit: float = 0.0
    """What the headers round positions along a line to."""
    filled_before: bool = False
    """Whether the file holds interpolated traces already."""
    doubts_coordinates: bool = False
    """Whether the samples showed that the positions along a line are wrong."""

    def positions(self, headers: Headers) -> np.ndarray:
        """Each trace's position, as traces × axes."""
        return trace_positions(headers, self.axes, self.rotation, self.measure_offsets)

    def unrounded(
        self, positions: np.ndarray, interpolated: np.ndarray, channels: np.ndarray
    ) -> np.ndarray:
        """One gather's positions, with the rounding of a line's headers undone where it can be."""
        if len(self.axes) > 1:
            return positions
        counted = channels if self.shots and not is_counter(self.axes[0]) else None
        return unrounded(positions[:, 0], self.unit, interpolated, counted)[:, None]

    def gather_positions(self, gather: Headers) -> np.ndarray:
        """The unrounded positions of a whole gather."""
        return self.unrounded(self.positions(gather), gather.interpolated, gather["channel"])


def unmeasured_geometry(
    gathers: Sequence[Headers], axes: tuple[str, ...], rotation: float
) -> SurveyGeometry:
    """A geometry that gives the traces' positions, from which its intervals are then found."""
    measure_offsets = "offset" in axes and coordinates_are_finer(gathers)
    if axes[0] == FILE_ORDER:
        unit = 0.0
    elif axes[0] in AXES and (axes[0] != "offset" or measure_offsets):
        unit = coordinate_unit(gathers)
    elif gathers[0][axes[0]].dtype.kind == "f":
        unit = 0.0
    else:
        unit = float(np.median(gathers[0].unit(axes[0])))
    return SurveyGeometry(
        axes,
        rotation,
        steps=(),
        lengths=(),
        origins=(),
        sorting=(),
        regular=True,
        shots=are_shots(gathers),
        measure_offsets=measure_offsets,
        unit=unit,
        filled_before=any(gather.interpolated.any() for gather in gathers),
    )
