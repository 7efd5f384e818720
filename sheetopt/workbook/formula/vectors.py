"""Operators on large arrays, in numpy. Each gives just what it would value by value."""

from collections.abc import Callable, Set

import numpy as np

from sheetopt.model.expression import Expression
from sheetopt.workbook.formula import operators
from sheetopt.workbook.formula.arrays import (
    MARKED,
    SURE,
    UNSURE,
    Array,
    Mask,
    Sparse,
    Vector,
    single,
)
from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.scalars import Scalar, caught, to_number
from sheetopt.workbook.values import Error

_MARKS = {error: mark for mark, error in enumerate(MARKED)}
_NUMERIC = frozenset({float, bool, type(None)})
_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}


def operate(symbol: str, left: Scalar | Array, right: Scalar | Array) -> Array | None:
    """None where numpy is no help. Each array has the whole shape, or a single row or column."""
    arrays = [each if isinstance(each, Array) else single(each) for each in (left, right)]
    compares = symbol in operators.RELATIONS and all(x.kinds == {float} for x in arrays)
    if not compares and symbol not in _ARITHMETIC:
        return None
    first, second = (x if isinstance(x, Vector) else x.derived(_vector) for x in arrays)
    if not (isinstance(first, Vector) and isinstance(second, Vector)):
        return None
    with np.errstate(all="ignore"):
        return (_comparison if compares else _arithmetic)(symbol, first, second)


def counting(first: int, rows: int) -> Vector:
    """A column of whole numbers, such as the million of `ROW(A:A)`."""
    numbers = np.arange(first, first + rows, dtype=np.float64)[:, np.newaxis]
    return Vector(numbers, np.zeros((rows, 1), np.uint8))


def rescued(
    vector: Vector, errors: Set[Error], other: float, rescue: Callable[[Scalar], Scalar]
) -> Vector:
    """IFERROR, which `rescue` does for a single value."""
    is_caught = np.array([error in errors for error in (*MARKED, SURE, UNSURE)])[vector.marks]
    result = Vector(np.where(is_caught, other, vector.numbers), vector.marks * ~is_caught)
    for at, value in vector.others.items():
        _put(result, at, rescue(value))
    return result


def _arithmetic(symbol: str, first: Vector, second: Vector) -> Vector:
    numbers = _ARITHMETIC[symbol](first.numbers, second.numbers)
    marks = np.where(first.marks, first.marks, second.marks)
    if not (is_finite := np.isfinite(numbers)).all():
        by_zero = (second.numbers == 0) & (symbol == "/")
        faults = np.where(by_zero, _MARKS[Error.DIV0], _MARKS[Error.NUM]) * ~is_finite
        marks = np.where(marks, marks, faults.astype(np.uint8))
    places: list[int] = []
    if first.others or second.others:
        most = np.maximum(first.marks, second.marks)
        is_nil = (most == SURE) & (np.minimum(first.marks, second.marks) == 0) & (numbers == 0)
        is_nil &= symbol == "*"
        marks[is_nil] = 0
        places = np.flatnonzero((most >= SURE) & ~is_nil).tolist()
    numbers[marks != 0] = 0.0
    result = Vector(numbers, marks)
    for at in places:
        _put(result, at, _one(symbol, first, second, *divmod(at, result.columns)))
    return result


def _comparison(symbol: str, first: Vector, second: Vector) -> Mask:
    flags = np.asarray(operators.RELATIONS[symbol](first.numbers, second.numbers))
    gaps = abs(first.numbers - second.numbers)
    for row, column in np.argwhere((gaps > 0) & (gaps < 1e-13 * abs(first.numbers))).tolist():
        flags[row, column] = _one(symbol, first, second, row, column)  # Excel compares 15 digits
    return Mask(flags.shape[0], flags.shape[1], flags.ravel(), True)


def _one(symbol: str, first: Vector, second: Vector, row: int, column: int) -> Scalar:
    pair = (x.at(row % x.rows * x.columns + column % x.columns) for x in (first, second))
    return operators.BINARY[symbol](*pair)


def _put(vector: Vector, position: int, value: Scalar) -> None:
    if type(value) is float:
        number, mark = value, 0
    elif isinstance(value, Error):
        number, mark = 0.0, _MARKS[value]
    else:
        number, vector.others[position] = 1.0, value
        mark = SURE if isinstance(value, Expression) and not value.may_fail else UNSURE
    vector.numbers.flat[position], vector.marks.flat[position] = number, mark


def _vector(array: Array) -> Vector | bool:
    """The array as arithmetic sees it. False if it is mostly expressions, or has doubtful text."""
    marks = np.zeros(array.shape, np.uint8)
    if isinstance(array, Mask):
        return Vector(np.where(array.flags.reshape(array.shape), float(array.on), 0.0), marks)
    if not isinstance(array, Sparse) and array.kinds <= {float, bool}:
        return Vector(np.array(array.values, np.float64).reshape(array.shape), marks)
    positions, values = array.nonzero()
    others = [(at, x) for at, x in zip(positions, values, strict=True) if type(x) not in _NUMERIC]
    if sum(isinstance(x, Expression) for _, x in others) > array.size / 2:
        return False
    vector = Vector(np.zeros(array.shape), marks)
    numbers = [x or 0.0 if type(x) in _NUMERIC else 0.0 for x in values]
    vector.numbers.put(np.asarray(positions, np.intp), np.array(numbers, np.float64))
    try:
        for at, x in others:
            _put(vector, at, caught(to_number, x) if isinstance(x, str) else x)
    except Unsupported:
        return False
    return vector
