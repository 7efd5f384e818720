"""MATCH and the lookups. A list is indexed once for all the formulas that search it."""

from bisect import bisect_left, bisect_right
from functools import lru_cache
from itertools import accumulate, groupby
from typing import Any, cast

from sheetopt.model.digits import significant
from sheetopt.model.expression import UNDEFINED, Expression, Logical, Number, Operation, multiply
from sheetopt.workbook.address import ROW_STEP, Area
from sheetopt.workbook.formula import cases, symbolic
from sheetopt.workbook.formula.arrays import Array, Sparse, Value, is_nothing, positions_by
from sheetopt.workbook.formula.broadcast import exact_key
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.error_tests import ANY_ERROR, fails
from sheetopt.workbook.formula.faults import Failure, NeedsNumbers, Unsupported, require
from sheetopt.workbook.formula.functions.criteria import has_wildcards, wildcard_pattern
from sheetopt.workbook.formula.functions.patterns import pattern_of
from sheetopt.workbook.formula.functions.ranges import Rectangle, part_of, rectangle
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.functions.sorting import sort_order
from sheetopt.workbook.formula.operators import text_order
from sheetopt.workbook.formula.references import contents, to_array
from sheetopt.workbook.formula.scalars import NUMBERS, SYMBOLS, Choice, Scalar, choose, to_text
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
    if isinstance(keys, Sparse) and is_nothing(keys.fill) and key in (1.0, True):  # in a mask
        keys = keys.derived(_without_fill)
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


def _without_fill(mask: Sparse) -> Sparse:
    return Sparse(mask.rows, mask.columns, None, mask.items)


def _symbolic_search(key: Scalar, keys: Array) -> list[Number]:
    if type(key) not in NUMBERS or keys.kinds & {Choice, Logical}:
        raise NeedsNumbers
    positions, _ = keys.filled()
    values = [key, *map(keys.at, range(positions[-1] + 1 if positions else 0))]
    return [cast(Number, value) if type(value) in NUMBERS else UNDEFINED for value in values]


def _ordered(keys: Array, kind: type) -> tuple[list[int], list[Any]]:
    """Where the values of one kind are, and how they sort. A search skips the other kinds."""
    pairs = [(at, value) for at, value in zip(*keys.filled(), strict=True) if type(value) is kind]
    return [at for at, _ in pairs], [_sort_key(value) for _, value in pairs]


def _sort_key(value: Scalar) -> Any:
    if isinstance(value, str):
        return text_order(value)
    return significant(value) if isinstance(value, float) else value


def _nearest(key: Scalar, keys: Array) -> Position:
    """Binary search, as Excel does it even when the list is not in order.

    It halves the whole list, blanks and all, and from each middle goes on to the key's own kind.
    """
    if _is_open(key, keys):
        return _bracket(key, keys, falling=False)
    positions, order = keys.derived(_ordered, type(key))
    wanted, low, high, found = _sort_key(key), 0, keys.size - 1, -1
    while low <= high:
        middle = (low + high) // 2
        at = bisect_left(positions, middle)
        if at == len(positions) or positions[at] > high or order[at] > wanted:
            high = middle - 1
            continue
        found, low = positions[at], positions[at] + 1
        if order[at] == wanted:
            while found < high and _is_next(positions, at) and order[at + 1] == wanted:
                at, found = at + 1, found + 1
            break
    require(found >= 0, Error.NA)
    return found


def _is_next(positions: list[int], at: int) -> bool:
    return positions[at + 1 : at + 2] == [positions[at] + 1]


def _nearest_falling(key: Scalar, keys: Array) -> Position:
    """Here Excel reads from the top, as far as the first value that is not larger than the key."""
    if _is_open(key, keys):
        return _bracket(key, keys, falling=True)
    positions, order = keys.derived(_ordered, type(key))
    wanted = _sort_key(key)
    at = bisect_left(keys.derived(_least_so_far, type(key)), True, key=lambda x: x <= wanted)
    at -= order[at : at + 1] != [wanted]
    require(at >= 0, Error.NA)
    return positions[at]


