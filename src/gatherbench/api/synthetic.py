"""Models and sampling patterns, from the keys of a study file."""

from collections.abc import Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from gatherbench.errors import InputError
from gatherbench.study.datasets import build_model
from gatherbench.study.document import explain
from gatherbench.study.patterns import pattern_mask
from gatherbench.study.population import DISTRIBUTIONS, draw
from gatherbench.study.schema import Experiment
from gatherbench.study.units import convert
from gatherbench.synthetic.noise import with_noise


def model(*, seed: int = 0, noise: float | str | None = None, **keys: Any) -> np.ndarray:
    """Build a synthetic gather.

    Parameters
    ----------
    seed : int, default 0
        Draws whatever is random, such as a ``{"uniform": [low, high]}`` in place of a number.
    noise : float, optional
        Unset, the truth is returned. Otherwise it has its ground roll, and white noise at this
        SNR in dB.
    **keys
        Those of a ``model`` in a study file. A number may have its unit, as in ``dt="4 ms"``.

    Returns
    -------
    numpy.ndarray
        Space axes, then time.

    Raises
    ------
    InputError
        If a key is unknown, missing or wrong.

    Examples
    --------
    >>> import gatherbench as gb
    >>> events = [{"kind": "linear", "time": 0.1, "dip": 0.5}]
    >>> truth = gb.model(traces=30, samples=100, dt="4 ms", events=events)
    >>> truth.shape, int(truth[10].argmax())
    ((30, 100), 30)
    """
    random = _generator(seed)
    try:
        settings = {"model": draw(_plain(keys), int(seed))}
    except ValueError as error:
        raise InputError(str(error)) from None
    checked = _checked(datasets={"model": settings}, noise=_plain(noise, "noise"))
    record = build_model(checked.datasets["model"], [], random, Path())
    return (
        record.truth if checked.noise[0] is None else with_noise(record, checked.noise[0], random)
    )


def sampling(shape: int | Sequence[int], *, seed: int = 0, **keys: Any) -> np.ndarray:
    """Choose which traces are recorded.

    Parameters
    ----------
    shape : int or sequence of int
        The space axes: ``truth.shape[:-1]``.
    seed : int, default 0
        Draws whatever is random.
    **keys
        Those of a ``sampling`` entry in a study file: ``random``, ``decimate``, ``gap`` and so on.

    Returns
    -------
    numpy.ndarray of bool
        True for live traces.

    Raises
    ------
    InputError
        If a key is unknown or wrong, or no trace is left.

    Examples
    --------
    >>> import gatherbench as gb
    >>> gb.sampling(7, decimate=3).astype(int).tolist()
    [1, 0, 0, 1, 0, 0, 1]
    >>> int(gb.sampling((10, 10), random=0.7, seed=1).sum())
    30
    """
    sizes = np.atleast_1d(shape)
    if sizes.dtype.kind not in "iu" or sizes.ndim > 1 or not 1 <= sizes.size <= 4 or min(sizes) < 1:
        raise InputError(f"shape must be the lengths of one to four space axes, not {shape!r}.")
    pattern = _checked(sampling={"sampling": _plain(keys)}).sampling["sampling"]
    return pattern_mask(pattern, tuple(sizes.tolist()), _generator(seed), Path())


def _generator(seed: int) -> np.random.Generator:
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number from 0 up, not {seed!r}.")
    return np.random.default_rng(seed)


def _plain(value: Any, key: str = "") -> Any:
    """Python values as those of a study file, with units converted."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {k: _plain(item, key if k in DISTRIBUTIONS else k) for k, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, key) for item in value]
    try:
        return convert(key, str(value)) if isinstance(value, str | Path) else value
    except ValueError as error:
        raise InputError(str(error)) from None


def _checked(**part: Any) -> Experiment:
    """A study that has this part, checked as a file's is."""
    try:
        return Experiment.model_validate(
            {"datasets": {"any": {"file": "any"}}, "methods": "linear"} | part
        )
    except ValidationError as error:
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        where = [step for step in fault["loc"] if isinstance(step, str)][-1]
        raise InputError(f"{where}: {explain(dict(fault))}") from None
