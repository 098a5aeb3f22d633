"""The examples of the pages on users' files run as written."""

import re

import numpy as np
from examples import follow

import gatherbench as gb


def dipping_wave(*traces):
    delay = 20 + 0.7 * np.indices(traces).sum(axis=0)[..., None]
    return np.sinc((np.arange(64) - delay) / 3).astype(np.float32)


def decibels(printed):
    return [float(number) for number in re.findall(r"(-?\d+\.\d) dB", printed)]


def test_the_example_of_the_predicted_snr(tmp_path):
    predicted, true = decibels(follow("docs/auto.md", tmp_path))
    assert true > 10 and abs(predicted - true) < 3


def test_the_example_of_erratic_noise(tmp_path):
    before, after = decibels(follow("docs/noise.md", tmp_path))
    assert before < 0 and after > 25


def test_the_examples_of_ground_roll(tmp_path):
    shot = gb.Gather(dipping_wave(16), 0.004)
    shot.headers["offset"] = 10 * np.arange(1, 17)
    gb.write(tmp_path / "shots.sgy", shot)
    before, after = decibels(follow("docs/ground-roll.md", tmp_path))
    assert before < -10 and after > 10
    parts = gb.read(tmp_path / "clean.sgy").data + gb.read(tmp_path / "noise.sgy").data
    np.testing.assert_allclose(parts, shot.data, atol=1e-5)


def test_the_examples_on_a_survey_of_shots(tmp_path):
    truth = np.tile(dipping_wave(12), (4, 1))
    shot, channel = np.indices((4, 12)).reshape(2, -1)
    live = shot != 2
    line = gb.Gather(truth * live[:, None], 0.004)
    line.headers["shot"] = shot + 1
    line.headers["channel"] = channel + 1
    line.headers["offset"] = 10 * (channel + 1)
    line.headers["sx"] = 1000 + 10 * shot
    line.headers["gx"] = line.headers["sx"] + line.headers["offset"]
    gb.write(tmp_path / "shots.sgy", line)
    *_, true, _ = decibels(follow("docs/shots.md", tmp_path))
    assert true > 15
    assert gb.snr(truth[~live], gb.read(tmp_path / "filled.sgy").data[~live]) > 15


def test_the_examples_on_files(tmp_path):
    holed = gb.Gather(dipping_wave(16) * (np.arange(16) != 7)[:, None], 0.004)
    for name in ("shots.sgy", "shot.sgy", "cmp.su"):
        gb.write(tmp_path / name, holed)
    np.save(tmp_path / "cube.npy", dipping_wave(6, 7))
    follow("docs/files.md", tmp_path)
    assert gb.snr(dipping_wave(16)[7], gb.read(tmp_path / "filled.sgy").data[7]) > 15
    assert len(gb.read(tmp_path / "fine.su").data) == 31


def test_the_example_of_5d_interpolation(tmp_path):
    land = gb.Gather(dipping_wave(2, 2, 3, 3).reshape(36, -1), 0.004)
    ends = 50 * np.indices((2, 2, 3, 3)).reshape(4, -1) + np.array([[0], [0], [100], [100]])
    for name, values in zip(("sx", "sy", "gx", "gy"), ends, strict=True):
        land.headers[name] = values
    gb.write(tmp_path / "land.sgy", land)
    follow("docs/geometry.md", tmp_path)
    assert gb.read(tmp_path / "5d.sgy").headers.interpolated.any()
