"""The manual's examples run as written, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from gatherbench.evaluation.tables import read_table

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?:as `([\w.]+)`:\s+)?```(\w+)\n(.*?)```", re.DOTALL)


def follow(page, folder):
    """Save the blocks that the page says to save, and run its other Python and shell blocks."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    output = ""
    for name, language, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        command = {"python": [sys.executable, "-c"], "sh": ["bash", "-ec"]}.get(language)
        if name:
            (folder / name).write_text(text, encoding="utf-8")
        elif command:
            options = {"cwd": folder, "env": os.environ | {"PATH": path}, "text": True}
            done = subprocess.run([*command, text], capture_output=True, **options)
            assert done.returncode == 0, done.stderr[-3000:]
            output += done.stdout
    return output


@pytest.mark.parametrize(
    ("page", "methods"),
    [
        ("docs/studies.md", {"pocs", "plane-wave"}),
        ("docs/methods.md", {"smooth-fill", "my-network"}),
    ],
)
def test_the_walkthroughs_score_their_methods(page, methods, tmp_path):
    follow(page, tmp_path)
    rows = read_table(tmp_path / "run/results/scores.csv", ["method"])
    assert {row["method"] for row in rows if row["status"] == "ok"} == methods | {
        "linear",
        "zero-fill",
    }


def test_the_readme_examples(tmp_path):
    import numpy as np

    import gatherbench as gb

    wave = np.sinc((np.arange(80) - 20 - 0.7 * np.arange(24)[:, None]) / 3).astype(np.float32)
    gb.write(tmp_path / "shot.sgy", gb.Gather(wave, 0.004))
    assert float(re.search(r"[\d.]+", follow("README.md", tmp_path))[0]) > 20
    assert len(gb.read(tmp_path / "filled.sgy").data) == 47


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize(
    "page", sorted((ROOT / "docs/papers").glob("*.md")), ids=lambda page: page.stem
)
def test_a_papers_page_gives_the_verdicts_of_its_baseline(page):
    rows = read_table(ROOT / "experiments" / page.stem / "baseline.csv", ["claim"])
    shown = re.findall(r"\| \*\*([a-z ]+)\*\* \|", page.read_text(encoding="utf-8"))
    assert sorted(shown) == sorted(row["verdict"] for row in rows if row["claim"])
