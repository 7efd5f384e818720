"""The results that no variable can change, which are calculated only once in a solve.

Which they are is told from the references, and never from what the algebra made of a formula.
So a check that starts from them still owes nothing to the algebra.
"""

from collections.abc import Collection, Mapping
from functools import cached_property
from itertools import filterfalse

from sheetopt.workbook.address import Cell
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.evaluator import Evaluator, Results
from sheetopt.workbook.formula.scalars import SYMBOLS, Scalar


class Steady:
    def __init__(self, reading: Evaluator) -> None:
        """`reading` has symbols for the cells that vary."""
        self._reading = reading
        given = {cell: x for cell, x in reading.inputs.items() if type(x) not in SYMBOLS}
        self._varying: Collection[Cell] = reading.inputs.keys()  # in order, which sorts quickly
        if given:
            self._varying = dict.fromkeys(filterfalse(given.__contains__, reading.inputs))
        self._premises = self._premises_of(given)

    def start(self, evaluator: Evaluator) -> None:
        """Give a new evaluator the results, if the rest of its workbook is as they found it."""
        reading = self._reading
        is_alike = evaluator.program is reading.program and not reading.book.iterates
        if is_alike and self._premises_of(evaluator.inputs) == self._premises:
            evaluator.adopt(self._results)

    def _premises_of(self, inputs: Mapping[Cell, Scalar]) -> object:
        book = self._reading.book
        typed = {cell: book.constant(cell) for cell in book.retyped}
        others = {cell: inputs[cell] for cell in filterfalse(self._varying.__contains__, inputs)}
        given = {c: (type(x), x) for c, x in (typed | others).items() if c not in self._varying}
        return given, {cell for grid in book.loaded_grids() for cell in grid.unsaved}

    @cached_property
    def _results(self) -> Results:
        reading, values = self._reading, self._reading.values
        plain = [cell for cell in reading.calculated if type(values[cell]) not in SYMBOLS]
        symbolic = set(reading.calculated).difference(plain) if plain else ()
        dependents = Dependents(reading, [*self._varying, *symbolic])
        moving = dependents.among(plain)
        cells = [cell for cell in plain if cell not in moving]
        return reading.handed_on(cells, lambda area: not dependents.reaches(area))
