"""Sides, ages already survived, the mean, and the notes on them."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb
from tests.oracles import reference

FEW_OF_MANY = sb.LifeData(
    [1, 5, 20, 90, 1000], event=[1, 1, 1, 1, 0], weights=[2, 3, 3, 2, 1990]
)


def drop_at(fit, data, scale_for):
    """Return twice the loss of the best fit whose scale is tied to its first shape."""
    family, (first, *others, _) = fit.dist.dist, fit.params

    def loss(shape):
        return -reference.loglik(family, data, (shape, *others, scale_for(shape)))

    least = optimize.minimize_scalar(
        loss, bounds=(first / 3, first * 3), method="bounded"
    )
    return 2 * (fit.loglik + least.fun)


@pytest.mark.parametrize("method", ["profile", "calibrated", "wald", "bootstrap"])
def test_one_side_is_half_of_two(method, repair20):
    fit, options = sb.fit(sb.bs, repair20), {"method": method, "rng": 0}
    for call, top in (
        (lambda **k: fit.quantile(0.1, **k), np.inf),
        (lambda **k: fit.survival(2, **k), 1),
        (fit.mean_life, np.inf),
    ):
        value, low, high = call(level=0.9, **options)
        assert_allclose(call(side="lower", **options), [value, low, top], rtol=1e-6)
        found = call(side="upper", **options)
        assert_allclose(found, [value, 0, high], rtol=1e-6)
        assert (found.method, found.level, found.side) == (method, 0.95, "upper")
    found = fit.confint(side="lower", **options)
    assert_allclose(
        found["alpha"], [fit.confint(0.9, **options)["alpha"][0], np.inf], 1e-6
    )
    assert (found.method, found.side, found.notes) == (method, "lower", ())


def test_one_side_of_a_threshold(psi31):
    fit = sb.fit(sb.bs, psi31[::2] + 300, loc=0)
    assert fit.confint(side="upper")["loc"] == pytest.approx(
        (-np.inf, fit.confint(0.9)["loc"][1])
    )


def test_results_are_plain_and_keep_their_attributes(repair20):
    found = sb.fit(sb.bs, repair20).quantile(0.1, side="lower")
    assert "np." not in repr(found) and f"low={float(found.low)}" in repr(found)
    copy = pickle.loads(pickle.dumps(found))
    assert (copy._asdict(), copy.side) == (found._asdict(), "lower")


def test_bounds_given_an_age(repair20):
    data = sb.LifeData(repair20)
    fit = sb.fit(stats.weibull_min, data)
    (c, _, scale), spent = fit.params, -np.log(0.9)
    value, *ends = fit.quantile(0.1, given=2)
    assert_allclose(value, scale * ((2 / scale) ** c + spent) ** (1 / c))
    for t in ends:
        drop = drop_at(fit, data, lambda c, t=t: ((t**c - 2**c) / spent) ** (1 / c))
        assert_allclose(drop, stats.chi2.ppf(0.95, 1), rtol=1e-5)
    assert_allclose(np.diag(fit.survival(ends, given=2)[1:]), 0.9, rtol=1e-6)
    assert fit.survival(1.5, given=2) == (1, 1, 1)
    assert_allclose(fit.quantile(0.1, given=0), fit.quantile(0.1), rtol=1e-6)
    assert fit.quantile(0.1, given=2, side="upper").low == 2


@pytest.mark.parametrize(("dist", "kwds"), [(sb.bs, {}), (sb.ebs, {"feps": 0.3})])
def test_mean_bounds_are_on_the_profile(dist, kwds):
    data = reference.mixed_data(size=30)
    fit = sb.fit(dist, data, **kwds)
    value, *ends = fit.mean_life()
    assert_allclose(value, fit.dist.mean())
    for mean in ends:
        drop = drop_at(
            fit, data, lambda a, mean=mean: mean / dist.mean(a, *kwds.values())
        )
        assert_allclose(drop, stats.chi2.ppf(0.95, 1), rtol=1e-4)


def test_a_mean_that_may_be_infinite(psi31):
    few, many = sb.fit(sb.bs_t, psi31[::7]), sb.fit(sb.bs_t, psi31)
    # The mean exists for nu above 2.
    assert few.confint()["nu"][0] < 2 < many.confint()["nu"][0]
    assert few.mean_life().low < few.dist.mean() < few.mean_life().high == np.inf
    assert many.mean_life().high < 145
    found = sb.fit(sb.bs_cauchy, psi31).mean_life()
    assert found == (np.inf,) * 3 and "infinite" in found.notes[0]


@pytest.mark.parametrize(
    ("kwds", "words"),
    [
        ({"side": "left"}, "Unknown side"),
        ({"side": "lower", "level": 0.05}, "not the risk"),
        ({"given": np.nan}, "given"),
        ({"given": 1e9}, "no unit lasts"),
    ],
)
def test_bad_requests(kwds, words, psi31):
    with pytest.raises(ValueError, match=words):
        sb.fit(sb.bs, psi31).quantile(0.1, **kwds)


def test_a_life_beyond_the_failures_says_what_share_failed():
    fit = sb.fit(stats.weibull_min, FEW_OF_MANY)
    for found in fit.quantile(0.01), fit.survival(5000), fit.mean_life():
        (note,) = found.notes
        assert "10 of 2,000 units (0.5%)" in note
    assert fit.survival(50).notes == ()


def test_a_life_before_the_failures(psi31):
    fit = sb.fit(sb.bs, psi31)
    assert fit.quantile([0.01, 0.1, 0.5, 0.999]).notes == ()
    assert "lower tail" in fit.quantile(1e-6).notes[0]
    entered = sb.fit(sb.bs, sb.LifeData(psi31[psi31 > 125], entry=125))
    assert "lower tail" in entered.survival(110).notes[0]


def test_proportions_as_weights_are_named():
    data = sb.LifeData([1, 2, 4, 7], weights=[0.2, 0.3, 0.4, 0.1])
    fit, ranking = sb.fit(sb.bs, data), sb.compare(data, [sb.bs, sb.gbs2])
    for notes in fit.notes, fit.quantile(0.5).notes, ranking.notes:
        assert "weights add up to 1" in notes[0]
