"""SUMIF, COUNTIF and their family. A list is indexed once for all the formulas over it."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial, reduce
from itertools import repeat
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar, cast

from sheetopt.model.expression import Number, divide, total
from sheetopt.workbook.address import Area
from sheetopt.workbook.formula import operators
from sheetopt.workbook.formula.arrays import Array, Sparse, Value, positions_by
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.error_tests import ANY_ERROR, fails, fails_alike, survivor
from sheetopt.workbook.formula.faults import Failure, NeedsNumbers, Unsupported
from sheetopt.workbook.formula.functions.collect import (
    gather_noticing,
    number_or_zero,
    numbers_in,
    require_range,
)
from sheetopt.workbook.formula.functions.criteria import Criterion, criterion_of, loose_key
from sheetopt.workbook.formula.functions.ledgers import growing_selection
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.functions.running import DOWN, LONG, AddUp, Join
from sheetopt.workbook.formula.functions.statistics import add_each, extreme_parts, sum_and_count
from sheetopt.workbook.formula.functions.windows import Column, Rows, Selection, passing
from sheetopt.workbook.formula.references import to_array
from sheetopt.workbook.formula.scalars import (
    NUMBERS,
    SYMBOLS,
    Choice,
    Condition,
    Scalar,
    choose,
    to_condition,
    to_number,
)
from sheetopt.workbook.formula.typed_text import typed_number
from sheetopt.workbook.values import Error

_EARLY_DATE = 10_000  # in 1927
_serial = attrgetter("serial")
T = TypeVar("T")
Test = tuple[Array, Criterion]


class Matches(NamedTuple):
    positions: Sequence[int]
    conditions: list[Condition] | None  # for each position, if the variables have a say
    blanks_beyond: int  # further matches, in the empty part of whole columns

    def by_position(self) -> dict[int, Condition]:
        return dict(zip(self.positions, self.conditions or repeat(True), strict=False))


def matching(context: Context, pairs: Sequence[Value]) -> Matches:
    return _listed(_matches(context, pairs))


def _matches(context: Context, pairs: Sequence[Value], summed: Value = None) -> Matches | Selection:
    tests = list(map(_test, repeat(context), pairs[::2], pairs[1::2]))
    if len(tests) == 1 and (few := _few_matches(*tests[0])) is not None:  # as a rule
        return Matches(few, None, 0)
    if len(tests) > 1 and any(array.shape != tests[0][0].shape for array, _ in tests):
        raise Failure(Error.VALUE)
    open_tests = [t for t in tests if t[0].kinds & SYMBOLS or type(t[1].operand) in SYMBOLS]
    settled = [test for test in tests if test not in open_tests] if open_tests else tests
    keyed = [test for test in settled if test[1].key is not None]
    if len(keyed) == len(tests) and len(found := _by_key(keyed)) <= LONG:
        return Matches(found, None, 0)
    arrays, beyond = [array for array, _ in tests], 0
    if keyed:
        positions = _by_key(keyed)
    elif all(isinstance(array, Sparse) and array.fill is None for array in arrays):
        # Of whole columns, only the rows in use are tested. The others are all alike.
        blanks_match = all(criterion.test(None) is True for _, criterion in tests)
        if blanks_match and isinstance(summed, Area):
            arrays.append(context.read(summed))
        positions = _jointly(_filled_in_any, arrays)
        beyond = arrays[0].size - len(positions) if blanks_match else 0
    else:
        positions = range(arrays[0].size)
    others = [(x.derived(_column), criterion) for x, criterion in settled if criterion.key is None]
    if len(positions) > LONG:
        kept = _kept_with(arrays)
        name = positions if type(positions) is range else id(positions)  # which `Rows` keeps alive
        rows = kept.get(name) or kept.setdefault(name, Rows(positions))
        selection = Selection(rows.passing(others), DOWN, beyond)
        if not open_tests:
            return selection
        positions = selection.positions()
    elif others:
        positions = passing(positions, others)
    if not open_tests:
        return Matches(positions, None, beyond)
    conditions = {at: _condition(context, open_tests, at) for at in positions}
    possible = {at: condition for at, condition in conditions.items() if condition is not False}
    undecided = any(condition is not True for condition in possible.values())
    return Matches(list(possible), list(possible.values()) if undecided else None, beyond)


def _few_matches(array: Array, criterion: Criterion) -> Sequence[int] | None:
    """Of a plain key in a list that no variable changes."""
    if type(criterion.operand) in SYMBOLS or not SYMBOLS.isdisjoint(array.kinds):
        return None
    if (key := criterion.key) is None:
        return None
    found = array.derived(positions_by, loose_key).get(key, ())
    return found if len(found) <= LONG else None


def _kept_with(arrays: list[Array]) -> dict[Hashable, Any]:
    """A store that goes with the newest, as that is the one that the next trial replaces.

    Nothing in it may refer to an array, or only the garbage collector could free the two.
    """
    return max(arrays, key=_serial).derived(_empty_store)


def _empty_store(_array: Array) -> dict[Hashable, Any]:
    return {}


def _jointly(build: Callable[..., T], arrays: list[Array]) -> T:
    """As `Array.derived`, for several."""
    kept, name = _kept_with(arrays), (build, *map(_serial, arrays))
    if name not in kept:
        kept[name] = build(*arrays)
    found: T = kept[name]
    return found


def _column(array: Array) -> Column:
    """As `array.at`, but with no reference to the array."""
    if not isinstance(array, Sparse):
        return array.values.__getitem__
    items, fill = array.items, array.fill
    return lambda position: items.get(position, fill)


def _test(context: Context, values: Value, wanted: Value) -> Test:
    array, criterion = to_array(context, require_range(values)), criterion_of(wanted)  # type: ignore[arg-type]
    if type(criterion.operand) is str and float in array.kinds:
        try:
            typed_number(criterion.operand)
        except Unsupported:
            # Among labels "1/2/2024" matches itself. Among numbers it matters which day it is.
            if "," in criterion.operand or array.derived(_may_hold_dates):
                raise
    return array, criterion


def _may_hold_dates(array: Array) -> bool:
    return any(type(value) is float and value >= _EARLY_DATE for value in array.filled()[1])


def _by_key(tests: list[Test]) -> Sequence[int]:
    (first, criterion), *others = tests
    if not others:
        return first.derived(positions_by, loose_key).get(criterion.key, ())
    index = _jointly(_joint_index, [array for array, _ in tests])
    return index.get(tuple(criterion.key for _, criterion in tests), ())


def _joint_index(*arrays: Array) -> dict[Hashable, list[int]]:
    keys = [
        {at: key for key, found in array.derived(positions_by, loose_key).items() for at in found}
        for array in arrays
    ]
    index: dict[Hashable, list[int]] = {}
    positions = sorted(keys[0])
    for at, key in zip(
        positions, zip(*(map(k.get, positions) for k in keys), strict=True), strict=True
    ):
        index.setdefault(key, []).append(at)
    return index


def _filled_in_any(*arrays: Array) -> list[int]:
    return sorted(set().union(*(array.filled()[0] for array in arrays)))


def _condition(context: Context, tests: list[Test], position: int) -> Condition:
    outcomes = [_passes(context, criterion, array.at(position)) for array, criterion in tests]
    return reduce(lambda a, b: to_condition(choose(a, b, False)), outcomes)


def _passes(context: Context, criterion: Criterion, value: Scalar) -> Condition:
    """A value that is an error passes or fails the test, and does not spoil the result."""
    operand, memo = criterion.operand, context.memo
    if isinstance(operand, Error):
        is_it = fails(value, {operand}, memo)
        return to_condition(choose(is_it, criterion.test(operand), criterion.test(0.0)))
    outcome = criterion.test(survivor(value, ANY_ERROR, memo) if type(value) is Choice else value)
    for_errors = criterion.relation == "<>"
    if outcome is not for_errors:
        outcome = choose(fails(value, ANY_ERROR, memo), for_errors, outcome)
    if (spoilt := fails(operand, ANY_ERROR, memo)) is not False:  # it then matches its like
        outcome = choose(spoilt, fails_alike(value, operand, memo), outcome)
    return to_condition(outcome)


def _listed(found: Matches | Selection) -> Matches:
    if isinstance(found, Selection):
        return Matches(found.positions(), None, found.blanks_beyond)
    return found


def _beside(context: Context, summed: Value, tested: Value) -> Area | Array:
    """The range to add, which must have the shape of the range that is tested."""
    if not isinstance(tested, Area):
        tested = to_array(context, tested)
    if not isinstance(summed, Area):
        summed = to_array(context, require_range(summed))
    if summed.shape != tested.shape:
        raise Failure(Error.VALUE)
    return summed


def _summary(
    context: Context, summed: Value, pairs: Sequence[Value], add_up: AddUp, join: Join
) -> Any:
    """`add_up` of the matching values, or else `_Open`. The other cells are not even read."""
    found = growing_selection(context, pairs) or _matches(context, pairs, summed)
    summed = _beside(context, summed, pairs[0])
    if isinstance(found, Selection):
        with suppress(NeedsNumbers):
            return found.total(context, cast(Area, summed), add_up, join)
        found = _listed(_matches(context, pairs, summed))
    if isinstance(summed, Array):
        values = list(map(summed.at, found.positions))
    else:
        values = gather_noticing(context, summed.cells_at(found.positions))
    if found.conditions is None and add_up is _sum and NUMBERS.issuperset(map(type, values)):
        return total(cast(list[Number], values))
    if found.conditions is None and (add_up is _sum or Choice not in map(type, values)):
        return add_up(context, [Array(len(values), 1, values)])
    return _Open(values, found.conditions or [True] * len(values))


class _Open(NamedTuple):
    """Values of which the variables decide whether they match, or whether they are numbers."""

    values: list[Scalar]
    conditions: list[Condition]

    def statistic(self, name: str, context: Context) -> Value:
        from sheetopt.workbook.formula.functions.subsets import statistic  # not for plain numbers

        kept = list(map(choose, self.conditions, self.values, repeat(None)))
        return statistic(name, context, Array(len(kept), 1, kept))


def _weighted(values: Sequence[Scalar], conditions: list[Condition]) -> Number:
    pairs = zip(conditions, values, strict=True)
    return total([number_or_zero(choose(test, _zero_if_text(v), 0.0)) for test, v in pairs])


def _zero_if_text(value: Scalar) -> Scalar:
    return value if isinstance(value, Error) else number_or_zero(value)


def _sum(context: Context, arguments: Sequence[Value]) -> Number:
    return total(numbers_in(context, arguments, adding=True))


@function("SUMIFS", "rrk(rk)", context=True)
def sumifs(context: Context, summed: Value, *pairs: Value) -> Scalar:
    found = _summary(context, summed, pairs, _sum, operators.add)
    return _weighted(*found) if isinstance(found, _Open) else cast(Scalar, found)


@function("AVERAGEIFS", "rrk(rk)", context=True)
def averageifs(context: Context, summed: Value, *pairs: Value) -> Value:
    found = _summary(context, summed, pairs, sum_and_count, add_each)
    if not isinstance(found, _Open):
        return divide(*found)
    if Choice in map(type, found.values):
        return found.statistic("AVERAGE", context)
    counted = [float(type(value) in NUMBERS) for value in found.values]
    return divide(_weighted(*found), _weighted(counted, found.conditions))


def _extreme(name: str, parts: tuple[AddUp, Join], context: Context, *given: Value) -> Value:
    found = _summary(context, given[0], given[1:], *parts)
    return found.statistic(name, context) if isinstance(found, _Open) else found or 0.0


function("MAXIFS", "rrk(rk)", context=True)(partial(_extreme, "MAX", extreme_parts("max")))
function("MINIFS", "rrk(rk)", context=True)(partial(_extreme, "MIN", extreme_parts("min")))


@function("COUNTIF", "rk", context=True)
@function("COUNTIFS", "rk(rk)", context=True)
def countifs(context: Context, *pairs: Value) -> Number:
    found = growing_selection(context, pairs) or _matches(context, pairs)
    if isinstance(found, Selection):
        return float(found.size)
    positions, conditions, blanks_beyond = found
    if conditions is None:
        return float(len(positions) + blanks_beyond)
    return total([float(blanks_beyond), *map(to_number, conditions)])


@function("COUNTBLANK", "r", context=True)
def countblank(context: Context, values: Value) -> Number:
    return countifs(context, values, "")


@function("SUMIF", "rk|r", context=True)
def sumif(context: Context, tested: Value, criterion: Scalar, summed: Value = None) -> Scalar:
    return sumifs(context, _shaped_like(tested, summed), tested, criterion)


@function("AVERAGEIF", "rk|r", context=True)
def averageif(context: Context, tested: Value, criterion: Scalar, summed: Value = None) -> Value:
    return averageifs(context, _shaped_like(tested, summed), tested, criterion)


def _shaped_like(tested: Value, summed: Value) -> Value:
    """Excel takes only the first cell from the range to add, and its shape from the other."""
    if isinstance(tested, Area) and isinstance(summed, Area) and tested.shape != summed.shape:
        bottom, right = summed.top + tested.rows - 1, summed.left + tested.columns - 1
        return Area(summed.sheet, summed.top, summed.left, bottom, right)
    return tested if summed is None else summed
