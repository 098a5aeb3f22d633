"""From time to frequency slices and back, over the signal band only."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy import fft

from gatherbench.errors import InputError

_ENERGY_LEFT_OUT = 1e-6


@dataclass(frozen=True)
class FrequencySlices:
    """A gather in the f-x domain, with frequency as the leading axis."""

    values: np.ndarray
    """Complex, of shape ``(frequencies, *space)``, in the precision of the gather."""
    bins: slice
    fft_length: int
    samples: int
    dt: float

    @property
    def cycles_per_sample(self) -> np.ndarray:
        return np.arange(self.bins.start, self.bins.stop) / self.fft_length

    @property
    def hertz(self) -> np.ndarray:
        return self.cycles_per_sample / self.dt

    def to_time(self, values: np.ndarray) -> np.ndarray:
        """The gather, time last, that has these slices in the band and nothing outside it."""
        spectrum = np.zeros((*values.shape[1:], self.fft_length // 2 + 1), values.dtype)
        spectrum[..., self.bins] = np.moveaxis(values, 0, -1)
        return fft.irfft(spectrum, self.fft_length, norm="ortho")[..., : self.samples]


def to_frequency(
    data: np.ndarray, dt: float, band: tuple[float, float] | None = None, padding: float = 1.0
) -> FrequencySlices:
    """Transform time, padded by a factor. With no band in Hz, keep the one that has energy."""
    length = fft.next_fast_len(ceil(data.shape[-1] * padding), real=True)
    spectrum = fft.rfft(data, length, norm="ortho")
    if band is None:
        traces = spectrum.reshape(-1, spectrum.shape[-1])
        bins = energetic_bins(np.sum(traces.real**2 + traces.imag**2, axis=0))
    else:
        bins = band_bins(band, length, dt)
    values = np.ascontiguousarray(np.moveaxis(spectrum[..., bins], -1, 0))
    return FrequencySlices(values, bins, length, data.shape[-1], dt)


def energetic_bins(power: np.ndarray, left_out: float = _ENERGY_LEFT_OUT) -> slice:
    """The run of bins that leaves at most this share of the energy out at each end."""
    running = np.cumsum(power, dtype=np.float64)
    low, high = np.searchsorted(running, np.array([left_out, 1 - left_out]) * running[-1])
    return slice(int(low), int(high) + 1)


def band_bins(band: tuple[float, float], fft_length: int, dt: float) -> slice:
    """The bins inside a band in Hz, or the next one up when it falls between two."""
    nyquist = 0.5 / dt
    if band[0] >= nyquist:
        raise InputError(
            f"The band {band[0]:g}–{band[1]:g} Hz lies above the Nyquist frequency of "
            f"{nyquist:g} Hz. Give the band in Hz and dt in seconds."
        )
    last = fft_length // 2
    low = min(ceil(band[0] * fft_length * dt - 1e-9), last)
    high = min(int(band[1] * fft_length * dt + 1e-9), last)
    return slice(low, max(high, low) + 1)
