"""Array files as sources of traces: .npy, .npz, .mat, HDF5, .rsf and raw binary."""

import re
import struct
import tokenize
import zipfile
import zlib
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from gatherbench.data.gather import index_headers
from gatherbench.data.headers import Headers
from gatherbench.data.memory import require_memory
from gatherbench.data.spectrum import first_axis_looks_like_time
from gatherbench.errors import InputError, suggest
from gatherbench.io.hdf5 import load_hdf5
from gatherbench.io.options import NeedsOption, Reading, option
from gatherbench.io.rsf import load_rsf
from gatherbench.io.samples import FORMATS, exponent_jump
from gatherbench.io.source import Source

_MAGIC = {b"\x93NUMPY": "npy", b"PK\x03\x04": "npz", b"MATLAB": "mat", b"\x89HDF": "h5"}
STREAMING = "The command streams SEG-Y, SU, .npy and raw files of any size to SEG-Y or SU."
_MASK_NAMES = ("live", "mask")
_DAMAGE = (
    SyntaxError,
    tokenize.TokenError,
    OverflowError,
    struct.error,
    ValueError,
    EOFError,
    TypeError,
    IndexError,
    KeyError,
    zipfile.BadZipFile,
    zlib.error,
)


def array_kind(start: bytes) -> str | None:
    """The array format that a file's first bytes show, if any."""
    return next((kind for magic, kind in _MAGIC.items() if start.startswith(magic)), None)


class ArrayFile(Source):
    """An array of one to four space axes and time, with headers made up from its indices."""

    def __init__(self, path: Path, kind: str, reading: Reading) -> None:
        self.path, self._kind, self._reading = path, kind, reading
        try:
            variables = _LOADERS[kind](path, reading)
            self.variable = _pick(variables, reading.variable)
            array = np.asarray(variables[self.variable])
        except (InputError, PermissionError):
            raise
        except (*_DAMAGE, OSError, RuntimeError) as error:
            raise InputError(
                f"it is a truncated or damaged .{kind} file, or holds no plain array ({error}). "
                "Save it again."
            ) from None
        stored = _shaped(array, reading)
        # Madagascar's first axis is time.
        given = -1 if kind == "rsf" and reading.time_axis is None else reading.time_axis
        self.time_axis = _time_axis(stored, given)
        self._data = np.moveaxis(stored, self.time_axis, -1)
        self.space, self.samples = self._data.shape[:-1], self._data.shape[-1]
        self.dtype = np.dtype(np.float32 if np.can_cast(stored.dtype, np.float32) else np.float64)
        self.stated_dt = reading.dt or _stored_dt(variables, self.variable)
        self.why_no_dt = "it does not hold the sample interval dt in seconds"
        masks = [variables[name] for name in _MASK_NAMES if name in variables]
        self._mask = next((np.ravel(m) != 0 for m in masks if m.size == self.count), None)
        form = "raw binary" if kind == "raw" else f".{kind} array"
        self.description = f"{form}, {stored.dtype.name}, shape {stored.shape}"

    def __reduce__(self) -> tuple[type, tuple]:
        # Another process opens the file itself, and is not sent the samples.
        return ArrayFile, (self.path.absolute(), self._kind, self._reading)

    def headers(self, traces: np.ndarray) -> Headers:
        return index_headers(self.space, traces)

    def _read(self, traces: np.ndarray) -> tuple[Headers, np.ndarray, None]:
        data = np.ascontiguousarray(self._data[np.unravel_index(traces, self.space)], self.dtype)
        return self.headers(traces), data, None

    def _listed_dead(self, traces: np.ndarray) -> np.ndarray:
        return super()._listed_dead(traces) if self._mask is None else ~self._mask[traces]


def _load_npy(path: Path, reading: Reading) -> dict[str, np.ndarray]:
    return {"data": np.load(path, mmap_mode="r", allow_pickle=False)}


def _load_npz(path: Path, reading: Reading) -> dict[str, np.ndarray]:
    """The numeric arrays of a .npz file. Each size is checked before it is read."""
    variables: dict[str, np.ndarray] = {}
    with zipfile.ZipFile(path) as archive:
        for entry in (e for e in archive.infolist() if e.filename.endswith(".npy")):
            with archive.open(entry) as member:
                old = np.lib.format.read_magic(member) == (1, 0)
                shape, _, dtype = (
                    np.lib.format.read_array_header_1_0(member)
                    if old
                    else np.lib.format.read_array_header_2_0(member)
                )
                if dtype.kind in "biufc":
                    if prod(shape) * dtype.itemsize > entry.file_size:
                        raise ValueError(f"{entry.filename} claims the shape {shape}")
                    require_memory(entry.file_size, "it", STREAMING)
                    member.seek(0)
                    variables[entry.filename[:-4]] = np.lib.format.read_array(member)
    return variables


