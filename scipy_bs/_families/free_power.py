"""Sha (2019): a free power, and the logarithm of such a lifetime."""

from .._distributions.constructions import BirnbaumSaunders, LogBirnbaumSaunders
from .._estimators.anneal import anneal
from .._estimators.moments import (
    approximate_matching,
    kurtosis_matching,
    median_matching,
)
from .._likelihood.plan import Estimators
from .._models.kernels.normal import Normal
from .descriptions import Source, described

SHA = Source(
    "Sha (2019)",
    "Sha, N. (2019). A new inference approach for type-II generalized Birnbaum-Saunders "
    "distribution. MDPI, Basel.",
)
_RIECK = Source(
    "Rieck and Nedelman (1991)",
    "Rieck, J. R. and Nedelman, J. R. (1991). A log-linear model for the Birnbaum-Saunders "
    "distribution. Technometrics, 33, 51-60.",
)
_ESTIMATORS: Estimators = {
    "anneal": anneal,
    "moments": kurtosis_matching,
    "moments-median": median_matching,
    "moments-approximate": approximate_matching,
}


@described(
    "type-II generalized Birnbaum-Saunders",
    "GBS-II",
    sources=[SHA],
    formulas=[
        "pdf(x) = phi(u) * m * (x**m + x**-m) / (alpha * x)",
        "cdf(x) = Phi(u)",
        "u = (x**m - x**-m) / alpha",
    ],
    moments="",
    symbols={"m": "m", "alpha": "α", "scale": "β"},
    examples=[(1.2, 1), (0.3, 0.5), (2.5, 4)],
    see_also="bs, sinh_normal",
)
class gbs2_gen(BirnbaumSaunders):
    """The type-II generalized Birnbaum-Saunders distribution (GBS-II).

    ``m = 1/2`` is `bs`. It can have two modes, and tends to the lognormal as ``m`` and
    ``alpha`` fall together.
    """

    kernel = Normal()
    power = True
    estimators = _ESTIMATORS


gbs2 = gbs2_gen(name="gbs2")


@described(
    "sinh-normal",
    "SN",
    "log-BS",
    sources=[SHA, _RIECK],
    formulas=[
        "pdf(x) = phi(u) * 2 * cosh(x) / alpha",
        "cdf(x) = Phi(u)",
        "u = 2 * sinh(x) / alpha",
    ],
    moments="",
    symbols={"alpha": "α", "loc": "log β", "scale": "1 / m"},
    examples=[(1.0,), (2.0,), (5.0,)],
    see_also="gbs2, make_sinh",
)
class sinh_normal_gen(LogBirnbaumSaunders):
    """The sinh-normal distribution (SN).

    It is the logarithm of a `gbs2` lifetime; with ``scale = 2``, of a `bs` one. It has
    two modes if ``alpha > 2``.
    """

    kernel = Normal()
    estimators = _ESTIMATORS


sinh_normal = sinh_normal_gen(name="sinh_normal")
