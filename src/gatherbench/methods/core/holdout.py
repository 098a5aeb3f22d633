"""Live traces to hide, in a pattern like the real holes."""

import numpy as np
from scipy import ndimage

from gatherbench.methods.core.runner import hidden_traces

_FEWEST_LIVE_TRACES = 6
_SCATTERED_SHARE = 0.14
_LARGEST_SHARE = 0.3
# Of typical spacings: a hole this wide is a gap, and this much is left between it and its copy.
_GAP_WIDTH = 3
_CLEARANCE = 6


def hide_like_holes(mask: np.ndarray) -> np.ndarray:
    """Copies of each gap on either side of it, and single traces if there are single holes.

    Under regular decimation only one live trace in seven is hidden, so that the rest still
    fix the dips as well as they do for the real holes. Nothing is hidden among very few traces.
    """
    hidden = np.zeros_like(mask)
    if mask.sum() < _FEWEST_LIVE_TRACES:
        return hidden
    gaps = _gaps(mask)
    labels, _ = ndimage.label(gaps)
    for box in ndimage.find_objects(labels):
        for copy in _copies(box, gaps, mask):
            if (hidden | copy).sum() <= _LARGEST_SHARE * mask.sum():
                hidden |= copy
    scattered = np.sum(~mask & ~gaps)
    if scattered > gaps.sum() / 4 or not hidden.any():
        rest = mask & ~ndimage.binary_dilation(hidden)
        hidden |= hidden_traces(rest, _SCATTERED_SHARE / (1 + hidden.any()))
    return hidden


def _spacing(mask: np.ndarray) -> float:
    return float(mask.mean() ** (-1 / mask.ndim))


def _gaps(mask: np.ndarray) -> np.ndarray:
    width = int(_GAP_WIDTH * _spacing(mask))
    return ndimage.binary_opening(~mask, np.ones(np.minimum(width, mask.shape), bool))


def _copies(box: tuple[slice, ...], gaps: np.ndarray, mask: np.ndarray) -> list[np.ndarray]:
    """The live traces under a gap moved both ways along the axis that leaves it most room."""
    widths = np.array([part.stop - part.start for part in box])
    axis = int(np.argmax(mask.shape - widths))
    copies = []
    for direction in (-1, 1):
        start = box[axis].start + direction * (widths[axis] + round(_CLEARANCE * _spacing(mask)))
        if start > 0 and start + widths[axis] < mask.shape[axis]:
            copy = np.zeros_like(mask)
            copy[(*box[:axis], slice(start, start + widths[axis]), *box[axis + 1 :])] = gaps[box]
            copies.append(copy & mask)
    return copies
