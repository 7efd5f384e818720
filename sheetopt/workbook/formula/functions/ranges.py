"""Functions that make, measure or pick from ranges and arrays."""

import math
import re
from collections.abc import Sequence
from typing import Any, cast

from sheetopt.model.digits import significant
from sheetopt.model.expression import Expression, Number, Operation, add, equal, is_search, multiply
from sheetopt.workbook.address import Area, Cell, locate
from sheetopt.workbook.formula import cases, symbolic
from sheetopt.workbook.formula.arrays import Areas, Array, Value, check_size, single
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import (
    Failure,
    Unsupported,
    require,
)
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.operators import compare
from sheetopt.workbook.formula.references import (
    areas_in,
    contents,
    first_value,
    intersect,
    require_no_symbols,
    to_array,
)
from sheetopt.workbook.formula.scalars import (
    SYMBOLS,
    Scalar,
    to_condition,
    to_number,
    to_plain_number,
)
from sheetopt.workbook.formula.vectors import counting
from sheetopt.workbook.values import Error

Rectangle = Area | Array

ONE_CELL_INDEX = "index"  # in lower case, which no formula can call
_WORTH_SHARING = 64  # cells of a table that a variable picks from


def rectangle(value: Value) -> Rectangle:
    if isinstance(value, Area | Array):
        return value
    if isinstance(value, Areas | Error):
        raise Failure(value if isinstance(value, Error) else Error.VALUE)
    return single(value)


def any_array(context: Context, value: Value) -> Array:
    """For a function to which an error is a value like any other."""
    return single(value) if isinstance(value, Error) else to_array(context, value)


def block_of(whole: Rectangle, top: int, left: int, rows: int, columns: int) -> Rectangle:
    if isinstance(whole, Array):
        return whole.block(top, left, rows, columns)
    top, left = whole.top + top, whole.left + left
    return Area(whole.sheet, top, left, top + rows - 1, left + columns - 1)


def part_of(whole: Rectangle, row: int | None, column: int | None) -> Rectangle:
    """One row, column or cell, counting from 0. None stands for all of them."""
    top, rows = (0, whole.rows) if row is None else (row, 1)
    left, columns = (0, whole.columns) if column is None else (column, 1)
    if isinstance(whole, Area):
        return block_of(whole, top, left, rows, columns)
    if rows == columns == 1:
        return single(whole.at(top * whole.columns + left))
    return whole.derived(Array.block, top, left, rows, columns)


@function("INDEX", "Rx|xi", context=True, refers=True)
def index(
    context: Context,
    values: Value,
    row: Number,
    column: Number | None = None,
    area: int = 1,
    home: Cell | None = None,
) -> Value:
    """`home` is the formula's cell, if a range in the result is to be cut to the cell in line."""
    if isinstance(values, Area | Areas):
        if not 1 <= area <= len(areas_in(values)):
            raise Failure(Error.REF)
        values = areas_in(values)[area - 1]
    else:
        require(area <= 1, Error.REF)
    whole = rectangle(values)
    if column is None:
        # An array gives its whole row, but a range must be a single row or column.
        require(isinstance(whole, Array) or 1 in (whole.rows, whole.columns) or row == 0, Error.REF)
        row, column = (1.0, row) if whole.rows == 1 else (row, 0.0)
    if cases.is_open(context):
        row, column = _decided(context, row, whole.rows), _decided(context, column, whole.columns)
    part = part_of(whole, _place(row, whole.rows), _place(column, whole.columns))
    if not isinstance(row, Expression) and not isinstance(column, Expression):
        return part.at(0) if isinstance(part, Array) and part.size == 1 else part
    if home is not None and isinstance(part, Area):
        return _pick_in_line(context, part, row, column, home)
    for position in filter(_may_be_zero, (row, column)):
        context.assume_positive(cast(Expression, position))  # 0 would change the result's shape
    return pick_from(to_array(context, part), row, column)


