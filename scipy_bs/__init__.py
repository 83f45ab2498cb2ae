"""Birnbaum-Saunders and beta-G lifetime distributions for `scipy.stats`.

Examples
--------
>>> import scipy_bs as sb
>>> alpha, loc, scale = sb.bs.fit(sb.datasets.load("psi31"))
>>> round(alpha, 4), round(scale, 2)
(0.1704, 131.82)
"""

import typing as _typing
from importlib import import_module as _import_module

from . import _old_pickles, datasets, mellin
from ._bounds.intervals import Bounded, Intervals
from ._checks.diagnostics import Envelope, Influence
from ._checks.regression import Check
from ._checks.significance import ChiSquareTest, Significance
from ._data.life_data import LifeData
from ._distributions.lifetime import FrozenLifeDistribution, LifeDistribution
from ._distributions.makers import make_beta_g, make_bs, make_sinh
from ._families import (
    beta_frechet,
    beta_kumaraswamy,
    beta_loglogistic,
    beta_weibull,
    bs,
    bs_bessel,
    bs_cauchy,
    bs_cn,
    bs_kotz,
    bs_laplace,
    bs_logistic,
    bs_pearson7,
    bs_slash,
    bs_special,
    bs_t,
    ebs,
    ecnbs,
    eslbs,
    etbs,
    gbs2,
    sinh_normal,
)
from ._families.dependent import (
    DependentFit,
    MultivariateBS,
    fit_dependent,
    multivariate_bs,
)
from ._families.names import find_family as _find_family
from ._families.two_way import make_competing, make_limited, make_mixture
from ._notes.note import FitWarning, Note
from ._reading.reader import read_lives
from ._report.call import report
from ._report.groups import GroupReport
from ._report.report import Report
from ._resampling.many import ManyFits, fit_many
from ._results.batches import Batches, by_batch
from ._results.causes import Causes, by_cause
from ._results.comparison import compare, lr_test, vuong
from ._results.life_at import CombinedLifeAt, LifeAmong, LifeAt
from ._results.life_model import LifeModel
from ._results.life_ratio import life_ratio
from ._results.life_under import CombinedLifeUnder, LifeUnder
from ._results.params import Params
from ._results.planning import Demonstration, plan_test
from ._results.ranking import Ranking
from ._results.regression import RegressionResult, regress
from ._results.regression_ranking import RegressionRanking
from ._results.result import FitResult, fit
from ._results.safe_life import safe_life
from ._storage.files import load, save
from ._version import __version__ as __version__

_old_pickles.install()

if not _typing.TYPE_CHECKING:  # or a type checker would accept every name

    def __getattr__(name: str) -> object:
        if name == "sklearn":
            return _import_module(".sklearn", __name__)
        advice = ""
        if not name.startswith("_") and (dist := _find_family(name)):
            home = "sb" if dist.name in __all__ else "scipy.stats"
            advice = f". That family is {home}.{dist.name}"
            if hasattr(dist, "_parts"):
                advice = f". Make that family with sb.make_{dist._kind}"
        raise AttributeError(f"module 'scipy_bs' has no attribute {name!r}{advice}")


__all__ = [
    "Batches",
    "Bounded",
    "Causes",
    "Check",
    "ChiSquareTest",
    "CombinedLifeAt",
    "CombinedLifeUnder",
    "Demonstration",
    "DependentFit",
    "Envelope",
    "FitResult",
    "FitWarning",
    "FrozenLifeDistribution",
    "GroupReport",
    "Influence",
    "Intervals",
    "LifeAmong",
    "LifeAt",
    "LifeData",
    "LifeDistribution",
    "LifeModel",
    "LifeUnder",
    "ManyFits",
    "MultivariateBS",
    "Note",
    "Params",
    "Ranking",
    "RegressionRanking",
    "RegressionResult",
    "Report",
    "Significance",
    "beta_frechet",
    "beta_kumaraswamy",
    "beta_loglogistic",
    "beta_weibull",
    "bs",
    "bs_bessel",
    "bs_cauchy",
    "bs_cn",
    "bs_kotz",
    "bs_laplace",
    "bs_logistic",
    "bs_pearson7",
    "bs_slash",
    "bs_special",
    "bs_t",
    "by_batch",
    "by_cause",
    "compare",
    "datasets",
    "ebs",
    "ecnbs",
    "eslbs",
    "etbs",
    "fit",
    "fit_dependent",
    "fit_many",
    "gbs2",
    "life_ratio",
    "load",
    "lr_test",
    "make_beta_g",
    "make_bs",
    "make_competing",
    "make_limited",
    "make_mixture",
    "make_sinh",
    "mellin",
    "multivariate_bs",
    "plan_test",
    "read_lives",
    "regress",
    "report",
    "safe_life",
    "save",
    "sinh_normal",
    "vuong",
]
