"""`auto` beside the Fourier methods on sparse land surveys, and what it keeps of amplitudes."""

import numpy as np

import gatherbench as gb
from gatherbench.data.record import Record
from gatherbench.synthetic.land import LandSurvey
from gatherbench.synthetic.noise import random_noise
from gatherbench.synthetic.wavelets import Ricker

SURVEY = {
    "kind": "land-survey",
    "coordinates": "midpoint-offset",
    "bins": (10, 10, 8, 8),
    "spacing": (25, 25, 160, 160),
    "source_lines": 350,
    "receiver_lines": 250,
    "geology": "planes",
    "true_positions": True,
    "start_time": 0.4,
    "samples": 100,
    "obstacles": 2,
}
CLOSE_LINES = {"spacing": (50,) * 4, "source_lines": 200, "receiver_lines": 150}
MODELS = {
    "Midpoint and offset, binned": {"true_positions": False},
    "The same, with lines 450 and 300 m apart": {
        "true_positions": False,
        "source_lines": 450,
        "receiver_lines": 300,
    },
    "At true positions": {},
    "At true positions, without NMO": {"geology": "planes-without-nmo", "samples": 128},
    "Midpoint, offset and azimuth": {
        "coordinates": "midpoint-offset-azimuth",
        "bins": (10, 10, 6, 8),
        "spacing": (25, 25, 130, 45),
    },
    "Shot and receiver": {"coordinates": "shot-receiver", "bins": (9,) * 4, **CLOSE_LINES},
    "Shot and offset": {"coordinates": "shot-offset", "bins": (8, 8, 12, 12), **CLOSE_LINES},
}
FOURIER = ("pocs", "mwni", "fourier-regularization", "alft")
NOISE_DB, SEED = 10, 7
GRADIENT, ANISOTROPY, FRACTURES, EVENT_SAMPLE = -0.6, 0.25, 30, 50


def noisy(record: Record, signal: np.ndarray) -> np.ndarray:
    noise = random_noise(signal, NOISE_DB, np.random.default_rng(SEED))
    return ((signal + noise) * record.live[..., None]).astype(np.float32)


def geometry(record: Record) -> dict:
    return {name: getattr(record, name) for name in ("dt", "dx", "positions", "axes", "origin")}


def compare(label: str, record: Record) -> None:
    """The error bars are judged against the noisy traces that they are meant to cover."""
    data, missing = noisy(record, record.truth + record.coherent_noise), ~record.live
    rivals = {}
    for method in FOURIER:
        options = geometry(record) | ({} if method == "alft" else {"positions": None})
        filled = gb.reconstruct(data, record.live, method, **options)
        rivals[method] = gb.snr(record.truth[missing], filled[missing])
    found, best = gb.assess(data, record.live, **geometry(record)), max(rivals, key=rivals.get)
    heard = record.truth + random_noise(record.truth, NOISE_DB, np.random.default_rng(SEED + 1))
    covered = np.mean((np.abs(heard - found.filled) <= found.error_bar)[missing])
    snr, with_noise = (
        gb.snr(each[missing], found.filled[missing]) for each in (record.truth, heard)
    )
    print(
        f"| {label} | {100 * record.live.mean():.0f} % | {rivals[best]:.1f} (`{best}`) | {snr:.1f} "
        f"| {found.snr_db - with_noise:+.1f} | {100 * covered:.0f} % |",
        flush=True,
    )


def amplitudes(record: Record) -> None:
    """Fits A + B h² + C h² cos 2(φ − φ₀) to an added flat event, on the missing traces alone."""
    x, y = np.moveaxis(
        record.origin + np.moveaxis(np.indices(record.live.shape), 0, -1) * record.dx, -1, 0
    )[2:]
    square, angle = (x**2 + y**2) / np.max(x**2 + y**2), 2 * np.arctan2(y, x)
    terms = np.stack([1 + 0 * x, square, square * np.cos(angle), square * np.sin(angle)], axis=-1)
    turn = np.radians(2 * FRACTURES)
    true = terms @ [1, GRADIENT, ANISOTROPY * np.cos(turn), ANISOTROPY * np.sin(turn)]
    wavelet = Ricker().amplitude((np.arange(record.truth.shape[-1]) - EVENT_SAMPLE) * record.dt)
    others = record.truth * (np.abs(np.arange(len(wavelet)) - EVENT_SAMPLE) > 12)
    data, missing = noisy(record, others + true[..., None] * wavelet), ~record.live
    print("\n| | Intercept | Gradient | Anisotropy | Its azimuth |\n|---|---|---|---|---|")
    print(f"| Model | 1.00 | {GRADIENT:.2f} | {ANISOTROPY:.2f} | {FRACTURES}° |")
    for method in ("auto", "mwni", "fourier-regularization"):
        filled = gb.reconstruct(data, record.live, method, **geometry(record))
        picked = filled[missing] @ wavelet / (wavelet @ wavelet)
        a, b, c, s = np.linalg.lstsq(terms[missing], picked)[0]
        azimuth = np.degrees(np.arctan2(s, c)) / 2
        print(f"| `{method}` | {a:.2f} | {b:.2f} | {np.hypot(c, s):.2f} | {azimuth:.0f}° |")


if __name__ == "__main__":
    records = {
        label: LandSurvey(**SURVEY | changes).build(np.random.default_rng(SEED))
        for label, changes in MODELS.items()
    }
    print("| Survey | Bins filled | Best Fourier method | `auto` | Predicted less true | Covered |")
    print("|---|---|---|---|---|---|")
    for label, record in records.items():
        compare(label, record)
    amplitudes(records["Midpoint and offset, binned"])
