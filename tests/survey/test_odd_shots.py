"""Surveys whose shots are blank, short, repeated, out of order or on two lines.

The traces are filled by a quick plug-in, since it is their number and their places that are tested.
"""

from types import SimpleNamespace

import numpy as np
import pytest

from gatherbench.cli.main import main
from gatherbench.plotting.before_after import before_after_figure
from gatherbench.survey.executors import cores
from gatherbench.survey.picture import geometry_picture
from gatherbench.survey.planning import make_plan
from gatherbench.survey.request import Request
from gatherbench.survey.run import prepare, run

from .layouts import lattice

CHANNELS = 12
POSITIONS = ("sx", "sy", "gx", "gy", "offset")
PLUG_IN = '''
import numpy as np

def plane(data, mask, sources, receivers):
    """Fits a plane over the source's and the receiver's x."""
    x = np.broadcast_arrays(sources[:, :1], receivers[..., 0], 100.0)
    terms = np.stack(x, axis=-1)
    return terms @ np.linalg.lstsq(terms[mask], data[mask])[0]
'''


def traces_at(source_x, receiver_x):
    """Traces whose amplitude is a plane over the two coordinates."""
    return np.outer(1000 + 3 * source_x + receiver_x, np.sin(np.arange(16) / 2 + 1))


def survey(stations, numbers=None, line_y=500, origin=1000):
    """A fixed spread, shot at these stations, which are 20 m apart."""
    shot, channel = lattice(len(stations), CHANNELS)
    numbers = 101 + np.array(stations) if numbers is None else np.array(numbers)
    sx = origin + 20 * np.array(stations)[shot]
    gx = origin + 10 * channel
    y = np.broadcast_to(line_y, len(stations))[shot]
    fields = {"fldr": numbers[shot], "tracf": 1 + channel, "offset": gx - sx, "ns": 16}
    fields |= {"sx": sx, "sy": y, "gx": gx, "gy": y}
    return SimpleNamespace(data=traces_at(sx, gx), fields=fields, shot=shot, channel=channel)


def blanked(given, traces, names, dead=True):
    """The survey with these header fields zeroed on some traces, and their samples if ``dead``."""
    fields = given.fields | {name: np.where(traces, 0, given.fields[name]) for name in names}
    data = np.where(traces[:, None], 0, given.data) if dead else given.data
    return SimpleNamespace(data=data, fields=fields)


def shots_of(written):
    """The number and the station of each shot."""
    first = np.flatnonzero(np.diff(written.fldr, prepend=-99))
    return written.fldr[first].tolist(), ((written.sx[first] - 1000) / 20).tolist()


@pytest.fixture
def plug_in(tmp_path):
    (tmp_path / "plane.py").write_text(PLUG_IN)
    return tmp_path / "plane.py"


@pytest.fixture
def interpolate(save, fill, plug_in, capsys):
    def interpolate(given, *options, rows=slice(None)):
        written = fill(save(given.data, rows, **given.fields), *options, method=plug_in)
        written.said = "".join(capsys.readouterr())
        return written

    return interpolate


def assert_is(written, whole):
    for name in ("fldr", "tracf", *POSITIONS):
        np.testing.assert_array_equal(getattr(written, name), whole.fields[name], name)
    np.testing.assert_allclose(written.data, whole.data, rtol=1e-4)


LINE = survey(range(7))


@pytest.mark.parametrize(
    ("shots", "names"),
    [
        ([3], POSITIONS),
        ([3], ("sx", "sy", "offset")),
        ([3], ("gx", "gy", "offset")),
        ([1, 3, 5], POSITIONS),
        ([3], (*POSITIONS, "fldr", "tracf")),
        ([2, 4], (*POSITIONS, "fldr", "tracf")),
    ],
)
def test_dead_shots_with_blank_headers_are_made_in_their_places(interpolate, shots, names):
    written = interpolate(blanked(LINE, np.isin(LINE.shot, shots), names))
    assert_is(written, LINE)
    assert f"{7 - len(shots)} shots, with {len(shots)} more missing" in written.said
    assert "along order" not in written.said


def test_a_blank_shot_that_is_replaced_keeps_its_auxiliary_trace(interpolate):
    given = blanked(LINE, (LINE.shot == 3) | (LINE.channel == 0), POSITIONS)
    given.fields["trid"] = np.where(LINE.channel == 0, 4, 1)
    written = interpolate(given)
    assert written.fldr[written.trid == 4].tolist() == list(range(101, 108))
    seismic = written.data[written.trid == 1]
    np.testing.assert_allclose(seismic, LINE.data[LINE.channel > 0], rtol=1e-4)


def test_a_blank_first_shot_is_left_dead_and_the_warning_says_why(interpolate):
    written = interpolate(blanked(LINE, LINE.shot == 0, POSITIONS))
    assert len(written.data) == len(LINE.data) and not written.data[:CHANNELS].any()
    assert "12 traces had no position" in written.said and "--gather-by" not in written.said


@pytest.mark.parametrize(("origin", "line_y"), [(1000, 500), (0, 0)])
def test_a_live_shot_with_a_blank_source_predicts_no_other(interpolate, origin, line_y):
    whole = survey(range(7), line_y=line_y, origin=origin)
    given = blanked(whole, whole.shot == 3, ("sx", "sy"), dead=False)
    given.data = np.where(np.isin(whole.shot, [0, 5])[:, None], 0, whole.data)
    np.testing.assert_allclose(interpolate(given).data, whole.data, rtol=1e-4)


