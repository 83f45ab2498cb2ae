"""The sections of every report: the data, the notes and the last line."""

from collections.abc import Iterator
from decimal import ROUND_FLOOR
from typing import Any

from ..._notes.note import codes
from ..._notes.text import counted, exact, in_words, joined, say
from ..._notes.wording import DOUBTS
from ..._results.tables import json_number
from ..analysis import Analysis
from .model_words import symbols_in
from .section import Headline, Item, Paragraph, Place, Placed, Section


class Data(Section):
    name = "data"

    def _units(self, analysis: Analysis) -> str:
        account = analysis.account
        if analysis.staircase:
            return f"{account.left:.10g} broke, {account.running:.10g} did not"
        return str(account)

    def _reach(self, analysis: Analysis) -> str:
        """Say where the safe life lies among the ages that were seen."""
        rows, life = analysis.rows, analysis.safe_life
        if analysis.staircase or analysis.has_stress or not rows.failed.any():
            return ""
        before = rows.counts[rows.upper <= life].sum()
        lasted = rows.counts[rows.lower >= life].sum()
        first = analysis.measured(rows.upper[rows.failed].min())
        text = (
            f"The first failure came by {first}, and the oldest unit reached "
            f"{analysis.measured(rows.longest)}."
        )
        if lasted == rows.counts.sum():
            return (
                f"{text} All {counted(lasted, 'unit')} outlasted the safe life, which allows "
                "for weaker units than so small a sample would include."
            )
        return (
            f"{text} {counted(before, 'unit') if before else 'None'} failed before the safe "
            f"life, and {exact(lasted) if lasted else 'none'} outlasted it."
        )

    def text(self, analysis: Analysis, whole: bool) -> Iterator[str]:
        yield analysis.source.opening(self._units(analysis))

    def html(self, analysis: Analysis) -> Placed:
        source, units = analysis.source, self._units(analysis)
        yield Place.BASIS, Item(f"The data: {units}.")
        if reach := self._reach(analysis):
            yield Place.BASIS, Item(reach)
        yield Place.DATA, Paragraph(source.opening(units))
        for meaning, name in source.columns if len(source.columns) > 1 else ():
            yield Place.DATA, Item(f"{meaning}: column {name}.")
        for remark in source.remarks:
            yield Place.DATA, Paragraph(remark, "small")

    def record(self, analysis: Analysis) -> dict[str, Any]:
        return {"data": analysis.source.record(analysis.account)}


class Notes(Section):
    name = "notes"

    def text(self, analysis: Analysis, whole: bool) -> Iterator[list[str]]:
        yield [say("Note: {note}", note=note) for note in analysis.notes]

    def html(self, analysis: Analysis) -> Placed:
        notes = [*analysis.source.warnings, *analysis.notes]
        if notes:
            yield Place.NOTES, notes
            which = "note" if len(notes) == 1 else counted(len(notes), "note")
            yield Place.ANSWER, Paragraph(f"Read it with the {which} below.", "small")

    def doubts(self, analysis: Analysis) -> Iterator[str]:
        used = [*(analysis.use or {}).values()]
        for note in *analysis.source.warnings, *analysis.notes:
            # A safe strength, at a level of its own, can be out of range too.
            is_other = note.code == "outside_range" and note.facts["level"] not in used
            if note.code in DOUBTS and not is_other:
                yield DOUBTS[note.code]

    def record(self, analysis: Analysis) -> dict[str, Any]:
        return {"notes": list(analysis.notes), "codes": codes(analysis.notes)}


def _claim(analysis: Analysis) -> str:
    assurance, share, limit = analysis.assurance, analysis.share, analysis.limit
    life = analysis.measured(analysis.safe_life, ROUND_FLOOR)
    if analysis.limited_by == "seen_failures":  # a count carries no confidence
        return f"no more than {life} ({limit})"
    if analysis.safe_life == 0:
        what = "stress" if analysis.staircase else "time"
        return f"0; the data show no {what} that {share} with {assurance}"
    if analysis.safe_life == float("inf"):
        return f"with {assurance}, {share} any time, if the fatigue limit is real"
    return f"with {assurance}, {share} {life}{limit and f' ({limit})'}"


def statement(analysis: Analysis) -> str:
    if not analysis.has_life:
        return say(
            "For the safe life, give the level of use with {use=|--use COL=VALUE} or "
            "{--spectrum}."
        )
    symbols = symbols_in(analysis.ranking)
    held = in_words(
        [f"{symbols.get(n, n)} = {v:.10g}" for n, v in analysis.fixed.items()]
    )
    basis = analysis.model._allowance + (held and f", with {held} held fixed")
    if spectrum := analysis.spectrum:
        basis += f", by Miner's rule with a damage sum of {spectrum.damage:.10g}"
    return f"{analysis.subject}{analysis.where}: {_claim(analysis)}, {basis}."


def _caution(analysis: Analysis) -> str:
    return f"Caution: {'; '.join(analysis.doubts)}." if analysis.doubts else ""


class SafeLife(Section):
    """People copy the last line and skip the notes, so it holds every doubt about it."""

    name = "safe life"

    def text(self, analysis: Analysis, whole: bool) -> Iterator[str]:
        yield joined([statement(analysis), _caution(analysis)])

    def html(self, analysis: Analysis) -> Placed:
        if analysis.has_life:
            shown = analysis.figure if analysis.safe_life else ""
            yield Place.ANSWER, Headline(shown, analysis.limit)
        yield Place.ANSWER, Paragraph(statement(analysis))
        if analysis.doubts:
            yield Place.ANSWER, Paragraph(_caution(analysis), "against")

    def record(self, analysis: Analysis) -> dict[str, Any]:
        figures = {
            "value": json_number(analysis.safe_life),
            "by_model": json_number(analysis.by_model),
            "limited_by": analysis.limited_by or None,
        }
        return {"safe_life": figures | analysis.target}
