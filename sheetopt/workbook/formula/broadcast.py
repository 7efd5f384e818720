"""Applying an operation across arrays, as Excel stretches them, while keeping masks sparse."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import repeat
from typing import cast

import numpy as np
from numpy.typing import NDArray

from sheetopt.model.digits import significant
from sheetopt.model.expression import Expression, Linear, Logical, Operation, is_same
from sheetopt.workbook.formula import operators, vectors
from sheetopt.workbook.formula.arrays import (
    ARRAYS,
    MAX_CELLS,
    SURE,
    Array,
    Filtered,
    Lazy,
    Mask,
    Sparse,
    Vector,
    check_size,
    is_nothing,
    positions_by,
    positions_of,
)
from sheetopt.workbook.formula.faults import NeedsNumbers
from sheetopt.workbook.formula.scalars import Choice, Scalar, to_number
from sheetopt.workbook.values import Error

Operand = Scalar | Array

_WORTH_INDEXING, _WORTH_NUMPY = 4, 200  # values
_NARROW = 50  # numpy does this many values in the time that Python does one
_PLAIN = frozenset({float, str, bool, type(None)})
_FACTORS = _PLAIN - {str}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "<>": "<>"}


def shape_of(operands: Iterable[Operand]) -> tuple[int, int]:
    rows = columns = 0
    for each in operands:
        if isinstance(each, Array):
            rows = each.rows if each.rows > rows else rows
            columns = each.columns if each.columns > columns else columns
    return rows, columns


def stretch(array: Array, rows: int, columns: int) -> Array:
    """Repeat a single row or column to this shape. Anything else is cut, or padded with #N/A."""
    if array.shape == (rows, columns):
        return array
    if isinstance(array, Sparse) and array.shape == (rows, 1):
        items = array.items.items()
        wide = {row * columns + column: v for row, v in items for column in range(columns)}
        return Sparse(rows, columns, array.fill, wide)
    check_size(rows * columns)
    values: list[Scalar] = []
    for number in range(rows):
        row = array.row(number if array.rows > 1 else 0)
        row = row * columns if array.columns == 1 else row[:columns]
        values += row + [Error.NA] * (columns - len(row))
    return Array(rows, columns, values)


def elementwise(function: Callable[..., Scalar], operands: Sequence[Operand]) -> Array:
    if Filtered in map(type, operands):
        return _on_filtered(function, operands)
    rows, columns = shape_of(operands)
    operands = [_fitted(operand, rows, columns) for operand in operands]
    arrays = [operand for operand in operands if isinstance(operand, Array)]
    sparse = [array for array in arrays if isinstance(array, Sparse)]
    if sparse and len(sparse) == len(arrays):
        fill = function(*(x.fill if isinstance(x, Sparse) else x for x in operands))
        positions = sorted(set().union(*(array.items for array in sparse)))
        return at_positions(function, operands, positions, fill)
    lists = [x.values if isinstance(x, Array) else repeat(x, rows * columns) for x in operands]
    return Array(rows, columns, list(map(function, *lists)))


def _on_filtered(function: Callable[..., Scalar], operands: Sequence[Operand]) -> Filtered:
    """Arrays that are filtered alike stay in line with each other, whichever rows are kept."""
    first = next(operand for operand in operands if isinstance(operand, Filtered))

    def whole(operand: Operand) -> Operand:
        if not isinstance(operand, Array) or (type(operand) is not Filtered and operand.size == 1):
            return operand
        if not isinstance(operand, Filtered) or not _are_in_line(first, operand):
            raise NeedsNumbers("FILTER")
        return operand.lines

    lines = elementwise(function, list(map(whole, operands)))
    return Filtered(lines, first.conditions, first.across, first.in_order)


def _are_in_line(first: Filtered, second: Filtered) -> bool:
    if first.across != second.across or first.conditions is second.conditions:
        return first.across == second.across
    if not (first.in_order and second.in_order) or first.lines.rows != second.lines.rows:
        return False
    return all(map(is_same, map(to_number, first.conditions), map(to_number, second.conditions)))


def _fitted(operand: Operand, rows: int, columns: int) -> Operand:
    if not isinstance(operand, Array):
        return operand
    return operand.at(0) if operand.size == 1 else stretch(operand, rows, columns)


def at_positions(
    function: Callable[..., Scalar], operands: Sequence[Operand], where: Sequence[int], fill: Scalar
) -> Sparse:
    """The function's results at these positions, for a caller who knows it is `fill` elsewhere."""
    lists = [map(x.at, where) if isinstance(x, Array) else repeat(x) for x in operands]
    return Sparse(*shape_of(operands), fill, dict(zip(where, map(function, *lists), strict=True)))


