"""Small pictures of each case's input, results, differences and f-k spectra."""

from typing import Any

import numpy as np

from gatherbench.evaluation.store import Trial
from gatherbench.plotting.comparison import shown_line
from gatherbench.plotting.thumbnails import Thumbnails


def case_panels(trial: Trial) -> dict[str, Any]:
    """Pictures of the truth, the input and each result, with the facts for their caption."""
    line = shown_line(trial)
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
