"""What a method is given, and how it declares itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import NonNegativeFloat, NonNegativeInt

from gatherbench.data.settings import OneOrMore, Settings


@dataclass(frozen=True)
class Problem:
    """Everything that a method may know. The truth is not part of it.

    Inside a method, ``data`` is a private float32 or float64 copy with time last, zeros on the
    missing traces, and unit RMS over the live traces of the whole gather.
    """

    data: np.ndarray
    mask: np.ndarray
    """True on live traces; shape ``data.shape[:-1]``."""
    dt: float
    dx: tuple[float, ...]
    keep_live: bool = True
    """False when the fit at the live traces is wanted too, so that noise should be left out."""
    positions: np.ndarray | None = None
    """True trace positions in grid steps, shape ``mask.shape + (axes,)``; None on the grid."""
    notes: dict[str, Any] = field(default_factory=dict)
    """What the method chose, as JSON values. Stored with results and shown to users."""

    @property
    def space_axes(self) -> int:
        return self.mask.ndim

    def cut(self, region: tuple[slice, ...]) -> Self:
        """A copy of the part inside one slice per axis, with positions counted from its corner."""
        space = region[:-1]
        positions = self.positions
        if positions is not None:
            positions = positions[space] - [part.start or 0 for part in space]
        return replace(
            self, data=self.data[region].copy(), mask=self.mask[space], positions=positions
        )

    def hide(self, hidden: np.ndarray) -> Self:
        """The interpolation problem in which these traces are missing too."""
        data = np.where(hidden[..., None], 0, self.data)
        return replace(self, data=data, mask=self.mask & ~hidden, keep_live=True, notes={})


class Parameters(Settings):
    """The parameters that every method takes."""

    window: Annotated[tuple[NonNegativeInt, ...] | None, OneOrMore] = None
    """Window size: traces, (traces, samples), or one size per axis; 0 is the whole axis."""
    overlap: Annotated[tuple[NonNegativeFloat, ...], OneOrMore] = (0.5,)
    """Overlap of windows: a fraction below 1, or a count; one value or one per axis."""


WindowSize = tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Method:
    """A method's declaration: the object named ``METHOD`` in its module."""

    name: str
    summary: str
    run: Callable[[Problem, Any], np.ndarray]
    """Returns the fit at every trace of one window. It may overwrite ``problem.data``."""
    parameters: type[Parameters] = Parameters
    max_space_axes: int = 1
    interpolates: bool = True
    denoises: bool = True
    off_grid: bool = False
    """Whether it uses ``problem.positions``. The others take each trace to lie on its node."""
    objection: Callable[[Problem], str | None] | None = None
    """Why it cannot take this problem's sampling pattern, or None when it can."""
    default_windows: Callable[[Problem, Any], Sequence[WindowSize]] | None = None
    """Sizes to use when none is set; hidden traces decide among several. None is no windows."""
    cuts_own_windows: bool = False
    """``run`` gets the whole gather and uses ``Windows`` itself, to work on many at once."""
