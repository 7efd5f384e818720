"""Solving the scenarios of a plan one after another, each from the answer before."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from sheetopt.api.executors.dispatch import Workers
from sheetopt.api.executors.executor import Lost
from sheetopt.api.job import Job
from sheetopt.api.scenarios.plan import Question, SweepPlan
from sheetopt.api.scenarios.readings import cell_values
from sheetopt.api.scenarios.repeats import Repeats
from sheetopt.api.scenarios.table import ScenarioRow
from sheetopt.messages import SheetoptError, message_for, say
from sheetopt.report.result import Result
from sheetopt.report.sweep import CellValue, Scenario, Tally
from sheetopt.sheet_model.declaration import Declaration
from sheetopt.solver.core.options import Options
from sheetopt.solver.core.solution import OnProgress
from sheetopt.workbook.address import Cell
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.incremental import Recalculator

_MOST_ENTRIES = 250_000  # variables and constraints, listed over all the scenarios
STOPPED = "The sweep was stopped before this scenario was solved."


class ScenarioAnswer(NamedTuple):
    result: Result
    watched: list[CellValue]


class ScenarioSolver:
    def __init__(self, job: Job, question: Question, options: Options, count: int) -> None:
        self._job, self._repeats = job, Repeats(job, is_sweep=True)
        self._question, self._options, self._count = question, options, count
        job.recheck = Recalculator(job.evaluator.program, question.inputs)

    def __call__(self, row: ScenarioRow, on_progress: OnProgress | None) -> ScenarioAnswer | Lost:
        try:
            return Lost(row.fault) if row.fault else self._solve(row, on_progress)
        except Exception as error:
            return Lost(message_for(error))

    def _solve(self, row: ScenarioRow, on_progress: OnProgress | None) -> ScenarioAnswer:
        job, repeats, question = self._job, self._repeats, self._question
        repeats.set_inputs(dict(zip(question.inputs, row.values, strict=True)))
        declaration = job.declare(question.sheet, question.flags)  # a name may follow an input
        most_entries = _MOST_ENTRIES / self._count
        result = repeats.solve(declaration, self._options, (), on_progress, most_entries)
        if job.interrupted and not result.problem_class:
            raise KeyboardInterrupt  # a scenario that was not even read counts as not reached
        if result.status != "optimal":  # or an unproven answer would depend on the order of solving
            repeats.memory.answer = {}
        return ScenarioAnswer(result, self._read(result, declaration) if result.has_answer else [])

    def _read(self, result: Result, declaration: Declaration) -> list[CellValue]:
        """A cell that rests on a row with no answer is left empty, or it would pass for one."""
        job, watched = self._job, self._question.watched
        known = watched
        if not result.solved:
            unsolved = Dependents(job.evaluator, set(declaration.variables) - job.inputs.keys())
            known = [cell for cell in watched if cell not in unsolved]
        values = dict(self._values(result, known))
        return list(map(values.get, watched))

    def _values(self, result: Result, cells: list[Cell]) -> Iterator[tuple[Cell, CellValue]]:
        """A cell that cannot be calculated must not cost the scenario, or the other cells."""
        try:
            yield from zip(cells, cell_values(self._job.evaluator, cells), strict=True)
        except SheetoptError as error:
            if len(cells) == 1:
                result.warnings.append("A watched cell was left empty. " + str(error))
            else:
                yield from (pair for cell in cells for pair in self._values(result, [cell]))

    def restore(self) -> None:
        self._job.recheck = None
        self._repeats.set_inputs({})


def solve_scenarios(
    plan: SweepPlan,
    prepare: Callable[[], ScenarioSolver],
    workers: Workers,
    on_progress: Callable[[Tally], None] | None,
) -> tuple[list[Scenario], int]:
    """Every scenario of the plan, in order, and how many were reached before any Stop."""
    reached: dict[int, Scenario] = {}

    def keep(number: int, outcome: ScenarioAnswer | Lost) -> None:
        if isinstance(outcome, Lost):
            reached[number] = plan.unsolved(number, "error", outcome.message)
        else:
            reached[number] = plan.scenario(number, *outcome)
        say(f"Scenario {number + 1}: {reached[number].status}.")

    workers.run(prepare, plan.rows, keep, on_progress)
    numbers = range(len(plan.rows))
    scenarios = [reached.get(n) or plan.unsolved(n, "no_solution", STOPPED) for n in numbers]
    if all(scenario.status == "error" for scenario in scenarios):
        raise SheetoptError(scenarios[0].message)
    return scenarios, len(reached)


def solve_here(
    job: Job, plan: SweepPlan, options: Options, on_progress: Callable[[Tally], None] | None = None
) -> list[Scenario]:
    """For a workbook that has no file to send to a worker. Its inputs are left as they were."""
    solver = ScenarioSolver(job, plan.question, options, len(plan.rows))
    try:
        return solve_scenarios(plan, lambda: solver, Workers(inline=True), on_progress)[0]
    finally:
        solver.restore()
