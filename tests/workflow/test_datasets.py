"""Datasets of many gathers, and a user's own models, patterns and metrics."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import gatherbench as gb
from gatherbench.cli.main import main
from gatherbench.study.loading import Study
from gatherbench.study.patterns import read_mask

SPY = """\
def spy(data, mask, dt, dx):
    with open("seen.log", "a") as log:
        print(*data.shape, dt, *dx, file=log)
    return data
"""


def seen():
    return sorted(Path("seen.log").read_text().splitlines())


@pytest.fixture
def study_of(write_study):
    def write(dataset, rest="sampling: {gap: {gap: 2}}\nmethods: spy.py"):
        Path("spy.py").write_text(SPY)
        Path("study.yaml").write_text(f"datasets:\n  d: {dataset}\n{rest}")
        return Path("study.yaml").resolve()

    return write


@pytest.fixture
def shots(write_study):
    """Three shots of 12 traces, 12.5 m apart. The second has lost its fifth trace."""
    shot, channel = np.delete(np.indices((3, 12)).reshape(2, -1), 16, axis=1)
    gather = gb.Gather(np.outer(10 * shot + channel + 1, np.hanning(20)).astype("f4"), 0.002)
    gather.headers["shot"], gather.headers["channel"] = shot + 1, channel + 1
    gather.headers["scalco"] = -10
    gather.headers["sx"], gather.headers["gx"] = 500 * shot, 500 * shot + 1000 + 125 * channel
    gb.write("shots.sgy", gather)


def test_a_file_of_shots_is_many_gathers_at_their_true_spacing(shots, study_of, run_steps):
    rows = run_steps(study_of("{file: shots.sgy}"))
    assert seen() == ["12 20 0.002 12.5"] * 3
    # Amplitude is linear along each shot, so it is exact only if the lost trace keeps its place.
    assert [row["snr_missing_db"] > 100 for row in rows if row["method"] == "linear"] == [True] * 3
    second = gb.load_results().arrays("d.gap", "linear", seed=1)
    assert np.flatnonzero(~second.mask).tolist() == [4, 5, 6]


@pytest.mark.parametrize(
    ("dataset", "start", "expected"),
    [
        ("{file: shots.sgy}", "version: 1\n", ["35 20 0.002 1.0"]),
        ("{file: shots.sgy, traces: [0, 12]}", "", ["12 20 0.002 1.0"]),
        ("{file: shots.sgy, gather_by: none, axes: order, dx: 1}", "", ["35 20 0.002 1.0"]),
        (
            "{file: shots.sgy, gathers: [1, 3], samples: [2, 18], dx: 5}",
            "",
            ["12 16 0.002 5.0"] * 2,
        ),
    ],
)
def test_a_study_can_lay_the_traces_out_itself(
    shots, study_of, run_steps, dataset, start, expected
):
    study = study_of(dataset)
    study.write_text(start + study.read_text())
    run_steps(study)
    assert seen() == expected


def test_a_pattern_gives_a_gather_for_each_file_and_notices_a_new_one(study_of, run_steps):
    for traces in (8, 11):
        np.savez(f"g{traces}", data=np.outer(np.ones(traces), np.hanning(30)), dt=traces / 1000)
    run_steps(study := study_of("{file: 'g*.npz'}"))
    assert seen() == ["11 30 0.011 1.0", "8 30 0.008 1.0"]
    assert main(["accept"]) == main(["check"]) == 0
    np.savez("g9", data=np.outer(np.ones(9), np.hanning(30)), dt=0.009)
    assert main(["check"]) == 1
    run_steps(study)
    assert len(seen()) == 3


def test_own_model_pattern_and_metric(study_of, run_steps):
    Path("own.py").write_text(
        "import numpy as np\n"
        "LOWER_IS_BETTER = True\n"
        "def ramp(dt, traces, seed): return np.outer(np.arange(traces) + np.load('base.npy') + "
        "seed % 7, [dt, 1])\n"
        "def holes(shape, seed, count): return ~np.isin(np.arange(*shape), 1 + "
        "np.random.default_rng(seed).permutation(6)[:count])\n"
        "def worst(truth, result, mask): return abs(truth - result)[~mask].max()\n"
    )
    np.save("base.npy", 1.0)
    study = study_of(
        "{population: 3, model: {function: 'own.py:ramp', dt: 4 ms, dx: 10 m, parameters: "
        "{traces: 8}}}",
        "sampling: {p: {function: 'own.py:holes', parameters: {count: 2}}}\n"
        "metrics: own.py:worst\nmethods: spy.py",
    )
    run_steps(study)
    results = gb.load_results()
    runs = [results.arrays("d.p", "spy", seed) for seed in range(3)]
    assert set(seen()) == {"8 2 0.004 10.0"} and {int(np.sum(~run.mask)) for run in runs} == {2}
    assert len({run.mask.tobytes() for run in runs}) > 1 < len({run.truth.sum() for run in runs})
    worst = results.scores.query("method == 'spy'")["worst"].tolist()
    assert worst == [run.truth[~run.mask].max() for run in runs]
    assert r"linear & \textbf" in results.latex("worst")
    assert main(["accept"]) == main(["check"]) == 0
    np.save("base.npy", 2.0)
    assert main(["check"]) == 1


@pytest.mark.parametrize(
    "text",
    [
        "1 0 1 1",
        "1\r\n0\r\n1\r\n1\r\n",
        "1011",
        "live\nTRUE\nFALSE\nTRUE\nTRUE",
        "1.0;0.0;1.0;1.0 # a remark",
    ],
)
def test_a_mask_as_text(text, tmp_path):
    (tmp_path / "mask.csv").write_text(text, encoding="utf-16")
    assert read_mask(tmp_path / "mask.csv").ravel().tolist() == [1, 0, 1, 1]


def test_a_mask_as_a_file(write_study, run_steps):
    mask = np.arange(17) % 5 != 2
    savemat("mask.mat", {"anything": mask})
    run_steps(write_study("methods: linear", "random: 50%", "file: mask.mat"))
    assert np.array_equal(gb.load_results().arrays("dips.half", "linear").mask, mask)
    for wrong, message in ((mask[1:], "has shape"), (np.flatnonzero(mask), "only 1")):
        savemat("mask.mat", {"mask": wrong})
        with pytest.raises(gb.InputError, match=message):
            Study(Path("study.yaml"))


def test_a_comparison_can_give_some_methods_more_seeds(write_study, run_steps):
    crosses = "comparisons: [{methods: mwni}, {methods: pocs, seeds: 3}]"
    rows = run_steps(write_study(f"methods: [mwni, pocs]\n{crosses}"))
    assert [sum(r["method"] == m for r in rows) for m in ("mwni", "pocs", "linear")] == [2, 3, 3]
