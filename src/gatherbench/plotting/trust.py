"""One page for an assessment: the filled gather, its error bars, and the interference."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gatherbench.engine import Problem
from gatherbench.evaluation.interference import interference
from gatherbench.evaluation.uncertainty import Assessment
from gatherbench.plotting.gain import display_gain
from gatherbench.plotting.panels import (
    COLOURS,
    clip_of,
    colour_bar,
    new_figure,
    section,
    stamp,
    title_panels,
)


def assessment_figure(problem: Problem, assessment: Assessment) -> Figure:
    """Above 2D, the sections show the line along the longest axis with the largest error."""
    figure = new_figure(10, 7.2)
    (filled, bars), (traces, leakage) = figure.subplots(2, 2, height_ratios=(5, 2))
    axis = int(np.argmax(problem.mask.shape))
    line = _worst_line(assessment.trace_error, axis)
    gather, live = assessment.filled[line], problem.mask[line]

    gain = display_gain(gather, problem.dt)
    shown, error_bar = gather * gain.factors, assessment.error_bar[line] * gain.factors
    clip = clip_of(shown)
    colour_bar(section(filled, shown, problem.dt, 1, clip), [filled], "Amplitude")
    image = section(bars, error_bar, problem.dt, 1, clip)
    image.set(cmap="magma_r", clim=(0, clip_of(error_bar)))
    colour_bar(image, [bars], "Half-width, in the units of amplitude")
    _trace_errors(traces, gather, live, assessment.trace_error[line])
    _interference(leakage, problem, assessment)

    snr = assessment.snr_db
    verdict = (
        "SNR not predicted" if np.isnan(snr) else f"predicted SNR {snr:.1f} dB on the new traces"
    )
    place = ", ".join(":" if isinstance(part, slice) else str(part) for part in line)
    titles = [
        f"Filled{f' [{place}]' * (len(line) > 1)}: {verdict}",
        "90 % error bar",
        "Each trace and its expected error",
        f"Interference of the sampling pattern: {assessment.interference:.2f}",
    ]
    title_panels([filled, bars, traces, leakage], titles)
    if gain.name:
        stamp(figure, gain.sentence[2:])
    return figure


def _worst_line(trace_error: np.ndarray, axis: int) -> tuple[int | slice, ...]:
    totals = np.sum(trace_error**2, axis=axis, keepdims=True)
    worst = np.unravel_index(totals.argmax(), totals.shape)
    return tuple(slice(None) if other == axis else int(at) for other, at in enumerate(worst))


def _trace_errors(ax: Axes, gather: np.ndarray, live: np.ndarray, error: np.ndarray) -> None:
    number, rms = np.arange(len(live)), np.sqrt(np.mean(np.square(gather, dtype=float), axis=1))
    ax.plot(number[live], rms[live], ".", color=COLOURS[6], markersize=4, label="Recorded")
    ax.plot(number[~live], rms[~live], ".", color=COLOURS[0], markersize=4, label="Filled")
    ax.bar(number[~live], error[~live], color=COLOURS[1], label="Expected error")
    top = 1.3 * max(rms.max(), error.max()) or 1
    ax.set(xlabel="Trace", ylabel="RMS amplitude", xlim=(-0.5, len(live) - 0.5), ylim=(0, top))
    ax.legend(ncols=3, loc="upper center")


def _interference(ax: Axes, problem: Problem, assessment: Assessment) -> None:
    """The interference against frequency, with the dominant frequency marked."""
    dominant, velocity = assessment.notes["frequency"], assessment.notes["min_velocity"]
    hertz = np.linspace(0, min(2.5 * dominant, 0.5 / problem.dt), 41)
    leaked = [interference(problem.mask, problem.dx, frequency, velocity) for frequency in hertz]
    ax.plot(hertz, leaked, color=COLOURS[1], label=f"Velocities from {velocity:g} up")
    ax.plot(dominant, assessment.interference, "o", color=COLOURS[6], label="Dominant frequency")
    ax.set(
        xlabel="Frequency (Hz)", ylabel="Leaked over signal power", ylim=(0, 1.45 * max(*leaked, 1))
    )
    ax.legend(loc="upper left")
