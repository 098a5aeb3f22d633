"""The axes that a file's gathers are laid out on, from the options or else from the headers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gatherbench.data.gather import INDEX_FIELDS
from gatherbench.data.geometry import FILE_ORDER, checked_names
from gatherbench.data.headers import Headers
from gatherbench.data.interval import find_step, line_step
from gatherbench.errors import InputError
from gatherbench.io.arrays import ArrayFile
from gatherbench.io.layout import binary_value
from gatherbench.io.source import Source
from gatherbench.io.survey_input import form_of
from gatherbench.survey.geometry.axes import (
    direction_for_offsets,
    find_axes,
    is_stacked_patch,
    rotation_for,
)
from gatherbench.survey.geometry.choice import checked_reading
from gatherbench.survey.geometry.coordinates import (
    counter_occupancy,
    counter_step,
    counts_in_steps,
    distinct_share,
    is_counter,
    lacks_geometry,
    source_and_receiver,
)
from gatherbench.survey.geometry.gathers import (
    GatherIndex,
    find_gather_key,
    index_gathers,
    reliable_headers,
)
from gatherbench.survey.geometry.likeness import GeometryGuess, Sample
from gatherbench.survey.geometry.own_output import filled_line_step
from gatherbench.survey.geometry.parts import PARTS, stations
from gatherbench.survey.geometry.spread import Spread, find_spread, stopped_at_line_ends
from gatherbench.survey.geometry.survey_geometry import SurveyGeometry, unmeasured_geometry
from gatherbench.survey.request import Gridding, per_axis

_SAMPLED_GATHERS = 24
_SAMPLED_TRACES = 40_000
_FEW_TRACES = 6
_END_GATHERS = 4
"""The gathers read at each end of a file, to see where the line stops."""


def detect_geometry(source: Source, gridding: Gridding) -> tuple[GatherIndex, SurveyGeometry]:
    """Split a file into gathers, and find their axes from a sample of them."""
    axes = None if gridding.axes is None else checked_names(gridding.axes)
    if axes is not None and not 1 <= len(axes) <= 4:
        raise InputError(f"--axes takes one to four axes, not {len(axes)}.")
    is_array = isinstance(source, ArrayFile)
    if gridding.gather_by is not None:
        parts = [name.lower() for name in gridding.gather_by if name.lower() in PARTS]
        key = (*checked_names([n for n in gridding.gather_by if n.lower() not in PARTS]), *parts)
    else:
        key = () if is_array else find_gather_key(source, axes)
    index = index_gathers(source, key)
    if key and gridding.gather_by and len(index) == source.count > 1:
        raise InputError(
            f"Every trace has its own {', '.join(key)}, so --gather-by leaves nothing to work "
            "with. Name a field that the traces of a gather share."
        )
    gathers = _sample(source, index)
    if is_array and axes is None:
        counters = INDEX_FIELDS[len(source.space)]
        axes = tuple(name for name in counters if name not in key) or counters
    notes: list[str] = []
    doubts_coordinates = False
    if axes is None and gridding.gather_by is None:
        guess = GeometryGuess(key, *find_axes(gathers))
        reading, notes = _tested_guess(source, guess)
        # In a 3D shot the channels may well be more alike than the lines, with nothing wrong.
        overruled = reading.key == guess.key and reading.axes != guess.axes
        doubts_coordinates = overruled and len(guess.axes) == 1
        axes, rotation = reading.axes, reading.rotation
        if reading.key != key:
            gathers = _sample(source, index := index_gathers(source, reading.key))
    elif axes is None:
        axes, rotation = find_axes(gathers)
    elif (direction := _direction_instead_of_offset(gathers, axes, gridding)) is not None:
        axes, rotation = ("offset_x",), direction
        notes.append(
            "The source is off the line, or the offsets have no sign, so they are measured along "
            "the line as offset_x. For the offsets as they are stored, give --axes 37."
        )
    else:
        rotation = rotation_for(gathers, axes)
    rotation = rotation if gridding.rotation is None else gridding.rotation
    geometry = unmeasured_geometry(gathers, axes, rotation)
    positions = [geometry.gather_positions(gather) for gather in gathers]
    if gridding.axes is not None:
        _require_varying(axes, positions)
    geometry = _measure_axes(gathers, positions, geometry, gridding)
    if len(axes) == 1 and geometry.regular and axes != (FILE_ORDER,) and not is_array:
        geometry = replace(geometry, spread=_spread(source, index, gathers, geometry))
    if gridding.gather_by is None and len(index) > 3 and np.median(index.sizes) < _FEW_TRACES:
        notes.append(
            f"Most gathers have under {_FEW_TRACES} traces, too few to fill or to denoise well. If "
            f"{', '.join(index.names)} does not mark gathers, give --gather-by none."
        )
    return index, replace(geometry, notes=tuple(notes), doubts_coordinates=doubts_coordinates)


def _direction_instead_of_offset(
    gathers: Sequence[Headers], axes: tuple[str, ...], gridding: Gridding
) -> float | None:
    """The line's direction, if the user's offset axis would invent receivers in a whole shot."""
    if axes != ("offset",) or any(gridding.grid) or gridding.rotation is not None:
        return None
    return direction_for_offsets(gathers)


def _spread(
    source: Source, index: GatherIndex, gathers: Sequence[Headers], geometry: SurveyGeometry
) -> Spread | None:
    """The range that the gathers of a line should cover. An earlier run has filled it already."""
    if geometry.filled_before:
        return None
    layout, head = form_of(source)
    stated = int(binary_value(head, layout.byte_order, 3213)) if layout and head else 0
    step = geometry.steps[0]
    lines = [geometry.gather_positions(gather)[:, 0] for gather in gathers]
    spread = find_spread(gathers, lines, step, stated)
    if spread is None:
        return None
    if len(gathers) < len(index):
        numbers = np.arange(len(index))
        spaced = np.linspace(0, len(index) - 1, len(gathers)).astype(int)
        chosen = {*numbers[:_END_GATHERS], *spaced, *numbers[-_END_GATHERS:]} - index.astray
        gathers = [reliable_headers(source, index.traces(number)) for number in sorted(chosen)]
        gathers = [gather for gather in gathers if not lacks_geometry(gather).all()] or gathers
        lines = [geometry.gather_positions(gather)[:, 0] for gather in gathers]
    return stopped_at_line_ends(spread, gathers, lines, step)


def _tested_guess(source: Source, guess: GeometryGuess) -> tuple[GeometryGuess, list[str]]:
    def reread(key: tuple[str, ...]) -> GeometryGuess:
        return GeometryGuess(key, *find_axes(_sample(source, index_gathers(source, key))))

    sample = Sample(source)
    # Lines that are numbered in some other field are still one cube.
    if (
        guess.key
        and "trid" not in guess.key
        and len(sample)
        and distinct_share(stations(sample.headers)) > 0.9
        and is_stacked_patch(sample.headers)
    ):
        guess = reread(())
    return checked_reading(sample, guess, reread)


def _sample(source: Source, index: GatherIndex) -> list[Headers]:
    """Gathers from all through the file, the largest first; of a huge one, stretches of it."""
    sizes = index.sizes
    sizeable = np.flatnonzero(sizes >= sizes.max() / 4)
    count = int(np.clip(_SAMPLED_TRACES // sizes.max(), 1, min(_SAMPLED_GATHERS, len(sizeable))))
    gathers = []
    for gather in sizeable[np.linspace(0, len(sizeable) - 1, count).astype(int)]:
        stretches = np.array_split(index.traces(gather), 1 + 8 * sizes[gather] // _SAMPLED_TRACES)
        traces = np.concatenate(stretches[:: 1 + (len(stretches) - 1) // 8])
        gathers.append(reliable_headers(source, traces))
    # Dead shots whose headers are blank say nothing of the axes, unless most gathers are so.
    described = [gather for gather in gathers if not lacks_geometry(gather).all()]
    if 2 * len(described) >= len(gathers):
        gathers = described
    most = max(gather.traces for gather in gathers)
    return sorted((g for g in gathers if 4 * g.traces >= most), key=lambda g: -g.traces)


def _require_varying(axes: Sequence[str], positions: Sequence[np.ndarray]) -> None:
    spans = np.max([np.ptp(gather, axis=0) for gather in positions], axis=0)
    for name, span in zip(axes, spans, strict=True):
        if not span and name != FILE_ORDER:
            raise InputError(
                f"{name} is the same for all traces of a gather, so it cannot be an axis. "
                "`gatherbench info` lists the fields that vary; --gather-by none joins the "
                "gathers, and --header says where a field is kept."
            )


def _measure_axes(
    gathers: Sequence[Headers],
    positions: Sequence[np.ndarray],
    geometry: SurveyGeometry,
    gridding: Gridding,
) -> SurveyGeometry:
    """The geometry with the trace interval, length, origin and sort order of each axis."""
    axes = geometry.axes
    spacing = per_axis("spacing", gridding.spacing, axes)
    grid = per_axis("grid", gridding.grid, axes)
    steps, regular = [], True
    for number, name in enumerate(axes):
        columns = [gather[:, number] for gather in positions]
        whole = all(np.array_equal(column, column.round()) for column in columns)
        given = spacing[number] or (grid[number] or (None,))[-1]
        counts = whole and (len(axes) == 1 or counts_in_steps(columns[0]))
        step: float | None
        if len(axes) == 1 and geometry.filled_before:
            rounding = 0 if is_counter(name) else geometry.unit
            step, regular = filled_line_step(gathers, columns, rounding)
        elif is_counter(name) and counts and counter_occupancy(columns[0][:, None]) > 0.02:
            step = counter_step(np.concatenate([c - c.min() for c in columns]))
        elif len(axes) == 1:
            step, regular = line_step(columns)
        else:
            step = given or find_step(columns[0])
        if step is None:
            raise InputError(
                f"The traces lie at no regular interval in {name}, which spans "
                f"{columns[0].min():g} to {columns[0].max():g}. Give --spacing, with one value "
                f"for each of {', '.join(axes)}."
            )
        steps.append(step)
    given_dx = per_axis("dx", gridding.dx, axes)
    lengths = _lengths(gathers[0], positions[0], axes)
    return replace(
        geometry,
        steps=tuple(steps),
        lengths=tuple(
            dx / s if dx else n for dx, s, n in zip(given_dx, steps, lengths, strict=True)
        ),
        origins=tuple(np.min([gather.min(axis=0) for gather in positions], axis=0).tolist()),
        sorting=_sorting(gathers[0], positions[0] / steps),
        regular=regular,
    )


def _lengths(gather: Headers, positions: np.ndarray, axes: Sequence[str]) -> list[float]:
    """How far the coordinates move for each count of a counter, where they follow it."""
    source, receiver = source_and_receiver(gather)
    moving = receiver if np.ptp(receiver, axis=0).any() else source
    slopes = np.linalg.lstsq(positions - positions.mean(axis=0), moving - moving.mean(axis=0))[0]
    return [
        float(f"{length:.4g}") if is_counter(name) and length > 1e-9 else 1.0
        for name, length in zip(axes, np.hypot(*slopes.T), strict=True)
    ]


def _sorting(gather: Headers, steps: np.ndarray) -> tuple[tuple[int, int], ...]:
    """The file's own order if it has one. A shuffled line follows its channel numbers."""
    moves = np.sign(np.rint(np.diff(steps, axis=0) * (1 if steps.shape[1] > 1 else 1e3)))
    if not moves.size:
        return tuple((axis, 1) for axis in range(steps.shape[1]))
    if steps.shape[1] > 1:
        changes = (moves != 0).mean(axis=0)
        if steps.shape[1] > 2 or changes.min() > 0.3:
            return tuple((axis, 1) for axis in range(steps.shape[1]))
        return tuple((int(a), -1 if moves[:, a].sum() < 0 else 1) for a in np.argsort(changes))
    for order in (np.arange(len(steps)), gather["channel"], gather["tracl"]):
        trend = np.sign(np.diff(steps[np.argsort(order, kind="stable"), 0])).mean()
        if abs(trend) > 0.8:
            return ((0, int(np.sign(trend))),)
    return ((0, 1),)
