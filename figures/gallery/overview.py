"""Draws the README's picture from the quick study. Run it after ``make reproduce``."""

from pathlib import Path

from gatherbench.evaluation.store import DatasetResults
from gatherbench.plotting.layouts import sections_in_a_row, with_score
from gatherbench.plotting.panels import save, stamp

FOLDER, METHODS = "results/work/quick/curved", ("linear", "pocs", "auto")

archives = [f"{FOLDER}/by-{method}.npz" for method in METHODS]
results = DatasetResults(f"{FOLDER}/model.npz", f"{FOLDER}/samples.npz", archives)
trial = next(results.trials("curved.random50"))
sections = {with_score(method, trial, method): trial.result(method) for method in METHODS}
figure = sections_in_a_row(trial.record, {"Half missing": trial.data} | sections, size=(2.2, 2.7))
stamp(figure, trial.record.source)
save(figure, Path(__file__).with_suffix(".png"))
