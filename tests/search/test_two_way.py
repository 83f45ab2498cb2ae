"""Fits with two ways to fail, against a likelihood that shares no code with them."""

import csv
import pickle
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import scipy_bs as sb
from scipy_bs._special.logmath import quiet
from tests.oracles.two_way import TwoWay, Units, climb
from tests.shared import shared_file

MIXTURE = TwoWay("mixture", "weibull", "weibull")
COMPETING = TwoWay("competing", "weibull", "weibull")
LIMITED = TwoWay("limited", "weibull")
BS_MIXTURE = TwoWay("mixture", "bs", "bs")
UNLIKE = TwoWay("competing", "lognormal", "weibull")
TRUTHS = {
    MIXTURE: (2, 4, 5, 0.3, 0, 100),
    COMPETING: (5, 0.8, 2, 0, 500),
    LIMITED: (2, 0.4, 0, 100),
    UNLIKE: (1.5, 5, 0.7, 0, 700),
}
each_kind = pytest.mark.parametrize(
    "model", [MIXTURE, COMPETING, LIMITED], ids=lambda m: m.name
)


def codes(result):
    return [note.code for note in result.notes]


def stopped(t, stop):
    return Units(np.minimum(t, stop), np.where(t < stop, t, np.inf), np.ones(t.size))


@cache
def fitted(model):
    units = stopped(model.dist.rvs(*TRUTHS[model], size=80, random_state=1), 550)
    return units, sb.fit(model.dist, units.data)


def of_every_kind(model):
    """Return weighted rows that are timed, censored on each side, and truncated on each."""
    rng = np.random.default_rng(2)
    t = model.dist.rvs(*TRUTHS[model], size=120, random_state=rng)
    (lower, upper, *_), kind = stopped(t, 550), np.arange(t.size) % 6 * (t < 550)
    lower = lower * np.select([kind == 1, kind == 2], [0, 0.8], 1)
    upper = upper * np.where((kind == 1) | (kind == 2), 1.3, 1)
    entry, until = np.where(kind == 3, t / 3, 0), np.where(kind == 4, 600, np.inf)
    return Units(lower, upper, rng.integers(1, 4, t.size) / 2, entry, until)


def field(name, unit=1.0):
    with shared_file(f"data/field/{name}.csv").open() as file:
        rows = [(*row, 1)[:3] for row in csv.reader(file)][1:]
    times, states, counts = np.transpose(rows)
    failed = ~np.isin(states, ["Censored", "Suspended"])
    return sb.LifeData(
        unit * times.astype(float), event=failed, weights=counts.astype(float)
    )


@pytest.mark.parametrize("unit", [1e-6, 1, 3.6e6])
@pytest.mark.parametrize(
    ("name", "model", "loglik", "scale"),
    [
        ("lfp1370", LIMITED, -293.0329, 28.367),
        ("lfp1370", TwoWay("limited", "bs"), -292.8559, 6.0746),
        ("deviceg", MIXTURE, -140.4436, 20.077),
        ("deviceg", COMPETING, -140.9495, 338.69),
        ("voltageendurance", MIXTURE, -274.7710, 69.663),
        ("voltageendurance", BS_MIXTURE, -277.2023, 30.441),
        ("voltageendurance", COMPETING, -274.5716, 343.84),
        ("bleed", MIXTURE, -233.2434, 1254.3),
    ],
)
def test_the_best_known_maxima_in_any_unit(name, model, loglik, scale, unit):
    data = field(name, unit)
    fit, failures = sb.fit(model.dist, data), data.weights[data.upper < np.inf].sum()
    assert fit.loglik + failures * np.log(unit) == pytest.approx(loglik, abs=1e-3)
    assert fit.params[-1] / unit == pytest.approx(scale, rel=1e-3)
    assert fit.converged


