"""The Mellin paper: goodness of fit for beta-G models by log-cumulants."""

from functools import partial

import numpy as np
from scipy import special, stats

import scipy_bs as sb
from tests.oracles.published import TABLE_9_MODELS

from . import mellin_printed as printed
from .content import (
    OUR_PARAMETERS,
    STANDARD_ERRORS,
    Figure,
    Table,
    cells,
    percent_cell,
    split_rows,
)
from .data import described

TITLE = "The Mellin paper"
SUMMARY = (
    "Table 6 is far from the levels that a Monte Carlo test keeps, most of all for BLL. "
    "Table 7 reproduces but for the repair times, where its sample is not the published "
    "one. Table 8 holds 90% intervals, not the stated 95%. In Table 9, two Weibull "
    "statistics and three bounds reproduce. The different repair times and the unstated "
    "scaling for BKw may explain some of the rest; for the others we find no cause. Our "
    "copy has no Figure 3, nor its caption."
)
DATA = ("carbon_fibres", "guinea_pigs", "kevlar", "repair_times", "river_flow")

MODELS = dict(zip(("BW", "BF", "BLL", "BKw"), TABLE_9_MODELS, strict=True))
LEVELS = (0.01, 0.05, 0.1)
# The paper does not give this number. With 99, a p-value can equal each level.
MONTE_CARLO_SAMPLES = 99
# Model, alpha, lambda and n. A replication takes 300 fits, so the quick run has few rows.
QUICK_ROWS = ("BW 5 1 20", "BF 8 1 20", "BKw 0.5 8 20", "BLL 8 0.6 20", "BLL 8 0.6 100")


def _closed_forms(shape, c, d, x, u):
    """Each model, its baseline, and the formulas of Tables 1 to 5 at unit scale."""
    gamma, beta, psi = special.gamma, special.beta, special.polygamma

    def alternating(term):
        return term(0) - term(1)

    def kappas(function):
        return [function(order - 1, (-1) ** order) / c**order for order in (2, 3)]

    yield (
        "BW",
        sb.beta_weibull(1, shape, c),
        stats.weibull_min(c),
        [
            shape * c * x ** (c - 1) * np.exp(-shape * x**c),
            (-np.log(1 - u)) ** (1 / c),
            gamma(1 + 1 / c) * alternating(lambda r: (r + 2) ** (-1 - 1 / c)),
            gamma(1 + 1 / c) * shape ** (-1 / c),
            *kappas(lambda k, sign: psi(k, 1)),
        ],
    )
    yield (
        "BF",
        sb.beta_frechet(shape, 1, c),
        stats.invweibull(c),
        [
            shape * c * x ** (-c - 1) * np.exp(-shape * x**-c),
            (-np.log(u)) ** (-1 / c),
            gamma(1 - 1 / c) * alternating(lambda r: (r + 2) ** (1 / c - 1)),
            gamma(1 - 1 / c) * shape ** (1 / c),
            *kappas(lambda k, sign: sign * psi(k, 1)),
        ],
    )
    yield (
        "BKw",
        sb.beta_kumaraswamy(1, shape, c, d),
        sb.beta_kumaraswamy(1, 1, c, d),
        [
            shape * c * d * x ** (c - 1) * (1 - x**c) ** (d * shape - 1),
            (1 - (1 - u) ** (1 / d)) ** (1 / c),
            d * alternating(lambda r: beta(1 + 1 / c, d * (r + 2))),
            shape * d * beta(1 + 1 / c, d * shape),
            *kappas(lambda k, sign: psi(k, 1) - psi(k, d * shape + 1)),
        ],
    )
    yield (
        "BLL",
        sb.beta_loglogistic(shape, 1, c),
        stats.fisk(c),
        [
            shape * c * x ** (shape * c - 1) * (1 + x**c) ** (-shape - 1),
            (u / (1 - u)) ** (1 / c),
            beta(2 + 1 / c, 2 - 1 / c),
            shape * beta(shape + 1 / c, 1 - 1 / c),
            *kappas(lambda k, sign: psi(k, shape) + sign * psi(k, 1)),
        ],
    )


