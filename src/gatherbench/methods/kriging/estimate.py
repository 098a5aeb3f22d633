"""Estimated traces with their variance, and the weighted mean of overlapping estimates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gatherbench.analysis.envelope import nearest_energy
from gatherbench.engine import Problem, Result
from gatherbench.methods.kriging import constants
from gatherbench.operators.patches import SteeredPatches


@dataclass(frozen=True)
class Estimate:
    """The wanted traces and the variance of their error, each of shape (trace, time)."""

    values: np.ndarray
    variance: np.ndarray

    def as_result(
        self, problem: Problem, wanted: np.ndarray, diagnostics: dict[str, Any]
    ) -> Result:
        """The problem's gather with its wanted traces replaced. The others have no variance."""
        data = problem.data.copy()
        data[wanted] = self.values
        variance = np.zeros(data.shape, np.float32)
        variance[wanted] = self.variance
        return Result(data, diagnostics, variance)


@dataclass(frozen=True)
class PatchEstimates:
    """The wanted traces as some tapered patches estimate them."""

    starts: np.ndarray
    """The sample at which each patch starts, as (patch, trace)."""
    slices: np.ndarray
    """Their spectra, as (frequency, patch, trace)."""
    variance: np.ndarray
    """The mean square error of a sample, as (patch, trace)."""
    weight: np.ndarray
    """The weight of each among those that overlap it, as (patch, trace)."""

    def sums(self, taper: np.ndarray, samples: int, length: int) -> np.ndarray:
        """Weighted values, weighted variances and weights, as (3, trace, time).

        ``samples`` is the length of the record, and ``length`` that of the patches' transform.
        The weighted mean undoes the taper, and so magnifies a patch's error near its ends. Where
        patches that follow different dips barely meet, that would make a spike. So the ends are
        given no weight.
        """
        usable = np.clip(taper / constants.LEAST_TAPER - 1, 0, 1)
        values = SteeredPatches(self.starts, usable * taper, samples, length, len(self.slices))
        weights = SteeredPatches(self.starts, np.sqrt(usable) * taper, samples, length, bins=1)
        return np.array(
            [
                values.H @ (self.weight * self.slices),
                weights.spread((self.weight * self.variance)[..., None]),
                weights.spread(self.weight[..., None]),
            ]
        )


def weighted_mean(
    sums: np.ndarray, data: np.ndarray, live: np.ndarray, wanted: np.ndarray, period: float
) -> Estimate:
    """The estimate from the sums of weighted values, of weighted variances and of weights.

    ``sums`` holds those three as (3, wanted trace, time), and is overwritten. A sample that no
    patch reached is zero, and its variance is the energy of the nearest live trace of ``data``.
    """
    values, variance, weight = sums
    reached = weight > 0
    np.divide(values, weight, out=values, where=reached)
    np.divide(variance, weight, out=variance, where=reached)
    if not reached.all():
        np.copyto(variance, nearest_energy(data, live, period)[wanted], where=~reached)
    return Estimate(values, variance)
