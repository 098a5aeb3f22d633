"""`check` and `accept` on a user's own study: moved runs, falls and times."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from gatherbench import InputError
from gatherbench.cli.main import main
from gatherbench.evaluation.tables import read_table, write_table
from gatherbench.study.document import Document
from gatherbench.workflow.plan import WorkflowPlan
from gatherbench.workflow.timing import compilation_times

METHOD = """\
import numpy as np
def mine(data, mask):
    return {gain} * (np.roll(data, 1, 0) + np.roll(data, -1, 0))
"""


def write_method(gain, path="mine.py"):
    Path(path).write_text(METHOD.format(gain=gain))


def command(capsys, *words):
    """A command's exit status, and all that it printed."""
    capsys.readouterr()
    status = main(list(words))
    return status, "".join(capsys.readouterr())


def edit_table(path, **cells):
    """Set some cells in the rows of the user's method."""
    rows = read_table(Path(path), ["method"])
    rows = [row | cells if row["method"] == "mine" else row for row in rows]
    write_table(Path(path), list(rows[0])[:-1], rows, int(rows[0]["format"]))


def test_a_fall_is_drawn_against_the_accepted_result(write_study, run_steps, capsys, monkeypatch):
    drawn = []

    def record(trial, results):
        drawn.append((trial, results))

    monkeypatch.setattr("gatherbench.plotting.comparison.comparison_figure", record)
    monkeypatch.setattr("gatherbench.plotting.panels.save", lambda _, path, dpi: path.touch())
    study = write_study("methods: [mine.py]")
    write_method(0.5)
    run_steps(study)
    assert main(["accept"]) == 0
    # The accepted result outlasts any number of runs and failed checks.
    for gain in (0.1, -0.5):
        write_method(gain)
        rows = run_steps(study)
        status, printed = command(capsys, "check")
    (picture,) = Path("figures/study/fell").iterdir()
    assert status == 1 and str(picture) in printed
    trial, results = drawn[-1]
    neighbours = (np.roll(trial.data, 1, 0) + np.roll(trial.data, -1, 0))[~trial.mask]
    assert np.allclose(results["mine, before"][~trial.mask], 0.5 * neighbours)
    assert np.allclose(results["mine, now"][~trial.mask], -0.5 * neighbours)
    assert len(rows) == 6 and len(list(Path("results/accepted").rglob("*.npz"))) == 2

    accepted = Path("baseline.csv").read_text()
    edit_table("baseline.csv", snr_missing_db=50)
    assert "does not give the baseline's score" in command(capsys, "check")[1]
    assert not picture.exists()
    Path("baseline.csv").write_text(accepted)
    shutil.rmtree("results/accepted")
    assert "the earlier result is not in" in command(capsys, "check")[1]
    # Someone who did not accept the baseline gets its results from a check that passes.
    write_method(0.5)
    run_steps(study)
    assert main(["check"]) == 0 and Path("results/accepted/study/dips/by-mine.npz").exists()


def test_times_reach_the_baseline_and_the_gate(write_study, run_steps, capsys, monkeypatch):
    monkeypatch.setattr("gatherbench.workflow.timing._time_reference", lambda: 0.002)
    write_method(0.5)
    run_steps(write_study("methods: [mine.py]"))
    keys = "methods: [mine.py]\nbaseline_columns: [seconds]"
    run_steps(write_study(keys))
    edit_table("results/scores.csv", seconds=1.0)
    assert main(["accept"]) == 0
    mine = [row for row in read_table(Path("baseline.csv"), []) if row["method"] == "mine"]
    assert {(row["reference_seconds"], row["format"]) for row in mine} == {(0.002, 4)}
    assert "slower" not in command(capsys, "check")[1]

    edit_table("results/scores.csv", seconds=8.0)
    status, printed = command(capsys, "check")
    assert status == 0 and "slower" in printed
    write_study(f"{keys}\nfail_if_slower: true")
    status, printed = command(capsys, "check")
    assert status == 1 and "(slower: 1)" in printed
    edit_table("baseline.csv", reference_seconds=None)
    status, printed = command(capsys, "check")
    assert status == 1 and "no reference computation" in printed

    # Another study of the folder keeps no times, and must not take away those of the first.
    run_steps(write_study("methods: [mine.py]\nname: other"))
    assert "If the study was renamed" in command(capsys, "check")[1]
    assert main(["accept"]) == 0
    mine = [row for row in read_table(Path("baseline.csv"), []) if row["method"] == "mine"]
    assert {(row["experiment"], row["seconds"]) for row in mine} == {("study", 1), ("other", None)}


def test_failing_on_speed_needs_times(write_study):
    with pytest.raises(InputError, match=r"needs baseline_columns: \[seconds\]"):
        Document(write_study("methods: [pocs]\nfail_if_slower: true")).validate()


def test_compilation_is_noticed():
    from numba import njit

    kernel = njit(lambda: 1)
    with compilation_times() as first:
        kernel()
    with compilation_times() as second:
        kernel()
    assert (len(first), len(second)) == (1, 0)


def test_a_copied_project_is_checked_against_its_own_files(
    write_study, run_steps, capsys, monkeypatch, tmp_path
):
    Path("first/studies/run").mkdir(parents=True)
    write_method(0.5, "first/mine.py")
    study = write_study("methods: [../mine.py]").rename(tmp_path / "first/studies/study.yaml")
    monkeypatch.chdir("first/studies/run")
    run_steps(study)
    assert main(["accept"]) == 0
    shutil.copytree(tmp_path / "first", tmp_path / "second")
    monkeypatch.chdir(tmp_path / "second/studies")
    status, printed = command(capsys, "check", "--out", "run")
    assert status == 0 and str(Path("baseline.csv").resolve()) in printed

    os.renames("run", "old/run")
    for name in ("check", "accept"):
        status, printed = command(capsys, name, "--out", "old/run")
        assert status == 2 and str(study) in printed
    assert main(["check", "study.yaml", "--out", "old/run"]) == 0
    write_method(0.4, "../mine.py")
    assert "mine.py has changed" in command(capsys, "check", "study.yaml", "--out", "old/run")[1]

    monkeypatch.chdir(study.parent)
    os.renames("run", "old/run")
    assert main(["check", "--out", "old/run"]) == 0
    for file in (Path("baseline.csv"), study):
        first_line, rest = file.read_text().split("\n", 1)
        file.write_text(f"{first_line}\n<<<<<<< HEAD\n{rest}=======\n>>>>>>> side\n")
        status, printed = command(capsys, "check", "--out", "old/run")
        assert status == 2 and f"{file.name}, line 2: this is a conflict marker" in printed


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps no time of a file's last write")
@pytest.mark.parametrize("replaced", ["line.npy", "mask.txt", "mine.py"])
def test_a_file_that_keeps_its_size_and_time_is_seen_to_change(write_study, replaced):
    np.save("line.npy", np.ones((4, 8)))
    Path("mask.txt").write_text("1 1 0 1")
    write_method(0.5)
    Path("study.yaml").write_text(
        "datasets: {line: {file: line.npy, dt: 4 ms}}\n"
        "sampling: {holes: {file: mask.txt}}\nmethods: [mine.py]"
    )

    def planned_settings():
        os.utime(replaced, (1e9, 1e9))
        return [Path(job.settings_file).read_text() for job in WorkflowPlan(["study.yaml"]).jobs]

    before = planned_settings()
    if replaced == "line.npy":
        np.save("line.npy", 2 * np.ones((4, 8)))
    elif replaced == "mask.txt":
        Path("mask.txt").write_text("1 0 1 1")
    else:
        write_method(0.4)
    assert planned_settings() != before
