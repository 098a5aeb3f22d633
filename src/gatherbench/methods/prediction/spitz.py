"""Spitz's f-x interpolation, which fills regularly decimated traces even if they are aliased.

Suppose that the events are linear, and that the live traces are α traces apart. The filter P that
predicts adjacent traces at the frequency f also predicts the live traces at the lower frequency
f/α. The method can therefore estimate P from the live traces, by solving this equation by least
squares:

    d(x, f/α) = Σₘ Pₘ(f) d(x − mα, f/α).

The missing traces are then given the values that minimise the error of P's predictions.

Notes
-----
Operators: Diagonal, PredictionError.
Solvers: BlockLU, SliceCGLS.

References
----------
Spitz, S., 1991, Seismic trace interpolation in the F-X domain: Geophysics, 56(6), 785–794.
doi:10.1190/1.1443096

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.arange(33) % 2 == 0
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "spitz", dt=0.004, order=2)
>>> gb.snr(truth[~live], filled[~live]) > 30
True
"""

import numpy as np
from pydantic import NonNegativeFloat, PositiveInt
from scipy import ndimage
from scipy.signal.windows import tukey

from gatherbench.analysis.band import dominant_frequency
from gatherbench.analysis.decimation import find_lattice
from gatherbench.data.spectrum import at_frequencies
from gatherbench.engine import Method, Parameters, Problem
from gatherbench.engine.method import needs_decimation
from gatherbench.methods.defaults import whole_or_local
from gatherbench.methods.prediction._filters import (
    error_filters,
    fill_by_prediction,
    lag_covariance,
)
from gatherbench.methods.ringing import padded_slices, to_time_without_ringing
from gatherbench.operators.sampling import linear_interpolation

_HIGHEST_DEFAULT_ORDER = 4
"""A window seldom holds more dips than this, and spare coefficients fit noise."""
_TAPERED_PERIODS = 4
"""The taper in time takes this many dominant periods in all, and at most half of the window."""
_ITERATIONS_AT_2_TO_1 = 12
"""The default steps grow from this with the square of the gap, as the system's condition does."""
_MOST_DEFAULT_ITERATIONS = 150
"""This bounds the cost under severe decimation."""


class SpitzParameters(Parameters):
    order: PositiveInt | None = None
    """The number of coefficients in the prediction filter. The default is a quarter of the number
    of live traces in a window, but at least 1 and at most 4."""
    damping: NonNegativeFloat = 0.001
    """The prewhitening that keeps the filter stable, as a fraction of the zero-lag power."""
    smoothing: NonNegativeFloat = 2.0
    """Roughly how many neighbouring frequencies are averaged in the normal equations of each
    filter. A value of 0 estimates each frequency on its own."""
    iterations: PositiveInt | None = None
    """The number of conjugate-gradient iterations that solve for the missing traces. The default is
    12 for 2:1 decimation. It grows with the square of the gap, up to 150."""
    subtract_ringing: bool = True
    """Remove the ringing at the frequencies where one event meets another's alias."""


def estimate_filters(
    live: np.ndarray, cycles_per_sample: np.ndarray, parameters: SpitzParameters
) -> np.ndarray:
    """The prediction-error filters of the live traces at these frequencies."""
    traces, samples = live.shape
    order = parameters.order or int(np.clip(traces // 4, 1, _HIGHEST_DEFAULT_ORDER))
    order = min(order, traces - 1)
    # Cutting a window spreads strong frequencies into the weak, low ones that give the filters.
    tapered_share = min(0.5, _TAPERED_PERIODS / (dominant_frequency(live) * samples))
    taper = tukey(samples + 2, tapered_share)[1:-1].astype(live.dtype)
    covariance = lag_covariance(at_frequencies(live * taper, cycles_per_sample), (order + 1,))
    if parameters.smoothing:
        covariance = ndimage.gaussian_filter1d(covariance, parameters.smoothing, axis=0)
    return error_filters(covariance, parameters.damping)


def run(problem: Problem, parameters: SpitzParameters) -> np.ndarray:
    lattice = find_lattice(problem.mask)
    if lattice is None:
        return linear_interpolation(problem.mask, problem.data) @ problem.data
    slices = padded_slices(problem, parameters.subtract_ringing)
    lower_frequencies = slices.cycles_per_sample / lattice.step
    filters = estimate_filters(problem.data[lattice], lower_frequencies, parameters)
    gap = lattice.step - 1
    default_iterations = min(_ITERATIONS_AT_2_TO_1 * gap**2, _MOST_DEFAULT_ITERATIONS)
    iterations = parameters.iterations or default_iterations
    filled = fill_by_prediction(slices.values, problem.mask, filters, iterations)
    return to_time_without_ringing(slices, filled)


METHOD = Method(
    name="spitz",
    summary="Fills regularly decimated, aliased traces with f-x prediction filters (Spitz).",
    run=run,
    parameters=SpitzParameters,
    denoises=False,
    pattern_skip_reason=needs_decimation,
    candidates=whole_or_local,
)
