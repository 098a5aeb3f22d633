"""Takes apart an array, a masked array, a `Gather` or a DataArray, and gives a result its form."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gatherbench.data.gather import Gather
from gatherbench.data.headers import Headers
from gatherbench.data.stations import TracePositions
from gatherbench.data.time_axis import evident_time_axis
from gatherbench.engine import Problem, make_problem
from gatherbench.errors import InputError
from gatherbench.io.files import auxiliary_traces
from gatherbench.survey.geometry.shot_offsets import shot_offsets

_TIME_NAMES = ("time", "t", "twt", "twtt", "times", "sample", "samples", "time_s", "time_ms")
_SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
_SECONDS |= dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3)
_LONGEST_DT = 0.2
"""In seconds. A longer interval is far more often one in milliseconds."""


@dataclass(frozen=True)
class _Contents:
    """What a container says about its samples."""

    data: Any
    mask: Any = None
    dt: float | None = None
    dx: Any = 1.0
    time_is_known: bool = False
    wrap: Callable[[np.ndarray, np.ndarray], Any] = lambda result, live: result
    """Takes a result, and which of its traces hold something."""


def problem_of(
    data: Any, mask: Any, dt: float | None, dx: Any, needs_offsets: bool = False, **options: Any
) -> tuple[Problem, Callable[[np.ndarray], Any]]:
    """The checked problem, and a function that gives its result the form of ``data``.

    With ``needs_offsets``, a gather's headers give the offsets, unless an ``origin`` or
    ``sources`` and ``receivers`` do.
    """
    if isinstance(data, Gather):
        if not needs_offsets:
            _warn_of_several_shots(data)
        given = _from_gather(data, mask)
    elif isinstance(data, np.ma.MaskedArray):
        given = _from_masked_array(data, mask)
    elif hasattr(data, "dims") and hasattr(data, "coords"):
        given = _from_data_array(data, mask, has_dt=dt is not None)
    else:
        given = _Contents(data, mask)
    if isinstance(data, Gather) and dt is not None and not np.allclose(dt, data.dt, 1e-6, 0):
        raise InputError(f"dt is {dt}, and the gather's own is {data.dt}. Leave dt out.")
    spacing = given.dx if np.isscalar(dx) and dx == 1 else dx
    interval = given.dt if dt is None else dt
    problem = make_problem(given.data, given.mask, dt=interval, dx=spacing, **options)
    _check_meaning(problem, given)
    if needs_offsets and isinstance(data, Gather) and problem.origin is None:
        problem = _with_header_offsets(problem, data)
    return problem, lambda result: given.wrap(result, problem.mask | problem.fill)


def _warn(message: str, depth: int = 0) -> None:
    warnings.warn(message, stacklevel=5 + depth)


def _check_meaning(problem: Problem, given: _Contents) -> None:
    """Look for arguments that are well formed, and were almost surely meant otherwise."""
    data, mask = problem.data, problem.mask
    signal = np.asarray(data.any(axis=-1))
    if not signal[mask].any() and 2 * np.sum(signal & np.isfinite(data[..., 0])) > np.sum(~mask):
        raise InputError(
            "The mask looks inverted: every trace that it calls live is all zeros, and the others "
            "are not. It must be true for live traces. Pass ~mask."
        )
    if problem.dt > _LONGEST_DT:
        _warn(
            f"dt={problem.dt:g} is taken as seconds. For milliseconds, give {problem.dt / 1e3:g}."
        )
    if not given.time_is_known and (given.mask is None or data.shape[0] == data.shape[-1]):
        # Dead traces on the wrong axis show as single times at which every trace is zero.
        silent = ~np.asarray(data.any(axis=tuple(range(mask.ndim))))
        holes = np.sum(silent[1:-1] & ~silent[:-2] & ~silent[2:]) > 1 and signal.all()
        if holes or (data.shape[0] >= data.shape[-1] > 4 and evident_time_axis(data) == 0):
            _warn(
                f"data has shape {data.shape}, and its first axis looks like time. The last is "
                "taken as time. If that is wrong, pass numpy.moveaxis(data, 0, -1)."
            )


def _both(own: Any, mask: Any) -> Any:
    """The traces that a container and a mask both call live. A bad mask is left to be refused."""
    if mask is None:
        return own
    sound = np.shape(mask) == own.shape and np.isin(mask, (0, 1)).all()
    return own & np.asarray(mask, bool) if sound else mask


def _warn_of_several_shots(gather: Gather) -> None:
    shots = np.unique(gather.headers["shot"], return_counts=True)[1]
    if gather.data.ndim == 2 and np.sum(shots > 2) > 1:
        _warn(
            f"The gather holds {len(shots)} shots, and is taken as one line in file order. "
            "`gatherbench interpolate` and `denoise` work shot by shot, at the true positions."
        )


def _with_header_offsets(problem: Problem, gather: Gather) -> Problem:
    """The problem with its traces' offsets and start time, if the headers give them.

    Stations that the problem already has are kept.
    """
    headers = gather.headers
    if headers.traces != problem.mask.size:
        headers = headers.take(~auxiliary_traces(gather).ravel())
    live, shots = problem.mask.ravel(), headers["shot"]
    if not live.any():
        return problem
    start_time = float(np.median(headers.scaled("delrt")[live])) / 1000
    if problem.stations is not None:
        return replace(problem, start_time=start_time)
    offsets = np.zeros((headers.traces, 2))
    for shot in np.unique(shots[live]):
        traces = live & (shots == shot)
        found = shot_offsets(headers.take(traces))
        if found is not None:
            offsets[traces] = found
    if not offsets.any():
        return problem
    # Only the offsets matter, so each shot's number stands for its position.
    sources = np.column_stack([shots, np.zeros(len(shots))])
    stations = TracePositions(sources, sources + offsets)
    return replace(problem, stations=stations, start_time=start_time)


def _from_gather(gather: Gather, mask: Any) -> _Contents:
    recorded, auxiliary = _both(gather.live, mask), auxiliary_traces(gather)
    # Auxiliary traces are no part of the line, and come back as they were.
    rows: Any = (
        ~auxiliary if auxiliary.any() and np.shape(recorded) == auxiliary.shape else np.s_[:]
    )

    def wrap(result: np.ndarray, live: np.ndarray) -> Gather:
        data, done = gather.data.astype(result.dtype), np.zeros(np.shape(recorded), bool)
        data[rows], done[rows] = result, live
        headers = Headers(gather.headers.raw.copy(), gather.headers.dialect)
        headers.mark_interpolated((done & ~np.asarray(recorded, bool)).ravel())
        return Gather(data, gather.dt, done, headers, gather.notes, gather._origin)

    live = recorded[rows] if isinstance(rows, np.ndarray) else recorded
    return _Contents(gather.data[rows], live, gather.dt, time_is_known=True, wrap=wrap)


def _from_masked_array(array: np.ma.MaskedArray, mask: Any) -> _Contents:
    hidden = np.ma.getmaskarray(array)
    live = _both(~hidden.all(axis=-1), mask) if hidden.any() else mask
    if hidden.any() and np.shape(live) == hidden.shape[:-1]:
        # Masked zeros are a mute, which is what they look like unmasked too.
        partly = (hidden & (array.data != 0)).any(axis=-1) & np.asarray(live, bool)
        if partly.any():
            raise InputError(
                f"{partly.sum()} trace(s) of the masked array are partly masked, and only whole "
                "traces can be filled. Mask them whole, or pass data.filled(0) to mute those "
                "samples. Time is the last axis."
            )
        live = np.asarray(live, bool) & (array.data.any(axis=-1) | (mask is not None))

    def wrap(result: np.ndarray, done: np.ndarray) -> np.ma.MaskedArray:
        return np.ma.MaskedArray(result, hidden & ~done[..., None])

    return _Contents(array.data, live, wrap=wrap)


def _from_data_array(array: Any, mask: Any, has_dt: bool) -> _Contents:
    names = [name for name in array.dims if str(name).lower() in _TIME_NAMES]
    if len(names) > 1:
        raise InputError(f"The dimensions {names} could each be time. Rename all but one.")
    if not names and not str(array.dims[-1]).startswith("dim_"):
        _warn(f"No dimension is named time, so the last, {array.dims[-1]!r}, is taken for it.")
    ordered = array.transpose(..., names[0] if names else array.dims[-1])
    *space, time = ordered.dims
    if set(getattr(mask, "dims", ())) == set(space):
        mask = mask.transpose(*space)
    values = np.asarray(ordered)
    if mask is None and values.dtype.kind == "f":
        mask = values.any(axis=-1) & ~np.isnan(values).all(axis=-1)
    steps = {name: _step(array, name) for name in ordered.dims}
    dt = None if has_dt or time not in array.coords else _in_seconds(steps[time], array[time])

    def wrap(result: np.ndarray, live: np.ndarray) -> Any:
        wrapped = ordered.copy(data=result).transpose(*array.dims)
        wrapped.encoding = {}  # The input's packing into integers would clip the result.
        return wrapped

    dx = [steps[name] if isinstance(steps[name], float) else 1.0 for name in space]
    return _Contents(values, mask, dt, dx, bool(names), wrap)


def _step(array: Any, name: str) -> Any:
    """The size of the step of a dimension's coordinates; None if they are not evenly spaced."""
    values = np.asarray(array[name])
    if values.size < 2 or values.dtype.kind not in "fiumM":
        return None
    moves = np.diff(values if values.dtype.kind in "mM" else values.astype(float))
    step = moves.mean()
    if not step or np.any(abs(moves - step) > abs(step) / 100):
        _warn(f"The coordinates of {name!r} are not evenly spaced, and are taken to be.", depth=2)
        return None
    return abs(step) if values.dtype.kind in "mM" else abs(float(step))


def _in_seconds(step: Any, time: Any) -> float:
    """The sample interval, from the step and the units of the time coordinates."""
    if isinstance(step, np.timedelta64):
        return float(step / np.timedelta64(1, "s"))
    unit = str(time.attrs.get("units", "ms" if time.name == "time_ms" else "")).lower()
    if step is None or (unit not in _SECONDS and (unit or step > _LONGEST_DT)):
        raise InputError(
            f"The coordinates of {time.name!r} give no sample interval in seconds. Give dt, or "
            "set their attribute units to 's' or 'ms'."
        )
    return step * _SECONDS.get(unit, 1.0)
