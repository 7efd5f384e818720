"""A workbook's models in words, as the page shows them under their short lists."""

from typing import Any

from sheetopt import Part, SheetoptError
from sheetopt.api.editor import Editor, ModelSpec
from sheetopt.api.view.solves import Reviewed, SolvedModel
from sheetopt.messages import counted, sentence
from sheetopt.report.render.review_text import aim, later_aim
from sheetopt.workbook.rectangles import rectangles

_PARTS_AT_A_TIME = 30


class Reviews:
    def __init__(self, model: SolvedModel) -> None:
        self._book, self._why_none = model.book, ""
        try:
            found, self._guess = model.reviews()
        except SheetoptError as error:
            found, self._guess, self._why_none = [], None, str(error)
        self._found = {each.review.sheet: each for each in found}

    def models(self) -> dict[str, Any]:
        return {"models": list(map(self._model, self._found.values())), "why": self._why_none}

    def guess(self) -> ModelSpec | None:
        return self._guess.spec if self._guess else None

    def parts(self, sheet: str, kind: str, start: int) -> list[dict[str, str]]:
        parts = self._found[sheet].parts if sheet in self._found else None
        if not parts or kind not in ("variables", "constraints"):
            return []
        rows = slice(start, start + _PARTS_AT_A_TIME)
        return list(
            map(_part, parts.ranges[rows] if kind == "variables" else parts.constraints(rows))
        )

    def _model(self, reviewed: Reviewed) -> dict[str, Any]:
        (review, parts), sheet = reviewed, reviewed.review.sheet
        if not parts:
            return {"sheet": sheet, "error": review.error, "marks": {}}
        goals = [x.cell for x in (review.objective, *review.later) if x] + review.other_lines
        roles = {"constraint": parts.constraint_cells, "variable": parts.variable_cells}
        roles["objective"] = list(map(self._book.cell, goals))
        counts = {"variables": len(parts.ranges), "constraints": len(parts.constraint_cells)}
        return {
            "sheet": sheet,
            "source": review.source,
            "facts": [
                sentence(review.problem_class or ""),
                counted(len(parts.variable_cells), "variable"),
                counted(len(parts.constraint_cells), "constraint"),
            ],
            "nonlinearCell": review.nonlinear_cell,
            "aim": aim(review),
            "objective": review.objective and _part(review.objective),
            "later": [_part(x) | {"aim": later_aim(review, n)} for n, x in enumerate(review.later)],
            **{k: {"count": n, "rows": self.parts(sheet, k, 0)} for k, n in counts.items()},
            "warnings": review.warnings,
            "reasons": review.reasons,
            "proposal": self._guess and _filled_in(self._guess, sheet, parts.ranges),
            "marks": {role: rectangles(cells) for role, cells in roles.items()},
        }


def _filled_in(guess: Editor, sheet: str, blocks: list[Part]) -> dict[str, Any]:
    """As release 0.1.0's form had it. Each block is a range of variables with one rule."""
    kinds = dict.fromkeys(guess.cells("integer"), "integer")
    kinds |= dict.fromkeys(guess.cells("binary"), "binary")
    floor, (goal,) = set(guess.cells("non-negative")), guess.spec.objectives
    firsts = {block.cell: guess.book.cell(block.cell) for block in blocks}
    return {
        "sheet": sheet,
        "objective": goal.cells,
        "maximize": goal.maximize,
        "variables": [
            {"cells": cells, "kind": kinds.get(first, "any"), "nonNegative": first in floor}
            for cells, first in firsts.items()
        ],
        "limits": [
            {"left": each.cells, "relation": each.relation, "right": each.right}
            for each in guess.spec.constraints
            if each.kind == "comparison"
        ],
    }


def _part(part: Part) -> dict[str, str]:
    return {"cell": part.cell, "name": part.name, "text": part.text}
