"""The public field records, as the benchmarks of `kriging` and `auto` cut them."""

import sys

import numpy as np

import gatherbench as gb
from gatherbench.data.field import field_file, locate


def field_record(name: str) -> tuple[np.ndarray, float]:
    """The traces and their sample interval."""
    entry = field_file(name)
    path = locate(entry)
    if path is None:
        sys.exit(
            f"{name} is needed. Run `gatherbench data --fetch {name}`, or set GATHERBENCH_DATA."
        )
    gather = gb.read(path, **entry.reading)
    return gather.data, gather.dt
