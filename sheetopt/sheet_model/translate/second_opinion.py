"""The results that Excel stored are a second opinion on how the model's formulas were calculated.

The check on the sheet cannot give one, because it calculates as the model does.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import NamedTuple

from sheetopt.messages import counted
from sheetopt.model.expression import Linear, Operation, Variable
from sheetopt.sheet_model.declaration import Declaration
from sheetopt.sheet_model.translate.notes import same_value
from sheetopt.sheet_model.translate.order import ranges_of
from sheetopt.workbook.address import SHEET_STEP, Cell
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.formula.arrays import Array
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.faults import CannotCalculate, Unsupported
from sheetopt.workbook.formula.lookalikes import shown
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.replay import Replay
from sheetopt.workbook.formula.scalars import Scalar
from sheetopt.workbook.formula.typed_text import plain_number
from sheetopt.workbook.rectangles import CellSet
from sheetopt.workbook.values import Constant, Error

_RELATIVE = 1e-6  # Excel's own IRR and RATE stop at about a tenth of this
_NOISE = 1e-10  # what is left when large numbers cancel, as a share of the largest
_EXACT = 1e-13
_NUDGE = 1.37
_OTHER_THAN_SUMS = re.compile(r"(?<![\w.])(?!SUM(?:PRODUCT|IFS?)?\(|MMULT\()[\w.]+\(", re.I)


class Opinion(NamedTuple):
    doubt: str = ""  # for the answer's own message
    notes: tuple[str, ...] = ()


def second_opinion(
    program: Program,
    declaration: Declaration,
    formulas: Mapping[Cell, Scalar],
    other_variables: Callable[[], Iterable[Cell]],
) -> Opinion:
    """On the file as it was saved, whatever has been changed since. `formulas` are the model's."""
    book = program.book
    if not (stored := _stored_results(book)):
        return Opinion()
    # A variable cell may hold a formula that the answer is to replace.
    inputs = {c: stored[c] for c in stored.keys() & declaration.variables} | book.retyped
    confirmed = (cell for cell, x in formulas.items() if _confirms(x, stored.get(cell)))
    inputs |= _as_inputs(book, confirmed, stored)
    cells = [cell for cell in formulas if cell not in inputs]
    replay = _replayed(Replay(program, inputs, stored), declaration, cells)
    differing = _differing(replay)
    if _has_placeholders(replay, differing):
        stored = {cell: result for cell, result in stored.items() if result}
        replay = _replayed(Replay(program, inputs, stored), declaration, cells)
        differing = _differing(replay)
    if not differing:
        return Opinion()
    variables = {*declaration.variables, *other_variables()}
    excused = _reading(replay, differing, variables - _vouched_for(replay, variables))
    if firm := [cell for cell in differing if cell not in excused]:
        return Opinion(_doubt(replay, firm))
    # Plain sums are not miscalculated, so if they differ too, the variables have been changed.
    if len(differing) == 1 or all(_OTHER_THAN_SUMS.search(program.text(c)) for c in differing):
        return Opinion(
            f"{_difference(replay, differing[0])}. That is harmless if a program has changed the "
            "variable cells since Excel last calculated. If not, check this answer in Excel."
        )
    return Opinion()


def _stored_results(book: Workbook) -> dict[Cell, Constant]:
    """Scripts store nothing, or 0, for every formula."""
    if not any(book.outdated.values()) and not any(
        any(sheet.grid.results.values()) for sheet in book.sheets if sheet.formulas
    ):
        return {}
    stored = dict(book.outdated)
    for sheet in book.sheets:
        stored.update(sheet.grid.results if sheet.formulas else {})
    return stored


def _confirms(ours: Scalar, stored: Constant) -> bool:
    return stored is not None and (ours == stored or same_value(ours, stored, _EXACT))


def _as_inputs(
    book: Workbook, cells: Iterable[Cell], stored: Mapping[Cell, Constant]
) -> dict[Cell, Constant]:
    """Results to take as they stand. The cells of an array can only be calculated together."""
    return {c: stored[c] for c in cells if (formula := book.formula(c)) and not formula.span}


def _replayed(replay: Replay, declaration: Declaration, formulas: list[Cell]) -> Replay:
    replay.calculate(formulas)
    # The formulas that are not algebra are found from the objective and the constraints.
    for area in ranges_of(replay, replace(declaration, variables=[])):
        with suppress(CannotCalculate, Unsupported):
            replay.settle(partial(replay.read, area))
    return replay


def _differing(replay: Replay) -> list[Cell]:
    """In the order of calculation."""
    stored = replay.stored
    cells = [
        cell
        for cell, value in replay.own.items()
        if value != stored[cell] and not _agrees(replay, cell, value, stored[cell])
    ]
    # Iteration stops short of the exact values, and the clock has moved on.
    if cells and (unsteady := [*replay.loops, *replay.clock_cells]):
        moving = Dependents(replay, unsteady)
        return [cell for cell in cells if cell not in moving]
    return cells


