"""One pass over the parts of an .ods file, which leaves formulas as they are written."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element

from sheetopt.workbook.files import Damaged
from sheetopt.workbook.formats.ods import styles
from sheetopt.workbook.formats.ods.markup import (
    CALC,
    CONFIG,
    DRAW,
    OFFICE,
    TABLE,
    TooLarge,
    elements,
)
from sheetopt.workbook.formats.ods.styles import OdsStyles
from sheetopt.workbook.formats.ods.tables import OdsSheet, SizeAllowance
from sheetopt.workbook.formats.xlsx.package import Package

MAX_SHEETS = 10_000  # as many as LibreOffice allows
DAY_ZERO, DAY_ZERO_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
_CELLS = (TABLE + "table-cell", TABLE + "covered-table-cell")
_SETTINGS = TABLE + "calculation-settings"
_SHAPES = TABLE + "shapes"
_WHOLE = styles.TAGS | {*_CELLS, _SETTINGS, _SHAPES, TABLE + "tracked-changes", TABLE + "dde-link"}
_NAMES = {
    TABLE + "named-range": "cell-range-address",
    TABLE + "database-range": "target-range-address",
    TABLE + "named-expression": "expression",
}
_LOST = {
    OFFICE + "annotation": "comment",
    DRAW + "object": "chart",
    DRAW + "control": "form control",
    DRAW + "custom-shape": "shape",
    TABLE + "content-validation": "validation rule",
    TABLE + "data-pilot-table": "pivot table",
    TABLE + "filter": "filter",
    TABLE + "scenario": "scenario",
    TABLE + "table-source": "link",
    TABLE + "cell-range-source": "link",
    CALC + "conditional-format": "conditional format",
}


class NamedExpression(NamedTuple):
    name: str
    sheet: int | None
    formula: str
    base: str  # the address from which its relative references count


@dataclass
class Rules:
    """How the file wants to be calculated. These are the format's defaults, not LibreOffice's."""

    patterns: Literal["regular expressions", "wildcards", "none"] = "regular expressions"
    whole_cells: bool = True
    case_matters: bool = True
    rounds_as_shown: bool = False
    iterates: bool = False
    iteration_limits: tuple[str | None, ...] = ()  # the count and the change
    day_zero: datetime = DAY_ZERO


@dataclass
class Document:
    tables: list[OdsSheet] = field(default_factory=list)
    names: list[NamedExpression] = field(default_factory=list)
    styles: OdsStyles = field(default_factory=OdsStyles)
    rules: Rules = field(default_factory=Rules)
    active_sheet: str | None = None
    lost: Counter[str] = field(default_factory=Counter)


def read_document(package: Package) -> Document:
    document = Document(active_sheet=_active_sheet(package))
    if package.has("styles.xml"):
        for _, element in elements(package, "styles.xml", styles.TAGS):
            if element.tag in styles.TAGS:
                document.styles.add(element)
    _Content(document).read(package)
    return document


def _active_sheet(package: Package) -> str | None:
    if package.has("settings.xml"):
        for starts, element in elements(package, "settings.xml", ()):
            if not starts and element.get(CONFIG + "name") == "ActiveTable":
                return element.text
    return None


class _Content:
    def __init__(self, document: Document) -> None:
        self._document, self._budget = document, SizeAllowance()
        self._table: OdsSheet | None = None
        self._is_spreadsheet = False

    def read(self, package: Package) -> None:
        for starts, element in elements(package, "content.xml", _WHOLE):
            if starts:
                self._start(element)
            else:
                self._end(element)

    def _start(self, element: Element) -> None:
        tag, table = element.tag, self._table
        if tag == OFFICE + "spreadsheet":
            self._is_spreadsheet = True
        elif tag == TABLE + "table" and self._is_spreadsheet:
            self._start_table(element)
        elif table and tag == TABLE + "table-row":
            table.start_row(element)
        elif table and tag == TABLE + "table-column":
            table.add_column(element)
        elif tag in _NAMES:
            self._add_name(element)
        elif tag in _LOST:
            self._document.lost[_LOST[tag]] += 1

    def _end(self, element: Element) -> None:
        tag, document = element.tag, self._document
        if self._table and tag in _CELLS:
            is_1904 = document.rules.day_zero == DAY_ZERO_1904
            self._table.add_cell(element, DAY_ZERO_1904 if is_1904 else DAY_ZERO)
        elif tag == TABLE + "table":
            self._table = None
        elif tag in styles.TAGS:
            document.styles.add(element)
        elif tag == _SETTINGS:
            document.rules = _rules(element)
        if tag == _SHAPES or (
            tag in _CELLS and any(x.tag.startswith((DRAW, OFFICE)) for x in element)
        ):
            document.lost.update(_lost_in(element))

    def _start_table(self, element: Element) -> None:
        tables, name = self._document.tables, element.get(TABLE + "name", "")
        if self._table:
            raise Damaged(f"the sheet {self._table.name} has another inside it")
        if len(tables) >= MAX_SHEETS:
            raise TooLarge(f"{MAX_SHEETS:,} sheets")
        # A sheet such as 'file:///prices.ods'#Sheet1 is LibreOffice's memory of another file.
        if not (name.startswith("'") and "'#" in name):
            self._table = OdsSheet(
                len(tables), name, element.get(TABLE + "style-name"), self._budget
            )
            tables.append(self._table)

    def _add_name(self, element: Element) -> None:
        name, text = element.get(TABLE + "name", ""), element.get(TABLE + _NAMES[element.tag], "")
        if element.tag != TABLE + "named-expression":
            text = f"[{text}]"
        if name and not name.startswith("__Anonymous_Sheet_DB__"):
            scope = self._table.number if self._table else None
            base = element.get(TABLE + "base-cell-address", "")
            self._document.names.append(NamedExpression(name, scope, text, base))


def _lost_in(holder: Element) -> list[str]:
    found = [_LOST[element.tag] for element in holder.iter() if element.tag in _LOST]
    # A chart's frame also holds a picture of it.
    frames = [frame for frame in holder.iter(DRAW + "frame") if len(frame)]
    return found + ["picture" for frame in frames if frame[0].tag == DRAW + "image"]


def _rules(settings: Element) -> Rules:
    def is_on(attribute: str, default: str) -> bool:
        return settings.get(TABLE + attribute, default) == "true"

    rules = Rules(
        whole_cells=is_on("search-criteria-must-apply-to-whole-cell", "true"),
        case_matters=is_on("case-sensitive", "true"),
        rounds_as_shown=is_on("precision-as-shown", "false"),
    )
    if is_on("use-wildcards", "false"):
        rules.patterns = "wildcards"
    elif not is_on("use-regular-expressions", "true"):
        rules.patterns = "none"
    for setting in settings:
        rules.iterates |= setting.get(TABLE + "status") == "enable"
        if setting.tag == TABLE + "iteration":
            limits = ("steps", "minimum-difference")
            rules.iteration_limits = tuple(setting.get(TABLE + limit) for limit in limits)
        if day := setting.get(TABLE + "date-value"):
            try:
                rules.day_zero = datetime.fromisoformat(day[:10])
            except ValueError:
                raise Damaged("the day that its dates count from cannot be read") from None
    return rules
