"""The report's tables, each of which is also written as CSV and as LaTeX."""

import json
from dataclasses import dataclass
from typing import Any

from gatherbench.evaluation.leaderboard import LeaderboardRow, scores_by_method
from gatherbench.evaluation.statistics import SampleMean, every_pair
from gatherbench.evaluation.tables import FORMAT, METRICS, Row
from gatherbench.io.text import format_csv
from gatherbench.report.contents import MethodSummary
from gatherbench.report.latex import escape

_MEANS: dict[str, tuple[str, int]] = {
    "snr_db": ("All traces (dB)", 1),
    "psnr_db": ("PSNR (dB)", 1),
    "ssim": ("SSIM", 3),
    "snr_low_db": ("Low band", 1),
    "snr_mid_db": ("Mid band", 1),
    "snr_high_db": ("High band", 1),
    "amplitude_bias": ("Bias", 3),
    "signal_leakage": ("Leakage", 3),
    "seconds": ("Time (s)", 3),
    "peak_memory_mb": ("Memory (MB)", 1),
}
_MAIN = ("Case", "Rank", "Method", "SNR (dB)", "Significance", "Time (s)")
"""The columns of a leaderboard that go into LaTeX. Those below go into no LaTeX table."""
_LEFT_OUT = ("Observations", "Remarks", "Test", "Measured")


@dataclass(frozen=True)
class Table:
    """One of the report's tables."""

    name: str
    columns: list[str]
    rows: list[list[Any]]
    """Text, numbers, estimates and None."""

    def csv(self) -> str:
        """An estimate takes two columns: its mean, and half its 95 % interval."""
        split = [
            any(isinstance(r[n], SampleMean) for r in self.rows) for n in range(len(self.columns))
        ]
        records = []
        for row in self.rows:
            record: dict[str, Any] = {}
            for name, value, paired in zip(self.columns, row, split, strict=True):
                record[name] = round(value.mean, 3) if paired and value else value
                if paired:
                    record[f"{name} ±95%"] = value and value.margin and round(value.margin, 3)
            records.append(record | {"format": FORMAT})
        return format_csv(list(records[0]) if records else self.columns, records)

    def latex(self) -> str:
        """The main columns, which fit a page, as a LaTeX ``tabular`` with its text escaped."""
        kept = [
            n
            for n, title in enumerate(self.columns)
            if title in _MAIN or "Rank" not in self.columns
        ]
        kept = [n for n in kept if self.columns[n] not in _LEFT_OUT]

        def line(cells: list[Any]) -> str:
            return " & ".join(escape(shown(cells[n])) for n in kept) + r" \\"

        def column(n: int) -> str:
            if max(len(shown(row[n])) for row in [self.columns, *self.rows]) > 24:
                return rf"p{{{0.2 if len(kept) > 3 else 0.3}\linewidth}}"
            return "l" if not self.rows or isinstance(self.rows[0][n], str) else "r"

        start = rf"\begin{{tabular}}{{{''.join(map(column, kept))}}}"
        lines = [r"{\footnotesize\setlength{\tabcolsep}{3pt}", start, r"\hline", line(self.columns)]
        return "\n".join(
            [*lines, r"\hline", *map(line, self.rows), r"\hline", r"\end{tabular}}", ""]
        )


def shown(cell: Any) -> str:
    """A cell as text."""
    return "" if cell is None else str(cell)


def leaderboard_cells(board_row: LeaderboardRow) -> dict[str, Any]:
    """A leaderboard row's cells, by column title."""
    cells = {
        "Rank": board_row.rank,
        "Method": board_row.method,
        "Cases": board_row.cases,
        "SNR (dB)": board_row.snr,
        "Above linear": board_row.over_linear,
        "Against leader": board_row.behind_leader,
        "Significance": board_row.significance,
        "Won–lost": "–".join(map(str, board_row.wins_and_losses or ()))
        if board_row.cases > 1
        else None,
        "Worst case": None
        if board_row.worst_case is None or board_row.cases < 2
        else round(board_row.worst_case, 1) + 0,
    }
    for metric, (title, digits) in _MEANS.items():
        mean = board_row.means[metric]
        cells[title] = None if mean is None else round(mean, digits) + 0
    for metric, mean in board_row.means.items():
        if metric not in METRICS:
            cells[metric] = None if mean is None else float(f"{mean:.4g}")
    return cells | {"Remarks": board_row.remarks}


def table_of(name: str, records: list[dict[str, Any]]) -> Table:
    """Columns that are empty in every record are left out."""
    titles = records[0] if records else ()
    columns = [title for title in titles if any(shown(record[title]) for record in records)]
    return Table(name, columns, [[record[title] for title in columns] for record in records])


def pairs_table(name: str, rows: list[Row]) -> Table:
    """The paired difference of every two methods, and whether it is significant."""
    records = [
        {
            "Method": first,
            "Rival": second,
            "Difference (dB)": pair.difference,
            "Observations": pair.difference.count,
            "Corrected p": float(f"{pair.p_value:.2g}"),
            "Result": pair.outcome,
        }
        for (first, second), pair in every_pair(scores_by_method(rows)).items()
    ]
    return table_of(name, records)


def methods_table(name: str, methods: list[MethodSummary], rows: list[Row]) -> Table:
    """What each label stands for, and the parameters that it ran with. Unset ones are left out."""
    records = []
    for method in methods:
        for label in method["labels"]:
            values: dict[str, dict[str, None]] = {}
            for text in {row["parameters"]: None for row in rows if row["method"] == label}:
                for key, value in json.loads(text or "{}").items():
                    if value is not None and not (key == "weights" and method["training"]):
                        values.setdefault(key, {})[json.dumps(value, ensure_ascii=False)] = None
            listed = ", ".join(
                f"{key}={' or '.join(list(seen)[:6])}" + " …" * (len(seen) > 6)
                for key, seen in values.items()
            )
            remarks = " ".join(filter(None, (method["summary"], method["training"])))
            records.append(
                {
                    "Label": label,
                    "Method": method["method"],
                    "Parameters": listed,
                    "Remarks": remarks,
                }
            )
    return table_of(name, records)
