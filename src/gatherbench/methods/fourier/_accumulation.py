"""The iteration that ``fourier-regularization`` and ``cone-filter`` share."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import Field, PositiveInt
from pylops.optimization.callback import Callbacks
from scipy import fft

from gatherbench.analysis.decimation import decimation_steps
from gatherbench.data.settings import Band, OneOrMore
from gatherbench.engine import Candidate, Problem
from gatherbench.errors import InputError
from gatherbench.methods.as_printed import PaperParameters
from gatherbench.methods.defaults import default_padding, small_window, whole_or_local
from gatherbench.operators.fourier import LimitedFourier, SpatialFourier
from gatherbench.runtime.memory import require_memory
from gatherbench.solvers.accumulation import AccumulatedSpectrum, above, noise_amplitude

_BLOCK_BYTES = 2**21
"""A block of spectra of this size stays in the processor's cache through all its iterations."""
_WORK_ARRAYS = 8
"""About this many arrays of a spectrum's size are alive during an iteration."""
_SHORT_AXIS = 24
"""Up to this many traces, or twice as many under low limits, a matrix is quicker than an FFT."""
_LOW_START_LIMIT = 0.1
"""A first limit, as a share of the last, that admits only events that are nearly flat."""
_HELD_THRESHOLD = 0.4
"""With ``hold_threshold``, no coefficient is taken below this share of the largest."""

Limits = Annotated[tuple[Annotated[float, Field(gt=0, le=1)], ...], OneOrMore]
Share = Annotated[float, Field(gt=0, lt=1)]


class AccumulationParameters(PaperParameters):
    # A gain of 1 takes only a part of each coefficient, so it needs more steps to converge.
    PRINTED: ClassVar[dict[str, Any]] = {
        "window": 0,
        "iterations": 200,
        "start_limit": _LOW_START_LIMIT,
        "optimal_gain": False,
        "hold_threshold": False,
    }

    iterations: PositiveInt = 40
    """The number of iterations, each with a lower threshold than the one before. The default falls
    to 20 when ``fourier-regularization`` chooses ``end_limit`` for a sparse survey."""
    first_threshold: Share = 0.9
    """The threshold at the first iteration, as a fraction of the largest coefficient at each
    frequency."""
    last_threshold: Share = 0.002
    """The fraction towards which the threshold falls exponentially. The very last iteration uses 0
    instead."""
    start_limit: Limits | None = None
    """The wavenumber limit at the first iteration, as a fraction of ``end_limit``. Give one value,
    or one for each space axis. The default is 0.1 if the sampling is regular enough to make
    replicas of the spectrum, or if the method chooses its smallest windows on a line. Otherwise it
    is 1."""
    end_limit: Limits | None = None
    """The final wavenumber limit, as a fraction of the Nyquist wavenumber of the output grid. Give
    one value, or one for each space axis. The default is the Nyquist wavenumber of the live traces.
    On a sparse 4D or 5D survey, it is the limit that best predicts held-out traces."""
    limit_growth: Share = 0.6
    """The fraction of the iterations over which the wavenumber limits grow from ``start_limit`` to
    ``end_limit``."""
    padding: Annotated[float, Field(ge=1)] | None = None
    """The length of each space axis after padding with zeros, divided by its number of traces. The
    default is 2 in 2D and 3D, and from 1.25 to 2 in 4D and 5D."""
    band: Band | None = None
    """The lowest and the highest frequency to process, in Hz. By default, the method uses the band
    that holds the data's energy."""
    optimal_gain: bool = True
    """Scale the selected coefficients by the gain that leaves the smallest residual. If this is
    false, the gain is 1."""
    hold_threshold: bool = True
    """Until the last iteration, keep the threshold above 0.4 times the largest coefficient of the
    residual. This keeps out the leakage of a strong event that is still beyond the wavenumber
    limits."""


class Block(NamedTuple):
    """A run of frequencies that are solved together, and their spatial transform."""

    frequencies: slice
    fourier: SpatialFourier


def windows_and_limits(problem: Problem, parameters: AccumulationParameters) -> list[Candidate]:
    """The usual windows, and on a line a small one whose growing limits bridge a gap smoothly."""
    candidates = whole_or_local(problem, parameters)
    if problem.space_axes == 1:
        small = small_window(problem, traces=12, periods=5)
        candidates.append(small | {"start_limit": (_LOW_START_LIMIT,)})
    return candidates


