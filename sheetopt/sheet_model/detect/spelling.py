"""Comparisons of cells as the fewest comparisons of ranges."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import cast

from sheetopt.sheet_model.detect.signs import Comparison
from sheetopt.sheet_model.spec import ConstraintSpec, Relation
from sheetopt.workbook.address import Area, Cell, locate
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.rectangles import rectangles

Runs = dict[tuple[str, int], set[Cell]]  # left sides, by relation and the way to the right side


def runs_of(
    comparisons: Iterable[Comparison], widened: Callable[[set[Cell]], set[Cell]] = set
) -> Runs:
    runs: Runs = defaultdict(set)
    for left, relation, right in comparisons:
        runs[relation, right - left].add(left)
    return {way: widened(cells) for way, cells in runs.items()}


def spell_comparisons(book: Workbook, runs: Runs) -> list[ConstraintSpec]:
    spelled = []
    for (relation, shift), cells in runs.items():
        for area in rectangles(cells):
            sheet, row, column = locate(area.first + shift)
            other = Area(sheet, row, column, row + area.rows - 1, column + area.columns - 1)
            left_side, right_side = book.area_address(area), book.area_address(other)
            spelled.append(
                (area.first, ConstraintSpec(left_side, cast(Relation, relation), right_side))
            )
    return [part for _, part in sorted(spelled, key=lambda each: (each[0], each[1].text))]
