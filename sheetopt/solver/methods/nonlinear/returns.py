"""Solves a model with rates of return by way of their present values.

A limit on a rate becomes a row. The best rate is found by maximising the present value at the best
rate so far, until that cannot be made positive. Every point is judged by the model as it was, and
a bound counts only once the present value is shown to have the sign that the rate implies.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from sheetopt.messages import say
from sheetopt.model.intervals import Interval
from sheetopt.model.model import Affine, Floats, Model
from sheetopt.solver.core.control import SideControl, SolveControl, default_seconds
from sheetopt.solver.core.incumbent import Claim
from sheetopt.solver.core.problem import Contradiction
from sheetopt.solver.core.solution import Reason, Solution
from sheetopt.solver.methods import table
from sheetopt.solver.methods.classes import classify
from sheetopt.solver.methods.nonlinear import strategy
from sheetopt.solver.methods.nonlinear.incumbent import NonlinearIncumbent
from sheetopt.solver.reformulate import present_values
from sheetopt.solver.reformulate.bounds import column_bounds
from sheetopt.solver.reformulate.forms import value_at
from sheetopt.solver.reformulate.present_values import Condition, Limit, Rate, changes_sign_once
from sheetopt.solver.reformulate.usage import span

Solve = Callable[[Model, SolveControl], Solution]

_LINEAR = ("linear", "integer linear", "piecewise linear")
_FIRST_LEVELS = (0.1, 0.0, -0.5, -0.9)  # to try until some answer has a rate
_DUST = 1e-12
_UNPROVEN = Reason(
    "no proof", "its cash flows may have several rates of return, or none, so no proof is in reach"
)


def solve(model: Model, control: SolveControl, name: str, inner: Solve) -> Solution | None:
    """None if no row or objective is a rate. `inner` solves the models that have none."""
    with np.errstate(all="ignore"):
        try:
            method = _Returns(model, control, inner)
            if not method.applies():
                return None
        except Contradiction:
            return None
        control.limit_by_default(default_seconds(model))
        return method.run(name)


class _Returns:
    def __init__(self, model: Model, control: SolveControl, inner: Solve) -> None:
        self._model, self._control, self._inner = model, control, inner
        rates = present_values.find_rates(model, self._span)
        self._limits = present_values.find_limits(model, rates)
        costed = np.flatnonzero(model.cost).tolist()
        self._goal = rates.get(costed[0]) if len(costed) == 1 else None
        self._cost = float(model.cost.sum()) * model.sign  # of the goal's column
        self._rates = [each.rate for each in self._limits] + ([self._goal] if self._goal else [])
        self._methods: list[str] = []
        self._reason = _UNPROVEN

    def applies(self) -> bool:
        """The global search can take a root of a ratio as it is, so curves gain nothing there."""
        return bool(self._rates) and (self._is_linear or not all(r.is_root for r in self._rates))

    def run(self, name: str) -> Solution:
        self._incumbent = NonlinearIncumbent(self._model, self._control)
        say("Rates of return are solved for as present values.")
        if self._goal is None:
            if not self._meet_limits() and (verdict := self._search(name, 1.0)):
                return verdict
        else:
            if self._is_linear:
                self._climb(self._goal)
            provable = self._is_linear or all(map(self._is_conventional, self._rates))
            before = self._incumbent.best()
            if verdict := self._search(name, 0.6 if provable else 1.0):
                return verdict
            if provable and (not self._is_linear or self._incumbent.best() is not before):
                self._climb(self._goal)
        method = ", then ".join(dict.fromkeys(self._methods))
        return self._incumbent.conclude(name, method, self._why_unproven)

    def _why_unproven(self) -> Reason:
        return self._control.reason_to_stop() or self._reason

    def _goes_on(self) -> bool:
        return not self._control.should_stop() and not self._incumbent.is_settled()

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        return column_bounds(self._model)

    def _span(self, form: Affine) -> Interval:
        return span(form, *self._bounds)

    @cached_property
    def _is_linear(self) -> bool:
        flows = [Condition(each) for rate in self._rates for each in rate.amounts]
        goal = None if self._goal is None else Affine({}, 0.0)
        return classify(self._restated(flows, goal))[0] in _LINEAR

    def _sign(self, rate: Rate) -> int:
        """1 for an investment, and -1 for a loan. Where bounds cannot tell, it is a guess."""
        spans = list(map(self._span, rate.amounts))
        if changes_sign_once(spans) != changes_sign_once(spans[::-1]):
            return 1 if changes_sign_once(spans) else -1
        return -1 if not rate.is_root and spans[0][0] >= 0 < spans[0][1] else 1

    def _is_conventional(self, rate: Rate) -> bool:
        return changes_sign_once(list(map(self._span, rate.amounts))[:: self._sign(rate)])

    def _conditions(self, limits: Sequence[Limit]) -> list[Condition]:
        found = []
        for _, rate, way, level in limits:
            worth = rate.worth(level, way * self._sign(rate) if way else 1)
            found += [Condition(worth, is_equation=not way), *self._some_flow(rate)]
        return found

    def _some_flow(self, rate: Rate) -> list[Condition]:
        form = present_values.some_flow(self._model, rate)
        return [] if form is None else [Condition(form)]

    def _restated(self, conditions: Sequence[Condition], goal: Affine | None = None) -> Model:
        rows = [each.row for each in self._limits]
        return present_values.restated(self._model, rows, conditions, goal)

    def _meet_limits(self) -> bool:
        """True if a search of the model as it is would add nothing."""
        incumbent, control = self._incumbent, self._control
        if not self._goes_on():
            return True
        with control.allowing(0.8 * control.seconds_left()):
            solution = self._inner(self._restated(self._conditions(self._limits)), control)
        self._take(solution)
        if not self._goes_on() or not self._limits_are_implied:
            return False
        if solution.status == "infeasible":
            incumbent.claim(Claim(math.inf))
        elif solution.objective is not None and solution.values is not None:
            score = (solution.objective - self._model.offset) * self._model.sign
            # Its gap may rest on a bound that is not to be trusted, but its room does not.
            incumbent.claim(Claim(score - (0 if solution.status == "optimal" else solution.room)))
            if incumbent.reaches(score):
                self._reason = solution.reason or self._reason
                return True
            if incumbent.best() is None and self._is_linear:
                self._seek_outlay(incumbent.columns(solution.values))
        return False

    def _seek_outlay(self, columns: Floats) -> None:
        """To invest nothing meets every row, but has no rate. Find an outlay, or show none fits."""
        conditions = self._conditions(self._limits)
        for rate in (each.rate for each in self._limits if not each.rate.is_root):
            if any(value_at(each, columns) < 0 for each in rate.amounts):
                continue
            for amount in (each for each in rate.amounts if not self._span(each)[0] >= 0):
                outlay = present_values.negated(amount)
                solution = self._aside(self._restated(conditions, outlay), 0.5)
                if _is_never_positive(outlay, solution):
                    continue
                if solution.status == "unbounded":
                    most = max(map(abs, amount.terms.values()))
                    cap = Condition(Affine(amount.terms, amount.constant + most))
                    solution = self._aside(self._restated([*conditions, cap], outlay), 0.5)
                self._take(solution)
                return
            self._incumbent.claim(Claim(math.inf))
            return

    def _climb(self, goal: Rate) -> None:
        incumbent, levels = self._incumbent, iter(_FIRST_LEVELS)
        way = -1 if self._cost * goal.scale > 0 else 1
        conditions = self._conditions(self._limits) + self._some_flow(goal)
        while self._goes_on():
            best = incumbent.best()
            bound = math.inf if best is None else best.score - 0.9 * incumbent.tolerance(best)
            level = next(levels, -1.0) if best is None else goal.at(bound / self._cost)
            if level <= -1:
                return
            worth = goal.worth(level, way * self._sign(goal))
            solution = self._aside(self._restated(conditions, worth), 0.6)
            self._take(solution)
            if (found := incumbent.best()) is not None and found.score < bound:
                self._control.note(found.score, incumbent.bound())
                continue
            if solution.status == "infeasible":
                bound = math.inf
            elif best is None:
                continue
            elif not _is_never_positive(worth, solution):
                self._reason = solution.reason or self._reason
                return
            if self._limits_are_implied and (
                bound == math.inf or self._is_implied(goal, way, level, conditions)
            ):
                incumbent.claim(Claim(float(np.fmin(bound, self._cost * goal.otherwise))))
            return

    @cached_property
    def _limits_are_implied(self) -> bool:
        """Whether every answer meets the rows that stand for the limits. Each may lean on those
        before it, as they are known to hold by then.
        """
        limits = sorted(self._limits, key=lambda each: abs(each.way))
        return all(
            not way
            or self._is_conventional(rate)
            or self._is_implied(rate, way, level, self._conditions(limits[:at]))
            for at, (_, rate, way, level) in enumerate(limits)
        )

    def _is_implied(self, rate: Rate, way: int, level: float, known: list[Condition]) -> bool:
        """Whether flows whose worth at this level falls short can have no rate beyond it."""
        if self._is_conventional(rate):
            return True
        if rate.times is None or not self._is_linear:
            return False
        sign = way * self._sign(rate)
        short = [*known, Condition(rate.worth(level, -sign))]
        return all(
            self._span(area)[1] <= 0 or self._stays_below_zero(self._restated(short, area), area)
            for area in rate.running_areas(level, sign, way)
        )

    def _stays_below_zero(self, model: Model, goal: Affine) -> bool:
        """Fractions of the whole numbers are much quicker to search, and mostly enough."""
        models = [model]
        if model.integer.any() and not model.permutations:
            models.insert(0, replace(model, integer=np.zeros_like(model.integer)))
        solutions = (self._aside(each, 0.5) for each in models if not self._control.should_stop())
        return any(s.status == "infeasible" or _is_never_positive(goal, s) for s in solutions)

    def _aside(self, model: Model, share: float) -> Solution:
        if (best := self._incumbent.best()) is not None:
            model = replace(model, start=best.values)
        control = self._control
        return self._inner(model, SideControl(model, control, share * control.seconds_left()))

    def _take(self, solution: Solution) -> None:
        self._methods.append(f"rates as present values, by {solution.method}")
        if solution.values is not None:
            self._incumbent.offer(solution.values)

    def _search(self, name: str, share: float) -> Solution | None:
        """The model as it is. A solution comes back only if it settles the matter."""
        control, model = self._control, self._model
        if not self._goes_on() or table.asked_for(control):
            return None
        if (best := self._incumbent.best()) is not None:
            model = replace(model, start=best.values)
        with control.allowing(share * control.seconds_left()):
            solution = strategy.solve(model, control, name)
        if solution.status not in ("feasible", "no_solution"):
            return solution
        self._methods.append(solution.method)
        if solution.values is not None:
            self._incumbent.offer(solution.values)
        if solution.reason and (solution.reason.kind != "no proof" or solution.values is None):
            self._reason = solution.reason
        return None


def _is_never_positive(goal: Affine, solution: Solution) -> bool:
    """Whether the goal's proven maximum is 0 or less, but for rounding."""
    if solution.status != "optimal" or solution.values is None or solution.objective is None:
        return False
    values = np.abs(solution.values)
    size = sum(abs(w) * values[column] for column, w in goal.terms.items() if column < len(values))
    return bool(solution.objective <= _DUST * (size + abs(goal.constant)))
