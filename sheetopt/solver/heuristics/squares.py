"""Finds the sum of squares in a score, however it is spelt."""

import math
from typing import NamedTuple

import numpy as np

from sheetopt.model.intervals import RISES
from sheetopt.model.model import (
    Affine,
    Definition,
    Flags,
    Floats,
    Matrix,
    Model,
    needed_for,
    terms_of,
)
from sheetopt.model.operations import OPERATIONS


class Residuals(NamedTuple):
    """What is squared, as weights of columns and constants."""

    rows: Matrix
    constants: Floats


def residuals_of(model: Model) -> Residuals | None:
    """None unless the score rises and falls with a weighted sum of squares, as an RMSE does."""
    weights = terms_of(model.sign * model.cost)
    squared: list[Affine] = []
    for definition in reversed(model.definitions):
        column, operation, arguments = definition
        if not (weight := weights.pop(column, 0.0)):
            continue
        if operation == "linear" or (not weights and not squared and _rises(definition)):
            for other, share in arguments[0].terms.items():
                weights[other] = weights.get(other, 0.0) + weight * share
        elif operation == "multiply" and (weight := weight * _ratio(*arguments)) > 0:
            root, (terms, constant) = math.sqrt(weight), arguments[0]
            squared.append(Affine({c: root * w for c, w in terms.items()}, root * constant))
        else:
            return None
    if not squared or any(weights.values()):
        return None
    rows = Matrix.from_rows([each.terms for each in squared])
    return Residuals(rows, np.array([each.constant for each in squared]))


def _rises(definition: Definition) -> bool:
    _, operation, arguments = definition
    if operation == "power":
        return not arguments[1].terms and arguments[1].constant > 0
    facts = OPERATIONS.get(operation)
    if facts is None or facts.shape != "smooth":
        return False
    return len(arguments) == 1 and facts.trends == (RISES,)


def _ratio(left: Affine, right: Affine) -> float:
    """The number that the left must be multiplied by to give the right, or else 0."""
    if left == right:
        return 1.0
    if not left.terms or left.terms.keys() != right.terms.keys():
        return 0.0
    first = next(iter(left.terms))
    ratio = right.terms[first] / left.terms[first]
    pairs = [(left.constant, right.constant), *((w, right.terms[c]) for c, w in left.terms.items())]
    return ratio if all(math.isclose(ratio * a, b, rel_tol=1e-12) for a, b in pairs) else 0.0


def linear_variables(model: Model, residuals: Residuals, candidates: Flags) -> Flags:
    """Variables in which, taken together, every residual is linear: a and c in a*EXP(b*x)+c."""
    count = model.variable_count
    needed = needed_for(residuals.rows.columns.tolist(), model.definitions)
    # A set of variables is the bits of a number. No two from either side of a pair can be linear.
    uses = [1 << column for column in range(count)] + [0] * len(model.definitions)
    pairs: set[tuple[int, int]] = set()
    for column, operation, arguments in model.definitions:
        if column not in needed:
            continue
        sides = [0] * len(arguments)
        for at, each in enumerate(arguments):
            for other in each.terms:
                sides[at] |= uses[other]
            uses[column] |= sides[at]
        if operation == "multiply":
            pairs.add((sides[0], sides[1]))
        elif operation != "linear":
            curved = sides[1] if operation == "divide" else uses[column]
            pairs.add((curved, curved))
    chosen = 0
    for column in np.flatnonzero(candidates).tolist():
        more = chosen | 1 << column
        chosen = chosen if any(more & left and more & right for left, right in pairs) else more
    return np.array([bool(chosen >> column & 1) for column in range(count)])
