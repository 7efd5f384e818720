"""Each report as headings and tables, built once for the terminal, the sheets and the page."""

import math
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from sheetopt.report.kinds import ALTERNATIVES, KINDS, NO_ANSWER, REPORTS, imported
from sheetopt.report.labels import DIRECTIONS
from sheetopt.report.numbers import GENERAL, NumberFormat
from sheetopt.report.result import Constraint, Objective, Result, Variable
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
_AIMS = {"minimize": "Min", "maximize": "Max", "target": "Value Of"}
_FINDINGS = {
    "unsolved": "These have no answer",
    "closest": "The closest to the target that was found",
    "conflict": "These cannot all hold together",
    "change": "The least change that gives an answer",
    "alternative": "Or any one of these alone",
    "runaway": "These variables run away",
    "hint": "What to look at",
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
    return entry_text(_amount(result, result.objective, result.objective_cell))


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


def _amount(result: Result, value: float | None, like: str | None) -> Amount:
    return Amount(value, like, result.format_of(like))


def _slack(result: Result, constraint: Constraint) -> Amount:
    """Between two dates lie days."""
    is_dated = is_date(result.format_of(constraint.value_cell).code)
    return _amount(result, constraint.slack, None if is_dated else constraint.value_cell)


def _start(entry: Variable | Constraint) -> tuple[Entry, ...]:
    return Link(entry.cell), entry.name


def goals_table(result: Result) -> ReportTable:
    rows: list[Sequence[Entry]] = [
        (
            *(Link(x.cell), x.name, f"{rank}. {_AIMS[x.sense]}", _amount(result, x.value, x.cell)),
            *(_amount(result, x.best, x.cell), x.allowance or ""),
        )
        for rank, x in enumerate(result.objectives, 1)
    ]
    width = 6 if any(each.allowance for each in result.objectives) else 4
    headings = ("Cell", "Name", "Rank", "Final Value", "Its Best", "Allowance")
    return ReportTable("Goals", headings[:width], [row[:width] for row in rows])


def goal_standing(result: Result, goal: Objective) -> str:
    """Such as `minimised; its best is 90, and it may give up 5%`."""
    words = {"minimize": "minimised", "maximize": "maximised"}.get(goal.sense, "on target")
    if goal.best is None:
        return words
    best = result.format_of(goal.cell).text(goal.best)
    return f"{words}; it could be {best}, and may give up {goal.allowance}"


def goal_text(result: Result, goal: Objective) -> str:
    return entry_text(_amount(result, goal.value, goal.cell)) or "an error"


def _objective(result: Result, with_original: bool) -> ReportTable:
    cell, word = result.objective_cell, _AIMS[result.sense or "target"]
    headings = ["Original Value"] * with_original + ["Final Value"]
    values = [result.original_objective] * with_original + [result.objective]
    rows: list[Sequence[Entry]] = []
    if cell:
        rows.append(
            [Link(cell), result.objective_name, *(_amount(result, x, cell) for x in values)]
        )
    return ReportTable(f"Objective Cell ({word})", ["Cell", "Name", *headings], rows)


def _lines(result: Result) -> ReportTable:
    """Of a model that was solved for each row or column."""
    width = 5 if result.sense else 2
    rows: list[Sequence[Entry]] = [
        (
            x.title,
            headline(x),
            Link(x.objective_cell or ""),
            x.objective_name,
            _amount(result, x.objective, x.objective_cell),
        )[:width]
        for x in result.models
    ]
    failed = frozenset(row for row, x in enumerate(result.models) if not x.solved)
    headings = ("Model", "Outcome", "Objective Cell", "Name", "Final Value")[:width]
    return ReportTable("Each Model", headings, rows, failed)


def answer_tables(result: Result) -> list[ReportTable]:
    variables: list[Sequence[Entry]] = [
        (
            *_start(v),
            _amount(result, v.original_value, v.cell),
            _amount(result, v.value, v.cell),
            (v.kind or "").capitalize(),
        )
        for v in result.variables
    ]
    constraints: list[Sequence[Entry]] = [
        (
            *_start(c),
            _amount(result, c.value, c.value_cell),
            c.formula or "",
            "Binding" if c.binding else "Not Binding",
            _slack(result, c),
        )
        for c in result.constraints
    ]
    binding = frozenset(row for row, c in enumerate(result.constraints) if c.binding)
    return [
        _objective(result, with_original=True),
        _lines(result),
        goals_table(result),
        ReportTable(
            "Variable Cells",
            ("Cell", "Name", "Original Value", "Final Value", "Integer"),
            variables,
        ),
        ReportTable(
            "Constraints",
            ("Cell", "Name", "Cell Value", "Formula", "Status", "Slack"),
            constraints,
            binding,
        ),
    ]


def sensitivity_tables(result: Result) -> list[ReportTable]:
    if result.sensitivity_kind is None:
        return []
    curved = result.sensitivity_kind == "multipliers"
    width = 4 if curved else 7
    allowables = ("Allowable Increase", "Allowable Decrease")
    variables: list[Sequence[Entry]] = [
        (
            *_start(v),
            _amount(result, v.value, v.cell),
            *map(Amount, (v.reduced_cost, v.objective_coefficient)),
            *map(Amount, (v.allowable_increase, v.allowable_decrease)),
        )[:width]
        for v in result.variables
    ]
    shown = [c for c in result.constraints if not c.simple_bound]
    constraints: list[Sequence[Entry]] = [
        (
            *_start(c),
            _amount(result, c.value, c.value_cell),
            Amount(c.shadow_price),
            _amount(result, c.limit, c.limit_cell or c.value_cell),
            *map(Amount, (c.allowable_increase, c.allowable_decrease)),
        )[:width]
        for c in shown
    ]
    cost, price = (
        ("Reduced Gradient", "Lagrange Multiplier") if curved else ("Reduced Cost", "Shadow Price")
    )
    held = " (integers and choices held)" if result.sensitivity_kind == "integers held" else ""
    start = ("Cell", "Name", "Final Value")
    priced = frozenset(row for row, c in enumerate(shown) if c.shadow_price)
    return [
        ReportTable(
            f"Variable Cells{held}",
            (*start, cost, "Objective Coefficient", *allowables)[:width],
            variables,
        ),
        ReportTable(
            f"Constraints{held}",
            (*start, price, "Constraint R.H. Side", *allowables)[:width],
            constraints,
            priced,
        ),
    ]


def limits_tables(result: Result) -> list[ReportTable]:
    if result.models:
        return []
    goal = result.objective_cell
    rows: list[Sequence[Entry]] = [
        (
            *_start(v),
            *(
                _amount(result, v.value, v.cell),
                _amount(result, v.lower_limit, v.cell),
                _amount(result, v.objective_at_lower, goal),
            ),
            *(_amount(result, v.upper_limit, v.cell), _amount(result, v.objective_at_upper, goal)),
        )
        for v in result.variables
    ]
    ends = ("Lower Limit", "Objective at Lower", "Upper Limit", "Objective at Upper")
    return [
        _objective(result, with_original=False),
        ReportTable("Variable Cells", ("Cell", "Name", "Value", *ends), rows),
    ]


def no_answer_tables(result: Result) -> list[ReportTable]:
    return [
        ReportTable(
            title,
            ("Cell", "Finding"),
            [(Link(f.cell) if f.cell else "", f.text) for f in result.findings if f.kind == kind],
        )
        for kind, title in _FINDINGS.items()
    ]
