"""SORT, SORTBY and UNIQUE. Like all of Excel's comparisons, they ignore letter case."""

from collections.abc import Hashable, Sequence
from itertools import combinations
from typing import Any, cast

from sheetopt.model.digits import significant
from sheetopt.model.expression import Expression, Number, Operation, at_most, equal, subtract, total
from sheetopt.workbook.formula.arrays import Array, Lazy, Sparse, Value
from sheetopt.workbook.formula.broadcast import exact_key
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import Failure, NeedsNumbers, Unsupported
from sheetopt.workbook.formula.functions.order import Sample
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.operators import text_order
from sheetopt.workbook.formula.references import to_array
from sheetopt.workbook.formula.scalars import (
    NUMBERS,
    SYMBOLS,
    Scalar,
    choose,
    to_number,
    to_plain_number,
)
from sheetopt.workbook.formula.symbolic import select_in_list
from sheetopt.workbook.values import Error

_KINDS_IN_ORDER: tuple[type, ...] = (float, str, bool, Error, type(None))

Key = tuple[list[Scalar], Scalar]  # the values to sort by, and 1 to rise or -1 to fall


def sort_order(value: Scalar) -> tuple[int, Any]:
    """Numbers, text, FALSE and TRUE, errors, then blanks."""
    if type(value) in SYMBOLS:
        raise NeedsNumbers
    if isinstance(value, Error):
        return _KINDS_IN_ORDER.index(Error), list(Error).index(value)
    if isinstance(value, float):
        return 0, significant(value)
    return _KINDS_IN_ORDER.index(type(value)), text_order(value) if type(value) is str else value


def _rows(array: Array, numbers: Sequence[int]) -> Array:
    return Array(len(numbers), array.columns, [x for at in numbers for x in array.row(at)])


def _without_blank_end(array: Array) -> Array:
    """Of the rest of whole columns, two rows are enough to show that a blank one is repeated."""
    if type(array) is not Sparse:
        return array
    rows = min(max(array.items, default=0) // array.columns + 3, array.rows)
    return Sparse(rows, array.columns, array.fill, array.items)


def _turned(array: Array, across: bool) -> Array:
    return array.transposed() if across else array


def _sorted(array: Array, keys: Sequence[Key]) -> Array:
    ways = [1 if way is None else to_plain_number(way) for _, way in keys]
    if not {1, -1}.issuperset(ways) or any(len(values) != array.rows for values, _ in keys):
        raise Failure(Error.VALUE)
    lists = [(values, way < 0) for (values, _), way in zip(keys, ways, strict=True)]
    if any(not SYMBOLS.isdisjoint(map(type, values)) for values, _ in lists):
        return _sorted_by_variables(array, lists)
    numbers = list(range(array.rows))
    for values, falling in reversed(lists):
        numbers.sort(key=[sort_order(value) for value in values].__getitem__, reverse=falling)
        numbers.sort(key=[value is None for value in values].__getitem__)  # blanks are always last
    return _rows(array, numbers)


def _sorted_by_variables(array: Array, lists: list[tuple[list[Scalar], bool]]) -> Array:
    """The first key's own numbers are order statistics. Other cells follow their row's rank."""
    for value in (x for values, _ in lists for x in values if type(x) in SYMBOLS):
        if type(value) not in NUMBERS or cast(Expression, value).may_fail:
            raise NeedsNumbers  # an error would be sorted like any other value
    (first, falling), places = lists[0], range(1, array.rows + 1)
    if array.values == first and NUMBERS.issuperset(map(type, first)):
        whole = Sample(cast(list[Number], first))  # each rank costs as much as the whole list
        return Lazy(array.rows, 1, lambda at: whole.at(at + 1, falling))
    columns: list[list[Scalar]] = []
    sources: list[Number] = []
    for values in map(array.column, range(array.columns)):
        if values == first and NUMBERS.issuperset(map(type, values)):
            sample = Sample(cast(list[Number], values))
            columns.append([sample.at(place, falling) for place in places])
        else:
            sources, options = sources or _sources(lists), Array(array.rows, 1, values)
            columns.append([select_in_list(source, options) for source in sources])
    return Array(array.rows, array.columns, [x for row in zip(*columns, strict=True) for x in row])


def _sources(lists: list[tuple[list[Scalar], bool]]) -> list[Number]:
    """For each place in the sorted order, the row that comes there."""
    ahead: list[list[Number]] = [[1.0] for _ in lists[0][0]]
    for upper, lower in combinations(range(len(ahead)), 2):
        in_order: Scalar = True  # as rows that tie stay
        for values, falling in reversed(lists):
            in_order = _are_in_order(values[upper], values[lower], falling, in_order)
        ahead[lower].append(to_number(in_order))
        ahead[upper].append(subtract(1.0, ahead[lower][-1]))
    ranks = list(map(total, ahead))
    return [Operation("match", place + 1.0, *ranks) for place in range(len(ranks))]


def _are_in_order(upper: Scalar, lower: Scalar, falling: bool, if_tied: Scalar) -> Scalar:
    if (upper is None) != (lower is None):
        return lower is None
    pair = (lower, upper) if falling else (upper, lower)
    kinds = set(map(type, pair))
    if kinds <= NUMBERS and kinds != {float}:
        left, right = map(to_number, pair)
        rises = at_most(left, right)
        return rises if if_tied is True else choose(equal(left, right), if_tied, rises)
    first, second = (sort_order(0.0 if isinstance(x, Expression) else x) for x in pair)
    return if_tied if first == second else first < second


@function("SORT", "a|RRb", context=True)
def sort(
    context: Context, array: Array, by: Value = None, ways: Value = None, across: bool = False
) -> Array:
    array = _turned(array, across)
    lines = [1 if x is None else int(to_plain_number(x)) for x in to_array(context, by).values]
    directions = to_array(context, ways).values
    if len(directions) == 1:
        directions = directions * len(lines)
    if len(lines) != len(directions) or not all(1 <= line <= array.columns for line in lines):
        raise Failure(Error.VALUE)
    keys = [(array.column(line - 1), way) for line, way in zip(lines, directions, strict=True)]
    return _turned(_sorted(array, keys), across)


@function("SORTBY", "aR(R)", context=True)
def sortby(context: Context, array: Array, *rest: Value) -> Array:
    arrays = [to_array(context, value) for value in (*rest, None)]
    lists, ways = arrays[:-1:2], arrays[1::2]
    if any(way.size > 1 for way in ways):
        raise Unsupported("gives SORTBY several orders for one list")
    if min(lists[0].shape) > 1 or any(other.shape != lists[0].shape for other in lists):
        raise Failure(Error.VALUE)
    across = lists[0].columns > 1
    keys = [(by.values, way.at(0)) for by, way in zip(lists, ways, strict=True)]
    return _turned(_sorted(_turned(array, across), keys), across)


@function("UNIQUE", "a|bb")
def unique(array: Array, across: bool = False, only_once: bool = False) -> Array:
    if array.kinds & SYMBOLS:
        raise NeedsNumbers
    array = _turned(array if across else _without_blank_end(array), across)
    places: dict[Hashable, list[int]] = {}
    for at in range(array.rows):
        places.setdefault(tuple(map(exact_key, array.row(at))), []).append(at)
    kept = [first for first, *others in places.values() if not (only_once and others)]
    if not kept:
        raise Failure(Error.CALC)
    return _turned(_rows(array, kept), across)
