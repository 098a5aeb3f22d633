"""Interpolation and de-noising using dominant dips.

M. Naghizadeh, 2010, A unified method for interpolation and de-noising of seismic records in
the f-k domain: SEG Technical Program Expanded Abstracts.

1. Sum the f-k magnitudes along rays: M(p) = Σₙ |D(ωₙ, p ωₙ mod 1)|        (equation 1)
2. Lay a mask W along the rays of the peaks of M, widened by a boxcar      (equations 2, 3)
3. Minimise ‖d − T Fᴴ W D‖² + μ² ‖D‖² by conjugate gradients               (equation 4)
"""

from typing import Annotated

import numpy as np
from pydantic import Field, PositiveInt

from gatherbench.data.settings import Band, Interval
from gatherbench.methods.core.defaults import whole_or_local
from gatherbench.methods.core.lattice import time_padding
from gatherbench.methods.core.spec import Method, Problem
from gatherbench.methods.core.support import SupportParameters, fit_near_peaks
from gatherbench.operators.dips import dip_grid, strongest_peaks, sum_along_rays, vertex_offset
from gatherbench.operators.fourier import SpatialFourier
from gatherbench.operators.ringing import to_time_without_ringing
from gatherbench.operators.spectrum import to_frequency

_SEARCH_PADDING = 6


class IdddParameters(SupportParameters):
    dip_range: Interval = (-8.0, 8.0)
    """The dips to search, in samples per trace."""
    peaks: PositiveInt | None = None
    """Keep this many of the highest peaks of M(p). Unset, the threshold decides."""
    threshold: Annotated[float, Field(ge=0, le=1)] = 0.2
    """Keep the peaks that reach this fraction of the highest, both measured above the median."""
    band: Band | None = None
    """The frequencies of the dip search, in Hz. Unset, all that carry signal."""
    iterations: PositiveInt | None = None
    """Conjugate-gradient steps. Unset, 1 when every trace is live and 10 otherwise."""


def dip_energy(
    data: np.ndarray, dt: float, parameters: IdddParameters
) -> tuple[np.ndarray, np.ndarray]:
    """The dips searched, and M(p)."""
    slices = to_frequency(data, dt, parameters.band)
    values, frequencies = slices.values, slices.cycles_per_sample
    if parameters.band is None:
        # Frequencies that hold only noise would add a floor to M(p) and nothing else.
        power = np.sum(np.abs(values) ** 2, axis=1)
        useful = power >= power.min() + 0.05 * np.ptp(power)
        values, frequencies = values[useful], frequencies[useful]
    amplitude = np.abs(SpatialFourier(values, _SEARCH_PADDING) @ values)
    dips = dip_grid(parameters.dip_range, len(data), frequencies[-1])
    return dips, sum_along_rays(amplitude, frequencies, dips)


def find_dominant_dips(data: np.ndarray, dt: float, parameters: IdddParameters) -> np.ndarray:
    dips, energy = dip_energy(data, dt, parameters)
    peaks = strongest_peaks(energy, parameters.threshold, parameters.peaks)
    return np.interp(peaks + vertex_offset(energy, peaks), np.arange(dips.size), dips)


def rays(dips: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """The wavenumber of each dip at each frequency: the ones of H in equation 2."""
    return -np.outer(frequencies, dips)[..., None]


def run(problem: Problem, parameters: IdddParameters) -> np.ndarray:
    dips = find_dominant_dips(problem.data, problem.dt, parameters)
    slices = to_frequency(problem.data, problem.dt, padding=time_padding(problem.mask))
    peaks = rays(dips, slices.cycles_per_sample)
    iterations = parameters.iterations or (1 if problem.mask.all() else 10)
    return to_time_without_ringing(
        slices, fit_near_peaks(slices.values, problem.mask, peaks, parameters, iterations)
    )


METHOD = Method(
    name="iddd",
    summary="Least squares under an f-k mask laid along the dominant dips (Naghizadeh).",
    run=run,
    parameters=IdddParameters,
    default_windows=whole_or_local,
)
