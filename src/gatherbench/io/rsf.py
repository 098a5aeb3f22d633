"""Madagascar's .rsf: a text header, with the samples after it or in a file that it names."""

import re
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from gatherbench.errors import InputError
from gatherbench.io.options import Reading

_END = b"\x0c\x0c\x04"
_LONGEST_HEADER = 2**20
_TYPES = {"float": "f4", "double": "f8", "int": "i4", "short": "i2", "uchar": "u1", "char": "i1"}
_SECONDS = {"s": 1, "sec": 1, "": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


def _header(path: Path) -> tuple[dict[str, str], int]:
    """Each key's last value, since every program appends its own, and the header's length."""
    with path.open("rb") as file:
        text = file.read(_LONGEST_HEADER).partition(_END)[0]
    pairs = re.findall(r'(?<!\S)(\w+)=(?:"([^"\n]*)"|(\S+))', text.decode(errors="replace"))
    return {key: quoted or bare for key, quoted, bare in pairs}, len(text) + len(_END)


def is_rsf(path: Path, start: bytes) -> bool:
    return b"\0" not in start.partition(_END)[0] and {"n1", "in"} <= _header(path)[0].keys()


def load_rsf(path: Path, reading: Reading) -> dict[str, Any]:
    """The samples, with the first axis, which is time, moved last; and ``d1`` as ``dt``."""
    keys, offset = _header(path)
    order, _, kind = keys.get("data_format", "native_float").partition("_")
    if order not in ("native", "xdr") or kind not in _TYPES:
        raise InputError(f"its data_format is {keys['data_format']}. Convert it to native_float.")
    dtype = np.dtype((">" if order == "xdr" else "<") + _TYPES[kind])
    sizes = [int(keys.get(f"n{axis}", 1)) for axis in range(9, 0, -1)]
    shape = [n for n in sizes[:-2] if n != 1] + sizes[-2:]
    if keys["in"] != "stdin":
        named = path.parent / keys["in"]
        # A header is often copied with its binary, away from the folder that it names.
        found = [p for p in (path.with_name(named.name), named) if p.is_file()]
        if not found:
            raise InputError(f"its samples are in {keys['in']}, which is not there or beside it.")
        path, offset = found[-1], 0
    if min(shape) < 1 or path.stat().st_size < offset + prod(shape) * dtype.itemsize:
        raise InputError(
            f"it is truncated: its header promises {' × '.join(map(str, shape))} samples."
        )
    variables: dict[str, Any] = {"data": np.memmap(path, dtype, "r", offset, tuple(shape))}
    if "d1" in keys and (unit := keys.get("unit1", "").lower()) in _SECONDS:
        variables["dt"] = np.asarray(float(keys["d1"]) * _SECONDS[unit])
    return variables
