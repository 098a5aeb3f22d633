"""``reconstruct`` and ``denoise``, and the checks on what they are given."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gatherbench.data.memory import require_memory
from gatherbench.errors import InputError
from gatherbench.methods.core.registry import (
    DEFAULT_METHOD,
    MethodChoice,
    find_method,
    make_parameters,
)
from gatherbench.methods.core.runner import fit, require_applicable
from gatherbench.methods.core.spec import Problem

Spacing = float | Sequence[float]


def reconstruct(
    data: ArrayLike,
    mask: ArrayLike | None = None,
    method: MethodChoice = DEFAULT_METHOD,
    *,
    dt: float | None = None,
    dx: Spacing = 1.0,
    keep_live: bool = True,
    positions: ArrayLike | None = None,
    **parameters: Any,
) -> np.ndarray:
    """Fill the missing traces of a gather.

    Parameters
    ----------
    data
        One to four space axes, then time. What a missing trace holds is ignored.
    mask
        True for live traces, of shape ``data.shape[:-1]``. Left out, the all-zero traces are
        the missing ones.
    method
        A name that ``gatherbench methods`` lists, or a plug-in function.
    dt
        The sample interval in seconds. It must be given.
    dx
        The trace spacing: one value, or one per space axis.
    keep_live
        Give the live traces back untouched. When false they get the method's fit too, which
        interpolates and denoises at once.
    positions
        Where each trace really lies, in the units of ``dx`` from the first node, of shape
        ``mask.shape + (axes,)``, or ``mask.shape`` for one axis. For a missing trace, where it
        is wanted. Only the methods listed as off-grid use it.
    **parameters
        The method's own, and ``window`` and ``overlap``.

    Returns
    -------
    An array of the same shape: float32 for single precision and for integers of up to 16 bits,
    and float64 otherwise.
    """
    problem = make_problem(data, mask, dt=dt, dx=dx, keep_live=keep_live, positions=positions)
    return solve(problem, method, parameters)


def denoise(
    data: ArrayLike,
    method: MethodChoice = DEFAULT_METHOD,
    *,
    dt: float | None = None,
    dx: Spacing = 1.0,
    mask: ArrayLike | None = None,
    positions: ArrayLike | None = None,
    **parameters: Any,
) -> np.ndarray:
    """Attenuate the noise in a gather. Missing traces come back as zeros.

    The arguments and the result are those of `reconstruct`.
    """
    problem = make_problem(data, mask, dt=dt, dx=dx, keep_live=False, positions=positions)
    return solve(problem, method, parameters, fill=False)


def solve(
    problem: Problem, choice: MethodChoice, values: Mapping[str, Any], fill: bool = True
) -> np.ndarray:
    """Run a method. What it chose is left in ``problem.notes``."""
    method = find_method(choice)
    parameters = make_parameters(method, values)
    if not problem.mask.any():
        return np.zeros_like(problem.data)
    require_applicable(method, problem, fill)
    result = fit(method, problem, parameters)
    if not fill:
        result[~problem.mask] = 0
    return result


def make_problem(
    data: ArrayLike,
    mask: ArrayLike | None = None,
    *,
    dt: float | None,
    dx: Spacing = 1.0,
    keep_live: bool = True,
    positions: ArrayLike | None = None,
) -> Problem:
    samples = _checked_data(data)
    live = _checked_mask(samples, mask)
    if not live.any() and (mask is not None or keep_live):
        cause = "every trace is all zeros" if mask is None else "the mask is false everywhere"
        raise InputError(f"There is no live trace: {cause}. At least one is needed.")
    _require_finite(samples, live)
    if isinstance(dt, np.ndarray) and dt.size == 1:
        dt = dt.item()
    if not isinstance(dt, Real) or not 0 < dt < np.inf:
        raise InputError(f"dt must be the sample interval in seconds, such as 0.004, not {dt!r}.")
    spacing = _checked_spacing(dx, live.ndim)
    steps = None if positions is None else _grid_steps(positions, live, spacing)
    return Problem(samples, live, float(dt), spacing, bool(keep_live), steps)


def _checked_data(data: ArrayLike) -> np.ndarray:
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise InputError("data must be a regular array, with traces of equal length.") from error
    if array.dtype.kind not in "fiu":
        raise InputError(f"data must hold real numbers, not {array.dtype}.")
    if not 2 <= array.ndim <= 5 or array.size == 0:
        raise InputError(
            f"data has shape {array.shape}. It needs one to four space axes and then time, "
            "none of them empty."
        )
    single = np.can_cast(array.dtype, np.float32)
    require_memory(2 * array.size * (4 if single else 8), f"Work on a grid of {array.shape}")
    return array.astype(np.float32 if single else np.float64, copy=False)


def _checked_mask(data: np.ndarray, mask: ArrayLike | None) -> np.ndarray:
    if mask is None:
        return np.asarray(data.any(axis=-1))
    live = np.asarray(mask)
    if live.shape != data.shape[:-1]:
        raise InputError(
            f"mask has shape {live.shape} but needs one value per trace, {data.shape[:-1]}. "
            "Time is the last axis of data."
        )
    if live.dtype != bool and not np.isin(live, (0, 1)).all():
        raise InputError("mask must be true (or 1) for live traces and false (or 0) for missing.")
    return live.astype(bool)


def _require_finite(data: np.ndarray, live: np.ndarray) -> None:
    spoiled = live & ~(np.isfinite(data.max(axis=-1)) & np.isfinite(data.min(axis=-1)))
    if spoiled.any():
        first = ", ".join(map(str, np.argwhere(spoiled)[0]))
        raise InputError(
            f"NaN or infinite samples in {spoiled.sum()} live trace(s), first at index {first}. "
            "Mark those traces as missing in the mask."
        )


def _checked_spacing(dx: Spacing, axes: int) -> tuple[float, ...]:
    message = f"dx must be one positive spacing, or one for each of {axes} space axes, not {dx!r}."
    try:
        spacing = np.broadcast_to(np.asarray(dx, float), (axes,))
    except (TypeError, ValueError):
        raise InputError(message) from None
    if not np.all((spacing > 0) & np.isfinite(spacing)):
        raise InputError(message)
    return tuple(spacing.tolist())


def _grid_steps(positions: ArrayLike, live: np.ndarray, dx: tuple[float, ...]) -> np.ndarray:
    places = np.asarray(positions, float)
    if live.ndim == 1 and places.shape == live.shape:
        places = places[:, None]
    if places.shape != (*live.shape, live.ndim) or not np.isfinite(places).all():
        raise InputError(
            f"positions must be finite and of shape {(*live.shape, live.ndim)}: each trace's "
            f"place on each space axis. The shape given is {places.shape}."
        )
    return places / dx
