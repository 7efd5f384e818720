"""The sheets, names and other workbooks that a formula's tokens refer to by number."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from sheetopt.workbook.address import MAX_ROWS, cell_at
from sheetopt.workbook.book import Grid, Sheet
from sheetopt.workbook.formats.imported import ExternalLink, Unreadable
from sheetopt.workbook.formats.xls.records import Record

T = TypeVar("T")

_THIS_BOOK, _ADD_INS = 0x0401, 0x3A01
_DELETED_SHEET = -1
_HIDDEN, _MACRO, _BUILT_IN = 0x01, 0x08, 0x20
_BUILT_IN_NAMES = {
    "\x00": "Consolidate_Area",
    "\x03": "Extract",
    "\x04": "Database",
    "\x05": "Criteria",
    "\x06": "Print_Area",
    "\x07": "Print_Titles",
    "\x0c": "Sheet_Title",
    "\x0d": "_FilterDatabase",
}
# TAX2020 is a name in a sheet of 256 columns, but a cell in one that goes on to XFD.
_CELL = re.compile(r"(?:[A-W][A-Z]{2}|X[A-E][A-Z]|XF[A-D]|[A-Z]{1,2})(\d{1,7})", re.IGNORECASE)
_NOT_IN_A_NAME = re.compile(r"[^\w.\\?\xa1-\U0010ffff]|\s|\A(?=[\d.?])")
_PATH_CODES = {"\x02": "\\", "\x03": "\\", "\x04": "..\\"}


class Tokens(NamedTuple):
    code: bytes
    extra: bytes  # what does not fit in a token, such as the items of an array


@dataclass
class NameRecord:
    text: str
    tab: int | None
    is_hidden: bool
    tokens: Tokens | None  # None for a mere word, such as the name of a macro or newer function


@dataclass
class _Source:
    """Something that formulas draw on: this workbook, the add-ins, or another file."""

    kind: int
    number: int = 0  # of another workbook, from 1
    link: ExternalLink = field(default_factory=lambda: ExternalLink("", []))


class Directory:
    def __init__(self) -> None:
        self.tabs: list[Sheet | None] = []  # None for a tab without cells, such as a chart
        self.names: list[NameRecord] = []
        self.links: list[ExternalLink] = []
        self.renamed: dict[str, str] = {}
        self._scopes: set[tuple[int | None, str]] = set()
        self._sources: list[_Source] = []
        self._ranges: list[tuple[int, ...]] = []  # a source, and its first and last sheet
        self._remembered_sheet = 0

    def read_source(self, record: Record) -> None:
        sheets, kind = record.unpack("<HH")
        source = _Source(kind)
        if kind not in (_THIS_BOOK, _ADD_INS) and sheets:  # one without sheets is a DDE or OLE link
            path = _path(record.characters(kind))
            source.link = ExternalLink(path, [record.text(2) for _ in range(sheets)])
            self.links.append(source.link)
            source.number = len(self.links)
        self._sources.append(source)

    def read_outside_name(self, record: Record) -> None:
        record.take(6)
        if self._sources:
            self._sources[-1].link.names.append(_allowed(record.text(1)))

    def read_remembered_sheet(self, record: Record) -> None:
        (self._remembered_sheet,) = record.unpack("<2xH")

    def read_remembered_cells(self, record: Record) -> None:
        last, first, row = record.unpack("<BBH")
        if self._sources:
            values = self._sources[-1].link.values.setdefault(self._remembered_sheet, {})
            for column in range(first, last + 1):
                values[cell_at(0, row, column)] = record.listed_value()

    def read_sheet_ranges(self, record: Record) -> None:
        self._ranges += [record.unpack("<Hhh") for _ in range(record.number(2))]

    def read_name(self, record: Record) -> None:
        flags, length, size, tab = record.unpack("<HxBH2xH4x")
        text = record.characters(length)
        is_word = not size or bool(flags & _MACRO) or text.startswith(("_xlfn.", "_xlpm."))
        if flags & _BUILT_IN and len(text) == 1:
            is_word |= text not in _BUILT_IN_NAMES  # the others start macros
            text = "_xlnm." + _BUILT_IN_NAMES.get(text, "Macro")
        tokens = None if is_word else Tokens(record.take(size), record.take(record.left))
        self.names.append(NameRecord(text, tab - 1 if tab else None, bool(flags & _HIDDEN), tokens))

    def settle_names(self) -> None:
        """Respell those that an .xlsx file does not allow, once all are known."""
        taken = {name.text.lower() for name in self.names}
        respelt: dict[str, str] = {}
        for name in self.names:
            old, new = name.text, _allowed(name.text)
            if new != old:
                if old.lower() not in respelt:
                    respelt[old.lower()] = f"{new}_{len(taken)}" if new.lower() in taken else new
                name.text = respelt[old.lower()]
                taken.add(name.text.lower())
                if name.tokens:
                    self.renamed[old] = name.text
        self._scopes = {(name.tab, name.text.lower()) for name in self.names if name.tokens}

    def prefix(self, index: int) -> str | None:
        """Such as `Plan!`, `Jan:Dec!` or `[1]Prices!`. None if the sheet has been deleted."""
        source, first, last = self._range(index)
        if _DELETED_SHEET in (first, last):
            return None
        if source.kind == _THIS_BOOK:
            return _joined("", self._sheet(first), self._sheet(last))
        sheets = [Sheet(_item(source.link.sheets, at), Grid) for at in (first, last)]
        return _joined(f"[{source.number}]", *sheets)

    def name(self, number: int, home: int | None) -> str:
        """The name as a formula on the tab `home` must spell it."""
        name = _item(self.names, number - 1)
        if name.tab == home or not name.tokens:
            return name.text
        if name.tab is None:
            if (home, name.text.lower()) in self._scopes:
                raise Unreadable  # its text would mean the sheet's own name instead
            return name.text
        return self._sheet(name.tab).prefix + name.text

    def outside_name(self, index: int, number: int, home: int | None) -> str:
        source, first, _ = self._range(index)
        if source.kind == _THIS_BOOK:
            return self.name(number, home)
        name = _item(source.link.names, number - 1)
        if source.kind == _ADD_INS:
            return name
        if not source.number:
            raise Unreadable
        sheet = self.prefix(index) if first >= 0 else None
        return (sheet or f"[{source.number}]!") + name

    def _range(self, index: int) -> tuple[_Source, int, int]:
        source, first, last = _item(self._ranges, index)
        return _item(self._sources, source), first, last

    def _sheet(self, tab: int) -> Sheet:
        if sheet := _item(self.tabs, tab):
            return sheet
        raise Unreadable


def _item(items: list[T], index: int) -> T:
    if not 0 <= index < len(items):
        raise Unreadable
    return items[index]


def _joined(book: str, first: Sheet, last: Sheet) -> str:
    text = book + (first.name if first.name == last.name else f"{first.name}:{last.name}")
    if first.prefix.startswith("'") or last.prefix.startswith("'"):
        return "'" + text.replace("'", "''") + "'!"
    return f"{text}!"


def _allowed(name: str) -> str:
    cell = _CELL.fullmatch(name)
    if not name or (cell and 0 < int(cell[1]) <= MAX_ROWS):
        return f"_{name}"  # as Excel itself does
    return _NOT_IN_A_NAME.sub("_", name)


def _path(coded: str) -> str:
    """A stored path has control characters for its drive and its folders."""
    if not coded.startswith("\x01"):
        return coded
    path = re.sub(r"\A\x01(.)", lambda to: "\\\\" if to[1] == "@" else f"{to[1]}:\\", coded[1:])
    path = re.sub(r"(?s)\A\x05.", "", path)  # a web address, after its length
    return re.sub(r"[\x00-\x1f]", lambda code: _PATH_CODES.get(code[0], ""), path)
