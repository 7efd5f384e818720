"""Keeps the best point and every claimed bound, and alone decides what has been proven."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sheetopt.model.model import Floats, Model
from sheetopt.solver.core.checking import Checker, Point
from sheetopt.solver.core.cleaning import clean
from sheetopt.solver.core.control import SolveControl
from sheetopt.solver.core.notes import NEARLY_FEASIBLE, scaling_notes
from sheetopt.solver.core.solution import TOO_FINE, WITHIN_GAP, Reason, Solution, Status
from sheetopt.solver.core.tolerance import Tolerance, at_most


class Claim(NamedTuple):
    """An engine's word that no score is below `bound`. Infinite for "infeasible"."""

    bound: float
    trusted: bool = True  # false if the model's numbers could have misled the engine
    blur: float = 0.0  # how much better an answer could be, and the engine not see it
    slack: float = 0.0  # the share of the objective's terms that its own point may be off by
    curved: bool = False
    safe: bool = False  # whether it rests on no engine's search


class Incumbent:
    def __init__(self, model: Model, control: SolveControl, checker: Checker) -> None:
        self.model, self._control, self._checker = model, control, checker
        self.unbounded = False
        self.cause = ""  # why the user's engine options have ended the search, if they have
        self._tolerance = Tolerance(model)
        self._claims: list[Claim] = []
        self._nearly: list[Point] = []  # that miss a limit by rounding alone
        self._best: Point | None = None
        self.start = checker.start()
        # A start that leans on the tolerances could beat the true optimum.
        if self.start is not None and self.start.within(1e-13):
            self._take_start(self.start)

    def best(self) -> Point | None:
        return self._best

    def add(self, values: Floats, lower: Floats, upper: Floats) -> Point | None:
        """An engine's values, cleaned within these bounds. Returns them if they are an answer."""
        values = np.clip(values, lower, upper) + 0.0
        point = clean(self._checker, self._checker.point(values), lower, upper)
        if point.feasible:
            self._keep(point)
            return point
        self._nearly += [point] * point.nearly_feasible
        return None

    def accept(self, values: Floats) -> bool:
        """Take values just as they are, if they are an answer."""
        point = self._checker.point(values)
        return point.feasible and math.isfinite(point.score) and self._keep(point)

    def _take_start(self, start: Point) -> None:
        self._best = start

    def _keep(self, point: Point) -> bool:
        """Keep it if it is the best. True unless it turns out to be other than it seemed."""
        best = self._best
        # A cleaned answer wins a tie with the start, whose last digits may be another solver's.
        tie = min(1e-13 * abs(best.score), 1e-4) if best and best is self.start else 0.0
        if best is None or point.score <= best.score + tie:
            self._best = point
        return True

    def claim(self, claim: Claim) -> None:
        if claim.bound > -math.inf:
            self._claims.append(claim)

    def tolerance(self, point: Point) -> float:
        """The gap between the point and a bound that counts as closed."""
        return self._tolerance.gap(point.score_size)

    def _ceiling(self, point: Point) -> float:
        """The most that the gap can be, once all that an engine cannot see is added."""
        return self.tolerance(point)

    def _is_refuted(self, claim: Claim, best: Point) -> bool:
        return claim.bound - claim.blur > best.score + self._tolerance.noise(best.score_size)

    def _standing(self, trusted: bool) -> list[Claim]:
        best, claims = self.best(), [each for each in self._claims if each.trusted >= trusted]
        return [each for each in claims if best is None or not self._is_refuted(each, best)]

    def bound(self, trusted: bool = True) -> float:
        bounds = (each.bound - each.blur for each in self._standing(trusted))
        return max(filter(math.isfinite, bounds), default=-math.inf)

    def infeasible_claims(self, trusted: bool = True) -> list[Claim]:
        return [each for each in self._standing(trusted) if each.bound == math.inf]

    def reaches(self, bound: float) -> bool:
        best = self.best()
        return best is not None and best.score <= bound + self.tolerance(best)

    def is_optimal(self, trusted: bool = True) -> bool:
        best = self.best()
        if best is None or not self.model.cost.any():
            return best is not None
        return any(
            self.reaches(each.bound + each.slack * best.score_size)
            and best.score - each.bound + each.blur <= self._ceiling(best)
            for each in self._standing(trusted)
        )

    def is_too_fine(self) -> bool:
        """Whether an engine has finished, but the proof needs more digits than engines have."""
        best = self.best()
        return (
            best is not None
            and not self.is_optimal()
            and any(
                self.reaches(each.bound + each.blur + each.slack * best.score_size)
                for each in self._standing(True)
            )
        )

    def is_within_gap(self, trusted: bool = True) -> bool:
        best = self.best()
        return best is not None and self._control.close_enough(
            best.score - self._tolerance.noise(best.score_size), self.bound(trusted)
        )

    def is_settled(self) -> bool:
        if not self._claims and self.model.cost.any():  # and the sheet need not be asked
            return self.unbounded or bool(self.cause)
        proven = self.unbounded or self.infeasible_claims() or self.is_optimal()
        return bool(proven or self.cause) or self.is_within_gap()

    def conclude(self, problem_class: str, method: str, why: Callable[[], Reason]) -> Solution:
        """`why` is the method's own account of a missing proof, for when there is no other."""
        status, point = self._status()
        gap, reason = (0.0 if status == "optimal" else None), None
        if status in ("feasible", "no_solution"):
            reason = self._reason() or why()
        if point and reason and (found := self._control.gap(point.score, self.bound(False))) > 0:
            gap = found if found < math.inf else None
        if point and self._start_is_as_good(point):
            point = self.start
        return Solution(
            status,
            problem_class,
            values=point.values if point else None,
            objective=self._control.objective(point.score) if point else None,
            gap=gap,
            reason=reason,
            warnings=scaling_notes(self.model) + self._notes(point),
            interrupted=self._control.interrupted,
            method=method,
            room=self._room(point, status) if point else math.inf,
        )

    def _room(self, point: Point, status: Status) -> float:
        steps = (
            self._tolerance.step and self._tolerance.gap(point.score_size) < self._tolerance.step
        )
        is_exact = status == "optimal" and (steps or not self.model.cost.any())
        return 0.0 if is_exact else max(point.score - self.bound(), 0.0)

    def _status(self) -> tuple[Status, Point | None]:
        if self.unbounded:
            return "unbounded", None
        if self.is_optimal():
            return "optimal", self.best()
        if self.infeasible_claims() and not self._doubts_infeasible():
            return "infeasible", None
        if (point := self._last_resort()) is None:
            return "no_solution", None
        return "optimal" if point.feasible and self.is_optimal() else "feasible", point

    def _doubts_infeasible(self) -> bool:
        return self.start is not None and self.start.within(1e-6)

    def _last_resort(self) -> Point | None:
        """The best there is to show when nothing was proven."""
        self.best()
        if self.start is not None and math.isfinite(self.start.score):
            self._keep(self.start)
        for point in sorted(self._nearly, key=lambda each: each.score)[:3]:
            if self._best is None:
                self._keep(point)
        return self._best

    def _reason(self) -> Reason | None:
        if self._control.interrupted:
            return self._control.reason_to_stop()
        if self.is_within_gap():
            return WITHIN_GAP
        if self.cause:
            return Reason("option", self.cause)
        return TOO_FINE if self.is_too_fine() else None

    def _notes(self, point: Point | None) -> tuple[str, ...]:
        return (NEARLY_FEASIBLE,) if point and not point.feasible else ()

    def _start_is_as_good(self, best: Point) -> bool:
        """Then the sheet's own values stay, so that a solve moves nothing for nothing.

        If they are the same answer but for another solver's last digits, ours is the cleaner.
        """
        model, start, size = self.model, self.start, self._checker.size_for_ties(best)
        if start is None or np.allclose(start.values, best.values, rtol=1e-3, atol=1e-6):
            return False
        whole = model.integer[model.cost != 0].all()
        tie = 1e-15 * size if whole else at_most(1e-10 * size, size) / 2
        return abs(start.score - best.score) <= tie and self._on_sheet(start) == start.score

    def _on_sheet(self, point: Point) -> float | None:
        """Its own score if the model's source agrees, else the source's; None for no answer."""
        model = self.model
        if model.referee is None:
            return point.score
        if (objective := model.referee(point.values)) is None:
            return None
        score = (objective - model.offset) * model.sign
        agrees = abs(score - point.score) <= 1e-9 * (point.score_size + abs(model.offset))
        return point.score if agrees else score
