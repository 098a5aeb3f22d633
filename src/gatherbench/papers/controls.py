"""Trivial methods that a fair test should fail. Each takes a trial, and gives a gather."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage
from scipy.interpolate import CubicSpline

from gatherbench.evaluation.store import Trial


def in_band(data: np.ndarray, dt: float, band: tuple[float, float]) -> np.ndarray:
    """The data with every frequency outside a band, in Hz, set to zero."""
    hertz = np.fft.rfftfreq(data.shape[-1], dt)
    return np.fft.irfft(
        np.fft.rfft(data) * ((hertz >= band[0]) & (hertz <= band[1])), data.shape[-1]
    )


def best_band_pass(trial: Trial) -> np.ndarray:
    """The input at the frequencies where its signal exceeds its noise. It sees the truth."""
    signal, given = (np.fft.rfft(data) for data in (trial.truth, trial.data))
    powers = [np.sum(np.abs(part[trial.mask]) ** 2, axis=0) for part in (signal, given - signal)]
    return np.fft.irfft(given * (powers[0] > powers[1]), trial.data.shape[-1])


def band_passed(label: str | None, band: tuple[float, float]) -> Callable[[Trial], np.ndarray]:
    """A method's result, or with no label the input, cut to a band."""
    return lambda t: in_band(t.result(label) if label else t.data, t.record.dt, band)


def box_filter(band: tuple[float, float], share: float) -> Callable[[Trial], np.ndarray]:
    """The input within a band, and within a share of the Nyquist wavenumber on each axis."""

    def run(trial: Trial) -> np.ndarray:
        space = tuple(range(trial.mask.ndim))
        k = np.meshgrid(*map(np.fft.fftfreq, trial.mask.shape), indexing="ij")
        inside = np.abs(k).max(axis=0)[..., None] <= share / 2
        filtered = np.fft.ifftn(np.fft.fftn(trial.data, axes=space) * inside, axes=space).real
        return in_band(filtered, trial.record.dt, band)

    return run


def spline(trial: Trial) -> np.ndarray:
    """A cubic spline through the live traces of a line, and the nearest of them beyond its ends."""
    live = np.flatnonzero(trial.mask)
    return CubicSpline(live, trial.data[live])(np.arange(trial.mask.size).clip(live[0], live[-1]))


def copied_stack(trial: Trial) -> np.ndarray:
    """At every offset of a survey, the mean of the traces in the 3 × 3 CMPs around its own."""
    sums = trial.data.sum(axis=(2, 3)), trial.mask.sum(axis=(2, 3))[..., None].astype(float)
    total, fold = (9 * ndimage.uniform_filter(part, (3, 3, 1), mode="constant") for part in sums)
    return np.broadcast_to((total / np.maximum(fold, 1))[:, :, None, None], trial.data.shape)


def running_mean(trial: Trial) -> np.ndarray:
    """The mean of five neighbouring traces of a line."""
    return ndimage.uniform_filter1d(trial.data, 5, axis=0)


def random_traces(trial: Trial) -> np.ndarray:
    """The live traces, and in place of each missing one a live trace drawn at random."""
    live, filled = trial.data[trial.mask], trial.data.copy()
    filled[~trial.mask] = np.random.default_rng(trial.seed).choice(live, np.sum(~trial.mask))
    return filled
