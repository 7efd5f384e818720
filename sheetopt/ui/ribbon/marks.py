"""The buttons that mark the selection as part of the model."""

from sheetopt.api.checkup import edit_model, sheets_with_models
from sheetopt.api.editor import Editor, RuleKind
from sheetopt.messages import Remedy, SheetoptError, counted, listing
from sheetopt.ui.ribbon import selection
from sheetopt.ui.ribbon.live import Live, Pick
from sheetopt.ui.ribbon.snapshot import snapshot
from sheetopt.ui.ribbon.storing import opened, store
from sheetopt.workbook.address import Cell


def variables(live: Live) -> str:
    job = snapshot(live)
    cells, sheet = selection.cells(live, job), job.book.active_sheet
    models = sheets_with_models(job)
    if (
        len(models) == 1
        and sheet not in models
        and live.confirm(
            f"Add these cells to the model on {job.book.sheets[models[0]].name}? "
            "Choose No to start another model on this sheet."
        )
    ):
        sheet = models[0]
    editor = edit_model(job, sheet)
    editor.add_cells("variables", cells)
    if sheet not in models and (own := [x.name for part in editor.spec.parts for x in part.names]):
        live.insist(f"The name {listing(own)} will become part of the model. Go on?")
    return store(live, editor, f"Marked {counted(len(cells), 'cell')} as variables.")


def constraints(live: Live) -> str:
    editor, cells = _editor_and_selection(live)
    if not (cells := [cell for cell in cells if editor.book.formula(cell)]):
        raise SheetoptError("Select cells that hold comparisons, such as =B7<=D7.")
    editor.add_cells("comparison", cells)
    return store(live, editor, f"Marked {counted(len(cells), 'cell')} as constraints.")


def objective(live: Live, maximize: bool | None) -> str:
    """With no direction, it asks for a Value Of."""
    editor, cells = _editor_and_selection(live)
    if len(cells) > 1 and not editor.spec.each:
        raise SheetoptError("The objective is one cell. Select only that one. ", Remedy.SOLVE_EACH)
    address = editor.places.spelt(cells)
    allowance, target = editor.spec.allowance, None
    if maximize is None:
        old = next((goal.target for goal in editor.spec.objectives), None) or 0.0
        target = float(live.pick(f"Which value should {address} reach?", Pick.NUMBER, old))
        news = f"{address} will be brought to {target:.15g}."
    else:
        news = f"{address} will be {'maximised' if maximize else 'minimised'}."
    editor.set_objective(address, bool(maximize), target)
    if editor.spec.allowance != allowance:
        news += f" The allowance of {allowance} no longer applies."
    return store(live, editor, news)


def each(live: Live, noun: str) -> str:
    editor = opened(live)[1]
    editor.set_each(noun)
    news = f"Each {noun} will be solved on its own. An objective needs a cell in each {noun}."
    return store(live, editor, news if noun else "It will be solved as one model.")


def rule(live: Live, kind: RuleKind) -> str:
    editor, cells = _editor_and_selection(live)
    if others := sorted(set(cells) - set(editor.cells("variables"))):
        raise SheetoptError(
            f"Only variables can be {kind}. Mark {listing(others, editor.book.address)} as "
            "Variables first, or select fewer cells."
        )
    if kind == "integer":  # or they would stay 0 or 1
        editor.remove_cells(cells, "binary")
    editor.add_cells(kind, cells)
    return store(live, editor, f"Marked {counted(len(cells), 'cell')} as {kind}.")


def may_be_negative(live: Live) -> str:
    editor, cells = _editor_and_selection(live)
    before = editor.spec
    editor.remove_cells(cells, "non-negative")
    if editor.spec == before:
        return "The selected cells are not marked as non-negative. Nothing was changed."
    return store(live, editor, "The selected cells may now be negative.", with_list=True)


def unmark(live: Live) -> str:
    editor, cells = _editor_and_selection(live)
    if set(cells).isdisjoint(editor.cells()):
        return "The selected cells have no marks. Nothing was changed."
    editor.remove_cells(cells)
    return store(live, editor, "The selected cells are no longer marked.")


def _editor_and_selection(live: Live) -> tuple[Editor, list[Cell]]:
    job, editor = opened(live)
    return editor, selection.cells(live, job)
