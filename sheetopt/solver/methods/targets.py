"""Value Of: reach a target or, failing that, find how close the objective can come.

The model has no cost, and its last row says that the objective equals the target.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sheetopt.model.clock import Deadline, checkpoint
from sheetopt.model.model import Floats, Model
from sheetopt.solver.core.control import default_seconds
from sheetopt.solver.core.solution import INTERRUPTED, Settings, Solution, Status
from sheetopt.solver.methods.choice import solve
from sheetopt.solver.methods.classes import classify

_EXACT_CLASSES = ("linear", "integer linear", "piecewise linear")
_SHARE = 0.8  # of the time, for the target itself; the rest is for finding the closest value
_GLANCE = 0.25  # effort, within which a search reaches nearly every target that it ever will
_SECOND_LOOK = 2.5  # effort, enough for a run of evolution
_BRIEF_PROOF = 0.5  # seconds
_LEAST_SECONDS = 4.0  # for each side of the target, when there is no time limit
_NEAR = 1e-5  # a share of the target: what comes this close may be an answer


class Closest(NamedTuple):
    """A point that meets every constraint, and is the nearest found on its side of the target."""

    values: Floats
    objective: float


def without_target(model: Model) -> Model:
    return model.keep_rows(np.arange(model.rows.height) < model.rows.height - 1)


class TargetSearch:
    """A search for a point that is not there is slow to give up. So where no engine can settle
    the matter, a glance for the target is followed by minimising or maximising toward it, and the
    full search runs only if that gets past the target.
    """

    def __init__(
        self,
        model: Model,
        target: float,
        settings: Settings,
        objective_at: Callable[[Floats], float | None],
    ) -> None:
        """`objective_at` is the model's `referee` as it would be with no target."""
        self._model, self._target, self._settings = model, target, settings
        self._objective_at = objective_at
        self._is_exact = classify(model)[0] in _EXACT_CLASSES
        usual = None if self._is_exact else default_seconds(model) / _SHARE
        self._deadline = Deadline(usual if settings.time_limit is None else settings.time_limit)
        last = slice(model.rows.starts[-2], None)
        self._cost = np.zeros_like(model.cost)
        self._cost[model.rows.columns[last]] = model.rows.values[last]
        self._sides: dict[bool, Closest] = {}  # by whether it is above the target

    @property
    def closest(self) -> list[Closest]:
        """After a `run` with no answer: a point on one side or each, the nearer first."""
        return sorted(self._sides.values(), key=self._miss)

    def run(self) -> Solution:
        settings = replace(self._settings, time_limit=self._deadline.share(_SHARE))
        if not self._is_exact:
            proof = _BRIEF_PROOF if self._is_perfect_fit() else self._deadline.left / 2
            settings = replace(settings, effort=_GLANCE, proof_seconds=proof)
        self._solution = solve(self._model, settings)
        if self._solution.values is not None or self._solution.interrupted:
            return self._solution
        try:
            self._look_closer()
        except KeyboardInterrupt:
            return replace(self._solution, interrupted=True, reason=INTERRUPTED)
        return self._solution

    def _look_closer(self) -> None:
        free = replace(without_target(self._model), referee=self._accepts)
        if self._explore(free, self._deadline.share(_SHARE)).status == "infeasible":
            self._solution = replace(self._solution, status="infeasible")  # whatever the target
            return
        for above in (True, False):
            if not self._sides:  # the objective may be an error where only the constraints lead
                self._close_in(above, effort=_GLANCE)
        if self._is_exact or not (self._sides and self._falls_short(free)):
            if not self._is_exact and self._solution.status != "infeasible":
                self._try_target(self._model.start, self._deadline.share(_SHARE))
            for above in sorted((True, False), key=lambda side: side not in self._sides):
                if self._sides and self._solution.values is None:
                    self._close_in(above, effort=None if above in self._sides else _GLANCE)
        if self._sides and self._solution.values is None and self._is_near():
            self._try_target(self.closest[0].values, self._deadline.share(), effort=_GLANCE)

    def _falls_short(self, free: Model) -> bool:
        """Whether minimising or maximising toward the target comes to rest before passing it.

        Without the target's row, a sum of squares is fitted as what it is.
        """
        (above,) = self._sides
        status = self._approach(free, above)
        settled = status == "optimal" or self._is_perfect_fit()
        doubtful = self._solution.status != "infeasible" and self._settings.engine == "auto"
        if status == "feasible" and doubtful and not settled and len(self._sides) == 1:
            # Local solves can rest in one valley while the target lies in another.
            status = self._approach(free, above, engine="search", effort=_SECOND_LOOK)
        if len(self._sides) > 1 or status == "unbounded":
            return False
        if settled:
            return True
        values, objective = self._sides[above]
        if doubtful and self._objective_at(values * 1.01 + 0.01) == objective:
            return False  # on a plateau, coming to rest shows nothing
        # A search drops a point that runs far away, but with the target as a limit none can.
        miss = self._miss(self._sides[above])
        self._close_in(above, effort=_GLANCE)
        return self._miss(self._sides[above]) > 0.99 * miss

    def _approach(self, free: Model, above: bool, **changes: Any) -> Status:
        aimed, seconds = self._aimed(free, above), self._deadline.share(_SHARE)
        return self._explore(aimed, seconds, good_enough=self._target, **changes).status

    def _close_in(self, above: bool, **changes: Any) -> None:
        """Find the best value on one side of the target, whose row becomes a limit."""
        lower, upper = self._model.row_lower.copy(), self._model.row_upper.copy()
        (upper if above else lower)[-1] = np.inf if above else -np.inf
        sided = self._aimed(replace(self._model, row_lower=lower, row_upper=upper), above)
        seconds = self._deadline.share(0.5)
        if seconds is None:
            seconds = max(self._deadline.seconds, _LEAST_SECONDS)
        self._explore(sided, seconds, **changes)

    def _try_target(self, start: Floats, seconds: float | None, **changes: Any) -> None:
        solution = self._solve(replace(self._model, start=start), seconds, **changes)
        if solution.values is not None or self._solution.status != "infeasible":
            self._solution = solution
        if solution.interrupted:
            raise KeyboardInterrupt

    def _explore(self, model: Model, seconds: float | None, **changes: Any) -> Solution:
        """Solve a model that meets the constraints, and keep its answer if that is closer."""
        solution = self._solve(model, seconds, proof_seconds=_BRIEF_PROOF, **changes)
        values = solution.values
        if values is not None and (objective := self._objective_at(values)) is not None:
            found = Closest(values, objective)
            above = objective > self._target
            self._sides[above] = min(found, self._sides.get(above, found), key=self._miss)
        if solution.interrupted:
            raise KeyboardInterrupt
        return solution

    def _solve(self, model: Model, seconds: float | None, **changes: Any) -> Solution:
        checkpoint()
        changes |= {"time_limit": seconds, "memory": None, "gap": 0.0, "patient_gap": 0.0}
        return solve(model, replace(self._settings, **changes))

    def _aimed(self, model: Model, above: bool) -> Model:
        return replace(
            model,
            cost=self._cost,
            offset=self._target - float(self._model.row_lower[-1]),
            maximize=not above,
            start=self._sides[above].values if above in self._sides else model.start,
            referee=self._objective_at,
        )

    def _accepts(self, values: Floats) -> float | None:
        return None if self._objective_at(values) is None else 0.0

    def _miss(self, point: Closest) -> float:
        return abs(point.objective - self._target)

    def _is_near(self) -> bool:
        return self._miss(self.closest[0]) <= _NEAR * (1 + abs(self._target))

    def _is_perfect_fit(self) -> bool:
        """Whether the target asks a sum of squares or distances to be 0, or less."""
        sizes: set[int] = set()
        for column, operation, arguments in self._model.definitions:
            if operation == "linear":
                terms, constant = arguments[0]
                if constant >= 0 and all(w > 0 and c in sizes for c, w in terms.items()):
                    sizes.add(column)
            elif operation in ("abs", "sqrt") or (
                operation == "multiply" and arguments[0] == arguments[1]
            ):
                sizes.add(column)
        used = np.flatnonzero(self._cost).tolist()
        return self._model.row_lower[-1] <= 0 and self._cost.min() >= 0 and sizes.issuperset(used)
