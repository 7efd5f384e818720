"""A target that was not reached: how close the objective came, and what was probably meant."""

from sheetopt.messages import listing
from sheetopt.model.model import Floats, Model
from sheetopt.report.explain.case import Case
from sheetopt.report.explain.no_answer import SECONDS, explain_conflict
from sheetopt.report.explain.remedies import target_change
from sheetopt.report.result import Finding, Result
from sheetopt.solver.core.solution import Solution
from sheetopt.solver.methods.targets import Closest
from sheetopt.workbook.address import Cell


def target_message(case: Case, solution: Solution, closest: list[Closest]) -> str:
    goal, target = case.named(case.declaration.objective or 0), case.target
    missed = f"The objective {goal} cannot reach {target}."
    if solution.status != "infeasible":
        stop = solution.reason if solution.interrupted else None
        why = stop.text if stop else "nothing proves that it cannot"
        missed = f"No values were found at which {goal} reaches {target}, but {why}."
    values = listing(
        _variables(case, closest[0]), lambda x: f"{case.near(x[0])} = {_shown(case, *x)}"
    )
    nearest = f"The closest value found is {_reached(case, closest[0])}, with {values}."
    return f"{missed} {nearest} {_advice(case, closest)}"


def explain_target(result: Result, case: Case, point: Closest, seconds: float) -> None:
    for cell, value in (case.declaration.objective or 0, point.objective), *_variables(case, point):
        text = f"{case.named(cell)} is {_shown(case, cell, value)}."
        result.findings.append(Finding("closest", text, case.address(cell), value=value))
    result.findings.append(target_change(case, point.objective))
    if result.status == "infeasible" and _may_be_held_back(case.model, point.values):
        explain_conflict(result, case, min(seconds, SECONDS))


def _shown(case: Case, cell: Cell, value: float) -> str:
    """A near miss must not look like the target."""
    own = case.number_format(cell)
    return own.exact(value) if own.text(value) == case.target else own.text(value)


def _reached(case: Case, point: Closest) -> str:
    return _shown(case, case.declaration.objective or 0, point.objective)


def _may_be_held_back(model: Model, values: Floats) -> bool:
    """Whether any rule could share the blame with the target."""
    on_bound = (values == model.lower[: len(values)]) | (values == model.upper[: len(values)])
    return bool(model.rows.height > 1 or model.integer.any() or on_bound.any())


def _variables(case: Case, point: Closest) -> list[tuple[Cell, float]]:
    return list(zip(case.declaration.variables, point.values.tolist(), strict=False))


def _advice(case: Case, closest: list[Closest]) -> str:
    if len(closest) > 1:
        return (
            f"On the other side of the target it is {_reached(case, closest[1])}. If the nearest "
            "will do, minimise the distance from the target instead."
        )
    if case.model.rows.starts[-1] == case.model.rows.starts[-2]:
        return "It depends on no variable cell: look for a formula that was typed over."
    target = case.declaration.target or 0.0
    way = "minimise" if closest[0].objective > target else "maximise"
    if target:  # 0 is what Solver's dialog offers, but any other was typed on purpose
        return f"If the nearest will do, {way} it instead."
    return f"You probably meant to {way} it, rather than to give it a target (Value Of)."
