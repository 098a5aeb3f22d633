"""Output files: their form, their file header, and traces as the bytes that they store."""

import re
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from gatherbench.data.headers import HEADER_BYTES, Headers
from gatherbench.errors import InputError
from gatherbench.io.atomic import atomic_path
from gatherbench.io.layout import FILE_HEADER_BYTES, Layout, binary_value, revision, says_dt
from gatherbench.io.samples import FORMATS, SampleFormat
from gatherbench.io.su_headers import converted
from gatherbench.io.text_header import TEXT_BYTES, blank_text, with_history

_KINDS = {".sgy": "segy", ".segy": "segy", ".seg": "segy", ".su": "su"}
_KINDS |= {".npy": "npy", ".npz": "npz", ".mat": "mat", ".bin": "raw", ".raw": "raw"}
_NOT_WRITTEN = ".rsf .h5 .hdf5 .hdf .nc .dt1 .dzt .rd3 .sg2 .seg2 .segd .sgd .sac .mseed .zgy .vds"
_NOT_WRITTEN += " .csv .txt .json .png .jpg .pdf .tif .tiff .gz .zip .zarr"
_LARGEST_FIELD = 65535
ARRAY_FORMAT_VERSION = 2
"""Of .npz and .mat outputs. Version 1 has only the array and dt, and no version number."""
ARRAY_BOOKKEEPING = ("dimensions", "gatherbench_format")


