"""Runs one method on a dataset's inputs: its tuning, its set-up, and the timed call."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gatherbench.engine import Problem, make_problem
from gatherbench.engine.holdout import hide_like_survey_holes, validation_split
from gatherbench.engine.method import Abilities
from gatherbench.engine.registry import make_parameters
from gatherbench.errors import InputError, RunFailed
from gatherbench.evaluation.archive import Archive, InputEntry
from gatherbench.evaluation.scoring import as_scored
from gatherbench.plugins.commands import method_from_command
from gatherbench.plugins.lookup import find_method
from gatherbench.provenance.files import Stamps
from gatherbench.study.preparation import (
    ALONG,
    BALANCE,
    own_parameters,
    run_prepared,
    runs_along_lines,
)
from gatherbench.study.tuning import LABELS, Values, describe_point, varied_part
from gatherbench.workflow.isolation import Attempt, attempt, isolated
from gatherbench.workflow.jobs import ReconstructJob
from gatherbench.workflow.timing import compilation_times


@dataclass(frozen=True)
class Run:
    """A method's run on one input. If it succeeded, the outcome's value is its result."""

    outcome: Attempt
    details: dict[str, Any] = field(default_factory=dict)
    """Its ``parameters``, ``notes`` and ``tuning``, as far as it got."""


class _Solution(NamedTuple):
    """The result on all the gathers of an input, and the diagnostics of the first."""

    data: np.ndarray
    diagnostics: dict[str, Any]
    compiling_seconds: float


def tuning_inputs(samples: Archive, entry: InputEntry) -> list[InputEntry]:
    """The inputs that have this one's case and are never scored."""
    inputs = samples.description["inputs"]
    return [other for other in inputs if other["case"] == entry["case"] and other["for_tuning"]]


