import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.oracles.regression import BASQUIN, MPA, sn_test
from tests.regression import test_fatigue_limits

pytestmark = pytest.mark.usefixtures("pyplot")
DATA, TABLE = sn_test(stop=1000)


@pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
def test_an_sn_plot_has_the_median_the_design_curve_and_the_run_outs():
    fit = sb.regress(sb.bs, DATA, TABLE, BASQUIN)
    ax = fit.plot(reliability=0.95, confidence=0.9)
    median, design, failed, running = (line.get_data() for line in ax.lines[:4])
    assert (ax.get_xscale(), ax.get_yscale(), ax.get_ylabel()) == ("log", "log", "mpa")
    assert_allclose(median[0], fit.at({"mpa": median[1]}).dist.median())
    assert_allclose(
        design[0][::8], fit.at({"mpa": design[1][::8]}).safe_life(0.95, 0.9)
    )
    assert_allclose(failed[0], DATA.lower[DATA.lower < 1000])
    assert_allclose(running[1], MPA[DATA.lower == 1000])


def test_lines_are_straight_on_the_relations_axis_and_the_familys_paper():
    fit = sb.regress(stats.weibull_min, DATA, {"$c$": MPA - 250}, {"$c$": "arrhenius"})
    ax = fit.plot()
    paper = fit.plot("probability")
    assert len(paper.lines) == 8 and ax.get_xlabel().startswith(r"\$c\$")
    for line in ax.lines[0], paper.lines[1]:
        drawn = line.axes.transData.transform(line.get_xydata())
        assert abs(np.corrcoef(drawn.T)[0, 1]) == pytest.approx(1, abs=1e-10)


def test_a_spline_is_drawn_as_far_as_it_goes():
    pytest.importorskip("formulaic")
    fit = sb.regress(stats.lognorm, sn_test()[0], TABLE, "bs(log(mpa), df=3)")
    life, stress = fit.plot().lines[0].get_data()
    assert_allclose(stress[[0, -1]], [300, 400])
    assert_allclose(life, fit.at({"mpa": stress}).dist.median())


def test_any_name_is_in_the_legend():
    fit = sb.regress(sb.bs, DATA, {"_lot": np.resize(["$a$", "b"], 20)})
    texts = fit.plot("probability").get_legend().get_texts()
    assert [text.get_text() for text in texts] == [r"_lot = \$a\$", "_lot = b"]


@pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
@pytest.mark.parametrize("limits", [["until"], ["entry"], ["entry", "until"]])
@pytest.mark.parametrize("levels", [2, 14])
def test_truncated_points_lie_on_their_lines(limits, levels):
    mpa = np.repeat(np.linspace(300, 400, levels), 100)
    life = stats.weibull_min(3, scale=1e3 * (300 / mpa) ** 4)
    first, last = 0.3 * ("entry" in limits), 0.6 if "until" in limits else 1
    shares = np.resize(np.arange(0.5, 100) / 100, mpa.size)
    ages = {"entry": life.ppf(first), "until": life.ppf(last)}
    data = sb.LifeData(
        life.ppf(first + (last - first) * shares), **{k: ages[k] for k in limits}
    )
    ax = sb.regress(stats.weibull_min, data, {"mpa": mpa}, BASQUIN).plot("probability")
    assert len(ax.lines) == (4 if levels == 2 else 2)
    assert ("on record" in ax.get_ylabel()) == ("until" in limits)
    for points, line in zip(ax.lines[::2], ax.lines[1::2], strict=True):
        t, height = np.quantile(points.get_xydata(), [0.2, 0.5, 0.9], axis=0).T
        assert_allclose(np.interp(t, *line.get_data()), height, atol=0.02)


def test_inspections_are_drawn_at_their_shares_beside_a_level_with_no_failure():
    lower, upper = [0, 10, 20, 0, 10, 20, 20], [10, 20, np.inf] * 2 + [np.inf]
    data = sb.LifeData.intervals(lower, upper, weights=[1, 4, 5, 5, 4, 1, 10])
    fit = sb.regress(stats.lognorm, data, {"mpa": [2, 2, 2, 3, 3, 3, 1]}, BASQUIN)
    ax = fit.plot("probability")
    ticks = {t.get_text(): t.get_position()[1] for t in ax.get_yticklabels()}
    drawn = {line.get_label(): line.get_ydata() for line in ax.lines}
    assert_allclose(drawn["mpa = 2"], [ticks["10"], ticks["50"]], rtol=1e-4)
    assert drawn["mpa = 1"].size == 0


def test_curves_flatten_to_the_limit_and_run_outs_are_counted(pyplot):
    data = test_fatigue_limits.drawn("knee")
    table = test_fatigue_limits.TABLE
    fit = sb.regress(sb.bs, data, table, {"mpa": "knee"})
    ax = fit.plot()
    curves = [line.get_xydata() for line in ax.lines if len(line.get_xdata()) > 50]
    ends = [curve[np.nanargmax(curve[:, 0])] for curve in curves]
    limit, spread = fit.params["limit(mpa)"], fit.params["limit_spread(mpa)"]
    median, early, late = stats.lognorm.ppf([0.5, 0.1, 0.9], spread, scale=limit)
    with pytest.warns(sb.FitWarning):
        safe = fit.strength(ax.get_xlim()[1], 0.9, 0.95)
    assert [end[1] for end in ends] == pytest.approx(
        [median, safe, early, late], rel=1e-4
    )
    assert min(end[0] for end in ends) >= 0.999 * ax.get_xlim()[1]
    counts = np.unique(table["mpa"][data.upper == np.inf], return_counts=True)[1]
    assert [int(text.get_text()) for text in ax.texts] == counts[counts > 1].tolist()
