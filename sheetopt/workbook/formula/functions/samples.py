"""Statistics of plain numbers: frequencies and modes."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter

from sheetopt.model.digits import significant
from sheetopt.workbook.formula.arrays import Array, Value
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import require
from sheetopt.workbook.formula.functions.collect import numbers_in, pairs_in, plain
from sheetopt.workbook.formula.functions.order import ascending
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.scalars import Scalar
from sheetopt.workbook.values import Error


@function("PERCENTRANK PERCENTRANK.INC", "Rn~i", context=True)
def percent_rank(
    context: Context, values: Value, x: float, digits: int = 3, *, exclusive: bool = False
) -> float:
    """The last digit is cut off, not rounded."""
    numbers = ascending(context, values)
    require(digits >= 1)
    require(numbers and numbers[0] <= x <= numbers[-1], Error.NA)
    if len(numbers) == 1:
        return 1.0
    at = bisect_left(numbers, x)
    short = (numbers[at] - x) / (numbers[at] - numbers[at - 1]) if numbers[at] > x else 0.0
    share = (at - short + exclusive) / (len(numbers) + (1 if exclusive else -1))
    scale = 10.0 ** min(digits, 300)
    return math.floor(significant(share * scale)) / scale


function("PERCENTRANK.EXC", "Rn~i", context=True)(
    lambda context, values, x, digits=3: percent_rank(context, values, x, digits, exclusive=True)
)


@function("FREQUENCY", "RR", context=True)
def frequency(context: Context, values: Value, limits: Value) -> Array:
    """The limits may be in any order. Of equal ones, the first takes all."""
    numbers = ascending(context, values).copy()  # reading the limits may amend it
    bins = plain(numbers_in(context, [limits])) or [0.0]
    counts: list[Scalar] = [0.0] * len(bins)
    counted = 0
    for at in sorted(range(len(bins)), key=bins.__getitem__):
        up_to = bisect_right(numbers, bins[at])
        counts[at], counted = float(up_to - counted), up_to
    return Array(len(bins) + 1, 1, [*counts, float(len(numbers) - counted)])


@function("MODE.MULT", "R(R)", context=True)
def modes(context: Context, *arguments: Value) -> Array:
    counts = Counter(plain(numbers_in(context, arguments)))
    most = max(counts.values(), default=0)
    require(most > 1, Error.NA)
    found: list[Scalar] = [number for number, count in counts.items() if count == most]
    return Array(len(found), 1, found)


function("MODE MODE.SNGL", "R(R)", context=True)(lambda *arguments: modes(*arguments).at(0))


@function("PROB", "RRn|n", context=True)
def probability(
    context: Context, values: Value, chances: Value, low: float, high: float | None = None
) -> float:
    outcomes, shares = map(plain, pairs_in(context, values, chances))
    require(shares, Error.DIV0)
    require(abs(sum(shares) - 1) < 1e-7)
    top = low if high is None else high
    return math.fsum(share for x, share in zip(outcomes, shares, strict=True) if low <= x <= top)
