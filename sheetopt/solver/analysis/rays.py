"""The variables along which an unbounded model's objective improves for ever."""

from dataclasses import dataclass, replace

import numpy as np

from sheetopt.model.model import OPAQUE, Floats, Indices, Matrix, Model, terms_of
from sheetopt.solver.analysis.budget import Budget
from sheetopt.solver.analysis.parts import nonlinear_rows
from sheetopt.solver.core.problem import Problem
from sheetopt.solver.engines.highs_program import Program, scaled
from sheetopt.solver.presolve import definitions_to_rows, products_to_hessian

_DUST = 1e-10


@dataclass(frozen=True)
class Runaway:
    variables: Indices
    directions: Indices  # 1 or -1 for each of them
    steps: Floats  # how they move together; the largest is 1 or -1
    unlimited: Indices  # the variables that no row resists, even if they moved alone
    rows: Indices  # those that the move takes ever further from their limits


def runaway(model: Model, seconds: float) -> Runaway | None:
    """A direction of few variables, for a model known to be feasible. None if none is found."""
    if any(each.operation == OPAQUE for each in model.definitions):
        return None
    budget = Budget(seconds)
    problem = Problem.from_model(model)
    ray = _sparse_ray(model, _with_operations_held(problem), budget)
    if ray is None and (flat := _without_curvature(model, problem)) is not None:
        ray = _sparse_ray(model, flat, budget)
    return None if ray is None else _described(model, problem, ray)


def _with_operations_held(problem: Problem) -> Problem:
    """Whatever an operation does, it does not change while its arguments do not."""
    operations = [each for each in problem.definitions if each.operation != "linear"]
    held = [argument.terms for each in operations for argument in each.arguments]
    held += [{each.column: 1.0} for each in operations]
    return _keeping(problem, Matrix.from_rows(held))


def _without_curvature(model: Model, problem: Problem) -> Problem | None:
    """A convex quadratic objective can also be flat where its separate products change."""
    degrees = [1] * problem.width
    for column, operation, arguments in model.definitions:
        if operation not in ("linear", "multiply"):
            return None
        degrees[column] = sum(max((degrees[c] for c in a.terms), default=0) for a in arguments)
    if max(degrees) != 2 or nonlinear_rows(model).any():
        return None
    try:
        problem = products_to_hessian.apply(problem).problem
    except products_to_hessian.NotConvex:
        return None
    if problem.hessian is None:
        return problem
    return _keeping(replace(problem, hessian=None), problem.hessian)


def _keeping(problem: Problem, sums: Matrix) -> Problem:
    return problem.with_rows(sums, np.zeros(sums.height), np.zeros(sums.height))


def _sparse_ray(model: Model, problem: Problem, budget: Budget) -> Floats | None:
    """The shortest move that gains one unit, as a rise less a fall for each column."""
    members = [{column: 1.0} for each in model.ordered_sets for column in each.columns]
    problem = _keeping(definitions_to_rows.apply(problem).problem, Matrix.from_rows(members))
    problem, units = scaled(replace(problem, integer=np.zeros(problem.width, bool)))
    width, count = problem.width, model.variable_count
    gain = Matrix.from_rows([terms_of(-problem.cost)])
    rows = problem.rows.above(gain)
    both = Matrix.from_entries(
        rows.height,
        np.tile(rows.row_of_entries(), 2),
        np.append(rows.columns, rows.columns + width),
        np.append(rows.values, -rows.values),
    )
    program = Program(
        Problem(
            lower=np.zeros(2 * width),
            upper=np.where(np.isfinite(np.append(problem.upper, problem.lower)), 0.0, np.inf),
            integer=np.zeros(2 * width, bool),
            cost=np.tile(np.arange(width) < count, 2).astype(np.float64),
            rows=both,
            row_lower=np.append(np.where(np.isfinite(problem.row_lower), 0.0, -np.inf), 1.0),
            row_upper=np.append(np.where(np.isfinite(problem.row_upper), 0.0, np.inf), np.inf),
        )
    )
    if not program.solve(budget.left):
        return None
    moves = program.column_values()
    ray = moves[:count] - moves[width : width + count]
    ray[np.abs(ray) <= _DUST * np.abs(ray).max()] = 0.0
    return ray * units.columns[:count] if ray.any() else None


def _described(model: Model, problem: Problem, ray: Floats) -> Runaway:
    variables = np.flatnonzero(ray).astype(np.int32)
    effects = _effects(model, ray)
    rows = effects.row_of_entries()
    limits = np.where(effects.values > 0, problem.row_upper[rows], problem.row_lower[rows])
    resisted = effects.columns[np.isfinite(limits)]
    ones = np.ones(len(ray))
    drifting = np.abs(effects.times(ones)) > 1e-7 * effects.absolute().times(ones)
    return Runaway(
        variables=variables,
        directions=np.sign(ray[variables]).astype(np.int32),
        steps=ray[variables] / np.abs(ray).max(),
        unlimited=np.setdiff1d(variables, resisted),
        rows=np.flatnonzero(drifting).astype(np.int32),
    )


def _effects(model: Model, ray: Floats) -> Matrix:
    """What each variable's own part of the move does to each row, through any helper columns."""
    effects = {int(column): {int(column): float(ray[column])} for column in np.flatnonzero(ray)}

    def total(terms: dict[int, float]) -> dict[int, float]:
        sums: dict[int, float] = {}
        for column in terms.keys() & effects.keys():
            for variable, effect in effects[column].items():
                sums[variable] = sums.get(variable, 0.0) + terms[column] * effect
        return {variable: effect for variable, effect in sums.items() if effect}

    for column, operation, arguments in model.definitions:
        if operation == "linear" and (found := total(arguments[0].terms)):
            effects[column] = found
    rows = model.rows.keep_entries(np.isin(model.rows.columns, list(effects)))
    return Matrix.from_rows(list(map(total, rows.row_terms())))
