"""What a report is made of, and the words for a result that every front shares."""

import math
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from sheetopt.report.kinds import ALTERNATIVES, KINDS, NO_ANSWER, REPORTS, imported
from sheetopt.report.labels import DIRECTIONS
from sheetopt.report.numbers import GENERAL, NumberFormat
from sheetopt.report.result import Constraint, Objective, Result
from sheetopt.workbook.number_formats import is_date

UNREAD = "not read to the end"  # in place of the class of a model
HEADLINES = {
    "optimal": "Optimal",
    "feasible": "Feasible",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "no_solution": "No solution found",
    "error": "Error",
}


class Link(NamedTuple):
    cell: str


class Amount(NamedTuple):
    value: float | None  # infinite for no limit
    like: str | None = None  # the cell whose number format suits it
    shown: NumberFormat = GENERAL  # that format
    marked: bool = False  # it deserves the eye


Entry = str | Link | Amount


def entry_text(entry: Entry) -> str:
    if not isinstance(entry, Amount):
        return entry if isinstance(entry, str) else entry.cell
    if entry.value is None:
        return ""
    return "no limit" if math.isinf(entry.value) else entry.shown.text(entry.value)


class ReportTable(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: list[Sequence[Entry]]
    marked: frozenset[int] = frozenset()  # rows that deserve the eye

    def is_numeric(self, column: int) -> bool:
        return isinstance(self.rows[0][column], Amount)


class Report(NamedTuple):
    kind: str
    notes: list[str]
    tables: list[ReportTable]

    @property
    def title(self) -> str:
        return f"{KINDS[self.kind].name} Report"


def reports_of(result: Result) -> list[Report]:
    return [report(result, kind) for kind in kinds_of(result, result.reports)]


def kinds_of(result: Result, wanted: Container[str]) -> list[str]:
    """Several answers always get their report. No answer gets only the one that says why."""
    if not result.solved:
        return [NO_ANSWER, *(x for x in REPORTS if x in wanted and result.has_answer)]
    return [x for x in KINDS if (result.alternatives if x == ALTERNATIVES else x in wanted)]


def report(result: Result, kind: str) -> Report:
    tables = [table for table in imported(KINDS[kind].tables)(result) if table.rows]
    return Report(kind, result.report_notes.get(kind, []), tables)


def is_unreached(result: Result) -> bool:
    """One of many solves may have been stopped before its model was so much as read."""
    return result.status == "no_solution" and not result.problem_class


def headline(result: Result) -> str:
    return "Not solved" if is_unreached(result) else verdict(result)


def verdict(result: Result) -> str:
    return "Partly solved" if result.has_answer > result.solved else HEADLINES[result.status]


def endings(results: Iterable[Result]) -> str:
    """Such as `3 optimal, 1 infeasible`."""
    counts = Counter(map(headline, results))
    return ", ".join(f"{count:,} {status.lower()}" for status, count in counts.most_common())


def outline(result: Result) -> list[str]:
    """What heads every report."""
    method = f" Method: {result.method}." if result.method else ""
    return [
        f"{verdict(result)}. {result.message}",
        f"Model on sheet {result.sheet}: {result.problem_class or UNREAD}.{method}",
    ]


def objective_text(result: Result) -> str:
    return entry_text(amount(result, result.objective, result.objective_cell))


def standing(result: Result, constraint: Constraint) -> str:
    """Such as `30 of 40`, or `12 (at least 10)`."""
    own, limit = result.format_of(constraint.value_cell), constraint.limit or 0.0
    value = own.text(constraint.value)
    limits = result.format_of(constraint.limit_cell or constraint.value_cell)
    bound = limits.text(limit)
    if value == bound and not constraint.binding:
        value, bound = own.exact(constraint.value), limits.exact(limit)
    is_a_share = constraint.value >= 0 and limit > 0 and not is_date(own.code)
    if constraint.relation == "<=" and is_a_share:
        return f"{value} of {bound}"
    return f"{value} ({DIRECTIONS[constraint.relation or '='][0]} {bound})"


def amount(result: Result, value: float | None, like: str | None) -> Amount:
    return Amount(value, like, result.format_of(like))


def goal_standing(result: Result, goal: Objective) -> str:
    """Such as `minimised; its best is 90, and it may give up 5%`."""
    words = {"minimize": "minimised", "maximize": "maximised"}.get(goal.sense, "on target")
    if goal.best is None:
        return words
    best = result.format_of(goal.cell).text(goal.best)
    return f"{words}; it could be {best}, and may give up {goal.allowance}"


def goal_text(result: Result, goal: Objective) -> str:
    return entry_text(amount(result, goal.value, goal.cell)) or "an error"
