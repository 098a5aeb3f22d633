"""Turns the formulas of a docstring into TeX, for the generated reference.

A docstring is read in a terminal, so it writes each formula in Unicode, on an indented line.
"""

import re
import unicodedata
from itertools import groupby

_SIGNS = {
    "Σ": r"\sum ",
    "‖": r"\Vert ",
    "{": r"\lbrace ",
    "}": r"\rbrace ",
    "½": r"\tfrac{1}{2}",
    "−": "-",
    "·": r"\cdot ",
    "←": r"\leftarrow ",
    "∝": r"\propto ",
    "*": r"^{\ast}",
}
_SCRIPT_MARKS = {"<sub>": "_", "<super>": "^"}

_WORD = r"[A-Za-z]{2,}"
_PART = re.compile(
    rf"(?P<label>\(equations? [\d, ]+\))"
    rf"|_(?P<subscript>{_WORD})"
    rf"|\^\((?P<exponent>[^)]+)\)"
    rf"| ?(?P<function>{_WORD})(?=[({{])"
    rf"|(?P<words> ?{_WORD}(?:[ ,']+(?:a )?{_WORD})* ?)"
    r"|(?P<gap> {2,})"
    rf"|(?P<signs>(?:(?! ?{_WORD}|  |\(equation|[_^]).)+)"
)


def with_tex(docstring: str) -> str:
    """A docstring in which each indented line has become a displayed formula."""
    displayed = re.sub(r"(?m)^    (\S.*)$", lambda line: f"$$\n{tex(line[1])}\n$$\n", docstring)
    return re.sub(r"\n{3,}", "\n\n", displayed).rstrip()


def tex(formula: str) -> str:
    """One line of Unicode maths as TeX. A single letter is a symbol, and a longer run is a word."""
    return _PART.sub(_part_as_tex, formula).strip()


def _part_as_tex(part: re.Match[str]) -> str:
    kind = part.lastgroup
    text = part[kind]
    if kind in ("label", "words"):
        return rf"\text{{{text}}}"
    if kind == "subscript":
        return rf"_{{\text{{{text}}}}}"
    if kind == "exponent":
        return f"^{{{tex(text)}}}"
    if kind == "function":
        return rf"\operatorname{{{text}}}"
    if kind == "gap":
        return r" \qquad "
    return _signs_as_tex(text)


def _signs_as_tex(text: str) -> str:
    """Symbols and signs, with each run of raised or lowered characters as one script."""
    converted = ""
    for mark, characters in groupby(text, _script_mark):
        run = "".join(characters)
        if mark:
            converted += f"{mark}{{{tex(unicodedata.normalize('NFKC', run))}}}"
        else:
            converted += run.translate(str.maketrans(_SIGNS))
    return converted


def _script_mark(character: str) -> str:
    """TeX's mark for a lowered or a raised character, or nothing for any other."""
    kind, _, _ = unicodedata.decomposition(character).partition(" ")
    return _SCRIPT_MARKS.get(kind, "")
