"""The guides on figures, methods and tracking do what they say."""

import re
from pathlib import Path

import numpy as np
from examples import ROOT, blocks, follow

import gatherbench as gb
from gatherbench.cli.main import main


def test_the_tutorial_gives_the_table_and_the_figure_and_no_stale_pass(tmp_path, monkeypatch):
    text = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    own = [line for each in blocks("docs/tutorial.md") for line in each.text.splitlines() if line]
    assert len(own) < 40 and max(map(len, own)) <= 100
    follow("docs/tutorial.md", tmp_path)
    monkeypatch.chdir(tmp_path)
    for name in re.findall(r"(?m)^\| `(.*?)`", text):
        assert Path("run", name).stat().st_size > 500
    means = gb.load_results("run").leaderboard()["snr"]
    assert means["stencil"] > means["linear"] + 3
    shown = f"stencil & .* & {means['stencil']:.2f}"
    assert re.search(shown, Path("run/results/tables/study-snr-by-dataset.tex").read_text())

    (weights,) = Path("run").rglob("filter.npy")
    helper, sound = Path("features.py"), weights.read_bytes()
    np.save(weights, -np.load(weights))
    assert main(["check", "--out", "run"]) == 1
    assert gb.compare("study.yaml", "run").leaderboard()["snr"]["stencil"] < 0
    assert main(["check", "--out", "run"]) == 1
    weights.write_bytes(sound)
    gb.compare("study.yaml", "run")
    assert main(["check", "--out", "run"]) == 0
    helper.write_text(helper.read_text().replace("::2]", "3:4]"))
    assert main(["check", "--out", "run"]) == 1
    assert gb.compare("study.yaml", "run").leaderboard()["snr"]["stencil"] == 0
    assert main(["check", "--out", "run"]) == 1
