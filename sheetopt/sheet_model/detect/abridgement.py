"""A large sheet, shortened: of a long band of like rows or columns, only the two ends are read.

A band is cut wherever a reference starts or ends in it, so that its middle has nothing to add.
What is found at both ends then holds for the gap between them.
"""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sheetopt.workbook.address import ROW_STEP, SHEET_STEP, Area, Cell
from sheetopt.workbook.book import Formula, Grid
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.faults import Unsupported

Numbers = NDArray[np.int64]

_MARGIN = 16  # lines that are kept at each end
_FEWEST_CELLS = 10_000
_FREE_BLOCKS = 1500  # beyond these, blocks must hold ten cells on average to be worth linking


class Uneven(Exception):
    """The ends of a band differ, so they do not tell what lies between them."""


class _Axis:
    """The rows or the columns of all sheets, as lines with rising numbers."""

    def __init__(self, step: int) -> None:
        self.step = step
        self._pins: set[int] = set()  # lines that must be kept, with a margin
        self._links: set[tuple[int, int, int]] = set()  # a band's ends, and how far away it reads
        self.edges: list[int] = []  # where each gap starts and ends

    def line(self, cell: Any) -> Any:
        """Of a cell, or of an array of them."""
        return cell // ROW_STEP if self.step > 1 else cell - cell % SHEET_STEP + cell % ROW_STEP

    def bands(self, cells: Numbers, kinds: Numbers) -> tuple[Numbers, Numbers]:
        """The first line of each, and the last. A blank line ends a band."""
        lines, where = np.unique(self.line(cells), return_inverse=True)
        across = cells % ROW_STEP if self.step > 1 else cells // ROW_STEP
        marks = np.zeros(len(lines), np.int64)
        np.add.at(marks, where, _scrambled(_scrambled(across + 1) + kinds))
        ends = (np.diff(lines) > 1) | (np.diff(marks) != 0)
        firsts, lasts = lines[np.r_[True, ends]], lines[np.r_[ends, True]]
        self._pins.update(firsts.tolist(), lasts.tolist())
        return firsts, lasts

    def link(self, *cells: Cell) -> None:
        """A block's first and last cells, and what one corner of a reference is from each."""
        first, last, one, other = map(self.line, cells)
        self._pins |= {one, other}
        if other - one not in (0, last - first):
            self._pins.update(range(first, last))
        elif other - one > 2 * _MARGIN and abs(one - first) > _MARGIN:
            self._links.add((first, last, one - first))

    def close(self) -> None:
        """Lines that read each other are kept together."""
        pending = list(self._pins)
        for line in pending:
            for first, last, far in self._links:
                for reader, other in ((line, line + far), (line - far, line - far)):
                    if first <= reader <= last and other not in self._pins:
                        self._pins.add(other)
                        pending.append(other)
        sheet = self.line(SHEET_STEP)
        for one, other in pairwise(sorted(self._pins)):
            if other - one > 4 * _MARGIN and one // sheet == other // sheet:
                self.edges += one + _MARGIN, other - _MARGIN + 1

    def gap(self, cell: Cell) -> tuple[int, int]:
        """How far into a gap it lies, and how far from the line after it. Zeros if it is kept."""
        at = bisect_right(self.edges, line := self.line(cell))
        return (line - self.edges[at - 1], self.edges[at] - line) if at % 2 else (0, 0)

    def stand_in(self, cell: Cell) -> Cell:
        """As if the gap were closed, so a chain of formulas runs on across it."""
        behind, ahead = self.gap(cell)
        if not ahead:
            return cell
        far = ahead + behind % _MARGIN if behind < ahead else -behind - 1 - (ahead - 1) % _MARGIN
        return cell + far * self.step

    def trimmed(self, area: Area) -> Area | None:
        """Without any part of a gap at either end."""
        first, last = _corners(area)
        ahead, (behind, is_cut) = self.gap(first)[1], self.gap(last)
        edges, start = list(area), 1 if self.step > 1 else 2
        edges[start] += ahead
        edges[start + 2] -= behind + bool(is_cut)
        return Area(*edges) if edges[start] <= edges[start + 2] else None

    def keeps(self, cells: Numbers) -> NDArray[np.bool_]:
        return np.asarray(np.searchsorted(self.edges, self.line(cells), "right") % 2 == 0)

    def widened(self, cells: set[Cell]) -> set[Cell]:
        whole, step = set(cells), self.step
        for cell in cells:
            if size := self.gap(cell + step)[1]:
                first, end = cell + step, cell + (size + 1) * step
            elif self.gap(cell - step)[1]:
                first, end = cell - (self.gap(cell - step)[0] + 1) * step, cell
            else:
                continue
            sides = range(0, _MARGIN // 2 * step, step)
            if not all(first - step - far in cells and end + far in cells for far in sides):
                raise Uneven
            whole.update(range(first, end, step) if size else ())
        return whole


class Abridgement:
    """At first it leaves nothing out."""

    def __init__(self) -> None:
        self.rows, self.columns = self._axes = _Axis(ROW_STEP), _Axis(1)

    def shorten(self, evaluator: Evaluator, sheet: int, kind: Callable[[str], Hashable]) -> None:
        """This sheet and those that it reads. Texts are alike if they are of one `kind`."""
        sheets, size, count = [sheet], 0, 0
        for number in sheets:
            grid = evaluator.book.sheets[number].grid
            cells, kinds = _contents(evaluator, grid, kind)
            blocks = self._blocks(grid, cells, kinds) if cells.size else []
            size, count = size + cells.size, count + len(blocks)
            if count > _FREE_BLOCKS + size / 10:
                return
            for area in grid.merges:
                self._link(0, 0, area, area)
            for first, last in blocks:
                reads = {x: evaluator.known_sources(grid.formulas[x], x) for x in {first, last}}
                for one, other in zip(reads[first] or (), reads[last] or (), strict=False):
                    sheets += {one.sheet}.difference(sheets)
                    self._link(first, last, one, other)
        for axis in self._axes if size >= _FEWEST_CELLS else ():
            axis.close()

    def _blocks(self, grid: Grid, cells: Numbers, kinds: Numbers) -> list[tuple[Cell, Cell]]:
        """The first and last cell of each block of copies in which two bands cross."""
        starts, lasts = np.ones(cells.size, bool), cells.copy()
        for axis in self._axes:
            lines, (firsts, ends) = axis.line(cells), axis.bands(cells, kinds)
            starts &= np.isin(lines, firsts)
            lasts += (ends[np.searchsorted(ends, lines)] - lines) * axis.step
        pairs = zip(cells[starts].tolist(), lasts[starts].tolist(), strict=True)
        return [(first, last) for first, last in pairs if first in grid.formulas]

    def _link(self, first: Cell, last: Cell, one: Area, other: Area) -> None:
        for corners in zip(_corners(one), _corners(other), strict=True):
            for axis in self._axes:
                axis.link(first, last, *corners)

    @property
    def is_whole(self) -> bool:
        return not (self.rows.edges or self.columns.edges)

    def stand_in(self, cell: Cell) -> Cell:
        return self.columns.stand_in(self.rows.stand_in(cell))

    def kept(self, cells: Iterable[Cell]) -> list[Cell]:
        listed = np.fromiter(cells, np.int64)
        return listed[self.rows.keeps(listed) & self.columns.keeps(listed)].tolist()  # type: ignore[no-any-return]

    def widened(self, cells: Iterable[Cell]) -> set[Cell]:
        """With the cells that they stand for. `Uneven` if that is not clear."""
        return self.rows.widened(self.columns.widened(set(cells)))


def _corners(area: Area) -> tuple[Cell, Cell]:
    return area.first, area.cell(area.size - 1)


def _contents(
    evaluator: Evaluator, grid: Grid, kind: Callable[[str], Hashable]
) -> tuple[Numbers, Numbers]:
    """Cells, each with a number for what it holds. A formula that shows text comes twice."""

    def pattern(formula: Formula) -> Hashable:
        try:
            return evaluator.patterns.of(formula)
        except (Unsupported, RecursionError):
            return formula.text

    shown = {cell: text for cell, text in grid.results.items() if type(text) is str}
    values = [*grid.constants.values(), *shown.values()]
    texts: dict[Any, Any] = {text: kind(text) for text in set(values) if type(text) is str}
    kinds = [*map(texts.get, values, map(type, values)), *map(pattern, grid.formulas.values())]
    cells = [*grid.constants, *shown, *grid.formulas]
    return np.array(cells, np.int64), np.fromiter(map(hash, kinds), np.int64)


def _scrambled(numbers: Numbers) -> Numbers:
    """So that different sets of them have different sums."""
    numbers = numbers * 0x2545F4914F6CDD1D
    return numbers ^ numbers >> 29
