"""Prose and tables in Markdown, for the generated reference."""

import re
from collections.abc import Iterable
from typing import Any


def markdown(text: str) -> str:
    """Prose with its code marks and addresses as Markdown has them."""
    text = re.sub(r"https://\S+", r"<\g<0>>", text.replace("``", "`"))
    return re.sub(r"doi:(\S+)", r"[doi:\1](<https://doi.org/\1>)", text)


def table(titles: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    """A Markdown table. Each cell is put on one line."""

    def cell(value: Any) -> str:
        on_one_line = " ".join(markdown(str(value)).split())
        return on_one_line.replace("|", "&#124;")

    def line(values: Iterable[Any]) -> str:
        return f"| {' | '.join(map(cell, values))} |"

    titles = list(titles)
    rule = "|---" * len(titles) + "|"
    return "\n".join([line(titles), rule, *map(line, rows)])
