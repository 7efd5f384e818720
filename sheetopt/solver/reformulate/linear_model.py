"""A formulation without curves as a plain integer model, with a big M for each rule."""

import math
from collections.abc import Sequence

import numpy as np

from sheetopt.model.model import Matrix, Model
from sheetopt.solver.core.problem import Problem
from sheetopt.solver.reformulate.comparisons import ladder_rows
from sheetopt.solver.reformulate.formulation import Formulation, Row

_LARGEST_M = 1e15


def is_linear(source: Formulation) -> bool:
    return not source.curves and all(abs(rule.most) < _LARGEST_M for rule in source.rules)


def all_rows(source: Formulation) -> list[Row]:
    """The rows that hold whatever is chosen."""
    return [*source.rows, *(row for each in source.ladders.values() for row in ladder_rows(each))]


def linear_model(source: Formulation, original: Model, margin: float = 0.0) -> Model:
    """The objective is the original's. A `margin` keeps answers off the open edges."""
    rules = [rule.as_row(margin * rule.unit * (rule.edge == "open")) for rule in source.rules]
    problem = as_problem(source, [*all_rows(source), *rules])
    count = source.width
    # One more column, fixed at 1, carries the constant that the rewrites moved out of the columns.
    return Model(
        lower=np.append(problem.lower, 1.0),
        upper=np.append(problem.upper, 1.0),
        integer=np.append(problem.integer, False),
        start=np.full(count + 1, math.nan),
        cost=original.sign * np.append(problem.cost, source.score.constant),
        offset=original.offset,
        maximize=original.maximize,
        rows=problem.rows,
        row_lower=problem.row_lower,
        row_upper=problem.row_upper,
    )


def as_problem(source: Formulation, rows: Sequence[Row]) -> Problem:
    cost = np.zeros(source.width)
    cost[list(source.score.terms)] = list(source.score.terms.values())
    return Problem(
        lower=np.array(source.lower),
        upper=np.array(source.upper),
        integer=np.array(source.integer),
        cost=cost,
        rows=Matrix.from_rows([row.terms for row in rows]),
        row_lower=np.array([row.low for row in rows], float),
        row_upper=np.array([row.high for row in rows], float),
    )
