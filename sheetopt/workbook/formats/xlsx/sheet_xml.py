"""A sheet's XML, cut around its cells, with the cells in the one spelling that Excel uses.

Reading and patching work on that spelling with regular expressions, several times faster than
an XML parser. Any other spelling (prefixes, line breaks, cells without addresses) is first
rewritten into it by a real parser.
"""

import re
from typing import NamedTuple
from xml.parsers import expat

from sheetopt.workbook.address import Area, column_letters
from sheetopt.workbook.formats.xlsx.text import escape

# Groups: column, row, other attributes; the formula's tag and text; the value; an inline string.
# An empty alternative is nearly twice as fast as a `?`.
CELL = re.compile(
    r'<c r="([A-Z]{1,3})([1-9][0-9]*)"([^>/\']*)(?:/>|>'
    r"(?:(<f[^>/']*)(?:/>|>([^<]*)</f>)|)"
    r'(?:<v(?: xml:space="preserve"|)>([^<]*)</v>|<v ?/>|)'
    r"(?:</c>|(<is>(?s:.*?)</is>|<is/>|)(?:<extLst>(?s:.*?)</extLst>|)</c>))"
)
ATTRIBUTE = re.compile(r'([\w:]+)\s*=\s*"([^"]*)"')
# A row whose number does not come first, or is not that of its first cell.
_UNUSUAL_ROW = re.compile(r'<row(?! r="([1-9][0-9]*)"[^>]*>(?!<c r="[A-Z]+(?!\1")[0-9]))')
# Parsing adds a quarter to the time to read a sheet, so a larger one must first look suspicious.
_ALWAYS_PARSED = 1_000_000
_COLUMN_FORMAT = re.compile(r"<(?:[\w.-]+:)?col\s[^>]*>")
_OPENING = re.compile(r"<(?:([\w.-]+):)?sheetData\b[^>]*?(/?)>")


class SheetXml(NamedTuple):
    head: str  # up to and including <sheetData>
    rows: str
    tail: str  # from </sheetData> on

    @property
    def looks_usual(self) -> bool:
        """True if the rows, at least, are spelt as Excel spells them."""
        rows = self.rows
        return (
            self.tail.startswith("</sheetData")
            and "<!" not in rows
            and "<?" not in rows
            and not _UNUSUAL_ROW.search(rows)
            and (rows.startswith("<row") or not rows)
        )


def split_sheet(text: str) -> SheetXml:
    opening = _OPENING.search(text)
    if not opening:
        raise ValueError("it has no cell data")
    closing = f"</{opening[1]}:sheetData" if opening[1] else "</sheetData"
    if opening[2]:
        return SheetXml(text[: opening.end() - 2] + ">", "", closing + ">" + text[opening.end() :])
    end = text.rfind(closing)
    if end < opening.end():
        raise ValueError("its cell data is cut short")
    return SheetXml(text[: opening.end()], text[opening.end() : end], text[end:])


def column_formats(head: str) -> list[dict[str, str]]:
    return [dict(ATTRIBUTE.findall(tag)) for tag in _COLUMN_FORMAT.findall(head)]


def inherited_style(row_tag: str, formats: list[dict[str, str]], column: int) -> str | None:
    """The style that a cell shows when it is not in the file: its row's, or else its column's."""
    row = dict(ATTRIBUTE.findall(row_tag))
    if row.get("customFormat") in ("1", "true") and "s" in row:
        return str(row["s"])
    for columns in formats:
        first, last = columns.get("min", ""), columns.get("max", "")
        covers = (first + last).isdigit() and int(first or 0) <= column + 1 <= int(last or 0)
        if covers and "style" in columns:
            return columns["style"]
    return None


def check_well_formed(rows: str) -> None:
    """The regular expressions would pass over a broken tag, and so read its cell as blank."""
    if len(rows) < _ALWAYS_PARSED or rows.count("<") != rows.count(">"):
        _parse(expat.ParserCreate(), rows)


def _parse(parser: expat.XMLParserType, rows: str) -> None:
    try:
        parser.Parse(f"<rows>{rows}</rows>", True)
    except expat.ExpatError as error:
        raise ValueError(f"its cells are not valid XML: {error}") from None


def respell(sheet: SheetXml) -> SheetXml:
    """The same XML, with its rows and cells spelt the usual way."""
    opening = _OPENING.search(sheet.head)
    assert opening
    prefix = opening[1]
    rows = _Respeller(f"{prefix}:" if prefix else "").run(sheet.rows)
    if not prefix:
        return SheetXml(sheet.head, rows, sheet.tail)
    namespace = re.search(rf"""xmlns:{re.escape(prefix)}\s*=\s*["']([^"']*)""", sheet.head)
    if not namespace:
        raise ValueError(f"the prefix {prefix} is not declared")
    start = opening[0].replace(f"{prefix}:sheetData", f'sheetData xmlns="{namespace[1]}"', 1)
    tail = sheet.tail.replace(f"{prefix}:sheetData", "sheetData", 1)
    return SheetXml(sheet.head[: opening.start()] + start, rows, tail)


class _Respeller:
    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._pieces: list[str] = []
        self._open: list[str] = []
        self._row = 0
        self._unnumbered = False  # such a row takes its number from its first cell
        self._column = -1

    def run(self, rows: str) -> str:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        _parse(parser, rows)
        return "".join(self._pieces[1:-1])

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.removeprefix(self._prefix)
        if tag == "row":
            self._unnumbered = "r" not in attributes
            self._row, self._column = _row_number(attributes.pop("r", str(self._row + 1))), -1
            attributes = {"r": str(self._row), **attributes}
        elif tag == "c":
            given = attributes.pop("r", None)
            self._column = self._column_of(given) if given else self._column + 1
            attributes = {"r": f"{column_letters(self._column)}{self._row}", **attributes}
        elif tag in ("v", "is"):
            attributes = {}
        self._open.append(tag)
        spelt = "".join(f' {name}="{_quote(value)}"' for name, value in attributes.items())
        self._pieces.append(f"<{tag}{spelt}>")

    def _column_of(self, address: str) -> int:
        place = Area.parse(0, address)
        if self._unnumbered and self._open[-1] == "row" and self._column < 0:
            self._pieces[-1] = self._pieces[-1].replace(f'"{self._row}"', f'"{place.top + 1}"', 1)
            self._row = place.top + 1
        if place.top + 1 != self._row:
            raise ValueError(f"the cell {address} is stored in row {self._row}")
        return place.left

    def _end(self, _: str) -> None:
        self._pieces.append(f"</{self._open.pop()}>")

    def _text(self, text: str) -> None:
        if self._open[-1] not in ("rows", "row", "c", "is", "r"):
            self._pieces.append(escape(text).replace("\r", "&#13;"))


def _row_number(text: str) -> int:
    if not (found := re.fullmatch(r"\s*0*([1-9][0-9]{0,6})(?:\.0*)?\s*", text)):
        raise ValueError(f"a row has the number {text!r}")
    return int(found[1])


def _quote(value: str) -> str:
    return escape(value).replace('"', "&quot;").replace("'", "&apos;").replace("/", "&#47;")