def apply_binary(symbol: str, left: Operand, right: Operand) -> Array:
    """An operator with an array on at least one side."""
    if type(left) is Filtered or type(right) is Filtered:
        return _on_filtered(operators.BINARY[symbol], (left, right))
    quick: Array | None = None
    if not isinstance(right, Array):
        quick = _mask(symbol, cast(Array, left), right) if symbol in _MIRRORED else None
    elif not isinstance(left, Array):
        quick = _mask(_MIRRORED[symbol], right, left) if symbol in _MIRRORED else None
    elif symbol == "*":
        quick = _narrow_product(left, right) or _narrow_product(right, left)
        if not quick and not _suits_numpy(left, right):
            quick = _masked_product(left, right)
    quick = quick or _in_numpy(symbol, left, right)
    return quick or elementwise(operators.BINARY[symbol], (left, right))


def _narrow_product(mask: Array, other: Array) -> Sparse | None:
    """The usual step of `(keys=key)*(kinds=kind)*amounts`, with nothing to stretch or spoil it."""
    if type(mask) is not Sparse or mask.rows != other.rows or mask.columns != other.columns:
        return None
    if not is_nothing(mask.fill) or _are_spoilt(mask, other):
        return None
    items = mask.items
    where: Iterable[int] = items
    if type(other) is Sparse and is_nothing(other.fill):
        shorter, longer = sorted((items, other.items), key=len)
        where = filter(longer.__contains__, shorter)
    products = {at: operators.multiply(items[at], other.at(at)) for at in where}
    return Sparse(mask.rows, mask.columns, 0.0, products)


def _are_spoilt(first: Array, second: Array) -> bool:
    if first.kinds <= _FACTORS and second.kinds <= _FACTORS:
        return False
    return bool(first.derived(_spoilers) or second.derived(_spoilers))


def _suits_numpy(*arrays: Array) -> bool:
    """For a product: unless a narrow mask would leave fewer values to look at."""
    kinds, (rows, columns) = set(map(type, arrays)), shape_of(arrays)
    if rows * columns < _WORTH_NUMPY or kinds in ({Sparse}, {Mask}):
        return False
    masks = [x for x in arrays if isinstance(x, Sparse) and is_nothing(x.fill)]
    if not any(mask.count * _NARROW < mask.size for mask in masks):
        return True
    return any(
        not _broadcasts(x, rows, columns) or len(x.derived(_spoilers)) * _NARROW > x.size
        for x in arrays
    )


def _broadcasts(operand: Operand, rows: int, columns: int) -> bool:
    if not isinstance(operand, Array):
        return True
    return operand.rows in (1, rows) and operand.columns in (1, columns)


def _in_numpy(symbol: str, *operands: Operand) -> Array | None:
    rows, columns = shape_of(operands)
    kinds = ARRAYS.intersection(map(type, operands))
    if not _WORTH_NUMPY <= rows * columns <= MAX_CELLS or Lazy in kinds or kinds == {Sparse}:
        return None
    left, right = (
        x if _broadcasts(x, rows, columns) else cast(Array, x).derived(stretch, rows, columns)
        for x in operands
    )
    return vectors.operate(symbol, left, right)


def apply_unary(function: Callable[[Scalar], Scalar], array: Array) -> Array:
    if isinstance(array, Mask) and isinstance(on := function(array.on), float):
        return Mask(array.rows, array.columns, array.flags, on)  # both signs keep 0 at 0
    if type(array) is Sparse and array.kinds <= _FACTORS:  # as in `--(keys=key)`
        return array.derived(_mapped, function)
    return elementwise(function, (array,))


def _mapped(array: Array, function: Callable[[Scalar], Scalar]) -> Array:
    return elementwise(function, (array,))


def exact_key(value: Scalar) -> Hashable:
    """Equal for the values that `=` holds equal, blanks aside."""
    if isinstance(value, str):
        return value.lower()
    if isinstance(value, bool):
        return (value,)  # or Python would match TRUE with 1
    return significant(value) if isinstance(value, float) else value


def _mask(relation: str, array: Array, key: Scalar) -> Array | None:
    if array.size < _WORTH_INDEXING or not array.kinds <= _PLAIN:
        return None
    if isinstance(array, Vector) and type(key) is float:  # it serves one formula: no index pays
        return None
    if isinstance(array, Sparse) and array.fill is not None:
        return None
    if relation == "=" and key and type(key) in _PLAIN:  # a blank would equal 0, "" and FALSE
        return array.derived(_equal_to, exact_key(key))
    if isinstance(key, float) and not isinstance(array, Sparse):
        flags = operators.RELATIONS[relation](array.derived(_magnitudes), significant(key))
        return Mask(array.rows, array.columns, np.asarray(flags), True)
    if relation == "=" and type(key) in _PLAIN and not isinstance(array, Sparse):
        return array.derived(_equal_to_nothing, key, type(key))
    return None


