"""Each trace's static and gain, against a pilot trace made from its neighbours."""

from itertools import product
from math import ceil

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pylops import Diagonal, MatrixMult
from pylops.optimization.basic import lsqr
from scipy import fft, sparse

from gatherbench.analysis import constants

_ROWS_AT_ONCE = 512


def delayed(traces: np.ndarray, delays: np.ndarray) -> np.ndarray:
    """Each of the traces (trace, time) later by its delay in samples, which need not be whole."""
    samples = traces.shape[-1]
    length = fft.next_fast_len(samples + ceil(np.abs(delays).max(initial=0)) + 16, real=True) | 1
    phase = np.exp(-2j * np.pi * np.outer(delays, fft.rfftfreq(length)))
    return fft.irfft(fft.rfft(traces, length) * phase, length)[:, :samples].astype(traces.dtype)


def first_statics(data: np.ndarray, mask: np.ndarray, period: float) -> np.ndarray:
    """Each trace's delay in samples, found with no pilot; zeros unless they make traces more alike.

    In a short patch, two nearby pairs of traces with the same separation have the same
    cross-spectrum, whatever the dips, but for their four statics. The lag between those spectra
    is one equation, and all are solved together by reweighted least squares.
    """
    delays, fours = np.zeros(mask.shape), _pairs_of_pairs(mask)
    if not len(fours):
        return delays
    spectra, frequencies = _patch_spectra(data[mask], period)
    energy = np.cumsum(np.sum(np.abs(spectra) ** 4, axis=(0, 2)))
    middle = np.searchsorted(energy, energy[-1] / 2) + 1
    # For the early half of the record, and for the late half.
    cross, size = np.zeros((2, len(fours), len(frequencies)), complex), np.zeros((2, len(fours)))
    for rows in np.array_split(np.arange(len(fours)), ceil(len(fours) / _ROWS_AT_ONCE)):
        a, b, c, d = spectra[fours[rows].T]
        for half, part in enumerate(np.split(a * d * (b * c).conj(), [middle], axis=1)):
            cross[half, rows], size[half, rows] = part.sum(axis=1), np.abs(part).sum(axis=(1, 2))
    entries = np.tile([1.0, -1, -1, 1], len(fours)), fours.ravel(), 4 * np.arange(len(fours) + 1)
    system = MatrixMult(sparse.csr_array(entries, (len(fours), len(spectra))))

    def solved(halves: list[int]) -> np.ndarray:
        coherence = cross[halves].sum(axis=0) / (size[halves].sum(axis=0)[:, None] + 1e-30)
        return _solve(system, coherence, frequencies, period)

    def likeness(half: int, statics: np.ndarray) -> float:
        return np.sum(
            cross[half] * np.exp(2j * np.pi * np.outer(system @ statics, frequencies))
        ).real

    # Statics that were fitted to noise would align their own half, but not the other.
    aligned = likeness(0, solved([1])) + likeness(1, solved([0]))
    if aligned > constants.STATICS_MERIT * abs(cross.real.sum()):
        delays[mask] = solved([0, 1])
    return delays


def _solve(
    system: MatrixMult, coherence: np.ndarray, frequencies: np.ndarray, period: float
) -> np.ndarray:
    """The statics that best explain the lag of each row of normalised cross-spectra."""
    trials = 2.5 * max(constants.LARGEST_STATIC * period, 3) * np.linspace(-1, 1, 301)
    fits = (coherence @ np.exp(2j * np.pi * np.outer(frequencies, trials))).real
    lags, weights = trials[fits.argmax(axis=1)], np.maximum(fits.max(axis=1), 0)
    statics, trust = np.zeros(system.shape[1]), weights
    for width in period * np.geomspace(1, 0.05, constants.REWEIGHTINGS):
        if np.any(np.abs(trust * lags) > 1e-9):
            options = {"damp": constants.STATICS_DAMPING, "niter": 60, "calc_var": False}
            statics = lsqr(Diagonal(trust) @ system, trust * lags, **options)[0]
        trust = weights / np.hypot(1, (system @ statics - lags) / width)
    return statics


