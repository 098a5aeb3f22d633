"""Says which jobs a run would do, and why.

Snakemake's own dry run cannot do this. It needs the jobs' settings written first, and then knows
only that a settings file has changed, and not what in it.
"""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from gatherbench.workflow.jobs import Job
from gatherbench.workflow.plan import opted_in, stored_settings
from gatherbench.workflow.planner import Planner, load_studies, needed_for
from gatherbench.workflow.side_files import reason_to_repeat

_REASONS = {
    "code": "its code changed",
    "contents": "its files changed",
    "libraries": "a library changed",
}
"""By the key that differs in a job's settings."""


class DueJob(NamedTuple):
    """A job that a run would do."""

    step: str
    output: str
    why: str


def due_jobs(
    names: list[str],
    out: Path,
    force: bool = False,
    all_figures: bool = False,
    targets: Collection[str] = (),
) -> list[DueJob]:
    """The jobs that running these experiments in this folder would do. Nothing is written.

    With ``targets``, only the jobs that those files need are considered.
    """
    jobs = list(Planner(load_studies(names), opted_in(), all_figures).jobs.values())
    if targets:
        jobs = needed_for(targets, jobs)
    due = []
    changing: set[str] = set()
    for job in jobs:
        why = "forced" if force else _why_due(job, out, changing)
        if why:
            due.append(DueJob(job.step, job.output, why))
            changing.update(job.outputs)
    return due


def _why_due(job: Job, out: Path, changing: Collection[str]) -> str | None:
    """Why a job would run, given the files that earlier jobs would write. None if it would not."""
    stored = stored_settings(out / job.settings_file)
    if not stored or not all((out / path).exists() for path in job.outputs):
        return "not made yet"
    if reason := reason_to_repeat(out / job.output):
        return reason
    if any(path in changing for path in job.inputs):
        return "an input will change"
    settings = job.settings()
    for key, reason in _REASONS.items():
        if stored.get(key) != settings.get(key):
            return reason
    if stored != settings:
        return "its settings changed"
    newest_input = max((out / path).stat().st_mtime for path in (job.settings_file, *job.inputs))
    if newest_input > (out / job.output).stat().st_mtime:
        return "an input is newer"
    return None
