"""The errors that users see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy."""


class NotApplicable(InputError):
    """Sound input that this method cannot take. A study skips the method and shows the reason."""


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of the choices, or else all of them."""
    names = sorted(choices)
    nearest = get_close_matches(str(word).lower(), names, n=1)
    if nearest:
        return f"Did you mean {nearest[0]!r}?"
    return f"Choose from: {', '.join(names)}." if names else "None is defined."
