"""Running experiments into a folder, and exporting their inputs."""

from pathlib import Path

from gatherbench.evaluation.tables import Row, read_table
from gatherbench.workflow.bundled import bundled_files, locate_experiment
from gatherbench.workflow.launch import run_snakemake, sole_user
from gatherbench.workflow.names import WORK
from gatherbench.workflow.plan import Plan


def run_experiments(
    names: list[str], out: Path, cores: int | None, profile: Path | None, export: Path | None = None
) -> bool:
    """Say whether every job finished. With ``export``, only write the methods' inputs there."""
    experiments = [n if n in bundled_files() else str(locate_experiment(n)) for n in names]
    samples = [path for path in Plan(experiments, out).outputs if path.endswith("/samples.npz")]
    with sole_user(out):
        # A method that failed is tried again: the cause may have been the machine's.
        for marker in (out / WORK).glob("*/*/*.failed"):
            marker.with_suffix(".npz").unlink(missing_ok=True)
            marker.unlink()
        finished = run_snakemake(
            "experiments.smk",
            out,
            {"experiments": experiments},
            targets=samples if export else (),
            cores=cores,
            profile=profile,
        )
    if finished and export:
        from gatherbench.workflow.exchange import export_inputs

        export_inputs([out / path for path in samples], export)
    return finished


def unfinished_runs(out: Path) -> list[Row]:
    rows = read_table(out / "results" / "scores.csv", ("status",))
    return [row for row in rows if row["status"] in ("failed", "not run")]
