"""The estimation stage that ``msar`` and ``msar-spectrum`` share.

The low band is regularized by MWNI. The filter for frequency f then comes from the traces α
apart at exactly f/α (Naghizadeh and Sacchi, equations 1 and 2). Frequencies are in cycles per
sample, and dips in samples per trace.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import PositiveFloat, PositiveInt

from gatherbench.analysis.band import dominant_frequency
from gatherbench.analysis.decimation import decimation_steps
from gatherbench.analysis.dips import dip_range
from gatherbench.data.spectrum import at_frequencies
from gatherbench.engine import Problem
from gatherbench.methods.prediction._filters import error_filters, lag_covariance
from gatherbench.methods.ringing import RingingParameters
from gatherbench.operators.fourier import SpatialFourier
from gatherbench.solvers.masked_fourier import minimum_weighted_norm, within_dips

_NYQUIST = 0.5
_SHARE_OF_WAVENUMBERS = 0.8
"""The low band ends before the dips fill all that the live traces carry, as dips are estimates."""
_IRREGULAR_SPACING = 1.25
"""The spacing, in traces, that sets the low band of irregularly sampled data. They do not alias,
and MWNI fills them well beyond the limit of their mean spacing."""
_LEAST_DIP_SPREAD = 1e-3
"""Keeps the low band finite when all events are parallel."""

_MOST_EVENTS = 6
"""More would call for a filter so long that few equations are left at the largest step."""
_WEAKEST_EVENT = 0.01
"""An eigenvalue below this share of the largest is not counted as an event."""
_ABOVE_NOISE = 8
"""Nor is one below this many times a typical eigenvalue of the noise, since those scatter."""
_COUNTING_LAGS_ON_A_LINE = 24
"""Events are counted with far more lags than events, so that most eigenvalues are noise."""
_COUNTING_LAGS_IN_A_VOLUME = 6
"""Along each axis, which makes about as many in all."""
_SPARE_COEFFICIENTS = 4
"""Our variant's filters have this many more than there are events, to take up the noise."""


class MultistepParameters(RingingParameters):
    order: PositiveInt | None = None
    """The order of the prediction filter along each space axis, which is its length minus one. In
    2D, the default is the estimated number of events plus 4, or just that number with
    ``as_printed``. In 3D, the default is 2, or 3 for more than four events."""
    low_band_limit: PositiveFloat | None = None
    """The highest frequency of the unaliased low band, in Hz. The filters are estimated from this
    band. By default, the limit follows from the range of dips in the data."""
    prewhitening: PositiveFloat = 1e-4
    """The prewhitening that keeps the prediction filters stable. It is added to the diagonal of
    their normal equations, as a fraction of the diagonal's mean."""


@dataclass(frozen=True)
class MultistepFilters:
    """Prediction-error filters for every frequency, and the number of events they model."""

    filters: np.ndarray
    """Of shape (frequencies, quadrants, *box)."""
    events: int
    diagnostics: dict[str, Any]


def unaliased_limit(problem: Problem, dips: np.ndarray) -> float:
    """The frequency at which the spread of dips nearly fills the band that live traces carry."""
    steps = decimation_steps(problem.mask)
    is_decimated = max(steps) > 1
    limit = _NYQUIST
    for (least, greatest), step in zip(dips, steps, strict=True):
        spacing = step if is_decimated else _IRREGULAR_SPACING
        spread = max(greatest - least, _LEAST_DIP_SPREAD)
        limit = min(limit, _SHARE_OF_WAVENUMBERS / (spacing * spread))
    return limit


def regularize(problem: Problem, frequencies: np.ndarray, dips: np.ndarray) -> np.ndarray:
    """Slices at these frequencies, filled by minimum weighted norm within the range of dips."""
    # In single precision the filters, and the scores, would differ from one processor to another.
    slices = at_frequencies(problem.data.astype(float), frequencies)
    fourier = SpatialFourier(slices, padding=2)
    allowed = within_dips(dips, frequencies, fourier)
    filled = minimum_weighted_norm(
        slices, problem.mask, fourier, allowed, passes=4, iterations=10, damping=0.02
    )
    return np.where(problem.mask, slices, filled)


def count_events(problem: Problem, low_band_limit: float, dips: np.ndarray) -> int:
    """The number of eigenvalues of the low band's lag covariance that stand above the noise."""
    # Events are best told apart at the highest frequencies that are both unaliased and strong.
    highest = min(low_band_limit, 1.5 * dominant_frequency(problem.data))
    slices = regularize(problem, highest * np.linspace(0.7, 1, 6), dips)
    lags = _COUNTING_LAGS_ON_A_LINE if problem.space_axes == 1 else _COUNTING_LAGS_IN_A_VOLUME
    box = tuple(min(lags, (traces + 1) // 2) for traces in problem.mask.shape)
    size = int(np.prod(box))
    covariance = lag_covariance(slices, box).reshape(-1, size, size)
    eigenvalues = np.linalg.eigvalsh(covariance).sum(axis=0)
    # They are in rising order, and the one a third of the way up is taken to be noise.
    noise = eigenvalues[(size - 1) // 3]
    threshold = max(_WEAKEST_EVENT * eigenvalues[-1], _ABOVE_NOISE * noise)
    return int(np.clip(np.sum(eigenvalues > threshold), 1, _MOST_EVENTS))


def _default_order(events: int, space_axes: int, as_printed: bool) -> int:
    """The order of a filter that can predict this many events."""
    if space_axes > 1:
        return 2 if events <= 4 else 3
    if as_printed:
        return events
    return events + _SPARE_COEFFICIENTS


def _largest_step(shape: tuple[int, ...], box: tuple[int, ...]) -> int:
    """The largest α at which a filter leaves a third of each axis for its equations."""
    steps = [
        2 * traces // (3 * (length - 1))
        for traces, length in zip(shape, box, strict=True)
        if length > 1
    ]
    return max(1, min(steps, default=1))


def estimate_filters(
    problem: Problem, frequencies: np.ndarray, parameters: MultistepParameters
) -> MultistepFilters:
    """The filter for each frequency f, from the regularized slice at f/α (equations 1, 2)."""
    dips = dip_range(problem.data, problem.mask)
    if parameters.low_band_limit:
        low_band_limit = parameters.low_band_limit * problem.dt
    else:
        low_band_limit = unaliased_limit(problem, dips)
    events = count_events(problem, low_band_limit, dips)
    order = parameters.order or _default_order(events, problem.space_axes, parameters.as_printed)
    box = tuple(min(order, traces // 2) + 1 for traces in problem.mask.shape)

    # α is the smallest step that brings f/α into the low band, unless the gather is too short.
    steps = np.ceil(frequencies / low_band_limit)
    steps = np.clip(steps, 1, _largest_step(problem.mask.shape, box)).astype(int)
    low_slices = regularize(problem, frequencies / steps, dips)
    covariance = np.empty((len(frequencies), *box, *box), complex)
    for step in np.unique(steps):
        covariance[steps == step] = lag_covariance(low_slices[steps == step], box, step)

    diagnostics = {
        "events": events,
        "order": order,
        "low_band_limit": round(low_band_limit / problem.dt, 1),
    }
    return MultistepFilters(error_filters(covariance, parameters.prewhitening), events, diagnostics)