@dataclass(frozen=True)
class Target:
    """The form of an output file: its kind, byte order, sample format and headers."""

    kind: str
    byte_order: str
    format: SampleFormat
    samples: int
    dt: float
    header_bytes: int = HEADER_BYTES
    head: bytes = b""
    """The input's file header, where the output is to keep it."""
    keeps_headers: bool = False
    """The input is of the same kind, so that its trace headers serve as they are."""

    @classmethod
    def of(
        cls, path: Path, samples: int, dt: float, dtype: np.dtype, like: Layout | None, head: bytes
    ) -> Self:
        """The form that the name asks for, as near to the input's as holds the new samples."""
        kind = _KINDS.get(path.suffix.lower()) or (like and like.kind)
        if not kind or path.suffix.lower() in _NOT_WRITTEN.split():
            raise InputError(
                f"Cannot tell a format that is written from {path}. End it in {', '.join(_KINDS)}."
            )
        if kind not in ("segy", "su"):
            form = FORMATS["float32" if np.can_cast(dtype, np.float32) else "float64"]
            return cls(kind, "<", form, samples, dt, header_bytes=0)
        target = cls(kind, ">", FORMATS["float32"], samples, dt)
        if like and like.kind == kind:
            # Narrow integers would clip or round the new samples, and float32 holds them all.
            form = like.format if like.format.width >= 4 else target.format
            form = FORMATS["float32"] if kind == "su" and like.format_overruled else form
            target = cls(kind, like.byte_order, form, samples, dt, like.header_bytes, head, True)
        if kind == "su" and (samples > _LARGEST_FIELD or not target.interval):
            raise InputError(
                f"{path.name} cannot hold {samples} samples at {dt:g} s: SU's headers take up to "
                "65535 samples, 1 to 65535 µs apart or for radar up to 65 ns. Write .sgy or .npz."
            )
        return target

    @staticmethod
    def is_named(path: Path) -> bool:
        """Whether the ending sets the format. If not, it is the input's."""
        return path.suffix.lower() in _KINDS

    @property
    def interval(self) -> int:
        """dt as the two-byte fields hold it: in µs, or for radar in picoseconds; else 0."""
        count = round(self.dt * (1e12 if self.dt < 1e-6 else 1e6))
        return count if count <= _LARGEST_FIELD else 0

    @property
    def is_array(self) -> bool:
        return not self.header_bytes

    @property
    def holds_timing(self) -> bool:
        """Whether the format has a place for dt and the start time."""
        return self.kind not in ("npy", "raw")

    @property
    def stride(self) -> int:
        return self.header_bytes + self.samples * self.format.width

    @property
    def is_revision_2(self) -> bool:
        """Whether it is SEG-Y whose input was of that revision, or that needs its wide fields."""
        if self.kind != "segy" or (self.head and revision(self.head) == 2):
            return self.kind == "segy"
        exact = np.isclose(self.interval, self.dt * 1e6, rtol=1e-6, atol=0)
        exact &= self.interval > 16  # A reader would doubt that so few are µs.
        # Radar software knows the picoseconds in such a file, and may not know revision 2.
        as_read = (
            bool(self.head) and binary_value(self.head, self.byte_order, 3217) == self.interval > 0
        )
        return self.samples > _LARGEST_FIELD or not (exact or (as_read and self.dt < 1e-6))

    def encode(self, headers: Headers, data: np.ndarray) -> np.ndarray:
        """Traces × bytes."""
        samples = self.format.encode(data, self.byte_order)
        if self.is_array:
            return samples
        headers = converted(headers.in_byte_order(self.byte_order), self.kind, self.is_revision_2)
        # SU has nowhere else to say these. SEG-Y may leave them out, but not contradict dt.
        fresh = headers.interpolated | (not self.keeps_headers or self.kind == "su")
        wrong = (headers["dt"] != 0) & ~says_dt(headers["dt"], self.dt)
        fits = self.samples <= _LARGEST_FIELD
        headers["ns"] = np.where(fresh, self.samples, headers["ns"]) if fits else 0
        headers["dt"] = np.where(fresh | wrong, self.interval, headers["dt"])
        return np.hstack([headers.raw[:, : self.header_bytes], samples])

    def file_header(self, traces: int, history: Sequence[str], ensemble: int = 0) -> bytes:
        """``ensemble`` is the number of traces in a gather, where that has changed."""
        if self.kind != "segy":
            return b""
        head = bytearray(self.head or blank_text().ljust(FILE_HEADER_BYTES, b"\0"))

        def put(byte: int, value: float, code: str = "H") -> None:
            struct.pack_into(self.byte_order + code, head, byte - 1, value)

        raised = self.is_revision_2 and revision(bytes(head)) < 2
        if raised:
            # What an earlier revision left unassigned may hold anything, and now has a meaning.
            head[3260:FILE_HEADER_BYTES] = bytes(FILE_HEADER_BYTES - 3260)
            put(3297, 0x01020304, "I")
        if raised or not self.head:
            head[3500] = 2 if raised else 1
            put(3503, 1)
        head[:TEXT_BYTES] = with_history(bytes(head[:TEXT_BYTES]), history)
        put(3217, self.interval)
        put(3221, self.samples if self.samples <= _LARGEST_FIELD else 0)
        put(3225, self.format.code)
        # Counted out, since other readers do not follow a count of -1.
        put(3505, (len(head) - FILE_HEADER_BYTES) // TEXT_BYTES)
        if 0 < ensemble <= _LARGEST_FIELD // 2:
            put(3213, ensemble)
        if self.is_revision_2:
            wide = ((3269, self.samples, "i"), (3273, self.dt * 1e6, "d"), (3513, traces, "Q"))
            counts = [(3529, 0, "i")]
            if ensemble:
                counts.append((3261, ensemble, "i"))
            for byte, value, code in (*wide, *counts):
                if raised or any(head[byte - 1 : byte - 1 + struct.calcsize(code)]):
                    put(byte, value, code)
        return bytes(head)

    def holding(self, data: np.ndarray) -> Self:
        """This form, or else a floating one if it would spoil these samples."""
        if self.format.kind == "f":
            spoils = self.format.name == "ibm" and not np.isfinite(data).all()
        else:
            limits = np.iinfo(f"{self.format.kind}{self.format.width}")
            spoils = not np.array_equal(np.clip(np.rint(data), limits.min, limits.max), data)
        return replace(self, format=FORMATS["float32"]) if spoils else self

    def save_array(
        self,
        path: Path,
        data: np.ndarray,
        variable: str = "data",
        start_time: float = 0.0,
        time_axis: int = -1,
    ) -> None:
        """Write a whole gather as an array file, with its timing where the format can hold it."""
        data = data.astype(self.format.dtype.newbyteorder("<"), copy=False)
        dimensions = ["space"] * data.ndim
        dimensions[time_axis] = "time"
        named: dict[str, Any] = {
            _variable_name(variable): data,
            "dt": np.float64(self.dt),
            "t0": np.float64(start_time),
            "dimensions": ",".join(dimensions),
            "gatherbench_format": ARRAY_FORMAT_VERSION,
        }
        with path.open("wb") as file:
            if self.kind == "npy":
                np.save(file, data)
            elif self.kind == "npz":
                np.savez(file, **named)
            elif self.kind == "mat":
                from scipy.io import savemat

                savemat(file, named)
            else:
                file.write(np.ascontiguousarray(data).data)


def _variable_name(variable: str) -> str:
    """The input's name for its array, or "data" if MATLAB or `numpy.savez` would not take it."""
    name = re.split("[./]", variable)[-1]
    is_taken = name in (*ARRAY_BOOKKEEPING, "dt", "t0", "file", "allow_pickle")
    return name if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) and not is_taken else "data"


def check_destination(path: Path, source: Path | None, overwrite: bool) -> None:
    """Refuse a path that is the input, is no ordinary file, or exists unasked."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file to write.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if not path.exists():
        return
    if source and source.exists() and path.samefile(source):
        raise InputError(f"{path} is the input, which is never replaced. Name another file.")
    if not path.is_file():
        raise InputError(f"{path} is not an ordinary file. Name a file to write.")
    if not overwrite:
        raise InputError(
            f"{path} already exists. Name another file, or replace it with --overwrite "
            "(overwrite=True in Python)."
        )


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """`atomic_path`, with a failure told in terms of the file that was asked for."""
    try:
        with atomic_path(path) as temporary:
            yield temporary
    except OSError as error:
        raise cannot_write(path, error) from error


def cannot_write(path: Path, error: OSError) -> OSError:
    """A failure to write, told in terms of the file that was asked for."""
    return OSError(
        f"Could not write {path}: {error.strerror or error}. No partial file was left. Check the "
        "free space and the permissions of its folder."
    )
