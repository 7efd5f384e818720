"""The values to try in an input, typed into a form in the cell's own format."""

import re
from datetime import date, timedelta
from typing import NamedTuple

from sheetopt.api.scenarios.inputs import constant
from sheetopt.api.scenarios.value_lists import listed_values
from sheetopt.api.view.axes import round_step
from sheetopt.api.view.cells import Cells
from sheetopt.messages import SheetoptError
from sheetopt.sheet_model.entered import entered_number
from sheetopt.workbook.address import Cell
from sheetopt.workbook.values import Constant

_BETWEEN = re.compile(r"\s*[;\t\n]\s*|,\s+")
_DAY = re.compile(r"(19[1-9]|2\d\d)\d-\d\d-\d\d")
_BARE_NUMBER = re.compile(r"[-+]?[\d.,]+")


class Steps(NamedTuple):
    first: str
    last: str
    step: str


def proposal(cells: Cells, cell: Cell, each_way: int) -> Steps | str:
    """About half as much again and half as little, by round steps through the present value."""
    address, own = cells.book.address(cell), cells.book.grid_of(cell).constants.get(cell, 0.0)
    if not isinstance(own, float):
        return "TRUE, FALSE" if isinstance(own, bool) else cells.entry(cell)
    if day := _DAY.match(cells.entry(cell)):
        middle, reach = date.fromisoformat(day[0]), timedelta(weeks=each_way)
        return Steps(str(middle - reach), str(middle + reach), "7")
    is_share = cells.is_percentage(address)
    step = round_step(abs(own) / (3 * each_way)) if own else 0.01 if is_share else 1.0
    if own == int(own) and not is_share:
        step = max(step, 1.0)
    tried = [float(f"{own + n * step:.12g}") for n in range(-each_way, each_way + 1)]
    tried = [x for x in tried if (x <= 0 if own < 0 else x >= 0)]
    tried = [x for x in tried if x <= 1 or own > 1 or not is_share]
    return Steps._make(_as_typed(cells, x, address) for x in (tried[0], tried[-1], step))


def _as_typed(cells: Cells, number: float, address: str) -> str:
    """In the cell's format, if that reads back as the same number."""
    if entered_number(text := cells.amount(number, address)) == number:
        return text
    return f"{100 * number:.12g}%" if cells.is_percentage(address) else f"{number:.12g}"


def values_from(cells: Cells, cell: Cell, typed: Steps | str) -> list[Constant]:
    book = cells.book
    address, holds_text = book.address(cell), type(book.constant(cell)) is str
    title = f"The list for {address}"

    def read(text: str) -> list[Constant]:
        if cells.is_percentage(address) and _BARE_NUMBER.fullmatch(text):
            text += "%"  # as in Excel
        if (number := entered_number(text)) is not None:
            return [number]
        return [constant(book, x, address) for x in listed_values(text, title, False)]

    if isinstance(typed, Steps):
        if not all(map(str.strip, typed)):
            raise SheetoptError(f"For {address}, fill in From, To and Step.")
        numbers = [x for text in typed for x in read(text.strip())]
        if len(numbers) != 3 or any(type(x) is not float for x in numbers):
            raise SheetoptError(f"For {address}, give From, To and Step one number each.")
        steps = ":".join(f"{x:.15g}" for x in numbers)
        return [constant(book, x, address) for x in listed_values(steps, title, holds_text)]
    if not (items := _items(typed, title, holds_text)):
        raise SheetoptError(f"{title} has no values. Give at least one.")
    found = items if holds_text else [x for item in items for x in read(item)]
    return list(dict.fromkeys(found))


def _items(text: str, title: str, holds_text: bool) -> list[str]:
    """A comma before a space separates values. One between digits marks thousands, if it can."""
    items = list(filter(None, _BETWEEN.split(text.strip(" ,"))))
    if len(items) != 1:
        if odd := [x for x in items if "," in x and not holds_text and entered_number(x) is None]:
            raise _unclear(title, odd[0])
        return items
    if "," in items[0] and not holds_text and entered_number(items[0]) is not None:
        raise _unclear(title, items[0])
    parts = items[0].split(",")
    if not holds_text and any(re.fullmatch(r"0\d\d", part) for part in parts):
        raise _unclear(title, items[0])
    return list(filter(None, parts))


def _unclear(title: str, text: str) -> SheetoptError:
    return SheetoptError(
        f'{title} has "{text[:60]}", which could be read in more than one way. Write decimals with '
        "a point, and put a comma and a space between values, as in 1,500, 2,000, 2,500."
    )