@pytest.mark.parametrize("model", TRUTHS, ids=lambda model: model.name)
def test_the_maximum_with_every_kind_of_row(model):
    units = of_every_kind(model)
    fit = sb.fit(model.dist, units.data)
    assert fit.loglik == pytest.approx(model.loglik(units, model.point(fit.params))[0])
    best = model.maxima(units, np.random.default_rng(0), islands=3)[0][0]
    assert fit.loglik == pytest.approx(best, abs=1e-5)
    assert fit.converged
    assert not fit.artefact


@pytest.mark.parametrize("model", TRUTHS, ids=lambda model: model.name)
def test_derivatives_against_differences(model):
    likelihood, point = sb.fit(model.dist, of_every_kind(model).data)._fitted.surface
    x, steps = point.x - 0.1, 1e-5 * np.eye(point.x.size)
    around, owner = np.vstack([x, x + steps, x - steps]), np.zeros(1 + 2 * x.size, int)
    value, score, hessian = quiet(likelihood.derivatives)(around, owner)
    assert_allclose(value, quiet(likelihood.value)(around, owner), rtol=1e-12)
    for function, slope in (value, score), (score, hessian):
        up, down = np.split(function[1:], 2)
        assert_allclose(slope[0], (up - down) / 2e-5, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("model", [MIXTURE, UNLIKE], ids=lambda model: model.name)
def test_membership_is_each_parts_share_of_the_density(model):
    units = of_every_kind(model)
    fit = sb.fit(model.dist, units.data)
    x, found = model.point(fit.params), fit.membership()

    def densities(t):
        return np.exp(model.logs(t, x)[:2]).ravel()

    for row in range(12):
        low, high = units.lower[row], min(units.upper[row], 1e4)
        parts = (
            densities(low)
            if low == high
            else integrate.quad_vec(densities, low, high)[0]
        )
        assert found[row] == pytest.approx(parts[0] / parts.sum(), rel=1e-6, abs=1e-12)


def held_maximum(model, units, start, constraint):
    """Maximise where `constraint` is 0, from many starts, by SciPy's SLSQP."""
    starts = start + np.random.default_rng(0).normal(0, 0.3, (4, start.size))
    found = [
        optimize.minimize(
            lambda x: -model.loglik(units, x)[0] / 100,
            x,
            method="SLSQP",
            bounds=model.box(units).T,
            constraints={"type": "eq", "fun": constraint},
            tol=1e-11,
        )
        for x in (start, *starts)
    ]
    return max(-100 * result.fun for result in found if result.success)


@pytest.mark.parametrize(
    ("model", "p", "given"),
    [(MIXTURE, 0.4, None), (COMPETING, 0.1, None), (LIMITED, 0.1, 50)],
)
@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")
def test_quantile_bounds_against_a_brute_force_profile(model, p, given):
    units, fit = fitted(model)
    value, *bounds = fit.quantile(p, 0.9, given=given)
    assert bounds[0] < value < bounds[1]
    for bound in bounds:

        def excess(x, bound=bound):
            lasted, lasting = model.logs(np.array([given or 0, bound]), x)[2][0]
            return lasting - lasted - np.log1p(-p)

        top = held_maximum(model, units, model.point(fit.params), excess)
        assert 2 * (fit.loglik - top) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)


@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")
def test_a_bound_set_by_a_spike_is_kept_once_found():
    data = field("deviceg")
    fit, units = sb.fit(MIXTURE.dist, data), Units(data.lower, data.upper, data.weights)
    low = np.array([fit.quantile(0.1, 0.975, side="lower").low])
    start = np.log([0.05, 1.95, 1, 260, 0.14])
    top = held_maximum(
        MIXTURE, units, start, lambda x: MIXTURE.logs(low, x)[2][0] - np.log(0.9)
    )
    assert 2 * (fit.loglik - top) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-3)


def test_a_quantile_that_the_share_may_not_reach_has_an_open_bound():
    fit = fitted(LIMITED)[1]
    low, high = fit.confint()["share"]
    _, lows, highs = fit.quantile(
        [low - 0.002, low + 0.002, high - 0.002, high + 0.002]
    )
    assert np.isinf([lows, highs]).tolist() == [[0, 0, 0, 1], [0, 1, 1, 1]]


