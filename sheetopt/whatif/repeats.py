"""Solving one job again and again, redoing only what each change calls for."""

from collections.abc import Collection, Mapping
from contextlib import suppress

from sheetopt.declaration.declaration import Declaration
from sheetopt.errors import SheetoptError
from sheetopt.explain.case import Case
from sheetopt.formula_to_model import Translator, translate
from sheetopt.job import Job
from sheetopt.log import say
from sheetopt.report.result import Result
from sheetopt.solver.memory import Memory
from sheetopt.solver.options import Options
from sheetopt.solver.solution import OnProgress
from sheetopt.translate.parameters import NotAdditive
from sheetopt.translate.translation import Translation
from sheetopt.whatif.inputs import Inputs
from sheetopt.workbook.address import Cell
from sheetopt.workbook.values import Constant


class Repeats:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.inputs = Inputs(job.book)
        self.memory = Memory()
        self._translator: Translator | None = None
        self._read_for: object = None  # all that the translator's reading depends on

    def set_inputs(self, values: Mapping[Cell, Constant]) -> None:
        """This also takes the last answer out of the variable cells."""
        with self.job.stage("read"):
            self.inputs.replace(self.job.evaluator.program, values)
        self.job.restart(self.inputs.values)

    def case(self, declaration: Declaration) -> Case:
        with self.job.stage("compile"):
            translation = self._translate(declaration)
        return self.job.case(declaration, translation)

    def solve(
        self,
        case: Case,
        options: Options,
        reports: Collection[str],
        on_progress: OnProgress | None,
        brief: bool = False,
    ) -> Result:
        result = self.job.solve_case(case, options, reports, on_progress, self.memory, brief)
        self.job.timings = {}  # each result has its own
        return result

    def _translate(self, declaration: Declaration) -> Translation:
        program, values = self.job.evaluator.program, self.inputs.values
        variables = set(declaration.variables)
        numbers = {c: x for c, x in values.items() if type(x) is float and c not in variables}
        cells = sorted(numbers)
        basis = (
            program,
            (declaration.sheet, declaration.variables, declaration.requirements),
            (declaration.objective, declaration.target),
            cells,
            {cell: value for cell, value in values.items() if cell not in numbers},
        )
        if basis != self._read_for:
            self._read_for, self._translator = basis, None
            # A fault that is the user's shows again, in their terms, in the plain reading below.
            with suppress(NotAdditive, SheetoptError):
                self._translator = Translator(program, declaration, {}, cells)
        if self._translator:
            with suppress(SheetoptError):
                return self._translator.translation(declaration, [numbers[c] for c in cells])
        say("The changed inputs shape the model, so its formulas are read again.")
        return translate(program, declaration, {})
