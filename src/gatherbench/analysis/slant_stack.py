"""Stacks along trial moveouts, in short patches of time."""

from math import ceil

import numpy as np
from scipy import fft

from gatherbench.analysis import constants
from gatherbench.operators.stacking import stack_energies


def trial_grid(*axes: np.ndarray) -> np.ndarray:
    """Every combination of one value from each axis, one to a row."""
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))


def multiples_up_to(limit: float, step: float) -> np.ndarray:
    """The multiples of the step that span the interval from −limit to limit."""
    return step * np.arange(-ceil(limit / step), ceil(limit / step) + 1)


def dips_up_to(steepest: float, moveout_step: float, traces: int) -> np.ndarray:
    """Dips of both signs, whose moveouts across so many traces differ by this step."""
    return multiples_up_to(steepest, moveout_step / traces) if traces > 1 else np.zeros(1)


def stack_power(
    traces: np.ndarray, delays: np.ndarray, centres: np.ndarray, samples: int, period: float
) -> tuple[np.ndarray, np.ndarray]:
    """The energy and the semblance of the stack along each row of delays: (trial, patch).

    The patches are ``samples`` long about their ``centres``.
    """
    reach = ceil(np.abs(delays).max() + samples)
    parts = []
    for some in in_batches(centres):
        start = max(0, int(some[0]) - reach)
        near = traces[:, start : int(some[-1]) + reach]
        parts.append(_energies(near, delays, some - start, samples, period))
    stacked, unstacked = np.concatenate(parts, axis=-1)
    return stacked, stacked / (unstacked + 1e-6 * unstacked.max() + 1e-20)


def in_batches(patches: np.ndarray) -> list[np.ndarray]:
    """Runs of patches that are short enough for the cache, so that time grows only linearly."""
    return np.array_split(patches, ceil(len(patches) / constants.PATCHES_AT_ONCE))


def _energies(
    traces: np.ndarray, delays: np.ndarray, centres: np.ndarray, samples: int, period: float
) -> np.ndarray:
    """The energy of the mean trace, and the mean of the traces' energies."""
    factor = ceil(constants.POINTS_PER_PERIOD / period)
    stride = max(1, int(factor * period / constants.STACKS_PER_PERIOD))
    length = fft.next_fast_len(traces.shape[1] + 8, real=True)
    fine = fft.irfft(fft.rfft(traces.astype(np.float32), length), factor * length) * factor

    shifts = np.rint(delays * factor).astype(int)
    reach = int(np.abs(shifts).max())
    lead = factor * samples // 2
    padded = np.pad(fine, ((0, 0), (reach + lead, reach + lead)))
    times = (np.arange(0, padded.shape[1] - 2 * reach, stride) - lead) / factor
    within = (times[:, None] - centres) / samples
    windows = np.where(np.abs(within) < 0.5, np.cos(np.pi * within) ** 2, 0).astype(np.float32)
    batches = np.array_split(shifts + reach, ceil(len(shifts) / constants.TRIALS_AT_ONCE))
    energies = (stack_energies(padded, starts, stride, len(times)) for starts in batches)
    summed = np.concatenate([each.reshape(-1, len(times)) @ windows for each in energies])
    return summed.reshape(len(shifts), 2, -1).swapaxes(0, 1)