def _equal_to(array: Array, key: Hashable) -> Sparse:
    """Kept for each key, which in all takes no more room than the array."""
    found = array.derived(positions_by, exact_key).get(key, ())
    return Sparse(array.rows, array.columns, False, dict.fromkeys(found, True))


def _equal_to_nothing(array: Array, key: Scalar, _kind: type) -> Sparse:
    """The spare rows of a report, whose keys are blank, all ask for this."""
    found = [at for at, value in enumerate(array.values) if operators.compare("=", value, key)]
    return Sparse(array.rows, array.columns, False, dict.fromkeys(found, True))


def _magnitudes(array: Array) -> NDArray[np.float64]:
    """The values as they compare with a number."""
    return np.array(
        [
            significant(value) if isinstance(value, float) else 0.0 if value is None else np.inf
            for value in array.values
        ]
    )


def _masked_product(left: Array, right: Array) -> Array | None:
    shape = shape_of((left, right))
    if isinstance(left, Mask) and isinstance(right, Mask) and left.shape == right.shape:
        return Mask(*shape, left.flags & right.flags, float(left.on) * float(right.on))
    if min(left.size, right.size) == 1:
        return None
    if (both := _of_two_masks(left, right, shape)) is not None:
        return both
    for mask, row in ((left, right), (right, left)):
        if row.shape == (1, shape[1]) and row.kinds <= _FACTORS and _is_mask_of(mask, shape):
            items, factors = cast(Sparse, stretch(mask, *shape)).items, row.values
            products = {
                at: operators.multiply(v, factors[at % shape[1]]) for at, v in items.items()
            }
            return Sparse(*shape, 0.0, products)
    arrays = [stretch(array, *shape) for array in (left, right)]
    where = nonzero_positions(arrays)
    return None if where is None else at_positions(operators.multiply, arrays, where, 0.0)


def _of_two_masks(left: Array, right: Array, shape: tuple[int, int]) -> Sparse | None:
    """Only where both hold, as in `(from=a)*(to=b)`, even if one runs down and one across."""
    if type(left) is not Sparse or type(right) is not Sparse:
        return None
    if not (
        is_nothing(left.fill) and is_nothing(right.fill) and left.kinds | right.kinds <= _FACTORS
    ):
        return None
    if left.shape == right.shape:
        places = [(at, at, at) for at in sorted(left.items.keys() & right.items.keys())]
    else:
        left, right = (left, right) if left.columns == 1 else (right, left)
        if left.columns != 1 or right.rows != 1:
            return None
        places = [(a * shape[1] + b, a, b) for a in left.items for b in right.items]
    products = {at: operators.multiply(left.at(a), right.at(b)) for at, a, b in places}
    return Sparse(*shape, 0.0, products)


def _is_mask_of(array: Array, shape: tuple[int, int]) -> bool:
    """Its product with a row of headings, as in `(keys=key)*(months=month)`, is as sparse."""
    fits = array.shape in (shape, (shape[0], 1))
    return fits and isinstance(array, Sparse) and is_nothing(array.fill)


def nonzero_positions(arrays: Sequence[Array]) -> list[int] | None:
    """Where a product of these arrays may be other than 0, if one of them is a mask."""
    masks = [array for array in arrays if isinstance(array, Sparse) and is_nothing(array.fill)]
    if not masks:
        return None
    shortest = min(masks, key=lambda mask: mask.count)
    where = list(shortest.items)
    for other in masks:
        if other is not shortest and type(other) is Sparse:
            where = list(filter(other.items.__contains__, where))
    spoilt = [at for array in arrays for at in array.derived(_spoilers)]
    return sorted({*where, *spoilt}) if spoilt else where


def _spoilers(array: Array) -> list[int]:
    """Text and errors spoil a product even where the other factor is 0."""
    if isinstance(array, Vector):
        return np.flatnonzero((array.marks != 0) & (array.marks != SURE)).tolist()
    symbols = positions_of(array, (Linear, Operation, Logical))
    risky = [at for at in symbols if cast(Expression, array.at(at)).may_fail]
    return positions_of(array, (str, Error, Choice)) + risky


def pick(choose: Callable[..., Scalar], condition: Array, yes: Operand, no: Operand) -> Array:
    """IF over an array. `IF(mask, values, constant)` stays as sparse as its mask."""
    if (
        isinstance(condition, Sparse)
        and is_nothing(condition.fill)
        and not isinstance(no, Array)
        and (not isinstance(yes, Array) or yes.shape == condition.shape)
    ):
        return at_positions(choose, (condition, yes, no), list(condition.items), no)
    return elementwise(choose, (condition, yes, no))
