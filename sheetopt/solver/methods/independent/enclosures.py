"""Interval arithmetic on arrays: each column's range, and its slope's, over many boxes at once.

A *span* is an array whose first axis has the low and the high ends. A column that may jump, or be
an error in part of a box, has every slope there. One that is an error throughout is *void*.
"""

from collections.abc import Callable
from typing import cast

import numpy as np

from sheetopt.model.facts import Formula
from sheetopt.model.intervals import RISES
from sheetopt.model.model import Flags, Floats, Matrix, Model
from sheetopt.model.operations import OPERATIONS
from sheetopt.model.steps import Calls, Steps, Sums
from sheetopt.solver.methods.independent.lines import row_sums

# From the arguments' spans and slopes, by end and then argument: the result's, and if it is void.
Enclosure = tuple[Floats, Floats, Flags | bool]

_EVERYTHING = np.array([-np.inf, np.inf])[:, None, None]
# Their values and slopes only rise or only fall, on each side of 0.
_PLAIN = ("exp", "log", "sqrt", "abs", "asin", "acos", "atan", "sinh", "cosh", "tanh", "normal_cdf")


def can_enclose(model: Model) -> bool:
    return all(each.operation in _RULES for each in model.definitions)


def summed(matrix: Matrix, spans: Floats) -> Floats:
    terms = spans[:, matrix.columns] * matrix.values[:, None]
    return np.array([row_sums(matrix, end) for end in _hull(terms)])


class Encloser:
    def __init__(self, model: Model) -> None:
        self._steps = Steps(model)
        self._rules = {id(OPERATIONS[name]): rule for name, rule in _RULES.items()}

    def over(self, boxes: Floats) -> tuple[Floats, Floats, Flags]:
        """From the span of each variable. A slope is by the variable of the column's own part."""
        steps, (_, count, width) = self._steps, boxes.shape
        given = steps.given(np.zeros(count))
        height = max([len(given), *(step.results.stop for step in steps)])
        spans, slopes = np.zeros((2, 2, height, width))
        spans[:, : len(given)] = np.nan_to_num(given)[:, None]
        spans[:, :count], slopes[:, :count] = boxes, 1.0
        void = np.zeros((height, width), bool)
        void[: len(given)] = np.isnan(given)[:, None]
        for step in steps:
            if isinstance(step, Sums):
                starts = np.append(step.starts, len(step.sources))
                matrix = Matrix(starts, step.sources, step.weights[:, 0])  # type: ignore[arg-type]
                span, slope = summed(matrix, spans), summed(matrix, slopes)
                fails = row_sums(matrix, void[step.sources]) > 0
            else:
                operation, sources = cast(Calls, step)[1:]
                rule = self._rules[id(operation)]
                span, slope, own = rule(operation, spans[:, sources], slopes[:, sources])
                fails = np.asarray(own | void[sources[: operation.heads]].any(axis=0))
                if operation is OPERATIONS["multiply"]:
                    span[0] = np.where(
                        (sources[0] == sources[1])[:, None], span[0].clip(0), span[0]
                    )
            void[step.results] = fails = fails | (span[0] == np.inf) | (span[1] == -np.inf)
            spans[:, step.results] = _unless(fails | np.isnan(span).any(axis=0), span)
            vague = np.isnan(slope).any(axis=0) | (slope[0] == np.inf) | (slope[1] == -np.inf)
            slopes[:, step.results] = _unless(fails | vague, slope)
        slots = steps.column_slots
        return spans[:, slots], slopes[:, slots], void[slots]


def _hull(ends: Floats) -> Floats:
    return np.array([ends.min(axis=0), ends.max(axis=0)])


def _unless(unknown: Flags, span: Floats) -> Floats:
    return np.where(unknown, _EVERYTHING, span)


def _times(left: Floats, right: Floats) -> Floats:
    corners = np.concatenate([left * right, left * right[::-1]])
    return _hull(np.where(np.isnan(corners), 0.0, corners))  # 0 times infinity


