"""Iterations that pick the strong wavenumbers of each frequency slice.

In each, ``Op`` is the transform from (f, traces…) to (f, k…), and the solution is a spectrum
or a set of slices, with all frequencies advanced together.
"""

from collections.abc import Callable

import numpy as np

from gatherbench.operators.solvers import FixedIterations

_MOMENTUM = 0.7


def _rows(values: np.ndarray, frequencies: int) -> np.ndarray:
    return values.reshape(frequencies, -1)


def noise_amplitude(magnitude: np.ndarray) -> np.ndarray:
    """Each row's RMS noise, from the median magnitude, which a few strong peaks do not move."""
    some = magnitude[:, :: max(1, magnitude.shape[1] // 2000) | 1]
    return np.median(some, axis=1, keepdims=True) / np.sqrt(np.log(2), dtype=some.dtype)


def garrote(magnitude: np.ndarray, threshold: np.ndarray) -> np.ndarray:
    """The factors max(0, 1 − threshold² / magnitude²), written over the magnitudes."""
    factors = np.maximum(magnitude, threshold, out=magnitude)
    np.divide(threshold, factors, out=factors)
    factors *= factors
    return np.subtract(1, factors, out=factors)


class Pocs(FixedIterations):
    """Projection onto convex sets: threshold the spectrum, then put the live traces back."""

    def setup(self, y: np.ndarray, mask: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
        self.y, self.thresholds = _rows(y, len(y)), thresholds.astype(y.real.dtype)
        self.missing = np.broadcast_to(~mask.ravel(), self.y.shape).astype(y.dtype)
        self.ahead = self.y
        return self.y

    def step(self, x: np.ndarray) -> np.ndarray:
        spectrum = self.Op.matvec(self.ahead.ravel())
        spectrum *= garrote(np.abs(spectrum), self.thresholds[self.iiter])
        new = _rows(self.Op.rmatvec(spectrum), len(x))
        new *= self.missing
        new += self.y
        # Running ahead of the last step takes fewer iterations to converge.
        self.ahead = new - x
        self.ahead *= _MOMENTUM
        self.ahead += new
        return new


class AccumulatedSpectrum(FixedIterations):
    """Moves the strongest part of the residual's spectrum into the result, again and again.

    ``select(magnitude, iteration)`` says which coefficients to take. They are scaled by the
    gain that leaves the least residual, which makes up for the traces that are missing.
    """

    def setup(
        self,
        y: np.ndarray,
        weights: np.ndarray,
        select: Callable[[np.ndarray, int], np.ndarray],
    ) -> np.ndarray:
        """``weights`` is each trace's weight in the misfit: 0 where it is missing."""
        self.weights, self.select = weights.ravel().astype(y.real.dtype), select
        self.residual = _rows(y, len(y)) * self.weights
        return np.zeros((len(y), self.Op.shape[0] // len(y)), y.dtype)

    def step(self, x: np.ndarray) -> np.ndarray:
        spectrum = _rows(self.Op.matvec(self.residual.ravel()), len(x))
        # Few coefficients are taken at a time, so they are handled by index.
        taken = np.flatnonzero(self.select(np.abs(spectrum), self.iiter))
        if taken.size == 0:
            return x
        values = spectrum.ravel()[taken]
        spectrum[:] = 0
        spectrum.ravel()[taken] = values
        traces = _rows(self.Op.rmatvec(spectrum.ravel()), len(x))
        weighted = traces * self.weights
        fitted = np.vecdot(traces, weighted).real
        gain = np.vecdot(traces, self.residual).real / np.where(fitted > 0, fitted, np.inf)
        x.ravel()[taken] += gain[taken // x.shape[1]] * values
        weighted *= gain[:, None]
        self.residual -= weighted
        return x
