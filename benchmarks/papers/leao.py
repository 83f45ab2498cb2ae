"""Leão, Balakrishnan, Saulo and Tomazella (2017): epsilon-skew scale mixtures."""

from functools import partial

import numpy as np

import scipy_bs as sb

from .content import OUR_PARAMETERS, Figure, Table, cells, mean_cell, split_rows
from .data import described

TITLE = "Leão, Balakrishnan, Saulo and Tomazella (2017)"
SUMMARY = (
    "Table 1 does not reproduce: we do not find its bias in α, so its correction adds "
    "one. Its errors in β are those of samples drawn with half the stated α. Most of its "
    "skew fits are not the maximum of the likelihood, and their standard errors, like all "
    "those of Table 5, are not those of the observed information."
)
DATA = ("psi21", "aircon")

# By eps: n, alpha, and the bias and MSE of alpha, of the corrected alpha and of beta.
TABLE_1 = {
    -1: """
10 0.10 -0.0427 0.0024 -0.0018 0.0017 0.0125 0.0003
10 0.25 -0.1078 0.0146 -0.0062 0.0089 0.0325 0.0020
10 0.50 -0.2223 0.0606 -0.0239 0.0336 0.0649 0.0084
10 1.00 -0.4714 0.2553 -0.0939 0.1060 0.1359 0.0383
10 1.25 -0.6105 0.4183 -0.1537 0.1577 0.1779 0.0668
10 1.50 -0.7523 0.6270 -0.2183 0.2269 0.2243 0.1098
50 0.10 -0.0385 0.0016 0.0009 0.0003 0.0026 <0.0001
50 0.25 -0.0970 0.0101 0.0010 0.0018 0.0065 0.0001
50 0.50 -0.1988 0.0419 -0.0057 0.0063 0.0133 0.0004
50 1.00 -0.4224 0.1856 -0.0522 0.0221 0.0270 0.0015
50 1.25 -0.5431 0.3048 -0.0899 0.0348 0.0336 0.0023
50 1.50 -0.6695 0.4620 -0.1371 0.0560 0.0403 0.0033
100 0.10 -0.0379 0.0015 0.0014 0.0001 0.0013 <0.0001
100 0.25 -0.0953 0.0094 0.0029 0.0009 0.0033 <0.0001
100 0.50 -0.1960 0.0396 -0.0036 0.0031 0.0067 0.0001
100 1.00 -0.4136 0.1748 -0.0425 0.0117 0.0134 0.0004
100 1.25 -0.5337 0.2898 -0.0803 0.0197 0.0166 0.0006
100 1.50 -0.6577 0.4395 -0.1246 0.0341 0.0202 0.0008
""",
    1: """
10 0.10 -0.0425 0.0024 -0.0015 0.0017 -0.0122 0.0003
10 0.25 -0.1094 0.0150 -0.0089 0.0091 -0.0295 0.0016
10 0.50 -0.2233 0.0606 -0.0256 0.0322 -0.0577 0.0059
10 1.00 -0.4725 0.2574 -0.0957 0.1096 -0.1114 0.0213
10 1.25 -0.6079 0.4158 -0.1492 0.1582 -0.1330 0.0298
10 1.50 -0.7508 0.6228 -0.2157 0.2200 -0.1558 0.0406
50 0.10 -0.0382 0.0016 0.0013 0.0003 -0.0026 <0.0001
50 0.25 -0.0972 0.0101 0.0007 0.0017 -0.0066 0.0001
50 0.50 -0.1986 0.0418 -0.0055 0.0063 -0.0129 0.0003
50 1.00 -0.4224 0.1855 -0.0522 0.0218 -0.0253 0.0012
50 1.25 -0.5422 0.3040 -0.0885 0.0348 -0.0315 0.0019
50 1.50 -0.6697 0.4615 -0.1374 0.0539 -0.0383 0.0028
100 0.10 -0.0377 0.0015 0.0017 0.0001 -0.0013 <0.0001
100 0.25 -0.0953 0.0094 0.0025 0.0009 -0.0033 <0.0001
100 0.50 -0.1955 0.0394 -0.0027 0.0032 -0.0066 0.0001
100 1.00 -0.4140 0.1752 -0.0431 0.0119 -0.0129 0.0003
100 1.25 -0.5321 0.2884 -0.0777 0.0201 -0.0162 0.0005
100 1.50 -0.6580 0.4398 -0.1251 0.0339 -0.0197 0.0008
""",
}
SUMMARY_COLUMNS = ["n", "min", "median", "mean", "max", "SD", "CV %", "CS", "CK"]
SUMMARIES = {
    "psi21": "101 370 1416.00 1400.84 2440 391.01 27.91 0.14 -0.28",
    "aircon": "188 1 54 92.074 603 107.916 117.205 2.122 4.938",
}
# Tables 3 and 5: the held shapes; alpha, beta and eps, each with its standard error; the
# log-likelihood; and the likelihood ratio against bs.
FITS = {
    "psi21": {
        "bs": ({}, "0.310 0.022 1336.037 40.749 -751.332"),
        "ebs": ({}, "0.298 0.021 1679.145 48.031 0.483 0.056 -746.727 9.21"),
        "etbs": (
            {"fnu": 13},
            "0.278 0.022 1625.638 45.088 0.413 0.056 -745.970 10.724",
        ),
        "ecnbs": (
            {"fnu": 0.03, "fgamma": 0.13},
            "0.270 0.020 1631.23 42.640 0.417 0.052 -745.368 11.928",
        ),
    },
    "aircon": {
        "bs": ({}, "1.5147 1.2397 41.3240 33.8373 -1041.845"),
        "ebs": ({}, "1.5147 1.2397 41.3240 33.8398 0.0030 0.0009 -1041.843 0.004"),
        "etbs": (
            {"fnu": 7},
            "1.3254 1.0081 45.2541 37.0704 0.0010 0.0008 -1036.124 11.496",
        ),
        "ecnbs": (
            {"fnu": 0.04, "fgamma": 0.11},
            "1.2988 1.0605 46.9091 38.4346 0.0010 0.0008 -1034.526 14.638",
        ),
    },
}
SIZES = (10, 50, 100)


