"""Rows that the model's formulas leave out unseen: keys that only look alike, and hidden rows."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import filterfalse, groupby
from typing import NamedTuple, TypeGuard, cast

from sheetopt.messages import listing
from sheetopt.workbook.address import SHEET_STEP, Area, Cell
from sheetopt.workbook.formula import syntax
from sheetopt.workbook.formula.arrays import Array, Value
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.faults import CannotCalculate, NeedsNumbers, Unsupported
from sheetopt.workbook.formula.lookalikes import described
from sheetopt.workbook.formula.scalars import Scalar
from sheetopt.workbook.formula.searches import RangeSearch, near_misses, searches_of

_UNREADABLE = (CannotCalculate, NeedsNumbers, Unsupported)
_CODES = {"SUBTOTAL": 1, "AGGREGATE": 2}  # how many arguments come before the ranges
_VISIBLE_ONLY = 100  # SUBTOTAL's codes above this also leave out rows that were hidden by hand


class _Miss(NamedTuple):
    entry: Scalar
    key: Scalar
    formula: Cell


def missed_row_notes(evaluators: list[Evaluator]) -> Iterator[str]:
    book, describe = evaluators[0].book, evaluators[0].program.describe
    misses: dict[Cell, _Miss] = {}
    hidden: dict[Cell, Cell] = {}
    skipping: dict[Cell, str] = {}  # the function by which each of those formulas does
    for evaluator in evaluators:
        for node, cells in _parts(evaluator):
            for search in searches_of(node):
                misses |= _misses(evaluator, search, cells)
            if _is_subtotal(node):
                hidden |= (skipped := _hidden_cells(evaluator, node, cells))
                skipping |= dict.fromkeys(skipped.values(), node.function)
    if misses:
        first, *others = sorted(misses)
        miss, more = misses[first], f" The same goes for {listing(others, book.address)}."
        yield (
            f"{book.address(first)} holds {described(miss.entry)}, so, as in Excel, it is not "
            f"found by {describe(miss.formula)}, which looks for {described(miss.key)}."
            f"{more * bool(others)} Make them the same if they should match."
        )
    if cells := sorted(hidden):
        yield (
            f"{describe(hidden[cells[0]])} leaves out "
            f"{listing(cells, book.address)}, because {skipping[hidden[cells[0]]]} skips rows that "
            "are filtered out or hidden. Show the rows, or use SUM, if they should count."
        )


def _is_subtotal(node: syntax.Node) -> TypeGuard[syntax.Call]:
    return isinstance(node, syntax.Call) and len(node.arguments) > _CODES.get(node.function, 255)


def _parts(evaluator: Evaluator) -> list[tuple[syntax.Node, list[Cell]]]:
    """The parts of each formula that searches or subtotals, with its copies in reading order."""
    wanted = {
        pattern
        for pattern in evaluator.patterns
        if any(_is_subtotal(node) or any(searches_of(node)) for node in syntax.walk(pattern.tree))
    }
    cells = sorted(filterfalse(evaluator.kept.__contains__, evaluator.calculated)) if wanted else ()
    return [
        (node, copies)
        for pattern, copies in evaluator.program.copies(cells).items()
        if pattern and pattern in wanted
        for node in syntax.walk(pattern.tree)
    ]


def _values(evaluator: Evaluator, node: syntax.Node, cells: list[Cell], raw: bool) -> list[Value]:
    """What a part of a formula gives in each of its copies. If `raw`, a range stays a range."""
    compiler = evaluator.program.compilers[cells[0] // SHEET_STEP]
    code, found = (compiler.raw if raw else compiler.value)(node, True), list[Value]()
    while len(found) < len(cells):
        try:
            evaluator.settle(lambda: found.extend(code(evaluator, c) for c in cells[len(found) :]))
        except _UNREADABLE:  # in a branch that the formula does not take
            found.append(None)
    return found


def _spans(places: list[Value]) -> list[tuple[Area, list[int]]]:
    """Ranges that overlap, as one: a range that grows down a list is then read only once."""
    spans: list[tuple[Area, list[int]]] = []
    for area, run in groupby(range(len(places)), places.__getitem__):
        if not isinstance(area, Area):
            continue
        span, members = spans.pop() if spans and spans[-1][0].overlap(area) else (area, [])
        span = Area(area.sheet, *map(min, span[1:3], area[1:3]), *map(max, span[3:], area[3:]))
        members += run
        spans.append((span, members))
    return spans


def _is_worked_out(node: syntax.Node) -> bool:
    if isinstance(node, syntax.Call) and node.function == "INDEX":
        return any(map(_is_worked_out, node.arguments[:1]))
    return isinstance(node, syntax.Chain) and node.operators[0] not in syntax.RANGE_OPERATORS


def _misses(evaluator: Evaluator, search: RangeSearch, cells: list[Cell]) -> dict[Cell, _Miss]:
    if _is_worked_out(search.place):  # it has no cells to name, and may be costly as algebra
        return {}
    places = _values(evaluator, search.place, cells, raw=True)
    spans = [(search.searched(span), members) for span, members in _spans(places) if span.size > 1]
    keys = _values(evaluator, search.key, cells, raw=False) if spans else []
    misses: dict[Cell, _Miss] = {}
    for span, members in spans:
        with suppress(*_UNREADABLE):
            entries = evaluator.settle(partial(evaluator.read, span))
            for key, numbers in _seekers(search, keys, members).items():
                for at in near_misses(search, key, entries):
                    entry = span.cell(at)
                    seeker = next((n for n in numbers if cast(Area, places[n]).holds(entry)), None)
                    if seeker is not None:
                        misses.setdefault(entry, _Miss(entries.at(at), key, cells[seeker]))
    return misses


def _seekers(search: RangeSearch, keys: list[Value], members: list[int]) -> dict[Scalar, list[int]]:
    """Each key, with the numbers of the copies that look for it."""
    seekers = defaultdict(list)
    for number in members:
        seekers[keys[number]].append(number)
    for array in [key for key in seekers if isinstance(key, Array)]:
        numbers = seekers.pop(array)
        # With `=`, two lists are compared row by row, and neither holds keys.
        for key in set(array.filled()[1]) if search.function != "=" else ():
            seekers[key] += numbers
    return cast(dict[Scalar, list[int]], seekers)


def _hidden_cells(evaluator: Evaluator, call: syntax.Call, cells: list[Cell]) -> dict[Cell, Cell]:
    """The cells with contents that these copies of a total skip, and the copy that does."""
    hidden: dict[Cell, Cell] = {}
    count = _CODES[call.function]
    codes = _values(evaluator, call.arguments[count - 1], cells, raw=False)
    for argument in call.arguments[count:]:
        for span, members in _spans(_values(evaluator, argument, cells, raw=True)):
            grid, code = evaluator.book.sheets[span.sheet].grid, codes[members[-1]]
            number = int(code) if type(code) is float else 0
            if number % 2 if count == 2 else grid.filtered or number > _VISIBLE_ONLY:
                skipped = _filled(evaluator, span, grid.hidden_rows)
                hidden |= dict.fromkeys(skipped, cells[members[-1]])
    return hidden


def _filled(evaluator: Evaluator, area: Area, rows: set[int]) -> Iterator[Cell]:
    for row in filter(rows.__contains__, range(area.top, area.bottom + 1)) if rows else ():
        cells = area._replace(top=row, bottom=row).cells()
        yield from (cell for cell in cells if evaluator.values.get(cell) not in (None, ""))
