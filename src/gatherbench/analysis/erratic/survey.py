"""Takes erratic noise out of a survey whose traces lie on no grid, shot by shot."""

import numpy as np

from gatherbench.analysis.erratic.removal import Cleaned, remove_erratic_noise
from gatherbench.data.stations import TracePositions, station_numbers

_WIDEST_GAP = 8
"""In receiver intervals. A longer jump, as to another receiver line, counts as this long."""


def remove_erratic_noise_by_shot(
    data: np.ndarray, mask: np.ndarray, dt: float, stations: TracePositions
) -> Cleaned:
    """`remove_erratic_noise` on the live traces of each shot, in the order of their receivers."""
    positions = stations.in_station_intervals()
    traces = data.reshape(mask.size, -1)
    cleaned, hum_hz = traces.copy(), []
    found: dict[str, np.ndarray] = {}
    shots, live = station_numbers(positions.sources), mask.ravel()
    for shot in np.unique(shots[live]):
        rows = np.flatnonzero(live & (shots == shot))
        order, nodes = _along_the_spread(positions.receivers[rows])
        rows = rows[order]
        line = np.zeros((nodes[-1] + 1, traces.shape[1]), traces.dtype)
        line[nodes] = traces[rows]
        result = remove_erratic_noise(line, np.isin(np.arange(len(line)), nodes), dt)
        cleaned[rows] = result.data[nodes]
        if result.hum_hz:
            hum_hz.append(result.hum_hz)
        for kind, which in result.traces.items():
            found.setdefault(kind, np.zeros(mask.shape, bool)).flat[rows] = which[nodes]
    if not found:
        return Cleaned(data)
    return Cleaned(cleaned.reshape(data.shape), found, min(hum_hz, default=None))


def _along_the_spread(receivers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The order of a shot's receivers, line after line, and then the node of each on one line."""
    along = int(np.argmax([len(np.unique(coordinate)) for coordinate in np.rint(receivers).T]))
    # Another line starts wherever there is a gap of over half an interval across the lines.
    across = np.sort(receivers[:, 1 - along])
    line = np.searchsorted(across[1:][np.diff(across) > 0.5], receivers[:, 1 - along], "right")
    order = np.lexsort([receivers[:, along], line])
    steps = np.rint(np.linalg.norm(np.diff(receivers[order], axis=0), axis=1))
    return order, np.append(0, np.cumsum(steps.clip(1, _WIDEST_GAP))).astype(int)
