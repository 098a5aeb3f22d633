"""A line's gathers without coordinates, filled with those beside them; and whole missing shots."""

from types import SimpleNamespace

import numpy as np
import pytest

import gatherbench as gb
from gatherbench.cli.main import main
from gatherbench.survey.neighbours import with_neighbours
from gatherbench.survey.planning import make_plan
from gatherbench.survey.request import Gridding, Request
from gatherbench.survey.run import prepare, run

from .layouts import lattice

SHOTS = 7
CHANNELS = 24
SHOT, CHANNEL = lattice(SHOTS, CHANNELS)
FIELDS = {"fldr": 1 + SHOT, "tracf": 1 + CHANNEL, "offset": 100 + 25 * CHANNEL}
COORDINATES = {"sx": 5000 + 25 * SHOT, "gx": 4900 + 25 * (SHOT - CHANNEL)}
DEAD = (np.random.default_rng(0).random(SHOT.size) < 0.2) & (CHANNEL % 23 > 0)


def shots(across_shots):
    """Each channel or else each shot has a wavelet of its own, which only its like can predict."""
    random = np.random.default_rng(1)
    own, other = (CHANNEL, SHOT) if across_shots else (SHOT, CHANNEL)
    delays = random.uniform(10, 54, (CHANNELS, 4))[own] + 0.2 * other[:, None]
    phase = (0.4 * (np.arange(64) - delays[..., None])) ** 2
    signal = np.sum((1 - 2 * phase) * np.exp(-phase), axis=1)
    return signal + random.normal(0, 0.02, signal.shape)


@pytest.fixture
def filled(save, load, tmp_path, capsys):
    def filled(truth, *options, dead=DEAD, rows=slice(None), **fields):
        path = save(truth * ~dead[:, None], rows, **FIELDS | fields)
        output = tmp_path / "out.sgy"
        arguments = ["interpolate", str(path), str(output), "--overwrite", "--cores=1"]
        assert main([*arguments, *options]) == 0
        return SimpleNamespace(data=load(output).data, said="".join(capsys.readouterr()))

    return filled


def test_neighbours_are_used_where_they_help_unless_the_gathers_are_named(filled):
    truth = shots(across_shots=True)
    plain = filled(truth)
    named = filled(truth, "--gather-by=shot")
    assert gb.snr(truth[DEAD], plain.data[DEAD]) > 10 > 2 > gb.snr(truth[DEAD], named.data[DEAD])
    assert "with the neighbouring gathers" in plain.said and "Held-out traces" not in named.said
    np.testing.assert_array_equal(plain.data[~DEAD], truth[~DEAD].astype("f4"))


def test_they_are_not_used_where_they_do_not_help(filled):
    truth = shots(across_shots=False)
    np.testing.assert_array_equal(filled(truth).data, filled(truth, "--neighbours=0").data)


@pytest.mark.parametrize("across_shots", [True, False])
def test_with_coordinates_the_covariance_learns_which_traces_are_alike(filled, across_shots):
    truth = shots(across_shots)
    assert gb.snr(truth[DEAD], filled(truth, **COORDINATES).data[DEAD]) > 18


@pytest.mark.parametrize("absent", [True, False])
def test_a_missing_shot_is_noticed_and_the_named_option_fills_it(filled, absent):
    truth = shots(across_shots=True)
    lost = SHOT == 3
    option = "--gather-by none --axes shot,offset"
    given = {"dead": lost, "rows": ~lost if absent else slice(None)}
    assert option in filled(truth, **given).said
    assert gb.snr(truth[lost], filled(truth, *option.split(), **given).data[lost]) > 15


def test_groups_give_the_same_bytes_on_cores_and_in_shards(
    marine, save, tmp_path, monkeypatch, as_shards
):
    monkeypatch.setattr("gatherbench.survey.pipeline._ASSESSED_SAMPLES", 0)
    data, fields = marine
    data = data + np.random.default_rng(0).normal(size=data.shape)
    path = save(data, np.flatnonzero(np.arange(360) % 7 != 3), **fields)
    output = tmp_path / "a.sgy"
    plan = make_plan(Request(path, method="linear", gridding=Gridding(neighbours=1)))
    plan, _ = with_neighbours(plan)
    run(prepare(plan, output), output, as_shards)
    for cores, neighbours in (("1", "1"), ("2", "1"), ("1", "0")):
        other = tmp_path / f"{cores}{neighbours}.sgy"
        options = ["--method=linear", "--neighbours", neighbours, "--cores", cores]
        assert main(["interpolate", str(path), str(other), *options]) == 0
        assert (other.read_bytes()[3600:] == output.read_bytes()[3600:]) == (neighbours == "1")
