"""Follows a page of the manual as a reader would. The tests and `make pictures` both use it.

What happens to a fenced block depends on its language, and on the words just before it:

- A block that follows the words "as `NAME`:" is saved as a file of that name.
- Any other ``sh`` or ``python`` block is run, in a process of its own. It must succeed.
- An ``output`` block must show what the last such block printed.
- All other blocks, such as ``console`` and ``text``, are only there to be read.
"""

import math
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

INTERPRETERS = {"python": [sys.executable, "-c"], "sh": ["bash", "-ec"]}

ENVIRONMENT = {
    "MPLBACKEND": "agg",
    # One guide makes a commit, which must not depend on how git is set up on this machine.
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_AUTHOR_NAME": "Reader",
    "GIT_AUTHOR_EMAIL": "reader@example.org",
    "GIT_COMMITTER_NAME": "Reader",
    "GIT_COMMITTER_EMAIL": "reader@example.org",
}

ROUNDING_STEPS = 2.5
"""How far a shown decimal number may be off, in units of its last digit. Processors differ."""

_BLOCK = re.compile(r"(?:as\s+`([\w./-]+)`:\s+)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
_DECIMAL = re.compile(r"(-?\d+\.\d+)")
_DECIMAL_OR_ELLIPSIS = re.compile(r"(-?\d+\.\d+|\.\.\.)")


class ExampleError(Exception):
    """A block of a page failed, or printed something other than what the page shows."""


@dataclass(frozen=True)
class Block:
    """One fenced block. ``file_name`` is empty unless the page says to save the block."""

    file_name: str
    language: str
    text: str


def blocks(page: str | Path) -> list[Block]:
    """The fenced blocks of a page, in order. Its path may be relative to the project's root."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return [Block(*found) for found in _BLOCK.findall(text)]


def follow(page: str | Path, folder: Path) -> str:
    """Carry out a page's blocks in a folder, and return their standard output."""
    standard_output = ""
    last_printed = ""
    for block in blocks(page):
        if block.file_name:
            path = folder / block.file_name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(block.text, encoding="utf-8")
        elif block.language in INTERPRETERS:
            done = _run(block, folder)
            last_printed = done.stdout + done.stderr
            if done.returncode != 0:
                raise ExampleError(f"{page}: this block failed:\n{block.text}\n{last_printed}")
            standard_output += done.stdout
        elif block.language == "output":
            check_output(block.text, last_printed)
    return standard_output


def check_output(shown: str, printed: str) -> None:
    """Raise an error unless each line that is shown was printed.

    A page may leave out lines, and may write ``...`` for a part of one, such as a time or a path.
    """
    for line in shown.splitlines():
        if line.strip() and not any(_matches(line, real) for real in printed.splitlines()):
            raise ExampleError(f"The page shows this line:\n{line}\nThe output was:\n{printed}")


def _matches(shown: str, printed: str) -> bool:
    """Whether two lines agree, but for spacing, rounding and the parts that are left out."""
    pattern = ""
    numbers = []
    for part in _DECIMAL_OR_ELLIPSIS.split(" ".join(shown.split())):
        if part == "...":
            pattern += ".*?"
        elif _DECIMAL.fullmatch(part):
            pattern += _DECIMAL.pattern
            numbers.append(part)
        else:
            pattern += re.escape(part)
    found = re.fullmatch(pattern, " ".join(printed.split()))
    if found is None:
        return False
    for number, real in zip(numbers, found.groups(), strict=True):
        last_digit = 10.0 ** -len(number.partition(".")[2])
        if not math.isclose(float(number), float(real), abs_tol=ROUNDING_STEPS * last_digit):
            return False
    return True


def _run(block: Block, folder: Path) -> subprocess.CompletedProcess[str]:
    """Run a block with this interpreter's commands first on the path, and with no display."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        [*INTERPRETERS[block.language], block.text],
        cwd=folder,
        env=os.environ | ENVIRONMENT | {"PATH": path},
        capture_output=True,
        text=True,
    )