def simulate(n, alpha, eps, replications):
    """Return the estimates of alpha and of beta in samples with nu = 4 and beta = 1."""
    rng = np.random.default_rng([n, round(1000 * alpha), eps + 1])
    x = sb.etbs.rvs(alpha, 4, eps, size=(replications, n), random_state=rng)
    # The default search reaches the same maximum as EM, in a twentieth of the time.
    return sb.fit_many(sb.etbs, x, fnu=4, feps=eps).params[:, [0, -1]].T


def correction(n):
    """The factor of `bias_corrected("published")`, to apply to many fits at once."""
    return (26 * n - 20) / (16 * n - 20)


def _bias_and_mse(printed, errors):
    return mean_cell(printed[0], errors), mean_cell(printed[1], errors**2)


def table_1(eps, replications):
    rows = []
    for n, alpha, *printed in split_rows(TABLE_1[eps]):
        row, n, alpha = [n, alpha], int(n), float(alpha)
        alphas, betas = simulate(n, alpha, eps, replications)
        _, betas_at_half = simulate(n, alpha / 2, eps, replications)
        row += _bias_and_mse(printed[:2], alphas - alpha)
        row += _bias_and_mse(printed[2:4], alphas * correction(n) - alpha)
        row += _bias_and_mse(printed[4:], betas - 1)
        row += _bias_and_mse(printed[4:], betas_at_half - 1)
        rows.append(row)
    estimators = "α", "corrected α", "β", "β, drawn at α/2"
    columns = [f"{name}: {what}" for name in estimators for what in ("bias", "MSE")]
    note = (
        f"{replications:,} samples a cell; the paper has 10,000. The last two columns "
        "compare the same printed values with samples drawn at half the stated α."
    )
    if eps < 0:
        note += " The scan has a stray mark on the 0.0065 at n = 50, α = 0.25."
    return Table(f"Table 1: simulation at ε = {eps}", ["n", "α", *columns], rows, note)


def summary_table(number, name, x):
    row = cells(SUMMARIES[name], described(x, SUMMARY_COLUMNS))
    return Table(f"Table {number}: the {name} sample", SUMMARY_COLUMNS, [row])


