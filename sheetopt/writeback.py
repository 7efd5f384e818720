"""An answer as a list of cell edits, for a file or an open workbook."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial

from sheetopt.messages import listing
from sheetopt.sheet_model.translate.notes import same_value
from sheetopt.workbook.address import Cell
from sheetopt.workbook.book import Edit, Entry, Formula, Grid, Workbook
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.values import Constant

_UNCHANGED = 1e-15
_edit = partial(tuple.__new__, Edit)  # twice as fast as `Edit(...)`


@dataclass
class Changes:
    edits: list[Edit] = field(default_factory=list)
    unshared: dict[Cell, str] = field(default_factory=dict)  # formulas that lose their master cell
    warnings: list[str] = field(default_factory=list)


def changes_for(
    evaluator: Evaluator, answer: Mapping[Cell, float], typed: Mapping[Cell, Constant]
) -> Changes:
    """Set the variable cells, and refresh each stored result that changes or was never there.

    `typed` holds the input cells that the workbook in memory has, and its file has not.
    """
    book = evaluator.book
    changes = Changes(unshared=_orphaned_copies(evaluator.program, answer))
    changes.edits += [
        Edit(c, value, is_result=False) for c, value in typed.items() if c not in answer
    ]
    for cell, value in answer.items():
        old = book.constant(cell)
        if type(old) is not float or old != value or cell in typed:
            changes.edits.append(_edit((cell, value, False, None)))
    grids = [sheet.grid for sheet in book.sheets if sheet.formulas]
    stale = _recalculate(evaluator, {*answer, *typed}, grids)
    for grid in grids:
        changes.edits += _new_results(evaluator, grid, answer.keys() | stale, changes.unshared)
    changes.edits += [Edit(cell, None, is_result=True) for cell in stale]
    if stale:
        changes.warnings.append(not_recalculated(book, stale))
    if spilled := sorted(cell for grid in grids for cell in grid.unsaved):
        changes.warnings.append(
            f"A formula now spills into {listing(spilled, book.address)}. "
            "Excel will fill those cells when it opens the file; previews show no value there."
        )
    return changes


def not_recalculated(book: Workbook, cells: list[Cell]) -> str:
    return (
        f"sheetopt could not recalculate {listing(cells, book.address)}. "
        "Excel will when it opens the file; previews show no value there."
    )


def changes_for_entries(evaluator: Evaluator, entries: Mapping[Cell, Entry]) -> Changes:
    """Put in values and formulas, and take out every stored result that they put out of date."""
    book, dependents = evaluator.book, Dependents(evaluator, entries)
    changes = Changes(unshared=_orphaned_copies(evaluator.program, entries))
    results = {c: book.grid_of(c).results.get(c) for c in changes.unshared}
    for sheet in book.sheets:
        results |= {cell: None for cell in sheet.formulas if cell in dependents}
    changes.edits += [Edit(c, x, is_result=True) for c, x in results.items() if c not in entries]
    for cell, entry in entries.items():
        if isinstance(entry, Formula):
            changes.edits.append(Edit(cell, None, False, entry if entry.origin == cell else None))
        else:
            changes.edits.append(Edit(cell, entry, is_result=False))
    return changes


def _recalculate(evaluator: Evaluator, changed: set[Cell], grids: list[Grid]) -> list[Cell]:
    """Calculate what needs it, and return the cells that change but cannot be calculated."""
    used = set(evaluator.calculated)
    skipped = used | changed
    others = [cell for grid in grids for cell in grid.formulas if cell not in skipped]
    if not others:
        return []
    dependents = Dependents(evaluator, changed)
    lacking = {cell for grid in grids for cell in _without_results(evaluator.book, grid)}
    wanted = lacking | dependents.among(cell for cell in others if cell not in lacking)
    failed = evaluator.calculate([cell for cell in others if cell in wanted])
    doubtful = [c for c in (*failed, *evaluator.kept) if c not in used and c in dependents]
    if not doubtful:
        return []
    spoilt = Dependents(evaluator, doubtful)
    return [cell for cell in others if cell in dependents and cell in spoilt]


def _without_results(book: Workbook, grid: Grid) -> list[Cell]:
    """Scripts store nothing, or 0, as a formula's result. Any other is Excel's own, and stays."""
    if book.calculated_by_excel:
        return [cell for cell in grid.formulas if cell not in grid.results]
    return [cell for cell in grid.formulas if not grid.results.get(cell)]


def _new_results(
    evaluator: Evaluator, grid: Grid, skipped: set[Cell], unshared: Mapping[Cell, str]
) -> Iterable[Edit]:
    values, results = evaluator.values, grid.results
    skipped = skipped | grid.unsaved
    for cell in grid.formulas:
        stored = results.get(cell)
        value = values.get(cell, stored)
        is_same = value == stored and type(value) is type(stored)
        is_new = not (is_same or (stored and same_value(value, stored, _UNCHANGED)))
        if (is_new or cell in unshared) and cell not in skipped:
            yield _edit((cell, value, True, None))


def _orphaned_copies(program: Program, answer: Mapping[Cell, object]) -> dict[Cell, str]:
    """A shared formula's text is stored in its first cell only, which an answer may replace."""
    return {
        cell: program.patterns.of(formula).text_at(cell)
        for sheet in program.book.sheets
        if not sheet.formulas.keys().isdisjoint(answer.keys())
        for cell, formula in sheet.formulas.items()
        if formula.origin in answer and cell not in answer
    }
