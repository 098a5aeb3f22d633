"""What an output's format cannot hold of its input, in words."""

from collections.abc import Iterator

import numpy as np

from gatherbench.data.headers import HEADER_BYTES, TIMES, Headers
from gatherbench.io.layout import Layout
from gatherbench.io.target import Target

_SU_NAMES = {181: "d1", 185: "f1", 189: "d2", 193: "f2", 197: "ungpow", 201: "unscale", 205: "ntr"}


def losses(
    target: Target, headers: Headers, data: np.ndarray, like: Layout | None
) -> Iterator[str]:
    """A sentence for each loss, judged on these traces of an input with this layout."""
    if target.is_array:
        keeps_dt = target.kind in ("npz", "mat")
        if like or not keeps_dt:
            lost = ["headers"] * bool(like) + ["dt"] * (not keeps_dt)
            yield f"The output is an array, and holds no {' or '.join(lost)}."
        return
    if target.format.name == "float32" and not np.array_equal(data, data.astype("f4"), True):
        yield "The samples are rounded to float32."
    if target.dt < 1e-6 and not target.is_revision_2:
        yield f"The headers give dt in picoseconds, so reading them back takes --dt {target.dt:g}."
    elif target.kind == "su" and not np.isclose(target.interval, target.dt * 1e6, 1e-6, 0):
        yield f"SU holds whole µs, so dt is {target.interval} there, not {target.dt * 1e6:g}."
    elif target.kind == "su" and target.interval <= 16:
        yield f"So few µs are doubted, so reading it back takes --dt {target.dt:g}."
    if target.kind == "segy" and (own := sorted(f.byte for f in headers.dialect.foreign)):
        yield f"SEG-Y has no place for SU's {', '.join(_SU_NAMES[byte] for byte in own)}."
    if target.kind == "su" and headers.dialect.has_time_scalar:
        yield from _losses_in_su(headers)


def _losses_in_su(headers: Headers) -> Iterator[str]:
    times = {name: headers.scaled(name) for name in TIMES}
    if cut := [n for n, ms in times.items() if (ms != ms.round().clip(-(2**15), 2**15 - 1)).any()]:
        yield f"SU holds whole ms up to 32767, so {' and '.join(cut)} lost digits."
    if moved := [n for n in ("cdpx", "cdpy", "inline", "crossline") if headers[n].any()]:
        yield (
            f"SU has no fields for {', '.join(moved)}. They stay at their bytes, which SU's "
            "programs take for d1, f1, d2 and f2."
        )
    if headers.raw.shape[1] > HEADER_BYTES:
        yield "SU has no place for the revision 2 header extensions."
