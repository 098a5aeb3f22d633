"""What the files of field instruments share: traces read whole, and headers made for them."""

import struct
from pathlib import Path

import numpy as np

from gatherbench.data.gather import index_headers
from gatherbench.data.headers import Headers
from gatherbench.data.memory import require_memory
from gatherbench.errors import InputError
from gatherbench.io.options import Reading
from gatherbench.io.source import Source


class RecorderFile(Source):
    """A list of traces, read whole, with their positions in SEG-Y's header fields."""

    def __init__(self, path: Path, reading: Reading) -> None:
        require_memory(5 * path.stat().st_size, "it")
        self.path, self._reading = path, reading
        try:
            self._data, dt, fields = self._decode(path.read_bytes())
        except InputError:
            raise
        except (struct.error, ValueError, KeyError, IndexError, OverflowError):
            raise InputError(f"it is a truncated or damaged {self.description} file.") from None
        self.space, self.samples = (len(self._data),), self._data.shape[1]
        self.dtype = np.dtype(np.float32 if np.can_cast(self._data.dtype, "f4") else np.float64)
        self.stated_dt = reading.dt or (dt if dt and 0 < dt < 1 else None)
        self._headers = _headers_of(fields, self.count)

    def _decode(self, raw: bytes) -> tuple[np.ndarray, float | None, dict[str, np.ndarray]]:
        """The traces, their sample interval, and their header fields in metres and ms."""
        raise NotImplementedError

    def __reduce__(self) -> tuple[type, tuple]:
        return type(self), (self.path.absolute(), self._reading)

    def headers(self, traces: np.ndarray) -> Headers:
        return self._headers.take(traces)

    def _read(self, traces: np.ndarray) -> tuple[Headers, np.ndarray, None]:
        return self.headers(traces), np.ascontiguousarray(self._data[traces], self.dtype), None


def _headers_of(fields: dict[str, np.ndarray], count: int) -> Headers:
    """Coordinates get the finest scalar, down to millimetres, under which they fit."""
    headers = index_headers((count,), np.arange(count))
    fields = {name: values for name, values in fields.items() if np.isfinite(values).all()}
    places: dict[str, np.ndarray] = {
        name: fields.pop(name) for name in ("sx", "sy", "gx", "gy") if name in fields
    }
    largest = max((float(np.abs(values).max()) for values in places.values()), default=0)
    if places and (scale := next((s for s in (1000, 100, 10, 1) if largest * s < 2e9), 0)):
        headers["scalco"] = -scale
        for name, values in places.items():
            headers[name] = np.rint(values * scale)
        if {"sx", "gx"} <= places.keys() and largest < 1e9:
            along, across = (places.get(f"g{a}", 0) - places.get(f"s{a}", 0) for a in "xy")
            headers["offset"] = np.rint(np.copysign(np.hypot(along, across), along))
    if "delrt" in fields and (fields["delrt"].round(6) % 1).any():
        longest = np.abs(fields["delrt"]).max()
        headers["sctrh"] = -next((s for s in (1000, 100, 10) if longest * s < 2**15 - 1), 1)
    for name, values in fields.items():
        if np.abs(values).max() < (2**15 - 1 if name == "delrt" else 2**31 - 1):
            headers.set_scaled({name: values})
    return headers
