"""How the time and the memory of filling a survey grow with its number of shots.

    python benchmarks/survey_growth.py

It runs `gatherbench interpolate` with no option, on one core, on a modelled marine line and on one
ten times as long. A tenth of the traces are dead, and so is one shot in sixteen. The time of
starting the command is measured on a line with no hole, and taken off both. It exits with 1 if the
time grows more than twelvefold, or the memory by more than a tenth.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import gatherbench as gb
from gatherbench.data.headers import Headers
from gatherbench.synthetic.shots import RawShots

SHOTS = 64
CHANNELS = 24
SPACING = 12.0
LARGEST_TIME_RATIO = 12.0
LARGEST_MEMORY_RATIO = 1.1


def write_line(path: Path, shots: int, has_holes: bool) -> Path:
    """The same few shots over and over, so that both lines are equally hard."""
    random, model = np.random.default_rng(0), RawShots(diffractors=2, direct_wave=10)
    sources = np.column_stack([SPACING * np.arange(SHOTS), np.zeros(SHOTS)])
    offsets = np.column_stack([SPACING * np.arange(2, CHANNELS + 2), np.zeros(CHANNELS)])
    record = model.record(sources, sources[:, None] + offsets, random)
    shot, channel = np.indices((shots, CHANNELS)).reshape(2, -1)
    data = record[shot % SHOTS, channel] + random.normal(0, 0.05, (len(shot), model.samples))
    if has_holes:
        data[(random.random(len(shot)) < 0.1) | (shot % 16 == 8)] = 0
    headers = Headers.blank(len(shot))
    headers["shot"], headers["channel"] = shot + 1, channel + 1
    headers["offset"] = offsets[channel, 0]
    headers["sx"], headers["gx"] = SPACING * shot, SPACING * shot + offsets[channel, 0]
    gb.write(path, gb.Gather(data.astype(np.float32), model.dt, data.any(axis=1), headers))
    return path


def measure(line: Path) -> tuple[float, float]:
    """The processor seconds and the peak memory in MB of the command."""
    output = line.with_name("out.sgy")
    command = [sys.executable, "-m", "gatherbench", "interpolate", line, output, "--overwrite"]
    process = subprocess.Popen(
        [*command, "--cores=1"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The command failed on {line.name}.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        measure(write_line(folder / "first.sgy", 10, has_holes=True))  # It compiles the kernels.
        start_up, _ = measure(write_line(folder / "whole.sgy", 4, has_holes=False))
        short = measure(write_line(folder / "short.sgy", SHOTS, has_holes=True))
        long = measure(write_line(folder / "long.sgy", 10 * SHOTS, has_holes=True))
    seconds = short[0] - start_up, long[0] - start_up
    time_ratio, memory_ratio = seconds[1] / seconds[0], long[1] / short[1]
    print(f"| Measure | {SHOTS} shots | {10 * SHOTS} shots | Ratio |\n|---|---|---|---|")
    print(f"| Processor time | {seconds[0]:.0f} s | {seconds[1]:.0f} s | {time_ratio:.1f} |")
    print(f"| Peak memory | {short[1]:.0f} MB | {long[1]:.0f} MB | {memory_ratio:.2f} |")
    return int(time_ratio > LARGEST_TIME_RATIO or memory_ratio > LARGEST_MEMORY_RATIO)


if __name__ == "__main__":
    sys.exit(main())
