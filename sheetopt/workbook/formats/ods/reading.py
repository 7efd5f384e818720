"""An .ods file as a workbook."""

import re

from sheetopt.messages import SheetoptError, counted
from sheetopt.workbook.book import Formula, Grid, Sheet, Workbook
from sheetopt.workbook.files import Damaged, damaged, too_large
from sheetopt.workbook.formats.imported import Imported, Style
from sheetopt.workbook.formats.ods.document import DAY_ZERO, DAY_ZERO_1904, Document, read_document
from sheetopt.workbook.formats.ods.formulas import translate_all
from sheetopt.workbook.formats.ods.markup import TooLarge
from sheetopt.workbook.formats.ods.solver_names import restate_options
from sheetopt.workbook.formats.ods.styles import OdsStyles
from sheetopt.workbook.formats.ods.tables import Band, OdsSheet
from sheetopt.workbook.formats.xlsx.package import Package

_MANIFEST = "META-INF/manifest.xml"
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\\0-\x1f]|^'|'$|[^\0-\uffff]")
_LONGEST_SHEET_NAME = 31


def read(data: bytes, title: str) -> Imported:
    package = Package(data, title)
    manifest = package.text(_MANIFEST) if package.has(_MANIFEST) else ""
    if "encryption-data" in manifest:
        raise SheetoptError(
            f'{title} is encrypted with a password. In LibreOffice, untick "Save with password" '
            "under File > Save As, save a copy and solve that."
        )
    try:
        document = read_document(package)
        if not document.tables:
            raise SheetoptError(
                f"{title} is an OpenDocument file, but not a spreadsheet. Solve the .ods file."
            )
        imported = _imported(document)
    except Damaged as cause:
        raise damaged(title, str(cause), "LibreOffice") from None
    except TooLarge as limit:
        raise too_large(title, f"has more than {limit}") from None
    if re.search(r'full-path="(?:Basic|Scripts)/[^"]*/[^"]', manifest):
        imported.lost.append("macros")
    return imported


def _imported(document: Document) -> Imported:
    rules, written = document.rules, [table.name for table in document.tables]
    active = written.index(document.active_sheet) if document.active_sheet in written else 0
    book = Workbook(
        [Sheet(name, Grid) for name in _sheet_names(written)],
        names={},
        tables={},
        active_sheet=active,
        dates_from_1904=rules.day_zero == DAY_ZERO_1904,
        iterates=rules.iterates,
        rounds_as_shown=rules.rounds_as_shown,
    )
    book.limit_iteration(*rules.iteration_limits)
    imported = Imported(book, usual_style=document.styles.cell(None), lost=_lost(document, book))
    for table in document.tables:
        _fill(book.sheets[table.number].grid, table)
        _add_cell_looks(imported, table, document.styles)
        _add_band_looks(imported, table, document.styles)
    translate_all(imported, document)
    restate_options(book)
    imported.hidden_names = {key for key in book.names if key[1].startswith("solver_")}
    return imported


def _sheet_names(written: list[str]) -> list[str]:
    """Excel allows fewer names than LibreOffice does."""
    names: dict[str, str] = {}
    for number, name in enumerate(written, 1):
        name = _NOT_IN_SHEET_NAMES.sub("_", name[:_LONGEST_SHEET_NAME])
        while not name or name.lower() in names:
            name, number = f"{name[:20]} ({number})".strip(), number + len(written)
        names[name.lower()] = name
    return list(names.values())


def _lost(document: Document, book: Workbook) -> list[str]:
    lost = [counted(count, kind) for kind, count in document.lost.items()]
    lost += [
        f'the sheet name "{table.name}" (now "{sheet.name}"), which Excel does not allow'
        for table, sheet in zip(document.tables, book.sheets, strict=True)
        if table.name != sheet.name
    ]
    if document.rules.day_zero not in (DAY_ZERO, DAY_ZERO_1904):
        day = document.rules.day_zero.date()
        lost.append(f"the counting of days from {day}, so a date used as a plain number differs")
    return lost


def _fill(grid: Grid, table: OdsSheet) -> None:
    grid.merges = table.merges
    for area, value, text, _, matrix in table.blocks:
        if text and matrix:
            grid.formulas |= dict.fromkeys(matrix.cells(), Formula(text, matrix.first, matrix))
        elif text:
            grid.formulas |= {cell: Formula(text, cell) for cell in area.cells()}
        if value is not None:
            grid.constants |= dict.fromkeys(area.cells(), value)
    grid.results = {c: grid.constants.pop(c) for c in grid.formulas if c in grid.constants}
    if any(grid.formulas[f.origin] is not f for f in grid.formulas.values()):
        raise Damaged(f"two array formulas overlap on the sheet {table.name}")


def _add_cell_looks(imported: Imported, table: OdsSheet, styles: OdsStyles) -> None:
    usual = imported.usual_style
    for area, _, _, name, _ in table.blocks:
        for column in range(area.left, area.right + 1):
            style = styles.cell(name or table.column_style(column))
            if style not in (usual, Style()):
                cells = area._replace(left=column, right=column).cells()
                imported.styles.update(dict.fromkeys(cells, style))


def _add_band_looks(imported: Imported, table: OdsSheet, styles: OdsStyles) -> None:
    """Only as far as the cells reach: the last row and column repeat to the edge of the sheet."""
    sheet, grid = table.number, imported.book.sheets[table.number].grid
    rows, columns = table.extent
    for band in table.rows:
        if height := styles.height(band.style):
            imported.row_heights |= {(sheet, row): height for row in _used(table, band, rows)}
        if band.visibility != "visible":
            grid.hidden_rows.update(_used(table, band, rows))
            grid.filtered |= band.visibility == "filter"
    for band in table.columns:
        if width := styles.width(band.style):
            imported.column_widths |= {(sheet, at): width for at in _used(table, band, columns)}
        if band.visibility != "visible":
            imported.hidden_columns.update((sheet, at) for at in _used(table, band, columns))
    if styles.hides_sheet(table.style):
        imported.hidden_sheets.add(sheet)


def _used(table: OdsSheet, band: Band, count: int) -> range:
    used = range(band.numbers.start, min(band.numbers.stop, count))
    table.budget.spend(len(used))
    return used
