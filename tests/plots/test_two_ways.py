import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import scipy_bs as sb

WEIBULL = stats.weibull_min
LEVELS = (np.arange(12) + 0.5) / 12
EARLY, LATE = WEIBULL.ppf(LEVELS[::2], 1.5, scale=20), WEIBULL.ppf(LEVELS, 6, scale=300)
HOURS = np.r_[EARLY, LATE]
CAUSE = ["_seal $1^$"] * 6 + ["wear"] * 12
FLEET = sb.LifeData([*EARLY, 900], event=[1] * 6 + [0], weights=[1] * 6 + [994])


@pytest.fixture(autouse=True)
def coarse_bands(monkeypatch):
    monkeypatch.setattr("scipy_bs._plots.fit.BAND_POINTS", 3)


@pytest.fixture(scope="module")
def mixture():
    return sb.fit(sb.make_mixture(WEIBULL, WEIBULL), HOURS)


@pytest.fixture(scope="module")
def causes():
    return sb.by_cause(HOURS, CAUSE, [WEIBULL])


def shares(line):
    """Read a line off Weibull paper."""
    return -np.expm1(-np.exp(line.get_ydata()))


def legend(ax):
    ax.figure.canvas.draw()
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_parts_are_straight_and_mark_their_failures(mixture, pyplot):
    whole, first, early, second, late = mixture.plot("probability").lines
    c1, c2, ratio, _, _, scale = mixture.params
    for line, dist in (
        (whole, mixture.dist),
        (first, WEIBULL(c1, scale=scale)),
        (second, WEIBULL(c2, scale=ratio * scale)),
    ):
        assert_allclose(shares(line), dist.cdf(line.get_xdata()))
    assert_array_equal(early.get_xdata(), EARLY)
    assert_array_equal(late.get_xdata(), LATE)
    assert first.get_label() == "Component 1: Weibull, 33.3% of units"


def test_hazards_add_up(mixture, causes, pyplot):
    competing = sb.fit(sb.make_competing(sb.bs, stats.expon), HOURS + 50, floc=50)
    for result in mixture, competing, causes:
        ax = result.plot("hazard")
        whole, first, second = (line.get_ydata() for line in ax.lines)
        assert_allclose(first + second, whole)
    assert ax.get_yscale() == "log"


def test_a_limited_share_has_a_paper(pyplot):
    ranking = sb.compare(FLEET, [sb.make_limited(WEIBULL)])
    for ax in ranking[0].plot("probability"), ranking.plot(kind="probability"):
        assert_allclose(shares(ax.lines[0])[-1], 0.006, rtol=1e-3)
        low, high = ax.get_ylim()
        heights = np.r_[ax.lines[0].get_ydata()[-1], ax.lines[-1].get_ydata()]
        assert ((low < heights) & (heights < high)).all() and high < 3


def test_the_paper_suits_the_parts(pyplot):
    ax = sb.by_cause(HOURS, CAUSE, [stats.lognorm]).plot()
    assert "lognormal paper" in ax.get_ylabel()


def test_causes_mark_the_whole_units_points(causes, pyplot):
    ax = causes.plot()
    whole, _, early, wear, late = ax.lines
    t = whole.get_xdata()
    assert_allclose(
        1 - shares(whole),
        np.prod([r.best.dist.sf(t) for r in causes.values()], axis=0),
        atol=1e-12,
    )
    assert_allclose(shares(wear), causes["wear"].best.dist.cdf(wear.get_xdata()))
    assert_allclose(np.r_[shares(early), shares(late)], (np.arange(18) + 0.5) / 18)
    assert_array_equal(early.get_xdata(), EARLY)
    assert legend(ax) == [
        "Whole unit",
        r"_seal \$1^\$ (Weibull)",
        "wear (Weibull)",
    ]


def test_a_cause_designed_out_leaves_no_point(causes, pyplot):
    rest = pickle.loads(pickle.dumps(causes.without(CAUSE[0])))
    _, _, late = rest.plot().lines
    assert_allclose(shares(late), LEVELS)
    with pytest.raises(ValueError, match="'probability', 'hazard'"):
        rest.plot("cdf")


def test_an_inspection_is_marked_by_every_cause_found(pyplot):
    data = sb.LifeData.intervals(
        [0, 10, 10, 20, 30, 40],
        [10, 20, 20, 30, 40, np.inf],
        weights=[3, 2, 1, 4, 6, 4],
    )
    _, _, early, _, late = sb.by_cause(data, [*"aabbb", None], [WEIBULL]).plot().lines
    assert_array_equal(early.get_xdata(), [10, 20])
    assert_array_equal(late.get_xdata(), [20, 30, 40])
    assert_allclose(shares(late), [0.3, 0.5, 0.8])


def test_a_report_draws_the_causes(pyplot, tmp_path):
    report = sb.report(HOURS, candidates=[WEIBULL], cause=CAUSE)
    probability, hazard = report.plot().axes
    assert (
        legend(probability)[2:] == legend(hazard)[2:] == ["wear (Weibull)", "Safe life"]
    )
    report.plot().savefig(path := tmp_path / "causes.svg")
    assert path.read_text(encoding="utf-8").count("Whole unit") == 2
