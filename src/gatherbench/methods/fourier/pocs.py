"""Projection onto convex sets (POCS), which fills irregularly missing traces up to 5D.

Events make a few strong Fourier coefficients, and irregular gaps make many weak ones. Each
iteration removes the coefficients below a threshold, transforms back, and puts the live traces back
in place. With T selecting the live traces, one iteration is

    d ← d_live + (1 − T) Fᴴ threshold(F d).

The threshold falls exponentially, so weaker events enter as the iterations go on. The thresholding
rule is the garrote, which shrinks a coefficient less the further it is above the threshold. The
garrote is continuous, and does better on field data than a hard threshold.

F preserves energy (it is a tight frame), so this iteration is the same as iterative thresholding
with the operator T Fᴴ. The method can therefore use the acceleration of FISTA, the fast iterative
shrinkage-thresholding algorithm. When denoising, it thresholds the filled gather once more, at a
level set by the estimated noise.

Notes
-----
Operators: LiveSynthesis, SpatialFourier.
Solvers: CooledFista.

References
----------
Abma, R., and N. Kabir, 2006, 3D interpolation of irregular data with a POCS algorithm:
Geophysics, 71(6), E91–E97. doi:10.1190/1.2356088

Beck, A., and M. Teboulle, 2009, A fast iterative shrinkage-thresholding algorithm for linear
inverse problems: SIAM Journal on Imaging Sciences, 2(1), 183–202. doi:10.1137/080716542

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.random.default_rng(0).random(33) < 0.6
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "pocs", dt=0.004, iterations=40)
>>> gb.snr(truth[~live], filled[~live]) > 30
True
"""

from typing import Annotated

import numpy as np
from pydantic import Field, PositiveInt

from gatherbench.analysis.noise import white_noise_level
from gatherbench.data.settings import Band
from gatherbench.data.spectrum import to_frequency
from gatherbench.engine import Method, Parameters, Problem
from gatherbench.methods.defaults import default_padding, whole_or_local
from gatherbench.operators.fourier import LiveSynthesis, SpatialFourier
from gatherbench.solvers.sparsity import CooledFista, garrote_factors

_FIRST_THRESHOLD = 0.9
"""As a share of the largest coefficient, so that the first iteration takes only the strongest."""
_NOISE_THRESHOLD = 1.8
"""As a multiple of the noise's RMS. Only 4 % of the coefficients of pure noise exceed it."""


class PocsParameters(Parameters):
    iterations: PositiveInt = 30
    """The number of iterations, each with a lower threshold than the one before."""
    threshold: Annotated[float, Field(gt=0, lt=1)] = 0.002
    """The threshold at the last iteration, as a fraction of the largest Fourier coefficient."""
    padding: Annotated[float, Field(ge=1)] | None = None
    """The length of each space axis after padding with zeros, divided by its number of traces. The
    default is 2 in 2D and 3D, and from 1.25 to 2 in 4D and 5D."""
    band: Band | None = None
    """The lowest and the highest frequency to process, in Hz. By default, the method uses the band
    that holds the data's energy."""


def run(problem: Problem, parameters: PocsParameters) -> np.ndarray:
    slices = to_frequency(problem.data, problem.dt, parameters.band)
    padding = parameters.padding or default_padding(problem)
    values = slices.values
    fourier = SpatialFourier(values, padding)
    largest = np.abs(fourier.matvec(values.ravel())).max()
    shares = np.geomspace(_FIRST_THRESHOLD, parameters.threshold, parameters.iterations)
    spectrum = CooledFista(LiveSynthesis(fourier, problem.mask)).solve(
        values, parameters.iterations, thresholds=largest * shares, shrink=garrote_factors
    )
    fit = fourier.rmatvec(spectrum).reshape(values.shape)
    filled = np.where(problem.mask, values, fit)
    if not problem.keep_live:
        filled = threshold_noise(filled, fourier, white_noise_level(problem.data, problem.mask))
    return slices.to_time(filled)


def threshold_noise(slices: np.ndarray, fourier: SpatialFourier, noise: float) -> np.ndarray:
    """Shrink each coefficient by the share of its power that white noise could explain."""
    spectrum = fourier.matvec(slices.ravel())
    # Padding spreads the same noise over more coefficients.
    dilution = (slices.size / spectrum.size) ** 0.5
    level = _NOISE_THRESHOLD * noise * dilution + 1e-30
    spectrum *= garrote_factors(np.abs(spectrum), level)
    return fourier.rmatvec(spectrum).reshape(slices.shape)


METHOD = Method(
    name="pocs",
    summary="Thresholds the f-k spectrum and puts the live traces back, repeatedly (Abma, Kabir).",
    run=run,
    parameters=PocsParameters,
    max_space_axes=4,
    candidates=whole_or_local,
)
