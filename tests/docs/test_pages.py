"""What holds for every page of the manual."""

import re
import runpy

import pytest
from examples import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize(
    "writer", ["write_reference.py", "write_results.py", "write_leaderboard.py", "write_lines.py"]
)
def test_generated_pages_are_those_of_the_code_and_the_baselines(writer):
    for path, text in runpy.run_path(str(ROOT / "docs" / writer))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, f"{path.name} is stale: run make docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!<?http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
