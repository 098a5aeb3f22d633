"""Measure every result of one experiment against its truth."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gatherbench.evaluation.scoring import score
from gatherbench.evaluation.store import DatasetResults, Trial
from gatherbench.evaluation.tables import SCORE_COLUMNS, ZERO_FILL, Row, write_table


def _trial_rows(trial: Trial, job: dict[str, Any]) -> Iterator[Row]:
    keep_live = next(iter(trial.runs.values()))[1]["keep_live"]
    untouched = score(trial, trial.data, keep_live, job["bands"])
    yield {"method": ZERO_FILL, "status": "ok", "code": job["code"]} | untouched
    for label, (archive, about) in trial.runs.items():
        row = about | {"method": label, "code": archive.description["code"]}
        row["reason"] = " ".join(about["reason"].split())
        row["backend"] = about.get("notes", {}).get("backend")
        row |= {name: json.dumps(about[name]) for name in ("parameters", "notes") if name in about}
        if about["status"] == "ok":
            row |= score(trial, trial.result(label), keep_live, job["bands"])
        yield row


def run(job: dict[str, Any]) -> None:
    libraries = " ".join(f"{name}={version}" for name, version in job["libraries"].items())
    rows = []
    for case in job["cases"]:
        if case["absent"]:
            absent = {"status": "not run", "reason": f"field data absent: {case['absent']}"}
            seeds, labels = range(case["seeds"]), case["definitions"]
            found = [absent | {"method": label, "seed": seed} for seed in seeds for label in labels]
        else:
            trials = DatasetResults(**job["datasets"][case["dataset"]]).trials(case["name"])
            found = [row | {"seed": t.seed} for t in trials for row in _trial_rows(t, job)]
        names = {"experiment": job["experiment"], "case": case["name"], "libraries": libraries}
        rows += [row | names | {"definition": case["definitions"][row["method"]]} for row in found]
    write_table(Path(job["outputs"][0]), SCORE_COLUMNS, rows)
