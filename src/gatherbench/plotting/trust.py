"""One page for an assessment: the filled gather, its error bars, and the interference."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import fft

from gatherbench.evaluation.interference import interference_map
from gatherbench.evaluation.trust import Assessment
from gatherbench.methods.core.spec import Problem
from gatherbench.plotting.panels import COLOURS, clip_of, colour_bar, section, title_panels


def assessment_figure(problem: Problem, assessment: Assessment) -> Figure:
    """Above 2D, the sections show the line along the longest axis with the largest error."""
    figure = Figure(figsize=(10, 7.2), layout="constrained")
    grid = figure.add_gridspec(2, 2, height_ratios=(5, 2))
    filled, bars, traces, leakage = (figure.add_subplot(cell) for cell in grid)
    axis = int(np.argmax(problem.mask.shape))
    line = _worst_line(assessment.trace_error, axis)
    gather, live = assessment.filled[line], problem.mask[line]

    clip = clip_of(gather)
    colour_bar(section(filled, gather, problem.dt, 1, clip), [filled], "Amplitude")
    image = section(bars, assessment.error_bar[line], problem.dt, 1, clip)
    image.set(cmap="magma_r", clim=(0, clip_of(assessment.error_bar[line])))
    colour_bar(image, [bars], "Half-width, in the units of amplitude")
    _trace_errors(traces, gather, live, assessment.trace_error[line])
    _interference(leakage, problem, assessment, axis)

    snr = assessment.snr_db
    verdict = (
        "SNR not predicted" if np.isnan(snr) else f"predicted SNR {snr:.1f} dB on the new traces"
    )
    place = ", ".join(":" if isinstance(part, slice) else str(part) for part in line)
    titles = [
        f"Filled{f' [{place}]' * (len(line) > 1)}: {verdict}",
        "90 % error bar",
        "Each trace and its expected error",
        f"Interference {assessment.interference:.2f} at {assessment.notes['frequency']:g} Hz",
    ]
    title_panels([filled, bars, traces, leakage], titles)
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


def _interference(ax: Axes, problem: Problem, assessment: Assessment, axis: int) -> None:
    frequency, velocity = assessment.notes["frequency"], assessment.notes["min_velocity"]
    leaked = interference_map(problem.mask, problem.dx, frequency, velocity)
    profile = np.moveaxis(leaked, axis, 0).reshape(leaked.shape[axis], -1)[:, 0]
    edge = min(frequency / velocity * problem.dx[axis], 0.5)
    ax.axvspan(-edge, edge, color=COLOURS[5], alpha=0.25, linewidth=0, label="Signal")
    wavenumbers = fft.fftshift(fft.fftfreq(len(profile)))
    ax.plot(wavenumbers, fft.fftshift(profile), color=COLOURS[1], label="Leaked by the sampling")
    top = 1.3 * max(profile.max(), 1)
    ax.set(
        xlabel="Wavenumber (cycles/trace)",
        ylabel="Power over signal",
        xlim=(-0.5, 0.5),
        ylim=(0, top),
    )
    ax.legend(ncols=2, loc="upper center")
