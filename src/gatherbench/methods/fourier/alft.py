"""The anti-leakage Fourier transform (ALFT), which interpolates irregularly spaced traces.

Irregular sampling makes each event leak energy into other wavenumbers. The method finds the
strongest plane wave and subtracts it from the data, which removes its leakage too. It then looks
for the next plane wave.

At each frequency, the residual r starts as the data d at the true positions x of the live traces.
Each iteration transforms the residual to R, picks one wavenumber, and adds that plane wave to the
output spectrum D:

    R(k) = Σₓ w(x) r(x) exp(−2πi k·x),    k* = argmax A(k) |R(k)|,
    D(k*) ← D(k*) + g R(k*),              r ← r − g R(k*) exp(2πi k*·x).

The trace weights w compensate for uneven trace density. The gain g is chosen to leave the smallest
residual. The anti-alias weights A favour the dips that are present at lower frequencies. A true
event has the same dip at lower frequencies, and an alias does not.

By default, A comes from the spectrum of the live traces, whose lower frequencies may be aliased
too. With ``dealias``, the method makes three passes, and the weights are

    A(f, k)² = Σ P(f/α, k/α) / α,    for α from 1.1 to 4,

where P is a power spectrum, scaled to a sum of 1 at each frequency. In the first pass, P comes from
the live traces, at the wavenumbers that they sample without aliasing. In each later pass, P comes
from the previous result, which extends the de-aliasing to higher frequencies.

Notes
-----
Operators: SpatialFourier, OffGridFourier.
Solvers: AccumulatedSpectrum.

References
----------
Xu, S., Y. Zhang, D. Pham, and G. Lambaré, 2005, Antileakage Fourier transform for seismic data
regularization: Geophysics, 70(4), V87–V95. doi:10.1190/1.1993713

Schonewille, M., A. Klaedtke, A. Vigner, J. Brittan, and T. Martin, 2009, Seismic data
regularization with the anti-alias anti-leakage Fourier transform: First Break, 27(9), 85–92.

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.random.default_rng(0).random(33) < 0.6
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "alft", dt=0.004, iterations=20)
>>> gb.snr(truth[~live], filled[~live]) > 30
True
"""

from typing import Annotated

import numpy as np
from pydantic import Field, PositiveInt
from pylops import LinearOperator
from scipy import fft, spatial

from gatherbench.analysis.noise import noise_peak
from gatherbench.data.settings import Band
from gatherbench.data.spectrum import to_frequency
from gatherbench.engine import Method, Parameters, Problem
from gatherbench.methods.defaults import whole_or_local
from gatherbench.methods.fourier._dealias import weights_from_lower_frequencies
from gatherbench.operators.fourier import SpatialFourier
from gatherbench.operators.plane_waves import OffGridFourier
from gatherbench.solvers.accumulation import AccumulatedSpectrum, noise_amplitude, strongest

_FREQUENCY_RATIOS = (1.5, 2, 3, 4)
"""The anti-alias weights come from frequencies this many times lower, for decimation up to 4."""
_LEAST_WEIGHT = 0.1
"""A dip that the lower frequencies lack can still be taken, if it is strong enough."""
_FEWEST_ITERATIONS = 10
"""By default, enough plane waves for a few events, however few traces are live."""
_MOST_ITERATIONS = 60
"""By default, no more plane waves than this, since each costs a transform."""
_DEALIASING_PASSES = 3
"""Each pass costs a whole transform, and the later ones gain little."""


class AlftParameters(Parameters):
    iterations: PositiveInt | None = None
    """The number of plane waves to pick at each frequency. The default is half the number of live
    traces, but at least 10 and at most 60."""
    oversampling: Annotated[float, Field(ge=1)] | None = None
    """The number of trial wavenumbers along each space axis, divided by its number of traces. The
    default is 4 in 2D, 3 in 3D, and 2 in 4D and 5D."""
    anti_alias: bool = True
    """Favour the dips that are present at lower frequencies. If this is false, all wavenumbers have
    the same weight A."""
    dealias: bool = False
    """Take the weights A from de-aliased lower frequencies, in three passes. Use this for regular
    decimation. It overrides ``anti_alias``, and ``band`` must include some unaliased
    frequencies."""
    band: Band | None = None
    """The lowest and the highest frequency to process, in Hz. By default, the method uses the band
    that holds the data's energy."""


