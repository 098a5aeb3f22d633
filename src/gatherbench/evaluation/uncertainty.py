"""How far a reconstruction can be trusted, judged without the truth.

`auto` and `kriging` give every sample a variance v, which is their expected error. For any
other method, a quick run of `auto` is the reference. The truth scatters about the
reference r with the variance v, so the mean square error of the method's result m is

    (m − r)² + c v,

where c is 1 unless held-out traces show that the method knows something that `auto` does not.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gatherbench import engine
from gatherbench.analysis.bad_traces import erratic_traces
from gatherbench.analysis.band import signal_band
from gatherbench.analysis.dips import dip_range
from gatherbench.analysis.envelope import smooth_in_time
from gatherbench.analysis.near_source import energy_in_source_gap
from gatherbench.analysis.trend import shared_trend, slow_trend, without_trend
from gatherbench.engine import Method, Problem, Result
from gatherbench.engine.holdout import hide_like_holes
from gatherbench.evaluation.interference import interference
from gatherbench.evaluation.survey_errors import HoleErrors, errors_by_hole, pooled_snr
from gatherbench.methods.auto.method import QUICK

_NINETY_PERCENT = 1.645
"""Nine in ten Gaussian errors lie within this many standard deviations."""
_LEAST_ERROR = 0.1
"""A method's expected error is at least this share of the reference's variance. With c < 0 it
could otherwise fall below zero. A tenth, or 10 dB, is a round figure and was not tuned."""


@dataclass(frozen=True)
class Assessment:
    """A filled gather with its predicted errors, as `assess` returns it.

    The errors are those of the filled traces. They are zero on the live traces.

    Examples
    --------
    >>> import numpy as np, gatherbench as gb
    >>> data = np.sinc((np.arange(60) - 20 - np.arange(15)[:, None]) / 4)
    >>> found = gb.assess(data, np.arange(15) != 7, dt=0.004)
    >>> np.flatnonzero(found.trace_error).tolist()
    [7]
    """

    filled: np.ndarray
    """The filled gather, with the same samples that `reconstruct` gives."""
    snr_db: float
    """The predicted SNR of the filled traces, in dB. At 0 dB or below, the filled traces are no
    better than zeros. The value is NaN if no trace is missing, or if too few traces are live to
    make a prediction."""
    error_bar: np.ndarray
    """The error bar of each sample, with the shape of the data. Nine in ten true samples are
    expected to lie within this distance of ``filled``."""
    trace_error: np.ndarray
    """The predicted RMS error of each trace, in the units of the data. It has the shape of the
    mask."""
    interference: float
    """How much the sampling pattern mixes up the signal's wavenumbers. It is the power that leaks
    between them, divided by the power of the signal. 0 means no leakage, and 1 means that the
    leakage is as strong as the signal."""
    notes: dict[str, Any]
    """The settings that the method chose. The entries ``frequency`` and ``min_velocity`` are the
    values for which ``interference`` was computed."""


def assess_result(
    method: Method, problem: Problem, parameters: Mapping[str, Any], result: Result
) -> Assessment:
    """The errors to expect of what `engine.run` gave for these arguments."""
    if problem.stations is None or not method.uses_stations:
        error, snr_db = expected_error(method, problem, parameters, result)
        return assessment_of(problem, result, error, snr_db)
    holes = errors_by_hole(method, problem, problem.stations, parameters, result)
    snr_db = pooled_snr((int(each.holes.sum()), each.snr_db) for each in holes.values())
    by_hole = {"snr_db_by_hole": {kind: each.snr_db for kind, each in holes.items()}}
    result = replace(result, diagnostics=result.diagnostics | by_hole)
    return assessment_of(problem, result, _on_missing_traces(holes, problem), snr_db)


def assessment_of(problem: Problem, result: Result, error: np.ndarray, snr_db: float) -> Assessment:
    """A result's assessment, from the mean square error of each sample of its missing traces."""
    error_bar = np.zeros_like(result.data)
    error_bar[~problem.mask] = _NINETY_PERCENT * np.sqrt(error)
    trace_error = np.zeros(problem.mask.shape)
    trace_error[~problem.mask] = np.sqrt(error.mean(axis=1))
    frequency, velocity = _slowest_signal(problem)
    leakage = interference(problem.mask, problem.dx, frequency, velocity)
    signal = {"frequency": float(f"{frequency:.3g}"), "min_velocity": float(f"{velocity:.3g}")}
    notes = result.diagnostics | signal
    return Assessment(result.data, snr_db, error_bar, trace_error, leakage, notes)


