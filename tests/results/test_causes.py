import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.shared import shared_file

W = stats.weibull_min
HOURS = np.array([12, 35, 90, 140, 160, 180, 195, 210, 240, 250, 250])
MODES = np.array([*"ssswwswwwxy"])
DATA = sb.LifeData(HOURS, event=HOURS < 250)


@pytest.fixture(scope="module")
def causes():
    return sb.by_cause(DATA, MODES, [W])


def test_each_cause_is_fitted_with_the_others_as_running(causes):
    assert list(causes) == ["s", "w"]
    lasting = 1.0
    for label, ranking in causes.items():
        data = stats.CensoredData.right_censored(HOURS, label != MODES)
        assert_allclose(ranking.best.params, params := W.fit(data, floc=0), rtol=1e-4)
        lasting *= W.sf([100, 150], *params)
    assert_allclose(causes.survival([100, 150]).value, lasting, rtol=1e-4)
    assert_allclose(
        causes.survival(150, given=100).value, lasting[1] / lasting[0], rtol=1e-4
    )


def test_bounds_on_life_and_on_survival_agree(causes):
    ages = np.array(causes.quantile(0.5, 0.8))
    assert ages[1] < ages[0] < ages[2]
    assert_allclose(np.diag(causes.survival(ages, 0.8)), 0.5, rtol=1e-3)


def test_the_unit_is_weaker_than_each_cause_and_as_one_without_the_other(causes):
    each = {label: ranking.safe_life(0.5) for label, ranking in causes.items()}
    assert causes.safe_life(0.5) < 0.99 * min(each.values())
    assert_allclose(causes.without("s").safe_life(0.5), each["w"], rtol=1e-6)
    assert pickle.loads(pickle.dumps(causes)).safe_life() == causes.safe_life()


def test_a_cause_with_one_failure_is_named_and_counted():
    lives = np.r_[20, np.linspace(150, 250, 19)]
    causes = sb.by_cause(lives, ["leak"] + ["wear"] * 19, [W])
    with pytest.warns(sb.FitWarning, match="'leak' has 1 failure"):
        life = causes.safe_life()
    assert life < 0.6 * causes["wear"].safe_life()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sb.by_cause(DATA, MODES[1:]), "10 values for 11 rows"),
        (lambda: sb.by_cause(DATA, [None, *MODES[1:]]), "missing in 1 row"),
        (
            lambda: sb.by_cause(sb.LifeData(HOURS, until=300), MODES),
            "cannot be fitted apart",
        ),
        (lambda: sb.by_cause(HOURS, [*"ab" * 5, "Running"]), "as still running, with"),
        (lambda: sb.by_cause(DATA, ["b ", *"aB" * 5]), "'b' and 'B' differ only in"),
        (lambda: sb.by_cause(DATA, [1, *"12" * 5]), "1 and '1' differ only in"),
        (lambda: sb.by_cause(DATA, ["a"] * 11, [W]).without("a"), "the only cause"),
        (lambda: sb.by_cause(DATA, ["a"] * 11, [W]).without("b"), "no cause 'b'"),
    ],
)
def test_errors(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_the_published_fits():
    path = shared_file("data/field/deviceg.csv")
    modes = np.loadtxt(path, str, delimiter=",", skiprows=1, usecols=1)
    causes = sb.by_cause(sb.read_lives(path, cause="mode"), modes, [W])
    assert_allclose(causes["Surge"].best.params, [0.67099, 0, 449.47], rtol=2e-5)
    assert_allclose(causes["Wearout"].best.params, [4.3373, 0, 340.38], rtol=2e-5)


def test_the_governing_cause_is_the_one_whose_removal_gains_most():
    data = sb.LifeData(
        [500, 620, 700, 710, 800, 850, 900, 950, 990], event=[1] * 8 + [0]
    )
    report = sb.report(data, candidates=[stats.lognorm], cause=[*"aaaaaaab", None])
    found = report.to_dict()
    gains = {name: own["safe_life_without"] for name, own in found["causes"].items()}
    assert found["causes"]["a"]["share"] > 0.5
    assert found["governing_cause"] == max(gains, key=gains.get) == "b"


def test_many_tied_failures_are_not_called_too_few():
    hours = [120, 260, 340, 410, *[500] * 20]
    causes = sb.by_cause(hours, ["seal"] * 4 + ["crack"] * 20, [stats.weibull_min])
    assert "too few" not in str(causes)
    assert [note.code for note in causes.notes] == ["tied_cause"]
