"""The cells of a workbook as they now stand, a tile at a time."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any, cast

from sheetopt.api.view.fits import Fit, fits_of
from sheetopt.api.view.looks import CellLook
from sheetopt.api.view.stored_looks import StoredLooks, layout_of
from sheetopt.report.labels import Labels
from sheetopt.report.numbers import GENERAL, NumberFormat, format_of
from sheetopt.sheet_model.translate.spills import spills_in
from sheetopt.workbook.address import MAX_COLUMNS, MAX_ROWS, Area, Cell, cell_at, locate
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.faults import CannotCalculate
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.recalculate import recalculate
from sheetopt.workbook.number_formats import formatted, is_date, is_percentage
from sheetopt.workbook.values import Constant, Error

TILE_ROWS, TILE_COLUMNS = 48, 16
_LONGEST_SHOWN = 1000
_OUTDATED = "sheetopt cannot calculate this cell for the answer. Excel will, on opening the file."
LIKE_A_FORMULA = re.compile(r"\s*[-+=@](?![<=>]*\s*$)")  # and not a label such as = or =<


class Cells:
    def __init__(self, program: Program, stored: StoredLooks, answer: Mapping[Cell, float]) -> None:
        self.book, self._stored, self._answer = program.book, stored, answer
        self._program, self._kept = program, 0
        self._outdated: Dependents | tuple[()] = ()
        if spills_in(self.book):  # whose sizes, in the workbook itself, must follow at once
            _ = self.evaluator

    @cached_property
    def evaluator(self) -> Evaluator:
        """Made on use, so that a large answer is announced before any cell is drawn."""
        return recalculate(self._program, self._answer)

    def layout(self, sheet: int) -> dict[str, Any]:
        layout = layout_of(self.book.sheets[sheet].grid, self._stored.xml(sheet))
        return layout | {"tile": [TILE_ROWS, TILE_COLUMNS]}

    def tile(self, sheet: int, top: int, left: int) -> dict[str, Any]:
        cells, looks = [], {}
        for row in range(top, min(top + TILE_ROWS, MAX_ROWS)):
            styles = self._stored.styles(sheet, row)
            for column in range(left, min(left + TILE_COLUMNS, MAX_COLUMNS)):
                style = styles.get(column, 0)
                look = self._stored.looks[style]
                shown = self._shown(cell_at(sheet, row, column), look)
                if shown or style:
                    cells.append(shown | {"row": row, "column": column, "style": style})
                    looks[style] = look.settings
        return {"cells": cells, "looks": looks}

    def _shown(self, cell: Cell, look: CellLook) -> dict[str, Any]:
        has_formula = self.book.formula(cell) is not None
        try:
            value = self.evaluator.value(cell)
            fault = _OUTDATED if has_formula and self._is_outdated(cell) else None
        except CannotCalculate as error:
            fault = str(error)
        if not (has_formula or fault) and value is None:
            return {}
        shown = {"entry": self.entry(cell), "formula": has_formula}
        if fault:
            return shown | {"text": "?", "kind": "word", "fault": fault}
        if type(value) is not float:
            kind = "text" if isinstance(value, str) else "word"
            return shown | {"text": _spelled(value)[:_LONGEST_SHOWN], "kind": kind}
        kind = "general" if look.number_format == "General" else "number"
        text = formatted(value, look.number_format, self.book.dates_from_1904)
        return shown | {"text": text, "kind": kind}

    def _is_outdated(self, cell: Cell) -> bool:
        """Whether its value rests on a stored result that the answer has put out of date."""
        kept = self.evaluator.kept
        if self._answer and len(kept) != self._kept:
            self._kept = len(kept)
            self._outdated = Dependents(self.evaluator, [c for c in kept if c in self._moved])
        return bool(self._kept) and cell in self._outdated

    @cached_property
    def _moved(self) -> Dependents:
        return Dependents(self.evaluator, self._answer)

    def entry(self, cell: Cell) -> str:
        """What the formula bar shows."""
        if self.book.formula(cell):
            return self.evaluator.formula_text(cell)
        if not isinstance(text := self.constant(cell), str):
            return self.exported(cell)
        is_plain = text == text.strip() and not text.startswith(("'", "{="))
        return text if is_plain and not LIKE_A_FORMULA.match(text) else f"'{text}"

    def exported(self, cell: Cell) -> str:
        """Its value in full, for another program. Text that looks like a formula is marked."""
        value = self.constant(cell)
        if type(value) is float:
            return _number_entry(self.evaluator, value, self.look(cell))
        return "'" * bool(LIKE_A_FORMULA.match(text := _spelled(value))) + text

    def constant(self, cell: Cell) -> Constant:
        return cast(Constant, self.evaluator.value(cell))

    def look(self, cell: Cell) -> CellLook:
        return self._stored.look(cell)

    def has_cells(self, sheet: int) -> bool:
        return bool(self._stored.xml(sheet).head)

    def amount(self, number: float, like: str | None, decimals: int = 0) -> str:
        """In the format of the cell `like`, with no fewer than so many decimals."""
        return self._format(like).text(number, decimals)

    def label(self, first: Cell, last: Cell | None = None) -> str:
        """Of a cell or of the range up to another, and the address if the sheet has none."""
        area = Area(*locate(first), *locate(last or first)[1:])
        if area.rows < 1 or area.columns < 1:
            area = Area.of(first)
        return self._labels.of_range(area) or self.book.area_address(area)

    @cached_property
    def _labels(self) -> Labels:
        return Labels(self.book, self.evaluator.values)

    def fits(self, variables: list[Cell], objective: Cell) -> list[Fit]:
        return fits_of(self.evaluator, variables, objective)

    def is_percentage(self, address: str | None) -> bool:
        return is_percentage(self._format(address).code)

    def _format(self, address: str | None) -> NumberFormat:
        return format_of(self.book, self.book.cell(address)) if address else GENERAL


def _spelled(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return value.value if isinstance(value, Error) else "" if value is None else str(value)


def _number_entry(evaluator: Evaluator, number: float, look: CellLook) -> str:
    code = look.number_format
    if is_date(code):
        clock = "hh:mm:ss" if number % 1 else ""
        code = f"yyyy-mm-dd {clock}" if number >= 1 else "hh:mm:ss"
        return formatted(number, code, evaluator.book.dates_from_1904)
    return f"{100 * number:.15g}%" if is_percentage(code) else f"{number + 0.0:.15g}"
