"""From time to frequency slices and back, over the signal band only."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy import fft

from gatherbench.errors import InputError

_ENERGY_LEFT_OUT = 1e-6
_SLAB_BYTES = 2**25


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

    def to_time(self, values: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """The gather, time last, that has these slices in the band and nothing outside it."""
        if out is None:
            out = np.empty((*values.shape[1:], self.samples), values.real.dtype)
        for rows in _slabs(out):
            spectrum = np.zeros((*out[rows].shape[:-1], self.fft_length // 2 + 1), values.dtype)
            spectrum[..., self.bins] = np.moveaxis(values[:, rows], 0, -1)
            out[rows] = fft.irfft(spectrum, self.fft_length, norm="ortho")[..., : self.samples]
        return out


def to_frequency(
    data: np.ndarray,
    dt: float,
    band: tuple[float, float] | None = None,
    padding: float = 1.0,
    storage: np.ndarray | None = None,
) -> FrequencySlices:
    """Transform time, padded by a factor. With no band in Hz, keep the one that has energy.

    ``storage`` is an array like the data. If the slices fit, each trace's are kept in its row,
    and `FrequencySlices.to_time` can then write over them.
    """
    length = fft.next_fast_len(ceil(data.shape[-1] * padding), real=True)
    slabs = _slabs(data)
    whole = fft.rfft(data, length, norm="ortho") if len(slabs) == 1 else None

    def spectrum(slab: int) -> np.ndarray:
        return fft.rfft(data[slabs[slab]], length, norm="ortho") if whole is None else whole

    if band is None:
        space = tuple(range(data.ndim - 1))
        powers = [np.sum(np.abs(spectrum(slab)) ** 2, axis=space) for slab in range(len(slabs))]
        bins = energetic_bins(np.sum(powers, axis=0))
    else:
        bins = band_bins(band, length, dt)
    count, dtype = bins.stop - bins.start, np.result_type(data, 1j)
    if storage is not None and 2 * count <= data.shape[-1]:
        values = np.moveaxis(storage[..., : 2 * count].view(dtype), -1, 0)
    else:
        values = np.empty((count, *data.shape[:-1]), dtype)
    for slab, rows in enumerate(slabs):
        values[:, rows] = np.moveaxis(spectrum(slab)[..., bins], -1, 0)
    return FrequencySlices(values, bins, length, data.shape[-1], dt)


def at_frequencies(data: np.ndarray, cycles_per_sample: np.ndarray) -> np.ndarray:
    """Slices at exactly these frequencies, which need not be bins of any FFT."""
    samples = data.shape[-1]
    kernel = np.exp(-2j * np.pi * np.outer(cycles_per_sample, np.arange(samples)))
    kernel = (kernel / np.sqrt(samples)).astype(np.result_type(data, 1j))
    return np.tensordot(kernel, data, axes=(1, -1))


def _slabs(data: np.ndarray) -> list[slice]:
    """Runs of the first axis, small enough that a large volume is never copied whole."""
    rows = max(1, _SLAB_BYTES // data[0].nbytes)
    return [slice(start, start + rows) for start in range(0, len(data), rows)]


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
