"""Turns studies into jobs, and gives each job the digest of its code."""

from collections import defaultdict
from collections.abc import Collection
from functools import cache
from pathlib import Path

from gatherbench.errors import InputError
from gatherbench.provenance.digests import (
    PACKAGE,
    code_fingerprint,
    file_fingerprint,
    library_versions,
)
from gatherbench.study.bundled import bundled_files, locate_experiment
from gatherbench.study.document import Document
from gatherbench.study.loading import Study
from gatherbench.workflow.job_list import JobList
from gatherbench.workflow.jobs import ClaimsJob, ComparisonJob, Job, ReportJob, TablesJob
from gatherbench.workflow.study_jobs import StudyPlanner


def load_studies(names: list[str]) -> list[Study]:
    """The named experiments, or the bundled ones that run by default, papers first."""
    paths = list(dict.fromkeys(map(locate_experiment, names)))
    if not names:
        paths = [p for p in bundled_files().values() if not Document(p).plain.get("on_request")]
    studies = sorted(map(Study, paths), key=lambda study: study.experiment.paper is None)
    if len({study.name for study in studies}) < len(studies):
        raise InputError("Two of these experiments have one name. Set name: in one of them.")
    return studies


class Planner:
    """The jobs of some studies, and of the report on them all.

    ``opted_in`` holds the labels of the opt-in methods that are to run. With ``all_figures``,
    a large study gets every figure, as a small one does.
    """

    def __init__(
        self, studies: list[Study], opted_in: Collection[str] = (), all_figures: bool = False
    ) -> None:
        self.watched: dict[Path, list[str]] = defaultdict(list)
        """For each study's folder, the names of the files that the jobs were planned from."""
        jobs: list[Job] = []
        summaries = []
        for study in studies:
            job_list = JobList(study)
            summaries.append(StudyPlanner(job_list, opted_in, all_figures).plan())
            jobs += job_list.jobs
            self.watched[job_list.home] += job_list.watched
        tables = TablesJob(
            wildcards={},
            experiments=summaries,
            measurements=[job.measurements for job in jobs if isinstance(job, ClaimsJob)],
        )
        jobs.append(tables)
        scores, claims, measurements, *_ = tables.outputs
        report = ReportJob(
            wildcards={},
            experiments=summaries,
            scores=scores,
            claims=claims,
            measurements=measurements,
            comparison_figures=[job.output for job in jobs if isinstance(job, ComparisonJob)],
            templates=[file_fingerprint(path) for path in sorted(PACKAGE.glob("report/page.*"))],
        )
        self.jobs = {job.output: job for job in needed_for([report.output], [*jobs, report])}
        """The jobs by their first outputs, each after those that it needs."""
        fingerprint = cache(code_fingerprint)
        for job in self.jobs.values():
            job.code = fingerprint(f"workflow.steps.{job.step}", *job.modules)
            extra = ["matplotlib"] if job.uses_matplotlib else []
            job.libraries = library_versions(*extra)


def needed_for(targets: Collection[str], jobs: list[Job]) -> list[Job]:
    """The jobs that make these files, and the earlier jobs that they need.

    The report does not need an environment or a training if the data of all its runs are absent.
    """
    needed = set(targets)
    for job in reversed(jobs):
        if job.output in needed:
            needed.update(job.inputs)
    return [job for job in jobs if job.output in needed]
