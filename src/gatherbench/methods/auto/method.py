"""The default method, which interpolates and denoises data from 2D to 5D.

The method first removes erratic noise from the live traces: spikes, hum, swell and bursts. It then
runs ``kriging`` in several passes, each with windows of a different size. Pass i gives an estimate
dᵢ and the variance vᵢ of its error. The passes are averaged sample by sample into p₀, with more
weight where the variance is low. On a 2D line, p₀ is the result.

In a volume, Fourier methods such as ``pocs`` may improve on kriging. To test them, some live traces
y are held out, in a pattern like that of the missing traces. Kriging and each Fourier method then
make a prediction pⱼ of the held-out traces. The methods are blended with the weights w that fit
those traces best:

    p₀ = Σ vᵢ⁻² dᵢ / Σ vᵢ⁻²,    w = argmin ‖y − Σ wⱼ pⱼ‖².

Each weight lies between 0 and 1. The weights need not sum to 1, so the result is scaled down if no
method predicts well.

The Fourier methods are left out in these cases:

- The traces are regularly decimated. A dip and its alias then agree on every live trace, so
  held-out traces cannot reveal a method that confuses the two.
- The survey is 4D or 5D, and very sparse.
- The data are 3D, and the error of ``pocs`` on the held-out traces exceeds the error that kriging
  predicts for itself. ``pocs`` is the only Fourier method that is tried in 3D.

The method is this project's own. The references describe how the weights are fitted.

Notes
-----
Operators: Diagonal, MatrixMult, PackedMatrices, PlaneWaveCovariance, SeparableCovariance,
SteeredPatches, SumOfProducts.
Solvers: BlockCholesky, BlockGaussJordan, LSQR.

References
----------
Wolpert, D. H., 1992, Stacked generalization: Neural Networks, 5(2), 241–259.
doi:10.1016/S0893-6080(05)80023-1

Breiman, L., 1996, Stacked regressions: Machine Learning, 24(1), 49–64. doi:10.1007/BF00117832

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.random.default_rng(0).random(33) < 0.6
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "auto", dt=0.004)
>>> gb.snr(truth[~live], filled[~live]) > 30
True
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gatherbench import engine
from gatherbench.analysis.erratic.removal import Cleaned
from gatherbench.analysis.trend import slow_trend
from gatherbench.engine import Method, Problem, Result
from gatherbench.engine.holdout import hide_like_holes
from gatherbench.methods.auto import constants
from gatherbench.methods.auto.blend import blend_with_fourier, fourier_may_help
from gatherbench.methods.auto.robust import cleaned_gather, with_findings
from gatherbench.methods.kriging.ensemble import krige
from gatherbench.methods.kriging.prestack.passes import PrestackParameters, krige_prestack
from gatherbench.methods.kriging.screening import screened
from gatherbench.methods.kriging.statistics import SignalStatistics
from gatherbench.methods.kriging.survey.choice import as_survey_or_on_grid


class AutoParameters(PrestackParameters):
    erratic_noise: bool = True
    """Find spikes, hum, swell and bursts, and remove them before kriging. Set this to false to skip
    that step."""


def run(problem: Problem, parameters: AutoParameters, passes: Sequence[str] = ()) -> Result:
    """The result and its variance. ``passes``, if given, replaces the usual passes of kriging."""
    cleaned = cleaned_gather(problem) if parameters.erratic_noise else Cleaned(problem.data)
    if not cleaned.traces and slow_trend(problem.data, problem.mask) is None:
        return _krige_and_blend(problem, parameters, passes)
    # The engine is called again, so that it measures the trend and the scale without the noise.
    blend = replace(METHOD, run=partial(_krige_and_blend, passes=passes), removes_trend=True)
    given = parameters.model_dump(exclude_unset=True)
    result = engine.run(blend, replace(problem, data=cleaned.data), given)
    return replace(result, diagnostics=with_findings(result.diagnostics, cleaned))


def _krige_and_blend(problem: Problem, parameters: AutoParameters, passes: Sequence[str]) -> Result:
    """The result for a problem whose erratic noise and trend have been taken out."""
    if not passes:
        passes = constants.VOLUME_PASSES if problem.long_axes > 1 else constants.LINE_PASSES
    solve = partial(_solve_on_grid, parameters=parameters, passes=passes)
    on_grid = partial(screened, solve=solve, reciprocity=parameters.reciprocity)
    return as_survey_or_on_grid(problem, parameters, on_grid)


def _solve_on_grid(
    problem: Problem,
    statistics: SignalStatistics,
    parameters: AutoParameters,
    passes: Sequence[str],
) -> Result:
    """Kriging alone, or its blend with Fourier methods where held-out traces can judge them."""

    def kriging(problem: Problem, wanted: np.ndarray) -> Result:
        if problem.long_axes > 2:
            return krige_prestack(problem, statistics, parameters, wanted)
        return krige(problem, statistics, parameters, passes, wanted)

    hidden = hide_like_holes(problem.mask) & ~statistics.erratic
    if not fourier_may_help(problem, hidden):
        return kriging(problem, problem.wanted)
    # Erratic traces would spoil the Fourier methods too.
    sound = problem.hide(statistics.erratic, problem.keep_live)
    return blend_with_fourier(sound, parameters, kriging, hidden, statistics.period)


METHOD = Method(
    name="auto",
    summary="The default method: kriging, blended with Fourier methods where they help.",
    run=run,
    parameters=AutoParameters,
    max_space_axes=4,
    off_grid=True,
    # A wild sample would spoil the trend, so `run` has it taken out later.
    removes_trend=False,
    uses_stations=True,
    cuts_own_windows=True,
)
QUICK = replace(METHOD, run=partial(run, passes=constants.QUICK_PASSES))
"""With fewer passes: the reference against which other methods' errors are judged."""
