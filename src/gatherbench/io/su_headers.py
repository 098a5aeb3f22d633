"""Trace headers from one of SEG-Y and SU to the other, whose bytes 181–240 differ in meaning."""

from dataclasses import replace

import numpy as np

from gatherbench.data.headers import HEADER_BYTES, MARK, MARK_CODE, TIMES, Headers


def converted(headers: Headers, kind: str, revision_2: bool) -> Headers:
    """A copy for a file of this kind, with the version of the mark that it takes.

    SU has no time scalar, so times are stored in whole ms. SU's own fields are cleared for SEG-Y.
    """
    made, codes, dialect = headers.interpolated, headers.codes, headers.dialect
    own = replace(dialect, has_time_scalar=kind == "segy", marks_by_code=revision_2)
    result = Headers(headers.raw.copy(), own)
    if kind == "su" and dialect.has_time_scalar:
        result.set_scaled({name: headers.scaled(name) for name in TIMES})
        result["sctrh"] = 0
    elif kind == "segy" and not dialect.has_time_scalar:
        result["sctrh"] = 0
        for field in dialect.foreign:
            result.raw[:, field.columns] = 0
    # A revision 2 header that has extensions gives its own name there.
    name = b"SEG00000" if headers.raw.shape[1] > HEADER_BYTES else bytes(8)
    result.raw[made, 232:240] = np.frombuffer(name if revision_2 else MARK, np.uint8)
    marked = np.clip(codes, 1, MARK_CODE - 1) + MARK_CODE
    result["trid"] = np.where(made & revision_2, marked, codes)
    return result
