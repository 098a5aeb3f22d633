"""The power that is signal because it continues from trace to trace.

Arrays of cells are (frequency, frame, trace), from a short-time Fourier transform.
"""

import numpy as np
from scipy import ndimage

from gatherbench.analysis.erratic import constants


def event_power(power: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """The power that each cell shares with an event, kept above zero so that it can divide."""
    shared = continuous_power(_with_weak_traces_raised(power), nodes, constants.EVENT_TRACES)
    return shared + constants.POWER_FLOOR * shared.mean(axis=(0, 1)) + 1e-300


def continuous_power(power: np.ndarray, nodes: np.ndarray, width: int) -> np.ndarray:
    """The power that each cell shares with an event that crosses ``width`` live traces.

    An event is a path through one cell of each trace, at one frequency and of limited dip. Its
    power is that of its weakest cell, and a cell gets the strongest event through it. This is the
    path opening of mathematical morphology. It asks nothing of the phase, so it follows aliased
    waves too. ``nodes`` are the traces' places on the grid.
    """
    reaches = constants.FRAMES_PER_TRACE * np.diff(nodes)
    from_left = _path_powers(power, reaches, width)
    from_right = _path_powers(power[..., ::-1], reaches[::-1], width)
    shared = np.zeros_like(power)
    for left, right in zip(from_left, reversed(from_right), strict=True):
        np.maximum(shared, np.minimum(left, right[..., ::-1]), out=shared)
    return shared


def _with_weak_traces_raised(power: np.ndarray) -> np.ndarray:
    """So that one badly planted geophone does not break every event that crosses it."""
    energy = power.sum(axis=(0, 1))
    # A low rank, or a quiet trace among noisy ones would be raised too.
    usual = ndimage.rank_filter(energy, constants.WEAK_TRACES, constants.WEAK_AMONG, mode="mirror")
    return power * np.maximum(usual / (energy + 1e-300), 1)


def _path_powers(power: np.ndarray, reaches: np.ndarray, width: int) -> list[np.ndarray]:
    """Entry n is the power of the strongest path that ends in each cell after n steps."""
    paths = [power]
    for _ in range(width - 1):
        arriving = np.zeros_like(power)
        for reach in np.unique(reaches):
            rows = np.flatnonzero(reaches == reach)
            leaving = paths[-1][..., rows]
            arriving[..., rows + 1] = ndimage.maximum_filter1d(leaving, 2 * reach + 1, axis=1)
        paths.append(np.minimum(arriving, power))
    return paths


def trace_gains(power: np.ndarray, shared: np.ndarray) -> np.ndarray:
    """How many times more power each trace has than the events that cross it; at least 1.

    It is a median over the cells, weighted towards the events, so noise in some cells leaves it.
    """
    count = power.shape[-1]
    ratios = (power / shared).reshape(-1, count)
    order = np.argsort(ratios, axis=0)
    weights = np.take_along_axis(np.sqrt(shared).reshape(-1, count), order, axis=0).cumsum(axis=0)
    middle = np.argmax(weights >= weights[-1] / 2, axis=0)
    traces = np.arange(count)
    return np.maximum(ratios[order[middle, traces], traces], 1)
