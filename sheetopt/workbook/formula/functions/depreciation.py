"""Writing off an asset's cost over its life."""

import math
from collections.abc import Callable

from sheetopt.model.expression import (
    Number,
    add,
    divide,
    multiply,
    subtract,
)
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import Unsupported, require
from sheetopt.workbook.formula.functions.dates import day_of
from sheetopt.workbook.formula.functions.periods import days_between, year_length
from sheetopt.workbook.formula.functions.primitives import (
    not_negative,
    positive,
    provided,
)
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.functions.rounding import round_
from sheetopt.workbook.formula.functions.statistics import extreme
from sheetopt.workbook.formula.scalars import to_plain_number

_LONGEST_LIFE = 10_000

function("SLN", "xxx")(lambda cost, salvage, life: divide(subtract(cost, salvage), life))


@function("SYD", "xxxx")
def sum_of_years(cost: Number, salvage: Number, life: Number, period: Number) -> Number:
    left = subtract(life, period)
    checks = not_negative(salvage), positive(period), not_negative(left)
    share = divide(multiply(add(left, 1.0), 2.0), multiply(life, add(life, 1.0)))
    return provided(multiply(subtract(cost, salvage), share), *checks)


@function("DB", "nnnn~i")
def fixed_decline(
    cost: float, salvage: float, life: float, period: float, months: int = 12
) -> float:
    require(min(cost, salvage) >= 0 and 1 <= months <= 12)
    require(life > 0 and 0 < period <= life + (months < 12))
    if not cost:
        return 0.0
    rate = to_plain_number(round_(1 - math.pow(salvage / cost, 1 / life), 3))
    first = cost * rate * months / 12
    if period < 2:
        return first
    whole_year = (cost - first) * math.pow(1 - rate, int(period) - 2) * rate
    return whole_year * (12 - months) / 12 if int(period) > life else whole_year


@function("DDB", "xxnn~n")
def double_decline(
    cost: Number, salvage: Number, life: float, period: float, factor: float = 2.0
) -> Number:
    require(0 < period <= life and factor > 0)
    rate, checks = min(factor / life, 1.0), (not_negative(cost), not_negative(salvage))
    left = multiply(cost, math.pow(1 - rate, max(period - 1, 0)))
    due = extreme("min", [multiply(left, rate), subtract(left, salvage)])
    return provided(extreme("max", [due, 0.0]), *checks)


def _french(name: str) -> Callable[[Callable[..., float]], object]:
    """A schedule takes the share of a year in its first period, which has no leap day."""

    def run(schedule: Callable[..., float], context: Context, *terms: float) -> float:
        cost, bought, ends, salvage, period, rate, basis = (*terms, 0)[:7]
        require(0 <= salvage <= cost and period >= 0 and min(cost, rate) > 0)
        require(bought // 1 <= ends // 1 and basis in (0, 1, 3, 4))
        since, until = (
            day - (basis in (1, 3) and day_of(context, day)[1:] == (2, 29))
            for day in (bought, ends)
        )
        year = year_length(context, bought, bought, int(basis))
        share = days_between(context, since, until, int(basis)) / year
        return schedule(cost, salvage, period, rate, share)

    register = function(name, "nnnnnn|i", context=True, toolpak=True)
    return lambda schedule: register(lambda context, *terms: run(schedule, context, *terms))


@_french("AMORLINC")
def french_straight_line(
    cost: float, salvage: float, period: float, rate: float, share: float
) -> float:
    yearly = cost * rate
    first = min(yearly * (share or 1), cost - salvage)
    if not period:
        return first
    if period > math.ceil(1 / rate) or cost == salvage:
        return 0.0
    if period < 1:
        return yearly
    return max(min(yearly, cost - salvage - first - yearly * (period // 1 - 1)), 0.0)


@_french("AMORDEGRC")
def french_decline(cost: float, salvage: float, period: float, rate: float, share: float) -> float:
    """Two late periods each take half of what is left. Only the first is rounded as it goes."""
    life = math.ceil(1 / rate)
    require(life > 2 and not 4 < 1 / rate < 5)
    if 1 / rate < 3 or life > _LONGEST_LIFE:
        raise Unsupported("uses AMORDEGRC with a life that sheetopt cannot calculate")
    if period > life or 0 < period < 1:
        return 0.0
    rate *= 1.5 if life <= 4 else 2 if life <= 6 else 2.5
    amount = to_plain_number(round_(min(cost * rate * (share or 1), cost - salvage), 0))
    left = cost - amount
    for number in range(1, int(period) + 1):
        part, rate = (0.5, 1.0) if life - number - (not share) == 2 else (rate, rate)
        amount = left * part if left >= salvage and cost > salvage else 0.0
        left -= amount
    return to_plain_number(round_(amount, 0))


@function("VDB", "nnnnn|nb")
def variable_balance(
    cost: float,
    salvage: float,
    life: float,
    start: float,
    end: float,
    factor: float = 2.0,
    stays: bool = False,
) -> float:
    """It turns to a straight line once that gives more, unless it `stays`."""
    require(min(cost, factor) >= 0 and 0 <= start <= end <= life)
    if not (0 <= salvage <= cost and 0 < factor <= life < 10_000):
        raise Unsupported("uses VDB in a way that sheetopt cannot calculate")
    written_off = 0.0
    for period in range(math.ceil(end)):
        left = cost - salvage
        amount = max(min(cost * factor / life, left), 0.0 if stays else left / (life - period))
        written_off += amount * max(min(end, period + 1) - max(start, period), 0.0)
        cost -= amount
    return written_off
