"""One line at a time by the full solver, here or on a worker."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheetopt.api.executors.executor import Listen
from sheetopt.api.job import Job
from sheetopt.api.searching import search
from sheetopt.model.clock import Deadline, OutOfTime, checking
from sheetopt.report.explain.answer import build_result, explain
from sheetopt.report.explain.case import Case
from sheetopt.report.explain.each_line import LineAnswer, failure
from sheetopt.sheet_model.declaration import Declaration
from sheetopt.sheet_model.translate.allowance import Allowance
from sheetopt.sheet_model.translate.each_line import Layout, Split
from sheetopt.sheet_model.translate.second_opinion import Opinion
from sheetopt.sheet_model.translate.sides import NotANumber
from sheetopt.sheet_model.translate.verify import ErrorsMatter, Referee
from sheetopt.solver.core.solution import Settings
from sheetopt.workbook.formula.faults import CannotCalculate

_EXPLAINING = 1.0  # seconds, to find why one line has no answer


class Turn(NamedTuple):
    line: int
    seconds: float | None
    start: list[float] | None  # an answer that is already known


def read_lines(job: Job, declaration: Declaration, deadline: Deadline) -> Split:
    layout = Layout(declaration)
    with job.stage("compile"), checking(deadline.enforce):
        return Split(layout, job.translate(layout.whole(), Allowance(deadline, is_list=True)))


class LineSolver:
    def __init__(self, job: Job, split: Split, settings: Settings) -> None:
        self._job, self._split, self._settings = job, split, settings
        self._labels = job.labels()

    @classmethod
    def afresh(
        cls, reopen: Callable[[], tuple[Job, Declaration]], settings: Settings
    ) -> "LineSolver":
        """For a worker, which reads the workbook once for all the lines that it is given."""
        job, declaration = reopen()
        return cls(job, read_lines(job, declaration, Deadline(None)), settings)

    def __call__(self, turn: Turn, listen: Listen | None) -> LineAnswer:
        settings = replace(self._settings, time_limit=turn.seconds, on_progress=listen)
        try:
            try:
                return self._solve(turn, settings, keep_errors=False)
            except ErrorsMatter:
                return self._solve(turn, settings, keep_errors=True)
        except (NotANumber, CannotCalculate, OutOfTime) as fault:
            late = "Its share of the time limit ended too soon."
            return failure(fault.args[0] if fault.args else late)

    def _solve(self, turn: Turn, settings: Settings, keep_errors: bool) -> LineAnswer:
        job, declaration = self._job, self._split.declaration(turn.line)
        translation = job.translate(declaration, Allowance(Deadline(turn.seconds)), keep_errors)
        if turn.start and len(turn.start) == len(translation.unknowns):
            model = replace(translation.model, start=np.array(turn.start))
            translation = replace(translation, model=model)
        case = Case(job.evaluator, declaration, translation, self._labels, Opinion)
        referee = Referee(job.evaluator.program, declaration, translation, job.inputs)
        solution, closest = search(job, case, referee, settings)
        job.interrupted |= solution.interrupted
        solution, verdict = referee.review(solution)
        result = build_result(case, solution, verdict, closest)
        if solution.values is not None:
            values = solution.values[: len(declaration.variables)].tolist()
            return LineAnswer(result, values, solution.warnings)
        if not job.interrupted:
            explain(result, case, None, closest, Deadline(_EXPLAINING))
        return LineAnswer(result)
