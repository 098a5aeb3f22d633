"""The papers' pages show their figures, and their examples run."""

import re

import numpy as np
import pytest
from draw_paper_figures import modelled_figures
from examples import ROOT, follow
from pictures import store
from PIL import Image

FIGURE_COUNTS = {
    "iddd": 9,
    "ufki": 8,
    "spectrum-guided": 3,
    "masked-curvelet": 2,
    "fourier-regularization": 13,
}
"""The number of figures in each published paper. There are 35 in all."""


@pytest.mark.parametrize(("paper", "count"), FIGURE_COUNTS.items())
def test_a_page_shows_every_modelled_figure_of_its_experiment_in_order(paper, count):
    names = [f"fig{number:02}" for number in range(1, count + 1)]
    assert modelled_figures(paper) == names

    page = (ROOT / f"docs/papers/{paper}.md").read_text(encoding="utf-8")
    shown = re.findall(r"!\[[^\]]+\]\((figures/[^)]+)\)", page)
    assert shown == [f"figures/{paper}/{name}.png" for name in names]


def test_no_other_figure_is_stored():
    stored = list((ROOT / "docs/papers/figures").rglob("*.*"))
    assert len(stored) == sum(FIGURE_COUNTS.values()) == 35


def test_a_stored_picture_keeps_its_greys_untinted_and_a_small_coloured_mark(tmp_path):
    ramp = np.broadcast_to(np.arange(256, dtype=np.uint8)[:, None, None], (256, 40, 3))
    original = ramp.copy()
    original[100, 0] = (0, 114, 178)
    Image.fromarray(original).save(tmp_path / "original.png")

    store(tmp_path / "original.png", tmp_path / "stored.png")

    stored = np.asarray(Image.open(tmp_path / "stored.png").convert("RGB"))
    assert tuple(stored[100, 0]) == (0, 114, 178)
    assert np.ptp(stored[:, 1:], axis=-1).max() == 0
    assert np.abs(stored.astype(int) - original).max() <= 5


def test_the_example_of_the_printed_algorithm(tmp_path):
    printed = follow("docs/verdicts.md", tmp_path)
    unpadded, padded, variant = map(float, re.findall(r"(\S+) dB", printed))
    assert 3 < unpadded < padded < variant
