"""The examples of the pages on studies and plug-ins run as written."""

import pytest
from examples import follow

from gatherbench.evaluation.tables import read_table


@pytest.mark.parametrize(
    ("page", "methods"),
    [
        ("docs/studies.md", {"pocs", "plane-wave"}),
        ("docs/methods.md", {"smooth-fill", "my-network"}),
    ],
)
def test_the_walkthroughs_score_their_methods(page, methods, tmp_path):
    follow(page, tmp_path)
    rows = read_table(tmp_path / "run/results/scores.csv", ["method"])
    assert {row["method"] for row in rows if row["status"] == "ok"} == methods | {
        "linear",
        "zero-fill",
    }
