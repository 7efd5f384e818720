"""Charts as the page draws them: two axes, and series of points that each say what they are."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from sheetopt import Progress, Result
from sheetopt.api.view.axes import axis
from sheetopt.api.view.cells import Cells
from sheetopt.api.view.fits import Fit
from sheetopt.report.alternatives import answer_title, figures_of, is_unbroken
from sheetopt.report.numbers import brief
from sheetopt.report.render.sweep_columns import SweepColumn, SweepColumns
from sheetopt.report.render.sweep_plot import Plot

Chart = dict[str, Any]

_WORTH_SHOWING = 2.0  # seconds, for a search that has ended


def search_chart(cells: Cells, points: Sequence[Progress], like: str | None) -> Chart | None:
    """`like` is the objective's cell."""
    write, series = partial(cells.amount, like=like), []
    for at, name, look in ((1, "Best so far", "best"), (2, "Bound", "bound")):
        known = [(p[0], y) for p in points if (y := p[at]) is not None and math.isfinite(y)]
        steps = [p for n, p in enumerate(known[:-1]) if not n or p[1] != known[n - 1][1]]
        marks = [
            {"x": x, "y": y, "text": f"{name} after {brief(x, 3)} s: {write(y)}"}
            for x, y in steps + known[-1:]
        ]
        series += [{"name": name, "look": f"steps {look}", "points": marks}] * bool(marks)
    if not series:
        return None
    title = cells.label(cells.book.cell(like)) if like else "Objective"
    return {
        "title": "The search",
        "x": axis(
            "Seconds",
            (0.0, max(points[-1].seconds, 1.0)),
            partial(cells.amount, like=None),
            snug=True,
        ),
        "y": axis(title, _heights(series), write),
        "series": series,
    }


def finished_search(cells: Cells, points: Sequence[Progress], result: Result) -> Chart | None:
    """The last word is the result's, since an engine need not report its final step."""
    if not points or points[-1].seconds < _WORTH_SHOWING or result.sense == "target":
        return None
    seconds, _, bound = points[-1]
    if not result.solved or all(p[1:] == (None, None) for p in points):
        return None
    is_proven = result.status == "optimal" and not result.gap
    last = Progress(seconds, result.objective, result.objective if is_proven else bound)
    return search_chart(cells, [*points, last], result.objective_cell)


def _heights(series: list[Chart]) -> list[float]:
    return [p["y"] for each in series for p in each["points"] if p["y"] is not None]


def fit_charts(cells: Cells, result: Result) -> list[Chart]:
    if not (result.solved and result.objective_cell and result.variables):  # or large and linear
        return []
    variables = [cells.book.cell(variable.cell) for variable in result.variables]
    fits = cells.fits(variables, cells.book.cell(result.objective_cell))
    return [_fit_chart(cells, fit) for fit in fits]


def _fit_chart(cells: Cells, fit: Fit) -> Chart:
    address, first = cells.book.address, fit.points[0]
    write = partial(cells.amount, like=address(first.cell) if first.is_plain else None)
    name = cells.label(first.cell, fit.points[-1].cell)
    name = name if first.is_plain else f"Worked out from {name}"
    if fit.x:
        xs, across = [x for _, x in fit.x], cells.label(fit.x[0][0], fit.x[-1][0])
        write_x = partial(cells.amount, like=address(fit.x[0][0]))
    else:
        xs, across = [n + 1.0 for n in range(len(fit.points))], "Order on the sheet"
        write_x = partial(cells.amount, like=None)
    data, fitted = [], []
    for x, point in sorted(zip(xs, fit.points, strict=True), key=lambda pair: pair[0]):
        text = f"{across} {write_x(x)}: data {write(point.data)}, fitted {write(point.fitted)}"
        data.append({"x": x, "y": point.data, "text": text, "cell": address(point.cell)})
        fitted.append({"x": x, "y": point.fitted})
    series = [
        {"name": "Data", "look": "dots", "points": data},
        {"name": "Fitted", "look": "line", "points": fitted},
    ]
    return {
        "title": "The fit against its data",
        "x": axis(across, xs, write_x, snug=True),
        "y": axis(name, _heights(series), write),
        "series": series,
        "note": "The data is long, so only evenly spaced points are drawn." * fit.is_sampled,
    }


def trade_off_chart(cells: Cells, result: Result, chosen: int) -> Chart | None:
    """Each point has its answer's row."""
    pairs = [figures_of(result, each) for each in result.alternatives or () if each.figures]
    if len(pairs) < 2:
        return None
    points: list[Chart] = []
    for row, pair in enumerate(pairs):
        words = ", ".join(f"{each.name} {cells.amount(each.value, each.cell)}" for each in pair)
        text = f"{answer_title(row + 1)}: {words}"
        points.append({"x": pair[0].value, "y": pair[1].value, "text": text, "row": row})
    x, y = (
        axis(goal[0].name, [x.value for x in goal], partial(cells.amount, like=goal[0].cell))
        for goal in zip(*pairs, strict=True)
    )
    look = "line dots" if is_unbroken(result) else "dots"
    series = [
        {"name": "Answers", "look": look, "points": points},
        {"name": "In the sheet", "look": "dots", "points": [points[chosen] | {"text": ""}]},
    ]
    points.sort(key=lambda point: point["x"])  # so that the arrow keys go the way they point
    start = [point["row"] for point in points].index(chosen)
    return {"title": "The trade-off", "x": x, "y": y, "series": series, "start": start}


def entry(column: SweepColumn, value: float | str | None) -> str:
    if isinstance(value, float):
        return column.shown.text(value, column.decimals)
    return value or ""


def sweep_chart(cells: Cells, plot: Plot, columns: SweepColumns, endings: list[str]) -> Chart:
    """Each point has its scenario's row. One with no answer has no height, and says why."""
    keys = [plot.x, *filter(None, [plot.by])]
    whole = [next(c for c in (columns.names, *columns.inputs) if c.cell == k.cell) for k in keys]
    rows = {key: row for row, key in enumerate(zip(*(c.values for c in whole), strict=True))}
    is_scale, series = plot.kind == "lines", []
    for number, heights in enumerate(plot.series):
        level, points = [plot.by.values[number]] if plot.by else [], []
        for at, (x, y) in enumerate(zip(plot.x.values, heights.values, strict=True)):
            row = rows[x, *level] if is_scale else at
            inputs = (f"{c.title} {entry(c, c.values[row])}" for c in columns.inputs)
            text = f"{', '.join(inputs)}: {entry(plot.y, y) or endings[row]}"
            points.append({"x": x if is_scale else at + 1, "y": y, "text": text, "row": row})
        name = entry(plot.by, level[0]) if plot.by else plot.y.title
        series.append({"name": name, "look": "line dots" if is_scale else "bars", "points": points})
    heights_shown = _heights(series) if is_scale else [0.0, *_heights(series)]
    return {
        "title": plot.title,
        "by": plot.by and plot.by.title,
        "x": _sweep_axis(cells, plot),
        "y": axis(plot.y.title, heights_shown or [0.0], partial(cells.amount, like=plot.y.cell)),
        "series": series,
    }


def _sweep_axis(cells: Cells, plot: Plot) -> Chart:
    x = plot.x
    if plot.kind == "lines":
        steps = (value for value in x.values if isinstance(value, float))
        return axis(x.title, steps, partial(cells.amount, like=x.cell), snug=True)
    ticks = [(at, entry(x, value)) for at, value in enumerate(x.values, 1)]
    return {"title": x.title, "ends": (0.5, len(ticks) + 0.5), "ticks": ticks}
