"""Local kriging, which interpolates and denoises along dips that it learns from the data.

Kriging predicts a trace as a weighted sum of the live traces around it. The weights come from the
covariance, which says how alike any two traces are expected to be.

The gather is cut into patches that follow the dominant dip and curvature. In each patch and at each
frequency f, the live traces y are modelled as Gaussian, with the covariance

    C = Σₖ sₖ(f) aₖ aₖᴴ + Σₘ bₘ(f) Bₘ + σ²(f) W,    aₖ = exp(−2πi f pₖ · x).

The first term is a sum of plane waves aₖ, with dips pₖ and powers sₖ, at the trace positions x. The
second term is smooth energy Bₘ that no dip describes, with powers bₘ. The third term is noise of
power σ². The weight W of the noise is 1, except on traces that are unusually noisy.

All the powers are fitted to the data by maximum likelihood. Each update is averaged over
neighbouring frequencies. This suppresses aliases, because an alias changes its apparent dip with
frequency and a true event does not.

Let c be the covariance between a wanted trace and the live traces, and c₀ the wanted trace's own
variance. The estimate d of that trace, and the variance v of its error, are

    d = c C⁻¹ y,    v = c₀ − c C⁻¹ cᴴ.

If amplitudes vary strongly from trace to trace, they are balanced first and restored afterwards.
The remaining steps depend on the data:

- In 2D and 3D, the method makes several passes with windows of different sizes. The passes are
  blended, with more weight where v is low.
- In 4D and 5D, there is one pass. C is the product of two sums like the one above. One sum
  describes the change with midpoint, and the other describes the moveout with offset.
- In a survey with known source and receiver positions, the trace amplitudes are kriged first and
  divided out. C is then a sum of products of waves along offset, midpoint, source and receiver.
  Further terms describe the ground under each station.

The method is this project's own. The references describe kriging, and the kind of update that fits
the powers.

Parameters
----------
max_dip
    The steepest dip to expect in 2D and 3D, in samples per trace. By default, it is estimated from
    the data.
reciprocity
    In 4D and 5D, assume that swapping the source and the receiver gives the same trace. Set this to
    false for converted waves.
window, overlap
    The size and the overlap of the windows in every pass. By default, each pass has its own.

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
    """The steepest dip to expect in 2D and 3D, in samples per trace. By default, it is estimated
    from the data."""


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
    summary="Predicts each trace from its neighbours, along dips learned from the data.",
    run=run,
    parameters=KrigingParameters,
    max_space_axes=4,
    off_grid=True,
    uses_stations=True,
    cuts_own_windows=True,
)
