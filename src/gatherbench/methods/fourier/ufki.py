"""Unaliased f-k interpolation (UFKI), which fills regularly decimated traces even if aliased.

The method makes a new trace halfway between each pair of known traces. The spectrum U of the new
traces is the spectrum K of the known traces, multiplied by an all-pass filter H. The filter is the
ratio of the spectra of the even-numbered and the odd-numbered known traces. That ratio is taken at
half the frequency and half the wavenumber:

    U = H K                                          (equation 1)
    H(f, k) = K_even(f/2, k/2) / K_odd(f/2, k/2)     (equation 2)
    H_FB(f, k) = exp(jπk/N) Re{exp(−jπk/N) H(f, k)}  (equation 4)

Equation 2 predicts in one direction only. Equation 4 is the mean of the forward and the backward
prediction, where N is the number of wavenumbers and j is the imaginary unit.

Each pass doubles the number of traces, so 4:1 decimation takes two passes. The decimation factor
must be a power of two.

Notes
-----
Operators: Diagonal, SpatialFourier.
Solvers: none, as it is an explicit filter.

References
----------
Gülünay, N., and R. E. Chambers, 1997, Efficient F-K domain wavefield interpolation: Offshore
Technology Conference, Houston, OTC 8575.

See also Gülünay, N., 2003, Seismic trace interpolation in the Fourier transform domain:
Geophysics, 68(1), 355–369. doi:10.1190/1.1543221

Examples
--------
>>> import numpy as np, gatherbench as gb
>>> truth = np.sinc((np.arange(96) - 25 - 1.2 * np.arange(33)[:, None]) / 4)
>>> live = np.arange(33) % 2 == 0
>>> data = truth * live[:, None]
>>> filled = gb.reconstruct(data, live, "ufki", dt=0.004, operator="two-sided")
>>> gb.snr(truth[~live], filled[~live]) > 30
True
"""

from math import ceil
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat
from pylops import Diagonal
from scipy import fft, ndimage

from gatherbench.analysis.decimation import find_lattice
from gatherbench.engine import Method, Problem
from gatherbench.engine.method import needs_decimation
from gatherbench.methods.as_printed import PaperParameters
from gatherbench.methods.defaults import whole_or_local
from gatherbench.operators.fourier import SpatialFourier
from gatherbench.operators.sampling import linear_interpolation

_ALIASED_SHARE = 0.02
"""A frequency is aliased if H opposes sinc on this share of the strongest frequency's energy.

A share of its own energy would let a weak, noisy frequency count as aliased.
"""
_RIDGE_HALF_WIDTH = 3
"""Wavenumber bins that an event's ridge and its strongest side lobes cover on each side."""
_TINY = 1e-30
"""The least divisor, for a frequency with no energy."""


class UfkiParameters(PaperParameters):
    PRINTED: ClassVar = {"window": 0, "hybrid": True, "smoothing": 0, "unit_modulus": False}

    operator: Literal["two-sided", "one-sided"] = "two-sided"
    """Which filter to use. ``two-sided`` predicts each new trace from both sides (equation 4).
    ``one-sided`` predicts forwards only (equation 2)."""
    hybrid: bool = False
    """Use sinc interpolation below the first aliased frequency, and the filter H only from that
    frequency up."""
    max_dip: PositiveFloat | None = None
    """The steepest dip, in samples per output trace, from which ``hybrid`` finds the first aliased
    frequency. By default, that frequency is estimated from H."""
    stretch: Literal["exact", "filter"] = "exact"
    """How to get the spectra at (f/2, k/2). ``exact`` pads the data with zeros. ``filter``
    interpolates the spectra with the paper's (−1/8, 6/8, 3/8) filter."""
    smoothing: NonNegativeFloat = 1.0
    """The number of f-k bins over which the cross-spectrum of neighbouring traces is smoothed to
    estimate H. Any value above 0 also uses every pair of neighbours, where the paper uses every
    second pair."""
    unit_modulus: bool = True
    """Keep only the phase of H, and set its amplitude to 1. This avoids dividing by a weak
    spectrum."""
    prewhitening: PositiveFloat = 0.01
    """The amount added to the power of the denominator in equation 2, as a fraction of its mean. It
    is used only if ``unit_modulus`` is false."""
    padding: Annotated[float, Field(ge=1)] = 2.0
    """The length of the space axis after padding with zeros, divided by the number of traces.
    Padding keeps the two ends of the gather from affecting each other."""
    time_padding: Annotated[float, Field(ge=1)] = 1.5
    """The length of the time axis after padding with zeros, divided by the number of samples.
    Padding keeps shifted events from wrapping round in time."""


