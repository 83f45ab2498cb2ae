"""Sha (2019): the type-II generalised Birnbaum-Saunders distribution, `gbs2`."""

from functools import partial

import numpy as np
from scipy import stats

import scipy_bs as sb

from . import sha_printed as printed
from .content import (
    OUR_PARAMETERS,
    Cell,
    Figure,
    Table,
    cells,
    mean_cell,
    percent_cell,
    split_rows,
)

TITLE = "Sha (2019)"
SUMMARY = (
    "Its tables do not reproduce. Samples of these sizes identify little more than β "
    "and α/2m, so m and α have far larger errors than it prints, their closed-form "
    "intervals are too short, and tests of them have little power. Table 4 does not "
    "follow from the 20 printed values. We cannot tell how its numbers were obtained."
)
DATA = ()

NAMES = ("m", "alpha", "scale")
SYMBOLS = {"m": "m", "alpha": "α", "scale": "β"}
# The paper's intervals: from the observed information, and its equations (20) and (21).
INTERVALS = {"MLE": "wald", "moments": "moments"}


def draw(truth, n, replications):
    rng = np.random.default_rng([n, *(round(100 * truth[name]) for name in NAMES)])
    return sb.gbs2.rvs(**truth, size=(replications, n), random_state=rng)


def _estimation_cells(values, truth, estimates, low, high):
    bias, mse, length, coverage = values
    return [
        mean_cell(bias, estimates - truth),
        mean_cell(mse, (estimates - truth) ** 2),
        mean_cell(length, high - low),
        percent_cell(coverage, (low <= truth) & (truth <= high)),
    ]


def table_1(method, replications):
    rows, start = [], 0 if method == "MLE" else 4
    lines = split_rows(printed.TABLE_1)
    for first in range(0, len(lines), len(NAMES)):
        m, alpha, n = lines[first][:3]
        truth = {"m": float(m), "alpha": float(alpha), "scale": 1}
        x = draw(truth, int(n), replications)
        fits = [sb.fit(sb.gbs2, sample, method=method) for sample in x]
        intervals = [fit.confint(method=INTERVALS[method]) for fit in fits]
        at_limit = f"{np.mean([bool(fit.at_limit) for fit in fits]):.0%}"
        for offset, name in enumerate(NAMES):
            values = lines[first + offset][3 + start : 7 + start]
            estimates = np.array([getattr(fit.params, name) for fit in fits])
            low, high = np.transpose([interval[name] for interval in intervals])
            row = _estimation_cells(values, truth[name], estimates, low, high)
            rows.append([m, alpha, n, SYMBOLS[name], *row, "" if offset else at_limit])
    columns = ["m", "α", "n", "estimate of", "bias", "MSE", "95% interval: mean length"]
    note = (
        f"{replications:,} samples a cell; the paper has 10,000. The intervals are "
        f'confint(method="{INTERVALS[method]}"). Where a fit at the lognormal limit has '
        "none, it counts as not covering and is left out of the mean length."
    )
    columns += ["coverage %", "fits at a boundary"]
    return Table(f"Table 1: simulation of estimates by {method}", columns, rows, note)


def pvalues(x, name, value):
    """Those of `fit.test` by LR and gradient, for all rows of `x` at once."""
    free = sb.fit_many(sb.gbs2, x)
    held = sb.fit_many(sb.gbs2, x, **{f"f{name}": value})
    column = ("m", "alpha", "loc", "scale").index(name)
    step = 1e-6 * value * np.eye(held.params.shape[1])[column]
    above, below = (
        sb.gbs2.logpdf(x, *params.T[:, :, None]).sum(axis=1)
        for params in (held.params + step, held.params - step)
    )
    score = (above - below) / (2 * step[column])
    gradient = score * (free.params[:, column] - value)
    return stats.chi2.sf([2 * (free.loglik - held.loglik), gradient], 1)


def table_2(replications):
    rows = []
    for name, (others, values, text) in printed.TABLE_2.items():
        for i, value in enumerate(values):
            truth = others | {name: value}
            for n, *rates in split_rows(text):
                lr, gradient = pvalues(draw(truth, int(n), replications), name, value)
                rejected = lr < 0.1, lr < 0.05, gradient < 0.1, gradient < 0.05
                row = map(percent_cell, rates[4 * i : 4 * i + 4], rejected)
                rows.append([SYMBOLS[name], *(truth[k] for k in NAMES), n, *row])
    columns = ["test of", "m", "α", "β", "n", "LR, 10%", "LR, 5%"]
    return Table(
        "Table 2: true hypotheses rejected, in percent",
        [*columns, "gradient, 10%", "gradient, 5%"],
        rows,
        f"{replications:,} samples a cell; the paper has 10,000.",
    )


def table_3(null, text, replications):
    rows = []
    for n, *values in split_rows(text):
        row = [n]
        for i, name in enumerate(NAMES):
            value, *rates = values[3 * i : 3 * i + 3]
            x = draw(null | {name: float(value)}, int(n), replications)
            row += value, *map(percent_cell, rates, pvalues(x, name, null[name]) < 0.05)
        rows.append(row)
    columns = [c for k in NAMES for c in (f"true {SYMBOLS[k]}", "LR", "gradient")]
    setting = ", ".join(f"{SYMBOLS[name]} = {null[name]}" for name in NAMES)
    return Table(
        f"Table 3: power in percent at the 5% level, around {setting}",
        ["n", *columns],
        rows,
        f"{replications:,} samples a cell; the paper has 10,000.",
    )


