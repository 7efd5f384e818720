"""The criteria of SUMIF and its family, such as `">=5"` or `"North*"`, and wildcards."""

import re
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, NamedTuple

from sheetopt.model.digits import significant
from sheetopt.model.expression import Expression, Logical
from sheetopt.workbook.formula import operators
from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.functions.registry import JOINED_CRITERION, function
from sheetopt.workbook.formula.scalars import NUMBERS, Choice, Scalar
from sheetopt.workbook.formula.typed_text import typed_number
from sheetopt.workbook.values import Error

_RELATION = re.compile("<=|>=|<>|<|>|=|")
_ERRORS = {error.value: error for error in Error}
_DIGIT = re.compile(r"\d")
_WILDCARD = re.compile(r"~[*?~]|.", re.DOTALL)


def has_wildcards(text: str) -> bool:
    return "*" in text or "?" in text or "~" in text


def _split(text: str, *marks: str) -> list[list[str]]:
    """A pattern's characters, each with any `~` before it, in the runs between these wildcards."""
    runs: list[list[str]] = [[]]
    for piece in _WILDCARD.findall(text):
        if piece in marks:
            runs.append([])
        else:
            runs[-1].append(piece)
    return runs


def searchable(text: str) -> str:
    """With its ends marked, and one spelling for the letters that a pattern holds equal."""
    return f"\0{text}\0".replace("\u0130", "i").replace("\u0131", "i").casefold()


def literal_runs(text: str) -> list[str]:
    """Each is part of the `searchable` form of every text that the pattern matches."""
    return ["".join(x[-1] for x in run) for run in _split(searchable(text), "*", "?")]


@lru_cache(maxsize=4096)
def wildcard_pattern(text: str) -> re.Pattern[str]:
    """For `match`. Each run between stars takes its first place, which cannot backtrack."""
    runs = [
        "".join("." if x == "?" else re.escape(x[-1]) for x in run) for run in _split(text, "*")
    ]
    middle = "".join(f"(?>.*?{run})" for run in runs[1:-1])
    last = f".*{runs[-1]}" if runs[1:] else ""
    return re.compile(rf"{runs[0]}{middle}{last}\Z", re.IGNORECASE | re.DOTALL)


def _spelled_number(text: str) -> float | None:
    """The number or date in a label. One that only regional settings could read stays a label."""
    if not _DIGIT.search(text):
        return None
    try:
        return typed_number(text)
    except Unsupported:
        return None


def loose_key(value: Scalar) -> Hashable:
    """Equal for the values that a criterion holds equal: the text "5" matches the number 5."""
    if isinstance(value, str):
        number = _spelled_number(value)
        return value.lower() if number is None else significant(number)
    if isinstance(value, bool):
        return (value,)
    return significant(value) if isinstance(value, float) else value


class Criterion(NamedTuple):
    relation: str
    operand: Scalar  # None for a blank cell; "" for a blank cell or empty text

    @property
    def key(self) -> Hashable:
        """The `loose_key` of the values that it matches, if it is a plain test of equality."""
        operand = self.operand
        if self.relation != "=" or operand == "" or isinstance(operand, Expression):
            return None
        return None if isinstance(operand, str) and has_wildcards(operand) else loose_key(operand)

    def test(self, value: Scalar) -> Scalar:
        """TRUE, FALSE or a condition on the variables."""
        relation, operand = self
        if isinstance(value, Choice):
            return value.map(self.test)
        if isinstance(value, Expression) or isinstance(operand, Expression):
            if isinstance(value, str) and relation == "=":
                value = _spelled_number(value)
            if _kind(value) is not _kind(operand):
                return relation == "<>"
            return operators.compare(relation, value, operand)
        if relation == "=":
            return self._equals(value)
        if relation == "<>":
            return not (self._equals(value) and (type(value) is type(operand) or value is None))
        same_kind = type(value) is type(operand) and isinstance(value, float | str | bool)
        return same_kind and operators.compare(relation, value, operand)

    def _equals(self, value: Scalar) -> bool:
        operand = self.operand
        if operand is None or operand == "":
            return value is None or value == operand
        if isinstance(operand, str) and has_wildcards(operand):
            return isinstance(value, str) and bool(wildcard_pattern(operand).match(value))
        return value is not None and loose_key(value) == loose_key(operand)


def _kind(value: Scalar) -> Callable[..., object]:
    return float if type(value) in NUMBERS else bool if isinstance(value, Logical) else type(value)


@function(JOINED_CRITERION, "vv")
def joined(relation: str, operand: Scalar) -> Any:
    """`">="&x` as a criterion. An expression has no text, so it is passed on whole."""
    if isinstance(operand, Expression) and not isinstance(operand, Logical):
        return Criterion(relation, operand)
    return operators.join(relation, operand)


def criterion_of(value: Scalar | Criterion) -> Criterion:
    if isinstance(value, Criterion):
        return value
    if not isinstance(value, str):
        return Criterion("=", 0.0 if value is None else value)
    prefix = _RELATION.match(value)
    assert prefix
    relation, text = prefix[0] or "=", value[prefix.end() :]
    if not text:
        return Criterion(relation, None if prefix[0] else "")
    if text.upper() in ("TRUE", "FALSE"):
        return Criterion(relation, text.upper() == "TRUE")
    number = _spelled_number(text) if relation in ("=", "<>") else typed_number(text)
    return Criterion(relation, _ERRORS.get(text.upper(), text) if number is None else number)
