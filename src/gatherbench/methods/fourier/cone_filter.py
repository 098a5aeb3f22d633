"""A filter that removes slow linear noise from 2D and 3D shots with missing traces.

In the f-k domain, events faster than a velocity V lie inside the cone |k| ≤ f / V. Slow noise, such
as ground roll, lies outside the cone. Missing traces and the edges of the spread make signal and
noise leak into each other. The method therefore first estimates a spectrum D with less leakage, as
``fourier-regularization`` does.

Let W keep the inside of the cone, and let T select the live traces. When denoising, the method
subtracts the part of D outside the cone from the live traces:

    d ← d − T Fᴴ (1 − W) D.

Missing traces are filled from the part inside the cone, which is Fᴴ W D.

Notes
-----
Operators: SpatialFourier.
Solvers: AccumulatedSpectrum.

References
----------
Khatchatrian, V., Fourier domain regularization 5D and more: CSEG Recorder.
https://csegrecorder.com/articles/view/fourier-domain-regularization-5d-and-more

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.random.default_rng(0).random(33) < 0.6
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "cone-filter", dt=0.004, dx=10.0, min_velocity=1000)
>>> gb.snr(truth[~live], filled[~live]) > 20
True
"""

from typing import ClassVar, Literal

import numpy as np
from pydantic import PositiveFloat
from scipy import ndimage

from gatherbench.analysis.band import dominant_frequency
from gatherbench.analysis.noise import noise_peak
from gatherbench.data.spectrum import FrequencySlices, to_frequency
from gatherbench.engine import Candidate, Method, Problem, Result
from gatherbench.methods.fourier._accumulation import (
    AccumulationParameters,
    accumulate,
    blocks,
    slowness,
    to_traces,
    warn_of_unset_spacing,
    windows_and_limits,
)

_EDGE = 0.2
"""The outer share of the cone over which signal fades into noise. A hard edge rings."""
_TIME_PADDING = 1.5
"""The filter spreads events in time, and without padding they would wrap round."""
_POWER_QUANTILE = 0.98
"""A frequency's slowest event is the slowness below which this share of its power lies."""
_POWER_EXPONENT = 0.1
"""Frequencies are weighted by this power of their energy: enough to discount empty ones, and
too little for ground roll to dominate."""
_SLOWNESS_MARGIN = 1.5
"""The cone is this much wider than the slowest signal, so that its faded edge spares that."""


class ConeParameters(AccumulationParameters):
    PRINTED: ClassVar = AccumulationParameters.PRINTED | {"search": "cone"}

    min_velocity: PositiveFloat | None = None
    """The velocity V, in the unit of ``dx`` per second. Slower events are treated as noise. By
    default, V is a little below the velocity of the slowest event at a typical frequency."""
    search: Literal["whole", "cone"] = "whole"
    """Where to look for Fourier coefficients. ``whole`` estimates the whole spectrum, and then
    splits it at the cone. ``cone`` looks only inside the cone, as the paper does."""
    subtraction: Literal["plain", "adaptive"] = "plain"
    """How to subtract the estimated noise. ``plain`` subtracts it unchanged. ``adaptive`` first
    scales it to match the data, in a sliding window along each trace."""


