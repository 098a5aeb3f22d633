"""DT1, which Sensors & Software's radars write."""

import re
import struct

import numpy as np

from gatherbench.io.layout import leftover_note
from gatherbench.io.made_headers import metres_in
from gatherbench.io.recorders import RecorderFile

_DT1_HEADER = 128
_POSITION = 1
_SAMPLE_COUNT = 2
_ELEVATION = 3
"""Places among the floats of a trace's header."""
_USED = ("TOTAL TIME WINDOW", "POSITION UNITS", "NUMBER OF TRACES", "NUMBER OF PTS/TRC")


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
        traces = traces[: np.flatnonzero(traces["head"][:, _SAMPLE_COUNT])[-1] + 1]
        only_a_fragment = len(traces) < 2 and len(raw) > traces.nbytes
        if (traces["head"][:, _SAMPLE_COUNT] != samples).any() or only_a_fragment:
            raise ValueError
        if spare := len(raw) - traces.nbytes:
            self.notes += (leftover_note(len(traces), spare),)
        stated = self._header_file()
        self.left_out = tuple(name for name in stated if name not in _USED)
        if nanoseconds := re.match(r"[\d.]+", stated.get("TOTAL TIME WINDOW", "")):
            window = float(nanoseconds[0])
        else:
            self.notes += (
                f"No .HD file beside it gives the time window, so its first trace's {window:g} ns "
                "is used. Some instruments write another value there: check dt.",
            )
        fields = self._positions(traces["head"].astype(float), stated.get("POSITION UNITS", "m"))
        return traces["data"], window * 1e-9 / samples, fields

    def _positions(self, heads: np.ndarray, unit: str) -> dict[str, np.ndarray]:
        """Each trace's position along the line, and any elevation, in metres."""
        metres = metres_in(unit) or 1.0
        if metres != 1:
            self.notes += (f"Its positions are in {unit}, and are converted to metres.",)
        fields = {"gx": metres * heads[:, _POSITION]}
        if heads[:, _ELEVATION].any():
            fields["gelev"] = metres * heads[:, _ELEVATION]
        return fields

    def _header_file(self) -> dict[str, str]:
        """The settings in the .HD file beside it, by name."""
        for suffix in (".HD", ".hd"):
            if (path := self.path.with_suffix(suffix)).is_file():
                lines = (line.partition("=") for line in path.read_text("latin-1").splitlines())
                return {name.strip(): value.strip() for name, equals, value in lines if equals}
        return {}
