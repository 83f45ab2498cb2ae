"""The plots of a regression."""

import warnings
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from .._bounds.answers import Basis
from .._bounds.regression.at_level import answer_at
from .._bounds.target import read_target
from .._checks import diagnostics
from .._data.nonparametric import survival_steps
from .._fitted.fitted import choose
from .._regression.covariates import Columns, describe, distinct_rows, is_numeric
from .._regression.levels import StressAxis, relation_of, stresses
from .._regression.regressed import Regressed, at_levels, scipy_params
from .._special.logmath import Array, quiet
from .axes import PALETTE, add_legend, ink, literal, new_axes
from .fit import draw_influence
from .observed import set_round_ticks

KINDS = "life-stress", "probability", "residuals", "influence"
# A design curve is smooth, and each of its points costs a calibration.
_CURVE, _BETWEEN = np.linspace(-0.08, 1.08, 13), 8
_MOST_CURVES, _MOST_LEVELS = len(PALETTE), 12
_PERCENTS = np.array([0.1, 1, 5, 10, 25, 50, 75, 90, 99, 99.9])


def _times(fitted: Regressed) -> tuple[Array, Array, Array]:
    """Return a time for each row, and whether it is of a failure or of a run-out."""
    rows = fitted.rows.take(0)
    running = rows.upper == np.inf
    times: Array = np.where(running, rows.lower, rows.upper)
    return times, rows.failed, running & (rows.counts > 0)


