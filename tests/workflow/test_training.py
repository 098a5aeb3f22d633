"""Plug-ins with a set-up, a seed, abilities and a training step."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import gatherbench as gb
from gatherbench.cli.main import main
from gatherbench.study.loading import Study

LEARNER = """\
import numpy as np

def train(gathers, weights, seed, passes: int = 1, gain=1.0):
    with open("trainings.log", "a") as log:
        print([len(gathers), round(float(gathers[0].data.std()), 1), seed, passes, gain], file=log)
    np.save(weights / "gain.npy", gain)

def learner(data, mask, weights, gain=1.0):
    return np.load(weights / "gain.npy") * (np.roll(data, 1, 0) + np.roll(data, -1, 0)) / 2
"""
OTHER = """datasets:
  other:
    population: 3
    model: {traces: 9, samples: 32, dt: 4 ms,
            events: [{kind: linear, time: 0.05, dip: {uniform: [0, 1]}}]}"""


def of(rows, method):
    return [row for row in rows if row["method"].startswith(method)]


def trainings():
    return list(map(json.loads, Path("trainings.log").read_text().splitlines()))


@pytest.fixture
def trained(write_study):
    Path("learner.py").write_text(LEARNER)
    return lambda entry, *more: write_study(
        f"methods:\n  - {{method: learner.py, {entry}}}", "datasets:\n", OTHER + "\n", *more
    )


def test_training_gets_its_gathers_and_is_redone_only_when_it_changes(trained, run_steps):
    entry = "parameters: {gain: 0.9}, train: {datasets: other, seed: 4, parameters: {passes: 2}}"
    rows = run_steps(trained(entry))
    assert trainings() == [[3, 1.0, 4, 2, 0.9]]
    assert {(r["dataset"], r["tuning"]) for r in of(rows, "learner")} == {
        ("dips", "trained on other")
    }
    run_steps(trained(f"label: new, {entry}", "seeds: 2", "seeds: 3"))
    assert len(trainings()) == 1
    run_steps(trained(entry, "population: 3", "population: 4"))
    run_steps(trained(entry.replace("passes: 2", "passes: 3")))
    assert trainings()[1:] == [[4, 1.0, 4, 2, 0.9], [3, 1.0, 4, 3, 0.9]]


def test_edited_weights_are_scored_and_said_to_be_so_and_lost_ones_are_trained_again(
    trained, run_steps
):
    study = trained("train: other")
    good = of(run_steps(study), "learner")[0]
    (weights,) = Path("results/weights").rglob("gain.npy")
    np.save(weights, 0.0)
    ruined = of(run_steps(study), "learner")[0]
    assert ruined["snr_missing_db"] == 0 < good["snr_missing_db"] and "edited" in ruined["tuning"]
    shutil.rmtree(weights.parent)
    assert of(run_steps(study), "learner")[0]["snr_db"] == good["snr_db"] and len(trainings()) == 2


@pytest.mark.parametrize(
    "datasets",
    [
        "a: {file: a.npy, dt: 4 ms}\n  b: {file: copy.npy, dt: 4 ms, traces: [0, 5]}",
        "a: {file: a.npy, dt: 4 ms}\n  b: {file: '*.npy', dt: 4 ms}",
        "a: {file: a.npy, dt: 4 ms, survey: x}\n  b: {file: b.npy, dt: 4 ms, survey: x}",
        "a: {field: mobil.npy}\n  b: {field: viking_small.segy}",
        "a: &a {model: {traces: 9, samples: 9, dt: 4 ms, events: [{kind: linear, time: 0, dip: "
        "1}]}}\n  b: *a",
    ],
)
def test_training_on_the_test_survey_is_refused(trained, datasets):
    for name, gain in (("a", 1), ("copy", 1), ("b", 2)):
        np.save(name, gain * np.outer(np.ones(9), np.hanning(20)))
    with pytest.raises(gb.InputError, match="trained on a and tested on b"):
        Study(trained("train: a", "datasets:", f"datasets:\n  {datasets}"))


def test_a_population_with_nothing_to_draw_is_the_same_model(trained):
    model = "{traces: 9, samples: 9, dt: 4 ms, events: [{kind: linear, time: 0, dip: 1}]}"
    both = f"datasets:\n  a: {{population: 3, model: {model}}}\n  b: {{model: {model}}}"
    with pytest.raises(gb.InputError, match="trained on a and tested on b"):
        Study(trained("train: a", "datasets:", both))


def test_weights_bring_their_parameters_and_what_the_method_writes_is_no_source(trained, run_steps):
    dump = "    np.save('dump.npy', np.random.default_rng().random())\n    return gain * np.load("
    Path("learner.py").write_text(LEARNER.replace("    return np.load(", dump))
    run_steps(trained("parameters: {gain: 3}, train: other"))
    assert main(["accept"]) == main(["check"]) == 0
    (weights,) = Path("results/weights/study").iterdir()
    assert (
        gb.reconstruct([[1.0], [0]], None, "learner.py", dt=0.004, weights=str(weights))[1, 0] == 9
    )


def test_training_on_the_test_survey_is_labelled_in_every_table(trained, run_steps):
    run_steps(trained("train: {datasets: dips, same_survey: true}"))
    tables = [Path("results/scores.csv"), *Path("results/tables").iterdir()]
    for text in (path.read_text().replace("\\\\", " ") for path in tables):
        assert "learner" in text and "trained on the test survey" in text


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("label: x", "must be trained"),
        ("train: othre", "Did you mean 'other'"),
        ("train: {datasets: other, parameters: {pases: 2}}", "Did you mean 'passes'"),
        ("train: other, grid: {gain: [1, 2]}", "changes the training"),
    ],
)
def test_mistakes_in_training_are_named_before_any_work(trained, entry, message):
    with pytest.raises(gb.InputError, match=message):
        Study(trained(entry))


@pytest.mark.parametrize(
    ("fault", "reason"),
    [("1 / 0", "ZeroDivision"), ("import os; os._exit(3)", "code 3"), ("return", "no file")],
)
def test_a_failed_training_fails_its_method_alone(trained, run_steps, fault, reason):
    Path("learner.py").write_text(LEARNER.replace("    np.save(", f"    {fault}\n    np.save("))
    rows = run_steps(trained("train: other"))
    assert reason in of(rows, "learner")[0]["reason"] and of(rows, "linear")[0]["status"] == "ok"
    assert not list(Path("results/weights").rglob("*.npy"))


def test_set_up_is_outside_the_timing_and_runs_once(write_study, run_steps, monkeypatch):
    from gatherbench.workflow import isolation

    # The clock counts the lines of the log, to which the set-up adds 100 and a call 1.
    log = Path("work.log").resolve()
    log.touch()
    monkeypatch.setattr(
        isolation, "time", type("", (), {"perf_counter": lambda: len(log.read_text())})
    )
    Path("slow.py").write_text(
        "def _work(n):\n    with open('work.log', 'a') as log: log.write('.' * n)\n"
        "def setup(): return _work(100)\n"
        "def slow(data, mask, model): return _work(1) or data"
    )
    rows = run_steps(write_study("methods: slow.py"))
    assert [row["seconds"] for row in of(rows, "slow")] == [1, 1] and len(log.read_text()) == 102


def test_a_study_gives_the_seed_unless_the_method_has_its_own(write_study, run_steps):
    Path("m.py").write_text(
        "def asks(data, mask, seed): return data\ndef keeps(data, mask, seed=7): return data"
    )
    rows = run_steps(write_study("methods: ['m.py:asks', 'm.py:keeps']"))
    seeds = [json.loads(row["parameters"])["seed"] for row in of(rows, "asks") + of(rows, "keeps")]
    assert seeds == [0, 1, 7, 7]


def test_stated_abilities_decide_what_is_skipped(write_study):
    Path("m.py").write_text(
        "ABILITIES = {'max_dimensions': 3, 'decimation_only': True, 'denoises': False}\n"
        "def m(data, mask): return data + 1"
    )
    data = np.ones((7, 6, 4))
    assert gb.reconstruct(data, gb.sampling((7, 6), decimate=(2, 1)), "m.py", dt=0.004).all()
    for call, reason in (
        (
            lambda: gb.reconstruct(data, gb.sampling((7, 6), random=0.5), "m.py", dt=0.004),
            "decimation",
        ),
        (lambda: gb.reconstruct(data[None], None, "m.py", dt=0.004), "up to 3D"),
        (lambda: gb.denoise(data, "m.py", dt=0.004), "does not denoise"),
    ):
        with pytest.raises(gb.NotApplicable, match=reason):
            call()


@pytest.mark.parametrize("body", ["0 * data", "data", "-data.mean(axis=0) + 0 * data"])
def test_the_conformance_suite_fails_a_method_that_does_nothing(write_study, body, capsys):
    Path("idle.py").write_text(f"def idle(data, mask): return {body}")
    assert main(["methods", "idle.py", "--test"]) == 1
    assert "better than zeros     FAILED" in capsys.readouterr().out


@pytest.mark.skipif(sys.platform != "linux", reason="the cache is moved by a variable of Linux's")
def test_a_plug_in_runs_and_trains_in_an_environment_of_its_own(trained, run_steps, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("cache").resolve()))
    Path("needs.txt").write_text("more-itertools==10.1.0\n")
    Path("learner.py").write_text(
        f"REQUIREMENTS = 'needs.txt'\nimport more_itertools, gatherbench\n{LEARNER}".replace(
            "    return np.load",
            "    assert more_itertools.__version__ == '10.1.0' and not hasattr(gatherbench, "
            "'read')\n"
            "    if mask[0] and not mask[1::2].any(): raise gatherbench.NotApplicable('too "
            "regular')\n"
            "    return np.load",
        )
    )
    study = trained(
        "train: other", "half: {random: 50%}", "half: {random: 50%}\n  two: {decimate: 2}"
    )
    rows = of(run_steps(study), "learner")
    if "could not be built" in rows[0]["reason"]:
        pytest.skip(f"no package index: {rows[0]['reason']}")
    assert [row["status"] for row in rows] == ["ok", "ok", "skipped"]
    assert rows[0]["snr_missing_db"] > 1 and rows[0]["seconds"] > 0 and len(trainings()) == 1
    assert main(["accept"]) == 0
    Path("needs.txt").write_text("./no-such-package\n")
    assert main(["check"]) == 1
    assert "could not be built" in of(run_steps(study), "learner")[0]["reason"]