def stretch_by_padding(traces: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """The spectrum of every second trace at (f/2, k/2), on the (f, k) grid of an FFT's shape."""
    slices = fft.rfft(traces, 2 * shape[0])[:, : shape[0] // 2 + 1]
    return fft.fft(slices.T, shape[1])


def stretch_by_filter(traces: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """The spectrum of every second trace at (f/2, k/2), with half steps from a parabola."""
    # Centred data have the smoothest spectrum. The shift is common to both halves, and cancels.
    padded = np.zeros((shape[0], shape[1] // 2), traces.dtype)
    padded[: traces.shape[1], : len(traces)] = traces.T
    spectrum = fft.fft2(np.roll(padded, (-(traces.shape[1] // 2), -(len(traces) // 2)), (0, 1)))
    # Only a quarter of the frequencies are stretched into the band, with a neighbour on each side.
    lowest = spectrum.take(range(-1, shape[0] // 4 + 2), axis=0, mode="wrap")
    stretched = _with_half_steps(lowest)[: shape[0] // 2 + 1].T
    return _with_half_steps(np.concatenate([stretched[-1:], stretched, stretched[:1]])).T


def _with_half_steps(rows: np.ndarray) -> np.ndarray:
    """All rows but the first and the last, each followed by the parabola's value half a step on."""
    return interlace(rows[1:-1], 0.75 * rows[1:-1] + 0.375 * rows[2:] - 0.125 * rows[:-2])


def one_sided_operator(
    known: np.ndarray, shape: tuple[int, int], parameters: UfkiParameters
) -> np.ndarray:
    """Equation 2, as K_even K_odd* / |K_odd|² with a modulus of at most 1, or of exactly 1."""
    stretch = stretch_by_padding if parameters.stretch == "exact" else stretch_by_filter
    # The paper counts traces from 1, so the first is odd.
    odd = stretch(known[:-1:2], shape)
    even = stretch(known[1::2], shape)
    cross = even * odd.conj()
    divisors = [odd]
    # Smoothing over about a bin carries the phase across the nulls between side lobes.
    widths = parameters.smoothing * np.array([1, shape[1] / len(known)])
    if parameters.smoothing:
        # The paper pairs traces from the first. Starting from the second too uses every pair.
        leading = stretch(known[1:-1:2], shape)
        following = stretch(known[2::2], shape)
        cross = _smoothed(cross + following * leading.conj(), widths)
        divisors.append(leading)
    if parameters.unit_modulus:
        modulus = np.abs(cross)
        return np.divide(cross, modulus, out=np.ones_like(cross), where=modulus > _TINY)

    power = np.sum(np.abs(divisors) ** 2, axis=0)
    if parameters.smoothing:
        power = _smoothed(power, widths)
    power += parameters.prewhitening * power.mean(axis=1, keepdims=True) + _TINY
    # Where events cancel in K_odd the ratio has no bound, though the paper's operator is all-pass.
    return cross / np.maximum(power, np.abs(cross))


def _smoothed(spectrum: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """An (f, k) array smoothed by a Gaussian of these widths in bins. Wavenumber is periodic."""
    return ndimage.gaussian_filter(spectrum, widths, mode=("nearest", "wrap"))


def sinc_operator(wavenumbers: int) -> np.ndarray:
    """exp(jπk/N): a shift by half a trace."""
    return np.exp(1j * np.pi * fft.fftfreq(wavenumbers))


def two_sided_operator(one_sided: np.ndarray) -> np.ndarray:
    """Equation 4: the mean of the forward and the backward prediction."""
    shift = sinc_operator(one_sided.shape[1]).astype(one_sided.dtype)
    return shift * (shift.conj() * one_sided).real


def first_aliased_bin(operator: np.ndarray, spectrum: np.ndarray) -> int:
    """The lowest frequency at which H gives some of the energy the opposite sign to sinc."""
    power = np.abs(spectrum) ** 2
    opposed = (sinc_operator(operator.shape[1]).conj() * operator).real < 0
    aliased = np.sum(power * opposed, axis=1) > _ALIASED_SHARE * power.sum(axis=1).max()
    return int(aliased.argmax()) if aliased.any() else len(operator)


def first_bin_aliased_by_dip(dip: float, traces: int, fft_length: int) -> int:
    """The lowest frequency bin at which a dip, in samples per known trace, is aliased."""
    # A short spread widens each ridge, which then reaches the Nyquist wavenumber early.
    highest_wavenumber = max(0.5 - _RIDGE_HALF_WIDTH / traces, 0)
    return int(highest_wavenumber * fft_length / dip)


def interlace(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The rows of two arrays in turn."""
    return np.stack([first, second], axis=1).reshape(-1, *first.shape[1:])


def double_traces(known: np.ndarray, step: int, parameters: UfkiParameters) -> np.ndarray:
    """The known traces, ``step`` output traces apart, with a new trace after each."""
    traces, samples = known.shape
    # Stretching halves both axes, so both lengths are even.
    length = 2 * fft.next_fast_len(ceil(parameters.time_padding * samples / 2), real=True)
    wavenumbers = 2 * fft.next_fast_len(ceil(parameters.padding * traces / 2))
    slices = fft.rfft(known, length).T
    # The padding is a factor, and rounding must not lift the length above the one chosen.
    fourier = SpatialFourier(slices, wavenumbers / traces - 1e-9)
    spectrum = fourier.matvec(slices.ravel()).reshape(fourier.dimsd)
    operator = one_sided_operator(known, (length, fourier.lengths[0]), parameters)
    if parameters.operator == "two-sided":
        operator = two_sided_operator(operator)
    if parameters.hybrid:
        if parameters.max_dip:
            unaliased = first_bin_aliased_by_dip(parameters.max_dip * step, traces, length)
        else:
            unaliased = first_aliased_bin(operator, spectrum)
        operator[:unaliased] = sinc_operator(operator.shape[1])
    new = fourier.rmatvec(Diagonal(operator.ravel(), dtype=operator.dtype) @ spectrum.ravel())
    new = new.reshape(slices.shape)
    return interlace(known, fft.irfft(new.T, length)[:, :samples])


def cascade(traces: np.ndarray, step: int, parameters: UfkiParameters) -> np.ndarray:
    """Double the traces again and again, from ``step`` output traces apart down to one."""
    while step > 1:
        traces = double_traces(traces, step, parameters)
        step //= 2
    return traces


def run(problem: Problem, parameters: UfkiParameters) -> np.ndarray:
    lattice = find_lattice(problem.mask)
    if lattice is None or lattice.step.bit_count() > 1:
        return linear_interpolation(problem.mask, problem.data) @ problem.data
    known = problem.data[lattice]
    filled = cascade(known, lattice.step, parameters)
    if lattice.start:
        # New traces follow known ones, so those before the first come from the mirror image.
        mirrored = cascade(known[::-1], lattice.step, parameters)[::-1]
        first_known = lattice.step - 1
        before_first = mirrored[first_known - lattice.start : first_known]
        filled = np.concatenate([before_first, filled])
    return filled[: problem.mask.size]


def pattern_skip_reason(mask: np.ndarray) -> str | None:
    """Why the mask is no decimation by a power of two, or None when it is."""
    lattice = find_lattice(mask)
    if lattice and lattice.step.bit_count() > 1:
        return f"it doubles the traces, so it takes 2:1, 4:1 or 8:1, but not {lattice.step}:1"
    return needs_decimation(mask)


METHOD = Method(
    name="ufki",
    summary="Doubles the traces with an f-k filter from half the frequency (Gülünay, Chambers).",
    run=run,
    parameters=UfkiParameters,
    denoises=False,
    pattern_skip_reason=pattern_skip_reason,
    candidates=whole_or_local,
)
