"""The catalogue's formulas, evaluated in mpmath, against the distributions themselves."""

import re

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import scipy_bs as sb
from benchmarks import catalogue
from scipy_bs._families import FAMILIES

FUNCTIONS = {
    **{
        n: getattr(mpmath, n)
        for n in ("exp", "sqrt", "pi", "sign", "atan", "sinh", "cosh")
    },
    "phi": mpmath.npdf,
    "Phi": mpmath.ncdf,
    "Gamma": mpmath.gamma,
    "Beta": mpmath.beta,
    "I": lambda z, a, b: mpmath.betainc(a, b, 0, z, regularized=True),
    "P": lambda a, z: mpmath.gammainc(a, 0, z, regularized=True),
    "K": mpmath.besselk,
    "eta": mpmath.altzeta,
    "integral": lambda g, low, high: mpmath.quad(g, [low, high]),
}


def printed(text):
    """Return the formulas in a docstring, or in an entry of the catalogue."""
    return re.findall(r"(?m)^\s*(\w+)(?:\((\w)\))? = (.+)$", text)


def evaluated(formulas, values):
    """Define the formulas from the last up, since each uses those below it."""
    names = FUNCTIONS | values
    for name, argument, formula in formulas[::-1]:
        names[name] = eval(
            f"lambda {argument}: {formula}" if argument else formula, names
        )
    return float(names["pdf"](values["x"])), float(names["cdf"](values["x"]))


def named(dist, shapes):
    return dict(zip(dist.shapes.split(", "), map(mpmath.mpf, shapes), strict=True))


def test_the_printed_formulas_are_the_density_and_the_cdf(family):
    dist, shapes = family
    formulas = printed(dist.__doc__)
    assert printed(catalogue._entry(dist)) == formulas
    for x in dist.ppf([0.07, 0.93], *shapes):
        found = evaluated(formulas, named(dist, shapes) | {"x": mpmath.mpf(x)})
        assert_allclose(found, [dist.pdf(x, *shapes), dist.cdf(x, *shapes)], rtol=1e-10)


def test_the_moments_exist_where_it_says(family):
    dist, _ = family
    if dist.a != 0:
        assert np.isfinite(dist.moment(6, *family[1]))
        return
    shapes, condition = dist._description.examples[0], dist._description.moments
    orders = np.arange(-10, 10, 0.5) + 0.25
    stated = [eval(condition or "True", named(dist, shapes) | {"j": j}) for j in orders]
    assert np.isfinite(dist.mellin(orders + 1, *shapes)).tolist() == stated


def test_the_catalogue_is_up_to_date():
    assert catalogue.PAGE.read_text(encoding="utf-8") == catalogue.page()
    for picture in re.findall(r"\((images/.*?)\)", catalogue.page()):
        assert (catalogue.PAGE.parent / picture).exists()


def test_the_readme_names_each_family_with_its_estimators():
    rows = (catalogue.PAGE.parents[1] / "README.md").read_text("utf-8").splitlines()
    for dist in FAMILIES:
        row = next(r for r in rows if r.startswith("|") and f"`{dist.name}`" in r)
        assert dist._description.names[0].removeprefix("GBS-") in row
        for method in "EM", "moments":
            assert (method in row) == (method in dist._family.methods), row


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("EtBS", "sb.etbs"),
        ("GBSII", "sb.gbs2"),
        ("BKw", "sb.beta_kumaraswamy"),
        ("Weibull", "scipy.stats.weibull_min"),
        ("mixture_bs_bs", "sb.make_mixture"),
        ("nothing", "'nothing'$"),
    ],
)
def test_another_name_points_to_ours(name, advice):
    with pytest.raises(AttributeError, match=advice):
        getattr(sb, name)
