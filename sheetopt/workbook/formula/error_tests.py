"""For IFERROR, ISNUMBER and their kin: the condition under which an expression has no value.

Each node is looked at once, and the conditions that come of it are marked as sure, so that they
are never looked at in their turn. That keeps a chain of tests linear in its length.
"""

import math
from collections.abc import Callable, Hashable, Sequence, Set
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from sheetopt.model.digits import is_odd_root
from sheetopt.model.expression import (
    ALWAYS_DEFINED,
    UNDEFINED,
    Expression,
    Logical,
    Number,
    Operation,
    add,
    at_most,
    children,
    equal,
    is_search,
    may_fail,
    multiply,
    negation,
)
from sheetopt.model.facts import LARGEST_EXPONENT
from sheetopt.model.intervals import Interval
from sheetopt.model.model import Table
from sheetopt.model.operations import OPERATIONS
from sheetopt.workbook.formula.faults import NeedsNumbers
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
from sheetopt.workbook.values import Error

Memo = dict[Hashable, Any]

ANY_ERROR = frozenset(Error)
_DIV0, _NA, _NUM = (frozenset({error}) for error in (Error.DIV0, Error.NA, Error.NUM))


class _Risk(NamedTuple):
    """When a value is an error. The condition itself is never one."""

    condition: Condition = False
    errors: frozenset[Error] = frozenset()  # those that it might be


def fails(value: Scalar, errors: Set[Error], memo: Memo) -> Condition:
    """Whether the value is one of these errors."""
    if isinstance(value, Choice):
        if value.listing:
            return to_condition(value.map(lambda x: isinstance(x, Error) and x in errors))
        if value.zero_if_blank:
            return fails(value.no, errors, memo)
        test, yes, no = (fails(x, errors, memo) for x in (value.condition, value.yes, value.no))
        if test is False and (spoilt := _risk(value.condition, memo).condition) is not False:
            return _sure(_when(spoilt, False, _when(value.condition, yes, no)))
        return _sure(_either(test, _when(value.condition, yes, no)))
    if not isinstance(value, Expression):
        return isinstance(value, Error) and value in errors
    risk = _risk(value, memo)
    if risk.errors & errors and risk.errors - errors:  # it would matter which error came first
        raise NeedsNumbers("a test for errors")
    return risk.condition if risk.errors & errors else False


def fails_alike(value: Scalar, other: Scalar, memo: Memo) -> Condition:
    """Whether the value is the same error as the other, for use where that is one.

    Two lookups that can each fail in several ways are taken to fail in the same way.
    """
    assert isinstance(other, Expression)
    errors = _risk(other, memo).errors
    failed = fails(value, errors, memo)
    is_alike = isinstance(value, Choice) or (
        isinstance(value, Expression) and _risk(value, memo).errors == errors
    )
    if failed is not False and len(errors) > 1 and not is_alike:
        raise NeedsNumbers("a test for errors")
    return failed


def survivor(value: Scalar, errors: Set[Error], memo: Memo) -> Scalar:
    """The value, for use only where `fails` does not hold, and so known to be none of them."""
    if isinstance(value, Choice):
        if value.listing:  # what stands in for an error is never used, so long as it is none
            return value.map(lambda x: "" if isinstance(x, Error) and x in errors else x)
        test, yes, no = (survivor(x, errors, memo) for x in (value.condition, value.yes, value.no))
        assert isinstance(test, Logical)
        if value.zero_if_blank:
            return Choice(test, None, no, zero_if_blank=True)
        left = [each for each in (yes, no) if not (isinstance(each, Error) and each in errors)]
        return left[0] if len(left) == 1 and not test.may_fail else choose(test, yes, no)
    if not isinstance(value, Expression) or not value.may_fail:
        return value
    if _risk(value, memo).errors - errors:
        return value
    alias = (Logical if isinstance(value, Logical) else Operation)("guard", value)
    alias.may_fail = False
    return alias


def map_with_errors(choice: Choice, function: Callable[[Scalar], Scalar], memo: Memo) -> Scalar:
    """`choice.map`, for a function that takes an error as a value like any other."""
    if choice.listing:
        return choice.map(function)
    failed, errors = _risk(choice.condition, memo)
    if failed is False:
        return choice.map(function)
    error = Operation("guard", UNDEFINED)
    memo[_risk][error] = _Risk(True, errors)
    test = survivor(choice.condition, ANY_ERROR, memo)
    assert isinstance(test, Logical)
    rest = Choice(test, choice.yes, choice.no, choice.zero_if_blank).map(function)
    return choose(failed, function(error), rest)


