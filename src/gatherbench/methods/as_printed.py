"""The switch that runs a paper's method as printed."""

from typing import Any, ClassVar

from pydantic import TypeAdapter, model_validator

from gatherbench.engine import Parameters

_BOOLEAN = TypeAdapter(bool)


class PaperParameters(Parameters):
    """The parameters of a paper's method. Each step that we added can be turned off by one."""

    PRINTED: ClassVar[dict[str, Any]]
    """The parameter values that turn off all of our additions."""

    as_printed: bool = False
    """Run the algorithm as its paper prints it, without the steps that gatherbench adds. Any
    parameter that you set yourself keeps your value."""

    @model_validator(mode="before")
    @classmethod
    def _start_from_the_paper(cls, given: dict[str, Any]) -> dict[str, Any]:
        """With ``as_printed``, give each parameter that is unset its value from `PRINTED`."""
        # This runs before the fields are parsed, so the switch may still be text, such as "false".
        if not _BOOLEAN.validate_python(given.get("as_printed", False)):
            return given
        unset = {name: value for name, value in cls.PRINTED.items() if given.get(name) is None}
        return given | unset
