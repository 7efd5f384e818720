"""Solving one job again and again, redoing only what each change calls for."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import NamedTuple, cast

from sheetopt.api.job import Job
from sheetopt.api.scenarios.following import FollowingTranslator
from sheetopt.api.scenarios.inputs import Inputs
from sheetopt.api.solving import Defer, solve_model
from sheetopt.messages import SheetoptError, say
from sheetopt.report.result import Result
from sheetopt.sheet_model.declaration import Declaration
from sheetopt.sheet_model.translate.allowance import Allowance
from sheetopt.sheet_model.translate.parameters import NotAdditive
from sheetopt.sheet_model.translate.translation import Translation
from sheetopt.solver.core.options import Options
from sheetopt.solver.core.solution import OnProgress
from sheetopt.solver.core.warm_start import WarmStart
from sheetopt.workbook.address import Cell
from sheetopt.workbook.values import Constant


class _Reading(NamedTuple):
    """A model's formulas, as they were last read."""

    translator: FollowingTranslator
    symbols: list[Cell]  # the inputs that it fills in without reading anything
    basis: object  # all that it depends on, besides the inputs
    inputs: dict[Cell, Constant]
    declaration: Declaration
    translation: Translation


class Repeats:
    def __init__(self, job: Job, is_sweep: bool = False) -> None:
        """A sweep changes the same inputs each time, so it is worth trying them as symbols."""
        self.job, self._is_sweep = job, is_sweep
        self.inputs = Inputs(job.book)
        self.memory = WarmStart()
        self._readings: dict[int, _Reading] = {}  # by the model's sheet

    def set_inputs(self, values: Mapping[Cell, Constant]) -> None:
        """This also takes the last answer out of the variable cells."""
        with self.job.stage("read"):
            self.inputs.replace(self.job.evaluator.program, values)
        self.job.restart(self.inputs.values)

    def solve(
        self,
        declaration: Declaration,
        options: Options,
        reports: Collection[str],
        on_progress: OnProgress | None,
        most_entries: float = math.inf,
        defer: Defer | None = None,
    ) -> Result:
        result = solve_model(
            self.job,
            declaration,
            options,
            reports,
            on_progress,
            read=self.read,
            memory=self.memory,
            most_entries=most_entries,
            defer=defer,
        )
        self.job.timings = {}  # each result has its own
        return result

    def read(self, declaration: Declaration, allowance: Allowance) -> Translation:
        program, values = self.job.evaluator.program, self.inputs.values
        numbers = {c for c, x in values.items() if type(x) is float} if self._is_sweep else set()
        symbols = sorted(numbers.difference(declaration.variables)) if numbers else []
        basis = (
            (program, symbols, declaration.variables, declaration.requirements),
            (declaration.objective, declaration.target, declaration.later),
        )
        # Taken out, so that a reading that is cut short is never used.
        old, new = self._readings.pop(declaration.sheet, None), None
        # A fault that is the user's shows again, in their terms, in the plain reading below.
        with suppress(NotAdditive, SheetoptError):
            if old and old.basis == basis:
                new = self._followed(old, declaration, allowance)
            if not new and symbols and (not old or old.symbols or old.basis != basis):
                translator = FollowingTranslator(program, declaration, {}, symbols, allowance)
                new = self._reading(translator, symbols, basis, declaration)
        if not new:
            if old or symbols:
                say("The changes shape the model, so its formulas are read again.")
            translator = FollowingTranslator(program, declaration, {}, (), allowance)
            new = self._reading(translator, [], basis, declaration)
        if not new.translator.gave_up:  # the next solve may have more time
            self._readings[declaration.sheet] = new
        return new.translation

    def forget(self, declaration: Declaration) -> None:
        self._readings.pop(declaration.sheet, None)

    def _followed(
        self, old: _Reading, declaration: Declaration, allowance: Allowance
    ) -> _Reading | None:
        translator, changed = old.translator, self.inputs.changed_since(old.inputs)
        if not changed and declaration == old.declaration:
            return old
        if translator.rests_on_limits:  # which may have changed
            return None
        if others := {cell: x for cell, x in changed.items() if cell not in old.symbols}:
            cells = others.keys() - declaration.variables
            sure, doubtful = self.inputs.readers(self.job.evaluator.program).of(cells)
            if not translator.follow(declaration, others, sure | doubtful, allowance):
                return None
        return self._reading(translator, old.symbols, old.basis, declaration)

    def _reading(
        self,
        translator: FollowingTranslator,
        symbols: list[Cell],
        basis: object,
        declaration: Declaration,
    ) -> _Reading:
        inputs = self.inputs.values
        translation = translator.translation(declaration, [cast(float, inputs[c]) for c in symbols])
        return _Reading(translator, symbols, basis, inputs, declaration, translation)