def _pairs_of_pairs(mask: np.ndarray) -> np.ndarray:
    """Rows of four live traces, i, i + d, i + m and i + m + d along one axis, by their order."""
    number, fours = np.where(mask, np.cumsum(mask).reshape(mask.shape) - 1, -1), []
    for axis, (d, m) in product(range(mask.ndim), constants.PAIR_STEPS):
        lines = np.moveaxis(number, axis, 0)
        count = max(len(lines) - d - m, 0)
        four = np.column_stack([lines[n : n + count].ravel() for n in (0, d, m, d + m)])
        fours.append(four[(four >= 0).all(axis=1)])
    return np.vstack(fours)


def _patch_spectra(traces: np.ndarray, period: float) -> tuple[np.ndarray, np.ndarray]:
    """Short spectra as (trace, patch, frequency), with square-rooted amplitudes; and their axis."""
    length = min(round(constants.PATCH_PERIODS * period), traces.shape[1])
    padded = np.pad(traces.astype(np.float32), [(0, 0), (length // 2,) * 2])
    patches = sliding_window_view(padded, length, axis=1)[:, :: max(length // 2, 1)]
    frequencies = fft.rfftfreq(2 * length)
    band = frequencies <= 2.5 / period
    spectra = fft.rfft(patches * np.hanning(length + 2)[1:-1].astype("f4"), 2 * length)[..., band]
    return spectra / np.sqrt(np.abs(spectra) + 1e-20), frequencies[band]


def statics_and_gains(
    traces: np.ndarray, pilots: np.ndarray, period: float
) -> tuple[np.ndarray, np.ndarray]:
    """The delay in samples and the gain by which each pilot best fits its trace.

    Both are shrunk towards none by the share of their scatter that noise would explain. A gain
    is relative to the median one, and is negative on a reversed trace. A trace that is not like
    its pilot at any delay gets none of either.
    """
    traces, pilots = traces.astype(float), pilots.astype(float)
    reach = min(max(constants.LARGEST_STATIC * period, 3), traces.shape[1] / 4)
    lags = np.linspace(-reach, reach, 201)
    length = fft.next_fast_len(traces.shape[1] + ceil(reach) + 1, real=True)
    cross = fft.rfft(traces, length) * fft.rfft(pilots, length).conj()
    cross[:, 0] /= 2
    turns = np.exp(2j * np.pi * np.outer(fft.rfftfreq(length), lags))
    energy, pilot_energy = (np.vecdot(each, each) + 1e-30 for each in (traces, pilots))
    fits = 2 / length * (cross @ turns).real / np.sqrt(energy * pilot_energy)[:, None]
    # Half a cycle away, a reversed copy fits nearly as well as the trace itself.
    merit = np.maximum(fits, -constants.REVERSED_MERIT * fits) * (1 - 0.1 * (lags / reach) ** 2)
    best = merit.argmax(axis=1)
    fit = fits[np.arange(len(fits)), best]
    independent = traces.shape[1] / max(period / 2, 1)
    alike = fit**2 > min(constants.CHANCE_LIKENESS / independent, 0.5)
    if not alike.any():
        return np.zeros(len(traces)), np.ones(len(traces))
    scatter = np.maximum(1 / fit[alike] ** 2 - 1, 1e-6) / independent
    delays, logs = np.zeros((2, len(traces)))
    delays[alike] = _shrunk(lags[best][alike], scatter * (period / 2 / np.pi) ** 2)
    gains = np.log(np.abs(fit) * np.sqrt(energy / pilot_energy) + 1e-30)[alike]
    logs[alike] = _shrunk(gains - np.median(gains), scatter)
    return delays, np.exp(logs) * np.where(alike & (fit < 0), -1, 1)


def _shrunk(values: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Wiener estimates from noisy values. One far outside the others' scatter is kept."""
    signal = np.maximum(np.mean(values**2 - variances), values**2 - 9 * variances).clip(0)
    return values * signal / (signal + variances)
