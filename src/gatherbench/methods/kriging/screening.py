"""Checks each live trace against its neighbours, and kriges a gather without their faults."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import ndimage

from gatherbench.analysis.bad_traces import unlike_traces
from gatherbench.analysis.statics import delayed, first_statics, statics_and_gains
from gatherbench.data.parallel import blas_on_one_thread
from gatherbench.engine import Parameters, Problem, Result
from gatherbench.methods.kriging import constants
from gatherbench.methods.kriging.ensemble import pass_settings
from gatherbench.methods.kriging.passes import KrigingPass
from gatherbench.methods.kriging.prestack.passes import predict_live
from gatherbench.methods.kriging.statistics import SignalStatistics, signal_statistics

Solve = Callable[[Problem, SignalStatistics], Result]


@blas_on_one_thread()
def screened(
    problem: Problem, solve: Solve, max_dip: float | None = None, reciprocity: bool = True
) -> Result:
    """What ``solve`` gives once reversed traces are turned over.

    When live traces are denoised, their statics and gains are taken out too, and put back after.
    The diagnostics list the bad traces by their indices.
    """
    statistics, live = signal_statistics(problem, max_dip), problem.mask
    delays, gains, noisy = np.zeros(live.shape), np.ones(live.shape), np.zeros_like(live)
    size = constants.CHECK_REACH[problem.long_axes > 1]
    checked = live & ndimage.maximum_filter(problem.wanted, size)
    corrected = problem
    if (
        not problem.keep_live
        and (delays := first_statics(problem.data, live, statistics.period)).any()
    ):
        corrected = replace(problem, data=_moved(problem.data, -delays, gains))
        statistics = signal_statistics(corrected, max_dip)
    for _ in range(1 if problem.keep_live else constants.ALIGNING_ROUNDS):
        if checked.sum() < 5:
            break
        traces, pilots = (
            corrected.data[checked],
            _pilots(corrected, statistics, checked, reciprocity),
        )
        flipped, noisy[checked] = unlike_traces(traces, pilots, np.argwhere(checked))
        delay, gain = np.zeros(len(traces)), np.where(flipped, -1.0, 1.0)
        if not problem.keep_live:
            delay, gain = statics_and_gains(traces, pilots, statistics.period)
        change = np.mean((2 * np.pi * delay / statistics.period) ** 2 + (gain - 1) ** 2)
        if change <= constants.SETTLED * np.sum((traces - pilots) ** 2) / (
            np.sum(traces**2) + 1e-30
        ) * (not problem.keep_live):
            break
        delays[checked] += constants.ALIGNING_DAMPING * delay
        gains[checked] *= np.sign(gain) * np.abs(gain) ** constants.ALIGNING_DAMPING
        corrected = replace(problem, data=_moved(problem.data, -delays, 1 / gains))
        if not problem.keep_live:
            statistics = signal_statistics(corrected, max_dip)
    bad = {"reversed_traces": gains < 0, "noisy_traces": (noisy | statistics.erratic) & (gains > 0)}
    if problem.keep_live and problem.long_axes > 2:
        # On fewer axes the covariance gives each trace its own noise, which does better.
        statistics = replace(statistics, erratic=bad["noisy_traces"])
    result = solve(corrected, statistics)
    notes: dict[str, Any] = {
        name: np.argwhere(which).tolist() for name, which in bad.items() if which.any()
    }
    if problem.keep_live or corrected is problem:
        return replace(result, diagnostics=result.diagnostics | notes)
    # Only what was removed is moved back, so that the ends of a trace are not lost.
    data = problem.data - _moved(corrected.data - result.data, delays, gains)
    variance = None if result.variance is None else result.variance * gains[..., None] ** 2
    scatter = {"statics": delays[live].std(), "gains_db": 20 * np.log10(np.abs(gains[live])).std()}
    notes |= {name: round(float(value), 2) for name, value in scatter.items()}
    return Result(data, result.diagnostics | notes, variance)


def _pilots(
    problem: Problem, statistics: SignalStatistics, checked: np.ndarray, reciprocity: bool
) -> np.ndarray:
    """Each of these live traces as the others predict it."""
    if problem.long_axes > 2:
        return predict_live(problem, statistics, checked, reciprocity)
    (settings,) = pass_settings(problem, statistics, Parameters(), ["medium"]).values()
    settings = replace(settings, overlap=constants.CHECK_OVERLAP, checks=True)
    return KrigingPass(problem, statistics, settings).run(checked)[0]


def _moved(data: np.ndarray, delays: np.ndarray, gains: np.ndarray) -> np.ndarray:
    moved, late = (data * gains[..., None]).astype(data.dtype), delays != 0
    moved[late] = delayed(moved[late], delays[late])
    return moved
