"""A formula's tokens, which are in reverse Polish order, as the text that an .xlsx file holds."""

import math
from typing import NamedTuple

from sheetopt.workbook.files import Damaged
from sheetopt.workbook.formats.imported import Unreadable
from sheetopt.workbook.formats.xls.directory import Directory, Tokens
from sheetopt.workbook.formats.xls.functions import BY_NAME, FUNCTIONS, xlsx_name
from sheetopt.workbook.formats.xls.records import Record, error_of
from sheetopt.workbook.formats.xls.references import (
    AS_STORED,
    IN_A_NAME,
    Base,
    area_text,
    cell_text,
)
from sheetopt.workbook.literals import MAX_FORMULA, number_literal, text_literal
from sheetopt.workbook.values import Constant, Error

# No such function exists, so neither Excel nor sheetopt can take the cell for a number. The rest
# makes it a comparison that may depend on any cell, so that no search for constraints passes it by.
UNREADABLE = "INDIRECT(UNREADABLE_FORMULA())=0"

_UNION, _SIGN, _OPERAND = 0, 6, 9
_OPERATORS = {
    0x03: ("+", 3),
    0x04: ("-", 3),
    0x05: ("*", 4),
    0x06: ("/", 4),
    0x07: ("^", 5),
    0x08: ("&", 2),
    **{0x09 + at: (sign, 1) for at, sign in enumerate(("<", "<=", "=", ">=", ">", "<>"))},
    0x0F: (" ", 7),
    0x10: (",", _UNION),
    0x11: (":", 8),
}
_WRAPPERS = {0x12: "+{}", 0x13: "-{}", 0x14: "{}%"}
_CHOOSE, _SUM = 0x04, 0x10
# These only tell Excel how to skip or cache what follows, in so many bytes.
_HINTS = {0x27: 6, 0x28: 6, 0x29: 2, 0x2E: 2, 0x2F: 2}


class FormulaHome(NamedTuple):
    """Where a formula is."""

    tab: int | None
    cell: tuple[int, int] | None = None  # None in a name
    is_shared: bool = False


class _Term(NamedTuple):
    text: str
    precedence: int = _OPERAND

    def within(self, precedence: int) -> str:
        """Excel stores the brackets that the user typed, but other programs leave them out."""
        return f"({self.text})" if self.precedence < precedence else self.text


def decompile(tokens: Tokens, place: FormulaHome, directory: Directory) -> str | None:
    """None if the tokens make no formula."""
    try:
        return _Decompiler(tokens, place, directory).run()
    except (Unreadable, Damaged):
        return None


