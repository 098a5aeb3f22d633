"""Makes a survey's pieces as Snakemake jobs."""

from collections.abc import Sequence
from math import ceil
from pathlib import Path

from gatherbench.survey.blocks import BLOCK_SAMPLES
from gatherbench.survey.pieces import Work
from gatherbench.survey.process import RunFailed
from gatherbench.survey.shards import write_shards
from gatherbench.workflow.launch import run_snakemake

# Generous for the default method, so that a job is seldom killed. A profile can overrule them.
_BASE_MEGABYTES, _BYTES_PER_SAMPLE = 1000, 160
_BASE_MINUTES, _SAMPLES_PER_MINUTE = 10, 500_000


def make_pieces_as_jobs(
    work: Work, tasks: Sequence[int], profile: Path, shards: int, threads: int
) -> None:
    if not (shards := min(shards, len(tasks))):
        return
    write_shards(work.folder / "shards.plan", work, tasks, shards)
    for stale in work.folder.glob("shard-*.done"):
        stale.unlink()
    largest, total = _samples(work, tasks)
    config = {
        "shards": shards,
        "threads": threads,
        "mem_mb": _BASE_MEGABYTES + ceil(_BYTES_PER_SAMPLE * largest / 1e6),
        "runtime": _BASE_MINUTES
        + ceil(max(largest, total / shards / threads) / _SAMPLES_PER_MINUTE),
    }
    run_snakemake("survey.smk", work.folder, config, profile=profile)
    if left := work.pending(tasks):
        raise RunFailed(f"{len(left)} of {len(tasks)} parts were not made. {_last_words(work)}")


def _last_words(work: Work) -> str:
    """The end of a failed job's own log, or else of the scheduler's, which may soon be deleted."""
    failed = [
        log for log in work.folder.glob("shard-*.log") if not log.with_suffix(".done").exists()
    ]
    for log in [*failed, *work.folder.glob(".snakemake/slurm_logs/**/*.log")]:
        if text := log.read_text(errors="replace").strip():
            return "\n  ".join([f"{log.name} ends:", *text.splitlines()[-25:]])
    return "No job left a log: see Snakemake's messages above."


def _samples(work: Work, tasks: Sequence[int]) -> tuple[float, float]:
    """About how many samples the largest grid has, and all the grids together."""
    plan = work.plan
    typical = plan.index.typical
    growth = 1.0
    if any(plan.tasks[task].gathers for task in tasks):
        growth = plan.arrange(typical).grid.size / plan.index.sizes[typical]
    sizes = growth * plan.index.sizes
    nodes = [
        size
        for task in (plan.tasks[number] for number in tasks)
        for size in ([task.block.grid.size] if task.block else sizes[task.gathers])
    ]
    return min(max(nodes) * plan.source.samples, BLOCK_SAMPLES), sum(nodes) * plan.source.samples
