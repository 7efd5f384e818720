"""Functions of one or two numbers."""

import math
from collections.abc import Callable

from sheetopt.model.expression import (
    Expression,
    Number,
    Operation,
    at_most,
    divide,
    multiply,
    subtract,
)
from sheetopt.model.facts import Formula
from sheetopt.model.operations import OPERATIONS
from sheetopt.workbook.formula import operators
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import Failure
from sheetopt.workbook.formula.functions.logarithms import eased_log
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.scalars import Scalar, to_number
from sheetopt.workbook.values import Error


def _lifted(operation: str, on_numbers: Callable[[float], float]) -> Callable[[Number], Number]:
    return lambda x: Operation(operation, x) if isinstance(x, Expression) else on_numbers(x)


OF_TABLE = {
    name: function(facts.excel, "x")(_lifted(name, facts.plain))
    for name, facts in OPERATIONS.items()
    if isinstance(facts, Formula) and facts.plain
}
sqrt, exp, ln, absolute = (OF_TABLE[name] for name in ("sqrt", "exp", "log", "abs"))
normal_cdf, normal_quantile = OF_TABLE["normal_cdf"], OF_TABLE["normal_quantile"]


@function("LN", "x", context=True)
def natural_logarithm(context: Context, x: Number) -> Number:
    return eased_log(x, context.memo) if isinstance(x, Expression) else math.log(x)


@function("LOG10", "x", context=True)
@function("LOG", "x|x", context=True)
def logarithm(context: Context, x: Number, base: Number = 10.0) -> Number:
    if isinstance(x, float) and base == 10:
        return math.log10(x)
    return divide(natural_logarithm(context, x), ln(base))


function("PI", "")(lambda: math.pi)
function("POWER", "xx")(operators.power)
function("RADIANS", "x")(lambda x: multiply(x, math.pi / 180))
function("DEGREES", "x")(lambda x: multiply(x, 180 / math.pi))


@function("COMBIN", "ii")
def combin(count: int, chosen: int) -> float:
    # With over a thousand on each side it overflows, and could take hours to say so.
    if chosen > count or min(chosen, count - chosen) > 1000:
        raise Failure(Error.NUM)
    return float(math.comb(count, chosen))


@function("SIGN", "x")
def sign(x: Number) -> Scalar:
    if isinstance(x, float):
        return float((x > 0) - (x < 0))
    return subtract(to_number(at_most(0.0, x)), to_number(at_most(x, 0.0)))
