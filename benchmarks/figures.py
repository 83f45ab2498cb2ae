"""Redraw the manual's pictures: ``python -m benchmarks.figures``."""

import contextlib
import io
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
from matplotlib import pyplot
from PIL import Image
from scipy import stats

import scipy_bs as sb
from scipy_bs._command import cli
from tests.browser import BROWSER, FLAGS

DOCS = Path(__file__).resolve().parents[1] / "docs"
IMAGES, EXAMPLES = DOCS / "images", DOCS / "examples"
# The top of the report's page, down to its probability plot.
WINDOW = 960, 1150


def save_small(png, name):
    """Save with a palette, which takes about a third of the room."""
    with Image.open(png) as image:
        small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
    small.save(IMAGES / f"{name}.png", optimize=True)


def save(ax, name):
    figure = np.ravel(ax)[0].figure
    figure.savefig(png := io.BytesIO(), dpi=90)
    pyplot.close(figure)
    save_small(png, name)


def design_curve():
    """Draw the test of docs/guides/sn-curve.md."""
    mpa = np.repeat([280, 310, 350, 400], 5)
    lives = sb.bs.rvs(0.5, scale=900 * (mpa / 280) ** -9.0, random_state=4)
    data = sb.LifeData(lives.clip(max=1000), event=lives <= 1000)
    ranking = sb.compare(data, covariates={"mpa": mpa}, terms={"mpa": "log"})
    save(ranking.plot(kind="life-stress"), "design-curve")


def fatigue_limit():
    """Draw the test with a knee of docs/guides/sn-curve.md."""
    mpa, rng = np.repeat([235, 250, 265, 300, 360], 6), np.random.default_rng(5)
    broke = mpa > 250 * rng.lognormal(0, 0.05, 30)
    lives = 1000 * (mpa / 250) ** -7.0 * rng.lognormal(0, 0.35, 30)
    data = sb.LifeData(np.where(broke, lives, 10_000), event=broke)
    ranking = sb.compare(data, covariates={"mpa": mpa}, terms={"mpa": "auto"})
    save(ranking.plot(kind="life-stress"), "fatigue-limit")


def plausible():
    """Draw the five specimens of docs/guides/safe-life.md."""
    families = [sb.bs, stats.gamma, stats.weibull_min]
    ranking = sb.compare([60, 80, 100, 130, 170], families)
    save(ranking.plot(kind="probability"), "plausible")


def inspections():
    """Draw the wheels of docs/guides/field-table.md."""
    wheels = sb.read_lives(
        EXAMPLES / "wheels.csv", column="hours", weights="inspected", found="cracked"
    )
    save(sb.fit(stats.weibull_min, wheels).plot("cdf"), "inspections")


def returns():
    """Draw the returns of docs/guides/censoring.md, fitted rightly and wrongly."""
    lives = sb.bs.ppf(np.linspace(0.005, 0.995, 100), 0.5, scale=100)
    early, t = lives[lives <= 120], np.linspace(1, 250, 300)
    _, ax = pyplot.subplots(figsize=(6, 3.8), layout="constrained")
    for label, data, style in (
        ("all units", lives, "k-"),
        ("returns, with until=120", sb.LifeData(early, until=120), "--"),
        ("returns, taken as complete", early, "-."),
    ):
        ax.plot(t, sb.fit(sb.bs, data).dist.cdf(t), style, label=label)
    ax.axvspan(120, 250, color="0.93", label="not on record")
    ax.set(xlabel="Time", ylabel="Share failed", xlim=(0, 250), ylim=(0, 1))
    ax.legend(loc="lower right")
    save(ax, "returns")


def causes():
    """Draw the motors of docs/guides/failure-modes.md."""
    table = EXAMPLES / "motors.csv"
    cause = np.loadtxt(table, str, delimiter=",", skiprows=1, usecols=1)
    unit = sb.by_cause(sb.read_lives(table, cause="cause"), cause, [stats.weibull_min])
    _, axes = pyplot.subplots(1, 2, figsize=(9.5, 4), layout="constrained")
    unit.plot("probability", axes[0])
    save(unit.plot("hazard", axes[1]), "causes")


def by_command(name, table, options, *more):
    """Save what --plot draws for one of the manual's tables."""
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.redirect_stdout(io.StringIO()),
    ):
        png = Path(folder, "plot.png")
        cli.main([str(EXAMPLES / table), *options.split(), *more, "--plot", str(png)])
        save_small(png, name)


def commands():
    heats = "coupons.csv", "--column kilocycles --batch heat --stress mpa"
    by_command("heats", *heats, "--use", "mpa=320")
    by_command(
        "spectrum", *heats, f"--spectrum={EXAMPLES / 'spectrum.csv'}", "--damage=0.5"
    )
    by_command(
        "designs", "springs.csv", "--column kilocycles --event status --by design"
    )
    by_command("warranty", "returns.csv", "--warranty --forecast 4 --cover 6")


def forecast():
    """Draw the gearboxes of docs/guides/forecast.md."""
    fleet = sb.read_lives(
        EXAMPLES / "fleet.csv", column="hours", event="status", weights="units"
    )
    horizons = np.linspace(0, 1200, 13)
    with warnings.catch_warnings(action="ignore"):  # the guide has that note
        expected, low, high = sb.compare(fleet).forecast(horizons)
    _, ax = pyplot.subplots(figsize=(6, 3.8), layout="constrained")
    ax.fill_between(horizons, low, high, alpha=0.25, label="95% prediction interval")
    ax.plot(horizons, expected, label="Expected")
    ax.set(xlabel="Further hours", ylabel="Failures", xlim=(0, 1200), ylim=(0, None))
    ax.legend(loc="upper left")
    save(ax, "forecast")


def report():
    """Photograph the page that the README's table gives."""
    if BROWSER is None:
        raise SystemExit("The report's picture needs Chromium on the PATH.")
    with tempfile.TemporaryDirectory() as folder:
        page, png = Path(folder, "report.html"), Path(folder, "report.png")
        options = ["--column", "Cycles", "--event", "Result", "--report", str(page)]
        with contextlib.redirect_stdout(io.StringIO()):
            if cli.main([str(EXAMPLES / "brackets.csv"), *options]):
                raise SystemExit(1)
        command = [
            BROWSER,
            *FLAGS,
            f"--user-data-dir={tempfile.mkdtemp(dir=folder)}",
            "--hide-scrollbars",
            "--window-size={},{}".format(*WINDOW),
            f"--screenshot={png}",
            page.as_uri(),
        ]
        subprocess.run(command, check=True, capture_output=True, timeout=120)
        save_small(png, "report")


def main():
    IMAGES.mkdir(exist_ok=True)
    samples = {name: sb.datasets.load(name) for name in ("psi31", "repair20")}
    fit = sb.fit(sb.bs, samples["psi31"])
    save(fit.plot(), "summary")
    save(fit.plot("cdf"), "band")
    _, axes = pyplot.subplots(1, 2, figsize=(9.5, 3.8), layout="constrained")
    fit.plot("residuals", axes[0])
    save(fit.plot("influence", axes[1]), "diagnostics")
    diagram = sb.mellin.plot_diagram(*samples.values(), labels=list(samples), rng=1)
    save(diagram, "diagram")
    guides = design_curve, fatigue_limit, plausible, inspections, returns, causes
    for draw in *guides, commands, forecast, report:
        draw()


if __name__ == "__main__":
    main()
