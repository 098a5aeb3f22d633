"""The multiplicative update of a covariance's powers, pooled across frequency."""

import numpy as np

from gatherbench.operators.compiled import compiled

LARGEST_GROWTH = 30
"""Of a power in one update. It guards against a denominator that has rounded to zero."""


def updated(
    powers: np.ndarray,
    measured: np.ndarray,
    weight: np.ndarray,
    pooling: np.ndarray,
    shrink: float = 1,
    floor: float = 0,
) -> np.ndarray:
    """shrink · s · P(w s observed) / P(w s expected) + floor, in the precision of the powers s.

    Parameters
    ----------
    powers
        s, of shape (frequency, patch, term).
    measured
        The observed and the expected power, as (frequency, patch, 2, term). Rounding may have
        made some negative, and those count as zero.
    weight
        w, of shape (frequency, patch).
    pooling
        P, which sums across frequency: (frequency, frequency), or (1, frequency) for one sum.
    """
    dtype = powers.dtype
    weighted, result = np.empty(measured.shape, dtype), np.empty_like(powers)
    _weigh(powers, np.ascontiguousarray(measured, dtype), weight.astype(dtype), weighted)
    pooled = pooling @ weighted.reshape(len(powers), -1)
    _scale(
        powers, pooled.reshape(-1, *measured.shape[1:]), np.array([shrink, floor], dtype), result
    )
    return result


@compiled
def _weigh(powers: np.ndarray, measured: np.ndarray, weight: np.ndarray, out: np.ndarray) -> None:
    for f in range(out.shape[0]):
        for p in range(out.shape[1]):
            w = weight[f, p]
            for part in range(2):
                for k in range(out.shape[3]):
                    value = measured[f, p, part, k]
                    out[f, p, part, k] = w * powers[f, p, k] * max(value, np.float32(0))


@compiled
def _scale(powers: np.ndarray, pooled: np.ndarray, line: np.ndarray, out: np.ndarray) -> None:
    shrink, floor, tiny = line[0], line[1], np.float32(1e-20)
    for f in range(out.shape[0]):
        row = min(f, len(pooled) - 1)
        for p in range(out.shape[1]):
            for k in range(out.shape[2]):
                ratio = (pooled[row, p, 0, k] + tiny) / (pooled[row, p, 1, k] + tiny)
                out[f, p, k] = (
                    shrink * powers[f, p, k] * min(ratio, np.float32(LARGEST_GROWTH)) + floor
                )
