"""The README, the quickstart and the guides for a user's own data do what they say."""

import numpy as np
from draw_examples import drawn_pictures
from examples import ROOT, blocks, follow

import gatherbench as gb
from gatherbench.cli.main import main

QUICKSTART = ROOT / "docs/quickstart.md"


def commands(page):
    shell_blocks = [block for block in blocks(page) if block.language == "sh"]
    return [line for block in shell_blocks for line in block.text.splitlines()]


def follow_whole(page, folder):
    """Follow a page, which must have no block that is only read, and must draw its pictures."""
    assert {block.language for block in blocks(page)} <= {"sh", "python", "output"}
    follow(page, folder)
    pictures = drawn_pictures(page, folder)
    assert len(pictures) == page.read_text(encoding="utf-8").count("![")


def snr(truth, estimate):
    return 10 * np.log10(np.sum(truth**2) / np.sum((truth - estimate) ** 2))


def shots(path):
    return gb.read(path).data.reshape(-1, 48, 200)


def test_the_readme_has_the_quickstarts_commands():
    assert len(commands("README.md")) == 4
    assert commands("README.md") == commands(QUICKSTART)


def test_the_readme_counts_the_methods():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert f"compares {len(gb.methods())} interpolation" in readme


def test_the_quickstart_repairs_the_line(tmp_path):
    follow_whole(QUICKSTART, tmp_path)
    truth = shots(tmp_path / "truth.sgy")
    filled = shots(tmp_path / "filled.sgy")
    damaged = np.insert(shots(tmp_path / "line.sgy"), 6, 0, axis=0)
    live = damaged.any(axis=-1)
    assert np.array_equal(filled[live], damaged[live])
    assert snr(truth[~live], filled[~live]) > 10
    assert snr(truth, shots(tmp_path / "clean.sgy")) > snr(truth, filled) + 4


def test_the_survey_guide_repairs_a_folder_of_shots(tmp_path):
    follow_whole(ROOT / "docs/guides/repair-a-survey.md", tmp_path)
    assert main(["example", str(tmp_path / "whole.sgy"), f"--truth={tmp_path / 'truth.sgy'}"]) == 0
    truth = gb.read(tmp_path / "truth.sgy")
    line = gb.read(tmp_path / "line.sgy")
    for field in ("shot", "channel", "sx", "gx", "offset"):
        assert np.array_equal(line.headers.scaled(field), truth.headers.scaled(field))
    filled = line.headers.interpolated
    assert snr(truth.data[filled], line.data[filled]) > 10


def test_the_ground_roll_guide_removes_the_ground_roll(tmp_path):
    follow_whole(ROOT / "docs/guides/remove-ground-roll.md", tmp_path)
    truth = np.delete(shots(tmp_path / "truth.sgy"), 6, axis=0)
    land, clean, noise = (shots(tmp_path / f"{name}.sgy") for name in ("land", "clean", "noise"))
    live = land.any(axis=-1)
    assert snr(truth[live], clean[live]) > snr(truth[live], land[live]) + 15
    assert np.allclose(clean + noise, land, atol=1e-4)
