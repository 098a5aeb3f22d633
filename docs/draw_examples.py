"""Redraws the pictures of the quickstart, the guides and the gallery, by following each page.

A page shows its pictures as ``pictures/PAGE/NAME.png``, relative to itself. Each is a copy of the
file ``NAME.png`` that the page's own blocks write. `make pictures` runs this. Name some pages on
the command line to redraw only theirs.
"""

import re
import sys
import tempfile
from pathlib import Path

from examples import ROOT, ExampleError, follow
from pictures import store


def own_pictures(page: Path) -> list[Path]:
    """The pictures that a page shows from its own folder of pictures."""
    link = rf"!\[[^\]]*\]\((pictures/{re.escape(page.stem)}/[^)]+)\)"
    return [page.parent / name for name in re.findall(link, page.read_text(encoding="utf-8"))]


def drawn_pictures(page: Path, folder: Path) -> dict[Path, Path]:
    """For each of a page's own pictures, the file that following the page wrote in a folder."""
    drawn = {}
    for picture in own_pictures(page):
        found = list(folder.rglob(picture.name))
        if len(found) != 1:
            raise ExampleError(f"{page.name} wrote {len(found)} files named {picture.name}, not 1")
        drawn[picture] = found[0]
    return drawn


def redraw(page: Path) -> None:
    """Follow a page in an empty folder, and store the pictures that it shows."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        follow(page, folder)
        for picture, source in drawn_pictures(page, folder).items():
            store(source, picture)


if __name__ == "__main__":
    chosen = [Path(name).resolve() for name in sys.argv[1:]]
    for each in chosen or sorted((ROOT / "docs").rglob("*.md")):
        if own_pictures(each):
            print(each.relative_to(ROOT), flush=True)
            redraw(each)
