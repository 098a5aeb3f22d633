"""The errors that users see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The error raised for bad input, such as a wrong argument or a damaged file.

    The message says what is wrong and how to correct it. This is a subclass of ``ValueError``.

    Examples
    --------
    >>> import gatherbench as gb
    >>> try:
    ...     gb.reconstruct([[1.0, 2.0], [0.0, 0.0]])
    ... except gb.InputError as error:
    ...     print(error)
    dt must be the sample interval in seconds, such as 0.004, not None.
    """


class NotApplicable(InputError):
    """The error raised when the input is valid, but the chosen method cannot process it.

    In a study, the method is skipped on that case, and the report shows the reason. Raise this
    error in your own method to have it skipped in the same way. This is a subclass of `InputError`.

    Examples
    --------
    >>> import numpy as np, gatherbench as gb
    >>> try:
    ...     gb.denoise(np.ones((4, 8)), "linear", dt=0.004)
    ... except gb.NotApplicable as error:
    ...     print(str(error).split(".")[0])
    linear does not apply: it fills missing traces and does not denoise
    """


class NotInstalled(InputError):
    """The error raised when a method needs a program that is not installed.

    Raise this error in a method of your own that calls an outside program. A study then shows the
    method as "not run", with your message, and keeps any stored scores of the method. This is a
    subclass of `InputError`.

    Examples
    --------
    >>> import numpy as np, gatherbench as gb
    >>> def adapter(data, mask):
    ...     raise gb.NotInstalled("Install the program, and put it on your PATH.")
    >>> try:
    ...     gb.reconstruct(np.ones((3, 8)), [1, 0, 1], adapter, dt=0.004)
    ... except gb.NotInstalled as error:
    ...     print(error)
    Install the program, and put it on your PATH.
    """


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to a misspelt word, or else all the choices."""
    names = sorted(choices)
    nearest = get_close_matches(str(word).lower(), names, n=1)
    if nearest:
        return f"Did you mean {nearest[0]!r}?"
    if names:
        return f"Choose from: {', '.join(names)}."
    return "None is defined."


class RunFailed(RuntimeError):
    """The input was valid, but the method, a worker or a cluster job failed."""
