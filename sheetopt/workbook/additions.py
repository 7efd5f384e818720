"""Sheets and names to put into a workbook, described without regard to its file format."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sheetopt.workbook.address import Area, Cell, locate
from sheetopt.workbook.book import DefinedName, Workbook
from sheetopt.workbook.literals import text_literal, unquoted

Look = Literal["plain", "title", "note", "section", "heading", "number heading", "body", "marked"]

# A sheet is one of our reports if it has this hidden name, holding `"1/KIND/MODEL SHEET/ITS NAME"`.
# The 1 is the format's version. Sheet names cannot hold a slash. A report that the user renames
# or copies no longer matches its name, and so becomes their own.
REPORT_MARK = "sheetopt_report"
_VERSION = "1"
SCENARIOS = "scenarios"  # the kind of a sweep's sheet
ALTERNATIVES = "alternatives"  # and of the one that lists several answers
CHART_NAME = "sheetopt chart"


class NewCell(NamedTuple):
    value: float | str | None  # text is always stored as text
    look: Look = "plain"
    like: Cell | None = None  # the cell whose number format it takes
    link: Cell | None = None  # the cell that a click on it goes to
    decimals: int = 0  # of the value, which must show even if that format would round them away


class NewChart(NamedTuple):
    """A chart of its sheet's own cells, which are given as if that were sheet 0."""

    kind: Literal["lines", "dots", "columns"]
    title: str
    x_title: str
    y_title: str
    x: Area  # one column: labels for columns, or else numbers
    y: Area  # a column of numbers for each series, in which a blank is a gap
    names: Area  # one row, with the name of each series
    place: Area  # the cells under its left edge
    width: int  # in points
    x_limits: tuple[float, float] | None = None


class NewSheet(NamedTuple):
    name: str
    replaces: int | None  # the number of the sheet whose place it takes
    rows: Sequence[Sequence[NewCell]]
    widths: Sequence[float]  # of the columns, in characters
    mark: str  # the text of its REPORT_MARK name
    chart: NewChart | None = None

    def at(self, cell: Cell) -> NewCell:
        _, row, column = locate(cell)
        return self.rows[row][column]


@dataclass(frozen=True)
class Additions:
    sheets: Sequence[NewSheet] = ()
    names: Sequence[DefinedName] = ()  # each replaces any of the same name and scope
    dropped_names: Sequence[DefinedName] = ()

    def __add__(self, other: "Additions") -> "Additions":
        return Additions(
            [*self.sheets, *other.sheets],
            [*self.names, *other.names],
            [*self.dropped_names, *other.dropped_names],
        )


def is_hidden(name: DefinedName) -> bool:
    """Of the names that we write, Solver's and our own are not for the user to see."""
    return name.name.startswith(("solver_", "sheetopt_"))


def report_mark(kind: str, model_sheet: str, name: str) -> str:
    return text_literal("/".join((_VERSION, kind, model_sheet, name)))


def earlier_reports(book: Workbook) -> dict[tuple[str, str], int]:
    """The number of each report sheet of ours, by its kind and the name of its model's sheet."""
    found = {}
    for number, sheet in enumerate(book.sheets):
        mark = book.names.get((number, REPORT_MARK))
        parts = unquoted(mark.text).split("/") if mark else []
        if len(parts) == 4 and parts[0] == _VERSION and parts[3] == sheet.name:
            found[parts[1], parts[2]] = number
    return found


def earlier_kinds(book: Workbook, model_sheet: str) -> set[str]:
    """The kinds of report that a solve of this model renews, so that none goes out of date."""
    kinds = {kind for kind, sheet in earlier_reports(book) if sheet == model_sheet}
    return kinds - {SCENARIOS, ALTERNATIVES}
