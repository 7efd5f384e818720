"""A Lotus formula as 1-2-3 itself keeps it: operands, each followed in time by its operation."""

from collections.abc import Sequence
from typing import NamedTuple

from sheetopt.workbook.address import Area, column_letters
from sheetopt.workbook.book import Sheet, sheet_prefix
from sheetopt.workbook.values import Error

BRACKETS, NEGATE, PLUS = "()", "negate", "plus"


class LotusReference(NamedTuple):
    """A cell, a range or a range name."""

    text: str  # as Excel spells it
    areas: tuple[Area, ...] = ()  # one for each sheet that it covers, if they are known
    sheet: str = ""  # the prefix that their addresses need


class Apply(NamedTuple):
    name: str  # an operator, or a function with its @
    operands: int


Step = float | str | Error | LotusReference | Apply


class Corner(NamedTuple):
    sheet: int
    row: int
    column: int
    fixed_row: bool = True
    fixed_column: bool = True

    def text(self) -> str:
        column = "$" * self.fixed_column + column_letters(self.column)
        return column + "$" * self.fixed_row + str(self.row + 1)


def place(
    first: Corner, last: Corner, sheets: Sequence[Sheet], home: int | None
) -> LotusReference | Error:
    """The range between two corners, as a formula on the sheet `home` spells it."""
    low, high = sorted((first.sheet, last.sheet))
    top, bottom = sorted((first.row, last.row))
    left, right = sorted((first.column, last.column))
    if high >= len(sheets):
        return Error.REF
    areas = tuple(Area(sheet, top, left, bottom, right) for sheet in range(low, high + 1))
    start, end = first._replace(row=top, column=left), last._replace(row=bottom, column=right)
    cells = start.text() if areas[0].size == 1 else f"{start.text()}:{end.text()}"
    prefix = "" if low == home else sheets[low].prefix
    if low != high:
        prefix = sheet_prefix(f"{sheets[low].name}:{sheets[high].name}")
    return LotusReference(prefix + cells, areas, prefix)
