"""Estimated traces with their variance, and the weighted mean of overlapping estimates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gatherbench.analysis.envelope import nearest_energy
from gatherbench.engine import Problem, Result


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
