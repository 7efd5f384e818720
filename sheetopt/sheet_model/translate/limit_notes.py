"""Limits that are not what the sheet seems to show: blank, or hidden in merged cells."""

from collections import Counter
from collections.abc import Iterator

from sheetopt.messages import listing
from sheetopt.sheet_model.places import hidden_by_merges
from sheetopt.sheet_model.translate.sides import Sides
from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.formula.arrays import Areas
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.references import areas_in
from sheetopt.workbook.rectangles import rectangles


def limit_notes(evaluator: Evaluator, sides: Sides) -> Iterator[str]:
    address = evaluator.book.address
    blanks = list(dict.fromkeys(_blank_limits(evaluator, sides)))
    hidden = hidden_by_merges(evaluator.book, rectangles(blanks))
    if plain := [cell for cell in blanks if cell not in hidden]:
        yield (
            f"The limit in {listing(plain, address)} is blank, which counts as 0, as in Excel. "
            "Type the limit, or take the constraint out if there is none."
        )
    for merges, effect in (
        (hidden, "so it counts as 0, as in Excel"),
        (_shared_limits(evaluator, sides), "so the value shown there was used; Excel takes 0"),
    ):
        if cells := list(merges):
            areas = listing(list(dict.fromkeys(merges.values())), Area.a1)
            yield (
                f"The limit in {listing(cells, address)} is hidden in the merged cells {areas}, "
                f"{effect}. Unmerge them, and give each constraint its own limit."
            )


def _blank_limits(evaluator: Evaluator, sides: Sides) -> Iterator[Cell]:
    """Where the other side depends on the variables: an empty row of a list limits nothing."""
    for side, values, others, cells in (
        (0, sides.lefts, sides.rights, sides.left_cells),
        (1, sides.rights, sides.lefts, sides.right_cells),
    ):
        asked = None  # one cell may be the limit of a comparison's many rows
        for row in [row for row, value in enumerate(values) if type(value) is float and not value]:
            if isinstance(others[row], float):
                continue
            cell = cells[row]
            if cell is None and sides.comparisons[row] is not asked:
                asked = sides.comparisons[row]
                cell = asked.cell_of_side(side, evaluator)
            if cell is not None and evaluator.value(cell) is None:
                yield cell


def _shared_limits(evaluator: Evaluator, sides: Sides) -> dict[Cell, Area]:
    """Hidden cells that each have a constraint of their own, and took the merge's value."""
    shared: dict[Cell, Area] = {}
    if not any(grid.merges for grid in evaluator.book.loaded_grids()):
        return shared
    used = set(sides.right_cells)
    for comparison, count in Counter(c for c in sides.comparisons if c.plain_limit).items():
        limits = evaluator.run(comparison.right, comparison.home)
        if isinstance(limits, Area | Areas) and sum(a.size for a in areas_in(limits)) == count:
            hidden = hidden_by_merges(evaluator.book, areas_in(limits))
            shared |= {cell: merge for cell, merge in hidden.items() if cell not in used}
    return shared
