"""Headers for new traces, interpolated from those of the recorded traces around them."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from scipy.spatial import KDTree

from gatherbench.data.binning import Grid
from gatherbench.data.geometry import AXES, FILE_ORDER, offset_vector
from gatherbench.data.headers import COORDINATES, ELEVATIONS, TIMES, Headers
from gatherbench.survey.geometry.coordinates import map_positions, source_and_receiver
from gatherbench.survey.geometry.strays import sound_values
from gatherbench.survey.geometry.survey_geometry import SurveyGeometry

# These go on changing beyond the last recorded trace. The others keep their last value there.
_COUNTERS = ("tracl", "tracr", "shot", "channel", "ep", "cdp", "cdpt", "inline", "crossline", "sp")
_TRENDING = (*COORDINATES, "offset", *_COUNTERS)
_LEVEL = (*ELEVATIONS, *(name for name in TIMES if name != "delrt"))


class Neighbours:
    """Carries values from known positions to wanted ones, exactly where they vary linearly."""

    def __init__(self, known: np.ndarray, wanted: np.ndarray) -> None:
        centre = known.mean(axis=0)
        self.known, self.wanted = known - centre, wanted - centre
        if known.shape[1] == 1:
            order = np.argsort(known[:, 0], kind="stable")
            above = np.searchsorted(known[order, 0], wanted[:, 0])
            self.rows = order[np.clip(np.column_stack([above - 1, above]), 0, len(known) - 1)]
            distances = np.abs(known[self.rows, 0] - wanted)
        else:
            ranks = list(range(1, min(len(known), 2 * known.shape[1]) + 1))
            distances, self.rows = KDTree(self.known).query(self.wanted, ranks)
        weights = 1 / np.maximum(distances, 1e-9)
        self.weights = weights / weights.sum(axis=1, keepdims=True)
        self.nearest = self.rows[np.arange(len(wanted)), distances.round(6).argmin(axis=1)]

    def level(self, values: np.ndarray) -> np.ndarray:
        """A mean of the nearest values, weighted by inverse distance."""
        return (values[self.rows] * self.weights).sum(axis=1)

    def trending(self, values: np.ndarray) -> np.ndarray:
        """The same about a fitted plane, so that a trend carries on beyond the known traces."""
        slopes = np.linalg.lstsq(self.known, values - values.mean(), rcond=1e-9)[0]
        return self.wanted @ slopes + self.level(values - self.known @ slopes)


def interpolated_headers(
    recorded: Headers, known: np.ndarray, wanted: np.ndarray, geometry: SurveyGeometry
) -> Headers:
    """Headers for the wanted positions: the nearest recorded one, with its geometry interpolated.

    Positions are traces × axes.
    """
    places, targets = _flat(known, geometry), _flat(wanted, geometry)
    neighbours, values = Neighbours(places, targets), {}
    for name in (*_TRENDING, *_LEVEL):
        if np.ptp(recorded[name]) or (name in COORDINATES[:4] and recorded[name].any()):
            given = recorded.scaled(name)
            # A static or a mute time of zero is a value, and not a blank.
            sound = sound_values(given, places) if name not in TIMES else np.ones(len(given), bool)
            own = neighbours if sound.all() else Neighbours(places[sound], targets)
            values[name] = (own.trending if name in _TRENDING else own.level)(given[sound]).round(6)
    if "offset" in geometry.axes and (np.ptp(recorded["offset"]) or "azimuth" not in geometry.axes):
        sign = np.where(recorded["offset"][neighbours.nearest] < 0, -1, 1)
        signed = sign if "azimuth" in geometry.axes else 1
        values["offset"] = signed * wanted[:, geometry.axes.index("offset")]
    _reconcile(values, recorded, neighbours.nearest, offset_leads="offset" in geometry.axes)
    for name, column in zip(geometry.axes, wanted.T, strict=True):
        if name not in (*AXES, FILE_ORDER):
            values[name] = column
    headers = recorded.take(neighbours.nearest)
    headers.mark_interpolated()
    headers.set_scaled(values)
    if len(geometry.axes) > 2 and np.ptp(map_positions(recorded, "sx", "sy"), axis=0).any():
        shot = KDTree(map_positions(recorded, "sx", "sy")).query(
            map_positions(headers, "sx", "sy")
        )[1]
        for name in {"shot", "ep"} - set(geometry.axes):
            headers[name] = recorded[name][shot]
    return headers


def _flat(positions: np.ndarray, geometry: SurveyGeometry) -> np.ndarray:
    """Positions in steps, on axes along which map coordinates change linearly."""
    flat = positions / geometry.steps
    if {"offset", "azimuth"} <= set(geometry.axes):
        polar = [geometry.axes.index("offset"), geometry.axes.index("azimuth")]
        flat[:, polar] = offset_vector(*positions[:, polar].T) / geometry.steps[polar[0]]
    return flat


def _reconcile(
    values: dict[str, np.ndarray], recorded: Headers, nearest: np.ndarray, offset_leads: bool
) -> None:
    """Where recorded offsets are the distance from source to receiver, make the new ones so."""
    source, receiver = source_and_receiver(recorded)
    if "offset" not in values or _agree(receiver - source, recorded["offset"]).mean() < 0.9:
        return
    names = COORDINATES[:4]
    new = np.column_stack([values.get(n, recorded.scaled(n)[nearest]) for n in names])
    vector = new[:, 2:] - new[:, :2]
    if not offset_leads:
        signed = recorded["offset"].min() < 0
        values["offset"] = np.hypot(*vector.T) * np.where(signed & (values["offset"] < 0), -1, 1)
        return
    # Between traces of unlike azimuth the vector comes out short: turn to the nearest one's.
    template = (receiver - source)[nearest]
    stretch = np.abs(values["offset"]) / np.maximum(np.hypot(*template.T), 1e-9)
    change = (template * stretch[:, None] - vector) * ~_agree(vector, values["offset"])[:, None]
    moves = [bool(np.ptp(end, axis=0).any()) for end in (source, receiver)]
    share = moves[0] / (sum(moves) or 1)
    new += np.hstack([-share * change, (1 - share) * change])
    values.update(zip(names, new.T, strict=True))


def _agree(vectors: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    return np.abs(np.hypot(*vectors.T) - np.abs(offsets)) <= 2 + 0.01 * np.abs(offsets)


def renumber(
    headers: Headers,
    positions: np.ndarray,
    grid: Grid,
    geometry: SurveyGeometry,
    counters: Sequence[bool],
) -> list[str]:
    """Stretch each counter whose nodes fall between whole numbers, and name those."""
    stretched = []
    for number, axis in enumerate(grid.axes):
        stretch = Fraction(axis.step).limit_denominator(1000).denominator
        counts = counters[number] and float(geometry.steps[number]).is_integer()
        if counts and stretch > 1 and axis.name != FILE_ORDER:
            origin = geometry.origins[number]
            headers[axis.name] = origin + (positions[:, number] - origin) * stretch
            stretched.append(axis.name)
    return stretched
