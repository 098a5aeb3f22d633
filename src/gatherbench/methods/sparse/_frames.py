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


class SparseParameters(Parameters):
    iterations: PositiveInt = 40
    """Proximal steps."""
    threshold: Annotated[float, Field(gt=0, lt=1)] | None = None
    """The last threshold, as a share of the largest coefficient. Unset, from the noise level."""
    noise_threshold: NonNegativeFloat | None = None
    """That level in multiples of the noise. Unset, 0.5, or 1.5 to 2 when denoising."""


class CurveletParameters(SparseParameters):
    backend: Backend | None = None
    """Whose curvelets to use. Unset, curvelops if it is installed, and otherwise the UDCT."""
    scales: Annotated[int, Field(ge=2, le=8)] | None = None
    """Scales of the transform. Unset, from the shorter axis."""


def fit_in_curvelets(problem: Problem, parameters: CurveletParameters, **options: Any) -> Result:
    """`fit_in_frame` with curvelets for the frame, and the back end as a diagnostic."""
    backend = choose_backend(parameters.backend)
    scales = parameters.scales or default_scales(problem.data.shape, backend)
    synthesis = curvelet_frame(problem.data, backend, scales).H
    return Result(fit_in_frame(problem, synthesis, parameters, **options), {"backend": backend})


def fit_in_frame(
    problem: Problem,
    synthesis: LinearOperator,
    parameters: SparseParameters,
    observe: LinearOperator | None = None,
    shrink: Shrink = soft_factors,
    noise_factor: float = 1.5,
) -> np.ndarray:
    """The gather Ψ α whose sparse α fits ``observe`` of the data: by default, the live traces."""
    if observe is None:
        observe = weighting(problem.mask[..., None], problem.data)
    floor = 0.0
    if parameters.threshold is None:
        # The mean norm of an atom, from the response to white noise.
        probe = np.random.default_rng(0).standard_normal(problem.data.size)
        atom = np.sqrt(np.mean(np.abs(synthesis.rmatvec(probe.astype(problem.data.dtype))) ** 2))
        factor = parameters.noise_threshold
        if factor is None:
            factor = 0.5 if problem.keep_live else noise_factor
        noise = white_noise_level(problem.data, problem.mask) * np.sqrt(problem.mask.mean())
        floor = factor * float(atom) * noise
    coefficients = sparse_fit(
        observe @ synthesis,
        observe.matvec(problem.data.ravel()),
        parameters.iterations,
        parameters.threshold or 0.002,
        floor,
        shrink,
    )
    return synthesis.matvec(coefficients).real.reshape(problem.data.shape)
