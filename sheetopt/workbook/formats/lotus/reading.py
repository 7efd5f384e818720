"""A Lotus file as a workbook."""

from sheetopt.messages import listing
from sheetopt.workbook.address import ROW_STEP, SHEET_STEP, Cell, column_letters, locate
from sheetopt.workbook.book import DefinedName, Formula, Grid, Sheet, Workbook
from sheetopt.workbook.formats.imported import Imported, Style
from sheetopt.workbook.formats.lotus import wk1, wk3
from sheetopt.workbook.formats.lotus.bytecode import Code, Wk1Code, Wk3Code
from sheetopt.workbook.formats.lotus.contents import Contents
from sheetopt.workbook.formats.lotus.formulas import translate_all
from sheetopt.workbook.formats.lotus.functions import UNTRANSLATED
from sheetopt.workbook.formats.lotus.numbers import ERR
from sheetopt.workbook.formats.lotus.records import split, whole_records
from sheetopt.workbook.formats.lotus.steps import LotusReference, place
from sheetopt.workbook.formats.lotus.terms import Kind, Term
from sheetopt.workbook.safe_names import respelled, safe_names
from sheetopt.workbook.values import Constant, Error

_PADDING = 0.71  # what Excel adds to a column's width in characters
_DEFAULT_FORMAT = 0x7F  # "as the sheet's other cells"
_FORMAT_KINDS = (
    "0{0}",
    "0{0}E+00",
    '"$"#,##0{0}_);\\("$"#,##0{0}\\)',
    "0{0}%",
    "#,##0{0}_);\\(#,##0{0}\\)",
)
_SPECIAL_FORMATS = {
    0x72: "dd-mmm-yy",
    0x73: "dd-mmm",
    0x74: "mmm-yy",
    0x76: ";;;",
    0x77: "hh:mm:ss AM/PM",
    0x78: "hh:mm AM/PM",
    0x79: "mm/dd/yy",
    0x7A: "mm/dd",
    0x7B: "hh:mm:ss",
    0x7C: "hh:mm",
}


def read(data: bytes, title: str) -> Imported:
    records = split(data, title)
    with whole_records(title):
        contents = (wk3 if records.is_wk3 else wk1).contents_of(records.items)
    book = Workbook(_sheets(contents), {}, {}, iterates=contents.iterates)
    for cell, value in contents.constants.items():
        book.grid_of(cell).constants[cell] = value
    spellings = safe_names(contents.names)
    named = _add_names(book, contents, spellings)
    code = Wk3Code(contents.charset, book.sheets, named) if records.is_wk3 else None
    untranslated = _add_formulas(book, contents, code or _wk1_code(book, contents))
    imported = Imported(book, lost=[*contents.lost, *respelled(contents.names, spellings)])
    if untranslated:
        imported.lost.append(
            f"the formula in {listing(untranslated, book.address)}, which has no translation"
        )
    _add_looks(imported, contents)
    return imported


def _sheets(contents: Contents) -> list[Sheet]:
    names = [contents.sheet_names.get(n) or column_letters(n) for n in range(contents.sheet_count)]
    return [Sheet(name, Grid) for name in names]


def _wk1_code(book: Workbook, contents: Contents) -> Code:
    last_row = locate(max(contents.formats, default=0))[1]
    return Wk1Code(contents.charset, book.sheets, wk1.ROWS // (2 if last_row < 8192 else 1))


def _add_names(
    book: Workbook, contents: Contents, spellings: dict[str, str]
) -> dict[str, LotusReference | Error]:
    """Returns how a formula refers to each."""
    named: dict[str, LotusReference | Error] = {}
    for name, corners in contents.names.items():
        spelling = spellings[name.lower()]
        found = place(*corners, book.sheets, None) if corners else Error.REF
        text = found.value if isinstance(found, Error) else found.text
        book.names[None, spelling.lower()] = DefinedName(spelling, None, text)
        named[name.lower()] = found if isinstance(found, Error) else found._replace(text=spelling)
    return named


def _add_formulas(book: Workbook, contents: Contents, code: Code) -> list[Cell]:
    """Returns the cells whose formulas could not be translated."""
    terms = translate_all(contents, code)
    for cell, term in terms.items():
        grid = book.grid_of(cell)
        grid.formulas[cell] = Formula(term.text, cell)
        if (result := _result(term, contents.results.get(cell))) is not None:
            grid.results[cell] = result
    return sorted(cell for cell, term in terms.items() if UNTRANSLATED in term.text)


def _result(term: Term, stored: Constant) -> Constant:
    if stored is ERR and UNTRANSLATED not in term.text:
        return None  # it does not say which of Excel's errors to expect
    return bool(stored) if term.kind is Kind.TEST and isinstance(stored, float) else stored


def _add_looks(imported: Imported, contents: Contents) -> None:
    cells = {*contents.formats, *contents.constants, *contents.code}
    for cell in cells:
        default = contents.default_formats.get(cell // SHEET_STEP, _DEFAULT_FORMAT)
        shown = number_format(contents.formats.get(cell, _DEFAULT_FORMAT), default)
        style = Style(shown, align=contents.alignments.get(cell))
        if style != Style():
            imported.styles[cell] = style
    used = {(cell // SHEET_STEP, cell % ROW_STEP) for cell in cells}
    widths = {key: contents.default_widths.get(key[0], 0) for key in used} | contents.widths
    imported.column_widths = {key: width + _PADDING for key, width in widths.items() if width}
    imported.hidden_columns = contents.hidden_columns


def number_format(code: int, default: int) -> str:
    """A Lotus format byte as an Excel number format."""
    code &= 0x7F  # the top bit protects the cell
    if code == _DEFAULT_FORMAT:
        code = default & 0x7F
    kind, places = divmod(code, 16)
    if kind < len(_FORMAT_KINDS):
        return _FORMAT_KINDS[kind].format("." + "0" * places if places else "")
    return _SPECIAL_FORMATS.get(code, "General")
