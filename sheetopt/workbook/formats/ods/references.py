"""OpenFormula's references, such as `[$Plan.$B$4:.C9]`, as Excel's."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sheetopt.workbook.address import MAX_COLUMNS, MAX_ROWS, Area, column_letters, column_number
from sheetopt.workbook.book import Sheet, sheet_prefix

_SHEET = r"(?:(\$?)('(?:[^']|'')*+'|[^.:'$][^.:']*+))?"
_END = rf"{_SHEET}\.(?:(\$?)([A-Za-z]{{1,3}}))?(?:(\$?)([0-9]{{1,7}}))?"
_REFERENCE = re.compile(rf"{_END}(?::{_END})?")
_OTHER_FILE = re.compile(r"'(?:[^']|'')*+'#")


class OdsReference(NamedTuple):
    text: str
    areas: tuple[Area, ...] = ()


class Anchor(NamedTuple):
    """How a name's references are to be read. A cell's formula needs none."""

    base: Area  # the cell from which its relative parts count
    fixed: bool  # it is always read at its base, as Solver's names are
    roams: bool  # a formula on another sheet than the base's uses it


class _End(NamedTuple):
    sheet: str | None
    fixed_sheet: bool
    column: int | None
    fixed_column: bool
    row: int | None
    fixed_row: bool


_BROKEN = OdsReference("#REF!")


class References:
    def __init__(self, written_names: Sequence[str], sheets: Sequence[Sheet]) -> None:
        self._numbers = {name.lower(): number for number, name in enumerate(written_names)}
        self._sheets = sheets

    def read(self, text: str, home: int, anchor: Anchor | None = None) -> OdsReference | None:
        """`text` is without its brackets. None if it refers to another file."""
        if _OTHER_FILE.match(text):
            return None
        found = _REFERENCE.fullmatch(text)
        if not found:
            return _BROKEN
        first = _end(*found.groups()[:6])
        last = _end(*found.groups()[6:]) if any(found.groups()[6:]) else first
        start = self._sheet(first, home, anchor)
        stop = start if last.sheet is None else self._sheet(last, home, anchor)
        if start is None or stop is None or not _is_range(first, last):
            return _BROKEN
        low, high = sorted((start, stop))
        cells = _spell(first, anchor)
        if last is not first or None in (first.row, first.column):
            cells += ":" + _spell(last, anchor)
        areas = tuple(_area(sheet, first, last) for sheet in range(low, high + 1))
        return OdsReference(self._prefix(low, high, first, anchor, home) + cells, areas)

    def _sheet(self, end: _End, home: int, anchor: Anchor | None) -> int | None:
        number = home if end.sheet is None else self._numbers.get(end.sheet.lower())
        if number is not None and end.sheet and anchor and not end.fixed_sheet:
            number += home - anchor.base.sheet  # without a $, a sheet is relative too
        return number if number is not None and 0 <= number < len(self._sheets) else None

    def _prefix(self, low: int, high: int, first: _End, anchor: Anchor | None, home: int) -> str:
        if low != high:
            return sheet_prefix(f"{self._sheets[low].name}:{self._sheets[high].name}")
        if anchor and anchor.roams and not first.fixed_sheet:
            return "!" if low == home else "#REF!"  # Excel has "this sheet", but no "next sheet"
        return "" if low == home and not anchor else self._sheets[low].prefix


def _end(
    sheet_mark: str | None,
    sheet: str | None,
    column_mark: str | None,
    column: str | None,
    row_mark: str | None,
    row: str | None,
) -> _End:
    if sheet and sheet.startswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    across, down = column_number(column) if column else None, int(row) - 1 if row else None
    return _End(sheet, bool(sheet_mark), across, bool(column_mark), down, bool(row_mark))


def _is_range(first: _End, last: _End) -> bool:
    shapes = {(end.row is None, end.column is None) for end in (first, last)}
    inside = all(
        0 <= (x.row or 0) < MAX_ROWS and (x.column or 0) < MAX_COLUMNS for x in (first, last)
    )
    return inside and len(shapes) == 1 and shapes != {(True, True)}


def _spell(end: _End, anchor: Anchor | None) -> str:
    """Excel counts a name's relative parts from A1, wrapping round the edge of the sheet."""
    text, fixed = "", bool(anchor and anchor.fixed)
    top, left = (anchor.base.top, anchor.base.left) if anchor else (0, 0)
    if end.column is not None:
        moved = column_letters((end.column - left) % MAX_COLUMNS)
        text += "$" + column_letters(end.column) if end.fixed_column or fixed else moved
    if end.row is not None:
        text += f"${end.row + 1}" if end.fixed_row or fixed else str((end.row - top) % MAX_ROWS + 1)
    return text


def _area(sheet: int, first: _End, last: _End) -> Area:
    top, bottom = sorted((first.row or 0, MAX_ROWS - 1 if last.row is None else last.row))
    last_column = MAX_COLUMNS - 1 if last.column is None else last.column
    left, right = sorted((first.column or 0, last_column))
    return Area(sheet, top, left, bottom, right)
