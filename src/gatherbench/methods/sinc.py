"""Band-limited interpolation along x. It leaves aliased energy where it is."""

import numpy as np

from gatherbench.methods.core.lattice import find_lattice, needs_lattice
from gatherbench.methods.core.spec import Method, Parameters, Problem
from gatherbench.operators.sampling import along_first_axis, linear_interpolation


def run(problem: Problem, parameters: Parameters) -> np.ndarray:
    lattice = find_lattice(problem.mask)
    if lattice is None:
        return linear_interpolation(problem.mask, problem.data) @ problem.data
    traces = np.arange(problem.mask.size)
    kernel = np.sinc(np.subtract.outer(traces, traces[lattice]) / lattice.step)
    live = problem.data[lattice]
    return along_first_axis(kernel, live) @ live


METHOD = Method(
    name="sinc",
    summary="Band-limited interpolation of regularly decimated traces.",
    run=run,
    denoises=False,
    objection=needs_lattice,
)
