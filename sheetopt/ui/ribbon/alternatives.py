"""Next best, which lists several answers on a sheet, and Use an answer, which puts one in."""

import math
from contextlib import suppress

from sheetopt import Options
from sheetopt.api.listed_answers import AnswerSheet, ListedValue
from sheetopt.api.option_table import ANSWERS, COUNT, ValueKind
from sheetopt.api.snapshot import SnapshotModel
from sheetopt.messages import SheetoptError, figure, listing
from sheetopt.ui.ribbon import previous, selection, solving
from sheetopt.ui.ribbon.live import Live
from sheetopt.ui.ribbon.snapshot import calculated_snapshot
from sheetopt.workbook.additions import ALTERNATIVES, earlier_kinds
from sheetopt.workbook.address import Cell

_HOW_MANY = "How many answers should be listed, best first?"
_HOW_DIFFERENT = (
    "In at least how many whole or binary variables must any two of them differ?\n\n"
    "To swap one choice for another is to change 2."
)


def next_best(live: Live) -> str:
    best, least = count(live, _HOW_MANY, ANSWERS, 5), count(live, _HOW_DIFFERENT, COUNT, 1)
    return solving.solve(live, ALTERNATIVES, Options(best=best, differ_by=least))


def count(live: Live, question: str, kind: ValueKind, usual: int) -> int:
    reply = live.ask(question, str(usual))
    if (count := kind.from_dialog(reply)) is None:
        raise SheetoptError(f'"{reply}" is not {kind.wanted}. Nothing was changed.')
    return int(count)


def use(live: Live) -> str:
    job = calculated_snapshot(live)
    book, sheet = job.book, AnswerSheet(job.book)
    model = SnapshotModel(job, sheet.model_sheet)
    usual = sheet.number_at(selection.first_cell(live, job)) or sheet.numbers[:2][-1]
    number = count(live, f"Which answer of {sheet.name} should go into the model?", COUNT, usual)
    if number not in sheet.numbers:
        raise SheetoptError(f"{sheet.name} has no answer {number}, only {listing(sheet.numbers)}.")
    solving.refuse_unwritable(live, book, model, set())
    listed = sheet.values(number)
    objective = _adopt(model, sheet, listed)
    # Going from answer to answer must not lose the values from before the solve.
    keeps = previous.has_record(book, model.sheet) and _holds_an_answer(model, sheet)
    fault = solving.put_answer(live, model, book, remembers=not keeps)
    with suppress(Exception):  # a hidden sheet cannot be shown
        live.sheet(book, model.sheet).activate()
    lines = [f"Answer {number} is in the model on {sheet.model_sheet}."]
    lines.append(f"Do not rely on it. {fault}" if fault else "Every constraint holds.")
    if model.objective is not None and objective is not None:
        lines.append(f"The objective is {figure(objective)}.")
        then = listed.get(model.objective)
        if then and not math.isclose(objective, then.value, rel_tol=1e-9, abs_tol=1e-9):
            lines.append(
                f"It was {figure(then.value)} in the list, so the order may be out of date."
            )
    if number > 1 and earlier_kinds(book, sheet.model_sheet):
        lines.append("The other reports still describe answer 1.")
    return " ".join(lines)


def _adopt(
    model: SnapshotModel, sheet: AnswerSheet, listed: dict[Cell, ListedValue]
) -> float | None:
    """The listed addresses do not follow a cell that moves, so the names must agree too."""
    names, address = model.variable_names(), model.book.address
    for cell, (name, _) in listed.items():
        if cell not in names and not model.book.formula(cell):  # which would be a goal
            raise sheet.outdated(f"{address(cell)} is no variable now.")
        if cell != model.objective and names.get(cell, name) != name:
            raise sheet.outdated(f"{address(cell)} was {name}, and is now {names[cell]}.")
    objective, fault = model.adopt(_variables(model, listed))
    if fault:
        raise sheet.outdated("that answer fails the check. " + fault)
    return objective


def _variables(model: SnapshotModel, listed: dict[Cell, ListedValue]) -> dict[Cell, float]:
    return {cell: listed[cell].value if cell in listed else 0.0 for cell in model.variables}


def _holds_an_answer(model: SnapshotModel, sheet: AnswerSheet) -> bool:
    held = {cell: value or 0.0 for cell, value in model.held_in(model.book).items()}
    for number in sheet.numbers:
        with suppress(SheetoptError):
            own = _variables(model, sheet.values(number))
            if all(
                type(x) is float and math.isclose(x, own[c], abs_tol=1e-9) for c, x in held.items()
            ):
                return True
    return False
