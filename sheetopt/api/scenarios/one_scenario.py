"""One scenario by itself, whose inputs and answer go into the workbook."""

from collections.abc import Mapping

from sheetopt.api.job import Job
from sheetopt.api.scenarios.inputs import Input, Inputs, check_inputs, constant, holds_text
from sheetopt.api.scenarios.notes import unread_inputs
from sheetopt.api.scenarios.table import input_cell
from sheetopt.api.scenarios.value_lists import one_value
from sheetopt.messages import SheetoptError, Subject, listing
from sheetopt.parse_ranges import choose_site
from sheetopt.sheet_model.declaration import Declaration, Flags
from sheetopt.sheet_model.places import Places
from sheetopt.workbook.address import Cell
from sheetopt.workbook.values import Constant


def declare_with(
    job: Job, sheet: str | None, flags: Flags, values: Mapping[str, Input]
) -> Declaration:
    """The inputs change first, since that may mend the model or move its names."""
    places, book = Places(job.evaluator, choose_site(job.evaluator, sheet, flags).sheet), job.book
    inputs: dict[Cell, Constant] = {}
    changes = []
    for text, value in values.items():
        cell = input_cell(places, text, Subject.INPUT.given(text))
        address, own = book.address(cell), book.constant(cell)
        if cell in inputs:
            raise SheetoptError(f"{address} is set twice. Give it one value.")
        if isinstance(value, str) and not holds_text(book, cell):
            value = one_value(value, Subject.INPUT.given(text))
        inputs[cell] = constant(book, value, address)
        changes.append(f"{address} from {_shown(own)} to {_shown(value)}")
    program = job.evaluator.program
    check_inputs(program, inputs, ())
    Inputs(book).replace(program, inputs)
    job.restart(inputs)
    declaration = job.declare(sheet, flags)
    check_inputs(program, inputs, declaration.variables)
    declaration.warnings.append(f"This solve changed {listing(changes, most=20)}.")
    declaration.warnings += unread_inputs(job.evaluator, declaration, list(inputs), ())
    return declaration


def _shown(value: object) -> str:
    """With no thousands marks, so that it shows how 1,500 was read."""
    if isinstance(value, str):
        return f'the text "{value}"'
    return "blank" if value is None else f"{value:.15g}" if type(value) is float else str(value)
