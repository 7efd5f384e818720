"""Limits that a sheet shows with a label, such as Capacity, and no sign."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from sheetopt.sheet_model.detect import words
from sheetopt.sheet_model.detect.layout import Layout
from sheetopt.sheet_model.detect.signs import Comparison
from sheetopt.workbook.address import ROW_STEP, SHEET_STEP, Area, Cell, locate
from sheetopt.workbook.rectangles import rectangles

_FARTHEST_NEIGHBOUR = 2
_MOST_LINES = 100  # more rows labelled as limits than this are a table of data


class UnsignedLimits:
    def __init__(self, layout: Layout, sheet: int, taken: set[Cell], maximize: bool) -> None:
        """`taken` holds the cells that already have a part in the model, and so are no limits."""
        self._layout, self._sheet, self._taken, self._maximize = layout, sheet, taken, maximize
        labels = layout.labels(sheet)
        by_text = {text: self._relation(text) for text in set(labels.values())}
        self._relations = {text: relation for text, relation in by_text.items() if relation}
        self._labels = {cell: text for cell, text in labels.items() if text in self._relations}

    def next_to(self, cells: set[Cell]) -> list[Comparison]:
        """Each cell against a number beside, above or below it."""
        found = []
        for cell in sorted(self._near_labelled_lines(cells)):
            for step, label_of in ((1, self._layout.above), (ROW_STEP, self._layout.left)):
                for limit in (self._neighbour(cell, step), self._neighbour(cell, -step)):
                    if limit is None or label_of(limit) == label_of(cell):
                        continue
                    if relation := self._relations.get(label_of(limit)):
                        found.append(Comparison(cell, relation, limit))
        self._taken |= {limit.right for limit in found}
        return found

    def parallel_to(self, totals: set[Cell], variables: set[Cell]) -> list[Comparison]:
        """Each labelled line of limits against a line of totals, or else variables, like it."""
        lines: dict[tuple[int, int], list[Area]] = defaultdict(list)
        for area in [*_lines(totals), *rectangles(variables)]:
            lines[area.rows, area.columns].append(area)
        found: list[Comparison] = []
        for relation, limits in islice(self._labelled_lines(), _MOST_LINES):
            alike = lines[limits.rows, limits.columns]
            in_step = [area for area in alike if _lines_up(area, limits)]
            if partners := in_step or (alike if len(alike) == 1 else []):
                pairs = zip(partners[0].cells(), limits.cells(), strict=True)
                found += [Comparison(cell, relation, limit) for cell, limit in pairs]
        return found

    def _near_labelled_lines(self, cells: set[Cell]) -> Iterator[Cell]:
        """Looking at a cell's neighbours calculates them, so most of a large sheet is left out."""
        reach = range(-_FARTHEST_NEIGHBOUR, _FARTHEST_NEIGHBOUR + 1)
        rows = {label // ROW_STEP + far for label in self._labels for far in reach}
        columns = {label % ROW_STEP + far for label in self._labels for far in reach}
        near = (cell for cell in cells if cell // ROW_STEP in rows or cell % ROW_STEP in columns)
        return (cell for cell in near if cell // SHEET_STEP == self._sheet)

    def _labelled_lines(self) -> Iterator[tuple[str, Area]]:
        for label, text in self._labels.items():
            for step in (1, ROW_STEP):
                first = last = self._neighbour(label, step)
                while last is not None and self._is_free_number(last + step):
                    last += step
                if first is not None and last is not None and first != last:
                    yield self._relations[text], Area(*locate(first), *locate(last)[1:])

    def _neighbour(self, cell: Cell, step: int) -> Cell | None:
        for other in range(cell + step, cell + step * (_FARTHEST_NEIGHBOUR + 1), step):
            if other // SHEET_STEP == self._sheet and self._layout.book.is_filled(other):
                return other if self._is_free_number(other) else None
        return None

    def _is_free_number(self, cell: Cell) -> bool:
        is_free = (
            self._layout.abridgement.stand_in(cell) not in self._taken
            and cell // SHEET_STEP == self._sheet
        )
        return is_free and type(self._layout.shown(cell)) is float

    def _relation(self, label: str) -> str | None:
        if words.LEAST.said_in(label):
            return ">="
        # Demand caps what can be sold for profit, but must be met when cost is what counts.
        if words.UPPER_LIMIT.said_in(label) or (self._maximize and words.DEMAND.said_in(label)):
            return "<="
        return ">=" if words.LOWER_LIMIT.said_in(label) else None


def _lines(cells: set[Cell]) -> list[Area]:
    return [area for area in rectangles(cells) if 1 in (area.rows, area.columns)]


def _lines_up(one: Area, other: Area) -> bool:
    return one.sheet == other.sheet and (one.left == other.left or one.top == other.top)
