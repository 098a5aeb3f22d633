"""How a method declares itself and its parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt

from gatherbench.analysis.decimation import decimation_steps, find_lattice
from gatherbench.data.settings import OneOrMore, Settings
from gatherbench.engine.problem import Problem, Result


class Parameters(Settings):
    """The parameters that every method takes."""

    window: Annotated[tuple[NonNegativeInt, ...] | None, OneOrMore] = None
    """The size of the overlapping windows that are processed one at a time. Give a number of
    traces, a pair (traces, samples), or one size for each axis. A size of 0 means the whole axis.
    By default, the method chooses its own windows or takes the whole gather."""
    overlap: Annotated[tuple[NonNegativeFloat, ...], OneOrMore] = (0.5,)
    """How much neighbouring windows overlap. A value below 1 is a fraction of the window, and any
    other value is a number of traces or samples. Give one value, or one for each axis."""


Candidate = dict[str, Any]
"""Values for parameters that were left unset, such as a window size."""


class Abilities(Settings):
    """What a plug-in or a command says that it can do. On anything else it is skipped."""

    max_dimensions: Annotated[int, Field(ge=2, le=5)] = 5
    """The most axes that its data may have, time included."""
    decimation_only: bool = False
    fills: bool = True
    denoises: bool = True

    def as_fields(self) -> dict[str, Any]:
        """These abilities as arguments of `Method`."""
        fields: dict[str, Any] = {
            "max_space_axes": self.max_dimensions - 1,
            "interpolates": self.fills,
            "denoises": self.denoises,
            "needs_neighbours": False,
            "removes_trend": False,
        }
        if self.decimation_only:
            fields["pattern_skip_reason"] = needs_decimation
        return fields


def needs_decimation(mask: np.ndarray) -> str | None:
    """Why a method for regular decimation cannot take this mask, or None when it can."""
    if mask.ndim == 1:
        regular = bool(find_lattice(mask))
    else:
        steps = decimation_steps(mask)
        starts = np.argwhere(mask).min(axis=0) % steps
        lattice = tuple(slice(start, None, step) for start, step in zip(starts, steps, strict=True))
        regular = bool(mask[lattice].all())
    if regular or mask.all():
        return None
    return "it needs regular decimation (every nth trace live from end to end, with no gap)"


@dataclass(frozen=True, kw_only=True)
class Hooks:
    """What a plug-in or a command has besides its call. A built-in method has none of it."""

    setup: Callable[[Any], None] = lambda parameters: None
    """Makes it ready to run with these parameters. A study calls this before it starts timing."""
    has_setup: bool = False
    """Whether it has a ``setup`` function of its own."""
    train: Callable[[dict[str, Any]], None] | None = None
    """Takes ``gathers``, ``weights``, ``seed`` and its ``training_parameters``."""
    training_parameters: type[Settings] = Settings
    seeded: bool = False
    """Whether a study sets its parameter ``seed`` to that of each run."""
    files: tuple[Path, ...] = ()
    """The files of its code, as far as they are known before it runs."""
    loaded: Callable[[], dict[str, Any]] = dict
    """The files that it has read so far, each with its stamp at that time."""
    requirements: Path | None = None
    """The file that lists the packages of its own environment, if it has one."""
    own_process: bool = False
    """Whether it runs in another process than the caller's."""
    citation: str = ""


@dataclass(frozen=True, kw_only=True)
class Method:
    """A method's declaration: the object named ``METHOD`` in its module."""

    name: str
    summary: str
    run: Callable[[Problem, Any], np.ndarray | Result]
    """Gives the fit at every trace of one window, alone or with diagnostics and a variance."""
    parameters: type[Parameters] = Parameters
    max_space_axes: int = 1
    interpolates: bool = True
    denoises: bool = True
    needs_neighbours: bool = True
    """Whether it tells signal from noise by other traces. If so, one with too few is left alone."""
    removes_trend: bool = True
    """Whether a large constant or drift is taken from the traces while it runs."""
    off_grid: bool = False
    """Whether it uses ``problem.positions``. The others take each trace to lie on its node."""
    needs_offsets: bool = False
    """Whether it works on shots at their true offsets, and refuses traces that have none."""
    removes_coherent_noise: bool = False
    """Whether it is meant to remove coherent noise. If so, no warning says that it did."""
    uses_stations: bool = False
    """Whether it fills a survey from ``problem.stations``, in whatever order its traces come."""
    pattern_skip_reason: Callable[[np.ndarray], str | None] = lambda mask: None
    """Why it cannot take this mask's sampling pattern, or None when it can."""
    candidates: Callable[[Problem, Any], Sequence[Candidate]] | None = None
    """Offers defaults from the whole gather. If it offers several, held-out traces decide."""
    cuts_own_windows: bool = False
    """``run`` gets the whole gather and uses ``Windows`` itself, to work on many at once."""
    hooks: Hooks = field(default_factory=Hooks)

    @property
    def abilities(self) -> list[str]:
        """What it can do, in words."""
        irregular = np.array([1, 1, 1, 0, 0, 1], bool)
        able = {
            "fills": self.interpolates,
            "denoises": self.denoises,
            "off-grid": self.off_grid,
            "needs offsets": self.needs_offsets,
            "decimation only": bool(self.pattern_skip_reason(irregular)),
            "trainable": bool(self.hooks.train),
        }
        return [word for word in able if able[word]]

    def skip_reason(self, problem: Problem) -> str | None:
        """Why the method cannot take the problem, or None when it can."""
        if problem.space_axes > self.max_space_axes:
            limit = self.max_space_axes + 1
            return f"it works up to {limit}D, and the data are {problem.data.ndim}D"
        if not problem.fill and not self.denoises:
            return "it fills missing traces and does not denoise"
        only_denoising_is_left = problem.mask.all() and not problem.keep_live
        if problem.fill and not self.interpolates and not only_denoising_is_left:
            return "it denoises and does not fill missing traces"
        return self.pattern_skip_reason(problem.mask)
