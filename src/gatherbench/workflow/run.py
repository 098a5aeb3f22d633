"""Running experiments into a folder, saying what a run would do, and exporting their inputs."""

import json
from pathlib import Path

from gatherbench.errors import InputError
from gatherbench.evaluation.tables import Row, read_table
from gatherbench.study.bundled import bundled_files, locate_experiment
from gatherbench.workflow.launch import folder_lock, run_snakemake
from gatherbench.workflow.loaded import changes, failed_file, read_loaded
from gatherbench.workflow.plan import WorkflowPlan, job_file, stored_job
from gatherbench.workflow.preload import preloaded

_CAUSES = {"code": "its code changed", "contents": "its files changed"}
_CAUSES |= {"libraries": "a library changed"}


def run_experiments(
    names: list[str],
    out: Path,
    cores: int | None = None,
    profile: Path | None = None,
    export: Path | None = None,
    force: bool = False,
) -> bool:
    """Say whether every job finished. With ``export``, only write the methods' inputs there."""
    if cores is not None and cores < 1:
        raise InputError("The number of cores must be 1 or more.")
    if out.exists() and not out.is_dir():
        raise InputError(f"The run needs a folder, and {out} is a file.")
    experiments = [n if n in bundled_files() else str(locate_experiment(n)) for n in names]
    outputs = WorkflowPlan(experiments, out).outputs
    samples = [path for path in outputs if path.endswith("/samples.npz")]
    with folder_lock(out), preloaded(out, wanted=profile is None) as environment:
        # A method that failed is tried again: the cause may have been the machine's.
        for output in (out / output for output in outputs):
            if failed_file(output).exists():
                output.unlink(missing_ok=True)
                failed_file(output).unlink()
        for folder in {(out / output).parent for output in outputs} if force and not export else ():
            for kept in folder.glob("*.kept"):
                kept.unlink()
        finished = run_snakemake(
            "experiments.smk",
            out,
            {"experiments": experiments},
            targets=samples if export else (),
            cores=cores,
            profile=profile,
            environment=environment,
            force=force,
        )
    if finished and export:
        from gatherbench.study.exchange import export_inputs

        export_inputs([out / path for path in samples], export)
    return finished


def due_jobs(names: list[str], out: Path, force: bool = False) -> list[tuple[str, str, str]]:
    """The step, the output and the cause of each job that a run would do. Nothing is written."""
    from gatherbench.workflow.planner import Planner, load_studies

    due: dict[str, tuple[str, str, str]] = {}
    for output, job in Planner(load_studies(names)).jobs.items():
        old, new = stored_job(output, out), json.loads(json.dumps(vars(job)))
        inputs = [out / path for path in (job_file(output), *job.inputs)]
        if force or not old or not all((out / path).exists() for path in job.outputs):
            cause = "forced" if force else "not made yet"
        elif failed_file(out / output).exists():
            cause = "it failed"
        elif changed := changes(read_loaded(out / output)):
            cause = f"{Path(next(iter(changed))).name.removeprefix('module:')} changed"
        elif due.keys() & job.inputs:
            cause = "an input will change"
        elif old != new:
            causes = (text for key, text in _CAUSES.items() if old.get(key) != new.get(key))
            cause = next(causes, "its settings changed")
        elif max(path.stat().st_mtime for path in inputs) > (out / output).stat().st_mtime:
            cause = "an input is newer"
        else:
            continue
        due[output] = job.step, output, cause
    return list(due.values())


def unfinished_runs(out: Path) -> list[Row]:
    """The score rows of the runs that failed or lacked their data."""
    rows = read_table(out / "results" / "scores.csv", ("status",))
    return [row for row in rows if row["status"] in ("failed", "not run")]
