"""Proves a model unbounded, by working out where each column heads along a straight line."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from sheetopt.model.model import OPAQUE, Affine, Floats, needed_for, terms_of
from sheetopt.solver.core.problem import Problem

_MOST_TERMS = 50_000
_HIGHEST_DEGREE = 12


class _Course(NamedTuple):
    """A column as a function of the distance along the line: a polynomial, plus curved terms."""

    polynomial: list[Fraction]  # exact, from the constant up, so that rounding cannot fake a trend
    curves: frozenset[int] = frozenset()  # 1 if any tends to infinity, -1 if to minus infinity

    @property
    def trend(self) -> int | None:
        """1 or -1 for the infinity that it tends to, 0 if it is constant, and None if unknown."""
        signs = self.curves | {_sign(self.polynomial[-1])} if self.polynomial[1:] else self.curves
        return None if len(signs) > 1 else sum(signs)


_UNKNOWN = _Course([Fraction(0)], frozenset({1, -1}))


def grows_for_ever(
    problem: Problem, columns: Floats, count: int, should_stop: Callable[[], bool]
) -> bool:
    """Whether, far enough along some line from a feasible point, rows hold and the score falls.

    `columns` are those of the point, and the first `count` of them are the variables.
    """
    if any(each.operation == OPAQUE for each in problem.definitions):
        return False
    arguments = (argument for each in problem.definitions for argument in each.arguments)
    terms = len(problem.rows.values) + problem.width + sum(len(each.terms) for each in arguments)
    ways = zip(range(_MOST_TERMS // terms), _directions(problem, columns[:count]), strict=False)
    outputs = [*np.flatnonzero(problem.cost).tolist(), *problem.rows.columns.tolist()]
    needed = needed_for(outputs, problem.definitions)
    return any(
        _is_ray(problem, needed, columns, way, should_stop) for _, way in ways if not should_stop()
    )


def _directions(problem: Problem, values: Floats) -> Iterator[Floats]:
    """Whole steps: the way that a search ran off, then each variable alone."""
    count = len(values)
    lower = np.where(np.isfinite(problem.lower[:count]), 0.0, -np.inf)
    upper = np.where(np.isfinite(problem.upper[:count]), 0.0, np.inf)
    away = np.clip(values, lower, upper)
    if away.any():
        yield from (np.rint(away / np.abs(away).max() * steps) for steps in (1, 12, 1000))
    for sign, limits in ((1.0, upper), (-1.0, lower)):
        for column in np.flatnonzero(limits).tolist():
            yield sign * np.eye(1, count, column)[0]


def _is_ray(
    problem: Problem,
    needed: set[int],
    columns: Floats,
    direction: Floats,
    should_stop: Callable[[], bool],
) -> bool:
    steps = zip(columns, direction, strict=False)
    courses = [_Course(_trimmed([Fraction(value), Fraction(step)])) for value, step in steps]
    for column, operation, arguments in problem.definitions:
        if should_stop():  # exact fractions grow long in a deep model
            return False
        parts = [_sum(each, courses) for each in arguments]
        courses.append(_apply(operation, parts, float(columns[column])))
        if courses[-1] is _UNKNOWN and column in needed:  # as a fit's first term is
            return False
    if _sum(Affine(terms_of(problem.cost), 0.0), courses).trend != -1:
        return False
    for row, terms in enumerate(problem.rows.row_terms()):
        trend = _sum(Affine(terms, 0.0), courses).trend
        if trend is None:
            return False
        if trend and np.isfinite((problem.row_upper if trend > 0 else problem.row_lower)[row]):
            return False
    return True


def _apply(operation: str, arguments: list[_Course], value: float) -> _Course:
    """`value` is the result where the line starts."""
    first, last = arguments[0], arguments[-1]
    if operation == "linear":
        return first
    if operation == "multiply":
        return _product(first, last)
    if all(each.trend == 0 for each in arguments):
        return _Course([Fraction(value)]) if math.isfinite(value) else _UNKNOWN
    is_rising_power = operation == "power" and last.trend == 0 and last.polynomial[0] > 0
    if first.trend == 1 and (is_rising_power or operation in ("log", "sqrt", "exp")):
        return _heading(1)
    return _UNKNOWN


def _product(left: _Course, right: _Course) -> _Course:
    if left.curves or right.curves:
        if left.trend is None or right.trend is None:
            return _UNKNOWN
        return _heading(math.prod(x.trend or _sign(x.polynomial[0]) for x in (left, right)))
    result = [Fraction(0)] * (len(left.polynomial) + len(right.polynomial) - 1)
    for power, weight in enumerate(left.polynomial):
        for place, other in enumerate(right.polynomial, power):
            result[place] += weight * other
    return _Course(_trimmed(result)) if len(result) <= _HIGHEST_DEGREE + 1 else _UNKNOWN


def _sum(affine: Affine, courses: list[_Course]) -> _Course:
    if not math.isfinite(affine.constant):  # an error value
        return _UNKNOWN
    terms = [(Fraction(weight), courses[c]) for c, weight in affine.terms.items() if weight]
    parts = [[weight * each for each in course.polynomial] for weight, course in terms]
    powers = zip_longest([Fraction(affine.constant)], *parts, fillvalue=Fraction(0))
    curves = frozenset(_sign(weight) * sign for weight, course in terms for sign in course.curves)
    return _Course(_trimmed([sum(each, Fraction(0)) for each in powers]), curves)


def _heading(sign: int) -> _Course:
    return _Course([Fraction(0)], frozenset({sign} - {0}))


def _trimmed(polynomial: list[Fraction]) -> list[Fraction]:
    while len(polynomial) > 1 and not polynomial[-1]:
        polynomial.pop()
    return polynomial


def _sign(number: Fraction) -> int:
    return (number > 0) - (number < 0)
