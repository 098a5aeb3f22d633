"""The covariance between traces that hold independent plane waves, smooth energy and noise."""

from collections.abc import Callable

import numpy as np

from gatherbench.operators import lanes
from gatherbench.operators.blocks import PackedMatrices
from gatherbench.operators.compiled import compiled
from gatherbench.operators.lanes import conj, from_reals, imag, load, real, scaled, store, zero


class LagTable:
    """The terms of a covariance at each distinct separation, or lag, between two sets of traces.

    They are plane waves aₖ aₖᴴ, and Gaussians Gₘ = exp(−½ |d / ℓₘ|²) of the separation d. On a grid
    most pairs of traces share their lag with others, so this is far smaller than a table of pairs.

    Parameters
    ----------
    waves
        From moveout terms (trace, term) to the complex64 phases aₖ (frequency, wave, trace).
    lengths
        ℓₘ in traces, of shape (Gaussian, axis). The first terms are the positions on those axes.
    rows, columns
        The moveout terms of the two sets, each of shape (trace, term).
    """

    def __init__(
        self,
        waves: Callable[[np.ndarray], np.ndarray],
        lengths: np.ndarray,
        rows: np.ndarray,
        columns: np.ndarray,
    ) -> None:
        apart = (rows[:, None] - columns).reshape(-1, rows.shape[1])
        # Powers of π fold a separation's terms into one number that no other separation has.
        key = np.round(apart @ np.pi ** -np.arange(rows.shape[1]), 9)
        # A separation and its opposite have conjugate phases, and share one entry.
        _, first, lag = np.unique(np.abs(key), return_index=True, return_inverse=True)
        lags = apart[first] * np.sign(key[first, None])
        self.phases = waves(lags).view(np.float32)
        self.lag, self.opposite = (each.reshape(len(rows), -1) for each in (lag, key < 0))
        gaussians = np.exp(-0.5 * lengths**-2.0 @ lags[:, : lengths.shape[1]].T ** 2)
        # Denormal numbers would slow every product with them.
        self.gaussians = np.where(gaussians > 1e-12, gaussians, 0)


class PlaneWaveCovariance(PackedMatrices):
    """C = Σₖ sₖ aₖ aₖᴴ + Σₘ (bₘ Gₘ + cₘ e Gₘ eᴴ) + N, at every frequency of every patch.

    It maps (frequency, patch, column) to (frequency, patch, row). With the live traces for both
    sets it is the kriging matrix, and with the wanted ones for rows the cross-covariance. Each
    Gaussian stands twice: following the patch, and lying level in the record.

    Parameters
    ----------
    lags
        The aₖ and the Gₘ between the two sets of traces.
    powers
        sₖ, of shape (frequency, patch, wave). C has their precision.
    smooth
        Each bₘ and then its cₘ, of shape (frequency, patch, 2 × Gaussian).
    level
        The phases e that a level event has in the patches, on the rows and on the columns, each of
        shape (frequency, patch, trace).
    noise
        The diagonal N as (frequency, patch, trace), when both sets are the same traces.
    """

    def __init__(
        self,
        lags: LagTable,
        powers: np.ndarray,
        smooth: np.ndarray,
        level: tuple[np.ndarray, np.ndarray],
        noise: np.ndarray | None = None,
    ) -> None:
        batch, dtype = powers.shape[:2], np.result_type(powers, 1j)
        paired = np.ascontiguousarray(smooth, powers.dtype).view(dtype)
        by_lag, paired, rows, columns = (
            lanes.pack(each, batch, dtype)
            for each in ((powers @ lags.phases).view(dtype), paired, *level)
        )
        on_diagonal = rows[:, :0].copy() if noise is None else lanes.pack(noise, batch, dtype)
        packed = lanes.empty((len(rows), *lags.lag.shape), dtype)
        tables = lags.lag, lags.opposite, lags.gaussians
        _fill(*tables, by_lag, paired, rows, columns, on_diagonal, packed)
        super().__init__(packed, batch)
        self.lags, self._level = lags, rows

    def term_powers(self, whitened: np.ndarray, inverse: PackedMatrices) -> list[np.ndarray]:
        """wᴴ T w and tr(C⁻¹ T) for each term T of a kriging matrix, from w = C⁻¹ y and C⁻¹.

        They are the power that is observed in a term, and the power that C leads one to expect.
        The result has one array for the waves and one for the smooth terms, each of shape
        (frequency, patch, observed or expected, term).
        """
        lags, dtype = self.lags, self.packed.dtype
        by_lag, smooth = (
            lanes.empty((len(self.packed), 2, count), dtype) for count in lags.gaussians.shape[::-1]
        )
        vectors = self._level, lanes.pack(whitened, self.batch, dtype)
        _sum_by_lag(
            lags.lag, lags.opposite, lags.gaussians, *vectors, inverse.packed, by_lag, smooth
        )
        sums, traces = (
            lanes.unpack(each, self.batch).view(by_lag.real.dtype) for each in (by_lag, smooth)
        )
        waves = sums.reshape(len(sums), -1, sums.shape[-1]) @ lags.phases.mT
        return [waves.reshape(*sums.shape[:-1], -1), traces]


