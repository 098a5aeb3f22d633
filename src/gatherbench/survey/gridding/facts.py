"""What binning needs to know of a gather's traces, and which of them are duplicates."""

from dataclasses import dataclass

import numpy as np

from gatherbench.data.geometry import FILE_ORDER
from gatherbench.data.headers import Headers
from gatherbench.io.source import Source
from gatherbench.survey.geometry.coordinates import coordinates, lacks_geometry, source_and_receiver
from gatherbench.survey.geometry.strays import located_by, offsets_agree
from gatherbench.survey.geometry.survey_geometry import SurveyGeometry


@dataclass(frozen=True)
class TraceFacts:
    """Each array has a row for each trace."""

    positions: np.ndarray
    live: np.ndarray
    auxiliary: np.ndarray
    interpolated: np.ndarray
    blank: np.ndarray
    channels: np.ndarray
    digests: np.ndarray
    points: np.ndarray
    agree: np.ndarray
    receivers: np.ndarray
    identities: np.ndarray
    """Equal for traces with the same source and receiver."""


def read_facts(source: Source, traces: np.ndarray, geometry: SurveyGeometry) -> TraceFacts:
    """The facts of these traces, read a batch at a time."""
    parts = []
    for batch in source.batches(traces):
        read = source.read(batch)
        headers = read.headers
        parts.append(
            (
                geometry.positions(headers),
                read.live,
                read.auxiliary,
                headers.interpolated,
                lacks_geometry(headers),
                headers["channel"],
                read.digests,
                located_by(headers, geometry.axes),
                offsets_agree(headers),
                source_and_receiver(headers)[1],
                _identities(headers),
            )
        )
    facts = TraceFacts(*map(np.concatenate, zip(*parts, strict=True)))
    if FILE_ORDER in geometry.axes:
        facts.positions[:, geometry.axes.index(FILE_ORDER)] = np.cumsum(~facts.auxiliary)
    return facts


def _identities(headers: Headers) -> np.ndarray:
    """Each trace's source and receiver: by coordinates, or without those by shot and channel."""
    places = coordinates(headers, ("sx", "sy", "gx", "gy", "gelev"))
    numbers = coordinates(headers, ("shot", "channel", "cdp", "offset"))
    numbers[places[:, :4].any(axis=1)] = 0
    return np.hstack([places, numbers])


def duplicates(facts: TraceFacts) -> np.ndarray:
    """True for an exact copy of an earlier trace, and for a dead trace in a live one's place.

    Sharing a bin is not enough: the source and the receiver must be the same. An interpolated
    trace is never a copy, since rounding may have given it its neighbour's position.
    """
    places = np.hstack([facts.positions, facts.identities])
    place = np.unique(places, axis=0, return_inverse=True)[1].ravel()
    contents = np.column_stack([place, facts.live, facts.auxiliary, facts.digests])
    is_copy = ~facts.interpolated
    is_copy[np.unique(contents, axis=0, return_index=True)[1]] = False
    replaced = ~facts.live & np.isin(place, place[facts.live])
    return (is_copy | replaced) & ~facts.auxiliary
