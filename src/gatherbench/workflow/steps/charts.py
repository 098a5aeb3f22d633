"""A study's SNR curves, and its quality against time."""

import json
from pathlib import Path
from typing import Any

from gatherbench.evaluation.leaderboard import leaderboard, scores_by_method
from gatherbench.evaluation.statistics import pooled
from gatherbench.evaluation.tables import Row, read_table
from gatherbench.io.text import write_text
from gatherbench.plotting.curves import Sweep, quality_against_time, snr_curves
from gatherbench.plotting.panels import save

_SWEPT = {
    "random": "Fraction of traces removed",
    "decimate": "Decimation factor",
    "jitter": "Jitter cell (traces)",
    "gap": "Gap width (traces)",
    "edges": "Traces removed at each end",
}


def _axis(cases: list[dict[str, Any]], varied: str) -> tuple[str, list[Any]]:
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


def sweeps(cases: list[dict[str, Any]], rows: list[Row]) -> list[Sweep]:
    """One panel against the factor that has the most values, for each setting of the others."""
    factors = ["pattern", "noise", "dataset"]
    varied = max(factors, key=lambda factor: len({case[factor] for case in cases}))
    factors.remove(varied)
    groups: dict[str, list[dict[str, Any]]] = {}
    for case in cases:
        fixed = [
            f"{case[f]:g} dB" if f == "noise" else case[f] for f in factors if case[f] is not None
        ]
        groups.setdefault(", ".join(reversed(fixed)), []).append(case)
    panels = []
    for title, group in groups.items():
        scores = [scores_by_method(r for r in rows if r["case"] == c["name"]) for c in group]
        methods = dict.fromkeys(method for found in scores for method in found)
        curves = {
            m: [pooled(found[m]) if m in found else None for found in scores] for m in methods
        }
        panels.append(Sweep(title, *_axis(group, varied), curves))
    return panels


def run(job: dict[str, Any]) -> None:
    rows = read_table(Path(job["inputs"][0]), ("case",))
    cases = {case["name"]: case for case in job["cases"] if not case["absent"]}
    methods = list(dict.fromkeys(row["method"] for row in rows))
    charts = []
    for number, (title, names) in enumerate(job["comparisons"], start=1):
        if present := [cases[name] for name in names if name in cases]:
            caption = f"{title or 'SNR by case'}. Means over seeds, with 95 % intervals."
            charts.append(
                (f"curves{number:02}", caption, snr_curves(sweeps(present, rows), methods))
            )
    if ranked := [row for row in rows if cases.get(row["case"], {}).get("ranked")]:
        caption = "Quality against time: the gain over linear interpolation on the same runs."
        charts.append(("cost", caption, quality_against_time(leaderboard(ranked), methods)))
    folder = Path(job["folder"])
    folder.mkdir(parents=True, exist_ok=True)
    listed = []
    for name, caption, figure in charts:
        save(figure, folder / f"{name}.png", folder / f"{name}.pdf")
        listed.append({"name": name, "caption": caption, "path": f"{folder}/{name}.png"})
    write_text(Path(job["outputs"][0]), json.dumps(listed))
