"""Counts, averages, spreads and extremes."""

import operator
from collections.abc import Sequence
from functools import partial
from typing import Any

from sheetopt.model.expression import (
    Expression,
    Linear,
    Logical,
    Number,
    Operation,
    add,
    divide,
    dot,
    multiply,
    subtract,
    total,
)
from sheetopt.workbook.address import Area
from sheetopt.workbook.formula import error_tests
from sheetopt.workbook.formula.arrays import Array, Value, positions_of
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import NeedsNumbers, Unsupported
from sheetopt.workbook.formula.functions.collect import (
    arrays_in,
    numbers_in,
    pairs_in,
    plain,
    unless_passed_over,
)
from sheetopt.workbook.formula.functions.maths import sqrt
from sheetopt.workbook.formula.functions.registry import FUNCTIONS, function
from sheetopt.workbook.formula.functions.running import AddUp, Growth, Join, growth_of, running
from sheetopt.workbook.formula.scalars import NUMBERS, SYMBOLS, Choice, Scalar, caught, to_number

_MAY_FAIL = (Linear, Operation, Choice)


def mean(numbers: list[Number]) -> Number:
    return divide(total(numbers), float(len(numbers)))


def deviations(numbers: list[Number]) -> list[Number]:
    centre = mean(numbers)
    return [subtract(number, centre) for number in numbers]


def extreme(name: str, numbers: list[Number]) -> Number:
    """`max` or `min` of the numbers, and 0 if there are none."""
    known = [number for number in numbers if isinstance(number, float)]
    best = [max(known) if name == "max" else min(known)] if known else []
    candidates: list[Number] = [number for number in numbers if isinstance(number, Expression)]
    candidates += best
    return Operation(name, *candidates) if candidates[1:] else candidates[0] if candidates else 0.0


@function("AVERAGE", "r(r)", context=True)
def average(context: Context, *arguments: Value) -> Number:
    return divide(*running(context, arguments, sum_and_count, add_each))


def sum_and_count(context: Context, arguments: Sequence[Value]) -> tuple[Number, float]:
    numbers = numbers_in(context, arguments)
    return total(numbers), float(len(numbers))


def add_each(first: Sequence[Any], second: Sequence[Any], add: Join = add) -> tuple[Any, ...]:
    return tuple(map(add, first, second))


def extreme_parts(name: str) -> tuple[AddUp, Join]:
    def of_all(context: Context, arguments: Sequence[Value]) -> Scalar:
        numbers = numbers_in(context, arguments)
        return extreme(name, numbers) if numbers else None

    return of_all, lambda *two: extreme(name, list(two))


def _extreme(parts: tuple[AddUp, Join], context: Context, *arguments: Value) -> Scalar:
    return running(context, arguments, *parts) or 0.0


function("MAX", "r(r)", context=True)(partial(_extreme, extreme_parts("max")))
function("MIN", "r(r)", context=True)(partial(_extreme, extreme_parts("min")))


def plain_growth(context: Context, arguments: Sequence[Any]) -> Growth | None:
    """How the one range grows, if the variables have no say in it. It fails with its errors."""
    growth = len(arguments) == 1 and growth_of(context, arguments, _has_symbols)
    return growth if growth and not growth.total(context, arguments, _has_symbols, max) else None


def _has_symbols(context: Context, areas: Sequence[Area]) -> bool:
    if context.read(areas[0]).kinds & SYMBOLS:
        return True
    numbers_in(context, areas)
    return False


def _squares(context: Context, arguments: Sequence[Any]) -> tuple[Number, float]:
    """The sum of the squares about the mean, and how many there are."""
    if growth := plain_growth(context, arguments):
        size, first, second = growth.total(
            context, arguments, _powers, partial(add_each, add=operator.add)
        )
        return float(second - first * first / size), float(size)
    spreads = deviations(numbers_in(context, arguments))
    return dot(spreads, spreads), float(len(spreads))


def _powers(context: Context, areas: Sequence[Area]) -> tuple[Any, ...]:
    """As exact fractions, since their difference may cancel every digit of a float."""
    from fractions import Fraction

    numbers = list(map(Fraction, plain(numbers_in(context, areas))))
    return len(numbers), sum(numbers), sum(x * x for x in numbers)


