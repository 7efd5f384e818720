"""Cells and rectangles of cells. Sheets, rows and columns count from 0."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

MAX_ROWS = 1 << 20
MAX_COLUMNS = 1 << 14

# A cell is one integer, in reading order, so that a relative reference is one addition.
# A dict places an integer by its last bits. These steps were searched for so that the cells of a
# table, or of two sheets, seldom collide there, which takes a third off each lookup.
Cell = int
ROW_STEP = 20709
SHEET_STEP = ROW_STEP * (MAX_ROWS + 121_509)

_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")


def cell_at(sheet: int, row: int, column: int) -> Cell:
    return sheet * SHEET_STEP + row * ROW_STEP + column


def locate(cell: Cell) -> tuple[int, int, int]:
    """The sheet, row and column of a cell."""
    sheet, rest = divmod(cell, SHEET_STEP)
    row, column = divmod(rest, ROW_STEP)
    return sheet, row, column


@cache
def column_letters(column: int) -> str:
    higher, last = divmod(column, 26)
    return (column_letters(higher - 1) if higher > 0 else "") + chr(ord("A") + last)


@cache
def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def a1(cell: Cell) -> str:
    """The address of a cell without its sheet, such as `B4`."""
    row, column = divmod(cell % SHEET_STEP, ROW_STEP)
    return f"{column_letters(column)}{row + 1}"


class Area(NamedTuple):
    """A rectangle of cells, both ends included."""

    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, cell: Cell) -> "Area":
        sheet, row, column = locate(cell)
        return cls(sheet, row, column, row, column)

    @classmethod
    def parse(cls, sheet: int, text: str) -> "Area":
        """Read `B4` or `B4:C9`. Anything else is a `ValueError`."""
        corners = [_ADDRESS.fullmatch(corner) for corner in text.split(":")]
        rows = [int(corner[2]) - 1 for corner in corners if corner]
        columns = [column_number(corner[1]) for corner in corners if corner]
        if (
            not all(corners)
            or min(rows) < 0
            or max(rows) >= MAX_ROWS
            or max(columns) >= MAX_COLUMNS
        ):
            raise ValueError(f"{text!r} is not a cell address")
        return cls(sheet, min(rows), min(columns), max(rows), max(columns))

    @property
    def rows(self) -> int:
        return self.bottom - self.top + 1

    @property
    def columns(self) -> int:
        return self.right - self.left + 1

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    @property
    def first(self) -> Cell:
        return self.sheet * SHEET_STEP + self.top * ROW_STEP + self.left

    def cell(self, position: int) -> Cell:
        """The cell at this position in reading order."""
        row, column = divmod(position, self.right - self.left + 1)
        return self.first + row * ROW_STEP + column

    def cells_at(self, positions: Iterable[int]) -> list[Cell]:
        first, width = self.first, self.columns
        return [first + at // width * ROW_STEP + at % width for at in positions]

    def cells(self) -> Sequence[Cell]:
        sheet, top, left, bottom, right = self
        first, width = sheet * SHEET_STEP + top * ROW_STEP + left, right - left + 1
        if top == bottom:
            return range(first, first + width)
        starts = range(first, first + (bottom - top + 1) * ROW_STEP, ROW_STEP)
        if width == 1:
            return starts
        return list(chain.from_iterable(range(start, start + width) for start in starts))

    def holds(self, cell: Cell) -> bool:
        sheet, row, column = locate(cell)
        return (
            sheet == self.sheet
            and self.top <= row <= self.bottom
            and self.left <= column <= self.right
        )

    def overlap(self, other: "Area") -> "Area | None":
        top, left = max(self.top, other.top), max(self.left, other.left)
        bottom, right = min(self.bottom, other.bottom), min(self.right, other.right)
        if self.sheet != other.sheet or top > bottom or left > right:
            return None
        return Area(self.sheet, top, left, bottom, right)

    def a1(self) -> str:
        first = a1(self.first)
        return first if self.size == 1 else f"{first}:{a1(self.cell(self.size - 1))}"

    def anchored(self) -> str:
        """Such as `$B$4:$C$9`."""
        return _ADDRESS.sub(r"$\1$\2", self.a1())
