"""The layout that the help of every command shares."""

import argparse
import textwrap
from collections.abc import Sequence
from typing import Any

EXAMPLES_TITLE = "examples:"


class HelpFormatter(argparse.HelpFormatter):
    """Wraps each paragraph by itself, and never breaks an option's name or an example."""

    def _split_lines(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(text, width, break_on_hyphens=False, break_long_words=False)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        if text.startswith(EXAMPLES_TITLE):
            return text
        paragraphs = [
            "\n".join(self._split_lines(paragraph, width - len(indent)))
            for paragraph in text.split("\n\n")
        ]
        return textwrap.indent("\n\n".join(paragraphs), indent)


def add_command(
    commands: Any,
    name: str,
    summary: str,
    description: str,
    examples: Sequence[str],
    **settings: Any,
) -> argparse.ArgumentParser:
    """Add a command to argparse's subparsers. ``summary`` is its line in the list of commands."""
    return commands.add_parser(
        name,
        help=summary,
        description=description,
        epilog="\n  ".join([EXAMPLES_TITLE, *examples]),
        formatter_class=HelpFormatter,
        **settings,
    )
