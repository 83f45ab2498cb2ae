"""Results as pandas tables."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import scipy_bs as sb

pd = pytest.importorskip("pandas")

CYCLES = sb.datasets.load("psi31")
LIVES = [910, 1500, 260, 410, 70, 125]
STRESS = {
    "covariates": {"mpa": [300, 300, 350, 350, 400, 400]},
    "terms": {"mpa": "log"},
}


def test_a_fit_has_a_row_for_each_parameter():
    fit = sb.fit(sb.bs_t, CYCLES, fnu=8)
    frame = fit.to_frame()
    assert [*frame.columns] == ["estimate", "se", "free"]
    assert frame["estimate"].to_dict() == fit.params._asdict()
    assert frame["se"].dropna().to_dict() == fit.se
    assert [*frame.index[frame["free"]]] == ["alpha", "scale"]


def test_a_regression_has_a_row_for_each_coefficient_and_shape():
    fit = sb.regress(sb.bs, LIVES, **STRESS, fixed={"log(mpa)": -8})
    frame = fit.to_frame()
    assert frame["estimate"].to_dict() == fit.params
    assert frame["se"].dropna().to_dict() == fit.se
    assert [*frame.index[~frame["free"]]] == ["log(mpa)"]


def test_a_ranking_has_a_row_for_each_fit():
    candidates = sb.bs_cauchy, (sb.bs_t, {"fnu": 8}), (sb.bs_t, {"fnu": 30})
    ranking = sb.compare(CYCLES, candidates)
    frame, record = ranking.to_frame(), ranking.to_dict()
    assert [*frame.index] == ["bs_t(fnu=8)", "bs_t(fnu=30)", "bs_cauchy"]
    assert frame.iloc[:, :-3].to_dict("records") == record["fits"]
    # Two fits have the best one's name.
    assert [*frame["best"]] == [True, False, False]
    assert [*frame["plausible"]] == [True, True, False]
    assert [*frame["b10"]] == record["b10"]


def test_a_degenerate_fit_is_not_best():
    frame = sb.compare([690, 710, 740, 745, 1200, 1400], [sb.bs, sb.gbs2]).to_frame()
    assert [*frame.index] == ["gbs2", "bs"]
    assert [*frame["artefact"]] == [True, False]
    assert [*frame["best"]] == [False, True]


def test_an_infinite_criterion_stays_a_number():
    assert [*sb.compare([60, 80, 130], [sb.bs]).to_frame()["aicc"]] == [np.inf]


def test_a_ranking_of_regressions_has_no_b10():
    ranking = sb.compare(LIVES, [sb.bs, stats.weibull_min], **STRESS)
    frame = ranking.to_frame()
    assert frame.iloc[:, :-3].to_dict("records") == ranking.to_dict()["fits"]
    assert [*frame.index[frame["best"]]] == [ranking.best.name]
    assert frame["b10"].isna().all()


def test_many_fits_have_a_row_for_each_sample(tmp_path):
    fits = sb.fit_many(sb.bs_t, {"even": np.arange(10, 20), "tied": [5, 5, 5]})
    sb.save(fits, tmp_path / "fits.json")
    frame = sb.load(tmp_path / "fits.json").to_frame()
    assert [*frame.index] == ["even", "tied"]
    assert_array_equal(frame[["alpha", "nu", "loc", "scale"]], fits.params)
    assert_array_equal(frame["loglik"], fits.loglik)
    assert [*frame["converged"]] == [True, False]
    assert [*frame["at_limit"]] == [["nu"], []]
    assert frame["reason"].dropna().to_dict() == {"tied": fits.reasons[1]}


def test_samples_with_no_labels_are_numbered():
    fits = sb.fit_many(stats.weibull_min, CYCLES[:100].reshape(2, 50))
    assert fits.to_frame()["c"].to_dict() == dict(enumerate(fits.params[:, 0]))
    saved_earlier = replace(fits, names=())
    assert [*saved_earlier.to_frame()][:3] == ["shape0", "loc", "scale"]


def test_groups_of_two_columns_give_two_levels():
    table = pd.DataFrame({"lot": [*"AAABBB"], "rig": 1, "hours": LIVES})
    frame = sb.fit_many(sb.bs, table.groupby(["lot", "rig"])["hours"]).to_frame()
    assert frame.index.nlevels == 2
    assert_allclose(frame.loc[("B", 1), "scale"], sb.bs.fit(LIVES[3:])[-1])


def test_without_pandas_the_error_says_how_to_install_it(monkeypatch):
    fit = sb.fit(sb.bs, CYCLES)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r'pip install "scipy_bs\[pandas\]"'):
        fit.to_frame()
