"""What the report's template shows of one experiment."""

import json
from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from PIL import Image

from gatherbench.errors import InputError
from gatherbench.evaluation.leaderboard import LeaderboardRow, leaderboard
from gatherbench.evaluation.shared_runs import run_of
from gatherbench.evaluation.standings import standings
from gatherbench.evaluation.tables import Row, own_metrics
from gatherbench.plotting.thumbnails import jpeg_url
from gatherbench.report.answer import Answer, ranked_rows, study_answer, without_stored_rivals
from gatherbench.report.benchmark import ceilings_table, parts, published_table
from gatherbench.report.benchmark_version import title_with_version
from gatherbench.report.contents import ExperimentSummary, FigureSummary
from gatherbench.report.figure_settings import figure_settings
from gatherbench.report.latex import results_table
from gatherbench.report.tables import (
    Table,
    case_cells,
    cases_table,
    leaderboard_table,
    methods_table,
    pairs_table,
    sweep_table,
    table_of,
)
from gatherbench.report.wording import file_words
from gatherbench.study.names import safe_name

_PAPER_METRICS = ("snr", "psnr", "ssim", "seconds")
"""The built-in metrics whose LaTeX tables come with the report. Each of the user's has one too."""
_FIGURE_QUALITY = 85
"""A JPEG quality at which a figure's small labels stay sharp."""


@dataclass(frozen=True)
class Section:
    """One experiment's claims, figures, tables and cases."""

    name: str
    key: str
    """Its name in a form that is safe in paths and anchors."""
    title: str
    summary: str
    """What a paper's experiment found, in a few sentences. It may be empty."""
    claims: list[Row]
    answer: Answer | None
    """A study's answer. A paper has claims in place of one."""
    checks: list[Row]
    """Our own checks beyond the claims."""
    cases: list[dict[str, Any]]
    """Each `CaseSummary`, with its ``table``, its ``panels``, the number of ``runs`` that its
    methods share, and their ``order``."""
    tables: dict[str, Table]
    parts: list[tuple[str, Table]]
    """The title and the leaderboard of each part of a study."""
    latex: dict[str, str]
    """The tables for papers, by the names of their files."""

    # The pictures, which `with_pictures` adds.
    plots: dict[str, str] = field(default_factory=dict)
    """The picture of each claim's draws, by the claim's name."""
    highlights: list[dict[str, Any]] = field(default_factory=list)
    """The figures that open a study's report."""
    figures: list[dict[str, Any]] = field(default_factory=list)
    """Each `FigureSummary`, with its ``picture``, its ``settings`` and the rows of its claims."""


def section_of(
    experiment: ExperimentSummary, scores: list[Row], claims: list[Row], measurements: list[Row]
) -> Section:
    """An experiment's section without its pictures, given the rows of all experiments."""
    name = experiment["experiment"]
    key = safe_name(name)
    title = title_with_version(experiment)
    scores = [row for row in scores if row["experiment"] == name]
    claims = [row for row in claims if row["experiment"] == name]
    own = experiment["own_methods"]

    ranked_scores = []
    part_tables = []
    # A paper runs each method on cases of its own, so one ranking of them all would mean nothing.
    if not claims:
        ranked_scores = ranked_rows(experiment, scores)
        part_tables = _part_tables(experiment, key, title, scores, own)

    boards = {
        case["name"]: leaderboard(_on_cases(scores, {case["name"]}), own=own)
        for case in experiment["cases"]
    }
    published = experiment["written"].get("published", {})
    return Section(
        name=name,
        key=key,
        title=title,
        summary=experiment["written"].get("summary", ""),
        claims=claims,
        answer=None if claims else study_answer(experiment, scores),
        checks=[row for row in measurements if row["experiment"] == name],
        cases=_cases(experiment, boards),
        tables={
            "leaderboard": leaderboard_table(f"{key}-leaderboard", title, ranked_scores, own),
            "pairs": pairs_table(f"{key}-pairs", title, ranked_scores, own),
            "cases": cases_table(f"{key}-cases", title, boards, scores),
            "methods": methods_table(f"{key}-methods", title, experiment["methods"], scores),
            "ceilings": ceilings_table(f"{key}-ceilings", experiment["cases"], scores),
            "published": published_table(f"{key}-published", published, scores, own),
        },
        parts=part_tables,
        latex=_latex_tables(key, title, ranked_scores, experiment["lower_is_better"]),
    )


