"""Prestack Kirchhoff time migration at constant velocity."""

from collections.abc import Iterator

import numpy as np
from pylops import LinearOperator


class KirchhoffTime(LinearOperator):
    """An image (x, τ) to traces (trace, t); the adjoint migrates.

    Each image point is spread along its double-square-root time, weighted by obliquity. The
    stock ``Kirchhoff`` operator loops over every image point in Python unless Numba is installed.
    """

    def __init__(
        self,
        sources: np.ndarray,
        receivers: np.ndarray,
        image_x: np.ndarray,
        samples: int,
        dt: float,
        velocity: float,
    ) -> None:
        self.ends = list(zip(sources / (velocity * dt), receivers / (velocity * dt), strict=True))
        self.x = image_x[:, None] / (velocity * dt)
        super().__init__(
            dtype=np.float64, dims=(image_x.size, samples), dimsd=(len(sources), samples)
        )

    def _paths(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each trace, every image point's travel time in samples, and its weight."""
        depth = np.arange(self.dims[1]) / 2
        for source, receiver in self.ends:
            time = sum(np.sqrt((self.x - end) ** 2 + depth**2) for end in (source, receiver))
            weight = (2 * depth / (time + 1e-9)) ** 2 * (time < self.dims[1] - 1)
            yield np.minimum(time, self.dims[1] - 1).ravel(), weight.ravel()

    def _matvec(self, x: np.ndarray) -> np.ndarray:
        y = np.zeros((self.dimsd[0], self.dimsd[1] + 1))
        for trace, (time, weight) in zip(y, self._paths(), strict=True):
            below = time.astype(int)
            later = x * weight * (time - below)
            trace += np.bincount(below, x * weight - later, trace.size)
            trace += np.bincount(below + 1, later, trace.size)
        return y[:, :-1].ravel()

    def _rmatvec(self, y: np.ndarray) -> np.ndarray:
        x, samples = np.zeros(self.shape[1]), np.arange(self.dimsd[1])
        for trace, (time, weight) in zip(y.reshape(self.dimsd), self._paths(), strict=True):
            x += weight * np.interp(time, samples, trace)
        return x
