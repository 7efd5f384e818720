"""Expressions over decision variables, as a graph whose nodes are shared and never expanded.

Each operation takes constant time, so a running total over 100,000 cells is 100,000 small nodes.
`model.flatten` flattens the graph once, when it can see which nodes are used more than once.
"""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from itertools import compress
from typing import Any, TypeGuard, cast

from sheetopt.model.model import OPAQUE, Table
from sheetopt.model.operations import OPERATIONS

# A sum this short is copied into the sums that use it, which saves a node.
_SHORT = 4
_LONG = 16

# Stands in an operation's arguments for a value that is an error: the model must avoid it.
UNDEFINED = math.nan

# These have a value wherever their arguments do, short of a number beyond 1E+308.
ALWAYS_DEFINED = {"not", "guard", "eased", OPAQUE} | {
    name for name, facts in OPERATIONS.items() if facts.always_defined
}
_may_fail = operator.attrgetter("may_fail")


# Told of each new operation, so that whoever reads a model can limit its size.
on_operation: ContextVar[Callable[["Operation"], None] | None] = ContextVar("meter", default=None)


class Expression:
    __slots__ = ()
    may_fail: bool  # whether some values of the variables could make it an error


Number = float | Expression


class Variable(Expression):
    __slots__ = ("column",)
    may_fail = False

    def __init__(self, column: int) -> None:
        self.column = column


class Linear(Expression):
    """`constant` plus each term times its weight."""

    __slots__ = ("constant", "may_fail", "terms", "weights")

    def __init__(
        self,
        terms: Sequence[Expression],
        weights: Sequence[float],
        constant: float,
        may_fail: bool | None = None,  # if the caller knows it, which saves a third of the time
    ) -> None:
        self.terms = terms
        self.weights = weights
        self.constant = constant
        self.may_fail = any(map(_may_fail, terms)) if may_fail is None else may_fail


class Operation(Expression):
    """Anything that is not linear. `model.operations` gives each name its meaning, but for
    these, which flattening removes:

        not(c)
        guard(value, w1..wn)    the value, or an error where one of the ws is
        eased(value, exact)     the value, which equals `exact` but goes on where that underflows
        fails(value, c)         c, which holds where the value is an error
    """

    __slots__ = ("arguments", "may_fail", "name", "table")

    def __init__(self, name: str, *arguments: Number, table: Table | None = None) -> None:
        self.name = name
        self.arguments = arguments
        self.table = table  # of a lookup, whose arguments are only the row and the column
        if meter := on_operation.get():
            meter(self)
        self.may_fail = name not in ALWAYS_DEFINED or any(map(may_fail, arguments))


class Logical(Operation):
    """An operation whose result is true (1) or false (0)."""

    __slots__ = ()


def may_fail(value: Number) -> bool:
    return value.may_fail if isinstance(value, Expression) else math.isnan(value)


def guarded(value: Number, unused: Iterable[Number]) -> Number:
    """A result that does not depend on some operands, but still takes their errors: `0*(1/x)`."""
    watched = list(filter(may_fail, unused))
    return Operation("guard", value, *watched) if watched else value


def scale(value: Expression, factor: float) -> Number:
    if not factor:
        return guarded(0.0, (value,)) if value.may_fail else 0.0
    if type(value) is Linear and len(value.terms) == 1:
        weights = (value.weights[0] * factor,)
        return Linear(value.terms, weights, value.constant * factor, value.may_fail)
    return Linear((value,), (factor,), 0.0, value.may_fail)


def shift(value: Expression, amount: float) -> Linear:
    if type(value) is Linear and len(value.terms) <= _SHORT:
        return Linear(value.terms, value.weights, value.constant + amount, value.may_fail)
    return Linear((value,), (1.0,), amount, value.may_fail)


def add(left: Number, right: Number, sign: float = 1.0) -> Number:
    """`left + sign * right`."""
    if not isinstance(right, Expression):
        return shift(left, sign * right) if isinstance(left, Expression) else left + sign * right
    constant = 0.0
    if type(right) is Linear and len(right.terms) == 1:
        constant, sign, right = sign * right.constant, sign * right.weights[0], right.terms[0]
    if not isinstance(left, Expression):
        return Linear((right,), (sign,), constant + left, right.may_fail)
    fails = left.may_fail or right.may_fail
    if type(left) is Linear and len(left.terms) == 1:
        terms, weights = (left.terms[0], right), (left.weights[0], sign)
        return Linear(terms, weights, constant + left.constant, fails)
    return Linear((left, right), (1.0, sign), constant, fails)


def subtract(left: Number, right: Number) -> Number:
    return add(left, right, -1.0)


