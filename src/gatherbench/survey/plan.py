"""A request, checked and cut into chunks that need nothing from each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from pathlib import Path

import numpy as np

from gatherbench.engine.registry import find_method, make_parameters, method_code
from gatherbench.fingerprint import (
    code_fingerprint,
    digest,
    file_stamp,
    library_versions,
    source_digest,
)
from gatherbench.io.source import Source
from gatherbench.io.survey_input import joined_files, open_source, trace_files
from gatherbench.survey.geometry.detection import SurveyGeometry, detect_geometry
from gatherbench.survey.geometry.gathers import GatherIndex
from gatherbench.survey.geometry.sequence import gather_hops
from gatherbench.survey.gridding.binned_gather import BinnedGather, bin_gather
from gatherbench.survey.gridding.blocks import BLOCK_SAMPLES, block_shape, cut_into_blocks
from gatherbench.survey.request import Request, per_axis

_MOST_CHUNKS = 1000
_ASSESSED_CHUNKS = 3
_GROUP_GATHERS = 8
_SEARCHED_CHUNKS = 40
_WELL_FILLED = 0.5
"""The share of live traces that is enough for a gather to stand for the rest."""
_SEARCHED_GATHERS = 8
"""How many are tried for one that is well filled, before the best of them is taken."""


@dataclass(frozen=True)
class Chunk:
    """One unit of work: some gathers in a row, or else one block of a gather."""

    gathers: range = range(0)
    block: BinnedGather | None = None
    advance: int = 0
    """For a gather's last block, the number of traces that the whole gather gives."""


