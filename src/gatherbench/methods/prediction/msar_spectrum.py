"""Spectrum-guided reconstruction, which interpolates and denoises aliased linear events.

The method estimates a prediction filter P for every frequency from the unaliased low band, as
``msar`` does (equations 1 and 2 of the paper). It uses the filters only to locate the signal in the
f-k plane.

There are then three steps, one for each line below. First, the method computes the spectrum S of
each filter over the wavenumber κ. Second, it widens the peaks of S into an f-k mask R. Third, it
finds the spectrum D under the mask that best fits the live traces, which T selects.

    S(κ, f) ∝ 1 / |1 − Σ Pₘ(f) exp(−i2πmκ)|²         (equation 3)
    R(k, f) = the peaks of S, widened                (equation 4)
    minimise ‖d − T Fᴴ R D‖² + μ² ‖D‖²               (equations 5, 6)

The output is Fᴴ R D.

Notes
-----
Operators: BlockMatrices, SpatialFourier, WavenumberFilter.
Solvers: BlockLU, DualCGLS, SmallDualCGLS.

References
----------
Naghizadeh, M., and M. Sacchi, Making FX interpolation more robust by spectrum-guided
reconstruction: University of Alberta.

See also Naghizadeh, M., and M. D. Sacchi, 2010, Robust reconstruction of aliased data using
autoregressive spectral estimates: Geophysical Prospecting, 58, 1049–1062.

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.random.default_rng(0).random(33) < 0.6
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "msar-spectrum", dt=0.004, order=3)
>>> gb.snr(truth[~live], filled[~live]) > 30
True
"""

from typing import ClassVar

import numpy as np
from pydantic import PositiveInt
from scipy import fft, ndimage

from gatherbench.engine import Method, Problem, Result
from gatherbench.methods.fourier._support import SupportParameters, fit_near_peaks, narrow_or_wide
from gatherbench.methods.prediction._multistep import (
    MultistepFilters,
    MultistepParameters,
    estimate_filters,
)
from gatherbench.methods.ringing import padded_slices, to_time_without_ringing

_LOWEST_PEAK = 3.0
"""Pruning ignores lower peaks. A filter that predicts nothing has a flat spectrum of 1."""
_MOST_PEAKS = 64
"""At a frequency with no energy the spectrum is flat, and every wavenumber counts as a peak."""
_LEAST_RESPONSE = 1e-12
"""Keeps the spectrum finite where a filter predicts exactly."""
_OVERSAMPLING_ON_A_LINE = 24
"""Wavenumbers per bin of the spectrum, so that a peak is placed well within the narrowest mask."""
_OVERSAMPLING_IN_A_VOLUME = 4
"""It is lower on two axes, where the cost grows with its square."""


class SpectrumGuidedParameters(MultistepParameters, SupportParameters):
    # Equation 6 shows no damping, but the solution that it cites has it, and noise needs it.
    PRINTED: ClassVar = {
        "window": 0,
        "width": 1,
        "damping": 0.1,
        "iterations": 15,
        "soft_edges": False,
        "subtract_ringing": False,
        "prune_peaks": False,
    }

    iterations: PositiveInt = 12
    """The number of conjugate-gradient iterations. The default rises to 30 if the method chooses
    its smallest windows to fill traces."""
    prune_peaks: bool = True
    """Keep only the highest peaks of S, one for each event that was found in the data. If this is
    false, all the peaks are kept, as in equation 4."""


def filter_spectrum(filters: np.ndarray, lengths: tuple[int, ...]) -> np.ndarray:
    """The spectrum S[f, k…] of equation 3, on this many wavenumbers along each axis.

    On two space axes the responses of both quadrants' filters are added, since they vanish
    together only at true wavenumbers.
    """
    space = tuple(range(2, filters.ndim))
    responses = np.abs(fft.fftn(filters, lengths, space)) ** 2
    response = responses[:, 0]
    if len(space) > 1:
        # The second filter is for a reversed last axis, so its wavenumbers there change sign.
        response = response + np.roll(np.flip(responses[:, 1], axis=-1), 1, axis=-1)
    return 1 / (response + _LEAST_RESPONSE)


def spectral_peaks(spectrum: np.ndarray, events: int | None) -> np.ndarray:
    """The wavenumbers [f, peak, axis] of the spectrum's peaks, in cycles per trace modulo 1.

    With ``events``, only that many of the highest are kept at each frequency. A filter longer
    than the number of events has false peaks too, but they are far lower.
    """
    space = tuple(range(1, spectrum.ndim))
    is_peak = spectrum == ndimage.maximum_filter(spectrum, 3, mode="wrap", axes=space)
    heights = np.where(is_peak, spectrum, 0).reshape(len(spectrum), -1)
    if events:
        count = events
        lowest = _LOWEST_PEAK
    else:
        count = int(np.clip(np.count_nonzero(heights, axis=1).max(), 1, _MOST_PEAKS))
        lowest = 0.0
    kept = np.argsort(heights, axis=1)[:, -count:]
    # Where events merge there are fewer peaks, and the highest is repeated in place of the rest.
    is_high_enough = np.take_along_axis(heights, kept, axis=1) > lowest
    kept = np.where(is_high_enough, kept, kept[:, -1:])
    lengths = spectrum.shape[1:]
    return np.stack(np.unravel_index(kept, lengths), axis=-1) / lengths


def spectrum_and_peaks(
    estimate: MultistepFilters, traces: tuple[int, ...], prune: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The filters' spectrum, on wavenumbers much finer than the traces resolve, and its peaks."""
    oversampling = _OVERSAMPLING_ON_A_LINE if len(traces) == 1 else _OVERSAMPLING_IN_A_VOLUME
    lengths = tuple(fft.next_fast_len(oversampling * n) if n > 1 else 1 for n in traces)
    spectrum = filter_spectrum(estimate.filters, lengths)
    return spectrum, spectral_peaks(spectrum, estimate.events if prune else None)


def run(problem: Problem, parameters: SpectrumGuidedParameters) -> Result:
    slices = padded_slices(problem, parameters.subtract_ringing)
    estimate = estimate_filters(problem, slices.cycles_per_sample, parameters)
    _, peaks = spectrum_and_peaks(estimate, problem.mask.shape, parameters.prune_peaks)
    fit = fit_near_peaks(slices.values, problem.mask, peaks, parameters, parameters.iterations)
    return Result(to_time_without_ringing(slices, fit), estimate.diagnostics)


METHOD = Method(
    name="msar-spectrum",
    summary="Fits only the wavenumbers that prediction filters point to (Naghizadeh, Sacchi).",
    run=run,
    parameters=SpectrumGuidedParameters,
    max_space_axes=2,
    candidates=narrow_or_wide,
)
