"""Covariates and terms in every form, and those that cannot be fitted."""

import pickle
from decimal import Decimal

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


def regress(columns, formula, **options):
    pytest.importorskip("formulaic")
    return sb.regress(stats.lognorm, DATA, columns, formula, **options)


def least_squares(*terms):
    """The lognormal's coefficients, with no censoring."""
    design = np.column_stack([np.ones(20), *terms])
    return np.linalg.lstsq(design, np.log(DATA.lower), rcond=None)[0]


PASCALS = MPA.astype(np.int64) * 10**6


@pytest.mark.parametrize("pa", [PASCALS, PASCALS.astype(np.int32), PASCALS * 1.0])
def test_a_formula_is_evaluated_in_floats(pa):
    fit = regress({"pa": pa}, "I(pa**3)")
    median = np.exp(least_squares((MPA / 350) ** 3).sum())
    for level in 350_000_000, 3.5e8:
        assert_allclose(fit.at({"pa": level}).dist.median(), median, rtol=1e-6)
    assert pickle.loads(pickle.dumps(fit)).params == pytest.approx(fit.params)


def test_a_saved_fit_that_overflowed_is_fitted_again():
    fit = regress({"pa": PASCALS}, "I(pa**3)")
    restore, (kind, version, recipe) = pickle.loads(pickle.dumps(fit.__reduce__()))
    recipe["data"]["terms"] = "I(pa**3)"
    recipe["fit"]["params"] = {"intercept": 6.0, "I(pa ** 3)": 1e-20, "s": 1.0}
    with pytest.warns(sb.FitWarning, match="fitted again"):
        assert restore(kind, version, recipe).params == pytest.approx(fit.params)


def test_integer_levels_keep_their_names():
    lot = np.resize([10, 20, 30], 20)
    assert regress({"n": lot}, "C(n // 10)").free[1] == "C(n // 10)[2]"
    assert regress({"n": lot + 2**60}, "C(n)").free[1] == f"C(n)[{2**60 + 20}]"


def categorical(library, values, order):
    module = pytest.importorskip(library)
    if library == "pandas":
        return module.Series(module.Categorical(values, order))
    if library == "polars":
        return module.Series(values, dtype=module.Enum(order))
    codes = [order.index(value) for value in values]
    return module.chunked_array([module.DictionaryArray.from_arrays(codes, order)])


@pytest.mark.parametrize(
    ("library", "order"),
    [
        ("pandas", [5, 30, 10, 20]),
        ("pandas", ["none", "low", "mid", "high"]),
        ("polars", ["none", "low", "mid", "high"]),
        ("pyarrow", [5, 30, 10, 20]),
    ],
)
def test_a_categorical_column_keeps_its_type_and_order(library, order):
    lot = np.resize(order[:0:-1], 20)
    fit = regress({"lot": categorical(library, lot.tolist(), order)}, "lot")
    first, second, third = (np.log(DATA.lower[lot == v]).mean() for v in order[1:])
    for own in fit, pickle.loads(pickle.dumps(fit)):
        assert own.free[1:3] == (f"lot[{order[2]}]", f"lot[{order[3]}]")
        assert_allclose(
            [*own.params.values()][:3], [first, second - first, third - first]
        )
        assert_allclose(own.at({"lot": order[3]}).dist.median(), np.exp(third))
    with pytest.raises(ValueError, match="new category"):
        fit.at({"lot": order[0]})


def test_a_null_among_arrows_categories_is_missing():
    arrow = pytest.importorskip("pyarrow")
    lot = arrow.chunked_array([arrow.array([None, *LOT[1:]]).dictionary_encode()])
    with pytest.raises(ValueError, match="1 value is missing"):
        sb.regress(sb.bs, DATA, {"lot": lot})


def test_a_function_of_categorical_numbers_takes_the_numbers():
    fit = regress({"x": categorical("pandas", MPA, np.unique(MPA))}, "log(x)")
    assert_allclose(fit.params["log(x)"], least_squares(np.log(MPA))[1])


@pytest.mark.parametrize("x", [MPA.astype(object), [Decimal(int(v)) for v in MPA]])
def test_decimals_and_objects_are_numbers(x):
    fit = sb.regress(stats.lognorm, DATA, {"x": x})
    assert_allclose(fit.params["x"], least_squares(MPA)[1])


@pytest.mark.parametrize(
    "formula", ["`a.b`", "center(`a.b`)", "Q('a.b')", "I((`a.b` + 1e-9).abs())"]
)
def test_only_the_columns_of_a_formula_are_read(formula):
    unused = dict.fromkeys(["a", "b", "abs", "center", "9"], [None] * 20)
    fit = regress({"a.b": MPA} | unused, formula)
    assert_allclose(fit.params[fit.free[1]], least_squares(MPA)[1])


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("x | lot", "several parts. Join"),
        ("y ~ x", "only the right side"),
        ("I(x +)", "invalid syntax.*inside I"),
        ("log(x", "Expected: \\). Write"),
        ("log(y)", "'y' is not defined. Use the columns \\['x', 'lot'\\]"),
        ("log(lot)", "needs a column of numbers"),
        ("I(3)", "uses no column"),
    ],
)
def test_a_bad_formula_gets_its_cause_and_cure(formula, message):
    with pytest.raises(ValueError, match=message) as error:
        regress({"x": MPA, "lot": LOT}, formula)
    assert error.type is ValueError and str(error.value).isprintable()


def test_splines():
    levels = np.unique(MPA)
    medians = [np.exp(np.log(DATA.lower[x == MPA]).mean()) for x in levels]
    for formula in "cr(x, df=4)", "bs(x, df=3)":
        fit = regress({"x": MPA}, formula)
        assert_allclose(fit.at({"x": levels}).dist.median(), medians)
    with pytest.raises(ValueError, match='extrapolation="extend"'):
        fit.at({"x": 410})
    extended = regress({"x": MPA}, 'bs(x, df=3, extrapolation="extend")')
    cubic = np.polynomial.Polynomial.fit(levels, np.log(medians), 3)
    assert_allclose(extended.at({"x": 410}).dist.median(), np.exp(cubic(410)))
