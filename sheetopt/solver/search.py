"""Runs attempts on a problem until one of their claims survives checking."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheetopt.log import say
from sheetopt.model.model import Floats, Model
from sheetopt.solver import attempts, big_m, reformulations
from sheetopt.solver.answers import Answers
from sheetopt.solver.attempts import Attempt
from sheetopt.solver.checking import Point
from sheetopt.solver.conclusion import conclude
from sheetopt.solver.optimality import is_optimal
from sheetopt.solver.problem import Contradiction, Outcome, Problem
from sheetopt.solver.solution import Solution, Status
from sheetopt.solver.unboundedness import has_ray
from sheetopt.solver.watch import Watch
from sheetopt.wording import counted

_SMALL = 20_000  # entries up to which a second opinion is cheap
_UNPROVEN = "the model's numbers differ too much in size for the solver to reach a proof"


class _Bound(NamedTuple):
    """An engine's claim that no score is below `score`. Infinite for "infeasible"."""

    score: float
    tolerance: float = 0.0
    trusted: bool = True  # false if a big M could have misled the engine


class Search:
    def __init__(
        self, model: Model, problem: Problem, watch: Watch, name: str, ways: Sequence[Attempt]
    ) -> None:
        self._model = model
        self._problem = problem
        self._watch = watch
        self._name = name
        self._attempts = ways
        self._bounds: list[_Bound] = []
        self._has_ray: bool | None = None
        self.cause = ""  # why the user's engine options have ended the search, if they have

    def run(self) -> Solution:
        try:
            self._problem = reformulations.flatten(self._problem)
            self._answers = Answers(self._model, self._problem, self._watch)
        except Contradiction:
            say("The limits on single variables contradict each other.")
            return self._solution("infeasible")
        for attempt in self._attempts:
            if self._watch.reason_to_stop():
                break
            with self._watch.allowing(self._seconds_for_next_attempt()):
                if not self._try(attempt):
                    continue
                out_of_time = self._watch.should_stop()
            if self._has_ray:
                say("There is a direction in which the objective improves for ever.")
                return self._without_optimum()
            if out_of_time or self.cause or self._is_settled():
                break
            say(self._doubt())
        return self._conclude()

    def _seconds_for_next_attempt(self) -> float:
        """A second opinion must not take much longer than the first."""
        claims = self._infeasible_claims()
        if any(claim.trusted for claim in claims):
            return 1 + 3 * self._watch.seconds
        if claims or self._is_optimal(trusted=False) or self._is_within_gap(trusted=False):
            return 10 + 3 * self._watch.seconds
        return math.inf

    def _try(self, attempt: Attempt) -> bool:
        """False if it does not apply."""
        best = self._answers.best
        problem = self._problem
        if best is not None and problem.integer.any():
            problem = replace(problem, incumbent=best.columns)
        try:
            step = reformulations.for_engine(problem, attempt.scaled, attempt.indicators)
        except Contradiction:
            self._bounds.append(_Bound(math.inf))
            return True
        problem = step.problem
        outcome = self._run(attempt, problem) if problem.width else _NOTHING_LEFT
        if outcome is None:
            return False
        self.cause = outcome.cause
        point = None if outcome.values is None else self._answers.add(step.undo(outcome.values))
        trusted = attempt.indicators or not big_m.may_mislead(problem)
        if bound := _claim(problem, outcome, point, attempt.scaled):
            self._bounds.append(bound._replace(trusted=trusted))
        # Engines also call unbounded problems optimal or infeasible, or just give up on them.
        doubtful = not self._is_optimal() or (problem.integer.any() and self._is_small())
        if doubtful and self._has_ray is None and not self._watch.reason_to_stop():
            worthwhile = outcome.status != "infeasible" or self._is_small()
            self._has_ray = has_ray(self._problem, self._watch) if worthwhile else None
        return True

    def _run(self, attempt: Attempt, problem: Problem) -> Outcome | None:
        began = self._watch.seconds
        outcome = attempt.engine(problem, self._watch)
        if outcome is not None:
            say(
                f"{attempt.name} took {self._watch.seconds - began:.2f} s on "
                f"{counted(problem.width, 'column')} and {counted(problem.rows.height, 'row')}: "
                f"{outcome.status}."
            )
        return outcome

    def _doubt(self) -> str:
        """Why another attempt is needed."""
        if self._infeasible_claims():
            return "A claim that there is no answer needs a second opinion."
        if self._is_optimal(trusted=False):
            return "A very large coefficient could have misled the engine, so it is checked."
        return "No proof has survived checking yet."

    def _is_small(self) -> bool:
        return len(self._problem.rows.values) <= _SMALL

    def _standing_bounds(self) -> list[_Bound]:
        """The claims that no answer has disproved."""
        best = self._answers.best
        if best is None:
            return self._bounds
        return [bound for bound in self._bounds if bound.score - bound.tolerance <= best.score]

    def _infeasible_claims(self) -> list[_Bound]:
        return [bound for bound in self._standing_bounds() if bound.score == math.inf]

    def _is_optimal(self, trusted: bool = True) -> bool:
        best = self._answers.best
        if best is None:
            return False
        if self._problem.hessian is None and not self._problem.cost.any():
            return True
        return any(
            best.score <= bound.score + bound.tolerance and bound.trusted >= trusted
            for bound in self._standing_bounds()
        )

    def lower_bound(self, trusted: bool = False) -> float:
        bounds = (bound for bound in self._standing_bounds() if bound.trusted >= trusted)
        scores = (bound.score for bound in bounds if bound.score < math.inf)
        return max(scores, default=-math.inf)

    def _is_within_gap(self, trusted: bool = True) -> bool:
        best = self._answers.best
        return best is not None and any(
            bound.trusted >= trusted
            and self._watch.close_enough(best.score, bound.score + bound.tolerance)
            for bound in self._standing_bounds()
        )

    def _is_settled(self) -> bool:
        claims = self._infeasible_claims()
        if any(claim.trusted for claim in claims):
            return len(claims) > 1 or not self._is_small() or self._watch.seconds > 2
        return self._is_optimal() or self._is_within_gap()

    def _without_optimum(self) -> Solution:
        """The objective can improve for ever, provided that there is any answer at all."""
        if self._answers.best is None:
            model = replace(self._model, cost=np.zeros_like(self._model.cost))
            problem = replace(self._problem, cost=np.zeros(self._problem.width), hessian=None)
            found = Search(model, problem, self._watch, self._name, attempts.usual(problem)).run()
            if found.values is None:
                return found
        return self._solution("unbounded")

    def _conclude(self) -> Solution:
        if self._is_optimal():
            return self._solution("optimal", self._answers.best, gap=0.0)
        start = self._answers.start
        refuted = start is not None and start.within(1e-6)
        if any(claim.trusted for claim in self._infeasible_claims()) and not refuted:
            return self._solution("infeasible")
        reason = self._watch.reason_to_stop() or self.cause or self._why_unproven()
        if self._is_within_gap() and not self._watch.interrupted:
            reason = "the answer is within the allowed gap"
        point = self._answers.last_resort()
        if point is None:
            return self._solution("no_solution", reason=reason)
        gap = self._watch.gap(point.score, self.lower_bound())
        return self._solution("feasible", point, gap if 0 < gap < math.inf else None, reason)

    def _why_unproven(self) -> str:
        if self._watch.settings.engine_options:
            return "the solver reached no proof under the --option settings, so try without them"
        return _UNPROVEN

    def _solution(
        self, status: Status, point: Point | None = None, gap: float | None = None, reason: str = ""
    ) -> Solution:
        return conclude(self._model, self._watch, self._name, status, point, gap, reason)


