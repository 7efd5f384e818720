"""The incumbent of a model that is not plain, whose points count only once the sheet agrees."""

import math
import threading
from itertools import chain

import numpy as np

from sheetopt.model.model import Floats, Model
from sheetopt.model.operations import is_smooth
from sheetopt.model.tape import Tape
from sheetopt.solver.core.checking import Checker, Point
from sheetopt.solver.core.cleaning import clean
from sheetopt.solver.core.control import SolveControl
from sheetopt.solver.core.incumbent import Claim, Incumbent
from sheetopt.solver.core.problem import Problem
from sheetopt.solver.methods.classes import is_piecewise_linear
from sheetopt.solver.methods.nonlinear import open_edges
from sheetopt.solver.reformulate.forms import value_at

PROVEN_GAP = 1e-6
_RUNAWAY = 1e11
_OVERFLOWING = 1e15
_AT_POLE = 1e-8
_AS_GOOD_AS_ZERO = 2e-9
_RANKED = 1e5  # between the weights of two goals, of which one is only to break ties
_HALF_A_UNIT = 0.5
_SAMPLES = 15
_SPREAD = 0.03


class NonlinearIncumbent(Incumbent):
    """Methods on several threads may share it."""

    def __init__(self, model: Model, control: SolveControl) -> None:
        self.lock = threading.RLock()
        self.closed = False
        self.highest_bound = -math.inf  # that anyone has claimed, rightly or not
        self._lead: Point | None = None  # the best point, even if the sheet has yet to agree
        self.problem = Problem.from_model(model)
        self._tape = Tape(model)
        count = model.variable_count
        self._lower, self._upper = self.problem.lower[:count], self.problem.upper[:count]
        self.ranges = self._upper - self._lower  # whoever knows narrower ones may set them
        self._is_smooth = all(is_smooth(each.operation) for each in model.definitions)
        self._unconfirmed: list[Point] = []
        self._sizes: tuple[Point | None, Floats] | None = None
        super().__init__(model, control, Checker.on_tape(model, self._tape))
        self._leeway = 0.0 if self._tolerance.step else _leeway(model)

    @property
    def lead_score(self) -> float:
        return lead.score if (lead := self._lead) else math.inf

    def lead_values(self) -> Floats | None:
        return lead.values if (lead := self._lead) else None

    def close(self) -> None:
        """From now on, a method that was left running can change nothing."""
        with self.lock:
            self.closed = True

    def claim(self, claim: Claim) -> None:
        with self.lock:
            if not self.closed:
                self.highest_bound = max(self.highest_bound, claim.bound)
                super().claim(claim)

    def accept(self, values: Floats) -> bool:
        with self.lock:
            return super().accept(values)

    def _start_is_as_good(self, best: Point) -> bool:
        keeps_rules = self.start is not None and self._keeps_rules(self.start.values)
        return keeps_rules and super()._start_is_as_good(best)

    def _take_start(self, start: Point) -> None:
        self.offer(start.values)

    def offer(self, columns: Floats) -> float:
        """Returns the score, which is infinite unless the model finds the point feasible."""
        values = self._snapped(columns[: self.model.variable_count])
        if not np.isfinite(values).all() or not self._keeps_rules(values):
            return math.inf
        point = self._checker.point(values)
        if not math.isfinite(point.score) or not point.nearly_feasible:
            return math.inf
        with self.lock:
            if not self.closed:
                (self._unconfirmed if point.feasible else self._nearly).append(point)
                if point.feasible and point.score < self.lead_score:
                    self._lead = point
        return point.score if point.feasible else math.inf

    def best(self) -> Point | None:
        """The sheet is slow to ask, so it is asked only now, and from the best point down."""
        with self.lock:
            self._confirm()
            self._lead = self._best
            return self._best

    def _confirm(self) -> None:
        waiting, self._unconfirmed = sorted(self._unconfirmed, key=lambda p: p.score), []
        for point in waiting:
            if self._best is not None and point.score >= self._best.score - _rounding(point):
                break
            tidy = clean(self._checker, point, self._lower, self._upper)
            for each in (point,) if tidy is point else (tidy, point):
                if self._keep(each):
                    break

    def tolerance(self, point: Point) -> float:
        """A constant in the objective cannot widen it."""
        amount = min(abs(point.score), abs(self._control.objective(point.score)))
        near_zero = 1e-7 * min(self.score_size(), 1.0)
        if 0 < amount < _AS_GOOD_AS_ZERO and self._column_at_open_edge(point) is not None:
            near_zero += amount * 1.01  # no share of 0 is small enough
        usual = PROVEN_GAP * amount + 1e-9 * point.score_size + near_zero
        return min(usual, self._ceiling(point) / 2)

    def _ceiling(self, point: Point) -> float:
        return max(self._leeway, self._tolerance.ceiling(point.score_size))

    def _is_refuted(self, claim: Claim, best: Point) -> bool:
        beaten = claim.bound > best.score + 2 * self.tolerance(best)
        return beaten or (claim.curved and self.is_extreme())

    def _doubts_infeasible(self) -> bool:
        return self._last_resort() is not None

    def _notes(self, point: Point | None) -> tuple[str, ...]:
        column = self._column_at_open_edge(point) if point and self.model.cost.any() else None
        edges = () if column is None else (open_edges.warning(self.model, column),)
        return super()._notes(point) + edges

    def _column_at_open_edge(self, point: Point) -> int | None:
        return open_edges.column_at_open_edge(self.model, self.columns(point.values))

    def is_extreme(self) -> bool:
        """Whether the best point lies where the global search's arithmetic cannot follow."""
        best, problem = self.best(), self.problem
        if best is None:
            return False
        columns = self.columns(best.values)
        endless = ~np.isfinite(problem.upper - problem.lower)[: len(best.values)]
        if np.any(np.abs(best.values[endless]) > _RUNAWAY) or np.any(abs(columns) > _OVERFLOWING):
            return True
        return any(
            abs(value_at(arguments[-1], columns)) < _AT_POLE and math.isfinite(columns[column])
            for column, operation, arguments in problem.definitions
            if operation in ("divide", "log")
        )

    def score_size(self) -> float:
        cost = self.model.cost
        return float(np.nansum(np.abs(cost[cost != 0]) * self.sizes()[cost != 0]))

    def sizes(self) -> Floats:
        """How large each column typically is around the best point; NaN if nobody knows."""
        best = self.best()
        if self._sizes is None or self._sizes[0] is not best:
            self._sizes = best, self._sampled_sizes(best)
        return self._sizes[1]

    def columns(self, values: Floats) -> Floats:
        return self._tape.columns(values)

    def _sampled_sizes(self, best: Point | None) -> Floats:
        if best is None:
            return np.full(len(self.model.cost), np.nan)
        sizes = np.abs(best.values)
        usual = np.minimum(self.ranges, min(sizes.max(), 1.0) or 1.0)
        sizes = np.where(sizes > 1e-3 * usual, sizes, usual)
        moves = np.random.default_rng(0).normal(0, _SPREAD, (_SAMPLES, len(sizes))) * sizes
        ahead, behind = best.values + moves, best.values - moves
        points = np.where((ahead < self._lower) | (ahead > self._upper), behind, ahead)
        samples = np.sort(np.abs(self._tape.batch(points)), axis=0)
        found: Floats = np.fmax(samples[_SAMPLES // 2], np.abs(self.columns(best.values)))
        found[: len(sizes)] = sizes
        return found

    def _snapped(self, values: Floats) -> Floats:
        values = np.where(self.model.integer[: len(values)], np.rint(values), values)
        for ordered in self.model.ordered_sets:
            if not ordered.holds(values):
                chosen = values[members := list(ordered.columns)]
                dust = np.abs(chosen) <= 1e-6 * max(np.abs(chosen).max(), 1.0)
                values[members] = np.where(dust, 0.0, chosen)
        return np.clip(values, self._lower, self._upper) + 0.0

    def _keeps_rules(self, values: Floats) -> bool:
        model = self.model
        permuted = (
            sorted(values[list(members)]) == list(range(1, len(members) + 1))
            for members in model.permutations
        )
        ordered = (each.holds(values) for each in model.ordered_sets)
        whole = values[model.integer[: len(values)]]
        return all(chain(permuted, ordered)) and np.array_equal(whole, np.rint(whole))

    def _keep(self, point: Point) -> bool:
        """It goes by the sheet's figure. True if that figure is ours."""
        if self._is_smooth and self._best and point.score > self._best.score + _rounding(point):
            return True  # with no edge for rounding to tip, the sheet would not think better of it
        score = self._on_sheet(point) if self._keeps_rules(point.values) else None
        if score is not None and (self._best is None or score < self._best.score):
            self._best = point._replace(score=score)
        return score == point.score


def _leeway(model: Model) -> float:
    """Up to what gap six digits of a curve will do: no choice, and no lesser goal, hides below."""
    weights = np.abs(model.cost[model.cost != 0])
    ranked = len(weights) > 0 and weights.max() > _RANKED * weights.min()
    if ranked or is_piecewise_linear(model):
        return 0.0
    if not model.integer.any() and not model.ordered_sets:
        return math.inf
    choices = np.abs(model.cost[: model.variable_count][model.integer[: model.variable_count]])
    return float((choices[choices > 0] / 10).min(initial=_HALF_A_UNIT))


def _rounding(point: Point) -> float:
    return min(1e-14 * point.score_size, 0.5)
