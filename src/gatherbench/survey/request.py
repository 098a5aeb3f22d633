"""What the user asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from gatherbench.engine.registry import DEFAULT_METHOD
from gatherbench.errors import InputError
from gatherbench.io.options import ReadOptions

Value = TypeVar("Value")


@dataclass(frozen=True)
class Gridding:
    """The geometry options, which docs/geometry.md describes. None leaves it to the headers."""

    gather_by: tuple[str, ...] | None = None
    axes: tuple[str, ...] | None = None
    spacing: tuple[float | None, ...] = (None,)
    grid: tuple[tuple[float, float, float] | None, ...] = (None,)
    factor: tuple[int, ...] = (1,)
    rotation: float | None = None
    regularize: bool = False
    dx: tuple[float | None, ...] = (None,)
    block: tuple[int | None, ...] = (None,)
    neighbours: int | None = None
    extrapolate: bool = False
    shot_factor: int = 1
    """The first value of ``--factor``, where it has one more than a gather has axes."""

    @property
    def names_nodes(self) -> bool:
        """Whether the user says where the grid's nodes lie, with ``--spacing`` or ``--grid``."""
        return any(self.spacing) or any(self.grid)


@dataclass(frozen=True)
class Request:
    """The input, the method and the options of one command."""

    input: Path
    fill: bool = True
    """True to interpolate, and false to denoise."""
    method: str = DEFAULT_METHOD
    values: dict[str, Any] = field(default_factory=dict)
    keep_live: bool = True
    reading: ReadOptions = field(default_factory=ReadOptions)
    gridding: Gridding = field(default_factory=Gridding)


def per_axis(option: str, values: Sequence[Value], axes: Sequence[str]) -> tuple[Value, ...]:
    """An option's values, one for each axis. A single value stands for all."""
    if len(values) not in (1, len(axes)):
        raise InputError(
            f"--{option} has {len(values)} values, and the axes are {', '.join(axes)}. Give one "
            "value, or one per axis."
        )
    if len(values) == 1:
        return tuple(values) * len(axes)
    return tuple(values)
