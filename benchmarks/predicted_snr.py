"""How well `assess` predicts the errors of `auto` on the track Lines and volumes.

Usage: python benchmarks/predicted_snr.py RUN, where RUN is the folder of `reproduce field`.
"""

import sys

import numpy as np

import gatherbench as gb


def main(folder: str) -> None:
    results = gb.load_results(folder)
    runs = results.scores.query("experiment == 'field' and method == 'auto' and status == 'ok'")
    errors = []
    percent_covered = []
    for case, seed, snr in runs[["case", "seed", "snr_missing_db"]].itertuples(index=False):
        truth, data, mask, _ = results.arrays(case, "auto", seed, experiment="field")
        scored = ~mask & truth.any(axis=-1)
        if not scored.any():
            continue
        # `auto` reads its scales from the data. Only its search for hum uses dt.
        found = gb.assess(data, mask, dt=0.004)
        is_covered = np.abs(truth - found.filled) <= found.error_bar
        errors.append(found.snr_db - snr)
        percent_covered.append(100 * is_covered[scored].mean())
    print(f"Within 2 dB in {np.sum(np.abs(errors) <= 2)} of {len(errors)} cases.")
    print(f"From {np.min(errors):+.1f} to {np.max(errors):+.1f} dB.")
    least, median, most = np.quantile(percent_covered, [0, 0.5, 1])
    print(f"Error bars cover {median:.0f} % at the median, and {least:.0f} to {most:.0f} %.")


if __name__ == "__main__":
    main(sys.argv[1])
