"""What becomes of a constant or a drift under the traces."""

import numpy as np
import pytest

import gatherbench as gb
from gatherbench.analysis.leakage import measure_removal
from gatherbench.data.binning import Axis, Grid
from gatherbench.engine.problem import make_problem
from gatherbench.plotting.before_after import preview_of

TIME = np.linspace(-1, 1, 160)
PHASE = ((np.arange(160) - 50 - 0.8 * np.arange(32)[:, None]) / 3) ** 2
CLEAN = (1 - 2 * PHASE) * np.exp(-PHASE)
RANDOM = np.random.default_rng(0)
NOISY = CLEAN + 0.02 * RANDOM.normal(size=CLEAN.shape)
DRIFTS = RANDOM.normal(size=(32, 3)) @ np.array([TIME**0, TIME, TIME**2])
ALL_LIVE = np.ones(32, bool)


@pytest.mark.parametrize("method", ["auto", "pocs"])
def test_denoising_removes_drift_that_differs_from_trace_to_trace(method):
    assert gb.snr(CLEAN, gb.denoise(NOISY + DRIFTS, method, dt=0.004)) > 15


@pytest.mark.parametrize("shared", [32768.0, 50 * TIME], ids=["zero level", "ramp"])
def test_denoising_keeps_what_the_traces_share(shared):
    on_a_few = np.where(np.isin(np.arange(32), [7, 8, 9, 20])[:, None], DRIFTS, 0)
    denoised = gb.denoise(NOISY + shared + on_a_few, dt=0.004)
    assert gb.snr(CLEAN, denoised - shared) > 15


def test_removed_drift_counts_in_the_share_that_is_reported():
    recorded = NOISY + DRIFTS
    removal = measure_removal(recorded, CLEAN, ALL_LIVE)
    assert removal.share == pytest.approx(np.sum((recorded - CLEAN) ** 2) / np.sum(recorded**2))


@pytest.mark.parametrize("level", [0, 32768])
def test_the_plot_shows_the_drift_that_was_written(level):
    recorded = NOISY + DRIFTS + level
    written = CLEAN + DRIFTS / 2 + level
    problem = make_problem(recorded, dt=0.004, keep_live=False)
    grid = Grid((Axis("trace", 0, 1, 32),))
    (drawn,) = preview_of(problem, written, ALL_LIVE, grid, 0, "").sections
    # The colours may be centred on one value, and nothing else may differ.
    assert np.ptp(drawn - np.array([recorded, written])) < 1e-4
    assert abs(drawn.mean()) < 1
