"""Finds a model's class from its definitions, without solving anything."""

from typing import NamedTuple

import numpy as np

from sheetopt.model.model import OPAQUE, Model
from sheetopt.model.operations import degrees, is_smooth
from sheetopt.solver.core.problem import FEW_VALUES, Contradiction, Problem
from sheetopt.solver.presolve import products_to_hessian
from sheetopt.solver.presolve.products_to_hessian import NotConvex

_MANY_CURVES = 60
# By operation and count of arguments that vary. A power of two such is a log, a product and an EXP.
_CURVES = {("multiply", 1): 0, ("power", 2): 3}


class Kind(NamedTuple):
    name: str
    column: int | None  # the first that is not linear
    plain: Problem | None = None  # the model, if it is linear, integer linear or convex quadratic


def classify(model: Model) -> tuple[str, int | None]:
    """The model's class, and the first column that is not linear or is in a set with a rule."""
    kind = examine(model)
    return kind.name, kind.column


def examine(model: Model) -> Kind:
    others = [each for each in model.definitions if each.operation != "linear"]
    members = model.sets
    if not others and not members:
        return _plain(Problem.from_model(model), None)
    first = others[0].column if others else members[0][0]
    operations = {each.operation for each in others}
    if OPAQUE in operations:
        return Kind("black box", first)
    if not others or not all(map(is_smooth, operations)):
        return Kind("piecewise linear" if is_piecewise_linear(model) else "non-smooth", first)
    curved = _columns_of_degree_two(model) if operations == {"multiply"} else None
    if curved is None:
        return Kind("smooth nonlinear", first)
    if not curved.isdisjoint(model.rows.columns.tolist()):
        return Kind("quadratically constrained", first)
    return Kind("integer quadratic", first) if members else _quadratic(model, first)


def _plain(problem: Problem, first: int | None) -> Kind:
    integer = problem.integer.any()
    if problem.hessian is None:
        return Kind("integer linear" if integer else "linear", None, problem)
    return Kind("integer quadratic", first) if integer else Kind("convex quadratic", first, problem)


def _quadratic(model: Model, first: int) -> Kind:
    try:
        return _plain(products_to_hessian.apply(Problem.from_model(model)).problem, first)
    except NotConvex:
        return Kind("integer quadratic" if model.integer.any() else "non-convex quadratic", first)


def _columns_of_degree_two(model: Model) -> set[int] | None:
    """None if a product has a higher degree."""
    curved: set[int] = set()
    for column, operation, arguments in model.definitions:
        inner = any(not curved.isdisjoint(each.terms) for each in arguments)
        if operation == "multiply" and inner:
            return None
        if operation == "multiply" or inner:
            curved.add(column)
    return curved


def is_piecewise_linear(model: Model) -> bool:
    """A column with only a few values counts as a constant: it has degree 0."""
    few = model.integer & (model.upper - model.lower < FEW_VALUES)
    few[[column for members in model.permutations for column in members]] = True
    return all(degree <= 1 for degree in degrees(model, few))


def is_long_fit(model: Model) -> bool:
    """Such as a curve through many rows, each of which would need its own branching in a proof."""
    if model.integer[: model.variable_count].all():
        return False
    found, hard = list(degrees(model, model.integer)), []
    for column, operation, arguments in model.definitions:
        if found[column] > 2 and is_smooth(operation) and operation not in ("linear", "sqrt"):
            varying = sum(any(found[c] for c in each.terms) for each in arguments)
            hard += [arguments] * _CURVES.get((operation, varying), 1)
    if len(hard) <= max(_MANY_CURVES, 5 * model.variable_count):
        return False
    if len(hard) > 5 * _MANY_CURVES:  # even if the sheet gives the variables limits
        return True
    from sheetopt.solver.reformulate.bounds import column_bounds

    try:
        lower, upper = column_bounds(model)
    except Contradiction:
        return False
    used = [column for arguments in hard for each in arguments for column in each.terms]
    return bool(np.isinf(upper - lower)[used].any())