def test_one_blank_trace_does_not_stop_shots_being_added_beside_its_own(interpolate):
    given = blanked(LINE, (LINE.shot == 3) & (LINE.channel == 0), POSITIONS)
    assert_is(interpolate(given, "--factor=2,1"), survey(np.arange(13) / 2, range(101, 114)))


@pytest.mark.parametrize("channel", [6, 11], ids=["at the source", "at the end"])
def test_a_new_shot_has_a_receiver_that_is_blank_in_every_shot(interpolate, channel):
    given = blanked(LINE, LINE.channel == channel, POSITIONS)
    assert_is(interpolate(given, rows=np.flatnonzero(LINE.shot != 3)), LINE)


@pytest.mark.parametrize("short", [2, 4])
def test_a_new_shot_has_the_whole_spread_beside_a_short_one(interpolate, short):
    lost = (LINE.shot == 3) | ((LINE.shot == short) & (LINE.channel > 4))
    written = interpolate(LINE, rows=np.flatnonzero(~lost))
    np.testing.assert_allclose(
        written.data[written.fldr == 104], LINE.data[LINE.shot == 3], rtol=1e-4
    )


def test_a_new_shot_lies_on_the_grid_that_was_asked_for(interpolate):
    written = interpolate(survey([0, 1, 2, 4, 5, 6]), "--grid=-40:40:10", "--regularize")
    assert written.offset.reshape(7, -1).tolist() == [list(range(-40, 41, 10))] * 7
    np.testing.assert_allclose(written.data, traces_at(written.sx, written.gx), rtol=1e-4)


def test_falling_shot_numbers_stay_positive_when_shots_are_added(interpolate):
    written = interpolate(survey(range(5), [5, 4, 3, 2, 1]), "--factor=2,1")
    assert_is(written, survey(np.arange(9) / 2, range(9, 0, -1)))


@pytest.mark.parametrize(
    ("stations", "numbers", "line_y"),
    [
        ([0, 1, 2, 4, 5, 6, 3], None, 500),
        ([0, 1, 2, 4, 5, 6, 3], [1, 2, 3, 5, 6, 7, 8], 500),
        ([0, 0, 1, 2, 3, 3, 4], [1, 2, 3, 5, 6, 7, 8], 500),
        ([0, 1, 2, 3] * 2, [1, 2, 3, 4, 8, 9, 10, 11], [500] * 4 + [560] * 4),
        ([0, 1, 2, 3] * 2, range(1, 9), [500] * 4 + [560] * 4),
    ],
    ids=["out of order", "shot again later", "repeats", "two lines", "two lines numbered on"],
)
def test_no_shot_is_made_or_missed_where_none_is_absent(interpolate, stations, numbers, line_y):
    given = survey(stations, numbers, line_y)
    written = interpolate(given)
    assert_is(written, given)
    assert "Nothing was missing" in written.said and "lacks" not in written.said


def test_shots_out_of_order_get_a_new_one_in_each_interval(interpolate):
    numbers, stations = shots_of(interpolate(survey([0, 2, 1, 3, 4]), "--factor=2,1"))
    assert sorted(zip(numbers, stations, strict=True)) == [(101 + n, n / 2) for n in range(9)]


def test_no_shot_is_added_between_two_at_one_place(interpolate):
    written = interpolate(survey([0, 1, 1, 2, 3], range(1, 6)), "--factor=2,1")
    assert shots_of(written)[1] == [0, 0.5, 1, 1, 1.5, 2, 2.5, 3]


def test_added_receivers_are_not_called_dead(interpolate):
    said = interpolate(blanked(LINE, LINE.channel == 4, ()), "--factor=2").said
    assert "the new receivers (77 traces)" in said and "the dead receivers (7 traces)" in said


@pytest.mark.parametrize("absent", [LINE.shot == 3, (LINE.shot == 0) & (LINE.channel == 5)])
def test_info_suggests_no_factor_where_there_is_something_to_fill(save, capsys, absent):
    assert main(["info", str(save(LINE.data, np.flatnonzero(~absent), **LINE.fields))]) == 0
    said = capsys.readouterr().out
    assert "Try:" in said and "--factor" not in said


def test_a_dead_shot_is_drawn_as_dead(save):
    is_dead = LINE.shot == 3
    path = save(LINE.data * ~is_dead[:, None], np.arange(len(is_dead)), **LINE.fields)
    points = geometry_picture(make_plan(Request(path)), "").points
    assert len(points["dead"]) == is_dead.sum()


def test_the_picture_of_a_new_shot_has_its_own_offsets_and_amplitudes(save, plug_in, tmp_path):
    path = save(LINE.data, np.flatnonzero(LINE.shot != 3), **LINE.fields)
    output = tmp_path / "out.sgy"
    checkpoint = prepare(make_plan(Request(path, method=str(plug_in))), output)
    _, preview = run(checkpoint, output, lambda *work: cores.process_chunks(*work, cores=1))
    assert preview.starts[1] == -60
    panels = before_after_figure(preview, True, "").axes[:6]
    before, after = np.reshape([ax.images[0] for ax in panels], (2, 3))
    assert [image.get_array().any() for image in before] == [True, False, True]
    assert after[1].get_clim()[1] == pytest.approx(np.abs(after[1].get_array()).max(), rel=0.1)
