"""The value of one cell."""

import re
from collections.abc import Iterator
from datetime import datetime
from xml.etree.ElementTree import Element

from sheetopt.workbook.formats.ods.markup import CALC, OFFICE, TEXT, count, number
from sheetopt.workbook.literals import MAX_TEXT
from sheetopt.workbook.values import Constant, Error

_AMOUNT = r"([0-9]{1,12}(?:\.[0-9]+)?)"
_DURATION = re.compile(rf"(-?)P(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?")
_SECONDS = (86400, 3600, 60, 1)
_MARKS = {TEXT + "tab": "\t", TEXT + "line-break": "\n"}


def value_of(cell: Element, day_zero: datetime) -> Constant:
    """A value that is not of the type it claims is a `ValueError`."""
    kind = cell.get(OFFICE + "value-type")
    if "error" in (kind, cell.get(CALC + "value-type")):
        return Error(_text(cell))
    if kind == "void" or (kind is None and not len(cell)):
        return None
    if kind is None:
        return _text(cell) or None
    if kind == "string":
        return cell.get(OFFICE + "string-value", _text(cell))[:MAX_TEXT]
    if kind == "date":
        moment = datetime.fromisoformat(cell.get(OFFICE + "date-value", ""))
        return (moment.replace(tzinfo=None) - day_zero).total_seconds() / 86400
    if kind == "time":
        return _days(cell.get(OFFICE + "time-value", ""))
    amount = number(cell.get(OFFICE + "value"))
    # To LibreOffice a truth value is only a way of showing a number, which need not be 1.
    if kind == "boolean" and amount in (None, 0, 1):
        return cell.get(OFFICE + "boolean-value") in ("true", "1")
    if amount is None:
        raise ValueError
    return amount


def _days(duration: str) -> float:
    found = _DURATION.fullmatch(duration)
    if not found:
        raise ValueError
    parts = zip(found.groups()[1:], _SECONDS, strict=True)
    return sum(float(part or 0) * unit for part, unit in parts) / (-86400 if found[1] else 86400)


def _text(cell: Element) -> str:
    pieces, length = [], 0
    for paragraph in cell.findall(TEXT + "p"):
        for piece in ("\n", *_pieces(paragraph)):
            pieces.append(piece if isinstance(piece, str) else " " * min(piece, MAX_TEXT))
            length += len(pieces[-1])
            if length > MAX_TEXT:
                return "".join(pieces)[1 : MAX_TEXT + 1]
    return "".join(pieces)[1:]


def _pieces(element: Element) -> Iterator[str | int]:
    """Text, or a number of spaces."""
    yield element.text or ""
    for child in element:
        if child.tag == TEXT + "s":
            yield count(child, TEXT + "c")
        elif child.tag in _MARKS:
            yield _MARKS[child.tag]
        elif child.tag.startswith(TEXT):
            yield from _pieces(child)
        yield child.tail or ""
