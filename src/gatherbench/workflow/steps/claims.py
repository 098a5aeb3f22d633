"""Measure each of a paper's claims and our additions, and give the verdicts. All are on models."""

from importlib import import_module
from pathlib import Path

from gatherbench.evaluation.evidence import Evidence
from gatherbench.evaluation.tables import (
    CLAIM_COLUMNS,
    MEASUREMENT_COLUMNS,
    write_table,
)
from gatherbench.workflow.jobs import ResultsJob


def run(job: ResultsJob) -> None:
    paper, evidence = import_module(f"gatherbench.{job.modules[0]}"), Evidence(job.results())
    measured = [list(claim.measure(evidence)) for claim in paper.CLAIMS]
    verdicts = [claim.judge(rows) for claim, rows in zip(paper.CLAIMS, measured, strict=True)]
    measurements = [row for rows in measured for row in rows]
    measurements += [addition.measure(evidence) for addition in paper.ADDITIONS]
    tables = (CLAIM_COLUMNS, verdicts), (MEASUREMENT_COLUMNS, measurements)
    for path, (columns, rows) in zip(job.outputs, tables, strict=True):
        named = [row | {"experiment": job.experiment} for row in rows]
        write_table(Path(path), columns, named)
