"""Traces in memory, with what their file said about them."""

from dataclasses import dataclass, field
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gatherbench.data.headers import LIVE_CODE, Headers
from gatherbench.data.labelled import (
    Axis,
    as_array,
    axes_of,
    time_axis_of,
    trace_flags,
    wholly_masked_traces,
)
from gatherbench.errors import InputError

INDEX_FIELDS = {
    1: ("channel",),
    2: ("inline", "crossline"),
    3: ("inline", "crossline", "offset"),
    4: ("shot", "inline", "crossline", "offset"),
}
"""The header fields that count along an array's space axes, by the number of axes."""


@dataclass(init=False, eq=False)
class Gather:
    """A set of traces with their sample interval and trace headers.

    `read` returns a gather, and `write` saves one. You can also make a gather from an array.

    Parameters
    ----------
    data : array_like
        The traces, with one to four space axes and time as the last axis. In a masked array, the
        masked traces count as dead, and become zeros. In a labelled array, such as an xarray
        DataArray, the time axis is found by its name and moved last.
    dt : float
        The sample interval in seconds.
    live : array_like of bool, optional
        True for each live trace, and false for each dead one. By default, a trace is live if its
        samples are finite and not all the same.
    headers : Headers, optional
        The trace headers, taken from the ``headers`` of another gather. By default, new headers
        number the traces along each axis.
    notes : tuple of str, optional
        Remarks about the file that the traces came from.

    Raises
    ------
    InputError
        If ``data`` does not hold real numbers, or does not have two to five axes.

    Examples
    --------
    >>> import gatherbench as gb
    >>> gather = gb.Gather([[0.0, 1.0, 0.0], [0.0, 0.0, 0.0]], dt=0.004)
    >>> gather.live.tolist(), gather.headers["channel"].tolist()
    ([True, False], [1, 2])
    """

    data: np.ndarray
    """The samples as (trace, time), with the traces in file order. A gather from an array or an
    array file keeps its space axes, with time last."""
    dt: float
    """The sample interval in seconds."""
    live: np.ndarray
    """True for each live trace, with the shape ``data.shape[:-1]``. It is false for dead traces,
    and for auxiliary traces, which are channels that do not belong to the spread."""
    headers: Headers = field(repr=False)
    """The trace headers. ``headers["offset"]`` gives a field as it is stored, with a value for each
    trace. ``headers.scaled("sx")`` gives a field with its header scalar applied."""
    notes: tuple[str, ...]
    """Remarks on anything wrong or unusual in the file, and on how it was read."""
    # What `write` needs to know of the file that the gather was read from, or None.
    _origin: Any = field(repr=False)

    def __init__(
        self,
        data: ArrayLike,
        dt: float,
        live: ArrayLike | None = None,
        headers: Headers | None = None,
        notes: tuple[str, ...] = (),
        _origin: Any = None,
    ) -> None:
        samples, space_axes = _with_time_last(data)
        self.data = np.asarray(samples)
        if self.data.dtype.kind not in "fiu" or not 2 <= self.data.ndim <= 5 or not self.data.size:
            raise InputError(
                "A gather holds real numbers on one to four space axes and then time, "
                f"not {self.data.dtype} of shape {self.data.shape}."
            )
        space = self.data.shape[:-1]
        self.dt = dt
        if np.ma.is_masked(samples):
            self.data = np.ma.filled(samples, 0)
        if live is None:
            self.live = live_traces(self.data)
        else:
            self.live = np.asarray(trace_flags("live", live, space_axes), bool)
        if np.ma.is_masked(samples) and self.live.size == prod(space):
            self.live = self.live.reshape(space)
            self.live = self.live & ~wholly_masked_traces(samples, used=self.live)
        self.headers = index_headers(space, np.arange(prod(space))) if headers is None else headers
        self.notes = notes
        self._origin = _origin

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.data, dtype, copy=copy)

    @property
    def start_time(self) -> float:
        """The time of the first trace's first sample, in seconds."""
        return float(self.headers.scaled("delrt")[0]) / 1000


def _with_time_last(data: Any) -> tuple[np.ndarray, list[Axis]]:
    """The samples of a plain, masked or labelled array with time last, and its space axes."""
    samples = as_array(data)
    axes = axes_of(data)
    time = time_axis_of(axes)
    if time is None:
        return samples, axes[:-1]
    time_coordinates = axes.pop(time).index
    samples = np.moveaxis(samples, time, -1)
    if time_coordinates is not None and np.any(time_coordinates[1:] < time_coordinates[:-1]):
        samples = samples[..., np.argsort(time_coordinates)]
    return samples, axes


def holds_signal(data: np.ndarray) -> np.ndarray:
    """Return True for each trace that is finite and not all zeros."""
    low, high = data.min(axis=-1), data.max(axis=-1)
    return np.isfinite(low) & np.isfinite(high) & ((low != 0) | (high != 0))


def is_constant(data: np.ndarray) -> np.ndarray:
    """Return True for each trace whose samples are all the same, such as a null value."""
    return data.min(axis=-1) == data.max(axis=-1)


def live_traces(data: np.ndarray) -> np.ndarray:
    """Return True for each trace that holds signal and is not constant.

    If every trace with signal is constant, those count as live.
    """
    signal = holds_signal(data)
    varying = signal & ~is_constant(data)
    return varying if varying.any() else signal


def index_headers(space: tuple[int, ...], traces: np.ndarray) -> Headers:
    """Make headers that give these traces' indices in an array, counted from 1."""
    headers = Headers.blank(len(traces))
    headers["tracl"] = headers["tracr"] = traces + 1
    headers["trid"] = LIVE_CODE
    for name, index in zip(INDEX_FIELDS[len(space)], np.unravel_index(traces, space), strict=True):
        headers[name] = index + 1
    return headers
