"""Tests the reading that the headers suggest against the samples, and against other readings."""

from collections.abc import Callable, Iterator

import numpy as np

from gatherbench.data.geometry import FILE_ORDER
from gatherbench.survey.geometry.coordinates import coordinates, counts_in_steps, distinct_share
from gatherbench.survey.geometry.gathers import share_offsets
from gatherbench.survey.geometry.likeness import GeometryGuess, Sample
from gatherbench.survey.geometry.parts import stations
from gatherbench.survey.geometry.spread import are_shots

_FEWEST_TRACES = 8
_CLEAR, _CLOSE = 0.12, 0.03
"""Differences in likeness: one that can decide, and one that cannot."""
_SMALL_GATHER, _MOST_COMPONENTS, _SHORTEST_CABLE = 12, 6, 4
_OTHER_AXES = ("channel", "offset", "cdp", "tracl", FILE_ORDER)

Rereading = Callable[[tuple[str, ...]], GeometryGuess]
"""From the fields to gather by, to the axes that the headers then suggest."""
Verdict = tuple[GeometryGuess, str] | None


def checked_reading(
    sample: Sample, guess: GeometryGuess, reread: Rereading
) -> tuple[GeometryGuess, list[str]]:
    """The reading to use, and notes on any change or doubt, each with the options for the other."""
    reading = guess
    notes: list[str] = []
    if len(sample) < _FEWEST_TRACES:
        return reading, notes
    gathers, places = sample.gathers(guess.key), stations(sample.headers)
    if gathers.max() == places.max() > 1 and np.median(np.bincount(gathers)) <= _MOST_COMPONENTS:
        reading = reread(tuple(name for name in guess.key if name == "trid"))
    for test in (_joined, _by_component, _by_cable, _more_alike):
        if verdict := test(sample, reading, reread):
            notes.append(f"{verdict[1]}. For the other reading, give {reading.options}.")
            reading = verdict[0]
    if not notes and reading != guess:
        notes.append(
            f"A few traces at one place are no gather. To take them so, give {guess.options}."
        )
    if not notes and (rival := _close_rival(sample, reading)):
        notes.append(f"Neighbouring traces are about as alike under {rival.options}.")
    return reading, notes


def _runs_on(sample: Sample, groups: np.ndarray) -> bool:
    """Whether consecutive traces are alike, and as much so from one group to the next as within."""
    pairs = np.column_stack([np.arange(len(sample) - 1), np.arange(1, len(sample))])
    changes = np.diff(groups) != 0
    within, across = sample.likeness(pairs[~changes]), sample.likeness(pairs[changes])
    lead = within - sample.chance()
    return bool(lead > _CLOSE and within - across < lead / 4)


def _are_shots(sample: Sample, gathers: np.ndarray) -> bool:
    return are_shots([sample.headers.take(gathers == n) for n in np.unique(gathers)[:24]])


def _joined(sample: Sample, reading: GeometryGuess, reread: Rereading) -> Verdict:
    """One gather, if a field cuts up traces that run on and repeat no offset or channel."""
    gathers, headers = sample.gathers(reading.key), sample.headers
    sizes = np.bincount(gathers)
    if len(sizes) < 2 or "trid" in reading.key or share_offsets(gathers, headers["offset"]):
        return None
    for name in ("offset", "channel", "crossline"):
        varies = distinct_share(gathers, headers[name]) * len(sample) > 1.5 * len(sizes)
        if varies and distinct_share(headers[name]) < 0.6:
            return None
    if (np.median(sizes) > _SMALL_GATHER and not np.ptp(headers["offset"])) or not _runs_on(
        sample, gathers
    ):
        return None
    return reread(
        ()
    ), f"The events run on across changes of {', '.join(reading.key)}, so the file is one gather"


