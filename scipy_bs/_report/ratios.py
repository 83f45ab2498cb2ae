"""The table of each group's life over the reference's, its verdict and its plot."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from functools import partial
from typing import Any, Self

import numpy as np

from .._bounds.request import Request
from .._notes.note import Note, codes
from .._notes.text import b_life, figure, in_words, say
from .._plots.groups import plot_groups
from .._results.life_ratio import Groups
from .._results.result import FitResult
from .._results.tables import Listing, json_number
from .analysis import Analysis
from .sections.section import Plot

_KEYS = "median", "at_reliability"
_MOST_NAMED = 4
_DOUBTS = {
    "same_scatter": "a group with too few failures was given another's scatter",
    "all_artefacts": "it rests on a degenerate fit",
    "artefact_leads": "the data show a feature that no plausible family describes",
    "uncalibrated": "the confidence is only nominal",
    "proportions": "the weights are not counts of units",
}


def _span(low: float, high: float) -> str:
    """Write an interval, rounded outwards."""
    least, most = figure(low, ROUND_FLOOR, 3), figure(high, ROUND_CEILING, 3)
    if high == np.inf:
        return f"at least {least}" if low else "0 to infinite"
    return f"{least} to {most}" if low else f"at most {most}"


def _at(life: str) -> str:
    return "the median" if life == "median" else life


def _named(labels: Sequence[str]) -> str:
    rest = [f"{len(labels) - _MOST_NAMED} more"] * (len(labels) > _MOST_NAMED)
    return in_words([*labels[:_MOST_NAMED], *rest])


@dataclass(frozen=True, eq=False)
class Ratios:
    reference: str
    # By label: the value, low and high at the median, and at the asked reliability.
    figures: Mapping[str, Sequence[Sequence[float]]]
    notes: Sequence[Note]
    # The plausible families, and each group's part of the best fit, if it has one.
    families: Sequence[str]
    fits: Mapping[str, FitResult | None]

    @classmethod
    def of(cls, groups: Groups, analysis: Analysis) -> Self:
        p = np.array([0.5, 1 - analysis.reliability])
        ratios = groups.ratios(
            p, Request.read(analysis.confidence, "calibrated", "both")
        )
        labels, found = [*map(str, groups.labels)], ratios.values()
        figures = {
            labels[place]: np.broadcast_to(own.figures, (3, 2)).T.tolist()
            for place, own in ratios.items()
        }
        notes = [note for own in found for note in own.notes]
        notes += [
            Note("uncalibrated", obstacle=own.obstacle) for own in found if own.obstacle
        ]
        titles = (
            fit._title for own in found if own.ranking for fit in own.ranking.plausible
        )
        fitted = groups.fits(found, analysis.levels)
        fits = {
            label: FitResult(fitted[place]) if place in fitted else None
            for place, label in enumerate(labels)
        }
        distinct = [*dict.fromkeys(notes)], [*dict.fromkeys(titles)]
        return cls(labels[groups.reference], figures, *distinct, fits)

    def _lives(self, analysis: Analysis) -> list[str]:
        """Name the lives that are compared."""
        p = 1 - analysis.reliability
        return ["median", *[b_life(p)] * (p != 0.5)]

    def _finding(self, label: str, lives: Sequence[str], verb: str) -> str:
        """Say what the bounds of one group show at each life, with their figures."""
        text, last = label, ""
        for life, (_, low, high) in zip(lives, self.figures[label], strict=False):
            more, less = verb.split("|")
            way = f"{more} than" if low > 1 else f"{less} than" if high < 1 else ""
            way = way or "is not shown to differ from"
            claim = (
                "and" if way == last else f"{'but ' * bool(last)}{way} {self.reference}"
            )
            text += f"{',' * (last not in ('', way))} {claim} at {_at(life)}"
            text, last = f"{text} ({_span(low, high)} times)", way
        return text

    def _findings(self, lives: Sequence[str], verb: str) -> str:
        """Sort several groups by what their bounds show."""
        more, less = verb.split("|")
        kinds: dict[str, list[str]] = {}
        for label, rows in self.figures.items():
            ways = [
                more if low > 1 else less if high < 1 else "" for _, low, high in rows
            ]
            parts = [
                f"{way} at {_at(life)}"
                for way, life in zip(ways, lives, strict=False)
                if way
            ]
            kind = ways[0] if len({*ways}) == 1 else " and ".join(parts)
            kind = "cannot be compared" if np.isnan(rows[0][0]) else kind
            kinds.setdefault(kind or "is not shown to differ", []).append(label)
        each = (
            f"{_named(labels)}{' each' * (len(labels) > 1)} {kind}"
            for kind, labels in kinds.items()
        )
        return f"against {self.reference}, {'; '.join(each)}"

    def verdict(self, analysis: Analysis, name: str, doubts: Sequence[str]) -> str:
        verb = (
            "is stronger|is weaker"
            if analysis.staircase
            else "lasts longer|fails sooner"
        )
        if not self.families:
            return "Verdict: none, since the groups cannot be compared."
        # A bare number would read as one of the figures.
        lead = f"{name} " * any(label[:1].isdigit() for label in self.fits)
        figures = {lead + label: own for label, own in self.figures.items()}
        named = replace(self, reference=lead + self.reference, figures=figures)
        if len(figures) == 1:
            found = named._finding(next(iter(figures)), self._lives(analysis), verb)
        else:
            found = named._findings(self._lives(analysis), verb)
        doubts = [
            *doubts,
            *(_DOUBTS[code] for code in codes(self.notes) if code in _DOUBTS),
        ]
        caution = f" Caution: {'; '.join(dict.fromkeys(doubts))}." if doubts else ""
        level = f"{100 * analysis.confidence:.10g}% confidence"
        equal = " and at equal stresses" * analysis.has_stress
        return f"Verdict: with {level}{equal}, {found}.{caution}"

    def listing(self, analysis: Analysis, name: str) -> Listing:
        lives, level = (
            self._lives(analysis),
            f"{100 * analysis.confidence:.10g}% interval",
        )
        cells = [[name, *(head for life in lives for head in (life, level))]]
        for label, rows in self.figures.items():
            pairs = (
                (
                    figure(value, digits=3) if 0 < value < np.inf else "none",
                    _span(low, high),
                )
                for value, low, high in rows[: len(lives)]
            )
            cells.append([label, *(cell for pair in pairs for cell in pair)])
        what = "Strength" if analysis.staircase else "Life"
        basis = (
            f"The groups share a family ({', '.join(self.families)}), and each has its own "
            "scatter unless a note says otherwise."
        ) + " The stress acts on all alike." * analysis.has_stress
        notes = [basis] * bool(self.families) + [
            say("Note: {n}", n=n) for n in self.notes
        ]
        return Listing(
            f"{what} as a multiple of that of {self.reference}", cells, notes
        )

    def plots(self, analysis: Analysis) -> list[Plot]:
        where = (
            analysis.where
            if analysis.use
            else " at the mean stress" * analysis.has_stress
        )
        fits = {label: fit._fitted if fit else None for label, fit in self.fits.items()}
        caption = f"Probability plot of all groups{where}. Lines that cross differ in scatter."
        return [Plot(caption, partial(plot_groups, fits))] * any(fits.values())

    def record(self) -> dict[str, Any]:
        def bounded(row: Sequence[float]) -> dict[str, Any]:
            return dict(
                zip(("value", "low", "high"), map(json_number, row), strict=True)
            )

        return {
            "reference": self.reference,
            "ratios": {
                label: dict(zip(_KEYS, map(bounded, rows), strict=True))
                for label, rows in self.figures.items()
            },
            "notes": list(self.notes),
            "codes": codes(self.notes),
        }
