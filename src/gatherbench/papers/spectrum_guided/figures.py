"""The figures that show data and results."""

import numpy as np
from matplotlib.figure import Figure

from gatherbench.evaluation.store import Trial
from gatherbench.papers.spectrum_guided.claims import in_holes
from gatherbench.plotting.layouts import sections_over_spectra, with_score
from gatherbench.plotting.panels import clip_of, new_figure, section_panels, title_panels


def three_methods(trial: Trial) -> Figure:
    """The input and the results of MWNI, MSAR and the guided method, over their spectra."""
    names = dict(zip(trial.runs, ("MWNI", "MSAR", "Guided"), strict=True))
    results = {
        f"{name}, gap {in_holes(trial, trial.result(label)):.1f} dB": trial.result(label)
        for label, name in names.items()
    }
    return sections_over_spectra(trial.record, {"Input": trial.data} | results, 100)


def shots(trial: Trial) -> Figure:
    """A map of the live traces, and four shots: whole, with traces removed, and reconstructed."""
    record, (count, channels) = trial.record, trial.mask.shape
    figure = new_figure(9.0, 10.5)
    chart, *panels = axes = figure.subplots(4, 1, height_ratios=(0.25 + count / 60, 1, 1, 1))
    available, missing = (np.argwhere(traces.T).T + 1 for traces in (trial.mask, ~trial.mask))
    chart.plot(*available, "ko", markersize=2.4, label="Available")
    chart.plot(*missing, "x", markersize=2.6, markeredgewidth=0.6, label="Missing")
    chart.set(xlabel="Receiver", ylabel="Shot", yticks=range(1, count + 1, 1 + count // 7))
    chart.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, borderpad=0)
    first = (count - 4) // 2
    volumes = (trial.truth, trial.data, trial.result(*trial.runs))
    sections = [volume[first : first + 4].reshape(4 * channels, -1) for volume in volumes]
    clip = clip_of(sections[0], percentile=98)
    section_panels(panels, sections, record.dt, 1, clip, start_time=record.start_time, label="Shot")
    for ax in panels:
        ax.set_xticks((np.arange(4) + 0.5) * channels, map(str, range(first + 1, first + 5)))
    rebuilt = with_score("Reconstructed", trial, *trial.runs)
    title_panels(axes, ["Trace positions", "Original", "With traces removed", rebuilt])
    return figure
