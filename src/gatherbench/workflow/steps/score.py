"""Measure every result of one experiment against its truth."""

import json
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path
from typing import Any, cast

import numpy as np

from gatherbench.errors import InputError
from gatherbench.evaluation.scoring import image_scores, score, scored_traces
from gatherbench.evaluation.store import Trial
from gatherbench.evaluation.tables import (
    BASELINE_COLUMNS,
    BORROWED,
    SCORE_COLUMNS,
    ZERO_FILL,
    Row,
    ScoreRow,
    read_table,
    write_table,
)
from gatherbench.report.contents import CaseSummary
from gatherbench.study.functions import UserFunction, files_loaded
from gatherbench.workflow.jobs import ResultsJob
from gatherbench.workflow.loaded import digests_of, write_loaded


def _scores(trial: Trial, result: np.ndarray, job: ResultsJob, metrics: list[UserFunction]) -> Any:
    """The built-in metrics of a result, and then the user's."""
    keep_live = next(iter(trial.runs.values()))[1]["keep_live"]
    row: dict[str, Any] = dict(score(trial, result, keep_live, job.bands))
    row |= image_scores(trial, result) if job.image_metrics else {}
    offered = {"mask": trial.mask, "dt": trial.record.dt, "dx": trial.record.dx}
    for metric in metrics:
        # Where the truth is unknown it is zero, and so must the result be.
        known = scored_traces(trial)[0][..., None]
        value = metric(trial.truth.copy(), result * known, offered=deepcopy(offered))
        if value is not None and (np.ndim(value) or np.asarray(value).dtype.kind not in "bfiu"):
            raise InputError(f"The metric {metric.name} must return one number, or None.")
        row[metric.name.lower()] = None if value is None else float(f"{float(value):.6g}")
    return row


def _trial_rows(trial: Trial, job: ResultsJob, metrics: list[UserFunction]) -> Iterator[ScoreRow]:
    """The score of the input as it is, and then of each method."""
    untouched = _scores(trial, trial.data, job, metrics)
    yield ScoreRow(method=ZERO_FILL, status="ok", code=job.code, seed=trial.seed) | untouched
    for label, (archive, about) in trial.runs.items():
        row = cast(ScoreRow, about) | {"method": label, "code": archive.description["code"]}
        row["reason"] = " ".join(about["reason"].split())
        if "parameters" in about:
            row["parameters"], row["notes"] = map(json.dumps, (about["parameters"], about["notes"]))
            row["backend"] = about["notes"].get("backend", "")
        if about["status"] == "ok":
            row |= _scores(trial, trial.result(label), job, metrics)
        yield row


def _borrowed(job: ResultsJob, case: CaseSummary, baseline: list[Row]) -> list[Any]:
    """The benchmark's scores of the other methods, if its case is this very one."""
    rows = [row for row in baseline if row["case"] == case["name"] and row["seed"] < case["seeds"]]
    problems = {row["definition"] for row in rows if row["method"] == ZERO_FILL}
    if case["absent"] or problems != {case["definitions"][ZERO_FILL]}:
        return []
    others = (row for row in rows if row["method"] not in case["definitions"])
    return [row | {"status": "ok", "reason": BORROWED + row["experiment"]} for row in others]


def run(job: ResultsJob) -> None:
    libraries = " ".join(f"{name}={version}" for name, version in job.libraries.items())
    rows: list[ScoreRow] = []
    results = job.results()
    baseline = read_table(Path(job.baseline), BASELINE_COLUMNS) if job.baseline else []
    metrics = [UserFunction(reference, Path(job.home)) for reference in job.metrics]
    for case in job.cases:
        if case["absent"]:
            absent = ScoreRow(status="not run", reason=f"field data absent: {case['absent']}")
            seeds, labels = range(case["seeds"]), case["definitions"]
            found = [absent | {"method": label, "seed": seed} for seed in seeds for label in labels]
        else:
            trials = results[case["name"]].trials(case["name"])
            found = [row for trial in trials for row in _trial_rows(trial, job, metrics)]
        found = [row | {"definition": case["definitions"][row["method"]]} for row in found]
        found += _borrowed(job, case, baseline)
        names = ScoreRow(experiment=job.experiment, case=case["name"], libraries=libraries)
        names |= {"dataset": case["dataset"], "sampling": case["pattern"], "survey": case["survey"]}
        names |= {"noise_db": case["noise"], "population": case["population"]}
        rows += [row | names for row in found]
    write_table(Path(job.outputs[0]), [*SCORE_COLUMNS, *(m.name.lower() for m in metrics)], rows)
    write_loaded(job.outputs[0], digests_of(files_loaded(job.metrics, job.home)))
