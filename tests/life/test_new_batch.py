import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import scipy_bs as sb


def logs_of(k, m, ratio, seed=0):
    rng = np.random.default_rng(seed)
    return 0.3 * (rng.standard_normal((k, m)) + ratio * rng.standard_normal((k, 1)))


def bound(logs, **keywords):
    batch = np.repeat(np.arange(len(logs)), logs.shape[1])
    return sb.safe_life(np.exp(logs).ravel(), batch=batch, **keywords)


def over_the_pivot(logs):
    """Return the distance of the bound below the mean, over that of the pivot."""
    (k, m), rng, size = logs.shape, np.random.default_rng(1), 400_000
    means = logs.mean(axis=1)
    between = k * means.var() / rng.chisquare(k - 1, size)
    within = ((logs.T - means) ** 2).sum() / rng.chisquare(k * (m - 1), size)
    spread = np.sqrt(between + (1 - 1 / m) * within)
    pivot = special.ndtri(0.1) * spread - rng.standard_normal(size) * np.sqrt(
        between / k
    )
    found = np.log(bound(logs, dist=stats.lognorm)) - means.mean()
    return found / np.quantile(pivot, 0.05)


@pytest.mark.parametrize(("k", "m", "ratio"), [(3, 10, 2), (10, 3, 2), (4, 300, 3)])
def test_lognormal_batches_that_plainly_differ_give_the_generalised_pivot(k, m, ratio):
    assert_allclose(over_the_pivot(logs_of(k, m, ratio, seed=3)), 1, rtol=0.03)


@pytest.mark.parametrize("ratio", [0, 0.5, 1])
def test_it_stays_near_the_pivot_where_that_lets_the_scatter_be_negative(ratio):
    assert 0.85 < over_the_pivot(logs_of(5, 6, ratio, seed=3)) < 1.15


def test_it_holds_in_any_unit_and_the_ranking_is_no_bolder_than_its_families():
    logs = logs_of(4, 5, 1)
    life = bound(logs, dist=stats.weibull_min)
    assert_allclose(
        bound(logs + np.log(1e7), dist=stats.weibull_min), 1e7 * life, rtol=1e-5
    )
    each = life, bound(logs, dist=sb.bs)
    assert bound(logs, candidates=[sb.bs, stats.weibull_min]) <= max(each)
    assert max(each) < sb.safe_life(np.exp(logs).ravel(), dist=sb.bs)


def test_run_outs_count_even_in_a_batch_with_no_failure():
    lives, batch = np.exp(logs_of(4, 4, 1)).ravel(), np.repeat([*"abcd"], 4)

    def with_a_fifth(time, count):
        data = sb.LifeData(
            [*lives, time], event=[1] * 16 + [0], weights=[1] * 16 + [count]
        )
        return sb.safe_life(data, dist=sb.bs, batch=[*batch, "e"])

    without = sb.safe_life(lives, dist=sb.bs, batch=batch)
    assert_allclose(with_a_fifth(1e-4, 3), without, rtol=1e-3)  # which shows nothing
    # A batch that outlasts all others by far shows that batches differ much more.
    assert with_a_fifth(100.0, 3) < without / 3


def test_batches_that_show_nothing_leave_the_scatter_alone():
    lives, batch = np.exp(logs_of(4, 5, 2)).ravel(), np.repeat(np.arange(4), 5)
    more = sb.LifeData([*lives, *[1e-3] * 20], event=[1] * 20 + [0] * 20)
    plain, padded = (
        sb.report(data, candidates=[stats.lognorm], batch=labels).to_dict()["batches"]
        for data, labels in ((lives, batch), (more, [*batch, *range(4, 24)]))
    )
    assert_allclose(padded["between"], plain["between"], rtol=1e-3)


@pytest.mark.filterwarnings("ignore:A fitted life")
def test_batches_never_lengthen_a_heavily_censored_life():
    data = sb.LifeData([33, 67, 100] * 3, event=[1, 1, 0] * 3, weights=[1, 1, 98] * 3)
    life = sb.safe_life(data, dist=stats.weibull_min, batch=np.repeat([0, 1, 2], 3))
    assert 0 < life <= sb.safe_life(data, dist=stats.weibull_min)


def test_failures_in_one_batch_alone_give_no_life():
    data = sb.LifeData([900, 1100, 1300, 2000, 2000], event=[1, 1, 1, 0, 0])
    with pytest.warns(sb.FitWarning, match="Only one batch"):
        assert sb.safe_life(data, dist=sb.bs, batch=[*"aaabc"]) == 0


def test_one_batch_is_refused_and_two_get_a_warning():
    with pytest.raises(ValueError, match="One batch"):
        bound(logs_of(1, 6, 1), dist=sb.bs)
    with pytest.raises(stats.FitError, match="No batch has two failures"):
        bound(logs_of(6, 1, 1), dist=sb.bs)
    with pytest.raises(stats.FitError, match="two failures at different times"):
        bound(logs_of(3, 1, 1).repeat(4, axis=1), dist=sb.bs)
    with pytest.warns(sb.FitWarning, match="Two batches"):
        bound(logs_of(2, 6, 1), dist=sb.bs)


def test_the_report_gives_the_scatter_of_the_analysis_of_variance():
    logs = logs_of(5, 6, 2)
    batch = np.repeat([*"abcde"], 6)
    report = sb.report(np.exp(logs).ravel(), candidates=[stats.lognorm], batch=batch)
    found, within = report.to_dict(), logs.var(axis=1, ddof=1).mean()
    between = logs.mean(axis=1).var(ddof=1) - within / 6
    scatter = [found["batches"][key] ** 2 for key in ("between", "within")]
    assert_allclose(scatter, [between, within], rtol=5e-3)
    assert report.safe_life == bound(logs, dist=stats.lognorm)
    assert "more_batches" in found["codes"] and found["safe_life"]["wear_out"] is None
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


@pytest.mark.parametrize(("k", "m"), [(3, 2), (4, 2), (12, 2), (3, 3), (6, 3)])
@pytest.mark.parametrize("ratio", [3, 30, 1e3, 1e6])
def test_small_batches_give_the_pivot_however_little_they_scatter_within(k, m, ratio):
    logs = logs_of(k, m, ratio, seed=3) / ratio
    assert 0.85 < over_the_pivot(logs) < 1.15
    lives = [bound(logs, dist=dist) for dist in (stats.weibull_min, stats.lognorm)]
    # The family within a batch matters only as far as the scatter there does.
    assert_allclose(*(logs.mean() - np.log(lives)), rtol=0.02 + 1 / ratio)


def test_with_the_shape_known_ties_within_batches_will_do():
    logs = np.log([[500, 500], [700, 700], [900, 900], [650, 650]])
    life = bound(logs, dist=stats.lognorm, fs=0.001)
    # The tabled normal tolerance factor for four values.
    expected = logs.mean() - 4.162 * logs[:, 0].std(ddof=1)
    assert_allclose(np.log(life), expected, atol=0.02)
