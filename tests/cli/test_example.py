"""The ``example`` command. Its files are read back with segyio, and not with our own reader."""

import errno
import shlex
from pathlib import Path

import numpy as np
import pytest
import segyio

from gatherbench.cli.main import main
from gatherbench.io import example_files


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def example(arguments):
    return main(["example", *shlex.split(arguments)])


def traces(path):
    with segyio.open(path, ignore_geometry=True) as file:
        return file.trace.raw[:]


def field(path, byte):
    with segyio.open(path, ignore_geometry=True) as file:
        return file.attributes(byte)[:]


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_the_line_is_as_the_command_describes_it(capsys):
    assert example("line.sgy") == 0
    is_dead = ~traces("line.sgy").any(axis=1)
    assert f"Shot 7 of 12 is missing, and {is_dead.sum()} traces" in capsys.readouterr().out
    assert np.array_equal(field("line.sgy", segyio.su.trid) == 2, is_dead)
    assert set(field("line.sgy", segyio.su.fldr)) == set(range(1, 13)) - {7}
    with segyio.open("line.sgy", ignore_geometry=True) as file:
        assert b"MODELLED DATA" in bytes(file.text[0])
        assert segyio.tools.dt(file) == 4000


def test_the_direct_wave_arrives_when_the_headers_say():
    example("line.sgy --truth truth.sgy")
    offsets = field("truth.sgy", segyio.su.offset)
    millimetres = field("truth.sgy", segyio.su.gx) - field("truth.sgy", segyio.su.sx)
    assert np.array_equal(millimetres, 1000 * offsets)
    near = np.abs(offsets) < 200
    peak_times = 0.004 * traces("truth.sgy")[near].argmax(axis=1)
    assert np.allclose(peak_times, np.abs(offsets[near]) / 2200, atol=0.01)


def test_the_line_is_the_same_every_time_and_ground_roll_only_adds_low_frequencies():
    example("first.sgy")
    example("second.sgy")
    example("land.sgy --ground-roll")
    assert Path("first.sgy").read_bytes() == Path("second.sgy").read_bytes()
    power = np.abs(np.fft.rfft(traces("land.sgy") - traces("first.sgy"))) ** 2
    assert power[:, np.fft.rfftfreq(200, 0.004) < 30].sum() > 0.95 * power.sum() > 0


def test_a_folder_has_the_same_traces_and_no_positions():
    example("line.sgy")
    assert example("shots/") == 0
    shots = sorted(Path("shots").glob("*.sgy"))
    assert np.array_equal(np.vstack([traces(shot) for shot in shots]), traces("line.sgy"))
    for byte in (segyio.su.sx, segyio.su.gx, segyio.su.offset):
        assert not field(shots[0], byte).any()
    assert example("shots/ --overwrite") == 0


def test_an_array_has_zeros_for_the_missing_shot():
    example("line.sgy")
    assert example("line.npy") == 0
    assert np.array_equal(
        np.load("line.npy"), np.insert(traces("line.sgy").reshape(11, 48, -1), 6, 0, 0)
    )


@pytest.mark.parametrize(
    "output", ["'my line.su'", "line.npz", "line.npy", "line.bin", "'my shots/'"]
)
def test_the_suggested_command_works(output, capsys):
    example(output)
    suggested = shlex.split(capsys.readouterr().out.partition("Try: gatherbench ")[2])
    assert main(suggested[: suggested.index("--plot")]) == 0
    assert "200 samples at 4 ms" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("mine/1.sgy", "already exists"),
        ("line.sgy --truth mine/1.sgy", "already exists"),
        ("absent/line.sgy", "does not exist"),
        ("absent/shots/", "does not exist"),
        ("line.png", "End it in .sgy"),
        ("shots/ --truth truth.png", "End it in .sgy"),
        ("shots", "a file or a folder"),
        ("mine/ --overwrite", "holds other files"),
        ("mine/1.sgy/", "is a file"),
        ("line.sgy --truth ./line.sgy", "a file of its own"),
        ("shots/ --truth shots/truth.sgy", "a file of its own"),
    ],
)
def test_a_bad_destination_is_refused_and_nothing_changes(arguments, cause, capsys):
    Path("mine").mkdir()
    Path("mine/1.sgy").write_text("a user's shot")
    before = files()
    assert example(arguments) == 2
    assert cause in capsys.readouterr().err
    assert files() == before


def test_a_full_disk_leaves_no_part_of_the_survey(monkeypatch, capsys):
    def write_until_full(path, **_):
        path.write_bytes(b"traces")
        if "shot-05" in path.name:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(example_files, "write_traces", write_until_full)
    assert example("shots/") == 2
    assert "shot-05.sgy: No space left" in capsys.readouterr().err
    assert not files()
