"""Finds the built-in methods by name, and checks a method's parameters.

A built-in method is registered by its place under ``gatherbench.methods``: it is a module in a
family's folder whose name has no leading underscore, or a folder that has a ``method.py``.
`gatherbench.plugins.lookup` finds users' methods as well as these.
"""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from pydantic import ValidationError

from gatherbench.engine.method import Method, Parameters
from gatherbench.errors import InputError, suggest
from gatherbench.provenance.digests import PACKAGE

DEFAULT_METHOD = "auto"


@cache
def builtin_modules() -> dict[str, str]:
    """Each built-in method's module, named from the package's root. No module is imported."""
    modules = {}
    for path in PACKAGE.glob("methods/*/[a-z]*.py"):
        folder = path.parent
        if path.stem == "method":
            name = folder.name
        elif (folder / "method.py").exists():
            continue  # The file is a part of its folder's one method.
        else:
            name = path.stem
        modules[name.replace("_", "-")] = f"methods.{folder.name}.{path.stem}"
    return dict(sorted(modules.items()))


def builtin_method(name: str) -> Method:
    """The built-in method of this name."""
    modules = builtin_modules()
    if name not in modules:
        raise InputError(f"There is no built-in method {name!r}. {suggest(name, modules)}")
    return import_module(f"gatherbench.{modules[name]}").METHOD


def make_parameters(method: Method, values: Mapping[str, Any]) -> Parameters:
    """Check values against a method's parameters, and fill in the defaults."""
    fields = method.parameters.model_fields
    if method.hooks.train and "weights" not in values and fields["weights"].is_required():
        raise InputError(
            f"{method.name} must be trained. In a study, give its entry train: with the names "
            "of some datasets. Elsewhere, set weights to the folder that training wrote."
        )
    return checked_values(method.name, method.parameters, values)


def checked_values(owner: str, kind: Any, values: Mapping[str, Any]) -> Any:
    """The values as an instance of the settings class ``kind``. An error names their ``owner``."""
    try:
        return kind(**values)
    except ValidationError as error:
        raise InputError(_explain(error, owner, kind.model_fields, values)) from None


def _explain(
    error: ValidationError, owner: str, fields: Mapping[str, Any], values: Mapping[str, Any]
) -> str:
    """A message for the first fault that was found in some parameters."""
    fault = error.errors()[0]
    reason = fault["msg"].removeprefix("Value error, ")
    if not fault["loc"]:
        return f"{owner}: {reason}."
    name = str(fault["loc"][0])
    if name not in fields:
        return f"{owner} has no parameter {name!r}. {suggest(name, fields)}"
    if name not in values:
        return f"{owner} needs the parameter {name!r}."
    reason = reason[0].lower() + reason[1:]
    description = " ".join((fields[name].description or "").split())
    return f"{owner} cannot take {name}={values[name]!r}: {reason}. {description}".strip()
