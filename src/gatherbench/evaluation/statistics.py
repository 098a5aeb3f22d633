"""Means with confidence intervals, paired differences, and their significance."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import fmean

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

TIE_DB = 0.1
"""A lead smaller than this is a tie, however consistent."""
CEILING_DB = 100.0
"""Scores count as no higher than this, so that an exact result does not make a mean infinite."""

FEWEST_UNITS = 3
"""Two values say next to nothing about their spread."""
LEADS, TIE, TOO_FEW = "leads", "tie", "too few to tell"

Runs = Mapping[tuple[str, str, int], float]
"""One method's scores, by unit, case and seed. A unit is one independent observation."""


@dataclass(frozen=True)
class SampleMean:
    """A mean with its confidence interval."""

    mean: float
    margin: float | None
    """Half the width of the 95 % Student interval; None for a single value."""
    count: int

    def __str__(self) -> str:
        return f"{self.mean:.2f}" + ("" if self.margin is None else f" ± {self.margin:.2f}")


def sample_mean(values: ArrayLike) -> SampleMean:
    """The mean of some values, with its 95 % Student interval."""
    sample = np.atleast_1d(np.asarray(values, float))
    if sample.size == 1:
        return SampleMean(float(sample[0]), None, 1)
    margin = stdtrit(sample.size - 1, 0.975) * sample.std(ddof=1) / np.sqrt(sample.size)
    return SampleMean(float(sample.mean()), float(margin), sample.size)


def unit_means(runs: Runs) -> list[float]:
    """For each unit, the mean of its cases' means over their seeds."""
    units: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for (unit, case, _), value in runs.items():
        units[unit][case].append(value)
    return [fmean(map(fmean, cases.values())) for cases in units.values()]


def pooled(runs: Runs) -> SampleMean:
    """The mean over the units, each of which counts once."""
    return sample_mean(unit_means(runs))


def paired_difference(first: Runs, second: Runs) -> SampleMean | None:
    """First minus second, over the runs that both completed."""
    differences = {key: value - second[key] for key, value in first.items() if key in second}
    return pooled(differences) if differences else None


def p_value(difference: SampleMean) -> float:
    """That of Student's two-sided test of a mean difference of zero; 1 with too few units."""
    if difference.count < FEWEST_UNITS or not difference.mean:
        return 1.0
    error = (difference.margin or 0) / stdtrit(difference.count - 1, 0.975)
    return float(2 * stdtr(difference.count - 1, -abs(difference.mean) / error)) if error else 0.0


def holm(p_values: ArrayLike) -> np.ndarray:
    """The p-values of a family of tests, corrected by Holm's step-down method."""
    given = np.asarray(p_values, float)
    order, corrected = np.argsort(given), np.empty(given.size)
    corrected[order] = np.maximum.accumulate(given[order] * np.arange(given.size, 0, -1))
    return np.minimum(corrected, 1)


@dataclass(frozen=True)
class Pair:
    """How far one method is ahead of another, and whether the data show that."""

    difference: SampleMean
    p_value: float
    """Corrected for the number of pairs."""

    @property
    def outcome(self) -> str:
        """A lead is significant at 5 %, and a tie has its whole interval within 0.1 dB of zero."""
        found = self.difference
        if self.p_value < 0.05 and found.mean > TIE_DB:
            return LEADS
        narrow = found.count >= FEWEST_UNITS and found.mean + (found.margin or 0) <= TIE_DB
        return TIE if narrow else TOO_FEW


def every_pair(scores: Mapping[str, Runs]) -> dict[tuple[str, str], Pair]:
    """Each two methods that share a run, the one with the higher mean on those runs first."""
    found = {}
    for first, second in combinations(scores, 2):
        if difference := paired_difference(scores[first], scores[second]):
            names = (first, second) if difference.mean >= 0 else (second, first)
            found[names] = replace(difference, mean=abs(difference.mean))
    corrected = holm([p_value(difference) for difference in found.values()]).tolist()
    return {names: Pair(found[names], p) for names, p in zip(found, corrected, strict=True)}
