"""Every kind of life model answers the same questions, and its answers agree."""

import json
import pickle
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from scipy_bs._bounds.fleet import Fleet
from scipy_bs._life.forecast import Expectation

pytestmark = pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
_rng = np.random.default_rng(2)
HEAT, MPA = np.repeat([*"ABCD"], 9), np.tile([300.0, 350, 400], 12)
MODE = _rng.choice(["surface", "inclusion"], 36)
_lives = 100 * np.repeat(_rng.lognormal(0, 0.15, 4), 9) * _rng.lognormal(0, 0.3, 36)
PLAIN, STRESSED = (
    sb.LifeData(np.minimum(lives, stop), event=lives < stop)
    for lives, stop in ((_lives, 130), (_lives * (MPA / 350) ** -6, 280))
)
TWO, LEVEL = [sb.bs, stats.weibull_min], {"mpa": 340}
STRESS = {"covariates": {"mpa": MPA}, "terms": {"mpa": "log"}}
WITH_STRESS = {
    "regression": lambda: sb.regress(sb.bs, STRESSED, **STRESS),
    "regressions": lambda: sb.compare(STRESSED, TWO, **STRESS),
    "causes": lambda: sb.by_cause(STRESSED, MODE, TWO, **STRESS),
    "batches": lambda: sb.by_batch(STRESSED, HEAT, TWO, **STRESS),
}
MODELS = {
    "fit": lambda: sb.fit(sb.bs, PLAIN),
    "ranking": lambda: sb.compare(PLAIN, TWO),
    "causes": lambda: sb.by_cause(PLAIN, MODE, TWO),
    "batches": lambda: sb.by_batch(PLAIN, HEAT, TWO),
} | {
    f"{name} at a level": lambda make=make: make().at(LEVEL)
    for name, make in WITH_STRESS.items()
}
MODELS |= {
    f"{name} under a spectrum": lambda make=make: make().under([400, 320], [1, 4])
    for name, make in WITH_STRESS.items()
}
made = cache(lambda make: make())


@pytest.fixture(params=MODELS)
def model(request):
    return made(MODELS[request.param])


@pytest.fixture(params=WITH_STRESS)
def stressed(request):
    return made(WITH_STRESS[request.param])


def test_it_is_a_life_model_with_notes_and_plain_figures(model):
    assert isinstance(model, sb.LifeModel)
    assert all(isinstance(note, sb.Note) for note in model.notes)
    record = json.loads(json.dumps(model.to_dict(), allow_nan=False))
    assert record["codes"] == [note.code for note in model.notes]


def test_survival_is_the_inverse_of_the_quantile(model):
    ages = np.array(model.quantile(0.2, 0.8))
    assert ages[1] < ages[0] < ages[2]
    assert_allclose(np.diag(model.survival(ages, 0.8)), 0.8, atol=0.01)
    later = model.quantile(0.5, given=ages[0]).value
    assert_allclose(model.survival(later).value, 0.4, rtol=1e-3)


def test_the_safe_life_is_below_the_estimate_and_survives_a_pickle(model):
    assert 0 < model.safe_life(0.99) < model.safe_life() < model.quantile(0.1).value
    assert pickle.loads(pickle.dumps(model)).safe_life() == model.safe_life()


def test_a_forecast_is_the_sum_of_the_units_chances(model):
    value, low, high = model.forecast(30, ages=[0, 60], units=[200, 100])
    lasting = model.survival([30, 60, 90]).value
    assert_allclose(value, 300 - 200 * lasting[0] - 100 * lasting[2] / lasting[1], 1e-3)
    assert low < value < high


def test_a_forecast_counts_later_units_up_to_the_cover_and_by_period(model):
    ages, units = [-40, -10, 60, 95], [50, 200, 100, 70]
    value, low, high = model.forecast(30, ages=ages, units=units, cover=80)
    lasting = model.survival([20, 60, 80]).value
    assert_allclose(value, 300 - 200 * lasting[0] - 100 * lasting[2] / lasting[1], 1e-3)
    assert low <= value < high
    fleet, ends = Fleet.read([-10, 60], 100)._replace(period=40), np.array([40.0, 80])
    each = Expectation.of(model._life, fleet, ends, 0.9).predicted()
    totals = model.forecast(ends, 0.9, ages=[-10, 60], units=100)
    assert_allclose(each.value.cumsum(), totals.value, 1e-3)
    assert each.low[1] < each.value[1] < each.high[1]


def test_several_levels_give_what_each_does(stressed):
    each = [stressed.at({"mpa": mpa}).safe_life() for mpa in (320, 380)]
    assert_allclose(stressed.at({"mpa": [320, 380]}).safe_life(), each, rtol=1e-3)


def test_running_units_are_forecast_at_their_own_stress(stressed):
    running = STRESSED.upper == np.inf
    assert {*MPA[running]} == {300}
    assert stressed.forecast(50) == pytest.approx(stressed.at(300).forecast(50))
    with pytest.raises(ValueError, match="No unit in the data is still running at"):
        stressed.at(400).forecast(50)
    with pytest.raises(ValueError, match=r"at\(levels\)"):
        stressed.forecast(50, ages=0)


def test_a_level_outside_the_test_is_noted_once(stressed):
    notes = stressed.at({"mpa": 200}).quantile(0.1).notes
    assert [note.code for note in notes].count("outside_range") == 1


def test_a_spectrum_of_one_level_is_that_level_and_damage_scales_life(stressed):
    life = stressed.under([340, 400], [5, 0], damage=0.5)
    assert_allclose(life.safe_life(), stressed.at(340).safe_life() / 2, rtol=2e-3)
    assert_allclose(life.damage_shares, [1, 0])
