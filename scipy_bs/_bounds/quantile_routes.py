"""The quantity through which a fit's quantiles are bounded."""

from .._fitted.fitted import Fitted
from .._regression.regressed import Regressed
from .profile.inversion import InvertedQuantile
from .quantities import Quantile
from .regression.by_strength import QuantileByStrength


def smooth_quantile(fitted: Fitted, plain: Quantile) -> Quantile:
    """Choose a smoother route to a quantile that can leap, or be infinite."""
    if isinstance(fitted, Regressed) and fitted.may_be_spared and plain.given is None:
        assert fitted.model.limit is not None
        return QuantileByStrength(
            plain.p, limit=fitted.model.limit, stress=fitted.stress
        )
    if (fitted.has_scattered_limit and plain.given is not None) or (
        fitted.is_two_way and not fitted.plan.has_threshold
    ):
        return InvertedQuantile(plain.p, plain.given)
    return plain
