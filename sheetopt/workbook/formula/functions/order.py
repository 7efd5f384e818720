"""Order statistics, of plain numbers or of the variables: LARGE, MEDIAN, PERCENTILE and RANK."""

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, cast

from sheetopt.model.digits import significant
from sheetopt.model.expression import (
    UNDEFINED,
    Logical,
    Number,
    Operation,
    add,
    at_most,
    divide,
    guarded,
    multiply,
    subtract,
    total,
)
from sheetopt.workbook.address import Area
from sheetopt.workbook.formula.arrays import Array, Value
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import Failure, NeedsNumbers, require
from sheetopt.workbook.formula.functions.collect import (
    Members,
    is_member,
    members_in,
    numbers_among,
    numbers_in,
    plain,
)
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.functions.running import FAMILY, LONG, Growth
from sheetopt.workbook.formula.functions.statistics import extreme, mean, plain_growth
from sheetopt.workbook.formula.scalars import Choice, Scalar, fold, to_number
from sheetopt.workbook.formula.symbolic import select
from sheetopt.workbook.values import Error


class Sample:
    """The numbers to be ranked. A choice, such as `IF(x=1,cost,"")`, is one only sometimes."""

    def __init__(
        self, numbers: list[Any], choices: Sequence[Choice] = (), is_sorted: bool = False
    ) -> None:
        self.is_plain = is_sorted or (not choices and {float}.issuperset(map(type, numbers)))
        self.numbers: list[Number] = sorted(numbers) if self.is_plain and not is_sorted else numbers
        self.choices = choices
        self.size = len(numbers) + len(choices)  # at most
        self.count = Members(numbers, choices).how_many()
        self._lists: dict[bool, list[Number]] = {}
        self._ranked: dict[tuple[int, bool], Number] = {}

    def at(self, rank: int, largest: bool = False) -> Number:
        """From 1 to `size`. Beyond `count` it has no meaning."""
        place = self.size + 1 - rank if largest else rank
        if self.is_plain:
            return self.numbers[place - 1]
        key = place, largest and bool(self.choices)
        if key not in self._ranked:
            listed = self._listed(key[1])
            if place in (1, self.size):
                self._ranked[key] = extreme("min" if place == 1 else "max", listed)
            else:
                self._ranked[key] = Operation("small", float(place), *listed)
        return self._ranked[key]

    def by_count(self, statistic: Callable[[int], Number]) -> Number:
        """A statistic of the so many smallest, however many there turn out to be."""

        def or_undefined(count: int) -> Number:
            try:
                return statistic(count)
            except Failure:
                return UNDEFINED

        if not self.choices:
            require(self.size)
            return statistic(self.size)
        return Operation("select", self.count, *map(or_undefined, range(1, self.size + 1)))

    def _listed(self, largest: bool) -> list[Number]:
        """Where a choice gives no number, a stand-in puts it behind all the others."""
        if not self.choices:
            return self.numbers
        if largest not in self._lists:
            outcomes = [x for each in self.choices for x in numbers_among(each)]
            if not {float}.issuperset(map(type, outcomes)):
                # Bare, an outcome could spread an error from a branch that is not taken.
                outcomes = Members([], self.choices).padded(0.0)
            last = extreme("min" if largest else "max", self.numbers + outcomes)
            self._lists[largest] = Members(self.numbers, self.choices).padded(last)
        return self._lists[largest]


def sample_of(context: Context, *arguments: Value) -> Sample:
    """A range is sorted once for all the formulas that rank it."""
    if growth := plain_growth(context, arguments):
        return Sample(_kept_sorted(context, growth, cast(Area, arguments[0])), is_sorted=True)
    if len(arguments) == 1 and isinstance(arguments[0], Area):
        return context.read(arguments[0]).derived(_of_array, context)
    if len(arguments) == 1 and isinstance(arguments[0], Array) and Choice in arguments[0].kinds:
        return arguments[0].derived(_of_array, context)
    return Sample(*members_in(context, arguments))


def _kept_sorted(context: Context, growth: Growth, area: Area) -> list[float]:
    """The list that served a range of nearly this length, amended. It lasts until the next call."""
    lists = context.memo.setdefault((_kept_sorted, growth.anchor(area)), {})
    length = growth.length(area)
    near = min(lists, key=lambda other: abs(other - length), default=0)
    if abs(near - length) >= LONG:
        lists[length] = sorted(plain(numbers_in(context, [area])))
        if len(lists) > FAMILY:
            del lists[next(iter(lists))]
    elif near != length:
        lists[length] = numbers = lists.pop(near)
        for number in plain(numbers_in(context, [growth.part(area, *sorted((near, length)))])):
            if near < length:
                insort(numbers, number)
            else:
                del numbers[bisect_left(numbers, number)]
    return cast(list[float], lists[length])


def _of_array(array: Array, context: Context) -> Sample:
    return Sample(*members_in(context, [array]))


def ascending(context: Context, values: Value) -> list[float]:
    if not (sample := sample_of(context, values)).is_plain:
        raise NeedsNumbers
    return cast(list[float], sample.numbers)


def _only_if(condition: Logical, value: Number) -> Number:
    return Operation("if", condition, value, UNDEFINED)


@function("SMALL", "Rx", context=True)
def small(context: Context, values: Value, rank: Number, largest: bool = False) -> Number:
    """A rank between two whole numbers gives the smaller of their values."""
    sample = sample_of(context, values)
    if isinstance(rank, float):
        rank = significant(rank)
        require(1 <= rank <= sample.size)
        found = sample.at(math.ceil(rank) if largest else int(rank), largest)
        return _only_if(at_most(rank, sample.count), found) if sample.choices else found
    require(sample.size)
    options = [sample.at(place, largest) for place in range(1, sample.size + 1)]
    place = multiply(Operation("floor", multiply(rank, -1.0)), -1.0) if largest else rank
    inside = Logical("min", at_most(1.0, rank), at_most(rank, sample.count))
    return _only_if(inside, to_number(select(place, options, Error.NUM)))


