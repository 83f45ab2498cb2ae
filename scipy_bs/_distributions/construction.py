"""The constructions that turn a kernel or a baseline into a distribution."""

import textwrap
from collections.abc import Callable, Mapping
from typing import Any

from .._estimation.anneal import anneal
from .._estimation.em import expectation_maximisation
from .._estimation.family import Family
from .._estimation.grid_strategy import GridStrategy
from .._estimation.moments import log_cumulant_matching
from .._estimation.sinh_strategy import SinhStrategy
from .._models.baselines import BASELINES
from .._models.baselines.from_scipy import ScipyBaseline
from .._models.beta_g import BetaForm
from .._models.kernels import find_kernel
from .._models.model import Model
from .._models.parameter import COLLAPSE, RIDGE, Parameter
from .._models.sinh import POWER_ALPHA, SinhForm
from .._models.square_root import SquareRootModel
from .lifetime import LifeDistribution

Methods = Mapping[str, Callable[..., Any]]

_POWER = Parameter("m", (1e-12, 1e20), (RIDGE, COLLAPSE))
_WIDTH = Parameter("scale", (1e-20, 1e12), (COLLAPSE, RIDGE))


def _document(
    family: Family, summary: str, density: str, example: str
) -> LifeDistribution:
    dist = LifeDistribution(family)
    ranges = ", ".join(f"``{shape.describe_domain()}``" for shape in family.shapes)
    methods = ", ".join(f'``"{name}"``' for name in ("MLE", *family.methods, "MM"))
    about = (
        f"The shapes need {ranges}. Every method of `scipy.stats.rv_continuous` applies, "
        "and so do `hazard`, `cumhazard`, `mean_residual_life`, `modes` and "
        "`hazard_change_points`"
        + (", `mellin` and `log_cumulants`" if family.positive else "")
        + f". The methods of `fit` are {methods}."
    )
    dist.__doc__ = (
        f"{summary}\n\nNotes\n-----\nAt ``loc=0`` and ``scale=1``, the density is::\n\n"
        f"{textwrap.indent(density, '    ')}\n\n{textwrap.fill(about, 80)}\n{example}"
    )
    return dist


def sinh_family(
    name: str,
    kernel: Any,
    summary: str,
    example: str = "",
    *,
    skew: bool = False,
    power: bool = False,
    positive: bool = True,
    methods: Methods | None = None,
    shortcut: Any = None,
) -> LifeDistribution:
    """Build a Birnbaum-Saunders form, or with ``positive=False`` its logarithm."""
    form = SinhForm(find_kernel(kernel), skew)
    if power or not positive:
        form.shapes = (POWER_ALPHA, *form.shapes[1:])
    if positive:
        model = Model(form, _POWER) if power else SquareRootModel(form)
        m = "m" if power else "1/2"
        density = f"f(u) * 2 * m * cosh(w) / (alpha * x),  w = m * log(x),  m = {m}"
        density = density.removesuffix(",  m = m")
    else:
        model = Model(form, _WIDTH, len(form.shapes), inverse=True)
        density = "f(u) * 2 * cosh(w) / alpha,  w = x"
    density += "\nu = 2 * sinh(w) / alpha" + " / (1 - eps * sign(w))" * skew
    density += f"\nf(u) is proportional to {form.kernel.formula}"
    estimators = {"anneal": anneal, **(methods or {})}
    # With a free power, EM is offered only where the kernel has a shape to mix over.
    if form.kernel.em_grids is not None and (model.rate is None or form.kernel.shapes):
        estimators["EM"] = expectation_maximisation
    family = Family(name, model, SinhStrategy(form), estimators, positive, shortcut)
    return _document(family, summary, density, example)


def beta_family(
    name: str, baseline: Any, summary: str, example: str = ""
) -> LifeDistribution:
    """Build a beta-G family on a named baseline or a SciPy distribution."""
    named = isinstance(baseline, str) and baseline in BASELINES
    base = BASELINES[baseline] if named else ScipyBaseline(baseline)
    model = Model(BetaForm(base), base.rate, position=2)
    estimators = {"anneal": anneal, "moments": log_cumulant_matching}
    family = Family(name, model, GridStrategy(base.end_exponents), estimators)
    density = "G'(x) * G(x)**(a - 1) * (1 - G(x))**(b - 1) / B(a, b)"
    return _document(family, summary, f"{density}\nG(x) = {base.formula}", example)


def _label(source: Any) -> str:
    if isinstance(source, str):
        return source.lower()
    return str(getattr(getattr(source, "dist", source), "name", ""))


def make_bs(kernel: Any, skew: bool = False, power: bool = False) -> LifeDistribution:
    """Make a Birnbaum-Saunders family on any symmetric kernel.

    Parameters
    ----------
    kernel : str or scipy.stats distribution
        ``"normal"``, ``"t"``, ``"cauchy"``, ``"pearson7"``, ``"kotz"``, ``"laplace"``,
        ``"logistic"``, ``"bessel"``, ``"special"``, ``"cn"`` or ``"slash"``; or a
        continuous distribution symmetric about 0. If that is not frozen, its shapes
        become shapes of the family.
    skew : bool, default False
        Add the two-piece skewness ``eps`` of Leão et al. (2017).
    power : bool, default False
        Make the power ``m`` a shape, instead of 1/2.

    Returns
    -------
    scipy.stats.rv_continuous
        With shapes ``m``, ``alpha``, the kernel's and ``eps``, in that order, and all
        the methods of the named families.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> sb.make_bs("t", skew=True, power=True).shapes
    'm, alpha, nu, eps'
    """
    name = f"bs_{_label(kernel)}" + "_skew" * bool(skew) + "_power" * bool(power)
    summary = f"Birnbaum-Saunders distribution on the {_label(kernel)} kernel."
    return sinh_family(name, kernel, summary, skew=bool(skew), power=bool(power))


def make_sinh(kernel: Any) -> LifeDistribution:
    """Make the distribution of the log of a Birnbaum-Saunders lifetime.

    Parameters
    ----------
    kernel : str or scipy.stats distribution
        As in `make_bs`.

    Returns
    -------
    scipy.stats.rv_continuous
        On the whole line, with shapes ``alpha`` and the kernel's. Its ``loc`` is the
        log of the lifetime's scale, and its ``scale`` is ``1 / m``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> print(sb.make_sinh("t").median(0.5, 4, loc=3))
    3.0
    """
    summary = (
        f"Logarithm of a Birnbaum-Saunders lifetime on the {_label(kernel)} kernel."
    )
    return sinh_family(f"sinh_{_label(kernel)}", kernel, summary, positive=False)


def make_beta_g(baseline: Any) -> LifeDistribution:
    """Make the beta-G family of a baseline distribution.

    Parameters
    ----------
    baseline : scipy.stats distribution
        Continuous, with positive support. If it is not frozen, its shapes follow
        ``a`` and ``b``, with the prefix ``base_`` on a name that is taken.

    Returns
    -------
    scipy.stats.rv_continuous
        With all the methods of the named families. Its far tails are as accurate as
        the baseline's ``logcdf`` and ``logsf``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> from scipy import stats
    >>> sb.make_beta_g(stats.gamma).shapes
    'a, b, base_a'
    """
    summary = f"Beta-G distribution on the {_label(baseline)} baseline."
    return beta_family(f"beta_{_label(baseline)}", baseline, summary)
