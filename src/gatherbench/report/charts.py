"""A study's SNR curves, one panel for each setting that is held fixed."""

from typing import Any, Final

from gatherbench.evaluation.leaderboard import scores_by_method
from gatherbench.evaluation.statistics import pooled
from gatherbench.evaluation.tables import Row
from gatherbench.plotting.curves import CurvePanel
from gatherbench.report.contents import CaseSummary

_SWEPT = {
    "random": "Fraction of traces removed",
    "decimate": "Decimation factor",
    "jitter": "Jitter cell (traces)",
    "gap": "Gap width (traces)",
    "edges": "Traces removed at each end",
}


def _axis(cases: list[CaseSummary], varied: str) -> tuple[str, list[Any]]:
    """A label and a place for each case: numbers when one setting is swept, or else names."""
    if varied == "noise":
        return "Input SNR (dB)", [
            "none" if c["noise"] is None else f"{c['noise']:g}" for c in cases
        ]
    if varied == "dataset":
        return "Dataset", [case["dataset"] for case in cases]
    keys = {key for case in cases for key in case["sampling"]}
    if len(keys) == 1 and (key := keys.pop()) in _SWEPT:
        values = [case["sampling"].get(key) for case in cases]
        values = [v[0] if isinstance(v, list) and len(v) == 1 else v for v in values]
        if all(isinstance(value, int | float) for value in values):
            return _SWEPT[key], values
    return "Sampling", [case["pattern"] for case in cases]


def curve_panels(cases: list[CaseSummary], rows: list[Row]) -> list[CurvePanel]:
    """One panel against the factor that has the most values, for each setting of the others."""
    factors: Final = ("pattern", "noise", "dataset")
    counts = [len({case[factor] for case in cases}) for factor in factors]
    varied = factors[counts.index(max(counts))]
    groups: dict[str, list[CaseSummary]] = {}
    for case in cases:
        values = [case[factor] for factor in factors if factor != varied]
        fixed = [v if isinstance(v, str) else f"{v:g} dB" for v in values if v is not None]
        groups.setdefault(", ".join(reversed(fixed)), []).append(case)
    panels = []
    for title, group in groups.items():
        scores = [
            scores_by_method([r for r in rows if r["case"] == c["name"]], by_seed=True)
            for c in group
        ]
        methods = dict.fromkeys(method for found in scores for method in found)
        curves = {
            m: [pooled(found[m]) if m in found else None for found in scores] for m in methods
        }
        panels.append(CurvePanel(title, *_axis(group, varied), curves))
    return panels
