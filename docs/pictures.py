"""Stores a picture for the manual, in a small file."""

from pathlib import Path

import numpy as np
from PIL import Image

WIDEST_KEPT = 1800
"""Pixels. Shrinking a narrower picture would blur its labels and save no bytes."""

SHRUNK_WIDTH = 1400
"""Pixels. This is twice the width of the site's text, for screens of high resolution."""

GREYS = 29
"""Evenly spaced levels for sections and labels. An odd count puts zero amplitude on a level."""

MANY_COLOURS = 128
"""Besides the greys. With these, a colour scale shows no steps."""

FEW_COLOURS = 32
"""For a large file. Fine detail is what makes a file large, and it also hides the steps."""

LARGE_FILE_BYTES = 60_000

_SETTLED = 2000
"""The palette is refined until no more than this many pixels change their colour in a round."""


def with_palette(picture: Image.Image, colours: int) -> Image.Image:
    """An RGB picture with a palette of `GREYS` greys, and this many colours chosen to suit it.

    The greys have a palette of their own so that no part of a grey section takes on a tint.
    """
    pixels = np.asarray(picture)
    red, green, blue = np.moveaxis(pixels, -1, 0)
    indices = np.rint(red / 255 * (GREYS - 1)).astype(np.uint8)
    palette = np.linspace(0, 255, GREYS).round().astype(int).repeat(3).tolist()

    is_coloured = (red != green) | (green != blue)
    if is_coloured.any():
        coloured_row = Image.fromarray(pixels[is_coloured][np.newaxis])
        # Unlike the default method, this one keeps a colour that only a thin line or a mark has.
        reduced_row = coloured_row.quantize(colours, Image.Quantize.MAXCOVERAGE, kmeans=_SETTLED)
        indices[is_coloured] = GREYS + np.asarray(reduced_row)[0]
        palette += reduced_row.getpalette()

    reduced = Image.fromarray(indices)
    reduced.putpalette(palette)
    return reduced


def store(source: Path, target: Path) -> None:
    """Copy a picture to a PNG file that has few colours and is not much wider than is needed."""
    picture = Image.open(source).convert("RGB")
    if picture.width > WIDEST_KEPT:
        height = round(picture.height * SHRUNK_WIDTH / picture.width)
        # A sharper filter would put ripples around every edge, and those compress badly.
        picture = picture.resize((SHRUNK_WIDTH, height), Image.Resampling.HAMMING)
    target.parent.mkdir(parents=True, exist_ok=True)
    with_palette(picture, MANY_COLOURS).save(target, optimize=True)
    if target.stat().st_size > LARGE_FILE_BYTES:
        with_palette(picture, FEW_COLOURS).save(target, optimize=True)
