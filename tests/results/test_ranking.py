"""A ranking that does not crown noise, and bounds that allow for its choice."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from scipy_bs._life.family_weights import _handicapped_bic

SIX = [690, 710, 740, 745, 1200, 1400]
SIMPLE = [sb.bs, stats.weibull_min, stats.lognorm]


def normal_scores(n):
    return stats.norm.ppf((np.arange(n) + 0.5) / n)


def test_two_spikes_on_six_points_are_marked():
    ranking = sb.compare(SIX)
    assert (ranking[0].name, ranking[0].artefact) == ("gbs2", True)
    assert "6 failures cannot support 3" in ranking[0].notes[0]
    assert "too few failures" in str(ranking).splitlines()[2]
    assert {len(fit.free) for fit in ranking.plausible} == {2}
    # Six survivors alone show only 0.05 ** (1 / 6), about 0.6.
    assert ranking.survival(600, side="lower").low < 0.7
    assert "may be overfitted" in sb.fit(sb.gbs2, SIX).notes[0]


def test_chance_seldom_crowns_a_flexible_family():
    samples = sb.bs.rvs(0.5, size=(60, 6), random_state=0)
    rankings = [sb.compare(x, [sb.bs, sb.gbs2]) for x in samples]
    assert sum(ranking[0].name == "gbs2" for ranking in rankings) > 15
    assert sum(ranking.best.name == "gbs2" for ranking in rankings) <= 3


@pytest.mark.parametrize("n", [7, 20])
def test_two_real_modes_still_win(n):
    logs = np.r_[normal_scores(n), normal_scores(n) + 8] / 8
    assert sb.compare(np.exp(logs), [*SIMPLE, sb.gbs2]).best.name == "gbs2"


def test_flexible_candidates_alone_still_have_a_best():
    assert sb.compare(SIX, [sb.gbs2, sb.bs_t]).best.name == "gbs2"


def test_criteria(repair20):
    candidates = [sb.bs, sb.gbs2, stats.gamma]
    ranking = sb.compare(repair20, candidates, "aicc")
    k, loglik = np.array(
        [(len(f.free), f.dist.logpdf(repair20).sum()) for f in ranking]
    ).T
    aicc = -2 * loglik + 2 * k * 20 / (20 - k - 1)
    assert_allclose([fit.aicc for fit in ranking], aicc)
    assert (np.diff(aicc) > 0).all() and "AICc - best" in str(ranking)
    ranking = sb.compare(repair20, candidates, "loglik")
    assert [fit.name for fit in ranking] == ["gbs2", "bs", "gamma"]
    ranking = sb.compare([1, 2, 4], candidates[::-1], "aicc")  # every AICc is inf
    assert ranking.best.name == "bs" and "nan" not in str(ranking)


def test_table_shows_each_b10(psi31):
    ranking = sb.compare(psi31, SIMPLE, workers=2)
    header, *rows = (line.split() for line in str(ranking).splitlines()[1:])
    lives = [fit.dist.ppf(0.1) for fit in ranking]
    assert header[-1] == "B10"
    assert_allclose([float(row[6]) for row in rows], lives, rtol=1e-3)
    assert_allclose(ranking.to_dict()["b10"], lives)


def test_close_fits_give_the_envelope_of_their_bounds():
    ranking = sb.compare([60, 80, 100, 130, 170], SIMPLE)
    assert ranking.plausible == tuple(ranking)
    for ask, at in ("quantile", [0.1, 0.9]), ("survival", [70, 150]):
        own = [getattr(fit, ask)(at, method="calibrated", given=30) for fit in ranking]
        values, lows, highs = np.swapaxes(own, 0, 1)
        found = getattr(ranking, ask)(at, given=30)
        assert_allclose(
            found, [values[0], lows.min(axis=0), highs.max(axis=0)], rtol=1e-6
        )
        assert (found.method, found.level, found.side) == ("calibrated", 0.95, "both")


def test_a_worse_fit_counts_for_less_and_then_for_nothing():
    ranking = sb.compare(np.exp(normal_scores(32)), SIMPLE[1:])
    best, weibull = ranking
    weight = np.exp((3 - weibull.bic + best.bic) / 2)
    assert 0.3 < weight < 0.9
    with pytest.warns(sb.FitWarning, match="32 units cannot show"):
        lives = ranking.safe_life(0.99), weibull.safe_life(0.99, 1 - 0.05 / weight)
    assert_allclose(*lives)
    ranking = sb.compare(np.exp(normal_scores(100)), SIMPLE[1:])
    assert ranking.plausible == (ranking.best,)


def test_a_limit_that_repeats_a_simpler_fit_is_not_listed():
    ranking = sb.compare(np.exp(normal_scores(4) / 3), [sb.bs, sb.bs_t, sb.bs_cauchy])
    assert [fit.name for fit in ranking.plausible] == ["bs"]


def test_an_artefact_far_ahead_suggests_the_cure(psi31):
    ranking = sb.compare(psi31[psi31 > 130], [sb.bs, sb.ebs])
    assert "entry=" in ranking.notes[0] and "loc=" in ranking.notes[0]
    assert "entry=" in str(ranking)
    with pytest.warns(sb.FitWarning, match="entry="):
        ranking.safe_life()
    assert "event=" in sb.compare(psi31.clip(max=140), [sb.bs, sb.ebs]).notes[0]
    assert sb.compare(psi31, [sb.bs, sb.ebs]).notes == ()


def test_only_artefacts(psi31):
    ranking = sb.compare(psi31[psi31 > 130], [sb.ebs])
    assert ranking.best is None
    assert ranking.plausible == (ranking[0],) and "Every fit" in ranking.notes[0]


def test_the_table_gives_each_fits_distance_behind_the_best(psi31):
    ranking = sb.compare(psi31, [sb.bs, stats.weibull_min])
    theirs = stats.weibull_min.logpdf(psi31, *stats.weibull_min.fit(psi31, floc=0))
    behind = 2 * (-457.2705 - theirs.sum())
    assert float(str(ranking).splitlines()[3].split()[5]) == pytest.approx(
        behind, abs=0.01
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_a_hard_upper_edge_alone_suggests_run_outs(sign):
    cut = np.exp(sign * np.abs(normal_scores(200)[:100]) * 0.5)
    (note,) = sb.compare(cut, [sb.bs, sb.ebs]).notes
    assert ("event=" in note) == (sign < 0)


def test_a_flexible_fit_on_few_failures_is_charged_for_them():
    simple, flexible = (sb.fit(dist, SIX) for dist in (sb.bs, sb.gbs2))
    # Of twice its gain, (6 - 3 - 1) / 6 counts.
    charge = 2 * (flexible.loglik - simple.loglik) * 2 / 3
    found = _handicapped_bic(flexible._fitted, [simple._fitted, flexible._fitted])
    assert found == pytest.approx(flexible.bic + charge)


@pytest.mark.parametrize("counts", [(3, 9, 88), (2, 6, 92), (5, 10, 85)])
def test_rounding_does_not_decide_which_exact_fits_are_plausible(counts):
    data = sb.LifeData.intervals([0, 12, 24], [12, 24, np.inf], weights=counts)
    ranking = sb.compare(data, [sb.bs, sb.bs_cauchy, stats.weibull_min])
    assert_allclose(
        [fit.loglik for fit in ranking], np.log(counts / np.sum(counts)) @ counts
    )
    assert len(ranking.plausible) == 3
