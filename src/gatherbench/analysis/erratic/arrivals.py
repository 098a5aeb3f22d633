"""First breaks and direct waves, which are signal although they fade within a few traces.

Arrays of cells are (frequency, frame, trace), from a short-time Fourier transform.
"""

import numpy as np
from scipy import ndimage

from gatherbench.analysis.erratic import constants
from gatherbench.analysis.erratic.events import continuous_power


def first_arrival_power(power: np.ndarray, shared: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """The power that a cell may have as part of a first arrival; zero on other cells.

    First breaks change their spectrum from trace to trace, so any frequency of theirs may be as
    loud as the loudest. A direct wave may be as loud as the next traces lead one to expect. What
    lasts all through a trace is no arrival. ``shared`` is the power of the events.
    """
    passing = power > constants.TRANSIENT * np.median(power, axis=1, keepdims=True)
    transients = np.where(passing, power, 0).max(axis=0)
    events = shared.max(axis=0)
    frames = np.arange(len(events))[:, None]
    strong = events > constants.STRONG_EVENT * events.max(axis=0)
    first = np.argmax(strong, axis=0)
    last = len(strong) - 1 - np.argmax(strong[::-1], axis=0)

    margin = constants.ARRIVAL_FRAMES
    first_break = frames <= first + constants.FIRST_BREAK_FRAMES
    # On a raw trace the strong events come close together, and any of them may be a direct wave.
    raw = last - first < constants.RAW_SPAN * len(strong)
    among_strong = (frames >= first - margin) & (frames <= last + margin)
    # On a gained trace, only a first break that is stronger on a few traces in a row may be.
    short_event = continuous_power(transients[None], nodes, constants.ARRIVAL_TRACES)[0]
    stands_out = np.any(first_break & (short_event > constants.ARRIVAL_RISE * events), axis=0)
    direct = (raw & among_strong) | (stands_out & (frames <= first + margin))

    allowed = np.where(first_break, events, 0)
    allowed = np.where(direct, np.maximum(events, _extrapolated(transients, events)), allowed)
    return np.where(passing, allowed, 0)


def _extrapolated(transients: np.ndarray, events: np.ndarray) -> np.ndarray:
    """The power of the louder of the next two traces, times more if they rise towards a source.

    Both arrays are (frame, trace). Towards a source, each step up is greater than the last.
    """
    frames = 2 * constants.FRAMES_PER_TRACE + 1
    nearby = ndimage.maximum_filter1d(transients, frames, axis=0)
    beside = ndimage.maximum_filter(nearby, footprint=[[True, False, True]], mode="constant")
    rise = np.maximum(beside / ndimage.maximum_filter1d(events, frames, axis=0), 1)
    return beside * rise**2
