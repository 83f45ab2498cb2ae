import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb

# With ties among the failures, and between them and the suspensions.
DATA = sb.LifeData(
    [60, 80, 130, 170, 80, 100, 170, 300],
    event=[1, 1, 1, 1, 0, 0, 0, 0],
    weights=[1, 2, 1, 2, 1, 1, 2, 1],
)


@pytest.mark.parametrize(
    ("dist", "expected"),
    [  # from reliability 0.9.0, with method="RRX"
        (stats.weibull_min, (2.281944082717627, 0, 182.04622559822766)),
        (stats.lognorm, (0.667196369626256, 0, np.exp(5.065561872559421))),
        (stats.fisk, (2.623396171914376, 0, 156.68298975979235)),
    ],
)
def test_it_agrees_with_the_reliability_package(dist, expected):
    assert_allclose(sb.fit(dist, DATA, method="rank").params, expected, 1e-8)


def test_it_recovers_lives_that_lie_on_the_line():
    lives = sb.bs.ppf((np.arange(1, 10) - 0.3) / 9.4, 1.3, scale=5e6)
    assert_allclose(sb.bs.fit(lives, method="rank"), (1.3, 0, 5e6), 1e-8)


def test_its_bounds_are_the_likelihoods_and_say_so():
    fit = sb.fit(stats.weibull_min, DATA, method="rank")
    found, usual = fit.quantile(0.1), sb.fit(stats.weibull_min, DATA).quantile(0.1)
    assert found[1:] == usual[1:] and found.value != usual.value
    assert fit.notes[0].code == found.notes[0].code == "rank_regression"


def test_a_report_keeps_the_likelihoods_safe_life():
    families = [sb.bs, stats.weibull_min, stats.lognorm, stats.gamma]
    report = sb.report(DATA, method="rank")
    assert report.to_dict()["best"]["method"] == "rank"
    assert report.safe_life == pytest.approx(
        sb.report(DATA, candidates=families).safe_life
    )


@pytest.mark.parametrize(
    ("dist", "data", "words"),
    [
        (sb.bs_t, DATA, "fits two parameters"),
        (sb.bs, sb.LifeData.intervals([1, 2, 3], [2, 2, 3]), "exact failure times"),
        (sb.bs, sb.LifeData([2, 3, 5], entry=1), "late entry"),
        (sb.bs, sb.LifeData([2, 3, 5], weights=1.5), "whole numbers"),
        (sb.bs, sb.LifeData([2, 3, 5], event=[1, 0, 0]), "two different"),
    ],
)
def test_what_it_cannot_rank_is_refused(dist, data, words):
    with pytest.raises(ValueError, match=words):
        sb.fit(dist, data, method="rank")
