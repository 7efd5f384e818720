"""A result as the page tells it: how it ended, what changed, and which limits bind."""

import math
from heapq import nlargest
from typing import Any, NamedTuple

import numpy as np

from sheetopt import Constraint, Result
from sheetopt.api.view.excerpts import Excerpt
from sheetopt.report.document import (
    goal_standing,
    goal_text,
    outline,
    reports_of,
    standing,
    verdict,
)
from sheetopt.report.numbers import NumberFormat, brief
from sheetopt.report.render.html import share_used
from sheetopt.report.result import priced_goal
from sheetopt.ui.page.tables import report_json
from sheetopt.workbook.number_formats import is_date, is_percentage
from sheetopt.workbook.rectangles import areas_of, rectangles

_MOST_BARS = 8  # the reports have the rest
_SAME = 1e-9


class Baseline(NamedTuple):
    """An answer, for the next to be compared with."""

    model: object
    objective: float | None
    values: bytes  # an array


def baseline_of(excerpt: Excerpt) -> Baseline:
    return Baseline(_model_of(excerpt), excerpt.result.objective, excerpt.values().tobytes())


def answer_of(excerpt: Excerpt, earlier: Baseline | None) -> dict[str, Any]:
    """Changes count from an earlier answer of the same model, or else from the file's values."""
    book, result = excerpt.book, excerpt.result
    binding = [row for row, limit in enumerate(result.constraints) if limit.binding]
    runaways = [f.cell for f in result.findings if f.kind == "runaway" and f.cell]
    answer: dict[str, Any] = {
        "status": result.status,
        "solved": result.has_answer,
        "sheet": result.sheet,
        "headline": verdict(result),
        "message": result.message,
        "doubted": bool(result.doubt),
        "method": outline(result)[1],
        "warnings": result.warnings,
        "marks": {
            "conflict": areas_of(book, result.conflict),
            "runaway": areas_of(book, runaways),
            "binding": rectangles(excerpt.constraint_cells(binding)),
        },
    }
    if not result.solved:
        answer["findings"] = report_json(reports_of(result)[0])["tables"]
    if not result.has_answer:
        return answer
    if earlier and earlier.model != _model_of(excerpt):
        earlier = None
    return answer | {
        "sinceLastSolve": earlier is not None,
        "objective": _objective(excerpt, earlier),
        "goals": [
            {
                "name": x.name or x.cell,
                "text": goal_text(result, x),
                "note": goal_standing(result, x),
            }
            for x in result.objectives
        ],
        "pricedFor": _priced_for(result),
        "changes": _changes(excerpt, earlier),
        "room": _room(excerpt),
        **limits_of(excerpt),
    }


def limits_of(excerpt: Excerpt) -> dict[str, Any]:
    """The part that has prices."""
    result = excerpt.result
    return {
        "binding": _binding(excerpt),
        "priceKind": result.sensitivity_kind,
        # The first says what a price is, which the panel does in its own words.
        "priceNotes": result.report_notes.get("sensitivity", [])[bool(result.sensitivity_kind) :],
    }


def _priced_for(result: Result) -> str:
    goal = priced_goal(result.objectives) if result.objectives else None
    return (goal.name or goal.cell) if goal else result.objective_name or "the objective"


def _model_of(excerpt: Excerpt) -> object:
    return excerpt.result.objective_cell, excerpt.result.sense, hash(tuple(excerpt.cells))


def _differ(old: Any, new: Any) -> Any:
    """Of numbers, or arrays of them."""
    return abs(new - old) > _SAME * np.maximum(np.maximum(abs(old), abs(new)), 1)


