"""Interpolation and de-noising using dominant dips (IDDD), for gathers with a few linear events.

A linear event of dip p lies along a ray through the origin of the f-k plane. The method has three
steps, one for each line below.

First, it sums the magnitude of the f-k spectrum D along each ray, over the frequencies ωₙ. The
peaks of this sum M(p) are the dominant dips. The rays wrap round in wavenumber, so the sum follows
aliased events too. Second, it builds an f-k mask W that covers the rays of those dips. Third, it
finds the spectrum under the mask that best fits the live traces, which T selects.

    M(p) = Σₙ |D(ωₙ, p ωₙ mod 1)|                    (equation 1)
    W = the peaks' rays, widened by a boxcar         (equations 2, 3)
    minimise ‖d − T Fᴴ W D‖² + μ² ‖D‖²               (equation 4)

The output is Fᴴ W D, with the fitted spectrum as D.

Notes
-----
Operators: BlockMatrices, SpatialFourier, WavenumberFilter.
Solvers: DualCGLS, SmallDualCGLS.

References
----------
Naghizadeh, M., 2010, A unified method for interpolation and de-noising of seismic records in the
f-k domain: SEG Technical Program Expanded Abstracts.

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.arange(33) % 2 == 0
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "iddd", dt=0.004, peaks=1)
>>> gb.snr(truth[~live], filled[~live]) > 30
True
"""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field, PositiveInt

from gatherbench.analysis.band import dominant_frequency
from gatherbench.analysis.dips import dip_range
from gatherbench.analysis.noise import noise_share
from gatherbench.data.settings import Band, Interval
from gatherbench.data.spectrum import to_frequency
from gatherbench.engine import Candidate, Method, Problem
from gatherbench.methods.defaults import WHOLE
from gatherbench.methods.fourier._rays import (
    dip_grid,
    refined_dips,
    strongest_peaks,
    sum_along_rays,
)
from gatherbench.methods.fourier._support import (
    SupportParameters,
    fit_near_peaks,
    narrow_or_wide,
    trial_fit,
)
from gatherbench.methods.ringing import padded_slices, to_time_without_ringing
from gatherbench.operators.fourier import shared_fourier

_SEARCH_PADDING = 6
"""The search interpolates between wavenumbers, which is accurate only on a finely sampled axis."""
_PAPERS_STEEPEST_DIP = 8.0
"""The paper's Figure 4 searches from −8 to 8 samples per trace."""
_PAPERS_PEAK_COUNT = 3
"""The paper leaves the number of peaks to the user, and its examples keep three."""
_WEAKEST_SEARCHED_POWER = 0.05
"""As a fraction of the way from the weakest frequency's power to the strongest's."""
_DEFAULT_THRESHOLD = 0.2
"""This is about the height of the first side lobe of a strong event."""

_NEGLIGIBLE_RESIDUAL = 0.05
"""A residual below this fraction of the data's norm is not searched for another dip."""
_RESIDUAL_PEAK_OVER_MEDIAN = 2.5
"""The M(p) of noise is nearly flat, so a peak this far above the median is an event."""
_STRONG_NOISE = 0.6
"""The noise's RMS over that of the data, at an SNR of about 2.5 dB."""


class IdddParameters(SupportParameters):
    PRINTED: ClassVar = {
        "window": 0,
        "width": 3,
        "damping": 0.01,
        "padding": 1,
        "soft_edges": False,
        "subtract_ringing": False,
        "separate_frequencies": False,
    }

    dip_range: Interval | None = None
    """The lowest and the highest dip to search, in samples per trace. The default is −8 to 8, or
    wider if the dominant period is longer than 16 samples. In windows, the default is the range of
    dips in the whole gather."""
    peaks: PositiveInt | None = None
    """The number of dips to keep, taken from the highest peaks of M(p). By default, ``threshold``
    decides the number. With ``as_printed``, the default is 3 unless you set ``threshold``."""
    threshold: Annotated[float, Field(ge=0, le=1)] | None = None
    """Keep the peaks of M(p) that reach this fraction of the highest peak. By default, the fraction
    is 0.2, and one more dip is added if it stands out in the residual of a trial fit."""
    band: Band | None = None
    """The lowest and the highest frequency of the dip search, in Hz. By default, the search uses
    all frequencies that carry signal."""
    iterations: PositiveInt | None = None
    """The number of conjugate-gradient iterations. If traces are missing, the default is 10, or 30
    if the method chooses its smallest windows. On a complete gather, it is 4 for weak noise, and 1
    for strong noise or with ``as_printed``."""
    separate_frequencies: bool = True
    """Solve each frequency with its own conjugate-gradient step lengths, so that weak frequencies
    converge as fast as strong ones."""


