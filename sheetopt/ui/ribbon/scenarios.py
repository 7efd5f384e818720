"""Scenarios: solve for many values of the inputs, and add a sheet of the results."""

from dataclasses import replace
from pathlib import Path

from sheetopt.api.job import Job
from sheetopt.api.scenarios.plan import SweepPlan, refuse_results_sheet
from sheetopt.api.snapshot import SnapshotModel
from sheetopt.messages import SheetoptError, counted, listing
from sheetopt.report.render.sweep_sheet import sweep_sheet
from sheetopt.ui.ribbon import new_sheets, selection
from sheetopt.ui.ribbon.keeping import keeping
from sheetopt.ui.ribbon.live import Live
from sheetopt.ui.ribbon.messages import (
    FINISHING,
    NONE,
    in_our_words,
    reword,
    scenarios_text,
    tally_text,
)
from sheetopt.ui.ribbon.snapshot import calculated_snapshot, snapshot
from sheetopt.workbook.additions import SCENARIOS
from sheetopt.workbook.address import SHEET_STEP, Area
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.rectangles import spell_cells

_MOST_ASKED = 4  # input cells, each with a question of its own
_HOW_TO_SELECT = (
    f"Select an input cell that holds a value, such as a price or a limit, or up to {_MOST_ASKED} "
    "of them. Or select a table with a column for each input, headed by its address, and a row "
    "for each scenario."
)
_VALUES = (
    "Which values should be tried in {}?\n\nList them, such as 5,6,8, or give FIRST:LAST:STEP, "
    "such as 12:30:6 or 4%:9%:0.5%. Write decimals with a point."
)
_WATCH = (
    "{} of the model on {} will be solved.\n\nWhich cells should be watched, besides the "
    f"objective? Give addresses or names, or type {NONE}."
)


def solve(live: Live) -> str:
    job = calculated_snapshot(live)
    model = SnapshotModel(job)
    new_sheets.refuse_unwritable(live, job.book, model.sheet_name, {SCENARIOS})
    plan = _plan(live, job, model)
    scenarios, notes = model.sweep(plan, lambda now: live.show_progress(tally_text(now)))
    for scenario in scenarios:
        reword(scenario)
    notes = list(map(in_our_words, notes))

    def keep(path: Path) -> None:
        model.keep(path, [sweep_sheet(job.book, scenarios, notes)], with_answer=False)

    with keeping(live, keep, model.kept_suffix):
        live.show_status(FINISHING)
        now = snapshot(live).book  # Excel has been in the user's hands all the while
        notes = _changes(model, now, plan) + notes
        new_sheets.refuse_unwritable(live, now, model.sheet_name, {SCENARIOS})
        remark = new_sheets.add(live, now, [sweep_sheet(now, scenarios, notes)])
    return scenarios_text(scenarios, f"{remark} The model's own cells are as they were.", notes)


def _plan(live: Live, job: Job, model: SnapshotModel) -> SweepPlan:
    book, sheet = job.book, job.book.sheets[model.sheet]
    areas = selection.areas(live, job)
    refuse_results_sheet(book, sheet.name, [areas[0].first])
    table = book.area_address(areas[0]) if len(areas) == 1 and _is_table(book, areas[0]) else None
    values = {} if table else _ask_values(live, job, model)
    plan = model.plan(values, table)
    usual = [text.removeprefix(sheet.prefix) for text in spell_cells(book, plan.question.watched)]
    question = _WATCH.format(counted(len(plan.rows), "scenario"), sheet.name)
    watch = live.ask(question, ",".join(usual) or NONE)
    if watch.lower() == NONE:
        return replace(plan, question=replace(plan.question, watched=[]))
    return model.plan(values, table, watch)


def _is_table(book: Workbook, area: Area) -> bool:
    """A block that starts with a typed number has no headings, so it is of input cells."""
    grid = book.grid_of(area.first)
    is_one_cell = area.rows == 1 or area in grid.merges
    return not (is_one_cell or isinstance(grid.constants.get(area.first), float))


def _ask_values(live: Live, job: Job, model: SnapshotModel) -> dict[str, str]:
    book, cells = job.book, selection.cells(live, job)
    if len(cells) > _MOST_ASKED:
        raise SheetoptError(_HOW_TO_SELECT)
    labels, values = model.input_labels(cells), {}
    if any(cell not in book.grid_of(cell).constants for cell in cells):
        raise SheetoptError(_HOW_TO_SELECT)
    for cell, label in labels.items():
        address = book.address(cell)
        values[address] = live.ask(_VALUES.format(f"{address} ({label})" if label else address), "")
    return values


def _changes(model: SnapshotModel, now: Workbook, plan: SweepPlan) -> list[str]:
    """The results still hold for the workbook as it was, so they are kept if they can be."""
    cells = [*plan.titles, *([] if model.objective is None else [model.objective])]
    numbers = {model.sheet, *(cell // SHEET_STEP for cell in cells)}
    used = {model.book.sheets[number].name for number in numbers}
    if gone := sorted(used - {sheet.name for sheet in now.sheets}):
        raise SheetoptError(
            f"The sheet {listing(gone)} was renamed or deleted during the solve. Nothing was "
            "written. Click Scenarios again."
        )
    if (retyped := model.drift(now)) is None:
        what = "formulas, names or sheets"
    elif not (what := listing(retyped, now.address)):
        return []
    return [f"These results are for the workbook as it was before {what} changed during the solve."]
