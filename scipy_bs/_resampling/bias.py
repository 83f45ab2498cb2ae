"""Bias correction of the estimates."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from .._data.life_data import Rows
from .._estimators.estimate import Estimates
from .._fitted.fitted import Fitted, choose
from .._notes.note import Note, warn
from .._special.logmath import Array
from .refits import resample


def _params_and_edges(fitted: Fitted, rows: Rows, fits: Estimates) -> Array:
    return np.stack([fits.params, fits.edges], axis=1)


def _published(fitted: Fitted) -> dict[str, float]:
    if "eps" not in fitted.family.names or "alpha" not in fitted.plan.free:
        raise ValueError(
            'method="published" is a factor on the alpha of the epsilon-skew families. '
            'Use method="bootstrap".'
        )
    warn(Note("published_bias"))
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
        # Moving a parameter without those that it is tied to would spoil the fit.
        ranks = dict(
            zip(fitted.family.names, stats.rankdata(params, axis=1), strict=True)
        )
        tied = [
            name
            for name in corrected
            if any(
                np.cov(ranks[name], ranks[other])[0, 1] ** 2
                > 0.1 * ranks[name].var() * ranks[other].var()
                for other in irregular
            )
        ]
        corrected = {name: corrected[name] for name in corrected if name not in tied}
        warn(Note("uncorrected", names=", ".join(irregular + tied), name=irregular[0]))
    return corrected


def bias_corrected(
    fitted: Fitted, method: str, resampling: Mapping[str, Any]
) -> dict[str, float]:
    """Return every parameter by name."""
    if choose(method, "method", ("bootstrap", "published")) == "published":
        return fitted.named | _published(fitted)
    return fitted.named | _bootstrap(fitted, resampling)
