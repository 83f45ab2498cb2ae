import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb

FIVE = [60, 80, 100, 130, 170]


def test_three_routes_to_one_figure():
    life = sb.safe_life(FIVE, dist=sb.bs)
    assert type(life) is float
    assert_allclose(life, 26.53, atol=0.005)
    assert (
        life == sb.fit(sb.bs, FIVE).safe_life() == sb.compare(FIVE, [sb.bs]).safe_life()
    )
    assert sb.safe_life(FIVE, 0.8, 0.9) == sb.compare(FIVE).safe_life(0.8, 0.9)


def test_more_reliability_or_confidence_costs_life():
    fit = sb.fit(stats.weibull_min, FIVE)
    with pytest.warns(sb.FitWarning, match="5 units cannot show"):
        lives = [fit.safe_life([[0.5, 0.9, 0.99]], c)[0] for c in (0.5, 0.9, 0.99)]
    assert (np.diff(lives, axis=0) < 0).all() and (np.diff(lives, axis=1) < 0).all()


def test_nothing_failed():
    lasted = sb.LifeData([1000] * 5, event=False)
    life = sb.safe_life(lasted, np.exp(-1), 0.9, dist=stats.weibull_min, fc=2)
    assert_allclose(life, np.sqrt(5e6 / np.log(10)))
    # Any family: 29 units that all last show the B-basis, as 0.9**29 is below 0.05.
    lasted = sb.LifeData([70], event=[0], weights=[np.log(0.05) / np.log(0.9)])
    assert_allclose(sb.safe_life(lasted, dist=sb.bs_t, falpha=0.4, fnu=3), 70)
    assert_allclose(sb.safe_life(lasted, dist=sb.sinh_normal, falpha=1, fscale=3), 70)


def test_nothing_failed_since_entry():
    lasted = sb.LifeData([30, 50], event=False, entry=[0, 40], weights=[2, 1])
    life = sb.safe_life(lasted, [0.5, 0.9], dist=stats.weibull_min, fc=1)
    assert_allclose(life, 70 * np.log([0.5, 0.9]) / np.log(0.05))
    # Under so heavy a tail, lasting from 40 to 50 is likely at any scale.
    lasted = sb.LifeData([50], event=False, entry=40)
    with pytest.warns(sb.FitWarning, match="no safe life above 0"):
        assert sb.safe_life(lasted, dist=sb.bs_cauchy, falpha=1) == 0


def test_nothing_failed_and_the_shape_is_unknown():
    lasted = sb.LifeData([1000] * 5, event=False)
    with pytest.raises(stats.FitError, match="fc=2"):
        sb.safe_life(lasted)
    with pytest.raises(stats.FitError, match="fnu="):
        sb.safe_life(lasted, dist=sb.bs_t, falpha=1)


def test_an_open_bound_is_zero_with_the_reason():
    # One inspection at two ages cannot rule out a share that is dead from the start.
    data = sb.LifeData.intervals(
        [0, 10, 0, 20], [10, np.inf, 20, np.inf], weights=[2, 3, 3, 2]
    )
    with pytest.warns(sb.FitWarning) as caught:
        assert sb.safe_life(data, dist=stats.weibull_min) == 0
    assert "no safe life above 0" in str(caught[-1].message)
    assert caught[-1].filename == __file__


def test_an_extrapolation_warns():
    data = sb.LifeData(
        [1, 5, 20, 90, 1000], event=[1, 1, 1, 1, 0], weights=[2, 3, 3, 2, 1990]
    )
    with pytest.warns(sb.FitWarning, match=r"0\.5%"):
        sb.safe_life(
            data, candidates=[stats.weibull_min, stats.lognorm], extrapolate=True
        )


@pytest.mark.parametrize(
    ("kwds", "error", "words"),
    [
        ({"reliability": 90}, ValueError, "reliability"),
        ({"confidence": 95}, ValueError, "confidence"),
        ({"confidence": 0.05}, ValueError, "not the risk"),
        ({"fc": 2}, TypeError, "need dist="),
    ],
)
def test_bad_arguments(kwds, error, words):
    with pytest.raises(error, match=words):
        sb.safe_life(FIVE, **kwds)


def test_nothing_failed_and_the_life_is_beyond_the_test():
    lasted = sb.LifeData([1000], event=False, weights=5000)
    with pytest.warns(sb.FitWarning, match="none ran past 1,000"):
        sb.safe_life(lasted, dist=stats.weibull_min, fc=1)


def test_nothing_failed_and_the_weights_are_proportions():
    lasted = sb.LifeData([500, 1000], event=False, weights=[0.3, 0.7])
    with pytest.warns(sb.FitWarning) as caught:
        life = sb.safe_life(lasted, dist=stats.weibull_min, fc=1)
    (note,) = (warning.message.args[0] for warning in caught)
    assert (note.code, note.facts) == ("proportions", {"total": 1})
    assert_allclose(life, 850 * np.log(0.9) / np.log(0.05))


def test_a_bound_that_the_data_contradict_warns():
    hours = [3, 11, 820, 900, 950, 990, 1040, 1100, 1130, 1210, 1290, 1400]
    with (
        pytest.warns(sb.FitWarning, match="12 units cannot show"),
        pytest.warns(sb.FitWarning, match="2 of 12 units failed before"),
    ):
        sb.safe_life(hours, 0.95, dist=sb.bs_cauchy)
    with pytest.warns(sb.FitWarning, match="poor.* by 900, where the data show 20.0%"):
        sb.safe_life([5, 9, 14, *range(900, 1240, 20)], dist=sb.gbs2)


def test_it_falls_with_the_confidence_beside_a_ridge():
    fit = sb.fit(
        sb.bs, sb.LifeData([420, 730, 1000], event=[1, 1, 0], weights=[1, 1, 10])
    )
    assert (np.diff([fit.safe_life(0.9, c) for c in (0.98, 0.99, 0.995)]) < 0).all()
