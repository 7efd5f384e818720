"""Local solves of the continuous variables, the others being held."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from sheetopt.model.model import Flags, Floats
from sheetopt.solver.engines import pounce
from sheetopt.solver.heuristics import optimisers
from sheetopt.solver.heuristics.fitting import Fit
from sheetopt.solver.heuristics.interior import newton
from sheetopt.solver.heuristics.landscape import Landscape, Trial, best_of
from sheetopt.solver.heuristics.lifting import Lifted, lifted
from sheetopt.solver.heuristics.sharpening import onto_limits, to_stationary
from sheetopt.solver.heuristics.squares import residuals_of
from sheetopt.solver.heuristics.subproblem import Halt, Subproblem

_ROUNDS = 6
_NEWTON_ROUNDS = 3
# From either of these on, Newton's fewer steps repay their cost.
_MANY_VARIABLES = 40
_MANY_LINKS = 8000
MANY_AT_KINKS = 120  # variables, in a model that is not smooth

Optimiser = Callable[[Subproblem], Floats]


class LocalSolver:
    def __init__(self, land: Landscape, lifts: bool = True) -> None:
        self._land, self._lifts = land, lifts
        # What the last optimiser said:
        self._settled = False
        self._spares: list[Trial] = []

    @cached_property
    def fit(self) -> Fit | None:
        """If the score is a sum of squares."""
        residuals = residuals_of(self._land.model)
        return Fit(self._land, residuals) if residuals else None

    def solve(
        self,
        start: Trial,
        free: Flags | None = None,
        *,
        rival: Trial | None = None,
        nearby: bool = False,
    ) -> Trial:
        """Never worse than `start`, which may be known to have its optimum `nearby`.

        It may give up on a start that shows no sign of beating the `rival`.
        """
        land = self._land
        free = self._free(start) if free is None else free
        if not start.defined or not free.any() or (land.aimless and start.feasible):
            return start
        if self.fit and self.fit.suits(free):
            goal = rival.values if rival and rival.feasible else None
            fitted = self._run(partial(self.fit.solve, rival=goal), start, free, False)
            start = best_of(fitted, start)
            ran_away = goal is not None and not fitted.defined  # and other starts are cheaper
            if (self._settled and land.smooth and fitted.feasible) or ran_away:
                return start
            if land.should_stop():
                return start
        if self._takes_newton(free) and self._lifted:
            inner, raised = self._raised(start)
            wider = np.append(free, np.ones(len(raised.values) - len(free), bool))
            found = inner.sharpened(inner._descended(raised, wider, nearby))
            return best_of(self._lowered(found), start)
        return self._descended(start, free, nearby)

    def sharpened(self, trial: Trial) -> Trial:
        """The same answer with its last digits right, though it may lose what tolerances gave."""
        free = self._free(trial)
        if not trial.defined or not free.any():
            return trial
        for optimiser in (self._sharpest, lambda sub: onto_limits(sub, sub.start)):
            if self._takes_newton(free) and self._lifted:
                inner, raised = self._raised(trial)
                sharp = self._lowered(inner._run(optimiser, raised, inner._free(raised), True))
            else:
                sharp = self._run(optimiser, trial, free, relative=True)
            if not trial.beats(sharp, 1e-8 if len(self._land.row_lower) else 1e-13):
                return sharp
        return trial

    def _descended(self, start: Trial, free: Flags, nearby: bool) -> Trial:
        land, best = self._land, start
        if not self._takes_newton(free):
            return self._by_slopes(start, free)
        # An interior point can stray from a good start, and a poor start gives poor scales.
        for count in range(_NEWTON_ROUNDS if land.smooth else 1):
            before = best
            found = self._run(partial(newton, nearby=nearby or count > 0), best, free, False)
            if np.abs(found.values).max() > land.horizon:  # it ran away
                return start
            settled, best = self._settled, best_of(best, *self._spares)
            best = best_of(found := self._mended(found, free, False), best)
            if settled and found.feasible and not best.beats(found):
                return best
            if land.should_stop() or (count and not best.advances_on(before)):
                break
        return best if best.feasible and land.smooth else self._by_slopes(best, free)

    def _by_slopes(self, start: Trial, free: Flags) -> Trial:
        """A solve is repeated, with new scales, while that helps."""
        land, current, best = self._land, start, start
        for count in range(_ROUNDS):
            before, relative = current, count % 2 == 1
            current = self._mended(self._run(_first_order, current, free, relative), free, relative)
            if not current.defined:
                return start if np.abs(current.values).max() > land.horizon else best
            best = best_of(current, best)
            gained = current.beats(before, 1e-9 if current.feasible else 1e-2)
            if land.should_stop() or (count and not gained):
                break
        return best

    def _takes_newton(self, free: Flags) -> bool:
        land = self._land
        if land.model.black_box or not land.curved:
            return False
        many = free.sum() >= (_MANY_VARIABLES if land.smooth else MANY_AT_KINKS)
        return bool(many or (land.smooth and land.tape.links.size >= _MANY_LINKS)) and (
            pounce.available()
        )

    @cached_property
    def _lifted(self) -> "tuple[Lifted, LocalSolver] | None":
        form = lifted(self._land.model) if self._lifts else None
        return form and (form, LocalSolver(self._land.beside(form.model), lifts=False))

    def _raised(self, trial: Trial) -> "tuple[LocalSolver, Trial]":
        assert self._lifted
        (form, inner), columns = self._lifted, self._land.tape.columns(trial.values)
        values = inner._land.domain.snapped_one(form.values(len(trial.values), columns))
        return inner, inner._land.trial(values)

    def _lowered(self, trial: Trial) -> Trial:
        return self._land.trial(trial.values[: self._land.domain.count])

    def _sharpest(self, sub: Subproblem) -> Floats:
        z = onto_limits(sub, sub.start)
        if self._land.smooth and not sub.large:
            for _ in range(2):
                z, before = onto_limits(sub, to_stationary(sub, z)), z
                if np.abs(z - before).max() < 1e-9:  # the next would be its square
                    break
        return z

    def _free(self, trial: Trial) -> Flags:
        return np.asarray(self._land.domain.movable(trial.values[np.newaxis])[0])

    def _mended(self, reached: Trial, free: Flags, relative: bool) -> Trial:
        if reached.feasible or not reached.defined:
            return reached
        mended = self._run(lambda sub: onto_limits(sub, sub.start), reached, free, False)
        if mended.feasible:
            return mended
        nearest = best_of(reached, mended)
        return best_of(self._run(optimisers.least_violation, nearest, free, relative), nearest)

    def _run(self, optimiser: Optimiser, start: Trial, free: Flags, relative: bool) -> Trial:
        land, self._settled, self._spares = self._land, False, []
        try:
            sub = Subproblem(land, start.values, free, self._scales(start.values, relative))
        except Halt:
            return start
        try:
            values = sub.values(optimiser(sub))
        except Halt:
            values = sub.values(sub.latest)
        reached, self._settled = land.trial(values), sub.settled
        if sub.spare is not None and not sub.settled:
            self._spares = [land.trial(sub.values(sub.spare))]
        if reached.defined or np.abs(values).max() > land.horizon:
            return reached
        return land.trial(sub.values(sub.latest))

    def _scales(self, values: Floats, relative: bool) -> Floats:
        """A small value may be small by nature or by chance, so rounds assume each in turn."""
        lower, upper = self._land.domain.box
        sizes, width = np.abs(values), upper - lower
        typical = max(float(sizes.mean()), 1.0) if self._land.domain.rows.height else 1.0
        usual = np.where(width > 0, np.minimum(width, typical), 1.0)
        if relative:
            return np.where(sizes > 1e-11 * usual, sizes, usual)
        return np.maximum(sizes, usual)


def _first_order(sub: Subproblem) -> Floats:
    if sub.large:
        return optimisers.augmented_lagrangian(sub)
    return optimisers.sequential_quadratic(sub)
