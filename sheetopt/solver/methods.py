"""Picks the method for a model's class."""

from dataclasses import replace

from sheetopt.model.model import Model
from sheetopt.solver import attempts
from sheetopt.solver.attempts import Attempt
from sheetopt.solver.classes import examine
from sheetopt.solver.options import Engine
from sheetopt.solver.problem import Problem
from sheetopt.solver.search import Search
from sheetopt.solver.solution import Settings, Solution
from sheetopt.solver.watch import Watch


def solve(model: Model, settings: Settings) -> Solution:
    """Raises `SheetoptError` if the settings force an engine that cannot take the model."""
    watch = Watch(model, settings)
    return watch.supervise(lambda: _solve(model, watch, settings.engine))


def _solve(model: Model, watch: Watch, engine: Engine) -> Solution:
    kind = examine(model)
    if kind.plain is None or engine in ("local", "search"):
        from sheetopt.solver.nonlinear import strategy  # plain models must start quickly

        return strategy.solve(model, watch, kind.name, engine)
    method, ways = _plain_method(kind.plain, watch.settings)
    return replace(Search(model, kind.plain, watch, kind.name, ways).run(), method=method)


def _plain_method(problem: Problem, settings: Settings) -> tuple[str, tuple[Attempt, ...]]:
    scip = settings.engine == "scip"
    if problem.hessian is not None:
        if scip:
            return "cutting planes (SCIP)", attempts.SCIP_QUADRATIC
        return "quadratic programming (HiGHS)", attempts.quadratic(problem)
    integer = problem.integer.any()
    method = "branch and bound" if integer else "simplex"
    if scip:
        return f"{method} (SCIP)", attempts.SCIP_LINEAR
    return f"{method} (HiGHS)", attempts.INTEGER if integer else attempts.linear(settings.memory)
