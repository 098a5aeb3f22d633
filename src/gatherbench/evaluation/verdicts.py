"""From measurements on a population of models to a verdict."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gatherbench.evaluation.statistics import sample_mean
from gatherbench.evaluation.tables import MeasurementRow

VERDICTS = HOLDS, WITH_CONDITIONS, INCONCLUSIVE, DOES_NOT_HOLD = (
    "holds", "holds with conditions", "inconclusive", "does not hold",
)  # fmt: skip
PRINTED, VARIANT = "as printed", "our variant"
FEWEST_MODELS = 20
MET, NOT_MET = "met", "not met"


def summarise(values: ArrayLike) -> MeasurementRow:
    """The mean of one value for each model, with its 95 % interval."""
    sample = np.atleast_1d(np.asarray(values, float))
    found = sample_mean(sample)
    return {
        "count": found.count,
        "mean": round(found.mean, 4) + 0,
        "interval": round(found.margin or 0, 4),
        "values": " ".join(f"{value:.4g}" for value in sample),
    }


def against_margin(
    values: ArrayLike, allowed: tuple[float, float], controls: Sequence[ArrayLike] | None
) -> MeasurementRow:
    """The values' summary, the share of them that are allowed, and their outcome.

    The margin is met if the whole interval is allowed and no part of any control's is, and is not
    met if none of it is allowed. With None for the controls, these values are a control's.
    """
    sample, (low, high) = np.asarray(values, float), allowed
    row = summarise(sample)
    bottom, top = row["mean"] - row["interval"], row["mean"] + row["interval"]
    if not np.isfinite(sample).all():
        outcome = "not measured"
    elif controls is None:
        passes = "passes" if low <= row["mean"] <= high else "may pass"
        outcome = "fails" if top < low or bottom > high else passes
    elif sample.size < FEWEST_MODELS:
        outcome = "too few models"
    elif top < low or bottom > high:
        outcome = NOT_MET
    elif bottom < low or top > high:
        outcome = "interval spans the margin"
    elif others := {against_margin(c, allowed, None)["outcome"] for c in controls} - {"fails"}:
        outcome = "a control may pass too" if others == {"may pass"} else "a control passes too"
    else:
        outcome = MET
    share = float(np.mean((low <= sample) & (sample <= high)))
    return row | {"share": round(share, 3), "outcome": outcome}


def verdict_of(rows: Sequence[MeasurementRow], role: str) -> tuple[str, str]:
    """One claim's verdict for the printed algorithm or our variant, and what it turns on.

    Limits change nothing. A condition that is neither met nor unmet makes the verdict
    inconclusive, unless others already show that it turns on the conditions.
    """
    own = [row for row in rows if row["kind"] == "condition" and row["role"] == role]
    outcomes = {row["outcome"]: list[str]() for row in own}
    for row in own:
        outcomes[row["outcome"]].append(row["condition"])
    if outcomes.keys() == {MET}:
        return HOLDS, ""
    if outcomes.keys() == {NOT_MET}:
        return DOES_NOT_HOLD, ""
    parts = [f"{outcome.capitalize()}: {'; '.join(names)}." for outcome, names in outcomes.items()]
    return WITH_CONDITIONS if outcomes.keys() >= {MET, NOT_MET} else INCONCLUSIVE, " ".join(parts)
