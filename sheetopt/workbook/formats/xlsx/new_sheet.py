"""The XML of a sheet that we write from nothing."""

import math
import re
from collections.abc import Callable, Sequence
from functools import cache

from sheetopt.messages import SheetoptError
from sheetopt.workbook.additions import Look, NewCell, NewSheet
from sheetopt.workbook.address import MAX_COLUMNS, MAX_ROWS, SHEET_STEP, Cell, a1, column_letters
from sheetopt.workbook.formats.xlsx.looks import Appearance
from sheetopt.workbook.formats.xlsx.markup import quoted
from sheetopt.workbook.formats.xlsx.row_heights import RowHeights
from sheetopt.workbook.formats.xlsx.text import encode_controls, escape, excel_length
from sheetopt.workbook.literals import MAX_TEXT

MAX_LINKS = 20_000  # Excel repairs a sheet with over 65,530, and the user may add their own
MAX_WIDTH = 255
_NEEDS_QUOTE = ("=", "+", "-", "@", "'")
_PLAIN_TEXT = re.compile(r"[!-%'-;=?-^`-~](?:[ -%'-;=?-^`-~]{0,999}[!-%'-;=?-^`-~])?")
_PAGE = (
    '<pageMargins left="0.5" right="0.5" top="0.6" bottom="0.6" header="0.3" footer="0.3"/>'
    '<pageSetup fitToHeight="0" orientation="landscape"/>'
)


class SheetWriter:
    def __init__(
        self,
        sheet_names: Sequence[str],
        style_of: Callable[[Appearance], int],
        number_format_of: Callable[[Cell | None, int], int],
        font_size: float,
    ) -> None:
        self._font_size = font_size
        # A link's target is quoted always, which is never wrong.
        self._targets = [
            quoted(encode_controls("'" + name.replace("'", "''") + "'!"))[1:-1]
            for name in sheet_names
        ]
        self._number_format_of = cache(number_format_of)
        self._links: list[str] = []

        @cache
        def style(look: Look, is_link: bool, is_quoted: bool, number_format: int | None) -> str:
            return str(style_of(Appearance(look, is_link, is_quoted, number_format)))

        self._style = style

    def contents(self, sheet: NewSheet, code_name: str | None, is_selected: bool) -> str:
        """All that goes inside `<worksheet>`, up to where a drawing goes."""
        height, width = len(sheet.rows), max(map(len, sheet.rows), default=0)
        _check_size(sheet.name, height, max(width, len(sheet.widths)))
        self._links = []
        heights = RowHeights(sheet.widths, self._font_size)
        rows = self._rows(sheet, width, heights)
        links = f"<hyperlinks>{''.join(self._links)}</hyperlinks>" if self._links else ""
        area = f"A1:{column_letters(width - 1)}{height}" if width else "A1"
        named = f" codeName={quoted(code_name)}" if code_name else ""
        selected = ' tabSelected="1"' if is_selected else ""
        return (
            f'<sheetPr{named}><pageSetUpPr fitToPage="1"/></sheetPr><dimension ref="{area}"/>'
            f'<sheetViews><sheetView showGridLines="0"{selected} workbookViewId="0"/></sheetViews>'
            f'<sheetFormatPr defaultRowHeight="{heights.usual}"/>'
            f"{_columns(sheet.widths)}<sheetData>{rows}</sheetData>{links}{_PAGE}"
            # A label such as 2024 is text on purpose, and needs no green triangle.
            f'<ignoredErrors><ignoredError sqref="{area}" numberStoredAsText="1"/></ignoredErrors>'
        )

    def _rows(self, sheet: NewSheet, width: int, heights: RowHeights) -> str:
        letters = [column_letters(column) for column in range(width)]
        # Fitted to a small font, these rows would no longer keep the chart off the cells below.
        fixed = range(sheet.chart.place.top, sheet.chart.place.bottom + 1) if sheet.chart else ()
        spelt = []
        for number, row in enumerate(sheet.rows, 1):
            digits = str(number)
            cells = [self._cell(at + digits, cell) for at, cell in zip(letters, row, strict=False)]
            height = heights.of(row)
            tall = "" if height == heights.usual else f' ht="{height}"'
            if number - 1 in fixed:
                tall = f' ht="{height}" customHeight="1"'
            spelt.append(f'<row r="{digits}"{tall}>{"".join(cells)}</row>')
        return "".join(spelt)

    def _cell(self, address: str, cell: NewCell) -> str:
        value, look, like, link, decimals = cell
        if value is None or value == "":  # even empty text would stop its neighbour running on
            if look == "plain":
                return ""
            # A chart's axis takes the format of its first cell, blank or not.
            kept = None if like is None else self._number_format_of(like, decimals)
            return f'<c r="{address}" s="{self._style(look, False, False, kept)}"/>'
        is_link = link is not None and self._add_link(address, link)
        if isinstance(value, str):
            style = self._style(look, is_link, value.startswith(_NEEDS_QUOTE), None)
            return f'<c r="{address}" s="{style}" t="inlineStr"><is>{spell_text(value)}</is></c>'
        number_format = self._number_format_of(like, decimals)
        style = self._style(look, is_link, False, number_format)
        if math.isfinite(value):
            return f'<c r="{address}" s="{style}"><v>{float(value) + 0.0!r}</v></c>'
        return f'<c r="{address}" s="{style}" t="e"><v>#NUM!</v></c>'

    def _add_link(self, address: str, target: Cell) -> bool:
        if len(self._links) >= MAX_LINKS:
            return False
        location = self._targets[target // SHEET_STEP] + a1(target)
        self._links.append(f'<hyperlink ref="{address}" location="{location}"/>')
        return True


def _check_size(name: str, height: int, width: int) -> None:
    if height > MAX_ROWS or width > MAX_COLUMNS:
        raise SheetoptError(
            f"The sheet {name} would need {height:,} rows and {width:,} columns, which is more "
            "than a sheet has. Solve without this report."
        )


def _columns(widths: Sequence[float]) -> str:
    columns = "".join(
        f'<col min="{at}" max="{at}" width="{min(width, MAX_WIDTH):.2f}" customWidth="1"/>'
        for at, width in enumerate(widths, 1)
    )
    return f"<cols>{columns}</cols>" if columns else ""  # Excel repairs an empty list


def spell_text(text: str) -> str:
    if _PLAIN_TEXT.fullmatch(text):  # short, with nothing to escape and no space at either end
        return f"<t>{text}</t>"
    if excel_length(text) > MAX_TEXT:
        units = text.encode("utf-16-le", "surrogatepass")[: 2 * (MAX_TEXT - 1)]
        text = units.decode("utf-16-le", "ignore") + "…"
    return f'<t xml:space="preserve">{escape(encode_controls(text))}</t>'
