"""Methods by datasets, as a LaTeX table that fits a page."""

import re
import unicodedata
from collections.abc import Container, Sequence
from math import ceil
from textwrap import wrap
from typing import Any

from gatherbench.errors import InputError, suggest
from gatherbench.evaluation.leaderboard import RANKING, scores_by_method
from gatherbench.evaluation.statistics import pooled
from gatherbench.evaluation.tables import METRICS, Row, own_metrics

_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}
    | {"*": "{*}", "±": r"$\pm$", "−": "$-$", "×": r"$\times$", "–": "--", "—": "---", "\n": " "}
    | {"ℓ": r"$\ell$", "≤": r"$\leq$", "≥": r"$\geq$"}
    | {
        letter: f"$\\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    }
)
_TITLES = {
    RANKING: "SNR in dB on the missing traces, or on all traces where none is missing",
    "snr_db": "SNR in dB on all traces",
    "psnr_db": "PSNR in dB",
    "ssim": "SSIM",
    "seconds": "Time per run in seconds",
}
_LEAST_IS_BEST = ("seconds", "peak_memory_mb", "amplitude_bias", "signal_leakage")
"""By their size, whatever the sign."""
_MOST_COLUMNS, _MOST_ROWS, _LONG_LABEL = 7, 36, 32


def escape(text: str) -> str:
    """Text as LaTeX, with no special character left."""
    return text.translate(_ESCAPES)


def results_table(
    rows: Sequence[Row], metric: str, by: str, title: str, lower_is_better: Container[str] = ()
) -> str:
    """Each method's mean of a metric on each dataset or case, with the best in bold.

    What would not fit on one page goes on in further ``table`` environments.
    """
    known = [RANKING, *METRICS, *own_metrics(rows[0] if rows else ())]
    if (metric := {"psnr": "psnr_db"}.get(metric.lower(), metric.lower())) not in known:
        raise InputError(f"There is no metric {metric!r}. {suggest(metric, known)}")
    if by not in ("dataset", "case"):
        raise InputError(f"by is 'dataset' or 'case', not {by!r}.")
    groups: dict[str, list[Any]] = {}
    for row in rows:
        groups.setdefault(str(row.get(by) or row["case"]), []).append(row)
    columns = [(name, _means(own, metric)) for name, own in groups.items()]
    overall = _means(rows, metric)
    columns += [("Mean", overall)] * (len(columns) > 1)
    if not (columns := [column for column in columns if column[1]]):
        raise InputError(f"No run has a value of {metric}.")

    def merit(value: float) -> float:
        if metric in _LEAST_IS_BEST:
            return -abs(value)
        return -value if metric in lower_is_better else value

    names = [n for n in dict.fromkeys(r["method"] for r in rows) if any(n in c[1] for c in columns)]
    names.sort(key=lambda name: (name not in overall, -merit(overall.get(name, 0))))
    cells = []
    for heading, means in columns:
        texts = {name: _rounded(metric, value) for name, value in means.items()}
        best = max(merit(float(text)) for text in texts.values())
        cells.append((heading, {n: _typeset(t, merit(float(t)) == best) for n, t in texts.items()}))
    caption = f"{title}. {_TITLES.get(metric, metric)}. The best of each column is in bold."
    caption += " In the mean, each survey counts once." * (len(groups) > 1)
    if any(len(means) < len(names) for _, means in columns):
        caption += " A dash marks a method that did not complete every run."
    parts = [
        (r, c) for r in _even_parts(names, _MOST_ROWS) for c in _even_parts(cells, _MOST_COLUMNS)
    ]
    captions = [caption, *[f"{title}, continued."] * len(parts)]
    tables = (_table(*part, text) for part, text in zip(parts, captions, strict=False))
    return "\n".join(["% Needs \\usepackage{booktabs,graphicx}", *tables])


def _means(rows: Sequence[Row], metric: str) -> dict[str, float]:
    """Those of the methods that have a value for every run that any has."""
    scores = scores_by_method(rows, metric=metric)
    every_run = {run for runs in scores.values() for run in runs}
    return {name: pooled(runs).mean for name, runs in scores.items() if runs.keys() == every_run}


def _rounded(metric: str, value: float) -> str:
    """Two decimals for decibels, four for SSIM, and otherwise three significant figures."""
    digits = 2 if metric == RANKING or metric.endswith("_db") else 4 if metric == "ssim" else 0
    return f"{round(value, digits) + 0:.{digits}f}" if digits else f"{value:#.3g}".removesuffix(".")


def _typeset(number: str, bold: bool) -> str:
    text = re.sub(r"e\+?(-?)0*(\d+)", r"$\\times 10^{\1\2}$", re.sub("^-", "$-$", number))
    return rf"\textbf{{{text}}}" if bold else text


def _even_parts(items: list[Any], most: int) -> list[list[Any]]:
    size = ceil(len(items) / ceil(len(items) / most))
    return [items[start : start + size] for start in range(0, len(items), size)]


def _table(names: list[str], columns: list[tuple[str, dict[str, str]]], caption: str) -> str:
    def stacked(name: str) -> str:
        """A case's name on a line for each of its parts."""
        return (
            r"\shortstack[r]{"
            + r"\\".join(map(escape, re.split(r"\.(?!\d+dB)|(?<=\D)\.", name)))
            + "}"
        )

    def label(name: str) -> str:
        lines = map(escape, wrap(name, _LONG_LABEL))
        return (
            escape(name)
            if len(name) <= _LONG_LABEL
            else r"\shortstack[l]{" + r"\\".join(lines) + "}"
        )

    lines = [
        r"\begin{table}[!htbp]",
        r"\centering\small",
        rf"\caption{{{escape(caption)}}}",
        r"\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{l{'r' * len(columns)}}}",
        r"\toprule",
        " & ".join(["Method", *(stacked(heading) for heading, _ in columns)]) + r" \\",
        r"\midrule",
        *(" & ".join([label(n), *(c.get(n, "--") for _, c in columns)]) + r" \\" for n in names),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