def _by_component(sample: Sample, reading: GeometryGuess, reread: Rereading) -> Verdict:
    """A gather for each component, if every station has several traces that are not a line."""
    gathers = sample.gathers(reading.key)
    both = np.column_stack([gathers, stations(sample.headers)])
    _, station, counts = np.unique(both, axis=0, return_inverse=True, return_counts=True)
    if np.median(counts) < 2 or len(counts) < 3 * (gathers.max() + 1):
        return None
    positions = coordinates(sample.headers, reading.axes, reading.rotation)
    shared = distinct_share(gathers, positions) < 0.7
    split = GeometryGuess((*reading.key, "component"), reading.axes, reading.rotation)
    in_order = GeometryGuess(reading.key, (FILE_ORDER,))
    regular = np.mean(counts == np.median(counts)) > 0.7 and np.median(counts) <= _MOST_COMPONENTS
    apart = sample.score(split) if regular else 0
    # Fixes repeat along a moving profile, but not within one shot.
    sensors = (
        regular and _are_shots(sample, gathers) and np.mean(np.diff(station.ravel()) == 0) > 0.4
    )
    sensors = sensors and bool(np.ptp(sample.headers["offset"]) or np.ptp(sample.headers["gelev"]))
    if not sensors and _runs_on(sample, station.ravel()) and sample.score(in_order) >= apart:
        why = "Positions repeat while the events move on, so the traces are taken in file order"
        return (in_order, why) if shared else None
    if regular and (sensors or shared or apart > sample.score(reading) + _CLOSE):
        why = f"Each station has {np.median(counts):.0f} traces, which are taken as its components"
        if short := np.sum(counts < np.median(counts)):
            why += f". At the {short} with fewer, they go in order unless a field numbers them"
        return reread(split.key), why
    return None


def _by_cable(sample: Sample, reading: GeometryGuess, reread: Rereading) -> Verdict:
    """A gather for each cable, if a shot's receivers lie along several."""
    gathers, key = sample.gathers(reading.key), (*reading.key, "cable")
    if len(reading.axes) > 1 or "component" in key or not _are_shots(sample, gathers):
        return None
    cables = sample.gathers(key)
    sizes = np.bincount(cables)
    if len(sizes) < 1.5 * (gathers.max() + 1) or np.quantile(sizes, 0.2) < _SHORTEST_CABLE:
        return None
    numbered = distinct_share(cables, sample.headers["channel"]) > 0.9
    split = GeometryGuess(key, ("channel",)) if numbered else reread(key)
    if (
        sample.score(split) - sample.chance()
        < (sample.score(reading) - sample.chance()) / 2 - _CLOSE
    ):
        return None
    return split, "The channels start again or the receivers jump, so each cable is a gather"


def _others(sample: Sample, reading: GeometryGuess) -> Iterator[GeometryGuess]:
    """The readings with one axis that tell the traces apart: in the same gathers, and in one."""
    changes = np.count_nonzero(np.diff(gathers := sample.gathers(reading.key)))
    scattered = changes > 2 * gathers.max()
    for key in dict.fromkeys([(), reading.key] if scattered else [reading.key]):
        for name in _OTHER_AXES:
            line = coordinates(sample.headers, [name])[:, 0]
            if distinct_share(sample.gathers(key), line) > 0.9 and (
                name == "offset" or counts_in_steps(line)
            ):
                yield GeometryGuess(key, (name,))


def _more_alike(sample: Sample, reading: GeometryGuess, reread: Rereading) -> Verdict:
    """Another reading, if under this one neighbours are little more alike than any two traces."""
    own, chance = sample.score(reading), sample.chance()
    scores = {other: sample.score(other) for other in _others(sample, reading)}
    best = max(scores.values(), default=0)
    if best < own + _CLEAR or own - chance > (best - chance) / 2:
        return None
    other = next(other for other, score in scores.items() if score > best - _CLOSE)
    why = f"Neighbouring traces are more alike ({scores[other]:.2f} against {own:.2f})"
    return other, f"{why} under {other.options}, so that is used"


def _close_rival(sample: Sample, reading: GeometryGuess) -> GeometryGuess | None:
    """A reading with other neighbours, which are at least about as alike."""
    own = sample.score(reading)
    pairs = {frozenset(pair) for pair in np.vstack(sample.neighbours(reading)).tolist()}
    for other in _others(sample, reading):
        (theirs,) = sample.neighbours(other)
        differs = (
            len(theirs) and np.mean([frozenset(pair) in pairs for pair in theirs.tolist()]) < 0.5
        )
        if differs and sample.score(other) > max(own - _CLOSE, sample.chance() + _CLOSE):
            return other
    return None
