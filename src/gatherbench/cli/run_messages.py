"""What the commands say of a run on a user's file: its choices, its counts and its warnings."""

import statistics
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gatherbench.cli.file_messages import (
    LISTED_TRACES,
    absent_gathers_line,
    counted,
    listed,
    outline_line,
    strays_line,
    upsampling,
    warn,
)
from gatherbench.cli.text import print_table
from gatherbench.engine.problem import BAD_TRACES
from gatherbench.plotting.units import units_for
from gatherbench.plugins.lookup import find_method
from gatherbench.survey.plan import SurveyPlan
from gatherbench.survey.summary import RunSummary

if TYPE_CHECKING:
    from gatherbench.survey.assess import AssessedGather

NO_BETTER_THAN_ZEROS_DB = 1.0
"""Zeros score 0 dB, and a prediction is only good to about a decibel."""
_MANY_PER_RECORDED = 4
"""A warning is given if the output has this many times the traces that ``--factor`` explains."""


def notes_line(notes: Mapping[str, Any]) -> str:
    """Format a method's diagnostics as one line of text."""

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
    # These are listed with the run's findings, and are not choices.
    findings = (*BAD_TRACES, "hum_hz")
    choices = {name: value for name, value in notes.items() if name not in findings}
    if choices:
        print(f"{Path(method).name} chose{where}: {notes_line(choices)}")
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


def say_holes(summary: RunSummary) -> None:
    """Print the predicted SNR of each kind of hole in a survey, and warn where it is poor."""
    for kind, (count, snr_db) in summary.predicted_snr().items():
        what = f"the {kind} ({counted(count, 'trace')})"
        if np.isnan(snr_db):
            print(f"No predicted SNR of {what}: there are too few live traces to hold any out.")
            continue
        print(f"Predicted SNR of {what}: {snr_db:.1f} dB")
        if snr_db < NO_BETTER_THAN_ZEROS_DB:
            warn(
                f"filling the {kind} is predicted to be no better than leaving zeros. The traces "
                "around them are too far apart or too noisy for this method."
            )


def say_assessment(plan: SurveyPlan, assessed: "AssessedGather") -> None:
    """Print a gather's predicted SNR, its interference, and its worst traces."""
    assessment = assessed.assessment
    # A survey's predictions are by kind of hole, and not by gather.
    snr_db = None if plan.shots else assessment.snr_db
    say_prediction(plan.request.method, assessed.gather.label, assessed.diagnostics, snr_db)
    frequency = units_for(assessed.problem.dt).frequency_text(assessment.notes["frequency"])
    print(
        f"Interference of the geometry: {assessment.interference:.2f} at "
        f"{frequency} (0 is none, and 1 as strong as the signal)"
    )
    _say_trace_errors(assessed, plan.geometry.axes)


def _say_trace_errors(assessed: "AssessedGather", axes: Sequence[str]) -> None:
    """Print the median expected error of the filled traces, and a table of the worst."""
    positions, errors = assessed.trace_errors()
    problem = assessed.problem
    recorded_rms = np.sqrt(np.mean(np.square(problem.data[problem.mask], dtype=float)))
    worst = np.sort(np.argsort(-errors, kind="stable")[:LISTED_TRACES])
    line = (
        f"Expected error (RMS) of {counted(len(errors), 'filled trace')}: median "
        f"{np.median(errors):.3g}, where the recorded traces have {recorded_rms:.3g}."
    )
    if len(worst) < len(errors):
        line += f" The {len(worst)} worst:"
    print(line)
    rows = [["", *axes, "error"]]  # The empty first column indents the table.
    for trace in worst:
        position = [f"{value:.10g}" for value in positions[trace].round(2)]
        rows.append(["", *position, f"{errors[trace]:.3g}"])
    print_table(rows)


def say_neighbours(plan: SurveyPlan, test: tuple[float, float] | None) -> None:
    """Print whether the gathers beside each one are used, and what held-out traces showed."""
    if not test:
        if plan.neighbours:
            print("Each gather is filled with the neighbouring gathers.", flush=True)
        return
    alone_db, together_db = test
    scores = (
        f"Held-out traces scored {alone_db:.1f} dB from one gather, and {together_db:.1f} with its "
        "neighbours."
    )
    if plan.neighbours:
        decision = "Each gather is filled with the neighbouring gathers. --neighbours 0 is quicker."
    else:
        decision = "Each gather is filled alone."
    print(f"{scores} {decision}", flush=True)


def say_doubts(plan: SurveyPlan, summary: RunSummary) -> None:
    """Warn where the output differs from the input more than a user is likely to expect."""
    if note := strays_line(summary.strays):
        warn(note[0].lower() + note[1:])
    if summary.weakened and not find_method(plan.request.method).removes_coherent_noise:
        warn(
            f"{summary.weakened} of {summary.recorded} live traces lost most of their energy. "
            "Unless they were mostly noise, check the geometry with `gatherbench info --plot`."
        )
    made = summary.filled + summary.new
    # Under --regularize the recorded traces are replaced, and so are not counted.
    is_many = made > (_MANY_PER_RECORDED * upsampling(plan) - 1) * summary.recorded
    if is_many and not plan.request.gridding.regularize:
        warn(
            f"{made} traces were made from {summary.recorded} recorded. If you did not expect so "
            "many, check the geometry with `gatherbench info --plot`."
        )


