"""The command on lines and 3D surveys of shots, which it fills at the true positions."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

import gatherbench as gb
from gatherbench.cli.main import main
from gatherbench.survey.planning import make_plan
from gatherbench.survey.request import Request
from gatherbench.survey.run import prepare, run
from gatherbench.synthetic.shots import RawShots

from .layouts import lattice

MODEL = RawShots(samples=48, reflectors=2)


def along_x(x):
    return np.stack([1000 + x, np.full_like(x, 500)], axis=-1)


def survey(sources, receivers, model=MODEL):
    """The traces as a list, their header fields, and their shot and channel from 0."""
    random = np.random.default_rng(0)
    data = model.record(sources, receivers, random)
    data += 0.005 * random.normal(size=data.shape)
    shot, channel = lattice(*data.shape[:2])
    source = sources[shot]
    receiver = np.broadcast_to(receivers, (*data.shape[:2], 2)).reshape(-1, 2)
    offset = np.hypot(*(receiver - source).T) * np.where(receiver[:, 0] < source[:, 0], -1, 1)
    fields = {"fldr": 101 + shot, "tracf": 1 + channel, "offset": offset, "scalco": -10}
    fields |= dict(zip(("sx", "sy", "gx", "gy"), 10 * np.hstack([source, receiver]).T, strict=True))
    return SimpleNamespace(
        data=data.reshape(len(shot), -1), fields=fields, shot=shot, channel=channel
    )


LINE = survey(along_x(20.0 * np.arange(7)), along_x(10.0 * np.arange(13)))


@pytest.fixture
def interpolate(save, load, tmp_path, capsys):
    def interpolate(given, dead, *options, rows=slice(None), data=None, **fields):
        data = given.data if data is None else data
        path = save(data * ~dead[:, None], rows, **given.fields | fields)
        output = tmp_path / "out.sgy"
        arguments = ["interpolate", str(path), str(output), "--overwrite", "--cores=1"]
        assert main([*arguments, *options]) == 0
        written = load(output)
        written.said = "".join(capsys.readouterr())
        return written

    return interpolate


def assert_same_geometry(written, given):
    for name in ("fldr", "offset", "sx", "sy", "gx", "gy"):
        np.testing.assert_array_equal(getattr(written, name), np.rint(given.fields[name]), name)


def test_dead_shots_receivers_and_traces_of_a_line_are_filled_and_each_kind_foretold(
    interpolate, tmp_path
):
    kinds = {
        "missing shots": LINE.shot == 3,
        "dead receivers": (LINE.channel == 4) & (LINE.shot != 3),
    }
    kinds["dead traces"] = (LINE.shot == 5) & (LINE.channel == 9)
    dead = np.any(list(kinds.values()), axis=0)
    written = interpolate(LINE, dead, "--plot", str(tmp_path / "shot.png"))
    assert "a 2D line of 7 shots" in written.said and "Warning" not in written.said
    assert_same_geometry(written, LINE)
    np.testing.assert_array_equal(written.data[~dead], LINE.data[~dead])
    np.testing.assert_array_equal(written.marked, dead)
    for kind, holes in kinds.items():
        assert gb.snr(LINE.data[holes], written.data[holes]) > 18
        told = re.search(rf"SNR of the {kind} \({holes.sum()} traces?\): (\S+) dB", written.said)
        assert float(told[1]) > 12


def test_a_shot_that_the_file_lacks_is_made_in_its_place(interpolate):
    absent = LINE.shot == 3
    written = interpolate(LINE, absent, rows=np.flatnonzero(~absent))
    assert "6 shots, with 1 more missing" in written.said and "1 whole shot" in written.said
    assert_same_geometry(written, LINE)
    assert gb.snr(LINE.data[absent], written.data[absent]) > 18


def test_no_shot_is_made_in_a_gap_that_the_shot_numbers_do_not_skip(interpolate):
    kept = LINE.shot != 3
    numbers = 101 + LINE.shot - (LINE.shot > 3)
    written = interpolate(LINE, ~kept, rows=np.flatnonzero(kept), fldr=numbers)
    np.testing.assert_array_equal(written.data, LINE.data[kept])


@pytest.mark.parametrize("towed", [False, True])
def test_a_factor_adds_shots_and_receivers(interpolate, towed):
    sources = along_x(10.0 * np.arange(9))
    receivers = along_x(5.0 * np.arange(17))
    if towed:
        receivers = receivers + (sources - sources[0] + [30, 0])[:, None]
    fine = survey(sources, receivers)
    kept = (fine.shot % 2 == 0) & (fine.channel % 2 == 0)
    coarse = {"fldr": 101 + fine.shot // 2, "tracf": 1 + fine.channel // 2}
    written = interpolate(fine, ~kept, "--factor=2,2", rows=np.flatnonzero(kept), **coarse)
    assert_same_geometry(written, fine)
    np.testing.assert_array_equal(written.marked, ~kept)
    assert gb.snr(fine.data[~kept], written.data[~kept]) > 18


def test_one_factor_adds_only_receivers_and_to_a_dead_shot_too(interpolate):
    written = interpolate(LINE, LINE.shot == 3, "--factor=2", "--set", "window=20")
    assert np.bincount(written.fldr - 101).tolist() == [25] * 7
    assert written.data.any(axis=1).all()


def test_shots_cannot_be_added_without_coordinates(save, tmp_path, capsys):
    path = save(LINE.data, **{name: LINE.fields[name] for name in ("fldr", "tracf", "offset")})
    assert main(["interpolate", str(path), str(tmp_path / "out.sgy"), "--factor=2,1"]) != 0
    assert "source and receiver coordinates" in capsys.readouterr().err


def test_a_3d_survey_off_its_pegs_keeps_every_trace(interpolate):
    random = np.random.default_rng(0)
    pegs = 20.0 * np.arange(5)
    receivers = np.array([(x, y) for y in (10, 40, 70) for x in pegs])
    receivers += random.normal(0, 1, (15, 2))
    sources = np.array([(x, y) for x in (10, 70) for y in pegs]) + random.normal(0, 2, (10, 2))
    land = survey(sources.round(1) + 1000, receivers.round(1) + 1000)
    # The receiver at a corner lies outside the outline of the live ones.
    dead = (land.shot == 2) | (land.channel == 0)
    written = interpolate(land, dead)
    assert "a 3D survey of 10 shots" in written.said
    assert_same_geometry(written, land)
    assert written.data.any(axis=1).all()
    assert gb.snr(land.data[dead], written.data[dead]) > 15


def test_a_fill_that_is_no_better_than_zeros_is_warned_of(interpolate):
    noise = np.random.default_rng(0).normal(size=LINE.data.shape)
    said = interpolate(LINE, LINE.shot == 3, data=noise).said
    assert "filling the missing shots is predicted to be no better than leaving zeros" in said


def test_a_dead_trace_that_lost_its_coordinates_is_filled_on_its_shots_grid(interpolate):
    dead = (LINE.shot == 2) & (LINE.channel == 7)
    blanked = {name: LINE.fields[name] * ~dead for name in ("gx", "gy")}
    written = interpolate(LINE, dead, **blanked)
    assert len(written.data) == len(dead) and gb.snr(LINE.data[dead], written.data[dead]) > 15


def test_shots_that_start_at_different_times_are_lined_up(interpolate):
    longer = survey(
        along_x(20.0 * np.arange(7)), along_x(10.0 * np.arange(13)), RawShots(samples=56)
    )
    late = 4 * (longer.shot % 3)
    data = np.take_along_axis(longer.data, late[:, None] + np.arange(48), axis=1)
    dead = longer.shot == 4
    written = interpolate(longer, dead, data=data, delrt=4 * late)
    assert gb.snr(data[dead], written.data[dead]) > 12


def test_components_do_not_predict_each_other(interpolate):
    twice = np.repeat(np.arange(len(LINE.data)), 2)
    horizontal = np.arange(len(twice)) % 2 == 1
    fields = {
        name: np.broadcast_to(value, len(LINE.data))[twice] for name, value in LINE.fields.items()
    }
    data = np.where(horizontal[:, None], LINE.data[twice, ::-1], LINE.data[twice])
    codes = np.where(horizontal, 13, 12)
    both = SimpleNamespace(data=data, fields=fields | {"trid": codes})
    written = interpolate(both, LINE.shot[twice] == 3)
    for code in (12, 13):
        truth = data[(LINE.shot[twice] == 3) & (codes == code)]
        assert gb.snr(truth, written.data[(written.fldr == 104) & (written.trid == code)]) > 18


def test_a_plug_in_that_names_the_stations_fills_a_dead_shot(interpolate, tmp_path):
    plug_in = tmp_path / "nearest_shot.py"
    plug_in.write_text(
        "import numpy as np\n"
        "def nearest_shot(data, mask, sources, receivers):\n"
        "    recorded = np.flatnonzero(mask.any(axis=1))\n"
        "    apart = np.abs(sources[:, :1] - sources[recorded, 0] - 1)\n"
        "    return data[recorded[apart.argmin(axis=1)]]\n"
    )
    written = interpolate(LINE, LINE.shot == 3, "--method", str(plug_in))
    np.testing.assert_allclose(written.data[LINE.shot == 3], LINE.data[LINE.shot == 2], atol=1e-6)
    assert "Predicted SNR of the missing shots" in written.said


def test_chunks_and_batches_give_the_same_bytes_on_cores_and_in_shards(
    interpolate, load, tmp_path, monkeypatch, as_shards
):
    monkeypatch.setattr("gatherbench.survey.plan._CHUNK_SHOTS_ON_LINE", 4)
    monkeypatch.setattr("gatherbench.survey.shots.nearby.LIVE_NEIGHBOURS", 40)
    monkeypatch.setattr("gatherbench.survey.shots.filling.BLOCK_SAMPLES", 80 * 48)
    dead = (LINE.shot == 3) | (LINE.channel == 4)
    written = interpolate(LINE, dead, "--cores=2")
    assert gb.snr(LINE.data[dead], written.data[dead]) > 18
    output = tmp_path / "sharded.sgy"
    run(prepare(make_plan(Request(tmp_path / "in.sgy")), output), output, as_shards)
    np.testing.assert_array_equal(load(output).records, written.records)


def test_assess_and_info_describe_the_survey(save, tmp_path, capsys):
    dead = (LINE.shot == 3) | (LINE.channel == 4)
    path = save(LINE.data * ~dead[:, None], **LINE.fields)
    assert main(["info", str(path)]) == 0
    assert "a 2D line of 7 shots" in capsys.readouterr().out
    assert main(["assess", str(path), "--plot", str(tmp_path / "errors.png")]) == 0
    said = capsys.readouterr().out
    assert "SNR of the missing shots" in said and "SNR of the dead receivers" in said
    assert (tmp_path / "errors.png").exists()
