"""The headings of a block of cells: the columns to its left and the rows above it that name it."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, compress, pairwise, repeat
from typing import Any, NamedTuple

from sheetopt.workbook.address import ROW_STEP, SHEET_STEP, Area, Cell
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.number_formats import formatted, is_date

LEFT, UP = 1, ROW_STEP  # what to take from a cell to get the next one that way
_COLUMN = ROW_STEP.__rmod__
_LONGEST = 44
_SHORT = 12  # a heading that may be the end of one that takes two cells
_NEAR, _MOST_TEXTS, _MOST_MERGED, _MOST_ALONE = 4, 6, 2000, 200
_WIDEST_HOLE = 10  # rows or columns of blank cells inside a table
_NOT_A_LABEL = re.compile(
    r"[\s!-/:-@\[-`{-~≤≥≦≧≠\u2013\u2014←→⇐⇒]*|[<>=≤≥]+\s*[-\d.,%]+|=.*[A-Z]\$?\d.*"
    r"|true|false|int|integer|bin|binary|inf|n/a|ok",
    re.IGNORECASE,
)
# Words that head part of any model, and so tell nothing about this one.
_GENERAL = re.compile(
    r"(([lr]\.?h\.?s\.?|(left|right)([- ]hand)? side|sign|constraints?|subject to|s\.t\.|values?"
    r"|decisions?|variables?|changing cells|solution|formulas?|model) ?)+",
    re.IGNORECASE,
)
# What heads a column of numbers that name their rows. "Days" or "Cost per day" heads data.
_COUNTER = re.compile(
    r"week|month|year|day|period|quarter|hour|shift|stage|node|from|to|origin|destination"
    r"|(.* )?(number|no\.?|id|#)",
    re.IGNORECASE,
)


class _Line(NamedTuple):
    """A row or column beside a block, with a heading for each of the block's columns or rows."""

    texts: list[str]
    is_text: bool = True
    is_guess: bool = False  # numbers that do no more than count up


def is_telling(label: str) -> bool:
    return bool(label) and not _GENERAL.fullmatch(label)


def tidy_label(text: str) -> str:
    text = " ".join(text.split()).rstrip(":= ")
    if len(text) <= _LONGEST:
        return text
    return (text[:_LONGEST].rpartition(" ")[0] or text[:_LONGEST]).rstrip(",;:(- ") + "..."


