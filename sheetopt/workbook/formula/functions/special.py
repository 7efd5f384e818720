"""Counting, and the rarer functions of one or two plain numbers."""

import math

from sheetopt.model import probability
from sheetopt.model.expression import Number, dot
from sheetopt.workbook.formula.arrays import Array, Value
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import Unsupported, require
from sheetopt.workbook.formula.functions.collect import arrays_in
from sheetopt.workbook.formula.functions.maths import combin
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.operators import power
from sheetopt.workbook.formula.scalars import no_logical, to_number, to_plain_number
from sheetopt.workbook.values import Error

_LARGEST_FACTORIAL = 170
_LARGEST_WHOLE = 2**53


function("DELTA", "n|n", toolpak=True)(lambda x, y=0.0: float(x == y))
function("GESTEP", "n|n", toolpak=True)(lambda x, step=0.0: float(x >= step))


@function("FACT", "n")
def factorial(x: float) -> float:
    require(0 <= x < _LARGEST_FACTORIAL + 1)
    return float(math.factorial(int(x)))


@function("FACTDOUBLE", "n", toolpak=True)
def double_factorial(x: float) -> float:
    require(-1 <= x < 2 * _LARGEST_FACTORIAL)
    return float(math.prod(range(int(x), 0, -2)))


@function("PERMUT", "nn")
def permutations(count: float, chosen: float) -> float:
    require(min(count, chosen) >= 0 and int(chosen) <= min(count, _LARGEST_FACTORIAL))
    return float(math.perm(int(count), int(chosen)))


@function("PERMUTATIONA", "nn")
def sequences(count: float, chosen: float) -> float:
    require(min(count, chosen) >= 0)
    return math.pow(int(count), int(chosen))


@function("COMBINA", "nn")
def selections(count: float, chosen: float) -> float:
    require(min(count, chosen) >= 0)
    return combin(int(count) + int(chosen) - 1, int(chosen)) if chosen >= 1 else 1.0


@function("SERIESSUM", "xnna", toolpak=True)
def power_series(x: Number, first: float, step: float, coefficients: Array) -> Number:
    require(coefficients.kinds.isdisjoint((str, bool)), Error.VALUE)
    given = [to_number(value) for value in coefficients.filled()[1] if value is not None]
    if None in map(coefficients.at, range(len(given))):
        raise Unsupported("gives SERIESSUM a blank among its coefficients")
    return dot(given, [to_number(power(x, first + at * step)) for at in range(len(given))])


def _whole_numbers(context: Context, first: Value, *others: Value) -> list[int]:
    """Unlike SUM, these functions read text in a range as a number, and refuse TRUE."""
    require(first is not None, Error.NA)
    numbers: list[float] = []
    for item in arrays_in(context, (first, *others)):
        values = item.filled()[1] if isinstance(item, Array) else [item]
        lone = len(values) == 1  # a blank cell is passed over, but is 0 within a range
        numbers += [to_plain_number(no_logical(x)) for x in values if x is not None or not lone]
    require(numbers, Error.VALUE)
    require(all(0 <= number <= _LARGEST_WHOLE for number in numbers))
    return [int(number) for number in numbers]


function("GCD", "R(R)", context=True)(lambda *given: float(math.gcd(*_whole_numbers(*given))))


@function("LCM", "R(R)", context=True)
def lcm(context: Context, *arguments: Value) -> float:
    multiple = math.lcm(*_whole_numbers(context, *arguments))
    require(multiple < _LARGEST_WHOLE)
    return float(multiple)


@function("MULTINOMIAL", "R(R)", context=True)
def multinomial(context: Context, *arguments: Value) -> float:
    counts = _whole_numbers(context, *arguments)
    return factorial(sum(counts)) / math.prod(map(factorial, counts))


def _bessel(name: str, routine: str) -> None:
    @function(name, "nn", toolpak=True)
    def run(x: float, order: float) -> float:
        require(order >= 0 and (x > 0 or routine in ("iv", "jv")))
        return float(getattr(probability.special(), routine)(int(order), x))


for _letter in "IJKY":
    _bessel(f"BESSEL{_letter}", f"{_letter.lower()}v")
