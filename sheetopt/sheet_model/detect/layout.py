"""What the cells show: numbers, text, and the labels around a cell."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from sheetopt.sheet_model.detect import words
from sheetopt.sheet_model.detect.abridgement import Abridgement
from sheetopt.workbook.address import ROW_STEP, SHEET_STEP, Cell
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.faults import CannotCalculate, Unsupported

UNREADABLE = (CannotCalculate, Unsupported, RecursionError)
_LONGEST_LABEL = 80
_FARTHEST_LABEL = 12
_FARTHEST_HEADING = 4


class Layout:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.book = evaluator, evaluator.book
        self.abridgement = Abridgement()
        self._labels: dict[int, _Labels] = {}

    def is_formula(self, cell: Cell) -> bool:
        return cell in self.book.grid_of(cell).formulas

    def shown(self, cell: Cell) -> object:
        """The cell's value, or its stored result if it cannot be calculated."""
        try:
            return self.evaluator.value(cell)
        except UNREADABLE:
            return self.book.grid_of(cell).results.get(cell, 0.0)

    def labels(self, sheet: int) -> dict[Cell, str]:
        return self._of(sheet).texts

    def says(self, sheet: int, kind: words.Words) -> bool:
        return kind in self._of(sheet).meanings

    def formulas(self, sheet: int) -> list[Cell]:
        """Those that the abridgement keeps."""
        return self.abridgement.kept(self.book.sheets[sheet].formulas)

    def left(self, cell: Cell) -> str:
        """The nearest label in the row, to the left."""
        labels = self._of(cell // SHEET_STEP)
        return labels.before(labels.rows.get(cell // ROW_STEP, []), cell)

    def above(self, cell: Cell) -> str:
        """The nearest label in the column, above."""
        labels = self._of(cell // SHEET_STEP)
        return labels.before(labels.columns.get(cell % ROW_STEP, []), cell)

    def beside(self, cell: Cell) -> list[str]:
        """The labels that belong to this cell alone, with no other value in between."""
        texts = self.labels(cell // SHEET_STEP)
        row = (cell - back for back in range(1, min(cell % ROW_STEP, _FARTHEST_LABEL) + 1))
        left = next((c for c in row if c in texts or self._holds_value(c)), cell)
        return [texts[c] for c in (left, cell - ROW_STEP, cell + 1) if c in texts]

    def headings(self, cell: Cell, rows: int = 3) -> Iterator[str]:
        """The labels a little above and to the left, nearest first."""
        texts = self.labels(cell // SHEET_STEP)
        for up in range(rows + 1):
            for back in range(min(cell % ROW_STEP, _FARTHEST_HEADING) + 1):
                if text := texts.get(cell - up * ROW_STEP - back):
                    yield text

    def _holds_value(self, cell: Cell) -> bool:
        return type(self.book.constant(cell)) is float or self.is_formula(cell)

    def _of(self, sheet: int) -> "_Labels":
        if sheet not in self._labels:
            constants = self.book.sheets[sheet].grid.constants
            texts = {c: text for c, text in constants.items() if type(text) is str}
            self._labels[sheet] = _Labels(texts)
        return self._labels[sheet]


def label_in(text: str) -> str:
    return " ".join(text.split())[:_LONGEST_LABEL] if any(map(str.isalnum, text)) else ""


class _Labels:
    def __init__(self, texts: dict[Cell, str]) -> None:
        labels = {text: label_in(text) for text in set(texts.values())}
        self.texts = {cell: label for cell in sorted(texts) if (label := labels[texts[cell]])}
        self.meanings = frozenset().union(*map(words.meanings, self.texts.values()))
        self.rows: dict[int, list[Cell]] = defaultdict(list)
        self.columns: dict[int, list[Cell]] = defaultdict(list)
        for cell in self.texts:
            self.rows[cell // ROW_STEP].append(cell)
            self.columns[cell % ROW_STEP].append(cell)

    def before(self, line: list[Cell], cell: Cell) -> str:
        at = bisect_left(line, cell)
        return self.texts[line[at - 1]] if at else ""
