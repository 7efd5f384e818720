"""An .xlsx or .xlsm file: read into a `Workbook`, and written again with some changes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import BinaryIO
from xml.etree.ElementTree import Element

from sheetopt.messages import SheetoptError
from sheetopt.workbook.additions import Additions
from sheetopt.workbook.address import MAX_COLUMNS, MAX_ROWS, SHEET_STEP, Area, Cell
from sheetopt.workbook.book import DefinedName, Edit, Grid, PivotTable, Sheet, Table, Workbook
from sheetopt.workbook.files import too_large
from sheetopt.workbook.formats.xlsx.cell_styles import CellStyles, format_codes
from sheetopt.workbook.formats.xlsx.cells import CellReader, UnusualSpelling
from sheetopt.workbook.formats.xlsx.package import (
    CONTENT_TYPES,
    Package,
    Relationship,
    relationships_part,
)
from sheetopt.workbook.formats.xlsx.patch_sheet import patch_sheet
from sheetopt.workbook.formats.xlsx.rich_errors import read_rich_errors
from sheetopt.workbook.formats.xlsx.sheet_xml import (
    SheetXml,
    check_well_formed,
    respell,
    split_sheet,
)
from sheetopt.workbook.formats.xlsx.text import decode_controls, rich_text
from sheetopt.workbook.values import Error

MAX_CELLS = 10_000_000  # on one sheet
MAX_ARRAY_CELLS = 2_000_000  # in the whole workbook, as a few bytes can ask for any number
_CELL_TAGS = ("<c ", "<c>", "<c/", ":c ", ":c/")
_FORMULA_TAG = re.compile(r"[<:]f[\s>/]")
NO_ADDITIONS = Additions()
_CALCULATION = re.compile(r"<(?:[\w.-]+:)?calcPr\b[^>]*?(?=\s*/?>)")
_CHAIN_ENTRY = re.compile(r"<[^<>]*calcChain[^<>]*?(?:/>|(?<!/)>\s*</[^<>]*>)")
_TEMPLATE = re.compile(r"\.template\.(?=(?:macroEnabled\.)?main\+xml)")
# A workbook that has been copied between for years may have 50,000 of these.
_NAMED_STYLES = re.compile(r"<(cellStyleXfs|cellStyles|dxfs)\b[^>/]*>.*</\1>", re.DOTALL)
_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_FULL_CALCULATION = re.compile(r"""\sfullCalcOnLoad\s*=\s*["'][^"']*["']""")
# The schema puts calcPr straight after the last of these.
_BEFORE_CALCULATION = re.compile(
    r"</([\w.-]+:)?(?:sheets|functionGroups|externalReferences|definedNames)\s*>"
    r"|<([\w.-]+:)?(?:functionGroups|externalReferences|definedNames)\b[^>]*/>"
)


class XlsxFile:
    def __init__(self, package: Package) -> None:
        self._package = package
        self._main_part = self._find_main_part()
        self._links = self._package.relationships(self._main_part)
        self._sheet_parts: dict[int, str] = {}
        self._sheet_xml: dict[int, SheetXml] = {}
        self._unpacked: dict[int, str] = {}
        self._cell_styles: dict[int, CellStyles] = {}
        self._filtered_tables: set[int] = set()
        self._array_cells: dict[int, int] = {}  # by sheet
        try:
            self.book = self._read_book(self._package.xml(self._main_part))
        except ValueError as error:
            raise self._package.damaged(f"its list of sheets, names or tables: {error}") from None

    @cached_property
    def suffix(self) -> str:
        """The only extension under which Excel will open a copy of this file."""
        return ".xlsm" if "macroEnabled.main" in self._package.text(CONTENT_TYPES) else ".xlsx"

    def check_in_place(self, adds: bool) -> None:
        """Refuse if the original cannot take an answer or, given `adds`, new sheets and names."""

    def notes(self, in_place: bool) -> list[str]:
        """What the user should know about the file that is written."""
        if any(link.kind == "origin" for link in self._package.relationships("").values()):
            return ["The workbook's digital signature no longer holds. Sign the solved file again."]
        return []

    def write(
        self,
        stream: BinaryIO,
        edits: Iterable[Edit],
        unshared: Mapping[Cell, str],
        additions: Additions = NO_ADDITIONS,
        in_place: bool = False,
    ) -> None:
        """Write the file with these edits, and with formula text of their own for `unshared`."""
        replaced = {sheet.replaces for sheet in additions.sheets if sheet.replaces is not None}
        by_sheet: dict[int, dict[Cell, Edit]] = defaultdict(dict)
        for edit in edits:
            by_sheet[edit.cell // SHEET_STEP][edit.cell] = edit
        by_sheet = {number: mine for number, mine in by_sheet.items() if number not in replaced}
        changes: dict[str, str | None] = {}
        loses_formula = any(map(self._has_formulas, replaced))
        new = [e.formula for mine in by_sheet.values() for e in mine.values() if e.formula]
        mark = self._spill_mark(changes) if any(formula.spills for formula in new) else ""
        for number, mine in by_sheet.items():
            formulas = self.book.sheets[number].grid.formulas
            entered = [cell for cell, edit in mine.items() if not edit.is_result]
            loses_formula |= not formulas.keys().isdisjoint(entered)
            changes[self._sheet_parts[number]] = patch_sheet(
                self._sheet_xml[number], mine, unshared, mark
            )
        if by_sheet or replaced:  # the user's formulas may read a report
            main = self._package.text(self._main_part)
            changes[self._main_part] = _recalculate_on_opening(main)
        if loses_formula or new:
            _drop_calculation_chain(self._package, self._main_part, changes)
        if additions.sheets or additions.names or additions.dropped_names:
            changes = self._with_additions(changes, additions)
        if not in_place:
            changes |= _as_ordinary_workbook(self._package, changes)
        self._package.write(stream, changes)

    def _spill_mark(self, changes: dict[str, str | None]) -> str:
        from sheetopt.workbook.formats.xlsx.draft import Draft
        from sheetopt.workbook.formats.xlsx.dynamic_arrays import spill_mark

        draft = Draft(self._package, self._main_part, changes)
        mark = spill_mark(draft, self.part("sheetMetadata"))
        changes |= draft.changes
        return mark

    def _with_additions(
        self, changes: Mapping[str, str | None], additions: Additions
    ) -> dict[str, str | None]:
        # Imported here because most runs add nothing, and should not wait for these.
        from sheetopt.workbook.formats.xlsx.add import Adder
        from sheetopt.workbook.formats.xlsx.draft import Draft

        draft = Draft(self._package, self._main_part, changes)
        Adder(draft, self.book, self._sheet_parts, self._xml_of).apply(additions)
        return draft.changes

    def part(self, kind: str) -> Element | None:
        """The workbook's "styles", "theme" or "sheetMetadata", if it has one."""
        parts = [link.part for link in self._links.values() if link.kind == kind]
        return self._package.xml(parts[0]) if parts else None

    def sheet_xml(self, number: int) -> SheetXml:
        """Empty for a chart sheet."""
        return self._xml_of(number) if number in self._sheet_parts else SheetXml("", "", "")

    def _xml_of(self, number: int) -> SheetXml:
        if number not in self._sheet_xml:
            self._read_grid(number)
        return self._sheet_xml[number]

    def _find_main_part(self) -> str:
        package = self._package
        parts = [link.part for link in package.relationships("").values() if _is_main(link)]
        if parts and parts[0].endswith(".xml") and package.xml(parts[0]).tag.endswith("workbook"):
            return parts[0]
        raise SheetoptError(
            f"{package.title} is not an Excel workbook, but some other zip archive or document. "
            "Save the model as an Excel Workbook (.xlsx) and solve that."
        )

    def _read_book(self, root: Element) -> Workbook:
        sheets = [self._sheet(*entry) for entry in enumerate(root.iterfind("{*}sheets/{*}sheet"))]
        if not sheets:
            raise ValueError("there is no sheet")
        active = int(_setting(root, "{*}bookViews/{*}workbookView", "activeTab") or 0)
        book = Workbook(
            sheets,
            _read_names(root, len(sheets)),
            self._read_tables(),
            active_sheet=active if 0 <= active < len(sheets) else 0,
            dates_from_1904=_setting(root, "{*}workbookPr", "date1904") in ("1", "true"),
            iterates=_setting(root, "{*}calcPr", "iterate") in ("1", "true"),
            rounds_as_shown=_setting(root, "{*}calcPr", "fullPrecision") in ("0", "false"),
            calculates_by_hand=_setting(root, "{*}calcPr", "calcMode") == "manual",
            calculated_by_excel=any(link.kind == "calcChain" for link in self._links.values())
            and _setting(root, "{*}calcPr", "fullCalcOnLoad") not in ("1", "true"),
            counts_emoji_once=_setting(root, "{*}extLst//{*}version", "setVersion") == "2",
            number_format=self._number_format,
            styled=self._cells_styled,
            attachments=self._attachments,
            pivot_tables=lambda: self._pivot_tables,
        )
        book.limit_iteration(
            *(_setting(root, "{*}calcPr", f"iterate{x}") for x in ("Count", "Delta"))
        )
        return book

    @cached_property
    def _pivot_tables(self) -> list[PivotTable]:
        from sheetopt.workbook.formats.xlsx.pivot_tables import read_pivot_tables

        return list(read_pivot_tables(self._package, self._sheet_parts, self.book.dates_from_1904))

    @cached_property
    def _rich_errors(self) -> dict[str, Error]:
        return read_rich_errors(self.part)

    def _cells_styled(self, name: str) -> list[Cell]:
        from sheetopt.workbook.formats.xlsx.named_styles import (
            cells_with_formats,
            formats_with_style,
        )

        if (styles := self.part("styles")) is None or not (
            found := formats_with_style(styles, name)
        ):
            return []
        return [x for n in self._sheet_parts for x in cells_with_formats(n, self._xml_of(n), found)]

    def _attachments(self) -> Iterator[str]:
        for link in self._links.values():
            with suppress(SheetoptError):  # no model needs it
                yield self._package.text(link.part) if link.kind == "customXml" else ""

    def _number_format(self, cell: Cell) -> str:
        codes, number = self._format_codes, cell // SHEET_STEP
        if codes and number not in self._cell_styles:
            self._cell_styles[number] = CellStyles(self.sheet_xml(number))
        return codes.get(self._cell_styles[number].of(cell), "General") if codes else "General"

    @cached_property
    def _format_codes(self) -> dict[int, str]:
        """Of the styles that have one."""
        parts = self._package.parts_of(self._main_part, "styles")
        try:
            text = _NAMED_STYLES.sub("", self._package.text(parts[0])) if parts else None
            codes = format_codes(self._package.parse(text, parts[0]) if text else None)
        except SheetoptError:  # a model can be solved without them
            return {}
        return {style: code for style, code in enumerate(codes) if code != "General"}

    def _sheet(self, number: int, entry: Element) -> Sheet:
        name = decode_controls(entry.get("name", ""))
        link = next((value for key, value in entry.items() if key.endswith("}id")), "")
        if link and link not in self._links:
            raise ValueError(f"the sheet {name} is missing")
        if not link or self._links[link].kind != "worksheet":  # a chart sheet or an old macro sheet
            return Sheet(name, Grid)
        self._sheet_parts[number] = self._links[link].part
        return Sheet(name, partial(self._read_grid, number), partial(self._has_formulas, number))

    def _has_formulas(self, number: int) -> bool:
        text = self._package.text(self._sheet_parts[number])
        found = ("<f" in text or ":f" in text) and bool(_FORMULA_TAG.search(text))
        self._unpacked = {number: text} if found else {}  # as its cells are read next
        return found

    def _read_grid(self, number: int) -> Grid:
        part = self._sheet_parts[number]
        try:
            xml = split_sheet(self._unpacked.pop(number, "") or self._package.text(part))
            self._check_cells(xml.rows)
            frame = self._package.parse(xml.head + xml.tail, part)
            self._sheet_xml[number], grid = self._read_cells(number, xml)
            merges = frame.iterfind("{*}mergeCells/{*}mergeCell")
            grid.merges = [Area.parse(number, merge.get("ref", "")) for merge in merges]
            if sum(merge.size for merge in grid.merges) > MAX_ROWS * MAX_COLUMNS:
                raise ValueError("merged cells overlap")
        except (ValueError, OverflowError) as error:
            name = self.book.sheets[number].name
            raise self._package.damaged(f"in the sheet {name}, {error}") from None
        grid.filtered = number in self._filtered_tables or _is_filtered(frame)
        return grid

    def _check_cells(self, rows: str) -> None:
        # A cell takes four characters at least, so most sheets need no count.
        if len(rows) > 4 * MAX_CELLS and sum(map(rows.count, _CELL_TAGS)) > MAX_CELLS:
            raise too_large(self._package.title, f"has a sheet of more than {MAX_CELLS:,} cells")

    def _check_arrays(self, number: int, cells: int) -> None:
        self._array_cells[number] = cells
        if sum(self._array_cells.values()) > MAX_ARRAY_CELLS:
            excess = f"has array formulas that fill more than {MAX_ARRAY_CELLS:,} cells"
            raise too_large(self._package.title, excess)

    def _read_cells(self, number: int, xml: SheetXml) -> tuple[SheetXml, Grid]:
        from_1904, check_arrays = self.book.dates_from_1904, partial(self._check_arrays, number)
        reader = partial(
            CellReader,
            number,
            lambda: self._strings,
            lambda: self._rich_errors,
            from_1904,
            check_arrays,
        )
        if xml.looks_usual:
            check_well_formed(xml.rows)
            try:
                return xml, reader().read(xml.rows)
            except UnusualSpelling:
                pass
        xml = respell(xml)
        return xml, reader().read(xml.rows)

    @cached_property
    def _strings(self) -> list[str]:
        parts = [link.part for link in self._links.values() if link.kind == "sharedStrings"]
        items = self._package.xml(parts[0]).iterfind("{*}si") if parts else ()
        return [rich_text(item) for item in items]

    def _read_tables(self) -> dict[str, Table]:
        tables = {}
        for number, part in self._sheet_parts.items():
            for link in self._package.relationships(part).values():
                if link.kind != "table":
                    continue
                root = self._package.xml(link.part)
                columns = root.iterfind("{*}tableColumns/{*}tableColumn")
                tables[(root.get("displayName") or root.get("name") or "").lower()] = Table(
                    Area.parse(number, root.get("ref", "")),
                    int(root.get("headerRowCount", 1)),
                    int(root.get("totalsRowCount", 0)),
                    tuple(decode_controls(column.get("name", "")) for column in columns),
                )
                if _is_filtered(root):
                    self._filtered_tables.add(number)
        return tables


