"""Kriging of a prestack volume, window by window."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gatherbench.data.windows import Windows
from gatherbench.engine import Parameters, Problem, Result
from gatherbench.methods.kriging.estimate import Estimate, weighted_mean
from gatherbench.methods.kriging.prestack import constants
from gatherbench.methods.kriging.prestack.coordinates import TraceCoordinates, trace_coordinates
from gatherbench.methods.kriging.prestack.prediction import WindowKriging
from gatherbench.methods.kriging.prestack.windows import Window, neighbour_count, scattered_windows
from gatherbench.methods.kriging.statistics import SignalStatistics
from gatherbench.runtime.parallel import in_processes


class PrestackParameters(Parameters):
    reciprocity: bool = True
    """In 4D and 5D, assume that swapping the source and the receiver gives the same trace. Set this
    to false for converted waves."""


def krige_prestack(
    problem: Problem,
    statistics: SignalStatistics,
    parameters: PrestackParameters,
    wanted: np.ndarray,
) -> Result:
    """The gather with its wanted traces kriged on all axes at once, and their variance.

    If the user sets a ``window``, its length in time is that of a patch, and each window learns
    from as many live traces as a box of that size holds on average.
    """
    live = problem.mask & ~statistics.erratic
    if parameters.window:
        *traces, samples = Windows(problem.data.shape, parameters.window).size
        in_box = np.prod(traces) * live.mean()
        count = int(np.clip(in_box, constants.FEWEST_NEIGHBOURS, 2 * constants.MOST_NEIGHBOURS))
    else:
        samples = _patch_samples(problem, statistics)
        count = neighbour_count(live)
    coordinates = trace_coordinates(problem, parameters.reciprocity)

    def predict(kriging: WindowKriging, window: Window) -> np.ndarray:
        return kriging.predict(is_live=live.ravel()[window.wanted])

    prestack = _PrestackPass(problem, statistics, coordinates, samples)
    estimate = prestack.run(predict, wanted, count, constants.WINDOW_OVERLAP)
    notes = {"live_traces": count, "samples": samples, "reciprocity": coordinates.reciprocal}
    return estimate.as_result(problem, wanted, notes)


def cross_validate_prestack(
    problem: Problem, statistics: SignalStatistics, checked: np.ndarray, reciprocity: bool
) -> np.ndarray:
    """Each of these live traces as a few others predict it, as (trace, time)."""

    def cross_validate(kriging: WindowKriging, window: Window) -> np.ndarray:
        return kriging.cross_validate(same_trace=np.equal.outer(window.wanted, window.live))

    top = min(statistics.top, constants.CHECKING_BAND / statistics.period)
    coordinates = trace_coordinates(problem, reciprocity)
    samples = _patch_samples(problem, statistics)
    prestack = _PrestackPass(problem, replace(statistics, top=top), coordinates, samples)
    return prestack.run(cross_validate, checked, constants.CHECKING_NEIGHBOURS, overlap=0).values


def _patch_samples(problem: Problem, statistics: SignalStatistics) -> int:
    """The default length of a patch in samples."""
    return min(round(constants.PATCH_PERIODS * statistics.period), problem.data.shape[-1])


@dataclass(frozen=True)
class _PrestackPass:
    """A prestack volume, to be kriged in windows whose patches have this many samples."""

    problem: Problem
    statistics: SignalStatistics
    coordinates: TraceCoordinates
    samples: int

    def run(
        self,
        solve: Callable[[WindowKriging, Window], np.ndarray],
        wanted: np.ndarray,
        count: int,
        overlap: float,
    ) -> Estimate:
        """The blend of what ``solve`` gives in overlapping windows of ``count`` live traces."""
        data = self.problem.data
        period = self.statistics.period
        live = self.problem.mask & ~self.statistics.erratic
        traces = data[live].astype(np.float32)
        # These turn a trace's flat index into its row among the live traces, or the wanted ones.
        live_row = np.cumsum(live) - 1
        wanted_row = np.cumsum(wanted) - 1
        places = self.coordinates.places
        windows = scattered_windows(places, live.ravel(), wanted.ravel(), count, overlap)
        windows = [window for window in windows if traces[live_row[window.live]].any()]

        def in_window(window: Window) -> np.ndarray:
            here = self.coordinates.take(np.concatenate([window.live, window.wanted]))
            known = traces[live_row[window.live]]
            kriging = WindowKriging(known, here, self.samples, period, self.statistics.top)
            return window.taper[:, None] * solve(kriging, window)

        sums = np.zeros((3, wanted.sum(), data.shape[-1]), np.float32)
        parts = in_processes(in_window, windows, "windows", data.size)
        for window, part in zip(windows, parts, strict=True):
            sums[:, wanted_row[window.wanted]] += part
        return weighted_mean(sums, data, live, wanted, period)
