"""The reports' tables for the page, which asks for the rows of a long one a few at a time."""

from typing import Any

from sheetopt.report.document import Amount, Entry, Link, Report, ReportTable, entry_text

_ROWS_AT_A_TIME = 100


def report_json(report: Report) -> dict[str, Any]:
    return {
        "title": report.title,
        "notes": report.notes,
        "tables": [
            {
                "title": table.title,
                "headings": table.headings,
                "numeric": list(map(table.is_numeric, range(len(table.headings)))),
                "count": len(table.rows),
                "rows": rows_json(table, 0),
            }
            for table in report.tables
        ],
    }


def _entry_json(entry: Entry) -> object:
    if isinstance(entry, Amount) and entry.marked:
        return {"marked": entry_text(entry)}
    return entry._asdict() if isinstance(entry, Link) else entry_text(entry)


def rows_json(table: ReportTable, start: int) -> list[dict[str, Any]]:
    return [
        {
            "entries": list(map(_entry_json, row)),
            "marked": number in table.marked,
        }
        for number, row in enumerate(table.rows[start : start + _ROWS_AT_A_TIME], start)
    ]
