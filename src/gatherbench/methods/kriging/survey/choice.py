"""Decides whether a problem is kriged as a survey or on its grid."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gatherbench.engine import Problem, Result
from gatherbench.methods.kriging.prestack.passes import PrestackParameters
from gatherbench.methods.kriging.survey.passes import krige_survey


def as_survey_or_on_grid(
    problem: Problem, parameters: PrestackParameters, on_grid: Callable[[Problem], Result]
) -> Result:
    """The missing traces of a survey from its stations, and all else from ``on_grid``.

    Live traces are always denoised on the grid. In the survey's covariance, a trace's noise cannot
    be told from what is special to its source and its receiver.
    """
    if problem.stations is None or not problem.fill or problem.mask.all():
        return on_grid(problem)
    filled = krige_survey(problem, problem.stations, parameters)
    if problem.keep_live:
        return filled
    denoised = on_grid(replace(problem, stations=None, fill=False))
    live = problem.mask[..., None]
    variance = None
    if denoised.variance is not None and filled.variance is not None:
        variance = np.where(live, denoised.variance, filled.variance)
    notes = filled.diagnostics | denoised.diagnostics
    return Result(np.where(live, denoised.data, filled.data), notes, variance)
