"""Local solves from many starts, for as long as they keep finding something new."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from sheetopt.model.model import Floats
from sheetopt.model.operations import OPERATIONS
from sheetopt.solver.engines import pounce
from sheetopt.solver.heuristics.landscape import Landscape, Trial, best_of
from sheetopt.solver.heuristics.local import MANY_AT_KINKS, LocalSolver
from sheetopt.solver.heuristics.projection import Repair, nearest
from sheetopt.solver.heuristics.sampling import natural_points, points_near, random_points

_FEWEST_STARTS = 12  # without a gain, before giving up
_STARTS_PER_OPTIMUM = 5
_MOST_STARTS = 100
_STALE_EFFORT = 0.5
_RUGGED = 6  # with this many local optima, there are likely to be others
_CONVINCING_HITS = 4
_SCREENED = 200
_WAY_BACK = (0, 0.1, 0.25, 0.4, 0.55, 0.7, 0.8, 0.9, 0.97, 0.99)
_FEW_VARIABLES = 2
_MOSTLY = 0.85
_TERMS_PER_PARAMETER = 30  # definitions for each variable, from which a model is like a fit
_SCREENING_EFFORT = 0.01


class Multistart:
    def __init__(self, land: Landscape, local: LocalSolver, random: np.random.Generator) -> None:
        self._land, self._random = land, random
        self._local, self._repair = local, Repair(land)
        self._ends: list[Trial] = []
        self._optima: list[Trial] = []  # those ends that differ
        many_terms = len(land.model.definitions) >= _TERMS_PER_PARAMETER * land.domain.count
        self._is_fit = land.smooth and (many_terms or local.fit is not None)
        self._from_given: Trial | None = None
        self._waiting: list[Trial] = []  # to be tried before any random start
        self._usual_effort = _STALE_EFFORT

    @property
    def best(self) -> Trial:
        return best_of(*self._ends)

    @property
    def convincing(self) -> bool:
        """Whether the optima were so few, or the best so common, that a better one is unlikely."""
        best = self.best
        if not self._land.smooth:
            return best.feasible and _is_nearly_smooth(self._land)
        if self._is_perfect() or (self._is_fit and self._start_was_right()):
            return True
        return best.feasible and (len(self._optima) < _RUGGED or self._hits >= _CONVINCING_HITS)

    def run(self, given: Sequence[Trial]) -> Iterator[Trial]:
        land = self._land
        if land.aimless and land.domain.count <= _FEW_VARIABLES:
            yield from self._nearest_first(given[0])
        if not any(each.feasible for each in given):
            natural = self._natural(given[-1].values)
            # With no objective, the answer wanted is one near the start.
            if land.aimless or not (natural.feasible or not best_of(*given).defined):
                self._waiting = [natural]
            else:
                yield natural  # whatever comes of the solves, so easy an answer is not missed
                self._waiting, given = list(given), [natural]
        yield from map(self._solve, given)
        self._from_given = self.best
        stale, since, starts = 0, land.effort, self._starts()
        while not self._is_perfect() and not self._exhausted(stale, land.effort - since):
            leader = self.best
            yield (found := self._solve(next(starts)))
            stale += 1
            if found.advances_on(leader):
                stale, since = 0, land.effort

    @property
    def _hits(self) -> int:
        best = self.best
        return sum(not best.advances_on(end) for end in self._ends)

    def _is_perfect(self) -> bool:
        best, fit = self.best, self._local.fit
        return best.feasible and fit is not None and fit.is_exact(best.values)

    def _start_was_right(self) -> bool:
        """Whoever sets up a fit usually knows roughly where it lies."""
        given = self._from_given
        return given is not None and given.feasible and not self.best.advances_on(given)

    def _exhausted(self, stale: int, effort: float) -> bool:
        if not self.best.feasible:
            return stale >= _MOST_STARTS or (stale >= 4 and effort > 3 * _STALE_EFFORT)
        wanted = min(_FEWEST_STARTS + _STARTS_PER_OPTIMUM * (len(self._optima) - 1), _MOST_STARTS)
        patience: float = min(len(self._optima), 2)
        if self._is_fit:  # which has any number of poor ends, where a term has died away
            wanted = _FEWEST_STARTS if self._hits >= _CONVINCING_HITS else wanted
            patience = 0.4 if self._start_was_right() or self._hits > 1 else 1
            if self._hits == len(self._ends) > 1:  # as they all do on a concave likelihood
                patience = 0.15
        return stale >= wanted or effort > _STALE_EFFORT * patience

    def _solve(self, start: Trial) -> Trial:
        land, rival = self._land, self.best if self._ends else None
        # A start that is still behind after somewhat more than the best one took is dropped.
        began, allowed = land.effort, self._usual_effort + _STALE_EFFORT / 2
        with land.allowing(allowed if rival and rival.feasible else np.inf):
            found = self._local.solve(start, rival=rival)
            cut_short = land.should_stop()
        if cut_short and rival and found.beats(rival):
            found = self._local.solve(found, nearby=True)
        if found.advances_on(best_of(start, rival or start)):
            self._usual_effort = land.effort - began
        self._ends.append(found)
        if all(found.advances_on(other) or other.advances_on(found) for other in self._optima):
            self._optima.append(found)
        return found

    def _nearest_first(self, start: Trial) -> list[Trial]:
        """Of a goal's several solutions, the one wanted is usually the nearest to the start."""
        values = start.values
        step = np.maximum(np.abs(values), 1) * self._random.uniform(0.5, 1, len(values))
        nearby = self._repair(values + np.outer([0, 0.01, -0.01, 0.1, -0.1, 1, -1], step))
        ends = [self._solve(self._land.trial(point)) for point in nearby]
        return sorted(ends, key=lambda end: np.abs(end.values - values).sum())

    def _natural(self, values: Floats) -> Trial:
        """Part of the way may be enough, and far out the slopes have often died away."""
        far = self._land.best(self._repair(natural_points(self._land, values))).values
        return self._land.best(self._repair(far + np.outer(_WAY_BACK, values - far)))

    def _starts(self) -> Iterator[Trial]:
        """In turn the best of many random points, and any one that has no error.

        A fit also tries the best of many that are partly like its best so far.
        """
        land, random, fit = self._land, self._random, self._local.fit
        size = land.batch_size(_SCREENED)
        if self._is_fit:
            probes = 1 + int(fit.linear.sum()) if fit else 1
            each = (land.tape.effort(1) - land.tape.effort(0)) * probes
            size = int(np.clip(_SCREENING_EFFORT / each, min(size, 8), size))
        yield from self._waiting
        while True:
            trials = self._screened(random_points(land, random, size))
            for trial in (best_of(*trials), trials[random.integers(len(trials))]):
                yield trial if trial.feasible else self._projected(trial)
            if self._is_fit:
                trials = self._screened(points_near(land, random, self.best.values, size))
                # The very best of them have hardly moved.
                yield best_of(*trials[: max(size // 8, 3)])

    def _screened(self, points: Floats) -> list[Trial]:
        """Those that have no error, if there are any."""
        fit = self._local.fit
        points = self._repair(fit.projected(points) if fit else points)
        trials = list(map(Trial, points, self._land.merits(points).tolist()))
        return [trial for trial in trials if trial.defined] or trials

    def _projected(self, trial: Trial) -> Trial:
        """Unless the nearest point on the linear rows, often on a bound too, has an error."""
        moved = self._land.trial(nearest(self._land, trial.values))
        return moved if moved.defined else trial


def _is_nearly_smooth(land: Landscape) -> bool:
    """Large and curved, with few jumps. Trial and error has no hope of bettering Newton there."""
    definitions, count = land.model.definitions, land.domain.count
    if land.model.black_box or count < MANY_AT_KINKS or not pounce.available():
        return False
    shapes = Counter(OPERATIONS[each.operation].shape for each in definitions)
    return shapes["steps"] < count / 2 and shapes["smooth"] > _MOSTLY * len(definitions)
