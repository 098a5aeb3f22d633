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
    """Threshold levels."""
    first_threshold: Share = 0.9
    """The threshold at the first iteration, as a share of each frequency's largest coefficient."""
    last_threshold: Share = 0.002
    """The share towards which the threshold falls exponentially. The last iteration takes 0."""
    start_limit: Limits | None = None
    """The first limit, as a share of the last. Unset, 0.1, or 1 if sampling makes no replica."""
    end_limit: Limits | None = None
    """Each axis's last wavenumber limit, as a share of its Nyquist. Unset, the input's Nyquist, or
    on a sparse survey above 3D those that best predict held-out traces."""
    limit_growth: Share = 0.6
    """The share of the iterations over which the limits grow from the first to the last."""
    padding: Annotated[float, Field(ge=1)] | None = None
    """Length of the transform over that of each space axis. Unset, 2, and less above 3D."""
    band: Band | None = None
    """The frequencies to work on, in Hz. Unset, all that carry energy."""
    optimal_gain: bool = True
    """Scale the coefficients taken by the gain that leaves the least residual, and not by 1."""
    hold_threshold: bool = True
    """Keep the threshold above 0.4 of the residual's largest coefficient."""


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
