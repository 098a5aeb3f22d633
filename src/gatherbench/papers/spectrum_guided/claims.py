"""The paper's claims, and our additions to its method."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from gatherbench.evaluation.claims import Addition, Claim, Condition
from gatherbench.evaluation.evidence import Lead, Metric, Score, ranking_snr
from gatherbench.evaluation.metrics import snr
from gatherbench.evaluation.store import Trial
from gatherbench.papers.controls import spline

GAP, WIDE_GAP = "lines.gap13", "lines.gap21"
GAPS = {
    "order 3": (GAP, "msar-printed"),
    "order 7": (GAP, "msar-printed-7"),
    "order 3, prewhitened by 1 %": (GAP, "msar-whitened"),
    "order 3, 15 dB input": (f"{GAP}.15dB", "msar-printed"),
    "order 3, gap of 21": (WIDE_GAP, "msar-printed"),
}
NARROW = "order 3, support of 0.3 bins"
STOPPED = "MSAR stopped short, at 20 iterations"


def wide_holes(mask: np.ndarray) -> np.ndarray:
    """True on the missing traces of a gap or an edge."""
    return ndimage.binary_opening(~mask, np.ones(3))


def on_decimated(trial: Trial, result: np.ndarray) -> float:
    """The SNR on the traces that decimation alone removed."""
    traces = ~trial.mask & ~wide_holes(trial.mask)
    return snr(trial.truth[traces], result[traces])


def in_holes(trial: Trial, result: np.ndarray) -> float:
    """The SNR on the traces of the gap or the edges."""
    traces = wide_holes(trial.mask)
    return snr(trial.truth[traces], result[traces])


def worse_in_gap(trial: Trial, result: np.ndarray) -> float:
    """The SNR outside the gap less that inside. With no gap, the middle fifth stands for it.

    Only odd traces count. The even ones lie on the live lattice, where aliases do not ring.
    """
    number, gap = np.arange(trial.mask.size), wide_holes(trial.mask)
    gap = gap if gap.any() else np.abs(number / number[-1] - 0.5) <= 0.1
    outside, inside = ((number % 2 == 1) & part for part in (~gap, gap))
    return snr(trial.truth[outside], result[outside]) - snr(trial.truth[inside], result[inside])


def against_msar(
    case: str, metric: Metric, *more: tuple[str, str, str, str]
) -> Iterator[Condition]:
    """The guided method's lead over MSAR, as each thing that the paper leaves open is varied.

    ``more`` holds further conditions, each with its case and the two methods' labels.
    """
    for name, own_case, guided, msar in (
        ("order 3", case, "printed", "msar-printed"),
        ("order 7", case, "printed-7", "msar-printed-7"),
        ("order 3, support of 2.5 bins", case, "printed-wide", "msar-printed"),
        ("order 3, prewhitened by 1 %", case, "whitened", "msar-whitened"),
        ("order 3, 15 dB input", f"{case}.15dB", "printed", "msar-printed"),
        *more,
        (NARROW, case, "printed-narrow", "msar-printed"),
    ):
        variant = own_case, "variant", "msar-variant"
        control = {"a cubic spline": (own_case, spline, msar)}
        printed, is_limit = (own_case, guided, msar), name in (NARROW, STOPPED)
        yield Condition(name, Lead(metric), printed, variant, control, is_limit)


def less_damped(case: str) -> tuple[str, str, str, str]:
    """The condition that takes our damping nearer to equation 6, which has none."""
    return "order 3, a tenth of the damping", case, "printed-undamped", "msar-printed"


CLAIMS = (
    Claim(
        name="mwni-fails-on-decimation",
        statement="MWNI cannot fill regularly missing traces.",
        source="Examples, Figure 1b: “can not fill the regularly missing traces”.",
        test="SNR on the decimated traces, with no limit on the dips, in dB",
        at_most=3,
        conditions=[
            Condition(
                "no noise", Score(GAP, on_decimated), "mwni", "mwni", {"MSAR": "msar-printed"}
            )
        ],
    ),
    Claim(
        name="msar-fills-decimation",
        statement="MSAR fills the decimated traces outside the gap.",
        source="Examples, Figure 1c: “successfully fills the decimated data”.",
        test="SNR on the decimated traces, in dB",
        at_least=10,
        conditions=[
            Condition(
                name, Score(case, on_decimated), label, "msar-variant", {"a cubic spline": spline}
            )
            for name, (case, label) in GAPS.items()
        ],
    ),
    Claim(
        name="msar-struggles-in-gap",
        statement="MSAR struggles in the gap.",
        source="Examples, Figure 1c: “struggles to recover the data at the gap”.",
        test="SNR outside a gap of 13 in 61 traces above that inside it, on odd traces, in dB",
        at_least=3,
        conditions=[
            Condition(
                name,
                lambda evidence, run: evidence.scores(run[0], run[1], worse_in_gap),
                (case, label),
                (case, "msar-variant"),
                {"no gap": ("lines.decimate2", "msar-printed")},
            )
            for name, (case, label) in GAPS.items()
        ],
    ),
    Claim(
        name="better-in-gaps",
        statement="The spectrum-guided method fills gaps better than MSAR.",
        source="Summary, Conclusions and Figure 1d: “large gaps”.",
        test="SNR in a gap of 13 in 61 traces above MSAR, in dB",
        at_least=1,
        conditions=list(
            against_msar(
                GAP,
                in_holes,
                less_damped(GAP),
                ("order 3, gap of 21", WIDE_GAP, "printed", "msar-printed"),
                (STOPPED, GAP, "printed", "msar-20"),
            )
        ),
    ),
    Claim(
        name="better-when-sparse",
        statement="It does better than MSAR when most traces are missing.",
        source="Summary and Conclusions: “high percentage of missing traces”.",
        test="SNR above MSAR with 80 % missing, in dB",
        at_least=1,
        conditions=list(
            against_msar(
                "lines.random80",
                ranking_snr,
                ("order 3, 60 % missing", "lines.random60", "printed", "msar-printed"),
            )
        ),
    ),
    Claim(
        name="better-extrapolation",
        statement="It extrapolates better than MSAR.",
        source="Summary and Introduction: “extrapolation problems”.",
        test="SNR on 10 traces beyond each end above MSAR, in dB",
        at_least=1,
        conditions=list(against_msar("lines.edges", in_holes, less_damped("lines.edges"))),
    ),
)

ADDITIONS = tuple(
    Addition(name, "2:1 and a gap", GAP, "variant", without)
    for name, without in (
        ("False peaks pruned", "every-peak"),
        ("Width and damping from a trial fit", "fixed-width"),
        ("Soft edges on the support", "hard-edges"),
        ("Ringing subtracted", "ringing"),
        ("Four more filter coefficients than events", "short-filter"),
    )
)
