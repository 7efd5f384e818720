"""Saying why a cell has no number, by following an error back to where it starts."""

from sheetopt.formula.evaluator import Evaluator
from sheetopt.formula.scalars import Scalar
from sheetopt.workbook.address import Cell
from sheetopt.workbook.values import Error

_CAUSES = {
    Error.REF: "it refers to cells that have been deleted or do not exist",
    Error.DIV0: "it divides by zero or by a blank",
    Error.NA: "a value that it needs was not found",
    Error.NAME: "it uses a name that is not defined",
    Error.VALUE: "it meets text where it needs a number, or ranges that do not fit",
    Error.NUM: "it has a number outside the range that it can work with",
    Error.SPILL: "other cells are in the way of its results",
}


def explain_value(evaluator: Evaluator, cell: Cell | None, value: Scalar) -> str:
    """Completes "... but": where the text or error is, and what to do."""
    place = "one side" if cell is None else evaluator.program.describe(cell)
    if not isinstance(value, Error):
        if cell is not None:
            place = evaluator.program.describe(_source(evaluator, cell, value))
        return f'{place} gives the text "{str(value)[:40]}". Replace the text with a number.'
    cause = _CAUSES.get(value, "it cannot be calculated")
    source = cell if cell is None else _source(evaluator, cell, value)
    if source is None:
        return f"{place} is {value.value}: {cause}. Correct it or remove it."
    if not evaluator.book.formula(source):
        cause = "that cell holds the error itself"
    start = "" if source == cell else f", which starts in {evaluator.program.describe(source)}"
    return f"{place} gives {value.value}{start}: {cause}. Correct that cell."


def _source(evaluator: Evaluator, cell: Cell, error: Scalar) -> Cell:
    holders = {other for other, value in evaluator.values.items() if value is error}
    while formula := evaluator.book.formula(cell):
        holders.discard(cell)
        areas = evaluator.known_sources(formula, cell) or []
        before = [area.first for area in areas if area.first in holders] or [
            other for area in areas if area.size > 1 for other in holders if area.holds(other)
        ]
        if not before:
            break
        cell = min(before)
    return cell
