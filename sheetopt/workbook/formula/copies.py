"""Recognising copies of one formula, so that a block of them is parsed and compiled once."""

from collections.abc import Iterator
from functools import lru_cache
from operator import itemgetter

from sheetopt.workbook.address import (
    ROW_STEP,
    SHEET_STEP,
    Cell,
    column_letters,
    column_number,
    locate,
)
from sheetopt.workbook.book import Formula
from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.parser import parse_tokens
from sheetopt.workbook.formula.syntax import Node
from sheetopt.workbook.formula.tokens import CORNER, Token, tokenize

Slot = tuple[bool, int]  # whether it is a column, and its distance from the formula's cell


class Pattern:
    """A formula with its relative rows and columns left open."""

    __slots__ = ("_columns", "_fields", "_rows", "_template", "tree")

    def __init__(self, template: str, slots: tuple[Slot, ...], tree: Node) -> None:
        self.tree = tree
        distinct = sorted(set(slots))
        self._rows, self._columns = (
            tuple(far for across, far in distinct if across is wanted) for wanted in (False, True)
        )
        self._template = template
        self._fields = itemgetter(*map(distinct.index, slots)) if slots else tuple

    def text_at(self, cell: Cell) -> str:
        rows = _numbers(cell % SHEET_STEP // ROW_STEP + 1, self._rows)
        return self._template % self._fields(rows + _letters(cell % ROW_STEP, self._columns))


@lru_cache(maxsize=4096)
def _numbers(row: int, distances: tuple[int, ...]) -> list[str]:
    return [str(row + far or "#REF!") for far in distances]  # X0 is a name


@lru_cache(maxsize=4096)
def _letters(column: int, distances: tuple[int, ...]) -> list[str]:
    return [column_letters(column + far) if column + far >= 0 else "#REF!" for far in distances]


class Patterns:
    """The pattern of each formula in a workbook, worked out on first use."""

    def __init__(self) -> None:
        self._by_origin: dict[Cell, Pattern] = {}
        self._by_shape: dict[tuple[int, str, tuple[Slot, ...]], Pattern] = {}
        self.at = self._by_origin.get  # of a formula that has been met, by its own cell
        self._steps = [-ROW_STEP, -1, ROW_STEP, 1]  # to the neighbours, the last to match first

    def __iter__(self) -> Iterator[Pattern]:
        """Those met so far."""
        return iter(self._by_shape.values())

    def of(self, formula: Formula) -> Pattern:
        known, origin = self._by_origin, formula.origin
        if pattern := known.get(origin):
            return pattern
        if formula.table_inputs:
            raise Unsupported("is a data table")
        # Most formulas are copies of a neighbour, and checking that is far quicker than parsing.
        for step in self._steps:
            pattern = known.get(origin + step)
            if pattern and pattern.text_at(origin) == formula.text:
                if step != self._steps[0]:
                    self._steps = sorted(self._steps, key=step.__ne__)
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