def _load_mat(path: Path, reading: Reading) -> dict[str, np.ndarray]:
    """The numeric variables of a MATLAB file."""
    from scipy.io import loadmat, matlab, whosmat

    try:
        require_memory(sum(8 * prod(shape) for _, shape, _ in whosmat(str(path))), "it", STREAMING)
        content = loadmat(str(path), simplify_cells=True)
    except NotImplementedError:
        return load_hdf5(path, reading)
    except (matlab.MatReadError, OSError) as error:
        raise ValueError(error) from None
    return _flattened(content)


def _flattened(content: dict[str, Any], prefix: str = "") -> dict[str, np.ndarray]:
    """The numeric values of nested structs, named with dots."""
    variables: dict[str, np.ndarray] = {}
    for name, value in content.items():
        if isinstance(value, dict):
            variables |= _flattened(value, f"{prefix}{name}.")
        elif (
            isinstance(value, int | float | np.ndarray) and np.asarray(value).dtype.kind in "biufc"
        ):
            variables[prefix + name] = np.asarray(value)
    return variables


def _load_raw(path: Path, reading: Reading) -> dict[str, np.ndarray]:
    """The samples of a headerless file, as one flat array."""
    form, size = FORMATS[reading.sample_format or "float32"], path.stat().st_size
    if size % form.width:
        raise InputError(
            f"its {size} bytes are no whole number of {form.name} samples. It is truncated, or "
            f"needs {option('sample_format')}."
        )
    order = reading.byte_orders[-1]
    raw = np.memmap(path, np.uint8, "r")
    if form.name == "ibm" or form.width == 3:
        require_memory(4 * size, "it", STREAMING)
        return {"data": form.decode(raw[None], reading.byte_orders[0])[0]}
    middle = raw[size // 16 * 8 :][:800_000]
    if (
        form.kind == "f"
        and not reading.byte_order
        and exponent_jump(middle, order, form.width) > 12
    ):
        raise InputError(
            f"as little-endian {form.name} its samples are nonsense. Say what they are with "
            f"{option('byte_order')} and {option('sample_format')}."
        )
    return {"data": raw.view(f"{order}{form.kind}{form.width}")}


_LOADERS = {"npy": _load_npy, "npz": _load_npz, "mat": _load_mat, "raw": _load_raw}
_LOADERS |= {"h5": load_hdf5, "rsf": load_rsf}


def _pick(variables: dict[str, np.ndarray], wanted: str | None) -> str:
    """The name of the array that holds the traces."""
    if wanted is not None:
        if wanted not in variables:
            raise InputError(f"it has no array {wanted!r}. {suggest(wanted, variables)}")
        return wanted
    names = [n for n, v in variables.items() if v.ndim > 1 and n not in _MASK_NAMES]
    # MATLAB -v7.3 keeps scalars and vectors as matrices.
    names = [n for n in names if max(variables[n].shape) < variables[n].size] or names
    names = names or list(variables)
    if len(names) == 1 or "data" in names:
        return names[0] if len(names) == 1 else "data"
    if not names:
        raise InputError("it holds no array of numbers.")
    raise InputError(f"it holds {', '.join(names)}. Pick one with {option('variable')}.")


def _shaped(array: np.ndarray, reading: Reading) -> np.ndarray:
    """The array in the shape that the user gave, checked to be a gather."""
    if array.dtype.kind not in "fiu":
        raise InputError(f"it holds {array.dtype} values, and traces are real numbers.")
    if reading.shape is not None:
        try:
            array = array.reshape(reading.shape)
        except (ValueError, TypeError, OverflowError):
            raise InputError(
                f"its {array.size} {array.dtype.name} values do not make the shape "
                f"{reading.shape}. Check {option('shape')} and {option('sample_format')}."
            ) from None
    if not 2 <= array.ndim <= 5 or not array.size:
        raise InputError(
            f"its shape is {array.shape}, and a gather has time and one to four space axes, none "
            f"of them empty. {option('shape')} reshapes it."
        )
    return array


def _stored_dt(variables: dict[str, np.ndarray], picked: str) -> float | None:
    """A plausible ``dt``: the picked array's own attribute if it has one, or else the first."""
    names = [n for n, v in variables.items() if re.split("[./]", n)[-1] == "dt" and v.size == 1]
    if not names:
        return None
    value = np.asarray(variables[f"{picked}.dt" if f"{picked}.dt" in names else names[0]])
    return float(value.item()) if value.dtype.kind == "f" and 0 < value.item() < 0.1 else None


def _time_axis(array: np.ndarray, given: int | None) -> int:
    """The axis that is time: the given one, or the last unless the first looks more like it."""
    if given is not None:
        if not isinstance(given, int | np.integer) or not -array.ndim <= given < array.ndim:
            raise InputError(f"it has axes 0 to {array.ndim - 1}, so time cannot be axis {given}.")
        return int(given) % array.ndim
    if array.shape[0] > array.shape[-1] and first_axis_looks_like_time(array):
        raise NeedsOption(
            f"its shape is {array.shape}, and its first axis looks more like time than its "
            f"last. Say which is time with {option('time_axis')}: 0 or -1.",
            time_axis=0,
        )
    return array.ndim - 1
