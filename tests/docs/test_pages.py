"""What holds for every page of the manual."""

import re
import runpy

import pytest
from examples import INTERPRETERS, ROOT, blocks

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
WALKTHROUGHS = [ROOT / "docs/quickstart.md", *sorted((ROOT / "docs/guides").glob("*.md"))]
PICTURE_ENDINGS = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp")
PICTURES = [path for path in (ROOT / "docs").rglob("*") if path.suffix in PICTURE_ENDINGS]


def linked_files(page):
    targets = re.findall(r"\]\((?!<?http)([^)#]+)", page.read_text(encoding="utf-8"))
    return [(page.parent / target).resolve() for target in targets]


@pytest.mark.parametrize(
    "writer", ["write_reference.py", "write_results.py", "write_leaderboard.py", "write_lines.py"]
)
def test_generated_pages_are_those_of_the_code_and_the_baselines(writer):
    for path, text in runpy.run_path(str(ROOT / "docs" / writer))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, f"{path.name} is stale: run make docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    """The strict build of the site checks the anchors."""
    assert [target for target in linked_files(page) if not target.exists()] == []


@pytest.mark.parametrize("page", WALKTHROUGHS, ids=lambda page: page.name)
def test_every_block_of_a_walkthrough_is_run_saved_or_checked(page):
    found = blocks(page)
    for block in found:
        assert block.file_name or block.language in (*INTERPRETERS, "output"), block.text
    # A block that is indented, or fenced with tildes, would be shown but not followed.
    fences = re.findall(r"^[ >]*(?:```|~~~)", page.read_text(encoding="utf-8"), re.MULTILINE)
    assert len(fences) == 2 * len(found) > 0


def test_the_pictures_take_under_5_mb():
    assert 0 < sum(picture.stat().st_size for picture in PICTURES) < 5_000_000


def test_every_picture_is_shown():
    shown = {target for page in PAGES for target in linked_files(page)}
    assert sorted(set(PICTURES) - shown) == []
