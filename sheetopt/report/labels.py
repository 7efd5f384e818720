"""Names for cells and ranges, from the headings of their table and the workbook's defined names.

A label is what the sheet says of a cell, and may be empty or shared. A name is a label made
distinct. `Labels.of_range` names a whole range, as in a list of a model's constraints.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheetopt.report.headings import Headings, is_telling, tidy_label
from sheetopt.workbook.address import (
    ROW_STEP,
    SHEET_STEP,
    Area,
    Cell,
    column_letters,
    column_number,
    locate,
)
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.rectangles import rectangles, runs

# On a sheet with this name, the text in the named column is the whole label of each row.
GIVEN_LABELS = "sheetopt_labels"
# A constraint in words: as it is written, and with its sides exchanged.
DIRECTIONS = {
    "<=": ("at most", "at least"),
    ">=": ("at least", "at most"),
    "<": ("below", "above"),
    ">": ("above", "below"),
    "=": ("exactly", "exactly"),
    "<>": ("not equal", "not equal"),
}
_WHOLE_COLUMN = re.compile(r".*!\$([A-Z]{1,3}):\$\1")
_ONE_AREA = re.compile(r"(?:'(.+)'|([^']+))!(\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?)")
_SAYS_NOTHING = re.compile(  # of names that programs make, and of those that declare a model
    r"_xl.*|\w*solver_.*|sheetopt_.*|WBM(IN|AX)|"
    r"(SOL|OBJ|CONSTRAINTS|CON|INT|BIN|NONNEG|ALLDIFF|SOS\d)(_.*)?",
    re.IGNORECASE,
)
_NUMBER_MARKS = "0123456789+-.,% "
_LONGEST = 48  # beyond which a label does without the heading that its neighbours share
_FEW, _LARGE_BLOCK = 2000, 100  # more cells, in such blocks, are taken in the order given
_MOST_BLOCKS = 50  # to search for the one that holds a constraint's variables


class _Block(NamedTuple):
    area: Area
    rows: list[str]
    columns: list[str]

    def labels(self) -> list[str]:
        if not (any(self.rows) and any(self.columns)):
            return [row or column for row in self.rows for column in self.columns]
        return [f"{row} {column}".strip() for row in self.rows for column in self.columns]


class Labels:
    def __init__(self, book: Workbook, values: Mapping[Cell, object]) -> None:
        """`values` holds the formula results that are newer than the stored ones."""
        self.book, self._values = book, values
        self._sheets: dict[int, Headings] = {}
        self._blocks: list[_Block] = []
        self._known: dict[Cell, str] = {}

    def given(self, cell: Cell) -> str | None:
        """The label to the letter, on a sheet that says where its labels are."""
        column = self._given_columns.get(cell // SHEET_STEP)
        if column is None:
            return None
        return self._headings(cell // SHEET_STEP).written.get(cell - cell % ROW_STEP + column)

    def label(self, cell: Cell) -> str:
        return self.given(cell) or self._block(Area.of(cell)).labels()[0]

    def of_cells(self, cells: list[Cell]) -> list[str]:
        """The labels of cells that play one part, such as the variables, each block as a whole.

        A cell that was among an earlier few keeps the label that it had there.
        """
        if len(cells) > _FEW and len(areas := runs(cells)) * _LARGE_BLOCK < len(cells):
            return self._of_areas(areas)
        if areas := rectangles(set(cells) - self._known.keys()):
            new = chain.from_iterable(area.cells() for area in areas)
            self._known.update(zip(new, self._of_areas(areas), strict=True))
        return list(map(self._known.__getitem__, cells))

    def _of_areas(self, areas: list[Area]) -> list[str]:
        for area in areas:
            self._headings(area.sheet).model_cells.update(area.cells())
        blocks, labels = list(map(self._block, areas)), []
        self._blocks += blocks
        for area, texts in zip(areas, self._told_apart(blocks), strict=True):
            if area.sheet in self._given_columns:
                texts = [self.given(c) or x for c, x in zip(area.cells(), texts, strict=True)]
            labels += texts
        return labels

    def of_range(self, area: Area) -> str:
        """Its defined name, shared heading or title, or else `first ... last`. It may be empty."""
        if area.size == 1:
            return self.label(area.first)
        if name := self._defined.get(area):
            return name
        rows, columns = self._headings(area.sheet).of_rows(area), self._columns(area)
        first, last = f"{rows[0]} {columns[0]}".strip(), f"{rows[-1]} {columns[-1]}".strip()
        shared = [x[0] for x in (rows, columns) if len(set(x)) == 1 and is_telling(x[0])]
        if title := " ".join(shared) or self._title(area):
            return title
        for own in (rows, columns):
            if area.size == len(own):
                first, last = own[0], own[-1]
        return f"{first} ... {last}" if first and last and first != last else ""

    def shared_by(self, cells: NDArray[np.int64]) -> str:
        """The heading of the one row or column, of a block already labelled, that has them all."""
        (sheet, top, _), (other, bottom, _) = locate(int(cells.min())), locate(int(cells.max()))
        if sheet != other:
            return ""
        lefts = cells % ROW_STEP
        span = Area(sheet, top, int(lefts.min()), bottom, int(lefts.max()))
        for area, rows, columns in self._blocks[:_MOST_BLOCKS]:
            if area.overlap(span) == span and (any(rows) or any(columns)):
                row = rows[span.top - area.top] * (span.rows == 1)
                return f"{row} {columns[span.left - area.left] * (span.columns == 1)}".strip()
        return ""

    def note_after(self, cell: Cell) -> str:
        return self._headings(cell // SHEET_STEP).note_after(cell)

    def names(self, cells: list[Cell], labels: list[str]) -> list[str]:
        """No two alike: a label that is empty, shared or only a number gains its cell's address."""
        vague = self._vague(labels)
        if not vague:
            return labels
        names = self.addresses(cells, with_sheet=not _on_one_sheet(cells))
        if any(labels):
            names = [
                label if label not in vague else _placed(label, place)
                for label, place in zip(labels, names, strict=True)
            ]
        return names if len(set(names)) == len(names) else _numbered(names)

    def namer(self, cells: list[Cell], labels: list[str]) -> Callable[[int], str]:
        """The name in each place, for a few of many cells that all differ."""
        vague, with_sheet = self._vague(labels), not _on_one_sheet(cells)

        def name(at: int) -> str:
            [place] = self.addresses([cells[at]], with_sheet)
            return _placed(labels[at], place) if labels[at] in vague else labels[at]

        return name

    def _vague(self, labels: list[str]) -> set[str]:
        uses = Counter(labels)
        vague = {label for label, count in uses.items() if count > 1 or not label}
        if not self._given_columns:  # those are kept to the letter
            vague.update(label for label in uses if label < "A" and _is_number(label))
        return vague

    def addresses(self, cells: list[Cell], with_sheet: bool = True) -> list[str]:
        """The same as the workbook gives, but quicker for many."""
        found: list[str] = []
        for sheet, top, left, bottom, right in runs(cells):
            prefix = self.book.sheets[sheet].prefix * with_sheet
            starts = [prefix + column_letters(column) for column in range(left, right + 1)]
            found += [
                start + row for row in map(str, range(top + 1, bottom + 2)) for start in starts
            ]
        return found

    def _headings(self, sheet: int) -> Headings:
        if sheet not in self._sheets:
            self._sheets[sheet] = Headings(self.book, sheet, self._values)
        return self._sheets[sheet]

    def _columns(self, area: Area) -> list[str]:
        headings = self._headings(area.sheet)
        if area.size == 1 and headings.is_lone_result(area.first):
            return [""]
        return headings.of_columns(area)

    def _block(self, area: Area) -> _Block:
        headings, name = self._headings(area.sheet), self._defined.get(area, "")
        if name and area.size == 1 and area.first - 1 not in headings.texts:
            return _Block(area, [name], [""])
        rows, columns = headings.of_rows(area), self._columns(area)
        for shared, own in ((rows, columns), (columns, rows)):
            is_needed = _is_number(own[0])
            if len(set(shared)) == 1 and not is_telling(shared[0]):
                shared[:] = [name or shared[0] * is_needed] * len(shared)
                name = ""
            elif len(shared) == 1 < len(set(own)) == len(own) and not is_needed:
                shared[0] *= len(shared[0]) + max(map(len, own)) < _LONGEST
        if area.columns == 1 and _is_number(rows[0]):  # Dose 3, rather than 3 Dose
            return _Block(area, [f"{columns[0]} {row}".strip() for row in rows], [""])
        return _Block(area, rows, columns)

    def _title(self, area: Area) -> str:
        titles = self._headings(area.sheet).titles(area)
        return self._defined.get(area) or next(filter(is_telling, titles), "")

    def _told_apart(self, blocks: list[_Block]) -> list[list[str]]:
        """Blocks with the same headings, as each product's Make and Stock, take their titles."""
        labels = [block.labels() for block in blocks]
        alike: dict[str, list[int]] = defaultdict(list)
        for at, texts in enumerate(labels):
            alike[texts[0]].append(at)
        for first, group in alike.items():
            titles = [self._title(blocks[at].area) for at in group] if first and group[1:] else []
            if len(set(titles)) < 2 or not all(titles):
                continue
            for at, title in zip(group, titles, strict=True):
                if title not in first:
                    labels[at] = [f"{title} {label}".strip() for label in labels[at]]
        return labels

    @cached_property
    def _given_columns(self) -> dict[int, int]:
        names = (name for (_, key), name in self.book.names.items() if key == GIVEN_LABELS)
        found = ((name.sheet, _WHOLE_COLUMN.fullmatch(name.text)) for name in names)
        return {sheet: column_number(x[1]) for sheet, x in found if x and sheet is not None}

    @cached_property
    def _defined(self) -> dict[Area, str]:
        found: dict[Area, str] = {}
        for name, _, text in self.book.names.values():
            if not _SAYS_NOTHING.fullmatch(name) and (place := _ONE_AREA.fullmatch(text)):
                sheet = self.book.sheet_number(place[2] or re.sub("''", "'", place[1]))
                if sheet is not None:
                    with suppress(ValueError):  # it is beyond the sheet's last cell
                        label = tidy_label(re.sub("_", " ", name))
                        found.setdefault(Area.parse(sheet, place[3]), label)
        return found


def _on_one_sheet(cells: list[Cell]) -> bool:
    return min(cells) // SHEET_STEP == max(cells) // SHEET_STEP


def _placed(label: str, place: str) -> str:
    return f"{label} ({place})" if label else place


def _is_number(label: str) -> bool:
    return bool(label) and not label.strip(_NUMBER_MARKS)


def _numbered(names: list[str]) -> list[str]:
    """For constraints that differ in nothing else."""
    taken, counts, numbered = set(names), Counter[str](), []
    for name in names:
        counts[name] += 1
        while counts[name] > 1 and f"{name} #{counts[name]}" in taken:
            counts[name] += 1
        numbered.append(f"{name} #{counts[name]}" if counts[name] > 1 else name)
    return numbered
