"""Reading an answer back from an Alternatives Report, for a front that keeps nothing in memory."""

from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from sheetopt.messages import SheetoptError
from sheetopt.report.alternatives import CELL, SHARED, answer_title
from sheetopt.workbook.additions import ALTERNATIVES, earlier_reports
from sheetopt.workbook.address import Cell, a1, cell_at, locate
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.values import Constant


class ListedValue(NamedTuple):
    name: str
    value: float


class AnswerSheet:
    """The one that is active, or else that of the active sheet's model."""

    def __init__(self, book: Workbook) -> None:
        active = book.active_sheet
        found = [
            (model, number)
            for (kind, model), number in earlier_reports(book).items()
            if kind == ALTERNATIVES and (number == active or model == book.sheets[active].name)
        ]
        if not found:
            raise SheetoptError(
                "There is no Alternatives Report for this sheet. Click Next best to make one."
            )
        (self.model_sheet, self._number), self._book = found[0], book
        self.name = book.sheets[self._number].name
        self._rows: dict[int, dict[int, Constant]] = defaultdict(dict)
        for cell, value in sorted(book.sheets[self._number].grid.constants.items()):
            _, row, column = locate(cell)
            self._rows[row][column] = value
        self._headings = [row for row in self._rows.values() if row.get(0) == CELL]
        titles = {title for row in self._headings for title in row.values()}
        # The user may have deleted the columns of those that they do not want.
        most = max(len(self._rows), len(titles))
        self.numbers = [n for n in range(1, most + 1) if answer_title(n) in titles] or [1]

    def number_at(self, cell: Cell | None) -> int | None:
        """The answer whose row or column holds the cell."""
        if cell is None or (place := locate(cell))[0] != self._number:
            return None
        titles = [self._rows.get(place[1], {}).get(0), *(x.get(place[2]) for x in self._headings)]
        return next((n for x in titles for n in self.numbers if answer_title(n) == x), None)

    def values(self, number: int) -> dict[Cell, ListedValue]:
        """Of the objective, and the variables that are not 0 in every answer."""
        wanted, column, found = (answer_title(number), SHARED), None, {}
        for at, row in self._rows.items():
            if row.get(0) == CELL:
                column = next((c for c, title in row.items() if title in wanted), None)
            elif column is not None and len(row) > 1:  # which a table's title is not
                cell, value = self._cell(row.get(0)), row.get(column)
                if cell is None or type(value) is not float:
                    place = a1(cell_at(0, at, 0 if cell is None else column))
                    raise self.outdated(f"{place} on it has been changed.")
                found[cell] = ListedValue(str(row.get(1)), value)
        return found

    def _cell(self, address: Constant) -> Cell | None:
        with suppress(KeyError, ValueError):
            return self._book.cell(str(address))
        return None

    def outdated(self, cause: str) -> SheetoptError:
        return SheetoptError(
            f"{self.name} no longer fits the model: {cause} Nothing was changed. "
            "Make that report again."
        )
