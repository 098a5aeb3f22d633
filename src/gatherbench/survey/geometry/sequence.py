"""Where the gathers of a 2D line lie along it, and which are absent."""

import numpy as np

from gatherbench.io.source import Source
from gatherbench.survey.geometry.coordinates import map_positions
from gatherbench.survey.geometry.gathers import GatherIndex
from gatherbench.survey.geometry.parts import PARTS

LONGEST_HOP = 8
"""A gather further on than this many usual steps starts another line."""


def gather_hops(source: Source, index: GatherIndex) -> np.ndarray:
    """The usual steps from each gather to the next: 1, more past absent ones, and 0 at a break.

    Shots are placed by their coordinates if they have them, since their numbers may skip.
    """
    if len(index) < 3 or {"trid", *PARTS} & set(index.names):
        return np.zeros(max(len(index) - 1, 0), int)
    shots = _shot_positions(source, index)
    places = index.keys if shots is None else shots
    moves = np.linalg.norm(np.diff(places, axis=0), axis=1)
    return intervals_in(moves / usual_interval(moves))


def usual_interval(moves: np.ndarray) -> float:
    """The length of a move that skips nothing, even if half of them do; infinite if that is 0."""
    return float(np.quantile(moves, 0.4, method="lower") or np.inf)


def intervals_in(lengths: np.ndarray) -> np.ndarray:
    """These lengths, in usual intervals, as whole numbers: 0 for a repeat and for a break."""
    # Uneven shots are common, so it takes nearly two steps to show that one is absent.
    hops = np.maximum(np.floor(lengths + 0.25), lengths > 0.1).astype(int)
    return np.where(hops <= LONGEST_HOP, hops, 0)


def axis_across_gathers(source: Source, index: GatherIndex) -> str:
    """The name of an axis on which absent gathers leave gaps."""
    shots = _shot_positions(source, index)
    if len(index.names) == 1:
        moves, hops = np.abs(np.diff(index.keys[:, 0])), gather_hops(source, index)
        if shots is None or np.ptp(moves[hops > 0] / hops[hops > 0]) == 0:
            return index.names[0]
    places, names = (index.keys, index.names) if shots is None else (shots, ("sx", "sy"))
    return names[int(np.ptp(places, axis=0).argmax())]


def _shot_positions(source: Source, index: GatherIndex) -> np.ndarray | None:
    """Each gather's source position; None unless they are numbered shots that move."""
    if index.names not in (("shot",), ("ep",)):
        return None
    first = source.batches(index.runs[index.first_run[:-1], 0])
    shots = np.vstack([map_positions(source.headers(batch), "sx", "sy") for batch in first])
    return shots if np.diff(shots, axis=0).any(axis=1).mean() > 0.9 else None