def _variance(sample: bool, context: Context, *arguments: Value) -> Number:
    squares, size = _squares(context, arguments)
    return divide(squares, size - sample)


function("VAR VAR.S", "r(r)", context=True)(partial(_variance, True))
function("VARP VAR.P", "r(r)", context=True)(partial(_variance, False))
function("STDEV STDEV.S", "r(r)", context=True)(lambda *given: sqrt(_variance(True, *given)))
function("STDEVP STDEV.P", "r(r)", context=True)(lambda *given: sqrt(_variance(False, *given)))
function("DEVSQ", "r(r)", context=True)(lambda context, *given: _squares(context, given)[0])


def _of_all_values(name: str, statistic: str) -> None:
    """The variants ending in A, which count text as 0 and TRUE as 1."""

    @function(name, "r(r)", context=True)
    def run(context: Context, *arguments: Value) -> Value:
        values: list[Scalar] = []
        for item in arrays_in(context, arguments):
            if not isinstance(item, Array):
                values.append(to_number(item))
            elif Choice in item.kinds:
                raise NeedsNumbers
            elif not item.area and not item.kinds.isdisjoint((str, bool)):
                raise Unsupported(f"gives {name} text or TRUE in an array that is not a range")
            else:
                present = [value for value in item.filled()[1] if value is not None]
                values += [0.0 if isinstance(x, str) else to_number(x) for x in present]
        return FUNCTIONS[statistic].run(context, Array(len(values), 1, values))


for _name in ("AVERAGE", "MAX", "MIN", "VAR", "VARP", "STDEV", "STDEVP"):
    _of_all_values(f"{_name}A", _name)


@function("COVAR COVARIANCE.P", "RR", context=True)
def covariance(context: Context, xs: Value, ys: Value, sample: bool = False) -> Number:
    first, second = pairs_in(context, xs, ys)
    return divide(dot(deviations(first), deviations(second)), float(len(first) - sample))


function("COVARIANCE.S", "RR", context=True)(partial(covariance, sample=True))


@function("SLOPE", "RR", context=True)
def slope(context: Context, ys: Value, xs: Value) -> Number:
    rise, run = map(deviations, pairs_in(context, ys, xs))
    return divide(dot(rise, run), dot(run, run))


@function("INTERCEPT", "RR", context=True)
def intercept(context: Context, ys: Value, xs: Value) -> Number:
    y, x = map(mean, pairs_in(context, ys, xs))
    return subtract(y, multiply(slope(context, ys, xs), x))


@function("CORREL PEARSON", "RR", context=True)
def correlation(context: Context, xs: Value, ys: Value) -> Number:
    x, y = map(deviations, pairs_in(context, xs, ys))
    return divide(dot(x, y), multiply(sqrt(dot(x, x)), sqrt(dot(y, y))))


def _count(context: Context, arguments: Sequence[Value]) -> Number:
    counts: list[Number] = []
    for item in arrays_in(context, arguments):
        if not isinstance(item, Array):
            unless_passed_over(item, (type(None), str, bool, Logical))
            number = item if isinstance(item, Choice) else caught(to_number, item)
            counts.append(error_tests.counted(number, context.memo))
        elif item.kinds.isdisjoint(_MAY_FAIL):
            counts.append(item.derived(_count_numbers))
        else:
            counts += [error_tests.counted(x, context.memo) for x in item.filled()[1]]
    return total(counts)


def _count_numbers(array: Array) -> float:
    return float(sum(type(value) in NUMBERS for value in array.filled()[1]))


def _counta(context: Context, arguments: Sequence[Value]) -> Number:
    filled = 0
    choices: list[Scalar] = []
    for item in arrays_in(context, arguments):
        if isinstance(item, Array):
            filled += item.derived(_count_filled)
            choices += map(item.at, positions_of(item, (Choice,)))
        else:
            filled += 1
            choices += [item] if isinstance(item, Choice) else []
    blanks = [to_number(error_tests.is_blank(choice, context.memo)) for choice in choices]
    return subtract(float(filled), total(blanks))


def _count_filled(array: Array) -> int:
    return sum(value is not None for value in array.filled()[1])


function("COUNT", "r(r)", context=True)(lambda context, *given: running(context, given, _count))
function("COUNTA", "r(r)", context=True)(lambda context, *given: running(context, given, _counta))
