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
"""In unpadded bins. The trial's mask is narrow, so that a wrong peak shows as a misfit."""
_TRIAL_ITERATIONS = 4
"""Only the size of the trial's misfit is used, so it need not converge."""
_NARROWEST_WIDTH = 0.1
"""In unpadded bins. This is the width when the trial fits exactly."""
_LEAST_DAMPING = 0.01
"""This keeps the fit stable at frequencies where one event meets the alias of another."""

_BINS_UNDER_MASK = 2.6
"""The default padding puts this many bins under the mask, so that it can follow a peak."""
_LEAST_PADDING = 3
"""With less, the two ends of the gather would affect each other."""
_MOST_PADDING_OF_LINE = 26
"""This resolves the narrowest mask."""
_MOST_PADDING_OF_VOLUME = 4
"""The cost grows with the padding of every space axis."""


class SupportParameters(RingingParameters):
    width: PositiveFloat | None = None
    """The width of the f-k mask around each peak, in wavenumber bins of the unpadded transform. The
    default is 0.1 plus the relative misfit of a quick trial fit. If the method chooses its smallest
    windows to fill traces, the default is 2."""
    damping: NonNegativeFloat | None = None
    """The damping μ of the least-squares fit, relative to the norm of a column of the operator. By
    default, it is 0.01 plus a term that grows with the misfit of a trial fit and with the fraction
    of missing traces."""
    padding: Annotated[float, Field(ge=1)] | None = None
    """The length of each space axis after padding with zeros, divided by its number of traces. By
    default, the padding is long enough to resolve the width of the f-k mask."""
    soft_edges: bool = True
    """Weight each wavenumber bin at the edge of the f-k mask by the fraction of it that the mask
    covers. If this is false, each bin is either inside the mask or outside it."""


def narrow_or_wide(problem: Problem, parameters: SupportParameters) -> list[Candidate]:
    """The defaults to try: a narrow mask for straight events, and a wide one in small windows."""
    if problem.space_axes == 1:
        larger = [WHOLE, local_window(problem, live_traces=24, periods=10)]
        smallest = small_window(problem, traces=12, periods=5)
    else:
        larger = [WHOLE]
        smallest = small_window(problem, traces=10, periods=6)
    # With no trace missing, a wide mask would only let more noise through.
    if not problem.mask.all():
        smallest |= {"width": 2.0, "iterations": 30}
    return [*larger, smallest]


def widen_peaks(peaks: np.ndarray, fourier: SpatialFourier, width: float, soft: bool) -> np.ndarray:
    """The mask W[f, k…] around ``peaks[f, peak, axis]``, in cycles per trace modulo 1.

    Hard edges make a narrow mask jump between two and three bins from one frequency to the next,
    which puts ghosts of each event at other times.
    """
    # For each space axis, the share of each bin that is covered, as (peak, f, bin).
    covers = []
    for axis, bins in enumerate(fourier.lengths):
        traces = fourier.dims[1 + axis]
        padded_width = max(width * bins / traces, 1)
        covers.append(covered_bins(peaks[..., axis], bins, padded_width, soft))
    if len(covers) == 1:
        covered = covers[0].max(axis=0, initial=0)
    else:
        covered = np.zeros(fourier.dimsd, np.float32)
        for covers_of_peak in zip(*covers, strict=True):
            np.maximum(covered, _outer_product(covers_of_peak), out=covered)
    # The fit weights each bin by W², which should be the share that is covered.
    return np.sqrt(covered)


def _outer_product(covers: tuple[np.ndarray, ...]) -> np.ndarray:
    """One peak's cover of the whole spectrum, (f, k…), from its cover (f, k) of each axis."""
    product = covers[0]
    for cover in covers[1:]:
        earlier_axes = tuple(range(1, product.ndim))
        product = product[..., None] * np.expand_dims(cover, earlier_axes)
    return product


def mask_around(
    slices: np.ndarray, peaks: np.ndarray, width: float, parameters: SupportParameters
) -> tuple[SpatialFourier, np.ndarray]:
    """The transform and the mask W. Unless set, the padding puts two or three bins under it."""
    padding = parameters.padding
    if padding is None:
        most = _MOST_PADDING_OF_LINE if slices.ndim == 2 else _MOST_PADDING_OF_VOLUME
        padding = float(np.clip(_BINS_UNDER_MASK / width, _LEAST_PADDING, most))
    fourier = shared_fourier(slices.shape, slices.dtype, padding)
    return fourier, widen_peaks(peaks, fourier, width, parameters.soft_edges)


def trial_fit(
    slices: np.ndarray, mask: np.ndarray, peaks: np.ndarray, parameters: SupportParameters
) -> np.ndarray:
    """A quick fit under a narrow mask, whose misfit shows how good the peaks are."""
    return _fit(slices, mask, peaks, _TRIAL_WIDTH, parameters, _TRIAL_ITERATIONS, _LEAST_DAMPING)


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
    width, damping = parameters.width, parameters.damping
    if width is not None and damping is not None:
        return width, damping
    if trial is None:
        trial = trial_fit(slices, mask, peaks, parameters)
    misfit = float(np.linalg.norm((trial - slices)[:, mask]) / np.linalg.norm(slices))
    if width is None:
        width = _NARROWEST_WIDTH + misfit
    if damping is None:
        # Only missing traces make the fit unstable. Damping a complete gather would just weaken it.
        missing_share = 1 - mask.mean()
        damping = _LEAST_DAMPING + misfit**2 * float(np.sqrt(missing_share))
    return width, damping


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

    With ``one_system``, all frequencies share their conjugate-gradient step lengths. A caller that
    already has the `trial_fit` of these peaks passes it as ``trial``, so that it is not repeated.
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
    fourier, support = mask_around(slices, peaks, width, parameters)
    return fit_on_support(slices, mask, fourier, support, iterations, damping, one_system)
