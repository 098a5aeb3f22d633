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
from gatherbench.io.binary_header import BinaryField
from gatherbench.io.layout import FILE_HEADER_BYTES, Layout, binary_value, revision, says_dt
from gatherbench.io.samples import FORMATS, SampleFormat
from gatherbench.io.segy import LARGEST_DOUBTFUL_INTERVAL
from gatherbench.io.su_headers import converted
from gatherbench.io.text_header import TEXT_BYTES, blank_text, with_history

_KINDS = {
    ".sgy": "segy",
    ".segy": "segy",
    ".seg": "segy",
    ".su": "su",
    ".npy": "npy",
    ".npz": "npz",
    ".mat": "mat",
    ".bin": "raw",
    ".raw": "raw",
}
_NOT_WRITTEN = (
    *(".rsf", ".h5", ".hdf5", ".hdf", ".nc", ".zarr", ".zgy", ".vds"),
    *(".dt1", ".dzt", ".rd3", ".sg2", ".seg2", ".segd", ".sgd", ".sac", ".mseed"),
    *(".csv", ".txt", ".json", ".png", ".jpg", ".pdf", ".tif", ".tiff", ".gz", ".zip"),
)
"""The endings of other formats, which are refused. An unknown ending gets the input's format."""
_LARGEST_FIELD = 65535
"""The most that the two-byte fields for the sample count and the interval hold."""
_BYTE_ORDER_MARK = 0x01020304
ARRAY_FORMAT_VERSION = 2
"""The version of .npz and .mat outputs. Version 1 has only the array and dt, and no number."""
ARRAY_BOOKKEEPING = ("dimensions", "gatherbench_format")
"""The variables of a .npz or .mat output that describe the file itself."""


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
    """The input is of the same kind, so its trace headers are kept as they are."""

    @classmethod
    def of(
        cls, path: Path, samples: int, dt: float, dtype: np.dtype, like: Layout | None, head: bytes
    ) -> Self:
        """Choose the form that the path's ending asks for, as near to the input's as possible.

        ``like`` and ``head`` are the input's layout and file header, if it is SEG-Y or SU.
        """
        kind = _KINDS.get(path.suffix.lower())
        if not kind and like:
            kind = like.kind
        if not kind or path.suffix.lower() in _NOT_WRITTEN:
            raise InputError(
                f"Cannot write {path}: its ending is not that of a format that gatherbench writes. "
                f"End it in {', '.join(_KINDS)}."
            )
        if kind not in ("segy", "su"):
            form = FORMATS["float32" if np.can_cast(dtype, np.float32) else "float64"]
            return cls(kind, "<", form, samples, dt, header_bytes=0)
        if like and like.kind == kind:
            form = like.format
            # Narrow integers would clip or round the new samples, and SU ought to be float32.
            if form.width < 4 or (kind == "su" and like.format_overruled):
                form = FORMATS["float32"]
            target = cls(
                kind,
                like.byte_order,
                form,
                samples,
                dt,
                like.header_bytes,
                head,
                keeps_headers=True,
            )
        else:
            target = cls(kind, ">", FORMATS["float32"], samples, dt)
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
        """dt as the two-byte fields hold it: in µs, or for radar in picoseconds. 0 if too large."""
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
        """Whether it is SEG-Y whose input was revision 2, or that needs that revision's fields."""
        if self.kind != "segy":
            return False
        if self.head and revision(self.head) == 2:
            return True
        return self.samples > _LARGEST_FIELD or not self._two_bytes_hold_dt

    @property
    def _two_bytes_hold_dt(self) -> bool:
        is_exact = np.isclose(self.interval, self.dt * 1e6, rtol=1e-6, atol=0)
        if is_exact and self.interval > LARGEST_DOUBTFUL_INTERVAL:
            return True
        # A radar input's picoseconds are kept: its software may not know revision 2.
        if self.head and self.dt < 1e-6 and self.interval > 0:
            return binary_value(self.head, self.byte_order, BinaryField.INTERVAL) == self.interval
        return False

    def encode(self, headers: Headers, data: np.ndarray) -> np.ndarray:
        """Encode traces and their headers as the file stores them, as traces × bytes."""
        samples = self.format.encode(data, self.byte_order)
        if self.is_array:
            return samples
        headers = converted(headers.in_byte_order(self.byte_order), self.kind, self.is_revision_2)
        # SU has nowhere else for ns and dt. SEG-Y may leave them blank, but not contradict dt.
        restate_all = self.kind == "su" or not self.keeps_headers
        restate = headers.interpolated | restate_all
        has_wrong_dt = (headers["dt"] != 0) & ~says_dt(headers["dt"], self.dt)
        if self.samples <= _LARGEST_FIELD:
            headers["ns"] = np.where(restate, self.samples, headers["ns"])
        else:
            headers["ns"] = 0
        headers["dt"] = np.where(restate | has_wrong_dt, self.interval, headers["dt"])
        return np.hstack([headers.raw[:, : self.header_bytes], samples])

    def file_header(self, traces: int, history: Sequence[str], ensemble: int = 0) -> bytes:
        """Build SEG-Y's text and binary headers. Other formats have none.

        ``history`` has sentences for the text header. ``ensemble`` is the number of traces in a
        gather, if that has changed.
        """
        if self.kind != "segy":
            return b""
        head = bytearray(self.head or blank_text().ljust(FILE_HEADER_BYTES, b"\0"))

        def put(byte: int, value: float, code: str = "H") -> None:
            struct.pack_into(self.byte_order + code, head, byte - 1, value)

        is_upgraded = self.is_revision_2 and revision(bytes(head)) < 2
        if is_upgraded:
            # What an earlier revision left unassigned may hold anything, and now has a meaning.
            unassigned = BinaryField.EXTENDED_TRACES_PER_ENSEMBLE - 1
            head[unassigned:FILE_HEADER_BYTES] = bytes(FILE_HEADER_BYTES - unassigned)
            put(BinaryField.BYTE_ORDER_MARK, _BYTE_ORDER_MARK, "I")
        if is_upgraded or not self.head:
            put(BinaryField.REVISION, 2 if is_upgraded else 1, "B")
            put(BinaryField.FIXED_LENGTH, 1)
        head[:TEXT_BYTES] = with_history(bytes(head[:TEXT_BYTES]), history)
        put(BinaryField.INTERVAL, self.interval)
        put(BinaryField.SAMPLES, self.samples if self.samples <= _LARGEST_FIELD else 0)
        put(BinaryField.FORMAT, self.format.code)
        # The true count is always written, since other readers do not follow a count of -1.
        put(BinaryField.EXTENDED_TEXT_HEADERS, (len(head) - FILE_HEADER_BYTES) // TEXT_BYTES)
        if 0 < ensemble <= _LARGEST_FIELD // 2:  # This field is signed.
            put(BinaryField.TRACES_PER_ENSEMBLE, ensemble)
        if self.is_revision_2:
            for byte, value, code in self._revision_2_fields(traces, ensemble):
                # These are optional, so one that a revision 2 input left blank stays blank.
                was_set = any(head[byte - 1 : byte - 1 + struct.calcsize(code)])
                if is_upgraded or was_set:
                    put(byte, value, code)
        return bytes(head)

    def _revision_2_fields(self, traces: int, ensemble: int) -> Iterator[tuple[int, float, str]]:
        """Yield the byte, the value and the `struct` code of each revision 2 field to write."""
        yield BinaryField.EXTENDED_SAMPLES, self.samples, "i"
        yield BinaryField.EXTENDED_INTERVAL, self.dt * 1e6, "d"
        yield BinaryField.TRACES, traces, "Q"
        yield BinaryField.TRAILERS, 0, "i"
        if ensemble:
            yield BinaryField.EXTENDED_TRACES_PER_ENSEMBLE, ensemble, "i"

    def holding(self, data: np.ndarray) -> Self:
        """Return this form, changed to float32 if its sample format cannot hold these data."""
        if self.format.name == "ibm":
            fits = bool(np.isfinite(data).all())
        elif self.format.kind == "f":
            fits = True
        else:
            limits = np.iinfo(f"{self.format.kind}{self.format.width}")
            fits = np.array_equal(np.clip(np.rint(data), limits.min, limits.max), data)
        return self if fits else replace(self, format=FORMATS["float32"])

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
    """Keep the input's name for its array, or use "data" if MATLAB or NumPy would refuse it."""
    name = re.split("[./]", variable)[-1]
    is_taken = name in (*ARRAY_BOOKKEEPING, "dt", "t0", "file", "allow_pickle")
    return name if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) and not is_taken else "data"


def check_destination(path: Path, source: Path | None, overwrite: bool) -> None:
    """Refuse a path that is the input, is no ordinary file, or exists without ``overwrite``."""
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
    """Write a file atomically. An error names the file itself, and not its temporary path."""
    try:
        with atomic_path(path) as temporary:
            yield temporary
    except OSError as error:
        raise cannot_write(path, error) from error


def cannot_write(path: Path, error: OSError) -> OSError:
    """Reword a failure to write so that it names the user's file, and a remedy."""
    return OSError(
        f"Could not write {path}: {error.strerror or error}. No partial file was left. Check the "
        "free space and the permissions of its folder."
    )
