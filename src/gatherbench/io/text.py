"""Text files as people, editors and spreadsheets save them."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from gatherbench.errors import InputError
from gatherbench.io.atomic import atomic_path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_NUMBER_OR_DATE = re.compile(rf"(?i)true|false|(?=.*\d)(?:[\d\s.,:/e%+-]|{_MONTH})+")
_DECIMAL_COMMA = re.compile(r"^([-−]?\d+),(\d+(?:E[-+]\d+)?)$")


def read_text(path: Path, fallback: str | None = None) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and any line ending.

    Any other text is refused, unless ``fallback`` names an encoding to read it in.
    """
    if not path.is_file():
        raise InputError(f"{path} is not a file." if path.exists() else f"{path} does not exist.")
    raw = path.read_bytes()
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        if not fallback or encoding != "utf-8":
            line = raw[: error.start].count(b"\n") + 1
            raise InputError(
                f"{path}, line {line}: this is not {encoding.upper()} text. Save the file as UTF-8."
            ) from None
        text = raw.decode(fallback, errors="replace")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def format_csv(
    columns: Sequence[str], rows: Iterable[Mapping[str, Any]], names: Sequence[str] = ()
) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe.

    In the columns of ``names``, so does text that it would turn into a number or a date.
    """

    def cell(value: Any, column: str = "") -> Any:
        if not isinstance(value, str):
            return value
        converted = column in names and _NUMBER_OR_DATE.fullmatch(value)
        return f"'{value}" if converted or value.startswith(_FORMULA_STARTS) else value

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(cell, columns))
    writer.writerows([cell(row.get(column), column) for column in columns] for row in rows)
    return text.getvalue()


def parse_csv(text: str, source: str, needed: Sequence[str]) -> list[tuple[int, dict[str, str]]]:
    """Each row with its line number. The header is the first line that has the needed columns."""
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            lines = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error:
            continue
        for start, (_, header) in enumerate(lines):
            names = [name.lower() for name in header]
            if set(needed) <= set(names):
                body = [line for line in lines[start + 1 :] if any(line[1]) and line[1] != header]
                if delimiter == ";":  # As spreadsheets write CSV where the comma is the point.
                    body = [(n, [_DECIMAL_COMMA.sub(r"\1.\2", c) for c in r]) for n, r in body]
                return [(number, _row(names, row, source, number)) for number, row in body]
    raise InputError(f"{source} has no header line with the columns {', '.join(needed)}.")


def _row(names: list[str], cells: list[str], source: str, line: int) -> dict[str, str]:
    if any(cells[len(names) :]) or any(names[len(cells) :]):
        raise InputError(f"{source}, line {line}: {len(cells)} cells under {len(names)} columns.")
    return {name: cell.removeprefix("'") for name, cell in zip(names, cells, strict=False)}