def with_pictures(section: Section, experiment: ExperimentSummary) -> Section:
    """A section with the pictures that the experiment's jobs have drawn."""
    claims = section.claims
    figures = experiment["figures"]
    if experiment["charts"]:
        figures = figures + _read_json(experiment["charts"])
    highlights = _read_json(experiment["highlights"]) if experiment["highlights"] else []
    panels = _read_json(experiment["panels"]) if experiment["panels"] else {}
    folder = f"figures/{section.key}/claims"
    return replace(
        section,
        plots={row["claim"]: _picture(f"{folder}/{row['claim']}.png") for row in claims},
        highlights=[_figure(experiment, figure, claims) for figure in highlights],
        figures=[_figure(experiment, figure, claims) for figure in figures],
        cases=[case | {"panels": panels.get(case["name"])} for case in section.cases],
    )


def _on_cases(scores: list[Row], cases: Container[str]) -> list[Row]:
    return [row for row in scores if row["case"] in cases]


def _part_tables(
    experiment: ExperimentSummary, key: str, study_title: str, scores: list[Row], own: list[str]
) -> list[tuple[str, Table]]:
    """The leaderboard of each part of a study, in a file that is named after the part."""
    tables: dict[str, tuple[str, Table]] = {}
    for title, rows in _part_rows(experiment, scores, own):
        words = file_words(title, taken=tables)
        caption = f"{study_title}. {title}"
        name = f"{key}-leaderboard-{words}"
        tables[words] = title, leaderboard_table(name, caption, rows, own)
    return list(tables.values())


def _part_rows(
    experiment: ExperimentSummary, scores: list[Row], own: list[str]
) -> Iterator[tuple[str, list[Row]]]:
    """The title and the rows of each part. Those that the answer speaks of come first."""
    ranked = ranked_rows(experiment, scores)
    for standing in standings(ranked, own):
        if standing.unfinished:
            rows = [row for row in ranked if run_of(row) in standing.shared.runs]
            yield f"The runs that {standing.method} finished", rows
    if rows := without_stored_rivals(ranked):
        yield "The cases without stored rivals", rows
    for title, cases in parts(experiment["cases"], experiment["comparisons"]):
        yield title, _on_cases(scores, cases)


def _cases(
    experiment: ExperimentSummary, boards: dict[str, list[LeaderboardRow]]
) -> list[dict[str, Any]]:
    """The cases as the template shows them, given the leaderboard of each."""
    return [
        {
            **case,
            "table": table_of("", [case_cells(row) for row in boards[case["name"]]]),
            "runs": max((row.runs for row in boards[case["name"]]), default=0),
            "order": [row.method for row in boards[case["name"]]],
        }
        for case in experiment["cases"]
    ]


def _figure(
    experiment: ExperimentSummary, figure: FigureSummary, claims: list[Row]
) -> dict[str, Any]:
    return {
        **figure,
        "picture": _picture(figure["path"]) if figure["path"] else None,
        "settings": figure_settings(experiment, figure),
        "table": sweep_table(safe_name(experiment["experiment"]), figure),
        "claims": [row for row in claims if row["claim"] in figure.get("claims", ())],
    }


def _latex_tables(
    key: str, title: str, scores: list[Row], lower_is_better: list[str]
) -> dict[str, str]:
    """For each of the main metrics, a table by dataset and one by case."""
    tables = {}
    for metric in (*_PAPER_METRICS, *own_metrics(scores[0] if scores else ())):
        for by in ("dataset", "case"):
            try:
                table = results_table(scores, metric, by, title, lower_is_better)
            except InputError:
                continue  # No run has a value of this metric.
            tables[f"{key}-{safe_name(metric)}-by-{by}.tex"] = table
    return tables


def _picture(path: str) -> str:
    return jpeg_url(Image.open(path).convert("RGB"), _FIGURE_QUALITY)


def _read_json(path: str) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))
