"""Translating all the formulas of a file, each in the light of the cells that it reads."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from contextlib import suppress

from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.formats.imported import Unreadable
from sheetopt.workbook.formats.lotus.bytecode import Code
from sheetopt.workbook.formats.lotus.contents import Contents
from sheetopt.workbook.formats.lotus.functions import UNTRANSLATED
from sheetopt.workbook.formats.lotus.spelling import spell
from sheetopt.workbook.formats.lotus.steps import Apply, LotusReference, Step
from sheetopt.workbook.formats.lotus.terms import Kind, Surroundings, Term, without_test

# INDIRECT might reach any cell, so the stored result is never taken for a constant of the model.
_UNREADABLE = Term(f"INDIRECT({UNTRANSLATED}UNREADABLE())")
_INDIRECT = Apply("@@", 1)
_AT_THE_CURSOR = Apply("@CELLPOINTER", 1)


def translate_all(contents: Contents, code: Code) -> dict[Cell, Term]:
    steps: dict[Cell, list[Step]] = {}
    for cell, data in contents.code.items():
        with suppress(Unreadable):
            steps[cell] = code.steps(data, cell)
    terms = _spell_all(contents, steps, set())
    if giving_text := _giving_text(terms):
        terms = _spell_all(contents, steps, giving_text)
    for cell in _read_by_others([c for c in terms if terms[c].kind is Kind.TEST], steps):
        # With the plus it is still known for a comparison, which can be a constraint.
        terms[cell] = Term("+" + without_test(terms[cell]).text)
    return terms


def _spell_all(
    contents: Contents, steps: dict[Cell, list[Step]], giving_text: set[Cell]
) -> dict[Cell, Term]:
    def kind(cell: Cell) -> Kind:
        value = contents.constants.get(cell)
        if isinstance(value, str) or cell in giving_text:
            return Kind.LABEL
        return Kind.BLANK if value is None and cell not in contents.code else Kind.NUMBER

    around = Surroundings(kind, contents.constants.get)
    terms = dict.fromkeys(contents.code, _UNREADABLE)
    for cell, formula in steps.items():
        with suppress(Unreadable):
            if _AT_THE_CURSOR not in formula:
                terms[cell] = spell(formula, around)
    return terms


def _giving_text(terms: dict[Cell, Term]) -> set[Cell]:
    """The formulas that may give text, of their own or handed on from another."""
    heirs = defaultdict(list)
    for cell, term in terms.items():
        for source in term.passes_on:
            heirs[source].append(cell)
    pending = [cell for cell, term in terms.items() if term.kind in (Kind.TEXT, Kind.LABEL)]
    found = set(pending)
    while pending:
        new = set(heirs[pending.pop()]) - found
        found |= new
        pending += new
    return found


def _read_by_others(tests: list[Cell], steps: dict[Cell, list[Step]]) -> set[Cell]:
    """A comparison can stay as TRUE or FALSE only if no formula expects 1 or 0 of it."""
    every = [step for formula in steps.values() for step in formula] if tests else []
    if _INDIRECT in every:
        return set(tests)
    areas: set[Area] = {
        area for step in every if isinstance(step, LotusReference) for area in step.areas
    }
    unread, found = sorted(tests), set[Cell]()
    for area in areas:
        between = slice(
            bisect_left(unread, area.first), bisect_right(unread, area.cell(area.size - 1))
        )
        found.update(filter(area.holds, unread[between]))
        unread[between] = [cell for cell in unread[between] if cell not in found]
    return found
