"""The examples of the pages on studies and plug-ins run as written."""

from pathlib import Path

from examples import follow

from gatherbench.evaluation.tables import read_table

ALWAYS_SCORED = {"linear", "zero-fill"}


def scored_methods(out: Path) -> set[str]:
    rows = read_table(out / "results/scores.csv", ["method"])
    return {row["method"] for row in rows if row["status"] == "ok"}


def test_the_first_study_runs_and_python_reads_its_results(tmp_path):
    follow("docs/studies.md", tmp_path)
    assert scored_methods(tmp_path / "run") == {"pocs", "plane-wave"} | ALWAYS_SCORED

    # This page continues from the first study, so it is followed in the same folder.
    follow("docs/study-python.md", tmp_path)
    grid = {"neighbours(gain=1.0)", "neighbours(gain=1.1)"}
    assert scored_methods(tmp_path / "notebook") == grid | ALWAYS_SCORED


def test_the_population_has_a_seed_for_each_of_its_models(tmp_path):
    follow("docs/study-data.md", tmp_path)
    rows = read_table(tmp_path / "population/results/scores.csv", ["method"])
    seeds = [row["seed"] for row in rows if row["method"] == "pocs" and row["status"] == "ok"]
    assert sorted(seeds) == list(range(20))


def test_the_plug_ins_are_scored(tmp_path):
    follow("docs/methods.md", tmp_path)
    assert scored_methods(tmp_path / "run") == {"smooth-fill", "my-network"} | ALWAYS_SCORED