def is_kind(value: Scalar, holds: Callable[[Scalar], bool], memo: Memo) -> Condition:
    """A test that `holds` for no error value, and so is FALSE wherever the value is one."""
    if type(value) not in SYMBOLS:
        return holds(value)

    def outcome(each: Scalar) -> Scalar:
        return each.map(outcome) if isinstance(each, Choice) else holds(each)

    found = outcome(survivor(value, ANY_ERROR, memo) if isinstance(value, Choice) else value)
    return found is not False and _when(fails(value, ANY_ERROR, memo), False, to_condition(found))


def is_number(value: Scalar, memo: Memo) -> Condition:
    return is_kind(value, lambda each: type(each) in NUMBERS, memo)


def is_blank(value: Scalar, memo: Memo) -> Condition:
    return is_kind(value, lambda each: each is None, memo)


def counted(value: Scalar, memo: Memo) -> Number:
    """1 for a number. Flattening drops the test in `SUM(r)/COUNT(r)`, where it cannot matter."""
    if type(value) not in NUMBERS or not isinstance(value, Expression):
        return to_number(is_number(value, memo))
    if not isinstance(failed := fails(value, ANY_ERROR, memo), Logical):
        return float(not failed)
    return add(1.0, _sure(Logical("fails", value, failed)), -1.0)


def _sure(condition: Condition) -> Condition:
    if isinstance(condition, Logical):
        condition.may_fail = False
    return condition


def _when(test: Condition, yes: Condition, no: Condition) -> Condition:
    """IF, for a caller who deals with any error in the test."""
    return yes if yes is no else to_condition(choose(test, yes, no))


def _either(first: Condition, second: Condition) -> Condition:
    """OR, which looks at the second only if the first is false."""
    return _when(first, True, second)


def some(conditions: Sequence[Condition]) -> Condition:
    undecided = [each for each in dict.fromkeys(conditions) if isinstance(each, Logical)]
    if True in conditions or not undecided:
        return True in conditions
    return Logical("max", *undecided) if undecided[1:] else undecided[0]


def every(conditions: Sequence[Condition]) -> Condition:
    undecided = [each for each in dict.fromkeys(conditions) if isinstance(each, Logical)]
    if False in conditions or not undecided:
        return False not in conditions
    return Logical("min", *undecided) if undecided[1:] else undecided[0]


def errors_of(value: Expression, memo: Memo) -> frozenset[Error]:
    return _risk(value, memo).errors


def note_failure(value: Operation, when: Logical, errors: frozenset[Error], memo: Memo) -> None:
    """For a caller who knows just where the value is an error, and which."""
    value.may_fail = True
    memo.setdefault(_risk, {})[value] = _Risk(when, errors)


def likely_error(value: Expression, memo: Memo) -> Error:
    """The error that a value is where it fails. A pick, which may give any, gives #REF!."""
    errors = _risk(value, memo).errors
    return next((error for error in (Error.REF, *Error) if error in errors), Error.VALUE)


def _risk(root: Expression, memo: Memo) -> _Risk:
    known: dict[Number, _Risk] = memo.setdefault(_risk, {})

    def risk(value: Number) -> _Risk:
        if not may_fail(value):
            return _Risk()
        return _Risk(True, ANY_ERROR) if isinstance(value, float) else known[value]

    pending = [root]
    while pending:
        node = pending[-1]
        if not node.may_fail or node in known:
            pending.pop()
        elif waiting := [each for each in children(node) if each.may_fail and each not in known]:
            pending += waiting
        else:
            condition, errors = _combined(node, risk)
            known[node] = _Risk() if condition is False else _Risk(_sure(condition), errors)
    return risk(root)


def _combined(node: Expression, risk: Callable[[Number], _Risk]) -> _Risk:
    if not isinstance(node, Operation):
        return _any_of(list(map(risk, children(node))))
    first, *others = node.arguments
    if node.name == "eased":
        return risk(others[0])
    if node.name == "if":
        assert isinstance(first, Logical)
        inputs, (yes, no) = risk(first), map(risk, others)
        own = _Risk(_when(first, yes.condition, no.condition), yes.errors | no.errors)
    elif is_search(node):
        inputs, own = risk(first), _not_found(node.name, first, others, risk)
    elif node.table is not None:
        inputs = _any_of(list(map(risk, node.arguments)))
        own = _badly_looked_up(node.arguments, node.table)
    elif node.name in ("select", "table"):
        count = 1 if node.name == "select" else 3
        heads, options = node.arguments[:count], node.arguments[count:]
        inputs = _any_of(list(map(risk, heads)))
        own = _badly_picked(node.name, heads, list(map(risk, options)))
    else:
        inputs, own = _any_of(list(map(risk, node.arguments))), _outside_domain(node)
    return _Risk(_either(inputs.condition, own.condition), inputs.errors | own.errors)


