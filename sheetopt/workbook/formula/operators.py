"""Excel's operators on single values."""

import math
import operator
import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache, partial

from sheetopt.model import expression
from sheetopt.model.digits import is_odd_root, significant
from sheetopt.model.expression import Expression, Logical, Number
from sheetopt.workbook.formula.faults import Failure
from sheetopt.workbook.formula.scalars import (
    NUMBERS,
    Choice,
    Scalar,
    finite,
    to_number,
    to_text,
    unguarded,
    with_errors_of,
)
from sheetopt.workbook.literals import MAX_TEXT
from sheetopt.workbook.values import Error

Binary = Callable[[Scalar, Scalar], Scalar]

# A sum this small beside its terms is rounding error, and Excel shows it as 0.
_CANCELLED = 2.0**-50
_AS_NUMBERS = frozenset({float, bool, type(None)})
RELATIONS: dict[str, Callable[..., bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def _arithmetic(
    operation: Callable[[Number, Number], Number], left: Scalar, right: Scalar
) -> Scalar:
    try:
        return finite(operation(to_number(left), to_number(right)))
    except Failure as failure:
        return failure.error
    except ZeroDivisionError:
        return Error.DIV0
    except (ValueError, OverflowError):
        return Error.NUM


def _adder(sign: float) -> Binary:
    def add(left: Scalar, right: Scalar) -> Scalar:
        if type(left) is float and type(right) is float:
            result = left + sign * right
            return Error.NUM if result - result else result
        if type(left) in NUMBERS and type(right) in NUMBERS:
            return expression.add(left, right, sign)  # type: ignore[arg-type]
        try:
            return add(to_number(left), to_number(right))
        except Failure as failure:
            return failure.error

    return add


add = _adder(1.0)
subtract = _adder(-1.0)


def snapped(result: Scalar, term: Scalar) -> Scalar:
    """Excel's tidying of the last addition in a formula or a SUM, given one of its two terms."""
    if type(result) is float and type(term) is float and abs(result) < abs(term) * _CANCELLED:
        return 0.0
    return result


def multiply(left: Scalar, right: Scalar) -> Scalar:
    if type(left) is float and type(right) is float:
        result = left * right
        return Error.NUM if result - result else result
    if type(right) is float and type(left) in NUMBERS:
        return expression.scale(left, right)  # type: ignore[arg-type]
    if type(left) in NUMBERS and type(right) in NUMBERS:
        return expression.multiply(left, right)  # type: ignore[arg-type]
    if type(left) in _AS_NUMBERS and type(right) in _AS_NUMBERS:  # as in a mask
        return 1.0 * (left or 0) * (right or 0)  # type: ignore[operator]
    return _arithmetic(expression.multiply, left, right)


def divide(left: Scalar, right: Scalar) -> Scalar:
    if type(left) is float and type(right) is float and right:
        result = left / right
        return Error.NUM if result - result else result
    return _arithmetic(expression.divide, left, right)


def power(left: Scalar, right: Scalar) -> Scalar:
    return _arithmetic(_power, left, right)


def _power(base: Number, exponent: Number) -> Number:
    if isinstance(base, float) and isinstance(exponent, float):
        if base == 0 and exponent <= 0:
            raise Failure(Error.DIV0 if exponent else Error.NUM)
        if base < 0 and is_odd_root(exponent):
            return -math.pow(-base, exponent)
    return expression.power(base, exponent)


def negate(value: Scalar) -> Scalar:
    return multiply(value, -1.0)


def percent(value: Scalar) -> Scalar:
    return divide(value, 100.0)


def join(left: Scalar, right: Scalar) -> Scalar:
    if isinstance(left, Choice):
        return left.map(lambda outcome: join(outcome, right))
    if isinstance(right, Choice):
        return right.map(lambda outcome: join(left, outcome))
    try:
        text = to_text(left) + to_text(right)
    except Failure as failure:
        return failure.error
    return text if len(text) <= MAX_TEXT else Error.VALUE


def compare(relation: str, left: Scalar, right: Scalar) -> Scalar:
    if type(left) is float and type(right) is float:
        if abs(left - right) < 1e-14 * abs(left):
            left, right = significant(left), significant(right)
        return RELATIONS[relation](left, right)
    if type(left) is str and type(right) is str:
        key = str.lower if relation in ("=", "<>") else text_order
        return RELATIONS[relation](key(left), key(right))
    if isinstance(left, Error) or isinstance(right, Error):
        return left if isinstance(left, Error) else right
    if isinstance(left, Choice):
        return left.map(lambda outcome: compare(relation, outcome, right))
    if isinstance(right, Choice):
        return right.map(lambda outcome: compare(relation, left, outcome))
    left, right = _unblank(left, right), _unblank(right, left)
    if _rank(left) != _rank(right):
        return with_errors_of((left, right), RELATIONS[relation](_rank(left), _rank(right)))
    if isinstance(left, str):  # one of them was a blank
        return compare(relation, left, right)
    if isinstance(left, Expression) or isinstance(right, Expression):
        known = unguarded(left), unguarded(right)
        if not any(isinstance(each, Expression) for each in known):
            return with_errors_of((left, right), compare(relation, *known))
        return _symbolic_comparison(relation, to_number(left), to_number(right))
    return RELATIONS[relation](left, right)


def _symbolic_comparison(relation: str, left: Number, right: Number) -> Logical:
    if relation in ("=", "<>"):
        test = expression.equal(left, right)
    elif relation in ("<=", ">"):
        test = expression.at_most(left, right)
    else:
        test = expression.at_most(right, left)
    return test if relation in ("=", "<=", ">=") else expression.negation(test)


def _rank(value: Scalar) -> int:
    """Every number comes before all text, and all text before FALSE and TRUE."""
    return 2 if isinstance(value, bool | Logical) else 1 if isinstance(value, str) else 0


def _unblank(value: Scalar, other: Scalar) -> Scalar:
    return (0.0, "", False)[_rank(other)] if value is None else value


@lru_cache(maxsize=65536)
def text_order(text: str) -> tuple[tuple[tuple[bool, str], ...], str]:
    """Dictionary order: signs, digits, then letters; accents and hyphens only break ties."""
    bare = re.sub("[\u0300-\u036f'-]", "", unicodedata.normalize("NFD", text.lower()))
    return tuple((character.isalnum(), character) for character in bare), text.lower()


BINARY: dict[str, Binary] = {
    "+": add,
    "-": subtract,
    "*": multiply,
    "/": divide,
    "^": power,
    "&": join,
    **{relation: partial(compare, relation) for relation in RELATIONS},
}
