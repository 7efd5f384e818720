"""Text that Excel reads as a number: `5`, `1,200.5`, `12%`, `$3`, `2024-01-31`, `12:30`."""

import math
import re
from contextvars import ContextVar
from datetime import date

from sheetopt.workbook.dates import MONTHS, day_serial
from sheetopt.workbook.formula.faults import RegionalText

# Set by the evaluator at work. Any operator may coerce text, and none else needs the workbook.
dates_from_1904 = ContextVar("dates_from_1904", default=False)

_NUMBER = re.compile(
    r"([-+]?) *[$€£]? *([-+]?)((?:\d{1,3}(?:,\d{3})+|\d+)\.?\d*|\.\d+)(e[-+]?\d+)? *([%€]?)",
    re.IGNORECASE | re.ASCII,
)
# These are compiled on use, as most workbooks need none of them.
_CLOCK = r"(?i)(?:^| +)(\d{1,4})(?::(\d{1,4})(?::(\d{1,4}(?:\.\d+)?))?|(?= +[ap]))(?: *([ap])m?)?$"
_MINUTES_AND_SECONDS = r"[0-5]?\d:[0-5]?\d\.\d+"
_DAY = r"(?i)(\d{1,4}|[a-z]{3,9})[-/ ](\d{1,2}|[a-z]{3,9})(?:[-/ ]|, ?)(\d{1,4})"
_MONTH = f"(?:{'|'.join(f'{name[:3]}(?:{name[3:]})?' for name in MONTHS)})"
_MONTH_OF_YEAR = rf"(?i){_MONTH}[-/ ]\d{{4}}"
_START = re.compile(rf"(?i)[-+ (.$€£\d]|{'|'.join(name[:3] for name in MONTHS)}")
_FALSE_LEAP_DAY = (("1900", "2", "29"), ("1900", "feb", "29"))
_FRACTION = r"(-?)(\d{1,9}) (\d{1,4})/([1-9]\d{0,3})"
# Decimal commas, dotted dates, and dates of two parts, of which either might be the day.
_REGIONAL = (
    r"(?i)[-+]?\d[\d. ]*,\d+ *%?|\d{1,2}\.\d{1,2}\.\d{2,4}"
    r"|\d{1,2}[-/](?:\d\d?|(?:19|20)\d\d)|(?:19|20)\d\d[-/](?:0?[1-9]|1[0-2])"
    rf"|{_MONTH}[-/ ]?\d\d?|\d\d?[-/ ]?{_MONTH}"
)


def plain_number(text: str) -> float | None:
    """The number that the text spells, leaving dates and times aside."""
    text = text.strip(" ")
    bracketed = text.startswith("(") and text.endswith(")")
    found = _NUMBER.fullmatch(text[1:-1] if bracketed else text)
    if not found or (found[1] and found[2]) or (bracketed and found[1] + found[2]):
        return None
    number = float(found[3].replace(",", "") + (found[4] or "")) / (100 if found[5] == "%" else 1)
    if not math.isfinite(number):
        return None
    return -number if bracketed or "-" in (found[1], found[2]) else number


def typed_number(text: str) -> float | None:
    """The number, date or time that the text spells. Refuses to guess regional settings."""
    if not _START.match(text):  # as with most labels
        return None
    number = plain_number(text)
    if number is not None:
        return number
    padded, text = text.startswith(" "), text.strip(" ")
    if re.fullmatch(_REGIONAL, text):
        raise RegionalText(text)
    if mixed := re.fullmatch(_FRACTION, text):
        return (int(mixed[2]) + int(mixed[3]) / int(mixed[4])) * (-1 if mixed[1] else 1)
    if re.fullmatch(_MINUTES_AND_SECONDS, text):
        text = "0:" + text
    text = re.sub(rf"(?i)^(\d\d?)({_MONTH})(\d\d|\d{{4}})(?= |$)", r"\1-\2-\3", text)
    clock = re.search(_CLOCK, text)
    day_text = text[: clock.start()] if clock else text
    if padded and day_text:  # a number may have spaces before it, but not a date
        return None
    day = _day(day_text) if day_text or not clock else 0.0
    if day is None or not clock:
        return day
    hours, minutes, seconds = (float(part or 0) for part in clock.groups()[:3])
    overflows = (hours >= 24) + (minutes >= 60) + (seconds >= 60)  # one part may run over
    if overflows > 1 or (clock[4] and (overflows or hours > 12)):
        return None
    if clock[4]:
        hours = hours % 12 + (12 if clock[4].lower() == "p" else 0)
    return day + (hours * 3600 + minutes * 60 + seconds) / 86400


def _day(text: str) -> float | None:
    found = re.fullmatch(_DAY, f"1 {text}" if re.fullmatch(_MONTH_OF_YEAR, text) else text)
    if not found:
        return None
    first, second, third = found.groups()
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif not second.isdigit() or (first.isdigit() and int(first) > 12):
        year, month, day = third, second, first
    elif first.isdigit() and int(second) <= 12 and int(first) != int(second):
        raise RegionalText(text)
    else:
        year, month, day = third, first, second
    if (year, month[:3].lower().lstrip("0"), day) in _FALSE_LEAP_DAY and not dates_from_1904.get():
        return 60.0
    try:
        full_year = int(year) + (0 if len(year) > 2 else 2000 if int(year) < 30 else 1900)
        serial = day_serial(date(full_year, _month(month), int(day)), dates_from_1904.get())
    except ValueError:
        return None
    return float(serial) if serial >= 0 else None


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return [name.startswith(text.lower()) for name in MONTHS].index(True) + 1
