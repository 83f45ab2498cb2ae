import pickle
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.oracles import reference


@pytest.mark.parametrize(
    "kind", ["density", "cdf", "hazard", "probability", "residuals", "influence"]
)
@pytest.mark.parametrize("share", [0, 0.3])
def test_each_kind_draws_on_the_given_axes(kind, share, psi31, pyplot):
    _, ax = pyplot.subplots()
    assert sb.fit(sb.bs, reference.censor(psi31, share)).plot(kind, ax) is ax
    ax.figure.canvas.draw()
    assert ax.lines and ax.get_xlabel() and ax.get_ylabel()


def test_curves_are_the_fit(psi31, pyplot):
    fit = sb.fit(sb.bs, reference.censor(psi31))
    panels = fit.plot().ravel()
    for ax, function in zip(
        panels, (fit.dist.pdf, fit.dist.cdf, fit.dist.hazard), strict=False
    ):
        t, y = ax.lines[0].get_data()
        assert_allclose(y, function(t))
    assert [t.get_text() for t in panels[1].get_legend().get_texts()] == [
        "95% band",
        "bs",
        "Kaplan-Meier",
    ]


@pytest.mark.parametrize(
    ("dist", "data"),
    [
        (sb.bs, reference.mixed_data()),
        (sb.sinh_normal, np.linspace(-2, 3, 12)),
        (sb.ebs, 1 + np.linspace(0, 1, 20) ** 3),
    ],
)
def test_summary_of_unusual_fits_in_one_frame(dist, data, pyplot):
    figure, frame = pyplot.subplots()
    assert sb.fit(dist, data).plot(ax=frame).shape == (2, 2)
    figure.canvas.draw()


def test_grouped_data_are_drawn_at_their_observed_shares(pyplot):
    data = sb.LifeData.intervals(
        [0, 1, 10, 30], [1, 10, 30, np.inf], weights=[3, 4, 5, 2]
    )
    density, cdf, *_ = sb.fit(sb.bs, data).plot().ravel()
    assert_allclose(cdf.lines[1].get_ydata(), np.array([3, 7, 12]) / 14)
    assert_allclose(
        density.patches[0].get_data().values, np.array([3, 4 / 9, 5 / 20]) / 14
    )


def test_ranking_and_diagram(psi31, repair20, pyplot):
    ranking = sb.compare(psi31, [sb.bs, sb.bs_cauchy])
    assert_allclose(
        [bar.get_width() for bar in ranking.plot().patches],
        [0, ranking[1].bic - ranking[0].bic],
    )
    ax = sb.mellin.plot_diagram(
        repair20, labels=["$5 ^ parts$"], fits=[ranking[0]], rng=0
    )
    ax.figure.canvas.draw()
    assert_allclose(
        np.ravel(ax.lines[3].get_data()),
        sb.mellin.sample_log_cumulants(repair20)[:0:-1],
    )


def test_the_diagrams_curves_hold_their_families(pyplot):
    weibull, frechet, symmetric = sb.mellin.plot_diagram().lines
    levels = (np.arange(10**5) + 0.5) / 10**5
    for line, dist in (
        (weibull, stats.weibull_min),
        (frechet, stats.invweibull),
        (symmetric, stats.fisk),
    ):
        k2, k3 = stats.moment(np.log(dist.ppf(levels, 1.5)), [2, 3])
        assert_allclose(np.interp(k2, *line.get_data()[::-1]), k3, atol=2e-3)


def test_the_residual_plot_shows_the_envelope(repair20, pyplot):
    fit = sb.fit(sb.bs, repair20)
    ax, envelope = fit.plot("residuals", rng=3), fit.envelope(0.95, rng=3)
    assert_allclose(ax.lines[1].get_data(), envelope[:2])
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert_allclose(np.unique(heights), np.unique(envelope[2:]))


DECADES = stats.weibull_min.rvs(0.6, size=40, random_state=1)


def test_lives_over_decades_get_log_time(psi31, pyplot):
    fit = sb.fit(stats.weibull_min, DECADES)
    panels = fit.plot().ravel()
    assert [ax.get_xscale() for ax in panels] == ["log"] * 4
    heights, edges, _ = panels[0].patches[0].get_data()
    assert_allclose(heights @ np.diff(np.log10(edges)), 1)
    t, density = panels[0].lines[0].get_data()
    assert_allclose(density, np.gradient(fit.dist.cdf(t), np.log10(t)), atol=5e-3)
    assert sb.fit(sb.bs, psi31).plot("cdf").get_xscale() == "linear"