def _any_of(risks: list[_Risk]) -> _Risk:
    errors = frozenset[Error]().union(*(risk.errors for risk in risks))
    return _Risk(some([risk.condition for risk in risks]), errors)


def _outside_domain(node: Operation) -> _Risk:
    first, last = node.arguments[0], node.arguments[-1]
    if node.name in ALWAYS_DEFINED:
        return _Risk()
    match node.name:
        case "divide":
            return _Risk(equal(last, 0.0), _DIV0)
        case "power":
            return _badly_raised(first, last)
        case "annuity":
            return _badly_raised(add(first, 1.0), last)
    facts = OPERATIONS[node.name]
    if facts.has_gaps and facts.shape == "smooth":
        return _Risk(Logical("failed", 0.0, node), _DIV0 if node.name == "atan2" else _NUM)
    if facts.has_gaps:
        raise NeedsNumbers("a test for errors")
    undefined = _outside(first, facts.domain, facts.open_domain)
    return _Risk(_either(undefined, _outside(first, facts.overflow, at_ends=True)), _NUM)


def _outside(number: Number, span: Interval, at_ends: bool) -> Condition:
    def beyond(small: Number, large: Number) -> Condition:
        return at_most(small, large) if at_ends else negation(at_most(large, small))

    low, high = span
    if -low == high < math.inf:
        return beyond(high, Operation("abs", number))
    below = low > -math.inf and beyond(number, low)
    return _either(below, high < math.inf and beyond(high, number))


def _is_negative(number: Number) -> Condition:
    return number < 0 if isinstance(number, float) else negation(at_most(0.0, number))


def _is_zero(number: Number) -> Condition:
    return number == 0 if isinstance(number, float) else equal(number, 0.0)


def _badly_raised(base: Number, exponent: Number) -> _Risk:
    if isinstance(base, float) and base > 0:
        return _Risk(at_most(LARGEST_EXPONENT, multiply(exponent, math.log(base))), _NUM)
    cases = [
        (_is_zero(base), _is_negative(exponent), _DIV0),
        (_is_zero(base), _is_zero(exponent), _NUM),
        (_is_negative(base), _needs_positive_base(exponent), _NUM),
    ]
    risks = [_Risk(_when(second, first, False), errors) for first, second, errors in cases]
    return _any_of([risk for risk in risks if risk.condition is not False])


def _needs_positive_base(exponent: Number) -> Condition:
    """Whether it is neither whole nor an odd root."""
    if isinstance(exponent, float):
        return not exponent.is_integer() and not is_odd_root(exponent)
    root = Operation("divide", 1.0, exponent)
    odd = add(multiply(Operation("floor", multiply(root, 0.5)), 2.0), 1.0)
    return _when(equal(exponent, Operation("floor", exponent)), False, negation(equal(root, odd)))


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


def _badly_looked_up(positions: Sequence[Number], table: Table) -> _Risk:
    conditions = list(map(_out_of_range, positions, table.values.shape))
    if table.has_errors:
        flags = Table.of(np.isnan(table.values) + 0.0)
        conditions.append(at_most(0.5, Operation("lookup", *positions, table=flags)))
    return _Risk(reduce(_either, conditions), ANY_ERROR if any(conditions) else frozenset())


def _out_of_range(position: Number, count: int) -> Condition:
    if isinstance(position, float):
        return not 1 <= position < count + 1
    if is_search(position) and len(position.arguments) - 1 <= count:
        return False
    return _either(negation(at_most(1.0, position)), at_most(count + 1.0, position))


def _not_found(
    search: str, key: Number, listed: list[Number], risk: Callable[[Number], _Risk]
) -> _Risk:
    """A search skips what is not a number."""
    keys = [each for each in listed if risk(each).condition is not True]
    if search == "match":
        tests = [_when(risk(each).condition, False, equal(key, each)) for each in keys]
    else:
        tests = [at_most(lowest, key) for lowest in keys[:1]]
    return _Risk(_when(some(tests), False, True), _NA)