def formula_tables():
    rows, x, u = [], 0.7, 0.3
    for name, dist, baseline, formulas in _closed_forms(2, 3, 1.5, x, u):
        ours = [dist.pdf(x), baseline.ppf(u), sb.mellin.pwm(baseline, 1, 1, 1)]
        ours += dist.mellin(2), *dist.log_cumulants()[1:]
        rows.append([name, *cells([f"{value:.6f}" for value in formulas], ours)])
    columns = ["model", f"1: density at {x}", f"2: baseline's {u} quantile"]
    columns += ["3: M(1, 1, 1)", "4: transform at 2", "5: κ₂", "5: κ₃"]
    note = (
        "These tables hold formulas, which the scan garbles. The first value is the "
        "formula as we reconstruct it, at unit scale, with the free one of a and b at 2, "
        "c = 3 and d = 1.5."
    )
    return Table("Tables 1 to 5: closed forms", columns, rows, note)


def _true_model(model, alpha, lam):
    family = MODELS[model][0]
    if model == "BKw":
        return family(1, 1, alpha, lam)
    # The paper's alpha is the log-logistic's scale, but the shape of the other two.
    c, scale = (lam, alpha) if model == "BLL" else (alpha, lam)
    return family(1, 1, c, scale=scale)


def _null_pvalues(model, dist, n, replications, rng):
    """Algorithm 1 by T2, Anderson-Darling and Cramér-von Mises, a row for each."""
    family, held = MODELS[model]
    pvalues = []
    for x in dist.rvs(size=(replications, n), random_state=rng):
        fit = sb.fit(family, x, **held)
        tests = [sb.mellin.hotelling_test(fit, "model", MONTE_CARLO_SAMPLES, rng)]
        tests += [fit.gof(kind, MONTE_CARLO_SAMPLES, rng) for kind in ("ad", "cvm")]
        pvalues.append([test.pvalue for test in tests])
    return np.transpose(pvalues)


def table_6(full):
    rows, replications = [], 5000 if full else 40
    for seed, (model, alpha, lam, n, *rates) in enumerate(split_rows(printed.TABLE_6)):
        row = cells(rates, None)
        if full or f"{model} {alpha} {lam} {n}" in QUICK_ROWS:
            dist = _true_model(model, float(alpha), float(lam))
            rng = np.random.default_rng(seed)
            pvalues = _null_pvalues(model, dist, int(n), replications, rng)
            kept = [p > level for level in LEVELS for p in pvalues]
            row = map(percent_cell, rates, kept)
        rows.append([model, alpha, lam, n, *row])
    columns = [
        f"{test}, {level:.0%}" for level in LEVELS for test in ("T²", "AD", "CvM")
    ]
    note = (
        f"{replications:,} samples a cell, each tested with {MONTE_CARLO_SAMPLES} more; the "
        "paper has 5,000. It calls these test sizes; we read them as the percentage not "
        "rejected, which should be near 99, 95 and 90. The scan garbles the first BKw "
        "setting, which we take from the text, and gives n only for the first four rows."
    )
    if not full:
        note += f" The quick setting computes {len(QUICK_ROWS)} of the rows."
    title = "Table 6: true models not rejected, in percent"
    return Table(title, ["model", "α", "λ", "n", *columns], rows, note)


def table_7(samples):
    columns = ["mean", "median", "SD", "skewness", "kurtosis", "CV %", "κ₂", "κ₃"]
    rows = [
        [name, *cells(values, described(samples.get(name), columns))]
        for name, *values in split_rows(printed.TABLE_7)
    ]
    note = "The scan has no decimal point in the 2.91 of repair_times."
    return Table("Table 7: the samples", ["data", *columns], rows, note)


def _centres_and_ranges(x, size, level, seed):
    """One bootstrap, in the order of the columns of Table 8."""
    # bonferroni=True would correct for three cumulants, and the paper has two.
    both = [
        sb.mellin.bootstrap_log_cumulants(x, level=each, size=size, rng=seed)
        for each in (level, 1 - (1 - level) / 2)
    ]
    low = np.transpose([intervals.low[1:] for intervals in both])
    high = np.transpose([intervals.high[1:] for intervals in both])
    return np.ravel([(low + high) / 2, high - low])


