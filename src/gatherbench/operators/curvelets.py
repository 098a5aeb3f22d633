"""Curvelet frames of a 2D gather, from either of two back ends, exact at every shape."""

from functools import lru_cache
from importlib.util import find_spec
from math import ceil, log2
from typing import Literal

import numpy as np
from pylops import LinearOperator, Pad, Real
from pylops.signalprocessing import UDCT
from scipy import fft, sparse

from gatherbench.errors import InputError

Backend = Literal["udct", "curvelops"]


def choose_backend(wanted: Backend | None) -> Backend:
    """The back end that was asked for, or else curvelops if it is installed."""
    installed = find_spec("curvelops") is not None
    if wanted == "curvelops" and not installed:
        raise InputError(
            "curvelops is not installed. It is not on PyPI: license CurveLab at curvelet.org, "
            "then run envs/install-curvelops.sh from the gatherbench repository. "
            "Or use backend=udct, which needs nothing more."
        )
    return wanted or ("curvelops" if installed else "udct")


def default_scales(shape: tuple[int, ...], backend: Backend) -> int:
    """From two to five scales, as many as the shorter axis has room for in this back end."""
    return int(np.clip(ceil(log2(min(shape))) - (1 if backend == "udct" else 3), 2, 5))


def curvelet_frame(
    like: np.ndarray, backend: Backend, scales: int, wedges: int = 3
) -> LinearOperator:
    """Analysis C of real arrays, with Cᴴ C = I.

    The UDCT is silently wrong unless each axis is a multiple of its coarsest decimation, so the
    gather is padded to one. The padding also keeps events from wrapping round the edges.
    """
    multiple = max(4, 2 ** (scales - 1) * wedges // 3)
    # CurveLab does not check that an axis has room for the scales.
    least = 0 if backend == "udct" else 2 ** (scales + 2) + 1
    lengths = (ceil(max(1.1 * n, least) / multiple) for n in like.shape)
    shape = tuple(multiple * fft.next_fast_len(n, True) for n in lengths)
    if backend == "udct":
        transform = _cached_udct(shape, scales, wedges, like.dtype)
    else:
        from curvelops import FDCT2D

        complex_type = np.result_type(like, 1j)
        transform = FDCT2D(shape, nbscales=scales, nbangles_coarse=8 * ceil(wedges / 2))
        transform = transform @ Real(shape, dtype=complex_type)
    padding = [(0, padded - n) for padded, n in zip(shape, like.shape, strict=True)]
    return transform @ Pad(like.shape, padding, dtype=like.dtype)


class FastUDCT(LinearOperator):
    """The coefficients of the stock real ``UDCT``, from its own windows, in fewer passes.

    Windowing, folding and scaling of every wedge are one sparse matrix on the spectrum of a
    real FFT, and the wedges of one direction share a batched FFT.
    """

    def __init__(self, shape: tuple[int, ...], scales: int, wedges: int, dtype: np.dtype) -> None:
        stock = UDCT(shape, scales, wedges, window_threshold=1e-8).transform
        self.half = (*shape[:-1], shape[-1] // 2 + 1)
        self.blocks: list[tuple[slice, tuple[int, ...]]] = []
        rows, columns, values = [], [], []
        end = 0
        for scale, directions in enumerate(stock.windows):
            for windows, ratio in zip(directions, stock.decimation_ratios[scale], strict=True):
                start, folded = end, tuple(np.floor_divide(shape, ratio))
                for window in windows:
                    place = np.array(np.unravel_index(window.indices, shape))
                    rows.append(end + np.ravel_multi_index(tuple(place), folded, mode="wrap"))
                    columns.append(self._in_half_spectrum(place, shape))
                    values.append(window.values * np.sqrt(2 if scale else 1))
                    end += int(np.prod(folded))
                self.blocks.append((slice(start, end), (len(windows), *folded)))
        row, column, value = map(np.concatenate, (rows, columns, values))
        size = (end, 2 * int(np.prod(self.half)))
        self.fold = sparse.csr_array((value.astype(dtype), (row, column)), shape=size)
        # irfftn counts every bin twice but those of zero and Nyquist frequency.
        once = column % self.half[-1] % (self.half[-1] - 1) == 0
        weight = (value * np.where(once, 1, 0.5)).astype(dtype)
        self.unfold = sparse.csr_array((weight, (column, row)), shape=size[::-1])
        complex_type = np.result_type(dtype, 1j)
        self.fold, self.unfold = self.fold.astype(complex_type), self.unfold.astype(complex_type)
        super().__init__(dtype=complex_type, dims=shape, dimsd=(end,), clinear=False)

    def _in_half_spectrum(self, place: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        """Indices into the half spectrum followed by its conjugate, which holds the other half."""
        mirrored = place[-1] >= self.half[-1]
        place = np.where(mirrored, -place % np.array(shape)[:, None], place)
        return np.ravel_multi_index(tuple(place), self.half) + mirrored * np.prod(self.half)

    def _matvec(self, x: np.ndarray) -> np.ndarray:
        half = fft.rfftn(x.real.reshape(self.dims), norm="ortho").ravel()
        y = self.fold @ np.concatenate([half, half.conj()])
        for part, shape in self.blocks:
            y[part] = fft.ifft2(y[part].reshape(shape), norm="ortho", overwrite_x=True).ravel()
        return y

    def _rmatvec(self, y: np.ndarray) -> np.ndarray:
        spectra = [fft.fft2(y[part].reshape(shape), norm="ortho") for part, shape in self.blocks]
        direct, mirrored = (self.unfold @ np.concatenate(spectra, axis=None)).reshape(2, -1)
        direct += mirrored.conj()
        return fft.irfftn(direct.reshape(self.half), self.dims, norm="ortho").ravel()


_cached_udct = lru_cache(maxsize=4)(FastUDCT)
