"""The paper on Mellin-based goodness of fit: beta-G families."""

from .._distributions.constructions import BetaG
from .._estimators.anneal import anneal
from .._estimators.moments import log_cumulant_matching
from .._models.baselines.frechet import Frechet
from .._models.baselines.kumaraswamy import Kumaraswamy
from .._models.baselines.loglogistic import LogLogistic
from .._models.baselines.weibull import Weibull
from .descriptions import Source, beta_g, described

_SOURCES = [
    Source(
        "the Mellin paper",
        "The paper on goodness of fit for beta-G models by the Mellin transform; see the "
        "manual's page on the papers.",
    ),
    Source(
        "Eugene et al. (2002)",
        "Eugene, N., Lee, C. and Famoye, F. (2002). Beta-normal distribution and its "
        "applications. Communications in Statistics: Theory and Methods, 31, 497-512.",
    ),
]


@described(
    "beta-Weibull",
    "BW",
    sources=_SOURCES,
    formulas=beta_g("c * x**(c - 1) * exp(-x**c)", "1 - exp(-x**c)"),
    moments="j > -a * c",
    symbols={"a": "a", "b": "b", "c": "α", "scale": "λ"},
    examples=[(2, 0.7, 1.8), (0.3, 0.2, 2.5), (1, 1, 3)],
    see_also="make_beta_g, scipy.stats.weibull_min, scipy.stats.exponweib",
)
class beta_weibull_gen(BetaG):
    """The beta-Weibull distribution (BW).

    ``a = 1`` is the Weibull, and ``b = 1`` the exponentiated Weibull. With ``a * c < 1
    < c``, the hazard is a bathtub.
    """

    baseline = Weibull()
    estimators = {"anneal": anneal, "moments": log_cumulant_matching}


beta_weibull = beta_weibull_gen(name="beta_weibull")


@described(
    "beta-Fréchet",
    "BF",
    sources=_SOURCES,
    formulas=beta_g("c * x**(-c - 1) * exp(-x**-c)", "exp(-x**-c)"),
    moments="j < b * c",
    symbols={"a": "a", "b": "b", "c": "α", "scale": "λ"},
    examples=[(2, 3, 2), (1, 1, 2), (0.5, 2, 1)],
    see_also="make_beta_g, scipy.stats.invweibull",
)
class beta_frechet_gen(BetaG):
    """The beta-Fréchet distribution (BF).

    ``b = 1`` is the Fréchet, or inverse Weibull. Its reciprocal is `beta_weibull`, with
    ``a`` and ``b`` exchanged.
    """

    baseline = Frechet()
    estimators = {"anneal": anneal, "moments": log_cumulant_matching}


beta_frechet = beta_frechet_gen(name="beta_frechet")


@described(
    "beta-log-logistic",
    "BLL",
    sources=_SOURCES,
    formulas=beta_g("c * x**(c - 1) / (1 + x**c)**2", "1 / (1 + x**-c)"),
    moments="-a * c < j < b * c",
    symbols={"a": "a", "b": "b", "c": "λ", "scale": "α"},
    examples=[(2, 3, 3), (0.3, 0.6, 8), (1, 1, 2)],
    see_also="make_beta_g, scipy.stats.fisk, scipy.stats.burr12",
)
class beta_loglogistic_gen(BetaG):
    """The beta-log-logistic distribution (BLL).

    It is the generalized beta of the second kind. ``a = 1`` is Burr XII, ``b = 1`` is
    Burr III (Dagum), and both give the log-logistic.
    """

    baseline = LogLogistic()
    estimators = {"anneal": anneal, "moments": log_cumulant_matching}


beta_loglogistic = beta_loglogistic_gen(name="beta_loglogistic")


@described(
    "beta-Kumaraswamy",
    "BKw",
    sources=_SOURCES,
    formulas=beta_g("c * d * x**(c - 1) * (1 - x**c)**(d - 1)", "1 - (1 - x**c)**d"),
    moments="j > -a * c",
    symbols={"a": "a", "b": "b", "c": "α", "d": "λ"},
    examples=[(2, 2, 2, 2), (0.5, 1, 1, 1), (1, 1, 5, 2)],
    see_also="make_beta_g, scipy.stats.beta",
)
class beta_kumaraswamy_gen(BetaG):
    """The beta-Kumaraswamy distribution (BKw).

    The scale is the upper end of the support. ``a = 1`` is the Kumaraswamy, and ``c = d
    = 1`` the beta.
    """

    baseline = Kumaraswamy()
    estimators = {"anneal": anneal, "moments": log_cumulant_matching}


beta_kumaraswamy = beta_kumaraswamy_gen(name="beta_kumaraswamy")
