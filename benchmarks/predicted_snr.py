"""How well `assess` predicts the errors of `auto` on the cases of the field benchmark.

Usage: python benchmarks/predicted_snr.py RUN, where RUN is the folder of `reproduce field`.
"""

import sys

import numpy as np

import gatherbench as gb

if __name__ == "__main__":
    results, rows = gb.load_results(sys.argv[1]), []
    runs = results.scores.query("experiment == 'field' and method == 'auto' and status == 'ok'")
    for case, seed, snr in runs[["case", "seed", "snr_missing_db"]].itertuples(index=False):
        truth, data, mask, _ = results.arrays(case, "auto", seed, experiment="field")
        if (scored := ~mask & truth.any(axis=-1)).any():
            # `auto` reads its scales from the data. Only its search for hum uses dt.
            found = gb.assess(data, mask, dt=0.004)
            covered = (np.abs(truth - found.filled) <= found.error_bar)[scored].mean()
            rows.append((found.snr_db - snr, 100 * covered))
    errors, covered = np.transpose(rows)
    print(f"Within 2 dB in {np.sum(np.abs(errors) <= 2)} of {len(rows)} cases.")
    print(f"From {errors.min():+.1f} to {errors.max():+.1f} dB.")
    print(
        "Error bars cover {:.0f} % at the median, and {:.0f} to {:.0f} %.".format(
            *np.quantile(covered, [0.5, 0, 1])
        )
    )
