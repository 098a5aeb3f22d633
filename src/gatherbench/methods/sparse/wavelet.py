"""Sparse inversion with a wavelet transform, which interpolates and denoises in 2D and 3D.

The operator W applies an orthogonal wavelet transform to several shifted copies of the gather. This
is called cycle spinning, and makes the result depend less on where an event lies on the grid. The
method looks for the wavelet coefficients α that minimise

    ½ ‖d − T Wᴴ α‖² + τ ‖Λ α‖₁.

Here T selects the live traces. The first term is the misfit, and the second is a one-norm penalty
of strength τ that keeps most coefficients at zero. The output is Wᴴ α.

A few narrow wavelets could reproduce a missing trace as zeros, and leave it unfilled. To prevent
this, the weight Λ doubles the penalty each time that a wavelet's width in space is halved. If no
trace is missing, Λ is 1.

Notes
-----
Operators: DWT, Diagonal, Pad, VStack.
Solvers: CooledFista.

References
----------
Daubechies, I., M. Defrise, and C. De Mol, 2004, An iterative thresholding algorithm for linear
inverse problems with a sparsity constraint: Communications on Pure and Applied Mathematics,
57(11), 1413–1457. doi:10.1002/cpa.20042

Coifman, R. R., and D. L. Donoho, 1995, Translation-invariant de-noising, in Wavelets and
Statistics: Lecture Notes in Statistics, 103, Springer, 125–150. doi:10.1007/978-1-4612-2544-7_9

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.arange(33) % 2 == 0
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "wavelet", dt=0.004, wavelet="db8")
>>> gb.snr(truth[~live], filled[~live]) > 15
True
"""

import warnings
from functools import reduce
from math import ceil, log2
from operator import matmul

import numpy as np
import pywt
from pydantic import PositiveInt, field_validator
from pylops import LinearOperator, Pad, VStack
from pylops.signalprocessing import DWT

from gatherbench.engine import Method, Problem
from gatherbench.errors import suggest
from gatherbench.methods.sparse._frames import SparseParameters, fit_in_frame
from gatherbench.solvers.sparsity import soft_factors

_ORTHOGONAL_FAMILIES = ("haar", "db", "sym", "coif")


class WaveletParameters(SparseParameters):
    wavelet: str = "sym8"
    """The name of an orthogonal wavelet in PyWavelets, from the family ``haar``, ``db``, ``sym`` or
    ``coif``."""
    levels: PositiveInt = 3
    """The number of levels, or scales, in the wavelet transform."""
    shifts: PositiveInt = 2
    """The number of shifted copies of the gather that are transformed."""

    @field_validator("wavelet")
    @classmethod
    def _orthogonal(cls, name: str) -> str:
        names = [each for family in _ORTHOGONAL_FAMILIES for each in pywt.wavelist(family)]
        if name not in names:
            # The message that quotes this one adds its own full stop.
            suggestion = suggest(name, names)[:-1]
            raise ValueError(f"it is not an orthogonal wavelet. {suggestion}")
        return name


def padded_shape(like: np.ndarray, parameters: WaveletParameters) -> tuple[int, ...]:
    """The next powers of two with room for the shifts, which is all that PyLops transforms."""
    return tuple(2 ** max(parameters.levels, ceil(log2(n + parameters.shifts))) for n in like.shape)


def narrowness_cost(like: np.ndarray, parameters: WaveletParameters) -> np.ndarray:
    """Λ for every coefficient: 1 for the widest atoms, and doubling with each finer scale."""
    shape = padded_shape(like, parameters)
    cost = np.ones(shape, like.dtype)
    indices = np.indices(shape, sparse=True)
    for axis in range(like.ndim - 1):
        # The coarsest coefficients come first. Each finer scale doubles the count so far.
        coarsest_count = shape[axis] / 2**parameters.levels
        scale = np.ceil(np.log2(np.maximum((indices[axis] + 1) / coarsest_count, 1)))
        cost *= 2**scale
    return np.tile(cost.ravel(), parameters.shifts)


def wavelet_frame(like: np.ndarray, parameters: WaveletParameters) -> LinearOperator:
    """The transform W from a gather to its coefficients. It is a tight frame: Wᴴ W = I."""
    shape = padded_shape(like, parameters)
    along_axes = [
        DWT(shape, axis, parameters.wavelet, parameters.levels, dtype=like.dtype)
        for axis in range(like.ndim)
    ]
    transform = reduce(matmul, along_axes)
    copies = []
    for shift in range(parameters.shifts):
        margins = [
            (shift, padded - length - shift)
            for padded, length in zip(shape, like.shape, strict=True)
        ]
        copies.append(transform @ Pad(like.shape, margins, dtype=like.dtype))
    return parameters.shifts**-0.5 * VStack(copies, dtype=like.dtype)


def run(problem: Problem, parameters: WaveletParameters) -> np.ndarray:
    cost = 1.0 if problem.mask.all() else narrowness_cost(problem.data, parameters)

    def shrink(magnitude: np.ndarray, threshold: float) -> np.ndarray:
        return soft_factors(magnitude / cost, threshold)

    with warnings.catch_warnings():
        # The periodic transform is orthogonal at any level, however short the axis.
        warnings.filterwarnings("ignore", "Level value")
        frame = wavelet_frame(problem.data, parameters)
        return fit_in_frame(problem, frame.H, parameters, shrink=shrink)


METHOD = Method(
    name="wavelet",
    summary="Fits the live traces with as few orthogonal wavelets as possible.",
    run=run,
    parameters=WaveletParameters,
    max_space_axes=2,
)
