"""Live traces to hide, so that a method can be tested without the truth.

The engine picks window sizes on them, `auto` weighs its candidates on them in a volume, and a
study can tune parameters on them. In a survey of shots, they give the predicted SNR and decide on
reciprocity.
"""

from dataclasses import replace

import numpy as np
from scipy import fft, ndimage, spatial

from gatherbench.analysis.decimation import decimation_steps, find_lattice
from gatherbench.analysis.holes import DEAD_TRACES, group_numbers
from gatherbench.data.stations import TracePositions
from gatherbench.data.windows import Windows
from gatherbench.engine.method import Method
from gatherbench.engine.problem import Problem

_FEWEST_LIVE_TRACES = 6
"""With fewer, nothing is hidden: the rest could not show a dip."""
_SINGLE_SHARE = 0.14
"""One live trace in seven is hidden. More would make the test much harder than the real holes."""
_LARGEST_SHARE = 0.3
"""Copies of gaps hide no more than this share of the live traces, for the same reason."""
_GAP_WIDTH = 3
"""A hole of this many mean trace spacings is a gap. Narrower ones come by chance."""
_CLEARANCE = 6
"""Mean trace spacings between a gap and its copy, so that the two do not act as one wide gap."""
_GAPS_COPIED = 8
"""Only the largest gaps are copied, which bounds the time that a volume with many takes."""
_BLOCK_TRACES, _BLOCKS = 144, 3
"""A large gather is tested in this many blocks of this many traces, which bounds the time."""
_FEWEST_SPOTS = 2
"""A survey with few holes is tested at this many places."""
_MOST_SPOTS = 6
"""One with many is tested at this many, which bounds the time."""
_SPOT_TRACES = 5
"""The number of hidden traces that are scored at each."""
_SPOT_RANK = 30
"""Each is at the live trace of this rank from a real hole: at a like offset, but clear of it."""


def hide_like_holes(mask: np.ndarray) -> np.ndarray:
    """True on live traces to hide, in a pattern like that of the real holes.

    Each gap is copied to either side of it. Where there are single holes, or none, single traces
    are hidden too; or whole lines, if the holes are whole lines. The choice is repeatable.
    """
    hidden = np.zeros_like(mask)
    if mask.sum() < _FEWEST_LIVE_TRACES:
        return hidden
    width = np.minimum(int(_GAP_WIDTH * _spacing(mask)), mask.shape)
    gaps = ndimage.grey_opening(~mask, width, mode="constant", cval=0)
    boxes = sorted(ndimage.find_objects(ndimage.label(gaps)[0]), key=lambda box: -gaps[box].sum())
    for box in boxes[:_GAPS_COPIED]:
        for copy in _copies(box, gaps, mask):
            if (hidden | copy).sum() <= _LARGEST_SHARE * mask.sum():
                hidden |= copy
    if np.sum(~mask & ~gaps) > gaps.sum() / 4 or not hidden.any():
        hidden |= _singles(mask, _SINGLE_SHARE / (1 + hidden.any()))
    return _in_a_few_blocks(hidden)


