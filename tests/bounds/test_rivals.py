"""Sparing the models that cannot widen a bound leaves it as wide as all of them make it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from scipy_bs._bounds.lives import Quantiles, Survivals
from scipy_bs._bounds.profile import rivals
from scipy_bs._bounds.request import Request

pytestmark = pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")


@pytest.fixture
def passes(monkeypatch):
    """For each bound that was tried against a rival, whether it could pass that."""
    found, may_reach = [], rivals._may_reach

    def watched(*args):
        matters, start = may_reach(*args)
        found.extend(matters.tolist())
        return matters, start

    monkeypatch.setattr(rivals, "_may_reach", watched)
    return found


@pytest.mark.parametrize(
    ("question", "name", "points"),
    [(Quantiles, "quantile", [0.01, 0.5]), (Survivals, "survival", [15.0, 70.0])],
)
def test_a_rankings_bounds_are_the_widest_of_its_fits(question, name, points, passes):
    hours = [31.0, 48, 55, 62, 70, 74, 86, 99, 120, 151]
    ranking = sb.compare(hours, [sb.bs, sb.bs_laplace])
    asked = question(np.array(points), (2,))
    found = ranking._life.bounds(asked, Request.read(0.9, "profile", "both")).bounds
    each = [
        getattr(fit, name)(points, 1 - 0.1 / weight, method="profile")
        for fit, weight in zip(ranking, ranking._life.weights, strict=True)
    ]
    assert_allclose(found[0], np.min([own.low for own in each], axis=0), rtol=1e-5)
    assert_allclose(found[1], np.max([own.high for own in each], axis=0), rtol=1e-5)
    assert set(passes) == {True, False}


@pytest.mark.slow
def test_strengths_and_lives_under_a_limit_lose_nothing(passes, monkeypatch):
    cycles = [53426, 255913, 546358, 1769137, 88038, 144109, 388971, 1233996]
    cycles += [69246, 336381, 596328, 970592]

    def answers():
        ranking = sb.compare(
            cycles,
            [stats.lognorm, stats.weibull_min],
            covariates={"mpa": [400, 340, 300, 270] * 3},
            terms={"mpa": "auto"},
        )
        strengths = ranking.strength([1e6, np.inf], 0.9, 0.95)
        return [*strengths, ranking.at({"mpa": 320}).safe_life()]

    quick = answers()
    assert set(passes) == {True, False}
    monkeypatch.setattr(rivals, "_is_slow", lambda fitted: False)
    assert_allclose(quick, answers(), rtol=1e-4)
