"""Test plans, against the classical formulas and against `safe_life`."""

import numpy as np
import pytest
from scipy import stats

import scipy_bs as sb

KNOWN = [
    {"dist": stats.weibull_min, "fc": 2},
    {"dist": sb.bs, "falpha": 0.5},
    {"dist": sb.bs_t, "falpha": 0.3, "fnu": 4},
    {"dist": stats.gamma, "fa": 3, "floc": 200},
    {"dist": stats.expon},
]
pytestmark = pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")


@pytest.mark.parametrize(
    ("reliability", "confidence", "failures", "units"),
    [
        (0.9, 0.9, 0, 22),
        (0.9, 0.9, 1, 38),
        (0.9, 0.95, 0, 29),
        (0.95, 0.95, 2, 124),
        (0.5, 0.75, 0, 2),
    ],
)
def test_the_tabulated_sample_sizes(reliability, confidence, failures, units):
    plan = sb.plan_test(1000, reliability, confidence, failures=failures)
    assert (plan.units, plan.time, plan.failures) == (units, 1000, failures)
    passed = sb.LifeData(
        [1] * failures + [1000] * (units - failures), event=np.arange(units) < failures
    )
    assert sb.safe_life(passed, reliability, confidence, assume="nothing") == 1000


def test_the_weibull_formula_and_the_sentence():
    plan = sb.plan_test(1000, 0.9, 0.9, units=6, **KNOWN[0])
    assert plan.time == pytest.approx(1000 * (np.log(0.1) / (6 * np.log(0.9))) ** 0.5)
    assert str(plan).startswith(
        "Test 6 units for 1,909 each, and pass the design if none fails"
    )
    assert str(plan).endswith("outlast 1,000, if lives follow weibull_min with c = 2.")
    good = stats.weibull_min(2, scale=6000)
    assert plan.pass_chance(good) == pytest.approx(good.sf(plan.time) ** 6)


@pytest.mark.parametrize("known", KNOWN, ids=lambda known: known["dist"].name)
def test_a_passed_plan_gives_back_its_life(known):
    def shown(units, time):
        return sb.safe_life(sb.LifeData([time] * units, event=False), **known)

    plan = sb.plan_test(1000, units=5, **known)
    assert 1000 <= shown(5, plan.time) < 1000 + 1e-6
    plan = sb.plan_test(1000, time=1300, **known)
    assert shown(plan.units - 1, 1300) < 1000 <= shown(plan.units, 1300)


def test_a_design_that_just_misses_passes_at_the_risk():
    plan = sb.plan_test(1000, 0.9, 0.8, units=10, failures=2, **KNOWN[1])
    assert plan.pass_chance(
        sb.bs(0.5, scale=1000 / sb.bs.ppf(0.1, 0.5))
    ) == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": 2000}, "assume one and its shapes"),
        ({"units": 10}, "takes 29 units"),
        ({"dist": sb.bs, "units": 5}, "falpha="),
        ({"units": 5, "time": 9, **KNOWN[0]}, "finds the other"),
        ({"units": 2, "failures": 2, **KNOWN[0]}, "from 3"),
        ({"time": 1, **KNOWN[1]}, "longer time"),
        ({"time": -1}, "positive"),
    ],
)
def test_errors(options, message):
    with pytest.raises(ValueError, match=message):
        sb.plan_test(1000, **options)
