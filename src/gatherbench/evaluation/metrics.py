"""How close an estimate is to its reference."""

import numpy as np
from numpy.typing import ArrayLike

from gatherbench.errors import InputError


def snr(reference: ArrayLike, estimate: ArrayLike) -> float:
    """10 log10(‖reference‖² / ‖reference − estimate‖²) in dB; infinite for an exact estimate."""
    truth, guess = np.asarray(reference), np.asarray(estimate)
    if truth.shape != guess.shape:
        raise InputError(
            f"The reference has shape {truth.shape} and the estimate {guess.shape}. "
            "They must be the same."
        )
    truth = truth.astype(np.result_type(truth, np.float64))
    peak = np.abs(truth).max(initial=0)
    if peak == 0:
        raise InputError("The reference is empty or all zeros, so the SNR is not defined.")
    signal, error = (np.sum(np.abs(part / peak) ** 2) for part in (truth, truth - guess))
    with np.errstate(divide="ignore"):
        return float(10 * np.log10(signal / error))
