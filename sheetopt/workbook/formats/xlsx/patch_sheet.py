"""Changing some cells in a sheet's XML, leaving every other character as it was."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache

from sheetopt.workbook.address import (
    ROW_STEP,
    SHEET_STEP,
    Area,
    Cell,
    a1,
    column_letters,
    column_number,
)
from sheetopt.workbook.book import Edit
from sheetopt.workbook.formats.xlsx.sheet_xml import CELL, SheetXml, column_formats, inherited_style
from sheetopt.workbook.formats.xlsx.text import encode_controls, escape
from sheetopt.workbook.values import CLASSIC_ERRORS, Constant, Error

_ROW_START = '<row r="'
_PLAIN_CELL = r'<c r="[A-Z0-9]*"(?: s="[0-9]*"|)>'
_NUMBER = re.compile(_PLAIN_CELL + "<v>([^<]*)")
_RESULT = re.compile(_PLAIN_CELL + "<f[^>/]*(?:/>|>[^<]*</f>)<v>([^<]*)")
_DESCRIBES_VALUE = re.compile(r'\s+(?:t|vm)\s*=\s*"[^"]*"')
_DIMENSION = re.compile(r'(<(?:[\w.-]+:)?dimension ref=")([^"]*)')
_SPANS = re.compile(r' spans="[^"]*"')


def patch_sheet(
    sheet: SheetXml, edits: Mapping[Cell, Edit], unshared: Mapping[Cell, str], spill_mark: str = ""
) -> str:
    return _Patcher(sheet, unshared, spill_mark).apply(edits)


class _Patcher:
    def __init__(self, sheet: SheetXml, unshared: Mapping[Cell, str], spill_mark: str) -> None:
        self._spill_mark = spill_mark
        self._sheet = sheet
        self._unshared = unshared
        self._added: list[Cell] = []
        self._columns = column_formats(sheet.head)

    def apply(self, edits: Mapping[Cell, Edit]) -> str:
        by_row: dict[int, list[Edit]] = defaultdict(list)
        for cell in sorted(edits):
            by_row[cell % SHEET_STEP // ROW_STEP + 1].append(edits[cell])
        before, *rows = self._sheet.rows.split(_ROW_START)
        numbers = list(map(_row_number, rows))
        if missing := by_row.keys() - set(numbers):
            rows = sorted(rows + [f'{number}"></row>' for number in missing], key=_row_number)
            numbers = sorted([*numbers, *missing])
        for place, number in enumerate(numbers):
            if number in by_row:
                rows[place] = self._patch_row(rows[place], str(number), by_row[number])
        return "".join((self._head(), _ROW_START.join([before, *rows]), self._sheet.tail))

    def _patch_row(self, row: str, number: str, edits: list[Edit]) -> str:
        pieces: list[str] = []
        done, absent = 0, {}
        for edit in edits:
            cell, value, is_result, _ = edit
            start = row.find(f'<c r="{column_letters(cell % ROW_STEP)}{number}"', done)
            usual = _RESULT if is_result else _NUMBER  # nearly always one number replaces another
            is_number = start >= 0 and type(value) is float and cell not in self._unshared
            if is_number and (old := usual.match(row, start)):
                pieces += row[done : old.start(1)], _spell_number(value)  # type: ignore[arg-type]
            elif start >= 0 and (old := CELL.match(row, start)):
                pieces += row[done:start], self._changed_cell(old, edit)
            else:
                absent[cell % ROW_STEP] = edit
                continue
            done = old.end()
        row = "".join(pieces) + row[done:]
        return self._add_cells(row, absent) if absent else row

    def _changed_cell(self, old: re.Match[str], edit: Edit) -> str:
        letters, row, attributes, formula_tag, formula_text, _, _ = old.groups()
        if not (edit.is_result and formula_tag):
            formula = ""
            if formula_tag:  # the mark of a dynamic array goes with its formula
                attributes = re.sub(r'\s+cm="[^"]*"', "", attributes)
        elif edit.cell in self._unshared:
            formula = f"<f>{escape(encode_controls(self._unshared[edit.cell]))}</f>"
        elif formula_text is None:
            formula = f"{formula_tag}/>"
        else:
            formula = f"{formula_tag}>{formula_text}</f>"
        kind, value = self._contents(edit)
        extension = old[0][old[0].index("<extLst>") : -4] if "<extLst>" in old[0] else ""
        return f'<c r="{letters}{row}"{_formats(attributes)}{kind}>{formula}{value}{extension}</c>'

    def _contents(self, edit: Edit) -> tuple[str, str]:
        """The attributes that go with what is new in a cell, and its elements."""
        if formula := edit.formula:
            array = f' t="array" ref="{formula.span.a1()}"' if formula.span else ""
            text = escape(encode_controls(formula.text))
            return self._spill_mark * formula.spills, f"<f{array}>{text}</f>"
        if isinstance(edit.value, str) and not edit.is_result:
            text = escape(encode_controls(edit.value))
            return ' t="inlineStr"', f'<is><t xml:space="preserve">{text}</t></is>'
        return spell_value(edit.value)

    def _add_cells(self, row: str, edits: dict[int, Edit]) -> str:
        """Blank cells are not in the file: put them in, in order and in the format they showed."""
        tag, _, rest = row.partition(">")
        if tag.endswith("/"):
            tag, rest = tag[:-1], "</row>" + rest
        matches = list(CELL.finditer(rest))
        known = {column_number(match[1]): match for match in matches}
        cells = {column: match[0] for column, match in known.items()}
        for column, edit in edits.items():
            if column in known:  # present after all, but out of order
                cells[column] = self._changed_cell(known[column], edit)
                continue
            kind, value = self._contents(edit)
            inherited = inherited_style(tag, self._columns, column)
            style = "" if inherited is None else f' s="{inherited}"'
            cells[column] = f'<c r="{a1(edit.cell)}"{style}{kind}>{value}</c>'
            self._added.append(edit.cell)
        ending = rest[matches[-1].end() :] if matches else rest
        return f"{_SPANS.sub('', tag)}>{''.join(cells[c] for c in sorted(cells))}{ending}"

    def _head(self) -> str:
        """Streaming readers stop at the stated dimension, so it must cover the added cells."""

        def widen(dimension: re.Match[str]) -> str:
            try:
                areas = [Area.parse(0, dimension[2]), *map(Area.of, self._added)]
            except ValueError:
                return dimension[0]
            _, tops, lefts, bottoms, rights = zip(*areas, strict=True)
            return dimension[1] + Area(0, min(tops), min(lefts), max(bottoms), max(rights)).a1()

        head = self._sheet.head
        return _DIMENSION.sub(widen, head, count=1) if self._added else head


def _row_number(row: str) -> int:
    return int(row[: row.index('"')])


@lru_cache(maxsize=4096)
def _formats(attributes: str) -> str:
    return _DESCRIBES_VALUE.sub("", attributes).rstrip()


def _spell_number(number: float) -> str:
    return repr(number + 0.0).removesuffix(".0")


def spell_value(value: Constant) -> tuple[str, str]:
    """The type attribute and the value element."""
    if isinstance(value, float):
        return "", f"<v>{_spell_number(value)}</v>"
    if value is None:
        return "", ""
    if isinstance(value, bool):
        return ' t="b"', f"<v>{value:d}</v>"
    if isinstance(value, Error):
        classic = value in CLASSIC_ERRORS  # Excel itself stores the newer ones as #VALUE!
        return ' t="e"', f"<v>{(value if classic else Error.VALUE).value}</v>"
    space = ' xml:space="preserve"' * (value != value.strip())
    return ' t="str"', f"<v{space}>{escape(encode_controls(value))}</v>"
