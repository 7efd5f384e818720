"""Reports as sheets of the workbook, laid out as Excel's Solver lays out its own."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from sheetopt.messages import first_free, note_lines
from sheetopt.report.document import (
    Amount,
    Entry,
    Link,
    Report,
    ReportTable,
    entry_text,
    kinds_of,
    outline,
    report,
)
from sheetopt.report.kinds import ALTERNATIVES, NO_ANSWER
from sheetopt.report.render.trade_off_chart import with_chart
from sheetopt.report.result import Result
from sheetopt.workbook.additions import Look, NewCell, NewSheet, earlier_reports, report_mark
from sheetopt.workbook.book import Workbook

_NO_LIMIT = 1e30  # as Excel's reports write it
_MOST_ROWS = 500_000  # in a table, so that two of them fit on a sheet
_IN_SIGHT = 7  # columns, without scrolling
NUMBER_WIDTH, _WIDEST = 15.0, 100


def report_sheets(book: Workbook, wanted: Sequence[tuple[Result, set[str]]]) -> list[NewSheet]:
    sheets: list[NewSheet] = []
    for result, kinds in wanted:
        for kind in kinds_of(result, kinds):
            content = report(result, kind)
            widths = _widths(content)
            rows = list(_rows(book, result, content, widths))
            sheet = empty_sheet(book, kind, result.sheet, content.title, sheets)
            sheet = sheet._replace(rows=rows, widths=widths)
            sheets.append(with_chart(sheet, result) if kind == ALTERNATIVES else sheet)
    return sheets


def empty_sheet(
    book: Workbook, kind: str, model_sheet: str, title: str, others: Iterable[NewSheet] = ()
) -> NewSheet:
    """In the place of this model's earlier sheet of the kind, or else under a name that is free."""
    number = earlier_reports(book).get((kind, model_sheet))
    if number is None:
        name = first_free(title, [*(s.name for s in book.sheets), *(s.name for s in others)])
    else:
        name = book.sheets[number].name
    return NewSheet(name, number, (), (), report_mark(kind, model_sheet, name))


def width_for(entries: Iterable[Entry]) -> float:
    texts = (entry_text(entry) for entry in entries if not isinstance(entry, Amount))
    return max(NUMBER_WIDTH, min(max(map(len, texts), default=0) + 3, _WIDEST))


def _widths(content: Report) -> list[float]:
    rows = [row for table in content.tables for row in table.rows[:2000]]
    if content.kind == ALTERNATIVES:  # a sentence runs on over the columns of the table below
        rows = [row[:-1] for row in rows]
    columns = range(max((len(table.headings) for table in content.tables), default=1))
    return [width_for(row[column] for row in rows if column < len(row)) for column in columns]


def opening(
    title: str, summary: Iterable[str], notes: Iterable[str], widths: Sequence[float]
) -> Iterator[list[NewCell]]:
    """The rows that head a sheet, with each paragraph wrapped to the width of the columns."""
    yield [NewCell(title, "title")]
    parts: dict[Look, Iterable[str]] = {"plain": summary, "note": notes}
    room = max(int(sum(widths)), 80)
    for look, texts in parts.items():
        yield from ([NewCell(line, look)] for text in texts for line in textwrap.wrap(text, room))


def _rows(
    book: Workbook, result: Result, content: Report, widths: Sequence[float]
) -> Iterator[list[NewCell]]:
    warnings = result.warnings if content.kind in ("answer", ALTERNATIVES, NO_ANSWER) else []
    notes = [*content.notes, *note_lines(warnings)]
    yield from opening(content.title, outline(result), notes, widths[:_IN_SIGHT])
    for table in content.tables:
        yield from ([], [NewCell(table.title, "section")])
        yield from _table(book, table)


def _table(book: Workbook, table: ReportTable) -> Iterator[list[NewCell]]:
    yield [
        NewCell(heading, "number heading" if table.is_numeric(column) else "heading")
        for column, heading in enumerate(table.headings)
    ]
    for number, row in enumerate(table.rows[:_MOST_ROWS]):
        look: Look = "marked" if number in table.marked else "body"
        cells = [new_cell(book, entry, look) for entry in row]
        sentence = row[-1] if isinstance(row[-1], str) else ""
        if len(sentence) > _WIDEST:
            first, *rest = textwrap.wrap(sentence, _WIDEST)
            yield [*cells[:-1], NewCell(first, look)]
            yield from ([*[NewCell(None, look)] * len(cells[1:]), NewCell(x, look)] for x in rest)
        else:
            yield cells
    if len(table.rows) > _MOST_ROWS:
        yield [NewCell(f"{len(table.rows) - _MOST_ROWS:,} more rows are left out.", "note")]


def new_cell(book: Workbook, entry: Entry, look: Look) -> NewCell:
    if isinstance(entry, Link):
        return NewCell(entry.cell, look, link=book.cell(entry.cell))
    if isinstance(entry, str):
        return NewCell(entry or None, look)
    if entry.value is not None and math.isinf(entry.value):
        return NewCell(math.copysign(_NO_LIMIT, entry.value), look)
    look = "marked" if entry.marked else look
    decimals = entry.shown.decimals(entry.value or 0.0)
    if entry.like:
        return NewCell(entry.value, look, like=book.cell(entry.like), decimals=decimals)
    # Ten digits, as in Excel's reports: more would fill the column from edge to edge.
    return NewCell(entry.value and float(f"{entry.value:.10g}"), look, decimals=decimals)
