"""The rules by which measurements become a verdict."""

import numpy as np
import pytest
from scipy import stats

from gatherbench.evaluation.claims import Claim, Condition
from gatherbench.evaluation.store import NoResult

SPREAD = np.linspace(-1, 1, 20)
"""Its 95 % interval is ±0.29."""
ABOVE, BELOW, ACROSS = SPREAD + 2, SPREAD, SPREAD + 1.2


def given(_, values):
    if values is None:
        raise NoResult("it failed")
    return values


def condition(printed, variant=ABOVE, control=BELOW, name="", is_limit=False):
    return Condition(name, given, printed, variant, {"trivial": control}, is_limit)


def judge(*conditions, **margin):
    words = dict.fromkeys(("name", "statement", "source", "test"), "")
    claim = Claim(**words, conditions=conditions, **margin or {"at_least": 1})
    rows = list(claim.measure(None))
    return claim.judge(rows), rows


@pytest.mark.parametrize(
    ("conditions", "verdict"),
    [
        ([condition(ABOVE), condition(ABOVE)], "holds"),
        ([condition(BELOW), condition(BELOW)], "does not hold"),
        ([condition(ABOVE), condition(BELOW), condition(ACROSS)], "holds with conditions"),
        ([condition(ABOVE), condition(BELOW, is_limit=True)], "holds"),
        ([condition(BELOW), condition(ABOVE, is_limit=True)], "does not hold"),
        ([condition(ACROSS)], "inconclusive"),
        ([condition(ACROSS - 0.4)], "inconclusive"),
        ([condition(ABOVE), condition(ACROSS)], "inconclusive"),
        ([condition(ABOVE, control=ACROSS)], "inconclusive"),
        ([condition(ABOVE, control=ACROSS - 0.4)], "inconclusive"),
        ([condition(ABOVE, control=None)], "inconclusive"),
        ([condition(ABOVE[:19])], "inconclusive"),
        ([condition(BELOW[:19] - 9)], "inconclusive"),
        ([condition(None)], "inconclusive"),
        ([condition(np.append(ABOVE, np.nan))], "inconclusive"),
    ],
)
def test_verdicts(conditions, verdict):
    assert judge(*conditions)[0]["verdict"] == verdict


def test_an_upper_margin():
    assert judge(condition(BELOW, control=ABOVE), at_most=1)[0]["verdict"] == "holds"
    assert judge(condition(ABOVE, control=ABOVE), at_most=1)[0]["verdict"] == "does not hold"


def test_the_verdict_is_the_printed_algorithms_and_names_its_conditions():
    row, _ = judge(condition(ABOVE, name="order 3"), condition(BELOW, name="order 7"))
    assert (row["verdict"], row["variant_verdict"]) == ("holds with conditions", "holds")
    assert row["reason"] == "Met: order 3. Not met: order 7."


def test_the_interval_and_the_share():
    row = judge(condition(ACROSS))[1][0]
    low, high = stats.ttest_1samp(ACROSS, 0).confidence_interval()
    assert (row["mean"], row["interval"]) == pytest.approx((1.2, (high - low) / 2), abs=1e-4)
    assert row["share"] == 12 / 20


def test_a_condition_needs_a_control():
    with pytest.raises(ValueError, match="needs a control"):
        Condition("", given, ABOVE, ABOVE, {})


def test_the_definition_follows_the_margin_and_the_conditions_but_not_the_result():
    def definition(*conditions, **margin):
        return judge(*conditions, **margin)[0]["definition"]

    assert definition(condition(ABOVE)) == definition(condition(BELOW))
    assert definition(condition(ABOVE)) != definition(condition(ABOVE), at_least=0.5)
    assert definition(condition(ABOVE)) != definition(condition(ABOVE, is_limit=True))
