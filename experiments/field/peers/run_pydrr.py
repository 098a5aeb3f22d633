"""pydrr's damped rank reduction. The study gives it windows, which curved events need."""

from contextlib import redirect_stdout

import numpy as np
from pydrr import drr3d, drr3drecon

REQUIREMENTS = "pydrr.txt"
ABILITIES = {"max_dimensions": 2}
CITATION = (
    "Chen, Y., D. Zhang, Z. Jin, X. Chen, S. Zu, W. Huang, and S. Gan, 2016, Simultaneous "
    "denoising and reconstruction of 5-D seismic data via damped rank-reduction method: "
    "Geophysical Journal International, 206(3), 1695–1717. doi:10.1093/gji/ggw230"
)


def pydrr(data: np.ndarray, mask: np.ndarray, rank: int = 3) -> np.ndarray:
    """Rank reduction by pydrr, up to the frequency below which 99 % of the energy lies."""
    section = data.T[..., None].astype(float)
    energy = np.cumsum(np.sum(np.abs(np.fft.rfft(data)) ** 2, axis=0))
    top = np.fft.rfftfreq(data.shape[1])[np.searchsorted(energy, 0.99 * energy[-1])]
    live = np.broadcast_to(mask[:, None], section.shape).astype(float)
    # The damping uses the first singular value beyond the rank, which a short line may not have.
    singular_values = (len(mask) + 1) // 2
    rank = min(rank, singular_values - 1)
    band = {"flow": 0, "fhigh": top, "dt": 1, "N": rank, "K": 3}
    with redirect_stdout(None):
        result = drr3d(section, **band) if mask.all() else drr3drecon(section, live, **band)
    return result.reshape(section.shape[:2]).T
