"""Sets of cells, as rectangles and searched by rectangle."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import compress, count
from operator import ne

from sheetopt.workbook.address import ROW_STEP, SHEET_STEP, Area, Cell, locate
from sheetopt.workbook.book import Workbook

_Way = Callable[[Cell], int]
_Lines = dict[int, list[Cell]]  # the cells of each row, or each column, in order
_ROW, _COLUMN = ROW_STEP.__rfloordiv__, ROW_STEP.__rmod__  # rows count on from sheet to sheet


class CellSet:
    def __init__(self, cells: Iterable[Cell] = ()) -> None:
        self._given = sorted(cells)
        self._sheets: dict[int, tuple[set[Cell], dict[_Way, _Lines]]] = {}

    def _on(self, sheet: int) -> tuple[set[Cell], dict[_Way, _Lines]]:
        """Its cells, and the indexes of them that have been needed."""
        if sheet not in self._sheets:
            start, end = (bisect_left(self._given, n * SHEET_STEP) for n in (sheet, sheet + 1))
            self._sheets[sheet] = set(self._given[start:end]), {}
        return self._sheets[sheet]

    def _lines(self, way: _Way, sheet: int) -> _Lines:
        cells, indexes = self._on(sheet)
        if way not in indexes:
            lines = indexes[way] = defaultdict(list)
            for cell in sorted(cells):
                lines[way(cell)].append(cell)
        return indexes[way]

    def add(self, cell: Cell) -> None:
        cells, indexes = self._on(cell // SHEET_STEP)
        cells.add(cell)
        for way, lines in indexes.items():
            insort(lines[way(cell)], cell)

    def remove(self, cell: Cell) -> None:
        cells, indexes = self._on(cell // SHEET_STEP)
        cells.remove(cell)
        for way, lines in indexes.items():
            line = lines[way(cell)]
            del line[bisect_left(line, cell)]

    def within(self, area: Area) -> Iterator[Cell]:
        """One cell at a time, from the end of each row or column. The set may change in between."""
        sheet, top, left, bottom, right = area
        start = _ROW(sheet * SHEET_STEP) + top
        end = start + bottom - top
        by_row = bottom - top < right - left
        lines = self._lines(_ROW if by_row else _COLUMN, sheet)
        wanted = range(start, end + 1) if by_row else range(left, right + 1)
        for number in wanted if len(wanted) < len(lines) else [n for n in lines if n in wanted]:
            if not (line := lines.get(number)):
                continue
            first = number * ROW_STEP + left if by_row else start * ROW_STEP + number
            last = number * ROW_STEP + right if by_row else end * ROW_STEP + number
            while (at := bisect_right(line, last)) and line[at - 1] >= first:
                last = line[at - 1] - 1
                yield last + 1


def enclosing(cells: list[Cell]) -> Area:
    """Of cells on one sheet."""
    (sheet, top, _), (_, bottom, _) = locate(min(cells)), locate(max(cells))
    columns = set(map(_COLUMN, cells))
    return Area(sheet, top, min(columns), bottom, max(columns))


def rectangles(cells: Iterable[Cell]) -> list[Area]:
    """Exactly these cells, each rectangle grown first to the right and then down."""
    left_over, areas = set(cells), []
    for first in sorted(left_over):
        if first not in left_over:
            continue
        width = height = 1
        while first + width in left_over:
            width += 1
        while left_over.issuperset(range(start := first + height * ROW_STEP, start + width)):
            height += 1
        sheet, row, column = locate(first)
        areas.append(Area(sheet, row, column, row + height - 1, column + width - 1))
        left_over.difference_update(areas[-1].cells())
    return areas


def runs(cells: list[Cell]) -> list[Area]:
    """Rectangles whose cells, one after another, are these in this order."""
    areas, at = [], 0
    while at < len(cells):
        first, width = cells[at], _run_length(cells, at, 1)
        height = _run_length(cells, at, ROW_STEP) if width == 1 else 1
        at += width * height
        while cells[at : at + width] == [*range(start := first + height * ROW_STEP, start + width)]:
            at, height = at + width, height + 1
        sheet, row, column = locate(first)
        areas.append(Area(sheet, row, column, row + height - 1, column + width - 1))
    return areas


def _run_length(cells: list[Cell], at: int, step: int) -> int:
    differs = map(ne, map(cells.__getitem__, range(at, len(cells))), count(cells[at], step))
    return next(compress(count(), differs), len(cells) - at)


def spell_cells(book: Workbook, cells: Iterable[Cell]) -> list[str]:
    return [book.area_address(area) for area in rectangles(cells)]


def areas_of(book: Workbook, addresses: Iterable[str]) -> list[Area]:
    """As rectangles, so that 100,000 variables are a few numbers."""
    return rectangles(map(book.cell, addresses))
