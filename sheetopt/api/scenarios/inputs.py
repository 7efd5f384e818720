"""New values for input cells, put into the workbook in memory as if they had been typed."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from numbers import Real
from typing import SupportsFloat

from sheetopt.messages import SheetoptError, listing
from sheetopt.sheet_model.checks import check_tables
from sheetopt.workbook.address import Cell
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.dates import serial_of
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.readers import Readers
from sheetopt.workbook.literals import MAX_TEXT
from sheetopt.workbook.values import Constant

Input = SupportsFloat | str | date | None


class Inputs:
    def __init__(self, book: Workbook) -> None:
        self.values: dict[Cell, Constant] = {}
        self._book = book
        self._readers: Readers | None = None

    def readers(self, program: Program) -> Readers:
        if self._readers is None or self._readers.program is not program:
            self._readers = Readers(program)
        return self._readers

    def changed_since(self, earlier: Mapping[Cell, Constant]) -> dict[Cell, Constant]:
        """What they now hold, of the cells that differ from those `values`."""
        now, grid_of = self.values, self._book.grid_of
        both = now.keys() & earlier.keys()
        same = {c for c in both if now[c] == earlier[c] and type(now[c]) is type(earlier[c])}
        return {c: grid_of(c).constants.get(c) for c in (*now, *earlier) if c not in same}

    def replace(self, program: Program, values: Mapping[Cell, Constant]) -> None:
        """Every other cell goes back to what the file holds."""
        self._put(self._book.retyped)
        # The last two differ if Ctrl-C came in the middle of this.
        if not values.keys() == self.values.keys() == self._book.retyped.keys():
            self._book.retyped = {c: self._book.constant(c) for c in values}
            self._drop_results(program, values.keys())
        self.values = dict(values)
        self._put(values)

    def _put(self, values: Mapping[Cell, Constant]) -> None:
        for cell, value in values.items():
            grid = self._book.grid_of(cell)
            if value is None:
                grid.constants.pop(cell, None)
                continue
            if cell not in grid.constants:
                vars(grid).pop("extent", None)
            grid.constants[cell] = value

    def _drop_results(self, program: Program, cells: Collection[Cell]) -> None:
        """Or a formula that cannot be recalculated would keep its result for the old inputs."""
        book = self._book
        for cell, result in book.outdated.items():
            book.grid_of(cell).results[cell] = result
        book.outdated = {}
        if not cells or not any(sheet.formulas and sheet.grid.results for sheet in book.sheets):
            return
        sure, doubtful = self.readers(program).of(cells)
        dependents = Dependents(Evaluator(program, {}), [*cells, *sure] if doubtful else ())
        reached = [*sure, *filter(dependents.__contains__, sorted(doubtful))]
        outdated = [cell for cell in reached if cell in book.grid_of(cell).results]
        book.outdated = {cell: book.grid_of(cell).results.pop(cell) for cell in outdated}


def check_inputs(program: Program, cells: Collection[Cell], variables: Collection[Cell]) -> None:
    book = program.book
    if taken := sorted(set(cells).intersection(variables)):
        raise SheetoptError(
            f"{listing(taken, book.address)} is a variable cell, which the solver fills in. "
            "Choose an input cell, such as a limit or a price."
        )
    if formulas := [cell for cell in cells if book.formula(cell)]:
        raise SheetoptError(
            f"{listing(formulas, program.describe, 3)} holds a formula, so it is not an input. "
            "Change a cell that the formula reads, or replace the formula with its value."
        )
    check_tables(book, set(cells), "input")


def holds_text(book: Workbook, cell: Cell) -> bool:
    """Whatever a user enters for such a cell is text, even 101, since a lookup tells them apart."""
    return isinstance(book.constant(cell), str)


def constant(book: Workbook, value: object, place: str) -> Constant:
    """A Python value as a cell would hold it. Text stays text, even if it starts with `=`."""
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        return serial_of(moment.replace(tzinfo=None), book.dates_from_1904)
    if hasattr(value, "item") and getattr(value, "shape", None) == ():  # one of numpy's scalars
        value = value.item()
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str) and len(value) <= MAX_TEXT:
        return str(value)
    if isinstance(value, Real | Decimal):
        with suppress(OverflowError, ValueError):
            if math.isfinite(number := float(value)):
                return number
    raise SheetoptError(
        f"{place} cannot hold {repr(value)[:60]}. Give a finite number, a date or text."
    )
