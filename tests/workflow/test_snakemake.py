"""The real workflow, as a user runs it."""

from pathlib import Path

from gatherbench.cli.main import main

METHOD = """\
import gatherbench as gb

def mine(data, mask, dt):
    return {gain} * gb.reconstruct(data, mask, "pocs", dt=dt)
"""


def test_reruns_are_minimal_and_a_weakened_method_fails_the_gate(write_study, capsys):
    Path("mine.py").write_text(METHOD.format(gain=1))
    study, out = str(write_study("plugins: mine.py\nmethods: [mine]")), Path("my résults")

    def compare(status=0, *flags):
        """The names of the files that the run wrote."""
        before = {path: path.stat().st_mtime_ns for path in out.rglob("*.*")}
        assert main(["compare", study, "--out", str(out), *flags]) == status
        made = [p for p in out.rglob("*.*") if p.suffix in (".npz", ".html") and p.is_file()]
        return {path.name for path in made if before.get(path) != path.stat().st_mtime_ns}

    everything = {"model.npz", "samples.npz", "by-mine.npz", "by-linear.npz", "report.html"}
    assert compare() == everything
    assert compare() == set()
    assert compare(0, "--force") == everything
    assert main(["accept", "--out", str(out)]) == main(["check", "--out", str(out)]) == 0

    Path("mine.py").write_text(METHOD.format(gain=0.8))
    assert compare() == {"by-mine.npz", "report.html"}
    capsys.readouterr()
    assert main(["check", "--out", str(out)]) == 1
    assert "FELL" in capsys.readouterr().out

    Path("mine.py").write_text(METHOD.format(gain="1 / 0"))
    assert "report.html" in compare(status=1)
