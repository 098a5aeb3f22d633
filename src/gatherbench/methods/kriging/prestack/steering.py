"""Moveout with offset, read from the live traces, so that patches follow it where NMO has not."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gatherbench.analysis.envelope import smooth_in_time
from gatherbench.methods.kriging.prestack import constants


def trial_hyperbolas(distance: np.ndarray, samples: int, period: float) -> np.ndarray:
    """Delays in samples, as (trial, trace), about their means. The first is no delay at all."""
    ratio = (distance / (distance.max() + 1e-9)) ** 2
    shapes = np.sqrt(1 + np.outer(constants.HYPERBOLAS, ratio))
    ranges = np.ptp(shapes, axis=1, keepdims=True) + 1e-9
    shapes = (shapes - shapes.mean(axis=1, keepdims=True)) / ranges
    longest = min(constants.LONGEST_MOVEOUT * period, samples)
    # What is shorter than a period is left to the covariance.
    moveouts = np.arange(period, longest, constants.STEERING_STEP * period)
    delays = np.multiply.outer(moveouts, shapes).reshape(-1, len(distance))
    return np.vstack([np.zeros_like(distance), delays])


def best_trials(
    traces: np.ndarray, delays: np.ndarray, centres: np.ndarray, length: int, period: float
) -> np.ndarray:
    """For each patch, the trial along which the traces stack best, once they are gained.

    All get the first trial if the traces as a whole stack nearly as well with no moveout.
    """
    energy = smooth_in_time(traces**2, period)
    gained = traces / np.sqrt(energy + 0.1 * energy.mean() + 1e-20)
    shifts = np.rint(delays).astype(int)
    reach = np.abs(shifts).max()
    stride = max(1, int(period / 4))
    padded = np.pad(gained, ((0, 0), (reach, reach)))
    shifted = sliding_window_view(padded, traces.shape[1], axis=1)[..., ::stride]
    stack = np.zeros((len(delays), shifted.shape[-1]), np.float32)
    for trace, shift in zip(shifted, shifts.T + reach, strict=True):
        stack += trace[shift]
    within = (stride * np.arange(stack.shape[1])[:, None] - centres) / (0.5 * length)
    score = stack**2 @ np.exp(-0.5 * within**2)
    if score.max(axis=0).sum() < constants.NO_MOVEOUT_MERIT * score[0].sum():
        return np.zeros(len(centres), int)
    return score.argmax(axis=0)
