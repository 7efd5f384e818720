"""The command's options about the search and the inputs, in the forms that Python takes."""

import re
from dataclasses import fields
from typing import Any

from sheetopt import Options, SheetoptError


def take_options(arguments: dict[str, Any]) -> Options:
    """Take them out of the arguments."""
    given = {x.name: arguments.pop(x.name) for x in fields(Options) if x.name in arguments}
    pairs = assignments("--option", given.pop("engine_options") or [], "presolve=off")
    given = {name: x for name, x in given.items() if x is not None and x is not False}
    return Options(**given, engine_options=dict(pairs))


def inputs_from(texts: list[str] | None, example: str) -> dict[str, str]:
    """What each --set gives its cell."""
    values: dict[str, str] = {}
    for cell, listed in assignments("--set", texts or [], example):
        if cell in values:
            raise SheetoptError(f"{cell} is varied twice. List its values once.")
        values[cell] = listed
    return values


def assignments(flag: str, texts: list[str], example: str) -> list[tuple[str, str]]:
    pairs = []
    for text in texts:
        name, _, value = text.partition("=")
        if quoted := re.fullmatch(r"('(?:[^']|'')*'![^=]*)=(.*)", text):  # a sheet may be 'a=b'
            name, value = quoted.groups()
        if not name.strip() or not value.strip():
            raise SheetoptError(f'{flag} "{text}" needs a name, = and a value, such as {example}.')
        pairs.append((name.strip(), value.strip()))
    return pairs
