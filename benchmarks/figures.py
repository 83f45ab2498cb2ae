"""Redraw the manual's pictures: ``python -m benchmarks.figures``."""

from pathlib import Path

import numpy as np
from matplotlib import pyplot

import scipy_bs as sb
from tests.oracles import published

IMAGES = Path(__file__).parents[1] / "docs" / "images"
GALLERY = {
    "The classical shape": [("bs", 0.3), ("bs", 0.8), ("bs", 1.8)],
    "Heavy tails": [("bs", 0.5), ("bs_t", 0.5, 3), ("bs_laplace", 0.5)],
    "Skew": [("ebs", 0.4, -0.6), ("ebs", 0.4, 0), ("ebs", 0.4, 0.6)],
    "A free power": [("gbs2", 0.3, 0.5), ("gbs2", 1.2, 1), ("gbs2", 2.5, 4)],
    "Beta-G": [
        ("beta_weibull", 0.3, 0.2, 2.5),
        ("beta_frechet", 2, 3, 2),
        ("beta_loglogistic", 0.3, 0.6, 8),
    ],
}


def save(ax, name):
    np.ravel(ax)[0].figure.savefig(IMAGES / f"{name}.png", dpi=90)


def gallery():
    _, axes = pyplot.subplots(len(GALLERY), 2, figsize=(9, 11), layout="constrained")
    t = np.linspace(0.002, 3, 900)
    for (left, right), (title, members) in zip(axes, GALLERY.items(), strict=True):
        for (name, *shapes), style in zip(members, ("-", "--", "-."), strict=True):
            dist = getattr(sb, name)(*shapes)
            left.plot(
                t, dist.pdf(t), style, label=f"{name}({', '.join(map(str, shapes))})"
            )
            right.plot(t, dist.hazard(t), style)
        left.set(title=f"{title}: density", xlim=(0, 3), ylim=(0, 1.8))
        right.set(title="hazard", xlim=(0, 3), ylim=(0, 6))
        left.legend(fontsize="small")
    save(axes, "gallery")


def design_curve():
    """Draw the test of docs/sn-curve.md."""
    mpa = np.repeat([280, 310, 350, 400], 5)
    lives = sb.bs.rvs(0.5, scale=900 * (mpa / 280) ** -9.0, random_state=4)
    data = sb.LifeData(lives.clip(max=1000), event=lives <= 1000)
    ranking = sb.compare(data, covariates={"mpa": mpa}, terms={"mpa": "log"})
    save(ranking.plot(kind="life-stress"), "design-curve")


def main():
    IMAGES.mkdir(exist_ok=True)
    fit = sb.fit(sb.bs, sb.datasets.load("psi31"))
    save(fit.plot(), "summary")
    _, axes = pyplot.subplots(1, 2, figsize=(9.5, 3.8), layout="constrained")
    fit.plot("residuals", axes[0])
    save(fit.plot("influence", axes[1]), "diagnostics")
    save(sb.compare(sb.datasets.load("repair20")).plot(kind="probability"), "plausible")
    gallery()
    design_curve()
    samples = {name: published.load(name) for name in published.TABLE_9}
    if all(sample is not None for sample in samples.values()):
        save(
            sb.mellin.plot_diagram(*samples.values(), labels=list(samples), rng=1),
            "diagram",
        )


if __name__ == "__main__":
    main()
