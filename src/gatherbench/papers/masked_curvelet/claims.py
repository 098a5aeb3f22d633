"""The paper's claims. The method denoises too, so they are judged on all traces."""

from gatherbench.evaluation.claims import Claim

METHOD, HALF = "masked-curvelet", "shot.random2.10dB"
SAMPLINGS = {
    "uniform2": "2-fold uniform",
    "random2": "2-fold random",
    "uniform4": "4-fold uniform",
    "random4": "4-fold random",
}

CLAIMS = (
    Claim(
        name="removes-ground-roll",
        statement="It interpolates and removes ground roll at once.",
        test="SNR from an input of −9 dB, in dB",
        at_least=10,
        measure=lambda e: {
            name: e.values(f"shot.{key}.10dB", METHOD, "snr_db") for key, name in SAMPLINGS.items()
        },
    ),
    Claim(
        name="t-x-cannot",
        statement="The t-x formulation cannot do both.",
        test="SNR of the t-x formulation, in dB",
        at_most=0,
        measure=lambda e: {"2-fold random": e.values(HALF, "t-x", "snr_db")},
    ),
    Claim(
        name="mask-helps-aliasing",
        statement="The frequency mask interpolates aliased data better than t-x.",
        test="SNR within 20–75 Hz on the missing traces above t-x, with no ground roll, in dB",
        at_least=1,
        measure=lambda e: {
            SAMPLINGS[key]: e.lead(f"no-roll.{key}.10dB", METHOD, "t-x", "snr_mid_db")
            for key in ("uniform2", "uniform4")
        },
    ),
    Claim(
        name="non-convex-is-better",
        statement="The non-convex penalty beats the one-norm.",
        test="SNR of p = q = 1 above the one-norm, each tuned on other seeds, in dB",
        at_least=0.5,
        measure=lambda e: {
            SAMPLINGS[key]: e.lead(f"shot.{key}.10dB", "non-convex", "one-norm", "snr_db")
            for key in ("random2", "uniform4")
        },
    ),
    Claim(
        name="quarter-of-spectrum",
        statement="20–25 % of the spectrum is enough.",
        test="SNR with half the traces missing, in dB",
        at_least=10,
        measure=lambda e: {
            "20–75 Hz at 2 ms (22 %)": e.values("shot-2ms.random2.10dB", METHOD, "snr_db"),
            "24–55 Hz at 4 ms (25 %)": e.values(HALF, "quarter-band", "snr_db"),
        },
    ),
)