def _with_zero(span: Floats) -> Floats:
    return np.asarray(np.array([span[0], np.clip(0.0, *span), span[1]]) + 0.0)


def _multiply(_: Formula, a: Floats, slopes: Floats) -> Enclosure:
    slope = _times(slopes[:, 0], a[:, 1]) + _times(a[:, 0], slopes[:, 1])
    return _times(a[:, 0], a[:, 1]), slope, False


def _divide(_: Formula, a: Floats, slopes: Floats) -> Enclosure:
    low, high = a[:, 1]
    ends = np.array([np.where(high, 1 / high, -np.inf), np.where(low, 1 / low, np.inf)])
    inverse = _unless((low < 0) & (high > 0), ends)
    span = _times(a[:, 0], inverse)
    slope = _times(slopes[:, 0] - _times(span, slopes[:, 1])[::-1], inverse)
    return span, _unless((low <= 0) & (high >= 0), slope), (low == 0) & (high == 0)


def _power(power: Formula, a: Floats, slopes: Floats) -> Enclosure:
    base, exponent = a[:, 0], a[:, 1]
    fixed = exponent[0] == exponent[1]
    needs_sign = fixed & np.isnan(power.value(np.array([np.full(fixed.shape, -1.0), exponent[0]])))
    void, cut = needs_sign & (base[1] < 0), needs_sign & (base[0] < 0)
    base = np.where(cut, base.clip(0), base)

    def raised(by: Floats) -> Floats:
        is_whole = fixed & (by[0] % 1 == 0) & ((by[0] >= 0) | (base[1] < 0))
        corners = np.concatenate([_with_zero(base) ** each for each in by])
        return _unless((base[0] < 0) & ~is_whole, _hull(corners))

    span = raised(exponent)
    by_base = _times(_times(exponent, raised(exponent - 1)), slopes[:, 0])
    slope = by_base + _times(_times(span, np.log(base)), slopes[:, 1])
    return span, _unless(cut | (~fixed & (base[0] <= 0)), slope), void


def _plain(formula: Formula, a: Floats, slopes: Floats) -> Enclosure:
    (least, most), (low, high) = formula.domain, a[:, 0]
    points = _with_zero(a[:, 0].clip(least, most))[None]
    values = formula.value(points)
    assert formula.partials
    slope = _times(_hull(formula.partials(points, values)[0]), slopes[:, 0])
    unknown = (low < least) | (high > most) | np.isnan(values).any(axis=0)
    return _hull(values), _unless(unknown, slope), (high < least) | (low > most)


def _monotone(formula: Formula, a: Floats, slopes: Floats) -> Enclosure:
    trends = cast(list[object], formula.trends)
    rises = [trends[min(at, len(trends) - 1)] == RISES for at in range(a.shape[1])]
    low, high = np.where(np.array(rises)[:, None, None], a, a[::-1])
    span = np.array([formula.value(low), formula.value(high)])
    if formula.partials is None:  # it goes by steps
        return span, _unless(span[0] != span[1], np.zeros_like(span)), False
    may_count = (a[1] >= span[0]) & (a[0] <= span[1])
    low, high = np.where(may_count, slopes, _EVERYTHING[::-1, None])
    return span, np.array([low.min(axis=0), high.max(axis=0)]), False


def _if(_: Formula, a: Floats, slopes: Floats) -> Enclosure:
    yes, no = a[0, 0] > 0, (a[0, 0] == 0) & (a[1, 0] == 0)
    span = np.select([yes, no], [a[:, 1], a[:, 2]], _hull(np.concatenate([a[:, 1], a[:, 2]])))
    return span, _unless(~yes & ~no, np.where(yes, slopes[:, 1], slopes[:, 2])), False


_RULES: dict[str, Callable[..., Enclosure]] = {
    "multiply": _multiply,
    "divide": _divide,
    "power": _power,
    "if": _if,
    **dict.fromkeys(_PLAIN, _plain),
    **dict.fromkeys(("linear", "max", "min", "floor", "at_most"), _monotone),
}