def estimate_min_velocity(
    problem: Problem, slices: FrequencySlices, parameters: ConeParameters
) -> float:
    """Estimate the slowest velocity of the signal, less a margin.

    The slowest event is found at each frequency, and the median over frequency is taken. Ground
    roll holds most of the energy but few of the frequencies, so it does not move the median.
    """
    # A little above the noise's peak, so that no noise is taken for a slow event.
    noise_threshold = noise_peak(problem.mask) + 0.5
    slowest = []
    weights = []
    for frequencies, fourier in blocks(slices.values, problem, parameters):
        values = slices.values[frequencies]
        spectrum = accumulate(values, problem.mask, fourier, parameters, noise_threshold)
        slownesses = slowness(slices.hertz[frequencies], fourier, problem.dx)
        for power, row in zip(np.abs(spectrum) ** 2, slownesses, strict=True):
            if power.any():
                slowest.append(
                    np.quantile(row, _POWER_QUANTILE, weights=power, method="inverted_cdf")
                )
                weights.append(power.sum() ** _POWER_EXPONENT)
    if not slowest:
        # Nothing stands above the noise, so no event is to be removed.
        return np.finfo(np.float32).tiny.item()
    typical = np.quantile(slowest, 0.5, weights=weights, method="inverted_cdf")
    # A flat event still spreads over the wavenumbers that the aperture cannot resolve.
    aperture = min(n * step for n, step in zip(problem.mask.shape, problem.dx, strict=True))
    blur = problem.dt / (aperture * dominant_frequency(problem.data))
    return 1 / float(_SLOWNESS_MARGIN * typical + blur)


def split_at_cone(
    problem: Problem, slices: FrequencySlices, velocity: float, parameters: ConeParameters
) -> tuple[np.ndarray, np.ndarray]:
    """The signal on the whole grid, and the noise at the live traces."""
    signal = np.empty_like(slices.values)
    noise = np.empty_like(slices.values)
    for frequencies, fourier in blocks(slices.values, problem, parameters):
        values = slices.values[frequencies]
        # This is 0 on the cone's axis, and 1 on its surface.
        radius = slowness(slices.hertz[frequencies], fourier, problem.dx) * velocity
        if parameters.search == "cone":
            spectrum = accumulate(values, problem.mask, fourier, parameters, allowed=radius <= 1)
            signal[frequencies] = to_traces(spectrum, fourier)
            noise[frequencies] = values - signal[frequencies]
        else:
            spectrum = accumulate(values, problem.mask, fourier, parameters)
            inside = spectrum * np.clip((1 - radius) / _EDGE, 0, 1)
            signal[frequencies] = to_traces(inside, fourier)
            noise[frequencies] = to_traces(spectrum - inside, fourier)
    return slices.to_time(signal), slices.to_time(noise)


def match_to_data(noise: np.ndarray, data: np.ndarray) -> np.ndarray:
    """The noise times its least-squares gain over a few of its periods."""
    two_periods = 2 / dominant_frequency(noise)
    cross = ndimage.gaussian_filter1d(noise * data, two_periods)
    power = ndimage.gaussian_filter1d(noise * noise, two_periods)
    # Where the noise is too weak to measure a gain, the damping draws the gain towards 1.
    damping = 0.05 * power.mean() + np.finfo(power.dtype).tiny
    return noise * (cross + damping) / (power + damping)


def candidates(problem: Problem, parameters: ConeParameters) -> list[Candidate]:
    """Windows are tried only when interpolating.

    Held-out traces still contain their noise, so they cannot judge how well it is removed.
    """
    if problem.keep_live:
        return windows_and_limits(problem, parameters)
    return [{}]


def run(problem: Problem, parameters: ConeParameters) -> Result:
    warn_of_unset_spacing(problem, parameters.min_velocity)
    slices = to_frequency(problem.data, problem.dt, parameters.band, padding=_TIME_PADDING)
    velocity = parameters.min_velocity or estimate_min_velocity(problem, slices, parameters)
    signal, noise = split_at_cone(problem, slices, velocity, parameters)
    recorded = problem.data[problem.mask]
    noise = noise[problem.mask]
    if parameters.subtraction == "adaptive":
        noise = match_to_data(noise, recorded)
    signal[problem.mask] = recorded - noise
    return Result(signal, {"min_velocity": float(f"{velocity:.4g}")})


METHOD = Method(
    name="cone-filter",
    summary="Removes events slower than a velocity, even with traces missing (Khatchatrian).",
    run=run,
    parameters=ConeParameters,
    max_space_axes=2,
    candidates=candidates,
)
