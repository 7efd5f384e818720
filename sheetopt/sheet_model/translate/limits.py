"""How far the constraints let an expression range, which says what cells it can point to."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from sheetopt.model.clock import checkpoint
from sheetopt.model.expression import Expression
from sheetopt.model.facts import Picker
from sheetopt.model.flatten import Flattener
from sheetopt.model.intervals import Interval
from sheetopt.model.model import Affine, Model
from sheetopt.model.operations import OPERATIONS, interval
from sheetopt.solver.core.problem import Contradiction, Problem
from sheetopt.solver.reformulate.bounds import implied_bounds, with_set_bounds
from sheetopt.solver.reformulate.usage import span
from sheetopt.workbook.formula.context import Span

_MOST_WORK = 2_000_000  # entries of all the linear programs that are solved for limits
_LEAST_WORK = 5_000  # what a small one counts as
_TOLERANCE = 1e-6


class Limits:
    """By the rows on the variables alone, since the others may rest on the picks themselves."""

    def __init__(self, model: Model) -> None:
        self._model, self._count = model, model.variable_count
        self._known: dict[Expression, Span] = {}
        self._of_sums: dict[object, Interval] = {}
        self._work = 0

    @cached_property
    def _problem(self) -> Problem | None:
        """None if the rows contradict each other."""
        count = self._count
        try:
            whole = with_set_bounds(self._model)
            plain = whole.rows.largest_in_rows(whole.rows.columns.astype(float), 0) < count
            kept = whole.keep_rows(plain)
            problem = replace(
                kept,
                lower=kept.lower[:count],
                upper=kept.upper[:count],
                integer=kept.integer[:count],
                cost=np.zeros(count),
                definitions=(),
                origins=None,
            )
            with np.errstate(all="ignore"):
                lower, upper = implied_bounds(problem, np.zeros(count, bool), checkpoint)
        except Contradiction:
            return None
        return replace(problem, lower=lower, upper=upper)

    @property
    def is_contradictory(self) -> bool:
        return self._problem is None

    def __call__(self, number: Expression) -> Span:
        if number not in self._known:
            with np.errstate(all="ignore"):
                self._known[number] = self._span(number)
        return self._known[number]

    def _span(self, number: Expression) -> Span:
        if not (problem := self._problem):
            return Span(-math.inf, math.inf, False)
        flattener = Flattener([number], self._count)
        form, extra = flattener.affine(number), np.zeros(len(flattener.definitions))
        lower, upper = np.append(problem.lower, extra), np.append(problem.upper, extra)
        whole = np.append(problem.integer, extra.astype(bool))

        def is_whole(argument: Affine) -> bool:
            terms = argument.terms.items()
            in_steps = all(whole[column] and weight % 1 == 0 for column, weight in terms)
            return in_steps and not argument.constant % 1 > 0

        for column, operation, arguments in flattener.definitions:
            spans = [span(each, lower, upper) for each in arguments]
            lower[column], upper[column] = interval(
                operation, spans, arguments[:1] == arguments[1:]
            )
            if facts := OPERATIONS.get(operation):
                heads = facts.heads if isinstance(facts, Picker) else 2 * (operation == "lookup")
                is_kept = facts.whole == "kept" and all(map(is_whole, arguments[heads:]))
                whole[column] = is_kept or facts.whole == "always"
        low, high = span(form, lower, upper)
        if len(form.terms) > 1 and max(form.terms) < self._count and math.isfinite(high - low):
            least, most = self._of_sum(problem, form.terms)
            low, high = max(low, least + form.constant), min(high, most + form.constant)
        if is_whole(form):
            low, high = float(np.ceil(low - _TOLERANCE)), float(np.floor(high + _TOLERANCE))
        return Span(low, high, is_whole(form)) if low <= high else Span(-math.inf, math.inf, False)

    def _of_sum(self, problem: Problem, terms: dict[int, float]) -> Interval:
        """Bounds alone would let the number of the one option chosen reach that of all of them."""
        key = tuple(sorted(terms.items()))
        if key not in self._of_sums:
            self._work += max(len(problem.rows.values) + problem.width, _LEAST_WORK)
            if self._work > _MOST_WORK or not problem.rows.height:
                return -math.inf, math.inf
            from sheetopt.solver.analysis.extent import extent  # rarely needed

            checkpoint()
            self._of_sums[key] = extent(problem, terms)
        return self._of_sums[key]
