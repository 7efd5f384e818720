"""What every button that edits a model does first and last: open it, and store it."""

from sheetopt.api.checkup import edit_model, sheets_with_models
from sheetopt.api.editor import Editor
from sheetopt.api.job import Job
from sheetopt.api.snapshot import SnapshotModel
from sheetopt.messages import SheetoptError, model_size
from sheetopt.ui.ribbon import colours, short_list
from sheetopt.ui.ribbon.live import Live
from sheetopt.ui.ribbon.messages import in_our_words
from sheetopt.ui.ribbon.snapshot import snapshot


def opened(live: Live) -> tuple[Job, Editor]:
    """The model that Solve would use."""
    job = snapshot(live)
    if not sheets_with_models(job):
        raise SheetoptError("Begin with the cells that Solve may change: mark them as Variables.")
    return job, edit_model(job)


def store(live: Live, editor: Editor, news: str, with_list: bool = False) -> str:
    """Back where the model came from or, if that cannot hold it and the user agrees, in names."""
    if editor.obstacles() and not editor.in_names:
        live.insist(editor.question())
        editor.move_to_names()
    news = " ".join([news, *editor.idle_floors()])
    live.change_names(editor.book, editor.changes())
    return report(live, editor.places.sheet, news, with_list)


def report(live: Live, sheet: int, news: str, with_list: bool = False) -> str:
    """After a change in Excel, describe the model that is then really there."""
    job = snapshot(live)
    colours.refresh(live, job)
    lines = short_list.first_page(job, edit_model(job, sheet)) if with_list else ""
    return "\n\n".join(filter(None, [news, lines, _standing(job, sheet)]))


def _standing(job: Job, sheet: int) -> str:
    book = job.book
    try:
        model = SnapshotModel(job, book.sheets[sheet].name)
        count = len(model.constraint_cells())
    except SheetoptError as error:
        return "The model cannot be solved yet. " + in_our_words(str(error))
    aim = "no objective"
    if model.objective is not None:
        aim = f"{book.address(model.objective)} to {'maximise' if model.maximize else 'minimise'}"
    if model.objective is not None and model.target is not None:
        aim = f"{book.address(model.objective)} to bring to {model.target:.15g}"
    for cell, maximize, _ in model.goals[1:]:
        aim += f", then {book.address(cell)} to {'maximise' if maximize else 'minimise'}"
    aim += f", with its like in each other {model.each}" * bool(model.each and model.objectives)
    sizes = model_size(len(model.variables), count)
    return f"The model {model.source} has {sizes} and {aim}."
