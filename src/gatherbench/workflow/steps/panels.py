"""Small pictures of each case's input, results, differences and f-k spectra, for the report."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from gatherbench.evaluation.store import DatasetResults, Trial
from gatherbench.io.text import write_text
from gatherbench.plotting.thumbnails import Thumbnails


def _case_panels(trial: Trial) -> dict[str, Any]:
    # Above 2D, the line along the last space axis through the middle of the others.
    line = tuple(length // 2 for length in trial.mask.shape[:-1])
    truth, record = trial.truth[line], trial.record
    thumbnails = Thumbnails(truth)
    known = np.ones_like(trial.mask) if record.known is None else record.known

    def pictures(data: np.ndarray) -> list[str]:
        difference = (data - truth) * known[line][:, None]
        return [thumbnails.section(data), thumbnails.section(difference), thumbnails.fk(data)]

    results = {"truth": pictures(truth), "input": pictures(trial.data[line])}
    done = [label for label, (_, about) in trial.runs.items() if about["status"] == "ok"]
    return {
        "given": results,
        "results": {label: pictures(trial.result(label)[line]) for label in done},
        "shape": trial.truth.shape,
        "seconds": truth.shape[-1] * record.dt,
        "hertz": thumbnails.top_frequency / record.dt,
        "missing": 1 - trial.mask.mean(),
        "source": record.source,
    }


def run(job: dict[str, Any]) -> None:
    panels = {
        case["name"]: _case_panels(
            next(DatasetResults(**job["datasets"][case["dataset"]]).trials(case["name"]))
        )
        for case in job["cases"]
        if not case["absent"]
    }
    write_text(Path(job["outputs"][0]), json.dumps(panels))