_NOTHING_LEFT = Outcome("optimal", np.zeros(0), 0.0, np.zeros(0))


def _claim(problem: Problem, outcome: Outcome, point: Point | None, scaled: bool) -> _Bound | None:
    """What an outcome says about the best possible score, as far as it can be believed."""
    if outcome.status == "infeasible":
        return _Bound(math.inf)
    values, prices = outcome.values, outcome.prices
    if values is not None and prices is not None and is_optimal(problem, values, prices, scaled):
        score = problem.score(float(np.sum((problem.cost + problem.gradient(values)) * values)) / 2)
        size = point.score_size if point is not None else abs(score)
        return _Bound(score, 1e-9 * size + 1e-12 * problem.unit)
    if not math.isfinite(outcome.bound):
        return None
    rounding = 1e-13 * abs(problem.offset)
    return _Bound(problem.score(outcome.bound), problem.unit * _slack(problem, values) + rounding)


def _slack(problem: Problem, values: Floats | None) -> float:
    """How much an engine's own tolerances can flatter its objective."""
    size = 0.0 if values is None else float(np.sum(np.abs(problem.cost * values)))
    steepest = float(np.abs(problem.cost[~problem.integer]).max(initial=0.0))
    return 2e-6 + 1e-12 * size + min(1e-6 * size, 1e-5 * steepest)
