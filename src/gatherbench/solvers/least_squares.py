"""Conjugate-gradient least squares for many frequencies at once."""

from typing import Any

import numpy as np
from pylops import LinearOperator

from gatherbench.solvers.base import FixedIterations


class SliceCGLS(FixedIterations):
    """Minimises ‖y − A x‖² + damping² ‖x‖² for an operator that keeps its slices apart.

    Each slice along the leading axis gets its own conjugate-gradient step lengths. With one
    shared length, as in the stock solver, weak frequencies converge only after strong ones.
    """

    def setup(self, y: np.ndarray, damping: float | np.ndarray = 0.0) -> np.ndarray:
        self.residual = y.reshape(len(y), -1).copy()
        self.penalty = np.square(damping).astype(y.real.dtype).reshape(-1, 1)
        self.direction = self._apply(self.Op.rmatvec, self.residual).copy()
        self.gradient_energy = _energy(self.direction)
        # Steps taken after the gradient has fallen to rounding error only amplify that error.
        self.converged = self.gradient_energy * (30 * np.finfo(y.dtype).eps) ** 2
        return np.zeros_like(self.direction)

    def step(self, x: np.ndarray) -> np.ndarray:
        active = self.gradient_energy > self.converged
        image = self._apply(self.Op.matvec, self.direction)
        curvature = _energy(image) + self.penalty * _energy(self.direction)
        length = _ratio(self.gradient_energy, curvature, active)
        x += length * self.direction
        if self.iiter + 1 < self.niter:
            self.residual -= length * image
            gradient = self._apply(self.Op.rmatvec, self.residual) - self.penalty * x
            energy = _energy(gradient)
            self.direction *= _ratio(energy, self.gradient_energy, active)
            self.direction += gradient
            self.gradient_energy = energy
        return x

    @staticmethod
    def _apply(product: Any, slices: np.ndarray) -> np.ndarray:
        return product(slices.ravel()).reshape(len(slices), -1)


def _energy(slices: np.ndarray) -> np.ndarray:
    return np.vecdot(slices, slices).real[:, None]


def _ratio(top: np.ndarray, bottom: np.ndarray, active: np.ndarray) -> np.ndarray:
    return np.divide(top, bottom, out=np.zeros_like(top), where=active & (bottom > 0))


def least_squares(
    operator: LinearOperator, slices: np.ndarray, iterations: int, damping: float | np.ndarray = 0.0
) -> np.ndarray:
    """Damped least squares, slice by slice. The model has the shape ``operator.dims``."""
    return SliceCGLS(operator).solve(slices, iterations, damping=damping).reshape(operator.dims)
