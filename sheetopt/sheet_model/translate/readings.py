"""Which variable cells a formula can reach, by its references alone."""

from collections.abc import Mapping

from sheetopt.model.expression import Variable
from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.rectangles import CellSet


class Readings:
    def __init__(
        self, program: Program, variables: list[Cell], fixed: Mapping[Cell, float]
    ) -> None:
        self._columns = {cell: column for column, cell in enumerate(variables)}
        # With symbols, a range that a variable places cannot pass for a fixed one.
        symbols = {cell: Variable(column) for cell, column in self._columns.items()}
        self._evaluator = Evaluator(program, {**fixed, **symbols})
        self._dependents = Dependents(self._evaluator, variables)
        formulas = (cell for sheet in program.book.sheets for cell in sheet.formulas)
        self._cells = CellSet({*variables, *formulas})

    def of(self, start: Cell) -> list[int]:
        """Their columns; all of them if that cannot be told."""
        found, pending, seen = list[int](), [start], set[Cell | Area]([start])
        while pending and len(found) < len(self._columns):
            if (cell := pending.pop()) in self._columns:
                found.append(self._columns[cell])
            elif (formula := self._evaluator.book.formula(cell)) and cell in self._dependents:
                areas = self._evaluator.known_sources(formula, cell)
                if areas is None or formula.table_inputs:
                    return list(self._columns.values())
                new = {c for area in set(areas) - seen for c in self._cells.within(area)} - seen
                seen.update(new, areas)
                pending += new
        return found
