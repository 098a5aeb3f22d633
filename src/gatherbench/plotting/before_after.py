"""A user's data before and after: one gather with its f-k spectrum, or some shots of a line."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gatherbench.analysis.leakage import measure_removal
from gatherbench.data.binning import Grid
from gatherbench.engine import Problem
from gatherbench.io.atomic import atomic_path
from gatherbench.plotting.gain import NO_GAIN, DisplayGain, display_gain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Preview:
    """The few sections that the picture needs, so that they can come from another process."""

    sections: list[np.ndarray]
    """For each axis, or for each of the ``shots``, before and after: 2 × traces × samples."""
    names: list[str]
    """The name of each axis."""
    starts: list[float]
    """The first coordinate on each axis."""
    steps: list[float]
    """The spacing on each axis."""
    dt: float
    start_time: float
    label: str
    removal: str = ""
    """What denoising took out, in words."""
    shots: list[str] = field(default_factory=list)
    """The label of each section, if the sections are shots of a line and not axes of a gather."""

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
            # NumPy names the unnamed arrays, which are the sections, arr_0, arr_1 and so on.
            rest = {name: stored[name].tolist() for name in stored if not name.startswith("arr_")}
            sections = [stored[f"arr_{axis}"] for axis in range(len(rest["names"]))]
        return cls(sections, **rest)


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
    """A preview with one line of the gather along each axis.

    ``shown`` is True on the traces that the output has. A removal that looks like signal is
    reported, unless it is meant to be ``coherent_noise`` or comes from the ``bad_traces``.
    """
    zero_level = _zero_level(problem)
    sections = []
    for axis in range(problem.space_axes):
        line = _best_line(problem.mask, shown, axis)
        pair = np.stack([problem.data[line], result[line]])
        pair = np.where(pair == 0, 0, pair - zero_level)
        pair[1] *= shown[line][:, None]
        sections.append(pair.astype(np.float32))
    if zero_level:
        label = ", ".join(filter(None, [label, f"colours centred on {zero_level:g}"]))

    removal_words = ""
    if not problem.keep_live:
        removal = measure_removal(problem.data, result, problem.mask, bad_traces)
        removal_words = f": {100 * removal.share:.3g} % of the energy"
        if removal.looks_like_signal and not coherent_noise:
            removal_words += ", like signal"
    return Preview(
        sections,
        names=list(grid.names),
        starts=[axis.start for axis in grid.axes],
        steps=list(grid.spacing),
        dt=problem.dt,
        start_time=start_time,
        label=label,
        removal=removal_words,
    )


def side_by_side(previews: Sequence[Preview]) -> Preview:
    """The previews of some shots of a line as one. They must start at the same time."""
    return Preview(
        sections=[preview.sections[0] for preview in previews],
        names=[preview.names[0] for preview in previews],
        starts=[preview.starts[0] for preview in previews],
        steps=[preview.steps[0] for preview in previews],
        dt=previews[0].dt,
        start_time=previews[0].start_time,
        label="",
        shots=[preview.label for preview in previews],
    )


def _best_line(mask: np.ndarray, shown: np.ndarray, axis: int) -> tuple[int | slice, ...]:
    """The index of the line along an axis that best shows live and filled traces side by side."""
    live = (mask & shown).sum(axis)
    filled = (~mask & shown).sum(axis)
    off_centre = np.zeros(live.shape)
    for index, length in zip(np.indices(live.shape), live.shape, strict=True):
        off_centre += np.abs(index - (length - 1) / 2)
    # The distance from the centre has a small weight, so that it only breaks ties.
    merit = live * (1 + filled) - 1e-3 * off_centre
    best = [int(index) for index in np.unravel_index(merit.argmax(), live.shape)]
    return (*best[:axis], slice(None), *best[axis:])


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

    if preview.shots:
        return _shots_figure(preview, source)
    has_spectra = len(preview.sections) == 1 or not fill
    titles = ["Before", "After"] if fill else ["Before", "After", "Removed"]
    rows = len(preview.sections)
    if has_spectra:
        rows += 1
    figure, axes = panels.page(rows, len(titles), panel=(4.4, 4.6 if rows < 3 else 2.9))

    references = _reference_sections(preview)
    gains = _gains(references, preview.dt)
    gained = [section * gain.factors for section, gain in zip(references, gains, strict=True)]
    clip = panels.clip_of(*gained, percentile=99)
    drawn = []
    for pair, gain in zip(preview.sections, gains, strict=True):
        before, after = pair * gain.factors
        drawn.append([before, after] if fill else [before, after, before - after])

    for row, sections in enumerate(drawn):
        panels.section_panels(axes[row], sections, clip=clip, **_placement(preview, row))
    if has_spectra:
        longest = max(drawn, key=lambda sections: len(sections[0]))
        panels.fk_panels(axes[-1], longest, preview.dt, 1)
    for ax in axes.flat:
        ax.locator_params(axis="x", nbins=5)
        ax.ticklabel_format(axis="x", style="plain", useOffset=False)
    first_row = titles if fill else [*titles[:2], f"Removed{preview.removal}"]
    panels.title_panels(axes.flat, first_row + titles * (rows - 1))
    note = ", ".join(filter(None, [source, preview.label]))
    if gains[0].name:
        note += f". {gains[0].note('panels')}"
    panels.stamp(figure, note)
    return figure


def _shots_figure(preview: Preview, source: str) -> "Figure":
    """Some shots of a line side by side: before in the upper row, and after in the lower."""
    from gatherbench.plotting import panels

    figure, axes = panels.page(2, len(preview.shots), panel=(2.85, 3.0))
    # A missing shot has no amplitudes before, so the filled shots set the gain and the clip.
    gains = _gains([after for _, after in preview.sections], preview.dt)
    pairs = [pair * gain.factors for pair, gain in zip(preview.sections, gains, strict=True)]
    clip = panels.clip_of(*(after for _, after in pairs), percentile=99)
    for column, pair in enumerate(pairs):
        for ax, section in zip(axes[:, column], pair, strict=True):
            image = panels.section(ax, section, clip=clip, **_placement(preview, column))
            ax.locator_params(axis="x", nbins=5)
    panels.colour_bar(image, list(axes.flat), "Amplitude")
    titles = [f"{when}: {shot}" for when in ("Before", "After") for shot in preview.shots]
    panels.title_panels(axes.flat, [panels.wrapped(title, 2.3, font_size=9) for title in titles])
    note = source
    if gains[0].name:
        note += f". Display gain: an {gains[0].name}, the same before and after."
    panels.stamp(figure, note)
    return figure


def _placement(preview: Preview, section: int) -> dict[str, Any]:
    """The arguments that place one of the preview's sections on its axes, and label them."""
    from gatherbench.plotting.panels import axis_label

    return {
        "dt": preview.dt,
        "dx": preview.steps[section],
        "start_time": preview.start_time,
        "start": preview.starts[section],
        "label": axis_label(preview.names[section]),
    }


def _reference_sections(preview: Preview) -> list[np.ndarray]:
    """The sections that set the gain and the clip: those before, unless empty or mostly noise.

    A gain that is set by loud noise, such as ground roll, would hide the signal that is left.
    """
    before = [pair[0] for pair in preview.sections]
    after = [pair[1] for pair in preview.sections]
    energy_before = sum(np.square(section, dtype=float).sum() for section in before)
    energy_after = sum(np.square(section, dtype=float).sum() for section in after)
    if not energy_before or 0 < energy_after < energy_before / 2:
        return after
    return before


def _gains(sections: list[np.ndarray], dt: float) -> list[DisplayGain]:
    """A gain for each section if all of them need one, since they share a clip. Otherwise none."""
    gains = [display_gain(section, dt) for section in sections]
    if all(gain.name for gain in gains):
        return gains
    return [NO_GAIN] * len(gains)
