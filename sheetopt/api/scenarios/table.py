"""Scenarios from a range, a sheet or a CSV file: a column an input, and a row a scenario."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, cast

from sheetopt.api.scenarios.csv_file import CsvFile
from sheetopt.api.scenarios.inputs import holds_text
from sheetopt.api.scenarios.value_lists import TRUTHS
from sheetopt.messages import SheetoptError, Subject, did_you_mean, sentence
from sheetopt.sheet_model.places import Places, cells_of
from sheetopt.workbook.address import SHEET_STEP, Area, Cell
from sheetopt.workbook.formula import syntax
from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.scalars import to_text
from sheetopt.workbook.formula.typed_text import typed_number
from sheetopt.workbook.values import Constant, Error

_NAME_HEADINGS = ("", "scenario", "scenarios", "name", "case")
_MOST_TITLE_ROWS = 30


class ScenarioRow(NamedTuple):
    name: str
    values: tuple[Constant, ...]
    fault: str = ""  # why it cannot be solved


class Entry(NamedTuple):
    value: Constant
    place: str
    cell: Cell | None = None  # if it is in the workbook


Lines = list[list[Entry]]


def read_table(places: Places, area: Area, text: str) -> tuple[list[Cell], list[ScenarioRow]]:
    """The input cells and the scenarios. `places` is the model's sheet."""
    title = Subject.SCENARIOS.given(text)
    cells, book = cells_of([area], title), places.book
    entries = [Entry(cast(Constant, places.evaluator.value(c)), book.address(c), c) for c in cells]
    lines = [entries[at : at + area.columns] for at in range(0, len(cells), area.columns)]
    if _sheet_named(places, text) is not None:
        lines = _trimmed(places, lines)
    return _scenarios(places, lines, title)


def read_csv(places: Places, path: str) -> tuple[list[Cell], list[ScenarioRow], list[str]]:
    """As `read_table`, with notes on how the file was read."""
    file = CsvFile(Path(path))
    width = max((len(fields) for _, fields in file.lines), default=0)
    lines = [
        [Entry(x or None, f"{path}, line {number},") for x in fields + [""] * (width - len(fields))]
        for number, fields in file.lines
    ]
    if lines := _trimmed(places, lines):
        is_named, inputs = _columns(places, lines[0])
        columns = [at for at, x in enumerate(inputs, is_named) if not holds_text(places.book, x)]
        file.learn_decimal_mark(str(line[at].value) for line in lines[1:] for at in columns)
        for line in lines[1:]:
            for at in columns:
                line[at] = line[at]._replace(value=_typed(places, file, line[at]))
    return *_scenarios(places, lines, Subject.SCENARIOS.given(path)), file.notes


def _typed(places: Places, file: CsvFile, entry: Entry) -> Constant:
    text = entry.value
    if not isinstance(text, str):
        return text
    number = file.number(text, entry.place)
    if number is None and "," not in text:
        with suppress(Unsupported):  # a date that each country reads in its own way
            number = places.evaluator.settle(lambda: typed_number(text))
    return TRUTHS.get(text.lower(), text) if number is None else number


def _trimmed(places: Places, lines: Lines) -> Lines:
    """Without the titles above the headings, or the empty columns."""

    def names_input(entry: Entry) -> bool:
        with suppress(SheetoptError):
            return _input(places, entry) is not None
        return False

    def filled(entries: Sequence[Entry]) -> int:
        return sum(entry.value not in (None, "") for entry in entries)

    top = lines[:_MOST_TITLE_ROWS]
    headings = next((x for x in top if any(map(names_input, x))), max(top, key=filled, default=[]))
    columns = zip(*lines[lines.index(headings) :], strict=True) if headings else ()
    return list(map(list, zip(*filter(filled, columns), strict=True)))


def _scenarios(places: Places, lines: Lines, title: str) -> tuple[list[Cell], list[ScenarioRow]]:
    is_named, inputs = _columns(places, lines[0]) if lines else (False, [])
    rows = [row for line in lines[1:] if (row := _row(places, inputs, line, is_named))]
    if not (inputs and rows):
        raise SheetoptError(
            title + " holds no scenarios. Its first row names the input cells, such as C1 or "
            "Price, and each row below it gives their values. Include both."
        )
    return inputs, rows


def _columns(places: Places, headings: list[Entry]) -> tuple[bool, list[Cell]]:
    """Whether the first holds the scenarios' names, and the input of each of the others."""
    is_named = _heads_names(places, headings[0])
    return is_named, [_input(places, heading) for heading in headings[is_named:]]


