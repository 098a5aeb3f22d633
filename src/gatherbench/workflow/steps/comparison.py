"""Draw the methods side by side on the first seed of one case."""

from pathlib import Path

from gatherbench.plotting.comparison import comparison_figure
from gatherbench.plotting.panels import save
from gatherbench.workflow.jobs import ResultsJob


def run(job: ResultsJob) -> None:
    ((case, held),) = job.results().items()
    trial = next(held.trials(case))
    done = [label for label in job.labels if trial.runs[label][1]["status"] == "ok"]
    results = {label: trial.result(label) for label in done}
    save(comparison_figure(trial, results), *map(Path, job.outputs), dpi=300)
