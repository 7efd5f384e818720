"""For IFERROR, ISNUMBER and their kin: the condition under which an expression has no value."""

import math
from collections.abc import Callable, Hashable, Sequence, Set
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

from sheetopt.formula.faults import NeedsNumbers
from sheetopt.formula.scalars import (
    NUMBERS,
    SYMBOLS,
    Choice,
    Condition,
    Scalar,
    choose,
    to_condition,
    to_number,
)
from sheetopt.model.digits import is_odd_root
from sheetopt.model.expression import (
    Expression,
    Logical,
    Number,
    Operation,
    at_most,
    children,
    equal,
    negation,
)
from sheetopt.workbook.values import Error

Memo = dict[Hashable, Any]

ANY_ERROR = frozenset(Error)
# Overflow aside.
_ALWAYS_DEFINED = frozenset(
    {"multiply", "abs", "max", "min", "floor", "at_most", "equal", "not", "exp", "normal_cdf"}
    | {"sin", "cos", "tan", "atan", "sinh", "cosh", "tanh"}
)
_SEARCHES = ("match", "bracket")
_USE = "a test for errors"


class _Risk(NamedTuple):
    """When a value is an error. The condition itself is never one."""

    condition: Condition = False
    errors: frozenset[Error] = frozenset()  # those that it might be


_UNTESTABLE = _Risk()  # known by its identity


def fails(value: Scalar, errors: Set[Error], memo: Memo) -> Condition:
    """Whether the value is one of these errors."""
    if isinstance(value, Choice):
        if value.zero_if_blank:
            return fails(value.no, errors, memo)
        outcome = to_condition(value.map(lambda each: fails(each, errors, memo)))
        if _risk(value.condition, memo).errors - errors:
            raise NeedsNumbers(_USE)
        return _either(fails(value.condition, errors, memo), outcome)
    if not isinstance(value, Expression):
        return isinstance(value, Error) and value in errors
    risk = _risk(value, memo)
    if risk.errors & errors and risk.errors - errors:  # it would matter which error came first
        raise NeedsNumbers(_USE)
    return risk.condition if risk.errors & errors else False


def is_kind(value: Scalar, holds: Callable[[Scalar], bool], memo: Memo) -> Condition:
    """A test that `holds` for no error value, and so is FALSE wherever the value is one."""
    if type(value) not in SYMBOLS:
        return holds(value)

    def outcome(each: Scalar) -> Scalar:
        return each.map(outcome) if isinstance(each, Choice) else holds(each)

    if (found := outcome(value)) is False:
        return False
    return to_condition(choose(fails(value, ANY_ERROR, memo), False, found))


def is_number(value: Scalar, memo: Memo) -> Condition:
    return is_kind(value, lambda each: type(each) in NUMBERS, memo)


def is_blank(value: Scalar, memo: Memo) -> Condition:
    return is_kind(value, lambda each: each is None, memo)


def may_find_nothing(value: Expression, memo: Memo) -> bool:
    """Whether it rests on a lookup that can fail."""
    try:
        return Error.NA in _risk(value, memo).errors
    except NeedsNumbers:
        return False


def rescue(failed: Scalar, fallback: Scalar, value: Scalar) -> Scalar:
    return choose(to_condition(failed), fallback, value)


def _either(first: Condition, second: Condition) -> Condition:
    """OR, which looks at the second only if the first is false."""
    return to_condition(choose(first, True, second))


def _risk(root: Expression, memo: Memo) -> _Risk:
    """Each node is looked at once over all calls, so IFERROR down a long chain stays cheap."""
    known: dict[Number, _Risk] = memo.setdefault(_risk, {})
    pending = [root]
    while pending:
        node = pending[-1]
        if waiting := [child for child in children(node) if child not in known]:
            pending += waiting
        elif pending.pop() not in known:
            known[node] = _UNTESTABLE
            if all(known[child] is not _UNTESTABLE for child in children(node)):
                with suppress(NeedsNumbers):
                    known[node] = _combined(node, known)
    if known[root] is _UNTESTABLE:
        raise NeedsNumbers(_USE)
    return known[root]


