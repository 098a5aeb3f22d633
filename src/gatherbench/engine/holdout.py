"""Chooses the live traces to hold out, so that a method can be tested without the truth.

No other module chooses them. `Problem.hide` then gives the problem without those traces. There is
a function for each question that such a test must answer:

- `hide_like_holes`: how well are the holes of a gather filled? It serves window sizes, the weights
  of `auto`, the predicted error, and tuning in a study.
- `hide_in_survey`: the same, for a survey of shots. It also decides on reciprocity.
  `hide_like_survey_holes` applies it to every kind of hole, for tuning.
- `hide_across_gathers`: do the neighbouring gathers of a line help?
- `hide_blocks`: how far does a method reach in a sparse survey?
- `hide_in_turn`: what do the other traces predict for each live one?

Every choice is repeatable.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, spatial

from gatherbench.analysis.decimation import decimation_steps, find_lattice
from gatherbench.analysis.holes import DEAD_TRACES, group_numbers, holes_by_kind
from gatherbench.data.stations import TracePositions
from gatherbench.data.windows import Windows
from gatherbench.engine.method import Method
from gatherbench.engine.problem import Problem

_FEWEST_LIVE_TRACES = 6
"""With fewer live traces none is held out, since the rest could not show a dip."""
_SINGLE_SHARE = 0.14
"""One live trace in seven is held out. More would make the test far harder than the real task."""
_LARGEST_SHARE = 0.3
"""Copies of gaps hold out at most this share of the live traces, or the test is too hard."""
_LARGEST_FIRST_SHARE = 0.5
"""The first shot or receiver that is held out may be a larger share, as one of three shots is."""
_GAP_WIDTH = 3
"""A hole of this many mean trace spacings is a gap. Narrower ones come by chance."""
_CLEARANCE = 6
"""Mean trace spacings between a gap and its copy, so that the two do not act as one wide gap."""
_GAPS_COPIED = 8
"""Only the largest gaps are copied, which bounds the time that a volume with many takes."""
_BLOCK_TRACES = 144
"""A large gather is tested in blocks of about this many traces, which bounds the time."""
_BLOCKS = 3
"""The number of blocks in which a large gather is tested."""
_FEWEST_SPOTS = 2
"""A survey with few holes is tested at this many places."""
_MOST_SPOTS = 6
"""A survey with many holes is tested at this many places, which bounds the time."""
_SPOT_TRACES = 5
"""The number of held-out traces that are scored at each of a survey's test places."""
_SPOT_RANK = 30
"""A test place is the live trace of this rank in distance from a real hole. It then has a similar
offset, but is clear of the hole."""
_COLUMN_STEP = 5
"""Across gathers, one column in this many is tested. Each keeps four untouched on either side."""


class SurveyHoldout(NamedTuple):
    """Traces of a survey to hide. Both arrays are true or false for each trace."""

    hidden: np.ndarray
    scored: np.ndarray
    """The few held-out traces whose error is measured."""


class ValidationSplit(NamedTuple):
    """A test of a method on traces that are known."""

    known: Problem
    hidden: np.ndarray
    """True on the traces of ``known`` to hide."""
    step: int
    """The step between the traces of ``known``, on the first axis of the original grid."""


def hide_like_holes(mask: np.ndarray) -> np.ndarray:
    """True on live traces to hold out, in a pattern like that of the real holes.

    Each gap is copied to either side of it. Where there are single holes, or none, single traces
    are hidden too; or whole lines, if the holes are whole lines.
    """
    hidden = np.zeros_like(mask)
    if mask.sum() < _FEWEST_LIVE_TRACES:
        return hidden
    width = np.minimum(int(_GAP_WIDTH * _spacing(mask)), mask.shape)
    gaps = ndimage.grey_opening(~mask, width, mode="constant", cval=0)
    gap_numbers, _ = ndimage.label(gaps)
    largest_first = sorted(ndimage.find_objects(gap_numbers), key=lambda box: -gaps[box].sum())
    for box in largest_first[:_GAPS_COPIED]:
        for copy in _copies_of_gap(box, gaps, mask):
            if (hidden | copy).sum() <= _LARGEST_SHARE * mask.sum():
                hidden |= copy
    single_holes = ~mask & ~gaps
    if not hidden.any():
        hidden = _singles(mask, _SINGLE_SHARE)
    elif single_holes.sum() > gaps.sum() / 4:
        # Half as many as usual, since the copies hide traces too.
        hidden |= _singles(mask, _SINGLE_SHARE / 2)
    return _in_a_few_blocks(hidden)


