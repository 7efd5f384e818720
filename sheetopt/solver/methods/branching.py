"""Applies the user's requests to each search by branching, and accounts for them afterwards."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sheetopt.messages import counted, listing, say, sentence
from sheetopt.model.clock import importing
from sheetopt.model.model import Model
from sheetopt.solver.core.control import SolveControl
from sheetopt.solver.core.problem import Outcome, Problem, Step
from sheetopt.solver.core.solution import Solution
from sheetopt.solver.engines.branching.hints import BranchingHints, cells
from sheetopt.solver.engines.branching.rule import UsersRule
from sheetopt.solver.engines.branching.sets import find_sets
from sheetopt.solver.engines.engine import Attempt, GlobalProblem
from sheetopt.solver.engines.scip import SCIP
from sheetopt.solver.methods import table
from sheetopt.solver.presolve.integers_to_binaries import expand
from sheetopt.solver.reformulate.formulation import Formulation, Row
from sheetopt.solver.reformulate.linear_model import all_rows, as_problem

if TYPE_CHECKING:
    from sheetopt.solver.engines.branching.steering import Steering

_RULE, _SETS = "the branching rule", "--find-sets"
_NO_WHOLE_NUMBERS = "the model has no whole-number variables"


class BranchingControl:
    def __init__(self, model: Model, control: SolveControl) -> None:
        settings = control.settings
        self._model, self._control, self._settings = model, control, settings
        self._hints = BranchingHints(model)
        self._rule = UsersRule(model, settings.branch) if settings.branch else None
        self._binaries = f"--binaries {settings.binaries}"
        self._used: dict[str, None] = {}
        self._unused = self._requests_and_obstacles()  # each with the reason, until it is used
        self._left_alone: dict[str, str] = {}  # the cells that stayed whole numbers, by the reason
        self._steerings: list[Steering] = []

    def _requests_and_obstacles(self) -> dict[str, str]:
        settings, asked = self._settings, table.asked_for(self._control)
        steering = [
            *self._hints.titles,
            *[_RULE] * bool(self._rule),
            *[_SETS] * settings.find_sets,
        ]
        unused = dict.fromkeys(
            [*steering, *[self._binaries] * (settings.binaries != "off")],
            "no search by branching took place",
        )
        if not self._hints.whole:
            unused = dict.fromkeys(unused, _NO_WHOLE_NUMBERS)
        elif asked and not asked.proves:
            unused = dict.fromkeys(unused, f"--engine {asked.name} does not branch")
        elif asked and asked is not SCIP:
            cause = f"--engine {asked.name} cannot be steered. Leave that out"
            unused |= dict.fromkeys(steering, cause)
        elif steering and not self._can_steer():
            unused |= dict.fromkeys(steering, "only SCIP can be steered, and it is not installed")
        return unused

    def _can_steer(self) -> bool:
        return SCIP in table.provers(self._control, Problem) and SCIP.available()

    def attempts(self, usual: Sequence[Attempt]) -> list[Attempt]:
        """The usual ones still follow, for when ours do not apply or their claims fail."""
        ours = []
        if self._hints.whole:
            method = "branch and bound (SCIP)"
            ours.append(Attempt(self._steered, "SCIP, steered,", method, indicators=True))
        if self._hints.whole and self._settings.binaries != "off":
            first = usual[0]

            def on_binaries(problem: Problem, control: SolveControl) -> Outcome | None:
                step = self._with_binaries(problem)
                if step.problem.width == problem.width:
                    return None
                outcome = first.solve(step.problem, control)
                return outcome and _undone(outcome, step)

            ours.append(first._replace(solve=on_binaries, name=f"{first.name} on binaries"))
        return [*ours, *usual]

    def search_globally(self, whole: GlobalProblem, control: SolveControl) -> Outcome:
        source = whole.formulation
        problem = as_problem(source, all_rows(source))
        problem = replace(problem, origins=np.arange(source.width, dtype=np.int32))
        step = self._with_binaries(problem)
        unknown = np.full(step.problem.width - source.width, np.nan)
        whole = whole._replace(
            formulation=_extended(source, step.problem, problem.rows.height),
            guess=np.append(whole.guess, unknown),
            sizes=np.append(whole.sizes, unknown),
        )
        return _undone(SCIP.solve(whole, control, self._steering(step.problem)), step)

    def review(self, solution: Solution) -> Solution:
        """Raises whatever the user's rule has raised."""
        for steering in self._steerings:
            if steering.error is not None and not isinstance(steering.error, KeyboardInterrupt):
                raise steering.error
            for cause, count in steering.branchings.items():
                say(f"{counted(count, 'branching')} came from {cause}.")
        method = solution.method
        if self._used:
            method += f", with {listing(list(self._used))}"
        return replace(solution, method=method, warnings=solution.warnings + self._warnings())

    def _warnings(self) -> tuple[str, ...]:
        warnings = list(self._hints.warnings)
        for cause in dict.fromkeys(self._unused.values()):
            requests = [each for each, its_cause in self._unused.items() if its_cause == cause]
            verb = "was" if len(requests) == 1 else "were"
            warnings.append(f"{sentence(listing(requests))} {verb} not used, because {cause}.")
        if self._rule and _RULE in self._used and not self._rule.was_asked:
            warnings.append(
                "The branching rule was never called, because SCIP ended before it had to branch "
                "on a variable cell."
            )
        warnings += (
            f"{self._binaries} left {places} alone, because {cause}. The answer is not affected."
            for cause, places in self._left_alone.items()
        )
        return tuple(warnings)

    def _use(self, request: str) -> None:
        self._used[request] = None
        self._unused.pop(request, None)

    def _miss(self, request: str, cause: str) -> None:
        if request in self._unused and self._hints.whole:
            self._unused[request] = cause

    def _steered(self, problem: Problem, control: SolveControl) -> Outcome | None:
        if not (self._hints.titles or self._rule or self._settings.find_sets):
            return None
        step = self._with_binaries(problem)
        if (steering := self._steering(step.problem)) is None:
            return None
        return _undone(SCIP.solve(step.problem, control, steering), step)

    def _steering(self, problem: Problem) -> "Steering | None":
        if not self._can_steer():
            return None
        sets = find_sets(problem) if self._settings.find_sets else []
        self._miss(_SETS, "no row allows just one of three or more whole numbers to be above 0")
        if sets:
            exact = sum(each.kind == 3 for each in sets)
            say(f"Found {counted(len(sets) - exact, 'set')} of type 1 and {exact:,} of type 3.")
        rule = self._rule if self._hints.whole else None
        requests = [*self._hints.titles, *[_RULE] * bool(rule), *[_SETS] * bool(sets)]
        if not requests:
            return None
        with importing():
            from sheetopt.solver.engines.branching.steering import Steering  # which imports SCIP

        for request in requests:
            self._use(request)
        self._steerings.append(Steering(problem, self._control, self._hints, rule, sets))
        return self._steerings[-1]

    def _with_binaries(self, problem: Problem) -> Step:
        if self._settings.binaries == "off":
            return Step(problem)
        assert problem.origins is not None
        origins = problem.origins
        users = problem.integer & np.isin(origins, list(self._hints.whole))
        step, replaced, left_alone = expand(
            problem, self._settings.binaries, np.flatnonzero(users).tolist()
        )
        self._left_alone = {
            cause: cells(self._model, origins[columns].tolist())
            for cause, columns in left_alone.items()
        }
        if replaced:
            self._use(self._binaries)
            say(
                f"{counted(len(replaced), 'whole number')} became "
                f"{step.problem.width - problem.width:,} binaries."
            )
        elif left_alone:
            self._unused.pop(self._binaries, None)
        self._miss(self._binaries, "no whole number can take more than two values")
        return step


def _undone(outcome: Outcome, step: Step) -> Outcome:
    if outcome.values is None:
        return outcome
    return outcome._replace(values=step.undo(outcome.values))


def _extended(source: Formulation, problem: Problem, height: int) -> Formulation:
    """With the columns of `problem`, and its rows after the first `height`."""
    result = copy(source)
    result.lower, result.upper = problem.lower.tolist(), problem.upper.tolist()
    result.integer = problem.integer.tolist()
    result.whole = source.whole + [True] * (problem.width - source.width)
    result.rows = list(source.rows)
    for row, terms in enumerate(problem.rows.row_terms()[height:], height):
        result.rows.append(Row(terms, problem.row_lower[row], problem.row_upper[row]))
    return result
