"""Says what a file is that cannot be read, and what would make it readable."""

import re
from pathlib import Path

import numpy as np

from gatherbench.errors import InputError
from gatherbench.io.options import NeedsOption, option
from gatherbench.io.samples import exponent_jump

_UNPACK, _CONVERT = "Unpack it first.", "Convert it to SEG-Y, or save its traces as a .npy array."
_NO_TRACES = "Give the file that holds the traces."
_BY_START = (
    (rb"\x1f\x8b\x08", "compressed with gzip", _UNPACK),
    (rb"BZh\d1AY", "compressed with bzip2", _UNPACK),
    (rb"\xfd7zXZ\0|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a", "a compressed archive", _UNPACK),
    (rb".{257}ustar", "a tar archive", _UNPACK),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file with `git lfs pull`."),
    (rb"(?i)\s*<(!doctype html|html)", "a web page", "The download failed: fetch it again."),
    (rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*|%PDF-", "a picture or a PDF", _NO_TRACES),
    (rb"\0\0\x27\x0a\0{20}", "a shapefile, which holds only positions", _NO_TRACES),
    (rb"CDF[\x01\x02\x05]", "classic netCDF", "Open it with xarray, and pass the DataArray."),
    (rb"VBS\0", "a ZGY cube", _CONVERT),
    (rb"[\d ]{6}[DRQM][ \0][ -~]{12}|MS\x03", "miniSEED", _CONVERT),
    (rb".{304}(\x06\0\0\0|\0\0\0\x06).*-12345", "SAC", _CONVERT),
    (rb"(.{4}SD\d\.\d.{119})?..\x80[\x15\x22\x24\x36\x38\x42\x44\x48\x58\x80]", "SEG-D", _CONVERT),
    (rb"\xff[\0\x07]\0\x04..[\x08\x10\x20]\0", "GSSI radar (DZT)", _CONVERT),
)
_BY_ENDING = {".segd": "SEG-D", ".sgd": "SEG-D", ".dzt": "GSSI radar (DZT)", ".vds": "a VDS cube"}
_BY_ENDING |= {".rd3": "MALÅ radar (RD3)", ".rd7": "MALÅ radar (RD7)"}
_TRACE_LENGTHS, _PROBED_VALUES = range(16, 2**14), 2**17


def known_kind(path: Path) -> InputError | None:
    """The refusal of a file whose first bytes or ending show a format that is not read."""
    with path.open("rb") as file:
        start = file.read(1024)
    for pattern, kind, remedy in _BY_START:
        if re.match(pattern, start, re.DOTALL):
            return InputError(f"it is {kind}, and is not read. {remedy}")
    if kind := _BY_ENDING.get(path.suffix.lower(), ""):
        return InputError(f"by its name it is {kind}, and is not read. {_CONVERT}")
    if re.fullmatch(rb"[-+\d.eE,;\s]+", start.partition(b"\n")[2]):
        return InputError("it is a table of numbers as text. Save its traces as a .npy array.")
    return None


def unknown_kind(path: Path) -> InputError:
    """The refusal of a file that has no headers that can be found."""
    if shape := _likeliest_shape(path):
        return NeedsOption(
            f"it has no headers, and looks like raw float32 in traces of {shape[1]} samples. If "
            f"so, give {shape[0]},{shape[1]} with {option('shape')}.",
            shape=shape,
        )
    return InputError(
        "it is not SEG-Y, SU, SEG-2, DT1, .rsf, HDF5, .npy, .npz or .mat, or its headers are cut "
        "short or give no sample count. "
        f"For raw binary give {option('shape')}; for a missing count, {option('samples')}."
    )


def _likeliest_shape(path: Path) -> tuple[int, int] | None:
    """Of little-endian floats: the trace length at which they are most like themselves."""
    count, spare = divmod(path.stat().st_size, 4)
    first = max(count - _PROBED_VALUES, 0) // 2
    values = np.fromfile(path, "<f4", _PROBED_VALUES, offset=4 * first)
    lengths = [n for n in _TRACE_LENGTHS if count % n == 0 and 4 * n <= len(values)]
    if (
        spare
        or not lengths
        or not np.isfinite(values).all()
        or exponent_jump(values.view("u1"), "<") > 4
    ):
        return None
    # Differences, so that a short lag within one smooth trace does not win.
    steps = np.sign(np.diff(values.astype(float)))
    likeness = [np.mean(steps[n:] * steps[:-n]) for n in lengths]
    best = lengths[int(np.argmax(likeness))]
    return (count // best, best) if max(likeness) > 0.2 else None
