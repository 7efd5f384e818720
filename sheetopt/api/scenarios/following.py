"""A reading of a model's formulas that follows its inputs, as Excel's recalculation does."""

from collections.abc import Mapping

from sheetopt.formula_to_model import Translator, restated, start_values
from sheetopt.model.expression import Number
from sheetopt.sheet_model.declaration import Declaration
from sheetopt.sheet_model.translate.allowance import Allowance, TooMuchAlgebra
from sheetopt.sheet_model.translate.spills import spills_in
from sheetopt.workbook.address import Cell
from sheetopt.workbook.formula.scalars import Scalar
from sheetopt.workbook.rectangles import CellSet


class FollowingTranslator(Translator):
    def follow(
        self,
        declaration: Declaration,
        changed: Mapping[Cell, Scalar],
        stale: set[Cell],
        allowance: Allowance,
    ) -> bool:
        """Read again only the `stale` formulas, among which are all that the `changed` cells reach.

        If it returns False, or raises, this translator is of no further use.
        """
        evaluator = self._evaluator
        if not self._is_plain or not stale.isdisjoint([*evaluator.kept, *evaluator.clock_cells]):
            return False
        inputs = {cell: x for cell, x in changed.items() if cell not in self._variables}
        rest = [cell for cell in evaluator.calculated if cell not in stale]
        reached, given = CellSet([*inputs, *stale]), evaluator.inputs
        evaluator.change(inputs, stale.__contains__, lambda x: any(True for _ in reached.within(x)))
        evaluator.calculated, evaluator.inputs = rest, given  # the workbook holds the new ones
        for cell in [c for c in evaluator.text_numbers if c in inputs or c in stale]:
            del evaluator.text_numbers[cell]
        vars(self).pop("_reading_notes", None)
        goals = [self._goal, *self._later]
        try:
            with allowance.enforced(len(self._unknowns), lambda: len(rest), lambda: False):
                self._read(evaluator, declaration, {})
                if not self._flatten_changes(declaration, goals):
                    self._flatten(declaration, (), keep_errors=False)
        except TooMuchAlgebra:
            return False
        if len(inputs) < len(changed):
            self._start = start_values(evaluator.program, declaration.variables)
        return self._is_plain

    @property
    def gave_up(self) -> bool:
        return self._gave_up is not None

    @property
    def _is_plain(self) -> bool:
        """Whether each formula's algebra rests on nothing but the cells that it refers to."""
        evaluator, book = self._evaluator, self._evaluator.book
        has_more = evaluator.wanted_limits or evaluator.positions or self._box.causes
        return not (
            has_more or self.gave_up or self._parameters or book.iterates or spills_in(book)
        )

    def _flatten_changes(self, declaration: Declaration, goals: list[Number]) -> bool:
        """Keep the forms of the `goals` and rows that are as they were, if the columns are too."""
        old, sides = self._sides, restated(self._written, declaration, self._goal)
        objective, affine = (
            self._goal if declaration.target is None else 0.0,
            self._flattener.affine,
        )
        roots = [objective, *sides.lefts, *sides.rights, *self._later]
        if len(sides.cells) != len(old.cells) or not self._flattener.follow(roots):
            return False
        self._sides, pairs = sides, zip(sides.lefts, sides.rights, strict=True)
        for row, (left, right) in enumerate(pairs):
            if left is not old.lefts[row] or right is not old.rights[row]:
                before, self._forms[row] = self._forms[row], affine(left, right)
                self._rows = self._rows if before.terms == self._forms[row].terms else None
        if [self._goal, *self._later] != goals:
            self._cost, *self._later_costs = map(affine, (objective, *self._later))
        return True
