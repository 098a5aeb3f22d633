"""The work folder beside the output: one finished piece for each task.

A piece is its traces as the output will store them, then a JSON summary, then the summary's
length in eight bytes. It appears whole or not at all, so whatever pieces exist can be trusted.
"""

import hashlib
import json
import shutil
import struct
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

import numpy as np

from gatherbench.errors import InputError
from gatherbench.io.atomic import atomic_path
from gatherbench.io.source import CHUNK_BYTES, consecutive_runs
from gatherbench.io.target import Target
from gatherbench.plotting.before_after import Preview
from gatherbench.survey.plan import Plan
from gatherbench.survey.process import process
from gatherbench.survey.tally import Tally

FORMAT_VERSION = 1
_LENGTH = struct.Struct("<Q")


@dataclass(frozen=True)
class Summary:
    runs: list[list[int]]
    """The first slot and the length of each stretch of the piece's traces."""
    advance: int
    """How much further on the next piece's slots are counted from."""
    tally: Tally


@dataclass(frozen=True)
class Work:
    plan: Plan
    target: Target
    folder: Path
    """Named by the fingerprint, inside the one folder that belongs to this output."""

    @classmethod
    def beside(cls, output: Path, plan: Plan, target: Target) -> Self:
        facts = f"{plan.fingerprint()} {target}".encode()
        name = f"v{FORMAT_VERSION}-{hashlib.sha256(facts).hexdigest()[:16]}"
        return cls(plan, target, output.absolute().with_name(f".{output.name}.resume") / name)

    def open(self) -> None:
        """Make the folder, and clear away what other settings or a killed process left."""
        self.folder.mkdir(parents=True, exist_ok=True)
        for other in self.folder.parent.glob("v*-*"):
            if other != self.folder:
                shutil.rmtree(other, ignore_errors=True)
        for partial in self.folder.glob(".partial-*"):
            partial.unlink(missing_ok=True)

    def discard(self) -> None:
        shutil.rmtree(self.folder.parent, ignore_errors=True)

    def _piece(self, task: int) -> Path:
        return self.folder / f"{task:06d}.piece"

    def pending(self, among: Iterable[int] | None = None) -> list[int]:
        tasks = range(len(self.plan.tasks)) if among is None else among
        return [task for task in tasks if not self._is_whole(task)]

    def _is_whole(self, task: int) -> bool:
        try:
            self.summary(task)
        except (OSError, ValueError, struct.error):
            return False
        return True

    def make_piece(self, task: int) -> None:
        tally, base = Tally(), 0
        runs: list[list[int]] = []
        with atomic_path(self._piece(task)) as temporary, temporary.open("wb") as file:
            for gather, advance in self.plan.arrangements(task):
                report = task in self.plan.assessed and not tally.choices
                done = process(self.plan, gather, self.target, report)
                file.write(done.records.data)
                slots = gather.slots + base
                runs += [
                    [int(slots[r.start]), int(r.stop - r.start)] for r in consecutive_runs(slots)
                ]
                base += advance if self.plan.request.fill else 0
                tally.add(done.tally)
                if done.preview:
                    done.preview.save(self.folder / f"{task:06d}.npz")
            summary = json.dumps(asdict(Summary(runs, base, tally)), default=_plain).encode()
            file.write(summary + _LENGTH.pack(len(summary)))

    def summary(self, task: int) -> Summary:
        with self._piece(task).open("rb") as file:
            end = file.seek(-_LENGTH.size, 2)
            (length,) = _LENGTH.unpack(file.read())
            traces, rest = divmod(end - length, self.target.stride)
            if traces < 0 or rest:
                raise InputError(f"{file.name} is damaged. Run the command again.")
            file.seek(end - length)
            stored = json.loads(file.read(length))
        return Summary(stored["runs"], stored["advance"], Tally(**stored["tally"]))

    def stretches(self, task: int) -> Iterator[tuple[int, bytes]]:
        """A piece's traces, a few megabytes at a time, each lot with its first slot."""
        stride = self.target.stride
        step = max(1, CHUNK_BYTES // stride)
        with self._piece(task).open("rb") as file:
            for first, count in self.summary(task).runs:
                for done in range(0, count, step):
                    yield first + done, file.read(min(step, count - done) * stride)

    def preview(self) -> Preview | None:
        """Of an assessed gather: one that changed, if any did."""
        paths = [self.folder / f"{task:06d}.npz" for task in self.plan.assessed]
        previews = [Preview.load(path) for path in paths if path.exists()]
        return max(previews, key=lambda preview: preview.changed, default=None)


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)
