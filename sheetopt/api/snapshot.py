"""A snapshot of a workbook that is open in Excel: solving it, and what to write back there."""

import csv
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sheetopt.api.editor import Editor
from sheetopt.api.job import Job
from sheetopt.api.scenarios.inputs import check_inputs
from sheetopt.api.scenarios.notes import sweep_notes
from sheetopt.api.scenarios.plan import SweepPlan, Values, plan_sweep
from sheetopt.api.scenarios.solving import solve_here
from sheetopt.api.solving import solve_model
from sheetopt.api.view.model_lines import ModelList
from sheetopt.report.explain.review import review_model
from sheetopt.report.result import Result
from sheetopt.report.review import Review
from sheetopt.report.sweep import Scenario, Tally
from sheetopt.sheet_model.declaration import Flags
from sheetopt.sheet_model.places import Places, name_node, sheet_number
from sheetopt.sheet_model.translate.verify import RELATIVE_TOLERANCE
from sheetopt.solver.core.options import Options
from sheetopt.solver.core.solution import OnProgress
from sheetopt.workbook.additions import Additions, NewSheet
from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.book import DefinedName, Grid, Workbook
from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.tokens import tokenize
from sheetopt.workbook.values import Constant

_SELECTION = "the selection"
_ROUNDING = 1e-12  # of the model's largest number, which is left over when such numbers cancel


class Answer(NamedTuple):
    variables: dict[Cell, Constant]
    formulas: dict[Cell, Constant]  # the numbers that Excel should then calculate

    def first_miss(self, found: Mapping[Cell, Constant]) -> tuple[Cell, Constant] | None:
        """A cell for which Excel has `found` something else, and what it should hold."""
        expected = self.formulas | self.variables
        largest = max((abs(x) for x in expected.values() if isinstance(x, float)), default=0.0)
        noise = max(largest * _ROUNDING, RELATIVE_TOLERANCE)
        for cell, theirs in found.items():
            ours = expected[cell]
            if type(ours) is not float and theirs == ours:
                continue  # a row with no answer has kept its blank or its text
            if not (
                type(theirs) is float
                and type(ours) is float
                and math.isclose(theirs, ours, rel_tol=RELATIVE_TOLERANCE, abs_tol=noise)
            ):
                return cell, ours
        return None