class _Decompiler:
    def __init__(self, tokens: Tokens, place: FormulaHome, directory: Directory) -> None:
        self._code, self._extra = Record(0, tokens.code), Record(0, tokens.extra)
        self._place, self._directory = place, directory
        self._stack: list[_Term] = []
        self._offsets = Base(*place.cell) if place.cell else IN_A_NAME

    def run(self) -> str:
        while self._code.left:
            token = self._code.number(1)
            # From 0x20 up, each token comes in three classes that read the same.
            term = self._operation(token if token < 0x20 else token & 0x1F | 0x20)
            if term:
                if token >= 0x80 or len(term.text) > MAX_FORMULA:
                    raise Unreadable
                self._stack.append(term)
        if len(self._stack) != 1 or not self._stack[0].text:
            raise Unreadable
        return self._stack[0].within(_UNION + bool(self._place.cell))

    def _pop(self, count: int) -> list[_Term]:
        if count > len(self._stack):
            raise Unreadable
        return [self._stack.pop() for _ in range(count)][::-1]

    def _operands(self, count: int) -> list[_Term]:
        terms = self._pop(count)
        if not all(term.text for term in terms):  # only a function's argument can be left out
            raise Unreadable
        return terms

    def _operation(self, token: int) -> _Term | None:
        if token in _OPERATORS:
            sign, precedence = _OPERATORS[token]
            left, right = self._operands(2)
            return _Term(left.within(precedence) + sign + right.within(precedence + 1), precedence)
        if token in _WRAPPERS:
            return _Term(_WRAPPERS[token].format(self._operands(1)[0].within(_SIGN)), _SIGN)
        if token in _HINTS:
            self._code.take(_HINTS[token])
            return None
        match token:
            case 0x15:
                return _Term(f"({self._operands(1)[0].text})")
            case 0x19:
                return self._attribute()
            case 0x21:
                return self._function(self._code.number(2), None)
            case 0x22:
                count, number = self._code.unpack("<BH")
                return self._function(number, count & 0x7F)
            case 0x26:  # a hint, with the ranges that the following tokens last came to
                self._code.take(6)
                self._extra.take(8 * self._extra.number(2))
                return None
        return _Term(self._operand(token))

    def _attribute(self) -> _Term | None:
        """Most are spaces, or jumps past the branches of IF and CHOOSE that are not taken."""
        kind, amount = self._code.unpack("<BH")
        if kind & _CHOOSE:
            self._code.take(2 * amount + 2)
        return _call("SUM", self._pop(1)) if kind & _SUM else None

    def _function(self, number: int, count: int | None) -> _Term:
        if number == BY_NAME and count:
            name, *arguments = self._pop(count)
            return _call(xlsx_name(name.text), arguments)
        if number not in FUNCTIONS:
            raise Unreadable
        count = FUNCTIONS[number].arguments if count is None else count
        if count is None:
            raise Unreadable
        return _call(FUNCTIONS[number].name, self._pop(count))

    def _operand(self, token: int) -> str:
        code, directory, tab = self._code, self._directory, self._place.tab
        match token:
            case 0x16:
                return ""
            case 0x17:
                return _literal(code.text(1))
            case 0x1C:
                return _literal(error_of(code.number(1)))
            case 0x1D:
                return _literal(bool(code.number(1)))
            case 0x1E:
                return str(code.number(2))
            case 0x1F:
                return _literal(code.unpack("<d")[0])
            case 0x20:
                code.take(7)
                return self._array()
            case 0x23:
                return directory.name(code.unpack("<H2x")[0], tab)
            case 0x39:
                index, number = code.unpack("<HH2x")
                return directory.outside_name(index, number, tab)
        return self._reference(token)

    def _reference(self, token: int) -> str:
        code, place = self._code, self._place
        prefix: str | None = "" if place.cell else "!"  # in a name: whichever sheet uses it
        counts_from_cell = token in (0x2C, 0x2D) or not place.cell
        if 0x3A <= token <= 0x3D:
            prefix = self._directory.prefix(code.number(2))
            counts_from_cell |= place.is_shared
        base = self._offsets if counts_from_cell else AS_STORED
        if token in (0x24, 0x2C, 0x3A):
            address = cell_text(base, *code.unpack("<2H"))
        elif token in (0x25, 0x2D, 0x3B):
            address = area_text(base, *code.unpack("<4H"))
        elif token in (0x2A, 0x3C, 0x2B, 0x3D):
            code.take(4 if token in (0x2A, 0x3C) else 8)
            address = Error.REF.value
        else:
            raise Unreadable
        return Error.REF.value if prefix is None else prefix + address

    def _array(self) -> str:
        last_column, last_row = self._extra.unpack("<BH")
        rows = (
            ",".join(_literal(self._extra.listed_value()) for _ in range(last_column + 1))
            for _ in range(last_row + 1)
        )
        return "{" + ";".join(rows) + "}"


def _call(name: str, arguments: list[_Term]) -> _Term:
    return _Term(f"{name}({','.join(term.within(_UNION + 1) for term in arguments)})")


def _literal(value: Constant) -> str:
    if isinstance(value, float):
        if not math.isfinite(value):
            raise Unreadable
        return number_literal(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Error):
        return value.value
    return text_literal(value or "")
