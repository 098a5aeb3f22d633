"""An MkDocs hook that marks up code and tables, so that site.css can fit them to the screen."""

import re
from itertools import cycle
from typing import Any

PROSE_LENGTH = 70
"""A table cell with at least this many characters holds prose, which needs a wide column."""

_SHORT_NAME_OR_FLAG = re.compile(r"<code>(?=(--[^<]{1,28}|[^<\s]{1,30})</code>)")
_FLAG_IN_COMMAND = re.compile(r'(?<=<span class="w"> </span>)--[\w-]+')
_TABLE = re.compile(r"<table>.*?</table>", re.DOTALL)
_HEADING = re.compile(r"<th\b[^>]*>(.*?)</th>", re.DOTALL)
_CELL = re.compile(r"<td\b[^>]*>(.*?)</td>", re.DOTALL)
_TAG = re.compile(r"<[^>]*>")
_MARKUP_OR_SLASH = re.compile(r"(?P<markup><code\b.*?</code>|<[^>]*>)|(?<=\w\w)/(?=\w\w)")


def on_page_content(html: str, **_: Any) -> str:
    """Keep short names and flags on one line, and lay out each table."""
    html = _SHORT_NAME_OR_FLAG.sub('<code class="unbroken">', html)
    html = _FLAG_IN_COMMAND.sub(r'<span class="unbroken">\g<0></span>', html)
    return _TABLE.sub(lambda table: _labelled(_with_line_breaks(table[0])), html)


def _with_line_breaks(table: str) -> str:
    """Let a long address break after a slash, and keep a value on one line with its interval."""
    table = _MARKUP_OR_SLASH.sub(lambda found: found["markup"] or "/<wbr>", table)
    return table.replace(" ± ", "&nbsp;±&nbsp;")


def _labelled(table: str) -> str:
    """Give each cell its column's heading, if the table has prose and three or more columns.

    A phone has no room for such a table, and shows each row as a list of labelled values.
    """
    headings = [_TAG.sub("", cell).replace('"', "&quot;") for cell in _HEADING.findall(table)]
    cells = [_TAG.sub("", cell) for cell in _CELL.findall(table)]
    if len(headings) < 3 or all(len(cell) < PROSE_LENGTH for cell in cells):
        return table
    labels = cycle(headings)
    table = re.sub(r"<td\b", lambda _: f'<td data-label="{next(labels)}"', table)
    # The theme styles only the tables that have no class.
    return table.replace("<table>", "<table data-prose>")
