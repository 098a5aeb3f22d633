"""The guides on figures, methods and tracking do what they say."""

import re
from pathlib import Path

import numpy as np
import pytest
from draw_examples import drawn_pictures
from examples import ROOT, follow
from ruamel.yaml import YAML

import gatherbench as gb
from gatherbench.cli.main import main
from gatherbench.study.loading import Study
from gatherbench.workflow.run import run_experiments


@pytest.fixture
def follow_guide(tmp_path, monkeypatch):
    """Follows a guide in an empty folder, and checks the pictures and the files that it names."""
    monkeypatch.chdir(tmp_path)

    def run(name):
        page = ROOT / "docs/guides" / f"{name}.md"
        follow(page, tmp_path)
        assert drawn_pictures(page, tmp_path)
        text = page.read_text(encoding="utf-8")
        for listed in re.findall(r"(?m)^\| `((?:results|figures)/.*?)`", text):
            assert Path("run", listed).stat().st_size > 0

    return run


def mean_scores():
    return gb.load_results("run").leaderboard()["snr"]


def rescore():
    """Run the study again as far as its tables, and give the means. Figures would take longer."""
    assert run_experiments(["study.yaml"], Path("run"), targets=["results/scores.csv"])
    return mean_scores()


def check():
    return main(["check", "--out", "run"])


def test_one_figure_is_drawn_before_and_after_an_edit(follow_guide):
    follow_guide("reproduce-a-figure")
    assert Path("before.png").read_bytes() != Path("after.png").read_bytes()
    assert [path.name for path in Path("run/figures").rglob("*.png")] == ["fig07.png"]
    assert not list(Path("run/results/draws").rglob("*.csv"))


def test_a_function_is_ranked_and_can_enter_the_benchmark(follow_guide):
    follow_guide("compare-a-method")
    assert list(mean_scores().index) == ["pocs", "fk-threshold", "linear", "zero-fill"]
    entry = Study(Path("benchmark.yaml").resolve())
    assert list(entry.methods) == ["fk-threshold"] and entry.cases


def test_a_trained_method_gives_its_table_and_no_stale_pass(follow_guide):
    follow_guide("train-a-method")
    means = mean_scores()
    assert means["stencil"] > means["linear"] + 3
    table = Path("run/results/tables/study-snr-by-dataset.tex").read_text()
    assert re.search(f"stencil & .* & {means['stencil']:.2f}", table)
    assert main(["accept", "--out", "run"]) == 0
    assert check() == 0

    (weights,) = Path("run").rglob("filter.npy")
    trained = weights.read_bytes()
    np.save(weights, -np.load(weights))
    assert check() == 1
    assert rescore()["stencil"] < 0
    assert check() == 1

    weights.write_bytes(trained)
    rescore()
    assert check() == 0

    # The filter now sees only the trace that it predicts, which is empty in the test.
    helper = Path("features.py")
    helper.write_text(helper.read_text().replace("[0, 2, 4, 6]", "[3]"))
    assert check() == 1
    assert rescore()["stencil"] == 0
    assert check() == 1


def test_the_script_fails_on_a_worse_method_and_the_workflow_calls_it(follow_guide):
    follow_guide("track-quality")
    workflow = YAML(typ="safe").load(Path(".github/workflows/quality.yml"))
    assert "push" in workflow["on"]
    shell, script = workflow["jobs"]["scores"]["steps"][-1]["run"].split()
    assert shell == "sh" and "gatherbench check" in Path(script).read_text()
