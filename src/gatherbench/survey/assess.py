"""The errors to expect of a file's reconstruction, judged on a few of its gathers."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gatherbench.engine import Problem
from gatherbench.evaluation.uncertainty import Assessment, assess_result
from gatherbench.survey.gridding.binned_gather import BinnedGather
from gatherbench.survey.gridding.problem import gridded_problem
from gatherbench.survey.neighbours import GatherSolver
from gatherbench.survey.pipeline import naming_failures
from gatherbench.survey.plan import SurveyPlan


@dataclass(frozen=True)
class AssessedGather:
    """One gather, with the method's diagnostics on it and the errors to expect."""

    gather: BinnedGather
    problem: Problem
    diagnostics: dict[str, Any]
    assessment: Assessment

    def trace_errors(self) -> tuple[np.ndarray, np.ndarray]:
        """The position of each trace that would be filled, and its expected RMS error."""
        outputs = self.gather.outputs
        filled = outputs.take((outputs.node >= 0) & ~self.problem.mask.ravel()[outputs.node])
        return filled.position, self.assessment.trace_error.ravel()[filled.node]


def assess_sample(plan: SurveyPlan) -> list[AssessedGather]:
    """Fill and assess the gathers that `interpolate` reports on. Empty when nothing is missing."""
    found, request = [], replace(plan.request, keep_live=True)
    for chunk in plan.assessed:
        gather = next((g for g, _ in plan.binned_gathers(chunk) if plan.has_work(g)), None)
        if gather and (gridded := gridded_problem(plan.source, gather, plan.geometry, request)):
            problem = gridded.problem
            with naming_failures(plan, gather):
                result = GatherSolver(replace(plan, request=request)).solve(gather, problem)
                assessment = assess_result(request.method, problem, request.values, result)
            found.append(AssessedGather(gather, problem, result.diagnostics, assessment))
    return found
