"""The buttons that list, add, change, delete and switch off constraints, as in Solver's dialog."""

import re

from sheetopt.api.editor import Editor, Relation, RuleKind
from sheetopt.api.job import Job
from sheetopt.api.view.model_edits import ListEdits, Place
from sheetopt.messages import SheetoptError, counted
from sheetopt.ui.ribbon import selection, short_list, storing
from sheetopt.ui.ribbon.live import Live, Pick
from sheetopt.ui.ribbon.short_list import Row

_SIGNS: dict[str, Relation] = {"<=": "<=", "=": "=", ">=": ">=", "≤": "<=", "≥": ">="}
_RANGE = re.compile(r"(?:'(?:[^']|'')+'!|[\w.]+!)?[A-Z]{1,3}[0-9]+(?::[A-Z]{1,3}[0-9]+)?")
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_TYPE = (
    "Type the constraint, such as B5:B9 <= D5:D9, SUM(B2:D2) >= 100 or B2:D2 = integer. Write "
    "decimals with a point, and functions in English."
)
_LIMIT = "Select the cells of the limit, or type a number."


def show(live: Live) -> str:
    return short_list.show(live, *storing.opened(live))


def add(live: Live, relation: Relation | RuleKind) -> str:
    """The selection is the left side."""
    job, editor = storing.opened(live)
    left, right = ",".join(map(job.book.area_address, selection.areas(live, job))), ""
    if relation in _SIGNS:
        right = live.pick(f"{live.request.selection[:150]} {relation} ?\n\n{_LIMIT}", Pick.EITHER)
    ListEdits(editor).constraint(None, left, relation, right)
    return _stored(live, editor, "The constraint is added.")


def add_typed(live: Live) -> str:
    _, editor = storing.opened(live)
    ListEdits(editor).constraint(None, live.ask(_TYPE, ""), "holds", "")
    return _stored(live, editor, "The constraint is added.")


def change(live: Live, by_typing: bool) -> str:
    """A formula or a name is always retyped, since Excel's box would give its value or cells."""
    job, editor = storing.opened(live)
    (row,) = _chosen(live, job, editor, "Which constraint should be changed?")
    left, relation, right = row["cells"], row["relation"], row["right"]
    is_sided, by_typing = relation in _SIGNS, by_typing or not _RANGE.fullmatch(left)
    if is_sided and (by_typing or not (_RANGE.fullmatch(right) or _NUMBER.fullmatch(right))):
        left, relation, right = live.ask(_TYPE, row["text"]), "holds", ""
    elif by_typing:
        left = live.ask(f"{row['text']}\n\nType its cells.", left)
    else:
        left = live.pick(
            f"{row['text'][:150]}\n\nSelect its cells.", Pick.CELLS, _offer(editor, left)
        )
        if is_sided:
            relation = _sign(live.ask("Type the sign: <=, = or >=.", relation))
            right = live.pick(
                f"{left[:150]} {relation} ?\n\n{_LIMIT}", Pick.EITHER, _offer(editor, right)
            )
    ListEdits(editor).constraint(_place(row), left, relation, right)
    return _stored(live, editor, "The constraint is changed.")


def _offer(editor: Editor, side: str) -> str | float:
    """Excel shows a number in the user's notation, and takes bare cells for the front sheet's."""
    if _NUMBER.fullmatch(side):
        return float(side)
    return side if "!" in side else editor.book.sheets[editor.places.sheet].prefix + side


def _sign(reply: str) -> Relation:
    if reply not in _SIGNS:
        raise SheetoptError(f'"{reply}" is not <=, = or >=, so nothing was changed.')
    return _SIGNS[reply]


def delete(live: Live) -> str:
    job, editor = storing.opened(live)
    rows = _chosen(live, job, editor, "Which constraint should be deleted?", many=True)
    for row in reversed(rows):
        ListEdits(editor).remove(_place(row))
    # Excel's Undo cannot bring one back, so the message has what it takes to type it again.
    gone = "; ".join(row["text"] for row in rows)
    return _stored(live, editor, f"Deleted {gone}.")


def switch(live: Live) -> str:
    job, editor = storing.opened(live)
    rows = _chosen(live, job, editor, "Which should be switched off, or on again?", many=True)
    for row in reversed(rows):
        ListEdits(editor).switch(_place(row), on=not row["enabled"])
    return _stored(live, editor, f"Switched {counted(len(rows), 'constraint')}.")


def _chosen(live: Live, job: Job, editor: Editor, question: str, many: bool = False) -> list[Row]:
    """It offers the first one whose left side has the selected cell."""
    if not (rows := short_list.constraint_rows(job, editor)):
        raise SheetoptError("The model has no constraints. Click Add to give it one.")
    cell = selection.first_cell(live, job)
    holders = (
        n for n, x in enumerate(rows) if cell is not None and x["area"] and x["area"].holds(cell)
    )
    lines = list(map(short_list.line_of, rows))
    return [rows[n] for n in short_list.choose(live, question, lines, next(holders, None), many)]


def _place(row: Row) -> Place:
    return Place(row["at"], row["text"])


def _stored(live: Live, editor: Editor, news: str) -> str:
    return storing.store(live, editor, news, with_list=True)
