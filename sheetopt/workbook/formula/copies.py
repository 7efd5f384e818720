"""Recognising copies of one formula, so that a block of them is parsed and compiled once."""

from collections.abc import Callable, Iterator

from sheetopt.workbook.address import (
    ROW_STEP,
    SHEET_STEP,
    Cell,
    column_letters,
    column_number,
    locate,
)
from sheetopt.workbook.book import Formula
from sheetopt.workbook.formula.parser import parse_tokens
from sheetopt.workbook.formula.syntax import Node
from sheetopt.workbook.formula.tokens import CORNER, Token, tokenize

Slot = tuple[bool, int]  # whether it is a column, and its distance from the formula's cell

_NEIGHBOURS = (-ROW_STEP, -1, ROW_STEP, 1)


class Pattern:
    """A formula with its relative rows and columns left open."""

    __slots__ = ("_by_column", "_highest", "_rows", "_slots", "_template", "tree")

    def __init__(self, template: str, slots: tuple[Slot, ...], tree: Node) -> None:
        self._template = template
        self._slots = slots
        self.tree = tree
        self._rows = [*{far for across, far in slots if not across}]
        self._highest = min(self._rows, default=0)
        self._by_column: dict[int, Callable[..., str]] = {}  # to be given those rows

    def text_at(self, cell: Cell) -> str:
        row, column = cell % SHEET_STEP // ROW_STEP + 1, cell % ROW_STEP
        fill = self._by_column.get(column) or self._in_column(column)
        if len(self._rows) == 1 and row + self._highest:
            return fill(row + self._highest)
        return fill(*[row + far or "#REF!" for far in self._rows])  # X0 is a name

    def _in_column(self, column: int) -> Callable[..., str]:
        fields = [
            _letters(column + far) if across else f"{{{self._rows.index(far)}}}"
            for across, far in self._slots
        ]
        template = self._template.replace("{", "{{").replace("}", "}}") % tuple(fields)
        self._by_column[column] = fill = template.format
        return fill


def _letters(column: int) -> str:
    return column_letters(column) if column >= 0 else "#REF!"


class Patterns:
    """The pattern of each formula in a workbook, worked out on first use."""

    def __init__(self) -> None:
        self._by_origin: dict[Cell, Pattern] = {}
        self._by_shape: dict[tuple[int, str, tuple[Slot, ...]], Pattern] = {}

    def __iter__(self) -> Iterator[Pattern]:
        """Those met so far."""
        return iter(self._by_shape.values())

    def of(self, formula: Formula) -> Pattern:
        known, origin = self._by_origin, formula.origin
        if pattern := known.get(origin):
            return pattern
        # Most formulas are copies of a neighbour, and checking that is far quicker than parsing.
        for step in _NEIGHBOURS:
            pattern = known.get(origin + step)
            if pattern and pattern.text_at(origin) == formula.text:
                break
        else:
            pattern = self._parse(formula)
        known[origin] = pattern
        return pattern

    def _parse(self, formula: Formula) -> Pattern:
        tokens = list(tokenize(formula.text))
        template, slots = _open_up(formula, tokens)
        shape = (formula.origin // SHEET_STEP, template, slots)
        if shape not in self._by_shape:
            self._by_shape[shape] = Pattern(template, slots, parse_tokens(tokens, formula.origin))
        return self._by_shape[shape]


def _open_up(formula: Formula, tokens: list[Token]) -> tuple[str, tuple[Slot, ...]]:
    _, row, column = locate(formula.origin)
    text, pieces, slots, done = formula.text, [], [], 0
    for token in tokens:
        if token.lastgroup != "area":
            continue
        for corner in CORNER.finditer(text, *token.span("area")):
            dollar, part = corner.groups()
            if not dollar:
                pieces.append(text[done : corner.start()].replace("%", "%%"))
                across = part.isalpha()
                slots.append(
                    (across, column_number(part) - column if across else int(part) - 1 - row)
                )
                done = corner.end()
    return "%s".join([*pieces, text[done:].replace("%", "%%")]), tuple(slots)
