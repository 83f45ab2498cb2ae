import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import scipy_bs as sb
from tests import reference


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
        [0, 1, 10, 100], [1, 10, 100, np.inf], weights=[3, 4, 5, 2]
    )
    density, cdf, *_ = sb.fit(sb.bs, data).plot().ravel()
    assert_allclose(cdf.lines[1].get_ydata(), np.array([3, 7, 12]) / 14)
    assert_allclose(
        density.patches[0].get_data().values, np.array([3, 4 / 9, 5 / 90]) / 14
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


def test_without_matplotlib(psi31, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        sb.fit(sb.bs, psi31).plot()
