"""A set of scores, summarised by method."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf, isnan
from statistics import fmean
from typing import Any

from gatherbench.evaluation.statistics import (
    CEILING_DB,
    LEADS,
    TIE_DB,
    Runs,
    SampleMean,
    every_pair,
    paired_difference,
    pooled,
)
from gatherbench.evaluation.tables import (
    AGAINST_TRUTH,
    BORROWED,
    METRICS,
    ScoreRow,
    own_metrics,
    ranking_score,
)

RANKING = "snr"
"""The metric of the rankings: the SNR on the missing traces, or on all when none is missing."""


@dataclass(frozen=True)
class LeaderboardRow:
    """One method's rank and mean metrics."""

    method: str
    rank: str
    """By the mean: "1", or "=2" if two are equal. Empty for a method that missed a run."""
    cases: int
    snr: SampleMean | None
    over_linear: SampleMean | None
    behind_leader: SampleMean | None
    significance: str
    """Of its difference from the leader: "behind", "tie" or "too few to tell"."""
    wins_and_losses: tuple[int, int] | None
    """Cases, by more than a tie: against the leader, or for the leader against the second."""
    worst_case: float | None
    """The most by which it trails a case's best method, of those that never saw the truth."""
    means: dict[str, float | None]
    remarks: str


def scores_by_method(
    rows: Iterable[ScoreRow], by_seed: bool = False, metric: str = RANKING
) -> dict[str, Runs]:
    """Each method's values of a metric, over the runs that finished.

    The unit is the survey. It is the seed if asked, or if the only dataset is a population, whose
    every model is a dataset of its own.
    """
    done: list[Mapping[str, Any]] = [row for row in rows if row["status"] == "ok"]
    units = [row.get("survey") or row["case"] for row in done]
    by_seed = by_seed or (len(set(units)) == 1 and all(row.get("population") for row in done))
    ceiling = CEILING_DB if metric == RANKING or metric.endswith("_db") else inf
    scores: dict[str, Any] = defaultdict(dict)
    for row, unit in zip(done, units, strict=True):
        value = ranking_score(row) if metric == RANKING else row.get(metric)  # type: ignore[arg-type]
        if value is not None and not isnan(value):
            key = str(row["seed"]) if by_seed else unit, row["case"], row["seed"]
            scores[row["method"]][key] = min(value, ceiling)
    return dict(scores)


def leaderboard(rows: Sequence[ScoreRow], by_seed: bool = False) -> list[LeaderboardRow]:
    """Best mean first. A method that skipped or failed a run is listed but not ranked."""
    scores = scores_by_method(rows, by_seed)
    every_run = {run for runs in scores.values() for run in runs}
    snr = {name: pooled(runs) for name, runs in scores.items()}
    means = {name: snr[name].mean for name in scores if len(scores[name]) == len(every_run)}
    gains = {
        name: paired_difference(runs, scores.get("linear", {})) for name, runs in scores.items()
    }

    def order(name: str) -> tuple[float, int, float]:
        gain = gains.get(name)
        return -means.get(name, -inf), -len(scores.get(name, ())), -gain.mean if gain else inf

    names = sorted(dict.fromkeys(row["method"] for row in rows), key=order)
    shown, pairs = [round(mean, 2) for mean in sorted(means.values())[::-1]], every_pair(scores)
    metrics = (*METRICS, *own_metrics(rows[0] if rows else ()))
    values = {metric: scores_by_method(rows, by_seed, metric) for metric in metrics}
    by_case = {name: _case_means(runs) for name, runs in scores.items()}
    fair = [own for name, own in by_case.items() if AGAINST_TRUTH not in name]
    best = {case: max(own.get(case, -inf) for own in fair) for own in fair for case in own}
    board_rows = []
    for name in names:
        runs, rank, pair = scores.get(name, {}), "", pairs.get((names[0], name))
        if name in means:
            mean = round(means[name], 2)
            rank = "=" * (shown.count(mean) > 1) + str(shown.index(mean) + 1)
        own, rival = (
            by_case.get(name, {}),
            by_case.get(next((n for n in names if n != name), ""), {}),
        )
        leads = [value - rival[case] for case, value in own.items() if case in rival]
        shortfalls = [min(value - best[case], 0) for case, value in own.items() if case in best]
        board_rows.append(
            LeaderboardRow(
                method=name,
                rank=rank,
                cases=len({case for _, case, _ in runs}),
                snr=snr.get(name),
                over_linear=gains.get(name),
                behind_leader=paired_difference(runs, scores.get(names[0], {})),
                significance=pair.outcome.replace(LEADS, "behind") if pair else "",
                wins_and_losses=(sum(d > TIE_DB for d in leads), sum(d < -TIE_DB for d in leads))
                if leads
                else None,
                worst_case=min(shortfalls, default=None),
                means={m: pooled(v[name]).mean if name in v else None for m, v in values.items()},
                remarks=_remarks([row for row in rows if row["method"] == name]),
            )
        )
    return board_rows


def _case_means(runs: Runs) -> dict[str, float]:
    values = defaultdict(list)
    for (_, case, _), value in runs.items():
        values[case].append(value)
    return {case: fmean(own) for case, own in values.items()}


def _remarks(rows: Sequence[ScoreRow]) -> str:
    remarks = [row["tuning"] for row in rows if row["tuning"]]
    remarks += [f"{row['backend']} back end" for row in rows if row["backend"]]
    remarks += [f"{row['status']}: {row['reason']}" for row in rows if row["status"] != "ok"]
    remarks += [row["reason"] for row in rows if row.get("reason", "").startswith(BORROWED)]
    return "; ".join(list(dict.fromkeys(remarks))[:4])
