"""The folder beside the output that holds each finished chunk, so that a run can resume.

A chunk's file is its traces as the output will store them, then a JSON index, then the index's
length in eight bytes. It appears whole or not at all.
"""

import json
import os
import shutil
import struct
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from gatherbench.errors import InputError
from gatherbench.io.atomic import atomic_path
from gatherbench.io.source import BATCH_BYTES, consecutive_runs
from gatherbench.io.target import Target
from gatherbench.plotting.before_after import Preview
from gatherbench.plugins.lookup import find_method
from gatherbench.provenance.digests import digest
from gatherbench.provenance.sources import Sources, changed, loaded_sources, merge_sources
from gatherbench.survey.chunk import process_chunk
from gatherbench.survey.plan import SurveyPlan
from gatherbench.survey.summary import RunSummary

FORMAT_VERSION = 3
_LENGTH = struct.Struct("<Q")


class Stretch(NamedTuple):
    """Traces of a chunk that follow each other in the output."""

    first_slot: int
    length: int


@dataclass(frozen=True)
class ChunkIndex:
    """Where a chunk's traces go in the output, and what was done to them."""

    stretches: list[Stretch]
    advance: int
    """How much further on the next chunk's slots are counted from."""
    summary: RunSummary
    sources: Sources
    """What a plug-in had loaded when it finished the chunk, relative to the output's folder."""


@dataclass(frozen=True)
class Checkpoint:
    """The finished chunks of one plan, on disk."""

    plan: SurveyPlan
    target: Target
    folder: Path
    """Named by the fingerprint, inside the one folder that belongs to this output."""

    @classmethod
    def beside(cls, output: Path, plan: SurveyPlan, target: Target) -> Self:
        """The checkpoint for this output, without its stale chunks.

        Other code, input or options give another folder.
        """
        name = f"v{FORMAT_VERSION}-{digest([plan.fingerprint(), str(target)])}"
        checkpoint = cls(plan, target, output.absolute().with_name(f".{output.name}.resume") / name)
        checkpoint._delete_stale_chunks()
        return checkpoint

    @property
    def _output_folder(self) -> Path:
        return self.folder.parents[1].resolve()

    def _delete_stale_chunks(self) -> None:
        """Delete the chunks that a plug-in made from a file that has changed since."""
        unchanged: list[Sources] = []  # Most chunks have the same sources, which are tested once.
        for chunk in filter(self._is_whole, range(len(self.plan.chunks))):
            sources = self.index(chunk).sources
            if sources in unchanged:
                continue
            if changed(sources, self._output_folder):
                self._chunk_file(chunk).unlink()
            else:
                unchanged.append(sources)

    def open(self) -> None:
        """Make the folder, and clear away what other settings or a killed process left."""
        self.folder.mkdir(parents=True, exist_ok=True)
        for other in self.folder.parent.glob("v*-*"):
            if other != self.folder:
                shutil.rmtree(other, ignore_errors=True)
        for partial in self.folder.glob(".partial-*"):
            partial.unlink(missing_ok=True)

    def discard(self) -> None:
        """Delete the folder with all its chunks."""
        shutil.rmtree(self.folder.parent, ignore_errors=True)

    def _chunk_file(self, chunk: int) -> Path:
        return self.folder / f"{chunk:06d}.chunk"

    def _preview_file(self, chunk: int) -> Path:
        return self.folder / f"{chunk:06d}.npz"

    def pending(self, among: Iterable[int] | None = None) -> list[int]:
        """The chunks, of these or of all, that have no whole file yet."""
        chunks = range(len(self.plan.chunks)) if among is None else among
        return [chunk for chunk in chunks if not self._is_whole(chunk)]

    def _is_whole(self, chunk: int) -> bool:
        try:
            self.index(chunk)
        except (OSError, ValueError, struct.error):
            return False
        return True

    def process_chunk(self, chunk: int) -> None:
        """Run the pipeline on each gather or block of a chunk, and store the traces."""
        hooks = find_method(self.plan.request.method).hooks
        summary = RunSummary()
        stretches: list[Stretch] = []
        base = 0
        with atomic_path(self._chunk_file(chunk)) as temporary, temporary.open("wb") as file:
            processed = process_chunk(self.plan, chunk, self.target)
            for gather, advance, records, added, preview in processed:
                file.write(records.data)
                slots = gather.slots + base
                for run in consecutive_runs(slots):
                    stretches.append(Stretch(int(slots[run.start]), int(run.stop - run.start)))
                if self.plan.request.fill:
                    base += advance
                summary.add(added)
                if preview:
                    preview.save(self._preview_file(chunk))
            sources = merge_sources([loaded_sources(hooks.loaded())], self._output_folder)
            index = ChunkIndex(stretches, base, summary, sources)
            stored = json.dumps(asdict(index), default=_as_json).encode()
            file.write(stored + _LENGTH.pack(len(stored)))

    def index(self, chunk: int) -> ChunkIndex:
        """The index at the end of a chunk's file."""
        with self._chunk_file(chunk).open("rb") as file:
            end = file.seek(-_LENGTH.size, os.SEEK_END)
            (length,) = _LENGTH.unpack(file.read())
            traces, rest = divmod(end - length, self.target.stride)
            if traces < 0 or rest:
                raise InputError(f"{file.name} is damaged. Run the command again.")
            file.seek(end - length)
            stored = json.loads(file.read(length))
        return ChunkIndex(
            stretches=[Stretch(*stretch) for stretch in stored["stretches"]],
            advance=stored["advance"],
            summary=RunSummary(**stored["summary"]),
            sources=stored["sources"],
        )

    def runs_of_traces(self, chunk: int) -> Iterator[tuple[int, bytes]]:
        """A chunk's traces, a few megabytes at a time, each run with its first slot."""
        stride = self.target.stride
        step = max(1, BATCH_BYTES // stride)
        with self._chunk_file(chunk).open("rb") as file:
            for first, count in self.index(chunk).stretches:
                for done in range(0, count, step):
                    yield first + done, file.read(min(step, count - done) * stride)

    def preview(self) -> Preview | None:
        """The preview of an assessed gather: of a filled shot, or else of one that changed."""
        paths = [self._preview_file(chunk) for chunk in self.plan.assessed]
        previews = [Preview.load(path) for path in paths if path.exists()]
        return max(previews, key=lambda each: (len(each.shots), each.changed), default=None)


def _as_json(value: object) -> object:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)
