"""The paper's claims, and our additions to its method."""

from functools import cache, partial

import numpy as np
from scipy.stats import spearmanr

from gatherbench.evaluation.claims import Addition, Claim, Condition
from gatherbench.evaluation.evidence import (
    Evidence,
    Metric,
    Score,
    Source,
    on_all_traces,
    result_of,
)
from gatherbench.evaluation.metrics import snr
from gatherbench.evaluation.store import Trial
from gatherbench.papers.controls import (
    band_passed,
    best_band_pass,
    box_filter,
    copied_stack,
    random_traces,
    spline,
)
from gatherbench.papers.fourier_regularization.figures import picked_amplitudes
from gatherbench.papers.fourier_regularization.imaging import Migration
from gatherbench.papers.fourier_regularization.reliability import over_patterns

SURVEY, ROLL, NOISY, HALF = (
    "survey.all.10dB",
    "rolls.random30",
    "gathers.all.0dB",
    "gathers.random50",
)
SPLINE = {"a cubic spline": spline}
LAST_LIMITS = {
    "limit at the input's Nyquist": ("printed-padded", "variant"),
    "limit grown past the input's Nyquist": ("printed-full-axis", "variant-full-axis"),
}
LIMITS_5D = {
    "limits of 0.6 and 0.3": "printed-5d-padded",
    "limits of 0.4 and 0.2": "printed-5d-low",
}
CONES = {
    "cone of 900 m/s": "cone-printed-900",
    "cone of 1200 m/s": "cone-printed",
    "cone of 1200 m/s, adaptive subtraction": "cone-printed-adaptive",
    "cone of 3000 m/s": "cone-printed-3000",
}


def amplitude_error(trial: Trial, result: np.ndarray) -> float:
    """The RMS error of the amplitudes picked on the new traces, in per cent."""
    true = picked_amplitudes(trial, trial.truth)
    error = picked_amplitudes(trial, result) - true
    return 100 * float(np.sqrt(np.mean(error[:, ~trial.mask] ** 2) / np.mean(true**2)))


@cache
def migration_of(evidence: Evidence) -> Migration:
    """The operator that the surveys share: they differ by a rotation, which changes no distance."""
    return Migration(next(evidence.trials(SURVEY)).record)


@cache
def images(evidence: Evidence) -> list[tuple[np.ndarray, float]]:
    """Each complete survey's image, and against it the SNR of the recorded traces' image."""
    migration, found = migration_of(evidence), []
    for trial in evidence.trials(SURVEY):
        ideal = migration.image(trial.truth)
        found.append((ideal, snr(ideal, migration.image(trial.data, ideal))))
    return found


@cache
def migration_gain(evidence: Evidence, source: Source) -> list[float]:
    """On each survey, the dB by which filling it brings its image nearer the complete survey's."""
    migration, gains = migration_of(evidence), []
    for trial, (ideal, before) in zip(
        evidence.trials(SURVEY, source), images(evidence), strict=False
    ):
        gains.append(snr(ideal, migration.image(result_of(trial, source), ideal)) - before)
    return gains


def on_live_traces(trial: Trial, result: np.ndarray) -> float:
    """The SNR on the recorded traces, from which the noise is subtracted."""
    return snr(trial.truth[trial.mask], result[trial.mask])


def signal_lost(trial: Trial, result: np.ndarray) -> float:
    """The share of the signal's amplitude in what was removed from the live traces, in per cent.

    What was removed is fitted by the signal and the noise together.
    """
    signal, given = trial.truth[trial.mask].ravel(), trial.data[trial.mask].ravel()
    parts = np.stack([signal, given - signal], axis=1).astype(float)
    return 100 * float(np.linalg.lstsq(parts, given - result[trial.mask].ravel())[0][0])


@cache
def pattern_tables(evidence: Evidence, dataset: str, as_printed: bool) -> list[np.ndarray]:
    return [over_patterns(trial, as_printed) for trial in evidence.trials(f"{dataset}.all")]


def rank_correlation(dataset: str, evidence: Evidence, which: tuple[bool, int]) -> list[float]:
    """On each model, that of the SNR with a column of `over_patterns`: (as printed, column)."""
    # Rounded, so that equal estimates tie whatever the processor.
    tables = (table.round(6) for table in pattern_tables(evidence, dataset, which[0]))
    return [spearmanr(table[:, which[1]], table[:, -1]).statistic for table in tables]


def under_each_cone(metric: Metric, controls: dict[str, Source]) -> list[Condition]:
    return [
        Condition(name, Score(ROLL, metric), label, "cone-variant", controls, "3000" in label)
        for name, label in CONES.items()
    ]


def denoising(name: str, case: str, printed: str, variant: str, share: float) -> Condition:
    """The SNR on all traces. ``share`` is the last wavenumber limit, which the box takes too."""
    controls: dict[str, Source] = {"linear and a band-pass": band_passed("linear", (4, 55))}
    if ".all." in case:
        controls = {"the best band-pass": best_band_pass, "an f-k box": box_filter((4, 55), share)}
    return Condition(name, Score(case, on_all_traces), printed, variant, controls, share == 1)


