"""The parameters and references that several docstrings share."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

_PARAMETERS = {
    "data": """data : array_like, LifeData or scipy.stats.CensoredData
    The lifetimes. Those in an array are all exact failures.""",
    "p": """p : float or array_like
    The share of units that have failed: 0.1 gives the B10 life.""",
    "t": """t : float or array_like
    The age, in the unit of the data.""",
    "given": """given : float or array_like, optional
    Count only the units that have lasted to this age. Times are still total ages.""",
    "level": """level : float, default 0.95
    The confidence of the interval, or of the one bound that `side` asks for.""",
    "method": """method : {"profile", "calibrated", "wald", "bootstrap"}, default "profile"
    How bounds are found: by the profile likelihood; by that with a critical value
    calibrated for few failures; from standard errors; or from refitted resamples.""",
    "side": """side : {"both", "lower", "upper"}, default "both"
    The bounds to find. The open end of a one-sided interval is that of the domain.""",
    "reliability": """reliability : float or array_like, default 0.9
    The share of units that must outlast the safe life.""",
    "confidence": """confidence : float, default 0.95
    The one-sided confidence in the safe life.""",
    "extrapolate": """extrapolate : bool, default False
    Let the safe life pass the oldest age in the data, where wear-out could begin unseen.""",
    "levels": """levels : mapping, table or array_like
    The value of each covariate, as in ``{"mpa": 320}``, or a column of several.""",
    "unit": """unit : array_like, optional
    For a step-stress test, the unit of each row. A row is then one step, from its
    ``entry`` to its time, and a unit's exposures add up over its steps.""",
    "spectrum": """levels : mapping, table or array_like
    The covariates at each level of the spectrum, as in ``{"mpa": [380, 320, 260]}``.
cycles : array_like
    The count, time or share at each level. Only their proportions matter.
below_limit : {"elementary", "haibach", "original"}, default "elementary"
    Cycles below a fatigue limit do damage as if the curve went on with its slope k, or
    with the slope 2k - 1, or they do none. With no limit in the model, the curve goes on.
damage : float, default 1
    The damage sum at which a part fails. Real parts often fail well below 1.""",
    "strength": """life : float or array_like
    The life that is required. With a fatigue limit, it may be inf.
reliability : float or array_like, default 0.5
    The share of units that must outlast it.
confidence : float, optional
    A one-sided confidence, for the safe strength: the level whose safe life is `life`.
    By default, the estimate is returned.""",
    "design_curve": """reliability : float, default 0.9
    The share of units that outlast the design curve of the life-stress plot.
confidence : float, default 0.95
    The one-sided confidence in that curve.""",
    "statistic": """statistic : {"lr", "gradient"}, default "lr"
    The likelihood ratio, or Terrell's gradient statistic.""",
    "ax": """ax : matplotlib.axes.Axes, optional
    Where to draw. By default, in a new figure.""",
    "n_resamples": """n_resamples : int, default 999
    The number of resamples for ``method="bootstrap"``.""",
    "rng": """rng : int, numpy.random.Generator or numpy.random.RandomState, optional
    A seed or a generator, which makes the resamples repeatable.""",
    "work": """workers : int or map-like callable, default 1
    A number of threads (-1 for all cores), or a function such as ``Pool().map``.
    The result does not depend on it.
progress : bool, default False
    Show a progress bar, which needs tqdm.""",
    "shapes": """*args, **kwds : array_like
    The shapes, ``loc`` (default 0) and ``scale`` (default 1), as for `pdf`.""",
}

_REFERENCES = {
    "balakrishnan2009": """Balakrishnan, N., Leiva, V., Sanhueza, A. and Vilca, F. (2009).
Estimation in the Birnbaum-Saunders distribution based on scale-mixture of normals and
the EM-algorithm. *Statistics and Operations Research Transactions*, 33, 171-192.""",
    "birnbaum1969a": """Birnbaum, Z. W. and Saunders, S. C. (1969). A new family of life
distributions. *Journal of Applied Probability*, 6, 319-327.""",
    "birnbaum1969b": """Birnbaum, Z. W. and Saunders, S. C. (1969). Estimation for a family of
life distributions with applications to fatigue. *Journal of Applied Probability*, 6,
328-347.""",
    "cook1986": """Cook, R. D. (1986). Assessment of local influence. *Journal of the Royal
Statistical Society, Series B*, 48, 133-169.""",
    "diaz2005": """Díaz-García, J. A. and Domínguez-Molina, J. R. (2005). An independent or
dependent sample of life data: distributions and estimation. Comunicación Técnica
I-05-02, CIMAT.""",
    "efron1993": """Efron, B. and Tibshirani, R. J. (1993). *An Introduction to the
Bootstrap*. Chapman & Hall/CRC.""",
    "leao2017": """Leão, J., Balakrishnan, N., Saulo, H. and Tomazella, V. (2017). Estimation
for a family of skew scale-mixture distributions. *Chilean Journal of Statistics*.""",
    "meeker1998": """Meeker, W. Q. and Escobar, L. A. (1998). *Statistical Methods for
Reliability Data*. Wiley.""",
    "miner1945": """Miner, M. A. (1945). Cumulative damage in fatigue. *Journal of Applied
Mechanics*, 12, A159-A164.""",
    "rieck1991": """Rieck, J. R. and Nedelman, J. R. (1991). A log-linear model for the
Birnbaum-Saunders distribution. *Technometrics*, 33, 51-60.""",
    "sha2019": """Sha, N. (2019). A new inference approach for type-II generalized
Birnbaum-Saunders distribution.""",
    "skovgaard1996": """Skovgaard, I. M. (1996). An explicit large-deviation approximation to
one-parameter tests. *Bernoulli*, 2, 145-165.""",
    "terrell2002": """Terrell, G. R. (2002). The gradient statistic. *Computing Science and
Statistics*, 34, 206-215.""",
    "venzon1988": """Venzon, D. J. and Moolgavkar, S. H. (1988). A method for computing
profile-likelihood-based confidence intervals. *Applied Statistics*, 37, 87-94.""",
}

# References are a plain list: a citation's label would recur on inherited members.
_SHARED = _PARAMETERS | {
    name: "- " + text.replace("\n", "\n  ") for name, text in _REFERENCES.items()
}
_PLACEHOLDER = re.compile(r"^( *)%\((\w+)\)s$", re.MULTILINE)


def documented(function: _Function) -> _Function:
    """Replace each line ``%(name)s`` of a docstring by the shared text of that name."""

    def shared(line: re.Match[str]) -> str:
        indent, name = line.groups()
        return indent + _SHARED[name].replace("\n", "\n" + indent)

    if function.__doc__:  # there is none under python -OO
        function.__doc__ = _PLACEHOLDER.sub(shared, function.__doc__)
    return function
