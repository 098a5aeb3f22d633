"""The patches of one window, in the form that the covariance is fitted to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gatherbench.methods.kriging import constants


@dataclass(frozen=True)
class Patches:
    """Some patches of one window, in the frequency domain."""

    slices: np.ndarray
    """Spectra of the live traces: (frequency, patch, trace)."""
    floor: np.ndarray
    """The power of each patch's weakest frequencies, where noise shows alone: (patch, 1)."""
    terms: np.ndarray
    """The moveout terms of every trace of the window."""
    live: np.ndarray
    """True on the window's live traces."""
    recorded: np.ndarray
    """Which samples of the live traces are known: (time, patch, trace)."""
    starts: np.ndarray
    """The sample at which each patch starts on every trace of the window."""

    @cached_property
    def power(self) -> np.ndarray:
        """The mean power of each slice, with a floor that keeps it above zero."""
        power = np.mean(np.abs(self.slices) ** 2, axis=-1, keepdims=True)
        return power + constants.WEAKEST_SLICE * power.max(axis=0) + 1e-12

    @cached_property
    def smooth_lengths(self) -> np.ndarray:
        """The correlation lengths of the smooth terms, as (term, axis)."""
        axes = self.live.ndim
        lengths = np.outer(constants.SMOOTH_LENGTHS, np.ones(axes))
        is_long = np.array(self.live.shape) > 1
        if is_long.sum() < 2:
            return lengths
        along = np.eye(axes, dtype=bool)[is_long]
        lines = np.where(along, constants.ALONG_LINE_LENGTH, constants.ACROSS_LINE_LENGTH)
        return np.vstack([lengths, lines])