@dataclass(frozen=True)
class SurveyPlan:
    """A request with its input and its geometry, from which the chunks follow."""

    request: Request
    source: Source
    index: GatherIndex
    geometry: SurveyGeometry
    neighbours: int = 0
    """The gathers on each side that a group of gathers is filled with. With 0 each is alone."""

    def bin_gather(self, gather: int) -> BinnedGather:
        """One whole gather on its grid."""
        traces, label = self.index.traces(gather), self.index.label(gather)
        request = self.request
        whole = bin_gather(
            self.source,
            traces,
            label,
            self.geometry,
            request.gridding,
            request.fill,
            gather in self.index.astray,
        )
        return replace(whole, number=gather)

    @cached_property
    def typical(self) -> int:
        """A gather of middling size that has live traces, if any has."""
        sizes = self.index.sizes
        by_size = np.argsort(sizes, kind="stable")
        middle = (len(sizes) - 1) // 2
        best, most_live = self.index.typical, 0.0
        from_middle = by_size[np.argsort(np.abs(np.arange(len(sizes)) - middle), kind="stable")]
        for tried, gather in enumerate(from_middle.tolist() if len(sizes) > 1 else ()):
            if most_live >= _WELL_FILLED or (most_live and tried >= _SEARCHED_GATHERS):
                break
            batches = self.source.batches(self.index.traces(gather))
            live = sum(self.source.read(batch).live.sum() for batch in batches) / sizes[gather]
            if live > most_live and gather not in self.index.astray:
                best, most_live = gather, live
        return best

    @cached_property
    def hops(self) -> np.ndarray:
        """As `gather_hops` gives them."""
        return gather_hops(self.source, self.index)

    @cached_property
    def gathers_in_a_block(self) -> int:
        """About how many of the largest gather can be solved at once."""
        largest = self.bin_gather(int(self.index.sizes.argmax()))
        return BLOCK_SAMPLES // (largest.grid.size * self.source.samples)

    @property
    def group_size(self) -> int:
        """The gathers that are filled together, not counting their neighbours."""
        if not self.neighbours:
            return 1
        most = int(np.clip(self.gathers_in_a_block - 2 * self.neighbours, 1, _GROUP_GATHERS))
        # Even groups keep the cores busy to the end of a short line.
        return ceil(len(self.index) / ceil(len(self.index) / most))

    def blocks(self, whole: BinnedGather) -> Iterator[BinnedGather]:
        """The gather itself, or its blocks if it is too large to solve at once."""
        given = per_axis("block", self.request.gridding.block, self.geometry.axes)
        return cut_into_blocks(whole, block_shape(whole.grid.shape, self.source.samples, given))

    @cached_property
    def chunks(self) -> list[Chunk]:
        """All the work. It is cut the same for any number of cores, so a run resumes with any."""
        count = len(self.index)
        # Few or huge gathers are shared out by block. Otherwise a chunk cuts its own.
        small = self.index.sizes.max() * self.source.samples < BLOCK_SAMPLES
        if self.neighbours or (count > 8 and small):
            size = self.group_size * -(-count // (_MOST_CHUNKS * self.group_size))
            return [Chunk(range(n, min(n + size, count))) for n in range(0, count, size)]
        chunks = []
        for gather in range(count):
            whole = self.bin_gather(gather)
            *blocks, last = self.blocks(whole)
            chunks += [Chunk(block=block) for block in blocks]
            chunks.append(Chunk(block=last, advance=len(whole.outputs)))
        return chunks

    def binned_gathers(self, number: int) -> Iterator[tuple[BinnedGather, int]]:
        """Each gather or block of a chunk, with its ``advance``."""
        chunk = self.chunks[number]
        if chunk.block:
            yield chunk.block, chunk.advance
        for gather in chunk.gathers:
            whole = self.bin_gather(gather)
            *blocks, last = self.blocks(whole)
            yield from ((block, 0) for block in blocks)
            yield last, len(whole.outputs)

    @cached_property
    def assessed(self) -> list[int]:
        """The chunks that report on a gather: a few, spread evenly, with work to do if any has."""
        count = len(self.chunks)
        chosen = []
        for part in np.array_split(np.arange(count), min(_ASSESSED_CHUNKS, 1 + count // 8)):
            from_middle = part[np.argsort(np.abs(part - part.mean()), kind="stable")].tolist()
            busy = (
                n
                for n in from_middle[:_SEARCHED_CHUNKS]
                if self.has_work(next(self.binned_gathers(n))[0])
            )
            chosen.append(next(busy, from_middle[0]))
        return chosen

    def has_work(self, gather: BinnedGather) -> bool:
        """Whether the gather has a live trace, and something to fill or to denoise."""
        live = gather.inputs.node[gather.inputs.node >= 0]
        wanted = gather.outputs.node[gather.outputs.node >= 0]
        return bool(live.size) and not (self.request.fill and np.isin(wanted, live).all())

    def workload(self, numbers: Sequence[int]) -> tuple[float, float]:
        """About how many samples these chunks' largest grid has, and all their grids together."""
        chunks, sizes = [self.chunks[number] for number in numbers], self.index.sizes
        if any(chunk.gathers for chunk in chunks):
            typical = self.typical
            sizes = sizes * self.bin_gather(typical).grid.size / sizes[typical]
        nodes = [[t.block.grid.size] if t.block else sizes[t.gathers] for t in chunks]
        samples = np.concatenate([[0], *nodes]) * self.source.samples
        largest = samples.max() if chunks and chunks[0].block else min(samples.max(), BLOCK_SAMPLES)
        together = self.group_size + 2 * self.neighbours
        return float(largest * together), float(samples.sum() * together / self.group_size)

    def fingerprint(self) -> str:
        """The digest of all that decides the output: code, libraries, input and options."""
        request = self.request
        modules, files = method_code(request.method)
        # A plug-in's code or its parameters may name further files, such as a network's weights.
        named = find_method(request.method).hooks.loaded()
        names = [
            *map(str, files),
            *(name for name in named if Path(name).suffix and name[:7] != "module:"),
        ]
        names += [v for v in request.values.values() if isinstance(v, str) and v and not modules]
        code = [code_fingerprint("survey.run", *modules), *map(source_digest, dict.fromkeys(names))]
        # The input is known by its stamp and not its path, so that a moved folder still resumes.
        options = replace(
            request,
            input=Path(),
            values=dict(sorted(request.values.items())),
            reading=replace(request.reading, sources=None, receivers=None),
        )
        stamps = list(self.input_stamps().values())
        return digest([code, library_versions(), stamps, repr(options), self.neighbours])

    def input_stamps(self) -> dict[str, object]:
        """For each file and table of the input, something that changes when it does."""
        files = trace_files(self.source)
        stamps: dict[str, object] = {str(file): file_stamp(file) for file in files}
        if joined_files(self.source):
            # Names order the files, number their shots, and match them to the tables.
            stamps = {str(file): [file.name, stamps[str(file)]] for file in files}
        reading = self.request.reading
        for name, table in (("sources", reading.sources), ("receivers", reading.receivers)):
            if table:
                stamps[f"{table} (--{name})"] = [name, source_digest(str(table))]
        return stamps


def make_plan(request: Request) -> SurveyPlan:
    """Open the input, check the method and its parameters, and find the geometry."""
    source = open_source(request.input, request.reading)
    _ = source.dt  # An unknown interval is refused before any work starts.
    make_parameters(find_method(request.method), request.values)
    return SurveyPlan(request, source, *detect_geometry(source, request.gridding))
