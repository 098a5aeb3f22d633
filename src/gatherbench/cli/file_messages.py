"""What the commands on a user's file say."""

import argparse
import shlex
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gatherbench.cli.text import print_table
from gatherbench.engine.problem import BAD_TRACES
from gatherbench.io.segy import TraceFile
from gatherbench.io.source import Source
from gatherbench.survey.describe import Contents, coverage
from gatherbench.survey.geometry.sequence import axis_across_gathers
from gatherbench.survey.gridding.binned_gather import BinnedGather
from gatherbench.survey.plan import SurveyPlan
from gatherbench.survey.summary import RunSummary

if TYPE_CHECKING:
    from gatherbench.survey.assess import AssessedGather

_LISTED_TRACES = 12
NO_BETTER_THAN_ZEROS_DB = 1.0
"""Zeros score 0 dB, and a prediction is not good to better than about a decibel."""


def warn(message: str) -> None:
    """Print a warning to standard error."""
    print(f"Warning: {message}", file=sys.stderr)


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def traces_line(source: Source) -> str:
    """The number of traces, their length and their sample interval."""
    interval = f"at {source.stated_dt * 1000:g} ms" if source.stated_dt else "at an unknown dt"
    return f"{_counted(source.count, 'trace')} of {_counted(source.samples, 'sample')} {interval}"


def geometry_line(plan: SurveyPlan) -> str:
    """The gathers that were found, and their axes and intervals."""
    index, geometry = plan.index, plan.geometry
    gathers = _counted(len(index), "gather")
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


def contents_lines(source: Source, contents: Contents) -> Iterator[str]:
    """The lines of ``info`` on a file's format, traces and header fields."""
    yield f"{source.path}: {source.description}"
    yield f"Traces:    {traces_line(source)}; largest amplitude {contents.peak:.4g}"
    states = [f"{source.count - contents.dead} live", f"{contents.dead} dead"]
    states += [f"{contents.not_finite} of those with NaN or infinity"] * bool(contents.not_finite)
    states += [f"{contents.interpolated} marked as interpolated"] * bool(contents.interpolated)
    yield f"           {', '.join(states)}"
    if isinstance(source, TraceFile):
        for number, (name, (byte, low, high)) in enumerate(contents.ranges.items()):
            span = f"{low:.10g}" if low == high else f"{low:.10g} to {high:.10g}"
            yield f"{'' if number else 'Headers:':11}{name:10} byte {byte:<4} {span}"
    yield from (f"Note:      {note}" for note in source.notes)


def grid_lines(gather: BinnedGather) -> Iterator[str]:
    """The lines of ``info`` on one gather's grid, occupancy and fold."""
    covered = coverage(gather)
    positions = gather.outputs.position[gather.outputs.node >= 0]
    if covered.bins < 2:
        return
    spans = [
        f"{name} {low:.10g} to {high:.10g}"
        for name, low, high in zip(
            gather.grid.names, positions.min(0).round(2), positions.max(0).round(2), strict=True
        )
    ]
    size = " × ".join(map(str, gather.grid.shape)) if len(spans) > 1 else covered.bins
    which = f"for {gather.label}, " if gather.label else ""
    yield f"Grid:      {which}{size} nodes: {', '.join(spans)}"
    yield (
        f"           occupancy {covered.occupied / covered.bins:.0%}, with "
        f"{covered.bins - covered.occupied} to fill; fold up to {covered.largest_fold}"
    )
    if gather.repeats:
        yield f"           {_counted(gather.repeats, 'duplicate')}"


