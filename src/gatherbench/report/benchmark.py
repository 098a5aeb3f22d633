"""The tables of a study of many records: its parts, its ceilings and its published scores."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gatherbench.engine.registry import DEFAULT_METHOD
from gatherbench.evaluation.leaderboard import leaderboard, scores_by_method
from gatherbench.evaluation.statistics import pooled
from gatherbench.evaluation.tables import AGAINST_TRUTH, Row
from gatherbench.report.contents import CaseSummary
from gatherbench.report.tables import Table, table_of


def parts(
    cases: Sequence[CaseSummary], comparisons: Sequence[tuple[str, Sequence[str]]]
) -> Iterator[tuple[str, set[str]]]:
    """The title and the cases of each part that gets a leaderboard of its own.

    They are the comparisons, and of the ranked cases each group of datasets and each sampling.
    """
    present = {case["name"] for case in cases if not case["absent"]}
    ranked = [case for case in cases if case["ranked"] and case["name"] in present]
    whole = {case["name"] for case in ranked}
    for number, (title, names) in enumerate(comparisons, start=1):
        if (own := set(names) & (present if title else whole)) and own != whole:
            yield title or f"Comparison {number}", own
    many = len({case["dataset"] for case in ranked}) > 1
    for heading, key in (("Data", "group"), ("Sampling", "pattern")) if many else ():
        groups: dict[Any, set[str]] = {}
        for case in ranked:
            groups.setdefault(case.get(key), set()).add(case["name"])
        yield from (
            (f"{heading}: {name}", own) for name, own in groups.items() if name and own != whole
        )


def ceilings_table(name: str, cases: Sequence[CaseSummary], rows: Sequence[Row]) -> Table:
    """For each dataset, the best score on isolated missing traces beside the leader's scores."""

    def means(case: str) -> dict[str, float]:
        scores = scores_by_method([row for row in rows if row["case"] == case], by_seed=True)
        return {m: pooled(runs).mean for m, runs in scores.items() if AGAINST_TRUTH not in m}

    ranked = {case["name"]: case for case in cases if case["ranked"] and not case["absent"]}
    isolated = [case for case in cases if case["sampling"].keys() == {"isolated"}]
    board = leaderboard([row for row in rows if row["case"] in ranked]) if isolated else []
    leader = next((row.method for row in board if AGAINST_TRUTH not in row.method), "")
    patterns, records = dict.fromkeys(case["pattern"] for case in ranked.values()), []
    for case in isolated:
        if found := means(case["name"]):
            record = {"Record": case["dataset"], "Kind": case["group"], "Survey": case["survey"]}
            record["Ceiling (dB)"] = f"{max(found.values()):.1f}"
            for pattern in patterns:
                score = means(f"{case['dataset']}.{pattern}").get(leader)
                record[f"{leader}, {pattern}"] = None if score is None else f"{score:.1f}"
            records.append(record)
    return table_of(name, records)


def published_table(name: str, published: Mapping[str, Any], rows: Sequence[Row]) -> Table:
    """Each published score, beside the three best methods here, the default and `linear`."""
    records = []
    for case, stated in published.items():
        own = [row for row in rows if row["case"] == case and AGAINST_TRUTH not in row["method"]]
        scores = scores_by_method(own, by_seed=True, metric=stated["metric"])
        means = {method: pooled(runs).mean for method, runs in scores.items()}
        best = sorted(means, key=lambda method: -means[method])[:3]
        shown = dict.fromkeys([*best, *(m for m in (DEFAULT_METHOD, "linear") if m in means)])
        record = {"Case": case, "Metric": stated["metric"], "Published": stated["value"]}
        record["Here"] = ", ".join(f"{method} {means[method]:.1f}" for method in shown)
        records += [record | {"Remarks": stated["origin"]}] * bool(means)
    return table_of(name, records)
