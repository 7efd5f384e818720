"""The records of one sheet, into its `Grid` and its looks."""

import struct
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from sheetopt.workbook.address import Area, Cell, cell_at, locate
from sheetopt.workbook.book import Formula, Grid, Workbook
from sheetopt.workbook.files import Damaged, too_large
from sheetopt.workbook.formats.imported import Imported, Style
from sheetopt.workbook.formats.xls.directory import Directory, Tokens
from sheetopt.workbook.formats.xls.formulas import UNREADABLE, FormulaHome, decompile
from sheetopt.workbook.formats.xls.losses import Losses
from sheetopt.workbook.formats.xls.records import Record, error_of
from sheetopt.workbook.formats.xls.references import COLUMNS, ROWS
from sheetopt.workbook.values import Constant

# Strings and shared formulas are stored once, so a small file can stand for a great deal of text.
_MOST_CHARACTERS = 200_000_000
_BASE_WIDTH, _PADDING = 8, 0.71
_ROW_HIDDEN, _ROW_SIZED = 0x20, 0x40
_BY_ROW, _BOTH_INPUTS, _INPUT_DELETED = 0x04, 0x08, 0x30
_POINTERS = (b"\x01", b"\x02")  # the only token of a cell whose formula is in a record of its own


@dataclass
class BookTables:
    """What the sheets of a workbook share."""

    title: str
    imported: Imported = field(default_factory=lambda: Imported(Workbook([], {}, {})))
    directory: Directory = field(default_factory=Directory)
    losses: Losses = field(default_factory=Losses)
    strings: list[str] = field(default_factory=list)
    styles: list[Style] = field(default_factory=list)
    unreadable: list[Cell] = field(default_factory=list)
    text_size: int = 0

    def count_text(self, size: int) -> None:
        self.text_size += size
        if self.text_size > _MOST_CHARACTERS:
            excess = f"holds more than {_MOST_CHARACTERS:,} characters of text and formulas"
            raise too_large(self.title, excess)


