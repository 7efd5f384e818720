"""Options: those that the workbook keeps."""

import re
from contextlib import suppress
from typing import Any

from sheetopt.api.option_table import Option, ValueKind
from sheetopt.api.options import stored_options
from sheetopt.messages import SheetoptError, sentence
from sheetopt.ui.ribbon.live import Live
from sheetopt.ui.ribbon.messages import NONE
from sheetopt.ui.ribbon.snapshot import snapshot
from sheetopt.workbook.additions import Additions
from sheetopt.workbook.book import DefinedName

# A comma may be the decimal mark, except where it could as well mark thousands.
_NUMBER = re.compile(r"[0-9]{1,12}|[0-9]*\.[0-9]+|0?,[0-9]+|[0-9]+,(?![0-9]{3}$)[0-9]+")


def edit(live: Live, options: list[Option]) -> str:
    book, old = snapshot(live).book, {}
    with suppress(SheetoptError):  # this is where a bad one gets corrected
        old = stored_options(book)
    names, unset, said = [], [], []
    for option in options:
        kind, value = option.kind, _ask(live, option, old.get(option.name))
        if value is None:
            unset.append(book.find_name(option.stored, None))
        else:
            text = f'"{_spelled(value)}"' if kind.choices else _spelled(value)
            names.append(DefinedName(option.stored, None, text))
        said.append(f"{sentence(option.noun)}: {_shown(kind, value, kind.unit)}.")
    change = Additions(names=names, dropped_names=list(filter(None, unset)))
    live.change_names(book, change)
    saved = "These are saved with the workbook, and the command line obeys them too."
    return f"{' '.join(said)}\n\n{saved}"


def _ask(live: Live, option: Option, old: Any) -> Any:
    kind, wanted = option.kind, option.kind.allowed_in_dialog
    reply = live.ask(f"{option.label}. Type {wanted}, or {NONE}.", _shown(kind, old))
    typed = reply.lower().removesuffix("%" if kind.unit == "%" else "").strip()
    is_readable = kind.choices or _NUMBER.fullmatch(typed)
    value = kind.from_dialog(typed.replace(",", ".")) if is_readable else None
    if value is None and typed not in (NONE, "0"):
        raise SheetoptError(f'"{reply}" is not {wanted}. The options were left as they were.')
    return value


def _shown(kind: ValueKind, value: Any, unit: str = "") -> str:
    return NONE if value is None else _spelled(100 * value if kind.unit == "%" else value) + unit


def _spelled(value: bool | float | str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else f"{value:.12f}".rstrip("0").rstrip(".")
