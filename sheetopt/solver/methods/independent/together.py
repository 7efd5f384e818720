"""Solves a nonlinear model part by part, and says what that proves of the whole."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sheetopt.messages import counted, say
from sheetopt.model.model import Indices, Model
from sheetopt.solver.core.control import (
    LONGEST_ALLOWANCE,
    SideControl,
    SolveControl,
    default_seconds,
)
from sheetopt.solver.core.incumbent import Claim
from sheetopt.solver.core.solution import OUT_OF_TIME, TOO_FINE, Reason, Solution
from sheetopt.solver.methods.classes import is_piecewise_linear
from sheetopt.solver.methods.independent.parts import Parts
from sheetopt.solver.methods.independent.scanning import scan
from sheetopt.solver.methods.nonlinear.incumbent import PROVEN_GAP, NonlinearIncumbent

Solve = Callable[[Model, SolveControl], Solution]

_SECONDS_EACH = 0.5  # the least that a part is given
_MANY = 12  # parts, from which one search of them all may well be the quicker
_IN_VAIN = 4  # searches that gain nothing on the scan, after which the scan is believed
_SCANNED = Reason("no proof", "it is the best of a search, and no proof is within reach")


def solve(model: Model, control: SolveControl, name: str, as_one: Solve) -> Solution | None:
    """None if that is no help. `as_one` solves any model without splitting it."""
    parts = Parts(model)
    curves = [each.column for each in model.definitions if each.operation != "linear"]
    hard = parts.having([*curves, *(members[0] for members in model.sets)])
    is_target = parts.is_single[hard].all() and not model.cost.any()
    if hard.sum() < 2 and not (is_target and np.any(model.row_lower == model.row_upper)):
        return None
    with np.errstate(all="ignore"):
        return _PartByPart(parts, control, name, as_one).run(np.flatnonzero(hard).astype(np.int32))


class _PartByPart:
    def __init__(self, parts: Parts, control: SolveControl, name: str, as_one: Solve) -> None:
        self._parts, self._model, self._control = parts, parts.model, control
        self._name, self._as_one = name, as_one
        self._values = self._model.start.copy()
        self._answered, self._proven, self._unbounded = np.zeros((3, parts.count), bool)
        self._scanned = self._answered.copy()
        self._room = np.full(parts.count, np.inf)  # see `Solution.room`
        self._reasons: dict[int, Reason | None] = {}
        self._methods: list[str] = []
        self._is_piecewise = is_piecewise_linear(self._model)

    def run(self, hard: Indices) -> Solution | None:
        control, usual = self._control, default_seconds(self._model)
        control.limit_by_default(usual)
        if not (self._is_piecewise and self._model.cost.any()):  # which a rewrite solves exactly
            self._scan(hard)
        if len(hard) == 1 and not self._proven[hard].all():
            return None
        others = np.setdiff1d(np.arange(self._parts.count, dtype=np.int32), hard)
        waiting = hard[~self._proven[hard]]
        wanted = usual + _SECONDS_EACH * np.count_nonzero(~self._answered[waiting])
        control.limit_by_default(min(wanted, max(usual, LONGEST_ALLOWANCE)))
        verdict = self._solve(others, control.seconds_left() / 2) if len(others) else None
        if not verdict and len(waiting) > (1 if self._is_piecewise else _MANY):
            verdict = self._solve(waiting, min(usual, control.seconds_left()) / 4, jointly=True)
        for is_last in (False, True):
            verdict = verdict or self._take_turns(waiting[~self._proven[waiting]], is_last)
        return verdict or self._conclude()

    def _scan(self, hard: Indices) -> None:
        control, parts = self._control, self._parts
        with control.allowing(0.75 * control.seconds_left()):
            found = scan(parts, np.isin(np.arange(parts.count), hard), control.should_stop)
        self._scanned, self._room = found.tried, found.room
        self._answered, self._proven = ~np.isnan(found.values), found.room == 0
        owners = parts.columns[: len(self._values)]
        self._values = np.where(self._answered[owners], found.values[owners], self._values)
        self._methods += map(found.method, np.flatnonzero(self._answered).tolist())
        say(f"A scan has settled {self._proven.sum():,} of {counted(len(hard), 'part')}.")

    def _take_turns(self, waiting: Indices, is_last: bool) -> Solution | None:
        """Those with no answer go first. The last round is for any that more time may help."""
        turns = sorted(waiting.tolist(), key=lambda part: self._answered[part])
        if is_last:
            if self._is_close_enough():
                return None
            turns = [x for x in turns if (y := self._reasons.get(x)) and y.kind in ("time", "gap")]
        in_vain = 0
        for done, part in enumerate(turns):
            if self._control.should_stop() or (self._scanned[part] and in_vain >= _IN_VAIN):
                continue
            before, left = self._values.copy(), self._control.seconds_left()
            seconds = max(left / (len(turns) - done), _SECONDS_EACH)
            if verdict := self._solve(np.array([part], np.int32), seconds, exactly=is_last):
                return verdict
            gained = self._proven[part] or not np.allclose(before, self._values, 1e-4, 0)
            in_vain = 0 if gained else in_vain + self._scanned[part]
        return None

    def _solve(
        self, chosen: Indices, seconds: float, jointly: bool = False, exactly: bool = False
    ) -> Solution | None:
        """Returns a solution only if these parts settle the matter for the whole."""
        model, columns = self._parts.model_of(chosen)
        variables, is_all = columns[: model.variable_count], len(chosen) == self._parts.count
        model = replace(self._model if is_all else model, start=self._values[variables])
        control = SideControl(model, self._control, seconds, keeps_gap=not exactly)
        solution = self._as_one(model, control)
        is_close = solution.reason is not None and solution.reason.kind == "gap"
        is_final = solution.status in ("optimal", "unbounded") or is_close
        if solution.status == "infeasible" or (is_all and is_final):
            return replace(solution, problem_class=self._name)
        if solution.values is not None:
            self._values[variables], self._answered[chosen] = solution.values, True
        if solution.status in ("optimal", "unbounded") or not jointly:
            self._methods += [solution.method] * bool(model.definitions or model.rows.height)
            self._room[chosen] = np.minimum(self._room[chosen], solution.room / len(chosen))
            self._proven[chosen] = solution.status in ("optimal", "unbounded")
            self._unbounded[chosen] = solution.status == "unbounded"
            self._reasons |= dict.fromkeys(chosen.tolist(), solution.reason)
        return None

    def _incumbent(self) -> NonlinearIncumbent:
        """The whole has its own tolerance, however each part's proof came out."""
        incumbent = NonlinearIncumbent(self._model, self._control)
        if self._answered.all() and (score := incumbent.offer(self._values)) < math.inf:
            slack = PROVEN_GAP if self._proven.all() and not self._is_piecewise else 0.0
            incumbent.claim(Claim(score - float(self._room.sum()), slack=slack))
        incumbent.unbounded = bool(
            self._unbounded.any() and (self._answered | self._unbounded).all()
        )
        return incumbent

    def _is_close_enough(self) -> bool:
        settings = self._control.settings
        return bool(settings.gap or settings.patient_gap) and self._incumbent().is_within_gap()

    def _conclude(self) -> Solution:
        method, count = "; ".join(list(dict.fromkeys(self._methods))[:3]), self._parts.count
        if count > 1:
            method = f"{count:,} independent parts" + f": {method}" * bool(method)
        solution = self._incumbent().conclude(self._name, method, self._why_unproven)
        is_refused = solution.status == "no_solution" and self._answered.all()
        if is_refused or (solution.status == "feasible" and self._proven.all()):
            say("The parts' answers do not settle the whole, so it is solved as one.")
            again = self._as_one(replace(self._model, start=self._values), self._control)
            return again if is_refused or again.status == "optimal" else solution
        return solution

    def _why_unproven(self) -> Reason:
        lacking = np.flatnonzero(~self._answered & ~self._unbounded).tolist()
        parts = lacking or np.flatnonzero(~self._proven).tolist()
        if not parts:
            return TOO_FINE
        unsolved = _SCANNED if self._scanned[parts[0]] else OUT_OF_TIME
        reason = self._control.reason_to_stop() or self._reasons.get(parts[0]) or unsolved
        if not lacking or not len(self._model.column_origins):
            return reason
        first = int(np.argmax(self._parts.columns == lacking[0]))
        place = self._model.address(self._model.column_origins[first])
        detail = f"It is missing for {len(lacking):,} of {self._parts.count:,} independent parts"
        return reason._replace(detail=f"{detail}, of which the first has {place}.")
