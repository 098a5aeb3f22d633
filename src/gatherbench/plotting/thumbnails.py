"""Bare pictures of sections and spectra, hundreds of which must be drawn in seconds."""

from base64 import b64encode
from io import BytesIO

import numpy as np
from matplotlib import colormaps
from PIL import Image

from gatherbench.plotting.panels import FK_RANGE_DB, clip_of, fk_amplitude

_SIZE = (150, 190)


class Thumbnails:
    """JPEG data addresses, all at the clip and the spectral peak of one reference."""

    def __init__(self, reference: np.ndarray) -> None:
        self._clip = clip_of(reference)
        spectrum = fk_amplitude(reference)
        self._peak = spectrum.max() or 1.0
        visible = np.flatnonzero(spectrum.max(axis=0) >= self._peak * 10 ** (-FK_RANGE_DB / 20))
        self._bins = int(visible.max(initial=0)) + 1
        self.top_frequency = self._bins / reference.shape[-1]

    def section(self, data: np.ndarray) -> str:
        return _encode(0.5 + 0.5 * data / self._clip, "gray_r")

    def fk(self, data: np.ndarray) -> str:
        relative = np.maximum(fk_amplitude(data)[:, : self._bins] / self._peak, 1e-9)
        return _encode(1 + 20 * np.log10(relative) / FK_RANGE_DB, "magma_r")


def _encode(levels: np.ndarray, colours: str) -> str:
    pixels = colormaps[colours](np.clip(levels.T, 0, 1), bytes=True)[..., :3]
    file = BytesIO()
    Image.fromarray(pixels).resize(_SIZE, Image.Resampling.BOX).save(file, "JPEG", quality=70)
    return "data:image/jpeg;base64," + b64encode(file.getvalue()).decode()
