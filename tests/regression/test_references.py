"""Fits to real data, against survreg and an independent optimiser."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.shared import load, shared_file

FAMILIES = {
    "weibull": (stats.weibull_min, {}, "c", -1),
    "lognormal": (stats.lognorm, {}, "s", 1),
    "bs": (sb.bs, {}, "alpha", 1),
    "bs_t4": (sb.bs_t, {"fnu": 4}, "alpha", 1),
}
CURVED = "log(stress) + I(log(stress) ** 2)"
# The column of lives, the terms, and those of the spread.
MODELS = {
    "motorettes": ("hours", {"celsius": "arrhenius"}, None),
    "insulating_fluid": ("minutes", {"kv": "log"}, None),
    "capacitor": ("hours", {"celsius": "arrhenius", "volts": "log"}, None),
    "device_a": ("hours", {"celsius": "arrhenius"}, None),
    "superalloy": ("kilocycles", CURVED, None),
    "laminate": ("kilocycles", {"mpa": "log"}, None),
    "lung": (
        "days",
        {"age": "linear", "sex": "category", "ecog": "category", "wt_loss": "linear"},
        None,
    ),
    "biaxial": ("cycles", {"work": "log"}, None),
    "psi": ("life", {"ksi": "log"}, None),
    "superalloy/loglinear_shape": ("kilocycles", CURVED, {"stress": "log"}),
    "laminate/stromeyer": ("kilocycles", {"mpa": "limit"}, None),
    "laminate/stromeyer_loglinear_shape": ("kilocycles", {"mpa": "limit"}, "log(mpa)"),
    "superalloy/stromeyer_loglinear_shape": (
        "kilocycles",
        {"stress": "limit"},
        {"stress": "log"},
    ),
}


def table_of(name):
    pd = pytest.importorskip("pandas")
    if name == "psi":
        return pd.DataFrame(
            [(k, t) for k in (21, 26, 31) for t in load(f"psi{k}")],
            columns=["ksi", "life"],
        )
    folder = "data" if name == "biaxial" else "data/regression"
    table = pd.read_csv(shared_file(f"{folder}/{name.partition('/')[0]}.csv"))
    return table.dropna(subset=["ecog", "wt_loss"]) if name == "lung" else table


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("name", MODELS)
def test_reference_fit(name, family):
    case = json.loads(shared_file("data/regression/references.json").read_text())[name]
    table, (column, terms, spread) = table_of(name), MODELS[name]
    (dist, kwds, shape, sign), expected = FAMILIES[family], case["fits"][family]
    life = sb.LifeData(
        table[column], event=table.get("event"), weights=table.get("count")
    )
    fit = sb.regress(dist, life, table, terms, spread=spread, **kwds)
    assert_allclose(fit.loglik, expected["loglik"], rtol=0, atol=1e-6)
    params, errors = {n: fit.params[n] for n in fit.free}, fit.se
    if spread is None:
        params[shape], errors[shape] = (
            sign * np.log(params[shape]),
            errors[shape] / params[shape],
        )
    assert_allclose([*params.values()], [*expected["coef"].values()], rtol=1e-3)
    assert_allclose([*errors.values()], [*expected["se"].values()], rtol=1e-3)
    for method in "profile", "wald":
        b10 = fit.at(case["use"]).quantile(0.1, method=method)
        assert_allclose(b10, [expected["b10"], *expected[f"b10_{method}"]], rtol=1e-3)
    if "limit_profile" in expected:
        assert_allclose(
            fit.confint()[fit.free[2]], expected["limit_profile"], rtol=1e-3
        )
