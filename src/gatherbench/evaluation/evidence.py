"""An experiment's results, measured model by model."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from gatherbench.evaluation.metrics import snr
from gatherbench.evaluation.scoring import judged_traces
from gatherbench.evaluation.statistics import CEILING_DB
from gatherbench.evaluation.store import DatasetResults, NoResult, Trial

Source = str | Callable[[Trial], np.ndarray]
"""Where a result comes from: a method's label, or a control that computes it."""
Metric = Callable[[Trial, np.ndarray], float]


def ranking_snr(trial: Trial, result: np.ndarray) -> float:
    """The SNR on the missing traces, or on all of them when none is missing."""
    judged = judged_traces(trial)
    return min(snr(trial.truth[judged], result[judged]), CEILING_DB)


def on_all_traces(trial: Trial, result: np.ndarray) -> float:
    """The SNR of the whole gather, for a method that denoises the live traces too."""
    return snr(trial.truth, result)


def result_of(trial: Trial, source: Source) -> np.ndarray:
    """What a method or a control made of a trial."""
    return trial.result(source) if isinstance(source, str) else source(trial)


class Evidence:
    """An experiment's arrays, by case."""

    def __init__(self, cases: Mapping[str, DatasetResults]) -> None:
        self.cases = cases
        self._scores: dict[tuple[str, Source, Metric], np.ndarray] = {}

    def trials(self, case: str, source: Source | None = None) -> Iterator[Trial]:
        """Those of a case. A method may have been run on the first few only."""
        if case not in self.cases:
            raise NoResult(f"the experiment has no case {case}")
        return takewhile(
            lambda trial: not isinstance(source, str) or source in trial.runs or trial.seed == 0,
            self.cases[case].trials(case),
        )

    def scores(self, case: str, source: Source, metric: Metric = ranking_snr) -> np.ndarray:
        """The metric of a result on each model."""
        if (key := (case, source, metric)) not in self._scores:
            values = [
                metric(trial, result_of(trial, source)) for trial in self.trials(case, source)
            ]
            self._scores[key] = np.array(values)
        return self._scores[key]


@dataclass(frozen=True)
class Score:
    """Measures a result on one case, less the rival's if there is one."""

    case: str
    metric: Metric = ranking_snr
    rival: Source | None = None

    def __call__(self, evidence: Evidence, source: Source) -> np.ndarray:
        own = evidence.scores(self.case, source, self.metric)
        if not self.rival:
            return own
        other = evidence.scores(self.case, self.rival, self.metric)
        return own[: len(other)] - other[: len(own)]


@dataclass(frozen=True)
class Lead:
    """Measures one result less another, given as (case, first, second)."""

    metric: Metric = ranking_snr

    def __call__(self, evidence: Evidence, pair: tuple[str, Source, Source]) -> np.ndarray:
        case, first, second = pair
        return Score(case, self.metric, second)(evidence, first)
