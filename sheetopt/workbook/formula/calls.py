"""Calling a function: coercing its arguments, and spreading it over arrays and choices."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, cast

from sheetopt.model.expression import Expression, Logical
from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.formula import cases, scalars
from sheetopt.workbook.formula.arrays import ARRAYS, Array, Filtered, Value, single
from sheetopt.workbook.formula.broadcast import elementwise
from sheetopt.workbook.formula.context import Code, Context
from sheetopt.workbook.formula.error_tests import map_with_errors
from sheetopt.workbook.formula.faults import Failure, NeedsNumbers, Unsupported
from sheetopt.workbook.formula.functions.registry import Function
from sheetopt.workbook.formula.references import first_value, to_array
from sheetopt.workbook.formula.scalars import Choice, Scalar
from sheetopt.workbook.values import Error

_SPREAD = ARRAYS | {Choice}
_SKIPPED_IN_ARRAYS = frozenset({str, bool, Logical, Choice})  # by SUM, which counts them if typed
_COERCIONS: dict[str, Callable[[Any], object]] = {
    "x": scalars.to_number,
    "n": scalars.to_plain_number,
    "i": scalars.to_whole,
    "t": scalars.to_text,
    "b": scalars.to_bool,
    "c": scalars.to_condition,
}


def _with_item(
    run: Callable[..., Scalar], items: Sequence[Scalar], place: int, item: Scalar
) -> Scalar:
    return run(*items[:place], item, *items[place + 1 :])


def _second_reading(name: str, context: Context, values: list[Any], need: NeedsNumbers) -> Value:
    from sheetopt.workbook.formula.functions.subsets import second_reading  # not for plain numbers

    found = second_reading(name, context, values) if type(need) is NeedsNumbers else None
    if found is None:
        raise need
    return found


def call_code(function: Function, kinds: str, arguments: Sequence[Code], array: bool) -> Code:
    singles = [at for at, kind in enumerate(kinds) if kind not in "raR"]
    arrays = [at for at, kind in enumerate(kinds) if kind == "a"]
    coercions = [(at, _COERCIONS[kind]) for at, kind in enumerate(kinds) if kind in _COERCIONS]
    wholes = [at for at, kind in enumerate(kinds) if kind in "ij"]
    if function.toolpak:
        coercions[:0] = [
            (at, scalars.no_logical) for at, kind in enumerate(kinds) if kind in "xnit"
        ]
    run, needs_context, needs_cell = function.run, function.needs_context, function.needs_cell

    def invoke(context: Context, cell: Cell, values: list[Any]) -> Value:
        try:
            for at in wholes:
                if isinstance(values[at], Expression):
                    given = scalars.no_logical(values[at]) if function.toolpak else values[at]
                    values[at] = cases.whole(context, given)
            for at, coerce in coercions:
                values[at] = coerce(values[at])
            for at in arrays:
                values[at] = to_array(context, values[at])
            try:
                if needs_cell:
                    result = run(context, cell, array, *values)
                else:
                    result = run(context, *values) if needs_context else run(*values)
            except NeedsNumbers as need:
                result = _second_reading(function.name, context, values, need)
        except Failure as failure:
            return failure.error
        except ZeroDivisionError:
            return Error.DIV0
        except (ValueError, OverflowError):
            return Error.NUM
        except NeedsNumbers as need:
            need.args = need.args or (function.name.upper(),)
            raise
        return Error.NUM if type(result) is float and result - result else result

    def one(context: Context, cell: Cell, values: list[Any], *items: Scalar) -> Scalar:
        for place, item in enumerate(items):
            if isinstance(item, Choice) and kinds[singles[place]] not in "xcw":
                run_on = partial(_with_item, partial(one, context, cell, values), items, place)
                if kinds[singles[place]] == "k":
                    return map_with_errors(item, run_on, context.memo)
                return item.map(run_on)
        filled = list(values)
        for at, item in zip(singles, items, strict=True):
            filled[at] = item
        result = invoke(context, cell, filled)
        if isinstance(result, Area | Array) and result.size > 1:
            if any(isinstance(values[at], Choice) for at in singles):
                raise NeedsNumbers("a choice between ranges")
            if function.name in ("OFFSET", "INDIRECT"):
                raise Unsupported(f"makes an array of ranges with {function.name}")
        return first_value(context, result)

    def spread(context: Context, cell: Cell, values: list[Any]) -> Value:
        items = [values[at] for at in singles]
        given = [item for item in items if isinstance(item, Array)]
        if any(type(each) is Filtered or each.size > 1 for each in given):
            return elementwise(partial(one, context, cell, values), items)
        items = [first_value(context, item) for item in items]
        if function.refers and cases.is_open(context):
            items = [scalars.caught(cases.outcome, context, item) for item in items]
        if any(isinstance(item, Choice) for item in items):
            result: Value = one(context, cell, values, *items)
        else:
            for at, item in zip(singles, items, strict=True):
                values[at] = item
            result = invoke(context, cell, values)
        stays_array = given and not function.refers and type(result) in _SKIPPED_IN_ARRAYS
        return single(cast(Scalar, result)) if stays_array else result

    def call(context: Context, cell: Cell) -> Value:
        try:
            values = [argument(context, cell) for argument in arguments]
            for at in singles:
                if type(values[at]) in _SPREAD:
                    return spread(context, cell, values)
            return invoke(context, cell, values)
        except NeedsNumbers as need:
            if function.refers:  # whatever takes the reference will do this
                raise
            return cases.by_cases(call, context, cell, need)

    return call
