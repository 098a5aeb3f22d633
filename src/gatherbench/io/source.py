"""What every kind of input file offers: its traces, a few at a time."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import prod
from pathlib import Path

import numpy as np

from gatherbench.data.gather import holds_signal, is_constant
from gatherbench.data.headers import Headers
from gatherbench.errors import InputError
from gatherbench.io.layout import probed_traces
from gatherbench.io.options import option

BATCH_BYTES = 4 * 2**20


@dataclass(frozen=True)
class Traces:
    """Some traces of a file: their headers, their samples, and which are live."""

    headers: Headers
    data: np.ndarray
    live: np.ndarray
    auxiliary: np.ndarray
    """Time breaks, sweeps and the like, which are copied and never used. They are not live."""
    stored: np.ndarray | None = None
    """The samples' own bytes, so that a recorded trace can be written back bit for bit."""

    @property
    def digests(self) -> np.ndarray:
        """A checksum of each trace's samples, by which to know duplicates."""
        return np.array([zlib.crc32(samples.data) for samples in self.data], np.uint32)


class Source(ABC):
    """An input file."""

    path: Path
    space: tuple[int, ...]
    """The shape without time. A SEG-Y or SU file is one list of traces."""
    samples: int
    dtype: np.dtype
    stated_dt: float | None
    dt_was_given = False
    why_no_dt = "it does not state its sample interval"
    description: str
    notes: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    """The names of the file's variables or keywords that go into no output."""
    descaling_factor: float | None = None
    """What the samples are still to be multiplied by to be in physical units, if the file says."""

    @property
    def count(self) -> int:
        return prod(self.space)

    @property
    def dt(self) -> float:
        """The sample interval in seconds. It is refused, never guessed, when the file lacks it."""
        if self.stated_dt is None:
            raise InputError(
                f"Cannot read {self.path}: {self.why_no_dt}. "
                f"Give it in seconds with {option('dt')}."
            )
        return self.stated_dt

    @abstractmethod
    def headers(self, traces: np.ndarray) -> Headers: ...

    @abstractmethod
    def _read(self, traces: np.ndarray) -> tuple[Headers, np.ndarray, np.ndarray | None]:
        """Their headers and samples, and the samples' bytes if those can be written back."""

    def _listed_dead(self, traces: np.ndarray) -> np.ndarray:
        """True for those that the file calls dead in a way of its own."""
        return np.zeros(len(traces), bool)

    def read(self, traces: np.ndarray) -> Traces:
        """These traces, and which are live: the one rule for `read`, ``info`` and the commands."""
        headers, data, stored = self._read(traces)
        signs = self._signs(headers, data)
        signs[self.unheeded] = False
        dead = ~holds_signal(data) | headers.coded_dead | self._listed_dead(traces)
        return Traces(headers, data, ~dead & ~signs.any(axis=0), signs[0], stored)

    def _signs(self, headers: Headers, data: np.ndarray) -> np.ndarray:
        """For each trace, whether it is coded auxiliary, is constant, and is muted throughout."""
        start, (first, last) = headers.scaled("delrt"), map(headers.scaled, ("muts", "mute"))
        end = start + 1000 * (self.stated_dt or np.inf) * max(self.samples - 1, 1)
        muted = (first <= np.maximum(start, 0)) & (last >= end) & (last > 0)
        return np.array([headers.coded_auxiliary, is_constant(data), muted])

    @cached_property
    def unheeded(self) -> np.ndarray:
        """Which of those signs every trace with samples has, so that it tells nothing."""
        for traces in (probed_traces(self.count), None):
            common = np.ones(3, bool)
            for batch in self.batches(traces):
                headers, data, _ = self._read(batch)
                has_signal = holds_signal(data) & ~headers.coded_dead
                common &= self._signs(headers, data)[:, has_signal].all(axis=1)
                if not common.any():
                    return common
        return common

    @property
    def all_notes(self) -> tuple[str, ...]:
        """``notes``, and one for each flag that is ignored because every trace has it."""
        notes = list(self.notes)
        all_auxiliary, _, all_muted = self.unheeded
        if self.read(probed_traces(self.count)[:8]).live.any():
            if all_auxiliary:
                notes.append("Every trace is coded auxiliary, so that code is ignored.")
            if all_muted:
                notes.append("Every trace has a mute time beyond its end, so that is ignored.")
        return tuple(notes)

    def batches(self, traces: np.ndarray | None = None) -> Iterator[np.ndarray]:
        """These trace numbers, or else all, in lots of a few megabytes."""
        step = max(1, BATCH_BYTES // (240 + 4 * self.samples))
        for start in range(0, self.count if traces is None else len(traces), step):
            lot = slice(start, min(start + step, self.count))
            yield np.arange(lot.start, lot.stop) if traces is None else traces[lot]


def consecutive_runs(numbers: np.ndarray) -> Iterator[slice]:
    """The stretches of the array in which each number is one more than the last."""
    edges = [0, *(np.flatnonzero(np.diff(numbers) != 1) + 1), len(numbers)]
    return map(slice, edges[:-1], edges[1:]) if len(numbers) else iter(())