def table_4(fits):
    rows = []
    for method, fit in fits.items():
        intervals = fit.confint(method=INTERVALS[method])
        for name, values in zip(NAMES, printed.TABLE_4[method], strict=True):
            ours = getattr(fit.params, name), fit.se[name], *intervals[name]
            rows.append([method, SYMBOLS[name], *cells(values, ours)])
    columns = ["method", "parameter", "estimate", "SE", "95% from", "to"]
    note = "The intervals are as in Table 1."
    return Table("Table 4: the 20 repair times", columns, rows, note)


def repair_statistics(fits):
    rows = []
    for method, (chi2, bic) in printed.TABLE_4_FIT.items():
        # Only the statistic is used, so one resample is enough.
        statistic = fits[method].gof("chi2", n_mc_samples=1, rng=1).statistic
        rows.append([f"chi-square, {method}", Cell(chi2, statistic)])
        rows.append([f"BIC, {method}", Cell(bic, fits[method].bic)])
    for kind, value in printed.TESTS_OF_BS.items():
        statistic = fits["MLE"].test(kind, m=0.5).statistic
        rows.append([f"{kind} test of m = 0.5", Cell(value, statistic)])
    note = (
        "The paper does not give the cells of its chi-square; ours are equally likely."
    )
    return Table("Table 4 and Section 5: fit and tests", ["", "statistic"], rows, note)


def draw_curves(function, label, axes):
    t = np.linspace(0.01, 3, 500)
    for ax, m in zip(axes, (0.25, 0.75, 2), strict=True):
        for alpha in 0.5, 1, 2, 4:
            ax.plot(t, function(t, m, alpha), label=f"α = {alpha}")
        ax.set(title=f"m = {m}, β = 1", xlabel="t", ylabel=label)
        ax.set_ylim(0, min(ax.get_ylim()[1], 4 * max(m, 1)))
        ax.legend(loc="upper right")


def draw_scale_estimates(axes):
    sizes = 10, 15, 20, 25, 30
    settings = (0.25, 0.25), (0.25, 1), (0.75, 0.25), (0.75, 1)
    for (left, right), (m, alpha) in zip(axes.reshape(-1, 2), settings, strict=True):
        samples = [draw({"m": m, "alpha": alpha, "scale": 1}, n, 10_000) for n in sizes]
        # These are the scales of "moments" and "moments-median", without their search
        # for alpha, which would take nearly all the time.
        for estimator, style, label in (
            (stats.gmean, "-", "geometric mean"),
            (np.median, "--", "median"),
        ):
            betas = np.array([estimator(x, axis=1) for x in samples])
            left.plot(sizes, betas.mean(axis=1), style, label=label)
            right.plot(sizes, ((betas - 1) ** 2).mean(axis=1), style)
        for ax, label in (left, "mean estimate of β"), (right, "MSE"):
            ax.set(
                title=f"m = {m}, α = {alpha}", xlabel="n", ylabel=label, xticks=sizes
            )
        left.legend()


def draw_repair_fits(x, fits, axes):
    (ax,) = axes
    t = np.linspace(0.01, 12, 500)
    ax.hist(x, bins=np.arange(13), density=True, color="0.85")
    for colour, (method, fit) in enumerate(fits.items()):
        m, alpha, beta = (float(row.split()[0]) for row in printed.TABLE_4[method])
        theirs = sb.gbs2.pdf(t, m, alpha, scale=beta)
        ax.plot(t, fit.dist.pdf(t), f"C{colour}", label=f"{method}, ours")
        ax.plot(t, theirs, f"C{colour}--", label=f"{method}, printed estimates")
    ax.set(xlabel="hours", ylabel="density")
    ax.legend()


def draw_kurtosis(axes):
    alphas = np.geomspace(0.02, 100, 50)
    kappas = [sb.gbs2.log_cumulants(1, alpha, order=4) for alpha in alphas]
    axes[0].semilogx(alphas, [3 + kappa[3] / kappa[1] ** 2 for kappa in kappas])
    axes[0].set(xlabel="α", ylabel="kurtosis of log T", ylim=(1, 3.05))


def contents(samples, full):
    x = samples["repair20"]
    fits = {method: sb.fit(sb.gbs2, x, method=method) for method in INTERVALS}
    for method in INTERVALS:
        yield table_1(method, 10_000 if full else 60)
    replications = 10_000 if full else 200
    yield table_2(replications)
    for null, text in printed.TABLE_3:
        yield table_3(null, text, replications)
    yield table_4(fits)
    yield repair_statistics(fits)
    for title, function, label in (
        ("Figure 1: densities", sb.gbs2.pdf, "density"),
        ("Figure 2: hazards", sb.gbs2.hazard, "hazard"),
    ):
        yield Figure(
            title, partial(draw_curves, function, label), (1, 3), OUR_PARAMETERS
        )
    yield Figure(
        "Figure 3: two estimates of β = 1",
        draw_scale_estimates,
        (4, 2),
        "10,000 samples a point, as in the paper.",
    )
    yield Figure("Figure 4: the repair times", partial(draw_repair_fits, x, fits))
    yield Figure(
        "Figure A1: the kurtosis of log T",
        draw_kurtosis,
        note="It stays below 3, so a sample with a larger kurtosis has no moment estimate.",
    )
