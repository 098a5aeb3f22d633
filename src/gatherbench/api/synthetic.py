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
    """Build a synthetic gather, on which to test a method against a known truth.

    Parameters
    ----------
    seed : int, default 0
        The random seed for the noise and for any random settings. To make a setting random, give a
        distribution such as ``{"uniform": [low, high]}`` in place of a number.
    noise : float, optional
        The SNR, in dB, at which to add white noise. If the model describes ground roll, the ground
        roll is then added too. By default, the gather has no noise and no ground roll.
    **keys
        The description of the model, with the same keys as a ``model`` in a study file. The
        simplest model has the numbers of ``traces`` and ``samples``, the sample interval ``dt``,
        and a list of ``events``. A number may be given with its unit, as in ``dt="4 ms"``.

    Returns
    -------
    numpy.ndarray
        The gather, with the space axes first and time last.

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
        settings = {"model": draw(as_in_a_file(keys), int(seed))}
    except ValueError as error:
        raise InputError(str(error)) from None
    checked = _study_with(datasets={"model": settings}, noise=as_in_a_file(noise, "noise"))
    record = build_model(checked.datasets["model"], [], random, Path())
    snr_db = checked.noise[0]
    if snr_db is None:
        return record.truth
    return with_noise(record, snr_db, random)


def sampling(shape: int | Sequence[int], *, seed: int = 0, **keys: Any) -> np.ndarray:
    """Make a mask that says which traces are live and which are missing.

    Use the mask to remove traces from a complete gather, so that you can test how well a method
    restores them.

    Parameters
    ----------
    shape : int or sequence of int
        The number of traces along each space axis. For a gather ``truth``, this is
        ``truth.shape[:-1]``.
    seed : int, default 0
        The random seed, for a pattern that is random.
    **keys
        The sampling pattern, with the same keys as a ``sampling`` entry in a study file. For
        example, ``random=0.3`` removes 30 % of the traces at random, ``decimate=3`` keeps every
        third trace, and ``gap=5`` removes five adjacent traces. Two more keys suit a survey of
        shape (shot, receiver). ``missing_shots`` is the fraction of the shots to remove entirely.
        ``dead_channels`` is the fraction of the receivers to remove from every shot.

    Returns
    -------
    numpy.ndarray of bool
        The mask, which is true for each live trace.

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
    >>> survey = gb.sampling((8, 20), missing_shots=0.25, dead_channels=0.1)
    >>> int(survey.any(axis=1).sum()), int(survey.any(axis=0).sum())
    (6, 18)
    """
    sizes = np.atleast_1d(shape)
    is_list_of_integers = sizes.dtype.kind in "iu" and sizes.ndim == 1
    if not is_list_of_integers or not 1 <= sizes.size <= 4 or min(sizes) < 1:
        raise InputError(f"shape must be the lengths of one to four space axes, not {shape!r}.")
    pattern = _study_with(sampling={"sampling": as_in_a_file(keys)}).sampling["sampling"]
    return pattern_mask(pattern, tuple(sizes.tolist()), _generator(seed), Path())


def _generator(seed: int) -> np.random.Generator:
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number from 0 up, not {seed!r}.")
    return np.random.default_rng(seed)


def as_in_a_file(value: Any, key: str = "") -> Any:
    """A Python value as it would be read from a study file, where ``key`` decides its unit."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        # The limits of a distribution have the unit of the key that it stands under.
        return {
            name: as_in_a_file(item, key if name in DISTRIBUTIONS else name)
            for name, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [as_in_a_file(item, key) for item in value]
    if not isinstance(value, str | Path):
        return value
    try:
        return convert(key, str(value))
    except ValueError as error:
        raise InputError(str(error)) from None


def _study_with(**part: Any) -> Experiment:
    """A placeholder study that has these keys, so that they are checked as a file's are."""
    try:
        return Experiment.model_validate(
            {"datasets": {"any": {"file": "any"}}, "methods": "linear"} | part
        )
    except ValidationError as error:
        # A misspelt key also makes the right one missing, and is the more useful to report.
        unknown_keys = [fault for fault in error.errors() if fault["type"] == "extra_forbidden"]
        fault = (unknown_keys or error.errors())[0]
        where = [step for step in fault["loc"] if isinstance(step, str)][-1]
        raise InputError(f"{where}: {explain(dict(fault))}") from None
