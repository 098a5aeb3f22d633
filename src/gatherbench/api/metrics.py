"""The public metric, for arrays of any kind."""

import numpy as np
from numpy.typing import ArrayLike

from gatherbench.api.caller import warn_caller
from gatherbench.api.pairs import estimate_samples, reference_samples
from gatherbench.errors import InputError
from gatherbench.evaluation import metrics


def snr(reference: ArrayLike, estimate: ArrayLike) -> float:
    """Compute the signal-to-noise ratio (SNR) of an estimate, in dB.

    The SNR is ``10 log10(‖reference‖² / ‖reference − estimate‖²)``, so a higher value is better. To
    score an interpolation, pass only the traces that were missing. If you include the live traces,
    the score rises with their number, because they have no error.

    Parameters
    ----------
    reference : array_like, masked array, Gather, xarray.DataArray or pandas object
        The true samples. The SNR ignores masked samples, NaN in an xarray or pandas object, and the
        dead traces of a `Gather`.
    estimate : array_like, masked array, Gather, xarray.DataArray or pandas object
        The samples to score, with the same shape as ``reference``. Two xarray or pandas objects are
        matched by their dimension names and coordinates. Two gathers are matched by their headers.
        Samples that are masked only in the estimate are ignored too, with a warning.

    Returns
    -------
    float
        The SNR in dB. It is 0 if the estimate is all zeros, and infinite if the estimate is exact.

    Raises
    ------
    InputError
        If the shapes or the labels differ, or the reference is empty, all zeros or all masked.

    Examples
    --------
    >>> import numpy as np, gatherbench as gb
    >>> round(gb.snr([3.0, 4.0], [3.0, 4.5]), 1)
    20.0
    >>> round(gb.snr(np.ma.masked_equal([3.0, 4.0, -999], -999), [3.0, 4.5, 7.0]), 1)
    20.0
    """
    truth = reference_samples(reference)
    guess = estimate_samples("the estimate", estimate, reference, "the reference")
    if truth.shape != guess.shape or not (truth.mask.any() or guess.mask.any()):
        # This also reports shapes that differ.
        return metrics.snr(truth.data, guess.data)
    scored = ~truth.mask & ~guess.mask
    if not scored.any():
        raise InputError("Every sample is masked in one of the arrays, so there is none to score.")
    left_out = np.sum(guess.mask & ~truth.mask)
    if left_out:
        warn_caller(
            f"The estimate is masked or NaN on {left_out} samples that the reference has. They are "
            "left out of the SNR. To count them as errors, fill them with zeros."
        )
    return metrics.snr(truth.data[scored], guess.data[scored])
