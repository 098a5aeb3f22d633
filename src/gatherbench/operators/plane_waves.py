"""Dense sums of plane or parabolic waves, at any trace positions."""

from functools import reduce

import numpy as np
from pylops import LinearOperator
from scipy import fft


class Radon(LinearOperator):
    """(moveout, τ) to (trace, t): d(x, t) = Σₚ m(p, t − delays[x, p]), with delays in samples.

    Each frequency is scaled to unit norm over the ``live`` traces, so that one step length
    suits them all, and frequencies outside ``bins`` are left out. Unlike the stock
    ``FourierRadon2D``, the phase shifts are computed once.
    """

    def __init__(
        self, delays: np.ndarray, live: np.ndarray, bins: slice, fft_length: int, like: np.ndarray
    ) -> None:
        self.bins, self.fft_length = bins, fft_length
        frequencies = fft.rfftfreq(fft_length)[bins, None, None].astype(like.dtype)
        phase = -2 * np.pi * frequencies * delays.astype(like.dtype)
        shifts = np.cos(phase) + 1j * np.sin(phase)
        # Gershgorin's bound on the largest eigenvalue of each frequency's L Lᴴ.
        gram = np.abs(shifts[:, live] @ shifts[:, live].conj().mT)
        self.shifts = shifts / np.sqrt(gram.sum(axis=2).max(axis=1))[:, None, None]
        self.adjoint_shifts = np.ascontiguousarray(self.shifts.conj().mT)
        super().__init__(dtype=like.dtype, dims=(delays.shape[1], fft_length), dimsd=like.shape)

    def _apply(self, matrices: np.ndarray, rows: np.ndarray) -> np.ndarray:
        slices = np.ascontiguousarray(fft.rfft(rows, self.fft_length)[:, self.bins].T)
        spectrum = np.zeros((matrices.shape[1], self.fft_length // 2 + 1), slices.dtype)
        spectrum[:, self.bins] = (matrices @ slices[..., None])[..., 0].T
        return fft.irfft(spectrum, self.fft_length)

    def _matvec(self, x: np.ndarray) -> np.ndarray:
        return self._apply(self.shifts, x.reshape(self.dims))[:, : self.dimsd[1]].ravel()

    def _rmatvec(self, y: np.ndarray) -> np.ndarray:
        return self._apply(self.adjoint_shifts, y.reshape(self.dimsd)).ravel()


class OffGridFourier(LinearOperator):
    """(f, trace) to (f, k…): the sum of ``SpatialFourier`` over traces that lie anywhere.

    ``positions`` is traces × axes, in grid steps. The kernel is kept as two factors, one for
    the last axes and one for the first, so that a 5D grid never needs the whole matrix.
    """

    def __init__(self, positions: np.ndarray, lengths: tuple[int, ...], like: np.ndarray) -> None:
        factors = [
            np.exp(-2j * np.pi * np.outer(along, fft.fftfreq(length))) / np.sqrt(length)
            for along, length in zip(positions.T, lengths, strict=True)
        ]
        half = len(factors) // 2
        self.first, self.last = (
            reduce(_row_products, part, np.ones((len(positions), 1))).astype(like.dtype)
            for part in (factors[:half], factors[half:])
        )
        dims = (len(like), len(positions))
        super().__init__(dtype=like.dtype, dims=dims, dimsd=(len(like), *lengths))

    def _matvec(self, x: np.ndarray) -> np.ndarray:
        weighted = x.reshape(self.dims)[:, None, :] * self.first.T
        return (weighted.reshape(-1, self.dims[1]) @ self.last).ravel()

    def _rmatvec(self, y: np.ndarray) -> np.ndarray:
        partial = y.reshape(-1, self.last.shape[1]) @ self.last.conj().T
        partial = partial.reshape(self.dims[0], -1, self.dims[1])
        return np.sum(partial * self.first.T.conj(), axis=1).ravel()


def _row_products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), -1)
