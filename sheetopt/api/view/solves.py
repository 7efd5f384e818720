"""A workbook for a front that solves it again and again, and asks about an answer much later."""

import contextvars
import pickle
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheetopt.api.checkup import best_guess
from sheetopt.api.declaring import declare
from sheetopt.api.editor import Editor
from sheetopt.api.view.excerpts import Excerpt, Unlisted
from sheetopt.api.view.interruptions import undisturbed
from sheetopt.api.view.model import ViewedModel, merged
from sheetopt.messages import SheetoptError
from sheetopt.model.clock import Deadline, checkpoint
from sheetopt.model.model import Floats, Model
from sheetopt.parse_ranges import Site, find_sites
from sheetopt.report.explain.case import Case
from sheetopt.report.explain.review import Parts, review_outline
from sheetopt.report.result import Result
from sheetopt.report.review import Review
from sheetopt.sheet_model.declaration import Declaration, Flags
from sheetopt.sheet_model.translate.allowance import HEAVY_SIZE, Allowance
from sheetopt.sheet_model.translate.verify import Referee, Verdict
from sheetopt.solver.core.options import Options
from sheetopt.solver.core.solution import OnProgress
from sheetopt.solver.core.warm_start import WarmStart
from sheetopt.workbook.additions import earlier_kinds
from sheetopt.workbook.address import Cell
from sheetopt.workbook.book import Entry
from sheetopt.workbook.formula.scalars import Scalar

Answers = dict[str, dict[Cell, float]]  # by the model's sheet, in the order solved

_MOST_LISTED = 2_000  # variables and constraints of a linear model, as part of its solve


class Record(NamedTuple):
    """All that a solve leaves besides its answer: enough for any process to report and save it."""

    pickled: bytes  # the result, which the front's server only passes on
    reports: list[str]
    is_listed: bool  # whether that has its variables, constraints and reports
    checked: bytes = b""  # the formulas that its check calculated, as an array
    loops: Mapping[Cell, Scalar] = {}  # and where iteration left those that are circular

    def result(self) -> Result:
        result: Result = pickle.loads(self.pickled)  # made by our own worker
        return result


class Reviewed(NamedTuple):
    review: Review  # without its variables and constraints
    parts: Parts | None  # unless it cannot be solved


class _Basis(WarmStart):
    """A search starts from the variable cells, so that it ends as a first solve would."""

    def keep_answer(self, model: Model, values: Floats) -> None:
        pass


