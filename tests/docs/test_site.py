"""The site's configuration and hooks, tried on a small manual."""

import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
import site_layout
import site_maths
from examples import ROOT
from formulas import tex, with_tex
from markdown import markdown
from mkdocs.exceptions import PluginError
from pymdownx.arithmatex import ArithmatexExtension

GUIDE = r"""<!-- Generated. -->

# Guide

The norm $\Vert d \Vert < 1$ is not in `$HOME` or `$PATH`.

$$
\frac{a}{b}
$$

```sh
echo $HOME$PATH
```

![A gather](../gather.png) [Home](../../README.md#about) [Script](../../.ci/run)
"""


def build(folder):
    """Build a manual that has a README and one guide, and return the finished process."""
    texts = {
        "README.md": "# About\n\n[Guide](docs/guides/one.md)",
        "CONTRIBUTING.md": "# Contributing",
        ".ci/run": "make test",
        "docs/gather.png": "",
        "docs/guides/one.md": GUIDE,
    }
    settings, _, _ = (ROOT / "mkdocs.yml").read_text(encoding="utf-8").partition("\nnav:")
    texts["mkdocs.yml"] = f"{settings}\nnav: [index.md, guides/*.md, CONTRIBUTING.md]"
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    for path in (ROOT / "docs").glob("site*"):
        shutil.copy(path, folder / "docs")
    command = [sys.executable, "-m", "mkdocs", "build"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_a_page_has_its_maths_and_links_and_needs_no_network(tmp_path):
    done = build(tmp_path)
    assert done.returncode == 0, done.stderr
    page = tmp_path / "site/guides/one.html"
    html = page.read_text(encoding="utf-8")

    assert "<title>Guide - gatherbench</title>" in html
    assert html.count("<math") == 2
    assert "<mfrac><mi>a</mi><mi>b</mi></mfrac>" in html
    assert ">$HOME</code>" in html
    assert 'href="../index.html#about"' in html
    assert re.search(r'<a href="../gather.png"[^>]*><img', html)
    script = re.search(r'href="([^"]+)">Script', html)[1]
    assert (page.parent / script).read_text() == "make test"
    loaded = re.findall(r'<(?:script|link|img)\b[^>]*\b(?:src|href)="([^"]+)"', html)
    assert loaded
    assert [name for name in loaded if not (page.parent / name).is_file()] == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [(r"$\nonesuch$", "cannot convert"), ("No blank line:\n$$\nx\n$$", "neither in code")],
)
def test_a_formula_that_would_not_be_drawn_stops_the_build(text, cause):
    html = markdown(text, extensions=[ArithmatexExtension(generic=True)])
    page = SimpleNamespace(file=SimpleNamespace(src_uri="one.md"))
    with pytest.raises(PluginError, match=f"one.md: .*{cause}"):
        site_maths.on_page_content(html, page)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("σᵣ₊₁ / Fᴴ C⁻¹", "σ_{r+1} / F^{H} C^{-1}"),
        ("d_live + exp(x)^(−q)", r"d_{\text{live}} +\operatorname{exp}(x)^{-q}"),
        ("the peaks of S   (equation 4)", r"\text{the peaks of }S \qquad \text{(equation 4)}"),
    ],
)
def test_a_docstrings_formula_becomes_tex(formula, expected):
    assert tex(formula) == expected


def test_a_table_of_prose_gets_labels_and_keeps_its_links_and_code():
    start = "| Name | `snr` | Source |\n|---|---|---|\n| `runs/one` | 1 ± 2 | "
    numbers = site_layout.on_page_content(markdown(start + "3 |", extensions=["tables"]))
    assert "data-label" not in numbers
    assert "1&nbsp;±&nbsp;2" in numbers

    source = "[owner/name](owner/name.html)" + " and more" * 10
    prose = site_layout.on_page_content(markdown(f"{start}{source} |", extensions=["tables"]))
    assert re.findall('data-label="(.*?)"', prose) == ["Name", "snr", "Source"]
    assert '<a href="owner/name.html">owner/<wbr>name</a>' in prose
    assert ">runs/one</code>" in prose


def test_only_the_indented_lines_of_a_docstring_are_formulas():
    docstring = "Solve\n\n    a = b\n    c = d\n\nfor aᵢ."
    assert with_tex(docstring) == "Solve\n\n$$\na = b\n$$\n\n$$\nc = d\n$$\n\nfor aᵢ."
