"""The cells of one sheet, from its XML to a `Grid`."""

import math
import re
from collections.abc import Callable, Iterator
from datetime import datetime, time
from functools import cached_property, lru_cache
from xml.etree import ElementTree

from sheetopt.workbook.address import (
    MAX_COLUMNS,
    MAX_ROWS,
    ROW_STEP,
    SHEET_STEP,
    Area,
    Cell,
    a1,
    column_number,
)
from sheetopt.workbook.book import Formula, Grid
from sheetopt.workbook.dates import serial_of
from sheetopt.workbook.formats.xlsx.sheet_xml import ATTRIBUTE, CELL
from sheetopt.workbook.formats.xlsx.text import decode_controls, rich_text, unescape
from sheetopt.workbook.values import Constant, Error

_CHUNK = 50_000  # characters matched at a time, so that the matches stay in the processor's cache
_ANY_CELL = re.compile(r"<c[\s>/]")  # not <color> or <charset> in an inline string
_ESCAPE = re.compile("&|_x|\r")
_HIDDEN_ROW = re.compile(r'<row r="(\d+)"[^>]* hidden="(?:1|true)"')
_PLAIN_INLINE = re.compile(r'<is><t(?: xml:space="preserve")?>([^<]*)</t></is>')


class UnusualSpelling(ValueError):
    """Some cell is not written the way that the quick reader expects."""


