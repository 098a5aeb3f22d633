"""How long people wait for the commands, and what each of the workflow's three shortcuts saves.

Usage: python benchmarks/workflow_time.py [--savings | --field [--cores N]]

With --savings, only the second table is made, which is much quicker. No field data are used.
With --field, it times only a study that extends the track `field`, and so needs its data.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

import gatherbench as gb

GATHERBENCH = [sys.executable, "-m", "gatherbench"]
# Clean data are solved in double precision, so this calls every kernel in both precisions.
EVERY_KERNEL = """
import numpy as np, gatherbench as gb
clean = np.sinc((np.arange(64) - 20 - 0.4 * np.arange(60)[:, None]) / 4)
noisy = (clean + np.random.default_rng(0).normal(0, 0.1, clean.shape)).astype("f4")
for data in (clean, noisy):
    for method in ("auto", "pocs", "mwni", "iddd", "alft", "fourier-regularization"):
        gb.reconstruct(data, np.arange(60) % 3 > 0, method, dt=0.004)
"""
STUDY = """
datasets:
  shot:
    model:
      traces: 96
      samples: 256
      dt: 4 ms
      dx: 15 m
      events:
        - {kind: hyperbolic, time: 0.2, velocity: 2000}
        - {kind: hyperbolic, time: 0.5, velocity: 2400, amplitude: -0.8}
sampling:
  random30: {random: 30%}
  random60: {random: 60%}
methods: [auto, pocs]
"""
SEEDS = 10
FREE_METHOD = """
import numpy as np


def mine(data, mask):
    return (np.roll(data, 1, axis=-2) + np.roll(data, -1, axis=-2)) / 2
"""


def run(arguments: list[str], **variables: str) -> None:
    """Run a command as a user would, with no field data and no limit on its threads."""
    unset = ("GATHERBENCH_DATA", "OMP_NUM_THREADS")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    subprocess.run(arguments, check=True, capture_output=True, env=environment | variables)


def wall_seconds(arguments: list[str], repeats: int = 1, **variables: str) -> float:
    """The shortest wall time of some runs of a command."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        run(arguments, **variables)
        times.append(time.perf_counter() - start)
    return min(times)


def processor_seconds(arguments: list[str]) -> float:
    """The processor time of a command and of all that it starts."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(arguments, OMP_NUM_THREADS="1")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def print_waiting_times(folder: Path) -> None:
    """Print the wall time of the commands that people wait for, on two cores."""
    shot = str(folder / "shot.sgy")
    gb.write(shot, gb.Gather(np.eye(48, 500), 0.004))
    kernels = [sys.executable, "-c", EVERY_KERNEL]
    cold = wall_seconds(kernels, NUMBA_CACHE_DIR=str(folder / "cache"))
    warm = wall_seconds(kernels, NUMBA_CACHE_DIR=str(folder / "cache"))
    reproduce = [*GATHERBENCH, "reproduce", "--cores", "2", "--out", str(folder)]
    rows = {
        "`gatherbench --help`": wall_seconds([*GATHERBENCH, "--help"], repeats=5),
        "`gatherbench info` on a shot": wall_seconds([*GATHERBENCH, "info", shot], repeats=5),
        "Compiling every kernel, once": cold - warm,
        "`make reproduce`": wall_seconds(reproduce),
        "`make reproduce` with nothing to do": wall_seconds(reproduce, repeats=3),
    }
    print("| Command | Time |\n|---|---|")
    for name, seconds in rows.items():
        print(f"| {name} | {seconds:.3g} s |")
    print()


def print_savings(folder: Path) -> None:
    """Print the processor time of a small study's runs, with each shortcut and without it."""
    study = folder / "study.yaml"

    def compare(out: str, *flags: str) -> float:
        where = ["--out", str(folder / out), "--cores", "1"]
        return processor_seconds([*GATHERBENCH, "compare", str(study), *where, *flags])

    def print_row(shortcut: str, use: str, with_it: float, without: float) -> None:
        saved = 1 - with_it / without
        print(f"| {shortcut} | {use} | {with_it:.1f} s | {without:.1f} s | {100 * saved:.0f} % |")

    study.write_text(f"seeds: 1{STUDY}")
    compare("kernels compiled")
    print("| Shortcut | Run | With it | Without it | Saved |\n|---|---|---|---|---|")

    # Under a profile, even an empty one, each job starts a Python of its own.
    (folder / "config.yaml").write_text("{}")
    study.write_text(f"seeds: {SEEDS}{STUDY}")
    with_it = compare("with")
    without = compare("without", "--profile", str(folder))
    print_row("The fork server", "The first", with_it, without)

    with_it = compare("with")
    (folder / "with/results/jobs/plan.json").unlink()
    without = compare("with")
    print_row("The stored plan", "With nothing to do", with_it, without)

    study.write_text(f"seeds: {SEEDS + 1}{STUDY}")
    with_it = compare("with")
    for kept in folder.glob("without/**/*.kept"):
        kept.unlink()
    without = compare("without")
    print_row("The `.kept` links", "With one more seed", with_it, without)


def processor_seconds_so_far(process: psutil.Process) -> float:
    """The processor time of a running process and of all that it has started."""
    total = 0.0
    for member in [process, *process.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            times = member.cpu_times()
            total += times.user + times.system + times.children_user + times.children_system
    return total


def print_field_times(folder: Path, cores: int) -> None:
    """Print when `extends: field` gives its answer and when it ends, for a method that is free."""
    (folder / "mine.py").write_text(FREE_METHOD)
    (folder / "mine.yaml").write_text("{extends: field, methods: [mine.py]}")
    command = [*GATHERBENCH, "compare", "mine.yaml", "--cores", str(cores)]
    times = {}
    start = time.perf_counter()
    with psutil.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        for line in process.stdout:
            if line.startswith("mine ranks") and not times:
                waited = time.perf_counter() - start
                times["The answer is printed"] = waited, processor_seconds_so_far(process)
            if line.startswith("Not run"):
                sys.exit(line)
    if process.returncode or not times:
        sys.exit("The study failed, or gave no answer. Are the field data fetched?")
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    times["The command ends"] = time.perf_counter() - start, used.ru_utime + used.ru_stime
    print("| `extends: field` | Wall time | Processor time |\n|---|---|---|")
    for event, (wall, processor) in times.items():
        print(f"| {event} | {wall:.0f} s | {processor:.0f} s |")
    megabytes = (folder / "results/report.html").stat().st_size / 1e6
    print(f"\nThe report is {megabytes:.1f} MB.")


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--savings", action="store_true")
    parser.add_argument("--field", action="store_true")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    if options.field:
        with tempfile.TemporaryDirectory() as name:
            print_field_times(Path(name), options.cores)
        return
    if not options.savings:
        with tempfile.TemporaryDirectory() as name:
            print_waiting_times(Path(name))
    with tempfile.TemporaryDirectory() as name:
        print_savings(Path(name))


if __name__ == "__main__":
    main()
