"""Writes the leaderboard, the guide's tables and the README's headline from the baselines.

`make docs` runs it. Each block goes between its pair of marks, as in write_results.py.
"""

import runpy
from collections.abc import Container, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from gatherbench.evaluation.leaderboard import LeaderboardRow, leaderboard
from gatherbench.evaluation.tables import AGAINST_TRUTH, read_table
from gatherbench.plotting.curves import quality_against_time
from gatherbench.plotting.panels import save
from gatherbench.report.benchmark import ceilings_table, parts, published_table
from gatherbench.report.tables import Table, shown
from gatherbench.study.bundled import bundled_files
from gatherbench.study.loading import Study
from gatherbench.workflow.planner import Planner

DOCS = Path(__file__).resolve().parent
_RESULTS = runpy.run_path(str(DOCS / "write_results.py"))
table, with_blocks = _RESULTS["table"], _RESULTS["with_blocks"]
PEERS = ("pyseistr", "pydrr", "pylops-fk")
NO_DENOISERS = ("linear", "zero-fill")
MODELS = {
    "Straight, random": "straight.random",
    "Curved, random": "curved.random",
    "Straight, decimated": "straight.decimate",
    "Curved, decimated": "curved.decimate",
    "Curved, gap": "curved.gap",
    "Denoising": "curved.all",
    "3D": "3d.",
    "5D": "5d.",
}
"""The columns of the table on models, and how the names of their cases start."""


@cache
def accepted(name: str) -> tuple[Any, list[Any]]:
    """An experiment's summary, as if its data were all at hand, and its baseline as score rows."""
    path = bundled_files()[name]
    (summary,) = Planner([Study(path)]).jobs["results/report.html"].experiments
    summary["cases"] = [case | {"absent": None} for case in summary["cases"]]
    surveys = {case["name"]: case["survey"] for case in summary["cases"]}
    done = {"status": "ok", "tuning": "", "reason": ""}
    rows = read_table(path.with_name("baseline.csv"), ["case"])
    return summary, [row | done | {"survey": surveys[row["case"]]} for row in rows]


def rows_of(cases: Container[str]) -> list[Any]:
    return [row for row in accepted("field")[1] if row["case"] in cases]


def ranked_cases() -> set[str]:
    return {case["name"] for case in accepted("field")[0]["cases"] if case["ranked"]}


def complete(cases: Container[str], fair: bool = True) -> list[LeaderboardRow]:
    """The methods that ran on all these cases; if ``fair``, only those that never saw the truth."""
    rows = [row for row in rows_of(cases) if not (fair and AGAINST_TRUTH in row["method"])]
    return [row for row in leaderboard(rows) if row.rank]


def number(value: float | None, digits: int = 1) -> str:
    return "" if value is None else f"{round(value, digits) + 0:.{digits}f}".replace("-", "−")


def estimate(found: Any) -> str:
    return number(found.mean) + ("" if found.margin is None else f" ± {found.margin:.1f}")


def name(method: str) -> str:
    return f"`{method.removesuffix(AGAINST_TRUTH)}`" + " (tuned against the truth)" * (
        AGAINST_TRUTH in method
    )


def board(rows: list[LeaderboardRow]) -> str:
    titles = "Rank", "Method", "SNR (dB)", "Against the leader", "Significance", "Won–lost"
    lines = [
        (
            row.rank,
            name(row.method),
            estimate(row.snr),
            estimate(row.behind_leader) if row is not rows[0] else "",
            row.significance,
            "–".join(map(str, row.wins_and_losses or ())),
            number(row.worst_case),
            f"{row.means['seconds']:.2g}" if row.means["seconds"] else "",
        )
        for row in rows
    ]
    return table((*titles, "Worst case", "Time (s)"), *lines)


def field_parts() -> dict[str, set[str]]:
    summary = accepted("field")[0]
    return dict(parts(summary["cases"], summary["comparisons"]))


def by_part(start: str) -> str:
    """Each method's mean with its interval on the parts whose titles start in this way."""
    columns = {
        title.removeprefix(start): {row.method: row for row in complete(cases)}
        for title, cases in field_parts().items()
        if title.startswith(start)
    }
    methods = [row.method for row in leaderboard(rows_of(ranked_cases()))]
    lines = []
    for method in (m for m in methods if any(m in own for own in columns.values())):
        cells = [estimate(own[method].snr) if method in own else "" for own in columns.values()]
        first = [next(iter(own)) == method for own in columns.values()]
        bold = (f"**{cell}**" if best else cell for cell, best in zip(cells, first, strict=True))
        lines.append((name(method), *bold))
    return table(("Method", *(title.capitalize() for title in columns)), *lines)


