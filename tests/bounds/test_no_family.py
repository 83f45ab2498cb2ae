import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, stats

import scipy_bs as sb

FIVE = [60, 80, 100, 130, 170]


def said(*args, **kwds):
    """A safe life, and its warnings by their codes."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        life = sb.safe_life(*args, **kwds)
    return life, {warning.message.code: str(warning.message) for warning in caught}


def test_the_reference_values():
    assert_allclose(sb.safe_life(FIVE, assume="wear-out"), 10.551, atol=5e-4)
    lasted = sb.LifeData([1000] * 5, event=False)
    assert_allclose(
        sb.safe_life(lasted, 0.9, 0.9, assume="wear-out"), 228.79, atol=5e-3
    )


@given(st.integers(29, 3000), st.sampled_from([0.5, 0.9]), st.sampled_from([0.8, 0.95]))
def test_complete_data_give_the_classical_order_statistic(n, reliability, confidence):
    ranks = np.arange(1, n + 1)
    holds = stats.beta.ppf(confidence, ranks, n - ranks + 1) <= 1 - reliability
    for assume in "nothing", "wear-out":
        life = sb.safe_life(ranks[::-1], reliability, confidence, assume=assume)
        assert life == holds.sum()


@pytest.mark.parametrize(("reliability", "needed"), [(0.9, 29), (0.99, 299)])
def test_too_few_units_are_told_how_many_would_do(reliability, needed):
    def lasted(count):
        data = sb.LifeData([500], event=False, weights=count)
        return said(data, reliability, assume="nothing")

    life, notes = lasted(needed - 1)
    assert life == 0 and f"takes {needed}" in notes.pop("too_few_units") and not notes
    assert lasted(needed) == (500, {})


@pytest.mark.parametrize("seed", range(4))
def test_with_withdrawals_it_is_the_exact_beta_product(seed):
    rng = np.random.default_rng(seed)
    times, failed = np.sort(rng.random(90)), rng.random(90) < 0.4
    for i in range(90):
        # The chance that one wait for each failure, and one more, end within the hazard.
        rates = np.r_[(90 - np.arange(i + 1))[failed[: i + 1]], 89 - i]
        steps = np.diag(rates[:-1], 1) - np.diag(rates)
        if linalg.expm(-np.log(0.8) * steps)[0].sum() > 0.05:
            break
    assert (
        sb.safe_life(sb.LifeData(times, event=failed), 0.8, assume="nothing")
        == times[i]
    )


def test_counts_are_repeated_rows_and_an_interval_counts_from_its_start():
    lower, upper, counts = [0, 1, 2, 3], [1, 2, 3, np.inf], [1, 3, 3, 93]
    data = sb.LifeData.intervals(lower, upper, weights=counts)
    rows = sb.LifeData.intervals(np.repeat(lower, counts), np.repeat(upper, counts))
    # Of 100, the fifth failure is the bound.
    assert (
        sb.safe_life(data, assume="nothing")
        == sb.safe_life(rows, assume="nothing")
        == 2
    )


def test_early_inspections_do_not_dilute_late_failures():
    data = sb.LifeData.intervals(
        [1, 0, 100], [np.inf, 100, np.inf], weights=[5000, 50, 50]
    )
    assert said(data, assume="nothing")[0] <= 1


def test_late_entry_counts_only_the_time_watched():
    data = sb.LifeData([1000] * 5, event=False, entry=[0, 0, 600, 600, 900])
    expected = np.log(0.9) / np.log(0.05) * (2000 + 800 + 100)
    assert_allclose(sb.safe_life(data, assume="wear-out"), expected)
    few_from_new = sb.LifeData([9, 9], event=False, entry=[0, 1], weights=[5, 500])
    life, notes = said(few_from_new, assume="nothing")
    assert life == 0 and "5 units watched from new" in notes["too_few_units"]


@pytest.mark.parametrize(("shape", "falls"), [(0.5, True), (1, False), (3, False)])
def test_a_falling_rate_contradicts_wear_out(shape, falls):
    lives = stats.weibull_min.ppf((np.arange(20) + 0.5) / 20, shape)
    assert ("falling_rate" in said(lives, assume="wear-out")[1]) == falls


@pytest.mark.parametrize(
    ("data", "keywords", "words"),
    [
        (sb.LifeData(FIVE, until=200), {"assume": "wear-out"}, "share of all units"),
        (sb.LifeData(FIVE, entry=10), {"assume": "nothing"}, "watched from new"),
        (sb.LifeData(FIVE, weights=0.2), {"assume": "nothing"}, "whole units"),
        ([-1, 2], {"assume": "nothing"}, "negative"),
        (FIVE, {"assume": "nothing", "dist": sb.bs}, "fits no family"),
        (FIVE, {"assume": "wear-out", "batch": [1, 1, 2, 2, 2]}, "independent units"),
        (FIVE, {"assume": "ageing"}, "'wear-out'"),
    ],
)
def test_refusals(data, keywords, words):
    with pytest.raises(ValueError, match=words):
        sb.safe_life(data, **keywords)


def test_a_family_trusted_beyond_the_data_warns_with_the_wear_out_figure():
    assert said(FIVE, dist=sb.bs)[1] == {}
    assert "safe life is 1.006" in said(FIVE, 0.99, dist=sb.bs)[1]["unproven_tail"]
    assert "unproven_tail" not in said(np.tile(FIVE, 60), 0.99, dist=sb.bs)[1]
