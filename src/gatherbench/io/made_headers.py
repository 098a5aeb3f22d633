"""SEG-Y trace headers for the files that have none of their own."""

from collections.abc import Mapping

import numpy as np

from gatherbench.data.gather import index_headers
from gatherbench.data.headers import COORDINATES, ELEVATIONS, Headers

_METRES = {"m": 1.0, "meter": 1.0, "metre": 1.0, "km": 1000.0, "kilometer": 1000.0}
_METRES |= {"cm": 0.01, "centimeter": 0.01, "centimetre": 0.01, "mm": 0.001}
_METRES |= {"ft": 0.3048, "feet": 0.3048, "kft": 304.8, "in": 0.0254, "inches": 0.0254}
_LARGEST_SHORT = 2**15 - 1
_LARGEST_INTEGER = 2**31 - 1


def metres_in(unit: str) -> float | None:
    """The length of a unit such as "km" or "CENTIMETERS", or None if it is no known length."""
    word = unit.strip().lower()
    return _METRES.get(word) or _METRES.get(word.removesuffix("s"))


def made_headers(fields: Mapping[str, np.ndarray], count: int) -> tuple[Headers, list[str]]:
    """Headers for a list of traces, from fields in metres and ms; and notes on what does not fit.

    Lengths get the finest scalar, down to millimetres, under which they fit.
    """
    headers = index_headers((count,), np.arange(count))
    fitting = {n: v for n, v in fields.items() if np.all(np.abs(v) < _LARGEST_INTEGER)}
    for scalar, names in (("scalco", COORDINATES), ("scalel", ELEVATIONS)):
        lengths = [np.abs(fitting[name]).max() for name in names if name in fitting]
        if lengths:
            scales = (1000, 100, 10, 1)
            headers[scalar] = -next(s for s in scales if max(lengths) * s < _LARGEST_INTEGER)
    if "delrt" in fitting:
        set_start_times(headers, fitting["delrt"])
    headers.set_scaled(fitting)
    lost = [name for name in fields if name not in fitting]
    return headers, [f"Its values for {name} fit no header, and are left out." for name in lost]


def set_start_times(headers: Headers, milliseconds: np.ndarray) -> None:
    """Store the times of the first samples, with a time scalar if whole ms do not hold them."""
    latest = np.abs(milliseconds).max(initial=0)
    if latest > _LARGEST_SHORT:
        headers["sctrh"] = next((s for s in (10, 100, 1000) if latest / s < _LARGEST_SHORT), 10000)
    elif (np.round(milliseconds, 6) % 1).any():
        headers["sctrh"] = -next((s for s in (1000, 100, 10) if latest * s < _LARGEST_SHORT), 1)
    headers.set_scaled({"delrt": milliseconds})