def test_a_safe_life_that_rests_on_a_limited_share_stops_at_the_test():
    t = stats.weibull_min.ppf(np.arange(0.5, 15) / 15, 2, scale=10)
    fit = sb.fit(LIMITED.dist, stopped(np.r_[t, [np.inf] * 400], 200).data)
    with pytest.warns(sb.FitWarning) as caught:
        assert fit.safe_life() == 200
    assert [warning.message.code for warning in caught] == ["stops_at_test"]
    assert fit.quantile(0.1).low == np.inf
    assert fit.safe_life(0.99) < 10


@pytest.mark.slow
def test_bounds_along_a_ridge_take_few_steps(monkeypatch):
    fit = sb.fit(MIXTURE.dist, field("lfp1370"))
    assert "unseen_part" in codes(fit)
    kind, calls = type(fit._fitted.surface[0]), []
    original = kind.derivatives
    monkeypatch.setattr(kind, "derivatives", lambda *a: calls.append(0) or original(*a))
    _, low, high = fit.quantile(0.1)
    assert (1370 < low < 2000, high, len(calls) < 1500) == (True, np.inf, True)
    with pytest.warns(sb.FitWarning) as caught:
        assert fit.safe_life() == 1370
    assert "stops_at_test" in [warning.message.code for warning in caught]


@pytest.mark.parametrize(
    ("held", "column"), [({"fc1": 6}, 0), ({"fscale": 500}, 1), ({"fshare": 0.7}, 4)]
)
def test_a_fixed_parameter_tells_like_parts_apart(held, column):
    units, free = fitted(MIXTURE)
    fit = sb.fit(MIXTURE.dist, units.data, **held)
    assert fit.params.ratio < 1 < free.params.ratio
    start, box = MIXTURE.point(free.params)[[2, 3, 0, 1, 4]], MIXTURE.box(units)
    start[column] = box[:, column] = MIXTURE.point(fit.params)[column]
    top = climb(lambda x: MIXTURE.loglik(units, x), start, box)[0]
    assert fit.loglik == pytest.approx(top, abs=1e-6)


def test_like_parts_are_in_order_whatever_the_guess():
    units, fit = fitted(COMPETING)
    c1, c2, ratio, _, scale = fit.params
    guessed = sb.fit(COMPETING.dist, units.data, c2, c1, 1 / ratio, scale=scale * ratio)
    assert_allclose(guessed.params, fit.params, rtol=1e-5)
    assert fit.confint()["ratio"][0] == 1 < ratio
    inverse = sb.fit(COMPETING.dist, units.data, fratio=1 / ratio)
    assert_allclose(inverse.params, [c2, c1, 1 / ratio, 0, scale * ratio], rtol=1e-5)


def test_competing_parts_that_together_are_one_are_a_ridge():
    data = stopped(stats.weibull_min.rvs(1.7, size=40, random_state=11), 1).data
    fit = sb.fit(COMPETING.dist, data)
    assert fit.loglik == pytest.approx(sb.fit(stats.weibull_min, data).loglik, abs=1e-6)
    assert fit.artefact
    assert "not_identified" in codes(fit)


def two_groups(*extra):
    p = np.arange(0.5, 20) / 20
    return np.r_[sb.bs.ppf(p, 0.3), sb.bs.ppf(p, 0.3, scale=2.5), extra]


def test_a_spike_near_a_real_mode_is_passed_over():
    t = two_groups(0.3)
    fit, units = sb.fit(BS_MIXTURE.dist, t), stopped(t, np.inf)
    start = np.log([0.05, 0.3, 0.5, 1.6, 1 / 40])
    top, spike = climb(
        lambda x: BS_MIXTURE.loglik(units, x), start, BS_MIXTURE.box(units)
    )
    assert BS_MIXTURE.is_spike(units, spike)
    assert 0 < top - fit.loglik < 2
    assert not BS_MIXTURE.is_spike(units, BS_MIXTURE.point(fit.params))
    assert not fit.artefact


