"""Times one saved case in a process of its own, and prints the result as JSON.

Usage: python benchmarks/timed_case.py CASE.npz METHOD [REPEATS]

It imports whichever gatherbench is on the path, or for the method ``pyseistr`` only that peer.
"""

import inspect
import json
import runpy
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

PEER = Path(__file__).resolve().parents[1] / "experiments/field/peers/run_pyseistr.py"


def filler(method: str, options: dict) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    if method == "pyseistr":
        return runpy.run_path(str(PEER))["pyseistr"]
    import gatherbench as gb

    known = inspect.signature(gb.reconstruct).parameters
    return partial(
        gb.reconstruct, method=method, **{k: v for k, v in options.items() if k in known}
    )


def megabytes(name: str) -> float:
    """A size from Linux's account of this process. ``getrusage`` would count its parent's peak."""
    return int(Path("/proc/self/status").read_text().split(f"{name}:")[1].split()[0]) / 1000


def main(path: str, method: str, repeats: str = "1") -> None:
    case = np.load(path)
    data, mask, options = case["data"], case["mask"], json.loads(str(case["options"]))
    fill, corner = filler(method, options), tuple(slice(24 // mask.ndim) for _ in mask.shape)
    # Loads the modules and the kernels.
    fill(data[corner][..., :128].copy(), mask[corner].copy())
    before, times = megabytes("VmRSS"), []
    for _ in range(int(repeats)):
        start = time.process_time(), time.perf_counter()
        filled = fill(data, mask)
        times.append((time.process_time() - start[0], time.perf_counter() - start[1]))
    grown = megabytes("VmHWM") - before
    truth = case["truth"][~mask].astype(float)
    snr = 10 * np.log10(np.sum(truth**2) / np.sum((truth - filled[~mask]) ** 2))
    seconds, wall = np.min(times, axis=0).tolist()
    print(json.dumps({"seconds": seconds, "wall": wall, "snr": snr, "megabytes": grown}))


if __name__ == "__main__":
    main(*sys.argv[1:])
