"""Whether one model is a special case or a limit of another, where that is known."""

from .._likelihood.plan import Plan
from .._models.beta_g import BetaForm
from .._models.classical import NormalForm
from .._models.from_scipy import ScipyForm
from .._models.kernels import KERNELS
from .._models.kernels.base import Kernel
from .._models.kernels.normal import Normal
from .._models.parameter import NORMAL
from .._models.sinh import SinhForm


def _kinds(kernel: Kernel) -> set[type]:
    return {type(kernel), *(type(KERNELS[name]) for name in kernel.special_cases)}


def _has_free_power(plan: Plan) -> bool:
    rate = plan.family.model.rate
    return rate is not None and rate.name in plan.free


def _kernel_is_outside(kernel: Kernel, null: Plan, wider: Kernel, full: Plan) -> bool:
    named = {type(known) for known in KERNELS.values()}
    if not {type(kernel), type(wider)} <= named:
        return False
    if type(kernel) is Normal and any(
        shape.limits[1] is NORMAL
        and full.fixed.get(shape.name, shape.search[1]) < shape.search[1]
        for shape in wider.shapes[:1]
    ):
        return len(wider.shapes) == 1 or wider.stretch is not None
    if type(kernel) in _kinds(wider):
        return False
    # A fixed shape can make a kernel into any of its own special cases.
    narrowed = any(
        s.name in null.fixed and s.name != kernel.stretch for s in kernel.shapes
    )
    return not (narrowed and (_kinds(kernel) & _kinds(wider)) - {Normal})


def is_not_nested(null: Plan, full: Plan) -> bool:
    """Return True only if the full model certainly does not contain the null one."""
    if null.has_threshold and not full.has_threshold:
        return True
    if null.family.name == full.family.name:
        return any(null.fixed.get(name) != value for name, value in full.fixed.items())
    inner, outer = null.family.model.form, full.family.model.form
    if isinstance(inner, ScipyForm):
        return False
    if not isinstance(outer, SinhForm):
        named = isinstance(outer, BetaForm) and outer.baseline.rate is not None
        return isinstance(inner, SinhForm) and named and null.family.model.rate is None
    if isinstance(inner, NormalForm):
        # The lognormal is the normal kernel's limit as the power falls.
        return not _has_free_power(full) or _kernel_is_outside(
            Normal(), null, outer.kernel, full
        )
    if not isinstance(inner, SinhForm):
        return True
    return (
        ("eps" in null.free and "eps" not in full.free)
        or (_has_free_power(null) and not _has_free_power(full))
        or _kernel_is_outside(inner.kernel, null, outer.kernel, full)
    )
