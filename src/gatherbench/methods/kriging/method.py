"""Local kriging with a dip spectrum learned across frequencies.

The gather is cut into patches that follow the dominant dip and curvature. In a patch, each
frequency f of the live traces y is taken as Gaussian, with a covariance of plane waves, of
smooth energy Bₘ that no dip describes, and of noise, whose weight W is 1 but on noisy traces:

    C = Σₖ sₖ(f) aₖ aₖᴴ + Σₘ bₘ(f) Bₘ + σ²(f) W,    aₖ = exp(−2πi f pₖ · x).

The powers and the noise are fitted by maximum likelihood, with updates that are pooled
across frequency: an alias moves with frequency and a true dip does not. With c for a wanted
trace's covariance with the live ones, that trace and the variance of its error are

    d = c C⁻¹ y,    v = c₀ − c C⁻¹ cᴴ.

Where amplitudes change much from trace to trace, they are balanced first and restored after.
Passes with windows of several sizes are blended by that variance. On three and four axes there is
one pass, and C is the product of such a sum over the midpoint and another over the terms of
moveout with offset. In a survey whose sources and receivers are known, amplitudes are kriged
first and divided out. C is then a sum of products of waves along offset, midpoint, source and
receiver, and of terms for the ground under each station. The method is this project's own; the
references are for kriging and for the kind of likelihood update.

Parameters
----------
max_dip
    In 2D and 3D, the steepest dip in samples per trace. It is measured from the data unless set.
reciprocity
    In 4D and 5D, whether swapping source and receiver gives the same trace. Turn it off for
    converted waves.
window, overlap
    The size and the overlap of the windows of every pass. Unless set, each pass has its own.

Notes
-----
Operators: Diagonal, MatrixMult, PackedMatrices, PlaneWaveCovariance, SeparableCovariance,
SteeredPatches, SumOfProducts.
Solvers: BlockCholesky, BlockGaussJordan, LSQR.

References
----------
Matheron, G., 1963, Principles of geostatistics: Economic Geology, 58(8), 1246–1266.
doi:10.2113/gsecongeo.58.8.1246

Gerstoft, P., C. F. Mecklenbräuker, A. Xenaki, and S. Nannuru, 2016, Multisnapshot sparse Bayesian
learning for DOA: IEEE Signal Processing Letters, 23(10), 1469–1473. doi:10.1109/LSP.2016.2598550

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.arange(33) % 2 == 0
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "kriging", dt=0.004, max_dip=3)
>>> gb.snr(truth[~live], filled[~live]) > 30
True
"""

from pydantic import PositiveFloat

from gatherbench.engine import Method, Problem, Result
from gatherbench.methods.kriging import constants
from gatherbench.methods.kriging.ensemble import krige
from gatherbench.methods.kriging.prestack.passes import PrestackParameters, krige_prestack
from gatherbench.methods.kriging.screening import screened
from gatherbench.methods.kriging.statistics import SignalStatistics
from gatherbench.methods.kriging.survey.choice import as_survey_or_on_grid


class KrigingParameters(PrestackParameters):
    max_dip: PositiveFloat | None = None
    """In 2D and 3D, the steepest dip in samples per trace. It is read from the data unless set."""


def run(problem: Problem, parameters: KrigingParameters) -> Result:
    """The kriged gather and its variance, after the live traces are checked for faults."""

    def solve(problem: Problem, statistics: SignalStatistics) -> Result:
        if problem.long_axes > 2:
            return krige_prestack(problem, statistics, parameters, problem.wanted)
        passes = constants.layout_for(problem.long_axes).passes
        return krige(problem, statistics, parameters, passes, problem.wanted)

    def on_grid(problem: Problem) -> Result:
        return screened(problem, solve, parameters.max_dip, parameters.reciprocity)

    return as_survey_or_on_grid(problem, parameters, on_grid)


METHOD = Method(
    name="kriging",
    summary="Local kriging along learned dips and curvature, with the noise read from the data.",
    run=run,
    parameters=KrigingParameters,
    max_space_axes=4,
    off_grid=True,
    uses_stations=True,
    cuts_own_windows=True,
)