@function(ONE_CELL_INDEX, "Rx|xi", cell=True, refers=True)
def _one_cell_index(context: Context, cell: Cell, array: bool, *arguments: Any) -> Value:
    return index(context, *arguments, home=None if array else cell)  # type: ignore[misc]


def _decided(context: Context, position: Number, count: int) -> float:
    """All positions beyond either end are alike. INDEX rounds down, so -0.5 is one of them."""
    if isinstance(position, float):
        return position
    low, high, _ = context.limits(position)
    position = Operation("max", position, -1.0) if low < -1 else position
    position = Operation("min", position, count + 1.0) if high > count + 1 else position
    place = cases.whole(context, position)
    if not place and low < 0:
        return -float(cases.holds(context, to_condition(compare("<", position, 0.0))))
    return place


def _place(number: Number, count: int) -> int | None:
    if isinstance(number, Expression):
        return None
    place = math.floor(significant(number))
    if not 0 <= place <= count:
        raise Failure(Error.VALUE if place < 0 else Error.REF)
    return place - 1 if place else None


def _may_be_zero(position: Number) -> bool:
    return isinstance(position, Expression) and not is_search(position)


def _pick_in_line(context: Context, part: Area, row: Number, column: Number, home: Cell) -> Value:
    """Position 0 gives the cell in line with the formula, so that one is listed first too."""
    _, *here = locate(home)
    if part.rows * part.columns > _WORTH_SHARING:
        row = _in_line_at_zero(row, part.rows, here[0] - part.top)
        column = _in_line_at_zero(column, part.columns, here[1] - part.left)
        if isinstance(row, float):
            part = cast(Area, part_of(part, int(row) - 1, None))
        elif isinstance(column, float):
            part = cast(Area, part_of(part, None, int(column) - 1))
        return pick_from(context.read(part), row, column)
    row, rows = _with_place_zero(row, part.rows, here[0] - part.top)
    column, columns = _with_place_zero(column, part.columns, here[1] - part.left)
    options = context.read(part)
    if (rows, columns) != (range(part.rows), range(part.columns)):
        options = _picked(options, rows, columns)
    return pick_from(options, row, column)


def _in_line_at_zero(position: Number, count: int, in_line: int) -> Number:
    """The same by changing the position, so that a large table need not be copied."""
    places = _with_place_zero(position, count, in_line)[1]
    if isinstance(position, float):
        return places[0] + 1.0
    if len(places) == count:
        return position
    return add(position, equal(Operation("floor", position), 0.0), places[0] + 1.0)


def _with_place_zero(position: Number, count: int, in_line: int) -> tuple[Number, Sequence[int]]:
    """The position among the places that it can give, and those places."""
    zero = [0] if count == 1 else [in_line] if 0 <= in_line < count else []
    if isinstance(position, float):
        require(zero, Error.VALUE)
        return position, zero
    if zero and _may_be_zero(position):
        return add(position, 1.0), [*zero, *range(count)]
    return position, range(count)


def pick_from(options: Array, row: Number, column: Number) -> Value:
    if isinstance(row, Expression) and isinstance(column, Expression):
        return symbolic.select_in_table(row, column, options)
    down = isinstance(row, Expression)
    lines = options.derived(_lines, down)
    picked = [symbolic.select_in_list(row if down else column, line) for line in lines]
    shape = (1, len(picked)) if down else (len(picked), 1)
    return Array(*shape, picked) if picked[1:] else picked[0]


def _lines(options: Array, down: bool) -> list[Array]:
    """Its columns, or else its rows."""
    if down:
        return [Array(options.rows, 1, options.column(at)) for at in range(options.columns)]
    return [Array(options.columns, 1, options.row(at)) for at in range(options.rows)]


def one_area(value: Value) -> Area:
    areas = areas_in(value)
    if len(areas) > 1:
        raise Failure(Error.VALUE)
    return areas[0]


