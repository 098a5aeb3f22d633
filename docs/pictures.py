"""Stores a picture for the manual, in a small file."""

from pathlib import Path

from PIL import Image

WIDEST = 1400
"""Pixels. This is twice the width of the site's text, for screens of high resolution."""

COLOURS = 64
"""Enough for a seismic section and its labels, in a fraction of the bytes of full colour."""


def store(source: Path, target: Path) -> None:
    """Copy a picture to a PNG file that has few colours and is no wider than the site needs."""
    picture = Image.open(source).convert("RGB")
    if picture.width > WIDEST:
        height = round(picture.height * WIDEST / picture.width)
        picture = picture.resize((WIDEST, height), Image.Resampling.LANCZOS)
    target.parent.mkdir(parents=True, exist_ok=True)
    # Unlike the default method, this one keeps a colour that only a thin line or a mark has.
    few_colours = picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1)
    few_colours.save(target, optimize=True)
