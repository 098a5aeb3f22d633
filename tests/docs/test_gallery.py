"""The gallery has a page for each method, whose example runs and shows the method doing well."""

import warnings
from unittest.mock import Mock

import numpy as np
import pytest
from draw_examples import drawn_pictures
from examples import ROOT, blocks, check_output

import gatherbench as gb
from gatherbench.engine.registry import builtin_modules

GALLERY = ROOT / "docs" / "gallery"
METHODS = list(builtin_modules())

LEAST_LEAD_DB = 5
"""A method must beat its control by this much for its page to be a case where it does well."""


def test_the_pages_are_those_of_the_built_in_methods():
    assert {page.stem for page in GALLERY.glob("*.md")} == {"index", *METHODS}


@pytest.mark.parametrize("method", METHODS)
def test_a_page_is_linked(method):
    index = (GALLERY / "index.md").read_text(encoding="utf-8")
    assert f"]({method}.md)" in index
    assert f"](pictures/{method}/{method}.png)" in index
    assert f"](gallery/{method}.md)" in (ROOT / "docs/choosing.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", METHODS)
def test_an_example_does_what_its_page_shows(method, tmp_path, monkeypatch, capsys):
    page = GALLERY / f"{method}.md"
    code, output = blocks(page)
    assert (code.language, output.language) == ("python", "output")

    results = record_results(method, monkeypatch)
    plot = Mock(wraps=gb.plot)
    monkeypatch.setitem(vars(gb), "plot", plot)
    monkeypatch.chdir(tmp_path)
    # The block runs in this process, so that the library is imported once for all pages.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        exec(code.text, {})
    warned = [f"{each.filename}: {each.category.__name__}: {each.message}" for each in caught]
    check_output(output.text, "\n".join([*warned, capsys.readouterr().out]))
    assert drawn_pictures(page, tmp_path)

    plot.assert_called_once()
    assert any(plot.call_args.args[1][method] is result for result in results)
    assert lead_over_control(method, *plot.call_args.args, **plot.call_args.kwargs) > LEAST_LEAD_DB


def record_results(method, monkeypatch):
    """A list that gains the result of each call of this method through the public interface."""
    results = []

    def recording(function):
        def call(*arguments, **keywords):
            result = function(*arguments, **keywords)
            if any(isinstance(argument, str) and argument == method for argument in arguments):
                results.append(result)
            return result

        return call

    for name in ("reconstruct", "denoise"):
        monkeypatch.setitem(vars(gb), name, recording(getattr(gb, name)))
    return results


def lead_over_control(method, truth, results, live=None, *, data=None, **_):
    """The dB by which a method's error is below its control's, from the arguments of `gb.plot`."""
    if live is None:
        scored = np.ones(truth.shape[:-1], bool)
        controls = [data]
    else:
        scored = ~live
        controls = [np.zeros_like(truth)]
        if method != "linear":
            controls.append(results["linear"])
    control_error = min(np.linalg.norm((control - truth)[scored]) for control in controls)
    method_error = np.linalg.norm((results[method] - truth)[scored])
    return 20 * np.log10(control_error / method_error)
