"""What is said of a fitted fatigue limit: its edges, and the figures of a knee."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from .._estimators.verdict import Verdict, edge_note
from .._notes.note import Note
from .._special.logmath import Array, quiet
from .limit import ALIKE, NO_LIMIT
from .model import RegressionModel


def limit_verdict(
    model: RegressionModel, x: Array, public: Mapping[str, float]
) -> Verdict:
    if (limit := model.limit) is None:
        return Verdict((), (), False)
    likelihood, edges = model.likelihood, {}
    for parameter in limit.parameters:
        j = likelihood.names.index(parameter.name)
        ends = likelihood.low[0, j], likelihood.high[0, j]
        name = parameter.name if parameter.name in limit.names else limit.names[0]
        for edge, end in zip(parameter.limits, ends, strict=True):
            if abs(x[0, j] - end) < 1e-9:
                edges[name] = edge
    notes = [
        Note("limit_spread_unseen") if edge is ALIKE else edge_note(name, edge)
        for name, edge in edges.items()
    ]
    if edges.get(limit.name) is NO_LIMIT:  # its spread then means nothing
        notes = [edge_note(limit.name, NO_LIMIT)]
        edges |= {name: NO_LIMIT for name in limit.names[2:] if name in model.free}
    if is_rising := public[limit.names[0]] > 0:
        notes.append(Note("rising_limit"))
    artefact = is_rising or not all(edge.proper for edge in edges.values())
    return Verdict(tuple(notes), tuple(edges), artefact)


@quiet
def knee_figures(
    model: RegressionModel, x: Array, public: Mapping[str, float]
) -> dict[str, float]:
    assert model.limit is not None
    slope, median, spread = (public[name] for name in model.limit.names)
    likelihood, own = model.likelihood, model.unit_plan.family.model
    there = likelihood.at_features(
        likelihood.values(x, np.zeros(1, int)), model.at_stress(median)
    )
    shapes = (there[shape.name] for shape in own.shapes)
    early, middle, late = np.ravel(
        there["scale"] + own.quantile(np.array([0.1, 0.5, 0.9]), False, *shapes)
    )
    return {
        "k": -slope,
        "S_D": median,
        "N_D": float(model.frame.centre.item() * np.exp(middle)),
        "T_N": float(np.exp(late - early)),
        "T_S": float(np.exp(2 * special.ndtri(0.9) * spread)),
    }
