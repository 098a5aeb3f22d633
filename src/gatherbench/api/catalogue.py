"""Describes the methods that are available."""

from dataclasses import dataclass
from typing import Any

from gatherbench.plugins.lookup import find_method, method_names, method_references


@dataclass(frozen=True)
class MethodInfo:
    """The name, parameters, abilities and references of one method.

    Examples
    --------
    >>> import gatherbench as gb
    >>> linear = gb.methods()["linear"]
    >>> linear.name, linear.parameters["overlap"]
    ('linear', (0.5,))
    """

    name: str
    """The name that selects the method in `reconstruct`, in `denoise` and in a study."""
    summary: str
    """What the method does, in one sentence."""
    parameters: dict[str, Any]
    """The default of each parameter, by name. None means that the parameter is unset, which usually
    lets the method choose it from the data. ``...`` means that it is required."""
    descriptions: dict[str, str]
    """The meaning of each parameter, by name."""
    abilities: list[str]
    """What the method can do and what it needs. The possible entries are "fills", "denoises",
    "off-grid", "needs offsets", "decimation only" and "trainable"."""
    max_dimensions: int
    """The largest number of axes that the data may have, including time."""
    citations: list[str]
    """The references to cite for the method."""


def methods() -> dict[str, MethodInfo]:
    """List the available methods, with their parameters, abilities and references.

    The list has the built-in methods, and the plug-in methods that other installed packages
    provide.

    Returns
    -------
    dict of str to MethodInfo
        The description of each method, with the method's name as the key.

    Examples
    --------
    >>> import gatherbench as gb
    >>> pocs = gb.methods()["pocs"]
    >>> pocs.abilities, pocs.max_dimensions, pocs.citations[0][:28]
    (['fills', 'denoises'], 5, 'Abma, R., and N. Kabir, 2006')
    """
    return {name: _describe(name) for name in method_names()}


def _describe(name: str) -> MethodInfo:
    method = find_method(name)
    defaults = {}
    descriptions = {}
    for key, field in method.parameters.model_fields.items():
        defaults[key] = ... if field.is_required() else field.default
        descriptions[key] = " ".join((field.description or "").split())
    return MethodInfo(
        name=name,
        summary=method.summary,
        parameters=defaults,
        descriptions=descriptions,
        abilities=method.abilities,
        max_dimensions=method.max_space_axes + 1,
        citations=method_references(name),
    )