def _settings(others: Columns, size: int) -> list[tuple[Array, Columns, str]]:
    """Return the rows, values and label of each curve's setting of the other covariates."""
    first, group = distinct_rows(others, size)
    if first.size <= _MOST_CURVES:
        return [
            (
                group == i,
                {n: v[[row]] for n, v in others.items()},
                describe(others, row),
            )
            for i, row in enumerate(first)
        ]
    middle = {
        n: v[np.argsort(v if is_numeric(v) else v.astype(str))[[size // 2]]]
        for n, v in others.items()
    }
    return [(np.ones(size, bool), middle, f"Curves at {describe(middle, 0)}")]


def _set_stress_axis(
    ax: Any, which: str, axis: StressAxis, relation: str, places: Array
) -> None:
    ends = axis.stress(places[[0, -1]])
    if relation.startswith("arrhenius"):
        floor = axis.floor
        scale = {
            "functions": (
                lambda t: -1 / np.maximum(t - floor, 1e-9),
                lambda u: floor - 1 / np.minimum(u, -1e-9),
            )
        }
        getattr(ax, f"set_{which}scale")("function", **scale)
    elif axis.floor is not None:
        getattr(ax, f"set_{which}scale")("log")
        set_round_ticks(getattr(ax, f"{which}axis"), *ends)
    title = literal(axis.name) + (
        " (Arrhenius scale)" if relation.startswith("arrhenius") else ""
    )
    ax.set(**{f"{which}label": title, f"{which}lim": ends})


def _medians(fitted: Regressed, levels: Columns, size: int) -> Array:
    features, first = fitted.model.features(levels, size), np.zeros(1, int)
    params = scipy_params(fitted.model.likelihood, fitted.x, first, features)
    return fitted.dist.median(*params)[0]


def _curve_places(fitted: Regressed, axis: StressAxis, places: Array) -> Array:
    """Return these places, or the tested range if a term is not defined so far out."""
    levels = {n: v[[0, 0]] for n, v in fitted.model.asked.columns.items()}
    try:
        fitted.model.features(levels | {axis.name: axis.stress(places[[0, -1]])}, 2)
    except ValueError:  # a spline ends with the data, which rounding must not pass
        return np.linspace(1e-9, 1 - 1e-9, _CURVE.size)
    return places


def _entry(title: str) -> str:
    """Keep a user's text in the legend, which skips what starts with an underscore."""
    return " " * title.startswith("_") + literal(title)


def _smoothed(places: Array, lives: Array, fine: Array, positive: bool) -> Array:
    """Interpolate a curve of lives, with nan beyond those that can be drawn."""
    y = np.log(lives) if positive else lives
    if (drawn := np.isfinite(y)).sum() < 2:
        return fine * np.nan
    curve = PchipInterpolator(places[drawn], y[drawn], extrapolate=False)(fine)
    return np.exp(curve) if positive else curve


def _life_stress(
    fits: Sequence[Regressed],
    weights: Sequence[float],
    ax: Any,
    reliability: float,
    confidence: float,
    reach: Columns,
) -> None:
    best = fits[0]
    asked, (times, failed, running) = best.model.asked, _times(best)
    if not (names := stresses(asked)):
        raise ValueError(
            'A life-stress plot needs a numeric covariate. Use "probability".'
        )
    axis, relation = StressAxis(asked, names[0]), relation_of(asked, names[0])
    stress, (question, request) = (
        asked.columns[axis.name],
        read_target(reliability, confidence),
    )
    ends = axis.place(np.r_[stress, reach.get(axis.name, [])])
    span = ends.min() + np.ptp(ends) * _CURVE
    places = _curve_places(best, axis, span)
    # An S-N curve has life along the bottom; other plots have the stress there.
    is_sn = relation in ("log", "limit")

    def draw(life: Array, level: Array, *args: Any, **style: Any) -> None:
        ax.plot(*((life, level) if is_sn else (level, life)), *args, **style)

    settings = _settings(
        {n: v for n, v in asked.columns.items() if n != axis.name}, times.size
    )
    if used := {n: v for n, v in reach.items() if n != axis.name}:
        title = describe(used, 0)
        if all(title != other for *_, other in settings):
            settings.append((np.zeros(times.size, bool), used, title))
    is_single, drawn = len(settings) == 1, [times[failed | running]]
    for (rows, setting, title), colour in zip(settings, cycle(PALETTE), strict=False):
        levels = {n: np.repeat(v, places.size) for n, v in setting.items()} | {
            axis.name: axis.stress(places)
        }
        at = at_levels(fits, levels, places.size)
        fine = np.linspace(places[0], places[-1], _BETWEEN * (places.size - 1) + 1)
        along = {n: np.repeat(v, fine.size) for n, v in setting.items()}
        along[axis.name] = axis.stress(fine)
        median = _medians(best, along, fine.size)
        with warnings.catch_warnings(
            action="ignore"
        ):  # the curve itself shows an open bound
            safe = [answer_at(own, weights, question, request, ()).low for own in at]
        safe = _smoothed(places, np.array(safe), fine, best.family.positive)
        line, points = (ink(ax).model, ink(ax).data) if is_single else (colour, colour)
        draw(
            median,
            along[axis.name],
            color=line,
            label=None if is_single else _entry(title),
        )
        draw(safe, along[axis.name], "--", color=line)
        draw(times[rows & failed], stress[rows & failed], "o", color=points, ms=4)
        draw(
            times[rows & running],
            stress[rows & running],
            ">" if is_sn else "^",
            color=points,
            mfc="none",
        )
        drawn += [median, safe]
    key = ink(ax).model if is_single else ink(ax).data
    draw([], [], color=key, label=f"Median ({literal(best.dist.name)})")
    draw(
        [],
        [],
        "--",
        color=key,
        label=f"{100 * reliability:g}% outlast, {100 * confidence:g}% confidence",
    )
    draw([], [], "o", color=ink(ax).data, ms=4, label="Failed")
    if running.any():
        draw(
            [],
            [],
            ">" if is_sn else "^",
            color=ink(ax).data,
            mfc="none",
            label="Run-out",
        )
    if is_single and settings[0][2]:
        draw([], [], " ", label=_entry(settings[0][2][:60]))
    life_axis = "x" if is_sn else "y"
    ax.set(**{f"{life_axis}label": "Life"})
    if best.family.positive:
        # A curve that runs off to a fatigue limit or to 0 must not squeeze the data.
        lives = np.concatenate(drawn)
        lives = lives[
            (lives > drawn[0][drawn[0] > 0].min() / 100)
            & (lives < drawn[0].max() * (1e4 if reach else 30))
        ]
        ax.set(
            **{
                f"{life_axis}scale": "log",
                f"{life_axis}lim": (lives.min() / 1.3, lives.max() * 1.3),
            }
        )
    _set_stress_axis(ax, "y" if is_sn else "x", axis, relation, span)
    ax.grid(alpha=0.3)


def _probability(fitted: Regressed, ax: Any) -> None:
    """Draw each level on the paper of the fit at the covariates' means."""
    columns, rows, positive = (
        fitted.model.asked.columns,
        fitted.rows,
        fitted.family.positive,
    )
    first, level = distinct_rows(columns, rows.lower.size)
    if (
        first.size > _MOST_LEVELS
    ):  # with no replicates, only the pooled residuals can be drawn
        groups = [
            (fitted.pooled.rows, fitted.params, "All rows, moved to the mean level")
        ]
    else:
        params = np.broadcast_arrays(rows.lower, *fitted.row_params)[1:]
        groups = [
            (
                rows.take((slice(None), level == i)),
                [p[0, row] for p in params],
                describe(columns, row),
            )
            for i, row in enumerate(first)
        ]

    def height(shares: Array) -> Array:
        life = fitted.dist.ppf(shares, *fitted.params)
        return np.log(life) if positive else life

    least = min(0.02, 0.3 / max(own.counts.sum() for own, *_ in groups))
    shares, seen = np.linspace(least, 1 - least, 200), []
    styles = zip(cycle(PALETTE), cycle("osD^v<>"), strict=False)
    for (own, values, title), (colour, marker) in zip(groups, styles, strict=False):
        steps, survival = survival_steps(own)
        entered = 1 if own.entry is None else fitted.dist.sf(own.entry.min(), *values)
        middle = entered * (np.r_[1, survival[:-1]] + survival) / 2
        ax.plot(
            steps, height(1 - middle), marker, color=colour, ms=4, label=_entry(title)
        )
        ax.plot(
            line := fitted.dist.ppf(shares, *values), height(shares), color=colour, lw=1
        )
        seen.append(np.r_[steps, line[:: line.size - 1] if steps.size else line[0]])
    ticks = _PERCENTS[np.abs(_PERCENTS / 100 - 0.5) <= 0.5 - least]
    ax.set_yticks(height(ticks / 100), [f"{tick:g}" for tick in ticks])
    ax.set(xlabel="Time", ylabel=f"Percent failed ({literal(fitted.dist.name)} paper)")
    if positive:
        times = np.concatenate(seen)
        times = times[times < 1e3 * _times(fitted)[0].max()]
        ax.set(xscale="log", xlim=(times.min() / 1.3, times.max() * 1.3))
    ax.grid(alpha=0.3)


def _residuals(fitted: Regressed, ax: Any) -> None:
    (times, failed, running), residuals = (
        _times(fitted),
        diagnostics.residuals(fitted, "quantile"),
    )
    median = np.broadcast_to(fitted.dist.median(*fitted.row_params)[0], times.shape)
    running &= np.isfinite(residuals)
    ax.axhline(0, color=ink(ax).model)
    ax.plot(
        median[failed], residuals[failed], "o", color=ink(ax).data, ms=4, label="Failed"
    )
    if running.any():
        ax.plot(
            median[running],
            residuals[running],
            "^",
            color=ink(ax).data,
            mfc="none",
            label="Run-out",
        )
    ax.set(
        xlabel="Fitted median life",
        ylabel="Quantile residual",
        xscale="log" if fitted.family.positive else "linear",
    )


@quiet
def plot_regression(
    basis: Basis,
    kind: str,
    ax: Any,
    reliability: float,
    confidence: float,
    reach: Columns | None = None,
) -> Any:
    """Draw the first fit. Its design curve allows for all, and extends to `reach`."""
    kind, (fits, weights, _) = choose(kind, "kind", KINDS), basis
    ax = new_axes(size=(6.8, 5.0)) if ax is None else ax
    if kind == "life-stress":
        _life_stress(fits, weights, ax, reliability, confidence, reach or {})
    else:
        {
            "probability": _probability,
            "residuals": _residuals,
            "influence": draw_influence,
        }[kind](fits[0], ax)
    add_legend(ax, columns=2 if kind == "life-stress" else 3)
    for text in ax.get_legend().get_texts():
        text.set_text(text.get_text().removeprefix(" "))
    return ax