def _least_so_far(keys: Array, kind: type) -> list[Any]:
    return list(accumulate(keys.derived(_ordered, kind)[1], min))


def _bracket(key: Scalar, keys: Array, falling: bool) -> Expression:
    sign = -1.0 if falling else 1.0
    subject, *limits = [multiply(number, sign) for number in _symbolic_search(key, keys)]
    known = [limit for limit in limits if isinstance(limit, float) and limit == limit]
    if keys.kinds & SYMBOLS or known != sorted(known):
        raise NeedsNumbers
    # A search ends on the last of equal values only in a rising list, and if nothing parts them.
    runs = known if falling else [limit for limit, _ in groupby(limits) if limit == limit]
    if len(set(known)) < len(runs):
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
        count = min(count, options.size)
        shape = (count, 1) if options.columns == 1 else (1, count)
        return symbolic.select_in_list(found, options.derived(_first, *shape))
    row, column = (line, found) if across else (found, line)
    if row >= table.rows or column >= table.columns:
        raise Failure(Error.NA)
    if isinstance(table, Area):
        return context.values[table.first + row * ROW_STEP + column]
    return table.at(row * table.columns + column)


def _first(line: Array, rows: int, columns: int) -> Array:
    return Array(rows, columns, [*map(line.at, range(rows * columns))])


def _table_lookup(across: bool, name: str) -> None:
    @function(name, "vRi|b", context=True)
    def run(
        context: Context, key: Scalar, values: Value, line: int, nearest: bool = True
    ) -> Scalar:
        if type(key) is not str or type(values) is not Area:
            return look_up(context, key, values, line, nearest)
        asked = (run, key, values, line, nearest)  # a long list asks for few words
        if asked not in context.memo:
            context.memo[asked] = look_up(context, key, values, line, nearest)
        found: Scalar = context.memo[asked]
        return found

    def look_up(context: Context, key: Scalar, values: Value, line: int, nearest: bool) -> Scalar:
        key, table = _key(key), rectangle(values)
        require(not isinstance(values, str), Error.VALUE)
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
    search = _nearest if kind > 0 else _nearest_falling if kind else _exact
    return _counted_from_one(search(key, keys))


@function("LOOKUP", "vR|R", context=True)
def lookup(context: Context, key: Scalar, searched: Value, results: Value = None) -> Scalar:
    table = rectangle(searched)
    across = table.columns > table.rows
    found = _nearest(_key(key), _line(context, table, 0, across))
    if results is not None:
        table = rectangle(results)
        across = table.columns > table.rows
        last = len(found.arguments) - 2 if isinstance(found, Operation) else cast(int, found)
        if isinstance(table, Area) and last >= max(table.rows, table.columns):
            raise Unsupported("gives LOOKUP fewer cells of results than it has cells to search")
    return _fetch(context, table, found, (table.rows if across else table.columns) - 1, across)


def _neighbour(key: Scalar, keys: Array, smaller: bool) -> Scalar:
    """The key if the list has it, and otherwise its next smaller or larger value, of any kind."""
    values, wanted = keys.derived(_sorted), sort_order(key)
    at = (
        bisect_right(values, (wanted, keys.size)) - 1 if smaller else bisect_left(values, (wanted,))
    )
    require(0 <= at < len(values), Error.NA)
    return keys.at(values[at][1])


def _sorted(keys: Array) -> list[tuple[Any, int]]:
    pairs = zip(*keys.filled(), strict=True)
    return sorted((sort_order(x), at) for at, x in pairs if not isinstance(x, Error | None))


