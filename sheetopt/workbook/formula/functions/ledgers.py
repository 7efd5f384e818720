"""Criteria over ranges that grow, such as `SUMIF(A$2:A9,A9,B$2:B9)`: each row is read once."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import compress
from typing import Any, cast

from sheetopt.workbook.address import Area
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.functions.criteria import Criterion, criterion_of, loose_key
from sheetopt.workbook.formula.functions.running import Growth, growth_of
from sheetopt.workbook.formula.functions.windows import Rows, Selection, Window
from sheetopt.workbook.formula.scalars import SYMBOLS, Scalar
from sheetopt.workbook.formula.typed_text import typed_number


class _Ledger:
    """The rows so far of lists that are tested together, grouped by the columns with keys."""

    def __init__(self, keyed: tuple[bool, ...]) -> None:
        self.is_plain = True  # whether the variables have no say in any row so far
        self._keyed = keyed
        self._columns: list[list[Scalar]] = [[] for _ in keyed]
        self._groups: dict[Hashable, Rows] = defaultdict(lambda: Rows([]))

    def extend(self, context: Context, growth: Growth, areas: Sequence[Area]) -> None:
        done = len(self._columns[0])
        new = [context.gather(growth.cells(area, range(done, area.size))) for area in areas]
        # Reading those cells may itself have extended the ledger.
        for row in list(zip(*new, strict=True))[len(self._columns[0]) - done :]:
            if not SYMBOLS.isdisjoint(map(type, row)):
                self.is_plain = False
                return
            group = self._groups[tuple(map(loose_key, compress(row, self._keyed)))]
            cast(list[int], group.order).append(len(self._columns[0]))
            for column, value in zip(self._columns, row, strict=True):
                column.append(value)

    def windows(self, areas: list[Area], criteria: list[Criterion]) -> list[Window]:
        rows = self._groups[tuple(each.key for each in compress(criteria, self._keyed))]
        tests = [
            (self._columns[areas.index(area)].__getitem__, criterion)
            for area, criterion, keyed in zip(areas, criteria, self._keyed, strict=True)
            if not keyed
        ]
        return Window(rows, 0, bisect_left(rows.order, areas[0].size)).passing(tests)


def growing_selection(context: Context, pairs: Sequence[Any]) -> Selection | None:
    """The matches of these ranges and criteria, if the ranges have been seen to grow."""
    if not (growth := growth_of(context, pairs[::2], _Ledger)):
        return None
    areas, criteria = list(pairs[::2]), list(map(criterion_of, pairs[1::2]))
    shapes = {(area.rows, area.columns) for area in areas}
    if len(shapes) > 1 or not all(map(_is_plain, criteria)):
        return None
    keyed = tuple(criterion.key is not None for criterion in criteria)
    family = (_Ledger, keyed, *map(growth.anchor, areas))
    ledger: _Ledger = context.memo.get(family) or context.memo.setdefault(family, _Ledger(keyed))
    if ledger.is_plain:
        ledger.extend(context, growth, areas)
    return Selection(ledger.windows(areas, criteria), growth) if ledger.is_plain else None


def _is_plain(criterion: Criterion) -> bool:
    """Neither an expression, nor text whose meaning depends on regional settings."""
    try:
        if type(criterion.operand) is str:
            typed_number(criterion.operand)
    except Unsupported:
        return False
    return type(criterion.operand) not in SYMBOLS
