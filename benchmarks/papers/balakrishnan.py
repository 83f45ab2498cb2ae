"""Balakrishnan, Leiva, Sanhueza and Vilca (2009): scale mixtures of normals, and EM."""

from functools import partial

import numpy as np
from scipy import stats

import scipy_bs as sb

from .content import OUR_PARAMETERS, Cell, Figure, Table, cells
from .data import described

TITLE = "Balakrishnan, Leiva, Sanhueza and Vilca (2009)"
SUMMARY = (
    "Its three fits stop just short of the maximum, so the estimates and the choice of "
    "shapes differ a little. Its Kolmogorov-Smirnov p-values are near, but not equal "
    "to, those for known parameters; allowing for estimation lowers them. Two cells of "
    "Table 1 are off by 0.02 or less."
)
DATA = ("psi21", "psi26")

TABLE_1_COLUMNS = [
    "mean",
    "median",
    "SD",
    "CV %",
    "CS",
    "CK",
    "range",
    "min",
    "max",
    "n",
]
TABLE_1 = {
    "psi21": "1400.84 1416.00 391.01 27.91 0.14 -0.28 2070 370 2440 101",
    "psi26": "397.88 400.00 62.32 15.66 0.01 -0.21 327 233 560 102",
    "psi31": "133.73 133.00 22.36 16.70 0.33 0.97 142 70 212 101",
}
# Section 7: the chosen family and its shapes; alpha, beta and the log-likelihood.
FITS = {
    "psi21": (sb.bs_cn, {"nu": 0.02, "gamma": 0.08}, "0.2737684 1356.624 -747.3013"),
    "psi26": (sb.bs_t, {"nu": 18}, "0.1534232 393.9034 -567.4124"),
    "psi31": (sb.bs_cn, {"nu": 0.06, "gamma": 0.18}, "0.1465890 132.2940 -455.4714"),
}
KS_PVALUES = {"psi21": "0.765", "psi26": "0.974", "psi31": "0.799"}


def fit_at_printed_shapes(name, x, method):
    family, shapes, _ = FITS[name]
    held = {f"f{shape}": value for shape, value in shapes.items()}
    return sb.fit(family, x, method=method, **held)


def _label(family, shapes):
    return f"{family}({', '.join(f'{k} = {v:.3g}' for k, v in shapes.items())})"


def table_1(samples):
    rows = [
        [name, *cells(printed, described(samples.get(name), TABLE_1_COLUMNS))]
        for name, printed in TABLE_1.items()
    ]
    note = "CS is the skewness and CK the excess kurtosis."
    return Table("Table 1: the samples", ["data", *TABLE_1_COLUMNS], rows, note)


def _our_choice(x):
    mixtures = [(dist, {"method": "EM"}) for dist in (sb.bs_cn, sb.bs_slash, sb.bs_t)]
    best = max(sb.compare(x, mixtures, "loglik"), key=lambda fit: fit.loglik)
    shapes = {k: getattr(best.params, k) for k in ("nu", "gamma") if k in best.free}
    degenerate = ", degenerate" if best.artefact else ""
    return f"{_label(best.name, shapes)}: {best.loglik:.4f}{degenerate}"


def estimates(samples, fits):
    rows = []
    for name, (family, shapes, printed) in FITS.items():
        ours, choice = None, "–"
        if fit := fits.get(name):
            ours = fit.params.alpha, fit.params.scale, fit.loglik
            choice = _our_choice(samples[name])
        rows.append([name, _label(family.name, shapes), *cells(printed, ours), choice])
    columns = [
        "data",
        "its choice",
        "α",
        "β",
        "log-likelihood",
        "our highest likelihood",
    ]
    note = (
        "The estimates are at the printed shapes. The last column searches the shapes."
    )
    return Table("Section 7: the fits by EM", columns, rows, note)


