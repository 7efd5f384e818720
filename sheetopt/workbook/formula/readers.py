"""From a changed cell forward to the formulas that read it, in time that follows their number."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from sheetopt.model.clock import checkpoint
from sheetopt.workbook.address import MAX_COLUMNS, MAX_ROWS, ROW_STEP, SHEET_STEP, Area, Cell
from sheetopt.workbook.book import Formula
from sheetopt.workbook.formula.arrays import Array
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.scalars import Scalar
from sheetopt.workbook.formula.syntax import Edge, Reference

_MANY_COPIES = 32  # from which their references are worked out all at once
_MOST_ROUNDS = 200  # of one range after another, each of which looks at every range


class Reach(NamedTuple):
    """No other formula depends on the change."""

    sure: set[Cell]
    doubtful: set[Cell]  # a value decides what they read, as with OFFSET, or they read such a one


class Blind(Evaluator):
    """Finds a formula's sources only if they are all that it can read, whatever the cells hold."""

    def __init__(self, program: Program) -> None:
        super().__init__(program, {})

    def known_sources(self, formula: Formula, cell: Cell) -> list[Area] | None:
        known = self.program.known_precedents(formula)
        return super().known_sources(formula, cell) if known and not known.reads_more else None

    def read(self, area: Area) -> Array:
        raise Unsupported("reads a range")  # even an empty one, which may be filled later

    def _calculate(self, cell: Cell, resumed: bool = False) -> Scalar:
        raise Unsupported("reads a cell")


class Readers:
    """A table of every reference in the workbook: its formula's cell, then its area."""

    def __init__(self, program: Program) -> None:
        self.program, self._blind = program, Blind(program)
        self._moving: set[Cell] = set()
        blocks = [np.zeros((0, 6), np.int64)]
        for number in range(len(program.book.sheets)):
            blocks += self._blocks(number)
        table = np.concatenate(blocks)
        _, sheet, top, left, bottom, right = table.T
        self.sheets: list[int] = np.flatnonzero(np.bincount(sheet)).tolist()  # that formulas read
        is_cell = (top == bottom) & (left == right)
        cells = (sheet * SHEET_STEP + top * ROW_STEP + left)[is_cell]
        order = np.argsort(cells)
        self._cells, self._readers = cells[order].tolist(), table[is_cell, 0][order].tolist()
        self._ranges = table[~is_cell].T.copy()

    def of(self, cells: Collection[Cell]) -> Reach:
        if not cells:
            return Reach(set(), set())
        sure, is_complete = self._spread(cells)
        moving = {member for cell in self._moving - sure for member in self._members(cell)}
        doubtful, is_known = self._spread(moving)
        if not (is_complete and is_known):
            doubtful = {cell for sheet in self.program.book.sheets for cell in sheet.formulas}
        return Reach(sure, (doubtful | moving) - sure)

    def _blocks(self, sheet: int) -> Iterator[Any]:
        formulas, rows = self.program.book.sheets[sheet].formulas, list[tuple[int, ...]]()
        for pattern, cells in self.program.copies(formulas).items():
            known = self.program.known_precedents(formulas[cells[0]])
            if not pattern:
                self._moving.update(cell for cell in cells if not _follows(formulas[cell], cell))
            elif (
                known and len(cells) >= _MANY_COPIES and not (known.calculated or known.reads_more)
            ):
                homes = np.array(cells, np.int64)
                yield from (_block(homes, reference, place) for place, reference in known.plain)
            else:
                for cell in cells:
                    checkpoint()
                    if (areas := self._blind.known_sources(formulas[cell], cell)) is None:
                        self._moving.add(cell)
                    rows += [(cell, *area) for area in areas or ()]
        yield np.array(rows, np.int64).reshape(-1, 6)

    def _members(self, cell: Cell) -> Collection[Cell]:
        formula = self.program.book.formula(cell)
        is_array = formula and not formula.table_inputs
        return formula.span.cells() if formula and formula.span and is_array else (cell,)

    def _spread(self, cells: Collection[Cell]) -> tuple[set[Cell], bool]:
        """The readers, their readers and so on, and whether that came to an end."""
        found: set[Cell] = set()
        news = list(cells)

        def reach(reader: Cell) -> None:
            if reader not in found:
                found.update(members := self._members(reader))
                news.extend(members)

        for _ in range(_MOST_ROUNDS):
            for cell in news:  # which grows
                at = bisect_left(self._cells, cell)
                while at < len(self._cells) and self._cells[at] == cell:
                    reach(self._readers[at])
                    at += 1
            readers = self._through_ranges(news)
            news.clear()
            for reader in readers:
                reach(reader)
            if not news:
                return found, True
        return found, False

    def _through_ranges(self, cells: list[Cell]) -> list[Cell]:
        rows_by_column = defaultdict(list)
        for cell in sorted(cells):
            number, place = divmod(cell, SHEET_STEP)
            rows_by_column[number, place % ROW_STEP].append(place // ROW_STEP)
        reader, sheet, top, left, bottom, right = self._ranges
        found: list[Cell] = []
        for (number, column), rows in rows_by_column.items():
            at = np.flatnonzero((left <= column) & (column <= right) & (sheet == number))
            is_hit = np.searchsorted(rows, top[at]) < np.searchsorted(rows, bottom[at], "right")
            found += reader[at[is_hit]].tolist()
        return found


def _follows(formula: Formula, cell: Cell) -> bool:
    """Whether it is part of an array, whose first cell speaks for the rest."""
    return bool(formula.span) and not formula.table_inputs and formula.origin != cell


def _block(homes: Any, reference: Reference, sheet: int) -> Any:
    """As `references.area_finder`, for all the copies of a formula."""
    rows, columns = np.divmod(homes % SHEET_STEP, ROW_STEP)

    def ends(first: Edge, last: Edge, own: Any, size: int) -> Any:
        return np.sort([(x.number + own * (not x.anchored)) % size for x in (first, last)], axis=0)

    top, bottom = ends(reference.top, reference.bottom, rows, MAX_ROWS)
    left, right = ends(reference.left, reference.right, columns, MAX_COLUMNS)
    return np.column_stack([homes, np.full(len(homes), sheet), top, left, bottom, right])
