"""The results of a sweep as a sheet: a summary, a chart, and a row for each scenario."""

import math
from collections.abc import Collection, Iterator, Sequence

from sheetopt.messages import counted, listing, note_lines
from sheetopt.report.document import Entry, Link, endings, headline, objective_text
from sheetopt.report.render.sheets import NUMBER_WIDTH, empty_sheet, new_cell, opening, width_for
from sheetopt.report.render.sweep_columns import SweepColumn, SweepColumns, columns_of
from sheetopt.report.render.sweep_plot import Plot, plot_of
from sheetopt.report.result import doubts
from sheetopt.report.sweep import Scenario
from sheetopt.workbook.additions import SCENARIOS, Look, NewCell, NewChart, NewSheet
from sheetopt.workbook.address import Area
from sheetopt.workbook.book import Workbook

TITLE = "Scenarios"
_NOT_LIVE = (
    "These figures do not follow later changes to the workbook.",
    "The next run of scenarios replaces this sheet. To keep it, rename it.",
)
_CHART_WIDTH, _CHART_ROWS = 480, 18
_LONGEST_TITLE = 120  # which even in emoji is within the 255 characters that Excel takes
_LONGEST_HEADING = 15
_MOST_FINDINGS = 2
_TIE = 1e-9

_Rows = list[list[NewCell]]


def sweep_sheet(
    book: Workbook, scenarios: Sequence[Scenario], notes: Sequence[str] = ()
) -> NewSheet:
    """It takes the place of any earlier one for the same model."""
    columns = columns_of(scenarios)
    table = table_of(scenarios, columns)
    plot = plot_of(columns, has_target=scenarios[0].sense == "target")
    widths = list(map(_width, table))
    if plot and plot.by and len(plot.series) + 1 >= len(table):  # its table reaches the last column
        widths[-1:] = [NUMBER_WIDTH] * (len(plot.series) + 2 - len(table))
    remarks = [*_NOT_LIVE, *note_lines(notes)]
    rows = [*opening(TITLE, summary(scenarios), remarks, widths), []]
    place = Area(0, len(rows), 0, len(rows) + _CHART_ROWS - 1, 0)
    rows += [[]] * (_CHART_ROWS + 1 if plot else 0)
    top = len(rows)
    rows += [*_headings(book, table), *_body(book, table, best_rows(scenarios))]
    chart = None
    if plot:
        areas = _in_table(plot, table, top) or _in_own_table(book, plot, rows)
        title, across, up = map(_as_title, (plot.title, plot.x.title, plot.y.title))
        chart = NewChart(plot.kind, title, across, up, *areas, place, _CHART_WIDTH, _limits(plot))
    sheet = empty_sheet(book, SCENARIOS, scenarios[0].sheet, TITLE)
    return sheet._replace(rows=rows, widths=widths, chart=chart)


def summary(scenarios: Sequence[Scenario]) -> list[str]:
    first = scenarios[0]
    size = counted(len(scenarios), "scenario")
    lines = [f"{size} of the model on sheet {first.sheet}: {endings(scenarios)}."]
    lines += doubts(scenarios)
    if best := best_rows(scenarios):
        among = "" if all(scenario.solved for scenario in scenarios) else " with an answer"
        extreme = "highest" if first.sense == "maximize" else "lowest"
        names = listing(best, lambda row: scenarios[row].name or str(row + 1))
        lines.append(
            f"Best scenario{'s' * (len(best) > 1)}{among}: {names}, with the {extreme} "
            f"{first.objective_name or 'objective'} ({objective_text(scenarios[best[0]])})."
        )
    return lines


def best_rows(scenarios: Sequence[Scenario]) -> list[int]:
    """The rows that share the best objective, unless every scenario does."""
    choose = {"maximize": max, "minimize": min}.get(scenarios[0].sense or "")
    found = {
        n: s.objective for n, s in enumerate(scenarios) if s.solved and s.objective is not None
    }
    if not (choose and found):
        return []
    best = choose(found.values())
    rows = [row for row, value in found.items() if math.isclose(value, best, rel_tol=_TIE)]
    return rows if len(rows) < len(scenarios) else []


