"""Running experiments into a folder, and exporting their inputs."""

import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from gatherbench.errors import InputError
from gatherbench.evaluation.tables import Row, read_table
from gatherbench.plugins.user_code import WARNING
from gatherbench.provenance.files import file_stamp
from gatherbench.runtime.locks import locked
from gatherbench.study.bundled import bundled_files, locate_experiment
from gatherbench.workflow.jobs import ANSWER
from gatherbench.workflow.launch import run_snakemake
from gatherbench.workflow.plan import WorkflowPlan
from gatherbench.workflow.preload import fork_server

_LOCK = ".snakemake/gatherbench.lock"


def run_experiments(
    names: list[str],
    out: Path,
    cores: int | None = None,
    profile: Path | None = None,
    export: Path | None = None,
    force: bool = False,
    all_figures: bool = False,
    on_answer: Callable[[], None] | None = None,
    targets: Sequence[str] = (),
) -> bool:
    """Run the jobs that are due, and say whether all of them finished.

    With ``export``, only the methods' inputs are made, and they are written to that folder.
    ``on_answer`` is called once the tables and the answers are written, while figures are drawn.
    With ``targets``, only those files of the run are made, and whatever they need.
    """
    if cores is not None and cores < 1:
        raise InputError("The number of cores must be 1 or more.")
    if out.exists() and not out.is_dir():
        raise InputError(f"The run needs a folder, and {out} is a file.")
    experiments = [n if n in bundled_files() else str(locate_experiment(n)) for n in names]
    if not (out / _LOCK).exists():
        # Planned before the lock is made, so that a mistake in a study leaves no folder behind.
        WorkflowPlan(experiments, out, all_figures)
    with _folder_lock(out), _repeating_warnings(out / "results" / "logs"):
        # Under the lock, since planning rewrites settings that another run's jobs may be using.
        jobs = WorkflowPlan(experiments, out, all_figures).jobs
        samples = [job.output for job in jobs if job.step == "sample"]
        output_folders = {(out / job.output).parent for job in jobs}
        if force and not export:
            _delete(output_folders, "*.kept")
        try:
            with fork_server(out, wanted=profile is None) as environment:
                finished = run_snakemake(
                    "experiments.smk",
                    out,
                    {"experiments": experiments, "all_figures": all_figures},
                    targets=samples if export else targets,
                    cores=cores,
                    profile=profile,
                    environment=environment,
                    force=force,
                    after_each_job=_once_written(out / ANSWER, on_answer) if on_answer else None,
                )
        except KeyboardInterrupt:
            _delete(output_folders, ".partial-*")
            raise
    if finished and export:
        from gatherbench.study.exchange import export_inputs

        export_inputs([out / path for path in samples], export)
    return finished


def unfinished_runs(out: Path) -> list[Row]:
    """The score rows of the runs that failed or lacked their data."""
    rows = read_table(out / "results" / "scores.csv", ("status",))
    return [row for row in rows if row["status"] in ("failed", "not run")]


def _once_written(path: Path, action: Callable[[], None]) -> Callable[[], None]:
    """A function that does an action the first time that it finds a file newly written."""
    before = file_stamp(path)
    is_done = False

    def check() -> None:
        nonlocal is_done
        if not is_done and path.exists() and file_stamp(path) != before:
            is_done = True
            action()

    return check


@contextmanager
def _folder_lock(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder. Snakemake's own lock would outlast a killed run."""
    with locked(folder / _LOCK, wait=False) as may_run:
        if not may_run:
            raise InputError(f"Another run is writing to {folder}. Choose another --out.")
        yield


@contextmanager
def _repeating_warnings(logs: Path) -> Iterator[None]:
    """After the block, print the warnings about users' code that its jobs wrote to their logs."""
    before = {log: file_stamp(log) for log in logs.rglob("*.log")}
    yield
    warnings: set[str] = set()
    for log in logs.rglob("*.log"):
        if file_stamp(log) != before.get(log):
            lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
            warnings.update(line[line.index(WARNING) :] for line in lines if WARNING in line)
    for warning in sorted(warnings):
        print(warning, file=sys.stderr)


def _delete(folders: set[Path], pattern: str) -> None:
    for folder in folders:
        for path in folder.glob(pattern):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