def density_weights(positions: np.ndarray) -> np.ndarray:
    """Each trace's weight: those closer together than a grid step share that of one."""
    tree = spatial.KDTree(positions)
    pairs = tree.sparse_distance_matrix(tree, 1.0, output_type="ndarray")
    # Each neighbour counts for less with distance. The trace itself is among them, and counts 1.
    density = np.bincount(pairs["i"], weights=1 - pairs["v"])
    return 1 / density


def anti_alias_weights(amplitude: np.ndarray, first_bin: int) -> np.ndarray:
    """The weight of each coefficient (f, k): the amplitude at (f/α, k/α), summed over some α.

    A true event lies on a ray through the origin, and so has energy there. An alias does not.
    """
    bins = first_bin + np.arange(len(amplitude))
    weights = np.zeros_like(amplitude)
    for ratio in _FREQUENCY_RATIOS:
        lower_frequencies = np.maximum(np.round(bins / ratio).astype(int) - first_bin, 0)
        lower_wavenumbers = [
            np.round(fft.fftfreq(length) * length / ratio).astype(int)
            for length in amplitude.shape[1:]
        ]
        weights += amplitude[np.ix_(lower_frequencies, *lower_wavenumbers)]
    weights = weights.reshape(len(weights), -1)
    largest = weights.max(axis=1, keepdims=True) + np.finfo(weights.dtype).tiny
    return _LEAST_WEIGHT + weights / largest


def run(problem: Problem, parameters: AlftParameters) -> np.ndarray:
    slices = to_frequency(problem.data, problem.dt, parameters.band)
    oversampling = parameters.oversampling or max(2, 5 - problem.space_axes)
    on_grid = SpatialFourier(slices.values, oversampling)
    # The analysis transforms the given traces, and the synthesis makes those of the result.
    analysis: LinearOperator
    synthesis: LinearOperator
    if problem.positions is None:
        values = slices.values
        trace_weights = problem.mask
        analysis = synthesis = on_grid
    else:
        live_positions = problem.positions[problem.mask]
        all_positions = problem.positions.reshape(-1, live_positions.shape[1])
        values = slices.values[:, problem.mask]
        trace_weights = density_weights(live_positions)
        analysis = OffGridFourier(live_positions, on_grid.lengths, values)
        synthesis = OffGridFourier(all_positions, on_grid.lengths, values)

    half_the_live = problem.mask.sum() // 2
    default_iterations = int(np.clip(half_the_live, _FEWEST_ITERATIONS, _MOST_ITERATIONS))
    iterations = parameters.iterations or default_iterations

    def fit(dip_weights: np.ndarray) -> np.ndarray:
        """The flattened slices of the result, given the weights A as (f, k)."""

        def select(spectrum: np.ndarray, iteration: int) -> np.ndarray:
            taken = strongest(spectrum, dip_weights)
            if problem.keep_live:
                return taken
            noise = noise_peak(problem.mask) * noise_amplitude(spectrum)
            return taken[np.abs(spectrum.flat[taken]) > noise]

        spectrum = AccumulatedSpectrum(analysis).solve(
            values, iterations, weights=trace_weights, select=select
        )
        return synthesis.rmatvec(spectrum.ravel())

    if parameters.dealias:
        spectrum = analysis.matvec(values.ravel())
        for pass_number in range(_DEALIASING_PASSES):
            power = np.abs(spectrum).reshape(on_grid.dimsd) ** 2
            power_weights = weights_from_lower_frequencies(
                power, pass_number, first_bin=slices.bins.start, mask=problem.mask
            )
            fitted = fit(np.sqrt(power_weights).reshape(len(values), -1))
            spectrum = synthesis.matvec(fitted)
    elif parameters.anti_alias:
        amplitude = np.abs(analysis.matvec(values.ravel())).reshape(analysis.dimsd)
        fitted = fit(anti_alias_weights(amplitude, slices.bins.start))
    else:
        fitted = fit(np.ones((1, analysis.shape[0] // len(values)), problem.data.dtype))
    return slices.to_time(fitted.reshape(slices.values.shape))


METHOD = Method(
    name="alft",
    summary="Fits plane waves one at a time at the true trace positions (anti-leakage Fourier).",
    run=run,
    parameters=AlftParameters,
    max_space_axes=4,
    off_grid=True,
    candidates=whole_or_local,
)