def _halving(key: Scalar, keys: Array, mode: int, falling: bool) -> int:
    """XMATCH's binary search. Of equal values it finds the one next to the smaller values."""
    places = range(keys.size)[:: -1 if falling else 1]
    wanted = sort_order(key)
    at = bisect_left(places, wanted, key=lambda place: sort_order(keys.at(place)))
    if at == keys.size or sort_order(keys.at(places[at])) != wanted:
        require(mode, Error.NA)
        at -= mode < 0
    require(0 <= at < keys.size, Error.NA)
    return places[at]


def _search(key: Scalar, keys: Array, mode: int, order: int) -> Position:
    """XMATCH's search: exact, or else the next smaller (-1) or larger (1), in any order."""
    require(min(keys.shape) == 1 and -1 <= mode <= 3 and abs(order) <= 2, Error.VALUE)
    require(mode < 2 or abs(order) != 2, Error.VALUE)
    if mode == 3:
        return _by_pattern(key, keys, last=order < 0)
    if type(key) in SYMBOLS or keys.kinds & SYMBOLS:
        if mode in (-1, 1) or abs(order) == 2:
            return _open_search(key, keys, mode, order)
    elif abs(order) == 2:
        return _halving(key, keys, mode, falling=order < 0)
    elif mode in (-1, 1):
        key = _neighbour(_key(key), keys, smaller=mode < 0)
    if key is None and None in keys.values:  # unlike the older lookups, these find a blank
        blanks = keys.values[:: -1 if order < 0 else 1].index(None)
        return keys.size - 1 - blanks if order < 0 else blanks
    return _exact(key, keys, wildcards=mode == 2, last=order == -1)


def _by_pattern(key: Scalar, keys: Array, last: bool) -> int:
    """The regular expression may match any part of a text."""
    if keys.kinds & SYMBOLS:
        raise NeedsNumbers
    pattern = pattern_of(to_text(key))
    for at, value in list(zip(*keys.filled(), strict=True))[:: -1 if last else 1]:
        if not isinstance(value, Error) and pattern.matches(to_text(value)):
            if not isinstance(value, str) or not isinstance(key, str):
                raise pattern.refusal("with a value that is not text")
            return at
    raise Failure(Error.NA)


def _open_search(key: Scalar, keys: Array, mode: int, order: int) -> Expression:
    """A variable key, in a list of distinct numbers where every way of searching agrees."""
    values = keys.filled()[1]
    known = [value for value in values if isinstance(value, float)]
    if len(set(known)) < len(known) or keys.kinds & SYMBOLS:
        raise NeedsNumbers
    if mode == 1 and keys.kinds & {str, bool}:  # these are larger than any number
        raise NeedsNumbers
    if abs(order) == 2:
        in_order = values[: len(known)] == sorted(known, reverse=order < 0)
        if not in_order or (len(known) < keys.size and (order < 0 or mode == 1)):
            raise NeedsNumbers
    if mode:
        return _bracket(key, keys, falling=mode == 1)
    return Operation("match", *_symbolic_search(key, keys))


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
    if isinstance(found, Expression) and cases.is_open(context):
        if otherwise is not None and fails(key, ANY_ERROR, context.memo) is not False:
            raise NeedsNumbers
        if otherwise is not None and cases.holds(context, fails(found, ANY_ERROR, context.memo)):
            return otherwise
        found = int(cases.whole(context, found)) - 1
    if not isinstance(found, Expression):
        return part_of(table, None, found) if across else part_of(table, found, None)
    if (count := table.rows if across else table.columns) > 1:
        if otherwise is not None:  # which has another shape
            raise NeedsNumbers
        line = [_fetch(context, table, found, at, across) for at in range(count)]
        return Array(count, 1, line) if across else Array(1, count, line)
    value = _fetch(context, table, found, 0, across)
    if otherwise is None:
        return value
    fallback = contents(context, otherwise)
    # An error in the key is passed on, and could not be told from a key that is not found.
    if isinstance(fallback, Array) or fails(key, ANY_ERROR, context.memo) is not False:
        raise NeedsNumbers
    return choose(fails(found, ANY_ERROR, context.memo), fallback, value)
