"""The tables of the answer, sensitivity, limits and feasibility reports."""

from collections.abc import Sequence

from sheetopt.report.document import Amount, Entry, Link, ReportTable, amount, headline
from sheetopt.report.result import Constraint, Result, Variable
from sheetopt.workbook.number_formats import is_date

_AIMS = {"minimize": "Min", "maximize": "Max", "target": "Value Of"}
_FINDINGS = {
    "unsolved": "These have no answer",
    "closest": "The closest to the target that was found",
    "conflict": "These cannot all hold together",
    "change": "The least change that gives an answer",
    "alternative": "Or any one of these alone",
    "runaway": "Nothing stops these variables",
    "hint": "What to look at",
}


def _slack(result: Result, constraint: Constraint) -> Amount:
    """Between two dates lie days."""
    is_dated = is_date(result.format_of(constraint.value_cell).code)
    return amount(result, constraint.slack, None if is_dated else constraint.value_cell)


def _start(entry: Variable | Constraint) -> tuple[Entry, ...]:
    return Link(entry.cell), entry.name


def _goals(result: Result) -> ReportTable:
    rows: list[Sequence[Entry]] = [
        (
            *(Link(x.cell), x.name, f"{rank}. {_AIMS[x.sense]}", amount(result, x.value, x.cell)),
            *(amount(result, x.best, x.cell), x.allowance or ""),
        )
        for rank, x in enumerate(result.objectives, 1)
    ]
    width = 6 if any(each.allowance for each in result.objectives) else 4
    headings = ("Cell", "Name", "Rank", "Final Value", "Its Best", "Allowance")
    return ReportTable("Goals", headings[:width], [row[:width] for row in rows])


def _objective(result: Result, with_original: bool) -> ReportTable:
    cell, word = result.objective_cell, _AIMS[result.sense or "target"]
    headings = ["Original Value"] * with_original + ["Final Value"]
    values = [result.original_objective] * with_original + [result.objective]
    rows: list[Sequence[Entry]] = []
    if cell:
        rows.append([Link(cell), result.objective_name, *(amount(result, x, cell) for x in values)])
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
            amount(result, x.objective, x.objective_cell),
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
            amount(result, v.original_value, v.cell),
            amount(result, v.value, v.cell),
            (v.kind or "").capitalize(),
        )
        for v in result.variables
    ]
    constraints: list[Sequence[Entry]] = [
        (
            *_start(c),
            amount(result, c.value, c.value_cell),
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
        _goals(result),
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
            amount(result, v.value, v.cell),
            *map(Amount, (v.reduced_cost, v.objective_coefficient)),
            *map(Amount, (v.allowable_increase, v.allowable_decrease)),
        )[:width]
        for v in result.variables
    ]
    shown = [c for c in result.constraints if not c.simple_bound]
    constraints: list[Sequence[Entry]] = [
        (
            *_start(c),
            amount(result, c.value, c.value_cell),
            Amount(c.shadow_price),
            amount(result, c.limit, c.limit_cell or c.value_cell),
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
                amount(result, v.value, v.cell),
                amount(result, v.lower_limit, v.cell),
                amount(result, v.objective_at_lower, goal),
            ),
            *(amount(result, v.upper_limit, v.cell), amount(result, v.objective_at_upper, goal)),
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
