"""Constraints and objectives that stand in their cells as text, in Lotus 1-2-3's notation.

The cells stay text, to every formula that reads them and in the solved file.
"""

import re
from collections.abc import Iterable
from contextlib import suppress

from sheetopt.messages import SheetoptError, listing
from sheetopt.sheet_model.declaration import Declaration, Requirement
from sheetopt.sheet_model.places import Places
from sheetopt.workbook.address import Cell
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.formula import syntax
from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.parser import parse

# What makes 1-2-3 take an entry for a formula. Anything else it takes for a label.
_MAY_BE_A_FORMULA = re.compile(r"\s*[-+@(#$.0-9]")
_MEANT_AS_A_FORMULA = re.compile(r"\s*(?:@[A-Za-z]+\(|[-+]\$?[A-Za-z][^<>=]*[<>=])")


def typed_formula(book: Workbook, cell: Cell) -> syntax.Node | None:
    """None for ordinary text. What is plainly meant as a formula, but is none, is refused."""
    text = book.constant(cell)
    if not isinstance(text, str) or not _MAY_BE_A_FORMULA.match(text):
        return None
    from sheetopt.workbook.formats.imported import Unreadable
    from sheetopt.workbook.formats.lotus.typed import excel_text

    try:
        return parse(excel_text(text, book, cell), cell)
    except (Unreadable, Unsupported) as reason:
        if not _MEANT_AS_A_FORMULA.match(text):
            return None
        raise BadTypedFormula(
            f"{book.address(cell)} holds a Lotus 1-2-3 formula as text ({text[:100]}), but it "
            f"{reason}. Correct it, or enter it as an Excel formula."
        ) from None


class BadTypedFormula(SheetoptError):
    """Text that begins as a formula does, and cannot be read as one."""


def add_typed_formulas(places: Places, declaration: Declaration) -> None:
    """Attach them to the requirements that cover them, and tell the user."""
    book, objective = places.book, declaration.objective
    declaration.requirements = [_with_typed(places, each) for each in declaration.requirements]
    cells = {cell for requirement in declaration.requirements for cell, _ in requirement.typed}
    if objective is not None:
        goals = {objective, *declaration.later}.difference(declaration.variables)
        cells.update(cell for cell, _ in _typed_among(book, goals))
    if cells:
        declaration.warnings.append(
            f"The text in {listing(sorted(cells), book.address)} was read as a formula in "
            "Lotus 1-2-3's notation. It stays text, so the sheet does not show its result."
        )


def _with_typed(places: Places, requirement: Requirement) -> Requirement:
    node, cells = requirement.formula, []
    if not isinstance(node, syntax.Chain) or node.operators[0] not in syntax.COMPARISONS:
        with suppress(SheetoptError):  # it need not be a range, and its faults are reported later
            cells = places.cells(node, requirement.title)
    return requirement._replace(typed=_typed_among(places.book, cells))


def _typed_among(book: Workbook, cells: Iterable[Cell]) -> tuple[tuple[Cell, syntax.Node], ...]:
    return tuple((cell, tree) for cell in cells if (tree := typed_formula(book, cell)))
