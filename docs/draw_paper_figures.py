"""Redraws the figures on the papers' pages, with the workflow that `gatherbench reproduce` runs.

Only the jobs that the figures need are run, which leaves out the claims' random draws. Figures of
field data are never drawn, because the manual may not redistribute those data. `make pictures`
runs this. Name some papers on the command line to redraw only their figures.
"""

import sys
import tempfile
from pathlib import Path

from pictures import store
from write_results import PAPERS, ROOT

from gatherbench.study.dataset_schema import Dataset
from gatherbench.study.document import Document
from gatherbench.workflow.launch import run_snakemake
from gatherbench.workflow.preload import fork_server


def is_modelled(dataset: Dataset) -> bool:
    """Whether a dataset is a model that takes nothing from the field, not even its stations."""
    return dataset.model is not None and dataset.stations is None


def modelled_figures(paper: str) -> list[str]:
    """The names of a paper's figures that show nothing but modelled data, in order."""
    experiment = Document(ROOT / "experiments" / paper / "experiment.yaml").validate()
    names = []
    for name, figure in experiment.figures.items():
        # A case's name starts with the name of its dataset.
        datasets = [experiment.datasets[case.split(".")[0]] for case in figure.cases]
        if all(map(is_modelled, datasets)):
            names.append(name)
    return names


def draw(papers: tuple[str, ...], folder: Path) -> list[str]:
    """Draw the papers' modelled figures in a folder, and list their paths from that folder."""
    targets = [
        f"figures/{paper}/{name}.png" for paper in papers for name in modelled_figures(paper)
    ]
    with fork_server(folder, wanted=True) as environment:
        finished = run_snakemake(
            "experiments.smk",
            folder,
            {"experiments": papers},
            targets=targets,
            environment=environment,
        )
    if not finished:
        sys.exit("A job failed, as the messages above explain. No figure was replaced.")
    return targets


if __name__ == "__main__":
    chosen = tuple(sys.argv[1:]) or PAPERS
    if unknown := [name for name in chosen if name not in PAPERS]:
        sys.exit(f"There is no paper {unknown[0]!r}. The papers are {', '.join(PAPERS)}.")
    with tempfile.TemporaryDirectory() as temporary:
        for path in draw(chosen, Path(temporary)):
            store(Path(temporary, path), ROOT / "docs/papers" / path)
