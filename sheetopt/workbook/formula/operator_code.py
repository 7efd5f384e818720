"""Code for the operators, given the code for their operands."""

from collections.abc import Callable, Sequence
from functools import partial, reduce

from sheetopt.model.expression import Expression, Linear
from sheetopt.workbook.address import Cell
from sheetopt.workbook.formula import operators, references
from sheetopt.workbook.formula.arrays import ARRAYS, Array, Value
from sheetopt.workbook.formula.broadcast import apply_binary, apply_unary
from sheetopt.workbook.formula.context import Code, Context
from sheetopt.workbook.formula.scalars import NUMBERS, Scalar
from sheetopt.workbook.values import Error


def unary_code(symbol: str, operand: Code) -> Code:
    if symbol == "+":
        return operand
    function = operators.negate if symbol == "-" else operators.percent

    def unary(context: Context, cell: Cell) -> Value:
        value = operand(context, cell)
        return apply_unary(function, value) if isinstance(value, Array) else function(value)  # type: ignore[arg-type]

    return unary


def range_code(symbol: str, parts: Sequence[Code]) -> Code:
    combine = partial(references.combine, symbol)
    return lambda context, cell: reduce(combine, [part(context, cell) for part in parts])


def chain_code(symbols: Sequence[str], operands: Sequence[Code], last: bool) -> Code:
    """From left to right. The `last` step of a formula takes a near cancellation for 0."""
    first, *rest = operands
    steps: list[tuple[str, Callable[..., Scalar], Code]] = [
        (symbol, operators.BINARY[symbol], code) for symbol, code in zip(symbols, rest, strict=True)
    ]
    if len(steps) == 1 and not last:
        return _binary(first, *steps[0])

    def chain(context: Context, cell: Cell) -> Value:
        left = first(context, cell)
        for symbol, operation, code in steps:
            right = code(context, cell)
            if type(left) in ARRAYS or type(right) in ARRAYS:
                left = apply_binary(symbol, left, right)  # type: ignore[arg-type]
            else:
                left = operation(left, right)
        if last and type(left) is float:
            return operators.snapped(left, right)  # type: ignore[arg-type]
        return left

    return chain


def sum_code(terms: Sequence[tuple[float, Code, Code | None]], last: bool, general: Code) -> Code:
    """Such as `A1*B1+C1-D1`, in one step while it is linear. Each term has a sign and its factors.

    It starts again with the `general` code, so each factor must be a plain cell or number.
    """

    def added(context: Context, cell: Cell) -> Value:
        total = step = 0.0
        parts: list[Expression] = []
        weights: list[float] = []
        may_fail = False
        for sign, first, second in terms:
            value, weight = first(context, cell), second(context, cell) if second else 1.0
            if type(weight) is not float:
                value, weight = weight, value
            if type(weight) is not float:
                return general(context, cell)
            if type(value) is float or value is None:
                total += (step := sign * (value or 0.0) * weight)
            elif type(value) in NUMBERS and weight:
                parts.append(value)  # type: ignore[arg-type]
                weights.append(sign * weight)
                may_fail = may_fail or parts[-1].may_fail
            else:
                return general(context, cell)
        if total - total:  # it has overflowed
            return Error.NUM
        if parts:
            return Linear(parts, weights, total, may_fail)
        return operators.snapped(total, step) if last else total

    return added


def _binary(first: Code, symbol: str, operation: Callable[..., Scalar], second: Code) -> Code:
    def binary(context: Context, cell: Cell) -> Value:
        left, right = first(context, cell), second(context, cell)
        if type(left) in ARRAYS or type(right) in ARRAYS:
            return apply_binary(symbol, left, right)  # type: ignore[arg-type]
        return operation(left, right)

    return binary
