"""Picks the method for a model's class."""

from dataclasses import replace
from typing import TYPE_CHECKING

from sheetopt.messages import memory_errors
from sheetopt.model.model import BRANCHING_HINTS, Model
from sheetopt.solver.core.control import SolveControl
from sheetopt.solver.core.problem import Problem
from sheetopt.solver.core.solution import Settings, Solution
from sheetopt.solver.engines.engine import Objection
from sheetopt.solver.engines.highs import HIGHS, MANY_RUNNING_TOTALS
from sheetopt.solver.methods import table
from sheetopt.solver.methods.classes import examine
from sheetopt.solver.methods.plain import PlainSolve

if TYPE_CHECKING:
    from sheetopt.solver.methods.branching import BranchingControl

_MANY_INTEGERS = 15  # in a block, for it to repay a search of its own


def solve(model: Model, settings: Settings) -> Solution:
    """Raises `SheetoptError` if the settings force an engine that cannot take the model."""
    control = SolveControl(model, settings)
    with memory_errors():
        solution = control.supervise(lambda: _solve_with_requests(model, control))
    if control.out_of_memory and solution.status == "no_solution":
        raise MemoryError
    if not settings.engine_options:
        return solution
    from sheetopt.solver.engines.tuning import unused

    idle = unused(settings.engine_options, control.engines, table.ENGINES.values())
    return replace(solution, warnings=(*solution.warnings, *idle))


def _solve_with_requests(model: Model, control: SolveControl) -> Solution:
    settings = control.settings
    asked = settings.binaries != "off" or settings.find_sets or settings.branch is not None
    if not asked and not any(hint.kind in BRANCHING_HINTS for hint in model.hints):
        return _solve(model, control, may_split=_may_split(settings))
    from sheetopt.solver.methods.branching import BranchingControl  # not for a plain model

    branching = BranchingControl(model, control)
    return branching.review(_solve(model, control, branching))


def _solve(
    model: Model,
    control: SolveControl,
    branching: "BranchingControl | None" = None,
    may_split: bool = False,
) -> Solution:
    (name, _, problem), settings = examine(model), control.settings
    if problem is None and may_split:
        from sheetopt.solver.methods.independent import together

        if solution := together.solve(model, control, name, _solve):
            return solution
    engines = table.provers(control, Problem)
    if problem is None and engines and not branching and _may_have_rates(model):
        from sheetopt.solver.methods.nonlinear import returns

        if solution := returns.solve(model, control, name, _solve):
            return _as_a_whole(solution, settings)
    if problem is None or not engines:
        from sheetopt.solver.methods.nonlinear import strategy  # plain models must start quickly

        return _as_a_whole(strategy.solve(model, control, name, branching), settings)
    asked = table.asked_for(control)
    if asked and isinstance(objection := asked.accepts(model, None), Objection):
        raise table.refusal(model, asked, objection)
    attempts = table.attempts(problem, control)
    branching = branching if model.integer.any() else None
    if HIGHS not in engines or problem.hessian is not None or branching:
        attempts = branching.attempts(attempts) if branching else attempts
        return _as_a_whole(PlainSolve(model, problem, control, attempts).run(name), settings)
    if _is_long_plan(model, settings):
        from sheetopt.solver.methods.decomposition import uncoupled

        attempts.insert(0, uncoupled.attempt())
    if not _may_decompose(problem, settings):
        return PlainSolve(model, problem, control, attempts).run(name)
    from sheetopt.solver.methods.decomposition.choice import as_asked, by_default

    if settings.decompose == "auto":
        blocks = by_default(model, problem, settings, _MANY_INTEGERS)
        warnings: tuple[str, ...] = ()
    else:
        blocks, warnings = as_asked(model, problem, settings)
    attempts = blocks.attempts(attempts) if blocks else attempts
    solution = PlainSolve(model, problem, control, attempts).run(name)
    method = (blocks and blocks.method) or solution.method
    return replace(solution, method=method, warnings=solution.warnings + warnings)


def _may_split(settings: Settings) -> bool:
    """An engine that the user has chosen or tuned is meant for one search of the whole."""
    is_plain = settings.engine == "auto" and not settings.engine_options
    return is_plain and settings.decompose in ("auto", "separable") and settings.good_enough is None


def _may_have_rates(model: Model) -> bool:
    operations = {each.operation for each in model.definitions}
    return not operations.isdisjoint(("irr", "rate")) or operations >= {"power", "divide"}


def _is_long_plan(model: Model, settings: Settings) -> bool:
    is_plain = settings.decompose == "auto" and not (settings.engine_options or model.integer.any())
    return is_plain and len(model.definitions) >= MANY_RUNNING_TOTALS


def _may_decompose(problem: Problem, settings: Settings) -> bool:
    if settings.decompose != "auto":
        return settings.decompose != "off"
    # The user's engine options are meant for one search, not for one in each block.
    return not settings.engine_options and problem.integer.sum() >= 2 * _MANY_INTEGERS


def _as_a_whole(solution: Solution, settings: Settings) -> Solution:
    """For a model or an engine that no decomposition can take."""
    if settings.decompose in ("auto", "off"):
        return solution
    from sheetopt.solver.methods.decomposition.choice import not_used

    cause = f"it is for linear models, and this one is {solution.problem_class}"
    if solution.problem_class in ("linear", "integer linear"):
        cause = "it does not go with --engine other than highs, or with control of the branching"
    return replace(solution, warnings=(*solution.warnings, not_used(settings, cause)))
