"""The interference estimate, set against the quality achieved."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gatherbench import engine
from gatherbench.engine import make_problem
from gatherbench.evaluation.interference import interference, interference_map
from gatherbench.evaluation.metrics import snr
from gatherbench.evaluation.store import Trial
from gatherbench.methods.fourier.fourier_regularization import METHOD
from gatherbench.papers.controls import in_band
from gatherbench.papers.fourier_regularization.theory import draw_cone
from gatherbench.plotting.panels import COLOURS, colour_bar, new_figure, title_panels
from gatherbench.synthetic.sampling import Sampling

BAND, HERTZ, MIN_VELOCITY = (30, 40), 35.0, 4000.0
"""The band that is regularized, its middle, and the models' slowest event."""


_STEPS = ((2, 1), (2, 2), (4, 2))
_STEPS_ON_FOUR_AXES = ((2, 2, 2, 1), (2, 2, 2, 2), (3, 3, 3, 2))
PATTERNS: dict[int, list[dict[str, Any]]] = {
    2: [
        *({"random": share} for share in (0.5, 0.75, 0.875)),
        *({kind: steps} for kind in ("decimate", "jitter") for steps in _STEPS),
        *({"decimate": steps, "gap": 6} for steps in _STEPS),
    ],
    4: [
        *({"random": share} for share in (0.875, 0.9375, 0.968)),
        *({kind: steps} for kind in ("decimate", "jitter") for steps in _STEPS_ON_FOUR_AXES),
        # Source lines that cross receiver lines.
        *({"decimate": (step, 1, 1, step)} for step in (3, 4, 5)),
    ],
}
"""By space axes: four kinds, each at three densities."""
_PRINTED = {2: {"padding": 1.5, "iterations": 100}, 4: {"padding": 1.2, "iterations": 150}}


def over_patterns(trial: Trial, as_printed: bool) -> np.ndarray:
    """For each pattern: its missing share, its interference, and the SNR reached in the band.

    The runs are made here, since storing so many volumes for two frequencies would be wasteful.
    """
    record, random = trial.record, np.random.default_rng(trial.seed)
    truth = in_band(trial.truth, record.dt, BAND).astype(np.float32)
    # The limit of half the Nyquist wavenumber only saves time: the ball lies inside it.
    search: dict[str, Any] = {
        "window": 0,
        "band": BAND,
        "min_velocity": MIN_VELOCITY,
        "end_limit": 0.5,
    }
    # A gain of 1 needs a few times as many steps as there are nodes for each live trace.
    search |= {"as_printed": True, **_PRINTED[trial.mask.ndim]} if as_printed else {}
    rows = []
    for pattern in PATTERNS[trial.mask.ndim]:
        mask = Sampling.model_validate(pattern).mask(trial.mask.shape, random)
        problem = make_problem(truth, mask, dt=record.dt, dx=record.dx)
        result = engine.run(METHOD, problem, search).data
        estimate = interference(mask, record.dx, HERTZ, MIN_VELOCITY)
        rows.append((1 - mask.mean(), estimate, snr(truth[~mask], result[~mask])))
    return np.array(rows)


def interference_estimate(*trials: Trial) -> Figure:
    """The signal cone, one pattern with its interference, and all patterns against SNR."""
    trials = tuple({trial.mask.ndim: trial for trial in trials}.values())
    (count, _), dx = trials[0].mask.shape, trials[0].record.dx
    mask = Sampling(decimate=(2, 1), random=0.5).mask((count, count), np.random.default_rng(0))
    nyquist, radius = 500 / dx[0], 1000 * HERTZ / MIN_VELOCITY
    circle = radius * np.exp(1j * np.linspace(0, 2 * np.pi, 90))
    figure = new_figure(8.4, 7.2)
    cone = figure.add_subplot(2, 2, 1, projection="3d")
    pattern, leak, chart = (figure.add_subplot(2, 2, number) for number in (2, 3, 4))
    draw_cone(cone, MIN_VELOCITY, 70, nyquist, COLOURS[1])
    cone.plot(circle.real, circle.imag, HERTZ, color="black", zorder=5)
    pattern.plot(*(np.argwhere(mask) * dx).T, "ks", markersize=4)
    pattern.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
    leaked = np.fft.fftshift(interference_map(mask, dx, HERTZ, MIN_VELOCITY))
    low, high = np.array([-nyquist, nyquist]) - nyquist / count
    image = leak.imshow(
        leaked.T, origin="lower", extent=(low, high, low, high), cmap="magma_r", vmin=0
    )
    leak.plot(circle.real, circle.imag, color="black")
    leak.set(xlabel="kx (cycles/km)", ylabel="ky (cycles/km)")
    colour_bar(image, [leak], "Leaked power / signal power")
    for trial, marker in zip(trials, "os", strict=False):
        _, *points = over_patterns(trial, as_printed=True).T
        chart.plot(*points, marker, markersize=4, label=f"{trial.mask.ndim} space axes")
    chart.set(xlabel="Interference inside the disc or ball", ylabel="SNR on missing traces (dB)")
    chart.legend()
    titles = [f"Cone of {MIN_VELOCITY:g} m/s, and its disc at {HERTZ:g} Hz", "A sampling pattern"]
    title_panels([cone, pattern, leak, chart], [*titles, "Its interference", "Twelve patterns"])
    return figure
