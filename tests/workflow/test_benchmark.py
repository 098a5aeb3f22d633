"""The benchmark's tracks, and studies that extend them."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import gatherbench as gb
from gatherbench.cli.main import main
from gatherbench.evaluation.tables import read_table
from gatherbench.study import bundled
from gatherbench.study.benchmark import benchmark
from gatherbench.study.datasets import read_records
from gatherbench.study.loading import Study
from gatherbench.study.patterns import pattern_mask
from gatherbench.study.surveys import training_sets
from gatherbench.workflow.planner import Planner

FIELD = bundled.bundled_files()["field"]
COUNTED = """\
import numpy as np
def counted(data, mask, gain=1.0):
    with open("calls.log", "a") as log:
        log.write(".")
    return gain * (np.roll(data, 1, 0) + np.roll(data, -1, 0)) / 2
"""


@pytest.fixture
def no_data(monkeypatch):
    monkeypatch.setattr("gatherbench.study.datasets.locate", lambda entry: None)


def test_every_record_and_mask_is_that_of_the_reference_reading(shared, monkeypatch):
    monkeypatch.setenv("GATHERBENCH_DATA", str(shared / "data"))
    study, reference = Study(FIELD), runpy.run_path(str(shared / "challenge/load.py"))
    for record, about, truth, live in reference["cases"]():
        name, case = record["name"], study.cases[f"{record['name']}.{about['name']}"]
        (ours,) = read_records(study.experiment.datasets[name], study.files[name], False)
        assert gb.snr(truth, ours.truth / np.abs(ours.truth).max()) > 100, name
        assert ours.dt == pytest.approx(record["dt"] or 0.004)
        random = np.random.default_rng(0)
        mask = pattern_mask(study.pattern(name, case.sampling), live.shape, random, Path())
        assert np.array_equal(mask, live)
    for old in json.loads((shared / "challenge/cases.json").read_text()):
        assert study.pattern(*old["case"].split(".")).live == old["live"]


def test_the_network_is_never_trained_on_the_survey_that_it_is_scored_on(no_data):
    study = Study(FIELD)
    sets, datasets = (
        training_sets(study.methods["unet"].entry.train, study.surveys),
        study.experiment.datasets,
    )
    assert len(set(sets.values())) == 2 and len(set(study.surveys.values())) == 25
    for tested, names in sets.items():
        assert datasets[tested].field not in {datasets[name].field for name in names}
    assert not {"viking", "viking16", "dipsgr"} & set(sets["mobil"])


def test_with_no_data_it_builds_nothing_and_says_how_to_fetch_them(
    no_data, write_study, run_steps, monkeypatch, capsys
):
    assert {job.step for job in Planner([Study(FIELD)]).jobs.values()} == {
        "score",
        "charts",
        "highlights",
        "tables",
        "report",
    }
    monkeypatch.setattr(
        "gatherbench.workflow.run.run_experiments", lambda *_, **__: run_steps(FIELD)
    )
    assert main(["reproduce", "field"]) == 0 and "data --fetch" in capsys.readouterr().out
    assert main(["check"]) == 0


@pytest.mark.parametrize("track", ["field", "raw-shots", "surveys", "real-noise", "published"])
def test_a_slice_has_its_tracks_scores(track):
    def scores(name):
        rows = read_table(bundled.bundled_files()[name].with_name("baseline.csv"), ["case"])
        return {(row["case"], row["method"], row["definition"]): row["snr_db"] for row in rows}

    whole, part = scores(track), scores(f"{track}-slice")
    assert len(part) > (100 if track == "field" else 1)
    assert part == pytest.approx({key: whole[key] for key in part}, abs=0.1)


def test_a_study_that_extends_a_benchmark_runs_only_its_own_method(
    write_study, run_steps, monkeypatch
):
    Path("bench").mkdir()
    Path("bench/counted.py").write_text(COUNTED)
    base = write_study("baseline_columns: [seconds]\nmethods: [counted.py, pocs]").rename(
        "bench/experiment.yaml"
    )
    monkeypatch.setattr(
        "gatherbench.study.document.bundled_files", lambda: {"bench": base.resolve()}
    )
    whole = run_steps(base.resolve())
    assert main(["accept"]) == 0
    Path("mine.py").write_text(COUNTED)
    Path("mine.yaml").write_text("extends: bench\nmethods: [{method: mine.py, label: mine}]")
    rows = run_steps(Path("mine.yaml").resolve())
    assert [path.name for path in Path("results/work/mine").rglob("by-*.npz")] == ["by-mine.npz"]
    old, new = ({(r["method"], r["seed"]): r["snr_missing_db"] for r in t} for t in (whole, rows))
    assert new == pytest.approx(old | {("mine", s): old["counted", s] for s in (0, 1)}, abs=0.01)
    assert all(row["seconds"] for row in rows if row["method"] == "pocs")
    assert (
        main(["accept"]) == main(["check"]) == 0 and "pocs" not in Path("baseline.csv").read_text()
    )
    # The benchmark's scores are of its own cases only.
    Path("mine.yaml").write_text(Path("mine.yaml").read_text() + "\nmaster_seed: 1")
    assert {row["method"] for row in run_steps(Path("mine.yaml").resolve())} == {
        "mine",
        "zero-fill",
    }


def test_tuning_both_ways_shares_its_runs(write_study, run_steps):
    Path("counted.py").write_text(COUNTED)
    entry = (
        "{method: counted.py, grid: {gain: [-1, 1.2, 9]}, tune: hidden-traces, also_against_truth: "
        "true}"
    )
    rows = run_steps(write_study(f"methods: [{entry}]", "seeds: 2", "seeds: 1"))
    found = {row["method"]: json.loads(row["parameters"])["gain"] for row in rows if row["tuning"]}
    assert found == {"counted": 1.2, "counted [tuned against the truth]": 1.2}
    assert len(Path("calls.log").read_text()) == 6


def test_an_opt_in_method_runs_only_when_asked(write_study, run_steps, monkeypatch):
    study = write_study("methods: [{method: pocs, opt_in: Read its licence.}]")
    for asked, status in (("", "not run"), ("pocs", "ok")):
        monkeypatch.setenv("GATHERBENCH_WITH", asked)
        (row, _) = (row for row in run_steps(study) if row["method"] == "pocs")
        assert row["status"] == status and ("--with pocs" in row["reason"]) == (not asked)


@pytest.mark.parametrize("track", benchmark().tracks, ids=lambda track: track.name)
def test_a_tracks_stored_scores_are_of_its_present_cases_and_methods(track, no_data):
    study = Study(track.file)
    (summary,) = Planner([study]).jobs["results/report.html"].experiments
    definitions = {case["name"]: case["definitions"] for case in summary["cases"]}
    rows = read_table(track.file.with_name("baseline.csv"), ["case"])
    for row in rows:
        assert row["definition"] == definitions[row["case"]][row["method"]], row
    assert {row["case"] for row in rows} == set(definitions)
    used = {label for case in study.cases.values() for label in case.methods}
    always_run = [study.methods[label] for label in used if not study.methods[label].entry.opt_in]
    labels = {label for listed in always_run for label in listed.variants}
    assert labels <= {row["method"] for row in rows}
