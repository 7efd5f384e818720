"""What the page may ask about a what-if table, before and after it is run. It lives in a worker."""

import pickle
from typing import Any

from sheetopt import Scenario, SheetoptError
from sheetopt.api.view.cells import Cells
from sheetopt.api.view.editing import Entries
from sheetopt.api.view.model import ViewedModel
from sheetopt.api.view.trials import Steps, proposal, values_from
from sheetopt.report.document import headline
from sheetopt.report.render.sweep_columns import columns_of
from sheetopt.report.render.sweep_plot import plot_of
from sheetopt.report.render.sweep_sheet import best_rows, summary, sweep_sheet, table_of
from sheetopt.ui.page.changes import Typed
from sheetopt.ui.page.charts import entry, sweep_chart
from sheetopt.ui.page.downloads import Download
from sheetopt.ui.page.sweeping import Table, Trials
from sheetopt.workbook.address import Area, Cell

# The page draws every row, and a person is to read them.
MOST_INPUTS, MOST_SCENARIOS, MOST_WATCHED = 4, 1_000, 50
_STEPS_EACH_WAY = (5, 2, 1, 1)  # that are proposed for the first input, the second and so on
_OUT_OF_DATE = (
    "These scenarios are for the workbook as it was when they were run. It has changed since, so "
    "they may no longer hold."
)


def _results(table: Table) -> tuple[list[Scenario], list[str]]:
    results: tuple[list[Scenario], list[str]] = pickle.loads(table.results)  # our own worker's
    return results


class WhatIf:
    def __init__(self, model: ViewedModel, cells: Cells) -> None:
        self._model, self._cells, self._book = model, cells, model.book

    def _inputs(self, sheet: str, texts: list[str]) -> list[Cell]:
        if not texts or not all(map(str.strip, texts)):
            raise SheetoptError("Select the input cell to vary, such as a price or a limit.")
        model = self._model.stored(sheet)
        found = [cell for text in texts for cell in model.cells(text)]
        if len(found) > MOST_INPUTS:
            raise SheetoptError(
                f"That makes {len(found):,} input cells, and a table can vary {MOST_INPUTS}. "
                "Select fewer, or make their formulas follow one cell and vary that."
            )
        if twice := [cell for cell in found if found.count(cell) > 1]:
            raise SheetoptError(f"{self._book.address(twice[0])} is varied twice. Remove one.")
        return list(model.input_labels(found))

    def propose(self, sheet: str, texts: list[str]) -> list[dict[str, Any]]:
        """Each cell of the texts, with values to try in it."""
        cells, found = self._cells, []
        for cell, each_way in zip(self._inputs(sheet, texts), _STEPS_EACH_WAY, strict=False):
            values = proposal(cells, cell, each_way)
            found.append(
                {"cell": self._book.address(cell), "name": cells.label(cell)}
                | {"now": cells.entry(cell)}
                | (values._asdict() if isinstance(values, Steps) else {"list": values})
            )
        return found

    def trials(self, sheet: str, typed: list[tuple[str, Steps | str]], watch: str) -> Trials:
        inputs = self._inputs(sheet, [text for text, _ in typed])
        if len(inputs) != len(typed):
            raise SheetoptError("An input is one cell. Give each cell its own values.")
        values = {
            self._book.address(cell): values_from(self._cells, cell, given)
            for cell, (_, given) in zip(inputs, typed, strict=True)
        }
        trials = Trials(values, watch.strip() or None, frozenset(inputs))
        if (count := trials.size) > MOST_SCENARIOS:
            raise SheetoptError(
                f"That makes {count:,} scenarios, and the page's limit is {MOST_SCENARIOS:,}. "
                "Take larger steps, or give fewer values."
            )
        if trials.watch and len(self._model.stored(sheet).cells(watch)) > MOST_WATCHED:
            raise SheetoptError(
                f"The page can watch up to {MOST_WATCHED} cells. Watch fewer, such as their totals."
            )
        return trials

    def table(self, table: Table) -> dict[str, Any]:
        cells, (scenarios, notes) = self._cells, _results(table)
        columns, best = columns_of(scenarios), best_rows(scenarios)
        shown = table_of(scenarios, columns)
        plot = plot_of(columns, has_target=scenarios[0].sense == "target")
        return {
            "sheet": table.order.sheet,
            "summary": summary(scenarios),
            "notes": notes,
            "inputs": len(columns.inputs),
            "columns": [{"name": c.title, "cell": c.cell, "numeric": c.has_numbers} for c in shown],
            "rows": [
                {"entries": [entry(column, column.values[row]) for column in shown]}
                | {"solved": scenario.solved, "best": row in best}
                for row, scenario in enumerate(scenarios)
            ],
            "chart": plot and sweep_chart(cells, plot, columns, list(map(headline, scenarios))),
        }

    def row_in_sheet(self, trials: Trials) -> int | None:
        """The scenario whose inputs the workbook now holds. The last input changes fastest."""
        row = 0
        for address, values in trials.values.items():
            cell = self._book.cell(address)
            if (own := self._book.constant(cell)) not in values:
                return None
            row = row * len(values) + values.index(own)
        return row

    def typed(self, table: Table, row: int) -> list[Typed]:
        """The changes that put a scenario's inputs into the sheet."""
        scenarios, _ = _results(table)
        if row >= len(scenarios):
            raise SheetoptError("The table has no such scenario. Reload the page.")
        if row == self.row_in_sheet(table.trials):
            return []
        entries: Entries = {self._book.cell(x.cell): x.value for x in scenarios[row].inputs}
        return [Typed(entries, Area.of(min(entries)))]

    def download(self, table: Table, matches: bool, workbook: Download) -> Download:
        """With the Scenarios sheet."""
        name, holds, warnings, data = workbook
        model, (scenarios, notes) = ViewedModel(name, data), _results(table)
        doubts = [] if matches else [_OUT_OF_DATE]
        sheet = sweep_sheet(model.book, scenarios, doubts + notes)
        if sheet.replaces is not None:
            doubts.append(f"The new table has now replaced the one on the sheet {sheet.name}.")
        holds += f" The what-if table is on the sheet {sheet.name}."
        return Download(name, holds, warnings + doubts, model.with_sheet(sheet))
