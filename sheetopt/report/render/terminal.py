"""A result as text for an analyst."""

from sheetopt.messages import model_size, note_lines
from sheetopt.report.document import (
    UNREAD,
    Report,
    ReportTable,
    entry_text,
    goal_standing,
    goal_text,
    objective_text,
    outline,
    reports_of,
)
from sheetopt.report.kinds import NO_ANSWER
from sheetopt.report.render.columns import aligned
from sheetopt.report.result import Result

MOST_ROWS, _MOST_COLUMNS = 25, 10
_SENSES = {"minimize": "minimum", "maximize": "maximum", "target": "target"}


def summary(result: Result) -> str:
    sizes = model_size(result.variable_count, result.constraint_count)
    model = f"{result.problem_class}, {sizes}" if result.problem_class else UNREAD
    lines = [outline(result)[0], ""]
    for rank, goal in enumerate(result.objectives if result.solved else (), 1):
        about = ", ".join(filter(None, [goal.name, goal.cell, goal_standing(result, goal)]))
        lines.append(f"Goal {rank:<6}{goal_text(result, goal)}  ({about})")
    if result.objective is not None and result.sense and not result.objectives:
        proven = result.status == "optimal" or result.sense == "target"
        sense = _SENSES[result.sense] if proven else "best found"
        about = ", ".join(filter(None, [result.objective_name, result.objective_cell, sense]))
        lines.append(f"Objective  {objective_text(result)}  ({about})")
    lines.append(f"Model      {model}, on sheet {result.sheet}")
    if result.method:
        lines.append(f"Method     {result.method}")
    if result.variables and not result.reports:
        lines += ["", *_variable_table(result)]
    for report in reports_of(result):
        lines += _findings(report) if report.kind == NO_ANSWER else _report(report)
    if result.warnings:
        lines += ["", *note_lines(result.warnings)]
    return "\n".join(lines)


def _variable_table(result: Result) -> list[str]:
    variables = result.variables
    shown, rest = variables, []
    if len(variables) > MOST_ROWS:
        nonzero = [variable for variable in variables if variable.value]
        if not nonzero:
            return [f"  All {len(variables):,} variables are 0."]
        shown = nonzero[:MOST_ROWS]
        counts = {"more": len(nonzero) - len(shown), "at 0": len(variables) - len(nonzero)}
        rest = [f"{count:,} {what}" for what, count in counts.items() if count]
    rows = [(v.cell, v.name, result.format_of(v.cell).text(v.value)) for v in shown]
    lines = aligned([("Cell", "Variable", "Value"), *rows], numeric=(2,))
    if rest:
        lines.append(f"  ... and {', and '.join(rest)}; the workbook has them all.")
    return lines


def _report(report: Report) -> list[str]:
    lines = ["", report.title.upper(), *report.notes]
    for table in report.tables:
        width = min(len(table.headings), _MOST_COLUMNS)
        # Two lines of heading keep the columns narrow.
        halves = [heading.rpartition(" ")[::2] for heading in table.headings[:width]]
        headings = [line for line in zip(*halves, strict=True) if any(line)]
        rows = [list(map(entry_text, row[:width])) for row in table.rows[:MOST_ROWS]]
        numeric = list(filter(table.is_numeric, range(width)))
        lines += ["", table.title, *aligned([*headings, *rows], numeric), *_rest(table)]
    return lines


def _findings(report: Report) -> list[str]:
    lines = []
    for table in report.tables:
        texts = [f"  - {entry_text(row[1])}" for row in table.rows[:MOST_ROWS]]
        lines += ["", f"{table.title}:", *texts, *_rest(table)]
    return lines


def _rest(table: ReportTable) -> list[str]:
    counts = {"more": len(table.rows) - MOST_ROWS}
    counts["more to the right"] = len(table.headings) - _MOST_COLUMNS
    more = ", and ".join(f"{count:,} {what}" for what, count in counts.items() if count > 0)
    return [f"  ... and {more}; the report sheets and --json have them all."] * bool(more)
