"""The sensitivity report: what each limit is worth, and how far that holds."""

from collections.abc import Iterator

import numpy as np

from sheetopt.messages import listing, tidy
from sheetopt.model.model import Floats
from sheetopt.report.explain.case import Case
from sheetopt.report.result import Result
from sheetopt.solver.analysis import Sensitivity, sensitivity

_MEANINGS = {
    "linear": "A shadow price is the objective's change for each unit that the right side rises. "
    "It holds within the allowable increase and decrease, for one change at a time.",
    "integers held": "These prices hold every whole-number variable, and every choice made by IF, "
    "MAX or a lookup, as in the answer. Changing a limit may make other choices better.",
    "multipliers": "A multiplier is the objective's rate of change as the right side rises. The "
    "model is curved, so it holds only for small changes, and there are no ranges.",
}


def add_sensitivity(result: Result, case: Case, values: Floats, seconds: float) -> None:
    case, *which = case.priced or (case,)
    has_goal, rows_only = case.model.cost.any(), not result.variables
    found = sensitivity(case.model, values, case.bound_rows, rows_only) if has_goal else None
    if found is None:
        why = "this answer has no prices that sheetopt can stand behind"
        why = why if has_goal else "the model has nothing to maximise or minimise"
        result.report_notes["sensitivity"] = [f"There is no sensitivity analysis: {why}."]
        return
    result.sensitivity_kind = found.kind
    for column, variable in enumerate(result.variables):
        variable.reduced_cost = tidy(found.reduced_cost[column])
        if found.has_ranges:
            variable.objective_coefficient = tidy(found.coefficient[column])
        if found.has_ranges and not found.held[column]:
            variable.allowable_increase = tidy(found.cost_increase[column])
            variable.allowable_decrease = tidy(found.cost_decrease[column])
    for row, constraint in enumerate(result.constraints):
        constraint.shadow_price = tidy(found.shadow_price[row])
        if found.has_ranges:
            constraint.allowable_increase = tidy(found.limit_increase[row])
            constraint.allowable_decrease = tidy(found.limit_decrease[row])
    meaning, *notes = _notes(result, case, found)
    result.report_notes["sensitivity"] = [meaning, *which, *notes]


def _notes(result: Result, case: Case, found: Sensitivity) -> Iterator[str]:
    yield _MEANINGS[found.kind]
    if any(constraint.simple_bound for constraint in result.constraints):
        yield "As in Excel, the worth of a simple bound on a variable is listed with that variable."
    if turned := _limits_on_the_left(result, case):
        yield (
            f"The fixed number is on the left in {listing(turned, case.named)}. Raising that "
            "number changes the objective by the price with its sign reversed."
        )
    if result.status != "optimal":
        yield "The answer is not proven best, so these figures describe only its neighbourhood."
    if found.degenerate:
        cells = case.translation.sides.cells
        rows = np.flatnonzero(found.degenerate_rows[: case.translation.constraint_count])
        where = f" (see {listing([cells[row] for row in rows], case.named)})" if len(rows) else ""
        yield (
            f"The answer is degenerate: more limits meet at it than are needed{where}. Other "
            "prices fit equally well, so a price may hold in one direction only, and the ranges "
            "may be narrower than the true ones."
        )
    if found.other_optima and not case.declaration.goals:
        yield "Other answers may be just as good: a variable or limit can move at no cost."


def _limits_on_the_left(result: Result, case: Case) -> list[int]:
    """Priced constraints such as `10>=B2+B3`, whose right side is not the limit."""
    sides = case.translation.sides
    priced = (row for row, constraint in enumerate(result.constraints) if constraint.shadow_price)
    return list({sides.cells[row]: None for row in priced if isinstance(sides.lefts[row], float)})
