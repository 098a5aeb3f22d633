"""Direct solves of many small systems at once, which PyLops lacks."""

from functools import cached_property

import numpy as np
from scipy.linalg import get_lapack_funcs

from gatherbench.operators import lanes
from gatherbench.operators.blocks import PackedMatrices, diagonal
from gatherbench.operators.compiled import compiled
from gatherbench.operators.lanes import conj, load, over_real, real, store, zero
from gatherbench.solvers.base import FixedIterations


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
    """The same for large Hermitian positive-definite blocks, inverted once for any number of y."""

    @cached_property
    def inverse(self) -> np.ndarray:
        """A⁻¹ = L⁻ᴴ L⁻¹ of each block."""
        matrices = self.Op.matrices
        factorise, invert = get_lapack_funcs(("potrf", "potri"), (matrices,))
        halves = np.empty(matrices.shape, matrices.dtype)
        for block in np.ndindex(matrices.shape[:-2]):
            root, failed = factorise(matrices[block].T)
            if failed:
                raise np.linalg.LinAlgError("Matrix is not positive definite")
            halves[block] = invert(root, overwrite_c=True)[0].T
        diagonal(halves)[:] /= 2
        return halves + halves.conj().mT

    def _divide(self, y: np.ndarray) -> np.ndarray:
        return (self.inverse @ y[..., None])[..., 0]


class BlockGaussJordan(BlockLU):
    """The same for small Hermitian positive-definite `PackedMatrices`, which need no pivoting."""

    @cached_property
    def inverse(self) -> PackedMatrices:
        """A⁻¹ of each block."""
        packed = self.Op.packed
        inverse = lanes.empty(packed.shape[:-1], packed.dtype)
        _invert(packed, lanes.empty(packed.shape[1:2], packed.dtype), inverse)
        return PackedMatrices(inverse, self.Op.batch)

    def _divide(self, y: np.ndarray) -> np.ndarray:
        return self.inverse.matvec(y.ravel()).reshape(y.shape)


@compiled
def _invert(matrices: np.ndarray, row: np.ndarray, inverse: np.ndarray) -> None:
    """Eliminates on each pivot in turn, in the lower triangle alone. That leaves −A⁻¹ there."""
    size, nothing = len(row), zero(row)
    for g in range(len(matrices)):
        for i in range(size):
            for j in range(i + 1):
                store(inverse, (g, i, j), load(matrices, (g, i, j)))
        for k in range(size):
            for j in range(size):
                store(
                    row, (j,), load(inverse, (g, k, j)) if j < k else conj(load(inverse, (g, j, k)))
                )
            pivot = real(load(row, (k,)))
            reciprocal = over_real(over_real(pivot, pivot), pivot)
            for i in range(size):
                factor = reciprocal * conj(load(row, (i,)))
                for j in range(i + 1):
                    store(inverse, (g, i, j), load(inverse, (g, i, j)) - factor * load(row, (j,)))
                if i > k:
                    store(inverse, (g, i, k), factor)
            for j in range(k):
                store(inverse, (g, k, j), reciprocal * load(row, (j,)))
            store(inverse, (g, k, k), nothing - reciprocal)
        for i in range(size):
            for j in range(i + 1):
                value = nothing - load(inverse, (g, i, j))
                store(inverse, (g, j, i), conj(value))
                store(inverse, (g, i, j), value)
