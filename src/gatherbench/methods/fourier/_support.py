"""The fitting stage that ``iddd`` and ``msar-spectrum`` share.

Both find a few wavenumbers at each frequency, widen them into a mask, and fit the live traces
with the Fourier coefficients under it.
"""

from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from gatherbench.engine import Candidate, Problem
from gatherbench.methods.defaults import WHOLE, local_window, small_window
from gatherbench.methods.ringing import RingingParameters
from gatherbench.operators.fourier import SpatialFourier, covered_bins, shared_fourier
from gatherbench.solvers.masked_fourier import fit_on_support

_TRIAL_WIDTH = 0.3
_NARROWEST_WIDTH = 0.1
_LEAST_DAMPING = 0.01


class SupportParameters(RingingParameters):
    width: PositiveFloat | None = None
    """The mask's width in unpadded wavenumber bins. Unset, 0.1 plus the misfit of a trial, or 2
    in the smallest of the windows that hidden traces choose from."""
    damping: NonNegativeFloat | None = None
    """μ, relative to the norm of a column of the operator. Unset, it grows with that misfit."""
    padding: Annotated[float, Field(ge=1)] | None = None
    """Length of the transform over that of each space axis. Unset, enough to resolve the mask."""
    soft_edges: bool = True
    """Weight a wavenumber at the mask's edge by the share of its bin that the mask covers."""


def narrow_or_wide(problem: Problem, parameters: SupportParameters) -> list[Candidate]:
    """A narrow mask on the whole gather for straight events, or a wide one in windows."""
    # With no trace missing, a wide mask would only let more noise through.
    wide = {} if problem.mask.all() else {"width": 2.0, "iterations": 30}
    if problem.space_axes > 1:
        return [WHOLE, small_window(problem, 10, 6) | wide]
    return [WHOLE, local_window(problem, 24, 10), small_window(problem, 12, 5) | wide]


def widen_peaks(peaks: np.ndarray, fourier: SpatialFourier, width: float, soft: bool) -> np.ndarray:
    """The mask W[f, k…] around ``peaks[f, peak, axis]``, in cycles per trace modulo 1.

    Hard edges make a narrow mask jump between two and three bins from one frequency to the next,
    which puts ghosts of each event at other times.
    """
    axes = zip(np.moveaxis(peaks, -1, 0), fourier.lengths, fourier.dims[1:], strict=True)
    covers = [
        covered_bins(centres, bins, max(width * bins / traces, 1), soft)
        for centres, bins, traces in axes
    ]
    if len(covers) == 1:
        return np.sqrt(covers[0].max(axis=0, initial=0))
    mask = np.zeros(fourier.dimsd, np.float32)
    for first, *others in zip(*covers, strict=True):
        for cover in others:
            first = first[..., None] * np.expand_dims(cover, tuple(range(1, first.ndim)))
        np.maximum(mask, first, out=mask)
    return np.sqrt(mask)


def mask_around(
    slices: np.ndarray, peaks: np.ndarray, width: float, parameters: SupportParameters
) -> tuple[SpatialFourier, np.ndarray]:
    """The transform and the mask W. Unless set, the padding puts two or three bins under it."""
    padding = float(np.clip(2.6 / width, 3, 26 if slices.ndim == 2 else 4))
    fourier = shared_fourier(slices.shape, slices.dtype, parameters.padding or padding)
    return fourier, widen_peaks(peaks, fourier, width, parameters.soft_edges)


def trial_fit(
    slices: np.ndarray, mask: np.ndarray, peaks: np.ndarray, parameters: SupportParameters
) -> np.ndarray:
    """A quick fit under a narrow mask, whose misfit shows how good the peaks are."""
    return _fit(slices, mask, peaks, _TRIAL_WIDTH, parameters, iterations=4, damping=_LEAST_DAMPING)


def choose_width_and_damping(
    slices: np.ndarray,
    mask: np.ndarray,
    peaks: np.ndarray,
    parameters: SupportParameters,
    trial: np.ndarray | None = None,
) -> tuple[float, float]:
    """The mask's width and the damping μ: as set, or growing with the misfit of a trial fit.

    A narrow mask is better when the peaks are right: under decimation, two events cannot be told
    apart at the frequencies where one's mask touches the alias of the other's.
    """
    misfit = 0.0
    if parameters.width is None or parameters.damping is None:
        trial = trial_fit(slices, mask, peaks, parameters) if trial is None else trial
        misfit = float(np.linalg.norm((trial - slices)[:, mask]) / np.linalg.norm(slices))
    # Only missing traces make the fit unstable. Damping a complete gather would just weaken it.
    from_misfit = _LEAST_DAMPING + misfit**2 * float(np.sqrt(1 - mask.mean()))
    damping = from_misfit if parameters.damping is None else parameters.damping
    return parameters.width or _NARROWEST_WIDTH + misfit, damping


def fit_near_peaks(
    slices: np.ndarray,
    mask: np.ndarray,
    peaks: np.ndarray,
    parameters: SupportParameters,
    iterations: int,
    one_system: bool = False,
    trial: np.ndarray | None = None,
) -> np.ndarray:
    """The slices that best fit the live traces with only the wavenumbers near the peaks.

    ``trial`` is their `trial_fit`, if that has been made.
    """
    width, damping = choose_width_and_damping(slices, mask, peaks, parameters, trial)
    return _fit(slices, mask, peaks, width, parameters, iterations, damping, one_system)


def _fit(
    slices: np.ndarray,
    mask: np.ndarray,
    peaks: np.ndarray,
    width: float,
    parameters: SupportParameters,
    iterations: int,
    damping: float,
    one_system: bool = False,
) -> np.ndarray:
    """The damped least-squares fit under a mask of this width around the peaks."""
    # Where aliases cross, single precision would make it differ from one processor to another.
    slices = slices.astype(complex)
    masked = mask_around(slices, peaks, width, parameters)
    return fit_on_support(slices, mask, *masked, iterations, damping, one_system)
