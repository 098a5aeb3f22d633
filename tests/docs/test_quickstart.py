"""The README and the quickstart do what they say."""

import re

import numpy as np
from examples import follow

import gatherbench as gb


def dipping_wave(*traces):
    delay = 20 + 0.7 * np.indices(traces).sum(axis=0)[..., None]
    return np.sinc((np.arange(64) - delay) / 3).astype(np.float32)


def test_the_readme_examples(tmp_path):
    gb.write(tmp_path / "shot.sgy", gb.Gather(dipping_wave(24), 0.004))
    assert float(re.search(r"[\d.]+", follow("README.md", tmp_path))[0]) > 20
    assert len(gb.read(tmp_path / "filled.sgy").data) == 47
