"""Life against stress: the data, the percentiles and the design curve."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from .._bounds.target import read_target
from .._life.life import Life
from .._regression.covariates import Columns, describe, distinct_rows, is_numeric
from .._regression.levels import StressAxis, relation_of, stresses
from .._regression.regressed import Regressed
from .._regression.spectrum import Spectrum
from .._regression.terms import AUTO, RELATION_TITLES
from .._special.logmath import Array, quiet
from .axes import PALETTE, add_legend, ink, legend_entry, literal
from .curves import BEYOND_LIMIT, CombinedCurves, CurvesToLimit, curves_of
from .observed import row_times, set_round_ticks

# Run-outs within this step of log life are drawn on top of each other.
_COINCIDENT = 0.1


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


class _Frame:
    """An S-N curve has life along the bottom; other plots have the stress there."""

    def __init__(self, ax: Any, relation: str) -> None:
        self.ax, self.relation = ax, relation
        self.is_sn = relation in AUTO
        self.life, self.stress = "xy" if self.is_sn else "yx"
        self.failed = {"ls": "", "marker": "o", "ms": 4}
        self.running = {"ls": "", "marker": ">" if self.is_sn else "^", "mfc": "none"}

    def _set(self, which: str, **settings: Any) -> None:
        self.ax.set(**{which + name: value for name, value in settings.items()})

    def draw(self, life: Any = (), stress: Any = (), **style: Any) -> None:
        self.ax.plot(*((life, stress) if self.is_sn else (stress, life)), **style)

    def count_run_outs(self, lives: Array, stress: Array, counts: Array) -> None:
        cells = np.array([np.round(np.log(lives) / _COINCIDENT), stress])
        _, first, group = np.unique(
            cells, axis=1, return_index=True, return_inverse=True
        )
        for row, total in zip(first, np.bincount(group.ravel(), counts), strict=True):
            if total > 1:
                place = {
                    "xytext": (7, 0),
                    "textcoords": "offset points",
                    "va": "center",
                }
                self.ax.annotate(
                    f"{total:g}", (lives[row], stress[row]), size="small", **place
                )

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


def _exceedances(spectrum: Spectrum, name: str) -> Array:
    """Return two rows: the cycles at each level or above, and those levels, falling."""
    few = spectrum.condensed
    order = np.argsort(-few.levels[name])
    return np.array([np.cumsum(few.cycles[order]), few.levels[name][order]])


def _near(times: Array, curves: Array, beyond: float) -> Array:
    """A curve that runs off to a fatigue limit or to 0 must not squeeze the data."""
    lives = np.concatenate([times, curves])
    return lives[
        (lives > times[times > 0].min() / 100) & (lives < times.max() * beyond)
    ]


@quiet
def plot_life_stress(
    life: Life,
    best: Regressed,
    ax: Any,
    safety: tuple[float, float],
    use: Columns,
    groups: Mapping[str, Array] | None = None,
    spectrum: Spectrum | None = None,
) -> None:
    """Draw the curves of `life` out to `use`, over the data of `best`.

    The design curve is at the reliability and confidence in `safety`. The rows of any
    `groups` get a colour each. A `spectrum` is drawn as its cycles at each level or above.
    """
    target, (reliability, confidence) = read_target(*safety), safety
    asked, (times, failed, running) = best.model.asked, row_times(best)
    if not (names := stresses(asked)):
        raise ValueError(
            'A life-stress plot needs a numeric covariate. Use "probability".'
        )
    name, axis = names[0], StressAxis(asked, names[0])
    stress = asked.columns[name]
    steps = _exceedances(spectrum, name) if spectrum else np.empty((2, 0))
    ends = axis.place(np.r_[asked.tested[0][name], use.get(name, []), steps[1]])
    span = ends.min() + np.ptp(ends) * np.array([-0.08, 1.08])
    seen, beyond = times[failed | running], 1e4 if use else 30
    frame = _Frame(ax, relation_of(asked, name))
    curves = curves_of(life, best, axis, span, seen)
    beyond = BEYOND_LIMIT if isinstance(curves, CurvesToLimit) else beyond
    others, used = (
        {n: v for n, v in columns.items() if n != name}
        for columns in (asked.columns, use)
    )
    settings, drawn = _settings(others, times.size, used), []
    is_single, (model, data, _) = len(settings) == 1, ink(ax)

    for (rows, setting, title), colour in zip(settings, cycle(PALETTE), strict=False):
        line, points = (model, data) if is_single else (colour, colour)
        label = None if is_single else legend_entry(title)
        drawn += [curves.percentile(setting, 0.5), curves.safe(setting, target)]
        frame.draw(*drawn[-2], color=line, label=label, zorder=3)
        frame.draw(*drawn[-1], color=line, ls="--", zorder=3)
        for kind, style in (failed, frame.failed), (running, frame.running):
            frame.draw(times[rows & kind], stress[rows & kind], color=points, **style)
    is_coloured = is_single and groups is not None and len(groups) <= len(PALETTE)
    for (label, rows), colour in zip(
        (groups or {}).items(), PALETTE * is_coloured, strict=False
    ):
        for kind, style in (failed, frame.failed), (running, frame.running):
            own = rows[kind[rows]]
            frame.draw(times[own], stress[own], color=colour, **style)
        frame.draw(color=colour, label=legend_entry(label), **frame.failed)
    has_outer = is_single and frame.is_sn
    for share in (0.1, 0.9) if has_outer else ():
        drawn.append(curves.percentile(settings[0].values, share))
        frame.draw(*drawn[-1], color=model, lw=0.7, zorder=3)
    if frame.is_sn and best.family.positive:
        frame.count_run_outs(
            times[running], stress[running], best.rows.counts[0, running]
        )

    key = model if is_single else data
    design = f"{100 * reliability:g}% outlast, {100 * confidence:g}% confidence"
    fit = best.title
    fit += f", {RELATION_TITLES[str(best.relation)]}" if asked.is_chosen else ""
    median = (
        "Median" if isinstance(curves, CombinedCurves) else f"Median ({literal(fit)})"
    )
    frame.draw(color=key, label=median)
    if has_outer:
        frame.draw(color=key, lw=0.7, label="10% and 90% fail")
    frame.draw(color=key, ls="--", label=design)
    at_last = ", as if always at its last step" * bool(asked.steps)
    frame.draw(color=data, label=f"Failed{at_last}", **frame.failed)
    if running.any():
        frame.draw(color=data, label="Run-out", **frame.running)
    if is_single and settings[0].title:
        frame.draw(ls="", label=legend_entry(settings[0].title))
    if name in use:
        frame.mark_use(use[name][0])
    if spectrum:
        step = "steps-pre" if frame.is_sn else "steps-post"
        label = "Cycles at or above, in the safe life"
        frame.draw(*steps, color=PALETTE[0], drawstyle=step, label=label)

    lives, levels = np.hstack(drawn)
    shown = (
        np.r_[_near(seen, lives, beyond), steps[0]] if best.family.positive else None
    )
    frame.set_life_axis(shown)
    low, high = axis.stress(span)
    if isinstance(curves, CurvesToLimit):  # show where they flatten, if that is near
        low = np.clip(0.97 * np.nanmin(levels), low / 2, low)
        ax.set_xlim(right=curves.last)
    frame.set_stress_axis(axis, np.array([low, high]))
    ax.grid(alpha=0.3)
    add_legend(ax, columns=2)