def multiply(left: Number, right: Number) -> Number:
    if isinstance(left, Expression):
        if isinstance(right, Expression):
            return Operation("multiply", left, right)
        return scale(left, right)
    return scale(right, left) if isinstance(right, Expression) else left * right


def divide(top: Number, bottom: Number) -> Number:
    if isinstance(bottom, Expression):
        return Operation("divide", top, bottom)
    return scale(top, 1 / bottom) if isinstance(top, Expression) else top / bottom


def power(base: Number, exponent: Number) -> Number:
    if isinstance(exponent, Expression):
        return Operation("power", base, exponent)
    if not isinstance(base, Expression):
        return math.pow(base, exponent)
    if exponent == 1:
        return shift(base, 0.0)
    if exponent == 2:
        return Operation("multiply", base, base)
    if exponent == 0.5:
        return Operation("sqrt", base)
    raised = Operation("power", base, exponent)
    return raised if exponent else guarded(1.0, (raised,))  # 0^0 is an error


def total(values: Sequence[Number]) -> Number:
    kinds = set(map(type, values))
    if kinds <= {float}:
        return math.fsum(values)  # type: ignore[arg-type]
    terms, constant = cast(Sequence[Expression], values), 0.0
    if float in kinds:
        terms = [value for value in values if isinstance(value, Expression)]
        constant = math.fsum([value for value in values if isinstance(value, float)])
    return Linear(terms, [1.0] * len(terms), constant)


def dot(lefts: Sequence[Number], rights: Sequence[Number]) -> Number:
    """The sum of the products of pairs."""
    if len(lefts) > _LONG:
        for numbers, others in ((lefts, rights), (rights, lefts)):
            if (
                set(map(type, numbers)) == {float}
                and (quick := _weighted(numbers, others)) is not None
            ):
                return quick
    terms: list[Expression] = []
    weights: list[float] = []
    constants = []
    unused = []
    for left, right in zip(lefts, rights, strict=True):
        if isinstance(left, float):
            if isinstance(right, float):
                constants.append(left * right)
            elif left:
                terms.append(right)
                weights.append(left)
            elif right.may_fail:
                unused.append(right)
        elif not isinstance(right, float):
            terms.append(Operation("multiply", left, right))
            weights.append(1.0)
        elif right:
            terms.append(left)
            weights.append(right)
        elif left.may_fail:
            unused.append(left)
    constant = math.fsum(constants)
    return guarded(Linear(terms, weights, constant) if terms else constant, unused)


def _weighted(numbers: Sequence[Any], others: Sequence[Any]) -> Number | None:
    """`dot` by built-in loops, if the others are all numbers or all sure expressions."""
    kinds = set(map(type, others))
    if kinds == {float}:
        return math.fsum(map(operator.mul, numbers, others))
    if float in kinds or (kinds != {Variable} and any(map(_may_fail, others))):
        return None
    terms = list(compress(others, numbers))
    return Linear(terms, list(filter(None, numbers)), 0.0) if terms else 0.0


def at_most(left: Number, right: Number) -> Logical:
    return Logical("at_most", left, right)


def equal(left: Number, right: Number) -> Logical:
    return Logical("equal", left, right)


def negation(condition: Logical) -> Logical:
    inner = condition.arguments[0]
    if condition.name == "not" and isinstance(inner, Logical):
        return inner
    return Logical("not", condition)


def is_search(value: Number) -> TypeGuard[Operation]:
    return isinstance(value, Operation) and value.name in ("match", "bracket")


def is_same(first: Number, second: Number) -> bool:
    """Whether two expressions are built alike, as they are when one formula is read twice."""
    pending, seen = [(first, second)], set()
    while pending:
        a, b = pair = pending.pop()
        if a is b or (isinstance(a, float) and (a == b or (a != a and b != b))) or pair in seen:
            continue
        seen.add(pair)
        if isinstance(a, Linear) and isinstance(b, Linear):
            if (a.constant, *a.weights) != (b.constant, *b.weights):
                return False
            pending += zip(a.terms, b.terms, strict=True)
        elif isinstance(a, Operation) and isinstance(b, Operation) and _are_alike(a, b):
            pending += zip(a.arguments, b.arguments, strict=True)
        else:
            return False
    return True


def _are_alike(a: Operation, b: Operation) -> bool:
    if a.name != b.name or not 0 < len(a.arguments) == len(b.arguments):
        return False
    if a.table is None or b.table is None or a.table is b.table:
        return a.table is b.table
    first, second = a.table.values, b.table.values
    return first.shape == second.shape and first.tobytes() == second.tobytes()


def children(node: Expression) -> Sequence[Expression]:
    if isinstance(node, Linear):
        return node.terms
    if isinstance(node, Operation):
        return [argument for argument in node.arguments if isinstance(argument, Expression)]
    return ()
