"""Awkward data: a right fit, or a prompt error with the cause and the cure."""

import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import FitError

import scipy_bs as sb

GOOD = sb.bs.rvs(0.5, size=25, random_state=1)


def spoilt(value):
    return [*GOOD[:3], value, *GOOD[3:], value]


INVALID = [
    (spoilt(np.nan), ValueError, r"2 values are nan \(first at position 3\)"),
    (spoilt(np.inf), ValueError, "infinite.*position 3.*right-censored"),
    (spoilt(None), ValueError, "missing.*position 3"),
    (spoilt("1.5"), ValueError, "text.*position 3"),
    (spoilt(1j), ValueError, "not a real number"),
    (np.ma.masked_invalid(spoilt(np.nan)), ValueError, "masked.*position 3"),
    (np.arange(1, 9).astype("timedelta64[h]"), ValueError, "timedeltas.*Divide"),
    ([datetime.timedelta(days) for days in range(1, 9)], ValueError, "timedeltas"),
    ([], ValueError, "empty"),
    ([[1, 2], [3]], ValueError, "unequal lengths"),
    ([0.5], FitError, "constant"),
    ([0.5] * 9, FitError, "constant"),
    (0.5 + 1e-16 * np.arange(9), FitError, "constant"),
    (sb.LifeData(GOOD, event=False), FitError, "No failure"),
    (
        sb.LifeData(GOOD, event=GOOD.max() == GOOD),
        FitError,
        "only failure is the largest",
    ),
]
AWKWARD = {
    "nearly constant": 1 + 1e-9 * GOOD,
    "heavy ties": np.r_[GOOD[:8], [1.0] * 20],
    "one wild outlier": np.r_[GOOD, 1e15],
    "one tiny outlier": np.r_[GOOD, 1e-15],
    "huge": GOOD * 1e300,
    "tiny": GOOD * 1e-300,
    "two clusters": np.r_[GOOD, 1e6 * GOOD],
}


def test_invalid_data(family):
    dist, _ = family
    cases = list(INVALID)
    if dist.a == 0:
        cases += [
            (spoilt(0), ValueError, "zero.*position 3.*left-censored"),
            (spoilt(-1), ValueError, "negative"),
        ]
    for method in "MLE", "MM", *dist._family.methods:
        for data, error, message in cases:
            with pytest.raises(error, match=message):
                dist.fit(data, method=method)


def test_pandas(psi31):
    pandas = pytest.importorskip("pandas")
    assert sb.bs.fit(pandas.Series(psi31, dtype="Float64")) == sb.bs.fit(psi31)
    with pytest.raises(ValueError, match="position 1"):
        sb.bs.fit(pandas.Series([1, pandas.NA, 3], dtype="Float64"))
    with pytest.raises(ValueError, match="timedeltas"):
        sb.bs.fit(pandas.Series(pandas.to_timedelta([1, 2, 3], unit="h")))


def test_fewer_points_than_parameters():
    with pytest.raises(ValueError, match="fewer observations than the 4"):
        sb.etbs.fit([1, 2, 3])


@pytest.mark.parametrize(("dist", "k"), [(sb.bs_kotz, 0.8), (sb.bs_bessel, 0)])
def test_a_pole_leaves_no_maximum(dist, k):
    with pytest.raises(FitError, match="infinite at the scale"):
        dist.fit(GOOD, fk=k)


def test_ties_under_a_heavy_tail():
    x = AWKWARD["heavy ties"]
    with pytest.raises(FitError, match=r"ties.*LifeData\.intervals"):
        sb.bs_t.fit(x)
    assert sb.fit(sb.bs_t, x, fnu=5).converged
    assert sb.fit(sb.bs_t, sb.LifeData.intervals(x - 0.05, x + 0.05)).converged


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data(family, case):
    dist, _ = family
    x = AWKWARD[case].copy()
    try:
        fit = sb.fit(dist, x)
    except FitError as error:
        assert case == "heavy ties"
        assert "ties" in str(error)
    else:
        assert fit.converged
        assert np.isfinite(fit.params).all()
        assert_allclose(fit.dist.logpdf(x).sum(), fit.loglik, rtol=1e-6)
    assert_array_equal(x, AWKWARD[case])


@pytest.mark.slow
@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.parametrize(
    ("dist", "method"),
    [
        (sb.bs, "moments"),
        (sb.gbs2, "moments"),
        (sb.beta_weibull, "moments"),
        (sb.etbs, "EM"),
        (sb.bs_cn, "EM"),
        (sb.bs_t, "anneal"),
    ],
)
def test_awkward_data_by_other_methods(dist, method, case):
    try:
        fit = sb.fit(
            dist,
            AWKWARD[case],
            method=method,
            **({"rng": 0} if method == "anneal" else {}),
        )
    except FitError as error:
        assert "ties" in str(error) or "finite likelihood" in str(error)
    else:
        assert fit.converged or fit.notes
        assert_allclose(fit.dist.logpdf(AWKWARD[case]).sum(), fit.loglik, rtol=1e-6)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sb.LifeData([1, 2], event=[1]), "one for each row"),
        (lambda: sb.LifeData([1, 2], event=[1, 2]), "neither 0 nor 1"),
        (lambda: sb.LifeData([1, 2], weights=[1, -1]), "negative"),
        (lambda: sb.LifeData([1, 2], entry=[0, 3]), "later than"),
        (lambda: sb.LifeData.intervals([1, 5], [2, 4]), "above upper"),
        (lambda: sb.bs.fit(sb.LifeData.intervals([0, 0], [2, 4])), "left-censored"),
        (lambda: sb.beta_kumaraswamy.fit(GOOD, fscale=1), "end of the support"),
        (lambda: sb.ebs.fit(GOOD, feps=-1, fscale=1), "end of the support"),
    ],
)
def test_invalid_life_data(build, message):
    with pytest.raises((ValueError, FitError), match=message):
        build()


def test_a_result_keeps_its_own_copy(psi31):
    fit = sb.fit(sb.bs, psi31)
    before = fit.residuals()
    psi31[:] = 1
    assert_array_equal(fit.residuals(), before)


def test_late_entry_is_not_blamed_on_ties():
    data = sb.LifeData([3, 7, 20, 45, 150], entry=[2, 5, 10, 30, 50])
    with pytest.raises(FitError, match="entered later") as caught:
        sb.fit(sb.bs_t, data)
    assert "ties" not in str(caught.value)


@pytest.mark.parametrize("name", ["etbs", "ecnbs", "bs_kotz", "bs_bessel"])
def test_a_ridge_is_flagged_at_a_proper_limit_too(name):
    data = sb.LifeData(
        [5, 9, 14, 20, 31, 1000], event=[1] * 5 + [0], weights=[1] * 5 + [95]
    )
    fit = sb.fit(getattr(sb, name), data, **({"fk": 1} if name == "bs_kotz" else {}))
    assert fit.artefact and any("not identifiable" in note for note in fit.notes)