def _agrees(replay: Replay, cell: Cell, ours: Scalar, theirs: Constant) -> bool:
    if isinstance(theirs, str) and not isinstance(ours, str):  # a script's spelling of a result
        theirs = {"TRUE": 1.0, "FALSE": 0.0, "": 0.0}.get(theirs.upper(), plain_number(theirs))
        ours = ours or 0.0
    if not (isinstance(ours, float | bool) and isinstance(theirs, float | bool)):
        return isinstance(ours, Error) and isinstance(theirs, Error)
    gap, size = abs(ours - theirs), max(abs(ours), abs(theirs))
    if gap <= _RELATIVE * size + _NOISE:
        return True
    if replay.book.rounds_as_shown and any(
        round(theirs, places) == theirs and gap <= 0.501 * 10.0**-places for places in range(-3, 10)
    ):
        return True
    return size < 1 and gap <= _NOISE * _largest_input(replay, cell)


def _largest_input(replay: Replay, cell: Cell) -> float:
    formula, largest = replay.book.formula(cell), 0.0
    assert formula
    for area in replay.known_sources(formula, cell) or ():
        with suppress(CannotCalculate, Unsupported):
            array = replay.settle(partial(replay.read, area))
            largest = max(largest, array.derived(_largest))
    return largest


def _largest(array: Array) -> float:
    return max((abs(x) for x in array.filled()[1] if type(x) is float), default=0.0)


def _has_placeholders(replay: Replay, differing: list[Cell]) -> bool:
    """Whether a script gave results for some formulas, and left 0 in the rest."""
    stored = replay.stored
    zeros = sum(not stored[cell] for cell in differing)
    if not zeros:
        return False
    sheets = {cell // SHEET_STEP for cell in differing if not stored[cell]}
    given = sum(bool(x) for n in sheets for x in replay.book.sheets[n].grid.results.values())
    return zeros >= given


def _vouched_for(replay: Replay, variables: set[Cell]) -> set[Cell]:
    """The variables that evidently hold the values from which the stored results came.

    The evidence is a formula that agrees now, and would not if the variables were scaled.
    """
    values = {cell: replay.book.constant(cell) for cell in variables}
    scaled = {cell: _NUDGE * x for cell, x in values.items() if type(x) is float and x}
    if not scaled:
        return set()
    agreeing = [c for c, x in replay.own.items() if same_value(x, replay.stored[c], _EXACT)]
    readers = _reading(replay, agreeing, variables)
    if not (witnesses := readers.intersection(_differing(_again(replay, readers, scaled)))):
        return set()
    cells = list(variables)
    algebra = _again(replay, witnesses, {cell: Variable(at) for at, cell in enumerate(cells)})
    return {cells[at] for at in _columns_in(map(algebra.own.get, witnesses))}


def _again(replay: Replay, cells: set[Cell], changes: Mapping[Cell, Scalar]) -> Replay:
    """Only these formulas, with some inputs changed."""
    others = _as_inputs(replay.book, replay.own.keys() - cells, replay.stored)
    again = Replay(replay.program, {**replay.inputs, **others, **changes}, replay.stored)
    again.calculate(sorted(cells))
    return again


def _columns_in(values: Iterable[Scalar]) -> Iterator[int]:
    pending, seen = list(values), set()
    while pending:
        if id(value := pending.pop()) in seen:
            continue
        seen.add(id(value))
        if isinstance(value, Variable):
            yield value.column
        elif isinstance(value, Linear):
            pending += compress(value.terms, value.weights)
        elif isinstance(value, Operation):
            pending += value.arguments


def _reading(replay: Replay, cells: list[Cell], suspects: set[Cell]) -> set[Cell]:
    """Those of the cells that read a suspect, directly or through cells with no stored result."""
    found: set[Cell] = set()
    searchable, wanted = CellSet(suspects), set(cells)
    for cell in replay.calculated if suspects else ():
        if cell in wanted or cell not in replay.stored:
            formula = replay.book.formula(cell)
            assert formula
            areas = None if formula.table_inputs else replay.known_sources(formula, cell)
            if areas is None or any(True for area in areas for _ in searchable.within(area)):
                (found if cell in wanted else searchable).add(cell)
    return found


def _difference(replay: Replay, cell: Cell) -> str:
    """Without the formula, which could push the values out of the ribbon's message box."""
    return (
        f"sheetopt calculates {replay.book.address(cell)} as {shown(replay.own[cell])}, "
        f"but the workbook was saved with {shown(replay.stored[cell])} there"
    )


def _doubt(replay: Replay, cells: list[Cell]) -> str:
    others = f", and they differ in {counted(len(cells) - 1, 'more cell')}" * (len(cells) > 1)
    found = f"{_difference(replay, cells[0])}{others}."
    if replay.book.calculates_by_hand:
        return (
            f"{found} Calculation is set to manual, so the saved results may just be out of date: "
            "press F9 in Excel, save, and solve again."
        )
    return (
        f"{found} Recalculate it in Excel (Ctrl+Alt+F9): if the saved result stays, "
        "do not rely on this answer."
    )
