"""``read`` and ``write``: a whole file as one `Gather`."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod
from pathlib import Path

import numpy as np

from gatherbench.data.gather import Gather, holds_signal
from gatherbench.data.headers import DEAD_CODE, LIVE_CODE, Headers
from gatherbench.errors import InputError
from gatherbench.io.conversion import losses, shared_start_time
from gatherbench.io.layout import Layout
from gatherbench.io.numpy_files import STREAMING
from gatherbench.io.options import ReadOptions
from gatherbench.io.source import Source, Traces
from gatherbench.io.survey_input import form_of, open_source, trace_files
from gatherbench.io.target import Target, check_destination, whole_file
from gatherbench.runtime.memory import require_memory

_WRITTEN_BYTES = 2**24
"""Traces are encoded about this many bytes at a time, which bounds the memory."""


@dataclass(frozen=True)
class _Origin:
    """What `write` needs to know of the file that a gather came from."""

    files: list[Path]
    layout: Layout | None
    head: bytes
    was_live: np.ndarray
    auxiliary: np.ndarray
    dead_samples: np.ndarray
    """The samples of the traces that were not live, which show later whether they were filled."""


def read(
    path: str | os.PathLike[str],
    *,
    dt: float | None = None,
    shape: Sequence[int] | None = None,
    time_axis: int | None = None,
    variable: str | None = None,
    samples: int | None = None,
    traces: int | None = None,
    sample_format: str | None = None,
    byte_order: str | None = None,
    coordinate_scalar: int | None = None,
    header: Mapping[str, int | str] | None = None,
    sources: str | os.PathLike[str] | None = None,
    receivers: str | os.PathLike[str] | None = None,
) -> Gather:
    """Read a seismic file, or a folder of shots, into a `Gather`.

    The function reads SEG-Y, SU, SEG-2, DT1, Madagascar (.rsf), HDF5, NumPy, MATLAB and raw binary
    files. It recognises the format from the file's content.

    Most files need only ``path``. The other arguments supply what a file leaves out, or override
    what it states wrongly. If one of them is needed, the error message names it.

    Parameters
    ----------
    path : str or path-like
        The file to read, which may have any name. A folder, or a pattern such as ``"shots/*.dat"``,
        is read as one survey. Its files are joined in natural order, so that 2 comes before 10.
    dt : float, optional
        The sample interval in seconds.
    shape : sequence of int, optional
        The shape of a raw binary file, in C order, so that the last axis varies fastest. One size
        may be -1, and is then worked out from the size of the file.
    time_axis : int, optional
        The number of the time axis in an array file. It is needed unless the file names its time
        axis, or time is clearly the last axis.
    variable : str, optional
        The name of the array to read from a .npz, .mat or HDF5 file.
    samples : int, optional
        The number of samples in each SEG-Y or SU trace.
    traces : int, optional
        The number of traces to read from the start of a SEG-Y or SU file. By default, all are read.
    sample_format : str, optional
        The number format of the samples, such as ``"ibm"``, ``"float32"`` or ``"int16"``.
    byte_order : str, optional
        The byte order of the file, either ``"big"`` or ``"little"``.
    coordinate_scalar : int, optional
        The coordinate scalar to use in place of bytes 71–72 of every trace header. For example,
        -100 divides the coordinates by 100.
    header : mapping, optional
        The byte positions of trace header fields that are not in their standard place, such as
        ``{"inline": 9, "crossline": "21:i2"}``. Here ``i2`` means a two-byte integer.
    sources : str or path-like, optional
        A CSV file of source positions, which override those in the headers. It has the column
        ``file`` or ``shot``, the column ``x``, and optionally ``y`` and ``z``. A listed shot that
        has no record is read as dead traces.
    receivers : str or path-like, optional
        A CSV file of receiver positions. It has the columns ``channel`` (counted from 1) and ``x``,
        and optionally ``y`` and ``z``. If the spread moves, add the column ``file`` or ``shot``. A
        channel that is not listed is treated as auxiliary, and not as part of the spread.

    Returns
    -------
    Gather
        The traces in file order, with their headers. An array file keeps its space axes, and its
        time axis is moved last.

    Raises
    ------
    InputError
        If the file is missing, damaged, in an unknown format or too large for memory, or if it
        could be read in more than one way.

    Examples
    --------
    >>> import numpy as np, gatherbench as gb
    >>> np.save("cube.npy", np.ones((4, 5, 50), np.float32))
    >>> gather = gb.read("cube.npy", dt=0.002)
    >>> gather.data.shape, gather.dt
    ((4, 5, 50), 0.002)
    """
    options = ReadOptions(
        dt=dt,
        shape=None if shape is None else tuple(shape),
        time_axis=time_axis,
        variable=variable,
        samples=samples,
        traces=traces,
        sample_format=sample_format,
        byte_order=byte_order,
        coordinate_scalar=coordinate_scalar,
        header=header,
        sources=sources,
        receivers=receivers,
    )
    source = open_source(path, options)
    interval = source.dt
    layout, head = form_of(source)
    # Only the notes that bear on the samples are warnings. The gather has all of them.
    warned = layout.notes if layout else [note for note in source.notes if "cut short" in note]
    for note in warned:
        warnings.warn(f"{path}: {note}", stacklevel=2)
    size = source.count * source.samples * source.dtype.itemsize
    require_memory(size, f"Cannot read {path} whole: it", STREAMING)
    whole = _read_all(source)
    files = [file.resolve() for file in trace_files(source)]
    dead_samples = whole.data[~whole.live]
    origin = _Origin(files, layout, head, whole.live.copy(), whole.auxiliary, dead_samples)
    data = whole.data.reshape(*source.space, -1)
    live = whole.live.reshape(source.space)
    return Gather(data, interval, live, whole.headers, source.all_notes, origin)


def _read_all(source: Source) -> Traces:
    """Read every trace, a batch at a time, so that the samples are held only once."""
    data = np.empty((source.count, source.samples), source.dtype)
    live = np.empty(source.count, bool)
    auxiliary = np.empty(source.count, bool)
    raw_headers = []
    for batch in source.batches():
        part = source.read(batch)
        data[batch] = part.data
        live[batch] = part.live
        auxiliary[batch] = part.auxiliary
        raw_headers.append(part.headers.raw)
    headers = Headers(np.concatenate(raw_headers), part.headers.dialect)
    return Traces(headers, data, live, auxiliary)


def write(path: str | os.PathLike[str], gather: Gather, *, overwrite: bool = False) -> None:
    """Write a gather to a file, in the format that the file name's extension gives.

    The file is written completely or not at all, and the trace headers are kept. A trace that was
    dead when it was read, and has been filled since, is marked as interpolated. Any other trace
    that is not ``live`` is marked as dead. An array file has no trace headers, so its dead traces
    are written as zeros.

    Parameters
    ----------
    path : str or path-like
        The file to write. Its name must end in .sgy, .segy, .seg, .su, .npy, .npz, .mat, .bin or
        .raw.
    gather : Gather
        The gather to write, either from `read` or made from an array.
    overwrite : bool, default False
        If true, replace the file if it exists. The file that the gather was read from is never
        replaced.

    Raises
    ------
    InputError
        If the path may not be written, or its format cannot hold the gather.
    OSError
        If writing fails. No partial file is left.

    Examples
    --------
    >>> import numpy as np, gatherbench as gb
    >>> gather = gb.Gather(np.ones((3, 50), np.float32), dt=0.004)
    >>> gather.headers["offset"] = [100, 125, 150]
    >>> gb.write("shot.sgy", gather)
    >>> gb.read("shot.sgy").headers["offset"].tolist()
    [100, 125, 150]
    """
    if not isinstance(gather, Gather):
        raise InputError("write takes a path and a Gather. Make one with Gather(data, dt).")
    path = Path(path)
    origin = gather._origin
    if origin:
        for file in origin.files:
            check_destination(path, file, overwrite=True)
    check_destination(path, None, overwrite)
    checked = _checked(gather)
    shape = checked.data.shape
    data = checked.data.reshape(-1, shape[-1])
    not_dead = checked.live.ravel() | auxiliary_traces(gather)
    headers, live = _with_states(checked.headers, data, not_dead, origin)
    layout = origin.layout if origin else None
    head = origin.head if origin else b""
    target = Target.of(path, shape[-1], checked.dt, data.dtype, layout, head).holding(data)
    if not target.holds_timing and headers["delrt"].any():
        warnings.warn(f"{path}: It holds no start time. Write .npz to keep that.", stacklevel=2)
    if origin and not target.is_array:
        for loss in losses(target, headers, data, origin.layout):
            warnings.warn(f"{path}: {loss}", stacklevel=2)
    with whole_file(path) as temporary:
        if target.is_array:
            # An array has no code for a dead trace, so its samples must show it.
            zeroed = ~live & holds_signal(data)
            array = np.where(zeroed[:, None], 0, data).reshape(shape)
            target.save_array(temporary, array, start_time=shared_start_time(headers.take(live)))
        else:
            write_traces(temporary, target, headers, data, ["Written by gatherbench"])


def _checked(gather: Gather) -> Gather:
    """Check a gather again, since its fields may have been changed after it was made."""
    checked = Gather(gather.data, gather.dt, gather.live, gather.headers)
    ReadOptions(dt=gather.dt or 0)  # This refuses a dt that is missing or not in seconds.
    traces = prod(checked.data.shape[:-1])
    if not traces == checked.headers.traces == checked.live.size:
        raise InputError(
            f"The gather has {traces} traces, {checked.headers.traces} headers and "
            f"{checked.live.size} live flags. For other traces make a new Gather(data, dt)."
        )
    return checked


def write_traces(
    path: Path, target: Target, headers: Headers, data: np.ndarray, history: Sequence[str]
) -> None:
    """Write traces as SEG-Y or SU. The sentences of ``history`` go in SEG-Y's text header."""
    with path.open("wb") as file:
        file.write(target.file_header(len(data), history))
        for rows in np.array_split(np.arange(len(data)), 1 + data.nbytes // _WRITTEN_BYTES):
            file.write(target.encode(headers.take(rows), data[rows]).data)


def auxiliary_traces(gather: Gather) -> np.ndarray:
    """Flag each trace, in the headers' order, that was read as auxiliary and still is."""
    origin = gather._origin
    coded = gather.headers.coded_auxiliary
    live = np.ravel(gather.live)
    if origin and len(origin.auxiliary) == len(coded) == live.size:
        return coded & origin.auxiliary & ~live
    return np.zeros(live.size, bool)


def _with_states(
    headers: Headers, data: np.ndarray, live: np.ndarray, origin: _Origin | None
) -> tuple[Headers, np.ndarray]:
    """Copy the headers, and record in them which traces are now dead or filled.

    Returns those headers, and ``live`` with the filled traces added.
    """
    headers = Headers(headers.raw.copy(), headers.dialect)
    signal = holds_signal(data)
    if origin and data.shape == (len(origin.was_live), origin.dead_samples.shape[1]):
        was_dead = ~origin.was_live
        changed = np.zeros(len(data), bool)
        changed[was_dead] = (data[was_dead] != origin.dead_samples).any(axis=1)
        filled = changed & signal & ~origin.auxiliary
        headers.mark_interpolated(filled)
        live = live | filled
    # A trace with no signal is dead whatever its code, so its code is left as it is.
    codes = np.where(live & signal & headers.coded_dead, LIVE_CODE, headers["trid"])
    headers["trid"] = np.where(~live & signal & ~headers.coded_dead, DEAD_CODE, codes)
    return headers, live