def ks_tests(samples, fits):
    rows = []
    for name, (family, shapes, printed) in FITS.items():
        if name not in fits:
            rows.append([name, Cell(KS_PVALUES[name]), "–", "–"])
            continue
        alpha, beta, _ = map(float, printed.split())
        at_printed, at_ours = (
            stats.kstest(samples[name], dist.cdf, method="asymp").pvalue
            for dist in (family(alpha, **shapes, scale=beta), fits[name].dist)
        )
        # The default search reaches the same maximum as EM, and refits far faster.
        fit = fit_at_printed_shapes(name, samples[name], "MLE")
        refitted = fit.gof("ks", n_mc_samples=499, rng=1).pvalue
        cell = Cell(KS_PVALUES[name], at_printed)
        rows.append([name, cell, f"{at_ours:.3f}", f"{refitted:.2f}"])
    columns = ["data", "at its estimates", "at ours", "with refitting"]
    note = (
        "The first two are asymptotic p-values for known parameters. The last refits 499 "
        "simulated samples, and so allows for the estimation of α and β."
    )
    return Table("Section 7: Kolmogorov-Smirnov p-values", columns, rows, note)


def draw_hazards(axes):
    t = np.linspace(0.01, 6, 400)
    panels = (
        (sb.bs_cn, [{"nu": nu, "gamma": 0.2} for nu in (0.1, 0.5, 0.9)]),
        (sb.bs_slash, [{"nu": nu} for nu in (1, 2, 5)]),
        (sb.bs_t, [{"nu": nu} for nu in (2, 5, 20)]),
    )
    for ax, (family, choices) in zip(axes, panels, strict=True):
        ax.plot(t, sb.bs.hazard(t, 0.5), "k--", label="bs")
        for shapes in choices:
            ax.plot(
                t, family.hazard(t, 0.5, **shapes), label=_label(family.name, shapes)
            )
        ax.set(xlabel="t", ylabel="hazard", title="α = 0.5, β = 1", ylim=(0, 3.4))
        ax.legend(loc="upper right")


def draw_samples(samples, axes):
    for (top, bottom), (name, x) in zip(
        axes.reshape(2, -1).T, samples.items(), strict=True
    ):
        top.hist(x, bins=12, color="0.7", edgecolor="white")
        top.set(title=name, xlabel="1000 cycles", ylabel="count")
        bottom.boxplot(x)
        bottom.set(xticks=[], ylabel="1000 cycles")


def draw_influence(samples, fits, axes):
    for pair, (name, fit) in zip(axes.reshape(2, -1).T, fits.items(), strict=True):
        pair[1].sharey(pair[0])
        for ax, model in zip(pair, (sb.fit(sb.bs, samples[name]), fit), strict=True):
            local = model.influence().local
            ax.vlines(np.arange(1, local.size + 1), 0, local)
            ax.set(
                title=f"{name}, {model.name}", xlabel="case", ylabel="local influence"
            )


def draw_cdfs(fits, axes):
    for ax, (name, fit) in zip(axes, fits.items(), strict=True):
        fit.plot("cdf", ax)
        ax.set(title=name, xlabel="1000 cycles")


def contents(samples, full):
    present = {name: samples[name] for name in FITS if name in samples}
    fits = {name: fit_at_printed_shapes(name, x, "EM") for name, x in present.items()}
    yield table_1(samples)
    yield estimates(samples, fits)
    yield ks_tests(samples, fits)
    yield Figure("Figure 1: hazards", draw_hazards, (1, 3), OUR_PARAMETERS)
    yield Figure(
        "Figure 2: the samples", partial(draw_samples, present), (2, len(fits))
    )
    yield Figure(
        "Figure 3: influence",
        partial(draw_influence, present, fits),
        (2, len(fits)),
        "Our copy does not name its measure. This is Cook's curvature under case weights.",
    )
    yield Figure(
        "Figure 4: empirical and fitted distribution functions",
        partial(draw_cdfs, fits),
        (1, len(fits)),
    )
