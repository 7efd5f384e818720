"""Sums, products and matrix products."""

from collections.abc import Sequence
from functools import reduce
from typing import cast

import numpy as np

from sheetopt.model.expression import UNDEFINED, Number, dot, multiply, subtract, total
from sheetopt.workbook.address import Area
from sheetopt.workbook.formula import operators
from sheetopt.workbook.formula.arrays import (
    Array,
    Sparse,
    Value,
    Vector,
    check_size,
    is_nothing,
    positions_of,
)
from sheetopt.workbook.formula.broadcast import nonzero_positions
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import Failure, require
from sheetopt.workbook.formula.functions.collect import (
    notice_text,
    number_or_zero,
    numbers_in,
    pairs_in,
)
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.functions.running import growth_of, running
from sheetopt.workbook.formula.references import to_array
from sheetopt.workbook.formula.scalars import NUMBERS, Choice, Scalar, fold
from sheetopt.workbook.values import Error


@function("SUM", "r(r)", context=True)
def sum_(context: Context, *arguments: Value) -> Scalar:
    return cast(Scalar, running(context, arguments, _sum))


def _sum(context: Context, arguments: Sequence[Value]) -> Scalar:
    first = arguments[0]
    if len(arguments) == 1 and type(first) is Area and first.size == 1:  # a step of a running sum
        [value] = context.gather([first.first])
        if type(value) in NUMBERS:
            return value
    numbers = numbers_in(context, map(_without_zeros, arguments), adding=True)
    return operators.snapped(total(numbers), numbers[-1] if numbers else None)


def _without_zeros(value: Value) -> Value:
    if isinstance(value, Sparse) and value.fill is not None and is_nothing(value.fill):
        return Sparse(value.rows, value.columns, None, value.items)
    if isinstance(value, Vector):
        return Sparse(*value.shape, None, dict(zip(*value.nonzero(), strict=True)))
    return value


@function("SUMPRODUCT", "R(R)", context=True)
def sumproduct(context: Context, *arguments: Value) -> Scalar:
    areas = [argument for argument in arguments if isinstance(argument, Area)]
    are_alike = len(areas) == len(arguments) and len({(a.rows, a.columns) for a in areas}) == 1
    if are_alike and (growth := growth_of(context, areas, _sumproduct)):
        return cast(Scalar, growth.total(context, areas, _sumproduct))
    return _sumproduct(context, arguments)


def _sumproduct(context: Context, arguments: Sequence[Value]) -> Scalar:
    arrays = [to_array(context, argument) for argument in arguments]
    if any(array.shape != arrays[0].shape for array in arrays):
        raise Failure(Error.VALUE)
    for array in arrays:
        notice_text(context, array)
        if Error in array.kinds:
            raise Failure(cast(Error, array.at(positions_of(array, (Error,))[0])))
    where = nonzero_positions(arrays)
    *others, last = [_factors(array, where) for array in arrays]
    if not others:
        return total(last)
    return dot(reduce(lambda a, b: list(map(multiply, a, b)), others), last)


def _factors(array: Array, where: list[int] | None) -> list[Number]:
    values = array.values if where is None else list(map(array.at, where))
    if array.kinds <= NUMBERS:
        return cast(list[Number], values)
    return list(map(number_or_zero, values))


@function("PRODUCT", "r(r)", context=True)
def product(context: Context, *arguments: Value) -> Scalar:
    return running(context, arguments, _product, operators.multiply) or 0.0


def _product(context: Context, arguments: Sequence[Value]) -> Number | None:
    numbers = numbers_in(context, [x for x in arguments if x is not None])  # PRODUCT(2,3,) is 6
    return reduce(multiply, numbers) if numbers else None


@function("SUMSQ", "r(r)", context=True)
def sumsq(context: Context, *arguments: Value) -> Scalar:
    return cast(Scalar, running(context, arguments, _sumsq))


def _sumsq(context: Context, arguments: Sequence[Value]) -> Number:
    numbers = numbers_in(context, arguments, adding=True)
    return dot(numbers, numbers)


def _some_pairs(context: Context, xs: Value, ys: Value) -> tuple[list[Number], list[Number]]:
    pairs = pairs_in(context, xs, ys)
    require(pairs[0], Error.DIV0)
    return pairs


@function("SUMXMY2", "RR", context=True)
def sumxmy2(context: Context, xs: Value, ys: Value) -> Number:
    gaps = list(map(subtract, *_some_pairs(context, xs, ys)))
    return dot(gaps, gaps)


@function("SUMX2PY2", "RR", context=True)
def sumx2py2(context: Context, xs: Value, ys: Value) -> Number:
    return total([dot(numbers, numbers) for numbers in _some_pairs(context, xs, ys)])


@function("SUMX2MY2", "RR", context=True)
def sumx2my2(context: Context, xs: Value, ys: Value) -> Number:
    return subtract(*[dot(numbers, numbers) for numbers in _some_pairs(context, xs, ys)])


@function("MMULT", "aa")
def mmult(left: Array, right: Array) -> Array:
    left, right = _without_choices(left), _without_choices(right)
    for array in (left, right):
        if not array.kinds <= NUMBERS:
            errors = positions_of(array, (Error,))
            raise Failure(cast(Error, array.at(errors[0])) if errors else Error.VALUE)
    if left.columns != right.rows:
        raise Failure(Error.VALUE)
    check_size(left.rows * right.columns)
    if left.kinds | right.kinds == {float}:
        with np.errstate(all="ignore"):
            numbers = left.derived(_matrix) @ right.derived(_matrix)
        if not np.isfinite(numbers).all():
            raise Failure(Error.NUM)
        return Array(left.rows, right.columns, numbers.ravel().tolist())
    rows = cast(list[list[Number]], [left.row(at) for at in range(left.rows)])
    columns = cast(list[list[Number]], [right.column(at) for at in range(right.columns)])
    return Array(left.rows, right.columns, [dot(row, column) for row in rows for column in columns])


def _without_choices(array: Array) -> Array:
    """A choice counts only where it is a number."""

    def number(value: Scalar) -> Number:
        return cast(Number, value) if type(value) in NUMBERS else UNDEFINED

    if Choice not in array.kinds:
        return array
    values: list[Scalar] = [fold(x, number) if isinstance(x, Choice) else x for x in array.values]
    return Array(array.rows, array.columns, values)


def _matrix(array: Array) -> np.ndarray:
    return np.array(array.values, np.float64).reshape(array.shape)


@function("TRANSPOSE", "a")
def transpose(array: Array) -> Array:
    return array.derived(Array.transposed)