def further_boards() -> Iterator[str]:
    for title, cases in field_parts().items():
        if ": " not in title and title not in ("Lines", "Isolated missing traces"):
            rows = complete(cases, fair=False)
            surveys = len({row["survey"] for row in rows_of(cases)})
            # Of a long list, the first few and the outside methods.
            kept = [
                r
                for n, r in enumerate(rows)
                if n < 8 or r.method.startswith((*PEERS, "deep", "bm3d"))
            ]
            yield f"### {title}\n\n{len(cases)} cases from {surveys} surveys.\n\n{board(kept)}"


def markdown(made: Table) -> str:
    cells = ([shown(cell).replace(" -", " −") for cell in row] for row in made.rows)
    return table(tuple(made.columns), *map(tuple, cells))


def guide() -> str:
    """For each part, the leader, those that the surveys cannot tell from it, and a quick method."""
    lines = []
    for title, cases in field_parts().items():
        if title.startswith(("Lines", "The ", "Isolated")):
            continue
        rows = [row for row in complete(cases) if row.means["seconds"]]
        if title == "Denoising":
            # Every study runs linear as a reference, but it leaves live traces as they are.
            rows = [row for row in rows if row.method not in NO_DENOISERS]
        first, *others = rows
        quick = [row for row in rows if row.means["seconds"] < first.means["seconds"] / 4][:1]
        scored = [
            ", ".join(f"{name(r.method)} {number(r.snr.mean)}" for r in some)
            for some in ([first], others[:2], quick)
        ]
        lines.append((title.rpartition(": ")[2].capitalize() if ": " in title else title, *scored))
    return table(("Data or task", "Best", "Next", "Best in a quarter of its time"), *lines)


def on_models() -> str:
    rows, columns = accepted("full")[1], {}
    for title, start in MODELS.items():
        own = [
            r
            for r in rows
            if r["case"].startswith(start) and ("dB" in r["case"]) == ("all" in start)
        ]
        if title == "Denoising":
            own = [row for row in own if row["method"] not in NO_DENOISERS]
        columns[title] = {row.method: row.snr.mean for row in leaderboard(own) if row.rank}
    methods = {method for own in columns.values() for method in own}
    lines = [
        (
            name(m),
            *(
                ("**{}**" if own.get(m) == max(own.values()) else "{}").format(number(own.get(m)))
                for own in columns.values()
            ),
        )
        for m in sorted(methods, key=lambda m: (-sum(own.get(m, 0) for own in columns.values()), m))
    ]
    return table(("Method", *columns), *lines)


def headline() -> str:
    cases = ranked_cases()
    rows = {row.method: row for row in complete(cases)}
    peer = next(method for method in rows if method in PEERS)
    means = {method: number(row.snr.mean) for method, row in rows.items()}
    return (
        f"On {len(cases)} field cases from {rows['auto'].snr.count} surveys, untuned `auto` scores "
        f"{means['auto']} dB on the removed traces.\nA U-Net trained on other surveys scores "
        f"{means['unet']}, and linear interpolation {means['linear']}.\n"
        f"The best of the outside packages that are run, {peer}, scores {means[peer]} when it is "
        "tuned on held-out traces."
    )


def pages() -> dict[Path, str]:
    """The text of each page with its blocks renewed, by its path."""
    summary, rows = accepted("field")
    blocks = {
        "lines": board(complete(ranked_cases(), fair=False)),
        "data": by_part("Data: "),
        "sampling": by_part("Sampling: "),
        "further": "\n\n".join(further_boards()),
        "ceilings": markdown(ceilings_table("", summary["cases"], rows)),
        "published": markdown(published_table("", summary["written"]["published"], rows)),
    }
    pages = {DOCS / "leaderboard.md": blocks, DOCS.parent / "README.md": {"headline": headline()}}
    pages[DOCS / "choosing.md"] = {"field": guide(), "models": on_models()}
    return {path: with_blocks(path, own) for path, own in pages.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
    fair = complete(ranked_cases())
    save(quality_against_time(fair, [row.method for row in fair]), DOCS / "leaderboard.png")
