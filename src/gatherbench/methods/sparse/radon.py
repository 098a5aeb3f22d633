"""Sparse Radon inversion, which interpolates and denoises linear or parabolic events.

The Radon operator L builds a gather from a model m. Each coefficient of m is one event, either a
line t = τ + p x or a parabola t = τ + q x². Here τ is the intercept time, p is the dip and q is the
curvature. The method looks for the model that minimises

    ½ ‖d − T L m‖² + λ ‖m‖₁

where T selects the live traces. The first term is the misfit, and the second is a one-norm penalty
of strength λ that keeps most coefficients at zero. The output is L m.

The model is sparse in intercept time, so all frequencies must agree on the same few events. This
lets the method tell an event from its aliases.

Notes
-----
Operators: Diagonal, Radon.
Solvers: CooledFista.

References
----------
Trad, D., T. Ulrych, and M. Sacchi, 2003, Latest views of the sparse Radon transform: Geophysics,
68(1), 386–399.

Beck, A., and M. Teboulle, 2009, A fast iterative shrinkage-thresholding algorithm for linear
inverse problems: SIAM Journal on Imaging Sciences, 2(1), 183–202. doi:10.1137/080716542

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.arange(33) % 2 == 0
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "radon", dt=0.004, kind="linear")
>>> gb.snr(truth[~live], filled[~live]) > 30
True
"""

from typing import Literal

import numpy as np
from pydantic import PositiveInt

from gatherbench.analysis.band import dominant_frequency
from gatherbench.analysis.dips import dip_range
from gatherbench.data.settings import Interval
from gatherbench.data.spectrum import to_frequency
from gatherbench.engine import Candidate, Method, Problem
from gatherbench.methods.defaults import WHOLE, local_window
from gatherbench.methods.sparse._frames import SparseParameters, fit_in_frame
from gatherbench.operators.plane_waves import Radon

_MOVEOUTS_PER_PERIOD = 4
"""Neighbouring moveouts differ by a quarter of a dominant period across the gather, so that an
event between two of them still stacks in phase."""
_MOST_MOVEOUTS = 200
"""This bounds the time and memory that a wide range of dips takes."""


class RadonParameters(SparseParameters):
    iterations: PositiveInt = 80
    """The number of thresholding iterations."""
    kind: Literal["linear", "parabolic"] = "linear"
    """The shape of the events, either ``linear`` or ``parabolic``."""
    apex: float = 0.0
    """The trace at which the parabolas have their apex, counted from 0 in each window. It is used
    only if ``kind`` is ``parabolic``."""
    dip_range: Interval | None = None
    """The lowest and the highest dip to model, in samples per trace. For a parabola, this is the
    dip at the trace furthest from the apex. By default, the range is estimated from the data."""


def unit_moveout(problem: Problem, parameters: RadonParameters) -> np.ndarray:
    """Each trace's delay in samples, for an event whose steepest dip is one sample per trace."""
    x = np.arange(problem.mask.size) if problem.positions is None else problem.positions[:, 0]
    if parameters.kind == "linear":
        return x - x.mean()
    from_apex = x - parameters.apex
    return from_apex**2 / (2 * max(np.abs(from_apex).max(), 1))


def estimated_dips(problem: Problem, kind: str, period: float) -> tuple[float, float]:
    """The least and the greatest dip in the data, with a margin on either side."""
    least, greatest = dip_range(problem.data, problem.mask)[0]
    if kind == "parabolic":
        # A parabola's dip at the far trace is twice its mean dip.
        steepest = 2 * max(-least, greatest)
        least, greatest = -steepest, steepest
    resolution = period / problem.mask.size
    margin = 2 * resolution + 0.1 * (greatest - least)
    return least - margin, greatest + margin


def moveout_table(problem: Problem, parameters: RadonParameters) -> np.ndarray:
    """The delay in samples of each trace (rows) for each moveout (columns)."""
    period = 1 / dominant_frequency(problem.data)
    moveout = unit_moveout(problem, parameters)
    least, greatest = parameters.dip_range or estimated_dips(problem, parameters.kind, period)
    # Even a range of no width gets its two ends and its middle.
    count = int((greatest - least) * np.ptp(moveout) * _MOVEOUTS_PER_PERIOD / period) + 3
    return np.outer(moveout, np.linspace(least, greatest, min(count, _MOST_MOVEOUTS)))


def run(problem: Problem, parameters: RadonParameters) -> np.ndarray:
    delays = moveout_table(problem, parameters)
    # Time is padded by the longest delay, up to the record's length, against wrap-round.
    padding = 1 + min(1.0, np.abs(delays).max() / problem.data.shape[-1])
    slices = to_frequency(problem.data, problem.dt, padding=padding)
    radon = Radon(delays, problem.mask, slices.bins, slices.fft_length, problem.data)
    return fit_in_frame(problem, radon, parameters)


def candidates(problem: Problem, parameters: RadonParameters) -> list[Candidate]:
    """The whole gather, or for straight lines small windows too."""
    if parameters.kind == "parabolic":
        return [WHOLE]
    return [WHOLE, local_window(problem, live_traces=16, periods=16)]


METHOD = Method(
    name="radon",
    summary="Fits the live traces with a few linear or parabolic events (sparse Radon).",
    run=run,
    parameters=RadonParameters,
    off_grid=True,
    candidates=candidates,
)
