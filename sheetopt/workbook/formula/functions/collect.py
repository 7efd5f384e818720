"""Gathering the numbers in a function's arguments, the way that SUM does."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import compress
from typing import NamedTuple, cast

from sheetopt.model.expression import Expression, Logical, Number, guarded, total
from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.formula.arrays import Areas, Array, Value, positions_of
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import Failure, NeedsNumbers, Unsupported
from sheetopt.workbook.formula.lookalikes import unit_of
from sheetopt.workbook.formula.references import areas_in, require_no_symbols, to_array
from sheetopt.workbook.formula.scalars import NUMBERS, Choice, Scalar, fold, to_number
from sheetopt.workbook.values import Error


def arrays_in(context: Context, arguments: Iterable[Value]) -> Iterator[Array | Scalar]:
    """Each argument's values: an array for each range, and a typed-in value as it is."""
    for argument in arguments:
        if isinstance(argument, Area | Areas):
            yield from map(context.read, areas_in(argument))
        else:
            yield argument


def require_range(value: Value) -> Value:
    """An array here stands for many references, as from `OFFSET(A1,{0,1},0)`, now lost."""
    if isinstance(value, Array):
        require_no_symbols(value)
        raise Unsupported("gives an array to a function that needs a range of cells")
    return value


def numbers_in(context: Context, arguments: Iterable[Value], adding: bool = False) -> list[Number]:
    """Ranges give only their numbers; a value typed as an argument is coerced to one.

    When `adding`, a cell that may or may not hold a number can count as 0 where it does not.
    """
    numbers: list[Number] = []
    for item in arrays_in(context, arguments):
        if isinstance(item, Array):
            notice_text(context, item)
            numbers += only_numbers(item.filled()[1], item.kinds, adding)
        else:
            skipped = (str, bool) if adding else (str, bool, type(None))
            numbers.append(to_number(unless_passed_over(item, skipped)))
    return numbers


class Members(NamedTuple):
    """A list's numbers, and its choices, such as `IF(x=1,cost)`, which are one only sometimes."""

    numbers: list[Number]
    choices: Sequence[Choice]

    def padded(self, filler: Number) -> list[Number]:
        """With the filler wherever a choice is no member."""
        return self.numbers + [fold(each, partial(_member_or, filler)) for each in self.choices]

    def how_many(self) -> Number:
        present = [fold(choice, lambda x: float(is_member(x))) for choice in self.choices]
        return total([float(len(self.numbers)), *present])


def members_in(context: Context, arguments: Iterable[Value]) -> Members:
    sure: list[Value] = []
    choices: list[Choice] = []
    for item in arrays_in(context, arguments):
        if isinstance(item, Array) and Choice in item.kinds:
            notice_text(context, item)
            values = item.filled()[1]
            choices += [each for each in values if isinstance(each, Choice)]
            others: list[Scalar] = [each for each in values if not isinstance(each, Choice)]
            item = Array(len(others), 1, others)
        sure.append(item)
    return Members(numbers_in(context, sure), choices)


def is_member(value: Scalar) -> bool:
    """An error is one, since it spoils the result."""
    return type(value) in NUMBERS or isinstance(value, Error)


def _member_or(filler: Number, value: Scalar) -> Number:
    if isinstance(value, Logical) and value.may_fail:
        raise NeedsNumbers  # it is passed over unless it is an error
    return to_number(value) if is_member(value) else filler


def numbers_among(value: Scalar) -> list[Number]:
    """Those of its outcomes that are numbers."""
    if isinstance(value, Choice):
        return numbers_among(value.yes) + numbers_among(value.no)
    return [cast(Number, value)] if type(value) in NUMBERS else []


def unless_passed_over(value: Scalar, kinds: Iterable[type]) -> Scalar:
    """These kinds count if typed but not in a cell, and a choice no longer knows which it is."""
    if isinstance(value, Choice) and not value.kinds.isdisjoint(kinds):
        raise NeedsNumbers
    return value


def only_numbers(values: list[Scalar], kinds: Iterable[type], adding: bool) -> list[Number]:
    kinds = frozenset(kinds)
    if kinds <= NUMBERS:
        return cast(list[Number], values)
    if Error in kinds:
        raise Failure(next(value for value in values if isinstance(value, Error)))
    if adding and not kinds.isdisjoint((Choice, Logical)):
        return [number_or_zero(value) for value in values]
    if Choice in kinds:
        raise NeedsNumbers
    numbers = cast(list[Number], [value for value in values if type(value) in NUMBERS])
    return _keeping_errors(numbers, values) if Logical in kinds else numbers


def _keeping_errors(numbers: list[Number], values: list[Scalar]) -> list[Number]:
    """A value that is passed over still spoils the result where it is an error."""
    taken = set(numbers)
    skipped = [x for x in values if isinstance(x, Expression) and x.may_fail and x not in taken]
    if skipped and not numbers:
        raise NeedsNumbers
    return [guarded(numbers[0], skipped), *numbers[1:]] if skipped else numbers


def number_or_zero(value: Scalar) -> Number:
    if type(value) in NUMBERS:
        return cast(Number, value)
    if isinstance(value, Error):
        raise Failure(value)
    if isinstance(value, Logical):
        return guarded(0.0, [value])
    return fold(value, number_or_zero) if isinstance(value, Choice) else 0.0


def plain(numbers: list[Number]) -> list[float]:
    if not {float}.issuperset(map(type, numbers)):
        raise NeedsNumbers
    return cast(list[float], numbers)


def pairs_in(context: Context, first: Value, second: Value) -> tuple[list[Number], list[Number]]:
    """The numbers of two arrays, without the positions where either has none."""
    arrays = to_array(context, first), to_array(context, second)
    if arrays[0].size != arrays[1].size:
        raise Failure(Error.NA)
    for array in arrays:
        notice_text(context, array)
        only_numbers(array.filled()[1], array.kinds, adding=False)  # for its errors
    both = [(value, arrays[1].at(at)) for at, value in zip(*arrays[0].filled(), strict=True)]
    both = [(a, b) for a, b in both if type(a) in NUMBERS and type(b) in NUMBERS]
    lefts, rights = ([cast(Number, pair[side]) for pair in both] for side in (0, 1))
    if len(both) == arrays[0].size:
        return lefts, rights
    return (
        _keeping_errors(lefts, arrays[0].filled()[1]),
        _keeping_errors(rights, arrays[1].filled()[1]),
    )


def notice_text(context: Context, array: Array) -> None:
    """Remember cells such as "5" or "5 kg", which are numbers to the user but not to Excel."""
    if str in array.kinds and array.area:
        for cell in array.derived(_text_numbers):
            context.text_numbers.setdefault(cell, array.area)


def _text_numbers(array: Array) -> list[Cell]:
    area, positions = array.area, positions_of(array, (str,))
    assert area
    return area.cells_at(at for at in positions if looks_numeric(array.at(at)))


def gather_noticing(context: Context, cells: Sequence[Cell]) -> list[Scalar]:
    values = context.gather(cells)
    if str in map(type, values):
        for cell in compress(cells, map(looks_numeric, values)):
            context.text_numbers.setdefault(cell, Area.of(cell))
    return values


def looks_numeric(value: Scalar) -> bool:
    return isinstance(value, str) and unit_of(value) is not None
