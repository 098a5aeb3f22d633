"""The paper's claims, and our additions to its method."""

import time
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import ndimage

from gatherbench import engine
from gatherbench.engine import Method, Problem, make_problem
from gatherbench.evaluation.claims import Addition, Claim, Condition
from gatherbench.evaluation.evidence import Evidence, Lead, Score, Source
from gatherbench.evaluation.metrics import snr
from gatherbench.evaluation.store import Trial
from gatherbench.methods.fourier.ufki import METHOD as UFKI
from gatherbench.methods.prediction.spitz import METHOD as SPITZ
from gatherbench.papers.controls import spline
from gatherbench.synthetic.marine import stack

RICKER, CURVED, MARINE = "ricker.decimate2", "curved.decimate2", "marine.shots4"
PLAIN_SPITZ = {"window": 0, "order": 4, "smoothing": 0, "subtract_ringing": False}
TWO_DIPS = {
    "spikes": ("spikes.decimate2", "printed"),
    "Ricker wavelet": (RICKER, "printed"),
    "Ricker, stretched by the 3-point filter": (RICKER, "printed-filter"),
    "Ricker, held all-pass": (RICKER, "all-pass"),
}


def two_sided(label: str) -> str:
    return f"{label}(operator=two-sided)"


def one_sided(label: str) -> str:
    return f"{label}(operator=one-sided)"


@cache
def one_sided_snr(evidence: Evidence, case: str, label: str) -> np.ndarray:
    """The mean of the SNRs of a one-sided run, and of the same on the traces in reverse order."""

    def backwards(trial: Trial) -> np.ndarray:
        problem = make_problem(trial.data[::-1], trial.mask[::-1], dt=trial.record.dt)
        return engine.run(UFKI, problem, trial.parameters(label)).data[::-1]

    return (evidence.scores(case, label) + evidence.scores(case, backwards)) / 2


def over_one_sided(evidence: Evidence, runs: tuple[str, Source, str]) -> np.ndarray:
    """The SNR of a result less that of a one-sided run, given as (case, result, label)."""
    case, source, label = runs
    return evidence.scores(case, source) - one_sided_snr(evidence, case, label)


def lost_to_cut(evidence: Evidence, which: tuple[str, str]) -> np.ndarray:
    """The SNR with the broad wavelet less that with a cut one, for a (dataset, label)."""
    broad, cut = (
        evidence.scores(f"{name}.decimate2.30dB", which[1]) for name in ("broadband", which[0])
    )
    return broad - cut


@cache
def stacks(evidence: Evidence, source: str) -> np.ndarray:
    """Each marine line's stack: of a method's result, or of the gathers that ``source`` names."""
    found = []
    for trial in evidence.trials(MARINE):
        named = {"recorded": trial.data, "complete": trial.truth} | trial.record.extras
        gathers = named[source] if source in named else trial.result(source)
        found.append(stack(gathers, trial.mask | (source != "recorded"), trial.record))
    return np.array(found)


def stack_gain(ideal: str, between_primaries: bool, evidence: Evidence, label: str) -> list[float]:
    """The gain in each stack's SNR from interpolation, in dB, against an ideal stack.

    Even that of the complete gathers holds the multiples' flat near offsets, which are not aliased.
    """
    sources = (stacks(evidence, source) for source in (ideal, "recorded", label, "primaries"))
    gains = []
    for best, before, after, primaries in zip(*sources, strict=True):
        quiet = ndimage.maximum_filter1d(np.abs(primaries), 9) < 0.02 * np.abs(primaries).max()
        part = quiet | (not between_primaries)
        gains.append(snr(best[part], after[part]) - snr(best[part], before[part]))
    return gains


def cost_ratio(evidence: Evidence, rival: tuple[Method, dict[str, Any]]) -> list[float]:
    """The processor time of spitz over that of a (method, parameters), each the least of two."""

    def seconds(method: Method, problem: Problem, parameters: dict[str, Any]) -> float:
        start = time.process_time()
        engine.run(method, problem, parameters)
        return max(time.process_time() - start, 1e-6)

    ratios = []
    for trial in evidence.trials(CURVED):
        problem = make_problem(trial.data, trial.mask, dt=trial.record.dt)
        rounds = [
            (seconds(SPITZ, problem, PLAIN_SPITZ), seconds(rival[0], problem, rival[1]))
            for _ in range(2)
        ]
        ratios.append(np.divide(*np.min(rounds, axis=0)))
    return ratios


