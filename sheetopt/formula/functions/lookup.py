"""MATCH and the lookups. A list is indexed once for all the formulas that search it."""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable
from functools import lru_cache
from typing import Any, cast

from sheetopt.formula import symbolic
from sheetopt.formula.arrays import Array, Value, positions_by
from sheetopt.formula.broadcast import exact_key
from sheetopt.formula.context import Context
from sheetopt.formula.error_tests import ANY_ERROR, fails
from sheetopt.formula.faults import Failure, NeedsNumbers
from sheetopt.formula.functions.criteria import has_wildcards, wildcard_pattern
from sheetopt.formula.functions.ranges import Rectangle, part_of, rectangle
from sheetopt.formula.functions.registry import function
from sheetopt.formula.operators import text_order
from sheetopt.formula.references import contents, to_array
from sheetopt.formula.scalars import NUMBERS, SYMBOLS, Choice, Scalar, choose
from sheetopt.model.digits import significant
from sheetopt.model.expression import UNDEFINED, Expression, Logical, Number, Operation, multiply
from sheetopt.workbook.address import ROW_STEP, Area
from sheetopt.workbook.values import Error

Position = int | Expression  # an int counts from 0; an expression, as MATCH does, from 1

_NOT_NUMBERS = SYMBOLS - NUMBERS


def _is_open(key: Scalar, keys: Array) -> bool:
    """Whether the variables have a say. A search for a word passes over numbers of any kind."""
    rivals = _NOT_NUMBERS if type(key) is str else SYMBOLS
    return type(key) in SYMBOLS or not rivals.isdisjoint(keys.kinds)


def _exact(key: Scalar, keys: Array, wildcards: bool = True, last: bool = False) -> Position:
    if _is_open(key, keys):
        if last:
            raise NeedsNumbers
        return Operation("match", *_symbolic_search(key, keys))
    index = keys.derived(positions_by, exact_key)
    if wildcards and isinstance(key, str) and has_wildcards(key):
        pattern = wildcard_pattern(key)
        groups = [at for word, at in index.items() if isinstance(word, str) and pattern.match(word)]
        found = sorted(at for group in groups for at in group)
    else:
        found = index.get(exact_key(key), [])
    if not found:
        raise Failure(Error.NA)
    return found[-1 if last else 0]


def _symbolic_search(key: Scalar, keys: Array) -> list[Number]:
    if type(key) not in NUMBERS or keys.kinds & {Choice, Logical}:
        raise NeedsNumbers
    positions, _ = keys.filled()
    values = [key, *map(keys.at, range(positions[-1] + 1 if positions else 0))]
    return [cast(Number, value) if type(value) in NUMBERS else UNDEFINED for value in values]


def _ordered(keys: Array, kind: type) -> tuple[list[int], list[Hashable]]:
    """Where the values of one kind are, and how they sort. A search skips the other kinds."""
    pairs = [(at, value) for at, value in zip(*keys.filled(), strict=True) if type(value) is kind]
    return [at for at, _ in pairs], [_sort_key(value) for _, value in pairs]


def _sort_key(value: Scalar) -> Hashable:
    if isinstance(value, str):
        return text_order(value)
    return significant(value) if isinstance(value, float) else value


def _nearest(key: Scalar, keys: Array, falling: bool = False) -> Position:
    """Binary search, as Excel does it even when the list is not in order."""
    if _is_open(key, keys):
        return _bracket(key, keys, falling)
    positions, order = keys.derived(_ordered, type(key))
    wanted, low, high = _sort_key(key), 0, len(order) - 1
    while low <= high:
        middle = (low + high) // 2
        if order[middle] == wanted:
            step = -1 if falling else 1
            while 0 <= middle + step < len(order) and order[middle + step] == wanted:
                middle += step
            return positions[middle]
        if (order[middle] < wanted) != falling:  # type: ignore[operator]
            low = middle + 1
        else:
            high = middle - 1
    if high < 0:
        raise Failure(Error.NA)
    return positions[high]


def _bracket(key: Scalar, keys: Array, falling: bool) -> Expression:
    sign = -1.0 if falling else 1.0
    subject, *limits = [multiply(number, sign) for number in _symbolic_search(key, keys)]
    known = [limit for limit in limits if isinstance(limit, float) and limit == limit]
    if keys.kinds & SYMBOLS or known != sorted(known) or (falling and len(set(known)) < len(known)):
        raise NeedsNumbers
    return Operation("bracket", subject, *limits)


def _key(value: Scalar) -> Scalar:
    """What is looked for: a blank counts as 0."""
    if isinstance(value, Error):
        raise Failure(value)
    return 0.0 if value is None else value


def _line(context: Context, table: Rectangle, number: int, across: bool) -> Array:
    """One column of a table, or one row, without reading the rest."""
    if isinstance(table, Area):
        return context.read(_strip(table, number, across))
    return to_array(context, part_of(table, *((number, None) if across else (None, number))))


@lru_cache(maxsize=256)
def _strip(table: Area, number: int, across: bool) -> Area:
    return cast(Area, part_of(table, number, None) if across else part_of(table, None, number))


