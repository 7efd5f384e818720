"""Recalculating only the formulas that a change reaches, as Excel does."""

from collections.abc import Mapping, Sequence

from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.readers import Blind
from sheetopt.workbook.formula.recalculate import recalculate
from sheetopt.workbook.rectangles import CellSet
from sheetopt.workbook.values import Constant

_Sources = tuple[list[Cell], list[Area]]  # a formula's single cells, and its ranges


class Recalculator:
    """Stands in for `recalculate`, where the numbers in the `typed` cells also change in between.

    It starts afresh wherever references alone might not tell what a change reaches. Each evaluator
    that it returns is void after the next call. Unlike `Readers`, it looks only at the formulas
    that were calculated, so the rest of a large workbook costs a scenario nothing.
    """

    def __init__(self, program: Program, typed: Sequence[Cell]) -> None:
        self._program, self._typed = program, typed
        self._last: Evaluator | None = None
        self._values: dict[Cell, Constant] = {}  # that the last one was given
        self._sources: dict[Cell, _Sources] = {}
        self._blind = Blind(program)
        sheets = program.book.sheets
        self._is_traceable = not any(sheet.formulas and sheet.grid.spills for sheet in sheets)

    def __call__(self, inputs: Mapping[Cell, float]) -> Evaluator:
        grid_of = self._program.book.grid_of
        values = {cell: grid_of(cell).constants.get(cell) for cell in self._typed} | dict(inputs)
        last, self._last = self._last, None
        if last and (changed := self._changed_numbers(values)) is not None and self._trace(last):
            self._forget(last, changed)
            last.inputs = inputs
        else:
            last = recalculate(self._program, inputs)
        self._last, self._values = last, values
        return last

    def _changed_numbers(self, values: dict[Cell, Constant]) -> dict[Cell, Constant] | None:
        """None if anything else has changed."""
        old = self._values
        if old.keys() != values.keys():
            return None
        changed = {c: x for c, x in values.items() if x != old[c] or type(x) is not type(old[c])}
        are_numbers = all(type(x) is type(old[c]) is float for c, x in changed.items())
        return changed if are_numbers else None

    def _trace(self, evaluator: Evaluator) -> bool:
        """Whether every calculated formula refers to cells that no value can move."""
        self._is_traceable &= not evaluator.loops
        for cell in evaluator.calculated if self._is_traceable else ():
            if cell in self._sources:
                continue
            formula = evaluator.book.formula(cell)
            areas = self._blind.known_sources(formula, cell) if formula else None
            if areas is None:
                self._is_traceable = False
                break
            singles = [area.first for area in areas if area.size == 1]
            self._sources[cell] = singles, [area for area in areas if area.size > 1]
        return self._is_traceable

    def _forget(self, evaluator: Evaluator, changed: dict[Cell, Constant]) -> None:
        stale, searchable, kept = set(changed), CellSet(changed), []

        def reaches(area: Area) -> bool:
            return next(searchable.within(area), None) is not None

        for cell in evaluator.calculated:  # each comes after the cells that it read
            singles, ranges = self._sources[cell]
            if stale.isdisjoint(singles) and not (ranges and any(map(reaches, ranges))):
                kept.append(cell)
            else:
                stale.add(cell)
                searchable.add(cell)
        evaluator.change(changed, stale.__contains__, reaches)
        evaluator.calculated = kept
