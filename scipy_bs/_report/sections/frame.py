"""The sections of every report: the data, the notes and the last line."""

from collections.abc import Iterator
from typing import Any

from ..._notes.note import codes
from ..._notes.text import counted, say
from ..._results.tables import json_number
from ..analysis import Analysis
from .section import Headline, Item, Paragraph, Place, Placed, Section


class Data(Section):
    name = "data"

    def _units(self, analysis: Analysis) -> str:
        account = analysis.account
        if analysis.staircase:
            return f"{account.left:.10g} broke, {account.running:.10g} did not"
        return str(account)

    def text(self, analysis: Analysis, whole: bool) -> Iterator[str]:
        yield analysis.source.opening(self._units(analysis))

    def html(self, analysis: Analysis) -> Placed:
        source, units = analysis.source, self._units(analysis)
        yield Place.BASIS, Item(f"The data: {units}.")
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
        yield Place.NOTES, notes or Paragraph("None.")
        if notes:
            which = "note" if len(notes) == 1 else counted(len(notes), "note")
            yield Place.ANSWER, Paragraph(f"Read it with the {which} below.", "small")

    def record(self, analysis: Analysis) -> dict[str, Any]:
        return {"notes": list(analysis.notes), "codes": codes(analysis.notes)}


def last_line(analysis: Analysis) -> str:
    if not analysis.has_life:
        return say(
            "For the safe life, give the level of use with {use=|--use COL=VALUE}."
        )
    assurance, share = analysis.assurance, analysis.share
    if analysis.safe_life == 0:
        what = "stress" if analysis.staircase else "time"
        life = f"0; the data show no {what} that {share} with {assurance}"
    elif analysis.safe_life == float("inf"):
        life = f"with {assurance}, {share} any time, if the fatigue limit is real"
    else:
        life = f"with {assurance}, {share} {analysis.figure}"
    return f"{analysis.subject}{analysis.where}: {life}, {analysis.model._allowance}."


class SafeLife(Section):
    name = "safe life"

    def text(self, analysis: Analysis, whole: bool) -> Iterator[str]:
        yield last_line(analysis)

    def html(self, analysis: Analysis) -> Placed:
        if analysis.has_life:
            yield Place.ANSWER, Headline(analysis.figure)
        yield Place.ANSWER, Paragraph(last_line(analysis))

    def record(self, analysis: Analysis) -> dict[str, Any]:
        return {
            "safe_life": {"value": json_number(analysis.safe_life), **analysis.target}
        }
