"""Covariates and terms in every form, and those that cannot be fitted."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.oracles.regression import MPA, sn_test

DATA = sn_test()[0]
LOT = np.resize(["b", "c", "a"], 20)


@pytest.mark.parametrize(
    ("relation", "term"),
    [
        ("log", np.log(MPA)),
        ("arrhenius", 11604.518122 / (MPA + 273.15)),
        ("arrhenius_kelvin", 11604.518122 / MPA),
    ],
)
def test_named_relations(relation, term):
    named = sb.regress(sb.bs, DATA, {"x": MPA}, {"x": relation})
    plain = sb.regress(sb.bs, DATA, term[:, None])
    assert_allclose(named.params[f"{relation}(x)"], plain.params["x0"], rtol=1e-8)
    assert_allclose(named.params["intercept"], plain.params["intercept"], rtol=1e-8)


def test_categories_are_measured_from_the_first_in_order():
    fit = sb.regress(stats.lognorm, DATA, {"lot": LOT})
    a, b, c = (np.log(DATA.lower[lot == LOT]).mean() for lot in "abc")
    assert fit.free == ("intercept", "lot[b]", "lot[c]", "s")
    assert_allclose([*fit.params.values()][:3], [a, b - a, c - a])


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_tables_and_formulas(library):
    pytest.importorskip("formulaic")
    columns = {"mpa": MPA, "lot": LOT}
    table = pytest.importorskip(library).DataFrame(columns)
    expected = sb.regress(sb.bs, DATA, columns, {"mpa": "log", "lot": "category"})
    fit = sb.regress(sb.bs, DATA, table, "log(mpa) + lot")
    assert fit.params == pytest.approx(expected.params)
    assert_allclose(fit.at(table[:2]).dist.mean(), expected.at(columns).dist.mean()[:2])


def stopped(*failed):
    return sb.LifeData([5, 9, 4, 3, 2, 1.5], event=failed)


@pytest.mark.parametrize(
    ("data", "columns", "terms", "message"),
    [
        (
            DATA,
            {"a": MPA, "z": LOT, "b": 2 * MPA + 1},
            None,
            "'b' is collinear with 'a',",
        ),
        (DATA, {"a": MPA * 0 + 3}, None, "same in every row"),
        (DATA, {"a": -MPA}, {"a": "arrhenius"}, "20 values are at or below absolute"),
        (DATA, {"a": MPA - 300}, {"a": "log"}, "5 values are not positive"),
        (DATA, {"a": np.where(MPA == 330, np.nan, MPA)}, None, "5 values.*position 5"),
        (DATA, {"a": [*LOT[:-1], None]}, None, "1 value is missing.*position 19"),
        (DATA, {"a": MPA[1:]}, None, "19 values for 20 rows"),
        (DATA, {"a": MPA}, {"b": "log"}, "no covariate 'b'"),
        (DATA, {"a": MPA}, {"a": "power"}, "unknown relation"),
        (DATA, {"a": MPA, "t": DATA.lower}, None, "the lifetimes themselves"),
        (DATA, {"a": np.log(DATA.lower)}, None, "through every failure"),
        (
            stopped(0, 0, 0, 1, 1, 1),
            {"a": [1, 1, 1, 2, 2, 2]},
            None,
            "only one level, a = 2",
        ),
        (stopped(0, 0, 1, 1, 1, 1), {"a": [*"xxyyzz"]}, None, "a = x separates"),
        (stats.CensoredData(DATA.lower), {"a": MPA}, None, "loses the order"),
    ],
)
def test_refusals(data, columns, terms, message):
    with pytest.raises((ValueError, TypeError, stats.FitError), match=message):
        sb.regress(sb.bs, data, columns, terms)


def test_families_and_names_that_are_refused():
    for dist, reason in (
        (sb.bs_laplace, "kink"),
        (sb.beta_kumaraswamy, "end of support"),
    ):
        with pytest.raises(ValueError, match=reason):
            sb.regress(dist, DATA, {"mpa": MPA})
    with pytest.raises(ValueError, match="coefficients are"):
        sb.regress(sb.bs, DATA, {"mpa": MPA}, fixed={"log(mpa)": -8})
    with pytest.raises(ValueError, match="new category 'd'"):
        sb.regress(sb.bs, DATA, {"lot": LOT}).at({"lot": "d"})


def test_levels_that_the_failures_do_not_reach():
    data, table = sn_test(stop=350)
    fit = sb.regress(sb.bs, data, table, {"mpa": "log"})
    assert not fit.at({"mpa": 360}).notes
    assert "the range in which units failed" in fit.at({"mpa": 300}).notes[0]
    with pytest.warns(sb.FitWarning, match="outside the tested range, 300 to 400"):
        fit.at({"mpa": 450}).safe_life()


def test_a_formula_means_the_same_at_any_level():
    pytest.importorskip("formulaic")
    plain = sb.regress(sb.bs, DATA, {"C": MPA}).at({"C": 400}).dist.median()
    for formula in "center(C)", "scale(C)", "poly(C, 1)":
        fit = sb.regress(sb.bs, DATA, {"C": MPA}, formula)
        assert_allclose(fit.at({"C": 400}).dist.median(), plain)
    for formula in "I(x - x.mean())", "log(x / max(x))":
        with pytest.raises(ValueError, match="depends on other rows"):
            sb.regress(sb.bs, DATA, {"x": MPA}, formula)
