"""Section, wiggle, f-k and curve panels, and the page that holds them."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from string import ascii_lowercase
from textwrap import fill
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.image import AxesImage
from matplotlib.rcsetup import cycler
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter

from gatherbench.io.atomic import atomic_path
from gatherbench.plotting.units import SEISMIC, units_for

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333")
"""Okabe and Ito's palette, which colour-blind readers can tell apart."""
FK_RANGE_DB = 45
"""The f-k panels show amplitudes down to this far below their peak."""
FK_STYLE: dict[str, Any] = {"cmap": "magma_r", "vmin": -FK_RANGE_DB, "vmax": 0}
"""The colours of an f-k panel in dB."""
_PANEL_HEIGHT = 450
"""About the height of a saved panel in pixels. More samples are smoothed, or they would alias."""
_PANEL_WIDTH = 200
"""About the width of the narrowest saved panel in pixels. More traces are smoothed, or some of
them would fall between the pixels and look like gaps."""
_PLAIN_POWERS = range(-1, 3)
"""Amplitudes of these powers of ten are short enough to be written in full on an axis."""
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_POINTS_PER_INCH = 72
_TEXT_SHARE = 0.92
"""The share of a figure's width that a note may fill. Small type is wider when drawn in pixels."""

STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "lines.linewidth": 1.2,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    # Users' names appear in labels, and a dollar sign in one must stay a dollar sign.
    "text.parse_math": False,
}


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this size in inches. It sets the project's style for the process."""
    mpl.rcParams.update(STYLE)
    return Figure(figsize=(width, height), layout="constrained")


def page(
    rows: int, columns: int, panel: tuple[float, float] = (2.9, 3.3), share: bool = False
) -> tuple[Figure, np.ndarray]:
    """A figure and its rows × columns array of axes. ``panel`` is one panel's size in inches."""
    figure = new_figure(panel[0] * columns + 0.7, panel[1] * rows + 0.2)
    return figure, figure.subplots(rows, columns, squeeze=False, sharex=share, sharey=share)


def title_panels(axes: Iterable[Axes], titles: Sequence[str], letters: str = "") -> None:
    """Title each panel, after its letter."""
    for ax, title, letter in zip(axes, titles, letters or ascii_lowercase, strict=False):
        ax.set_title(f"{letter}) {title}")


def wrapped(text: str, inches: float, font_size: float) -> str:
    """The text in lines that are no wider than this, at a font size in points."""
    font = FontProperties(size=font_size)
    length = max(len(text), 1)
    while True:
        lines = fill(text, length).split("\n")
        sizes = [text_to_path.get_text_width_height_descent(line, font, False) for line in lines]
        widest = max(width for width, _, _ in sizes) / _POINTS_PER_INCH
        if widest <= inches or length == 1:
            return "\n".join(lines)
        length = max(int(length * inches / widest), 1)


def clip_of(*sections: np.ndarray, percentile: float = 99.5) -> float:
    """One clip level for panels that are to be compared."""
    magnitudes = np.concatenate([np.abs(section[section != 0]) for section in sections])
    magnitudes = magnitudes[np.isfinite(magnitudes)]
    return float(np.percentile(magnitudes, percentile)) if magnitudes.size else 1.0


def section(
    ax: Axes,
    data: np.ndarray,
    dt: float,
    dx: float,
    clip: float,
    *,
    start_time: float = 0.0,
    start: float = 0.0,
    label: str | None = None,
) -> AxesImage:
    """Draw traces × samples in grey, time down. With a spacing of 1, the x axis counts traces."""
    traces, samples = data.shape
    left = start - dx / 2
    right = start + (traces - 0.5) * dx
    unit = units_for(dt).seconds
    top = (start_time - dt / 2) / unit
    bottom = (start_time + (samples - 0.5) * dt) / unit
    fits_the_panel = traces <= _PANEL_WIDTH and samples <= _PANEL_HEIGHT
    _label_section(ax, dt, dx, label)
    return ax.imshow(
        data.T,
        cmap="gray_r",
        vmin=-clip,
        vmax=clip,
        aspect="auto",
        extent=(left, right, bottom, top),
        interpolation="nearest" if fits_the_panel else "auto",
    )


def wiggle(
    ax: Axes, data: np.ndarray, dt: float, dx: float, clip: float, *, label: str | None = None
) -> None:
    """Draw variable-area traces. An amplitude of ``clip`` reaches the next trace."""
    time = np.arange(data.shape[1]) * dt / units_for(dt).seconds
    for number, trace in enumerate(data):
        base = number * dx
        line = base + dx * np.clip(trace / clip, -1.5, 1.5)
        ax.plot(line, time, color="black", linewidth=0.35)
        ax.fill_betweenx(time, base, line, line > base, interpolate=True, color="black", lw=0)
    ax.set(xlim=(-1.5 * dx, (len(data) + 0.5) * dx), ylim=(time[-1], 0))
    _label_section(ax, dt, dx, label)


def _label_section(ax: Axes, dt: float, dx: float, label: str | None) -> None:
    default = "Trace" if dx == 1 else "Distance (m)"
    ax.set(xlabel=label or default, ylabel=f"Time ({units_for(dt).time})")


