"""Live traces that would spoil their neighbours, or that have none."""

import numpy as np
from scipy import ndimage, spatial

from gatherbench.analysis import constants
from gatherbench.analysis.near_source import near_source_traces


def erratic_traces(data: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """True on live traces with several times the energy of every one of their neighbours.

    The trace at the source of a raw shot has that too, and is not erratic.
    """
    live, erratic = np.argwhere(mask), np.zeros_like(mask)
    if len(live) > 2 * constants.NEIGHBOURS:
        energy = np.vecdot(data, data)[mask]
        nearest = spatial.KDTree(live).query(live, constants.NEIGHBOURS + 1)[1][:, 1:]
        loudest = np.maximum(energy[nearest].max(axis=1), np.median(energy))
        erratic[mask] = (energy > constants.ERRATIC_ENERGY * loudest) & (loudest > 0)
    if erratic.any():
        erratic[mask] &= ~near_source_traces(data[mask], live)
    return erratic


def unlike_traces(
    traces: np.ndarray, pilots: np.ndarray, places: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which of the traces (trace, time) are reversed, and which are noisy.

    Each is compared with its pilot, a prediction from the others, and that in turn with how well
    the traces nearest to its place are predicted. Where those are not, nothing is named.
    Traces beside a source are hard to predict, and are not called noisy for that.
    """
    count = min(2 * constants.NEIGHBOURS, len(traces) - 1)
    if count < constants.NEIGHBOURS:
        return np.zeros(len(traces), bool), np.zeros(len(traces), bool)
    traces, pilots = traces.astype(float), pilots.astype(float)
    energies = np.vecdot(traces, traces) * np.vecdot(pilots, pilots)
    likeness = np.vecdot(traces, pilots) / np.sqrt(energies + 1e-60)
    error = np.sum((traces - pilots) ** 2, axis=1)
    nearest = spatial.KDTree(places).query(places, count + 1)[1][:, 1:]
    usual_likeness, usual_error = (np.median(each[nearest], axis=1) for each in (likeness, error))
    judged = usual_likeness > constants.LEAST_LIKENESS
    flipped = judged & (likeness < -constants.LIKENESS_SHARE * usual_likeness)
    noisy = (likeness < constants.NOISY_LIKENESS * usual_likeness) & ~flipped
    noisy &= judged & (error > constants.ERRATIC_ENERGY * usual_error)
    if noisy.any():
        noisy &= ~near_source_traces(traces, places)
    return flipped, noisy


def isolated_traces(mask: np.ndarray) -> np.ndarray:
    """True on live traces with too few others near them to tell their signal from their noise."""
    live, isolated = np.argwhere(mask), mask.copy()
    if len(live) > constants.NEIGHBOURS:
        # Those in full lines have neighbours enough, and a large gather is nearly all such.
        line = np.ones((1,) * (mask.ndim - 1) + (constants.NEIGHBOURS + 1,))
        doubtful = mask & ~ndimage.binary_opening(mask, line)
        reach = spatial.KDTree(live).query(np.argwhere(doubtful), [constants.NEIGHBOURS])[0][:, 0]
        isolated = np.zeros_like(mask)
        isolated[doubtful] = reach > constants.FARTHEST_NEIGHBOUR * mask.mean() ** (-1 / mask.ndim)
    return isolated
