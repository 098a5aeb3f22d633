"""Linear interpolation between live traces, which is the baseline that every method should beat.

Each time sample is interpolated on its own, so the method does not follow dips. A missing trace at
position x, between live traces at a and b, is

    d(x) = ((b − x) d(a) + (x − a) d(b)) / (b − a).

With several space axes, the method interpolates along each axis and averages the results. Each axis
has the weight 1 / (b − a), so the narrowest gap counts most. If a missing trace does not lie
between live traces on any axis, it becomes a copy of the nearest live trace.

Notes
-----
Operators: MatrixMult.
Solvers: none, as it is an explicit filter.

References
----------
Meijering, E., 2002, A chronology of interpolation: From ancient astronomy to modern signal and
image processing: Proceedings of the IEEE, 90(3), 319–342. doi:10.1109/5.993400

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.arange(33) % 2 == 0
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "linear", dt=0.004)
>>> gb.snr(truth[~live], filled[~live]) > 10
True
"""

import numpy as np

from gatherbench.engine import Method, Parameters, Problem
from gatherbench.operators.sampling import linear_interpolation


def run(problem: Problem, parameters: Parameters) -> np.ndarray:
    return linear_interpolation(problem.mask, problem.data) @ problem.data


METHOD = Method(
    name="linear",
    summary="Interpolates linearly between live traces. It is the baseline to beat.",
    run=run,
    removes_trend=False,
    max_space_axes=4,
    denoises=False,
)
