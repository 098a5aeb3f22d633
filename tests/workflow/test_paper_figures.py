"""`--figure` and `--copy`. The guide to reproducing a figure runs them through Snakemake."""

from pathlib import Path

import pytest

from gatherbench.cli.main import main
from gatherbench.study.bundled import bundled_files
from gatherbench.study.loading import Study
from gatherbench.workflow.figure_targets import figure_targets


@pytest.fixture(autouse=True)
def empty_folder_without_field_data(tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GATHERBENCH_DATA", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))


def test_one_figure_needs_only_its_own_model_and_method(capsys):
    assert main(["reproduce", "ufki", "--figure", "fig03", "--dry-run"]) == 0
    table = capsys.readouterr().out.splitlines()[1:-1]
    assert [line.split()[1] for line in table] == [
        "results/work/ufki/two-spikes/model.npz",
        "results/work/ufki/two-spikes/samples.npz",
        "results/work/ufki/two-spikes/by-printed.npz",
        "figures/ufki/fig03.png",
    ]


def test_all_stands_for_the_35_figures_that_need_no_field_data():
    targets = figure_targets([], ["all"])
    assert len(set(targets)) == 35
    assert not any("field" in target for target in targets)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("reproduce ufki --figure fig3", "no figure 'fig3'. Did you mean 'fig03'"),
        ("reproduce ufki --figure 7", "no figure '7'. Did you mean 'fig07'"),
        ("reproduce ufki --figure fig12", "no figure 'fig12'. Choose from: all, fig01,"),
        ("reproduce ufki --figure fig06-field", "fig06-field needs field data"),
        ("reproduce quick --figure all", "this study has none"),
        ("compare ufki --figure fig03 --export inputs", "cannot go with --figure"),
        ("reproduce ufki --copy mine --dry-run", "--copy runs nothing"),
        ("reproduce ufki field --copy mine", "'field' is not one"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(command, message, capsys):
    assert main(command.split()) == 2
    assert message in capsys.readouterr().err
    assert not list(Path().iterdir())


def test_a_copy_has_the_seeds_the_cases_and_the_plugins_of_its_paper():
    assert main(["reproduce", "masked-curvelet", "--copy", "mine"]) == 0
    copy = Study(Path("mine/masked-curvelet/experiment.yaml").resolve())
    original = Study(bundled_files()["masked-curvelet"])
    assert copy.seed_name == original.seed_name
    assert copy.cases.keys() == original.cases.keys()
    assert Path("mine/masked-curvelet/low_cut.py").is_file()


def test_a_copy_does_not_replace_a_file(capsys):
    Path("mine").write_text("notes")
    assert main(["reproduce", "ufki", "--copy", "mine"]) == 2
    assert "a file is in the way" in capsys.readouterr().err
    assert Path("mine").read_text() == "notes"


def test_a_second_copy_does_not_overwrite_an_edit(capsys):
    assert main(["reproduce", "ufki", "--copy", "mine"]) == 0
    Path("mine/ufki/experiment.yaml").write_text("edited")
    assert main(["reproduce", "iddd", "ufki", "--copy", "mine"]) == 2
    assert "already exists" in capsys.readouterr().err
    assert Path("mine/ufki/experiment.yaml").read_text() == "edited"
    assert [path.name for path in Path("mine").iterdir()] == ["ufki"]
