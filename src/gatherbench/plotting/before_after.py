"""A user's gather before and after: a section along each axis, and an f-k spectrum."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gatherbench.analysis.leakage import measure_removal
from gatherbench.data.binning import Grid
from gatherbench.engine import Problem
from gatherbench.io.atomic import atomic_path
from gatherbench.plotting.gain import NO_GAIN, display_gain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Preview:
    """The few sections that the picture needs, so that they can come from another process."""

    sections: list[np.ndarray]
    """For each axis, before and after: 2 × traces × samples."""
    names: list[str]
    starts: list[float]
    steps: list[float]
    dt: float
    start_time: float
    label: str
    removal: str = ""
    """What denoising took out, in words."""

    @property
    def changed(self) -> bool:
        return any(not np.array_equal(*pair) for pair in self.sections)

    def save(self, path: Path) -> None:
        """Write it as a .npz file."""
        rest = {name: value for name, value in vars(self).items() if name != "sections"}
        with atomic_path(path) as temporary:
            np.savez(temporary, *self.sections, **rest)

    @classmethod
    def load(cls, path: Path) -> "Preview":
        """Read what `save` wrote."""
        with np.load(path) as stored:
            rest = {name: stored[name].tolist() for name in stored if not name.startswith("arr_")}
            return cls([stored[f"arr_{n}"] for n in range(len(rest["names"]))], **rest)


def preview_of(
    problem: Problem,
    result: np.ndarray,
    shown: np.ndarray,
    grid: Grid,
    start_time: float,
    label: str,
    coherent_noise: bool = False,
    bad_traces: np.ndarray | None = None,
) -> Preview:
    """Along each axis, the line that best shows live and filled traces side by side.

    With ``coherent_noise``, what was removed is meant to be coherent, and is not called signal.
    Nor is what was removed from ``bad_traces``.
    """
    sections = []
    zero_level = _zero_level(problem)
    for axis in range(problem.space_axes):
        live = (problem.mask & shown).sum(axis)
        filled = (~problem.mask & shown).sum(axis)
        offsets = (
            np.indices(live.shape) - (np.array(live.shape) - 1).reshape(-1, *[1] * live.ndim) / 2
        )
        merit = live * (1 + filled) - 1e-3 * np.abs(offsets).sum(axis=0)
        line: list[int | slice] = [int(n) for n in np.unravel_index(merit.argmax(), live.shape)]
        line.insert(axis, slice(None))
        where = tuple(line)
        pair = np.stack([problem.data[where], result[where]])
        pair = np.where(pair == 0, 0, pair - zero_level)
        pair[1] *= shown[where][:, None]
        sections.append(pair.astype(np.float32))
    starts = [axis.start for axis in grid.axes]
    words = ""
    if not problem.keep_live:
        removal = measure_removal(problem.data, result, problem.mask, bad_traces)
        words = f": {100 * removal.share:.3g} % of the energy"
        if removal.looks_like_signal and not coherent_noise:
            words += ", like signal"
    if zero_level:
        label = ", ".join(filter(None, [label, f"colours centred on {zero_level:g}"]))
    names, steps = list(grid.names), list(grid.spacing)
    return Preview(sections, names, starts, steps, problem.dt, start_time, label, words)


def _zero_level(problem: Problem) -> float:
    """The one value to centre the colours on: zero, unless all samples lie far from it."""
    samples = problem.data[problem.mask]
    samples = samples[samples != 0]
    if not samples.size:
        return 0.0
    median = float(np.median(samples))
    return median if abs(median) > samples.std(dtype=float) else 0.0


def before_after_figure(preview: Preview, fill: bool, source: str) -> "Figure":
    """The sections before and after, and when denoising what was removed.

    The last row has the f-k spectra of the longest section, unless a volume was interpolated.
    """
    # Matplotlib takes a second to load, and most runs draw nothing.
    from gatherbench.plotting import panels

    has_spectra = len(preview.sections) == 1 or not fill
    titles = ["Before", "After"] if fill else ["Before", "After", "Removed"]
    rows = len(preview.sections) + int(has_spectra)
    figure, axes = panels.page(rows, len(titles), panel=(4.4, 4.6 if rows < 3 else 2.9))
    # The colours suit the recorded traces, or the filled ones in a shot that has no others.
    reference = 0 if any(before.any() for before, _ in preview.sections) else 1
    gains = [display_gain(pair[reference], preview.dt) for pair in preview.sections]
    gains = gains if all(gain.name for gain in gains) else [NO_GAIN] * len(gains)
    pairs = [pair * gain.factors for pair, gain in zip(preview.sections, gains, strict=True)]
    clip = panels.clip_of(*(pair[reference] for pair in pairs), percentile=99)
    drawn = [[before, after, before - after][: len(titles)] for before, after in pairs]
    for row, sections in enumerate(drawn):
        panels.section_panels(
            axes[row],
            sections,
            preview.dt,
            preview.steps[row],
            clip,
            start_time=preview.start_time,
            start=preview.starts[row],
            label=preview.names[row].replace("_", " ").capitalize(),
        )
    if has_spectra:
        longest = max(drawn, key=lambda sections: len(sections[0]))
        panels.fk_panels(axes[-1], longest, preview.dt, 1)
    for ax in axes.flat:
        ax.locator_params(axis="x", nbins=5)
        ax.ticklabel_format(axis="x", style="plain", useOffset=False)
    first_row = titles if fill else [*titles[:2], f"Removed{preview.removal}"]
    panels.title_panels(axes.flat, first_row + titles * (rows - 1))
    panels.stamp(
        figure,
        ", ".join(filter(None, [source, preview.label]))
        + gains[0].sentence.replace("sections", "panels"),
    )
    return figure
