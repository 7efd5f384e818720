"""Circular references on the variables, which become equations when iterative calculation is on.

An equation also has roots that Excel would never reach, so each loop is iterated as well: with the
values in the sheet, and with the answer.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, cast

from sheetopt.messages import SheetoptError, figure
from sheetopt.model.expression import Expression, Variable, children
from sheetopt.sheet_model.comparison import Comparison
from sheetopt.sheet_model.translate.black_box import BlackBox
from sheetopt.workbook.address import Cell
from sheetopt.workbook.formula.arrays import Array, Value, single
from sheetopt.workbook.formula.broadcast import stretch
from sheetopt.workbook.formula.context import Context, KnownLimits, Span
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.faults import BeyondAlgebra, UnsettledLoop
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.references import contents, first_value
from sheetopt.workbook.formula.scalars import Scalar
from sheetopt.workbook.values import Error

_NUDGE = 1e-5
_SAME = 1e-4

Read = Callable[[Evaluator, BlackBox | None], object]  # goes through the whole model


class Loops(NamedTuple):
    # Cells that leave no loop once they are taken as unknowns, each with a value to start from.
    starts: dict[Cell, float]
    causes: dict[BeyondAlgebra, None]  # of a black box, which needs no unknowns: it iterates
    wanted_limits: bool = False  # with which it might be algebra after all


def find_loops(
    program: Program,
    variables: list[Cell],
    fixed: Mapping[Cell, float],
    read: Read,
    limits: KnownLimits | None,
) -> Loops:
    plain, cuts = Evaluator(program, fixed), dict[Cell, None]()
    moving = Dependents(plain, variables)

    def cut(cell: Cell) -> Scalar:
        if cell not in moving:
            return plain.value(cell)
        formula = program.book.formula(cell)
        cuts.update(dict.fromkeys(formula.span.cells() if formula and formula.span else [cell]))
        return Variable(len(variables))

    box = BlackBox(program, variables, fixed)
    symbols = {cell: Variable(column) for column, cell in enumerate(variables)}
    algebra = Evaluator(program, {**fixed, **symbols}, on_loop=cut)
    algebra.known_limits = limits
    read(algebra, box)
    if not cuts and not box.causes:
        return Loops({}, {})
    try:
        starts = {cell: plain.value(cell) for cell in cuts}
        read(plain, None)
    except UnsettledLoop:
        raise
    except SheetoptError:  # such as an error value that only these values of the variables give
        starts = {cell: plain.values.get(cell, 0.0) for cell in cuts}
    _require_stable(plain, [cell for cell in plain.loops if cell in moving])
    if box.causes or not all(isinstance(x, float | Error) for x in starts.values()):
        return Loops({}, box.causes if cuts else {}, algebra.wanted_limits)
    return Loops({cell: x if isinstance(x, float) else 0.0 for cell, x in starts.items()}, {})


def outside_loops(limits: KnownLimits, variable_count: int, number: Expression) -> Span:
    """The limits know nothing of a loop's unknowns, which differ from one reading to the next."""
    pending, seen = [number], {number}
    while pending:
        if isinstance(node := pending.pop(), Variable) and node.column >= variable_count:
            return Span(-math.inf, math.inf, False)
        pending += (fresh := set(children(node)) - seen)
        seen |= fresh
    return limits(number)


def _require_stable(settled: Evaluator, cells: list[Cell]) -> None:
    """A loop may stand still only because it started on its root, as `=2*A1+x` does at 0."""
    again = Evaluator(settled.program, settled.inputs)
    again.loop_start = {
        cell: x + _NUDGE * (abs(x) or 1) * (1 + math.sin(at) / 2) if type(x) is float else x
        for at, (cell, x) in enumerate((cell, settled.values[cell]) for cell in cells)
    }
    again.settle(lambda: again.gather(cells))


def iterated(solved: Evaluator, inputs: Mapping[Cell, float]) -> Evaluator:
    """The workbook as Excel's iteration leaves it, which must be on the roots of the equations.

    `solved` has those roots as inputs, besides the true `inputs`.
    """
    program, book = solved.program, solved.book
    roots = {cell: cast(float, x) for cell, x in solved.inputs.items() if cell not in inputs}
    evaluator = Evaluator(program, inputs)
    try:
        reached = {cell: evaluator.value(cell) for cell in roots}
        _require_stable(evaluator, evaluator.loops)
    except UnsettledLoop as refusal:
        raise UnsettledLoop(
            f"The answer found cannot be used. {refusal} Or limit the variables to values at "
            "which it settles."
        ) from None
    for cell, value in reached.items():
        root = roots[cell]
        if not isinstance(value, float) or not math.isclose(
            value, root, rel_tol=_SAME, abs_tol=max(book.most_change, _SAME)
        ):
            other = figure(value) if isinstance(value, float) else "no number"
            raise UnsettledLoop(
                f"The circular reference through {program.describe(cell)} has more than one "
                f"result. The answer found needs {figure(root)} there, but Excel's iteration "
                f"gives {other}. Make that cell a variable and its formula a constraint."
            )
    exact = Evaluator(program, inputs)  # from the roots, so that -8 is not -7.99999999999997
    exact.loop_start = solved.values
    return exact


def loop_equations(program: Program, cells: list[Cell]) -> Iterator[Comparison]:
    """The unknown in each cell must equal what the cell's formula gives."""
    for cell in cells:
        formula = program.book.formula(cell)
        assert formula
        if not formula.span or formula.origin == cell:
            yield _equation(program, cell)


def _equation(program: Program, cell: Cell) -> Comparison:
    formula = program.book.formula(cell)
    assert formula
    code, span = program.code(formula), formula.span

    def unknown(context: Context, _: Cell) -> Value:
        return context.read(span) if span else context.values[cell]

    def result(context: Context, _: Cell) -> Value:
        if not span:
            return first_value(context, code(context, cell))
        value = contents(context, code(context, cell))
        return stretch(
            value if isinstance(value, Array) else single(value), span.rows, span.columns
        )

    return Comparison(unknown, "=", result, cell, None)
