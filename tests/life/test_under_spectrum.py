"""Life under a load spectrum."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb
from tests.oracles import loads
from tests.oracles.fatigue_limit import Curve

pytestmark = pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
LEVELS = np.array([220.0, 190, 160, 130, 100, 80, 60, 40])
CYCLES = np.array([12, 90, 700, 4200, 26_000, 110_000, 480_000, 1_900_000])
MPA = np.repeat([100.0, 130, 170, 220], 4)
# The least squares line is exactly N = 2e6 (S / 90)^-5.
LIVES = 2e6 * (MPA / 90) ** -5 * np.exp(np.tile([-0.4, -0.1, 0.2, 0.3], 4))
RULES = "elementary", "haibach", "original"


def regress(relation="log", lives=LIVES, **keywords):
    return sb.regress(stats.lognorm, lives, {"s": MPA}, {"s": relation}, **keywords)


@pytest.fixture(scope="module")
def line():
    return regress()


def test_the_scale_and_the_shares_are_miners(line):
    damage = CYCLES / (2e6 * (LEVELS / 90) ** -5)
    life = line.under(LEVELS, CYCLES, damage=0.3)
    assert_allclose(life.dist.median(), 0.3 * CYCLES.sum() / damage.sum(), rtol=1e-7)
    assert_allclose(life.damage_shares, damage / damage.sum(), rtol=1e-6)
    assert_allclose(life.mean_life().value, life.dist.mean())


def test_the_profile_bound_is_where_the_likelihood_falls_far_enough(line):
    low = line.under(LEVELS, CYCLES).quantile(0.1, side="lower").low

    def loss(free):
        slope, spread = free[0], np.exp(free[1])
        median = low * np.exp(-spread * stats.norm.ppf(0.1))
        constant = median * np.sum(CYCLES / LEVELS**slope) / CYCLES.sum()
        return -stats.lognorm.logpdf(LIVES, spread, scale=constant * MPA**slope).sum()

    held = optimize.minimize(loss, [-5, -1], method="Nelder-Mead", tol=1e-10).fun
    assert_allclose(2 * (line.loglik + held), stats.norm.ppf(0.95) ** 2, rtol=1e-4)


@pytest.mark.parametrize("method", ["wald", "calibrated", "bootstrap"])
def test_one_level_is_a_constant_stress(line, method):
    under, at = line.under([150, 60], [7, 0]), line.at(150)
    asked = {"method": method, "given": 5e4, "rng": 1, "n_resamples": 50}
    assert_allclose(under.quantile(0.1, **asked), at.quantile(0.1, **asked), rtol=1e-5)
    assert_allclose(under.survival(1e5, **asked), at.survival(1e5, **asked), rtol=1e-5)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("relation", "spread"), [("knee", 0.15), ("random_limit", 0.1), ("limit", 0)]
)
def test_each_unit_keeps_its_own_limit(relation, spread, rule):
    held = {"limit(s)": 70} | ({"limit_spread(s)": spread} if spread else {})
    fit = regress(relation, fixed=held)
    intercept, slope, *_, scatter = fit.params.values()
    curve = Curve(relation, stats.lognorm(scatter), intercept, slope, 70, spread)
    life = fit.under(LEVELS, CYCLES, below_limit=rule)
    expected = loads.miner_quantile(curve, LEVELS, CYCLES, rule, 0.1)
    assert_allclose(life.quantile(0.1, method="wald").value, expected, rtol=1e-3)
    assert 0.2 * expected < life.safe_life() < expected


def test_cycles_that_do_no_damage_give_an_infinite_estimate_and_a_finite_bound():
    fit = regress("limit", fixed={"limit(s)": 70})
    original, haibach = (
        fit.under([60, 50], [1, 9], below_limit=r) for r in RULES[:0:-1]
    )
    assert original.quantile(0.1).value == np.inf
    assert original.safe_life() == haibach.safe_life() < np.inf
    assert_allclose(original.damage_shares.sum(), 1)


def test_a_long_spectrum_does_the_damage_of_all_its_levels(line):
    levels = np.random.default_rng(0).uniform(1, 220, 10_000)
    cycles = np.exp(-levels / 25)
    expected = cycles.sum() / np.sum(cycles / (2e6 * (levels / 90) ** -5))
    life = line.under(levels, cycles)
    assert_allclose(life.dist.median(), expected, rtol=1e-6)
    assert life.damage_shares.shape == levels.shape


def test_a_duty_cycle_of_temperatures_needs_no_failure():
    data, celsius = sb.LifeData([1000.0] * 10, event=False), [125] * 10
    asked = {"terms": {"x0": "arrhenius"}, "fixed": {"c": 2, "arrhenius(x0)": 0.7}}
    duty = [85, 40], [0.2, 0.8]
    rates = np.exp(
        0.7 / 8.617333262e-5 * (1 / 398.15 - 1 / (np.array(duty[0]) + 273.15))
    )
    at_test = 1000 * np.sqrt(10 * np.log(0.9) / np.log(0.05))
    found = sb.report(data, covariates=celsius, spectrum=duty, **asked).safe_life
    assert_allclose(found, at_test / (rates @ duty[1]), rtol=1e-6)


def test_notes_name_the_damage_outside_and_a_rule_with_no_limit(line):
    assert line.under([200, 100], [1, 1]).notes == ()
    outside, rule = line.under(LEVELS, CYCLES, below_limit="haibach").notes
    damage = CYCLES * LEVELS**5
    assert_allclose(
        outside.facts["percent"], 100 * damage[5:].sum() / damage.sum(), 1e-6
    )
    assert rule.code == "no_limit_for_rule"


def test_it_keeps_its_own_copy(line):
    cycles = np.array([1.0, 9])
    life = line.under([200, 100], cycles)
    cycles[:] = 1
    assert pickle.loads(pickle.dumps(life)).to_dict()["cycles"] == [1, 9]


@pytest.mark.parametrize(
    ("levels", "cycles", "keywords", "message"),
    [
        ([200, 100], [1, -1], {}, "negative"),
        ([200, 100], [0, 0], {}, "Every count"),
        ([200, 100], [1], {}, "2 levels and 1 count"),
        ({"kv": [200]}, [1], {}, "needs a level of 's'"),
        ([200, 0], [1, 1], {}, "not positive"),
        ([200], [1], {"damage": 0}, "damage sum"),
        ([200], [1], {"below_limit": "miner"}, "haibach"),
    ],
)
def test_a_bad_spectrum_is_refused(line, levels, cycles, keywords, message):
    with pytest.raises(ValueError, match=message):
        line.under(levels, cycles, **keywords)


def test_a_scatter_that_depends_on_the_stress_is_refused():
    with pytest.raises(ValueError, match="same scatter"):
        regress(spread={"s": "log"}).under(LEVELS, CYCLES)


def test_series_in_different_orders_are_refused(line):
    pd = pytest.importorskip("pandas")
    table = pd.DataFrame({"s": LEVELS, "n": CYCLES})
    with pytest.raises(ValueError, match="different orders"):
        line.under({"s": table.s}, table.n[::-1])
