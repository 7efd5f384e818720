"""Show model: colours laid over the cells as conditional formats, which leave their own alone."""

from contextlib import suppress

from sheetopt.api.job import Job
from sheetopt.api.snapshot import SnapshotModel
from sheetopt.messages import SheetoptError
from sheetopt.ui.ribbon.driver import xlwings
from sheetopt.ui.ribbon.live import Live
from sheetopt.ui.ribbon.snapshot import snapshot
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.rectangles import rectangles

# Always true, and how we know our rules again. It has no function, which Excel would translate.
RULE = '="sheetopt"<>""'
VARIABLES, CONSTRAINTS, OBJECTIVE = "#C6EFCE", "#BDD7EE", "#FFD966"
_INK = "#000000"  # so that white text stays readable
_MOST_RULES = 200  # for each colour: more make Excel crawl


def toggle(live: Live) -> str:
    job = snapshot(live)
    if _hide(live, job.book):
        return "The model's colours are off."
    return _show(live, job)


def refresh(live: Live, job: Job) -> None:
    """If the colours are on, make them follow a model that has changed."""
    with suppress(SheetoptError):  # the marks matter more than their colours
        if _hide(live, job.book):
            _show(live, job)


def _show(live: Live, job: Job) -> str:
    book, model = job.book, SnapshotModel(job)
    constraints = model.constraint_cells()
    objective = [*model.objectives, *(goal.cell for goal in model.goals[1:])]
    # A later rule wins, so a variable with a limit of its own still shows as a variable.
    parts = {CONSTRAINTS: constraints, VARIABLES: model.variables, OBJECTIVE: objective}
    areas = {colour: rectangles(cells) for colour, cells in parts.items()}
    live.refuse_protected(book, (area.sheet for each in areas.values() for area in each))
    with live.quietly():
        for colour, each in areas.items():
            for _, cells in live.ranges(book, each[:_MOST_RULES]):
                cells.conditional_formats.add_custom(RULE, fill_color=colour, font_color=_INK)
    is_partial = any(len(each) > _MOST_RULES for each in areas.values())
    return (
        "Variables are green, constraints blue and the objective gold. Click Show model again to "
        "take the colours off." + " The model is too scattered to colour it all." * is_partial
    )


def _hide(live: Live, book: Workbook) -> bool:
    """False if there were no colours to take off."""
    found = {sheet.name: rules for sheet in live.book.sheets if (rules := _our_rules(sheet))}
    if not found:
        return False
    live.refuse_protected(book, (n for n, sheet in enumerate(book.sheets) if sheet.name in found))
    with live.quietly():
        for rules in found.values():
            for rule in reversed(rules):  # deleting one renumbers those after it
                rule.delete()
    return True


def _our_rules(sheet: xlwings.Sheet) -> list[xlwings.main.ConditionalFormat]:
    return [rule for rule in sheet.cells.conditional_formats if rule.formula == RULE]
