"""Sinc interpolation, which fills regularly decimated traces if they are not spatially aliased.

The method assumes that the data are band-limited in wavenumber, so it interpolates an aliased event
with the wrong dip. With live traces at the positions xₙ, a distance Δ apart, the trace at x is

    d(x) = Σₙ d(xₙ) sinc((x − xₙ) / Δ).

Notes
-----
Operators: MatrixMult.
Solvers: none, as it is an explicit filter.

References
----------
Shannon, C. E., 1949, Communication in the presence of noise: Proceedings of the IRE, 37(1),
10–21. doi:10.1109/JRPROC.1949.232969

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.arange(33) % 2 == 0
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "sinc", dt=0.004)
>>> gb.snr(truth[~live], filled[~live]) > 20
True
"""

import numpy as np
from pylops import MatrixMult

from gatherbench.analysis.decimation import find_lattice
from gatherbench.engine import Method, Parameters, Problem
from gatherbench.engine.method import needs_decimation
from gatherbench.operators.sampling import linear_interpolation


def run(problem: Problem, parameters: Parameters) -> np.ndarray:
    lattice = find_lattice(problem.mask)
    if lattice is None:
        # A window may hold too few live traces to show the step between them.
        return linear_interpolation(problem.mask, problem.data) @ problem.data
    traces = np.arange(problem.mask.size)
    kernel = np.sinc(np.subtract.outer(traces, traces[lattice]) / lattice.step)
    live = problem.data[lattice]
    return MatrixMult(kernel.astype(live.dtype), otherdims=live.shape[1], dtype=live.dtype) @ live


METHOD = Method(
    name="sinc",
    summary="Fills regularly decimated traces by sinc interpolation, if they are not aliased.",
    run=run,
    denoises=False,
    pattern_skip_reason=needs_decimation,
)
