"""pyseistr's local dips and structure-oriented interpolation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyseistr import dip2dc, dip3dc, soint2dc, soint3dc

REQUIREMENTS = "pyseistr.txt"
ABILITIES = {"max_dimensions": 3, "denoises": False}
CITATION = (
    "Chen, Y., A. Savvaidis, S. Fomel, Y. Chen, O. M. Saad, Y. A. S. I. Oboué, Q. Zhang, and "
    "W. Chen, 2023, Pyseistr: a python package for structural denoising and interpolation of "
    "multi-channel seismic data: Seismological Research Letters, 94(3), 1703–1714. "
    "doi:10.1785/0220220242"
)


def pyseistr(data: np.ndarray, mask: np.ndarray, dips: Sequence[Any] = (12, "live")) -> np.ndarray:
    """Plane-wave interpolation by pyseistr.

    ``dips`` is their smoothing radius, and whether under decimation they are found on the "live"
    traces alone or on the "masked" gather.
    """
    radius, source = dips
    section = np.moveaxis(data, -1, 0)
    live = np.broadcast_to(mask, section.shape).astype(np.float32)
    if mask.ndim == 2:
        both = dip3dc(
            section, rect=[radius, *[max(radius // 2, 2)] * 2], order=2, mask=live, verb=0
        )
        return np.moveaxis(soint3dc(section, live, *both, order=2, niter=100, verb=0), 0, -1)
    traces = np.flatnonzero(mask)
    step = int(np.gcd.reduce(np.diff(traces)[:-1])) if source == "live" and len(traces) > 3 else 1
    used = np.arange(traces[0] % step, len(mask), step)
    smoothing = [radius, max(radius // step, 2), 1]
    coarse = dip2dc(section[:, used], rect=smoothing, order=2, mask=live[:, used], verb=0)
    fine = np.array([np.interp(np.arange(len(mask)), used, row) for row in coarse / step])
    return soint2dc(section, live, fine, order=2, niter=100, verb=0).T