CLAIMS = (
    Claim(
        name="beats-sinc",
        statement="Sinc interpolation fails on aliased dips, and UFKI does not.",
        source="Examples, Figures 1–4: it “unwraps the f-k spectrum”, and sinc does not.",
        test="SNR on the new traces above sinc, in dB",
        at_least=10,
        conditions=[
            Condition(
                name,
                Score(case, rival="sinc"),
                two_sided(label),
                two_sided("variant"),
                {"a cubic spline": spline},
            )
            for name, (case, label) in TWO_DIPS.items()
        ],
    ),
    Claim(
        name="two-sided-is-cleaner",
        statement="The two-sided operator leaves fewer artefacts than the one-sided.",
        source="Below equation 7: it “reduces interpolation artifacts”.",
        test="SNR above the mean of the forward and the backward operator's, in dB",
        at_least=1,
        conditions=[
            Condition(
                name,
                over_one_sided,
                (case, two_sided(label), one_sided(label)),
                (case, two_sided("variant"), one_sided("variant")),
                {"a cubic spline": (case, spline, one_sided(label))},
            )
            for name, (case, label) in TWO_DIPS.items()
        ],
    ),
    Claim(
        name="needs-low-frequencies",
        statement="The data must include the low end of the spectrum.",
        source="Examples: “include the low end of the spectrum”.",
        test="SNR lost when a wavelet of 2–70 Hz starts at 36 Hz, in dB",
        at_least=3,
        conditions=[
            Condition(
                "30 dB input",
                lost_to_cut,
                ("no-lows", "printed-whole"),
                ("no-lows", "variant-whole"),
                {"ending at 36 Hz": ("no-highs", "printed-whole")},
            )
        ],
    ),
    Claim(
        name="gates-handle-curvature",
        statement="Spatial gates help with curved events.",
        source="Examples: “spatial gates help linearize the events”.",
        test="SNR in gates above the whole gather's, in dB",
        at_least=3,
        conditions=[
            Condition(
                name,
                Lead(),
                (CURVED, label, "printed-whole"),
                (CURVED, "variant-gates", "variant-whole"),
                {"straight events": (RICKER, label, two_sided("printed"))},
            )
            for name, label in (
                ("32 traces by 64 samples", "printed-gates"),
                ("32 whole traces", "printed-space-gates"),
            )
        ],
    ),
    Claim(
        name="cuts-multiples",
        statement="4:1 interpolation cuts the multiples that leak into the stack.",
        source="Examples, Figures 7 and 8: “remove some of the multiple interference”.",
        test="Gain in the stack's SNR against that of complete gathers, in dB",
        at_least=3,
        conditions=[
            Condition(
                name,
                partial(stack_gain, ideal, between),
                label,
                "variant-cmp",
                {"linear": "linear"},
                is_limit=ideal == "primaries",
            )
            for name, ideal, between, label in (
                ("between the primaries", "complete", True, "printed-cmp"),
                ("whole stack", "complete", False, "printed-cmp"),
                ("whole stack, held all-pass", "complete", False, "all-pass-cmp"),
                ("whole stack, the 3-point filter", "complete", False, "filter-cmp"),
                ("whole stack, against the primaries alone", "primaries", False, "printed-cmp"),
            )
        ],
    ),
    Claim(
        name="cheaper-than-f-x",
        statement="It costs less than f-x interpolation.",
        source="Abstract and Interpolation Techniques: the f-x method “becomes costly”.",
        test="Processor time of Spitz's method over that of UFKI",
        at_least=1.2,
        conditions=[
            Condition(
                f"97 traces, no gates, stretched {how}",
                cost_ratio,
                (UFKI, {"as_printed": True, "max_dip": 2.5, "stretch": stretch}),
                (UFKI, {"window": 0}),
                {"Spitz's method": (SPITZ, PLAIN_SPITZ)},
            )
            for stretch, how in (("exact", "exactly"), ("filter", "by the 3-point filter"))
        ],
    ),
)

ADDITIONS = (
    Addition("The ratio at unit modulus", "two dips", RICKER, two_sided("variant"), "ratio"),
    Addition(
        "Every pair of traces, smoothed", "two dips", RICKER, two_sided("variant"), "unsmoothed"
    ),
    Addition("No sinc below the aliasing", "two dips", RICKER, two_sided("variant"), "hybrid"),
    Addition("Gates chosen by hidden traces", "curved events", CURVED, "default", "variant-whole"),
)
