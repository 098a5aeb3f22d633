"""A display gain for raw records, whose late and far arrivals would not show at one clip."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

_WINDOW_SHARE, _TRACES = 1 / 8, 5
"""The gain follows the amplitude over this share of the record, and over so many traces."""
_FAINT, _SILENT = 0.08, 1e-7
"""It is used if over a third of a section lies between these shares of its loud parts."""


class DisplayGain(NamedTuple):
    """What to multiply each panel by, and the words for that; 1 and none if none is needed."""

    factors: np.ndarray
    name: str

    @property
    def sentence(self) -> str:
        return f". Display gain: one {self.name} for all sections." * bool(self.name)


NO_GAIN = DisplayGain(np.ones(()), "")


def display_gain(section: np.ndarray, dt: float) -> DisplayGain:
    """An AGC from this section (traces × samples), for it and for all that are shown beside it."""
    size = np.abs(np.nan_to_num(section.astype(float), posinf=0, neginf=0))
    length = max(round(_WINDOW_SHARE * size.shape[1]), 1)
    if length < 8 or not size.any():
        return NO_GAIN
    loud = np.quantile(size[size > 0], 0.99)
    # Clean models are silent between their events, and are best left as they are.
    if np.mean(size[size > 0] > _SILENT * loud) < 0.9:
        return NO_GAIN
    total, heard = (ndimage.uniform_filter1d(each, length) for each in (size, 1.0 * (size > 0)))
    known = heard > 0.05
    if not known.any():
        return NO_GAIN
    nearest = ndimage.distance_transform_edt(~known, (length, 1), False, True)
    level = np.maximum(total / np.maximum(heard, 0.05), _SILENT * loud)[tuple(nearest)]
    level = np.exp(ndimage.uniform_filter(np.log(level), (_TRACES, length // 2)))
    if np.mean(level[known] < _FAINT * loud) < 1 / 3:
        return NO_GAIN
    return DisplayGain(1 / level, f"AGC of {float(f'{length * dt:.2g}'):g} s")