def _on_missing_traces(holes: Mapping[str, HoleErrors], problem: Problem) -> np.ndarray:
    """The mean square error of each sample of a survey's missing traces."""
    error = np.zeros((problem.mask.size, problem.data.shape[-1]))
    for each in holes.values():
        error[each.holes] = each.mean_square
    return error[~problem.mask.ravel()]


def expected_error(
    method: Method, problem: Problem, parameters: Mapping[str, Any], result: Result
) -> tuple[np.ndarray, float]:
    """The mean square error of each sample of the missing traces, and their predicted SNR in dB.

    The SNR is NaN when too few traces are live to judge by.
    """
    missing = ~problem.mask
    hidden = hide_like_holes(problem.mask)
    reference = engine.run(QUICK, problem) if result.variance is None else result
    if reference.variance is None:
        return np.zeros(result.data[missing].shape), np.nan
    values = reference.data[missing].astype(float)
    variance = reference.variance[missing]
    if reference is result:
        error = variance
    else:
        period = signal_band(problem.data, problem.mask).period
        distance = smooth_in_time((result.data[missing] - values) ** 2, period / 2)
        factor = _variance_factor(method, problem, parameters, hidden)
        error = np.maximum(distance + factor * variance, _LEAST_ERROR * variance)
    if not hidden.any() or not error.any():
        return error, np.nan

    values = _without_trend_of_input(values, problem)
    power = values**2 + variance
    shortfall = _shortfall_at_source(problem, power) ** 2 * power
    error = error + shortfall
    return error, float(10 * np.log10(np.sum(power + shortfall) / error.sum()))


def _without_trend_of_input(values: np.ndarray, problem: Problem) -> np.ndarray:
    """The filled traces without the input's slow trend, which is no signal and would raise the SNR.

    Muted samples have no trend, and stay zero.
    """
    trend = slow_trend(problem.data, problem.mask)
    if trend is None:
        return values
    if not problem.keep_live:
        trend = shared_trend(trend, problem.mask)
    return np.where(values == 0, 0, values - trend[~problem.mask])


def _shortfall_at_source(problem: Problem, power: np.ndarray) -> np.ndarray:
    """The fraction by which each missing trace is likely to be louder than its modelled power.

    Kriging makes no trace louder than its neighbours, but the one at the source of a raw shot is.
    """
    data = without_trend(problem.data, problem.mask)
    good_traces = problem.mask & ~erratic_traces(data / np.abs(data).max(), problem.mask)
    expected = energy_in_source_gap(data, good_traces)[~problem.mask]
    modelled = power.sum(axis=1)
    ratio = np.divide(expected, modelled, out=np.zeros_like(expected), where=modelled > 0)
    return np.maximum(np.sqrt(ratio) - 1, 0)[:, None]


def _variance_factor(
    method: Method, problem: Problem, parameters: Mapping[str, Any], hidden: np.ndarray
) -> float:
    """The factor c = 2 ⟨e, e′⟩ / ‖e‖² − 1 on the reference's variance.

    Here e is the reference's error on the held-out traces, and e′ is the method's. So c is 1 if the
    method shares all of the reference's error, and −1 if it shares none. A method that cannot run
    with those traces held out gets 1.
    """
    trial = problem.hide(hidden)
    if not hidden.any() or method.skip_reason(trial):
        return 1.0
    truth = problem.data[hidden].astype(float)
    reference_error = truth - engine.run(QUICK, trial).data[hidden]
    method_error = truth - engine.run(method, trial, parameters).data[hidden]
    energy = np.vdot(reference_error, reference_error) or 1
    return float(np.clip(2 * np.vdot(reference_error, method_error) / energy - 1, -1, 1))


def _slowest_signal(problem: Problem) -> tuple[float, float]:
    """The dominant frequency in Hz, and the apparent velocity of the steepest strong events."""
    live = np.where(problem.mask[..., None], without_trend(problem.data, problem.mask), 0)
    live /= np.abs(live).max() or 1
    period = signal_band(live).period
    steepest = np.abs(dip_range(live, problem.mask, problem.positions)).max(axis=1)
    # Even flat events fill the wavenumbers that the aperture cannot tell from zero.
    dips = np.maximum(steepest, period / max(problem.mask.shape))
    return 1 / (period * problem.dt), float(1 / np.max(dips * problem.dt / problem.dx))
