"""The number formats of an OpenDocument spreadsheet, and the styles that choose them."""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element

from .number_formats import PLAIN, Look, holds, look_of

SPACE = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_STYLE, _NUMBER = SPACE % "style", SPACE % "datastyle"
_KINDS = "number", "currency", "percentage", "date", "time"
STYLE_TAGS = {_STYLE + "style", *(f"{_NUMBER}{kind}-style" for kind in _KINDS)}
_TEXT = _NUMBER + "text"
_SILENT = _TEXT, _NUMBER + "currency-symbol", _NUMBER + "fill-character"
_SUBJECT = re.compile(r"^\s*(value|cell-content)\(\)")


class _Style(NamedTuple):
    # Each condition, and the style that it applies.
    maps: list[tuple[str, str]]
    # A number style has a look. A cell style names a number style, or its parent.
    look: Look | None
    source: str


def _look(style: Element) -> Look:
    parts = [part for part in style if part.tag.startswith(_NUMBER)]
    texts = [(part.text or "") * (part.tag == _TEXT) for part in parts]
    places = [i for i, part in enumerate(parts) if part.tag not in _SILENT]
    if not places:
        return look_of("".join(texts), None)
    return look_of(
        "".join(texts[: places[0]]),
        "".join(texts[places[-1] :]),
        float(parts[places[0]].get(_NUMBER + "display-factor", 1)) or 1,
    )


class Styles:
    def __init__(self) -> None:
        self._styles: dict[str, _Style] = {}
        # The names of the styles that hide a sheet.
        self.hidden: set[str] = set()

    def add(self, style: Element) -> None:
        if any(own.get(SPACE % "table" + "display") == "false" for own in style):
            self.hidden.add(style.get(_STYLE + "name", ""))
        if style.get(_STYLE + "family", "table-cell") != "table-cell":
            return
        maps = [
            (_SUBJECT.sub("", condition), rule.get(_STYLE + "apply-style-name", ""))
            for rule in style.iterfind(_STYLE + "map")
            if (condition := rule.get(_STYLE + "condition"))
        ]
        parent = style.get(_STYLE + "parent-style-name", "")
        self._styles[style.get(_STYLE + "name", "?")] = _Style(
            maps,
            _look(style) if style.tag.startswith(_NUMBER) else None,
            style.get(_STYLE + "data-style-name", parent),
        )

    def look(self, name: str, number: float) -> Look:
        """Follow a style's conditions and parents to the look of this number."""
        for _ in self._styles:  # a circle of styles must end too
            if (style := self._styles.get(name)) is None:
                break
            mapped = next((to for test, to in style.maps if holds(test, number)), "")
            if not mapped and style.look is not None:
                return style.look
            name = mapped or style.source
        return PLAIN