def test_a_spike_far_above_every_mode_is_an_artefact():
    fit = sb.fit(BS_MIXTURE.dist, two_groups(1e-3))
    assert fit.params.scale == pytest.approx(1e-3, rel=1e-2)
    assert fit.artefact
    assert "thin_part" in codes(fit)


@pytest.mark.parametrize(("count", "is_real"), [(4, False), (40, True)])
def test_only_many_failures_make_a_very_narrow_part(count, is_real):
    broad = sb.bs.ppf(np.arange(0.5, 80) / 80, 0.06)
    cluster = sb.bs.ppf(np.arange(0.5, count) / count, 0.03, scale=3)
    fit = sb.fit(BS_MIXTURE.dist, np.r_[broad, cluster])
    assert fit.params.alpha2 == pytest.approx(sb.bs.fit(cluster)[0], rel=1e-4)
    assert fit.artefact is not is_real


@pytest.mark.parametrize(
    ("model", "cuts", "counts"),
    [
        (BS_MIXTURE, [0.0231, 0.0509, 0.1123, 62.8], [2, 10, 2, 0, 11]),
        (LIMITED, [2518, 6896, 18887, 2.9e6, 8e6], [3, 16, 13, 0, 3, 15]),
    ],
)
def test_inspections_with_a_long_gap(model, cuts, counts):
    cuts, seen = np.r_[0, cuts, np.inf], np.flatnonzero(counts)
    units = Units(cuts[seen], cuts[seen + 1], np.array(counts, float)[seen])
    best = model.maxima(units, np.random.default_rng(0), islands=3)[0][0]
    assert sb.fit(model.dist, units.data).loglik > best - 1e-3


@each_kind
def test_a_batch_equals_single_fits(model):
    t = model.dist.rvs(*TRUTHS[model], size=(35, 40), random_state=3)
    samples = [stopped(row, 550).data for row in t]
    found = sb.fit_many(model.dist, samples).loglik
    singly = [sb.fit(model.dist, data).loglik for data in samples[::11]]
    assert_allclose(found[::11], singly, atol=1e-6)


@each_kind
def test_a_fit_does_what_any_other_does(model):
    units, fit = fitted(model)
    assert str(pickle.loads(pickle.dumps(fit))) == str(fit)
    lasting = model.logs(units.lower, model.point(fit.params))[2][0]
    assert_allclose(fit.residuals(), -lasting, rtol=1e-9)
    assert fit.gof(n_mc_samples=9, rng=1).pvalue > 0.1
    value, low, high = fit.quantile(0.1, method="bootstrap", n_resamples=40, rng=1)
    assert value / 4 < low < value < high < 4 * value
    note = "boundary_test" if model is LIMITED else "second_part_test"
    assert codes(sb.lr_test(sb.fit(stats.weibull_min, units.data), fit)) == [note]
    with pytest.raises(ValueError, match="cannot take covariates"):
        sb.regress(model.dist, units.data, {"load": np.arange(80) % 3})


def test_a_free_loc_follows_a_shift():
    units = fitted(LIMITED)[0]
    later = units._replace(lower=units.lower + 1000, upper=units.upper + 1000)
    first, second = (sb.fit(LIMITED.dist, u.data, loc=0) for u in (units, later))
    assert_allclose(second.params, np.add(first.params, [0, 0, 1000, 0]), rtol=1e-4)
    assert first.loglik > fitted(LIMITED)[1].loglik


def test_a_limited_family_with_a_kink_converges():
    t = sb.bs_laplace.rvs(0.3, size=31, random_state=0)
    fit = sb.fit(
        sb.make_limited(sb.bs_laplace), stopped(np.r_[t, [np.inf] * 69], 1e4).data
    )
    alpha, loc, scale = sb.bs_laplace.fit(t)
    assert fit.converged
    assert_allclose(fit.params, [alpha, 0.31, loc, scale], rtol=1e-6)
