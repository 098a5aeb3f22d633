"""Collects what ``info --plot`` draws."""

from copy import copy
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from gatherbench.analysis.bad_traces import erratic_traces, unlike_traces
from gatherbench.analysis.trend import without_trend
from gatherbench.engine import Problem
from gatherbench.plotting.geometry import STATES, GeometryPicture
from gatherbench.survey.gridding.binned_gather import BinnedGather
from gatherbench.survey.gridding.problem import GriddedProblem, gridded_problem
from gatherbench.survey.plan import SurveyPlan
from gatherbench.survey.station_map import station_map

_MOST_GATHERS = 100
"""The picture of the traces' states has room for this many rows."""
_MOST_SAMPLES = 2**25
"""At most this many samples are searched for bad traces, so that drawing takes only seconds."""
_NEAREST = 3
"""A trace is compared with the median of this many nearest ones, which ignores one bad one."""


def geometry_picture(plan: SurveyPlan, title: str) -> GeometryPicture:
    """Collect the map, the state of each trace, and a typical gather's fold and section.

    A line's gathers each get a row of states. Of a volume one gather is shown, on two axes.
    """
    index = plan.index
    axes = plan.geometry.axes
    typical = plan.bin_gather(plan.typical)
    title += ". The section is drawn with each trace's DC bias removed"
    if len(axes) == 1:
        chosen = _drawn_gathers(plan)
        if len(chosen) < len(index):
            title += f". {len(chosen)} of the gathers are drawn"
        names = axes[0], index.names[0] if len(index.names) == 1 else "gather"
        points = _states_in_rows(plan, chosen)
    else:
        names = axes[1], axes[0]
        points = {state: places[:, [1, 0]] for state, places in _states(plan, typical).items()}

    grid = typical.grid
    fold = np.bincount(typical.inputs.on_grid().node, minlength=grid.size).reshape(grid.shape)
    fullest_line = np.unravel_index((fold > 0).sum(axis=-1).argmax(), fold.shape[:-1])
    section, start_time = _section(plan, typical, fullest_line)
    return GeometryPicture(
        title=title,
        stations=station_map(plan),
        names=names,
        points=points,
        fold=fold.sum(axis=tuple(range(2, fold.ndim))),
        nodes=[axis.nodes for axis in grid.axes],
        axes=axes,
        section=section,
        dt=plan.source.stated_dt,
        start_time=start_time,
        label=typical.label,
    )


def _drawn_gathers(plan: SurveyPlan) -> np.ndarray:
    """The numbers of as many gathers as there are room and time for, spread through the file."""
    largest = plan.index.sizes.max() * plan.source.samples
    count = int(np.clip(_MOST_SAMPLES // largest, 1, _MOST_GATHERS))
    return np.unique(np.linspace(0, len(plan.index) - 1, count).round().astype(int))


def _states_in_rows(plan: SurveyPlan, gathers: np.ndarray) -> dict[str, np.ndarray]:
    """The traces in each state as points: their position along the line, and their gather's key."""
    index = plan.index
    points: dict[str, list[np.ndarray]] = {state: [] for state in STATES}
    for number in gathers:
        row = index.keys[number, 0] if len(index.names) == 1 else number + 1
        for state, places in _states(plan, plan.bin_gather(number)).items():
            points[state].append(np.column_stack([places[:, 0], np.full(len(places), row)]))
    return {state: np.vstack(parts) for state, parts in points.items()}


def _gridded(plan: SurveyPlan, gather: BinnedGather) -> GriddedProblem | None:
    """The gather's problem. Any sample interval will do for a file that states none."""
    source = plan.source
    if source.stated_dt is None:
        source = copy(source)
        source.stated_dt = 1.0
        source.dt_was_given = True
    return gridded_problem(source, gather, plan.geometry, plan.request)


def _states(plan: SurveyPlan, gather: BinnedGather) -> dict[str, np.ndarray]:
    """The positions of a gather's traces in each state. Strays and auxiliary ones are left out."""
    source = plan.source
    outputs = gather.outputs.take(~np.isin(gather.outputs.trace, gather.strays))
    recorded = outputs.trace >= 0
    seismic = np.ones(len(outputs), bool)
    if not source.ignored_flags.auxiliary:
        for batch in source.batches(np.flatnonzero(recorded)):
            seismic[batch] = ~source.headers(outputs.trace[batch]).coded_auxiliary
    live = np.isin(outputs.trace, gather.inputs.trace)
    if gather.is_dead:
        live[:] = False  # Its inputs are dead traces, which only lend their headers.
    bad = np.isin(outputs.trace, _bad_traces(plan, gather))
    outside = outputs.node < 0 if gather.outside else np.zeros(len(outputs), bool)
    states = {
        "live": live & ~bad,
        "dead": recorded & ~live & ~outside,
        "absent": ~recorded,
        "bad": bad,
        "outside": outside & ~live,
    }
    return {state: outputs.position[rows & seismic] for state, rows in states.items()}


def _bad_traces(plan: SurveyPlan, gather: BinnedGather) -> list[int]:
    """The numbers in the file of a gather's bad traces. A huge gather is not searched."""
    if gather.grid.size * plan.source.samples > _MOST_SAMPLES:
        return []
    bad: list[int] = []
    for block in plan.blocks(gather):
        if gridded := _gridded(plan, block):
            bad.extend(block.inputs.trace[np.isin(block.inputs.node, _bad_nodes(gridded.problem))])
    return bad


def _bad_nodes(problem: Problem) -> np.ndarray:
    """The nodes of traces that are far too loud, or unlike the median of the nearest ones."""
    data = without_trend(problem.data, problem.mask)
    data = data / (np.abs(data).max() or 1)
    bad = erratic_traces(data, problem.mask)
    places = np.argwhere(problem.mask)
    if len(places) > _NEAREST + 1:
        traces = data[problem.mask]
        _, nearest = KDTree(places).query(places, _NEAREST + 1)
        # The nearest of all is the trace itself.
        expected = np.median(traces[nearest[:, 1:]], axis=1)
        flipped, noisy = unlike_traces(traces, expected, places)
        bad[problem.mask] |= flipped
        # In a volume the nearest may be of another shot, and so unlike for no fault.
        if problem.space_axes == 1:
            bad[problem.mask] |= noisy
    return np.flatnonzero(bad)


def _section(plan: SurveyPlan, gather: BinnedGather, line: tuple) -> tuple[np.ndarray, float]:
    """The traces of one line along the last axis, each less its bias, and their first time.

    ``line`` is its index on each of the other axes.
    """
    length = gather.grid.shape[-1]
    first = int(np.ravel_multi_index((*line, 0), gather.grid.shape))
    inputs = replace(gather.inputs, node=gather.inputs.node - first)
    inputs = inputs.take((inputs.node >= 0) & (inputs.node < length))
    grid = gather.grid.cut([*(slice(int(n), int(n) + 1) for n in line), slice(0, length)])
    gridded = _gridded(plan, replace(gather, grid=grid, inputs=inputs, outputs=inputs))
    if gridded is None:
        return np.zeros((length, plan.source.samples)), 0.0
    section = without_trend(gridded.problem.data, gridded.problem.mask).reshape(length, -1)
    bias = np.median(section, axis=1, keepdims=True)
    # Muted samples stay zero.
    return section - bias * (section != 0), gridded.start_time
