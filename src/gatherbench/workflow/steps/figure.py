"""Draw one of a paper's figures from the first seed of its cases."""

from importlib import import_module
from pathlib import Path
from typing import Any

from gatherbench.evaluation.store import DatasetResults
from gatherbench.plotting.panels import save, stamp


def run(job: dict[str, Any]) -> None:
    datasets = {name: DatasetResults(**files) for name, files in job["datasets"].items()}
    trials = [next(datasets[dataset].trials(case)) for dataset, case in job["cases"]]
    figure = getattr(import_module(f"gatherbench.{job['module']}"), job["function"])(*trials)
    stamp(figure, trials[0].record.source if trials else "Schematic")
    save(figure, *map(Path, job["outputs"]))
