"""The rows of a long list that pass some criteria, as a few windows on orders that are kept.

Bounds on one column are one window on the rows sorted by it. Further criteria go to the blocks
that make up that window, as in a range tree, so each formula costs a power of log(rows).
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial, reduce
from itertools import accumulate, chain
from typing import Any, NamedTuple, TypeVar

from sheetopt.model.digits import significant
from sheetopt.workbook.address import Area
from sheetopt.workbook.formula import operators
from sheetopt.workbook.formula.arrays import Array
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import Failure
from sheetopt.workbook.formula.functions.collect import gather_noticing
from sheetopt.workbook.formula.functions.criteria import (
    Criterion,
    has_wildcards,
    literal_runs,
    loose_key,
    searchable,
)
from sheetopt.workbook.formula.functions.running import (
    FAMILY,
    LONG,
    AddUp,
    Growth,
    Join,
    Spoilt,
    joined,
    unspoilt,
)
from sheetopt.workbook.formula.scalars import Scalar
from sheetopt.workbook.values import Error

T = TypeVar("T")
Column = Callable[[int], Scalar]  # the value at a position
Test = tuple[Column, Criterion]

_FEW = 8
_LONGEST_GRAM = 6
_SORT_KEYS: dict[type, Callable[[Any], Any]] = {float: significant, str: operators.text_order}


class Rows:
    """Positions in a list, in some order, and whatever has been worked out from them."""

    __slots__ = ("_derived", "order")

    def __init__(self, order: Sequence[int]) -> None:
        self.order = order
        self._derived: dict[Hashable, Any] = {}

    def derived(self, build: Callable[..., T], *details: object) -> T:
        key = build, details
        found: T | None = self._derived.get(key)
        if found is None:
            found = self._derived[key] = build(self, *details)
        return found

    def passing(self, tests: Sequence[Test]) -> list["Window"]:
        if not tests or len(self.order) <= _FEW:
            return Window(self, 0, len(self.order)).passing(tests)
        # Bounds come last, since they leave only part of an order.
        column, criterion = test = min(tests, key=lambda each: _is_bound(each[1]))
        if _is_bound(criterion):
            kind = type(criterion.operand)
            taken = [x for x in tests if x[0] == column and type(x[1].operand) is kind]
            windows = [self._between(column, kind, [each for _, each in taken])]
        elif criterion.relation == "<>" and _is_one_of_many(self, *test):
            taken, windows = [test], list(self._excluding(*test))
        else:
            matches = self.derived(_passing, *test, type(criterion.operand))
            return matches.passing([each for each in tests if each is not test])
        rest = [each for each in tests if not any(each is other for other in taken)]
        return [found for window in windows for found in window.passing(rest)]

    def _between(self, column: Column, kind: type, bounds: list[Criterion]) -> "Window":
        keys, rows = self.derived(_sorted, column, kind)
        start, end = 0, len(keys)
        for relation, operand in bounds:
            find = bisect_left if relation in ("<", ">=") else bisect_right
            edge = find(keys, _SORT_KEYS[kind](operand))
            start, end = (start, min(end, edge)) if "<" in relation else (max(start, edge), end)
        return Window(rows, start, max(start, end))

    def _excluding(self, column: Column, criterion: Criterion) -> Iterator["Window"]:
        values, edges, rows = self.derived(_grouped, column)
        start = 0
        for number in _suspects(self, column, criterion.operand):
            if not criterion.test(values[number]):
                yield Window(rows, start, edges[number])
                start = edges[number + 1]
        yield Window(rows, start, edges[-1])


class Window(NamedTuple):
    rows: Rows
    start: int
    end: int

    def positions(self) -> Sequence[int]:
        return self.rows.order[self.start : self.end]

    def blocks(self) -> Iterator[Rows]:
        """Each is a power of two long and starts at a multiple of it, so windows share them."""
        rows, start, end = self
        while start < end:
            size = min(start & -start or end, 1 << (end - start).bit_length() - 1)
            yield rows.derived(_block, start, start + size)
            start += size

    def passing(self, tests: Sequence[Test]) -> list["Window"]:
        if not tests:
            return [self]
        if self.end - self.start > _FEW:
            return [window for block in self.blocks() for window in block.passing(tests)]
        kept = passing(self.positions(), tests)
        return [Window(Rows(kept), 0, len(kept))]


class Selection(NamedTuple):
    windows: list[Window]
    growth: Growth  # which says what cells the positions stand for
    blanks_beyond: int = 0  # further matches, in the empty part of whole columns

    @property
    def size(self) -> int:
        return sum(end - start for _, start, end in self.windows) + self.blanks_beyond

    def positions(self) -> list[int]:
        return sorted(chain.from_iterable(map(Window.positions, self.windows)))

    def total(self, context: Context, area: Area, add_up: AddUp, join: Join) -> Any:
        """`add_up` of the area's matching values, from subtotals that formulas share."""
        shared, both = (add_up, self.growth.anchor(area)), partial(joined, join)

        def direct(positions: Sequence[int]) -> Any:
            cells = self.growth.cells(area, positions)
            values = gather_noticing(context, cells)
            try:
                return add_up(context, [Array(len(values), 1, values)])
            except Failure:
                pairs = zip(cells, values, strict=True)
                return min(Spoilt(cell, x) for cell, x in pairs if isinstance(x, Error))

        def from_an_end(window: Window) -> Any:
            """Each builds on the one before, unless there are only a few."""
            rows, start, end = window
            key = shared, rows, not start
            few, totals = context.memo.get(key) or context.memo.setdefault(key, ({}, [None]))
            if (count := end - start) not in few and len(few) < FAMILY:
                few[count] = direct(window.positions())
            while count not in few and (done := len(totals)) <= count:
                extra = direct([rows.order[end - done if start else done - 1]])
                if len(totals) == done:  # reading the cell may itself have extended them
                    totals.append(both(totals[-1], extra))
            return few[count] if count in few else totals[count]

        def subtotal(window: Window) -> Any:
            rows, start, end = window
            if not start or end == len(rows.order):
                return from_an_end(window)
            if end - start <= 2 * LONG:
                return direct(window.positions())
            return reduce(both, (from_an_end(Window(x, 0, len(x.order))) for x in window.blocks()))

        long = [each for each in self.windows if each.end - each.start > _FEW]
        rest = [at for x in self.windows if x.end - x.start <= _FEW for at in x.positions()]
        subtotals = [*map(subtotal, long), direct(rest) if rest or not long else None]
        return unspoilt(reduce(both, subtotals))


