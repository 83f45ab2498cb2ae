"""Life against stress: the data, the median and the design curve."""

import warnings
from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from .._bounds.regression.at_level import answer_at
from .._bounds.target import read_target
from .._regression.covariates import Columns, describe, distinct_rows, is_numeric
from .._regression.levels import StressAxis, relation_of, stresses
from .._regression.regressed import Regressed, at_levels, scipy_params
from .._special.logmath import Array
from .axes import PALETTE, ink, legend_entry, literal
from .observed import row_times, set_round_ticks

# A design curve is smooth, and each of its points costs a calibration.
_CURVE, _BETWEEN = np.linspace(-0.08, 1.08, 13), 8


class _Setting(NamedTuple):
    """The other covariates along one curve, and the rows that are drawn with it."""

    rows: Array
    values: Columns
    title: str


def _settings(others: Columns, size: int, use: Columns) -> list[_Setting]:
    first, group = distinct_rows(others, size)
    if first.size <= len(PALETTE):
        settings = [
            _Setting(
                group == i,
                {n: v[[row]] for n, v in others.items()},
                describe(others, row),
            )
            for i, row in enumerate(first)
        ]
    else:
        middle = {
            n: v[np.argsort(v if is_numeric(v) else v.astype(str))[[size // 2]]]
            for n, v in others.items()
        }
        title = f"Curves at {describe(middle, 0)}"
        settings = [_Setting(np.ones(size, bool), middle, title)]
    if use and all(describe(use, 0) != setting.title for setting in settings):
        settings.append(_Setting(np.zeros(size, bool), use, describe(use, 0)))
    return settings


class _Curves:
    """The median and the safe life at each of `stress`, which covers `span`."""

    def __init__(
        self, fits: Sequence[Regressed], axis: StressAxis, span: Array
    ) -> None:
        self.fits, self.best, self.axis, self.places = fits, fits[0], axis, span
        first_row = {n: v[[0]] for n, v in self.best.model.asked.columns.items()}
        try:
            self.best.model.features(self._levels(first_row, span[[0, -1]]), 2)
        except ValueError:  # a spline ends with the data, which rounding must not pass
            self.places = np.linspace(1e-9, 1 - 1e-9, span.size)
        start, end = self.places[[0, -1]]
        self.fine = np.linspace(start, end, _BETWEEN * (span.size - 1) + 1)
        self.stress = axis.stress(self.fine)

    def _levels(self, setting: Columns, places: Array) -> Columns:
        levels = {n: np.repeat(v, places.size) for n, v in setting.items()}
        return levels | {self.axis.name: self.axis.stress(places)}

    def median(self, setting: Columns) -> Array:
        best, first = self.best, np.zeros(1, int)
        features = best.model.features(self._levels(setting, self.fine), self.fine.size)
        params = scipy_params(best.model.likelihood, best.x, first, features)
        return best.dist.median(*params)[0]

    def safe(self, setting: Columns, weights: Sequence[float], target: Any) -> Array:
        """Interpolate the safe lives, with nan beyond those that can be drawn."""
        places, positive = self.places, self.best.family.positive
        question, request = target
        seen = at_levels(self.fits, self._levels(setting, places), places.size)
        with warnings.catch_warnings(action="ignore"):  # the curve shows an open bound
            lives = np.array(
                [answer_at(own, weights, question, request, ()).low for own in seen]
            )
        y = np.log(lives) if positive else lives
        if (drawn := np.isfinite(y)).sum() < 2:
            return self.fine * np.nan
        curve = PchipInterpolator(places[drawn], y[drawn], extrapolate=False)(self.fine)
        return np.exp(curve) if positive else curve


class _Frame:
    """An S-N curve has life along the bottom; other plots have the stress there."""

    def __init__(self, ax: Any, relation: str) -> None:
        self.ax, self.relation = ax, relation
        self.is_sn = relation in ("log", "limit")
        self.life, self.stress = "xy" if self.is_sn else "yx"
        self.failed = {"ls": "", "marker": "o", "ms": 4}
        self.running = {"ls": "", "marker": ">" if self.is_sn else "^", "mfc": "none"}

    def _set(self, which: str, **settings: Any) -> None:
        self.ax.set(**{which + name: value for name, value in settings.items()})

    def draw(self, life: Array = (), stress: Array = (), **style: Any) -> None:
        self.ax.plot(*((life, stress) if self.is_sn else (stress, life)), **style)

    def mark_use(self, stress: float) -> None:
        line = self.ax.axhline if self.is_sn else self.ax.axvline
        line(stress, color=ink(self.ax).data, ls=":", lw=1, label="Level of use")

    def set_life_axis(self, lives: Array | None) -> None:
        """Give it a log scale that holds these lives, if there are any."""
        self._set(self.life, label="Life")
        if lives is not None:
            ends = lives.min() / 1.3, lives.max() * 1.3
            self._set(self.life, scale="log", lim=ends)

    def set_stress_axis(self, axis: StressAxis, ends: Array) -> None:
        title, floor = literal(axis.name), axis.floor
        if self.relation.startswith("arrhenius"):
            functions = (
                lambda t: -1 / np.maximum(t - floor, 1e-9),
                lambda u: floor - 1 / np.minimum(u, -1e-9),
            )
            getattr(self.ax, f"set_{self.stress}scale")("function", functions=functions)
            title += " (Arrhenius scale)"
        elif floor is not None:
            self._set(self.stress, scale="log")
            set_round_ticks(getattr(self.ax, f"{self.stress}axis"), *ends)
        self._set(self.stress, label=title, lim=ends)


def _near(times: Array, curves: Sequence[Array], beyond: float) -> Array:
    """A curve that runs off to a fatigue limit or to 0 must not squeeze the data."""
    lives = np.concatenate([times, *curves])
    return lives[
        (lives > times[times > 0].min() / 100) & (lives < times.max() * beyond)
    ]


def draw_life_stress(
    fits: Sequence[Regressed],
    weights: Sequence[float],
    ax: Any,
    reliability: float,
    confidence: float,
    use: Columns,
) -> None:
    best, target = fits[0], read_target(reliability, confidence)
    asked, (times, failed, running) = best.model.asked, row_times(best)
    if not (names := stresses(asked)):
        raise ValueError(
            'A life-stress plot needs a numeric covariate. Use "probability".'
        )
    name, axis = names[0], StressAxis(asked, names[0])
    stress = asked.columns[name]
    ends = axis.place(np.r_[stress, use.get(name, [])])
    span = ends.min() + np.ptp(ends) * _CURVE
    curves, frame = _Curves(fits, axis, span), _Frame(ax, relation_of(asked, name))
    others, used = (
        {n: v for n, v in columns.items() if n != name}
        for columns in (asked.columns, use)
    )
    settings, drawn = _settings(others, times.size, used), []
    is_single, (model, data, _) = len(settings) == 1, ink(ax)

    for (rows, setting, title), colour in zip(settings, cycle(PALETTE), strict=False):
        line, points = (model, data) if is_single else (colour, colour)
        median, safe = curves.median(setting), curves.safe(setting, weights, target)
        label = None if is_single else legend_entry(title)
        frame.draw(median, curves.stress, color=line, label=label, zorder=3)
        frame.draw(safe, curves.stress, color=line, ls="--", zorder=3)
        for kind, style in (failed, frame.failed), (running, frame.running):
            frame.draw(times[rows & kind], stress[rows & kind], color=points, **style)
        drawn += [median, safe]

    key = model if is_single else data
    design = f"{100 * reliability:g}% outlast, {100 * confidence:g}% confidence"
    frame.draw(color=key, label=f"Median ({literal(best.dist.name)})")
    frame.draw(color=key, ls="--", label=design)
    frame.draw(color=data, label="Failed", **frame.failed)
    if running.any():
        frame.draw(color=data, label="Run-out", **frame.running)
    if is_single and settings[0].title:
        frame.draw(ls="", label=legend_entry(settings[0].title))
    if name in use:
        frame.mark_use(use[name][0])

    seen, beyond = times[failed | running], 1e4 if use else 30
    frame.set_life_axis(_near(seen, drawn, beyond) if best.family.positive else None)
    frame.set_stress_axis(axis, axis.stress(span[[0, -1]]))
    ax.grid(alpha=0.3)
