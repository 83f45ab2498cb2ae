"""Step-stress tests, by cumulative exposure."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb
from scipy_bs._data.life_data import subset
from scipy_bs._resampling.scheme import Lifetime, Scheme
from tests.oracles import loads

pytestmark = pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
W, TERMS = stats.weibull_min, {"kv": "log"}
DATA, KV, UNIT = loads.step_test(W(2), 24, np.random.default_rng(1))


@pytest.fixture(scope="module")
def fit():
    return sb.regress(W, DATA, KV, TERMS, unit=UNIT)


@pytest.mark.parametrize("inspected", [None, 10])
@pytest.mark.parametrize(("dist", "shape"), [(W, 2), (sb.bs, 0.5), (stats.gamma, 3)])
def test_it_maximises_the_likelihood_of_each_units_exposure(dist, shape, inspected):
    data, kv, unit = loads.step_test(
        dist(shape), 20, np.random.default_rng(2), inspected
    )
    fit = sb.regress(dist, data, kv, TERMS, unit=unit)

    def loss(free):
        return -loads.step_loglik(dist(free[2]), *free[:2], data, kv["kv"], unit)

    found = [*fit.params.values()]
    assert fit.n == 20 and -loss(found) == pytest.approx(fit.loglik, abs=1e-9)
    steps = 1e-5 * np.eye(3)
    slopes = [(loss(found + step) - loss(found - step)) / 2e-5 for step in steps]
    assert_allclose(slopes, 0, atol=1e-4)
    assert (
        optimize.minimize(loss, found, options={"maxiter": 3}).fun > -fit.loglik - 1e-7
    )


def test_the_order_of_the_rows_does_not_matter(fit):
    order = np.random.default_rng(0).permutation(UNIT.size)
    mixed = sb.regress(
        W, subset(DATA, order), {"kv": KV["kv"][order]}, TERMS, unit=UNIT[order]
    )
    assert_allclose(mixed.at(32).safe_life(), fit.at(32).safe_life(), rtol=1e-6)


def test_steps_at_one_level_are_one_life():
    kv, lives = np.repeat([20.0, 26, 32], 4), np.tile([0.5, 0.9, 1.1, 1.6], 3)
    lives *= loads.scale_at(kv)
    halves = sb.LifeData(
        np.r_[np.full(12, 50), lives],
        event=np.repeat([0, 1], 12),
        entry=np.repeat([0, 50], 12),
    )
    split = sb.regress(
        W, halves, {"kv": np.r_[kv, kv]}, TERMS, unit=np.tile(range(12), 2)
    )
    whole = sb.regress(W, lives, {"kv": kv}, TERMS)
    assert_allclose(split.at(24).safe_life(), whole.at(24).safe_life(), rtol=1e-5)
    assert_allclose(split.residuals(), whole.residuals(), rtol=1e-5)


def test_a_residual_is_a_units_cumulative_hazard(fit):
    intercept, slope, shape = fit.params.values()
    spent = (DATA.lower - DATA.entry) / (np.exp(intercept) * KV["kv"] ** slope)
    assert_allclose(fit.residuals(), np.bincount(UNIT, spent) ** shape, rtol=1e-9)


@np.errstate(invalid="ignore")
def test_calibration_runs_each_unit_through_its_whole_schedule(fit):
    fitted, (intercept, slope, shape) = fit._fitted, fit.params.values()
    scheme = Scheme.of(fitted)
    lifetime = Lifetime.at(fitted, fitted.x[0], scheme.features)
    y = fitted.model.frame.forward(np.full((scheme.count.size, 1), 160.0))
    hazards = lifetime.hazard_by(y)
    rates = np.array([20, 26, 32, 38.0]) ** -slope / np.exp(intercept)
    expected = np.array([rates[:2] @ [150, 10], 40 * rates.sum()]) ** shape
    # A unit that failed in the first 40 hours could have been on either schedule.
    assert_allclose(np.unique(hazards.round(9)), expected, rtol=1e-6)
    assert_allclose(lifetime.reaching(hazards), y, atol=1e-9)


def test_a_ranking_is_saved_whole(tmp_path):
    ranking = sb.compare(DATA, [W, sb.bs], covariates=KV, terms=TERMS, unit=UNIT)
    sb.save(ranking, tmp_path / "steps.json")
    opened = sb.load(tmp_path / "steps.json")
    assert opened.at(30).safe_life() == ranking.at(30).safe_life() > 0
    assert ranking.at(20).notes == () and ranking[0].n == 24


def test_the_check_finds_a_relation_that_bends(fit):
    assert fit.check().relation.pvalue > 0.05 and not fit.check().spread.df
    data, kv, unit = loads.step_test(W(4), 200, np.random.default_rng(3))
    wrong = {"kv": np.where(kv["kv"] == 26, 31.5, kv["kv"])}
    assert sb.regress(W, data, wrong, TERMS, unit=unit).check().relation.pvalue < 0.01


@pytest.mark.parametrize(
    "kind", ["life-stress", "probability", "residuals", "influence"]
)
def test_it_plots(fit, kind, pyplot):
    ax = fit.plot(kind)
    assert ax.lines or ax.collections


@pytest.mark.parametrize(
    ("times", "event", "entry", "message"),
    [
        ([10, 30], [0, 1], [0, 5], "overlaps the last, as in unit 'a'"),
        ([10, 30], [0, 1], [0, 15], "gap"),
        ([10, 30], [0, 1], [2, 10], "gap"),
        ([10, 30], [1, 1], [0, 10], "failed before the unit's last step"),
        ([10, 30], [0, 1], None, "with entry="),
    ],
)
def test_steps_that_do_not_join_up_are_refused(times, event, entry, message):
    data = sb.LifeData(times, event=event, entry=entry)
    with pytest.raises(ValueError, match=message):
        sb.regress(W, data, {"kv": [20, 26]}, TERMS, unit=["a", "a"])


def test_models_in_which_exposure_does_not_add_up_are_refused():
    with pytest.raises(ValueError, match="same scatter"):
        sb.regress(W, DATA, KV, TERMS, spread=TERMS, unit=UNIT)
    with pytest.raises(ValueError, match="fatigue limit"):
        sb.compare(DATA, covariates=KV, terms={"kv": "knee"}, unit=UNIT)
    with pytest.raises(ValueError, match="need covariates"):
        sb.compare(DATA, unit=UNIT)


def test_one_schedule_gets_a_note(fit):
    own = UNIT % 2 == 0
    alike = sb.regress(
        W, subset(DATA, own), {"kv": KV["kv"][own]}, TERMS, unit=UNIT[own]
    )
    assert [note.code for note in alike.notes] == ["one_schedule"] and not fit.notes
