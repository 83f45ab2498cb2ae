"""Where to start for the Birnbaum-Saunders construction: the peaks of a scan."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._likelihood.likelihood import BLOCK, Likelihood, blocks
from .._likelihood.term import Term
from .._models.sinh import SinhForm
from .._optimize.points import Points
from .._progress import tick
from .._special.logmath import Array
from .grid_peaks import grid_margin, select
from .sinh_scan import scan

# The scan sees at most so many values, or more if the kernel tries more locations.
_SCANNED = 250
# A resample also starts from its truth, so a costly scan of it can be coarser.
_BRIEF_VALUES, _BRIEF_LOCATIONS = 24, 20
# A small sample can afford more locations: up to this many, times its size.
_LOCATIONS_BY_SIZE = 900
# Skewed fits have more maxima, and try so many more locations.
_SKEW_LOCATIONS = 16
# Starts to keep, and more for each free parameter beyond alpha and the location.
_KEPT, _KEPT_FOR_EACH = 3, 4
# A pseudo-sample ranks the nodes less surely, which widens the margin by this factor.
_INCOMPLETE_MARGIN = 3
# With truncation, so many locations get a start: the fewer, the more failures are timed.
_UNRANKED, _UNRANKED_BY_SIZE = (20, 100), 2000
# Beyond this log, a scale is no float.
_LOG_RANGE = 700


def _best_at_each_location(score: Array, failures: int) -> tuple[Array, ...]:
    """Index a node at many locations, for when the scan cannot rank them."""
    size, *shapes, count = score.shape
    most = np.clip(_UNRANKED_BY_SIZE // max(failures, 1), *_UNRANKED)
    places = np.arange(0, count, -(-count // most))
    chosen = np.nan_to_num(score[..., places], nan=-np.inf)
    best = chosen.reshape(size, -1, places.size).argmax(axis=1).ravel()
    owner = np.repeat(np.arange(size), places.size)
    return owner, *np.unravel_index(best, shapes), np.tile(places, size)


def _locations(form: SinhForm, likelihood: Likelihood, pseudo: Term) -> Array:
    """Return the locations to scan, sorted in each row."""
    sample, name = likelihood.sample, likelihood.location
    if name in likelihood.fixed:
        return likelihood.fixed[name][:, None]
    if abs(eps := likelihood.fixed.get("eps", 0)) == 1:
        return (sample.earliest if eps < 0 else sample.latest)[:, None]
    y, width = pseudo.y, pseudo.y.shape[1]
    gaps = (y[:, 1:] + y[:, :-1]) / 2
    count = max(
        form.kernel.locations_to_scan(likelihood.plan.fixed),
        _LOCATIONS_BY_SIZE // width,
    )
    if form.skew:
        count += _SKEW_LOCATIONS
    levels = (np.arange(count) + 0.5) / count
    if form.skew:
        # A skewed fit can put its scale close to either end of the sample.
        levels = np.sin(levels * np.pi / 2) ** 2
    inner = np.hstack([y, gaps]) if count >= width else pseudo.quantiles(levels)
    if count >= 4 * width:
        # The middle of a wide gap can be far from the peak within it.
        sides = (y[:, :-1] + share * np.diff(y) for share in (0.2, 0.8))
        inner = np.hstack([inner, *sides])
    if form.skew and width > 2:
        # The extremes themselves belong to the half distributions.
        inner = np.clip(inner, gaps[:, :1], gaps[:, -1:])
    # With a large alpha, the scale lies in the empty middle of the sample.
    return np.sort(np.hstack([inner, (y[:, :1] + y[:, -1:]) / 2]), axis=1)


def sinh_starts(
    form: SinhForm,
    likelihood: Likelihood,
    pseudo: Term,
    grids: Mapping[str, Any] | None = None,
    keep: int | None = None,
    is_brief: bool = False,
) -> Points:
    """Propose about `keep` starts; `grids` can replace a shape's own values."""
    sample, names = likelihood.sample, likelihood.names
    pseudo = pseudo.thinned(
        max(_SCANNED, form.kernel.locations_to_scan(likelihood.plan.fixed))
    )
    grids = {
        p.name: [likelihood.fixed[p.name]] if p.name not in names else p.starts
        for p in form.kernel.shapes
    } | dict(grids or {})
    locations = _locations(form, likelihood, pseudo)
    if is_brief and (len(names) > 2 or form.nonsmooth):
        pseudo = pseudo.thinned(_BRIEF_VALUES)
        locations = locations[:, :: -(-locations.shape[1] // _BRIEF_LOCATIONS)]
    ends = "eps" in names and likelihood.location in names
    if ends:
        extremes = np.clip([sample.earliest, sample.latest], -_LOG_RANGE, _LOG_RANGE)[
            ..., None
        ]
        locations = np.hstack([extremes[0], locations, extremes[1]])
    searched = len(set(names) - {"alpha", likelihood.location})
    keep = keep or _KEPT + _KEPT_FOR_EACH * searched
    # Of EM, at each node. A brief scan of one shape needs no third.
    steps = 3 if len(form.shapes) > 2 and (searched > 1 or not is_brief) else 2
    if likelihood.is_unimodal:
        keep = steps = 1
    # Each pick is a range of locations, a count, and a mark for not being a peak
    # among them. Skewed fits have maxima both far apart and side by side.
    inner = slice(1, -1) if ends else slice(None)
    picks = [(inner, keep, np.inf)]
    if form.skew:
        picks.append((inner, keep // 2, 1.0))
    if ends:
        picks += [(end, 1 + keep // 4, 0.0) for end in (slice(1), slice(-1, None))]
    nodes = np.prod([len(grid) for grid in grids.values()]) * locations.shape[1]

    timed = 0 if sample.exact is None else sample.exact.y.shape[1]
    parts = []
    for rows in blocks(sample.size, int(2 * BLOCK // (nodes * pseudo.y.shape[1]))):
        tick()
        score, values = scan(
            form, likelihood, pseudo, locations, grids, rows, ends, steps
        )
        n = sample.n[rows]
        score = score * n.reshape(-1, *(1,) * (score.ndim - 1))
        margin = grid_margin(n) * (1 if sample.complete else _INCOMPLETE_MARGIN)
        indices = []
        for piece, count, mark in (pick for pick in picks if pick[1]):
            crowding = [0.5 if searched > 1 else mark] * (1 + len(grids)) + [mark]
            *index, place = select(score[..., piece], count, margin, crowding)
            indices.append((*index, np.arange(score.shape[-1])[piece][place]))
        if sample.truncated and keep > 1:
            indices.append(_best_at_each_location(score, timed))
        chosen = tuple(np.hstack(indices))
        owner = rows.start + chosen[0]
        x = likelihood.coordinates({n: values[n][chosen] for n in names}, owner)
        parts.append(_bounded(likelihood, x, owner, ends))
    return Points.join(parts)


def _bounded(likelihood: Likelihood, x: Array, owner: Array, ends: bool) -> Points:
    """Pin each half distribution, and keep its scale outside the sample."""
    low, high = likelihood.low[owner], likelihood.high[owner]
    if ends:
        j = likelihood.names.index("eps")
        high[x[:, j] == -1, j], low[x[:, j] == 1, j] = -1, 1
        high[:, -1] = np.where(x[:, j] == -1, x[:, -1], high[:, -1])
        low[:, -1] = np.where(x[:, j] == 1, x[:, -1], low[:, -1])
    return Points.start(x, owner, low, high)
