"""Plans the jobs of one entry under ``methods``: its environment, its training and its runs."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from gatherbench.engine.outside.environments import requirement_files
from gatherbench.engine.registry import builtin_modules, method_references
from gatherbench.fingerprint import digest
from gatherbench.report.contents import MethodSummary
from gatherbench.study.datasets import public_files
from gatherbench.study.entries import StudyMethod
from gatherbench.study.loading import REFERENCE_METHOD, Study
from gatherbench.study.names import WORK, safe_name
from gatherbench.workflow.jobs import EnvironmentJob, ReconstructJob, TrainJob

if TYPE_CHECKING:
    from gatherbench.workflow.planner import StudyPlanner


class MethodPlanner:
    """Adds an entry's jobs to those of its study."""

    def __init__(self, planner: "StudyPlanner", listed: StudyMethod) -> None:
        self.listed, self.entry = listed, listed.entry
        self.study: Study = planner.study
        self.add: Callable[..., str] = planner.add
        self.contents = planner.fingerprints(listed.files)
        self.needs: list[str] = []
        self.identity: list[Any] = [self.entry.command] if self.entry.command else []
        """What defines its scores besides its name, its parameters and its tuning."""
        if listed.method and (requirements := listed.method.hooks.requirements):
            contents = planner.fingerprints(list(map(str, requirement_files(requirements))))
            output = f"{WORK}/_environments/{digest([str(requirements)])}.json"
            job = EnvironmentJob(
                outputs=[output], inputs=[], requirements=str(requirements), contents=contents
            )
            self.needs.append(self.add("environment", job))
        if self.entry.train:
            self._plan_training(planner)

    def _plan_training(self, planner: "StudyPlanner") -> None:
        """The weights' folder is named for all that decides them but the code, so not the label."""
        listed, training, datasets = self.listed, self.entry.train, self.study.experiment.datasets
        assert training and listed.method and listed.reference
        values = [listed.training_values, training.seed]
        self.identity.append([[planner.sources[name] for name in training.datasets], *values])
        name = f"{listed.method.name}-{digest([self.entry.method, training.datasets, values])[:8]}"
        present = [name for name in training.datasets if name in planner.models]
        absent = [name for name in training.datasets if name not in present]
        job = TrainJob(
            outputs=[f"results/weights/{safe_name(self.study.name)}/{safe_name(name)}/.trained"],
            inputs=[*(planner.models[name] for name in present), *self.needs],
            method=listed.reference,
            contents=self.contents,
            parameters=listed.training_values,
            seed=training.seed,
            models=[(planner.models[name], datasets[name].population) for name in present],
            absent=[file for name in absent for file in public_files(datasets[name])],
            needs=self.needs.copy(),
        )
        self.needs.append(self.add("train", job))

    def plan_runs(self, model: str, samples: str, cases: dict[str, int]) -> str:
        """Add its job on one dataset, and return the archive of its results."""
        listed, entry, module = (
            self.listed,
            self.entry,
            builtin_modules().get(self.listed.reference or ""),
        )
        # Only a job that tunes against a truth is given one.
        sees_truth = listed.method and entry.tune in ("seeds", "truth")
        job = ReconstructJob(
            outputs=[f"{samples.rpartition('/')[0]}/by-{safe_name(listed.label)}.npz"],
            inputs=[samples, *([model] if sees_truth else []), *self.needs],
            modules=[module] if module else [],
            method=listed.reference,
            folder=listed.files[0] if entry.results else None,
            contents=self.contents,
            variants=list(listed.variants.items()),
            tune=entry.tune,
            always=listed.label == REFERENCE_METHOD,
            cases=cases,
            command=entry.command,
            abilities=entry.abilities.model_dump() if entry.abilities else None,
            home=str(self.study.path.parent) if entry.command else "",
            # A fork for each run would repeat the set-up, or inherit a GPU that it cannot use.
            own_process=bool(listed.method and listed.method.hooks.has_setup),
            needs=self.needs,
            trained_on=entry.train.datasets if entry.train else (),
        )
        return self.add("reconstruct", job)

    def summary(self) -> MethodSummary:
        """What the report says about it."""
        listed, entry, training = self.listed, self.entry, ""
        if entry.train:
            values = listed.training_values | {"seed": entry.train.seed}
            training = f"Trained on {', '.join(entry.train.datasets)}, with "
            training += ", ".join(f"{name}={value}" for name, value in values.items())
            training += f". Weights: {self.needs[-1].rpartition('/')[0]}"
        references = method_references(listed.reference) if listed.reference else []
        return {
            "labels": list(listed.variants),
            "method": entry.method or entry.command or entry.results or "",
            "summary": listed.method.summary if listed.method and listed.reference else "",
            "training": training,
            "references": references + [entry.citation] * bool(entry.citation),
        }
