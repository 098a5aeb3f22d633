"""Keeps denoising from removing the loud arrivals beside the source of a raw shot.

There the wavefield changes too fast for one trace to predict the next, so the covariance takes
much of it for noise. But noise does not fade with time and offset as those arrivals do.
"""

import numpy as np

from gatherbench.analysis.envelope import smooth_in_time
from gatherbench.methods.kriging import constants
from gatherbench.methods.kriging.balance import trace_amplitudes


def near_source_signal(
    data: np.ndarray, removed: np.ndarray, sound: np.ndarray, period: float
) -> np.ndarray:
    """The part of what denoising removed that is too loud to be noise, and is to be put back.

    It is zero but on the ``sound`` traces in the loud part of a gather. The noise on one of those
    is the greater of two levels: what was removed at its own quiet times, which is high on a noisy
    trace, and what was removed from most traces at the same time, which follows a gain.
    """
    signal = np.zeros_like(removed)
    loud = _loud_traces(data, sound)
    if not loud.any():
        return signal
    power = smooth_in_time(np.square(removed[sound], dtype=float), period)
    on_most_traces = np.median(power, axis=0)
    power = power[loud[sound]]
    unmuted = np.where(data[loud] != 0, power, np.nan)
    at_quiet_times = np.nanquantile(unmuted, constants.QUIET_QUANTILE, axis=1, keepdims=True)
    limit = constants.NOISE_SWING * np.maximum(at_quiet_times, on_most_traces)
    noise_share = np.divide(limit, power, out=np.ones_like(power), where=power > limit)
    signal[loud] = (1 - noise_share) * removed[loud]
    return signal


def _loud_traces(data: np.ndarray, sound: np.ndarray) -> np.ndarray:
    """True on sound traces that are louder than most, and whose neighbours are too."""
    smooth = trace_amplitudes(data, sound)
    own = np.sqrt(np.vecdot(data, data) / data.shape[-1])
    return sound & (np.minimum(smooth, own) > constants.LOUD_TRACE * np.median(smooth[sound]))
