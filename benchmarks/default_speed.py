"""`auto` beside the first release and pyseistr, on two cores, and at ten times the size.

Usage: python benchmarks/default_speed.py PYTHON_WITH_PYSEISTR
"""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import gatherbench as gb
from gatherbench.data.field import field_file, locate
from gatherbench.synthetic.land import LandSurvey
from gatherbench.synthetic.noise import random_noise

RELEASE = "9a3d2c9"
HERE = Path(__file__).resolve().parent


def field_record(name: str) -> np.ndarray:
    entry = field_file(name)
    if (path := locate(entry)) is None:
        sys.exit(f"Run `gatherbench data --fetch {name}`, or set GATHERBENCH_DATA.")
    return gb.read(path, **entry.reading).data


def saved(path: Path, truth: np.ndarray, mask: np.ndarray | None = None, **options: object) -> Path:
    """A case. With no mask, half the traces are missing at random."""
    random, data = np.random.default_rng(0), options.pop("data", truth)
    mask = random.random(truth.shape[:-1]) < 0.5 if mask is None else mask
    settings = json.dumps({"dt": 0.004} | options)
    np.savez(path, truth=truth, data=data * mask[..., None], mask=mask, options=settings)
    return path


def land(path: Path, bins: tuple[int, ...], samples: int) -> Path:
    """A survey with about a twentieth of its bins filled, and noise at 10 dB."""
    layout = {"coordinates": "midpoint-offset", "bins": bins, "spacing": (25, 25, 160, 160)}
    lines = {"source_lines": 400, "receiver_lines": 300, "obstacles": 0, "start_time": 0.4}
    survey = LandSurvey(kind="land-survey", geology="planes", samples=samples, **layout, **lines)
    record = survey.build(random := np.random.default_rng(0))
    data = record.truth + record.coherent_noise + random_noise(record.truth, 10, random)
    grid = {"dx": record.dx, "axes": record.axes, "origin": record.origin}
    return saved(path, record.truth, record.live, data=data.astype(np.float32), **grid)


def timed(
    case: Path,
    method: str = "auto",
    repeats: int = 1,
    python: str = sys.executable,
    **settings: str,
) -> SimpleNamespace:
    environment = os.environ | {"OMP_NUM_THREADS": "1"} | settings
    command = [python, HERE / "timed_case.py", case, method, str(repeats)]
    output = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout
    return SimpleNamespace(**json.loads(output.splitlines()[-1]))


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def beside(label: str, other: SimpleNamespace, ours: SimpleNamespace, scored: bool = True) -> None:
    cells = (f"{r.seconds:.2f} s" + f", {r.snr:.1f} dB" * scored for r in (other, ours))
    row(label, *cells, f"{other.seconds / ours.seconds:.1f}×")


def main(folder: Path, peer: str) -> None:
    archive = subprocess.check_output(["git", "archive", RELEASE, "src"], cwd=HERE.parent)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    release = {"PYTHONPATH": str(folder / "src")}
    gather, cube = field_record("gom_cdp_nmo.su"), field_record("real3d.bin")[:, 20:84, :256]
    record, finer = gather[:, 700:1400], np.repeat(gather, 2, axis=0)[:-1]
    line, volume = saved(folder / "line.npz", record), saved(folder / "volume.npz", cube)
    survey = land(folder / "survey.npz", (16, 16, 10, 10), 128)
    doubled = saved(folder / "doubled.npz", finer, np.arange(len(finer)) % 2 == 0)

    heading("Against", "Theirs", "Ours", "Faster by")
    ours = timed(line, repeats=5)
    beside(f"`{RELEASE}`, 92 × 700", timed(line, repeats=3, **release), ours)
    beside("pyseistr, 92 × 700", timed(line, "pyseistr", 5, peer), ours)
    beside(
        f"`{RELEASE}`, 10 × 64 × 256", timed(volume, repeats=2, **release), timed(volume, repeats=3)
    )
    beside(
        f"`{RELEASE}`, a land survey of 16² × 10² × 128", timed(survey, **release), timed(survey)
    )
    runs = timed(doubled, "iddd", 2, **release), timed(doubled, "iddd", 2)
    beside(f"`{RELEASE}`, `iddd` doubling 92 × 1751", *runs, scored=False)

    heading("Ten times the size", "Time", "Added memory")
    wide = saved(folder / "wide.npz", np.concatenate([record, record[::-1]] * 5))
    small = saved(folder / "small.npz", cube[:, :32])
    large = saved(folder / "large.npz", np.concatenate([cube[:, :32], cube[:, 31::-1]] * 5, axis=1))
    small_survey = land(folder / "few.npz", (16, 16, 6, 6), 32)
    pairs = {
        "920 × 700": (line, wide),
        "92 × 7000": (line, saved(folder / "long.npz", np.tile(record, 10))),
        "10 × 320 × 256": (small, large),
        "52 × 50 × 6² × 32": (small_survey, land(folder / "many.npz", (52, 50, 6, 6), 32)),
    }
    for label, (first, second) in pairs.items():
        base, more = timed(first, repeats=3), timed(second)
        row(
            label,
            f"{more.seconds / base.seconds:.1f}×",
            f"{base.megabytes:.0f} to {more.megabytes:.0f} MB",
        )

    heading("Two cores over one", "One gather", "Two processes, a gather each")
    for label, case in {
        "920 × 700": wide,
        "10 × 320 × 256": large,
        "16² × 10² × 128": survey,
    }.items():
        repeats = 4 if case is wide else 2
        alone, shared = (timed(case, repeats=repeats, OMP_NUM_THREADS=n).wall for n in "12")
        with ThreadPoolExecutor(2) as pool:
            together = np.mean([run.wall for run in pool.map(timed, [case] * 2)])
        row(label, f"{alone / shared:.2f}×", f"{2 * alone / together:.2f}×")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), sys.argv[1])