def _own_area(context: Context, cell: Cell) -> Area:
    """The cells that the formula was entered in: several, for an array formula of fixed size."""
    formula = context.book.formula(cell)
    return formula.span if formula and formula.span and not formula.spills else Area.of(cell)


@function("ROW", "|r", cell=True)
def row_(context: Context, cell: Cell, array: bool, place: Value = None) -> Value:
    area = _own_area(context, cell) if place is None else one_area(place)
    if not array or area.rows == 1:
        return area.top + 1.0
    return counting(area.top + 1, area.rows)


@function("COLUMN", "|r", cell=True)
def column_(context: Context, cell: Cell, array: bool, place: Value = None) -> Value:
    area = _own_area(context, cell) if place is None else one_area(place)
    if not array or area.columns == 1:
        return area.left + 1.0
    return Array(1, area.columns, [at + 1.0 for at in range(area.left, area.right + 1)])


def _measured(values: Value) -> Rectangle:
    if not isinstance(values, Array):
        require_no_symbols(values)  # it may be an error, or a cell that only holds one
    return rectangle(values)


function("ROWS", "R")(lambda values: float(_measured(values).rows))
function("COLUMNS", "R")(lambda values: float(_measured(values).columns))
function("AREAS", "r")(lambda values: float(len(areas_in(values))))


@function("ISREF", "r")
def isref(value: Value) -> bool:
    require_no_symbols(value)
    return isinstance(value, Area | Areas)


@function("SINGLE", "R", cell=True)
def at_sign(context: Context, cell: Cell, _array: bool, value: Value) -> Scalar:
    return first_value(context, intersect(value, cell) if isinstance(value, Area) else value)


@function("ANCHORARRAY", "r", context=True, refers=True)
def spill_range(context: Context, anchor: Value) -> Value:
    return context.spill(one_area(anchor).first)


@function("ISFORMULA", "r", context=True)
def isformula(context: Context, place: Value) -> bool:
    return context.book.formula(one_area(place).first) is not None


@function("FORMULATEXT", "r", context=True)
def formulatext(context: Context, place: Value) -> Scalar:
    text = context.formula_text(one_area(place).first)
    if re.search(r"SINGLE\(|ANCHORARRAY\(|_xl|#This Row|\[\d+\]\w*'?!", text):
        raise Unsupported("asks for a formula that Excel shows otherwise than it stores")
    return text or Error.NA


@function("SEQUENCE", "j|jvv")
def sequence(*arguments: Scalar) -> Array:
    given = [1.0 if x is None else to_number(x) for x in (*arguments, None, None, None)]
    (rows, columns), (start, step) = (int(to_plain_number(x)) for x in given[:2]), given[2:4]
    if rows < 1 or columns < 1:
        raise Failure(Error.VALUE if min(rows, columns) < 0 else Error.CALC)
    check_size(rows * columns)
    return Array(
        rows, columns, [add(start, multiply(step, float(at))) for at in range(rows * columns)]
    )


@function("FILTER", "aa|R", context=True)
def filter_(context: Context, values: Array, include: Array, otherwise: Value = None) -> Value:
    by_row = include.shape == (values.rows, 1)
    if not by_row and include.shape != (1, values.columns):
        raise Failure(Error.VALUE)
    pairs = zip(*include.nonzero(), strict=True)
    kept = {at: test for at, flag in pairs if (test := to_condition(flag)) is not False}
    if by_row:
        found: Array | None = _picked(values, list(kept), range(values.columns))
    else:
        found = _picked(values, range(values.rows), list(kept))
    if found and include.kinds & SYMBOLS:
        lines = found if by_row else found.transposed()
        found = cases.filtered(context, lines, list(kept.values()), across=not by_row)
    if kept and found:
        return found
    return Error.CALC if otherwise is None else contents(context, otherwise)


def _picked(values: Array, rows: Sequence[int], columns: Sequence[int]) -> Array:
    picked = [values.at(row * values.columns + column) for row in rows for column in columns]
    return Array(len(rows), len(columns), picked)
