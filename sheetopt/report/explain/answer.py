"""A checked solution in the workbook's own terms."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import compress, islice
from typing import TYPE_CHECKING, cast

from sheetopt.model.clock import Deadline
from sheetopt.model.model import Floats
from sheetopt.report.explain.case import Case
from sheetopt.report.explain.outcome import outcome_message
from sheetopt.report.kinds import REPORTS, imported
from sheetopt.report.labels import Labels
from sheetopt.report.numbers import formats_of
from sheetopt.report.result import Constraint, Result, Sense, Variable
from sheetopt.sheet_model.declaration import Declaration
from sheetopt.sheet_model.translate.verify import Verdict, failing_constants
from sheetopt.solver.core.solution import Solution
from sheetopt.workbook.address import Cell

if TYPE_CHECKING:
    from sheetopt.solver.methods.targets import Closest

_OVERTIME = 0.1  # a share of the time limit, for when the search has used it all
_LEAST_OVERTIME = 1.0
_MOST_LISTED = 100  # without a report, no front lists more than the first few that are not 0


def blank_result(declaration: Declaration, labels: Labels) -> Result:
    """What the declaration alone says."""
    book = labels.book
    result = Result(
        status="no_solution",
        message="",
        sheet=book.sheets[declaration.sheet].name,
        problem_class="",
        sense=sense_of(declaration),
        variable_count=len(declaration.variables),
    )
    if declaration.objective is not None:
        result.objective_cell = book.address(declaration.objective)
        result.objective_name = labels.label(declaration.objective)
        result.formats = formats_of(book, [declaration.objective])
    return result


def build_result(
    case: Case, solution: Solution, verdict: Verdict | None, closest: "list[Closest]"
) -> Result:
    declaration, translation, labels = case.declaration, case.translation, case.labels
    doubt, notes = case.second_opinion()
    outcome = _outcome(case, solution, closest)
    if doubt and solution.status == "optimal":
        outcome = "This answer rests on a calculation that is in doubt."
    result = replace(
        blank_result(declaration, labels),
        status=solution.status,
        message=outcome + " " + doubt if doubt else outcome,
        doubt=doubt,
        problem_class=solution.problem_class,
        method=solution.method,
        gap=solution.gap,
        constraint_count=translation.constraint_count,
        warnings=[*declaration.warnings, *translation.warnings, *notes, *solution.warnings],
    )
    if verdict:
        result.objective = verdict.objective
        result.warnings += case.constant_constraints()
    return result


def _outcome(case: Case, solution: Solution, closest: "list[Closest]") -> str:
    if not closest:
        return outcome_message(solution, case)
    from sheetopt.report.explain.target import target_message  # not for a plain solve

    return target_message(case, solution, closest)


def add_entries(
    result: Result,
    case: Case,
    solution: Solution,
    verdict: Verdict | None,
    reports: Collection[str],
) -> None:
    """List the variables and constraints, if there is an answer."""
    if not verdict or solution.values is None:
        return
    cells = case.declaration.variables
    addresses, values = case.labels.addresses, solution.values[: len(cells)].tolist()
    result.variables = list(map(Variable, addresses(cells), case.variable_names(), values))
    result.constraints = constraints_of(case, verdict)
    result.reports = [kind for kind in REPORTS if kind in reports]
    shown: Iterable[Cell] = cells
    if result.reports:
        _add_details(result, case, verdict)
    elif len(cells) > _MOST_LISTED:
        shown = islice(compress(cells, values), _MOST_LISTED)
    shown = set(shown)
    result.formats |= formats_of(case.before.book, shown, variables=shown)


def constraints_of(case: Case, verdict: Verdict) -> list[Constraint]:
    places = case.labels.addresses(verdict.sides.cells[: case.translation.constraint_count])
    lefts = cast(list[float], verdict.sides.lefts)
    return list(map(Constraint, places, case.constraint_names(), lefts))


def explain(
    result: Result, case: Case, values: Floats | None, closest: "list[Closest]", solve: Deadline
) -> None:
    """Add the reports, or the reasons why there is no answer. Each is imported on use."""
    overtime = math.inf if solve.limit is None else max(_OVERTIME * solve.limit, _LEAST_OVERTIME)
    deadline = Deadline(max(solve.left, overtime))
    for kind in result.reports:
        if work_out := REPORTS[kind].work_out:
            imported(work_out)(result, case, values, deadline.left)
    if closest:
        from sheetopt.report.explain.target import explain_target

        explain_target(result, case, closest[0], min(deadline.left, max(solve.seconds, 1.0)))
    elif result.status in ("infeasible", "unbounded"):
        from sheetopt.report.explain import no_answer

        if result.status == "unbounded":
            no_answer.explain_unbounded(result, case, deadline)
        elif rows := failing_constants(case.translation.sides):
            no_answer.explain_constants(result, case, rows)
        else:
            no_answer.explain_infeasible(result, case, deadline)


def sense_of(declaration: Declaration) -> Sense | None:
    if declaration.objective is None:
        return None
    if declaration.target is not None:
        return "target"
    return "maximize" if declaration.maximize else "minimize"


def _add_details(result: Result, case: Case, verdict: Verdict) -> None:
    result.original_objective = case.original_objective()
    originals = zip(case.model.start.tolist(), case.variable_kinds(), strict=False)
    for variable, (original, kind) in zip(result.variables, originals, strict=True):
        variable.original_value, variable.kind = original, kind
    add_limits(result.constraints, case, verdict)
    for row in range(len(result.constraints)):
        add_places(result, case, row)


def add_limits(constraints: list[Constraint], case: Case, verdict: Verdict) -> None:
    sides, margins, bounds = verdict.sides, verdict.margins.tolist(), case.bound_rows.tolist()
    rows = zip(sides.relations, cast(list[float], sides.rights), margins, bounds, strict=False)
    for constraint, (relation, limit, margin, is_bound) in zip(constraints, rows, strict=False):
        constraint.relation, constraint.limit, constraint.simple_bound = relation, limit, is_bound
        distance = abs(constraint.value - limit)
        constraint.binding = relation == "=" or distance <= margin
        constraint.slack = 0.0 if constraint.binding else distance


def add_places(result: Result, case: Case, row: int) -> None:
    """How a constraint is written, where its sides are, and their formats."""
    constraint, sides = result.constraints[row], case.side_cells(row)
    constraint.formula = case.formula(row, constraint.limit)
    constraint.value_cell, constraint.limit_cell = (
        None if cell is None else case.address(cell) for cell in sides
    )
    result.formats |= formats_of(case.before.book, (c for c in sides if c is not None))
