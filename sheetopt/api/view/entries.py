"""What text means when it is typed or pasted into a cell."""

import re
from collections import defaultdict
from contextlib import suppress

from sheetopt.api.scenarios.inputs import constant, holds_text
from sheetopt.api.scenarios.value_lists import TRUTHS
from sheetopt.api.view.array_formulas import formula_for, works_on_ranges
from sheetopt.api.view.cells import LIKE_A_FORMULA, Cells
from sheetopt.messages import SheetoptError, listing
from sheetopt.sheet_model.entered import entered_number
from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.book import Entry, Formula
from sheetopt.workbook.formula.faults import CannotCalculate, Unsupported
from sheetopt.workbook.formula.file_spelling import file_spelling
from sheetopt.workbook.formula.typed_text import typed_number
from sheetopt.workbook.number_formats import is_date, is_percentage
from sheetopt.workbook.values import CLASSIC_ERRORS, Constant

_WORDS: dict[str, Constant] = {**TRUTHS, **{x.value.lower(): x for x in CLASSIC_ERRORS}}
_BARE_NUMBER = re.compile(r"[-+]?[\d.,]+")
_DECIMAL_COMMA = re.compile(r"[-+$€£]*\d[\d.\s]*,\d+\s*[%€]?")
_ACCOUNTING_ZERO = re.compile(r"\s*[$€£]\s*-\s*|\s+-\s+")
_DATE_OR_TIME = re.compile(r"\d{4}-\d\d-\d\d( [\d:]+)?")
_STAYS_TEXT = (
    "{} held text, so what was entered is text too, as a code such as 101 has to be. "
    "For a number, press Delete first and enter it again."
)
_ONE_OF_EACH = (
    "Where it needs a value, {} takes one cell of a range, as the formula before it did. "
    "To work on whole ranges, press Delete first and enter it again."
)
_NOW_TEXT = "Text has replaced the number in {}. Sums count text as nothing."
_NO_DATE_FORMAT = "{} has no date format, so the date shows as Excel's number for that day."
_DATE_AS_TEXT = "{} has no date format, so it took text. For a date, enter it as 2030-01-31."


class EntryReader:
    """Text that is `pasted` was shown by another sheet, so it has no slips and no shorthand."""

    def __init__(self, cells: Cells, pasted: bool = False) -> None:
        self._cells, self._book, self._pasted = cells, cells.book, pasted
        self._noted: dict[str, list[Cell]] = defaultdict(list)

    def notes(self) -> list[str]:
        """On whatever may not have been taken as it was meant."""
        address = self._book.address
        return [note.format(listing(cells, address)) for note, cells in self._noted.items()]

    def read(self, cell: Cell, text: str) -> Entry:
        word = text.strip()
        if not word:
            return None
        if text.startswith("'"):
            return self._text(cell, text[1:])
        if word.startswith("{=") and word.endswith("}"):
            return self._array_formula(cell, word[2:-1])
        if word.startswith("=") and LIKE_A_FORMULA.match(word):
            return self._formula(cell, word[1:])
        if word[0] in "+-" and not self._pasted and re.search(r"[A-Za-z]\$?\d|\(", word):
            with suppress(SheetoptError):  # +B2 is a formula, and "- see (a)" is not
                if entered_number(word) is None:
                    return self._formula(cell, word)
        return self._value(cell, text if self._pasted else word)

    def _formula(self, cell: Cell, typed: str) -> Formula:
        book, old = self._book, self._book.formula(cell)
        text = file_spelling(book, cell, typed)
        formula = formula_for(self._cells.evaluator, text, cell)
        # Such as =price*amount in each row. Mending it must not change what its names mean.
        if formula.span and old and not old.span and works_on_ranges(book, old.text, old.origin):
            self._noted[_ONE_OF_EACH].append(cell)
            return Formula(text, cell)
        return formula

    def _array_formula(self, cell: Cell, typed: str) -> Formula:
        """In any cell of an array, it changes them all."""
        old = self._book.formula(cell)
        span = old.span if old and old.span and not old.spills else Area.of(cell)
        return Formula(file_spelling(self._book, span.first, typed), span.first, span)

    def _text(self, cell: Cell, text: str) -> Constant:
        return constant(self._book, text, self._book.address(cell)) or None

    def _value(self, cell: Cell, text: str) -> Constant:
        word, code = text.strip(), self._cells.look(cell).number_format
        if holds_text(self._book, cell) or code == "@":
            if code != "@" and entered_number(word) is not None:
                self._noted[_STAYS_TEXT].append(cell)
            return self._text(cell, text)
        if word.lower() in _WORDS:
            return _WORDS[word.lower()]
        if is_percentage(code) and _BARE_NUMBER.fullmatch(word) and not self._pasted:
            word += "%"  # as in Excel
        if (
            number := 0.0 if _ACCOUNTING_ZERO.fullmatch(text) else entered_number(word)
        ) is not None:
            return number
        day, is_doubtful = self._day(word)
        if day is not None and (is_date(code) or _DATE_OR_TIME.fullmatch(word)):
            if not is_date(code):
                self._noted[_NO_DATE_FORMAT].append(cell)
            return day
        self._check_word(cell, text.strip(), is_date(code), is_doubtful or day is not None)
        return self._text(cell, text)

    def _day(self, word: str) -> tuple[float | None, bool]:
        """And whether it is such as 1/2/2030, which each country reads in its own way."""
        if _DECIMAL_COMMA.fullmatch(word):
            return None, False
        try:
            return self._cells.evaluator.settle(lambda: typed_number(word)), False
        except Unsupported:
            return None, True

    def _check_word(self, cell: Cell, word: str, is_dated: bool, may_be_date: bool) -> None:
        """A slip such as 1o0, or 1,5, must not count as nothing."""
        held_number = False
        with suppress(CannotCalculate):
            held_number = type(self._cells.evaluator.value(cell)) is float
        is_slip = held_number and not self._pasted
        if is_slip or _DECIMAL_COMMA.fullmatch(word) or (is_dated and may_be_date):
            wanted = "a date, such as 2030-01-31" if is_dated else "a number, such as 1200.5"
            raise SheetoptError(
                f'{self._book.address(cell)} takes {wanted}. "{word[:60]}" is not one. '
                "For text, begin with an apostrophe."
            )
        if held_number or may_be_date:
            self._noted[_NOW_TEXT if held_number else _DATE_AS_TEXT].append(cell)
