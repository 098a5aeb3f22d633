"""The small, damaged 2D land line that ``gatherbench example`` writes."""

from dataclasses import dataclass

import numpy as np

from gatherbench.synthetic.field_noise import bursts, hum
from gatherbench.synthetic.noise import scaled_to_snr
from gatherbench.synthetic.raw_land import RawLandSurvey
from gatherbench.synthetic.seeds import generator
from gatherbench.synthetic.surface_waves import LandShot, uneven_ground_roll

_SHOTS = 12
_SHOT_INTERVAL = 80.0
_CHANNELS = 48
_RECEIVER_INTERVAL = 20.0
_FIRST_RECEIVER_X = 1000.0
"""The line does not start at zero, since a coordinate of zero looks like a blank header."""
_MISSING_SHOT = 7
"""The number of the shot that was not recorded, counted from 1."""
_DEAD_SHARE = 0.15
_SAMPLES = 200
_RANDOM_NOISE_SNR_DB = 12.0
"""The SNR of the median trace against the random noise."""
_BURST_SHARE = 0.03
_BURST_BAND = (10.0, 70.0)
_BURST_SECONDS = 0.12
_BURST_SNR_DB = 12.0
_HUM_SHARE = 0.02
_HUM_HERTZ = 50.0
_HUM_SNR_DB = 20.0
_GROUND_ROLL_SNR_DB = -10.0
"""The SNR of the whole line against its ground roll, as for the bursts and the hum."""


@dataclass(frozen=True)
class ExampleLine:
    """A line in which every receiver records every shot. Traces are (shot, receiver, time)."""

    truth: np.ndarray
    """Every trace, with no noise."""
    damaged: np.ndarray
    """The truth with its noise. The dead traces and the missing shot are zeros."""
    recorded_shots: np.ndarray
    """The indices of all shots but the missing one."""
    source_x: np.ndarray
    receiver_x: np.ndarray
    dt: float


def example_line(ground_roll: bool = False) -> ExampleLine:
    """Model the line, which is the same on every call. Ground roll changes nothing else in it."""
    random = generator("example line")
    survey = RawLandSurvey(
        kind="raw-land-survey",
        shots=(1, _SHOTS),
        receivers=(1, _CHANNELS),
        samples=_SAMPLES,
        snr_db=_RANDOM_NOISE_SNR_DB,
    )
    sources = _centred_stations(_SHOTS, _SHOT_INTERVAL)
    receivers = _centred_stations(_CHANNELS, _RECEIVER_INTERVAL)
    record = survey.build_at(sources, receivers, random)
    truth = record.truth
    dt = record.dt

    damaged = truth + record.coherent_noise
    burst_noise = bursts(truth.shape, dt, random, _BURST_BAND, _BURST_SHARE, _BURST_SECONDS)
    damaged += scaled_to_snr(burst_noise, truth, _BURST_SNR_DB)
    hum_noise = hum(truth.shape, dt, random, _HUM_HERTZ, harmonics=(1,), share=_HUM_SHARE)
    damaged += scaled_to_snr(hum_noise, truth, _HUM_SNR_DB)
    is_dead = random.random(survey.shape) < _DEAD_SHARE
    if ground_roll:
        ground = LandShot()
        times = dt * np.arange(_SAMPLES)
        waves = uneven_ground_roll(
            sources[:, None], receivers, times, ground.modes, ground.unevenness, random
        )
        damaged += scaled_to_snr(waves, truth, _GROUND_ROLL_SNR_DB)
    damaged[is_dead] = 0
    damaged[_MISSING_SHOT - 1] = 0

    shift = _FIRST_RECEIVER_X - receivers[0, 0]
    return ExampleLine(
        truth,
        damaged,
        recorded_shots=np.delete(np.arange(_SHOTS), _MISSING_SHOT - 1),
        source_x=sources[:, 0] + shift,
        receiver_x=receivers[:, 0] + shift,
        dt=dt,
    )


def _centred_stations(count: int, interval: float) -> np.ndarray:
    """Evenly spaced stations along x, around the origin, as rows of (x, y)."""
    x = interval * (np.arange(count) - (count - 1) / 2)
    return np.column_stack([x, np.zeros(count)])
