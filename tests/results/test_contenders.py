"""The shorter search of `safe_life`, against the whole ranking."""

import pickle

import numpy as np
import pytest
from scipy import stats

import scipy_bs as sb
from scipy_bs._data.life_data import own_rows
from scipy_bs._data.nonparametric import most_loglik
from scipy_bs._results.comparison import attempt_fit
from scipy_bs._results.contenders import contenders


def stopped_uniform():
    rng = np.random.default_rng(910_059)
    lives = stats.uniform(1, 3).rvs(rng.choice([8, 15, 30, 80]), random_state=rng)
    stop = np.quantile(lives, rng.choice([0.5, 0.8, 1]))
    return sb.LifeData(lives.clip(max=stop), event=lives <= stop)


def two_lots_entered_late():
    rng = np.random.default_rng(5)
    lives = rng.lognormal(0, 0.25, 900) * rng.choice([1, 3], 900)
    entry = rng.uniform(0, 1, 900)
    lives, entry = lives[lives > entry], entry[lives > entry]
    stop = entry + rng.uniform(1, 4, entry.size)
    return sb.LifeData(lives.clip(max=stop), event=lives <= stop, entry=entry)


GRID = (np.arange(60) + 0.5) / 60
SAMPLES = {
    "simple": stats.weibull_min.ppf(GRID[::5], 2),
    "skewed": sb.ebs.ppf(GRID, 0.5, 0.8),
    "two lots": sb.make_mixture(sb.bs, sb.bs).ppf(GRID, 0.2, 0.2, 5, 0.3),
    "a hard edge": stats.pareto.ppf(GRID, 2),
    "stopped, where the free power leads": stopped_uniform(),
    "two lots, entered late": two_lots_entered_late(),
    "a fleet": sb.LifeData(
        [3, 5, 8, 9, 10], event=[1, 1, 1, 1, 0], weights=[1, 1, 1, 1, 900]
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_it_keeps_every_fit_that_has_a_say(name):
    whole, short = (
        sb.compare(SAMPLES[name]),
        contenders(own_rows(SAMPLES[name]), 1, False),
    )
    found, expected = ({f.name: f.loglik for f in r.plausible} for r in (short, whole))
    assert found == pytest.approx(expected, abs=1e-6)
    assert short._life.weights == pytest.approx(whole._life.weights, abs=1e-6)
    assert [n.code for n in short.notes] == [n.code for n in whole.notes]
    assert name != "simple" or len(short) < len(whole) / 2


def test_no_fit_to_binned_data_beats_the_multinomial():
    counts, edges = np.array([3, 9, 14, 4, 20]), np.array([0, 1, 2, 3, 4, np.inf])
    rows = own_rows(sb.LifeData.intervals(edges[:-1], edges[1:], weights=counts))
    assert most_loglik(rows) == pytest.approx(counts @ np.log(counts / 50))
    # Inspected once, the shares failed are pooled where they would fall.
    once = sb.LifeData.intervals(
        [0, 1, 0, 2], [1, np.inf, 2, np.inf], weights=[3, 1, 1, 3]
    )
    assert 0 <= most_loglik(own_rows(once)) - 8 * np.log(0.5) + 1e-9 < 0.05


@pytest.fixture
def searched(monkeypatch):
    """The pruning threshold of each search for a default candidate."""
    thresholds = []

    def attempt(rows, ordered, candidate):
        thresholds.append(candidate[1].pruning_threshold)
        return attempt_fit(rows, ordered, candidate)

    monkeypatch.setattr("scipy_bs._results.contenders.attempt_fit", attempt)
    return thresholds


HOURS = [31.0, 48, 55, 62, 70, 74, 86, 99, 120, 151]


def test_a_report_finishes_its_ranking_only_when_that_is_read(searched):
    report = sb.report(HOURS)
    text, whole = str(report), sb.compare(HOURS)
    assert 0 < searched.count(-np.inf) < len(whole) / 2
    assert f"Not shown: {len(whole) - len(whole.plausible)} other models" in text
    assert repr(report.ranking) == repr(whole)
    assert len(report.to_dict()["ranking"]["fits"]) == len(whole)
    assert str(pickle.loads(pickle.dumps(report))) == text


@pytest.mark.slow
def test_with_causes_the_pooled_ranking_waits_and_each_mode_is_whole(searched):
    causes = ["seal", "shaft"] * 5
    report = sb.report(HOURS, cause=causes)
    assert "Failure modes" in str(report) and searched.count(-np.inf) < 20
    assert repr(report.ranking) == repr(sb.compare(HOURS))
    seals = sb.LifeData(HOURS, event=[own == "seal" for own in causes])
    assert repr(report.causes["seal"]) == repr(sb.compare(seals))
    record = report.to_dict()
    assert record["b10"]["low"] < record["b10"]["value"] and record["intervals"]
    assert pickle.loads(pickle.dumps(report)).to_dict() == record
