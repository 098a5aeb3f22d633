"""The covariance between traces that hold independent plane waves and white noise."""

from collections.abc import Callable, Sequence
from copy import copy

import numpy as np
from scipy import sparse

from gatherbench.operators.blocks import BlockMatrices, diagonal


class LagTable:
    """Each wave's phase at each distinct separation between two sets of traces.

    On a grid most pairs of traces share their separation with others, so this is far smaller
    than a table of all pairs.

    Parameters
    ----------
    waves
        From moveout terms (trace, term) to the complex64 phases aₖ (frequency, wave, trace).
    rows, columns
        The moveout terms of the two sets, each of shape (trace, term).
    """

    def __init__(
        self, waves: Callable[[np.ndarray], np.ndarray], rows: np.ndarray, columns: np.ndarray
    ) -> None:
        self.shape = (len(rows), len(columns))
        apart = (rows[:, None] - columns).reshape(-1, rows.shape[1])
        # Powers of π fold a separation's terms into one number that no other separation has.
        key = np.round(apart @ np.pi ** -np.arange(rows.shape[1]), 9)
        # A separation and its opposite have conjugate phases, and share one entry.
        _, first, lag = np.unique(np.abs(key), return_index=True, return_inverse=True)
        self.phases = waves(apart[first] * np.sign(key[first, None])).view(np.float32)
        self.entry = lag + len(first) * (key < 0)
        forward = np.flatnonzero(key >= 0)
        counts = np.where(key[forward] > 0, 2, 1).astype(np.float32)
        self.summing = sparse.csr_array((counts, (lag[forward], forward)), (len(first), len(key)))

    def quadratic_forms(self, hermitian: np.ndarray) -> np.ndarray:
        """aₖᴴ M aₖ for every wave, from matrices M of shape (frequency, patch, trace, trace)."""
        pairs = hermitian.reshape(-1, self.entry.size).take(self.summing.indices, axis=1)
        pairs *= self.summing.data
        sums = np.add.reduceat(pairs, self.summing.indptr[:-1], axis=1)
        return sums.view(sums.real.dtype).reshape(*hermitian.shape[:2], -1) @ self.phases.mT


class PlaneWaveCovariance(BlockMatrices):
    """C = Σₖ sₖ aₖ(rows) aₖ(columns)ᴴ + B + σ² I, at every frequency of every patch.

    It maps (frequency, patch, column) to (frequency, patch, row). With the live traces for both
    sets it is the kriging matrix, and with the wanted ones for rows the cross-covariance.

    Parameters
    ----------
    lags
        The waves aₖ between the two sets of traces.
    powers
        sₖ, of shape (frequency, patch, wave). C has their precision.
    noise
        σ², of shape (frequency, patch, 1 or trace), when both sets are the same traces.
    smooth
        B, from `SmoothTable`.
    """

    def __init__(
        self,
        lags: LagTable,
        powers: np.ndarray,
        noise: np.ndarray | None = None,
        smooth: np.ndarray | None = None,
    ) -> None:
        by_lag = (powers @ lags.phases).view(np.result_type(powers, 1j))
        both = np.concatenate([by_lag, by_lag.conj()], axis=-1)
        matrices = both.take(lags.entry, axis=-1).reshape(*powers.shape[:2], *lags.shape)
        if smooth is not None:
            matrices += smooth
        if noise is not None:
            diagonal(matrices)[:] += noise
        super().__init__(matrices)


