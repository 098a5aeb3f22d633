"""Whether what a denoiser removed looks like signal."""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, signal

from gatherbench.analysis.band import signal_band
from gatherbench.analysis.trend import shared_trend, slow_trend

SIGNAL_LIKE = 0.3
"""Above this likeness a warning is given. By trial on field records: white noise gives 0.1, and
events that were smeared by statics give 0.3 to 0.6."""
NEGLIGIBLE = 0.005
"""No warning is given if under this share of the energy was removed."""
_PERIODS, _TRACES, _MOST_TRACES = 12, 15, 4000
_RIPPLE = 1e-30


class Removal(NamedTuple):
    """What was taken out of a gather's live traces."""

    share: float
    """Its energy over the input's."""
    likeness: float
    """The share of it that follows the result's events, or is alike on neighbouring traces."""
    share_of_good_traces: float
    """The first share again, on the traces that are not known to be bad."""

    @property
    def looks_like_signal(self) -> bool:
        return self.share_of_good_traces > NEGLIGIBLE and self.likeness > SIGNAL_LIKE


def measure_removal(
    data: np.ndarray, result: np.ndarray, mask: np.ndarray, bad: np.ndarray | None = None
) -> Removal:
    """Compare a gather with its denoised self.

    The likeness is the larger of two: the share that a scaled and shifted copy of the result
    explains on the same trace, and the share that the next trace's removed part explains.
    Traces that are ``bad`` are left out of it, because their hum or swell may well be coherent.
    """
    if (trend := slow_trend(data, mask)) is not None:
        kept = shared_trend(trend, mask)
        data, result = data - kept, result - kept
    peak = float(np.abs(data[mask]).max(initial=0)) or 1.0
    traces = data[mask] / peak
    removed = traces - result[mask] / peak
    share = _energy_share(removed, traces)
    if bad is not None:
        good = ~bad[mask]
        traces, removed = traces[good], removed[good]
    share_of_good_traces = _energy_share(removed, traces)
    if not share_of_good_traces:
        return Removal(share, 0.0, 0.0)
    middle = slice(max(0, len(traces) - _MOST_TRACES) // 2, (len(traces) + _MOST_TRACES) // 2)
    traces, removed = traces[middle].astype(float), removed[middle].astype(float)
    length = min(round(_PERIODS * signal_band(traces).period), traces.shape[1])
    spectra = [_short_spectra(each, length) for each in (removed, traces - removed)]
    likeness = max(_like_result(*spectra), _like_next(spectra[0]))
    return Removal(share, likeness, share_of_good_traces)


def _energy_share(removed: np.ndarray, traces: np.ndarray) -> float:
    return float(np.sum(removed**2, dtype=float) / (np.sum(traces**2, dtype=float) or 1))


def _short_spectra(traces: np.ndarray, length: int) -> np.ndarray:
    """Of tapered patches, as (trace, patch, frequency)."""
    padded = np.pad(traces, [(0, 0), (length // 2, length)])
    patches = np.lib.stride_tricks.sliding_window_view(padded, length, axis=1)
    return fft.rfft(patches[:, :: max(length // 2, 1)] * signal.windows.cosine(length))


def _like_result(removed: np.ndarray, kept: np.ndarray) -> float:
    fitted = np.abs(np.vecdot(kept, removed)) ** 2 / (np.vecdot(kept, kept).real + _RIPPLE)
    return float(fitted.sum() / (np.vdot(removed, removed).real + _RIPPLE))


def _like_next(removed: np.ndarray) -> float:
    """The squared coherence between neighbours, less what chance gives, weighted by energy."""
    if len(removed) <= _TRACES:
        return 0.0

    def mean(values: np.ndarray) -> np.ndarray:
        return ndimage.uniform_filter1d(values, _TRACES, axis=0)

    power = np.abs(mean(np.abs(removed[1:]) ** 2 + np.abs(removed[:-1]) ** 2)) / 2
    shared = np.abs(mean(removed[1:] * removed[:-1].conj())) ** 2 / (
        power + 1e-9 * power.max() + _RIPPLE
    )
    return float(shared.sum() / (power.sum() + _RIPPLE) - 1 / _TRACES)