class SolvedModel(ViewedModel):
    """Reviews and solves share one reading of a model's formulas, which follows the inputs."""

    def __init__(self, name: str, data: bytes, entries: Mapping[Cell, Entry] | None = None) -> None:
        super().__init__(name, data, entries)
        self._repeats.memory = _Basis()
        self._declarations: dict[str | None, Declaration] = {}
        self._excerpt: tuple[Record, Unlisted] | None = None  # of the last solve
        self._reviews: tuple[list[Reviewed], Editor | None] | None = None

    def _forget(self) -> None:
        super()._forget()
        self._declarations, self._excerpt, self._reviews = {}, None, None

    def _turn(self, sheet: str) -> Declaration:
        """To the model of a sheet, with no answer in any cell."""
        self._excerpt = None
        self._turn_to(sheet, Flags())
        if sheet not in self._declarations:
            self._declarations[sheet] = self._declaration()
        return self._declarations[sheet]

    def build_on(self, sheet: str, answers: Answers) -> Declaration:
        """The answers of the workbook's other models are inputs to this one."""
        own = self._turn(sheet).variables
        settled = merged(answer for name, answer in answers.items() if name != sheet)
        if others := settled.keys() - own if settled else ():
            self.keep([{cell: settled[cell] for cell in others}])
        return self._turn(sheet) if others else self._declarations[sheet]

    def _case(self, declaration: Declaration) -> Case:
        """Read ahead of a solve, which would only have to do the same, so it is not cut short.

        But how much nonlinear algebra is worth doing depends on the solve's options.
        """
        outer = contextvars.copy_context()

        def heed() -> None:
            if allowance.size >= HEAVY_SIZE:
                outer.run(checkpoint)

        allowance = Allowance(Deadline(None, heed), is_list=True)
        with undisturbed():
            translation = self._repeats.read(declaration, allowance)
        if allowance.size >= HEAVY_SIZE:
            self._repeats.forget(declaration)
        return self._job.case(declaration, translation)

    def _sheets(self, spares: bool = False) -> list[str]:
        sites = find_sites(self._job.evaluator, spares=spares)
        return [self.book.sheets[site.sheet].name for site in sites]

    def read_ahead(self, last_solved: str | None = None) -> None:
        """The model that is likely to be solved next."""
        likely = last_solved or self.book.sheets[self.book.active_sheet].name
        if sheets := self._sheets():
            self._case(self._turn(likely if likely in sheets else sheets[0]))

    def reviews(self) -> tuple[list[Reviewed], Editor | None]:
        """Of each model or, if there is none, of a guess, which comes too."""
        self._reviews = self._reviews or self._review_all()
        return self._reviews

    def _review_all(self) -> tuple[list[Reviewed], Editor | None]:
        self._excerpt = None
        self._turn_to(None, Flags())
        if self._sheets():
            return list(map(self._reviewed, self._sheets(spares=True))), None
        guess = best_guess(self._job, None)
        found = self._reviewed(self.book.sheets[guess.places.sheet].name, guess)
        found.review.source, found.review.reasons = guess.spec.source, list(guess.spec.reasons)
        found.review.warnings[:0] = guess.spec.notes
        return [found], guess

    def _reviewed(self, sheet: str, guess: Editor | None = None) -> Reviewed:
        try:
            if guess:
                case = self._job.case(declare(Site(guess.places), guess.spec.as_flags()))
            else:
                case = self._case(self._turn(sheet))
            return Reviewed(review_outline(parts := Parts(case), finds_blocks=False), parts)
        except SheetoptError as error:
            return Reviewed(Review(sheet=sheet, error=str(error)), None)

    def solve_briefly(
        self, declaration: Declaration, options: Options, reports: list[str], tell: OnProgress
    ) -> tuple[Record, Excerpt]:
        """A large linear model's entries and reports are left until they are asked for."""
        earlier = earlier_kinds(self.book, self.book.sheets[declaration.sheet].name)
        wanted, put_off = sorted(earlier.union(reports)), list[tuple[Case, Floats, Verdict]]()

        def defer(case: Case, values: Floats, verdict: Verdict) -> bool:
            if "limits" not in wanted and _is_large_and_linear(case):  # which may take long
                put_off.append((case, values, verdict))
            return bool(put_off)

        result = self._repeats.solve(declaration, options, wanted, tell, defer=defer)
        evaluator = self._job.evaluator
        record = Record(
            pickle.dumps(result),
            wanted if result.has_answer else reports,
            not put_off,
            np.array(evaluator.calculated, np.int64).tobytes(),
            {cell: evaluator.values[cell] for cell in evaluator.loops},
        )
        if not put_off:
            return record, Excerpt(self.book, result)
        self._excerpt = record, Unlisted(result, *put_off[0])
        return self._excerpt

    def answer(self) -> dict[Cell, float]:
        """What the last solve put in the variable cells."""
        return self._job.inputs

    def unlisted(self, record: Record, sheet: str, answers: Answers) -> Unlisted:
        """`answers` are the solve's own, and those that it built on."""
        if self._excerpt and self._excerpt[0] == record and answers[sheet] == self._job.inputs:
            return self._excerpt[1]
        declaration = self.build_on(sheet, answers)
        case = self._case(declaration)
        values = np.array(list(map(answers[sheet].__getitem__, declaration.variables)), np.float64)
        referee = Referee(self._job.evaluator.program, declaration, case.translation, {})
        self._job.take(declaration, verdict := referee.judge(values))
        case = replace(case, labels=self._job.labels())
        self._excerpt = record, Unlisted(record.result(), case, values, verdict)
        return self._excerpt[1]

    def restore(self, record: Record, sheet: str, answers: Answers, result: Result) -> None:
        """Go on as if that solve had just ended with this result, to save it."""
        self.build_on(sheet, answers)
        self._last = result, set(record.reports)
        if result.has_answer:
            self._job.settle(dict(answers[sheet]))
            evaluator = self._job.evaluator
            evaluator.loop_start = record.loops
            evaluator.calculate(np.frombuffer(record.checked, np.int64).tolist())


def _is_large_and_linear(case: Case) -> bool:
    """Any other might be read differently another time, with other options."""
    model, count = case.model, len(case.declaration.variables)
    is_linear = all(each.operation == "linear" for each in model.definitions)
    is_plain = len(case.translation.unknowns) == count and not case.translation.trial_notes
    return is_linear and is_plain and count + model.rows.height > _MOST_LISTED
