"""Raw records: amplitudes that fall steeply with offset, and strong direct waves."""

import numpy as np
import pytest

import gatherbench as gb


def ricker(time, frequency):
    phase = (np.pi * frequency * time) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


def peaks(gather):
    return np.abs(gather).max(axis=-1)


def raw_shot(seed):
    """A split spread with statics and ground roll, that decays a thousandfold."""
    random = np.random.default_rng(seed)
    distance = np.abs(np.arange(36) - random.uniform(2, 18))[:, None]
    time = 0.002 * np.arange(200) - random.normal(0, 0.006, (36, 1))
    shot = 0.05 * random.normal(size=time.shape)
    for speed in random.uniform(70, 400, 4):
        wave = ricker(time - random.uniform(0.04, 0.1) - distance / speed, random.uniform(15, 35))
        shot += random.choice([-1, 1]) * wave
    return shot * (np.exp(-((distance / 2.5) ** 2)) + 0.01 / (1 + distance))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("keep_live", [True, False])
def test_no_filled_trace_is_far_louder_than_its_neighbours(seed, keep_live):
    shot = raw_shot(seed)
    live = np.arange(36) % 2 == 0 if seed % 2 else np.random.default_rng(seed).random(36) < 0.7
    filled = gb.reconstruct(shot * live[:, None], live, dt=0.002, keep_live=keep_live)
    recorded = np.flatnonzero(live)
    for trace in np.flatnonzero(~live):
        after = np.searchsorted(recorded, trace)
        beside = recorded[max(after - 1, 0) : after + 1]
        assert peaks(filled[trace]) < 2 * peaks(shot[[trace, *beside]]).max()


@pytest.mark.parametrize("source, speed", [(12, 80), (10, 80)])
def test_no_spike_appears_where_steered_patches_barely_meet(source, speed):
    distance = np.abs(np.arange(31.0) - source)[:, None]
    time = 0.00025 * np.arange(1400) - 0.05 - distance / speed
    shot = ricker(time, 30) / (1 + distance)
    shot += 1e-6 * np.random.default_rng(0).normal(size=shot.shape)
    live = np.arange(31) % 2 == 0
    filled = gb.reconstruct(shot * live[:, None], live, dt=0.00025)
    assert np.all(peaks(filled) < 1.5 * peaks(shot))
    # The wavelet is over 100 samples long, so a true trace changes little in one sample.
    assert np.all(peaks(np.diff(filled)) < 0.2 * peaks(shot))


def test_weak_channels_do_not_dim_the_trace_beyond_them():
    distance = np.arange(40.0)[:, None]
    shot = ricker(0.002 * np.arange(150) - 0.05 - distance / 300, 30) / (3 + distance)
    recorded = shot.copy()
    recorded[21] *= 1e-4
    live = np.arange(40) != 20
    filled = gb.reconstruct(recorded * live[:, None], live, dt=0.002)
    assert peaks(filled[20]) > 0.5 * peaks(shot[20])


@pytest.mark.parametrize("jitter", [0.3, 1.0])
def test_the_predicted_snr_allows_for_the_jitter_of_a_strong_direct_wave(jitter):
    random = np.random.default_rng(5)
    nanoseconds = 0.8 * np.arange(500) - 15 - random.normal(0, jitter, (48, 1))
    line = random.normal(1, 0.1, (48, 1)) * ricker(nanoseconds, 0.055)
    line += 0.002 * random.normal(size=line.shape)
    live = ~np.isin(np.arange(48), [3, 8, 14, 21, 22, 30, 37, 43])
    found = gb.assess(line * live[:, None], live, dt=8e-10)
    assert found.snr_db == pytest.approx(gb.snr(line[~live], found.filled[~live]), abs=4)
