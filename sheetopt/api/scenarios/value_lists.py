"""The values that a user lists for an input, such as `5,6,8` or `12:30:6`."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal

from sheetopt.messages import Message, Remedy, SheetoptError
from sheetopt.sheet_model.entered import HOW_TO_WRITE_NUMBERS, entered_number

MOST_SCENARIOS = 100_000

# A comma separates values, but for the thousands marks of an amount such as $1,500.
_ITEM = re.compile(r"(?:^|,)((?:[$€£][1-9]\d{0,2}(?:,\d{3}(?!\d))+|[^,])*)", re.ASCII)
_PAIR = re.compile(r"(?<![\d.])(?=(-?\d+),(\d+(?:\.\d+)?+%?+)(?![\d.]))", re.ASCII)
_THOUSANDS = re.compile(r"0\d\d(\.\d*)?", re.ASCII)  # what is left of 1,000 after the split
_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_AFTER_SHELL = re.compile(r"0\d+(?![\d-])", re.ASCII)  # what a Unix shell leaves of $900
_SEVERAL = "Give values such as 5,6,8 or FIRST:LAST:STEP such as 12:30:6."
TRUTHS = {"true": True, "false": False}

InputValue = float | bool | date | str


def listed_values(text: str, title: str, holds_text: bool) -> list[InputValue]:
    """For a cell that `holds_text` they are all text, even 101. Elsewhere a word is a slip."""
    values: list[InputValue] = []
    for item in map(str.strip, text.split(",") if holds_text else _ITEM.findall(text)):
        if not item:
            raise SheetoptError(title + " has an empty value. Remove the extra comma.")
        if holds_text:
            values.append(_text(item, title))
        elif ":" in item:
            values += _steps(item, title)
        elif _THOUSANDS.fullmatch(item):
            raise SheetoptError(
                title + f' has the value "{item}". Commas separate the values, so write numbers '
                "without thousands marks, such as 1000,2000."
            )
        else:
            values.append(_value(item, title, _SEVERAL))
    return values


def one_value(text: str, title: str) -> InputValue:
    if _AFTER_SHELL.match(text):
        raise SheetoptError(title + f' has the value "{text}". ', Remedy.MIND_THE_SHELL)
    advice = f"Give one value; 'sheetopt sweep' tries several. {HOW_TO_WRITE_NUMBERS}"
    return _value(text.strip(), title, advice)


def doubt_about(text: str, address: str, own: object) -> str | None:
    """If the text may have been meant in another way. `own` is what the cell holds."""
    if amounts := [item for item in _ITEM.findall(text) if "," in item]:
        is_plain = len(re.findall("[$€£]", text)) > 1
        several = amounts[0].replace(",", ", ")
        note = f"For {address}, {amounts[0]} was read as one amount. For several, write {several}."
        return None if is_plain else note
    if _AFTER_SHELL.match(text):
        return Message(f"For {address}, {text} was read as it stands. ", Remedy.MIND_THE_SHELL)
    for first, second in _PAIR.findall(text):
        if meant := _one_number(first, second, own):
            share = f" (which is {100 * int(first)}%)" * second.endswith("%")
            return (
                f"For {address}, {first},{second} was read as two values, {first}{share} and "
                f"{second}. If you meant one, write {meant}."
            )
    return None


def _one_number(first: str, second: str, own: object) -> str | None:
    """Most pairs, such as 100,200, are plain lists: these are lopsided, or far from the cell's."""
    if second.endswith("%"):
        return None if "." in second else f"{first}.{second}"
    is_grouped = entered_number(f"{first},{second}") is not None
    if is_grouped and float(second) > 10 * abs(float(first)):
        return first + second

    def is_near(text: str) -> bool:
        return type(own) is float and abs(own) / 10 < abs(float(text)) < abs(own) * 10

    readings = [first + second] * is_grouped + [f"{first}.{second}"] * ("." not in second)
    return None if is_near(second) else next(filter(is_near, readings), None)


def _text(item: str, title: str) -> str:
    if item.count(":") == 2 and None not in map(entered_number, item.split(":")):
        raise SheetoptError(
            title + " is a cell that holds text, which cannot go in steps. "
            "If it is the right cell, type a number into it first."
        )
    return item


def _value(item: str, title: str, advice: str) -> InputValue:
    if (number := entered_number(item)) is not None:
        return number
    if item.lower() in TRUTHS:
        return TRUTHS[item.lower()]
    if _DAY.fullmatch(item):
        with suppress(ValueError):
            return date.fromisoformat(item)
        raise SheetoptError(title + f": there is no day {item}. Write it as 2030-12-31.")
    raise SheetoptError(title + f': "{item}" is not a number, and the cell holds no text. {advice}')


def _steps(item: str, title: str) -> list[float]:
    parts = [part.strip() for part in item.split(":")]
    if len(parts) != 3 or None in map(entered_number, parts):
        raise SheetoptError(
            title + f': "{item}" is not FIRST:LAST:STEP. Give three numbers, such as 12:30:6.'
        )
    # Decimal, so that three steps of 0.1 make the 0.3 that a user would type.
    first, last, step = (Decimal(repr(entered_number(part))) for part in parts)
    if not step or (step < 0 and first < last):
        raise SheetoptError(
            title + f": steps of {parts[2]} never reach {parts[1]}. Give one above 0."
        )
    count = abs((last - first) / step)
    if count >= MOST_SCENARIOS:
        raise SheetoptError(
            title + f" makes more than {MOST_SCENARIOS:,} scenarios, which is sheetopt's limit. "
            "Take larger steps."
        )
    step = step.copy_sign(last - first)
    values = [float(first + n * step) for n in range(int(count) + 1)]
    return values if values[-1] == float(last) else [*values, float(last)]
