"""Pieces of an Excel formula that know enough about themselves to be put together."""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.literals import number_literal, text_literal
from sheetopt.workbook.values import Constant

COMPARISON, JOIN, SUM, PRODUCT, POWER, SIGN, ATOM = range(7)  # Excel's order of precedence
_LEVELS = {"&": JOIN, "+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "^": POWER}


class Kind(Enum):
    NUMBER = auto()
    BLANK = auto()
    TEXT = auto()
    LABEL = auto()  # a cell or a choice that may give text, which 1-2-3 counts as 0
    TEST = auto()  # TRUE or FALSE in Excel, where 1-2-3 has 1 or 0


class Term(NamedTuple):
    text: str
    kind: Kind = Kind.NUMBER
    level: int = ATOM
    area: Area | None = None  # if it is a reference to one sheet
    sheet: str = ""  # the prefix that addresses in that area need
    passes_on: tuple[Cell, ...] = ()  # the cells whose value may become its own
    function: str = ""  # if it is one call

    def above(self, level: int) -> str:
        """Its text, in brackets unless it binds more tightly than that level."""
        return self.text if self.level > level else f"({self.text})"


class Surroundings(NamedTuple):
    """What a translation may ask about the cells that a formula refers to."""

    kind: Callable[[Cell], Kind]
    constant: Callable[[Cell], Constant]  # None for a formula too


def call(function: str, *arguments: Term, kind: Kind = Kind.NUMBER) -> Term:
    return Term(f"{function}({','.join(x.text for x in arguments)})", kind, function=function)


def number_term(number: float) -> Term:
    return Term(number_literal(number), level=SIGN if number < 0 else ATOM)


def text_term(text: str) -> Term:
    # Excel refuses a longer piece of text in a formula.
    pieces = [text_literal(text[at : at + 255]) for at in range(0, len(text) or 1, 255)]
    return Term("&".join(pieces), Kind.TEXT, JOIN if pieces[1:] else ATOM)


def infix(left: Term, operator: str, right: Term) -> Term:
    level = _LEVELS.get(operator, COMPARISON)
    kind = {COMPARISON: Kind.TEST, JOIN: Kind.TEXT}.get(level, Kind.NUMBER)
    first = left.above(level if level == COMPARISON else level - 1)
    return Term(first + operator + right.above(level), kind, level)


def negated(term: Term) -> Term:
    return Term("-" + term.above(POWER), level=SIGN)


def shifted(term: Term, by: int) -> Term:
    """For a position that 1-2-3 counts from 0 and Excel from 1."""
    if term.text.isdecimal():
        return number_term(float(term.text) + by)
    return infix(term, "+" if by > 0 else "-", number_term(abs(by)))


def without_label(term: Term) -> Term:
    """For arithmetic, where Excel agrees about everything but text."""
    return call("N", term) if term.kind in (Kind.LABEL, Kind.TEXT) else term


def without_test(term: Term) -> Term:
    """For wherever Excel would tell TRUE from 1."""
    if term.kind is not Kind.TEST:
        return term
    return Term({"TRUE": "1", "FALSE": "0"}.get(term.text) or "--" + term.above(POWER), level=SIGN)


def as_number(term: Term) -> Term:
    return without_test(without_label(term))


def as_item(term: Term) -> Term:
    """For a list, in which 1-2-3 counts a blank cell that is given on its own."""
    return call("N", term) if term.kind is Kind.BLANK else as_number(term)
