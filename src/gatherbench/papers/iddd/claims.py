"""The paper's claims, and our additions to its method."""

import numpy as np

from gatherbench.evaluation.claims import Addition, Claim, Condition
from gatherbench.evaluation.evidence import Evidence, Lead, Score, ranking_snr
from gatherbench.evaluation.metrics import amplitude_bias, snr
from gatherbench.evaluation.scoring import judged_traces
from gatherbench.evaluation.store import Trial
from gatherbench.methods.fourier.iddd import IdddParameters, find_dominant_dips
from gatherbench.papers.controls import best_band_pass, in_band, running_mean, spline
from gatherbench.papers.iddd.internals import true_dips

NOISY, SPARSE, STEEP = "lines.all.0dB", "lines.random75", "steep.decimate5"
BOXCARS = {
    "boxcar of 3": "printed",
    "boxcar of 5": "printed-5",
    "boxcar of 3, padded 4 times": "printed-padded",
}
FINE = "printed-fine"
MASKS = BOXCARS | {"boxcar of 3, padded 12 times": FINE}
BAND_PASS = {"the best band-pass": best_band_pass}

Search = tuple[str, str, tuple[float, float] | None, bool]
"""A case, the label whose parameters to use, the band, and whether to shuffle the traces first."""


def dip_error(evidence: Evidence, search: Search) -> list[float]:
    """On each model, the largest error of the three dips found, in samples per trace."""
    case, label, band, shuffled = search
    errors = []
    for trial in evidence.trials(case):
        data = np.random.default_rng(trial.seed).permutation(trial.data) if shuffled else trial.data
        parameters = IdddParameters.model_validate(
            trial.parameters(label) | {"peaks": 3, "band": band}
        )
        found = find_dominant_dips(data, trial.record.dt, parameters)
        errors.append(float(np.abs(found[:, None] - true_dips(trial)).min(axis=0).max()))
    return errors


def dip_search(name: str, case: str, band: tuple[float, float] | None, **more: bool) -> Condition:
    """The search for dips in one band. Its control searches the same traces in random order."""
    searches = [(case, label, band, False) for label in ("printed", "variant")]
    control = {"shuffled traces": (case, "printed", band, True)}
    return Condition(name, dip_error, searches[0], searches[1], control, **more)


def bias(trial: Trial, result: np.ndarray) -> float:
    """The size of the amplitude bias, in per cent."""
    traces = judged_traces(trial)
    return 100 * abs(amplitude_bias(trial.truth[traces], result[traces]))


def below_60_hz(trial: Trial, result: np.ndarray) -> float:
    """The SNR after a high cut."""
    return snr(trial.truth, in_band(result, trial.record.dt, (0, 60)))


def fifty_steps_over(case: str, method: str, other: str) -> tuple[str, str, str]:
    """The runs of 50 conjugate-gradient steps and of fewer, whose label ends in ``other``."""
    return case, f"{method}-steps(iterations=50)", method + other


ONE_STEP = "-steps(iterations=1)"

