"""Several checked answers, put into a result."""

from sheetopt.model.model import Floats
from sheetopt.report.explain.case import Case
from sheetopt.report.kinds import ALTERNATIVES
from sheetopt.report.numbers import formats_of
from sheetopt.report.result import Alternative, Result, Variable

_NOT_LIVE = (
    "These figures do not follow later changes to the workbook. Asking for several answers again "
    "replaces this report; to keep its sheet, rename it."
)
_KEY = (
    "A variable that is not listed is 0 in every answer. Any shading marks a change from answer 1."
)


def alternative(
    result: Result, case: Case, values: Floats, objective: float | None, is_proven: bool
) -> Alternative:
    """For values that have passed the check on the sheet. `result` lists its variables already."""
    found = zip(result.variables, values.tolist(), case.variable_kinds(), strict=False)
    variables = [Variable(each.cell, each.name, x + 0.0, kind=kind) for each, x, kind in found]
    return Alternative("optimal" if is_proven else "feasible", objective, variables)


def add_alternatives(
    result: Result, case: Case, answers: list[Alternative], summary: str, is_all: bool
) -> None:
    """`summary` says what the list is and how it ended. `is_all` needs a proof."""
    result.alternatives, result.no_more_alternatives = answers, is_all
    result.message += " " + summary if summary else ""
    result.report_notes[ALTERNATIVES] = [_KEY, _NOT_LIVE]
    cells = case.declaration.variables
    used = {cell for at, cell in enumerate(cells) if any(x.variables[at].value for x in answers)}
    result.formats |= formats_of(case.before.book, used, variables=used)
