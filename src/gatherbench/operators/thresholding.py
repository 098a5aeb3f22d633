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


def _keep_only(spectrum: np.ndarray, taken: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Few coefficients are kept at a time, so they are handled by index."""
    spectrum.view(spectrum.real.dtype).fill(0)
    spectrum[taken] = values
    return spectrum


class Pocs(FixedIterations):
    """Projection onto convex sets: threshold the spectrum, then put the live traces back.

    Putting them back is adding the residual's spectrum to the kept coefficients, which needs no
    pass over the padding. Each step runs ahead of the last, which takes fewer to converge.
    """

    def setup(self, y: np.ndarray, mask: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
        self.y, self.thresholds = y.ravel(), thresholds.astype(y.real.dtype)
        self.live = np.broadcast_to(mask, y.shape).astype(y.dtype).ravel()
        self.residual = self.y
        nothing = (np.zeros(0, int), np.zeros(0, y.dtype))
        self.kept, self.kept_before = nothing, nothing
        return np.zeros_like(self.y)

    def step(self, x: np.ndarray) -> np.ndarray:
        spectrum = self.Op.matvec(self.residual)
        np.add.at(spectrum, self.kept[0], (1 + _MOMENTUM) * self.kept[1])
        np.add.at(spectrum, self.kept_before[0], -_MOMENTUM * self.kept_before[1])
        magnitude, threshold = np.abs(spectrum), self.thresholds[self.iiter]
        taken = np.flatnonzero(magnitude > threshold)
        values = spectrum.take(taken) * garrote(magnitude.take(taken), threshold)
        self.kept_before, self.kept = self.kept, (taken, values)
        new = self.Op.rmatvec(_keep_only(spectrum, taken, values))
        x -= new
        x *= _MOMENTUM
        x -= new
        x += self.y
        self.residual = np.multiply(x, self.live, out=x)
        return new


class AccumulatedSpectrum(FixedIterations):
    """Moves the strongest part of the residual's spectrum into the result, again and again.

    ``select(magnitude, iteration)`` gives the flat indices to take. They are scaled by the
    gain that leaves the least residual, which makes up for the traces that are missing.
    """

    def setup(
        self,
        y: np.ndarray,
        weights: np.ndarray,
        select: Callable[[np.ndarray, int], np.ndarray],
    ) -> np.ndarray:
        """``weights`` is each trace's weight in the misfit: 0 where it is missing."""
        self.weights, self.select = weights.ravel().astype(y.dtype), select
        self.residual = _rows(y, len(y)) * self.weights
        return np.zeros((len(y), self.Op.shape[0] // len(y)), y.dtype)

    def step(self, x: np.ndarray) -> np.ndarray:
        spectrum = _rows(self.Op.matvec(self.residual.ravel()), len(x))
        taken = self.select(np.abs(spectrum), self.iiter)
        if taken.size == 0:
            return x
        values = spectrum.ravel()[taken]
        traces = _rows(self.Op.rmatvec(_keep_only(spectrum.ravel(), taken, values)), len(x))
        weighted = traces * self.weights
        fitted = np.vecdot(traces, weighted).real
        gain = np.vecdot(traces, self.residual).real / np.where(fitted > 0, fitted, np.inf)
        x.ravel()[taken] += gain[taken // x.shape[1]] * values
        weighted *= gain[:, None]
        self.residual -= weighted
        return x
