"""Direct solves of many small systems at once, which PyLops lacks."""

from functools import cached_property

import numpy as np
from scipy.linalg import get_lapack_funcs

from gatherbench.operators.blocks import diagonal
from gatherbench.solvers.base import FixedIterations

_LARGE_BLOCK = 64
"""From this size on, one call of LAPACK for each block is quicker than one step for each row."""


class BlockLU(FixedIterations):
    """Solves A x = y by LU factorisation, for a `BlockMatrices` operator with square blocks.

    ``setup`` gives the solution, of the shape of y. Each of ``niter`` steps then refines it by
    solving for the residual, which matters only where a block is nearly singular.
    """

    def setup(self, y: np.ndarray) -> np.ndarray:
        self.y = y
        return self._divide(y)

    def step(self, x: np.ndarray) -> np.ndarray:
        return x + self._divide(self.y - self.Op.matvec(x.ravel()).reshape(x.shape))

    def _divide(self, y: np.ndarray) -> np.ndarray:
        return np.linalg.solve(self.Op.matrices, y[..., None])[..., 0]


class BlockCholesky(BlockLU):
    """The same for Hermitian positive-definite blocks, factorised once for any number of y."""

    @cached_property
    def inverse(self) -> np.ndarray:
        """A⁻¹ = L⁻ᴴ L⁻¹ of each block, in half the time of ``numpy.linalg.inv``."""
        if self.Op.matrices.shape[-1] >= _LARGE_BLOCK:
            return _inverses_by_lapack(self.Op.matrices)
        lower = np.linalg.cholesky(self.Op.matrices)
        pivots = 1 / diagonal(lower).real
        lower *= -pivots[..., None]
        root = np.zeros_like(lower)
        diagonal(root)[:] = pivots
        for k in range(1, lower.shape[-1]):
            root[..., k : k + 1, :k] = lower[..., k : k + 1, :k] @ root[..., :k, :k]
        return root.conj().mT @ root

    def _divide(self, y: np.ndarray) -> np.ndarray:
        return (self.inverse @ y[..., None])[..., 0]


def _inverses_by_lapack(matrices: np.ndarray) -> np.ndarray:
    factorise, invert = get_lapack_funcs(("potrf", "potri"), (matrices,))
    halves = np.empty(matrices.shape, matrices.dtype)
    for block in np.ndindex(matrices.shape[:-2]):
        root, failed = factorise(matrices[block].T)
        if failed:
            raise np.linalg.LinAlgError("Matrix is not positive definite")
        halves[block] = invert(root, overwrite_c=True)[0].T
    diagonal(halves)[:] /= 2
    return halves + halves.conj().mT