def fit_models(name, x, method):
    if x is None:
        return {}
    return {
        family: sb.fit(getattr(sb, family), x, method=method, **held)
        for family, (held, _) in FITS[name].items()
    }


def _fit_values(fit, classical):
    values = []
    for name in "alpha", "scale", "eps":
        if name in fit.free:
            values += getattr(fit.params, name), fit.se[name]
    values.append(fit.loglik)
    if fit is not classical:
        values.append(2 * (fit.loglik - classical.loglik))
    return values


def fits_table(number, name, fits):
    rows = []
    for family, (held, printed) in FITS[name].items():
        row = cells(printed, _fit_values(fits[family], fits["bs"]) if fits else None)
        if family == "bs":
            row = [*row[:4], "", "", row[4], ""]
        rows.append([family, ", ".join(map(str, held.values())), *row])
    columns = [
        "family",
        "ν, γ",
        "α",
        "SE",
        "β",
        "SE",
        "ε",
        "SE",
        "log-likelihood",
        "LR",
    ]
    note = "ν and γ are held at the printed values. LR is against bs."
    return Table(f"Table {number}: fits to {name}", columns, rows, note)


def draw_densities(axes):
    t = np.linspace(0.01, 3.5, 400)
    panels = (sb.etbs, (4,)), (sb.ecnbs, (0.2, 0.3)), (sb.eslbs, (2,))
    for ax, (family, shapes) in zip(axes, panels, strict=True):
        for eps in -0.6, -0.3, 0, 0.3, 0.6:
            ax.plot(t, family.pdf(t, 0.5, *shapes, eps), label=f"ε = {eps}")
        title = f"{family.name}({', '.join(map(str, (0.5, *shapes)))}, ε)"
        ax.set(title=title, xlabel="t", ylabel="density")
        ax.legend()


def draw_estimates(corrected, replications, axes):
    cases = [(n, eps) for n in SIZES for eps in (-1, 1)]
    for ax, (n, eps) in zip(axes, cases, strict=True):
        alphas, _ = simulate(n, 0.5, eps, replications)
        alphas = alphas * (correction(n) if corrected else 1)
        ax.hist(alphas, bins=40, density=True, color="0.8")
        ax.axvline(0.5, color="black", label="true α")
        for colour, level in enumerate((0.9, 0.95, 0.99)):
            low, high = np.quantile(alphas, [(1 - level) / 2, (1 + level) / 2])
            style = {"color": f"C{colour}", "linestyle": "--", "linewidth": 1}
            ax.axvline(low, label=f"{level:.0%}: {low:.2f} to {high:.2f}", **style)
            ax.axvline(high, **style)
        ax.set(title=f"n = {n}, ε = {eps}", xlabel="estimate of α", ylabel="density")
        ax.legend(loc="upper right")


def draw_residuals(fits, axes):
    for ax, (family, fit) in zip(axes, fits.items(), strict=True):
        fit.plot("residuals", ax)
        ax.set_title(family)


def contents(samples, full):
    replications = 10_000 if full else 2000
    yield table_1(-1, replications)
    yield table_1(1, replications)
    for number, name in (2, "psi21"), (4, "aircon"):
        x = samples.get(name)
        yield summary_table(number, name, x)
        yield fits_table(number + 1, name, fit_models(name, x, "EM"))
    yield Figure("Figure 1: densities", draw_densities, (1, 3), OUR_PARAMETERS)
    for title, corrected in (
        ("Figure 2: estimates of α = 0.5", False),
        ("Figure 3: the same, with the paper's correction", True),
    ):
        draw = partial(draw_estimates, corrected, replications)
        yield Figure(
            title, draw, (3, 2), "The levels of the percentile intervals are ours."
        )
    for number, name in (4, "psi21"), (5, "aircon"):
        # An envelope refits by the fit's own method, and EM is the slower.
        fits = fit_models(name, samples.get(name), "MLE")
        yield Figure(
            f"Figure {number}: Cox-Snell residuals of {name}, with simulated envelopes",
            partial(draw_residuals, fits),
            (len(fits) // 2, 2),
        )