def _is_main(link: Relationship) -> bool:
    return link.kind == "officeDocument"


def _is_filtered(root: Element) -> bool:
    by_column = root.find("{*}autoFilter/{*}filterColumn/*") is not None
    return by_column or _setting(root, "{*}sheetPr", "filterMode") in ("1", "true")


def _setting(root: Element, path: str, attribute: str) -> str | None:
    element = root.find(path)
    return None if element is None else element.get(attribute)


def _read_names(root: Element, sheets: int) -> dict[tuple[int | None, str], DefinedName]:
    names: dict[tuple[int | None, str], DefinedName] = {}
    for entry in root.iterfind("{*}definedNames/{*}definedName"):
        name, scope = entry.get("name", ""), entry.get("localSheetId")
        sheet = None if scope is None else int(scope)
        if sheet is None or 0 <= sheet < sheets:
            text = decode_controls(entry.text or "").strip().removeprefix("=")
            names[sheet, name.lower()] = DefinedName(name, sheet, text)
    return names


def _recalculate_on_opening(workbook_xml: str) -> str:
    """Ask Excel to recalculate, so that what it shows never rests on our stored results."""
    workbook_xml = _COMMENT.sub("", workbook_xml)  # a tag inside one would be taken for real
    if found := _CALCULATION.search(workbook_xml):
        tag = _FULL_CALCULATION.sub("", found[0]).rstrip() + ' fullCalcOnLoad="1"'
        return workbook_xml[: found.start()] + tag + workbook_xml[found.end() :]
    *_, last = _BEFORE_CALCULATION.finditer(workbook_xml)
    tag = f'<{last[1] or last[2] or ""}calcPr fullCalcOnLoad="1"/>'
    return workbook_xml[: last.end()] + tag + workbook_xml[last.end() :]


def _as_ordinary_workbook(package: Package, changes: Mapping[str, str | None]) -> dict[str, str]:
    """A template differs from a workbook only in its content type."""
    types = changes.get(CONTENT_TYPES) or package.text(CONTENT_TYPES)
    ordinary = _TEMPLATE.sub(".sheet.", types)
    return {} if ordinary == types else {CONTENT_TYPES: ordinary}


def _drop_calculation_chain(
    package: Package, main_part: str, changes: dict[str, str | None]
) -> None:
    """Excel calls a file corrupt if the chain lists a cell with no formula, but can rebuild it."""
    for link in package.relationships(main_part).values():
        if link.kind == "calcChain":
            changes[link.part] = None
            for listing in (relationships_part(main_part), CONTENT_TYPES):
                changes[listing] = _CHAIN_ENTRY.sub(
                    "", changes.get(listing) or package.text(listing)
                )
