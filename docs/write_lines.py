"""Writes the detailed tables of the track of lines, and those of the guide to choosing a method.

`make docs` runs it. Each block goes between its pair of marks, as in write_results.py.
"""

from collections.abc import Iterator
from pathlib import Path

from stored_scores import NO_DENOISERS, baseline, board, estimate, markdown, name, number
from write_results import table, with_blocks

from gatherbench.evaluation.leaderboard import LeaderboardRow, leaderboard
from gatherbench.evaluation.shared_runs import shared_runs
from gatherbench.plotting.curves import quality_against_time
from gatherbench.plotting.panels import save
from gatherbench.report.benchmark import ceilings_table, parts

DOCS = Path(__file__).resolve().parent
SHORT_BOARD = 8
"""A shortened board has this many of the best methods."""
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


def is_always_listed(method: str) -> bool:
    """Whether a shortened board keeps a method: an outside one, or the deep prior."""
    return method in baseline("field").outside or method == "deep-prior"


def field_parts() -> dict[str, set[str]]:
    """The cases of each part of the track, by the part's title."""
    summary = baseline("field").summary
    return dict(parts(summary["cases"], summary["comparisons"]))


def by_part(prefix: str) -> str:
    """A table of each method's mean SNR on the parts whose titles have this prefix."""
    columns = {}
    sizes = []
    for title, cases in field_parts().items():
        if title.startswith(prefix):
            cells = {}
            for place, row in enumerate(baseline("field").ranking(cases)):
                cells[row.method] = f"**{estimate(row.snr)}**" if place == 0 else estimate(row.snr)
            columns[title.removeprefix(prefix).capitalize()] = cells
            sizes.append(str(shared_runs(baseline("field").rows_of(cases, fair=False))))
    lines = []
    for row in leaderboard(baseline("field").rows_of(baseline("field").ranked_cases)):
        line = [cells.get(row.method, "") for cells in columns.values()]
        if any(line):
            lines.append((name(row.method), *line))
    return table(("Method", *columns), *lines, ("Compared on", *sizes))


def further_boards() -> Iterator[str]:
    """A shortened board for each part that the page's first tables do not show."""
    for title, cases in field_parts().items():
        if ": " in title or title in ("Lines", "Isolated missing traces"):
            continue
        rows = baseline("field").ranking(cases, fair=False)
        outside = [row for row in rows[SHORT_BOARD:] if is_always_listed(row.method)]
        shortened = board(rows[:SHORT_BOARD] + outside)
        surveys = len({row["survey"] for row in baseline("field").rows_of(cases, fair=False)})
        yield f"### {title}\n\n{len(cases)} cases from {surveys} surveys.\n\n{shortened}"


def guide() -> str:
    """A table of each part's best method, the next two, and the best of the far quicker ones."""

    def listed(rows: list[LeaderboardRow]) -> str:
        return ", ".join(f"{name(row.method)} {number(row.snr.mean)}" for row in rows)

    lines = []
    for title, cases in field_parts().items():
        if title.startswith(("Lines", "The ", "Isolated")):
            continue
        rows = [row for row in baseline("field").ranking(cases) if row.means["seconds"]]
        if title == "Denoising":
            rows = [row for row in rows if row.method not in NO_DENOISERS]
        best, *others = rows
        quick = [row for row in others if row.means["seconds"] < best.means["seconds"] / 4]
        label = title.split(": ")[-1].capitalize() if ": " in title else title
        lines.append((label, listed([best]), listed(others[:2]), listed(quick[:1])))
    return table(("Data or task", "Best", "Next", "Best in a quarter of its time"), *lines)


def means_on_models(title: str) -> dict[str, float]:
    """Each method's mean SNR in one column of the table on models."""
    is_denoising = title == "Denoising"
    rows = []
    for row in baseline("full").rows:
        # Only the column on denoising takes the noisy cases, whose names give the noise in dB.
        has_noise = "dB" in row["case"]
        if row["case"].startswith(MODELS[title]) and has_noise == is_denoising:
            rows.append(row)
    if is_denoising:
        rows = [row for row in rows if row["method"] not in NO_DENOISERS]
    return {row.method: row.snr.mean for row in leaderboard(rows) if row.rank}


def on_models() -> str:
    """The table on models, with each column's best in bold and the highest total first."""
    columns = {title: means_on_models(title) for title in MODELS}
    methods = {method for means in columns.values() for method in means}
    totals = {method: sum(means.get(method, 0) for means in columns.values()) for method in methods}
    lines = []
    for method in sorted(methods, key=lambda method: (-totals[method], method)):
        cells = []
        for means in columns.values():
            mean = means.get(method)
            cells.append(f"**{number(mean)}**" if mean == max(means.values()) else number(mean))
        lines.append((name(method), *cells))
    return table(("Method", *columns), *lines)


def pages() -> dict[Path, str]:
    """The text of each page with its blocks renewed, by its path."""
    field = baseline("field")
    blocks = {
        "lines": board(field.ranking(field.ranked_cases, fair=False)),
        "data": by_part("Data: "),
        "sampling": by_part("Sampling: "),
        "further": "\n\n".join(further_boards()),
        "ceilings": markdown(ceilings_table("", field.summary["cases"], field.rows)),
    }
    blocks_by_page = {
        DOCS / "lines.md": blocks,
        DOCS / "choosing.md": {"field": guide(), "models": on_models()},
    }
    return {path: with_blocks(path, blocks) for path, blocks in blocks_by_page.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
    timed = [
        row
        for row in baseline("field").ranking(baseline("field").ranked_cases)
        if row.means["seconds"]
    ]
    save(quality_against_time(timed), DOCS / "leaderboard.png")
