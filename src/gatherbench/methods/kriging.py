"""Local kriging with a dip spectrum learned across frequencies."""

import numpy as np
from pydantic import PositiveFloat

from gatherbench.methods.core.kriging.ensemble import blend, designs
from gatherbench.methods.core.kriging.survey import survey
from gatherbench.methods.core.kriging.sweep import Sweep
from gatherbench.methods.core.spec import Method, Parameters, Problem


class KrigingParameters(Parameters):
    max_dip: PositiveFloat | None = None
    """The steepest dip in samples per trace. It is read from the data unless set."""


def run(problem: Problem, parameters: KrigingParameters) -> np.ndarray:
    scales = survey(problem, parameters.max_dip)
    wanted = ~(problem.mask & problem.keep_live)
    sweeps = designs(problem, scales, parameters, ("short", "medium", "wide"))
    estimates = [Sweep(problem, scales, design).run(wanted) for design in sweeps.values()]
    return blend(estimates, scales.period)[0].values


METHOD = Method(
    name="kriging",
    summary="Local kriging along learned dips and curvature, with the noise read from the data.",
    run=run,
    parameters=KrigingParameters,
    max_space_axes=2,
    off_grid=True,
    cuts_own_windows=True,
)
