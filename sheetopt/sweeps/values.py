"""The values that a user lists for an input, such as `5,6,8` or `12:30:6`."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal

from sheetopt.errors import SheetoptError

MOST_SCENARIOS = 100_000

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?%?", re.ASCII)
_THOUSANDS = re.compile(r"0\d\d(\.\d*)?", re.ASCII)  # what is left of 1,000 after the split
_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_TRUTHS = {"true": True, "false": False}

Listed = float | bool | date | str


def listed_values(text: str, title: str, holds_text: bool) -> list[Listed]:
    """For a cell that `holds_text` they are all text, even 101. Elsewhere a word is a slip."""
    values: list[Listed] = []
    for item in map(str.strip, text.split(",")):
        if not item:
            raise SheetoptError(f"{title} has an empty value. Remove the extra comma.")
        if holds_text:
            values.append(_text(item, title))
        else:
            values += _steps(item, title) if ":" in item else [_value(item, title)]
    return values


def _text(item: str, title: str) -> str:
    if item.count(":") == 2 and all(map(_NUMBER.fullmatch, item.split(":"))):
        raise SheetoptError(
            f"{title} is a cell that holds text, which cannot go in steps. "
            "If it is the right cell, type a number into it first."
        )
    return item


def _value(item: str, title: str) -> Listed:
    if _THOUSANDS.fullmatch(item):
        raise SheetoptError(
            f'{title} has the value "{item}". Commas separate the values, so write numbers '
            "without thousands marks, such as 1000,2000."
        )
    if _NUMBER.fullmatch(item):
        return float(_decimal(item))
    if item.lower() in _TRUTHS:
        return _TRUTHS[item.lower()]
    if _DAY.fullmatch(item):
        with suppress(ValueError):
            return date.fromisoformat(item)
        raise SheetoptError(f"{title}: there is no day {item}. Write it as 2030-12-31.")
    raise SheetoptError(
        f'{title}: "{item}" is not a number, and the cell holds no text. '
        "Give values such as 5,6,8 or FIRST:LAST:STEP such as 12:30:6."
    )


def _decimal(item: str) -> Decimal:
    """Decimal, so that three steps of 0.1 make the 0.3 that a user would type."""
    return Decimal(item[:-1]) / 100 if item.endswith("%") else Decimal(item)


def _steps(item: str, title: str) -> list[float]:
    parts = [part.strip() for part in item.split(":")]
    if len(parts) != 3 or not all(map(_NUMBER.fullmatch, parts)):
        raise SheetoptError(
            f'{title}: "{item}" is not FIRST:LAST:STEP. Give three numbers, such as 12:30:6.'
        )
    first, last, step = map(_decimal, parts)
    if not step or (step < 0 and first < last):
        raise SheetoptError(
            f"{title}: steps of {parts[2]} never reach {parts[1]}. Give one above 0."
        )
    count = abs((last - first) / step)
    if count >= MOST_SCENARIOS:
        raise SheetoptError(
            f"{title} makes more than {MOST_SCENARIOS:,} scenarios, which is sheetopt's limit. "
            "Take larger steps."
        )
    step = step.copy_sign(last - first)
    values = [float(first + n * step) for n in range(int(count) + 1)]
    return values if values[-1] == float(last) else [*values, float(last)]