def blocks(
    slices: np.ndarray,
    problem: Problem,
    parameters: AccumulationParameters,
    whole_spectrum: bool = True,
) -> Iterator[Block]:
    """Split the frequency slices into blocks that fit the processor's cache.

    Unless the whole spectrum is needed, short axes are transformed only up to the last limits.
    """
    padding = parameters.padding or default_padding(problem)
    limits = last_limits(problem.mask, parameters)
    axes_are_short = max(problem.mask.shape) * max(*limits, 0.5) <= _SHORT_AXIS

    def transform(values: np.ndarray) -> SpatialFourier:
        if not whole_spectrum and problem.space_axes > 1 and axes_are_short:
            return LimitedFourier(values, padding, limits)
        return SpatialFourier(values, padding)

    spectrum_bytes = max(transform(slices[:1]).shape) * slices.itemsize
    require_memory(
        _WORK_ARRAYS * spectrum_bytes, "One padded frequency slice, with its work arrays,"
    )
    size = max(1, _BLOCK_BYTES // spectrum_bytes)
    for start in range(0, len(slices), size):
        frequencies = slice(start, start + size)
        yield Block(frequencies, transform(slices[frequencies]))


def makes_replicas(mask: np.ndarray) -> bool:
    """Whether the pattern's spectrum has a side lobe of half its peak, as a regular one does."""
    side_lobes = np.abs(fft.rfftn(mask)).ravel()[1:]
    return bool(side_lobes.max(initial=0) > 0.5 * mask.sum())


def per_axis(limits: Sequence[float], axes: int) -> list[float]:
    """One wavenumber limit for each axis."""
    if len(limits) not in (1, axes):
        raise InputError(f"A wavenumber limit needs one value, or one for each of {axes} axes.")
    return np.broadcast_to(limits, axes).tolist()


def first_limits(mask: np.ndarray, parameters: AccumulationParameters) -> list[float]:
    """Each axis's first limit, as a share of its last. Unset, it is low only against replicas."""
    if parameters.start_limit:
        return per_axis(parameters.start_limit, mask.ndim)
    return per_axis([_LOW_START_LIMIT if makes_replicas(mask) else 1], mask.ndim)


def last_limits(mask: np.ndarray, parameters: AccumulationParameters) -> list[float]:
    """Each axis's last limit: as set, or the Nyquist wavenumber of the live traces' lattice."""
    if parameters.end_limit:
        return per_axis(parameters.end_limit, mask.ndim)
    return [1 / step for step in decimation_steps(mask)]


def opening_iterations(
    mask: np.ndarray, fourier: SpatialFourier, parameters: AccumulationParameters
) -> np.ndarray:
    """The iteration from which the growing limits admit each wavenumber; infinite if never."""
    starts = first_limits(mask, parameters)
    ends = last_limits(mask, parameters)
    growing_iterations = parameters.limit_growth * parameters.iterations
    opens = np.zeros((), np.float32)
    for k, start, end in zip(fourier.wavenumbers, starts, ends, strict=True):
        share_of_last = 2 * np.abs(k) / end
        iteration = (share_of_last - start) / max(1 - start, 1e-6) * growing_iterations
        on_this_axis = np.where(share_of_last <= 1 + 1e-9, iteration, np.inf)
        opens = np.maximum(opens, on_this_axis.astype(np.float32))
    return opens.ravel()


def accumulate(
    slices: np.ndarray,
    mask: np.ndarray,
    fourier: SpatialFourier,
    parameters: AccumulationParameters,
    noise_threshold: float = 0.0,
    allowed: np.ndarray | None = None,
    callbacks: list[Callbacks] | None = None,
) -> np.ndarray:
    """The accumulated spectrum (f, k…), searched for within the limits and ``allowed``.

    Each frequency's threshold falls from its largest coefficient to zero at the last iteration,
    but never below ``noise_threshold`` times the noise in the residual.
    """
    count = parameters.iterations
    opens = opening_iterations(mask, fourier, parameters)
    reachable = np.isfinite(opens)
    last_opening = opens[reachable].max()
    if allowed is not None:
        reachable = reachable & allowed.reshape(len(slices), -1)
    weights = np.atleast_2d(reachable).astype(slices.real.dtype)

    largest = np.abs(fourier.matvec(slices.ravel())).reshape(len(slices), -1).max(axis=1)
    shares = np.geomspace(parameters.first_threshold, parameters.last_threshold, count).tolist()
    shares[-1] = 0.0

    def select(spectrum: np.ndarray, iteration: int) -> np.ndarray:
        thresholds = shares[iteration] * largest
        if noise_threshold:
            thresholds = np.maximum(thresholds, noise_threshold * noise_amplitude(spectrum))
        # While a strong event waits outside the current limits, its leakage must not be taken.
        is_held = parameters.hold_threshold and iteration < count - 1
        taken = above(spectrum, weights, thresholds, _HELD_THRESHOLD if is_held else 0.0)
        if iteration < last_opening:
            wavenumbers = taken % len(opens)
            taken = taken[opens[wavenumbers] <= iteration]
        return taken

    spectrum = AccumulatedSpectrum(fourier, callbacks).solve(
        slices, count, weights=mask, select=select, optimal_gain=parameters.optimal_gain
    )
    return spectrum.reshape(fourier.dimsd)


def to_traces(spectrum: np.ndarray, fourier: SpatialFourier) -> np.ndarray:
    """The frequency slices (f, x…) that a spectrum (f, k…) stands for."""
    return fourier.rmatvec(spectrum.ravel()).reshape(fourier.dims)


def warn_of_unset_spacing(problem: Problem, velocity: float | None) -> None:
    """Warn when a velocity in metres per second meets the default ``dx`` of 1."""
    if not velocity or set(problem.dx) != {1}:
        return
    traces_per_sample = velocity * problem.dt
    if traces_per_sample > 2:
        message = f"min_velocity={velocity:g} with dx=1 keeps almost nothing. Give dx in its units."
        warnings.warn(message, stacklevel=2)


def slowness(hertz: np.ndarray, fourier: SpatialFourier, dx: tuple[float, ...]) -> np.ndarray:
    """|k| / f at each coefficient, in seconds per ``dx`` unit."""
    radius = np.sqrt(sum((k / step) ** 2 for k, step in zip(fourier.wavenumbers, dx, strict=True)))
    return np.multiply.outer(1 / np.maximum(hertz, 1e-9), radius).astype(np.float32)