def is_file(places: Places, text: str) -> bool:
    """A name or a sheet of the workbook comes first."""
    if places.book.find_name(text, places.sheet) or _sheet_named(places, text) is not None:
        return False
    return text.lower().endswith((".csv", ".tsv", ".txt")) or ("." in text and os.path.isfile(text))


def _sheet_named(places: Places, text: str) -> int | None:
    """A name or a table comes before a sheet."""
    book, key = places.book, text.strip().lower()
    if book.find_name(key, places.sheet) or key in book.tables:
        return None
    titles = (key, key.removesuffix("!").strip("'"))
    return next((n for n, x in enumerate(book.sheets) if x.name.strip().lower() in titles), None)


def table_area(places: Places, text: str) -> Area:
    title = Subject.SCENARIOS.given(text)
    if table := places.book.tables.get(text.strip().lower()):  # its name alone omits the headings
        return table.area._replace(bottom=table.area.bottom - table.total_rows)
    if (sheet := _sheet_named(places, text)) is not None:
        rows, columns = places.book.sheets[sheet].grid.extent
        return Area(sheet, 0, 0, max(rows - 1, 0), max(columns - 1, 0))
    try:
        areas = places.areas(places.parse(text, title), title)
    except SheetoptError as error:
        hint = did_you_mean(text, (x.name for x in places.book.sheets), 'the sheet "{}"')
        raise SheetoptError(str(error), hint * ("!" not in text)) from None
    if len(areas) > 1:
        raise SheetoptError(title + " is in several pieces. Give one block of cells.")
    return areas[0]


def _heads_names(places: Places, heading: Entry) -> bool:
    if _referred_to(places, heading.cell) is not None:
        return False
    if heading.value is not None and str(heading.value).strip().lower() not in _NAME_HEADINGS:
        return False
    with suppress(SheetoptError):  # unless the workbook has an input of that very name
        _input(places, heading)
        return False
    return True


def _referred_to(places: Places, heading: Cell | None) -> Cell | None:
    """The cell that a heading such as `=C1` shows."""
    if heading is None or not places.book.formula(heading):
        return None
    own = Places(places.evaluator, heading // SHEET_STEP)
    with suppress(SheetoptError):
        node = own.parse(places.evaluator.program.text(heading), "the heading")
        if isinstance(node, syntax.Reference | syntax.Name):
            cells = own.cells(node, "the heading")
            return cells[0] if len(cells) == 1 else None
    return None


def _input(places: Places, heading: Entry) -> Cell:
    value, place, source = heading
    if (cell := _referred_to(places, source)) is not None:
        return cell
    if isinstance(value, str) and value.strip():
        return input_cell(places, value, f'the heading "{value}" in {place.rstrip(",")}')
    if source is None:
        raise SheetoptError(
            f"In {place} a column has no heading. Name its input cell there, such as C1; or, if a "
            "comma has cut a number in two, write that number without one."
        )
    raise SheetoptError(
        f"The heading {place} of the scenario table names no input cell. Type the cell's "
        "address or name there, such as C1, or a formula such as =C1."
    )


def input_cell(places: Places, text: str, title: str) -> Cell:
    cells = places.typed_cells(text, title)
    if len(cells) > 1:
        raise SheetoptError(
            sentence(title) + f" covers {len(cells):,} cells, but an input is one cell. "
            "Vary each on its own, or make their formulas follow one cell and vary that."
        )
    return cells[0]


def _row(
    places: Places, inputs: list[Cell], line: list[Entry], is_named: bool
) -> ScenarioRow | None:
    """None for an empty row. An empty cell keeps the workbook's own value."""
    book, found = places.book, [None if entry.value == "" else entry.value for entry in line]
    if all(value is None for value in found):
        return None
    label = found[0] if is_named else None
    name = label.value if isinstance(label, Error) else to_text(label)
    values, fault = [], ""
    for cell, source, value in zip(inputs, line[is_named:], found[is_named:], strict=True):
        own = book.constant(cell)
        values.append(own if value is None else value)
        if isinstance(value, Error) or (isinstance(value, str) and type(own) is float):
            shown = value.value if isinstance(value, Error) else f'the text "{value}"'
            fault = fault or (
                f"{source.place} holds {shown}, which is no value for "
                f"{book.address(cell)}. Type a number there."
            )
    return ScenarioRow(name, tuple(values), fault)
