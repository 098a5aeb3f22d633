"""What the methods that seek few coefficients in a frame share."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveInt
from pylops import LinearOperator

from gatherbench.analysis.noise import white_noise_level
from gatherbench.engine import Parameters, Problem, Result
from gatherbench.operators.curvelets import Backend, choose_backend, curvelet_frame, default_scales
from gatherbench.operators.sampling import weighting
from gatherbench.solvers.sparsity import Shrink, soft_factors, sparse_fit

_LOWEST_THRESHOLD = 0.002
"""The last threshold on data without noise, as a share of the largest coefficient. The threshold
must stay above zero, since only thresholding fills the missing traces."""
_INTERPOLATING_THRESHOLD = 0.5
"""The last threshold when the live traces are kept, in multiples of the noise. It is low, so
that weak events reach the new traces."""
_DENOISING_THRESHOLD = 1.5
"""The last threshold when the live traces are denoised too, in multiples of the noise."""


class SparseParameters(Parameters):
    iterations: PositiveInt = 40
    """The number of thresholding iterations."""
    threshold: Annotated[float, Field(gt=0, lt=1)] | None = None
    """The threshold at the last iteration, as a fraction of the largest coefficient. By default,
    ``noise_threshold`` sets it from the estimated noise level."""
    noise_threshold: NonNegativeFloat | None = None
    """The threshold at the last iteration, as a multiple of the estimated noise level. It is
    ignored if you set ``threshold``. The default is 0.5 when interpolating. When denoising, it is
    1.5, or 2 for ``masked-curvelet``."""


class CurveletParameters(SparseParameters):
    backend: Backend | None = None
    """Which curvelet transform to use. ``udct`` is the uniform discrete curvelet transform, and is
    always available. ``curvelops`` needs CurveLab, which is licensed separately. The default is
    ``curvelops`` if it is installed, and otherwise ``udct``."""
    scales: Annotated[int, Field(ge=2, le=8)] | None = None
    """The number of scales in the curvelet transform. The default is from 2 to 5, depending on the
    length of the gather's shorter axis."""


def fit_in_curvelets(problem: Problem, parameters: CurveletParameters, **options: Any) -> Result:
    """Run `fit_in_frame` with curvelets for the frame, and report which back end was used."""
    backend = choose_backend(parameters.backend)
    scales = parameters.scales or default_scales(problem.data.shape, backend)
    synthesis = curvelet_frame(problem.data, backend, scales).H
    return Result(fit_in_frame(problem, synthesis, parameters, **options), {"backend": backend})


def fit_in_frame(
    problem: Problem,
    synthesis: LinearOperator,
    parameters: SparseParameters,
    sampling: LinearOperator | None = None,
    shrink: Shrink = soft_factors,
    denoising_threshold: float = _DENOISING_THRESHOLD,
) -> np.ndarray:
    """The gather that is made of few coefficients and fits the data.

    ``synthesis`` turns coefficients into a gather. ``sampling`` picks the part of a gather that
    is fitted, which by default is its live traces.
    """
    if sampling is None:
        sampling = weighting(problem.mask[..., None], problem.data)

    if parameters.threshold is not None:
        relative_threshold = parameters.threshold
        noise_threshold = 0.0
    else:
        if parameters.noise_threshold is not None:
            multiple = parameters.noise_threshold
        elif problem.keep_live:
            multiple = _INTERPOLATING_THRESHOLD
        else:
            multiple = denoising_threshold
        noise = white_noise_level(problem.data, problem.mask) * np.sqrt(problem.mask.mean())
        relative_threshold = _LOWEST_THRESHOLD
        noise_threshold = multiple * _atom_norm(synthesis, problem.data) * noise

    coefficients = sparse_fit(
        sampling @ synthesis,
        sampling.matvec(problem.data.ravel()),
        parameters.iterations,
        relative_threshold,
        noise_threshold,
        shrink,
    )
    return synthesis.matvec(coefficients).real.reshape(problem.data.shape)


def _atom_norm(synthesis: LinearOperator, like: np.ndarray) -> float:
    """The RMS norm of the frame's atoms, which is the RMS coefficient of unit white noise."""
    white_noise = np.random.default_rng(0).standard_normal(like.size).astype(like.dtype)
    return float(np.sqrt(np.mean(np.abs(synthesis.rmatvec(white_noise)) ** 2)))
