"""When a ranking believes in a second way to fail, and what the safe life then is."""

import warnings

import numpy as np
import pytest
from scipy import stats

import scipy_bs as sb
from scipy_bs._families.catalogue import TWO_WAY_CANDIDATES

ONE_WAY = [sb.bs, sb.bs_laplace, stats.weibull_min, stats.lognorm]
BOTH = [*ONE_WAY, *TWO_WAY_CANDIDATES[:5]]


def lognormal(count, scale=1.0):
    return stats.lognorm.ppf((np.arange(count) + 0.5) / count, 0.3, scale=scale)


def codes_of(function, *args):
    with warnings.catch_warnings(record=True, action="always") as caught:
        value = function(*args)
    return value, [warning.message.code for warning in caught]


def test_weak_units_in_plain_view_set_the_bound_on_b1():
    lives = np.r_[lognormal(5, 0.2), lognormal(95)]
    truth = stats.lognorm.ppf(0.2, 0.3, scale=0.2)
    ranking, bent = sb.compare(lives, BOTH), sb.compare(lives, ONE_WAY[:1])
    assert "mixture_bs_bs" in [fit.name for fit in ranking.plausible]
    assert (
        codes_of(ranking.safe_life, 0.99)[0] < truth < codes_of(bent.safe_life, 0.99)[0]
    )


@pytest.mark.parametrize(
    "lives", [lognormal(40), [690, 710, 740, 745, 1200, 1400, 1500, 1650]]
)
def test_with_no_sign_of_a_second_way_the_safe_life_is_that_of_one(lives):
    ranking = sb.compare(lives, BOTH)
    assert {fit.name for fit in ranking.plausible} <= {dist.name for dist in ONE_WAY}
    assert ranking.safe_life() == sb.compare(lives, ONE_WAY).safe_life()


def test_a_limited_share_is_tried_only_where_units_are_still_running():
    def tried(data):
        ranking = sb.compare(data)
        return {*(fit.name for fit in ranking), *ranking.skipped}

    complete = tried(lives := lognormal(8))
    assert {"mixture_bs_bs", "competing_weibull_min_expon"} <= complete
    stopped = tried(sb.LifeData(lives, event=lives < lives.max()))
    assert stopped - complete == {"limited_bs", "limited_weibull_min"}


def test_a_limited_share_is_told_in_words_and_stops_at_the_longest_time():
    times = np.r_[lognormal(14, 20), 900]
    data = sb.LifeData(times, event=times < 900, weights=[1] * 14 + [1986])
    report = sb.report(data, candidates=[stats.lognorm, sb.make_limited(sb.bs)])
    notes = {note.code: note for note in report.notes}
    assert notes["limited_share"].count("about 0.7% of units fail early") == 1
    assert report.safe_life == 900 == notes["stops_at_test"].facts["longest"]
    assert report.ranking.quantile(0.1).low == np.inf
    # A life within the test does not rest on the rest.
    life, said = codes_of(report.ranking.safe_life, 0.997)
    assert 5 < life < 20 and "stops_at_test" not in said


def test_a_lead_on_ten_failures_does_not_lengthen_the_safe_life():
    lives = [45, 240, 1001, 1073, 1277, 2039, 2117, 2280, 2596, 2626]
    one_way = sb.safe_life(lives, dist=stats.weibull_min)
    two_ways = sb.make_competing(stats.weibull_min, stats.expon)
    ranking = sb.compare(lives, [stats.weibull_min, two_ways])
    with pytest.warns(sb.FitWarning, match="10 failures are too few"):
        assert ranking.safe_life() <= one_way
    assert ranking.best.name == two_ways.name
