"""Sample formats: decoding, encoding, and telling them apart by their bits."""

from dataclasses import dataclass

import numpy as np

_FEWEST_VALUES_TO_JUDGE = 200


@dataclass(frozen=True)
class SampleFormat:
    """One way of storing a sample: its NumPy ``kind`` and its ``width`` in bytes."""

    name: str
    code: int
    """Bytes 3225–3226 of a SEG-Y file."""
    kind: str
    width: int

    @property
    def dtype(self) -> np.dtype:
        """The narrowest floating type that holds its values."""
        single = self.width < 4 or (self.kind == "f" and self.width == 4)
        return np.dtype(np.float32 if single else np.float64)

    def decode(self, raw: np.ndarray, byte_order: str) -> np.ndarray:
        """Traces × bytes to traces × samples."""
        if self.name == "ibm":
            return _from_ibm(raw.view(f"{byte_order}u4"))
        if self.width == 3:
            triples = raw.reshape(len(raw), -1, 3)[..., :: 1 if byte_order == ">" else -1]
            words = np.pad(triples, ((0, 0), (0, 0), (0, 1))).copy().view(f">{self.kind}4")
            return (words[..., 0] >> 8).astype(self.dtype)
        return raw.view(f"{byte_order}{self.kind}{self.width}").astype(self.dtype)

    def encode(self, data: np.ndarray, byte_order: str) -> np.ndarray:
        """Traces × samples to traces × bytes. Integers are rounded and held within range."""
        stored = np.dtype(f"{byte_order}{self.kind}{self.width}")
        if self.name == "ibm":
            data, stored = _to_ibm(data), np.dtype(f"{byte_order}u4")
        elif self.kind != "f":
            limits = np.iinfo(stored)
            data = np.rint(np.clip(data, limits.min, np.nextafter(float(limits.max), 0)))
        return np.ascontiguousarray(data, stored).view(np.uint8)


FORMATS = {
    row[0]: SampleFormat(*row)
    for row in (
        ("ibm", 1, "f", 4),
        ("int32", 2, "i", 4),
        ("int16", 3, "i", 2),
        ("float32", 5, "f", 4),
        ("float64", 6, "f", 8),
        ("int24", 7, "i", 3),
        ("int8", 8, "i", 1),
        ("int64", 9, "i", 8),
        ("uint32", 10, "u", 4),
        ("uint16", 11, "u", 2),
        ("uint64", 12, "u", 8),
        ("uint24", 15, "u", 3),
        ("uint8", 16, "u", 1),
    )
}
BY_CODE = {form.code: form for form in FORMATS.values()}


def _from_ibm(words: np.ndarray) -> np.ndarray:
    # Not segyio's conversion, which misreads numbers whose fraction is not normalised.
    words = words.astype(np.uint32)
    power = 4 * ((words >> 24) & 0x7F).astype(np.int32) - 280
    with np.errstate(over="ignore", under="ignore"):
        values = np.ldexp((words & 0xFFFFFF).astype(np.float32), power)
    return np.negative(values, out=values, where=words >= 2**31)


def _to_ibm(data: np.ndarray) -> np.ndarray:
    fraction, power = np.frexp(np.abs(data).astype(np.float32))
    hexes = -(-power // 4)
    # The fraction is below 1 and has 24 bits, so rounding it cannot carry into the exponent.
    digits = np.rint(np.ldexp(fraction, 24 + power - 4 * hexes)).astype(np.uint32)
    words = digits | ((hexes + 64).astype(np.uint32) << 24) | ((data < 0).astype(np.uint32) << 31)
    return np.where(digits == 0, np.uint32(0), words)


def evident_format(raw: np.ndarray, byte_order: str) -> SampleFormat | None:
    """The four-byte format that these samples must be in, or None when they leave it open.

    Bits 20–23 are an IBM number's leading digit, which is never 0 and is 1 in a quarter of
    cases, while each comes in about one IEEE number in twelve. Integers start with a byte near 00
    or FF, which would make them absurdly small or large as floats.
    """
    words = np.unique(raw.view(f"{byte_order}u4"))
    words = words[(words << 1) != 0]
    if words.size < _FEWEST_VALUES_TO_JUDGE:
        return None
    first = words >> 24
    if np.mean((first < 0x10) | (first >= 0xF0)) > 0.9:
        return FORMATS["int32"]
    exponents = first & 0x7F
    if not 0x28 <= np.median(exponents) <= 0x54 or np.unique(exponents).size < 3:
        return None
    digits = np.bincount((words >> 20) & 0xF, minlength=16) / words.size
    if digits[0] == 0:
        return FORMATS["ibm"] if digits[1] > 0.12 and np.count_nonzero(digits) > 12 else None
    # Integers that use their whole range have these bits too, but are as often near zero.
    is_float = np.isin(first, (0, 255)).mean() < 0.002 and np.mean(exponents > 0x5C) < 0.01
    return (
        FORMATS["float32"] if is_float and digits[0] > 0.025 and digits[:2].max() < 0.16 else None
    )


def exponent_jump(raw: np.ndarray, byte_order: str, width: int = 4) -> float:
    """The median jump in binary exponent between samples: about 1, or tens in the wrong order."""
    values = raw.view(f"{byte_order}f{width}").ravel()
    values = values[values != 0]
    if values.size < 2:
        return 0.0
    with np.errstate(invalid="ignore"):
        powers = np.frexp(values)[1]
        absurd = np.mean(np.abs(values) < 4 * np.finfo(values.dtype).tiny) > 0.9
    return 100.0 if absurd else float(np.median(np.abs(np.diff(powers))))
