"""Recognises a 2D line or a 3D survey of shots, and finds where shots are to be added to it."""

from dataclasses import dataclass

import numpy as np

from gatherbench.data.headers import Headers
from gatherbench.io.source import Source
from gatherbench.survey.geometry.coordinates import distinct_share, map_positions
from gatherbench.survey.geometry.gathers import GatherIndex, reliable_headers
from gatherbench.survey.geometry.parts import PARTS
from gatherbench.survey.geometry.sequence import gather_hops
from gatherbench.survey.geometry.strays import has_odd_geometry, offsets_agree
from gatherbench.survey.geometry.survey_geometry import SurveyGeometry

_SAMPLED_SHOTS = 8
"""This many shots, spread through the file, show whether the coordinates can be used."""
_PROBES = 5
"""This many traces of each shot are read for its source position."""
_OWN_RECEIVERS = 0.9
"""This share of a shot's traces must each have a receiver position of their own."""
_LEAST_CORRELATION = 0.9
"""Between the stored offsets and those that the coordinates give. Their units may differ."""
_LINE_WIDTH = 0.15
"""The stations of a 2D line spread sideways by less than this share of their spread along it."""


@dataclass(frozen=True)
class ShotLayout:
    """The shots of a survey whose headers place every source and receiver."""

    sources: np.ndarray
    """The position of each gather's source, as (gather, 2)."""
    components: np.ndarray
    """A number for each gather. Only gathers of one component or cable predict each other."""
    is_line: bool
    """True for a 2D line, and false for a 3D survey."""
    steps: np.ndarray
    """The shot intervals from each gather to the next: 1, more where shots are absent, and 0 where
    the next starts another line or their number is in doubt."""

    @property
    def count(self) -> int:
        """The number of shots, however many gathers each is split into."""
        return int(np.bincount(self.components).max())

    def added_after(self, gather: int, factor: int) -> int:
        """The number of shots to make between this gather and the next."""
        if gather >= len(self.steps):
            return 0
        return max(factor * int(self.steps[gather]) - 1, 0)


def find_shot_layout(
    source: Source, index: GatherIndex, geometry: SurveyGeometry
) -> ShotLayout | None:
    """The layout, or None unless the gathers are shots from several places, with coordinates."""
    if len(index) < 2 or not geometry.shots or geometry.doubts_coordinates:
        return None
    parts = [n for n, name in enumerate(index.names) if name == "trid" or name in PARTS]
    components = np.zeros(len(index), int)
    if parts:
        components = np.unique(index.keys[:, parts], axis=0, return_inverse=True)[1].ravel()
    sampled = np.unique(np.linspace(0, len(index) - 1, _SAMPLED_SHOTS).astype(int))
    shots = [reliable_headers(source, index.traces(gather)) for gather in sampled]
    placed = [shot for shot in shots if _coordinates_are_usable(shot)]
    if 2 * len(placed) <= len(shots):
        return None
    sources = _source_positions(source, index)
    if len(np.unique(sources, axis=0)) < 2:
        return None
    is_line = np.mean([_is_straight(shot) for shot in placed]) > 0.5
    return ShotLayout(sources, components, bool(is_line), _steps(source, index))


def placed_receivers(headers: Headers) -> np.ndarray:
    """True for the traces of one shot whose receiver coordinates can be trusted."""
    placed = ~has_odd_geometry(headers)
    agree = offsets_agree(headers)
    if agree.mean() > 0.5:
        placed &= agree | (headers["offset"] == 0)
    receivers = map_positions(headers, "gx", "gy")[placed]
    if len(receivers) > 1 and not np.ptp(receivers, axis=0).any():
        placed[:] = False
    return placed


def _coordinates_are_usable(shot: Headers) -> bool:
    """Whether the receivers have places of their own, which fit the stored offsets if any."""
    receivers = map_positions(shot, "gx", "gy")
    if shot.traces < 2 or distinct_share(receivers) < _OWN_RECEIVERS:
        return False
    distances = np.hypot(*(receivers - map_positions(shot, "sx", "sy")).T)
    offsets = np.abs(shot["offset"].astype(float))
    if offsets_agree(shot).mean() > 0.5 or not np.ptp(offsets):
        return True
    return bool(np.ptp(distances) and np.corrcoef(distances, offsets)[0, 1] > _LEAST_CORRELATION)


def _is_straight(shot: Headers) -> bool:
    """Whether the source and the receivers lie about on one line."""
    receivers = map_positions(shot, "gx", "gy")
    stations = np.vstack([receivers, map_positions(shot, "sx", "sy")[:1]])
    stations = stations - stations.mean(axis=0)
    across, along = np.ptp(stations @ np.linalg.eigh(stations.T @ stations)[1], axis=0)
    return bool(across < _LINE_WIDTH * along)


def _source_positions(source: Source, index: GatherIndex) -> np.ndarray:
    """Each gather's source, from a few of its traces, since some may have blank headers."""
    positions = np.zeros((len(index), 2))
    for gather in range(len(index)):
        traces = index.traces(gather)
        probed = traces[np.unique(np.linspace(0, len(traces) - 1, _PROBES).astype(int))]
        found = map_positions(source.headers(probed), "sx", "sy")
        if found.any():
            positions[gather] = np.median(found[found.any(axis=1)], axis=0)
    return positions


def _steps(source: Source, index: GatherIndex) -> np.ndarray:
    """The hops between gathers, where a gap counts only if the shot numbers skip with it.

    Shots are often spaced unevenly on purpose, and then nothing is absent.
    """
    hops = gather_hops(source, index)
    if not hops.any():
        return hops
    first_traces = source.batches(index.runs[index.first_run[:-1], 0])
    numbers = np.concatenate([source.headers(batch)["shot"] for batch in first_traces])
    skips = np.abs(np.diff(numbers.astype(float)))
    usual_skip = np.median(skips[hops == 1]) if (hops == 1).any() else 0
    confirmed = (hops == 1) | ((skips == hops * usual_skip) & (usual_skip > 0))
    return np.where(confirmed, hops, 0)