def _combined(node: Expression, known: dict[Number, _Risk]) -> _Risk:
    def risk(value: Number) -> _Risk:
        if isinstance(value, float):
            return _Risk(True, ANY_ERROR) if math.isnan(value) else _Risk()
        return known[value]

    if not isinstance(node, Operation):
        return _any_of([known[child] for child in children(node)])
    first, *others = node.arguments
    if node.name == "if":
        assert isinstance(first, Logical)
        yes, no = map(risk, others)
        inputs = risk(first)
        own = _Risk(
            to_condition(choose(first, yes.condition, no.condition)), yes.errors | no.errors
        )
    elif node.name in _SEARCHES:
        if any(risk(key).errors for key in others if not isinstance(key, float)):
            raise NeedsNumbers(_USE)
        inputs, own = risk(first), _not_found(node.name, first, others)
    elif node.name in ("select", "table"):
        count = 1 if node.name == "select" else 3
        heads, options = node.arguments[:count], node.arguments[count:]
        inputs = _any_of(list(map(risk, heads)))
        own = _badly_picked(node.name, heads, list(map(risk, options)))
    else:
        inputs, own = _any_of(list(map(risk, node.arguments))), _outside_domain(node)
    return _Risk(_either(inputs.condition, own.condition), inputs.errors | own.errors)


def _any_of(risks: list[_Risk]) -> _Risk:
    conditions = list(dict.fromkeys(risk.condition for risk in risks if risk.errors))
    errors = frozenset[Error]().union(*(risk.errors for risk in risks))
    undecided = [condition for condition in conditions if isinstance(condition, Logical)]
    if True in conditions or not undecided:
        return _Risk(True in conditions, errors)
    return _Risk(Logical("max", *undecided) if undecided[1:] else undecided[0], errors)


def _outside_domain(node: Operation) -> _Risk:
    first, last = node.arguments[0], node.arguments[-1]
    if node.name in _ALWAYS_DEFINED:
        return _Risk()
    match node.name:
        case "divide":
            return _Risk(equal(last, 0.0), frozenset({Error.DIV0}))
        case "power" if isinstance(last, float):
            return _badly_raised(first, last)
        case "power" if isinstance(first, float) and first > 0:
            return _Risk()
        case "sqrt":
            outside: Condition = negation(at_most(0.0, first))
        case "log":
            outside = at_most(first, 0.0)
        case "asin" | "acos":
            outside = negation(at_most(Operation("abs", first), 1.0))
        case "normal_quantile":
            outside = _either(at_most(first, 0.0), at_most(1.0, first))
        case _:
            raise NeedsNumbers(_USE)
    return _Risk(outside, frozenset({Error.NUM}))


def _badly_raised(base: Number, exponent: float) -> _Risk:
    risks = [_Risk(equal(base, 0.0), frozenset({Error.DIV0}))] if exponent < 0 else []
    if not exponent.is_integer() and not is_odd_root(exponent):
        risks.append(_Risk(negation(at_most(0.0, base)), frozenset({Error.NUM})))
    return _any_of(risks)


def _badly_picked(operation: str, heads: Sequence[Number], options: list[_Risk]) -> _Risk:
    """A position is out of range, or else the option there is an error."""
    counts = [len(options)]
    if operation == "table":
        width = heads[2]
        assert isinstance(width, float)
        counts = [len(options) // int(width), int(width)]
    conditions = [_out_of_range(*pair) for pair in zip(heads, counts, strict=False)]
    errors = ANY_ERROR if any(conditions) else frozenset[Error]()
    if spoilt := _any_of(options).errors:
        flags = [to_number(option.condition) for option in options]
        conditions.append(at_most(0.5, Operation(operation, *heads, *flags)))
    return _Risk(reduce(_either, conditions), errors | spoilt)


def _out_of_range(position: Number, count: int) -> Condition:
    found = isinstance(position, Operation) and position.name in _SEARCHES
    if found and isinstance(position, Operation) and len(position.arguments) - 1 <= count:
        return False
    return _either(negation(at_most(1.0, position)), at_most(count + 1.0, position))


def _not_found(search: str, key: Number, listed: list[Number]) -> _Risk:
    """A search skips what is not a number."""
    keys = [each for each in listed if not (isinstance(each, float) and math.isnan(each))]
    if search == "match":
        tests = [equal(key, each) for each in keys]
    else:
        tests = [at_most(lowest, key) for lowest in keys[:1]]
    missing = negation(Logical("max", *tests) if tests[1:] else tests[0]) if tests else True
    return _Risk(missing, frozenset({Error.NA}))
