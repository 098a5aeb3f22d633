"""DT1, which Sensors & Software's radars write."""

import re
import struct

import numpy as np

from gatherbench.io.layout import leftover_note
from gatherbench.io.recorders import RecorderFile

_DT1_HEADER = 128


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
