"""Makes a survey's pieces as Snakemake jobs."""

from collections.abc import Callable, Sequence
from math import ceil
from pathlib import Path

from gatherbench.survey.blocks import BYTES_PER_SAMPLE
from gatherbench.survey.pieces import Work
from gatherbench.survey.process import RunFailed
from gatherbench.survey.shards import write_shards
from gatherbench.workflow.launch import run_snakemake

# Sized for the default method at its slowest. A profile can overrule them.
_BASE_MEGABYTES = 1000
_BASE_MINUTES, _SAMPLES_PER_MINUTE = 10, 100_000


def make_pieces_as_jobs(
    work: Work,
    tasks: Sequence[int],
    on_piece: Callable[[], None],
    profile: Path,
    shards: int,
    threads: int,
) -> None:
    if not (shards := min(shards, len(tasks))):
        return
    write_shards(work.folder / "shards.plan", work, tasks, shards)
    for stale in work.folder.glob("shard-*.done"):
        stale.unlink()
    largest, total = work.plan.workload(tasks)
    config = {
        "shards": shards,
        "threads": threads,
        "mem_mb": _BASE_MEGABYTES + ceil(BYTES_PER_SAMPLE * largest / 1e6),
        "runtime": _BASE_MINUTES
        + ceil(max(largest, total / shards / threads) / _SAMPLES_PER_MINUTE),
    }
    run_snakemake("survey.smk", work.folder, config, profile=profile)
    if left := work.pending(tasks):
        raise RunFailed(f"{len(left)} of {len(tasks)} parts were not made. {_last_words(work)}")
    on_piece()


def _last_words(work: Work) -> str:
    """The end of a failed job's own log, or else of the scheduler's, which may soon be deleted."""
    failed = [
        log for log in work.folder.glob("shard-*.log") if not log.with_suffix(".done").exists()
    ]
    for log in [*failed, *work.folder.glob(".snakemake/slurm_logs/**/*.log")]:
        if text := log.read_text(errors="replace").strip():
            return "\n  ".join([f"{log.name} ends:", *text.splitlines()[-25:]])
    return "No job left a log: see Snakemake's messages above."
