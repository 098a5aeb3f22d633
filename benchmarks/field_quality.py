"""`kriging` and `auto` on field records, and how well `assess` predicts their errors.

Usage: python benchmarks/field_quality.py [development] [held-out]
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from field_records import field_record

import gatherbench as gb
from gatherbench.study.bundled import bundled_files
from gatherbench.study.document import Document
from gatherbench.synthetic.sampling import Sampling

# No default was chosen on these cuts and masks, though some share samples with the full study.
HELD_OUT_CUTS = {
    "gom-shallow": ("gom_cdp_nmo.su", np.s_[:64, 300:700]),
    "mobil-deep": ("mobil.npy", np.s_[:, 600:1000]),
    "stratton-flank": ("cub4_sample.npy", np.s_[20:, 200:1000]),
    "viking-shot4": ("viking_small.segy", np.s_[360:480]),
    "cube-line9": ("real3d.bin", np.s_[8]),
}
HELD_OUT_MASKS = {
    "random40": Sampling(random=0.4),
    "decimate2": Sampling(decimate=(2,)),
    "jitter3": Sampling(jitter=(3,)),
    "gap5": Sampling(gap=(5,), gap_start=(38,)),
}
RIVALS = ("linear", "pocs", "plane-wave", "spitz")


@dataclass(frozen=True)
class Case:
    name: str
    truth: np.ndarray
    mask: np.ndarray
    dt: float

    def score(self, filled: np.ndarray) -> float:
        return gb.snr(self.truth[~self.mask], filled[~self.mask])

    def run(self, method: str) -> float:
        """The SNR on the missing traces, or NaN when the method does not apply."""
        try:
            return self.score(gb.reconstruct(self.given, self.mask, method, dt=self.dt))
        except gb.NotApplicable:
            return np.nan

    @property
    def given(self) -> np.ndarray:
        return self.truth * self.mask[..., None]


def development() -> Iterator[Case]:
    """The twelve field cases of the full study, on which the defaults were developed."""
    study = Document(bundled_files()["full"]).validate()
    for pattern, sampling in study.sampling.items():
        name = pattern.partition("-")[0]
        if dataset := study.datasets.get(name):
            data, dt = field_record(dataset.field)
            truth = data[slice(*dataset.traces), slice(*dataset.samples)]
            mask = sampling.mask(truth.shape[:-1], np.random.default_rng(0))
            yield Case(pattern.replace("-", "."), truth, mask, dt)


def held_out() -> Iterator[Case]:
    for cut, (file, part) in HELD_OUT_CUTS.items():
        data, dt = field_record(file)
        for pattern, sampling in HELD_OUT_MASKS.items():
            mask = sampling.mask(data[part].shape[:-1], np.random.default_rng(11))
            yield Case(f"{cut}.{pattern}", data[part], mask, dt)


def report(cases: Iterator[Case]) -> None:
    print("\n| Case | Best rival | `kriging` | `auto` | Margin | Predicted | Covered |")
    print("|---|---|---|---|---|---|---|")
    rows = []
    for case in cases:
        best = np.nanmax([case.run(method) for method in RIVALS])
        assessment = gb.assess(case.given, case.mask, dt=case.dt)
        snr = case.score(assessment.filled)
        within = np.abs(case.truth - assessment.filled) <= assessment.error_bar
        rows.append(
            [
                best,
                case.run("kriging"),
                snr,
                snr - best,
                assessment.snr_db,
                100 * within[~case.mask].mean(),
            ]
        )
        print_row(case.name, rows[-1])
    print_row("Mean", np.mean(rows, axis=0))
    _, _, snr, margin, predicted, covered = np.transpose(rows)
    close = np.sum(np.abs(predicted - snr) <= 2)
    print(
        f"\nLeast margin {margin.min():+.1f} dB. Predicted within 2 dB in {close} of {len(rows)}."
    )
    print(f"Error bars cover {covered.min():.0f}–{covered.max():.0f} %.")


def print_row(name: str, row: list[float]) -> None:
    print(
        "| {} | {:.1f} | {:.1f} | {:.1f} | {:+.1f} | {:.1f} | {:.0f} % |".format(name, *row),
        flush=True,
    )


if __name__ == "__main__":
    parts = sys.argv[1:] or ["development", "held-out"]
    if "development" in parts:
        report(development())
    if "held-out" in parts:
        report(held_out())
