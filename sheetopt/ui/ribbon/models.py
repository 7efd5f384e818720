"""The buttons that keep several named models on one sheet."""

from sheetopt.api.editor import Editor
from sheetopt.api.named_models import NamedModels
from sheetopt.messages import SheetoptError
from sheetopt.ui.ribbon import short_list, storing
from sheetopt.ui.ribbon.live import Live
from sheetopt.workbook.additions import Additions


def save_as(live: Live) -> str:
    editor, models = _opened(live)
    old = models.current
    name = live.ask(f'Name a copy of the model "{old}". Later edits will change only the copy.', "")
    return _done(live, editor, models.save_as(name), f'"{name}" is now in use. "{old}" is kept.')


def switch(live: Live) -> str:
    editor, models = _opened(live)
    name = _other(live, models, "Which model should be used?")
    return _done(live, editor, models.switch_to(name), f'"{name}" is now in use.')


def rename(live: Live) -> str:
    editor, models = _opened(live)
    name = live.ask("Give the model that is in use a new name.", models.current)
    return _done(live, editor, models.rename(models.current, name), f'It is now called "{name}".')


def delete(live: Live) -> str:
    editor, models = _opened(live)
    changes = models.delete(name := _other(live, models, "Which model should be deleted?"))
    live.insist(f'Delete the model "{name}"? Undo cannot bring it back. No cell will change.')
    return _done(live, editor, changes, f'"{name}" is deleted.')


def _opened(live: Live) -> tuple[Editor, NamedModels]:
    _, editor = storing.opened(live)
    return editor, NamedModels(editor)


def _other(live: Live, models: NamedModels, question: str) -> str:
    if len(names := models.names) < 2:
        raise SheetoptError("This sheet has only one model. Choose Models > Copy to make another.")
    lines = [name + " (in use)" * (name == models.current) for name in names]
    return names[short_list.choose(live, question, lines)[0]]


def _done(live: Live, editor: Editor, changes: Additions, news: str) -> str:
    live.change_names(editor.book, changes)
    return storing.report(live, editor.places.sheet, news, with_list=True)