class WaveTable:
    """The phases of a dictionary of waves at some traces, held once for each distinct position.

    Parameters
    ----------
    waves
        As for `LagTable`.
    terms
        The traces' moveout terms, of shape (trace, term).
    """

    def __init__(self, waves: Callable[[np.ndarray], np.ndarray], terms: np.ndarray) -> None:
        distinct, index = np.unique(terms.round(9) + 0.0, axis=0, return_inverse=True)
        self.phases, self.index = waves(distinct), index.ravel()
        self.summing = (self.index == np.arange(len(distinct))[:, None]).astype(np.float32)

    def of_waves(self, kept: np.ndarray) -> "WaveTable":
        """The table of some of its waves."""
        table = copy(self)
        table.phases = self.phases[:, kept]
        return table

    def correlation(self, powers: np.ndarray, columns: "WaveTable") -> np.ndarray:
        """Σₖ sₖ aₖ aₖᴴ between these traces and others, as (frequency, trace, other)."""
        distinct = self.phases.mT @ (powers[..., None] * columns.phases.conj())
        return distinct.take(columns.index, axis=2).take(self.index, axis=1)

    def quadratic_forms(self, hermitian: np.ndarray) -> np.ndarray:
        """aₖᴴ M aₖ for every wave, from matrices M of shape (frequency, trace, trace)."""
        for _ in range(2):
            rows = self.summing @ hermitian.view(hermitian.real.dtype)
            hermitian = np.ascontiguousarray(rows.view(hermitian.dtype).mT)
        return np.vecdot(self.phases, self.phases @ hermitian.mT).real


class SeparableCovariance(BlockMatrices):
    """C = g K₁ ∘ K₂ ∘ … + σ² I at every frequency, where ∘ multiplies element by element.

    Each Kᵢ is a sum of plane waves over some of the coordinates. Their product holds every
    combination of those waves, for the cost of their sum.

    Parameters
    ----------
    factors
        The Kᵢ, each of shape (frequency, row, column).
    signal, noise
        g, and σ² when the rows and the columns are the same traces. Each is (frequency, 1).
    """

    def __init__(
        self, factors: Sequence[np.ndarray], signal: np.ndarray, noise: np.ndarray | None = None
    ) -> None:
        matrices = factors[0] * signal[..., None]
        for factor in factors[1:]:
            matrices *= factor
        if noise is not None:
            diagonal(matrices)[:] += noise
        super().__init__(matrices)


class SmoothTable:
    """Covariances Bₘ of energy that is alike on nearby traces, whatever its frequency.

    Gₘ = exp(−½ |d / ℓₘ|²) falls with the separation d of two traces. Each Gₘ stands twice: as it
    is, following the patch, and then as e Gₘ eᴴ, lying level in the record.

    Parameters
    ----------
    lengths
        ℓₘ in traces, of shape (kernel, axis).
    rows, columns
        For each set of traces, the positions as (trace, axis), and the phases e that a level
        event has in the patches, as (frequency, patch, trace).
    """

    def __init__(
        self,
        lengths: np.ndarray,
        rows: tuple[np.ndarray, np.ndarray],
        columns: tuple[np.ndarray, np.ndarray],
    ) -> None:
        self.positions = rows[0]
        apart = (rows[0][:, None] - columns[0]).reshape(-1, lengths.shape[1])
        self.kernels = np.exp(-0.5 * lengths**-2.0 @ apart.T**2)
        # Denormal numbers would slow every product with them.
        self.kernels = np.where(self.kernels > 1e-12, self.kernels, 0)
        self.level = rows[1][..., None] * columns[1].conj()[..., None, :]

    def sum(self, powers: np.ndarray) -> np.ndarray:
        """Σ bₘ Bₘ from the powers bₘ (frequency, patch, 2 × kernel), in their precision."""
        kernels = self.kernels.astype(powers.dtype)
        steered, level = (
            (half @ kernels).reshape(self.level.shape) for half in np.split(powers, 2, axis=-1)
        )
        return steered + level * self.level

    def traces(self, hermitian: np.ndarray) -> np.ndarray:
        """tr(M Bₘ) for every m, from matrices M of shape (frequency, patch, trace, trace)."""
        kernels = self.kernels.T.astype(hermitian.real.dtype)
        parts = hermitian.real, (hermitian * self.level.conj()).real
        return np.concatenate([m.reshape(*m.shape[:2], -1) @ kernels for m in parts], axis=-1)
