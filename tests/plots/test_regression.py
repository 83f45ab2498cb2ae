import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.oracles.regression import BASQUIN, MPA, sn_test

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
