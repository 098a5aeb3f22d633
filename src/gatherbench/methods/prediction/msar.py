"""Multistep autoregressive reconstruction (MSAR), which fills aliased data with irregular gaps.

The method first fills the low frequencies, which are not aliased, with ``mwni``. It then uses that
low band to estimate a prediction filter P for every frequency f.

This works for linear events. The filter that predicts adjacent traces at the frequency f also
predicts traces that are α apart at the lower frequency f/α:

    d(x, f/α) = Σₘ Pₘ(f) d(x − mα, f/α).

At each frequency, the missing traces are then given the values that minimise the error of P's
forward and backward predictions.

Notes
-----
Operators: BlockMatrices, Diagonal, PredictionError, SpatialFourier, WavenumberFilter.
Solvers: BlockLU, DualCGLS, SliceCGLS, SmallDualCGLS.

References
----------
Naghizadeh, M., and M. D. Sacchi, 2007, Multistep autoregressive reconstruction of seismic
records: Geophysics, 72(6), V111–V118. doi:10.1190/1.2771685

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.random.default_rng(0).random(33) < 0.6
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "msar", dt=0.004, order=3)
>>> gb.snr(truth[~live], filled[~live]) > 30
True
"""

from typing import ClassVar

import numpy as np
from pydantic import NonNegativeFloat, PositiveInt

from gatherbench.engine import Method, Problem, Result
from gatherbench.methods.defaults import whole_or_local
from gatherbench.methods.prediction._filters import fill_by_prediction
from gatherbench.methods.prediction._multistep import MultistepParameters, estimate_filters
from gatherbench.methods.ringing import padded_slices, to_time_without_ringing


class MsarParameters(MultistepParameters):
    PRINTED: ClassVar = {"window": 0, "subtract_ringing": False}

    iterations: PositiveInt | None = None
    """The number of conjugate-gradient iterations that solve for the missing traces. The default is
    two for each missing trace in a window, but at least 10 and at most 100."""
    fill_prewhitening: NonNegativeFloat = 0.0
    """The prewhitening of the solution for the missing traces, as a fraction of the mean diagonal
    of their normal equations. A value above 0 makes the result more stable on noisy data, but
    weakens the filled traces that are far from live ones."""


def run(problem: Problem, parameters: MsarParameters) -> Result:
    slices = padded_slices(problem, parameters.subtract_ringing)
    estimate = estimate_filters(problem, slices.cycles_per_sample, parameters)
    iterations = parameters.iterations or int(np.clip(2 * np.sum(~problem.mask), 10, 100))
    # So many steps would magnify the rounding errors of single precision.
    values = slices.values.astype(complex)
    filled = fill_by_prediction(
        values, problem.mask, estimate.filters, iterations, parameters.fill_prewhitening
    )
    return Result(to_time_without_ringing(slices, filled), estimate.diagnostics)


METHOD = Method(
    name="msar",
    summary="Fills traces with prediction filters from low frequencies (Naghizadeh, Sacchi).",
    run=run,
    parameters=MsarParameters,
    max_space_axes=2,
    denoises=False,
    candidates=whole_or_local,
)
