"""What the commands say of a user's file: its contents, its geometry and their faults."""

import argparse
import shlex
import sys
from collections.abc import Iterator, Sequence
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from gatherbench.io.arrays import ArrayFile
from gatherbench.io.conversion import losses_of_source
from gatherbench.io.file_names import survey_name
from gatherbench.io.options import NeedsOption
from gatherbench.io.source import Source
from gatherbench.io.survey_input import form_of, joined_files
from gatherbench.io.target import Target
from gatherbench.survey.describe import Contents, coverage
from gatherbench.survey.geometry.sequence import axis_across_gathers
from gatherbench.survey.geometry.shots import ShotLayout
from gatherbench.survey.gridding.binned_gather import BinnedGather
from gatherbench.survey.plan import SurveyPlan
from gatherbench.survey.request import per_axis

LISTED_TRACES = 12
"""A message lists this many traces or gathers, and counts the rest."""
_ARRAY_OUTPUTS = {
    "npy": ".npy",
    "raw": ".npy",
    "mat": ".mat",
    "npz": ".npz",
    "h5": ".npz",
    "rsf": ".npz",
}
"""For each kind of array input, the ending of the output that keeps the most of it."""
_NOT_REPEATED = ("input", "handler", "plot", "overwrite")
"""The options of ``info`` that its suggested command does not take over."""
_MOST_NODES_PER_TRACE = 2.5
"""A guessed grid with more nodes than this for each trace may have the wrong axes."""


def warn(message: str) -> None:
    """Print a warning to standard error."""
    print(f"Warning: {message}", file=sys.stderr)


def counted(number: int, noun: str) -> str:
    """Put a number before a noun, which is plural unless the number is 1."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def as_sentence(clause: str) -> str:
    """Capitalise a clause. Unlike `str.capitalize`, this leaves the names in it as they are."""
    return clause[:1].upper() + clause[1:]


def traces_line(source: Source) -> str:
    """Describe the number of traces, their length and their sample interval."""
    dt = source.stated_dt
    if not dt:
        interval = "at an unknown dt"
    elif dt >= 1e-6:
        interval = f"at {dt * 1e3:g} ms"
    else:
        interval = f"at {dt * 1e9:g} ns"
    return f"{counted(source.count, 'trace')} of {counted(source.samples, 'sample')} {interval}"


def geometry_line(plan: SurveyPlan) -> str:
    """Describe the gathers that were found, and their axes and intervals."""
    index = plan.index
    geometry = plan.geometry
    gathers = counted(len(index), "gather")
    if index.names:
        low, high = index.sizes.min(), index.sizes.max()
        sizes = f"{low}" if low == high else f"{low} to {high}"
        gathers += f" by {', '.join(index.names)} ({sizes} traces each)"
    about = "every" if geometry.regular else "unevenly, about every"
    axes = [
        f"{name} {about} {step:.10g}"
        for name, step in zip(geometry.axes, geometry.steps, strict=True)
    ]
    turned = f", with x at {geometry.rotation:.2f}° from east" if geometry.rotation else ""
    return f"{gathers}, along {' and '.join(axes)}{turned}"


def survey_line(shots: ShotLayout) -> str:
    """Describe the kind of survey that the headers show, and how its holes are filled."""
    kind = "a 2D line" if shots.is_line else "a 3D survey"
    missing = f", with {shots.absent} more missing" if shots.absent else ""
    return (
        f"This is {kind} of {shots.count} shots{missing}. Missing traces are filled at their own "
        "source and receiver positions, with the neighbouring gathers."
    )


def contents_lines(source: Source, contents: Contents) -> Iterator[str]:
    """Yield the lines of ``info`` on a file's format, traces and header fields."""
    yield f"{source.path}: {source.description}"
    yield f"Traces:    {traces_line(source)}; largest amplitude {contents.peak:.4g}"
    states = [f"{source.count - contents.dead - contents.auxiliary} live", f"{contents.dead} dead"]
    if contents.not_finite:
        states.append(f"{contents.not_finite} of those with NaN or infinity")
    if contents.auxiliary:
        states.append(f"{contents.auxiliary} auxiliary")
    if contents.interpolated:
        states.append(f"{contents.interpolated} marked as interpolated")
    yield f"           {', '.join(states)}"
    # An array's headers are made up, and are shown only if the file gave some of their values.
    if not isinstance(source, ArrayFile) or source.positions_stated_by or source.start_time:
        heading = "Headers:"
        for name, (byte, low, high) in contents.ranges.items():
            span = f"{low:.10g}" if low == high else f"{low:.10g} to {high:.10g}"
            yield f"{heading:11}{name:10} byte {byte:<4} {span}"
            heading = ""
    yield from (f"Note:      {note}" for note in source.all_notes)


def grid_lines(gather: BinnedGather) -> Iterator[str]:
    """Yield the lines of ``info`` on one gather's grid, occupancy and fold."""
    covered = coverage(gather)
    if covered.bins < 2:
        return
    positions = gather.outputs.position[gather.outputs.node >= 0].round(2)
    spans = [
        f"{name} {values.min():.10g} to {values.max():.10g}"
        for name, values in zip(gather.grid.names, positions.T, strict=True)
    ]
    size = " × ".join(map(str, gather.grid.shape)) if len(spans) > 1 else covered.bins
    which = f"for {gather.label}, " if gather.label else ""
    yield f"Grid:      {which}{size} nodes: {', '.join(spans)}"
    yield (
        f"           occupancy {covered.occupied / covered.bins:.0%}, with "
        f"{covered.bins - covered.occupied} to fill; fold up to {covered.largest_fold}"
    )
    if gather.repeats:
        yield f"           {counted(gather.repeats, 'duplicate')}"


