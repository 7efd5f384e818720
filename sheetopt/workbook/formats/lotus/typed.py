"""A formula in Lotus's notation that stands as text in a cell of any workbook."""

import math
import re
from collections.abc import Iterator

from sheetopt.workbook.address import MAX_COLUMNS, MAX_ROWS, SHEET_STEP, Cell, column_number
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.formats.imported import Unreadable
from sheetopt.workbook.formats.lotus.functions import UNTRANSLATED
from sheetopt.workbook.formats.lotus.spelling import spell
from sheetopt.workbook.formats.lotus.steps import (
    BRACKETS,
    NEGATE,
    PLUS,
    Apply,
    Corner,
    LotusReference,
    Step,
    place,
)
from sheetopt.workbook.formats.lotus.terms import Kind, Surroundings
from sheetopt.workbook.safe_names import safe_name
from sheetopt.workbook.values import Error

_CELL = r"\$?[A-Z]{1,3}\$?[0-9]{1,7}(?!\w)"
_CORNER = rf"(?:\$?(?!{_CELL})\w++:)?{_CELL}"
_TOKEN = re.compile(
    rf"""\s*+(?:
      (?P<operator><=|>=|<>|\#AND\#|\#OR\#|\#NOT\#|[-+*/^&=<>(),;])
    | (?P<text>"[^"]*+")
    | (?P<function>@@|@[A-Z][A-Z0-9]*+)
    | (?P<range>(?P<first>{_CORNER})(?:(?:\.\.?|:)(?P<last>{_CORNER}))?(?![\w.]))
    | (?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:E[-+]?[0-9]++)?%?)
    | (?P<name>\$?[^\W\d][\w.]*+)
    | (?P<other>(?s:.+))
    )""",
    re.VERBOSE | re.IGNORECASE,
)
_PARTS = re.compile(r"(?:\$?(\w+):)?(\$?)([A-Z]+)(\$?)([0-9]+)", re.IGNORECASE)
# 1-2-3's order of precedence. Unlike Excel, it raises to a power before it changes a sign.
_NOT, _SIGN = 2, 6
_LEVELS = {
    **dict.fromkeys(("#AND#", "#OR#", "&"), 1),
    **dict.fromkeys(("=", "<>", "<", "<=", ">", ">="), 3),
    **dict.fromkeys("+-", 4),
    **dict.fromkeys("*/", 5),
    "^": 7,
}
_PREFIXES = {"-": (NEGATE, _SIGN), "+": (PLUS, _SIGN), "#NOT#": ("#NOT#", _NOT)}
_MAX_NESTING = 64


def excel_text(text: str, book: Workbook, cell: Cell) -> str:
    """The same formula as Excel spells it. `Unreadable` if it is none, or refers to no cell."""
    steps = list(_LotusParser(text, book, cell // SHEET_STEP).formula())
    if not any(isinstance(step, LotusReference) for step in steps):
        raise Unreadable("refers to no cell")

    def kind(other: Cell) -> Kind:
        # Text is not taken for 0 here: in a workbook of Excel's it is more likely a mistake.
        return Kind.NUMBER if book.is_filled(other) else Kind.BLANK

    result = spell(steps, Surroundings(kind, book.constant)).text
    if unknown := re.search(rf"\b{UNTRANSLATED}(\w+)\(", result):
        raise Unreadable(f"uses @{unknown[1]} in a way that sheetopt cannot translate")
    return result


class _LotusParser:
    def __init__(self, text: str, book: Workbook, sheet: int) -> None:
        self._book, self._sheet = book, sheet
        self._tokens = list(_TOKEN.finditer(text.strip()))
        if rest := self._tokens and self._tokens[-1]["other"]:
            raise Unreadable(f"cannot be read from {rest[:20].strip()!r} on")
        self._symbols = [(token["operator"] or "").upper() for token in self._tokens] + ["end"]
        self._at = 0

    def formula(self) -> Iterator[Step]:
        yield from self._expression(0, 0)
        self._expect("end")

    def _take(self, *symbols: str) -> bool:
        found = self._symbols[self._at] in symbols
        self._at += found
        return found

    def _expect(self, symbol: str) -> None:
        if not self._take(symbol):
            raise self._unexpected()

    def _unexpected(self) -> Unreadable:
        if self._at >= len(self._tokens):
            return Unreadable("ends too soon")
        return Unreadable(f"has an unexpected {self._tokens[self._at][0].strip()[:20]!r}")

    def _expression(self, above: int, depth: int) -> Iterator[Step]:
        if depth > _MAX_NESTING:
            raise Unreadable(f"is nested more than {_MAX_NESTING} deep")
        if prefix := _PREFIXES.get(self._symbols[self._at]):
            self._at += 1
            yield from self._expression(max(prefix[1], above), depth + 1)
            yield Apply(prefix[0], 1)
        else:
            yield from self._operand(depth)
        while (level := _LEVELS.get(operator := self._symbols[self._at], 0)) > above:
            self._at += 1
            yield from self._expression(level, depth + 1)
            yield Apply(operator, 2)

    def _operand(self, depth: int) -> Iterator[Step]:
        if self._take("("):
            yield from self._expression(0, depth + 1)
            self._expect(")")
            yield Apply(BRACKETS, 1)
            return
        if not self._take(""):
            raise self._unexpected()
        token = self._tokens[self._at - 1]
        if token["function"]:
            yield from self._call(token["function"].upper(), depth)
        else:
            yield self._simple_operand(token)

    def _call(self, name: str, depth: int) -> Iterator[Step]:
        count = 0
        while self._take(",", ";") if count else self._take("("):
            yield from self._expression(0, depth + 1)
            count += 1
        if count:
            self._expect(")")
        yield Apply(name, count)

    def _simple_operand(self, token: re.Match[str]) -> Step:
        if text := token["text"]:
            return text[1:-1]
        if text := token["number"]:
            number = float(text.rstrip("%")) / (100 if text.endswith("%") else 1)
            return number if math.isfinite(number) else Error.NUM
        if text := token["name"]:
            return self._name(text.removeprefix("$"))
        # In 1-2-3 the columns end at IV, so TAX1 can be a name. It is TAX1_ once converted.
        if (
            self._book.find_name(token["range"] + "_", self._sheet)
            and token["range"][2:3].isalpha()
        ):
            return self._name(token["range"])
        first = self._corner(token["first"], self._sheet)
        last = self._corner(token["last"], first.sheet) if token["last"] else first
        return place(first, last, self._book.sheets, self._sheet)

    def _name(self, written: str) -> LotusReference:
        name = self._book.find_name(safe_name(written), self._sheet)
        if not name:
            raise Unreadable(f"uses {written}, which is not a name in the workbook")
        return LotusReference(name.name)

    def _corner(self, text: str, sheet: int) -> Corner:
        parts = _PARTS.fullmatch(text)
        assert parts
        row, column = int(parts[5]) - 1, column_number(parts[3])
        if parts[1]:
            sheet = self._sheet_called(parts[1])
        if not 0 <= row < MAX_ROWS or column >= MAX_COLUMNS:
            raise Unreadable(f"refers to {text}, which is outside the sheet")
        return Corner(sheet, row, column, bool(parts[4]), bool(parts[2]))

    def _sheet_called(self, name: str) -> int:
        """1-2-3 also knows each sheet by a letter, in order."""
        number = self._book.sheet_number(name)
        if number is None and re.fullmatch("[A-Za-z]{1,2}", name):
            number = column_number(name)
        if number is None or number >= len(self._book.sheets):
            raise Unreadable(f"refers to a sheet {name}, which the workbook does not have")
        return number
