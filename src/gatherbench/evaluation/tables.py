"""The CSV formats: scores, claims and baselines. Each row carries its format's version."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from gatherbench.errors import InputError
from gatherbench.io.text import format_csv, parse_csv, read_text, write_text

FORMAT = 1
Row = dict[str, Any]

ZERO_FILL = "zero-fill"
SCORES = ("snr_db", "snr_missing_db")
METRICS = (
    *SCORES, "snr_low_db", "snr_mid_db", "snr_high_db", "amplitude_bias", "signal_leakage",
    "seconds", "peak_memory_mb",
)  # fmt: skip
SCORE_COLUMNS = (
    "experiment", "case", "method", "seed", "status", *METRICS, "band_low_hz", "band_high_hz",
    "tuning", "backend", "reason", "parameters", "notes", "definition", "code", "libraries",
)  # fmt: skip
CLAIM_COLUMNS = ("experiment", "claim", "verdict", "statement", "test", "margin", "measured")
BASELINE_COLUMNS = (
    "experiment", "case", "method", "seed", "backend", *SCORES, "claim", "verdict", "definition",
)  # fmt: skip
_NUMBERS = (*METRICS, "band_low_hz", "band_high_hz", "seed", "format")


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    write_text(path, format_csv([*columns, "format"], ({**row, "format": FORMAT} for row in rows)))


def read_table(path: Path, needed: Sequence[str]) -> list[Row]:
    return parse_table(read_text(path), str(path), needed)


def parse_table(text: str, source: str, needed: Sequence[str]) -> list[Row]:
    rows = []
    for line, cells in parse_csv(text, source, needed):
        row: Row = dict(cells)
        for name in set(_NUMBERS) & set(cells):
            try:
                number = float(cells[name].replace("−", "-")) if cells[name] else None
                row[name] = int(number) if name == "seed" and number is not None else number
            except (ValueError, OverflowError):
                raise InputError(
                    f"{source}, line {line}: {name} is {cells[name]!r}, which is not a number "
                    "written with a decimal point."
                ) from None
        if (row.get("format") or FORMAT) > FORMAT:
            raise InputError(f"{source} is in format {row['format']:g}. Upgrade gatherbench.")
        rows.append(row)
    return rows


def ranking_score(row: Row) -> float:
    """The SNR on the missing traces, or on all of them when none is missing."""
    return row["snr_db"] if row["snr_missing_db"] is None else row["snr_missing_db"]