def suggestion(options: argparse.Namespace, source: Source, complete: bool) -> str:
    """Suggest an ``interpolate`` command with the options that ``info`` was given.

    For a ``complete`` file, which has nothing to fill, the command halves the trace interval.
    """
    paths = [str(source.path), _suggested_output(source)]
    paths = [f"./{path}" if path.startswith("-") else path for path in paths]
    words = ["gatherbench", "interpolate", *paths]
    for name, value in vars(options).items():
        if name in _NOT_REPEATED or value is None or value is False:
            continue
        flag = f"--{name.replace('_', '-')}"
        if name == "header":
            words += [f"{flag}={field}={byte}" for field, byte in value]
        elif value is True:
            words.append(flag)
        else:
            words.append(f"{flag}={_spelled(value) or 'none'}")
    if source.stated_dt is None:
        words.append("--dt=SECONDS")
    if complete and not options.factor:
        words.append("--factor=2")
    return shlex.join(words)


def _suggested_output(source: Source) -> str:
    """Pick a name that is free, in the format that keeps the most of the input."""
    layout = form_of(source).layout
    if isinstance(source, ArrayFile) and not source.positions_stated_by:
        ending = _ARRAY_OUTPUTS[source.kind]
    elif layout and layout.kind == "su":
        ending = ".su"
    else:
        ending = ".sgy"
    stem = survey_name(source.path) if joined_files(source) else source.path.stem
    name = f"{stem}-filled{ending}"
    number = 1
    while Path(name).exists():
        number += 1
        name = f"{stem}-filled-{number}{ending}"
    return name


def _spelled(value: Any, separator: str = ",") -> str:
    """Write an option's value as it is typed, with commas between axes and colons within one."""
    if isinstance(value, tuple):
        return separator.join(_spelled(part, ":") for part in value)
    return "auto" if value is None else str(value)


def listed(items: Sequence[Any], separator: str = ", ") -> str:
    """Join the first few items for a message, and say how many more there are."""
    shown = separator.join(map(str, items[:LISTED_TRACES]))
    if len(items) > LISTED_TRACES:
        return f"{shown} and {len(items) - LISTED_TRACES} more"
    return shown


def absent_gathers_line(plan: SurveyPlan, dead: Sequence[str] = ()) -> str:
    """Name a line's missing or dead gathers, and the options that fill them. It may be empty."""
    if len(plan.geometry.axes) > 1 or not plan.hops.any():
        return ""
    if plan.shots:
        # A survey fills its other missing shots, and any dead shot that an option could fill.
        missing = {gap.before: gap.intervals - 1 for gap in plan.shots.doubtful_gaps}
        dead = ()
    else:
        missing = {gather: hop - 1 for gather, hop in enumerate(plan.hops.tolist()) if hop > 1}
    parts = []
    if missing:
        after = listed([plan.index.label(gather) for gather in missing], "; ")
        parts.append(f"{counted(sum(missing.values()), 'whole gather')} missing, after {after}")
    if dead:
        parts.append(f"{counted(len(dead), 'whole gather')} dead: {listed(dead, '; ')}")
    if not parts:
        return ""
    axes = f"{axis_across_gathers(plan.source, plan.index)},{plan.geometry.axes[0]}"
    return (
        f"The line has {', and '.join(parts)}. --gather-by none --axes {axes} fills whole gathers."
    )


def geometry_notes(plan: SurveyPlan) -> list[str]:
    """List the notes from detecting the geometry, and one if a guessed grid is mostly holes."""
    notes = list(plan.geometry.notes)
    gridding = plan.request.gridding
    if plan.request.fill and gridding.axes is None and not gridding.names_nodes:
        gather = plan.bin_gather(plan.typical)
        recorded = np.sum(gather.outputs.trace >= 0)
        if len(gather.outputs) > _MOST_NODES_PER_TRACE * upsampling(plan) * recorded:
            notes.append(
                f"The grid has {len(gather.outputs)} nodes for {recorded} traces. If "
                f"{' or '.join(plan.geometry.axes)} merely skips values, give --axes order."
            )
    return notes


def upsampling(plan: SurveyPlan) -> int:
    """Return about how many times ``--factor`` multiplies the number of traces."""
    gridding = plan.request.gridding
    return gridding.shot_factor * prod(per_axis("factor", gridding.factor, plan.geometry.axes))


def guess_line(error: NeedsOption) -> str:
    """Say why ``info`` had to guess an option, and what it guessed."""
    given = " ".join(
        f"--{name.replace('_', '-')} {_spelled(value)}" for name, value in error.guess.items()
    )
    # The error's last sentence is its remedy, which the guess replaces.
    cause, _, _ = str(error).rpartition(". ")
    cause = cause.replace("Cannot read", "A guess for")
    return f"{cause}. It is read with {given}."


def strays_line(traces: Sequence[int]) -> str:
    """Name the traces, counted from 1, that have no place on the grid and are only copied."""
    if not traces:
        return ""
    return (
        f"The position of {counted(len(traces), 'trace')} is blank or far from the others: "
        f"{listed(sorted(traces))} of the input. Such a trace is copied, and not used. "
        "If it is rightly placed, --grid takes it in."
    )


def outline_line(nodes: int) -> str:
    """Say how many nodes are left empty because they lie outside the survey, if any."""
    if not nodes:
        return ""
    return f"{nodes} nodes lie outside the survey's outline, and only --extrapolate fills them."


def format_notes(source: Source, target: Target, output: Path) -> Iterator[str]:
    """Yield notes on the output's format, if its name does not show it, and on what is lost."""
    if not target.is_named(output):
        kind = "SU" if target.kind == "su" else "SEG-Y"
        yield f"{output.name} is written as {kind}, like the input."
    yield from losses_of_source(source, target, form_of(source).layout)