class MethodRunner:
    """A method with the inputs that it may see."""

    def __init__(self, job: ReconstructJob, samples: Archive) -> None:
        self._job = job
        self._samples = samples
        if job.command:
            abilities = Abilities(**job.abilities or {})
            self._method = method_from_command(job.command, Path(job.home), abilities)
        else:
            self._method = find_method(job.method or "", job.own_process)
        self._tuned: dict[str, list[Attempt]] = {}
        """For each case, the misfit of each point of the grid on the tuning seeds."""
        self._loaded_in_forks: Stamps = {}
        self._entry: InputEntry | None = None
        """The input in hand."""
        self._prepared = Attempt("not run")
        """The making of that input's problems."""
        self._runs: dict[str, Run] = {}
        """That input's runs so far, by their parameters."""

    def loaded(self) -> Stamps:
        """The user's files that the method has read."""
        return self._method.hooks.loaded() | self._loaded_in_forks

    def run(self, entry: InputEntry, points: list[Values], tune: str | None) -> Run:
        """Run the method on one input, with the parameters that tuning picks from these points."""
        if entry is not self._entry or tune is None:
            self._entry = entry
            self._runs = {}
            self._prepared = attempt(partial(self._problems, entry))
        if self._prepared.status != "ok":
            return Run(self._prepared)
        for problem in self._prepared.value:
            if reason := self._skip_reason(problem, points[0]):
                return Run(Attempt("skipped", reason))
        if tune is None:
            run = self._timed_run(entry, points[0])
            return Run(run.outcome, run.details | {"tuning": ""})
        return self._tuned_run(entry, points, tune)

    def _skip_reason(self, problem: Problem, values: Values) -> str | None:
        """Why the method cannot take a problem. Of a survey's lines, only the task is judged."""
        if runs_along_lines(problem, values):
            # One live trace and, if any is missing, one that is not.
            traces = np.array([problem.mask.argmax(), problem.mask.argmin()])
            method = replace(self._method, pattern_skip_reason=lambda mask: None)
            return method.skip_reason(problem.take(traces))
        return self._method.skip_reason(problem)

    def _problems(self, entry: InputEntry) -> list[Problem]:
        """A problem for each gather of an input."""
        samples = self._samples
        seed = entry["seed"]
        data = samples.arrays[entry["data"]]
        mask = samples.arrays[entry["mask"]]
        options: dict[str, Any] = samples.intervals(seed) | samples.layout(seed)
        options |= samples.stations(seed)
        options["positions"] = samples.positions(seed)
        options["keep_live"] = entry["keep_live"]
        options["fill"] = self._job.always_interpolates or entry["keep_live"] or not mask.all()
        if samples.description["separate_gathers"]:
            return [make_problem(*gather, **options) for gather in zip(data, mask, strict=True)]
        return [make_problem(data, mask, **options)]

    def _solve(self, problems: list[Problem], values: Values) -> _Solution:
        with compilation_times() as compiling:
            results = [run_prepared(self._method, problem, values) for problem in problems]
        data = np.stack([result.data for result in results])
        if not self._samples.description["separate_gathers"]:
            data = data[0]
        return _Solution(data, results[0].diagnostics, sum(compiling))

    def _guarded(self, work: Callable[[], Any]) -> Attempt:
        """Do some work so that a crash ends nothing else."""
        hooks = self._method.hooks
        if hooks.own_process:
            return attempt(work)
        outcome = isolated(lambda: (work(), hooks.loaded()))
        if outcome.status == "ok":
            outcome.value, loaded = outcome.value
            self._loaded_in_forks = loaded | self._loaded_in_forks
        return outcome

    def _timed_run(self, entry: InputEntry, point: Values) -> Run:
        """The run with these parameters. It is made once, however many tunings ask for it."""
        if repr(point) in self._runs:
            return self._runs[repr(point)]
        hooks = self._method.hooks
        values = {"seed": entry["seed"]} | point if hooks.seeded else point
        parameters = make_parameters(self._method, own_parameters(values))
        outcome = attempt(partial(hooks.setup, parameters))
        if outcome.status == "ok":
            work = partial(self._solve, self._prepared.value, values)
            outcome = self._guarded(work) if self._needs_guarding(entry) else attempt(work)
        notes = {}
        if outcome.status == "ok":
            outcome.value, notes, compiling_seconds = outcome.value
            outcome.seconds = round(max((outcome.seconds or 0) - compiling_seconds, 0), 4)
        preparation = {name: values[name] for name in (ALONG, BALANCE) if name in values}
        run = Run(outcome, {"parameters": parameters.model_dump() | preparation, "notes": notes})
        self._runs[repr(point)] = run
        return run

    def _needs_guarding(self, entry: InputEntry) -> bool:
        """Every run does, but those of a built-in method on a population's later members.

        A fork costs as much as a small run, and the first member has shown the memory.
        """
        is_built_in = bool(self._job.modules)
        is_later_member = entry["seed"] > 0 and bool(self._samples.prefix(entry["seed"]))
        return not (is_built_in and is_later_member)

    def _tuned_run(self, entry: InputEntry, points: list[Values], tune: str) -> Run:
        """The run at the point of least misfit. Points that fail are left out, and are named."""
        misfits, label = self._misfits(entry, points, tune)
        failures = {n: misfit for n, misfit in enumerate(misfits) if misfit.status == "failed"}
        sound = [number for number, misfit in enumerate(misfits) if misfit.status == "ok"]
        for number in sorted(sound, key=lambda number: misfits[number].value):
            run = self._timed_run(entry, points[number])
            if run.outcome.status == "failed":
                # A point may pass on the tuning's inputs, and fail on the one that is scored.
                failures[number] = run.outcome
                continue
            if failures:
                label += f", leaving out {_describe_failures(failures, points)}"
            return Run(run.outcome, run.details | {"tuning": label})
        if not failures:
            return Run(misfits[-1])  # The method applies at no point.
        if len(points) == 1:
            return Run(failures[0])
        reason = f"no point of the grid gave a result: {_describe_failures(failures, points)}"
        return Run(Attempt("failed", reason))

    def _misfits(
        self, entry: InputEntry, points: list[Values], tune: str
    ) -> tuple[list[Attempt], str]:
        """The misfit of each point, and the label that says how they were measured."""
        if tune == "truth":
            return [self._misfit_of_run(entry, point) for point in points], LABELS[tune]
        others = tuning_inputs(self._samples, entry)
        if tune == "seeds" and others:
            if entry["case"] not in self._tuned:
                misfit = partial(self._misfit_to_truth, others)
                self._tuned[entry["case"]] = self._at_each_point(misfit, points)
            return self._tuned[entry["case"]], LABELS[tune]
        # Where nothing is random, another seed would be the scored input itself.
        misfit = partial(self._misfit_to_hidden, entry)
        return self._at_each_point(misfit, points), LABELS["hidden-traces"]

    def _at_each_point(
        self, misfit: Callable[[Values], float], points: list[Values]
    ) -> list[Attempt]:
        """Measure a misfit at each point, so that a failure at one spoils no other."""
        measures = [partial(_finite, misfit, point) for point in points]
        # One process for them all is quicker. Only a crash makes it worth starting one for each.
        together = self._guarded(lambda: [attempt(measure) for measure in measures])
        if together.status == "ok":
            return together.value
        return [self._guarded(measure) for measure in measures]

    def _misfit_of_run(self, entry: InputEntry, point: Values) -> Attempt:
        """The misfit to this input's own truth of the run at a point, or that run's failure."""
        outcome = self._timed_run(entry, point).outcome
        if outcome.status != "ok":
            return outcome
        return attempt(partial(_finite, partial(self._misfit, entry), outcome.value))

    @cached_property
    def _truths(self) -> Archive:
        assert self._job.truth, "only a job that tunes against a truth is given one"
        return Archive(self._job.truth)

    def _misfit(self, entry: InputEntry, result: np.ndarray) -> float:
        """The squared error of a result on its input's missing traces, or on all if none is."""
        record = self._truths.record(entry["seed"])
        missing = ~self._samples.arrays[entry["mask"]]
        if record.known is not None:
            missing &= record.known
        truth, result = as_scored(record.score, record.truth, result)
        error = result - truth
        if missing.any():
            error = error[missing]
        return float(np.sum(error**2))

    def _misfit_to_truth(self, entries: list[InputEntry], values: Values) -> float:
        """The squared error of these parameters on these inputs."""
        return sum(
            self._misfit(entry, self._solve(self._problems(entry), values).data)
            for entry in entries
        )

    def _misfit_to_hidden(self, entry: InputEntry, values: Values) -> float:
        """The squared error of these parameters on some held-out live traces."""
        method = self._method
        if not method.interpolates:
            raise InputError(
                f"{method.name} cannot predict held-out traces. Use tune: seeds with noise."
            )
        total = 0.0
        for problem in self._problems(entry):
            if problem.stations is not None and not problem.mask.all():
                known = problem
                hidden, scored = hide_like_survey_holes(problem.stations, problem.mask)
            else:
                known, hidden, _ = validation_split(method, problem)
                scored = hidden
            test = known.hide(hidden, problem.keep_live)
            result = run_prepared(method, test, values, wanted=scored).data
            score = self._samples.description.get("score")
            recorded, predicted = as_scored(score, known.data[scored], result[scored])
            total += float(np.sum((predicted - recorded) ** 2))
        return total


def _finite(misfit: Callable[[Any], float], argument: Any) -> float:
    """A misfit, which counts as a failure if it overflows."""
    value = misfit(argument)
    if not np.isfinite(value):
        raise RunFailed("its error is too large to measure")
    return value


def _describe_failures(failures: dict[int, Attempt], points: list[Values]) -> str:
    """The points that failed, given by their numbers, with each reason said once."""
    by_reason: dict[str, list[str]] = {}
    for number, failure in sorted(failures.items()):
        reason = " ".join(failure.reason.split())
        point = describe_point(varied_part(points[number], points))
        by_reason.setdefault(reason, []).append(point)
    return " and ".join(f"{' and '.join(names)} ({reason})" for reason, names in by_reason.items())
