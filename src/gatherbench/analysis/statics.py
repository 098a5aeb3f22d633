"""Each trace's static and gain, against a pilot trace made from its neighbours."""

from math import ceil

import numpy as np
from scipy import fft

from gatherbench.analysis import constants


def delayed(traces: np.ndarray, delays: np.ndarray) -> np.ndarray:
    """Each of the traces (trace, time) later by its delay in samples, which need not be whole."""
    samples = traces.shape[-1]
    length = fft.next_fast_len(samples + ceil(np.abs(delays).max(initial=0)) + 16, real=True) | 1
    phase = np.exp(-2j * np.pi * np.outer(delays, fft.rfftfreq(length)))
    return fft.irfft(fft.rfft(traces, length) * phase, length)[:, :samples].astype(traces.dtype)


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
