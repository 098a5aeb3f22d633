"""The metric of DIPsgr's published test."""

import numpy as np


def shot_psnr_db(truth: np.ndarray, result: np.ndarray, mask: np.ndarray) -> float | None:
    """The mean PSNR of the wholly missing shots, whose peak is the volume's range of values."""
    missing = ~mask.any(axis=-1)
    if mask.ndim != 2 or not missing.any():
        return None
    errors = np.mean((truth - result)[missing].astype(float) ** 2, axis=(1, 2))
    return float(np.mean(10 * np.log10(float(np.ptp(truth)) ** 2 / errors)))
