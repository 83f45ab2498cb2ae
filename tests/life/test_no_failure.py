"""Weibayes: a test with no failure, against the closed forms of a Weibull."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb

HOURS = np.array([1000.0, 1000, 1200, 800, 1100])
LASTED = sb.LifeData(HOURS, event=False)


def least_scale(hours, risk=0.05):
    return np.sqrt((hours**2).sum() / -np.log(risk))


def test_the_report_and_its_other_answers():
    report = sb.report(LASTED, fixed={"c": 2}, forecast=500)
    worst = stats.weibull_min(2, scale=least_scale(HOURS))
    assert_allclose(report.safe_life, worst.ppf(0.1))
    found = report.to_dict()
    assert found["best"] is found["estimate"] is None and found["ranking"]["fits"] == []
    assert found["forecast"]["value"] == 0 < found["forecast"]["high"]
    lasting = report.ranking.survival(700, side="lower", given=300)
    assert_allclose(lasting, [1, worst.sf(700) / worst.sf(300), 1])
    later = report.ranking.quantile(0.2, side="lower", given=300).low
    assert_allclose(later, worst.isf(0.8 * worst.sf(300)))


def test_an_accelerated_test_needs_its_slope_too():
    kv = np.array([10, 10, 20, 20, 30])
    stress = {"covariates": {"kv": kv}, "terms": {"kv": "log"}, "use": 5}
    with pytest.raises(stats.FitError, match=r"value of 'log\(kv\)'"):
        sb.report(LASTED, fixed={"c": 2}, **stress)
    report = sb.report(LASTED, fixed={"c": 2, "log(kv)": -3}, **stress)
    scale = least_scale(HOURS * (kv / 5) ** 3)
    assert_allclose(report.safe_life, stats.weibull_min.ppf(0.1, 2, scale=scale))


def test_a_shape_that_is_still_free_is_named():
    with pytest.raises(stats.FitError, match="falpha="):
        sb.report(LASTED, fixed={"nu": 4})
