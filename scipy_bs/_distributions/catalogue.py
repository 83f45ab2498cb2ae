"""The named families, and SciPy's three that can be fitted beside them."""

from functools import partial
from typing import Any

from scipy import stats

from .._estimation.anneal import anneal
from .._estimation.family import Family
from .._estimation.grid_strategy import GridStrategy
from .._estimation.moments import kurtosis_matching, modified_moments
from .._estimation.scalar_equation import solve_classical
from .._models.baselines.base import POWER
from .._models.classical import GumbelForm, LogGammaForm, NormalForm
from .._models.model import Model
from .._models.parameter import COLLAPSE, RIDGE, Parameter
from .construction import beta_family, sinh_family
from .lifetime import LifeDistribution

_DIAZ = "Díaz-García and Domínguez-Molina (2005)"
_BALAKRISHNAN = "Balakrishnan, Leiva, Sanhueza and Vilca (2009)"
_LEAO = "Leão, Balakrishnan, Saulo and Tomazella (2017)"
_SHA = "Sha (2019)"
_MELLIN = "the paper on Mellin-based goodness of fit for beta-G models"

_EXAMPLE = """
The source is {source}.

Examples
--------
>>> import numpy as np
>>> import scipy_bs as sb
>>> cycles = sb.datasets.load("psi31")
>>> print(f"{{sb.fit(sb.{name}, {data}).loglik:.2f}}")
{loglik}
"""

FAMILIES: list[LifeDistribution] = []


def _add(
    build: Any,
    name: str,
    part: str,
    title: str,
    source: str,
    loglik: str,
    data: str = "cycles",
    **options: Any,
) -> LifeDistribution:
    example = _EXAMPLE.format(source=source, name=name, data=data, loglik=loglik)
    FAMILIES.append(build(name, part, f"The {title} distribution.", example, **options))
    return FAMILIES[-1]


_bs = partial(_add, sinh_family)
_skew = partial(_bs, skew=True)
_sha = partial(_bs, methods={"moments": kurtosis_matching})
_beta = partial(_add, beta_family)

# fmt: off
bs = _bs("bs", "normal", "classical Birnbaum-Saunders", "Birnbaum and Saunders (1969)",
         "-457.27", methods={"moments": modified_moments}, shortcut=solve_classical)
bs_t = _bs("bs_t", "t", "Student t Birnbaum-Saunders", _DIAZ, "-455.68")
bs_cauchy = _bs("bs_cauchy", "cauchy", "Cauchy Birnbaum-Saunders", _DIAZ, "-469.13")
bs_pearson7 = _bs("bs_pearson7", "pearson7", "Pearson VII Birnbaum-Saunders", _DIAZ,
                  "-455.68")
bs_kotz = _bs("bs_kotz", "kotz", "Kotz Birnbaum-Saunders", _DIAZ, "-455.64")
bs_laplace = _bs("bs_laplace", "laplace", "Laplace Birnbaum-Saunders", _DIAZ, "-456.82")
bs_logistic = _bs("bs_logistic", "logistic", "logistic Birnbaum-Saunders", _DIAZ,
                  "-461.96")
bs_bessel = _bs("bs_bessel", "bessel", "Bessel Birnbaum-Saunders", _DIAZ, "-455.76")
bs_special = _bs("bs_special", "special", "special-case Birnbaum-Saunders", _DIAZ,
                 "-456.63")
bs_cn = _bs("bs_cn", "cn", "contaminated normal Birnbaum-Saunders", _BALAKRISHNAN,
            "-454.98")
bs_slash = _bs("bs_slash", "slash", "slash Birnbaum-Saunders", _BALAKRISHNAN, "-455.59")
ebs = _skew("ebs", "normal", "epsilon-skew Birnbaum-Saunders", _LEAO, "-456.48")
etbs = _skew("etbs", "t", "epsilon-skew t Birnbaum-Saunders", _LEAO, "-455.08")
ecnbs = _skew("ecnbs", "cn", "epsilon-skew contaminated normal Birnbaum-Saunders",
              _LEAO, "-454.76")
eslbs = _skew("eslbs", "slash", "epsilon-skew slash Birnbaum-Saunders", _LEAO,
              "-455.05")
gbs2 = _sha("gbs2", "normal", "type-II generalized Birnbaum-Saunders", _SHA, "-457.12",
            power=True)
sinh_normal = _sha("sinh_normal", "normal", "sinh-normal", _SHA, "35.94",
                   data="np.log(cycles)", positive=False)
beta_weibull = _beta("beta_weibull", "weibull", "beta-Weibull", _MELLIN, "-456.04")
beta_frechet = _beta("beta_frechet", "frechet", "beta-Fréchet", _MELLIN, "-456.15")
beta_loglogistic = _beta("beta_loglogistic", "loglogistic", "beta-log-logistic",
                         _MELLIN, "-455.11")
beta_kumaraswamy = _beta("beta_kumaraswamy", "kumaraswamy", "beta-Kumaraswamy", _MELLIN,
                         "-456.04")
# fmt: on

_DEVIATION = Parameter("s", (1e-20, 1e8), (COLLAPSE, RIDGE))
CLASSICAL = {
    dist: Family(dist.name, model, GridStrategy(), {"anneal": anneal})
    for dist, model in (
        (stats.weibull_min, Model(GumbelForm(), POWER)),
        (stats.lognorm, Model(NormalForm(), _DEVIATION, inverse=True)),
        (stats.gamma, Model(LogGammaForm())),
    )
}


def default_candidates() -> list[tuple[Any, dict[str, Any]]]:
    """Return what a ranking compares, each with the keywords of its fit."""
    # A free k lets Kotz win on rounded data, by a zero between two values.
    keywords = {bs_kotz: {"fk": 1}}
    ours = [dist for dist in FAMILIES if family_of(dist).positive]
    return [(dist, keywords.get(dist, {})) for dist in (*ours, *CLASSICAL)]


def family_of(dist: Any) -> Family:
    """Return the declaration of one of our distributions, or of SciPy's three."""
    if isinstance(dist, LifeDistribution):
        return dist._family
    for known, family in CLASSICAL.items():
        if type(dist) is type(known):
            return family
    raise TypeError(
        f"Cannot fit {getattr(dist, 'name', dist)!r}. Pass a distribution of scipy_bs, or "
        "scipy.stats.weibull_min, lognorm or gamma, itself: not frozen, nor its name."
    )
