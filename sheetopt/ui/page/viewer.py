"""What the page may ask about a workbook's cells and their charts. It lives in a worker."""

from typing import Any

from sheetopt import Progress, SheetoptError
from sheetopt.api.editor import ModelSpec
from sheetopt.api.view import clipboard, editing
from sheetopt.api.view.excerpts import Excerpt
from sheetopt.api.view.model import ViewedModel
from sheetopt.api.view.remodelling import Edit, Remodelled
from sheetopt.ui.page import charts
from sheetopt.ui.page.alternatives import alternatives_json, as_chosen
from sheetopt.ui.page.answers import Baseline, answer_of, baseline_of
from sheetopt.ui.page.changes import (
    Declared,
    Replica,
    Scene,
    Typed,
    declarations,
    entered,
    typings,
)
from sheetopt.ui.page.what_if import WhatIf
from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.rectangles import rectangles

Step = tuple[Typed, list[str]]  # with what the user should know about it


class Viewer:
    MODEL = ViewedModel

    def __init__(self, replica: Replica[ViewedModel], scene: Scene) -> None:
        self._model = model = replica.after(scene.changes)
        self._scene, self._book = scene, model.book
        self._cells = model.cells(scene.answers.values())
        self._what_if = WhatIf(model, self._cells)

    def outline(self) -> dict[str, Any]:
        book, changes = self._book, self._scene.changes
        typed = entered(typings(changes))
        declared = [change for change in changes if isinstance(change, Declared)]
        return {
            "sheets": [{"name": sheet.name, "prefix": sheet.prefix} for sheet in book.sheets],
            "activeSheet": book.active_sheet,
            "typed": rectangles(typed),
            "typedCount": len(typed),
            "remodelled": bool(declarations(changes)),
            "draft": declared[0].form if declared else None,
        }

    def listing(self, *arguments: Any) -> dict[str, Any]:
        return self._model.models().listing(*arguments)

    def remodelled(
        self, sheet: str, edit: Edit, guess: ModelSpec | None
    ) -> Remodelled | str | None:
        return self._model.models().edit(sheet, edit, guess)

    def layout(self, sheet: int) -> dict[str, Any]:
        return self._cells.layout(self._checked(sheet))

    def tile(self, sheet: int, row: int, column: int) -> dict[str, Any]:
        return self._cells.tile(self._checked(sheet), row, column)

    def _checked(self, sheet: int) -> int:
        if sheet >= len(self._book.sheets):
            raise SheetoptError("The workbook has no such sheet. Reload the page.")
        return sheet

    def typed(self, address: str, text: str) -> Step:
        return self._step(editing.type_in(self._cells, self._area(address).first, text))

    def cleared(self, address: str) -> Step:
        return self._step(editing.clear(self._cells, self._area(address)))

    def copied(self, address: str) -> clipboard.Copied:
        return clipboard.copy(self._cells, self._area(address))

    def pasted(self, address: str, what: str | clipboard.Copied) -> Step:
        if isinstance(what, str):
            return self._step(clipboard.paste_text(self._cells, self._area(address), what))
        return self._step(clipboard.paste(self._cells, self._area(address), what))

    def moved(self, address: str, source: str) -> Step:
        return self._step(clipboard.move(self._cells, self._area(address), self._area(source)))

    def _area(self, address: str) -> Area:
        try:
            sheet = Area.of(self._book.cell(address)).sheet
        except (KeyError, ValueError):
            raise SheetoptError(f"The workbook has no cell {address}.") from None
        return Area.parse(sheet, address.rpartition("!")[2])

    def _step(self, edited: editing.Edited) -> Step:
        """Typing over a part of an answer keeps the rest of it, as starting values."""
        entries, area, alters_formulas, notes = edited
        for answer in self._scene.answers.values():
            if not answer.keys().isdisjoint(edited.entries):
                entries = {c: x for c, x in answer.items() if not self._book.formula(c)} | entries
        return Typed(entries, area, alters_formulas), list(notes)

    def alternative(self, row: int) -> tuple[dict[Cell, float], Baseline]:
        result = as_chosen(self._scene.last_solve().record.result(), row)
        excerpt = Excerpt(self._book, result)
        return dict(zip(excerpt.cells, excerpt.values().tolist(), strict=True)), baseline_of(
            excerpt
        )

    def answer(self) -> dict[str, Any]:
        """What the solve's own panel lacks, or has for another of its answers."""
        solved = self._scene.last_solve()
        result, chosen, answer = solved.record.result(), solved.chosen, {}
        if chosen:
            result = as_chosen(result, chosen)
            answer = answer_of(Excerpt(self._book, result), solved.before)
        return answer | {
            **alternatives_json(result, chosen),
            "tradeOff": charts.trade_off_chart(self._cells, result, chosen),
            "fits": charts.fit_charts(self._cells, result),
            "search": charts.finished_search(self._cells, () if chosen else solved.search, result),
        }

    def search(self, points: tuple[Progress, ...], objective: str) -> charts.Chart | None:
        return charts.search_chart(self._cells, points, objective or None)

    def what_if(self, question: str, *arguments: Any) -> Any:
        return getattr(self._what_if, question)(*arguments)
