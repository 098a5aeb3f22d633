"""How alike the traces are that a reading of the headers makes neighbours."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from gatherbench.data.headers import Headers
from gatherbench.data.interval import find_step
from gatherbench.io.source import Source
from gatherbench.survey.geometry.coordinates import coordinates
from gatherbench.survey.geometry.own_output import layout_traces
from gatherbench.survey.geometry.parts import PARTS
from gatherbench.survey.geometry.strays import has_odd_geometry

_MOST_TRACES, _MOST_SAMPLES, _MOST_PAIRS = 3000, 2**23, 240
_WINDOWS, _LAGS = 4, 4
"""Traces are compared in this many windows, each at its best lag up to so many samples."""


@dataclass(frozen=True)
class GeometryGuess:
    """The fields that split a file into gathers, and the axes of those."""

    key: tuple[str, ...]
    axes: tuple[str, ...]
    rotation: float = 0.0

    @property
    def options(self) -> str:
        """The options of the command that give it."""
        return f"--gather-by {','.join(self.key) or 'none'} --axes {','.join(self.axes)}"


class Sample:
    """The first live traces of a file, each only once."""

    def __init__(self, source: Source) -> None:
        count = min(source.count, _MOST_TRACES, max(_MOST_SAMPLES // source.samples, 8))
        read = source.read(np.arange(count))
        identity = np.hstack([read.headers.raw[:, 8:240], read.digests[:, None].view(np.uint8)])
        rows = np.sort(np.unique(identity.view("V236"), return_index=True)[1])
        rows = rows[(read.live & layout_traces(read.headers))[rows]]
        rows = rows[~has_odd_geometry(read.headers.take(rows))] if rows.size else rows
        self.headers: Headers = read.headers.take(rows)
        self._data = read.data[rows]

    def __len__(self) -> int:
        return self.headers.traces

    def gathers(self, key: tuple[str, ...]) -> np.ndarray:
        """A number for each trace's gather."""
        numbers = np.zeros(len(self), int)
        for name in key:
            column = (
                np.zeros(len(self)) if name in PARTS else coordinates(self.headers, [name])[:, 0]
            )
            for gather in np.unique(numbers) if name in PARTS else ():
                column[numbers == gather] = PARTS[name](self.headers.take(numbers == gather))
            both = np.column_stack([numbers, column])
            numbers = np.unique(both, axis=0, return_inverse=True)[1].ravel()
        return numbers

    def neighbours(self, reading: GeometryGuess) -> list[np.ndarray]:
        """For each axis, the pairs of traces that follow each other along it, as pairs × 2."""
        positions, found = coordinates(self.headers, reading.axes, reading.rotation), []
        steps = [find_step(column) or 1 for column in positions.T] if len(reading.axes) > 1 else 1
        nodes, gathers = np.rint((positions - positions[0]) / steps), self.gathers(reading.key)
        for axis, column in enumerate(positions.T):
            lines = np.column_stack([np.delete(nodes, axis, axis=1), gathers])
            order = np.lexsort([column, *lines.T])
            pairs = np.column_stack([order[:-1], order[1:]])
            found.append(pairs[~np.diff(lines[order], axis=0).any(axis=1)])
        return found

    def likeness(self, pairs: np.ndarray) -> float:
        """The mean of 2 a · b / (a² + b²) over pairs: 1 for equal traces, and NaN for no pair.

        Amplitudes are square-rooted, so that the loudest event does not decide it alone.
        """
        if not len(pairs):
            return np.nan
        some = pairs[np.unique(np.linspace(0, len(pairs) - 1, _MOST_PAIRS).astype(int))]
        length = max(min(self._data.shape[1], 4096) // _WINDOWS, 1)
        traces = self._data[some.T][..., : length * _WINDOWS].astype(float)
        traces -= np.median(traces, axis=-1, keepdims=True)
        windows = (np.sign(traces) * np.sqrt(np.abs(traces))).reshape(2, len(some), -1, length)
        a, b = fft.rfft(windows, size := length + _LAGS)
        best = fft.irfft(a * b.conj(), size)[..., np.arange(-_LAGS, _LAGS + 1)].max(axis=-1)
        return float(np.mean(2 * best.sum(axis=1) / (np.sum(windows**2, axis=(0, 2, 3)) + 1e-300)))

    def score(self, reading: GeometryGuess) -> float:
        """The likeness along the reading's best axis, or 0 if it makes no neighbours."""
        return float(np.nanmax([0, *map(self.likeness, self.neighbours(reading))]))

    def chance(self) -> float:
        """The likeness of traces that are drawn at random."""
        order = np.random.default_rng(0).permutation(len(self))
        return self.likeness(np.column_stack([order[:-1], order[1:]]))
