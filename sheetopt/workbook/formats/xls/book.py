"""An .xls file as an `Imported` workbook: the workbook's own records, then each sheet's."""

from collections.abc import Callable
from typing import NamedTuple

from sheetopt.messages import SheetoptError, listing
from sheetopt.workbook.book import DefinedName, Grid, Sheet
from sheetopt.workbook.files import Damaged, damaged
from sheetopt.workbook.formats.imported import Imported
from sheetopt.workbook.formats.xls.compound import SIGNATURE, CompoundFile
from sheetopt.workbook.formats.xls.encryption import NeedsPassword, decrypted
from sheetopt.workbook.formats.xls.formulas import UNREADABLE, FormulaHome, decompile
from sheetopt.workbook.formats.xls.records import OlderFormat, Record, Stream
from sheetopt.workbook.formats.xls.sheet import BookTables, SheetReader
from sheetopt.workbook.formats.xls.styles import XlsStyles

_BIFF8 = b"\x09\x08", b"\x00\x06"  # the type of the first record, and the version in it
_WORKSHEET, _MACRO_SHEET, _CHART = 0, 1, 2


class _Tab(NamedTuple):
    start: int  # of its records
    number: int  # among the sheets that have cells


def read(data: bytes, title: str) -> Imported:
    """Raises `OlderFormat` for a workbook of Excel 95 or earlier."""
    try:
        return _BookReader(Stream(_workbook_stream(data, title)), title).read()
    except Damaged as cause:
        raise damaged(title, str(cause)) from None
    except NeedsPassword:
        raise SheetoptError(
            f"{title} is encrypted, with a password or because the workbook is protected. In "
            "Excel, clear that under File > Info > Protect Workbook, save a copy and solve that."
        ) from None


def _workbook_stream(data: bytes, title: str) -> bytes:
    if data.startswith(SIGNATURE):
        file = CompoundFile(data)
        if file.has("EncryptedPackage"):
            raise NeedsPassword
        name = next(filter(file.has, ("Workbook", "Book")), None)
        if not name:
            raise SheetoptError(
                f"{title} is not an Excel workbook, but some other Office document. "
                "Give the workbook that holds the model."
            )
        data = file.stream(name)
    if not data.startswith(b"\x09"):
        raise Damaged("it does not start as a workbook does")
    if (data[:2], data[4:6]) != _BIFF8:
        raise OlderFormat
    return decrypted(data)


class _BookReader:
    def __init__(self, stream: Stream, title: str) -> None:
        self._stream, self._styles, self._common = stream, XlsStyles(), BookTables(title)
        self._imported, self._directory = self._common.imported, self._common.directory
        self._book = self._imported.book
        self._tabs: dict[int, _Tab] = {}
        self._active_tab: int | None = None

    def read(self) -> Imported:
        common, readers = self._common, self._readers()
        for record in self._stream.section(0):
            readers.get(record.kind, common.losses.notice)(record)
        if not self._tabs:
            raise Damaged("it has no sheet with cells")
        self._directory.settle_names()
        common.styles = self._styles.all()
        if common.styles:
            self._imported.usual_style = common.styles[0]
        for tab, (start, number) in self._tabs.items():
            SheetReader(common, tab, number).read(self._stream.section(start))
            if tab == self._active_tab:
                self._book.active_sheet = number
        self._imported.links = self._directory.links
        self._imported.lost = self._losses(self._write_names())
        return self._imported

    def _readers(self) -> dict[int, Callable[[Record], None]]:
        directory, styles = self._directory, self._styles
        return {
            0x0085: self._tab,
            0x003D: self._window,
            0x0022: self._date_system,
            0x000E: self._precision,
            0x00FC: self._strings,
            0x0031: styles.read_font,
            0x041E: styles.read_number_format,
            0x0092: styles.read_palette,
            0x00E0: styles.read_style,
            0x01AE: directory.read_source,
            0x0023: directory.read_outside_name,
            0x0059: directory.read_remembered_sheet,
            0x005A: directory.read_remembered_cells,
            0x0017: directory.read_sheet_ranges,
            0x0018: directory.read_name,
        }

    def _tab(self, record: Record) -> None:
        start, state, kind = record.unpack("<I2B")
        tabs, sheets = self._directory.tabs, self._book.sheets
        if kind not in (_WORKSHEET, _MACRO_SHEET):
            self._common.losses.counts["chart sheet" if kind == _CHART else "macro module"] += 1
            tabs.append(None)
            return
        if state & 0x03:
            self._imported.hidden_sheets.add(len(sheets))
        self._tabs[len(tabs)] = _Tab(start, len(sheets))
        sheets.append(Sheet(record.text(1), Grid))
        tabs.append(sheets[-1])

    def _window(self, record: Record) -> None:
        if self._active_tab is None:
            (self._active_tab,) = record.unpack("<10xH")

    def _date_system(self, record: Record) -> None:
        self._book.dates_from_1904 = any(record.data)

    def _precision(self, record: Record) -> None:
        self._book.rounds_as_shown = not any(record.data)

    def _strings(self, record: Record) -> None:
        (count,) = record.unpack("<4xI")
        strings = self._common.strings
        while record.left and len(strings) < count:  # some programs overstate the count
            strings.append(record.text(2))

    def _write_names(self) -> list[str]:
        """Returns those that could not be read."""
        unreadable = []
        for name in self._directory.names:
            if not name.tokens or not (name.tab is None or name.tab in self._tabs):
                continue
            text = decompile(name.tokens, FormulaHome(name.tab), self._directory)
            self._common.count_text(len(text or ""))
            if not text:
                unreadable.append(name.text)
            sheet = None if name.tab is None else self._tabs[name.tab].number
            key = sheet, name.text.lower()
            self._book.names[key] = DefinedName(name.text, sheet, text or UNREADABLE)
            if name.is_hidden:
                self._imported.hidden_names.add(key)
        return unreadable

    def _losses(self, unreadable_names: list[str]) -> list[str]:
        lost = []
        if places := [*map(self._book.address, self._common.unreadable), *unreadable_names]:
            lost.append(f"the formula of {listing(places)}, which could not be read")
        if renamed := [f"{old} (now {new})" for old, new in self._directory.renamed.items()]:
            lost.append(f"the spelling of the name {listing(renamed)}, which .xlsx does not allow")
        return lost + self._common.losses.phrases()