def hide_in_survey(
    positions: TracePositions, live: np.ndarray, holes: np.ndarray, kind: str
) -> SurveyHoldout:
    """Live traces to hide like these holes of a survey, which are all of one kind.

    A whole shot is hidden for a missing shot, and a receiver in every shot for a dead receiver.
    ``live`` and ``holes`` are true or false for each trace. Nothing is hidden if too few are live.
    """
    hidden = np.zeros_like(live)
    scored = np.zeros_like(live)
    known = np.flatnonzero(live)
    if len(known) < _FEWEST_LIVE_TRACES:
        return SurveyHoldout(hidden, scored)
    places = positions.places(reciprocity=False)
    groups = group_numbers(positions, kind)
    tree = spatial.KDTree(places[known])
    stride = round(1 / _SINGLE_SHARE)

    def nearest_live(trace: int, count: int) -> np.ndarray:
        """The live traces that are nearest to this one, in order of distance."""
        _, found = tree.query(places[trace], np.arange(1, min(count, len(known)) + 1))
        return known[found]

    for hole in _holes_to_imitate(positions, holes):
        centre = nearest_live(hole, _SPOT_RANK)[-1]
        if kind == DEAD_TRACES:
            lost = nearest_live(centre, stride * _SPOT_TRACES)[::stride]
        else:
            lost = known[groups[known] == groups[centre]]
        share = np.union1d(lost, np.flatnonzero(hidden)).size / len(known)
        if share <= (_LARGEST_SHARE if hidden.any() else _LARGEST_FIRST_SHARE):
            hidden[lost] = True
        unscored = np.flatnonzero(hidden & ~scored)
        distances = np.linalg.norm(places[unscored] - places[centre], axis=1)
        scored[unscored[np.argsort(distances, kind="stable")[:_SPOT_TRACES]]] = True
    return SurveyHoldout(hidden, scored)


def hide_like_survey_holes(positions: TracePositions, mask: np.ndarray) -> SurveyHoldout:
    """Live traces of a survey to hide, for each kind of hole that it has, in the mask's shape."""
    live = mask.ravel()
    hidden = np.zeros_like(live)
    scored = np.zeros_like(live)
    for kind, holes in holes_by_kind(positions, live).items():
        holdout = hide_in_survey(positions, live & ~hidden, holes, kind)
        hidden |= holdout.hidden
        scored |= holdout.scored
    return SurveyHoldout(hidden.reshape(mask.shape), scored.reshape(mask.shape))


def hide_across_gathers(mask: np.ndarray, holes: np.ndarray) -> np.ndarray:
    """True on live traces to hide in a line of gathers. All arrays are (gather, trace).

    Every few columns take the pattern of a real hole's column. So a channel that is dead in every
    gather is tested by holding out another channel in every gather.
    """
    hidden = np.zeros_like(mask)
    _, columns_of_holes = np.nonzero(holes)
    if columns_of_holes.size:
        # The columns at the ends are spared, since they could only be extrapolated.
        tested = np.flatnonzero(mask.any(axis=0))[2:-1:_COLUMN_STEP]
        imitated = np.random.default_rng(0).choice(columns_of_holes, len(tested))
        hidden[:, tested] = holes[:, imitated]
    return hidden & mask


