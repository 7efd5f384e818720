"""What the page may ask of a workbook's models: reviews, solves, reports and the download.

It lives in a worker, which keeps the models as they were last read. An engine can crash that, or
run on after it is told to stop. Neither touches the process that shows the workbook.
"""

import pickle
from collections.abc import Callable
from functools import cached_property
from typing import Any

from sheetopt import Progress, Result
from sheetopt.api.editor import ModelSpec
from sheetopt.api.view.excerpts import Unlisted
from sheetopt.api.view.solves import SolvedModel
from sheetopt.report.document import Report, reports_of
from sheetopt.ui.page import downloads, tables
from sheetopt.ui.page.alternatives import as_chosen
from sheetopt.ui.page.answers import answer_of, baseline_of, limits_of
from sheetopt.ui.page.changes import Order, Replica, Scene, Solved
from sheetopt.ui.page.reviews import Reviews


class Modeller:
    MODEL = SolvedModel

    def __init__(self, replica: Replica[SolvedModel], scene: Scene) -> None:
        self._replica, self._scene = replica, scene

    def read_ahead(self) -> None:
        solved = self._scene.solved
        self._replica.after(self._scene.changes).read_ahead(solved.sheet if solved else None)

    @cached_property
    def _reviews(self) -> Reviews:
        return Reviews(self._replica.after(self._scene.changes))

    def models(self) -> dict[str, Any]:
        return self._reviews.models()

    def guess(self) -> ModelSpec | None:
        return self._reviews.guess()

    def parts(self, sheet: str, kind: str, start: int) -> list[dict[str, str]]:
        return self._reviews.parts(sheet, kind, start)

    def solve(self, order: Order, tell: Callable[[Progress], None]) -> Solved:
        before = self._scene.solved.after if self._scene.solved else None
        model = self._replica.after(order.changes)
        declaration = model.build_on(order.sheet, order.others)
        record, excerpt = model.solve_briefly(declaration, order.options, order.reports, tell)
        own = pickle.dumps(model.answer()) if excerpt.result.has_answer else b""
        panel = answer_of(excerpt, before)
        panel["pricing"] = not record.is_listed and "sensitivity" in record.reports
        after = baseline_of(excerpt) if own else before
        return Solved(order.changes, order.sheet, order.others, own, record, panel, before, after)

    def prices(self) -> dict[str, Any]:
        """What they change in the answer's panel, unless that is out of date."""
        return self._prices if self._solved.panel["pricing"] and self._scene.is_current else {}

    @cached_property
    def _prices(self) -> dict[str, Any]:
        (excerpt := self._unlisted()).price()
        return limits_of(excerpt) | {"pricing": False}

    @property
    def _solved(self) -> Solved:
        return self._scene.last_solve()

    def _unlisted(self) -> Unlisted:
        solved = self._solved
        return self._replica.after(solved.changes).unlisted(
            solved.record, solved.sheet, solved.answers
        )

    @cached_property
    def _result(self) -> Result:
        record = self._solved.record
        return record.result() if record.is_listed else self._unlisted().listed(record.reports)

    @cached_property
    def _reports(self) -> list[Report]:
        chosen = self._solved.chosen
        return reports_of(as_chosen(self._result, chosen) if chosen else self._result)

    def reports(self) -> list[dict[str, Any]]:
        return list(map(tables.report_json, self._reports))

    def rows(self, report: int, table: int, start: int) -> list[dict[str, Any]]:
        found = [each for one in self._reports[report:][:1] for each in one.tables[table:][:1]]
        return tables.rows_json(found[0], start) if found else []

    def download(self, has_table: bool) -> downloads.Download:
        scene, name = self._scene, self._replica.upload.name
        result = self._result if scene.is_current else None
        return downloads.of_scene(
            self._replica.after(scene.changes), name, scene, result, has_table
        )
