import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.oracles.reference import HARD_START


def test_result_members(psi31):
    fit = sb.fit(sb.bs_t, psi31, fnu=8)
    assert fit.params == sb.bs_t.fit(psi31, fnu=8)
    assert (fit.name, fit.free, fit.n, fit.method, fit.notes) == (
        "bs_t",
        ("alpha", "scale"),
        101,
        "MLE",
        (),
    )
    assert_allclose(
        [fit.aic, fit.bic],
        np.array([4, 2 * np.log(101)]) - 2 * fit.dist.logpdf(psi31).sum(),
    )
    with pytest.raises(AttributeError):
        fit.loglik = 0


def test_results_pickle_and_serialise(psi31):
    fit = sb.fit(sb.gbs2, psi31)
    summary = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert summary["se"]["m"] is None
    assert summary["at_limit"] == ["alpha"]
    assert pickle.loads(pickle.dumps(fit)).to_dict() == summary
    assert pickle.loads(pickle.dumps(fit.params)).m == fit.params.m


def test_html_is_escaped(psi31):
    dist = sb.make_bs("normal")
    dist.name = "<script>"
    for html in (
        sb.fit(dist, psi31)._repr_html_(),
        sb.compare(psi31, [dist])._repr_html_(),
    ):
        assert "<script>" not in html
        assert "&lt;script&gt;" in html


def test_default_ranking(psi31):
    ranking = sb.compare(psi31)
    assert len(ranking) == 23 + 5  # with one way to fail, and with two
    assert {"weibull_min", "lognorm", "gamma"} < {fit.name for fit in ranking}
    assert np.diff([fit.bic for fit in ranking]).min() > -1e-6
    assert next(fit for fit in ranking if fit.name == "bs_kotz").free == (
        "alpha",
        "s",
        "scale",
    )
    assert (
        json.loads(json.dumps(ranking.to_dict(), allow_nan=False))["best"]
        == ranking.best.name
    )


def test_an_artefact_is_listed_but_never_best():
    ranking = sb.compare(HARD_START, [sb.bs, sb.ebs], "aic")
    assert (ranking[0].name, ranking.best.name) == ("ebs", "bs")
    assert "degenerate" in str(ranking).splitlines()[2]


def test_skipped_candidates_and_bad_data():
    ranking = sb.compare([1, 2, 4], [stats.lognorm, sb.etbs])
    assert list(ranking.skipped) == ["etbs"]
    assert "fewer observations" in str(ranking)
    with pytest.raises(ValueError, match="zero"):
        sb.compare([0, 1, 2, 3])
    with pytest.raises(ValueError, match="criterion"):
        sb.compare([1, 2, 3], criterion="best")