function("LARGE", "Rx", context=True)(partial(small, largest=True))


@function("MEDIAN", "r(r)", context=True)
def median(context: Context, *arguments: Value) -> Number:
    sample = sample_of(context, *arguments)

    def middle(count: int) -> Number:
        below = sample.at((count + 1) // 2)
        return below if count % 2 else divide(add(below, sample.at(count // 2 + 1)), 2.0)

    return sample.by_count(middle)


@function("PERCENTILE PERCENTILE.INC", "Rx", context=True)
def percentile(context: Context, values: Value, share: Number, exclusive: bool = False) -> Number:
    sample = sample_of(context, values)

    def of(count: int) -> Number:
        steps = count + 1.0 if exclusive else count - 1.0
        return _interpolated(sample, count, add(multiply(share, steps), float(not exclusive)))

    if isinstance(share, float):
        require(0 <= share <= 1)
        return sample.by_count(of)
    inside = Logical("min", at_most(0.0, share), at_most(share, 1.0))
    return _only_if(inside, sample.by_count(of))


def _interpolated(sample: Sample, count: int, place: Number) -> Number:
    if isinstance(place, float):
        require(1 <= significant(place) <= count)
        whole, part = divmod(significant(place), 1)
        below = sample.at(int(whole))
        if not part:
            return below
        above = sample.at(int(whole) + 1)
        if sample.is_plain:
            return add(below, multiply(part, subtract(above, below)))
        return add(multiply(below, 1 - part), multiply(above, part))
    ordered = [sample.at(rank) for rank in range(1, count + 1)]
    rises = [*map(subtract, ordered[1:], ordered), 0.0]
    beyond = subtract(place, Operation("floor", place))
    found = add(
        Operation("select", place, *ordered), multiply(beyond, Operation("select", place, *rises))
    )
    return _only_if(at_most(place, float(count)), found)


@function("QUARTILE QUARTILE.INC", "Rx", context=True)
def quartile(context: Context, values: Value, which: Number, exclusive: bool = False) -> Number:
    def of(quarters: int) -> Number:
        try:
            return percentile(context, values, quarters / 4, exclusive)
        except Failure:
            return UNDEFINED

    if isinstance(which, float):
        return percentile(context, values, which // 1 / 4, exclusive)
    return Operation("select", add(which, 1.0), *map(of, range(5)))


function("PERCENTILE.EXC", "Rx", context=True)(partial(percentile, exclusive=True))
function("QUARTILE.EXC", "Rx", context=True)(partial(quartile, exclusive=True))


@function("TRIMMEAN", "Rn", context=True)
def trimmed_mean(context: Context, values: Value, share: float) -> Number:
    require(0 <= share < 1)
    sample = sample_of(context, values)

    def of(count: int) -> Number:
        cut = int(significant(count * share / 2))
        if sample.is_plain or sample.choices:
            return mean([sample.at(rank) for rank in range(cut + 1, count - cut + 1)])
        # The ends are usually far fewer than the middle.
        ends = [sample.at(rank + 1, largest) for rank in range(cut) for largest in (False, True)]
        return divide(subtract(total(sample.numbers), total(ends)), count - 2.0 * cut)

    return sample.by_count(of)


@function("RANK RANK.EQ", "xr|b", context=True)
def rank_of(
    context: Context, number: Number, values: Value, rising: bool = False, averaged: bool = False
) -> Number:
    sample = sample_of(context, values)
    if sample.is_plain and isinstance(number, float):
        numbers = cast(list[float], sample.numbers)
        below, up_to = bisect_left(numbers, number), bisect_right(numbers, number)
        require(below < up_to, Error.NA)
        return 1 + (below if rising else len(numbers) - up_to) + averaged * (up_to - below - 1) / 2
    require(sample.size, Error.NA)
    others: list[Scalar] = [*sample.numbers, *sample.choices]
    is_listed = number in others
    if is_listed:
        others.remove(number)
    ahead = [_count_if(partial(_is_ahead, number, rising, False), each) for each in others]
    if averaged:
        ahead += [_count_if(partial(_is_ahead, number, rising, True), each) for each in others]
        rank = add(divide(total(ahead), 2.0), 1.0 if is_listed else 0.5)
    else:
        rank = add(total(ahead), 1.0)
    if is_listed:
        return guarded(rank, [number])
    listed = [_count_if(lambda x: x, each, UNDEFINED) for each in others]
    search = Operation("match", number, *listed)
    # The same sum in another cell is nearly always in the list, and a search would cost binaries.
    return guarded(rank, [search])


function("RANK.AVG", "xr|b", context=True)(
    lambda context, number, values, rising=False: rank_of(context, number, values, rising, True)
)


def _is_ahead(number: Number, rising: bool, or_level: bool, other: Number) -> Number:
    first, second = (other, number) if rising else (number, other)
    if isinstance(first, float) and isinstance(second, float):
        return float(first <= second if or_level else first < second)
    return to_number(at_most(first, second)) if or_level else subtract(1.0, at_most(second, first))


def _count_if(test: Callable[[Number], Number], value: Scalar, otherwise: float = 0.0) -> Number:
    """The test of a number, which is not made where a choice gives none."""

    def outcome(each: Scalar) -> Number:
        return test(to_number(each)) if is_member(each) else otherwise

    return fold(value, outcome) if isinstance(value, Choice) else outcome(value)
