"""SEG-2, which engineering seismographs write."""

import re
import struct

import numpy as np

from gatherbench.data.memory import require_memory
from gatherbench.errors import InputError
from gatherbench.io.recorders import RecorderFile

_SEG2_ORDERS = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
_SEG2_TYPES = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}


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
