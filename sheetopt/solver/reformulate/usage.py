"""How each column is used: whether its value always counts, and which way the model pushes it."""

import math
from collections.abc import Sequence
from enum import Flag

import numpy as np

from sheetopt.model.facts import Facts
from sheetopt.model.intervals import EITHER, Interval
from sheetopt.model.model import Affine, Definition, Flags, Floats, Table
from sheetopt.model.operations import HEADS, OPERATIONS
from sheetopt.solver.core.problem import Problem
from sheetopt.solver.reformulate.forms import sum_without_dust


class Push(Flag):
    """The ways in which a wrong value for a column could flatter the objective or a row."""

    NONE = 0
    UP = 1
    DOWN = 2
    BOTH = 3

    def times(self, low: float, high: float) -> "Push":
        """The push on something that affects this column with a slope in the given range."""
        if self in (Push.NONE, Push.BOTH) or low >= 0:
            return self
        return ~self if high <= 0 else Push.BOTH


def always_needed(problem: Problem) -> Flags:
    """The columns in which an error spoils the answer, whichever branches are taken."""
    needed: Flags = problem.cost != 0
    needed[problem.rows.columns] = True
    for column, operation, arguments in reversed(problem.definitions):
        if needed[column]:
            for argument in arguments[: HEADS.get(operation)]:
                needed[list(argument.terms)] = True
    return needed


def pushes(problem: Problem, lower: Floats, upper: Floats) -> list[Push]:
    """A column that nothing depends on has none."""
    rows, row_of = problem.rows, problem.rows.row_of_entries()
    floored, capped = np.isfinite(problem.row_lower)[row_of], np.isfinite(problem.row_upper)[row_of]
    up, down = problem.cost < 0, problem.cost > 0
    up[rows.columns[np.where(rows.values > 0, floored, capped) | ~(floored | capped)]] = True
    down[rows.columns[np.where(rows.values > 0, capped, floored)]] = True
    # As plain numbers, with which a long list of arguments takes a tenth of the time.
    result: list[int] = (up + 2 * down).tolist()
    for definition in reversed(problem.definitions):
        if push := Push(result[definition.column]):
            signs = slopes(definition, lower, upper)
            ways = {
                s: (push.times(*s).value, push.times(*s).times(-1, -1).value) for s in set(signs)
            }
            for argument, slope in zip(definition.arguments, signs, strict=True):
                for column, weight in argument.terms.items():
                    result[column] |= ways[slope][weight < 0]
    return list(map(Push, result))


def span(argument: Affine, lower: Floats, upper: Floats) -> Interval:
    if isinstance(argument, Table):
        return argument.span
    lows, highs = [argument.constant], [argument.constant]
    for column, weight in argument.terms.items():
        ends = weight * float(lower[column]), weight * float(upper[column])
        lows.append(min(ends))
        highs.append(max(ends))
    return sum_without_dust(lows), sum_without_dust(highs)


def slopes(definition: Definition, lower: Floats, upper: Floats) -> Sequence[Interval]:
    """For each argument, a range with the signs that the result's slope can have."""
    _, operation, arguments = definition
    facts = OPERATIONS.get(operation) or Facts()
    trends, (least, most) = facts.trends, facts.domain
    if callable(trends):
        trends = trends(span(arguments[0], lower, upper), span(arguments[-1], lower, upper))
    if most < math.inf or (least > -math.inf and span(arguments[0], lower, upper)[0] < least):
        trends = [EITHER]  # a wrong value could also hide that it is undefined
    return [*trends, *[trends[-1]] * len(arguments)][: len(arguments)]
