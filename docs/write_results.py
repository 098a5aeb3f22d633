"""Writes the claims and the ranges on each paper's page, from its accepted draws.

It also writes the README's list of the papers, from the ``summary`` of each one's experiment.

`make docs` runs it. Each block goes between a pair of marks in its page: ``<!-- name -->`` and
``<!-- /name -->``. Name some papers on the command line to write only their pages.
"""

import re
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from textwrap import fill, indent

import numpy as np
from PIL import Image

from gatherbench.claims.draws import read_draws
from gatherbench.claims.plot import effect_plot
from gatherbench.claims.rows import check_row, claim_row, shown_median
from gatherbench.claims.scenario import Claim, Scenario
from gatherbench.claims.verdicts import Judgement, judge
from gatherbench.evaluation.tables import MeasurementRow
from gatherbench.plotting.panels import save
from gatherbench.study.document import Document

ROOT = Path(__file__).resolve().parents[1]
PAPERS = ("iddd", "ufki", "spectrum-guided", "masked-curvelet", "fourier-regularization")
Draws = dict[str, np.ndarray]


def table(*rows: tuple[object, ...]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def accepted_draws(paper: str) -> Iterator[tuple[Scenario, Draws]]:
    """Each scenario of a paper, with the draws that are stored beside its baseline."""
    module = import_module(f"gatherbench.papers.{paper.replace('-', '_')}.claims")
    for scenario in module.SCENARIOS:
        path = ROOT / "experiments" / paper / "draws" / f"{paper}-{scenario.name}.csv"
        yield scenario, read_draws(path, scenario)


def plot_file(paper: str, claim: Claim) -> str:
    """Its path from the folder of the papers' pages."""
    return f"effects/{paper}-{claim.name}.png"


def check_list(checks: list[MeasurementRow]) -> str:
    return "\n".join(f"- {check['test']}: {check['measured']}." for check in checks)


def findings(claim: Claim, scenario: Scenario, judgement: Judgement) -> str:
    """Sentences on a claim's support, the size of its effect, and the setting that matters most."""
    count = judgement.effect.count
    supporting = round(judgement.share * count)
    if judgement.deciding_is_significant:
        dependence = f"The effect depends most on the {judgement.deciding.name}."
    else:
        dependence = "No setting has a clear influence on the effect."
    return (
        f"In the scenario `{scenario.name}`, {supporting} of the {count} draws support the claim. "
        f"The median effect is {shown_median(judgement.effect, claim.unit)}. {dependence}"
    )


def claim_section(
    paper: str, claim: Claim, scenario: Scenario, draws: Draws, checks: list[MeasurementRow]
) -> Iterator[str]:
    judgement = judge(claim, scenario, draws)
    row = claim_row(claim, scenario, judgement)
    yield f"### {claim.statement.removesuffix('.')}"
    yield f"**Verdict: {row['verdict']}.** {row['reason']}".strip()
    side = "at most 1" if claim.tolerance else "above 0"
    yield "\n".join(
        [
            f"- **What the paper says.** {claim.source}",
            f"- **What we measure.** {row['test']}. "
            f"A draw supports the claim if this effect is {side}.",
            f"- **What we found.** {findings(claim, scenario, judgement)}",
        ]
    )
    description = f"The effect on each draw, plotted against the {judgement.deciding.name}"
    yield f"![{description}]({plot_file(paper, claim)})"
    if beside := [check for check in checks if check["claim"] == claim.name]:
        yield "We also made the following checks of our own. They do not affect the verdict."
        yield check_list(beside)


def claims_block(paper: str) -> str:
    accepted = list(accepted_draws(paper))
    checks = [
        check_row(check, scenario, draws)
        for scenario, draws in accepted
        for check in scenario.checks
    ]
    parts: list[str] = []
    for scenario, draws in accepted:
        for claim in scenario.claims:
            parts += claim_section(paper, claim, scenario, draws, checks)
    if alone := [check for check in checks if not check["claim"]]:
        parts += [
            "### Our own checks of what the paper does not claim",
            "These measurements belong to no claim, so they have no verdict.",
            check_list(alone),
        ]
    return "\n\n".join(parts)


def ranges_block(paper: str) -> str:
    scenarios = [scenario for scenario, _ in accepted_draws(paper)]
    models = [(f"`{each.name}`", each.draws, each.model) for each in scenarios]
    ranges = []
    for setting in dict.fromkeys(setting for each in scenarios for setting in each.settings):
        users = ", ".join(f"`{each.name}`" for each in scenarios if setting in each.settings)
        name = setting.name[0].upper() + setting.name[1:]
        values = re.sub(r"(?<!\w)-(?=\d)", "−", setting.describe())
        ranges.append((name, values, setting.source, users))
    return "\n\n".join(
        [
            table(("Scenario", "Draws", "Model"), *models),
            "The next table gives the range from which each setting is drawn, and the reason for "
            "that range.",
            table(("Setting", "Range", "Source of the range", "Scenarios"), *ranges),
        ]
    )


def papers_block() -> str:
    """A link to each paper's page, with the summary that also opens the papers' report."""
    items = []
    for paper in PAPERS:
        experiment = Document(ROOT / "experiments" / paper / "experiment.yaml").validate()
        items.append(f"- [{experiment.title}](docs/papers/{paper}.md).")
        items.append(indent(fill(experiment.summary, 98, break_on_hyphens=False), "  "))
    return "\n".join(items)


def with_blocks(path: Path, blocks: dict[str, str]) -> str:
    """A page's text with each of these blocks between its marks."""
    text = path.read_text(encoding="utf-8")
    for name, block in blocks.items():
        before, _, after = re.split(f"<!-- /?{name} -->", text)
        text = f"{before}<!-- {name} -->\n\n{block}\n\n<!-- /{name} -->{after}"
    return text


def pages(papers: tuple[str, ...] = PAPERS) -> dict[Path, str]:
    """The text of each page with its blocks renewed, by its path."""
    readme = ROOT / "README.md"
    texts = {readme: with_blocks(readme, {"papers": papers_block()})}
    for paper in papers:
        path = ROOT / f"docs/papers/{paper}.md"
        texts[path] = with_blocks(
            path, {"claims": claims_block(paper), "ranges": ranges_block(paper)}
        )
    return texts


def draw_plots(paper: str) -> None:
    """Draw each claim's plot. With few colours, the files are a quarter of the size."""
    for scenario, draws in accepted_draws(paper):
        for claim in scenario.claims:
            path = ROOT / "docs/papers" / plot_file(paper, claim)
            path.parent.mkdir(exist_ok=True)
            save(effect_plot(claim, judge(claim, scenario, draws), draws), path, dpi=120)
            Image.open(path).convert("RGB").quantize(128).save(path, optimize=True)


if __name__ == "__main__":
    chosen = tuple(sys.argv[1:]) or PAPERS
    for path, text in pages(chosen).items():
        path.write_text(text, encoding="utf-8")
    for name in chosen:
        draw_plots(name)
