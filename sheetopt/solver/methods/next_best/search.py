"""Solve, rule that answer out, and solve again."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

from sheetopt.messages import SheetoptError, say
from sheetopt.model.clock import Deadline, checkpoint
from sheetopt.model.model import Floats, Model
from sheetopt.solver.core.control import default_seconds
from sheetopt.solver.core.solution import (
    INTERRUPTED,
    OUT_OF_MEMORY,
    OUT_OF_TIME,
    OVERTAKEN,
    Progress,
    Reason,
    Settings,
    Solution,
)
from sheetopt.solver.core.tolerance import Tolerance
from sheetopt.solver.methods.choice import solve
from sheetopt.solver.methods.classes import examine
from sheetopt.solver.methods.next_best.cuts import Cuts

T = TypeVar("T")

_FIRST_SHARE, _LEAST_SHARE = 0.5, 0.25  # of the time that is left, for one answer
_LINEAR_SECONDS, _LINEAR_FACTOR = 60.0, 10.0
_TIE = 1e-12
_REPEATED = Reason("numbers", "the model's numbers are too large to tell its answers apart")
_ENDLESS = Reason("no proof", "the objective can improve without limit")

# The solution, claiming no more than its source bears out, and the objective as it is there.
Review = Callable[[Solution], tuple[Solution, float | None]]


class Ranked(NamedTuple):
    values: Floats
    objective: float | None
    doubt: Reason | None  # why it is not proven the best that differs from those before it


class NextBest:
    """After `run`, `answers` holds them best first. If they are fewer than were wanted, either
    `is_all` says that there are no others, or `cut_short` says why the search ended.
    """

    def __init__(self, model: Model, settings: Settings, review: Review) -> None:
        self._model, self._settings, self._review = model, settings, review
        self._deadline = Deadline(settings.time_limit)
        self._found: list[Ranked] = []
        self._warnings: list[str] = []
        self._interrupted = False
        self.wanted, self.least = settings.best or 1, settings.differ_by or 1
        self.is_all = False
        self.cut_short: Reason | None = None
        self.answers: list[Ranked] = []

    def run(self, solve_first: Callable[[Settings], tuple[Solution, T]]) -> tuple[Solution, T]:
        """Returns the best answer. `solve_first` solves the model as it would be with no list,
        and whatever else it returns is passed on.
        """
        tries = []

        def attempt(seconds: float | None) -> Solution:
            tries.append(solve_first(replace(self._settings, time_limit=seconds)))
            return tries[-1][0]

        first = self._within(_FIRST_SHARE if self.wanted > 1 else 1.0, attempt)
        self._first_seconds = self._deadline.seconds
        return first if first.values is None else self._go_on(first), tries[-1][1]

    def _go_on(self, first: Solution) -> Solution:
        try:
            self._first = self._keep(first)
            if self._found and self.wanted > 1:
                self._find_others()
        except KeyboardInterrupt:
            self._interrupted, self.cut_short = True, INTERRUPTED
            if not self._found:  # it takes a second Ctrl-C to abandon the check of the best
                self._keep(first)
        except MemoryError:
            self.cut_short = OUT_OF_MEMORY
        except SheetoptError as refusal:  # the engine that was asked for may not take the cuts
            self.cut_short = Reason("option", "the chosen engine cannot go on", str(refusal))
        if not self._found:
            return replace(first, interrupted=self._interrupted)
        self.answers = self._in_order()
        values, objective, doubt = self.answers[0]
        if values is not first.values:
            first = replace(first, values=values, objective=objective, gap=None if doubt else 0.0)
            first = replace(first, status="feasible" if doubt else "optimal", reason=doubt)
        warnings = tuple(dict.fromkeys(self._warnings))
        return replace(first, warnings=warnings, interrupted=self._interrupted)

    def _find_others(self) -> None:
        cuts = Cuts(self._model, self.least)
        while (missing := self.wanted - len(self._found)) > 0:
            checkpoint()
            if self._interrupted or not self._deadline.left:
                self.cut_short = INTERRUPTED if self._interrupted else OUT_OF_TIME
                return
            cuts.exclude(self._found[-1].values)
            say(f"Looking for answer {len(self._found) + 1}.")
            share = max(2 / (missing + 1), _LEAST_SHARE)
            solution = self._within(share, lambda seconds: self._solve(cuts.model, seconds))
            if solution.values is not None and not cuts.allow(solution.values):
                solution = Solution("no_solution", solution.problem_class, reason=_REPEATED)
            if (solution := self._keep(solution)).values is None:
                self.is_all = solution.status == "infeasible"
                self.cut_short = None if self.is_all else solution.reason or _ENDLESS
                return

    def _within(self, share: float, work: Callable[[float | None], Solution]) -> Solution:
        """Time is kept back for later answers only if there is this one."""
        solution = work(self._deadline.share(share))
        ran_out = solution.status == "no_solution" and solution.reason == OUT_OF_TIME
        if ran_out and share < 1 and 0 < self._deadline.left < math.inf:
            solution = work(self._deadline.left)
        self._interrupted |= solution.interrupted
        return solution

    def _solve(self, model: Model, seconds: float | None) -> Solution:
        settings, first, tell = self._settings, self._first, self._settings.on_progress
        has_grown = len(model.definitions) > len(self._model.definitions)
        if seconds is None and has_grown and examine(self._model).plain:
            # The cuts have put it in a class that gets only a few seconds by default.
            seconds = max(
                _LINEAR_SECONDS, _LINEAR_FACTOR * self._first_seconds, default_seconds(model)
            )
        # The best answer's figures stay on show: a later search's would look like a setback.
        best, bound = first.objective, first.objective if first.status == "optimal" else None
        settings = replace(
            settings,
            time_limit=seconds,
            memory=None,
            decompose="off" if settings.decompose == "off" else "auto",  # a cut joins all blocks
            iterations=None,
            on_progress=tell and (lambda now: tell(Progress(now.seconds, best, bound))),
        )
        return solve(replace(model, start=self._found[-1].values), settings)

    def _keep(self, solution: Solution) -> Solution:
        solution, objective = self._review(solution)
        if solution.values is not None:
            doubt = None if solution.status == "optimal" else solution.reason or OVERTAKEN
            self._found.append(Ranked(solution.values, objective, doubt))
            self._warnings += solution.warnings
        return solution

    def _in_order(self) -> list[Ranked]:
        """A search without a proof can be beaten by a later one. Ties stay in the order found."""
        if not self._model.cost.any():
            return self._found
        sign, tolerance = self._model.sign, Tolerance(self._model)
        ranked: list[Ranked] = []
        for new in self._found:
            at, score = len(ranked), sign * (new.objective or 0.0)
            while at and (lead := sign * (ranked[at - 1].objective or 0.0) - score) > _TIE * abs(
                score
            ):
                at -= 1
                if lead > tolerance.ceiling(abs(score)):  # which voids any proof of that one
                    ranked[at] = ranked[at]._replace(doubt=ranked[at].doubt or OVERTAKEN)
                # Its own proof left out that answer and all that lie near it.
                new = new._replace(doubt=new.doubt or ranked[at].doubt)
            ranked.insert(at, new)
        return ranked
