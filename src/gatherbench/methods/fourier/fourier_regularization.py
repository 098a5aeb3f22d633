"""Fourier regularization, which fills irregular or upsampled grids from 2D to 5D.

Missing traces make each event leak energy into other wavenumbers. The method builds up the spectrum
D from the strongest coefficients to the weakest. Subtracting the strong coefficients from the data
first removes their leakage from the weak ones.

At each frequency, the residual r starts as the data d. Each iteration selects some coefficients S
of the residual, adds them to D, and subtracts them from the residual:

    S = select(F r),    D ← D + g S,    r ← r − g T Fᴴ S.

Here T selects the live traces, and the gain g is chosen to leave the smallest residual. A
coefficient is selected if it exceeds a threshold and lies within the wavenumber limits. The
threshold falls as the iterations go on, and the limits grow. The limits keep out the replicas,
which are the copies of the spectrum that upsampling makes.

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
>>> filled = gb.reconstruct(data, live, "fourier-regularization", dt=0.004, iterations=30)
>>> gb.snr(truth[~live], filled[~live]) > 25
True
"""

from typing import ClassVar

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat

from gatherbench.analysis.noise import noise_peak
from gatherbench.data.spectrum import to_frequency
from gatherbench.engine import Candidate, Method, Problem
from gatherbench.methods.defaults import WHOLE
from gatherbench.methods.fourier._accumulation import (
    AccumulationParameters,
    Block,
    accumulate,
    blocks,
    slowness,
    to_traces,
    warn_of_unset_spacing,
    windows_and_limits,
)
from gatherbench.methods.fourier._limits import SURVEY_ITERATIONS, limits_from_data
from gatherbench.runtime.parallel import in_threads


class RegularizationParameters(AccumulationParameters):
    PRINTED: ClassVar = AccumulationParameters.PRINTED | {"noise_threshold": 0}

    min_velocity: PositiveFloat | None = None
    """Search only for events that are at least this fast, in the unit of ``dx`` per second. By
    default, there is no velocity limit."""
    noise_threshold: NonNegativeFloat | None = None
    """The level at which the threshold stops falling, as a multiple of the RMS of the noise. The
    default is 0 when interpolating. When denoising, it is the largest value that noise alone is
    expected to reach."""


def candidates(problem: Problem, parameters: RegularizationParameters) -> list[Candidate]:
    """Windows up to 3D. Above that, limits for a sparse survey, which the paper leaves unset."""
    if problem.space_axes <= 2:
        return windows_and_limits(problem, parameters)
    if parameters.end_limit or parameters.as_printed:
        return [WHOLE]
    limits = limits_from_data(problem)
    if limits is None:
        return [WHOLE]
    return [WHOLE | {"end_limit": limits, "iterations": SURVEY_ITERATIONS}]


def _noise_threshold(problem: Problem, parameters: RegularizationParameters) -> float:
    """The multiple of the noise's RMS at which the threshold stops falling."""
    if parameters.noise_threshold is not None:
        return parameters.noise_threshold
    if problem.keep_live:
        return 0.0
    return noise_peak(problem.mask, problem.data.shape[-1])


def run(problem: Problem, parameters: RegularizationParameters) -> np.ndarray:
    warn_of_unset_spacing(problem, parameters.min_velocity)
    # The slices are kept in the result's own memory, which saves a copy of a large volume.
    result = np.empty(problem.data.shape, problem.data.dtype)
    slices = to_frequency(problem.data, problem.dt, parameters.band, storage=result)
    noise_threshold = _noise_threshold(problem, parameters)

    def solve(block: Block) -> np.ndarray:
        cone = None
        if parameters.min_velocity:
            slownesses = slowness(slices.hertz[block.frequencies], block.fourier, problem.dx)
            cone = slownesses <= 1 / parameters.min_velocity
        values = np.ascontiguousarray(slices.values[block.frequencies])
        spectrum = accumulate(
            values, problem.mask, block.fourier, parameters, noise_threshold, cone
        )
        return to_traces(spectrum, block.fourier)

    # The noise is estimated from the whole spectrum, beyond the limits too.
    tasks = list(blocks(slices.values, problem, parameters, whole_spectrum=noise_threshold > 0))
    for block, values in zip(tasks, in_threads(solve, tasks, "frequencies"), strict=True):
        slices.values[block.frequencies] = values
    return slices.to_time(slices.values, out=result)


METHOD = Method(
    name="fourier-regularization",
    summary="Builds up the f-k spectrum, strongest coefficients first (Khatchatrian).",
    run=run,
    parameters=RegularizationParameters,
    max_space_axes=4,
    candidates=candidates,
)