def hide_blocks(mask: np.ndarray) -> list[np.ndarray]:
    """The live traces in three sets to hide in turn: blocks of a third of each axis.

    A sparse survey's traces lie in clusters. One hidden alone has live neighbours, unlike the
    real holes, and cannot show how far a method reaches.
    """
    thirds = np.ix_(*(3 * np.arange(length) // length for length in mask.shape))
    return [mask & (sum(thirds) % 3 == turn) for turn in range(3)]


def hide_in_turn(mask: np.ndarray, folds: int) -> list[np.ndarray]:
    """The live traces in interleaved sets to hide in turn, so that each trace is hidden once."""
    rank = np.cumsum(mask).reshape(mask.shape)
    return [mask & (rank % folds == turn) for turn in range(folds)]


def validation_split(method: Method, problem: Problem) -> ValidationSplit:
    """A test on known traces that this method can take.

    A method that needs regular decimation gets the live traces alone, with every second one to
    hide. That doubles the aliasing, so their band is cut where it holds half of the energy.
    """
    hidden = hide_like_holes(problem.mask)
    if not hidden.any():
        # With very few live traces, one is still hidden if any lies between two others.
        hidden = _evenly_spread(problem.mask, _SINGLE_SHARE)
    if not method.pattern_skip_reason(problem.mask & ~hidden):
        return ValidationSplit(problem, hidden, step=1)
    lattice = find_lattice(problem.mask) or slice(0, None, 1)
    spectrum = fft.rfft(problem.data[lattice])
    energy = np.cumsum(np.sum(np.abs(spectrum) ** 2, axis=0))
    spectrum[:, np.searchsorted(energy, energy[-1] / 2) + 1 :] = 0
    data = fft.irfft(spectrum, problem.data.shape[-1])
    known = replace(problem, data=data, mask=np.ones(len(data), bool), positions=None)
    every_second = np.arange(len(data)) % 2 == 1
    return ValidationSplit(known, every_second, lattice.step)


def _holes_to_imitate(positions: TracePositions, holes: np.ndarray) -> list[int]:
    """A few of a survey's holes, spread evenly over their offsets."""
    by_offset = np.flatnonzero(holes)[np.argsort(positions.offsets[holes], kind="stable")]
    count = np.clip(len(by_offset) // (2 * _SPOT_TRACES), _FEWEST_SPOTS, _MOST_SPOTS)
    quantiles = (np.arange(count) + 0.5) / count
    return [by_offset[int(quantile * len(by_offset))] for quantile in quantiles]


def _evenly_spread(mask: np.ndarray, share: float) -> np.ndarray:
    """A share of the live traces, one from each of equal runs, and never the first or the last."""
    inner = np.flatnonzero(mask)[1:-1]
    runs = np.array_split(inner, max(1, round(share * inner.size)))
    random = np.random.default_rng(0)
    hidden = np.zeros(mask.shape, bool)
    hidden.flat[[random.choice(run) for run in runs if run.size]] = True
    return hidden


def _singles(mask: np.ndarray, share: float) -> np.ndarray:
    """Evenly spread traces, or whole lines if the holes are whole lines."""
    steps = decimation_steps(mask)
    axis = int(np.argmax(steps))
    other_axes = tuple(other for other in range(mask.ndim) if other != axis)
    live_lines = np.asarray(mask.any(axis=other_axes, keepdims=True))
    if mask.ndim > 1 and steps[axis] > 1 and live_lines.sum() > 3:
        return mask & _evenly_spread(live_lines, share)
    return _evenly_spread(mask, share)


def _in_a_few_blocks(hidden: np.ndarray) -> np.ndarray:
    """The held-out traces of a few evenly spread blocks. Only windows that hold one are run."""
    side = round(_BLOCK_TRACES ** (1 / min(hidden.ndim, 2)))
    tiling = Windows(hidden.shape, (side,) * hidden.ndim, (0,))
    blocks = [block for block in tiling if hidden[block].any()]
    if len(blocks) <= _BLOCKS:
        return hidden
    kept = np.zeros_like(hidden)
    for index in (np.arange(_BLOCKS) + 0.5) * len(blocks) / _BLOCKS:
        kept[blocks[int(index)]] = True
    return hidden & kept


def _spacing(mask: np.ndarray) -> float:
    """The mean distance between live traces, in grid steps."""
    return float(mask.mean() ** (-1 / mask.ndim))


def _copies_of_gap(box: tuple[slice, ...], gaps: np.ndarray, mask: np.ndarray) -> list[np.ndarray]:
    """The live traces under a gap moved both ways along the axis that leaves it most room."""
    widths = np.array([part.stop - part.start for part in box])
    axis = int(np.argmax(mask.shape - widths))
    shift = widths[axis] + round(_CLEARANCE * _spacing(mask))
    copies = []
    for start in (box[axis].start - shift, box[axis].start + shift):
        stop = start + widths[axis]
        if start > 0 and stop < mask.shape[axis]:
            moved = (*box[:axis], slice(start, stop), *box[axis + 1 :])
            copy = np.zeros_like(mask)
            copy[moved] = gaps[box]
            copies.append(copy & mask)
    return copies
