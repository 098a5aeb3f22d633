"""The examples of the pages on users' files run as written."""

import numpy as np
from examples import follow

import gatherbench as gb


def dipping_wave(*traces):
    delay = 20 + 0.7 * np.indices(traces).sum(axis=0)[..., None]
    return np.sinc((np.arange(64) - delay) / 3).astype(np.float32)


def test_the_example_of_trust(tmp_path):
    predicted, true = map(float, follow("docs/auto.md", tmp_path).split()[:2])
    assert true > 10 and abs(predicted - true) < 3


def test_the_example_of_erratic_noise(tmp_path):
    before, after = map(float, follow("docs/noise.md", tmp_path).split())
    assert before < 0 and after > 25


def test_the_examples_on_files(tmp_path):
    holed = gb.Gather(dipping_wave(16) * (np.arange(16) != 7)[:, None], 0.004)
    for name in ("shots.sgy", "shot.sgy", "cmp.su"):
        gb.write(tmp_path / name, holed)
    np.save(tmp_path / "cube.npy", dipping_wave(6, 7))
    land = gb.Gather(dipping_wave(2, 2, 3, 3).reshape(36, -1), 0.004)
    ends = 50 * np.indices((2, 2, 3, 3)).reshape(4, -1) + np.array([[0], [0], [100], [100]])
    for name, values in zip(("sx", "sy", "gx", "gy"), ends, strict=True):
        land.headers[name] = values
    gb.write(tmp_path / "land.sgy", land)
    follow("docs/files.md", tmp_path)
    assert gb.snr(dipping_wave(16)[7], gb.read(tmp_path / "filled.sgy").data[7]) > 15
    assert len(gb.read(tmp_path / "fine.su").data) == 31
    assert gb.read(tmp_path / "5d.sgy").headers.interpolated.any()