def axis_label(name: str) -> str:
    """A name such as ``source_x`` as the label of an axis."""
    return name.replace("_", " ").capitalize()


def fk_amplitude(data: np.ndarray) -> np.ndarray:
    """A section's amplitude spectrum, as wavenumber × frequency.

    The wavenumber is signed so that a dip of p samples per trace lies along k = p f.
    """
    slices = np.fft.rfft(data, axis=1)
    return np.abs(np.fft.fftshift(np.fft.fft(slices.conj(), 2 * len(data), axis=0), axes=0))


def decibels(spectrum: np.ndarray, peak: float) -> np.ndarray:
    """Amplitudes in dB relative to a peak, with a floor far below what is drawn."""
    return 20 * np.log10(np.maximum(spectrum / peak, 1e-9))


def visible_bins(spectrum: np.ndarray) -> int:
    """How many frequency bins, from zero up, hold all that an f-k panel of a spectrum shows."""
    peak = spectrum.max() or 1.0
    visible = spectrum.max(axis=0) >= peak * 10 ** (-FK_RANGE_DB / 20)
    return int(np.flatnonzero(visible).max(initial=0)) + 1


def fk_image(
    ax: Axes,
    image: np.ndarray,
    dt: float,
    dx: float,
    max_hertz: float | None = None,
    **style: Any,
) -> AxesImage:
    """Draw a wavenumber × frequency array that spans both Nyquist ranges, on physical axes."""
    units = units_for(dt)
    if dx == 1:
        length, nyquist = "trace", 0.5
    elif units == SEISMIC:
        length, nyquist = "km", 500 / dx
    else:
        length, nyquist = "m", 0.5 / dx
    half_bin = nyquist / len(image)
    extent = (-nyquist - half_bin, nyquist - half_bin, 0.5 / dt / units.hertz, 0)
    drawn = ax.imshow(image.T, aspect="auto", extent=extent, **style)
    ax.set(xlabel=f"Wavenumber (cycles/{length})", ylabel=f"Frequency ({units.frequency})")
    ax.set_ylim(min(max_hertz or np.inf, 0.5 / dt) / units.hertz, 0)
    return drawn


def fk_panels(
    axes: Sequence[Axes],
    sections: Sequence[np.ndarray],
    dt: float,
    dx: float,
    max_hertz: float | None = None,
) -> None:
    """Draw each section's f-k amplitude in dB below their common peak, with one colour bar."""
    spectra = [fk_amplitude(np.nan_to_num(data)) for data in sections]
    peak = max(spectrum.max() for spectrum in spectra) or 1.0
    for ax, spectrum in zip(axes, spectra, strict=True):
        image = fk_image(ax, decibels(spectrum, peak), dt, dx, max_hertz, **FK_STYLE)
    colour_bar(image, axes, "Amplitude (dB)")


def section_panels(
    axes: Sequence[Axes],
    sections: Sequence[np.ndarray],
    dt: float,
    dx: float,
    clip: float | None = None,
    **options: Any,
) -> None:
    """Draw sections at one clip, with one colour bar. The options are those of `section`."""
    clip = clip or clip_of(*sections)
    for ax, data in zip(axes, sections, strict=True):
        image = section(ax, data, dt, dx, clip, **options)
    colour_bar(image, axes, "Amplitude")


def colour_bar(image: ScalarMappable, axes: Sequence[Axes], label: str) -> None:
    """Add one colour bar for these panels."""
    bar = axes[0].figure.colorbar(image, ax=list(axes), aspect=35, pad=0.015, shrink=0.9)
    label_amplitudes(bar.ax.yaxis, label)


def label_amplitudes(axis: Axis, label: str) -> None:
    """Label an axis whose limits are set. Very large or small values get a factor in the label.

    Matplotlib would write that factor as "1e−7" above the axis, where it runs into the titles.
    """
    power = int(np.floor(np.log10(np.abs(axis.get_view_interval()).max())))
    if power not in _PLAIN_POWERS:
        label += f" (×10{str(power).translate(_SUPERSCRIPTS)})"

        def tick_text(value: float, _: int) -> str:
            return f"{round(value / 10.0**power, 6) + 0:g}".replace("-", "−")

        axis.set_major_formatter(FuncFormatter(tick_text))
    axis.set_label_text(label)


def stamp(figure: Figure, source: str) -> None:
    """Say on the figure itself where its data come from."""
    lines = wrapped(source, _TEXT_SHARE * figure.get_figwidth(), font_size=7)
    figure.supxlabel(lines, x=0.005, ha="left", fontsize=7, color="0.35", style="italic")


def save(figure: Figure, *paths: Path, dpi: int = 150) -> None:
    """Write the figure to each path, in the format of its ending."""
    for path in paths:
        with atomic_path(path) as temporary, mpl.rc_context(STYLE):
            figure.savefig(temporary, dpi=dpi)
        # The layout is the slow part of drawing, and is the same in every format.
        figure.set_layout_engine("none")
