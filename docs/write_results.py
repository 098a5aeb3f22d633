"""Writes the README's tally and the papers' tables from the baselines. `make docs` runs it.

Each goes between a pair of marks in its page: ``<!-- name -->`` and ``<!-- /name -->``.
"""

import re
from collections import Counter
from collections.abc import Iterator
from importlib import import_module
from itertools import groupby
from pathlib import Path

from gatherbench.evaluation.claims import Claim
from gatherbench.evaluation.tables import Row, read_table
from gatherbench.evaluation.verdicts import PRINTED, VARIANT, VERDICTS, verdict_of
from gatherbench.report.claims import shown_mean

ROOT = Path(__file__).resolve().parents[1]
PAPERS = {
    "iddd": "Dominant dips",
    "ufki": "UFKI",
    "spectrum-guided": "Spectrum-guided",
    "masked-curvelet": "Masked curvelets",
    "fourier-regularization": "Fourier regularization",
}


def table(*rows: tuple[object, ...]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def verdicts(paper: str) -> dict[str, Row]:
    rows = read_table(ROOT / "experiments" / paper / "baseline.csv", ["claim"])
    return {row["claim"]: row for row in rows if row["claim"]}


def tally() -> str:
    def counts(rows: list[Row], column: str = "verdict") -> list[int]:
        found = Counter(row[column] for row in rows)
        return [found[verdict] for verdict in VERDICTS]

    claims = {paper: list(verdicts(paper).values()) for paper in PAPERS}
    every = [row for rows in claims.values() for row in rows]
    return table(
        ("Claims", *map(str.capitalize, VERDICTS)),
        *((f"[{PAPERS[p]}](docs/papers/{p}.md)", *counts(rows)) for p, rows in claims.items()),
        (f"**All {len(every)}, as printed**", *(f"**{count}**" for count in counts(every))),
        ("The same tests of our variants", *counts(every, "variant_verdict")),
    )


def cell(row: Row) -> str:
    return f"{shown_mean(row)}, {row['outcome']} ({row['share']:.0%})".replace("%)", " %)")


def claim_section(claim: Claim, accepted: Row, measured: list[Row]) -> Iterator[str]:
    if accepted["definition"] != claim.definition:
        raise ValueError(f"The test of {claim.name} is not its baseline's. Run and accept it.")
    found = [verdict_of(measured, role)[0] for role in (PRINTED, VARIANT)]
    if found != [accepted["verdict"], accepted["variant_verdict"]]:
        raise ValueError(f"The verdicts on {claim.name} do not follow from its measurements.")
    yield f"### {claim.statement.removesuffix('.')}"
    yield f"**{found[0].capitalize()}.** Our variant: {found[1]}. In the paper: {claim.source}"
    counts = " or ".join(f"{count:g}" for count in sorted({row["count"] for row in measured}))
    yield f"{claim.test}: {claim.margin}, on {counts} models."
    lines = []
    for name, group in groupby(measured, lambda row: row["condition"]):
        printed, variant, *controls = group
        shown = "; ".join(f"{row['role']}: {shown_mean(row)}, {row['outcome']}" for row in controls)
        name = f"*Limit:* {name}" if printed["kind"] == "limit" else name
        lines.append((name, cell(printed), cell(variant), shown))
    yield table(("Condition", "As printed", "Our variant", "Control"), *lines)


def paper_blocks(paper: str) -> dict[str, str]:
    measured = read_table(ROOT / "experiments" / paper / "measurements.csv", ["claim"])
    claims = import_module(f"gatherbench.papers.{paper.replace('-', '_')}.claims").CLAIMS
    accepted, parts = verdicts(paper), []
    for claim in claims:
        own = [row for row in measured if row["claim"] == claim.name]
        parts += claim_section(claim, accepted[claim.name], own)
    added = [(r["role"], r["condition"], shown_mean(r)) for r in measured if not r["claim"]]
    additions = table(("Addition", "Measured on", "Worth (dB)"), *added)
    return {"claims": "\n\n".join(parts), "additions": additions}


def with_blocks(path: Path, blocks: dict[str, str]) -> str:
    """A page's text with each of these blocks between its marks."""
    text = path.read_text(encoding="utf-8")
    for name, block in blocks.items():
        before, _, after = re.split(f"<!-- /?{name} -->", text)
        text = f"{before}<!-- {name} -->\n\n{block}\n\n<!-- /{name} -->{after}"
    return text


def pages() -> dict[Path, str]:
    """The text of each page with its blocks renewed, by its path."""
    blocks = {ROOT / f"docs/papers/{paper}.md": paper_blocks(paper) for paper in PAPERS}
    blocks[ROOT / "README.md"] = {"tally": tally()}
    return {path: with_blocks(path, own) for path, own in blocks.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
