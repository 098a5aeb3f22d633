"""Interpolation and denoising along local slopes, which can follow curved events.

The method first scans a range of slopes, to find the one that best aligns the live traces at each
sample. The operator D takes the difference between neighbouring traces along that slope. D d is
therefore small if the gather d follows the slopes.

The missing traces minimise the first expression below. When denoising, the result then minimises
the second, where d₀ is the noisy gather and ε sets the strength of the smoothing:

    ‖D d‖² + ‖Λ d‖²,    ‖d − d₀‖² + ε² ‖D d‖².

The weight Λ is large where the traces are incoherent. The filled traces therefore fade to zero
where they cannot be predicted.

Notes
-----
Operators: Diagonal, Identity, MatrixMult, VStack.
Solvers: CGLS.

References
----------
Fomel, S., 2002, Applications of plane-wave destruction filters: Geophysics, 67(6), 1946–1960.
doi:10.1190/1.1527095

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.arange(33) % 2 == 0
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "plane-wave", dt=0.004, dip_range=(-2, 2))
>>> gb.snr(truth[~live], filled[~live]) > 30
True
"""

import numpy as np
from pydantic import PositiveFloat, PositiveInt
from pylops import Identity, LinearOperator, VStack
from pylops.optimization.basic import cgls

from gatherbench.analysis.band import dominant_frequency
from gatherbench.analysis.noise import noise_share
from gatherbench.analysis.slopes import scan_slopes
from gatherbench.data.settings import Interval
from gatherbench.engine import Method, Parameters, Problem
from gatherbench.operators.sampling import weighting
from gatherbench.operators.slopes import plane_wave_destructor

_SLOPES_PER_PERIOD = 12
"""Neighbouring slopes of the scan differ by a twelfth of a period between two live traces."""
_NEVER_CONVERGED = 1e-20
"""A tolerance so small that CGLS takes all of its steps, whatever the data's scale."""


class PlaneWaveParameters(Parameters):
    dip_range: Interval | None = None
    """The lowest and the highest slope to scan, in samples per trace. By default, the scan reaches
    0.8 of the dominant period per trace in each direction."""
    smoothing: tuple[PositiveFloat, PositiveFloat] | None = None
    """The size of the area over which each slope is estimated, as (traces, samples). The default
    spans 4 live traces and 2 dominant periods."""
    iterations: PositiveInt | None = None
    """The number of conjugate-gradient iterations. The default is about twice the number of traces
    in the widest gap, but at least 12 and at most 100."""
    strength: PositiveFloat | None = None
    """The strength ε of the denoising. It is roughly the number of traces that are averaged on each
    side. The default is 3 times the RMS of the estimated noise, divided by the RMS of the data."""


def estimate_slopes(
    problem: Problem, parameters: PlaneWaveParameters
) -> tuple[np.ndarray, np.ndarray]:
    """The local slope between each pair of traces, in samples per trace, and its coherence."""
    period = 1 / dominant_frequency(problem.data)
    live_spacing = problem.mask.size / problem.mask.sum()
    least, greatest = parameters.dip_range or (-0.8 * period, 0.8 * period)
    count = int(np.clip((greatest - least) * live_spacing * _SLOPES_PER_PERIOD / period, 16, 120))
    if count % 2 == 0:
        # An odd count puts a slope at the centre of the range, which by default is flat.
        count += 1
    smoothing = parameters.smoothing or (4 * live_spacing, 2 * period)
    return scan_slopes(problem.data, problem.mask, np.linspace(least, greatest, count), smoothing)


def default_iterations(mask: np.ndarray) -> int:
    """Enough steps to cross the widest gap twice, since each step reaches one trace further."""
    live = np.flatnonzero(np.pad(mask, 1, constant_values=True))
    return int(np.clip(2 * np.diff(live).max(), 12, 100))


def fill_along_slopes(
    problem: Problem, destructor: LinearOperator, coherence: np.ndarray, iterations: int
) -> np.ndarray:
    """The gather whose missing traces minimise ‖D d‖² + ‖Λ d‖²."""
    data = problem.data
    # Coherence is measured between pairs of traces, so the last trace repeats its neighbour's.
    incoherence = 1 - np.pad(coherence, ((0, 1), (0, 0)), "edge")
    system = VStack([destructor, weighting(incoherence, data)], dtype=data.dtype)
    unknown = weighting(~problem.mask[:, None], data)
    residual = -system.matvec(data.ravel())
    change, *_ = cgls(system @ unknown, residual, niter=iterations, tol=_NEVER_CONVERGED)
    return data + change.reshape(data.shape)


def smooth_along_slopes(
    data: np.ndarray, destructor: LinearOperator, strength: float, iterations: int
) -> np.ndarray:
    """The gather that minimises ‖d − d₀‖² + ε² ‖D d‖², where d₀ is the data."""
    system = VStack([Identity(data.size, dtype=data.dtype), strength * destructor])
    target = np.pad(data.ravel(), (0, destructor.shape[0]))
    smoothed, *_ = cgls(system, target, niter=iterations, tol=_NEVER_CONVERGED)
    return smoothed.reshape(data.shape)


def run(problem: Problem, parameters: PlaneWaveParameters) -> np.ndarray:
    data, mask = problem.data, problem.mask
    if mask.sum() < 2:
        return np.broadcast_to(data[mask], data.shape)
    slopes, coherence = estimate_slopes(problem, parameters)
    destructor = plane_wave_destructor(slopes, data)
    iterations = parameters.iterations or default_iterations(mask)
    result = data
    if not mask.all():
        result = fill_along_slopes(problem, destructor, coherence, iterations)
    if not problem.keep_live:
        strength = parameters.strength or 3 * noise_share(data, mask)
        result = smooth_along_slopes(result, destructor, strength, iterations)
    return result


METHOD = Method(
    name="plane-wave",
    summary="Interpolates and smooths along local slopes that it estimates from the live traces.",
    run=run,
    parameters=PlaneWaveParameters,
)
