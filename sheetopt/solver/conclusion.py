"""The `Solution` that a search ends with, whichever kind of search it was."""

from sheetopt.model.model import Model
from sheetopt.solver.checking import Point
from sheetopt.solver.notes import NEARLY_FEASIBLE, scaling_notes
from sheetopt.solver.solution import Solution, Status
from sheetopt.solver.watch import Watch


def conclude(
    model: Model,
    watch: Watch,
    problem_class: str,
    status: Status,
    point: Point | None,
    gap: float | None,
    reason: str,
) -> Solution:
    warnings = scaling_notes(model) + watch.unused_options()
    if point is not None and not point.feasible:
        warnings += (NEARLY_FEASIBLE,)
    return Solution(
        status,
        problem_class,
        values=None if point is None else point.values,
        objective=None if point is None else watch.objective(point.score),
        gap=gap,
        reason=reason,
        warnings=warnings,
        interrupted=watch.interrupted,
    )
