"""The looks of cells, rows, columns and sheets, each known by the name of its style."""

import re
from typing import Literal
from xml.etree.ElementTree import Element

from sheetopt.workbook.formats.imported import Style
from sheetopt.workbook.formats.ods import number_formats
from sheetopt.workbook.formats.ods.markup import FO, STYLE, TABLE, points

TAGS = number_formats.TAGS | {STYLE + "style", STYLE + "default-style"}
_ALIGNMENTS: dict[str, Literal["left", "center", "right"]] = {
    "start": "left",
    "left": "left",
    "center": "center",
    "end": "right",
    "right": "right",
}
_COLOUR = re.compile("#[0-9A-F]{6}")
_MOST_ANCESTORS = 20
_POINTS_A_CHARACTER = 5.25  # the width of a digit in a 10-point font


class OdsStyles:
    def __init__(self) -> None:
        self._styles: dict[tuple[str, str | None], Element] = {}  # by family and name
        self._number_styles: dict[str, Element] = {}
        self._cells: dict[str | None, Style] = {}

    def add(self, style: Element) -> None:
        name = style.get(STYLE + "name")
        if style.tag in number_formats.TAGS:
            self._number_styles[name or ""] = style
        else:
            self._styles[style.get(STYLE + "family", ""), name] = style

    def cell(self, name: str | None) -> Style:
        if name not in self._cells:
            self._cells[name] = self._cell_style(self._properties("table-cell", name or "Default"))
        return self._cells[name]

    def width(self, name: str | None) -> float | None:
        width = points(self._properties("table-column", name).get(STYLE + "column-width"))
        return width and width / _POINTS_A_CHARACTER

    def height(self, name: str | None) -> float | None:
        found = self._properties("table-row", name)
        is_automatic = found.get(STYLE + "use-optimal-row-height") == "true"
        return None if is_automatic else points(found.get(STYLE + "row-height"))

    def hides_sheet(self, name: str | None) -> bool:
        return self._properties("table", name).get(TABLE + "display") == "false"

    def _properties(self, family: str, name: str | None) -> dict[str, str]:
        """A style's own, over those of its parents, over the family's defaults."""
        line: list[Element | None] = []
        while name and len(line) < _MOST_ANCESTORS and (family, name) in self._styles:
            line.append(style := self._styles[family, name])
            name = style.get(STYLE + "parent-style-name")
        found: dict[str, str] = {}
        for each in (self._styles.get((family, None)), *reversed(line)):
            for part in () if each is None else (each, *each[:8]):
                found |= part.attrib
        return found

    def _cell_style(self, found: dict[str, str]) -> Style:
        shown = self._number_styles.get(found.get(STYLE + "data-style-name", ""))
        code = (
            "General" if shown is None else number_formats.format_code(shown, self._number_styles)
        )
        sides = ("left", "right", "top", "bottom")
        lines = {side: found.get(f"{FO}border-{side}", found.get(FO + "border")) for side in sides}
        return Style(
            number_format=code,
            font=found.get(STYLE + "font-name", "").rstrip("0123456789") or None,
            size=points(found.get(FO + "font-size")),
            bold=found.get(FO + "font-weight") in ("bold", "600", "700", "800", "900"),
            italic=found.get(FO + "font-style") in ("italic", "oblique"),
            underline=found.get(STYLE + "text-underline-style", "none") != "none",
            colour=_colour(found.get(FO + "color", "")),
            fill=_colour(found.get(FO + "background-color", "")),
            align=_ALIGNMENTS.get(found.get(FO + "text-align", "")),
            wrap=found.get(FO + "wrap-option") == "wrap",
            borders="".join(side[0] for side in sides if lines[side] not in (None, "none")),
        )


def _colour(text: str) -> str | None:
    return text.upper() if _COLOUR.fullmatch(text.upper()) else None
