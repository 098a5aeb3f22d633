"""Finds the files of the figures that ``--figure`` names, so that a run can make only those."""

import re

from gatherbench.errors import InputError, suggest
from gatherbench.study.loading import Study
from gatherbench.workflow.jobs import FigureJob
from gatherbench.workflow.planner import Planner, load_studies

ALL = "all"
"""The name that stands for every figure whose data are at hand."""


def figure_targets(names: list[str], figures: list[str]) -> list[str]:
    """The PNG files of these figures, in each of the named experiments that has them.

    The paths are relative to the run's folder. Nothing is written.
    """
    studies = load_studies(names)
    defined = {figure for study in studies for figure in study.experiment.figures}
    if not defined:
        raise InputError("--figure chooses among a paper's figures, and this study has none.")
    named = [figure for figure in figures if figure != ALL]
    for figure in named:
        if figure not in defined:
            raise InputError(f"There is no figure {figure!r}. {_advice(figure, defined)}")
    drawable = _figure_jobs(studies)
    for figure in named:
        if not any(job.wildcards["figure"] == figure for job in drawable):
            raise InputError(f"{figure} needs field data. `gatherbench data --fetch` gets them.")
    if not drawable:
        raise InputError("These figures need field data. `gatherbench data --fetch` gets them.")
    return [job.output for job in drawable if ALL in figures or job.wildcards["figure"] in figures]


def _advice(figure: str, defined: set[str]) -> str:
    """A sentence that offers the figure that was probably meant, or else all the figures."""
    numbered = re.fullmatch(r"(?:fig|figure)?\W*(\d+)", figure.lower())
    if not numbered:
        return suggest(figure, {ALL, *defined})
    # The nearest spelling is no guide to a number: it would offer fig02 for fig12.
    name = f"fig{int(numbered[1]):02d}"
    if name in defined:
        return f"Did you mean {name!r}?"
    return f"Choose from: {', '.join([ALL, *sorted(defined)])}."


def _figure_jobs(studies: list[Study]) -> list[FigureJob]:
    """A job for each figure of these studies whose data are at hand."""
    return [job for job in Planner(studies).jobs.values() if isinstance(job, FigureJob)]