def dip_energy(
    data: np.ndarray, dt: float, parameters: IdddParameters
) -> tuple[np.ndarray, np.ndarray]:
    """The dips that are searched, and M(p) at each of them (equation 1)."""
    slices = to_frequency(data, dt, parameters.band)
    values, frequencies = slices.values, slices.cycles_per_sample
    if parameters.band is None:
        # Frequencies that hold only noise would add a floor to M(p) and nothing else.
        power = np.sum(np.abs(values) ** 2, axis=1)
        has_signal = power >= power.min() + _WEAKEST_SEARCHED_POWER * np.ptp(power)
        values, frequencies = values[has_signal], frequencies[has_signal]
    fourier = shared_fourier(values.shape, values.dtype, parameters.padding or _SEARCH_PADDING)
    amplitude = np.abs(fourier.matvec(values.ravel())).reshape(fourier.dimsd)
    limits = parameters.dip_range or _default_dip_range(data)
    dips = dip_grid(limits, len(data), frequencies[-1])
    return dips, sum_along_rays(amplitude, frequencies, dips)


def _default_dip_range(data: np.ndarray) -> tuple[float, float]:
    """The paper's range, widened if need be to the dip at which the dominant frequency aliases."""
    steepest = max(_PAPERS_STEEPEST_DIP, 0.5 / dominant_frequency(data))
    return -steepest, steepest


def peak_count(parameters: IdddParameters) -> int | None:
    """The number of peaks to keep, which the paper calls L. It is None if a threshold decides."""
    if parameters.peaks is not None:
        return parameters.peaks
    if parameters.as_printed and parameters.threshold is None:
        return _PAPERS_PEAK_COUNT
    return None


def find_dominant_dips(data: np.ndarray, dt: float, parameters: IdddParameters) -> np.ndarray:
    """The dips at the peaks of M(p), in samples per trace, strongest first."""
    dips, energy = dip_energy(data, dt, parameters)
    threshold = _DEFAULT_THRESHOLD if parameters.threshold is None else parameters.threshold
    peaks = strongest_peaks(energy, threshold, peak_count(parameters))
    return refined_dips(dips, energy, peaks)


def rays(dips: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """The wavenumber of each dip at each frequency, which is where H is 1 in equation 2."""
    return -np.outer(frequencies, dips)[..., None]


def dip_in_residual(
    problem: Problem, fitted: np.ndarray, parameters: IdddParameters
) -> float | None:
    """The strongest dip in what a fit leaves of the live traces, or None if none stands out."""
    residual = problem.mask[:, None] * (problem.data - fitted)
    if np.linalg.norm(residual) < _NEGLIGIBLE_RESIDUAL * np.linalg.norm(problem.data):
        return None
    dips, energy = dip_energy(residual, problem.dt, parameters)
    if energy.max() < _RESIDUAL_PEAK_OVER_MEDIAN * np.median(energy):
        return None
    return float(refined_dips(dips, energy, energy.argmax(axis=0, keepdims=True))[0])


def default_iterations(problem: Problem, as_printed: bool) -> int:
    """The paper's 10 iterations to interpolate, and its 1 to denoise.

    Each further iteration restores some signal and fits some noise. So our variant takes 4 where
    the noise is weak.
    """
    if not problem.mask.all():
        return 10
    if as_printed or noise_share(problem.data, problem.mask) > _STRONG_NOISE:
        return 1
    return 4


def candidates(problem: Problem, parameters: IdddParameters) -> list[Candidate]:
    """The windows and masks from which held-out traces choose.

    A window holds too few traces to tell a dip from its alias. So in windows, only the dips that
    occur in the whole gather are searched.
    """
    if parameters.as_printed or parameters.window == (0,):
        return [WHOLE]
    # Slant stacks of few traces follow the flanks of curved events.
    (limits,) = dip_range(problem.data, problem.mask, aperture=(6, 6))
    gather_dips = {"dip_range": tuple(limits.tolist())}
    if parameters.window:
        return [gather_dips]
    windowed = [each for each in narrow_or_wide(problem, parameters) if each != WHOLE]
    return [WHOLE, *(each | gather_dips for each in windowed)]


def run(problem: Problem, parameters: IdddParameters) -> np.ndarray:
    dips = find_dominant_dips(problem.data, problem.dt, parameters)
    slices = padded_slices(problem, parameters.subtract_ringing)
    peaks = rays(dips, slices.cycles_per_sample)
    trial = None
    if peak_count(parameters) is None and parameters.threshold is None:
        # An event that is too weak for the default threshold shows once the others are removed.
        trial = trial_fit(slices.values, problem.mask, peaks, parameters)
        weak_dip = dip_in_residual(problem, slices.to_time(trial), parameters)
        if weak_dip is not None:
            peaks = rays(np.append(dips, weak_dip), slices.cycles_per_sample)
            trial = None
    fit = fit_near_peaks(
        slices.values,
        problem.mask,
        peaks,
        parameters,
        iterations=parameters.iterations or default_iterations(problem, parameters.as_printed),
        one_system=not parameters.separate_frequencies,
        trial=trial,
    )
    return to_time_without_ringing(slices, fit)


METHOD = Method(
    name="iddd",
    summary="Finds the dominant dips, and fits the data with only those dips (Naghizadeh).",
    run=run,
    parameters=IdddParameters,
    candidates=candidates,
)
