"""A few variables and constraints of an answer, for a front that shows only the telling ones."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from sheetopt.model.clock import Deadline
from sheetopt.model.model import Floats
from sheetopt.report.explain.answer import (
    add_entries,
    add_limits,
    add_places,
    constraints_of,
    explain,
)
from sheetopt.report.explain.case import Case
from sheetopt.report.explain.sensitivity import add_sensitivity
from sheetopt.report.numbers import formats_of
from sheetopt.report.result import Constraint, Result, Variable
from sheetopt.sheet_model.translate.verify import Verdict
from sheetopt.solver.core.solution import Solution
from sheetopt.workbook.address import Cell
from sheetopt.workbook.book import Workbook


class Excerpt:
    """Of a result that lists them all. `cells`, `values` and `originals` are the variables'."""

    def __init__(self, book: Workbook, result: Result) -> None:
        self.book, self.result = book, result

    @cached_property
    def cells(self) -> list[Cell]:
        return [self.book.cell(each.cell) for each in self.result.variables]

    def values(self) -> Floats:
        return np.array([each.value for each in self.result.variables], np.float64)

    def originals(self) -> Floats:
        return np.array([each.original_value or 0.0 for each in self.result.variables], np.float64)

    def original_objective(self) -> float | None:
        return self.result.original_objective

    def variable(self, at: int) -> Variable:
        """From here on, the result has the formats of its cells."""
        return self.result.variables[at]

    def constraint(self, row: int) -> Constraint:
        """Likewise."""
        return self.result.constraints[row]

    def constraint_cells(self, rows: list[int]) -> list[Cell]:
        return [self.book.cell(self.result.constraints[row].cell) for row in rows]


class Unlisted(Excerpt):
    """Of a checked answer whose result lists nothing, since that would take longer than solving."""

    def __init__(self, result: Result, case: Case, values: Floats, verdict: Verdict) -> None:
        super().__init__(case.before.book, replace(result, formats=dict(result.formats)))
        self._bare, self._case, self._values, self._verdict = result, case, values, verdict
        self.cells = case.declaration.variables
        self.result.constraints = constraints_of(case, verdict)
        add_limits(self.result.constraints, case, verdict)

    def values(self) -> Floats:
        return self._values

    def originals(self) -> Floats:
        return self._case.model.start

    def original_objective(self) -> float | None:
        return self._case.original_objective()

    def variable(self, at: int) -> Variable:
        cell = self.cells[at]
        self.result.formats |= formats_of(self.book, [cell], variables=[cell])
        name = self._case.variable_name(at)
        return Variable(self.book.address(cell), name, float(self._values[at]))

    def constraint(self, row: int) -> Constraint:
        add_places(self.result, self._case, row)
        return super().constraint(row)

    def constraint_cells(self, rows: list[int]) -> list[Cell]:
        return list(map(self._case.translation.sides.cells.__getitem__, rows))

    def price(self) -> None:
        self.result.report_notes = {}
        add_sensitivity(self.result, self._case, self._values, np.inf)

    def listed(self, reports: list[str]) -> Result:
        """As the solve would have given it."""
        result = replace(self._bare, formats=dict(self._bare.formats), report_notes={})
        solution = Solution("feasible", result.problem_class, self._values)
        add_entries(result, self._case, solution, self._verdict, reports)
        explain(result, self._case, self._values, [], Deadline(None))
        return result
