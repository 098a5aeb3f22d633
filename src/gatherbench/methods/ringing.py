"""Removes the ringing at frequencies where decimation leaves two events indistinguishable.

Where one event's wavenumber meets the alias of another's, no method that works one frequency at
a time can separate them, and the new traces ring at that frequency from end to end. The ringing
runs on into the zero padding after the record, where it is seen alone. So it can be measured
there and subtracted everywhere.
"""

from dataclasses import replace

import numpy as np
from scipy import fft, ndimage

from gatherbench.analysis.decimation import decimation_steps
from gatherbench.data.spectrum import FrequencySlices, to_frequency
from gatherbench.engine import Problem
from gatherbench.methods.as_printed import PaperParameters

_PADDING_FOR_RINGING = 2.0
"""The ringing is measured on a stretch of padding that is as long as the record."""
_USUAL_PADDING = 1.2
"""This keeps the end of the record from wrapping round to its start."""

_WEAKEST_TONE = 0.003
"""As a fraction of the highest power in the padding. Weaker ringing does no harm."""
_TONE_OVER_BACKGROUND = 15
"""A tone has this many times the median power of the frequencies around it."""
_BACKGROUND_BINS = 25
"""That median is taken over this many bins, which is far wider than a tone."""
_TONE_BINS = 3
"""A tone may lie between two bins, so the bin on each side of its peak is fitted too."""
_TONE_DAMPING = 0.002
"""Per sample of the record. Neighbouring bins look much alike on the padding alone."""


class RingingParameters(PaperParameters):
    subtract_ringing: bool = True
    """Pad the traces in time, and remove the ringing that regular decimation causes where one event
    meets another's alias. The ringing is measured in the padding."""


def padded_slices(problem: Problem, padded: bool = True) -> FrequencySlices:
    """The frequency slices of the data. Under decimation, time is padded enough to show ringing."""
    if not padded:
        padding = 1.0
    elif max(decimation_steps(problem.mask)) > 1:
        padding = _PADDING_FOR_RINGING
    else:
        padding = _USUAL_PADDING
    return to_frequency(problem.data, problem.dt, padding=padding)


def to_time_without_ringing(slices: FrequencySlices, values: np.ndarray) -> np.ndarray:
    """The gather of these slices, less the pure tones that ring on in its padding.

    If the padding is too short to measure them, nothing is subtracted.
    """
    samples, length = slices.samples, slices.fft_length
    if length < _PADDING_FOR_RINGING * samples:
        return slices.to_time(values)
    padded_traces = replace(slices, samples=length).to_time(values).reshape(-1, length)
    traces, padding = np.split(padded_traces, [samples], axis=1)
    bins = _ringing_bins(padding, length)
    if bins.size:
        traces -= _tones_in_record(padding, bins, samples).astype(traces.dtype)
    return traces.reshape(*values.shape[1:], samples)


def _ringing_bins(padding: np.ndarray, fft_length: int) -> np.ndarray:
    """The frequency bins at and beside each narrow peak in the spectrum of the padding."""
    power = np.sum(np.abs(fft.rfft(padding, fft_length)) ** 2, axis=0)
    is_peak = (power >= np.roll(power, 1)) & (power >= np.roll(power, -1))
    # An event that leaves the record runs on into the padding too, but it is broadband.
    background = ndimage.median_filter(power, _BACKGROUND_BINS)
    threshold = np.maximum(_WEAKEST_TONE * power.max(), _TONE_OVER_BACKGROUND * background)
    is_tone = is_peak & (power > threshold)
    return np.flatnonzero(ndimage.maximum_filter1d(is_tone, _TONE_BINS))


def _tones_in_record(padding: np.ndarray, bins: np.ndarray, samples: int) -> np.ndarray:
    """Fit sinusoids at these bins to each trace's padding, and evaluate them over the record."""
    length = samples + padding.shape[1]
    phase = 2 * np.pi * np.outer(bins, np.arange(length)) / length
    sinusoids = np.concatenate([np.cos(phase), np.sin(phase)])
    in_record, in_padding = np.split(sinusoids, [samples], axis=1)
    normal = in_padding @ in_padding.T + _TONE_DAMPING * samples * np.eye(len(sinusoids))
    amplitudes = np.linalg.solve(normal, in_padding @ padding.T)
    return amplitudes.T @ in_record