CLAIMS = (
    Claim(
        name="peaks-are-true-dips",
        statement="The three peaks of M(p) are the true dips.",
        source="Synthetic de-noising example, Figure 4: “distinctive peaks”.",
        test="Largest dip error at 0 dB, in samples per trace",
        at_most=0.05,
        conditions=[dip_search("the frequencies with signal", NOISY, None)],
    ),
    Claim(
        name="beats-canales",
        statement="IDDD denoises better than Canales's method in strong noise.",
        source="Synthetic de-noising example, Figures 3 and 6: “effectively overcome”.",
        test="SNR above Canales's method, whose order is tuned on other models, in dB",
        at_least=1,
        conditions=[
            Condition(
                f"{db} dB, {name}".replace("-", "−"),
                Score(f"lines.all.{db}dB", rival="canales"),
                label,
                "variant",
                BAND_PASS,
            )
            for db in (0, -6)
            for name, label in BOXCARS.items()
            if db == 0 or label == "printed"
        ],
    ),
    Claim(
        name="one-iteration-denoises",
        statement="One conjugate-gradient iteration is enough to denoise.",
        source="Theory, below equation 4: “one iteration of conjugate gradients suffices”.",
        test="SNR gained by 50 iterations over 1, in dB",
        at_most=0.5,
        conditions=[
            Condition(
                f"{db} dB input, {name}",
                Lead(),
                fifty_steps_over(f"lines.all.{db}dB", label, ONE_STEP),
                fifty_steps_over(f"lines.all.{db}dB", "variant", ONE_STEP),
                {"interpolation": fifty_steps_over(SPARSE, "printed", ONE_STEP)},
            )
            for db, name, label in (
                (0, "no padding", "printed"),
                (0, "padded 4 times", "printed-padded"),
                (20, "padded 4 times", "printed-padded"),
            )
        ],
    ),
    Claim(
        name="few-iterations-interpolate",
        statement="8 to 10 iterations are enough to interpolate.",
        source="Theory, below equation 4: “typically 8-10”.",
        test="SNR gained by 50 iterations over fewer, with 75 % missing, in dB",
        at_most=1,
        conditions=[
            Condition(
                name,
                Lead(),
                fifty_steps_over(SPARSE, label, ending),
                fifty_steps_over(SPARSE, "variant", ending),
                {"1 iteration": fifty_steps_over(SPARSE, label, ONE_STEP)},
            )
            for name, label, ending in (
                ("8 iterations", "printed", "-8"),
                ("10 iterations", "printed", ""),
                ("10 iterations, padded 4 times", "printed-padded", ""),
            )
        ],
    ),
    Claim(
        name="restores-75-percent",
        statement="It restores a section with 75 % of its traces missing.",
        source="Synthetic interpolation example, Figure 7: “successfully restored”.",
        test="SNR on the missing traces, in dB",
        at_least=20,
        conditions=[
            Condition(
                name, Score(SPARSE), label, "variant", {"a cubic spline": spline}, label == FINE
            )
            for name, label in MASKS.items()
        ],
    ),
    Claim(
        name="dealiases-5-to-1",
        statement="It fills four zero traces between each pair of aliased ones.",
        source="Synthetic interpolation example, Figure 8: “de-alias seismic data”.",
        test="SNR on the new traces, in dB",
        at_least=20,
        conditions=[
            Condition(
                name,
                Score(STEEP),
                f"narrow-{label}",
                "narrow-variant",
                {"sinc": "sinc"},
                label == FINE,
            )
            for name, label in MASKS.items()
        ],
    ),
    Claim(
        name="amplitudes-kept",
        statement="The least-squares fit keeps amplitudes.",
        source="Discussion: “amplitude-preserved”.",
        test="Size of the amplitude bias, in per cent",
        at_most=5,
        conditions=[
            *(
                Condition(
                    f"0 dB, {name}",
                    Score(NOISY, bias),
                    label,
                    "variant",
                    {"Canales": "canales", "a mean of 5 traces": running_mean},
                )
                for name, label in BOXCARS.items()
            ),
            *(
                Condition(
                    f"75 % missing, {name}",
                    Score(SPARSE, bias),
                    label,
                    "variant",
                    {"linear": "linear"},
                    label == FINE,
                )
                for name, label in MASKS.items()
            ),
        ],
    ),
    Claim(
        name="any-band",
        statement="Any band of frequencies finds the dips.",
        source="Discussion: “using any band of frequencies”.",
        test="Largest dip error at 0 dB, with a wavelet of 2–100 Hz, in samples per trace",
        at_most=0.1,
        conditions=[
            *(
                dip_search(f"{low}–{low + 15} Hz", "broadband.all.0dB", (low, low + 15))
                for low in (5, 35, 65)
            ),
            dip_search(
                "105–120 Hz, with no signal", "broadband.all.0dB", (105, 120), is_limit=True
            ),
        ],
    ),
    Claim(
        name="cleaner-than-dip-filter",
        statement="It gives a cleaner land shot than an f-k dip filter over the same dips.",
        source="Real data de-noising example, Figure 9: “a cleaner section”.",
        test="SNR above the dip filter, in dB",
        at_least=1,
        conditions=[
            Condition(
                name,
                Score("land.all.0dB", metric, "fk-dip-filter"),
                label,
                "gentle-variant",
                BAND_PASS,
                is_limit=metric is below_60_hz or label == "gentle-printed",
            )
            for name, label, metric in (
                ("three dips in the whole shot", "gentle-printed", ranking_snr),
                ("one dip in each window of 32 × 64", "gentle-printed-windows", ranking_snr),
                ("three dips in each window, padded 4 times", "gentle-printed-padded", ranking_snr),
                ("in windows, both cut above 60 Hz", "gentle-printed-windows", below_60_hz),
            )
        ],
    ),
    Claim(
        name="curvature-needs-windows",
        statement="Curved events need small windows.",
        source="Discussion: “intolerant to any curved or dispersed events”.",
        test="SNR in windows of 16 × 64 above the whole gather's, in dB",
        at_least=3,
        conditions=[
            Condition(
                "30 % missing",
                Lead(),
                ("curved.random30", "printed-windows", "printed"),
                ("curved.random30", "variant-windows", "variant"),
                {"straight events": ("lines.random30", "printed-windows", "printed")},
            )
        ],
    ),
)

ADDITIONS = (
    Addition("A padded wavenumber axis", "75 % missing", SPARSE, "variant", "no-padding"),
    Addition("Width and μ from a trial fit", "75 % missing", SPARSE, "variant", "fixed-width"),
    Addition("Soft edges on the mask", "75 % missing", SPARSE, "variant", "hard-edges"),
    Addition("Step lengths for each frequency", "75 % missing", SPARSE, "variant", "one-system"),
    Addition("Peaks counted from the data", "75 % missing", SPARSE, "variant", "three-peaks"),
    Addition("Ringing subtracted", "5:1", STEEP, "narrow-variant", "ringing"),
    Addition(
        "Windows chosen by hidden traces",
        "5 curved models at 3:1",
        "curved.decimate3",
        "default",
        "variant",
    ),
)
