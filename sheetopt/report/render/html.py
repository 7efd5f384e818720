"""The reports as one web page that needs no other file and runs no script."""

from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from urllib.parse import quote

from sheetopt.messages import model_size, note_lines
from sheetopt.report.document import (
    Amount,
    Entry,
    Link,
    Report,
    ReportTable,
    entry_text,
    goal_standing,
    goal_text,
    objective_text,
    outline,
    reports_of,
    standing,
    verdict,
)
from sheetopt.report.result import Constraint, Result, Variable
from sheetopt.workbook.book import sheet_prefix

_MOST_BARS = 30
_MOST_ROWS = 1000


def html_page(title: str, results: Sequence[Result], workbook: str = "") -> str:
    """Addresses link to their cells in `workbook`, a path from the page's own folder."""
    style = files(__package__).joinpath("page.css").read_text("utf-8")
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<meta http-equiv="Content-Security-Policy" '
            "content=\"default-src 'none'; style-src 'unsafe-inline'\">",
            f"<title>{escape(title)}</title>\n<style>\n{style}</style>\n</head>\n<body>",
            f"<h1>{escape(title)}</h1>",
            *(line for result in results for line in _model(result, workbook)),
            "</body>\n</html>\n",
        ]
    )


def _link(cell: str, workbook: str, text: str = "") -> str:
    words = escape(text or cell)
    if not workbook:
        return words
    target = f"{quote(workbook, errors='replace')}#{quote(cell, safe='!', errors='replace')}"
    return f'<a href="{target}">{words}</a>'


def _model(result: Result, workbook: str) -> Iterator[str]:
    yield f'<section class="summary {"solved" if result.solved else "unsolved"}">'
    yield f'<p class="status">{verdict(result)}</p>'
    if result.objective is not None:
        name = escape(result.objective_name or result.objective_cell or "")
        yield f'<p class="objective">{escape(objective_text(result))} <span>{name}</span></p>'
    for rank, goal in enumerate(result.objectives if result.solved else (), 1):
        words = (
            f"{goal.name or goal.cell}, {goal_text(result, goal)} ({goal_standing(result, goal)})"
        )
        yield f"<p>Goal {rank}: {escape(words)}</p>"
    yield f"<p>{escape(result.message)}</p>"
    sizes = model_size(result.variable_count, result.constraint_count)
    yield f'<p class="note">{escape(outline(result)[1])} {sizes}.</p>'
    yield from (f'<p class="note">{escape(note)}</p>' for note in note_lines(result.warnings))
    yield "</section>"
    if result.has_answer:
        yield from (
            '<div class="charts">',
            *_variable_chart(result, workbook),
            *_limit_chart(result, workbook),
            "</div>",
        )
    for content in reports_of(result):
        yield from _report(content, workbook)


def _title(result: Result, entry: Variable | Constraint, workbook: str) -> str:
    """Its address, without the sheet if that is the model's, and its name."""
    place = entry.cell.removeprefix(sheet_prefix(result.sheet))
    name = "" if entry.name == place else entry.name
    return f"{_link(entry.cell, workbook, place)} {escape(name)}"


def _bar(title: str, start: float, length: float, text: str, strong: bool) -> str:
    """`start` and `length` are shares of the track. `title` is HTML."""
    style = f"margin-left:{100 * start:.1f}%;width:{100 * length:.1f}%"
    return (
        f'<div class="bar{" strong" if strong else ""}"><span>'
        f'{title}</span><div><div style="{style}"></div></div><b>{escape(text)}</b></div>'
    )


def _variable_chart(result: Result, workbook: str) -> Iterator[str]:
    shown = result.variables
    yield "<section><h2>Variables</h2>"
    if len(shown) > _MOST_BARS:
        shown = sorted((v for v in shown if v.value), key=lambda v: -abs(v.value))[:_MOST_BARS]
        yield f'<p class="note">The {len(shown)} largest of {len(result.variables):,}.</p>'
    low, high = (end([0.0, *(v.value for v in shown)]) for end in (min, max))
    for v in shown:
        start, length = (x / (high - low or 1) for x in (min(v.value, 0) - low, abs(v.value)))
        text = result.format_of(v.cell).text(v.value)
        yield _bar(_title(result, v, workbook), start, length, text, strong=False)
    yield "</section>"


def share_used(constraint: Constraint) -> float:
    """How near its limit it is: the share of a ceiling used, or of the value that a floor needs."""
    value, limit = abs(constraint.value), abs(constraint.limit or 0)
    if constraint.binding:
        return 1.0
    return (
        min(value, limit) / max(value, limit)
        if constraint.value * (constraint.limit or 0) > 0
        else 0
    )


def _limit_chart(result: Result, workbook: str) -> Iterator[str]:
    limits = [
        c for c in result.constraints if c.relation != "=" and (c.limit or not c.simple_bound)
    ]
    if not limits:
        return
    shown = sorted(limits, key=share_used, reverse=True)[:_MOST_BARS]
    part = f" The {len(shown)} tightest of {len(limits):,}." if len(limits) > len(shown) else ""
    yield "<section><h2>How much of each limit is used</h2>"
    yield f'<p class="note">A full amber bar is a limit that binds.{part}</p>'
    for c in shown:
        title = _title(result, c, workbook)
        yield _bar(title, 0, share_used(c), standing(result, c), strong=bool(c.binding))
    yield "</section>"


def _report(content: Report, workbook: str) -> Iterator[str]:
    yield f"<section><h2>{content.title}</h2>"
    yield from (f'<p class="note">{escape(note)}</p>' for note in content.notes)
    for table in content.tables:
        yield from _table(table, workbook)
    yield "</section>"


def _table(table: ReportTable, workbook: str) -> Iterator[str]:
    def spelled(entry: Entry) -> str:
        if isinstance(entry, Amount) and entry.marked:
            return f"<mark>{escape(entry_text(entry))}</mark>"
        return _link(entry.cell, workbook) if isinstance(entry, Link) else escape(entry_text(entry))

    def row(tag: str, entries: Sequence[Entry], marked: bool = False) -> str:
        cells = (
            f"<{tag}{' class=number' * table.is_numeric(at)}>{spelled(entry)}</{tag}>"
            for at, entry in enumerate(entries)
        )
        return f"<tr{' class=marked' * marked}>{''.join(cells)}</tr>"

    yield f'<h3>{escape(table.title)}</h3><div class="scroll"><table>'
    yield f"<thead>{row('th', table.headings)}</thead><tbody>"
    for number, entries in enumerate(table.rows[:_MOST_ROWS]):
        yield row("td", entries, number in table.marked)
    yield "</tbody></table></div>"
    if len(table.rows) > _MOST_ROWS:
        more = len(table.rows) - _MOST_ROWS
        yield f'<p class="note">{more:,} more rows are in the report sheets and the JSON.</p>'