class CellReader:
    def __init__(
        self,
        sheet: int,
        strings: Callable[[], list[str]],
        rich_errors: Callable[[], dict[str, Error]],
        from_1904: bool,
        check_arrays: Callable[[int], None],
    ) -> None:
        self._check_arrays = check_arrays  # is told how many cells they fill, before they do
        self._sheet = sheet
        self._strings = strings
        self._rich_errors = rich_errors
        self._from_1904 = from_1904
        self._grid = Grid()
        self._shared: dict[str, Formula] = {}
        self._orphans: list[tuple[Cell, str]] = []
        self._spanning: list[Formula] = []

    def read(self, rows: str) -> Grid:
        for chunk in _chunks(rows):
            found = CELL.findall(chunk)
            if len(found) != chunk.count("<c") and len(found) != len(_ANY_CELL.findall(chunk)):
                raise UnusualSpelling("one of its cells is not written as a cell should be")
            self._read_cells(found, escapes="&" in chunk or "_x" in chunk or "\r" in chunk)
        self._adopt_orphans()
        self._fill_spans()
        if " hidden=" in rows:
            self._grid.hidden_rows = {int(row) - 1 for row in _HIDDEN_ROW.findall(rows)}
        return self._grid

    def _read_cells(self, found: list[tuple[str, ...]], escapes: bool) -> None:
        """The usual cells are read right here, as a call for each would double the time."""
        constants, formulas, results = self._grid.constants, self._grid.formulas, self._grid.results
        last_row, row_start, new = "", 0, tuple.__new__
        for letters, row, attributes, formula_tag, formula, text, inline in found:
            if not (text or formula_tag or inline):
                continue
            if row != last_row:
                last_row, row_start = row, self._row_start(row)
            cell, store = row_start + _column(letters), results
            is_usual = formula_tag == "<f" and formula
            if is_usual and not (escapes and _ESCAPE.search(formula)):
                formulas[cell] = new(Formula, (formula, cell, None, False, None))
            elif not (formula_tag and self._read_formula(cell, formula_tag, formula, attributes)):
                if not (text or inline):
                    continue
                store = constants
            kind = _kind(attributes) if attributes else "n"
            try:
                if kind == "n" and text:
                    store[cell] = number = float(text)
                    if number - number:  # infinite, or not a number
                        store[cell] = Error.NUM
                elif kind == "s" and (text or inline):
                    if (place := int(text)) < 0:
                        raise IndexError
                    store[cell] = self._shared_strings[place]
                elif kind == "e" and store is constants and " vm=" in attributes:
                    store[cell] = self._rich_errors().get(
                        _attributes(attributes)["vm"], Error.VALUE
                    )
                elif text or inline or kind == "str":
                    store[cell] = self._value(kind, text, inline)
            except (ValueError, IndexError, ElementTree.ParseError):
                raise ValueError(f"cell {a1(cell)} holds {text[:20]!r}, not its kind") from None

    @cached_property
    def _shared_strings(self) -> list[str]:
        return self._strings()

    def _row_start(self, row: str) -> Cell:
        if int(row) > MAX_ROWS:
            raise ValueError(f"row {row} is beyond the last row of a sheet")
        return self._sheet * SHEET_STEP + (int(row) - 1) * ROW_STEP

    def _value(self, kind: str, text: str, inline: str) -> Constant:
        if inline:
            if plain := _PLAIN_INLINE.fullmatch(inline):
                return decode_controls(unescape(plain[1]))
            return rich_text(ElementTree.fromstring(inline))
        if kind == "b":
            return text.strip().lower() in ("1", "true")
        if kind == "e":
            return Error(text.strip())
        if kind == "d":
            return self._date(text.strip())
        return decode_controls(unescape(text))

    def _date(self, text: str) -> float:
        if "-" in text[:5]:
            return serial_of(datetime.fromisoformat(text).replace(tzinfo=None), self._from_1904)
        clock = time.fromisoformat(text)
        seconds = clock.hour * 3600 + clock.minute * 60 + clock.second, clock.microsecond / 1e6
        return math.fsum(seconds) / 86400

    def _read_formula(self, cell: Cell, tag: str, text: str, cell_attributes: str) -> bool:
        """Record the cell's formula. False if the tag is empty, as in a cell of a spill."""
        formulas = self._grid.formulas
        attributes = _attributes(tag)
        kind = attributes.get("t")
        if kind == "shared" and not text:
            if master := self._shared.get(attributes.get("si", "")):
                formulas[cell] = master
            else:
                self._orphans.append((cell, attributes.get("si", "")))
            return True
        formula = Formula(decode_controls(unescape(text)), cell)
        if kind == "dataTable":
            formula = formula._replace(table_inputs=self._table_inputs(attributes))
        elif not text:
            return False
        if kind in ("array", "dataTable"):
            span = Area.parse(self._sheet, attributes.get("ref") or a1(cell))
            formula = formula._replace(span=span, spills=" cm=" in cell_attributes)
            self._spanning.append(formula)
        elif kind == "shared":
            self._shared[attributes.get("si", "")] = formula
        formulas[cell] = formula
        return True

    def _table_inputs(self, attributes: dict[str, str]) -> tuple[Cell | None, Cell | None]:
        def given(name: str) -> Cell | None:
            try:
                return Area.parse(self._sheet, attributes.get(name, "")).first
            except ValueError:
                return None

        if attributes.get("dt2D") in ("1", "true"):
            return given("r1"), given("r2")
        return (
            (given("r1"), None) if attributes.get("dtr") in ("1", "true") else (None, given("r1"))
        )

    def _adopt_orphans(self) -> None:
        for cell, number in self._orphans:
            if number not in self._shared:
                raise ValueError(f"cell {a1(cell)} shares a formula that is not in the file")
            self._grid.formulas[cell] = self._shared[number]

    def _fill_spans(self) -> None:
        """The other cells of an array formula look like constants, but are its results."""
        grid = self._grid
        spans = [(formula, formula.span) for formula in self._spanning if formula.span]
        self._check_arrays(sum(span.size for _, span in spans))
        grid.spills = [formula.origin for formula, _ in spans if formula.spills]
        for formula, span in spans:
            for cell in span.cells():
                grid.formulas.setdefault(cell, formula)
                if cell in grid.constants:
                    grid.results[cell] = grid.constants.pop(cell)


def _chunks(rows: str) -> Iterator[str]:
    start = 0
    while start < len(rows):
        end = rows.find("<row ", start + _CHUNK)
        end = len(rows) if end < 0 else end
        yield rows[start:end]
        start = end


@lru_cache(maxsize=MAX_COLUMNS)
def _column(letters: str) -> int:
    if column_number(letters) >= MAX_COLUMNS:
        raise ValueError(f"column {letters} is beyond the last column of a sheet")
    return column_number(letters)


@lru_cache(maxsize=4096)
def _attributes(text: str) -> dict[str, str]:
    return dict(ATTRIBUTE.findall(text))


@lru_cache(maxsize=4096)
def _kind(attributes: str) -> str:
    return _attributes(attributes).get("t", "n")
