"""What the user should know about the way their formulas were read."""

import math
from collections import defaultdict
from collections.abc import Iterator

from sheetopt.formula.evaluator import Evaluator
from sheetopt.formula.scalars import SYMBOLS, Scalar
from sheetopt.wording import listing
from sheetopt.workbook.address import Cell


def reading_notes(evaluator: Evaluator) -> Iterator[str]:
    address = evaluator.book.address
    if evaluator.book.rounds_as_shown:
        yield (
            'The workbook has "Set precision as displayed" on. sheetopt calculates at full '
            "precision, so Excel may round the answer and show other totals."
        )
    if cells := list(evaluator.text_numbers):
        yield (
            f"A number is stored as text in {listing(cells, address)}. As in Excel, it counts as 0 "
            "in sums. Convert it to a number if it should count."
        )
    by_reason = defaultdict(list)
    for cell, reason in evaluator.kept.items():
        by_reason[reason].append(cell)
    for reason, cells in by_reason.items():
        places = listing(cells, address)
        yield f"The stored result of {places} was used, because the formula {reason}."
    if evaluator.clock_cells:
        yield f"Today's date was used in {listing(evaluator.clock_cells, address)}."
    if cells := [cell for cell in evaluator.calculated if _disagrees(evaluator, cell)]:
        yield (
            f"The stored result of {listing(cells, address)} is not what its formula gives, so it "
            "was recalculated. If Excel still shows the old result, do not rely on this answer."
        )


def _disagrees(evaluator: Evaluator, cell: Cell) -> bool:
    value = evaluator.values[cell]
    if type(value) in SYMBOLS:
        return False
    stored = evaluator.book.grid_of(cell).results.get(cell)
    # Scripts store nothing, or 0, for every formula.
    return (
        bool(stored) and not same_value(value, stored, 1e-7) and cell not in evaluator.clock_cells
    )


def same_value(first: Scalar, second: Scalar, tolerance: float) -> bool:
    if type(first) is float and type(second) is float:
        return math.isclose(first, second, rel_tol=tolerance, abs_tol=tolerance**2)
    return type(first) is type(second) and first == second