class SheetReader:
    def __init__(self, common: BookTables, tab: int, number: int) -> None:
        self._common, self._imported = common, common.imported
        self._tab, self._number = tab, number
        self._grid: Grid = common.imported.book.sheets[number].grid
        self._tokens: dict[Cell, Tokens] = {}
        self._last: Cell = -1  # the latest formula cell, to which the records after it belong
        self._shared: dict[Cell, Tokens] = {}
        self._spanning: dict[Cell, Formula | None] = {}
        self._usual_width: float | None = None

    def read(self, records: Iterable[Record]) -> None:
        readers = self._readers()
        for record in records:
            readers.get(record.kind, self._common.losses.notice)(record)
        self._write_formulas()
        if self._usual_width:
            for column in range(COLUMNS):
                self._imported.column_widths.setdefault((self._number, column), self._usual_width)

    def _readers(self) -> dict[int, Callable[[Record], object]]:
        return {
            0x0201: self._cell,
            0x00BE: self._blanks,
            0x0203: lambda record: self._put(self._cell(record), record.unpack("<d")[0]),
            0x027E: lambda record: self._put(self._cell(record), _short_number(record)),
            0x00BD: self._short_numbers,
            0x00FD: self._shared_string,
            0x0204: self._own_string,
            0x00D6: self._own_string,
            0x0205: self._truth_or_error,
            0x0006: self._formula,
            0x0207: self._text_result,
            0x04BC: self._shared_formula,
            0x0221: self._array_formula,
            0x0236: self._data_table,
            0x0208: self._row,
            0x007D: self._columns,
            0x0055: self._base_width,
            0x0099: self._standard_width,
            0x00E5: self._merges,
            0x009B: self._filter,
            0x000C: lambda record: self._imported.book.limit_iteration(count=record.number(2)),
            0x0010: lambda record: self._imported.book.limit_iteration(None, *record.unpack("<d")),
            0x0011: self._iteration,
        }

    def _at(self, row: int, column: int) -> Cell:
        if row >= ROWS or column >= COLUMNS:
            raise Damaged("one of its cells is beyond the edge of its sheet")
        return cell_at(self._number, row, column)

    def _styled(self, row: int, column: int, style: int) -> Cell:
        cell = self._at(row, column)
        if style < len(self._common.styles):
            self._imported.styles[cell] = self._common.styles[style]
        return cell

    def _cell(self, record: Record) -> Cell:
        return self._styled(*record.unpack("<3H"))

    def _put(self, cell: Cell, value: Constant) -> None:
        self._grid.constants[cell] = value
        self._tokens.pop(cell, None)  # of two records for one cell, the later counts

    def _blanks(self, record: Record) -> None:
        row, first = record.unpack("<2H")
        for column in range(first, first + record.left // 2 - 1):
            self._styled(row, column, record.number(2))

    def _short_numbers(self, record: Record) -> None:
        row, first = record.unpack("<2H")
        for column in range(first, first + record.left // 6):
            self._put(self._styled(row, column, record.number(2)), _short_number(record))

    def _shared_string(self, record: Record) -> None:
        cell, number, strings = self._cell(record), record.number(4), self._common.strings
        if number >= len(strings):
            raise Damaged(f"the text of {self._imported.book.address(cell)} is missing")
        self._common.count_text(len(strings[number]))
        self._put(cell, strings[number])

    def _own_string(self, record: Record) -> None:
        self._put(self._cell(record), record.text(2))

    def _truth_or_error(self, record: Record) -> None:
        cell, (value, is_error) = self._cell(record), record.unpack("<2B")
        self._put(cell, error_of(value) if is_error else bool(value))

    def _formula(self, record: Record) -> None:
        cell = self._last = self._cell(record)
        (result,) = record.unpack("<8s6x")
        self._tokens[cell] = _tokens(record)
        self._grid.constants.pop(cell, None)
        if not result.endswith(b"\xff\xff"):
            self._grid.results[cell] = struct.unpack("<d", result)[0]
        elif result[0]:  # else it is text, in the next record
            others: dict[int, Constant] = {1: bool(result[2]), 2: error_of(result[2])}
            self._grid.results[cell] = others.get(result[0], "")

    def _text_result(self, record: Record) -> None:
        if self._last in self._tokens:
            self._grid.results[self._last] = record.text(2)

    def _shared_formula(self, record: Record) -> None:
        record.take(8)
        self._shared[self._last] = _tokens(record)

    def _span(self, record: Record) -> Area:
        top, bottom, left, right = record.unpack("<2H2B")
        if top > bottom or left > right:
            raise Damaged("one of its array formulas has no cells")
        return Area(self._number, top, left, bottom, right)

    def _array_formula(self, record: Record) -> None:
        span = self._span(record)
        record.take(6)
        text = self._text(_tokens(record), span.first, is_shared=False)
        self._spanning[span.first] = Formula(text, span.first, span) if text else None

    def _data_table(self, record: Record) -> None:
        span = self._span(record)
        # LibreOffice writes the inputs' rows in four bytes, where Excel has two.
        flags, *places = record.unpack("<HIHIH" if record.left == 14 else "<5H")
        inputs: tuple[Cell | None, Cell | None]
        if flags & _INPUT_DELETED:
            inputs = None, None
        elif flags & _BOTH_INPUTS:
            inputs = self._at(*places[:2]), self._at(*places[2:])
        else:
            only = self._at(*places[:2])
            inputs = (only, None) if flags & _BY_ROW else (None, only)
        self._spanning[span.first] = Formula("", span.first, span, table_inputs=inputs)

    def _write_formulas(self) -> None:
        """A shared formula is written out for each cell, as its addresses may wrap around."""
        masters = {cell: self._master(tokens) for cell, tokens in self._tokens.items()}
        copied = [self._shared[master] for master in masters.values() if master in self._shared]
        self._common.count_text(sum(len(code) + len(extra) for code, extra in copied))
        for cell, master in masters.items():
            formula = self._formula_of(cell, master)
            if not formula:
                # Without a stored result, nothing can stand in for the formula.
                formula = Formula(UNREADABLE, cell)
                self._grid.results.pop(cell, None)
                self._common.unreadable.append(cell)
            self._grid.formulas[cell] = formula

    def _master(self, tokens: Tokens) -> Cell | None:
        if tokens.code.startswith(_POINTERS) and len(tokens.code) == 5:
            return self._at(*struct.unpack("<x2H", tokens.code))
        return None

    def _formula_of(self, cell: Cell, master: Cell | None) -> Formula | None:
        if master in self._spanning:
            formula = self._spanning[master]
            is_whole = formula and formula.span and formula.span.holds(cell)
            return formula if is_whole and self._leads(master) else None
        tokens = self._tokens[cell] if master is None else self._shared.get(master)
        text = tokens and self._text(tokens, cell, is_shared=master is not None)
        return Formula(text, cell) if text else None

    def _leads(self, cell: Cell) -> bool:
        """An .xlsx file keeps an array formula in its first cell, so that must be part of it."""
        return cell in self._tokens and self._master(self._tokens[cell]) == cell

    def _text(self, tokens: Tokens, cell: Cell, is_shared: bool) -> str | None:
        place = FormulaHome(self._tab, locate(cell)[1:], is_shared)
        text = decompile(tokens, place, self._common.directory)
        self._common.count_text(len(text or ""))
        return text

    def _row(self, record: Record) -> None:
        row, twips, flags = record.unpack("<H4xH4xB")
        if flags & _ROW_HIDDEN:
            self._grid.hidden_rows.add(row)
        if flags & _ROW_SIZED:
            self._imported.row_heights[self._number, row] = (twips & 0x7FFF) / 20

    def _columns(self, record: Record) -> None:
        first, last, width, flags = record.unpack("<3H2xB")
        for column in range(first, min(last + 1, COLUMNS)):
            self._imported.column_widths[self._number, column] = width / 256
            if flags & 1:
                self._imported.hidden_columns.add((self._number, column))

    def _base_width(self, record: Record) -> None:
        """In whole characters. The exact width follows if the user has set one."""
        if (characters := record.number(2)) != _BASE_WIDTH and not self._usual_width:
            self._usual_width = characters + _PADDING

    def _standard_width(self, record: Record) -> None:
        self._usual_width = record.number(2) / 256

    def _merges(self, record: Record) -> None:
        for _ in range(record.number(2)):
            top, bottom, left, right = record.unpack("<4H")
            if top <= bottom and left <= (right := min(right, COLUMNS - 1)):
                self._grid.merges.append(Area(self._number, top, left, bottom, right))

    def _filter(self, _: Record) -> None:
        self._grid.filtered = True

    def _iteration(self, record: Record) -> None:
        self._imported.book.iterates |= any(record.data)


def _tokens(record: Record) -> Tokens:
    return Tokens(record.take(record.number(2)), record.take(record.left))


def _short_number(record: Record) -> float:
    """Four bytes: a whole number or the top of a double, which may be in hundredths."""
    (bits,) = record.unpack("<i")
    number = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<4xi", bits & ~3))[0]
    return float(number / 100 if bits & 1 else number)