class SnapshotModel:
    """The model that is stored for a sheet, by default the active one."""

    def __init__(self, job: Job, sheet: str | None = None) -> None:
        self._job, self._declared = job, (declared := job.declare(sheet, Flags()))
        self.book, self.sheet = job.book, declared.sheet
        self.sheet_name = job.book.sheets[declared.sheet].name
        self.variables, self.objective = declared.variables, declared.objective
        self.goals = declared.goals
        self.each = declared.each.noun if declared.each else ""
        goals = declared.each.cells if declared.each else [declared.objective]
        self.objectives = [cell for cell in goals if cell is not None]
        self.source, self.maximize = declared.source, declared.maximize
        self.target = declared.target

    def constraint_cells(self) -> list[Cell]:
        translation = self._job.case(self._declared).translation
        return translation.sides.cells[: translation.constraint_count]

    def review(self) -> Review:
        return review_model(self._job.case(self._declared))

    def solve(
        self, reports: set[str], on_progress: OnProgress, options: Options | None = None
    ) -> Result:
        return solve_model(self._job, self._declared, options or Options(), reports, on_progress)

    def variable_names(self) -> dict[Cell, str]:
        labels = self._job.labels()
        names = labels.names(self.variables, labels.of_cells(self.variables))
        return dict(zip(self.variables, names, strict=True))

    def adopt(self, values: Mapping[Cell, float]) -> tuple[float | None, str | None]:
        """Take these values as the answer. Returns their objective, and any fault in them."""
        verdict = self._job.adopt(self._declared, values)
        return verdict.objective, verdict.fault

    def answer(self) -> Answer:
        """Without TRUE and FALSE, because Excel's comparisons allow for no rounding."""
        evaluator = self._job.evaluator  # read before `changes` goes on to cells outside the model
        values = ((cell, evaluator.values[cell]) for cell in evaluator.calculated)
        numbers: dict[Cell, Constant] = {cell: x for cell, x in values if type(x) is float}
        edits = {edit.cell: edit.value for edit in self._job.changes().edits if not edit.is_result}
        return Answer(self.held_in(self.book) | edits, numbers)

    @property
    def kept_suffix(self) -> str:
        """A workbook that was read from Excel's cells has no file to make a copy of."""
        return self._job.file.suffix if hasattr(self._job, "file") else ".csv"

    def keep(self, path: Path, sheets: Sequence[NewSheet], with_answer: bool) -> None:
        """Write results that could not go into the open workbook."""
        if path.suffix != ".csv":
            self._job.write(path, Additions(sheets), in_place=False)
            return
        answer = self.answer().variables if with_answer else {}
        rows: list[list[Constant]] = [[self.book.address(c), x] for c, x in answer.items()]
        rows += [[cell.value for cell in row] for sheet in sheets for row in sheet.rows]
        with path.open("x", encoding="utf-8-sig", newline="") as stream:
            csv.writer(stream).writerows(map(_never_a_formula, row) for row in rows)

    def held_in(self, book: Workbook) -> dict[Cell, Constant]:
        return {cell: book.constant(cell) for cell in self.variables}

    def cells(self, text: str) -> list[Cell]:
        return Places(self._job.evaluator, self.sheet).typed_cells(text, f'"{text}"')

    def input_labels(self, cells: list[Cell]) -> dict[Cell, str]:
        """Refuses a cell that cannot be an input."""
        check_inputs(self._job.evaluator.program, cells, self.variables)
        labels = self._job.labels()
        return {cell: labels.label(cell) for cell in cells}

    def plan(self, values: Values, table: str | None, watch: str | None = None) -> SweepPlan:
        return plan_sweep(self._job, self.sheet_name, Flags(), values, table, watch)

    def sweep(
        self, plan: SweepPlan, on_progress: Callable[[Tally], None], options: Options | None = None
    ) -> tuple[list[Scenario], list[str]]:
        """The scenarios, and the notes that go with them."""
        scenarios = solve_here(self._job, plan, options or Options(), on_progress)
        return scenarios, plan.notes + sweep_notes(scenarios)

    def drift(self, now: Workbook) -> list[Cell] | None:
        """The constants that were retyped since the snapshot.

        None if sheets, names or formulas differ, so that an address may now mean another cell.
        """
        before = self.book
        if [sheet.name for sheet in before.sheets] != [sheet.name for sheet in now.sheets]:
            return None
        if (before.names, before.tables) != (now.names, now.tables):
            return None
        changed: set[Cell] = set()
        for old, new in zip(before.sheets, now.sheets, strict=True):
            if "grid" in vars(old):  # a sheet that was never read had no part in the answer
                if _texts(old.grid) != _texts(new.grid):
                    return None
                changed.update(
                    c for c, _ in old.grid.constants.items() ^ new.grid.constants.items()
                )
        return sorted(changed)


def _never_a_formula(value: Constant) -> Constant:
    return f"'{value}" if isinstance(value, str) and value.lstrip()[:1] in (*"=+-@",) else value


def _texts(grid: Grid) -> dict[Cell, tuple[str, Cell]]:
    formulas = grid.formulas.items()
    return {cell: (f.text, f.origin) for cell, f in formulas if not f.spills or cell == f.origin}


def model_list(job: Job, editor: Editor) -> ModelList:
    return ModelList(editor, job.labels())


def named_areas(job: Job, sheet: int, names: list[DefinedName]) -> list[Area]:
    places = Places(job.evaluator, sheet)
    return [area for name in names for area in places.areas(name_node(job.book, name), name.name)]


def selected_areas(job: Job, sheet: str, text: str) -> Sequence[Area]:
    places = Places(job.evaluator, sheet_number(job.book, sheet))
    return places.areas(places.parse(text, _SELECTION), _SELECTION)


def selected_cells(job: Job, sheet: str, text: str) -> list[Cell]:
    """Merged cells count as their first."""
    return Places(job.evaluator, sheet_number(job.book, sheet)).typed_cells(text, _SELECTION)


def may_take_arrays(text: str) -> bool:
    """Only of such a formula need Excel be asked whether it is calculated as an array."""
    with suppress(Unsupported):
        kinds = ("name", "table", "spill")
        return any(t.lastgroup in kinds or ":" in t[0] or t[0] == "{" for t in tokenize(text))
    return False