def _fetch(context: Context, table: Rectangle, found: Position, line: int, across: bool) -> Scalar:
    if isinstance(found, Expression):
        options = _line(context, table, line, across)
        count = len(cast(Operation, found).arguments) - 1
        return symbolic.select(found, [*map(options.at, range(min(count, options.size)))], Error.NA)
    row, column = (line, found) if across else (found, line)
    if row >= table.rows or column >= table.columns:
        raise Failure(Error.NA)
    if isinstance(table, Area):
        return context.values[table.first + row * ROW_STEP + column]
    return table.at(row * table.columns + column)


def _table_lookup(across: bool, name: str) -> None:
    @function(name, "vRi|b", context=True)
    def run(
        context: Context, key: Scalar, values: Value, line: int, nearest: bool = True
    ) -> Scalar:
        key, table = _key(key), rectangle(values)
        if not 1 <= line <= (table.rows if across else table.columns):
            raise Failure(Error.VALUE if line < 1 else Error.REF)
        keys = _line(context, table, 0, across)
        found = _nearest(key, keys) if nearest else _exact(key, keys)
        return _fetch(context, table, found, line - 1, across)


_table_lookup(False, "VLOOKUP")
_table_lookup(True, "HLOOKUP")


def _counted_from_one(found: Position) -> Number:
    return found if isinstance(found, Expression) else found + 1.0


@function("MATCH", "va|n")
def match(key: Scalar, keys: Array, kind: float = 1.0) -> Number:
    key = _key(key)
    if min(keys.shape) > 1:
        raise Failure(Error.NA)
    return _counted_from_one(_nearest(key, keys, falling=kind < 0) if kind else _exact(key, keys))


@function("LOOKUP", "vR|R", context=True)
def lookup(context: Context, key: Scalar, searched: Value, results: Value = None) -> Scalar:
    table = rectangle(searched)
    across = table.columns > table.rows
    found = _nearest(_key(key), _line(context, table, 0, across))
    if results is not None:
        table = rectangle(results)
        across = table.columns > table.rows
    return _fetch(context, table, found, (table.rows if across else table.columns) - 1, across)


def _neighbour(key: Scalar, keys: Array, smaller: bool) -> Scalar:
    """The key if the list has it, and otherwise the list's next smaller or larger value."""
    pairs, wanted = keys.derived(_sorted, type(key)), _sort_key(key)
    at = (
        bisect_right(pairs, (wanted, keys.size)) - 1 if smaller else bisect_left(pairs, (wanted, 0))
    )
    if not 0 <= at < len(pairs):
        raise Failure(Error.NA)
    return keys.at(pairs[at][1])


def _sorted(keys: Array, kind: type) -> list[tuple[Any, int]]:
    positions, order = _ordered(keys, kind)
    return sorted(zip(order, positions, strict=True))


def _search(key: Scalar, keys: Array, mode: int, order: int) -> Position:
    """XMATCH's search: exact, or else the next smaller (-1) or larger (1), in any order."""
    if min(keys.shape) > 1 or mode not in (-1, 0, 1, 2) or order not in (0, 1, -1, 2, -2):
        raise Failure(Error.VALUE)
    if mode in (-1, 1):
        key = _key(key)
        if _is_open(key, keys):
            known = [value for value in keys.filled()[1] if isinstance(value, float)]
            if len(set(known)) < len(known):
                raise NeedsNumbers
            return _bracket(key, keys, falling=mode == 1)
        key = _neighbour(key, keys, smaller=mode < 0)
    if key is None and None in keys.values:  # unlike the older lookups, these find a blank
        return keys.values.index(None)
    return _exact(key, keys, wildcards=mode == 2, last=order == -1)


@function("XMATCH", "va|ii")
def xmatch(key: Scalar, keys: Array, mode: int = 0, order: int = 1) -> Number:
    _key(key)
    return _counted_from_one(_search(key, keys, mode, order))


@function("XLOOKUP", "vaR|Rii", context=True, refers=True)
def xlookup(
    context: Context,
    key: Scalar,
    keys: Array,
    results: Value,
    otherwise: Value = None,
    mode: int = 0,
    order: int = 1,
) -> Value:
    table, across = rectangle(results), keys.columns > 1
    if keys.size != (table.columns if across else table.rows):
        raise Failure(Error.VALUE)
    _key(key)
    try:
        found = _search(key, keys, mode, order)
    except Failure as failure:
        return otherwise if failure.error is Error.NA and otherwise is not None else failure.error
    if not isinstance(found, Expression):
        return part_of(table, None, found) if across else part_of(table, found, None)
    if min(table.rows, table.columns) > 1:
        raise NeedsNumbers
    value = _fetch(context, table, found, 0, across)
    if otherwise is None:
        return value
    fallback = contents(context, otherwise)
    # An error in the key is passed on, and could not be told from a key that is not found.
    if isinstance(fallback, Array) or fails(key, ANY_ERROR, context.memo) is not False:
        raise NeedsNumbers
    return choose(fails(found, ANY_ERROR, context.memo), fallback, value)
