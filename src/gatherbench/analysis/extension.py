"""Traces carried on beyond the ends of the record."""

import numpy as np
from scipy import fft, linalg


def extended(data: np.ndarray, mask: np.ndarray, samples: int) -> np.ndarray:
    """The gather with this many more samples at each end, which die away.

    They are predicted by one autoregressive filter, fitted to all the live traces. So what is
    alike from trace to trace within the record stays so beyond it.
    """
    order, length = min(samples, data.shape[-1] // 4), data.shape[-1]
    if not order or not data[mask].any():
        return np.pad(data, [(0, 0)] * mask.ndim + [(samples, samples)])
    tapered = data[mask] * np.hanning(length + 2)[1:-1] ** 0.5
    lags = fft.irfft(np.sum(np.abs(fft.rfft(tapered, 2 * length)) ** 2, axis=0))[: order + 1]
    lags[0] *= 1.001  # Prewhitening, which keeps the filter stable.
    weights = linalg.solve_toeplitz(lags[:-1], lags[1:])[::-1]
    taper = np.cos(np.pi / 2 * np.arange(1, samples + 1) / (samples + 1)) ** 2

    def beyond(last: np.ndarray) -> np.ndarray:
        run = np.concatenate([last, np.zeros((*mask.shape, samples))], axis=-1)
        for n in range(samples):
            run[..., order + n] = run[..., n : order + n] @ weights
        return (run[..., order:] * taper).astype(data.dtype)

    before = beyond(data[..., order - 1 :: -1])[..., ::-1]
    return np.concatenate([before, data, beyond(data[..., -order:])], axis=-1)