def table_8(samples, level, repeats):
    rows = []
    for name, n, *values in split_rows(printed.TABLE_8):
        row = cells(values, None)
        if name in samples:
            runs = [
                _centres_and_ranges(samples[name], int(n), level, i)
                for i in range(repeats)
            ]
            # A printed value has the error of one bootstrap, not that of our mean.
            tolerances = STANDARD_ERRORS * np.std(runs, axis=0, ddof=1)
            row = cells(values, np.mean(runs, axis=0), tolerances)
        rows.append([name, n, *row])
    columns = [
        f"{what} of {kappa}{correction}"
        for what in ("centre", "range")
        for kappa in ("κ₂", "κ₃")
        for correction in ("", ", Bonferroni")
    ]
    note = (
        f"Ours is the mean of {repeats} bootstraps of 1,000 resamples of size n, and the "
        "tolerance is that of one bootstrap. The correction is for two cumulants. The "
        "scan has no decimal point in the 2.515 of kevlar."
    )
    title = f"Table 8: bootstrap intervals, against ours at {level:.0%}"
    return Table(title, ["data", "n", *columns], rows, note)


def _hotelling(fit):
    return sb.mellin.hotelling_test(fit, "model", null="F")


def table_9(fits):
    rows = []
    for name, *values in split_rows(printed.TABLE_9):
        ours = None
        if name in fits:
            ours = np.ravel([_hotelling(fit) for fit in fits[name].values()])
        rows.append([name, *cells(values, ours)])
    columns = [column for model in MODELS for column in (model, "p-value")]
    note = (
        "The statistic is F = T²(n − 2) / (2(n − 1)). BKw lives on (0, 1) and the paper "
        "does not say how it scales the data; we fit the scale. Its p-values for "
        "repair_times are those of n = 42."
    )
    return Table("Table 9: Hotelling's test", ["data", *columns], rows, note)


def draw_densities(axes):
    panels = (
        (sb.beta_weibull, (1.5,), 3),
        (sb.beta_frechet, (2,), 3),
        (sb.beta_kumaraswamy, (2, 2), 1),
        (sb.beta_loglogistic, (3,), 3),
    )
    for ax, (family, shapes, end) in zip(axes, panels, strict=True):
        t = np.linspace(0, end, 400)[1:-1]
        for a, b in (1, 1), (0.7, 2), (3, 0.7), (3, 3):
            ax.plot(t, family.pdf(t, a, b, *shapes), label=f"a = {a}, b = {b}")
        title = f"{family.name}(a, b, {', '.join(map(str, shapes))})"
        ax.set(title=title, xlabel="x", ylabel="density")
        ax.legend()


def draw_diagram(samples, axes):
    ax = sb.mellin.plot_diagram(
        *samples.values(), labels=list(samples), rng=1, ax=axes[0]
    )
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))


def draw_ellipses(samples, fits, axes):
    for ax, name in zip(axes, fits, strict=False):
        model = printed.BEST_MODEL[name]
        for covariance, style in ("model", "-"), ("residual", "--"):
            ellipse = sb.mellin.confidence_ellipse(fits[name][model], 0.95, covariance)
            ax.plot(ellipse.kappa3, ellipse.kappa2, style, label=f'"{covariance}"')
        _, k2, k3 = sb.mellin.sample_log_cumulants(samples[name])
        ax.plot(k3, k2, "ko", label="sample")
        ax.set(title=f"{name}, {model}", xlabel="κ₃", ylabel="κ₂")
        ax.legend()
    for ax in axes[len(fits) :]:
        ax.set_visible(False)


def contents(samples, full):
    present = {name: samples[name] for name in DATA if name in samples}
    fits = {
        name: {model: sb.fit(dist, x, **held) for model, (dist, held) in MODELS.items()}
        for name, x in present.items()
    }
    yield formula_tables()
    yield table_6(full)
    yield table_7(present)
    for level in 0.95, 0.9:
        yield table_8(present, level, 1000 if full else 20)
    yield table_9(fits)
    yield Figure("Figure 1: densities", draw_densities, (2, 2), OUR_PARAMETERS)
    yield Figure("Figure 2: the log-cumulant diagram", partial(draw_diagram, {}))
    yield Figure(
        "Figure 4: the diagram, with 1,000 resamples of each data set",
        partial(draw_diagram, present),
        (1, min(len(present), 1)),
        "Each resample has the size of its sample; the paper's have 90% of it.",
    )
    yield Figure(
        "Figure 5: 95% confidence ellipses of the models that it selects",
        partial(draw_ellipses, present, fits),
        ((len(fits) + 1) // 2, 2),
        'The covariance "model" is the paper\'s, and "residual" is our default. A '
        "singular covariance gives a line segment.",
    )
