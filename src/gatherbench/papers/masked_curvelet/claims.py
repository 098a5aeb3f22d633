"""The paper's claims, and our addition to its method."""

import numpy as np

from gatherbench.evaluation.claims import Addition, Claim, Condition
from gatherbench.evaluation.evidence import Lead, Score, on_all_traces
from gatherbench.evaluation.metrics import snr
from gatherbench.evaluation.store import Trial
from gatherbench.papers.controls import band_passed, in_band

BAND, QUARTER, HALF = (20, 75), (24, 55), "shots.random2.20dB"
LEAKING = "leaking.random2.10dB"
SAMPLINGS = {
    "uniform2": "2-fold uniform",
    "random2": "2-fold random",
    "uniform4": "4-fold uniform",
    "random4": "4-fold random",
}
LINEAR = band_passed("linear", BAND)
CONTROL = "linear and a band-pass"


def within_band(trial: Trial, result: np.ndarray) -> float:
    """The SNR on the missing traces, within the band that is inverted."""
    return snr(
        *(in_band(data[~trial.mask], trial.record.dt, BAND) for data in (trial.truth, result))
    )


def over_one_norm(name: str, case: str, ending: str = "") -> Condition:
    """The non-convex penalty's lead. ``ending`` is that of the printed runs' labels."""
    one_norm = f"one-norm-printed{ending}"
    printed = case, f"non-convex-printed{ending}", one_norm
    variant = case, "non-convex-variant", "one-norm-variant"
    return Condition(name, Lead(within_band), printed, variant, {CONTROL: (case, LINEAR, one_norm)})


CLAIMS = (
    Claim(
        name="removes-ground-roll",
        statement="It interpolates and removes ground roll at once.",
        source="Applications, Figure 1: “simultaneous seismic data interpolation and denoising”.",
        test="SNR on all traces from an input of −9 dB, in dB",
        at_least=10,
        conditions=[
            Condition(
                name,
                Score(case, on_all_traces),
                "printed",
                "variant",
                {CONTROL: LINEAR},
                case == LEAKING,
            )
            for name, case in (
                *((name, f"shots.{key}.20dB") for key, name in SAMPLINGS.items()),
                ("2-fold random, ground roll that leaks into the band, 10 dB of noise", LEAKING),
            )
        ],
    ),
    Claim(
        name="t-x-cannot",
        statement="The t-x formulation cannot do both.",
        source="Applications, Figure 1: “not possible” in the t-x domain.",
        test="SNR on all traces above t-x, in dB",
        at_least=1,
        conditions=[
            Condition(
                name,
                Score(HALF, on_all_traces, rival),
                "printed",
                "variant",
                control,
                is_limit=rival == "low-cut",
            )
            for name, rival, control in (
                ("t-x alone, 2-fold random", "t-x", {"linear": "linear"}),
                ("a low cut at 20 Hz first, 2-fold random", "low-cut", {CONTROL: LINEAR}),
            )
        ],
    ),
    Claim(
        name="mask-helps-aliasing",
        statement="The frequency mask interpolates aliased data better than t-x.",
        source="Property 3 below equation 5, and Conclusion: “much better reconstructions”.",
        test="SNR within 20–75 Hz on the missing traces above t-x, with no ground roll, in dB",
        at_least=1,
        conditions=[
            Condition(
                f"{SAMPLINGS[key]}, mask of {band}",
                Score(f"no-roll.{key}.20dB", within_band, "t-x"),
                *labels,
                {CONTROL: LINEAR},
            )
            for key, band, labels in (
                ("uniform2", "20–75 Hz", ("printed", "variant")),
                ("uniform4", "20–75 Hz", ("printed", "variant")),
                ("uniform4", "0–75 Hz", ("high-cut", "high-cut")),
            )
        ],
    ),
    Claim(
        name="non-convex-is-better",
        statement="The non-convex penalty beats the one-norm.",
        source="Introduction, contribution 1: “non-convex regularizers”. It is only implied.",
        test="SNR within 20–75 Hz on the missing traces above the one-norm, each tuned, in dB",
        at_least=0.5,
        conditions=[
            over_one_norm("2-fold random, 120 iterations", HALF, "-120"),
            over_one_norm("4-fold uniform, 40 iterations", "shots.uniform4.20dB"),
        ],
    ),
    Claim(
        name="quarter-of-spectrum",
        statement="20–25 % of the spectrum is enough.",
        source="Introduction, observation 2, and Conclusion: “20-25 percent”.",
        test="SNR on all traces with half missing, in dB",
        at_least=10,
        conditions=[
            Condition(
                "20–75 Hz at 2 ms (22 %)",
                Score("shots-2ms.random2.20dB", on_all_traces),
                "printed",
                "variant",
                {CONTROL: LINEAR},
            ),
            Condition(
                "24–55 Hz at 4 ms (25 %)",
                Score(HALF, on_all_traces),
                "quarter-printed",
                "quarter-variant",
                {CONTROL: band_passed("linear", QUARTER)},
            ),
        ],
    ),
)

ADDITIONS = (
    Addition(
        "The record's ends padded",
        "ground roll cut short",
        LEAKING,
        "variant",
        "printed",
        on_all_traces,
    ),
)
