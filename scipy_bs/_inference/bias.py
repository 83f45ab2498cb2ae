"""Bias correction of the estimates."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._estimation.estimate import Estimates
from .._estimation.life_data import Rows
from .._special.logmath import Array
from .fitted import Fitted, choose, warn
from .resampling import resample


def _params_and_edges(fitted: Fitted, rows: Rows, fits: Estimates) -> Array:
    return np.stack([fits.params, fits.edges], axis=1)


def _published(fitted: Fitted) -> dict[str, float]:
    if "eps" not in fitted.family.names or "alpha" not in fitted.plan.free:
        raise ValueError(
            'method="published" is a factor on the alpha of the epsilon-skew families. '
            'Use method="bootstrap".'
        )
    warn(
        "The published factor corrects a bias that the estimator does not have: it "
        'inflates alpha by some 60%. Prefer method="bootstrap".'
    )
    factor = (26 * fitted.n - 20) / (16 * fitted.n - 20)
    return {"alpha": fitted.named["alpha"] * factor}


def _bootstrap(fitted: Fitted, resampling: Mapping[str, Any]) -> dict[str, float]:
    params, edges = resample(fitted, _params_and_edges, **resampling).transpose(1, 2, 0)
    shapes = {shape.name: shape for shape in fitted.family.shapes}
    corrected, irregular = {}, []
    for name in fitted.plan.free:
        j, value = fitted.family.names.index(name), fitted.named[name]
        linear = name == "loc" or (name in shapes and shapes[name].is_linear)
        # A ratio agrees with the difference to first order, and keeps the sign.
        ratio = 1.0 if linear else np.mean(params[j] / value)
        new = 2 * value - params[j].mean() if linear else value / ratio
        inside = name not in shapes or shapes[name].contains(new)
        if inside and 0.5 < ratio < 2 and np.mean(edges[j] != 0) < 0.02:
            corrected[name] = float(new)
        else:
            irregular.append(name)
    if irregular:
        warn(
            f"Left {', '.join(irregular)} uncorrected: in the resamples the estimate "
            "runs to a limit too often for its mean to measure a bias."
        )
    return corrected


def bias_corrected(
    fitted: Fitted, method: str, resampling: Mapping[str, Any]
) -> dict[str, float]:
    """Return every parameter by name."""
    if choose(method, "method", ("bootstrap", "published")) == "published":
        return fitted.named | _published(fitted)
    return fitted.named | _bootstrap(fitted, resampling)