def passing(positions: Sequence[int], tests: Sequence[Test]) -> Sequence[int]:
    for column, criterion in tests:
        positions = [at for at in positions if criterion.test(column(at))]
    return positions


def _is_bound(criterion: Criterion) -> bool:
    return criterion.relation not in ("=", "<>") and type(criterion.operand) in _SORT_KEYS


def _block(rows: Rows, start: int, end: int) -> Rows:
    return Rows(rows.order[start:end])


def _sorted(rows: Rows, column: Column, kind: type) -> tuple[list[Any], Rows]:
    """Those with a value of this kind, and the key of each."""
    key = _SORT_KEYS[kind]
    keys = {at: key(value) for at in rows.order if type(value := column(at)) is kind}
    return sorted(keys.values()), Rows(sorted(keys, key=keys.__getitem__))


def _grouped(rows: Rows, column: Column) -> tuple[list[Scalar], list[int], Rows]:
    """The different values, where each one's rows start and end, and the rows in that order."""
    groups: dict[tuple[type, Scalar], list[int]] = defaultdict(list)
    for at in rows.order:
        groups[type(value := column(at)), value].append(at)
    edges = [0, *accumulate(map(len, groups.values()))]
    return [value for _, value in groups], edges, Rows(list(chain.from_iterable(groups.values())))


def _passing(rows: Rows, column: Column, criterion: Criterion, _kind: type) -> Rows:
    """Tests each different value once, as a long list has few."""
    values, edges, grouped = rows.derived(_grouped, column)
    tried: Sequence[int] = range(len(values))
    if criterion.relation == "=" and criterion.operand and _is_one_of_many(rows, column, criterion):
        tried = _suspects(rows, column, criterion.operand)
    groups = [grouped.order[edges[n] : edges[n + 1]] for n in tried if criterion.test(values[n])]
    return Rows(list(chain.from_iterable(groups)))


def _is_one_of_many(rows: Rows, column: Column, criterion: Criterion) -> bool:
    """The first few criteria on a column are not worth an index."""
    first = rows.derived(_first_criteria, column)
    if len(first) < FAMILY:
        first.add(criterion)
    return criterion not in first


def _first_criteria(_rows: Rows, _column: Column) -> set[Criterion]:
    return set()


def _suspects(rows: Rows, column: Column, operand: Scalar) -> Sequence[int]:
    """The numbers of the different values that may equal the operand, in order."""
    if not (isinstance(operand, str) and has_wildcards(operand)):
        return rows.derived(_index, column, 0).get(loose_key(operand), ())
    runs = literal_runs(operand)
    size = min(max(map(len, runs)), _LONGEST_GRAM)
    index = rows.derived(_index, column, size)
    return min((index.get(gram, ()) for run in runs for gram in _grams(run, size)), key=len)


def _index(rows: Rows, column: Column, size: int) -> dict[Hashable, list[int]]:
    """The different values by each run of so many letters in them, or for 0 by their key."""
    index = defaultdict(list)
    for number, value in enumerate(rows.derived(_grouped, column)[0]):
        if not size:
            index[loose_key(value)].append(number)
        elif isinstance(value, str):
            for gram in _grams(searchable(value), size):
                index[gram].append(number)
    return index


def _grams(text: str, size: int) -> set[str]:
    return {text[at : at + size] for at in range(len(text) - size + 1)}
