"""The example line as files: one file with true headers, or a folder of shots with two tables."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

from gatherbench.data.headers import DEAD_CODE, LIVE_CODE, Headers
from gatherbench.io.atomic import atomic_path
from gatherbench.io.files import write_traces
from gatherbench.io.made_headers import made_headers
from gatherbench.io.target import Target, cannot_write
from gatherbench.synthetic.example_line import ExampleLine

SOURCES_TABLE = "sources.csv"
RECEIVERS_TABLE = "receivers.csv"
_TEXT_HEADER = (
    "MODELLED DATA, NOT A FIELD RECORD. Written by gatherbench example.",
    "A 2D land line over dipping reflectors and diffractors. Lengths are in metres.",
)

Writer = Callable[[Path], object]
"""Writes one file's contents to the path that it is given."""


def line_file(path: Path, line: ExampleLine, damaged: bool = True) -> Writer:
    """The writer of the whole line, in the format that the path's ending asks for.

    An array has no headers to show a missing shot, so it is (shot, receiver, time) with zeros.
    """
    data = line.damaged if damaged else line.truth
    target = _target(path, line)
    if target.is_array:
        return partial(target.save_array, data=data)
    shots = line.recorded_shots if damaged else np.arange(len(data))
    return _traces_writer(target, line, data, shots, with_positions=True)


def folder_files(folder: Path, line: ExampleLine) -> dict[Path, Writer]:
    """The writers of a file for each recorded shot, and of the tables that give the positions."""
    names = [f"shot-{shot + 1:02d}.sgy" for shot in range(len(line.source_x))]
    writers = {}
    for shot in line.recorded_shots:
        path = folder / names[shot]
        target = _target(path, line)
        writers[path] = _traces_writer(target, line, line.damaged, [shot], with_positions=False)
    channels = range(1, len(line.receiver_x) + 1)
    writers[folder / SOURCES_TABLE] = _table_writer("file", names, line.source_x)
    writers[folder / RECEIVERS_TABLE] = _table_writer("channel", channels, line.receiver_x)
    return writers


def write_together(writers: Mapping[Path, Writer]) -> None:
    """Write several files. None takes its place until all of them have been written."""
    with ExitStack() as stack:
        for path, write in writers.items():
            try:
                write(stack.enter_context(atomic_path(path)))
            except OSError as error:
                raise cannot_write(path, error) from error


def _target(path: Path, line: ExampleLine) -> Target:
    return Target.of(path, line.truth.shape[-1], line.dt, line.truth.dtype, like=None, head=b"")


def _traces_writer(
    target: Target,
    line: ExampleLine,
    data: np.ndarray,
    shots: Sequence[int] | np.ndarray,
    with_positions: bool,
) -> Writer:
    """The writer of these shots of the data, as SEG-Y or SU."""
    traces = np.vstack([data[shot] for shot in shots])
    headers = _headers(line, np.asarray(shots), with_positions)
    headers["trid"] = np.where(traces.any(axis=1), LIVE_CODE, DEAD_CODE)
    return partial(write_traces, target=target, headers=headers, data=traces, history=_TEXT_HEADER)


def _headers(line: ExampleLine, shots: np.ndarray, with_positions: bool) -> Headers:
    """Headers with the shot and channel numbers, and if asked the coordinates and the offsets."""
    channels = len(line.receiver_x)
    shot = np.repeat(shots, channels)
    channel = np.tile(np.arange(channels), len(shots))
    fields = {"shot": shot + 1, "channel": channel + 1}
    if with_positions:
        fields["sx"] = line.source_x[shot]
        fields["gx"] = line.receiver_x[channel]
        fields["offset"] = fields["gx"] - fields["sx"]
    headers, _ = made_headers(fields, len(shot))
    return headers


def _table_writer(key: str, names: Sequence[object], positions: np.ndarray) -> Writer:
    """The writer of a CSV table with the columns ``key`` and x."""
    rows = [f"{name},{x:g}\n" for name, x in zip(names, positions, strict=True)]
    return lambda path: path.write_text(f"{key},x\n{''.join(rows)}", encoding="utf-8")
