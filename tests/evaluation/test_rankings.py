import numpy as np
import pytest
from scipy import stats

from gatherbench.evaluation.leaderboard import leaderboard, scores_by_method
from gatherbench.evaluation.metrics import image_metrics
from gatherbench.evaluation.statistics import LEADS, every_pair, holm


def rows_of(scores, population=None):
    """Each method's scores, as surveys × seeds."""
    blank = {
        "status": "ok",
        "snr_missing_db": None,
        "tuning": "",
        "backend": "",
    }
    return [
        blank
        | {"method": name, "survey": f"s{n}", "case": f"c{n}", "seed": seed, "snr_db": value}
        | {"population": population}
        for name, table in scores.items()
        for (n, seed), value in np.ndenumerate(np.array(table, float))
    ]


def board(scores, **options):
    return [
        (row.method, row.rank, row.significance) for row in leaderboard(rows_of(scores, **options))
    ]


def test_the_rank_follows_the_mean_and_the_significance_stands_apart():
    base = np.array([[1.0], [9], [4], [15]])
    scores = {
        "steady": base + 0.5,
        "erratic": base + np.array([[5], [-4], [3], [-0.8]]),
        "worse": base - 20,
    }
    assert board(scores) == [
        ("erratic", "1", ""),
        ("steady", "2", "too few to tell"),
        ("worse", "3", "behind"),
    ]
    assert board({"a": base, "b": base, "c": base - 0.02}) == [
        ("a", "=1", ""),
        ("b", "=1", "tie"),
        ("c", "3", "tie"),
    ]


@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (2, 30)])
def test_seeds_do_not_make_up_for_surveys(shape):
    noise = np.random.default_rng(0).normal(0, 0.01, shape)
    scores = {"zero-fill": 0 * noise, "good": 14 + noise}
    assert board(scores) == [("good", "1", ""), ("zero-fill", "2", "too few to tell")]
    assert (board(scores, population=30)[1][2] == "behind") == (shape == (1, 30))


def test_wins_losses_and_the_worst_case():
    scores = {
        "a": [[5], [5], [5]],
        "b": [[7], [5.05], [1]],
        "c [tuned against the truth]": [[0], [0], [9]],
    }
    found = [(row.wins_and_losses, row.worst_case) for row in leaderboard(rows_of(scores))]
    assert found == [((1, 1), -2), ((1, 1), -4), ((1, 2), -7)]


def test_a_survey_counts_once_however_many_cases_it_has():
    rows = rows_of({"a": [[0], [0], [0], [12]]})
    for row in rows[:3]:
        row["survey"] = "one"
    assert leaderboard(rows)[0].snr.mean == 6


def test_p_values_are_scipys_corrected_by_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    a, b = np.random.default_rng(1).normal([[[1]], [[0]]], 1, (2, 7, 3))
    (pair,) = every_pair(scores_by_method(rows_of({"a": a, "b": b}))).values()
    assert pair.p_value == pytest.approx(stats.ttest_rel(a.mean(1), b.mean(1)).pvalue)


def test_equal_methods_rarely_give_any_lead():
    studies = np.random.default_rng(0).normal(0, 3, (200, 8, 5, 1))
    pairs = (
        every_pair(scores_by_method(rows_of(dict(zip("abcdefgh", s, strict=True)))))
        for s in studies
    )
    assert (
        np.mean([any(pair.outcome == LEADS for pair in found.values()) for found in pairs]) < 0.08
    )


def test_psnr_and_ssim_of_one_window():
    truth, noise = np.random.default_rng(0).standard_normal((2, 7, 7))
    guess, span = truth + 0.3 * noise, np.ptp(truth)
    (a, b), c, means = (
        np.diag(np.cov(truth.ravel(), guess.ravel())),
        np.cov(truth.ravel(), guess.ravel())[0, 1],
        (truth.mean(), guess.mean()),
    )
    small, large = (0.01 * span) ** 2, (0.03 * span) ** 2
    ssim = (
        (2 * np.prod(means) + small)
        * (2 * c + large)
        / (np.sum(np.square(means)) + small)
        / (a + b + large)
    )
    psnr = 10 * np.log10(span**2 / np.mean((0.3 * noise) ** 2))
    assert image_metrics(1e-20 * truth, 1e-20 * guess) == pytest.approx((psnr, ssim))
    assert image_metrics(truth[:2], guess[:2])[1] is None
