"""Translating all the formulas and names of a file, each in the light of the others."""

import re
from collections import defaultdict
from functools import partial

from sheetopt.messages import listing
from sheetopt.workbook.address import SHEET_STEP, Area, Cell
from sheetopt.workbook.book import DefinedName, Formula, Workbook
from sheetopt.workbook.formats.imported import Imported, Unreadable
from sheetopt.workbook.formats.ods.document import Document, NamedExpression
from sheetopt.workbook.formats.ods.functions import UNTRANSLATED
from sheetopt.workbook.formats.ods.reach import Reach
from sheetopt.workbook.formats.ods.references import Anchor, References
from sheetopt.workbook.formats.ods.spelling import Speller
from sheetopt.workbook.formats.ods.syntax import Group, Items, Word, parse, walk
from sheetopt.workbook.safe_names import respelled, safe_names

_PREFIX = re.compile(r"(?:(\w+):(?==)|of:)?=?")
# INDIRECT might reach any cell, so the stored result is never taken for a constant of the model.
_UNREADABLE: Items = [Group("INDIRECT", [[Group(f"{UNTRANSLATED}UNREADABLE", [[]])]])]
_AS_NUMBER = "+--"  # with the plus it is still known for a comparison, which can be a constraint
_LONGEST = 32_000


def translate_all(imported: Imported, document: Document) -> None:
    """The workbook comes with its formulas as they are written in the file."""
    book = imported.book
    references = References([table.name for table in document.tables], book.sheets)
    written = {f.origin: f for sheet in book.sheets for f in sheet.grid.formulas.values()}
    cells = _parse_cells(written, references)
    users = _users(cells) if document.names else {}
    names = {name: _parse_name(name, references, users) for name in document.names}
    definitions = defaultdict(list)
    for name, items in names.items():
        definitions[name.name.lower()].append(items)
    reach = Reach(_texts(book), definitions)
    spellings = safe_names(name.name for name in names)
    speller = Speller(document.rules, reach, spellings)
    for name, items in names.items():
        spelling = spellings[name.name.lower()]
        defined = DefinedName(spelling, name.sheet, _spell(speller, items))
        book.names[name.sheet, spelling.lower()] = defined
    _rewrite_cells(book, cells, speller, reach)
    imported.lost += respelled([name.name for name in names], spellings)
    if failed := [c for c in cells if (f := book.formula(c)) and UNTRANSLATED in f.text]:
        imported.lost.append(
            f"the formula in {listing(failed, book.address)}, which has no translation "
            "(it uses another file, or a function or way of matching text that Excel lacks)"
        )


def _parse(text: str, references: References, home: int, anchor: Anchor | None = None) -> Items:
    prefix = _PREFIX.match(text)
    assert prefix
    body = text[prefix.end() :]
    if prefix[1] == "msoxl":  # Excel 2007 saved its own spelling
        return [body]
    try:
        if len(body) > _LONGEST:
            raise Unreadable
        return parse(body, partial(references.read, home=home, anchor=anchor))
    except Unreadable:
        return _UNREADABLE


def _parse_cells(written: dict[Cell, Formula], references: References) -> dict[Cell, Items]:
    known: dict[tuple[str, int], Items] = {}  # so that a repeated cell is parsed once
    cells = {}
    for cell, formula in written.items():
        key = formula.text, cell // SHEET_STEP
        if key not in known:
            known[key] = _parse(formula.text, references, cell // SHEET_STEP)
        cells[cell] = known[key]
    return cells


def _users(cells: dict[Cell, Items]) -> dict[str, set[int]]:
    """The sheets on which each name is used."""
    users = defaultdict(set)
    for sheet, items in {id(x): (c // SHEET_STEP, x) for c, x in cells.items()}.values():
        for item in walk(items):
            if isinstance(item, Word):
                users[item.name.lower()].add(sheet)
    return users


def _parse_name(name: NamedExpression, references: References, users: dict[str, set[int]]) -> Items:
    found = references.read(name.base, name.sheet or 0)
    base = found.areas[0] if found and found.areas else Area(name.sheet or 0, 0, 0, 0, 0)
    roams = name.sheet is None and bool(users.get(name.name.lower(), set()) - {base.sheet})
    anchor = Anchor(base, name.name.lower().startswith("solver_"), roams)
    home = base.sheet if name.sheet is None else name.sheet
    return _parse(name.formula, references, home, anchor)


def _texts(book: Workbook) -> dict[Cell, str]:
    stores = [store for x in book.sheets for store in (x.grid.constants, x.grid.results)]
    return {cell: x for store in stores for cell, x in store.items() if isinstance(x, str)}


def _spell(speller: Speller, items: Items, counting: str = "") -> str:
    try:
        return speller.spell(items, counting)
    except (Unreadable, RecursionError):  # hundreds of relations in a row
        return speller.spell(_UNREADABLE)


def _rewrite_cells(
    book: Workbook, cells: dict[Cell, Items], speller: Speller, reach: Reach
) -> None:
    """TRUE stays TRUE only where no formula reads it. To a formula it is the number 1."""
    grids, distinct = [sheet.grid for sheet in book.sheets], {id(x): x for x in cells.values()}
    tests = {key for key, items in distinct.items() if speller.may_be_test(items)}
    owners = {c: c for g in grids for c, value in g.constants.items() if type(value) is bool}
    owners |= {
        c: f.origin for g in grids for c, f in g.formulas.items() if id(cells[f.origin]) in tests
    }
    counted = {owners[cell] for cell in reach.read_by(distinct.values(), set(owners))}
    texts: dict[tuple[int, bool], str] = {}
    for grid in grids:
        for cell in counted & grid.constants.keys():
            grid.constants[cell] = 1.0 if grid.constants[cell] else 0.0
        for cell, formula in grid.formulas.items():
            items, counts = cells[formula.origin], formula.origin in counted
            if (id(items), counts) not in texts:
                texts[id(items), counts] = _spell(speller, items, _AS_NUMBER * counts)
            grid.formulas[cell] = formula._replace(text=texts[id(items), counts])
            result = grid.results.get(cell)
            if isinstance(result, float | bool) and (counts or id(items) not in tests):
                grid.results[cell] = float(result)
            elif isinstance(result, float) and speller.is_test(items):
                grid.results[cell] = bool(result)
