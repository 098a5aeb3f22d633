"""f-x prediction filtering, or f-x deconvolution, which attenuates random noise.

At one frequency, linear events are a sum of complex sinusoids along the trace axis x. A short
filter can therefore predict the events on each trace from the neighbouring traces. The filter
cannot predict random noise.

The filter coefficients aₘ minimise the errors of the forward and the backward prediction, with a
damping μ:

    Σₓ |d(x) − Σₘ aₘ d(x − m)|² + |d(x) − Σₘ aₘ* d(x + m)|² + μ ‖a‖².

The output is the mean of the forward and the backward prediction.

Notes
-----
Operators: MatrixMult, PredictionError.
Solvers: BlockLU.

References
----------
Canales, L. L., 1984, Random noise reduction: SEG Expanded Abstracts, 3(1), 525–529.
doi:10.1190/1.1894168

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> noisy = truth + 0.2 * np.random.default_rng(0).normal(size=truth.shape)  # 0 dB
>>> clean = gb.denoise(noisy, "canales", dt=0.004, order=4)
>>> gb.snr(truth, clean) > 5
True
"""

import numpy as np
from pydantic import NonNegativeFloat, PositiveInt

from gatherbench.data.spectrum import to_frequency
from gatherbench.engine import Method, Parameters, Problem
from gatherbench.methods.defaults import local_window
from gatherbench.methods.prediction._filters import error_filters, lag_covariance
from gatherbench.operators.prediction import PredictionError
from gatherbench.operators.sampling import linear_interpolation

_TIME_PADDING = 1.5
"""Filters that differ between frequencies smear events in time, and they must not wrap round."""


class CanalesParameters(Parameters):
    order: PositiveInt | None = None
    """The number of coefficients in the prediction filter. The default is one for every six traces
    in a window, and at least 2."""
    damping: NonNegativeFloat = 0.01
    """The prewhitening that keeps the filter stable, as a fraction of the zero-lag power."""


def run(problem: Problem, parameters: CanalesParameters) -> np.ndarray:
    traces = problem.mask.size
    order = parameters.order or max(2, traces // 6)
    # With a longer filter, neither direction would predict the traces in the middle.
    order = min(order, traces // 2)
    # A dead trace would be read as a wavefield of zeros, and bias the filters.
    data = linear_interpolation(problem.mask, problem.data) @ problem.data
    if order == 0:
        return data
    slices = to_frequency(data, problem.dt, padding=_TIME_PADDING)
    filters = error_filters(lag_covariance(slices.values, (order + 1,)), parameters.damping)
    return slices.to_time(slices.values - _mean_prediction_error(slices.values, filters, order))


def _mean_prediction_error(slices: np.ndarray, filters: np.ndarray, order: int) -> np.ndarray:
    """The mean of the forward and backward errors. Near each end only one of them exists."""
    errors = PredictionError(filters, slices) @ slices
    forward, backward = errors[:, 0], errors[:, 1]
    total = np.zeros_like(slices)
    total[:, order:] += forward
    total[:, :-order] += backward
    predictions = np.zeros(slices.shape[1], slices.real.dtype)
    predictions[order:] += 1
    predictions[:-order] += 1
    return total / predictions


METHOD = Method(
    name="canales",
    summary="Attenuates random noise by f-x prediction filtering, or f-x deconvolution (Canales).",
    run=run,
    parameters=CanalesParameters,
    interpolates=False,
    candidates=lambda problem, _: [local_window(problem, live_traces=48, periods=12)],
)
