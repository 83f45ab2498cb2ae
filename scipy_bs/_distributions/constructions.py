"""The two constructions, as base classes. A family declares only its own parts."""

from collections.abc import Mapping
from typing import Any, ClassVar

from .._estimators.anneal import anneal
from .._estimators.em import expectation_maximisation
from .._estimators.moments import log_cumulant_matching
from .._likelihood.plan import Estimators, Family, Shortcut
from .._models.baselines import find_baseline
from .._models.beta_g import BetaForm
from .._models.kernels import find_kernel
from .._models.model import Model
from .._models.normal_sinh import at_classical_power
from .._models.parameter import COLLAPSE, RIDGE, Parameter
from .._models.sinh import POWER_ALPHA, SinhForm
from .lifetime import LifeDistribution

_POWER = Parameter("m", (1e-12, 1e20), (RIDGE, COLLAPSE))
_WIDTH = Parameter("scale", (1e-20, 1e12), (COLLAPSE, RIDGE))


class BirnbaumSaunders(LifeDistribution):
    """Lifetimes for which ``2 sinh(m log(x)) / alpha`` follows a symmetric kernel."""

    # A `Kernel`, its name, or a SciPy distribution.
    kernel: ClassVar[Any]
    # Whether the skewness eps is a shape, and whether m is, instead of 1/2.
    skew: ClassVar[bool] = False
    power: ClassVar[bool] = False
    # What ``fit(method=...)`` offers besides "MLE" and "MM". None is all that apply.
    estimators: ClassVar[Estimators | None] = None
    shortcut: Shortcut | None = None
    aliases: ClassVar[Mapping[str, str]] = {}

    def __init_subclass__(cls, **kwds: Any) -> None:
        super().__init_subclass__(**kwds)
        # What was written for the parent's model would be wrong for another.
        if {"kernel", "skew", "power"} & set(vars(cls)):
            for name in {"estimators", "shortcut"} - set(vars(cls)):
                setattr(cls, name, None)

    @classmethod
    def _model(cls, form: SinhForm) -> Model:
        if not cls.power:
            return at_classical_power(form)
        form.shapes = (POWER_ALPHA, *form.shapes[1:])
        return Model(form, _POWER)

    @classmethod
    def _declare(cls) -> Family:
        kernel = find_kernel(cls.kernel)
        model, estimators = cls._model(SinhForm(kernel, cls.skew)), cls.estimators
        if estimators is None:
            estimators = {"anneal": anneal}
            # With a free power, EM needs a shape of the kernel to mix over.
            if kernel.em_grids is not None and (model.rate is None or kernel.shapes):
                estimators["EM"] = expectation_maximisation
        return Family(
            "", model, estimators, model.rate is not _WIDTH, cls.shortcut, cls.aliases
        )


class LogBirnbaumSaunders(BirnbaumSaunders):
    """The logarithm of such a lifetime, whose scale is ``1 / m``."""

    @classmethod
    def _model(cls, form: SinhForm) -> Model:
        form.shapes = (POWER_ALPHA, *form.shapes[1:])
        return Model(form, _WIDTH, len(form.shapes), inverse=True)


class BetaG(LifeDistribution):
    """Lifetimes for which a baseline's cdf is a beta variate."""

    # A `Baseline`, its name, or a SciPy distribution.
    baseline: ClassVar[Any]
    estimators: ClassVar[Estimators] = {
        "anneal": anneal,
        "moments": log_cumulant_matching,
    }

    @classmethod
    def _declare(cls) -> Family:
        baseline = find_baseline(cls.baseline)
        model = Model(BetaForm(baseline), baseline.rate, position=2)
        return Family("", model, cls.estimators)
