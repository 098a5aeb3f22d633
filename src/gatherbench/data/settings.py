"""The base of every typed, frozen group of settings."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field


class Settings(BaseModel):
    """Frozen and validated. The docstring under each field is its help text."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )


def as_tuple(value: Any) -> Any:
    """Let a single value stand for a list of one."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return value if value is None or isinstance(value, list | tuple) else (value,)


def _rising(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] >= limits[1]:
        raise ValueError("give the lower limit first, then a higher one")
    return limits


OneOrMore = BeforeValidator(as_tuple)
Interval = Annotated[tuple[float, float], AfterValidator(_rising)]
Hertz = Annotated[float, Field(ge=0)]
Band = Annotated[tuple[Hertz, Hertz], AfterValidator(_rising)]
