"""What field instruments write: SEG-2 from engineering seismographs, and DT1 from radar."""

import re
import struct
from pathlib import Path

import numpy as np

from gatherbench.data.gather import index_headers
from gatherbench.data.headers import Headers
from gatherbench.data.memory import require_memory
from gatherbench.errors import InputError
from gatherbench.io.layout import leftover_note
from gatherbench.io.options import Reading
from gatherbench.io.source import Source

_SEG2_ORDERS = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
_SEG2_TYPES = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}
_DT1_HEADER = 128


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


class Seg2File(RecorderFile):
    """SEG-2: pointers to the traces, each of which has keywords as text before its samples."""

    description = "SEG-2"

    @staticmethod
    def matches(start: bytes) -> bool:
        order = _SEG2_ORDERS.get(start[:2])
        return bool(order) and start[2:4] == struct.pack(f"{order}H", 1)

    def _decode(self, raw: bytes) -> tuple[np.ndarray, float | None, dict[str, np.ndarray]]:
        order, keywords = _SEG2_ORDERS[raw[:2]], []
        traces: list[np.ndarray] = []
        (count,) = struct.unpack_from(f"{order}H", raw, 6)
        for start in struct.unpack_from(f"{order}{count}I", raw, 32):
            if traces and start + 32 > len(raw):
                break
            mark, length, _, samples, code = struct.unpack_from(f"{order}HHIIB", raw, start)
            if mark != 0x4422 or not samples:
                raise ValueError
            if code not in _SEG2_TYPES:
                raise InputError(
                    f"its samples are in SEG-2's format {code}, which is not supported."
                )
            if traces and start + length + samples * int(_SEG2_TYPES[code][1]) > len(raw):
                break
            traces.append(np.frombuffer(raw, order + _SEG2_TYPES[code], samples, start + length))
            keywords.append(_seg2_keywords(raw[start + 32 : start + length], order))
        if len(traces) < count:
            self.notes += (f"It is cut short: {len(traces)} of its {count} traces are whole.",)
        if len(set(map(len, traces))) > 1:
            raise InputError("its traces differ in length, which is not supported.")
        require_memory(8 * count * len(traces[0]), "it")

        def column(name: str, place: int = 0) -> np.ndarray:
            values = ([*each.get(name, ()), np.nan, np.nan][place] for each in keywords)
            return np.fromiter(values, float)

        data, factors = np.array(traces), column("DESCALING_FACTOR")
        if np.isfinite(factors).all() and np.ptp(factors):
            data = data * factors[:, None]
            self.notes += ("The traces' descaling factors differ, and have been applied.",)
        intervals = np.unique(column("SAMPLE_INTERVAL"))
        if len(intervals) > 1:
            self.why_no_dt = "its traces disagree on the sample interval dt"
        fields = {"shot": column("SHOT_SEQUENCE_NUMBER"), "channel": column("CHANNEL_NUMBER")}
        fields["delrt"] = 1000 * column("DELAY")
        metres = 0.3048 if re.search(rb"UNITS +FEET", raw[: raw.find(b"SAMPLE_INTERVAL")]) else 1
        for end, name in (("s", "SOURCE_LOCATION"), ("g", "RECEIVER_LOCATION")):
            fields |= {end + axis: metres * column(name, n) for n, axis in enumerate("xy")}
        return data, float(intervals[0]) if len(intervals) == 1 else None, fields


def _seg2_keywords(block: bytes, order: str) -> dict[str, list[float]]:
    """The numbers after each keyword. Each string starts with its own length."""
    found, at = {}, 0
    while at + 2 <= len(block) and (length := struct.unpack_from(f"{order}H", block, at)[0]) > 2:
        text = block[at + 2 : at + length].replace(b"\0", b" ").decode("latin-1")
        name, _, rest = text.strip().partition(" ")
        numbers = re.findall(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", rest)
        found[name.upper()], at = list(map(float, numbers)), at + length
    return found


class Dt1File(RecorderFile):
    """Sensors & Software's radar traces: each has 25 floats and 28 bytes before its samples."""

    description = "DT1"

    @staticmethod
    def matches(start: bytes) -> bool:
        """Its first header has a whole trace number and sample count, and 2 or 4 bytes a sample."""
        if len(start) < _DT1_HEADER:
            return False
        number, _, samples, _, _, width = struct.unpack_from("<6f", start)
        counts = all(value.is_integer() for value in (number, samples))
        return counts and number >= 0 and 1 <= samples <= 2**20 and width in (2, 4)

    def _decode(self, raw: bytes) -> tuple[np.ndarray, float | None, dict[str, np.ndarray]]:
        _, _, samples, _, _, width, window = struct.unpack_from("<7f", raw)
        kind = "<i2" if width == 2 else "<f4"
        record = np.dtype([("head", "<f4", 32), ("data", kind, (int(samples),))])
        traces = np.frombuffer(raw, record, len(raw) // record.itemsize)
        traces = traces[: np.flatnonzero(traces["head"][:, 2])[-1] + 1]
        if (traces["head"][:, 2] != samples).any() or (
            len(traces) < 2 and len(raw) > traces.nbytes
        ):
            raise ValueError
        if spare := len(raw) - traces.nbytes:
            self.notes += (leftover_note(len(traces), spare),)
        stated = self._header_file()
        nanoseconds = re.search(r"TOTAL TIME WINDOW\s*=\s*([\d.]+)", stated)
        if nanoseconds:
            window = float(nanoseconds[1])
        else:
            self.notes += (
                f"No .HD file beside it gives the time window, so its first trace's {window:g} ns "
                "is used. Some instruments write another value there: check dt.",
            )
        metres = 0.3048 if re.search(r"POSITION UNITS\s*=\s*ft", stated) else 1
        return (
            traces["data"],
            window * 1e-9 / samples,
            {"gx": metres * traces["head"][:, 1].astype(float)},
        )

    def _header_file(self) -> str:
        paths = (self.path.with_suffix(suffix) for suffix in (".HD", ".hd"))
        return next((path.read_text(encoding="latin-1") for path in paths if path.is_file()), "")