def suggestion(options: argparse.Namespace, source: Source, complete: bool) -> str:
    """The command that was given, turned to interpolation."""
    path = source.path
    output = f"{path.stem}-filled{path.suffix if isinstance(source, TraceFile) else '.npy'}"
    words = ["gatherbench", "interpolate", str(path), output]
    for name, value in vars(options).items():
        flag = f"--{name.replace('_', '-')}"
        if name == "header":
            words += [f"{flag}={field}={byte}" for field, byte in value or ()]
        elif value is True:
            words.append(flag)
        elif name not in ("input", "handler") and value is not None and value is not False:
            words.append(f"{flag}={_spelled(value) or 'none'}")
    words += ["--dt=SECONDS"] * (source.stated_dt is None)
    return shlex.join(words + ["--factor=2"] * (complete and not options.factor))


def _spelled(value: Any, separator: str = ",") -> str:
    if isinstance(value, tuple):
        return separator.join(_spelled(part, ":") for part in value)
    return "auto" if value is None else str(value)


def notes_line(notes: Mapping[str, Any]) -> str:
    """A method's diagnostics as one line of text."""

    def text(value: Any) -> str:
        if isinstance(value, Mapping):
            return f"({notes_line(value)})"
        if isinstance(value, list | tuple):
            return f"[{', '.join(map(text, value))}]"
        return f"{value:.3g}" if isinstance(value, float) else str(value)

    return ", ".join(f"{name} {text(value)}" for name, value in notes.items())


def say_prediction(
    method: str, gather: str, notes: Mapping[str, Any], snr_db: float | None
) -> None:
    """Print what the method chose for a gather, and the predicted SNR if there is one."""
    where = f" for {gather}" if gather else ""
    if notes := {name: value for name, value in notes.items() if name not in BAD_TRACES}:
        print(f"{Path(method).name} chose{where}: {notes_line(notes)}")
    if snr_db is None:
        return
    if np.isnan(snr_db):
        print(f"No predicted SNR{where}: there are too few live traces to test the method on.")
        return
    print(f"Predicted SNR of the filled traces{where}: {snr_db:.1f} dB")
    if snr_db < NO_BETTER_THAN_ZEROS_DB:
        warn(
            f"filling{where} is predicted to be no better than leaving zeros. The traces are too "
            "far apart or too noisy for this method."
        )


def say_assessment(plan: SurveyPlan, assessed: "AssessedGather") -> None:
    """Print a gather's predicted SNR, its interference, and its worst traces."""
    assessment, problem = assessed.assessment, assessed.problem
    say_prediction(
        plan.request.method, assessed.gather.label, assessed.diagnostics, assessment.snr_db
    )
    print(
        f"Interference of the geometry: {assessment.interference:.2f} at "
        f"{assessment.notes['frequency']:g} Hz (0 is none, and 1 as strong as the signal)"
    )
    positions, errors = assessed.trace_errors()
    recorded = np.sqrt(np.mean(np.square(problem.data[problem.mask], dtype=float)))
    shown = np.sort(np.argsort(-errors, kind="stable")[:_LISTED_TRACES])
    print(
        f"Expected error (RMS) of {_counted(len(errors), 'filled trace')}: median "
        f"{np.median(errors):.3g}, where the recorded traces have {recorded:.3g}."
        + f" The {len(shown)} worst:"
        * (len(shown) < len(errors))
    )
    rows = [
        [*(f"{value:.10g}" for value in positions[n].round(2)), f"{errors[n]:.3g}"] for n in shown
    ]
    print_table([["", *row] for row in ([*plan.geometry.axes, "error"], *rows)])


def _listed(items: Sequence[Any], separator: str = ", ") -> str:
    more = f" and {len(items) - _LISTED_TRACES} more" * (len(items) > _LISTED_TRACES)
    return separator.join(map(str, items[:_LISTED_TRACES])) + more


def say_neighbours(plan: SurveyPlan, test: tuple[float, float] | None) -> None:
    """Print whether the gathers beside each one are used, and what hidden traces showed."""
    words = "Hidden traces scored {:.1f} dB from one gather, and {:.1f} with its neighbours. "
    found = words.format(*test) if test else ""
    if plan.neighbours:
        quicker = " --neighbours 0 is quicker." * bool(test)
        print(f"{found}Each gather is filled with the neighbouring gathers.{quicker}", flush=True)
    elif test:
        print(f"{found}Each gather is filled alone.", flush=True)


