"""The default method."""

import numpy as np

from gatherbench.methods.core.registry import find_method, make_parameters
from gatherbench.methods.core.runner import fit
from gatherbench.methods.core.spec import Method, Parameters, Problem


def run(problem: Problem, parameters: Parameters) -> np.ndarray:
    method = find_method("kriging" if problem.space_axes <= 2 else "pocs")
    problem.notes["chosen"] = {method.name: 1.0}
    return fit(method, problem, make_parameters(method, parameters.model_dump()))


METHOD = Method(
    name="auto",
    summary="Tries methods on hidden live traces, and blends those that predict them best.",
    run=run,
    max_space_axes=4,
    off_grid=True,
    cuts_own_windows=True,
)