def table_of(scenarios: Sequence[Scenario], columns: SweepColumns) -> list[SweepColumn]:
    statuses = SweepColumn("Status", None, list(map(headline, scenarios)))
    remarks = list(map(_remark, scenarios))
    return [
        *(columns.names, *columns.inputs, statuses),
        *([columns.objective] if columns.objective else []),
        *columns.watched,
        *([SweepColumn("Remark", None, remarks)] if any(remarks) else []),
    ]


def _remark(scenario: Scenario) -> str:
    if scenario.status == "optimal":
        return ""
    found = [f.text for f in scenario.findings if f.kind in ("change", "runaway")]
    more = ["...and more."] * (len(found) > _MOST_FINDINGS)
    lead = ["For an answer:"] * (bool(found) and scenario.status == "infeasible")
    return " ".join(" ".join([scenario.message, *lead, *found[:_MOST_FINDINGS], *more]).split())


def _width(column: SweepColumn) -> float:
    """A long title wraps."""
    return width_for([column.title[:_LONGEST_HEADING], column.cell or "", *column.entries])


def _heading_look(column: SweepColumn) -> Look:
    is_text = not column.has_numbers and any(column.values)
    return "heading" if is_text else "number heading"


def _headings(book: Workbook, table: Sequence[SweepColumn]) -> _Rows:
    """Each label, over a link to its cell."""
    looks = [(column, _heading_look(column)) for column in table]
    return [
        [NewCell(column.title, look) for column, look in looks],
        [new_cell(book, Link(c.cell) if c.cell else "", look) for c, look in looks],
    ]


def _body(
    book: Workbook, table: Sequence[SweepColumn], marked: Collection[int] = ()
) -> Iterator[list[NewCell]]:
    marked = set(marked)
    for number, row in enumerate(zip(*(column.entries for column in table), strict=True)):
        look: Look = "marked" if number in marked else "body"
        yield [_cell(book, *each, look) for each in zip(table, row, strict=True)]


def _cell(book: Workbook, column: SweepColumn, entry: Entry, look: Look) -> NewCell:
    cell = new_cell(book, entry, look)
    return cell._replace(decimals=column.decimals) if column.decimals else cell


def _in_table(plot: Plot, table: list[SweepColumn], top: int) -> tuple[Area, Area, Area] | None:
    """Where the chart finds its x, its y and their name, if the table has them as they are."""
    if plot.by or plot.x not in table or plot.series[0] not in table:
        return None
    x, y = table.index(plot.x), table.index(plot.series[0])
    first, last = top + 2, top + 1 + len(plot.x.values)
    return Area(0, first, x, last, x), Area(0, first, y, last, y), Area(0, top, y, top, y)


def _in_own_table(book: Workbook, plot: Plot, rows: _Rows) -> tuple[Area, Area, Area]:
    """The same, in a table that is added to the rows."""
    names = plot.by or SweepColumn("", None, [plot.y.title])
    headings = [_cell(book, names, name, "number heading") for name in names.entries]
    rows += [[], [NewCell(plot.title, "section")]]
    top, width = len(rows), len(plot.series)
    rows += [[NewCell(plot.x.title, _heading_look(plot.x)), *headings]]
    rows += _body(book, [plot.x, *plot.series])
    last = len(rows) - 1
    return (
        Area(0, top + 1, 0, last, 0),
        Area(0, top + 1, 1, last, width),
        Area(0, top, 1, top, width),
    )


def _as_title(text: str) -> str:
    text = "".join(c if c.isprintable() else " " for c in text)
    return text if len(text) <= _LONGEST_TITLE else f"{text[:_LONGEST_TITLE]}…"


def _limits(plot: Plot) -> tuple[float, float] | None:
    """Left to itself, Excel would often start the axis at 0, far from the values tried."""
    steps = [x for x in plot.x.values if isinstance(x, float)]
    return (min(steps), max(steps)) if plot.kind == "lines" else None
