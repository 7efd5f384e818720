"""A workbook as every file format delivers it: cells, formula text, names and tables."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from sheetopt.workbook.address import ROW_STEP, SHEET_STEP, Area, Cell, a1
from sheetopt.workbook.values import Constant

# Excel takes a name that merely starts like R1C1 for an address.
_NEEDS_NO_QUOTES = re.compile(r"(?![A-Z]{1,3}\d+$|(?:R|C|RC)(?:\d|$))[^\W\d][\w.]*", re.IGNORECASE)


class Formula(NamedTuple):
    """Formula text, without `=`, as it reads in the cell `origin`.

    The cells of a shared formula, an array formula or a data table all hold the same object.
    """

    text: str
    origin: Cell
    span: Area | None = None  # the cells that an array formula or a data table fills
    spills: bool = False  # the span follows the size of the result
    table_inputs: tuple[Cell | None, Cell | None] | None = None  # a data table's row, column input


Entry = Constant | Formula  # what can be typed into a cell


class Table(NamedTuple):
    area: Area
    header_rows: int
    total_rows: int
    columns: tuple[str, ...]

    def fixed_rows(self) -> dict[str, Area]:
        """Excel calls a file corrupt if these no longer match the table's definition."""
        area = self.area
        rows = {
            "a heading": area._replace(bottom=area.top + self.header_rows - 1),
            "in the total row": area._replace(top=area.bottom - self.total_rows + 1),
        }
        return {what: part for what, row in rows.items() if (part := row.overlap(area))}


# Fields, each with the number of one of its items. The field "" picks one of several figures.
PivotKey = frozenset[tuple[str, int]]


class PivotTable(NamedTuple):
    """Names of fields and figures are in lower case."""

    area: Area
    figures: list[tuple[str, str]]  # the caption of each, and the field that it sums up
    items: dict[str, list[Constant]]  # by field
    rows: dict[PivotKey, list[int]]  # of the sheet. A group may have a heading and a total.
    columns: dict[PivotKey, list[int]]


class DefinedName(NamedTuple):
    name: str
    sheet: int | None  # None for a name of the whole workbook
    text: str


class Edit(NamedTuple):
    """One change to a cell: a new value or formula, or a new stored result under the same one."""

    cell: Cell
    value: Constant
    is_result: bool
    formula: Formula | None = None


@dataclass
class Grid:
    """The contents of one sheet."""

    constants: dict[Cell, Constant] = field(default_factory=dict)
    formulas: dict[Cell, Formula] = field(default_factory=dict)
    results: dict[Cell, Constant] = field(default_factory=dict)  # as stored: not to be trusted
    merges: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    filtered: bool = False
    spills: list[Cell] = field(default_factory=list)  # the first cell of each
    unsaved: set[Cell] = field(default_factory=set)  # spilled into since the file was saved

    @cached_property
    def extent(self) -> tuple[int, int]:
        """How many rows and columns reach to the last cell with contents."""
        cells = [*self.constants, *self.formulas]
        if not cells:
            return 0, 0
        return max(cells) % SHEET_STEP // ROW_STEP + 1, max(map(ROW_STEP.__rmod__, cells)) + 1

    def extend_spill(self, formula: Formula, added: set[Cell]) -> None:
        assert formula.span
        self.formulas.update(dict.fromkeys(formula.span.cells(), formula))
        self.unsaved |= added
        vars(self).pop("extent", None)


class Sheet:
    """A sheet whose cells are read on first use, so that unrelated data costs nothing."""

    def __init__(
        self,
        name: str,
        load: Callable[[], Grid],
        has_formulas: Callable[[], bool] = lambda: True,
    ) -> None:
        self.name = name
        self._load = load
        self._has_formulas = has_formulas

    @cached_property
    def grid(self) -> Grid:
        return self._load()

    @cached_property
    def formulas(self) -> dict[Cell, Formula]:
        """The formulas, without reading a sheet that is known to have none."""
        return self.grid.formulas if "grid" in vars(self) or self._has_formulas() else {}

    @cached_property
    def prefix(self) -> str:
        return sheet_prefix(self.name)