def test_weibull_paper(pyplot):
    ax = sb.fit(stats.weibull_min, DECADES).plot("probability")
    t, y = ax.lines[0].get_data()
    assert_allclose(np.corrcoef(np.log(t), y)[0, 1], 1, rtol=1e-12)
    ticks = [float(label.get_text()) / 100 for label in ax.get_yticklabels()]
    shares = np.r_[ticks, (np.arange(40) + 0.5) / 40]
    heights = np.r_[ax.get_yticks(), ax.lines[1].get_ydata()]
    assert_allclose(
        np.corrcoef(np.log(-np.log1p(-shares)), heights)[0, 1], 1, rtol=1e-12
    )


def test_band_is_the_bounds_from_side_to_side(repair20, pyplot):
    fit = sb.fit(sb.bs, repair20)
    ax = fit.plot("cdf")
    t, share = ax.collections[0].get_paths()[0].vertices.T
    assert_allclose([t.min(), t.max()], ax.get_xlim())
    for time in np.unique(t)[[0, 100, -1]]:
        _, low, high = fit.survival(time)
        assert_allclose(np.unique(share[t == time]), [1 - high, 1 - low], rtol=1e-3)


@pytest.mark.parametrize("style", ["default", "dark_background"])
def test_points_show_and_are_not_covered(style, repair20, pyplot):
    from matplotlib.colors import to_rgb

    with pyplot.style.context(style):
        ax = sb.fit(sb.bs, repair20).plot("probability")
    ax.figure.canvas.draw()
    contrast = np.subtract(to_rgb(ax.lines[1].get_color()), ax.get_facecolor()[:3])
    assert np.abs(contrast).min() > 0.7
    assert not ax.get_legend().get_window_extent().overlaps(ax.get_window_extent())


def test_plausible_families_on_one_paper(repair20, pyplot):
    ranking = sb.compare(repair20, [sb.bs, stats.weibull_min, sb.bs_cauchy])
    ax = ranking.plot(kind="probability")
    assert [line.get_label() for line in ax.lines] == ["bs", "weibull_min", "Data"]
    t, y = ax.lines[1].get_data()
    assert_allclose(ranking[0].dist.cdf(np.exp(y)), ranking[1].dist.cdf(t))


def test_without_matplotlib(psi31, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        sb.fit(sb.bs, psi31).plot()


def clears(ax, panel):
    ax.set_title("Safe life of the gudgeon pin, by jig")
    ax.figure.canvas.draw()
    gap = ax.title.get_window_extent().y0 - panel.get_legend().get_window_extent().y1
    return 0 <= gap < 15 and ax.title.get_window_extent().y1 <= ax.figure.bbox.y1


def test_a_title_clears_the_legend(repair20, pyplot):
    ranking = sb.compare(repair20, [sb.bs, stats.lognorm])
    regression = sb.regress(sb.bs, repair20, {"lot": np.resize([*"abcdefg"], 20)})
    plain = pyplot.subplots()[1]
    for ax in (
        ranking[0].plot("hazard", plain),
        ranking.plot(kind="probability"),
        regression.plot("probability"),
    ):
        assert clears(ax, ax)
    ax.figure.set_size_inches(5, 3)
    assert clears(ax, ax) and ax.figure.axes == [ax]
    _, frame = pyplot.subplots(layout="constrained")
    assert clears(frame, ranking[0].plot(ax=frame)[0, 0])


def test_a_title_comes_down_when_the_legend_goes(repair20, pyplot):
    ax = pickle.loads(pickle.dumps(sb.fit(sb.bs, repair20).plot("hazard")))
    assert clears(ax, ax)
    ax.get_legend().remove()
    ax.figure.canvas.draw()
    assert ax.title.get_position()[1] == 1


@pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
def test_an_open_band_neither_fills_the_panel_nor_flattens_the_data(repair20, pyplot):
    def shade(data):
        return sb.fit(stats.lognorm, data).plot("cdf").collections[0].get_facecolor()

    assert shade(repair20)[:, 3].any() and not shade([5, 9])[:, 3].any()
    fleet = sb.LifeData([30, 40, 45, 200], event=[1, 1, 0, 0], weights=[1, 1, 900, 1])
    ax = sb.fit(stats.lognorm, fleet).plot("cdf")
    assert ax.lines[0].get_ydata().max() > 0.33 * ax.get_ylim()[1]
