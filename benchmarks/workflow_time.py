"""Wall time of the commands that people wait for, on two cores and with no field data."""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np

import gatherbench as gb

# Clean data are solved in double precision, so this calls every kernel in both precisions.
EVERY_KERNEL = """
import numpy as np, gatherbench as gb
clean = np.sinc((np.arange(64) - 20 - 0.4 * np.arange(60)[:, None]) / 4)
noisy = (clean + np.random.default_rng(0).normal(0, 0.1, clean.shape)).astype("f4")
for data in (clean, noisy):
    for method in ("auto", "pocs", "mwni", "iddd", "alft", "fourier-regularization"):
        gb.reconstruct(data, np.arange(60) % 3 > 0, method, dt=0.004)
"""


def seconds(arguments: list[str], repeats: int = 1, **settings: str) -> float:
    environment = {key: value for key, value in os.environ.items() if key != "GATHERBENCH_DATA"}
    environment.pop("OMP_NUM_THREADS", None)
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run(arguments, check=True, capture_output=True, env=environment | settings)
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    command = [sys.executable, "-m", "gatherbench"]
    with tempfile.TemporaryDirectory() as folder:
        gb.write(shot := f"{folder}/shot.sgy", gb.Gather(np.eye(48, 500), 0.004))
        kernels = [sys.executable, "-c", EVERY_KERNEL]
        cold, warm = (seconds(kernels, NUMBA_CACHE_DIR=f"{folder}/cache") for _ in range(2))
        reproduce = [*command, "reproduce", "--cores", "2", "--out", folder]
        rows = {
            "`gatherbench --help`": seconds([*command, "--help"], repeats=5),
            "`gatherbench info` on a shot": seconds([*command, "info", shot], repeats=5),
            "Compiling every kernel, once": cold - warm,
            "`make reproduce`": seconds(reproduce),
            "`make reproduce` with nothing to do": seconds(reproduce, repeats=3),
        }
    print("| Command | Time |\n|---|---|")
    for name, value in rows.items():
        print(f"| {name} | {value:.3g} s |")