CLAIMS = (
    Claim(
        name="upsamples",
        statement="It upsamples by 4, dipping events included.",
        source="2D Regularization, Figure 3: “able to interpolate dipping events”.",
        test="SNR on the new traces, with a dip just short of aliasing, in dB",
        at_least=20,
        conditions=[
            *(
                Condition(name, Score("shots.decimate4"), *runs, SPLINE)
                for name, runs in LAST_LIMITS.items()
            ),
            Condition(
                "no padding", Score("shots.decimate4"), "printed-unpadded", "variant", SPLINE, True
            ),
            Condition(
                "an aliased dip",
                Score("aliased.decimate4"),
                "printed-full-axis",
                "variant-full-axis",
                SPLINE,
                True,
            ),
        ],
    ),
    Claim(
        name="keeps-amplitude-against-offset",
        statement="Amplitude against offset survives upsampling by 2.",
        source="2D Regularization, Figure 4: “amplitude behaviour is preserved”.",
        test="RMS error of the amplitudes picked on the new traces, in per cent",
        at_most=3,
        conditions=[
            Condition(name, Score("avo.decimate2", amplitude_error), *runs, SPLINE)
            for name, runs in LAST_LIMITS.items()
        ],
    ),
    Claim(
        name="fills-sparse-survey",
        statement="In 5D it fills a very sparse survey, better than copying the stack does.",
        source="5D Regularization, Figures 6 and 7: “a very sparse survey”. The rival is ours.",
        test="SNR on the missing traces above the copied stack of 3 × 3 CMPs, in dB",
        at_least=1,
        conditions=[
            Condition(
                name, Score(SURVEY, rival=copied_stack), label, "variant-5d", {"linear": "linear"}
            )
            for name, label in LIMITS_5D.items()
        ],
    ),
    Claim(
        name="improves-migration",
        statement="5D regularization improves the prestack migration.",
        source="5D Regularization, Figure 8: “more interpretable”.",
        test="Gain in the SNR of a 3D migration against that of the complete survey, in dB",
        at_least=3,
        conditions=[
            Condition(
                name,
                migration_gain,
                label,
                "variant-5d",
                {"the copied stack": copied_stack, "random live traces": random_traces},
            )
            for name, label in LIMITS_5D.items()
        ],
    ),
    Claim(
        name="removes-random-noise",
        statement="It attenuates random noise.",
        source="3D noise attenuation, Figures 9 and 10: “effectively attenuated”.",
        test="SNR on all traces from an input of 0 dB, within 4–55 Hz and half the Nyquist, in dB",
        at_least=6,
        conditions=[
            denoising("2D, complete", NOISY, "printed-half", "windowed", 0.5),
            denoising("3D, complete", "cubes.all.0dB", "printed-half-3d", "variant", 0.5),
            denoising("2D, 30 % missing", "gathers.random30.0dB", "printed-half", "windowed", 0.5),
            denoising("3D, 30 % missing", "cubes.random30.0dB", "printed-half-3d", "variant", 0.5),
            denoising("2D, complete, limit at the Nyquist", NOISY, "printed-band", "windowed", 1),
        ],
    ),
    Claim(
        name="removes-linear-noise",
        statement="It removes 3D linear noise from a shot with missing traces.",
        source="3D noise attenuation, Figure 12: “isolate the signal from linear noise”.",
        test="SNR on the live traces from an input of −15 dB, in dB",
        at_least=10,
        conditions=under_each_cone(on_live_traces, {"a plain cone filter": "plain-cone"}),
    ),
    Claim(
        name="keeps-fast-signal",
        statement="No fast signal is removed with the noise.",
        source="3D noise attenuation, Figure 12: “no high velocity signal has been removed”.",
        test="Signal amplitude removed from the live traces, in per cent",
        at_most=5,
        conditions=under_each_cone(
            signal_lost,
            {
                "a low cut at 20 Hz": band_passed(None, (20, np.inf)),
                "a plain cone filter": "plain-cone",
            },
        ),
    ),
    Claim(
        name="interference-predicts-quality",
        statement="The interference estimate predicts quality from the geometry alone.",
        source="Reliability, Figure 13: “estimate spectrum interference”, as a proposal.",
        test="Rank correlation of interference with the SNR achieved, over 12 patterns",
        at_most=-0.7,
        conditions=[
            Condition(
                name,
                partial(rank_correlation, dataset),
                (True, 1),
                (False, 1),
                {"the share missing": (True, 0)},
            )
            for name, dataset in (("two space axes", "cone"), ("four space axes", "ball"))
        ],
    ),
)

ADDITIONS = (
    Addition("The gain of least residual", "half missing", HALF, "variant", "unit-gain"),
    Addition("A threshold that waits", "half missing", HALF, "variant", "free-threshold"),
    Addition(
        "Limits that grow only against replicas", "half missing", HALF, "variant", "growing-limits"
    ),
    Addition("Stopping at the noise", "0 dB input", NOISY, "variant", "zero-threshold"),
    Addition("Small windows", "0 dB input", NOISY, "windowed", "variant"),
    Addition(
        "Searching beyond the cone",
        "ground roll",
        ROLL,
        "cone-variant",
        "cone-only",
        on_live_traces,
    ),
)
