"""Cuts a gather that is too large for one go into overlapping blocks.

Each block is solved with a margin of its neighbours' traces around it, and gives only the traces
of its core. So blocks need nothing from each other, and can run anywhere in any order.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod

import numpy as np

from gatherbench.data.windows import Windows
from gatherbench.survey.gridding.binned_gather import BinnedGather, TraceTable

BLOCK_SAMPLES = 2**23
BYTES_PER_SAMPLE = 400
"""About what the default method, the hungriest, needs for each sample of a 5D grid."""
_HEADER_SOURCES = 32


def block_shape(
    shape: Sequence[int], samples: int, given: Sequence[int | None], budget: int = BLOCK_SAMPLES
) -> list[int]:
    """The user's size on each axis, and on the others as near to a cube as the budget allows."""
    block = [min(size or count, count) for size, count in zip(given, shape, strict=True)]
    free = [axis for axis, size in enumerate(given) if not size]
    while prod(block) * samples > budget and max((block[a] for a in free), default=0) > 4:
        longest = max(free, key=block.__getitem__)
        block[longest] -= max(1, block[longest] // 10)
    return block


def cut_into_blocks(whole: BinnedGather, block: Sequence[int]) -> Iterator[BinnedGather]:
    """The gather as blocks of this many nodes, whose outputs together are the gather's."""
    shape = whole.grid.shape
    if tuple(block) == shape:
        yield whole
        return
    margins = [min(max(1, round(size / 8)), (size - 1) // 2) for size in block]
    windows = Windows(shape, block, [2 * margin for margin in margins])
    # A trace that is only copied goes with the block at the first corner.
    input_index, output_index = (
        np.unravel_index(np.maximum(table.node, 0), shape)
        for table in (whole.inputs, whole.outputs)
    )
    recorded = np.linspace(0, len(whole.inputs) - 1, _HEADER_SOURCES).astype(int)

    def moved(table: TraceTable, rows: np.ndarray, region: tuple[slice, ...]) -> TraceTable:
        table = table.take(rows)
        index = np.array(np.unravel_index(np.maximum(table.node, 0), shape)).T
        index -= [part.start for part in region]
        inside = (table.node >= 0) & ((index >= 0) & (index < block)).all(axis=1)
        node = np.ravel_multi_index(tuple(index.T), tuple(block), mode="clip")
        return replace(table, node=np.where(inside, node, -1))

    def descend(
        region: tuple[slice, ...], inputs: np.ndarray, outputs: np.ndarray
    ) -> Iterator[BinnedGather]:
        if (axis := len(region)) == len(shape):
            corner = ", ".join(str(part.start) for part in region)
            yield replace(
                whole,
                label=f"{whole.label} block at ({corner})".strip(),
                grid=whole.grid.cut(region),
                inputs=moved(whole.inputs, np.union1d(inputs, recorded), region),
                outputs=moved(whole.outputs, outputs, region),
                slots=whole.slots[outputs],
                repeats=0,
                number=None,
                strays=(),
                outside=0,
            )
            return
        here, there = input_index[axis][inputs], output_index[axis][outputs]
        for number, start in enumerate(windows.starts[axis]):
            core, part = windows.core(axis, number), slice(start, start + block[axis])
            if (given := outputs[(there >= core.start) & (there < core.stop)]).size:
                used = inputs[(here >= part.start) & (here < part.stop)]
                yield from descend((*region, part), used, given)

    blocks = descend((), np.arange(len(whole.inputs)), np.arange(len(whole.outputs)))
    yield replace(next(blocks), repeats=whole.repeats, strays=whole.strays, outside=whole.outside)
    yield from blocks
