import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb
from tests.shared import shared_file

_rng = np.random.default_rng(4)
OLD, NEW = _rng.lognormal(5, 0.15, 14), _rng.lognormal(5.3, 0.9, 14)
LIVES, GROUP = np.r_[OLD, NEW], np.repeat(["old", "new"], 14)
LOGNORMAL = {"candidates": [stats.lognorm]}


def test_the_median_ratio_is_welchs_and_b10_has_its_own_scatter():
    found = sb.life_ratio(LIVES, GROUP, reliability=[0.5, 0.9], **LOGNORMAL)["new"]
    welch = stats.ttest_ind(np.log(NEW), np.log(OLD), equal_var=False)
    bounds = np.log([found.low[0], found.high[0]])
    assert_allclose(bounds, welch.confidence_interval(), atol=0.005)
    old, new = (
        np.log(x).mean() + stats.norm.ppf(0.1) * np.log(x).std() for x in (OLD, NEW)
    )
    assert_allclose(found.value[1], np.exp(new - old), 1e-6)
    assert found.high[1] < 1 < found.value[0] and found.method == "calibrated"


def test_another_reference_inverts_it_and_more_families_widen_it():
    ratio = sb.life_ratio(LIVES, GROUP)["new"]
    value, low, high = sb.life_ratio(LIVES, GROUP, reference="new")["old"]
    assert_allclose([1 / value, 1 / high, 1 / low], ratio, 1e-5)
    one = sb.life_ratio(LIVES, GROUP, **LOGNORMAL)["new"]
    assert ratio.low <= one.low and one.high <= ratio.high and ratio != one


def test_groups_are_compared_at_equal_stresses():
    mpa = np.r_[np.tile([200.0, 300], 7), np.tile([300.0, 400], 7)]
    lives = np.r_[OLD, 2 * OLD[::-1]] * (mpa / 300) ** -5
    stress = {"covariates": {"mpa": mpa}, "terms": {"mpa": "log"}}
    value, low, high = sb.life_ratio(lives, GROUP, **stress, **LOGNORMAL)["new"]
    assert low < 2 < high and value == pytest.approx(2, 0.1)
    assert sb.life_ratio(lives, GROUP, **LOGNORMAL)["new"].value < 1


def test_many_groups_keep_their_labels():
    lives, labels = np.outer(np.arange(1, 11), OLD[:6]).ravel(), np.repeat(range(10), 6)
    found = sb.life_ratio(lives, labels, reference=1, **LOGNORMAL)
    values = {label: ratio.value for label, ratio in found.items()}
    assert values == pytest.approx({n: (n + 1) / 2 for n in range(10) if n != 1})


def test_a_group_with_no_failures_has_a_lower_bound():
    data = sb.LifeData(np.r_[OLD, [200] * 14], event=GROUP == "old")
    with pytest.warns(sb.FitWarning, match="none of its units failed"):
        found = sb.life_ratio(data, GROUP, level=0.9, **LOGNORMAL)["new"]
        flipped = sb.life_ratio(data, GROUP, reference="new", level=0.9, **LOGNORMAL)[
            "old"
        ]
    y = np.log(OLD)

    def drop(lead):
        def loss(x):
            own = stats.norm(x[0], np.exp(x[1]))
            return -own.logpdf(y).sum() - 14 * own.logsf(np.log(200) - lead)

        least = optimize.minimize(loss, [5, -2]).fun
        return least + stats.norm(y.mean(), y.std()).logpdf(y).sum()

    assert_allclose(drop(np.log(found.low)), -np.log(0.05) * (1 + 1 / 12), 1e-4)
    assert found.value == found.high == np.inf
    assert_allclose(flipped, [0, 0, 1 / found.low], 1e-6)


def test_what_cannot_be_compared_is_refused():
    with pytest.raises(stats.FitError, match="cannot be compared"):
        sb.life_ratio(sb.LifeData(LIVES, event=False), GROUP)
    with pytest.raises(ValueError, match="only one label"):
        sb.life_ratio(OLD, ["old"] * 14)


def test_a_report_keeps_its_ratios_and_their_plot(pyplot):
    report = sb.report(LIVES, by=GROUP, **LOGNORMAL)
    again = pickle.loads(pickle.dumps(report))
    assert str(again) == str(report) and "fails sooner than old at B10" in str(again)
    points = [line.get_xdata() for line in again.plot().axes[0].lines[1::2]]
    assert_allclose(points, np.sort([OLD, NEW]))


def test_the_snubbers_show_no_difference():
    path = shared_file("data/field/snubber.csv")
    data = sb.read_lives(
        path, column="cycles", event="event", weights="count", by="design"
    )
    design = np.loadtxt(path, str, delimiter=",", skiprows=1, usecols=3)
    _, low, high = sb.life_ratio(data, design, reliability=[0.5, 0.9])["New"]
    assert (low < 1).all() and (high > 1).all()
