"""What the commands on a user's file say."""

import argparse
import shlex
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gatherbench.cli.text import print_table
from gatherbench.io.segy import TraceFile
from gatherbench.io.source import Source
from gatherbench.survey.arrangement import Arrangement
from gatherbench.survey.describe import Contents, coverage
from gatherbench.survey.plan import Plan
from gatherbench.survey.tally import Tally

if TYPE_CHECKING:
    from gatherbench.survey.assess import Assessed

_LISTED_TRACES = 12
NO_BETTER_THAN_ZEROS_DB = 1.0
"""Zeros score 0 dB, and a prediction is not good to better than about a decibel."""


def warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def traces_line(source: Source) -> str:
    interval = f"at {source.stated_dt * 1000:g} ms" if source.stated_dt else "at an unknown dt"
    return f"{_counted(source.count, 'trace')} of {_counted(source.samples, 'sample')} {interval}"


def geometry_line(plan: Plan) -> str:
    index, scheme = plan.index, plan.scheme
    gathers = _counted(len(index), "gather")
    if index.names:
        low, high = index.sizes.min(), index.sizes.max()
        sizes = f"{low}" if low == high else f"{low} to {high}"
        gathers += f" by {', '.join(index.names)} ({sizes} traces each)"
    about = "every" if scheme.regular else "unevenly, about every"
    axes = [
        f"{name} {about} {step:.10g}" for name, step in zip(scheme.axes, scheme.steps, strict=True)
    ]
    turned = f", with x at {scheme.rotation:.2f}° from east" if scheme.rotation else ""
    return f"{gathers}, along {' and '.join(axes)}{turned}"


def contents_lines(source: Source, contents: Contents) -> Iterator[str]:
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


def grid_lines(gather: Arrangement) -> Iterator[str]:
    covered = coverage(gather)
    places = gather.outputs.place[gather.outputs.node >= 0]
    if covered.places < 2:
        return
    spans = [
        f"{name} {low:.10g} to {high:.10g}"
        for name, low, high in zip(
            gather.grid.names, places.min(0).round(2), places.max(0).round(2), strict=True
        )
    ]
    size = " × ".join(map(str, gather.grid.shape)) if len(spans) > 1 else covered.places
    which = f"for {gather.label}, " if gather.label else ""
    yield f"Grid:      {which}{size} nodes: {', '.join(spans)}"
    yield (
        f"           occupancy {covered.occupied / covered.places:.0%}, with "
        f"{covered.places - covered.occupied} to fill; fold up to {covered.largest_fold}"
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
    where = f" for {gather}" if gather else ""
    if notes:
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


def say_assessment(plan: Plan, assessed: "Assessed") -> None:
    assessment, problem = assessed.assessment, assessed.problem
    say_prediction(plan.request.method, assessed.gather.label, problem.notes, assessment.snr_db)
    print(
        f"Interference of the geometry: {assessment.interference:.2f} at "
        f"{assessment.notes['frequency']:g} Hz (0 is none, and 1 as strong as the signal)"
    )
    places, errors = assessed.trace_errors()
    recorded = np.sqrt(np.mean(np.square(problem.data[problem.mask], dtype=float)))
    shown = np.sort(np.argsort(-errors, kind="stable")[:_LISTED_TRACES])
    print(
        f"Expected error (RMS) of {_counted(len(errors), 'filled trace')}: median "
        f"{np.median(errors):.3g}, where the recorded traces have {recorded:.3g}."
        + f" The {len(shown)} worst:"
        * (len(shown) < len(errors))
    )
    rows = [[*(f"{value:.10g}" for value in places[n].round(2)), f"{errors[n]:.3g}"] for n in shown]
    print_table([["", *row] for row in ([*plan.scheme.axes, "error"], *rows)])


def say_outcome(plan: Plan, output: Path, tally: Tally, off_grid_method: bool) -> None:
    request = plan.request
    for choice in tally.choices:
        say_prediction(request.method, choice["gather"], choice["notes"], choice["snr_db"])
    kept = request.fill and request.keep_live
    parts = {
        "recorded" if kept else "denoised": tally.recorded,
        "dead and filled": tally.filled,
        "new": tally.new,
        "left dead": tally.empty,
    }
    told = ", ".join(f"{number} {what}" for what, number in parts.items() if number)
    print(f"Wrote {output}: {_counted(tally.traces, 'trace')} ({told}).")
    if tally.repeats:
        print(f"Left out {_counted(tally.repeats, 'duplicate')}: exact copies, or dead traces.")
    if tally.sharing:
        print(
            f"{_counted(tally.sharing, 'trace')} shared a bin, and the method saw each bin's mean."
        )
    if tally.renumbered:
        print(f"Renumbered {' and '.join(tally.renumbered)} to make room for the new traces.")
    if tally.off_grid and not off_grid_method:
        warn(
            f"the traces are unevenly spaced, and {Path(request.method).name} takes each to lie on "
            "its nearest node. auto uses their true positions."
        )
    if request.fill and tally.empty:
        warn(
            f"{_counted(tally.empty, 'trace')} had no live trace in their gather or block, or lay "
            "outside --grid. Other --gather-by or --axes can fill them from across gathers."
        )
    elif kept and not tally.filled + tally.new:
        print("Nothing was missing. --factor N or --spacing D adds traces between these.")