def absent_gathers_line(plan: SurveyPlan, dead: Sequence[str] = ()) -> str:
    """The gathers that a line lacks or has only dead, and the options that fill them."""
    if len(plan.geometry.axes) > 1 or not plan.hops.any():
        return ""
    gaps, parts = np.flatnonzero(plan.hops > 1), []
    if gaps.size:
        after = _listed([plan.index.label(gap) for gap in gaps.tolist()], "; ")
        parts.append(
            f"{_counted(int(np.sum(plan.hops[gaps] - 1)), 'whole gather')} missing, after {after}"
        )
    if dead:
        parts.append(f"{_counted(len(dead), 'whole gather')} dead: {_listed(dead, '; ')}")
    if not parts:
        return ""
    axes = f"{axis_across_gathers(plan.source, plan.index)},{plan.geometry.axes[0]}"
    return (
        f"The line has {', and '.join(parts)}. --gather-by none --axes {axes} fills whole gathers."
    )


def _say_findings(summary: RunSummary, denoised: bool) -> None:
    """Print the bad traces, and what was taken from the live ones."""
    for kind, traces in (("reversed", summary.reversed_traces), ("noisy", summary.noisy_traces)):
        if traces:
            print(
                f"Found {_counted(len(traces), f'{kind} trace')}, kept from spoiling the others: "
                f"{_listed(sorted(traces))} of the input, counting from 1."
            )
    if denoised:
        print(f"Removed {summary.removed_energy / (summary.energy or 1):.1%} of the energy.")
    if summary.left_alone:
        warn(
            f"{_counted(summary.left_alone, 'trace')} had too few neighbours to judge the noise "
            "by, and stayed unchanged. Other --gather-by or --axes can give them more."
        )
    if gathers := summary.lost_signal:
        where = f" from {_listed(gathers, '; ')}" if any(gathers) else ""
        warn(
            f"what was removed{where} looks like signal: it follows the events, or is alike from "
            "trace to trace. --plot shows it."
        )


def say_summary(plan: SurveyPlan, output: Path, summary: RunSummary, off_grid_method: bool) -> None:
    """Print what was written, and warn of what was left unfilled or approximated."""
    request = plan.request
    for choice in summary.choices:
        say_prediction(request.method, *choice)
    kept = request.fill and request.keep_live
    parts = {
        "recorded" if kept else "denoised": summary.recorded,
        "dead and filled": summary.filled,
        "new": summary.new,
        "left dead": summary.empty,
    }
    told = ", ".join(f"{number} {what}" for what, number in parts.items() if number)
    print(f"Wrote {output}: {_counted(summary.traces, 'trace')} ({told}).")
    _say_findings(summary, denoised=not kept)
    if summary.repeats:
        print(f"Left out {_counted(summary.repeats, 'duplicate')}: exact copies, or dead traces.")
    if summary.sharing:
        print(
            f"{_counted(summary.sharing, 'trace')} shared a bin, and the method saw each "
            "bin's mean."
        )
    if summary.renumbered:
        print(f"Renumbered {' and '.join(summary.renumbered)} to make room for the new traces.")
    if summary.off_grid and not off_grid_method:
        warn(
            f"the traces are unevenly spaced, and {Path(request.method).name} takes each to lie on "
            "its nearest node. auto uses their true positions."
        )
    absent = absent_gathers_line(plan, summary.dead_gathers) if request.fill else ""
    if absent:
        print(f"Note: {absent}")
    if request.fill and summary.empty:
        warn(
            f"{_counted(summary.empty, 'trace')} had no live trace in their gather or block, or "
            "lay outside --grid. Other --gather-by or --axes can fill them from across gathers."
        )
    elif kept and not absent and not summary.filled + summary.new:
        print("Nothing was missing. --factor N or --spacing D adds traces between these.")