def sheet_prefix(name: str) -> str:
    """A sheet's name as an address starts with it: `Plan!` or `'My plan'!`."""
    return f"{name}!" if _NEEDS_NO_QUOTES.fullmatch(name) else "'" + name.replace("'", "''") + "'!"


@dataclass
class Workbook:
    sheets: list[Sheet]
    names: dict[tuple[int | None, str], DefinedName]  # by scope and lower-case name
    tables: dict[str, Table]  # by lower-case name
    active_sheet: int = 0
    dates_from_1904: bool = False
    iterates: bool = False  # iterative calculation is on
    most_iterations: int = 100
    most_change: float = 0.001  # at which iteration stops
    rounds_as_shown: bool = False  # "Set precision as displayed" is on
    calculates_by_hand: bool = False  # calculation is set to manual
    calculated_by_excel: bool = False  # so that a stored 0 is a result, and no script's stand-in
    counts_emoji_once: bool = False  # compatibility version 2
    number_format: Callable[[Cell], str] = lambda cell: "General"  # read on first use
    # What the file holds in the input cells that have been changed in memory.
    retyped: dict[Cell, Constant] = field(default_factory=dict)
    # Stored results that were taken out of their sheets, because an input of theirs has changed.
    outdated: dict[Cell, Constant] = field(default_factory=dict)
    # Read on use, for the marks of other add-ins: the cells with a named style, and custom XML.
    styled: Callable[[str], list[Cell]] = field(default=lambda _: [], compare=False)
    attachments: Callable[[], Iterable[str]] = field(default=tuple, compare=False)
    pivot_tables: Callable[[], Iterable[PivotTable]] = field(default=tuple, compare=False)

    def limit_iteration(self, count: object = None, change: object = None) -> None:
        """From a file's settings, as text or numbers. One that Excel would not take is ignored."""
        with suppress(ValueError):
            if 1 <= (number := float(str(count))) <= 32767:
                self.most_iterations = int(number)
        with suppress(ValueError):
            if 0 <= (number := float(str(change))) < math.inf:
                self.most_change = number

    def sheet_number(self, name: str) -> int | None:
        return self._sheet_numbers.get(name.lower())

    @cached_property
    def _sheet_numbers(self) -> dict[str, int]:
        return {sheet.name.lower(): number for number, sheet in enumerate(self.sheets)}

    def find_name(self, name: str, sheet: int | None) -> DefinedName | None:
        """The name as a formula on that sheet sees it: the sheet's own before the workbook's."""
        return self.names.get((sheet, name.lower())) or self.names.get((None, name.lower()))

    def grid_of(self, cell: Cell) -> Grid:
        return self.sheets[cell // SHEET_STEP].grid

    def loaded_grids(self) -> list[Grid]:
        """Of the sheets that have been read so far."""
        return [sheet.grid for sheet in self.sheets if "grid" in vars(sheet)]

    def formula(self, cell: Cell) -> Formula | None:
        return self.sheets[cell // SHEET_STEP].grid.formulas.get(cell)

    def constant(self, cell: Cell) -> Constant:
        """What is typed into it. None for a blank, and for a formula."""
        return self.grid_of(cell).constants.get(cell)

    def is_filled(self, cell: Cell) -> bool:
        grid = self.grid_of(cell)
        return cell in grid.formulas or cell in grid.constants

    def address(self, cell: Cell) -> str:
        return self.sheets[cell // SHEET_STEP].prefix + a1(cell)

    def cell(self, address: str) -> Cell:
        """The reverse of `address`."""
        title, mark, place = address.rpartition("!")
        return Area.parse(self._sheets_by_prefix[title + mark], place).first

    @cached_property
    def _sheets_by_prefix(self) -> dict[str, int]:
        return {sheet.prefix: number for number, sheet in enumerate(self.sheets)}

    def area_address(self, area: Area) -> str:
        return self.sheets[area.sheet].prefix + area.a1()