def hide_in_survey(
    positions: TracePositions, live: np.ndarray, holes: np.ndarray, kind: str
) -> tuple[np.ndarray, np.ndarray]:
    """Live traces to hide like these holes of a survey, and those of them to score.

    A whole shot is hidden for a missing shot, and a receiver in every shot for a dead receiver.
    All arrays are true or false for each trace. Nothing is hidden if too few traces are live.
    """
    hidden, scored = np.zeros_like(live), np.zeros_like(live)
    known = np.flatnonzero(live)
    if len(known) < _FEWEST_LIVE_TRACES:
        return hidden, scored
    places, groups = positions.places(reciprocity=False), group_numbers(positions, kind)
    tree, stride = spatial.KDTree(places[known]), round(1 / _SINGLE_SHARE)
    ranks = np.arange(1, min(len(known), max(_SPOT_RANK, stride * _SPOT_TRACES)) + 1)
    by_offset = np.flatnonzero(holes)[np.argsort(positions.offsets[holes], kind="stable")]
    spots = np.clip(len(by_offset) // (2 * _SPOT_TRACES), _FEWEST_SPOTS, _MOST_SPOTS)
    for spot in (np.arange(spots) + 0.5) / spots:
        hole = by_offset[int(spot * len(by_offset))]
        centre = known[tree.query(places[hole], ranks[:_SPOT_RANK])[1][-1]]
        if kind == DEAD_TRACES:
            lost = known[tree.query(places[centre], ranks)[1][::stride]]
        else:
            lost = known[groups[known] == groups[centre]]
        share = np.union1d(lost, np.flatnonzero(hidden)).size / len(known)
        # The first group may be a large share, as one of three shots is.
        if share <= _LARGEST_SHARE or (not hidden.any() and share <= 0.5):
            hidden[lost] = True
        candidates = np.flatnonzero(hidden & ~scored)
        distances = np.linalg.norm(places[candidates] - places[centre], axis=1)
        scored[candidates[np.argsort(distances, kind="stable")[:_SPOT_TRACES]]] = True
    return hidden, scored


def hide_blocks(mask: np.ndarray) -> list[np.ndarray]:
    """The live traces in three sets to hide in turn: blocks of a third of each axis.

    A sparse survey's traces lie in clusters. One hidden alone has live neighbours, unlike the
    real holes, and cannot show how far a method reaches.
    """
    thirds = np.ix_(*(3 * np.arange(n) // n for n in mask.shape))
    return [mask & (sum(thirds) % 3 == turn) for turn in range(3)]


def validation_split(method: Method, problem: Problem) -> tuple[Problem, np.ndarray, int]:
    """Known traces, which of them to hide, and the step between them on the problem's grid.

    A method that needs regular decimation gets the live traces alone, with every second one to
    hide. That doubles the aliasing, so their band is cut where it holds half of the energy.
    """
    # With very few live traces, one is still hidden if any lies between two others.
    hidden = hide_like_holes(problem.mask)
    hidden = hidden if hidden.any() else _evenly_spread(problem.mask, _SINGLE_SHARE)
    if not method.pattern_skip_reason(problem.mask & ~hidden):
        return problem, hidden, 1
    lattice = find_lattice(problem.mask) or slice(0, None, 1)
    spectrum = fft.rfft(problem.data[lattice])
    energy = np.cumsum(np.sum(np.abs(spectrum) ** 2, axis=0))
    spectrum[:, np.searchsorted(energy, energy[-1] / 2) + 1 :] = 0
    data = fft.irfft(spectrum, problem.data.shape[-1])
    known = replace(problem, data=data, mask=np.ones(len(data), bool), positions=None)
    return known, np.arange(len(data)) % 2 == 1, lattice.step


def _evenly_spread(mask: np.ndarray, share: float) -> np.ndarray:
    """A share of the live traces, one from each of equal runs, and never the first or the last."""
    inner = np.flatnonzero(mask)[1:-1]
    groups = np.array_split(inner, max(1, round(share * inner.size)))
    random = np.random.default_rng(0)
    hidden = np.zeros(mask.shape, bool)
    hidden.flat[[random.choice(group) for group in groups if group.size]] = True
    return hidden


def _singles(mask: np.ndarray, share: float) -> np.ndarray:
    """Evenly spread traces, or whole lines if the holes are whole lines."""
    steps = decimation_steps(mask)
    axis = int(np.argmax(steps))
    lines = mask.any(
        axis=tuple(other for other in range(mask.ndim) if other != axis), keepdims=True
    )
    if mask.ndim > 1 and steps[axis] > 1 and lines.sum() > 3:
        return mask & _evenly_spread(np.asarray(lines), share)
    return _evenly_spread(mask, share)


def _in_a_few_blocks(hidden: np.ndarray) -> np.ndarray:
    """The hidden traces of a few evenly spread blocks. Only windows that hold one are run."""
    side = round(_BLOCK_TRACES ** (1 / min(hidden.ndim, 2)))
    blocks = [
        block for block in Windows(hidden.shape, (side,) * hidden.ndim, (0,)) if hidden[block].any()
    ]
    if len(blocks) <= _BLOCKS:
        return hidden
    kept = np.zeros_like(hidden)
    for index in (np.arange(_BLOCKS) + 0.5) * len(blocks) / _BLOCKS:
        kept[blocks[int(index)]] = True
    return hidden & kept


def _spacing(mask: np.ndarray) -> float:
    """The mean distance between live traces, in grid steps."""
    return float(mask.mean() ** (-1 / mask.ndim))


def _copies(box: tuple[slice, ...], gaps: np.ndarray, mask: np.ndarray) -> list[np.ndarray]:
    """The live traces under a gap moved both ways along the axis that leaves it most room."""
    widths = np.array([part.stop - part.start for part in box])
    axis = int(np.argmax(mask.shape - widths))
    copies = []
    for direction in (-1, 1):
        start = box[axis].start + direction * (widths[axis] + round(_CLEARANCE * _spacing(mask)))
        if start > 0 and start + widths[axis] < mask.shape[axis]:
            copy = np.zeros_like(mask)
            copy[(*box[:axis], slice(start, start + widths[axis]), *box[axis + 1 :])] = gaps[box]
            copies.append(copy & mask)
    return copies
