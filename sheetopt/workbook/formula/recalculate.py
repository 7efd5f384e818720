"""Starting a calculation of the workbook, with each spill as large as its result now is."""

from collections.abc import Mapping

from sheetopt.workbook.address import MAX_COLUMNS, MAX_ROWS, Cell, locate
from sheetopt.workbook.book import Formula, Grid, Workbook
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.faults import CannotCalculate
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.steady import Steady
from sheetopt.workbook.values import Error

_MAX_ROUNDS = 8  # one spill can feed the size of another


def recalculate(
    program: Program, inputs: Mapping[Cell, float], steady: Steady | None = None
) -> Evaluator:
    """With no `inputs` it starts afresh, and earlier evaluators of the workbook are void."""
    if not inputs:
        for grid in _grids_with_spills(program.book):
            _shrink(grid)
    evaluator = Evaluator(program, inputs)
    if steady:
        steady.start(evaluator)
    for _ in range(_MAX_ROUNDS):
        grown = [_grow(evaluator, formula) for formula in _doubtful_spills(evaluator, inputs)]
        if not any(grown):
            break
        evaluator = Evaluator(program, inputs)
    return evaluator


def _grids_with_spills(book: Workbook) -> list[Grid]:
    return [sheet.grid for sheet in book.sheets if sheet.formulas and sheet.grid.spills]


def _doubtful_spills(evaluator: Evaluator, inputs: Mapping[Cell, float]) -> list[Formula]:
    """Those that a change may resize, and those whose stored result does not vouch for a size."""
    grids = _grids_with_spills(evaluator.book)
    changes = [*inputs, *(cell for grid in grids for cell in grid.unsaved)] if grids else []
    changed = Dependents(evaluator, changes)
    return [
        grid.formulas[anchor]
        for grid in grids
        for anchor in grid.spills
        if not (stored := grid.results.get(anchor))
        or isinstance(stored, Error)
        or (changes and anchor in changed)
    ]


def _shrink(grid: Grid) -> None:
    """Give each spill the cells that it has in the file, as other inputs may have grown it."""
    for formula in [grid.formulas[anchor] for anchor in grid.spills] if grid.unsaved else ():
        assert formula.span
        saved = [cell for cell in formula.span.cells() if cell not in grid.unsaved]
        _, bottom, right = locate(saved[-1])
        span = formula.span._replace(bottom=bottom, right=right)
        grid.formulas.update(dict.fromkeys(saved, formula._replace(span=span)))
    while grid.unsaved:
        del grid.formulas[grid.unsaved.pop()]


def _grow(evaluator: Evaluator, formula: Formula) -> bool:
    span, grid = formula.span, evaluator.book.grid_of(formula.origin)
    assert span
    try:
        rows, columns = evaluator.result_shape(formula.origin)
    except CannotCalculate:
        return False
    larger = span._replace(
        bottom=max(span.bottom, span.top + rows - 1), right=max(span.right, span.left + columns - 1)
    )
    if larger == span or larger.bottom >= MAX_ROWS or larger.right >= MAX_COLUMNS:
        return False
    added = {cell for cell in larger.cells() if not span.holds(cell)}
    if added & grid.constants.keys() or added & grid.formulas.keys():
        return False
    if any(map(larger.overlap, grid.merges)):
        return False
    grid.extend_spill(formula._replace(span=larger), added)
    return True
