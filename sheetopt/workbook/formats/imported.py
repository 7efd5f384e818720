"""A workbook from any source but an .xlsx file, with as much of its looks as is carried over."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.values import Constant


class Unreadable(Exception):
    """A formula that has no spelling in an .xlsx file. Any message completes "the formula ..."."""


class Style(NamedTuple):
    number_format: str = "General"  # in Excel's notation
    font: str | None = None
    size: float | None = None  # in points
    bold: bool = False
    italic: bool = False
    underline: bool = False
    colour: str | None = None  # "#RRGGBB"
    fill: str | None = None
    align: Literal["left", "center", "right"] | None = None
    wrap: bool = False
    borders: str = ""  # any of "l", "r", "t" and "b"
    indent: bool = False


class LongTable(NamedTuple):
    """A sheet whose top rows stay in view, and which prints one landscape page wide."""

    top_rows: int
    red: tuple[Area, str] | None = None  # cells, and when the first of them turns red


@dataclass
class ExternalLink:
    """Another workbook that formulas refer to. It is never opened."""

    path: str
    sheets: list[str]
    names: list[str] = field(default_factory=list)
    values: dict[int, dict[Cell, Constant]] = field(default_factory=dict)  # as last seen, by sheet


@dataclass
class Imported:
    """Formulas and names are in the spelling of an .xlsx file. Widths are in characters."""

    book: Workbook
    styles: dict[Cell, Style] = field(default_factory=dict)
    column_widths: dict[tuple[int, int], float] = field(default_factory=dict)  # by sheet, column
    row_heights: dict[tuple[int, int], float] = field(default_factory=dict)  # by sheet, row; points
    hidden_columns: set[tuple[int, int]] = field(default_factory=set)
    hidden_sheets: set[int] = field(default_factory=set)
    hidden_names: set[tuple[int | None, str]] = field(default_factory=set)  # keys of `book.names`
    lost: list[str] = field(default_factory=list)  # what the file has that is not here: "2 charts"
    usual_style: Style = field(default_factory=Style)  # its font is the unit of column widths
    links: list[ExternalLink] = field(default_factory=list)  # formulas call the first `[1]`
    long_tables: dict[int, LongTable] = field(default_factory=dict)  # by sheet
