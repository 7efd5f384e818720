"""Scenarios from a table in the workbook: a column for each input, and a row for each scenario."""

from contextlib import suppress
from typing import NamedTuple, cast

from sheetopt.declaration.places import Places, cells_of
from sheetopt.errors import SheetoptError
from sheetopt.formula import syntax
from sheetopt.formula.scalars import to_text
from sheetopt.wording import sentence
from sheetopt.workbook.address import SHEET_STEP, Area, Cell
from sheetopt.workbook.values import Constant, Error

_NAME_HEADINGS = ("", "scenario", "scenarios", "name", "case")


class Row(NamedTuple):
    name: str
    values: tuple[Constant, ...]
    fault: str = ""  # why it cannot be solved


def read_table(places: Places, area: Area, text: str) -> tuple[list[Cell], list[Row]]:
    """The input cells and the scenarios. `places` is the model's sheet."""
    title = f"--scenarios {text}"
    cells, width = cells_of([area], title), area.right - area.left + 1
    headings, *lines = (cells[at : at + width] for at in range(0, len(cells), width))
    is_named = _heads_names(places, headings[0])
    inputs = [_input(places, heading) for heading in headings[is_named:]]
    rows = [row for line in lines if (row := _row(places, inputs, line, is_named))]
    if not (inputs and rows):
        raise SheetoptError(
            f"{title} holds no scenarios. Its first row names the input cells, such as C1 or "
            "Price, and each row below it gives their values. Include both in the range."
        )
    return inputs, rows


def table_area(places: Places, text: str) -> Area:
    title = f"--scenarios {text}"
    if table := places.book.tables.get(text.strip().lower()):  # its name alone omits the headings
        return table.area._replace(bottom=table.area.bottom - table.total_rows)
    areas = places.areas(places.parse(text, title), title)
    if len(areas) > 1:
        raise SheetoptError(f"{title} is in several pieces. Give one block of cells.")
    return areas[0]


def _heads_names(places: Places, heading: Cell) -> bool:
    if _referred_to(places, heading) is not None:
        return False
    value = places.evaluator.value(heading)
    if value is not None and str(value).strip().lower() not in _NAME_HEADINGS:
        return False
    with suppress(SheetoptError):  # unless the workbook has an input of that very name
        _input(places, heading)
        return False
    return True


def _referred_to(places: Places, heading: Cell) -> Cell | None:
    """The cell that a heading such as `=C1` shows."""
    if not places.book.formula(heading):
        return None
    own = Places(places.evaluator, heading // SHEET_STEP)
    with suppress(SheetoptError):
        node = own.parse(places.evaluator.program.text(heading), "the heading")
        if isinstance(node, syntax.Reference | syntax.Name):
            cells = own.cells(node, "the heading")
            return cells[0] if len(cells) == 1 else None
    return None


def _input(places: Places, heading: Cell) -> Cell:
    if (cell := _referred_to(places, heading)) is not None:
        return cell
    value, address = places.evaluator.value(heading), places.book.address(heading)
    if not isinstance(value, str) or not value.strip():
        raise SheetoptError(
            f"The heading {address} of the scenario table names no input cell. Type the cell's "
            "address or name there, such as C1, or a formula such as =C1."
        )
    return input_cell(places, value, f'the heading "{value}" in {address}')


def input_cell(places: Places, text: str, title: str) -> Cell:
    cells = places.typed_cells(text, title)
    if len(cells) > 1:
        raise SheetoptError(
            f"{sentence(title)} covers {len(cells):,} cells, but an input is one cell. "
            "Vary each on its own, or make their formulas follow one cell and vary that."
        )
    return cells[0]


def _row(places: Places, inputs: list[Cell], line: list[Cell], is_named: bool) -> Row | None:
    """None for an empty row. An empty cell keeps the workbook's own value."""
    book, found = places.book, [cast(Constant, places.evaluator.value(cell)) for cell in line]
    found = [None if value == "" else value for value in found]
    if all(value is None for value in found):
        return None
    label = found[0] if is_named else None
    name = label.value if isinstance(label, Error) else to_text(label)
    values, fault = [], ""
    for cell, source, value in zip(inputs, line[is_named:], found[is_named:], strict=True):
        own = book.grid_of(cell).constants.get(cell)
        values.append(own if value is None else value)
        if isinstance(value, Error) or (isinstance(value, str) and type(own) is float):
            shown = value.value if isinstance(value, Error) else f'the text "{value}"'
            fault = fault or (
                f"{book.address(source)} holds {shown}, which is no value for "
                f"{book.address(cell)}. Type a number there."
            )
    return Row(name, tuple(values), fault)
