"""Sparse inversion by accelerated proximal steps under a falling threshold."""

from collections.abc import Callable

import numpy as np
from pylops import LinearOperator

from gatherbench.operators.solvers import FixedIterations

Shrink = Callable[[np.ndarray, float], np.ndarray]
"""The proximal step of a penalty: (magnitudes, threshold) to the factors that scale them."""


def soft_factors(magnitude: np.ndarray, threshold: float) -> np.ndarray:
    """The one-norm's proximal step."""
    return 1 - threshold / np.maximum(magnitude, threshold)


class CooledFista(FixedIterations):
    """FISTA for ½ ‖y − A x‖² + penalty(x), where ‖A‖ ≤ 1.

    Unlike the stock solver it takes any proximal step, and applies A and Aᴴ once per iteration.
    """

    def setup(
        self,
        y: np.ndarray,
        thresholds: np.ndarray,
        shrink: Shrink,
        start: np.ndarray | None = None,
    ) -> np.ndarray:
        self.y, self.thresholds, self.shrink = y.ravel(), thresholds, shrink
        self.ahead = np.zeros_like(self.Op.rmatvec(self.y)) if start is None else start.ravel()
        return self.ahead

    def step(self, x: np.ndarray) -> np.ndarray:
        new = self.ahead + self.Op.rmatvec(self.y - self.Op.matvec(self.ahead))
        new *= self.shrink(np.abs(new), float(self.thresholds[self.iiter]))
        self.ahead = new - x
        self.ahead *= self.iiter / (self.iiter + 3)
        self.ahead += new
        return new


def falling_thresholds(first: float, last: float, count: int) -> np.ndarray:
    """Geometric from first to last, and held there for the final fifth so as to converge."""
    falling = np.geomspace(max(first, last, 1e-30), max(last, 1e-30), count - count // 5)
    return np.pad(falling, (0, count // 5), "edge")


def sparse_fit(
    operator: LinearOperator,
    data: np.ndarray,
    iterations: int,
    relative_threshold: float,
    noise_threshold: float = 0.0,
    shrink: Shrink = soft_factors,
    start: np.ndarray | None = None,
) -> np.ndarray:
    """Sparse coefficients. The threshold ends at a share of the largest, or at the noise's."""
    largest = float(np.abs(operator.rmatvec(data.ravel())).max())
    last = max(relative_threshold * largest, noise_threshold)
    thresholds = falling_thresholds(0.5 * largest, last, iterations)
    return CooledFista(operator).solve(
        data, iterations, thresholds=thresholds, shrink=shrink, start=start
    )