class Headings:
    def __init__(self, book: Workbook, sheet: int, values: Mapping[Cell, object]) -> None:
        self._book, self._values = book, values
        self._grid = grid = book.sheets[sheet].grid
        self.model_cells: set[Cell] = set()  # part of their table even when blank, and no heading
        self.written = dict(_texts_in(grid.constants))
        newer = dict(zip(grid.formulas, map(values.get, grid.formulas), strict=True))
        for cell, text in chain(_texts_in(grid.results), _texts_in(newer)):
            if cell in grid.formulas and "FORMULATEXT" not in grid.formulas[cell].text:
                self.written[cell] = text
        self.texts = _as_labels(self.written)
        self._merged: dict[Cell, Area] = {}
        for merge in grid.merges:
            if merge.first in self.texts and merge.size <= _MOST_MERGED:
                self._merged |= dict.fromkeys(merge.cells(), merge)
                self.texts |= dict.fromkeys(merge.cells(), self.texts[merge.first])
        self._in_order = sorted(self.texts)
        self._by_column = sorted(self._in_order, key=_COLUMN)
        counters = set(filter(_COUNTER.fullmatch, set(self.texts.values())))
        self._counters = sorted(_holding(self.texts, counters))
        self._long: dict[Area, list[str]] = {}
        self._runs: dict[tuple[Cell, int], int] = {}

    def of_rows(self, area: Area) -> list[str]:
        edge = area._replace(right=area.left).cells()
        if area.rows > _MOST_ALONE:  # a long list is often both variables and constraints
            if area not in self._long:
                self._long[area] = self._headings(edge, LEFT)
            return self._long[area].copy()
        found = self._headings(edge, LEFT)
        if area.rows > 1:  # its labels may be in more than one column
            found = [text or self._beside(cell) for text, cell in zip(found, edge, strict=True)]
        return found

    def of_columns(self, area: Area) -> list[str]:
        edge = area._replace(bottom=area.top).cells()
        for table in self._book.tables.values():
            if table.header_rows and table.area.overlap(area) == area:
                start = area.left - table.area.left
                if len(own := table.columns[start : start + area.columns]) == area.columns:
                    return list(map(tidy_label, own))
        return self._headings(edge, UP)

    def note_after(self, cell: Cell) -> str:
        """Text to the right, such as after a constraint's sign and limit."""
        for after in range(cell + 1, cell + _NEAR + 1):
            if after in self.texts or not self._is_filled(after):
                return self.texts.get(after, "")
        return ""

    def titles(self, area: Area) -> Iterator[str]:
        """What may name the whole block: text further left, then what starts the rows above it."""
        yield from (self.texts[cell] for cell in self._texts_before(area.first, LEFT)[1:2])
        start = min([area.first, *self._texts_before(area.first, LEFT)[:1]])
        for up in range(1, min(area.top, _NEAR) + 1):
            own, beside = area.first - up * UP, start - up * UP
            is_alone = area.columns == 1 or own + 1 not in self.texts or own in self._merged
            if own in self.texts and is_alone:
                yield self.texts[own]
            if beside in self.texts and beside != own and self._number(own) is None:
                yield self.texts[beside]
            if beside != own or self._number(own) is None:  # else it labels that row
                yield from (self.texts[cell] for cell in self._texts_before(beside, LEFT)[:1])

    def is_lone_result(self, cell: Cell) -> bool:
        """A formula with its own label, which the heading of its column need not describe."""
        return cell in self._grid.formulas and cell - 1 in self.texts and not self._run(cell + 2, 1)

    def _beside(self, cell: Cell) -> str:
        """The nearest text in its row, unless that belongs to numbers beyond a gap."""
        for text in self._texts_before(cell, LEFT)[:1]:
            if len(set(map(self._is_filled, range(text + 1, cell)))) < 2:
                return self.texts[text]
        return ""

    def _headings(self, edge: Sequence[Cell], way: int) -> list[str]:
        """The nearest line that heads the block, and more of them until its cells differ."""
        found, last, is_text = [""] * len(edge), 0, False
        reach = 1 + max(self._run(edge[0], way), self._run(edge[-1], way))
        for distance in self._distances(edge[0], way, reach):
            is_distinct = bool(last) and len(set(found)) == len(edge)
            is_next = distance == last + 1
            if is_distinct and is_text:
                return self._with_start(found, edge, way, last)
            if last and not is_next and distance > reach and (is_distinct or way == UP):
                break
            line = self._line(edge, way, distance, continues=is_next)
            if not line or not (is_next or self._belongs(line, edge, way, distance, reach)):
                continue
            if line.is_guess and last and is_distinct:
                continue
            joined = list(map(_join, line.texts, found))
            is_enough = len(set(line.texts)) == len(edge) and (len(edge) > 1 or not is_next)
            if not last or (is_enough and line.is_text and not (is_next and is_text)):
                found = line.texts
            elif len(set(joined)) > len(set(found)) or (len(edge) == 1 and line.is_text):
                found = line.texts if is_enough and (is_text or len(edge) > 1) else joined
            else:
                continue
            last, is_text = distance, line.is_text
        return found

    def _with_start(self, found: list[str], edge: Sequence[Cell], way: int, at: int) -> list[str]:
        """A heading may take two cells, as Hours above Used, or Labour beside kg."""
        cell, longest = edge[0] - at * way, _SHORT if way == UP else _NEAR - 1
        if len(edge) > 1 or at >= _room(edge[0], way) or cell - way in self._merged:
            return found
        start = self.texts.get(cell - way, "")
        is_part = len(found[0]) <= longest and (way == LEFT or len(start) <= _SHORT)
        return (
            [_join(start, found[0])]
            if is_part and is_telling(start) and start != found[0]
            else found
        )

    def _distances(self, cell: Cell, way: int, reach: int) -> list[int]:
        """Where headings can be: close by, at text, and where a table or the sheet begins."""
        room = _room(cell, way)
        found = {*range(1, _NEAR + 1), reach - 1, reach, *range(room - 2, room + 1)}
        found.update((cell - text) // way for text in self._texts_before(cell, way))
        at = bisect_left(self._counters, cell)
        found.update(room - _room(c, way) for c in self._counters[max(at - _NEAR, 0) : at])
        return sorted(distance for distance in found if 0 < distance <= room)

    def _belongs(
        self, line: _Line, edge: Sequence[Cell], way: int, distance: int, reach: int
    ) -> bool:
        """Beyond a gap, a line is another table's unless it fits the block."""
        if distance <= reach:
            return True
        between = range(edge[0] - reach * way, edge[0] - distance * way, -way)
        if way == LEFT:
            has_own = edge[0] - UP in self.texts and reach == 1 and len(edge) == 1
            return not (has_own and any(map(self._is_filled, between)))
        if len(between) <= _WIDEST_HOLE and all(map(self._is_in_table, between)):
            return True
        if len(edge) == 1:
            return reach == 1 and distance <= 3 and not any(map(self._is_filled, between))
        return len(set(line.texts)) == len(edge) and all(line.texts)

    def _is_in_table(self, cell: Cell) -> bool:
        """Whether its row has numbers, as against being blank or a section's title."""
        near = range(cell - min(_room(cell, LEFT), _WIDEST_HOLE), cell + 1)
        numbers = (c for c in near if c in self.model_cells or self._number(c) is not None)
        return cell not in self.texts and next(numbers, None) is not None

    def _line(self, edge: Sequence[Cell], way: int, distance: int, continues: bool) -> _Line | None:
        shift = distance * way
        first = edge[0] - shift
        if self._number(first) is not None:
            return self._numbers([cell - shift for cell in edge], way)
        if not (first in self.texts or edge[-1] - shift in self.texts):
            return None
        merge = self._merged.get(first)
        if way == UP and merge and merge.left == 0 and merge.columns > 1:  # the sheet's title
            return None
        if way == UP and len(edge) == 1 and self._number(first + 1) is not None:  # it names that
            return None
        texts = [self.texts.get(cell - shift, "") for cell in edge]
        if 5 * texts.count("") < 2 * len(texts):
            is_grouped = distance > 1 and continues
        elif not (is_grouped := continues and bool(texts[0])):
            return None
        has_gaps = is_grouped and "" in texts
        if has_gaps and not any(self._number(cell - shift) is not None for cell in edge):
            for at in range(1, len(texts)):
                texts[at] = texts[at] or texts[at - 1]
        return _Line(texts)

    def _numbers(self, cells: list[Cell], way: int) -> _Line | None:
        """Dates, and numbers that count their rows or columns, such as weeks."""
        along, first = LEFT + UP - way, cells[0]
        if first in self.model_cells or None in map(self._number, (cells[-1], *cells[1:2])):
            return None
        start = first - (self._run(first, along) + 1) * along
        word = self.texts.get(start, "") if _room(first, along) > self._run(first, along) else ""
        is_named = bool(_COUNTER.fullmatch(word))
        is_outermost = not _room(first, way) or self._number(first - way) is None
        if not (is_named or is_outermost):
            return None
        code = self._book.number_format(first)
        if not (is_date(code) or is_named or self._counts_up(cells[:3], along)):
            return None  # without reading a long column of data
        numbers = [x for x in map(self._number, cells) if x is not None]
        if len(numbers) < len(cells):
            return None
        if is_date(code):
            return _Line([formatted(x, code, self._book.dates_from_1904) for x in numbers], False)
        if not (is_named or self._counts_up(cells, along)):
            return None
        word = word if len(word) <= 2 * _SHORT else ""
        return _Line([_join(word, f"{x:.10g}") for x in numbers], False, not is_named)

    def _counts_up(self, cells: list[Cell], along: int) -> bool:
        """In ones. Two numbers could do so by chance, so their neighbours are asked too."""
        if len(cells) < 3:
            cells = list(range(cells[0] - 2 * along, cells[-1] + 3 * along, along))
        numbers = [x for x in map(self._number, cells) if x is not None]
        return len(numbers) > 2 and all(b - a == 1 and a % 1 == 0 for a, b in pairwise(numbers))

    def _number(self, cell: Cell) -> float | None:
        value: object = self._grid.constants.get(cell)
        if cell in self._grid.formulas:
            value = self._values.get(cell, self._grid.results.get(cell))
        return value if type(value) is float else None

    def _is_filled(self, cell: Cell) -> bool:
        grid = self._grid
        return cell in grid.constants or cell in grid.formulas or cell in self.model_cells

    def _run(self, start: Cell, way: int) -> int:
        """How many cells of the same table lie that way, before text or a blank."""
        cell, room, length = start, _room(start, way), 0
        while length < room and (cell, way) not in self._runs:
            if cell - way in self.texts or not self._is_filled(cell - way):
                break
            cell, length = cell - way, length + 1
        self._runs[start, way] = length + self._runs.get((cell, way), 0)
        return self._runs[start, way]

    def _texts_before(self, cell: Cell, way: int) -> list[Cell]:
        """The nearest few in its row or column, nearest first."""
        line, low, high = self._in_order, 0, len(self._in_order)
        if way == UP:
            line, column = self._by_column, cell % ROW_STEP
            low, high = (bisect_left(line, x, key=_COLUMN) for x in (column, column + 1))
        at, edge = bisect_left(line, cell, low, high), cell - _room(cell, way) * way
        return [text for text in reversed(line[max(at - _MOST_TEXTS, low) : at]) if text >= edge]


def _texts_in(values: Mapping[Cell, Any]) -> Iterator[tuple[Cell, str]]:
    return compress(values.items(), map(isinstance, values.values(), repeat(str)))


def _holding(texts: Mapping[Cell, str], wanted: set[str]) -> Iterable[Cell]:
    return compress(texts, map(wanted.__contains__, texts.values())) if wanted else ()


def _as_labels(written: dict[Cell, str]) -> dict[Cell, str]:
    """Tidied, and without signs and the like. In a long list nearly all stay as they are."""
    distinct, labels = set(written.values()), written.copy()
    tidy = {x: tidy_label(x) for x in distinct if not _NOT_A_LABEL.fullmatch(x.strip())}
    for cell in _holding(written, {text for text in distinct if tidy.get(text) != text}):
        if written[cell] in tidy:
            labels[cell] = tidy[written[cell]]
        else:
            del labels[cell]
    return labels


def _room(cell: Cell, way: int) -> int:
    return cell % ROW_STEP if way == LEFT else cell % SHEET_STEP // ROW_STEP


def _join(first: str, second: str) -> str:
    return f"{first} {second}" if first and second else first or second
