"""A section's picture shows no gap that the data do not have."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from gatherbench.plotting.panels import section


@pytest.mark.parametrize(("traces", "pixels"), [(196, 220), (296, 240), (396, 320)])
def test_evenly_spaced_live_traces_are_all_drawn(traces, pixels):
    data = np.zeros((traces, 20))
    data[::5] = 1
    figure = Figure(figsize=(pixels / 100, 1), dpi=100)
    axes = figure.add_axes((0, 0, 1, 1))
    section(axes, data, 0.004, 1, clip=1)
    axes.set_axis_off()
    canvas = FigureCanvasAgg(figure)
    canvas.draw()

    brightness = np.asarray(canvas.buffer_rgba())[50, :, 0]
    # Zero amplitude is a grey of about 128, and a live trace is darker.
    dark = np.flatnonzero(brightness < 120)
    assert np.diff(dark).max() <= np.ceil(5 * pixels / traces)