@compiled
def _fill(
    lag: np.ndarray,
    opposite: np.ndarray,
    gaussians: np.ndarray,
    by_lag: np.ndarray,
    smooth: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    noise: np.ndarray,
    matrices: np.ndarray,
) -> None:
    """Writes C from the waves' sum at each lag, and from bₘ + i cₘ."""
    level = np.empty(by_lag.shape[1:], by_lag.dtype)
    for g in range(len(matrices)):
        for d in range(len(level)):
            both = zero(level)
            for m in range(len(gaussians)):
                both = both + scaled(load(smooth, (g, m)), gaussians[m, d])
            store(by_lag, (g, d), load(by_lag, (g, d)) + real(both))
            store(level, (d,), imag(both))
        for i in range(lag.shape[0]):
            phase = load(rows, (g, i))
            for j in range(lag.shape[1]):
                value, turn = load(by_lag, (g, lag[i, j])), phase * conj(load(columns, (g, j)))
                value = conj(value) if opposite[i, j] else value
                store(matrices, (g, i, j), value + load(level, (lag[i, j],)) * turn)
        for i in range(noise.shape[1]):
            store(matrices, (g, i, i), real(load(matrices, (g, i, i)) + load(noise, (g, i))))


@compiled
def _sum_by_lag(
    lag: np.ndarray,
    opposite: np.ndarray,
    gaussians: np.ndarray,
    phases: np.ndarray,
    whitened: np.ndarray,
    inverse: np.ndarray,
    by_lag: np.ndarray,
    smooth: np.ndarray,
) -> None:
    """For M = w wᴴ and then C⁻¹, writes its sum at each lag, and tr(M Gₘ) + i tr(M e Gₘ eᴴ)."""
    level = np.empty(by_lag.shape[1:], by_lag.dtype)
    for g in range(len(inverse)):
        for k in range(2):
            for d in range(level.shape[1]):
                store(by_lag, (g, k, d), zero(level))
                store(level, (k, d), zero(level))
        for i in range(len(lag)):
            row, phase = load(whitened, (g, i)), conj(load(phases, (g, i)))
            for j in range(i + 1):
                d, turn = lag[i, j], phase * load(phases, (g, j))
                pair = row * conj(load(whitened, (g, j))), load(inverse, (g, i, j))
                for k in range(2):
                    # An element below the diagonal stands for its mirror too.
                    value = scaled(pair[k], 1 if i == j else 2)
                    store(level, (k, d), load(level, (k, d)) + turn * value)
                    value = conj(value) if opposite[i, j] else value
                    store(by_lag, (g, k, d), load(by_lag, (g, k, d)) + value)
        for k in range(2):
            for m in range(len(gaussians)):
                total = zero(level)
                for d in range(level.shape[1]):
                    both = from_reals(load(by_lag, (g, k, d)), load(level, (k, d)))
                    total = total + scaled(both, gaussians[m, d])
                store(smooth, (g, k, m), total)
