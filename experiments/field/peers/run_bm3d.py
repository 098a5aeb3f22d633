"""The BM3D image denoiser. Its licence allows non-commercial use only."""

import bm3d as library
import numpy as np
import pywt

REQUIREMENTS = "bm3d.txt"
ABILITIES = {"max_dimensions": 2, "fills": False}
CITATION = "bm3d, BM3D for correlated noise: Tampere University. https://pypi.org/project/bm3d"


def bm3d(data: np.ndarray, mask: np.ndarray, strength: float = 1.0) -> np.ndarray:
    """BM3D, told this multiple of the noise level that the finest wavelet band shows."""
    finest = pywt.dwt2(data, "db4")[1][2]
    profile = library.BM3DProfile()
    profile.num_threads = 1
    return library.bm3d(data, strength * np.median(np.abs(finest)) / 0.6745, profile)