def _say_erratic_noise(summary: RunSummary, denoised: bool) -> None:
    """Print each kind of erratic noise that was found, and the traces that had it."""
    hum = f"{statistics.mode(summary.hum_hz)} Hz hum" if summary.hum_hz else "hum"
    kinds = {
        hum: summary.hum_traces,
        "swell or other low-frequency noise": summary.swell_traces,
        "noise bursts": summary.burst_traces,
        "spikes": summary.spike_traces,
    }
    for kind, traces in kinds.items():
        if traces:
            print(
                f"Found {kind} on {counted(len(traces), 'trace')}: "
                f"{listed(sorted(traces))} of the input, counting from 1."
            )
    if not any(kinds.values()):
        return
    if denoised:
        print("That noise was removed. --set erratic_noise=false turns this off.")
    else:
        print("That noise was kept out of the filled traces. The recorded traces still have it.")


def _say_findings(summary: RunSummary, denoised: bool, coherent_noise: bool) -> None:
    """Print the bad traces, and what was taken from the live ones."""
    for kind, traces in (("reversed", summary.reversed_traces), ("noisy", summary.noisy_traces)):
        if traces:
            print(
                f"Found {counted(len(traces), f'{kind} trace')}, kept from spoiling the others: "
                f"{listed(sorted(traces))} of the input, counting from 1."
            )
    _say_erratic_noise(summary, denoised)
    if denoised:
        percent = 100 * summary.removed_energy / (summary.energy or 1)
        print(f"Removed {percent:.3g} % of the energy.")
    if summary.left_alone:
        warn(
            f"{counted(summary.left_alone, 'trace')} had too few neighbours to judge the noise "
            "by, and stayed unchanged. Other --gather-by or --axes can give them more."
        )
    gathers = summary.lost_signal
    if gathers and not coherent_noise:
        where = f" from {listed(gathers, '; ')}" if any(gathers) else ""
        warn(
            f"what was removed{where} looks like signal: it follows the events, or is alike from "
            "trace to trace. --plot shows it."
        )


def say_summary(plan: SurveyPlan, output: Path, summary: RunSummary, off_grid_method: bool) -> None:
    """Print what was written, and warn of what was left unfilled or approximated."""
    request = plan.request
    for choice in summary.choices:
        say_prediction(request.method, *choice)
    say_holes(summary)
    kept = request.fill and request.keep_live
    _say_counts(output, summary, kept)
    _say_findings(summary, not kept, find_method(request.method).removes_coherent_noise)
    _say_gridding(summary)
    if summary.off_grid and not off_grid_method:
        warn(
            f"the traces are unevenly spaced, and {Path(request.method).name} takes each to lie on "
            "its nearest node. auto uses their true positions."
        )
    if request.fill:
        _say_unfilled(plan, summary)


def _say_counts(output: Path, summary: RunSummary, kept_recorded: bool) -> None:
    """Print how many traces of each kind were written."""
    parts = {
        "recorded" if kept_recorded else "denoised": summary.recorded,
        "dead and filled": summary.filled,
        "new": summary.new,
        "left dead": summary.empty,
        "auxiliary": summary.auxiliary,
    }
    kinds = ", ".join(f"{number} {what}" for what, number in parts.items() if number)
    print(f"Wrote {output}: {counted(summary.traces, 'trace')} ({kinds}).")
    if summary.new_shots:
        print(f"The new traces include {counted(summary.new_shots, 'whole shot')}.")


def _say_gridding(summary: RunSummary) -> None:
    """Print what putting the traces on a grid did: duplicates, shared bins and new numbers."""
    if summary.repeats:
        print(
            f"Left out {counted(summary.repeats, 'duplicate')}: exact copies, or dead traces with "
            "the same source and receiver as a live one."
        )
    if summary.sharing:
        print(
            f"{counted(summary.sharing, 'trace')} shared a bin, and the method saw each bin's mean."
        )
    if note := outline_line(summary.outside):
        print(f"Note: {note}")
    if summary.renumbered:
        print(f"Renumbered {' and '.join(summary.renumbered)} to make room for the new traces.")


def _say_unfilled(plan: SurveyPlan, summary: RunSummary) -> None:
    """Say which gathers and traces an interpolation left empty, or that nothing was missing."""
    absent = absent_gathers_line(plan, summary.dead_gathers)
    if absent:
        print(f"Note: {absent}")
    is_unfilled = summary.empty > summary.outside + len(summary.strays)
    had_holes = absent or summary.filled or summary.new or summary.outside
    if is_unfilled and plan.shots:
        warn(
            f"{counted(summary.empty, 'trace')} had no position in their headers, or no live "
            "trace of their component. --sources and --receivers can give the positions."
        )
    elif is_unfilled:
        warn(
            f"{counted(summary.empty, 'trace')} had no live trace in their gather or block, or "
            "lay outside --grid. Other --gather-by or --axes can fill them from across gathers."
        )
    elif plan.request.keep_live and not had_holes:
        along = " and ".join(plan.geometry.axes)
        print(f"Nothing was missing along {along}. --factor N or --spacing D adds traces.")