def _objective(excerpt: Excerpt, earlier: Baseline | None) -> dict[str, Any] | None:
    result = excerpt.result
    cell, new = result.objective_cell, result.objective
    if cell is None or new is None:
        return None
    old = earlier.objective if earlier else excerpt.original_objective()
    own = result.format_of(cell)
    objective = {"cell": cell, "name": result.objective_name, "text": own.text(new)}
    if old is None:
        return objective
    if not _differ(old, new):
        return objective | {"change": "Unchanged"}
    size, start = (brief if is_date(own.code) else own.text)(abs(new - old)), own.text(old)
    return objective | {"change": f"{'Up' if new > old else 'Down'} {size} from {start}"}


def _changes(excerpt: Excerpt, earlier: Baseline | None) -> dict[str, Any]:
    news = excerpt.values()
    olds = np.frombuffer(earlier.values) if earlier else excerpt.originals()
    moved = np.flatnonzero(_differ(olds, news))
    # An answer that was there already is still worth reading.
    shown, sizes = (moved, news - olds) if len(moved) else (np.arange(len(news)), news)
    if len(shown) > _MOST_BARS:
        shown = shown[np.argsort(-abs(sizes[shown]), kind="stable")[:_MOST_BARS]]
    rows = [
        {
            "cell": v.cell,
            "name": v.name,
            "values": [old, v.value],
            "texts": [excerpt.result.format_of(v.cell).text(x) for x in (old, v.value)],
        }
        for v, old in zip(map(excerpt.variable, shown.tolist()), olds[shown].tolist(), strict=True)
    ]
    return {"count": len(moved), "of": len(news), "rows": rows}


def _limit(result: Result, limit: Constraint) -> dict[str, Any]:
    words = standing(result, limit)
    if limit.binding:
        bound = _limit_format(result, limit).text(limit.limit or 0.0)
        words = f"Must equal {bound}" if limit.relation == "=" else f"At its limit of {bound}"
    return {"cell": limit.cell, "name": limit.name, "standing": words}


def _limit_format(result: Result, limit: Constraint) -> NumberFormat:
    return result.format_of(limit.limit_cell or limit.value_cell)


def _binding(excerpt: Excerpt) -> dict[str, Any]:
    result, limits = excerpt.result, excerpt.result.constraints
    binding = [row for row, limit in enumerate(limits) if limit.binding]
    dearest = nlargest(_MOST_BARS, binding, key=lambda row: abs(limits[row].shadow_price or 0))
    rows = [
        _limit(result, limit) | _worth(_limit_format(result, limit), limit)
        for limit in map(excerpt.constraint, dearest)
    ]
    return {"count": len(binding), "of": len(limits), "rows": rows}


def _worth(own: NumberFormat, limit: Constraint) -> dict[str, Any]:
    """The objective's change for each unit that the right side rises, and how far that holds."""
    price, up, down = limit.shadow_price, limit.allowable_increase, limit.allowable_decrease
    if price is None:
        return {}
    worth = {
        "price": price,
        "worth": f"{'+' * (price > 0)}{brief(price, 4)}",
        "isPercent": is_percentage(own.code),
    }
    if up is None or down is None or limit.limit is None:
        return worth
    # A format of whole numbers would round the ends outward, and claim too much.
    ends = own._replace(shows_fractions=True)
    low, high = ends.text(limit.limit - down), ends.text(limit.limit + up)
    ranges = {
        (True, True): f"while the limit is between {low} and {high}",
        (True, False): f"while the limit is {low} or more",
        (False, True): f"while the limit is {high} or less",
        (False, False): "whatever the limit is",
    }
    words = ranges[math.isfinite(down), math.isfinite(up)]
    return worth | {"range": words if up or down else "only at this very limit"}


def _room(excerpt: Excerpt) -> dict[str, Any]:
    result, limits = excerpt.result, excerpt.result.constraints
    slack = [at for at, c in enumerate(limits) if not c.binding and (c.limit or not c.simple_bound)]
    nearest = nlargest(_MOST_BARS, slack, key=lambda row: share_used(limits[row]))
    rows = [_limit(result, x) | {"use": share_used(x)} for x in map(excerpt.constraint, nearest)]
    return {"count": len(slack), "rows": rows}
