"""The traces around the source of a raw shot, whose signal is loud on only a few of them."""

import numpy as np
from scipy import ndimage, stats

from gatherbench.analysis.erratic import constants


def near_source_power(traces: np.ndarray, power: np.ndarray) -> np.ndarray:
    """The power that a cell may have on the loud traces around a source; zero on other traces.

    Waves there may fade, or sink under the noise, before they cross enough traces to be an event.
    So it is enough that one of the next two traces has them, scaled up if it is the weaker trace.
    ``power`` is that of the cells (frequency, frame, trace) of ``traces`` (trace, time).
    """
    allowed = np.zeros_like(power)
    energy = power.sum(axis=(0, 1)) + 1e-300
    frames = 2 * constants.FRAMES_PER_TRACE + 1
    for trace in np.flatnonzero(_around_sources(traces)):
        for neighbour in (trace - 1, trace + 1):
            if not 0 <= neighbour < len(energy):
                continue
            rise = np.clip(energy[trace] / energy[neighbour], 1, constants.STEEPEST_SOURCE_RISE)
            nearby = ndimage.maximum_filter1d(power[..., neighbour], frames, axis=1)
            allowed[..., trace] = np.maximum(allowed[..., trace], rise * nearby)
    return allowed


def _around_sources(traces: np.ndarray) -> np.ndarray:
    """True on each run of loud traces that includes a source, and on a margin beside it.

    A source is a peak of energy, which falls with the distance from it. That energy arrives sooner
    than on most traces, and dies away. Swell and bursts seldom do all of this by chance.
    """
    squares = np.square(traces, dtype=float)
    energy = squares.sum(axis=1)
    loud = energy > constants.SOURCE_LOUDNESS * np.median(energy)
    median_time = np.sum(np.cumsum(squares, axis=1) < energy[:, None] / 2, axis=1)
    early = median_time <= np.percentile(median_time, constants.SOURCE_TIME_PERCENTILE)
    thirds = np.array([part.mean(axis=1) for part in np.array_split(squares, 3, axis=1)])
    dies_away = thirds.max(axis=0) > constants.SOURCE_DECAY * thirds.min(axis=0)
    peaks = energy == ndimage.maximum_filter1d(energy, 3)

    sources = np.zeros_like(loud)
    for trace in np.flatnonzero(peaks & loud & early & dies_away):
        sources[trace] = _falls_away_from(int(trace), energy)
    runs = ndimage.binary_propagation(sources, mask=loud)
    return ndimage.binary_dilation(runs, iterations=constants.SOURCE_MARGIN)


def _falls_away_from(trace: int, energy: np.ndarray) -> bool:
    """Whether energy falls with the distance from a trace. Ranks allow for uneven gains."""
    distance = np.abs(np.arange(len(energy)) - trace)
    near = distance <= constants.EVENT_TRACES
    if np.ptp(energy[near]) == 0:
        return False
    correlation = stats.spearmanr(distance[near], energy[near]).statistic
    return bool(correlation < constants.SOURCE_CORRELATION)
