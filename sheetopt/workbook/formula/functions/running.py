"""Ranges that grow or shrink as a formula is copied, such as `B$1:B9`: each builds on another."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

from sheetopt.workbook.address import ROW_STEP, Area, Cell
from sheetopt.workbook.formula import operators
from sheetopt.workbook.formula.arrays import Value
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import Failure
from sheetopt.workbook.values import Error

LONG = 32
# Fewer nested ranges than this are chance, and are quicker worked out directly.
FAMILY = 5

# A subtotal is whatever sums up some cells: a number, a tuple, None for nothing, or a `Spoilt`.
AddUp = Callable[[Context, Sequence[Value]], Any]
Join = Callable[[Any, Any], Any]


class Spoilt(NamedTuple):
    """The subtotal of cells with an error. The first in reading order is the one that shows."""

    cell: Cell
    error: Error


def joined(join: Join, first: Any, second: Any) -> Any:
    if first is None or second is None:
        return second if first is None else first
    if type(first) is Spoilt or type(second) is Spoilt:
        return min((x for x in (first, second) if type(x) is Spoilt), key=lambda x: x.cell)
    return join(first, second)


def unspoilt(subtotal: Any) -> Any:
    if type(subtotal) is Spoilt:
        raise Failure(subtotal.error)
    return subtotal


class Growth(NamedTuple):
    """The places in an `Area` of the edge that moves and of the one that stays, and the way."""

    moving: int
    still: int
    step: int

    def length(self, area: Area) -> int:
        return abs(area[self.moving] - area[self.still]) + 1

    def anchor(self, area: Area) -> Hashable:
        """The same for all the ranges that one grows into."""
        return self.moving, area[: self.moving], area[self.moving + 1 :]

    def part(self, area: Area, start: int, end: int) -> Area:
        """These of its rows or columns, counted from the edge that stays."""
        edges = list(area)
        edges[self.moving] = area[self.still] + (end - 1) * self.step
        edges[self.still] += start * self.step
        return Area(*edges)

    def cells(self, area: Area, positions: Iterable[int]) -> list[Cell]:
        """Positions count the cells in the order in which the range takes them in."""
        along, across = (ROW_STEP, 1) if self.moving % 2 else (1, ROW_STEP)
        length = self.length(area)
        first, width = area.first + (length - 1) * along * (self.step < 0), area.size // length
        return [first + at // width * along * self.step + at % width * across for at in positions]

    def total(
        self,
        context: Context,
        areas: Sequence[Area],
        add_up: Callable[..., Any],
        join: Join = operators.add,
        details: Sequence[Value] = (),
    ) -> Any:
        """`add_up(context, areas, *details)`, where that is the `join` of their parts' results.

        Details, such as a key, may never come again. So they go with a few long parts that end
        at round numbers, whose indexes serve other keys too.
        """
        family = (add_up, *map(self.anchor, areas), *details, *map(type, details))
        totals = context.memo.get(family) or context.memo.setdefault(family, {0: None})
        length = self.length(areas[0])
        cuts: Sequence[int] = range(len(totals) - 1, length + 1)
        if details:
            cuts = [length >> bits << bits for bits in range(21, -1, -3)]
        for start, end in pairwise(cuts):
            if end not in totals:
                parts = [self.part(area, start, end) for area in areas]
                try:
                    extra = add_up(context, parts, *details)
                except Failure as failure:
                    extra = Spoilt(parts[0].first, failure.error)
                totals[end] = joined(join, totals[start], extra)
        return unspoilt(totals[length])


DOWN = Growth(3, 1, 1)
_GROWTHS = (DOWN, Growth(4, 2, 1), Growth(1, 3, -1), Growth(2, 4, -1))


def growth_of(context: Context, ranges: Sequence[Any], user: Hashable) -> Growth | None:
    """How these ranges all grow, once this user has met them together at enough lengths."""
    area = ranges[0]
    if type(area) is not Area or area.size < LONG or set(map(type, ranges)) != {Area}:
        return None
    if (met := (growth_of, user, *ranges)) in context.memo:  # anchored, as most ranges are
        return None
    for growth in _GROWTHS:
        if (length := growth.length(area)) >= LONG:
            family = growth_of, user, *map(growth.anchor, ranges)
            lengths = context.memo.get(family) or context.memo.setdefault(family, set())
            lengths.add(length)
            # A whole column in the family would mean a million steps.
            if len(lengths) >= FAMILY and (
                length - 1 in lengths
                or length <= 2 * context.book.sheets[area.sheet].grid.extent[1 - growth.moving % 2]
            ):
                return growth
    context.memo[met] = None
    return None


def running(
    context: Context, arguments: Sequence[Any], add_up: AddUp, join: Join = operators.add
) -> Any:
    """`add_up(context, arguments)`, by `Growth.total` if they are one range that grows."""
    if len(arguments) == 1 and type(area := arguments[0]) is Area:
        # By far the commonest case is one more row, so it goes the shortest way.
        sheet, top, left, bottom, right = area
        totals = context.memo.get((add_up, DOWN.anchor(area)))
        if totals and len(totals) == (length := bottom - top + 1):
            with suppress(Failure):
                extra = add_up(context, [tuple.__new__(Area, (sheet, bottom, left, bottom, right))])
                totals[length] = joined(join, totals[length - 1], extra)
                return unspoilt(totals[length])
    growth = len(arguments) == 1 and growth_of(context, arguments, add_up)
    return growth.total(context, arguments, add_up, join) if growth else add_up(context, arguments)
