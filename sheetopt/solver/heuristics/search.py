"""The search for models with jumps, creases, whole numbers or opaque parts.

Each round takes a new start, descends from it, and then kicks and descends again while that pays.
"""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from sheetopt.model.model import Floats
from sheetopt.solver.heuristics.evolution import evolve
from sheetopt.solver.heuristics.landscape import Landscape, Trial, best_of
from sheetopt.solver.heuristics.local import LocalSolver
from sheetopt.solver.heuristics.moves import Moves
from sheetopt.solver.heuristics.projection import Repair, along_tangents, nearest
from sheetopt.solver.heuristics.sampling import random_points

_GAIN = 1e-6  # a smaller share is left to the local solve
_STALE_ROUNDS = 4
_STALE_EFFORT = 2.5
_EVOLUTION_EFFORT = 1.0
_KICKING_EFFORT = 1.0
_DESCENT_EFFORT = 1.0
_BATCH = 300
_REFINEMENTS = 4


class Search:
    def __init__(self, land: Landscape, random: np.random.Generator) -> None:
        self._land, self._random = land, random
        self._local, self._repair = LocalSolver(land), Repair(land)
        self._moves = Moves(land.domain, random)
        domain = land.domain
        self._discrete = bool(domain.integer.any() or domain.sets)
        self._continuous = not domain.integer.all()

    def run(self, given: Sequence[Trial]) -> Iterator[Trial]:
        land, best = self._land, best_of(*given)
        for start in self._first_starts(given):
            best = best_of(best, self._improved(start))
            yield best
        stale, since, patience = 0, land.effort, 2 if self._discrete else 1
        for number in count():
            before = best
            for found in self._kicking(self._fresh() if number != 1 else best):
                best = best_of(best, found)
                yield found
            best = self._refined(best) if best.advances_on(before) or not number else best
            yield best
            stale += 1
            if best.advances_on(before):
                stale, since = 0, land.effort
            if stale >= patience * _STALE_ROUNDS or land.effort - since > patience * _STALE_EFFORT:
                return

    def _first_starts(self, given: Sequence[Trial]) -> Iterator[Trial]:
        """Those given, the optimum along tangents, and that of the relaxation, rounded."""
        land, domain = self._land, self._land.domain
        yield from given
        start = best_of(*given, land.best(self._random_points(land.batch_size(20))))
        if domain.permutations or not start.defined:
            return
        yield land.trial(along_tangents(land, start.values))
        if self._discrete and land.smooth:
            relaxed = self._local.solve(start, domain.lower < domain.upper)
            yield land.trial(nearest(land, relaxed.values, np.where(domain.integer, 1.0, 1e-3)))

    def _random_points(self, size: int) -> Floats:
        return self._repair(random_points(self._land, self._random, size))

    def _fresh(self) -> Trial:
        land = self._land
        if land.domain.permuted.all():  # where moves do far better than evolution
            return land.trial(self._random_points(1)[0])
        found = evolve(land, self._repair, self._random, _EVOLUTION_EFFORT)
        return found if found.feasible else best_of(found, land.trial(nearest(land, found.values)))

    def _kicking(self, start: Trial) -> Iterator[Trial]:
        land, current = self._land, self._improved(start)
        yield current
        patience = min(3 * land.domain.count, 150) if self._discrete else 1
        stale, since = 0, land.effort
        while stale < patience and land.effort - since < _KICKING_EFFORT:
            found = self._improved(self._kicked(current))
            yield found
            stale += 1
            if found.advances_on(current):
                stale, since = 0, land.effort
            current = best_of(found, current)

    def _kicked(self, trial: Trial) -> Trial:
        land = self._land
        values = self._moves.kicked(trial.values, self._random_points(1)[0])
        kicked = land.trial(self._repair(values[np.newaxis])[0])
        if kicked.feasible or land.domain.permutations or land.domain.sets:
            return kicked
        # The rest gives way, or the nearest point would be the one before the kick.
        weights = np.where(values != trial.values, 100, self._random.uniform(1, 2, len(values)))
        return land.trial(nearest(land, values, weights))

    def _improved(self, start: Trial) -> Trial:
        """The continuous part goes first: it is what makes a new choice of integers pay."""
        solved = self._local.solve(start)
        moved = self._descended(solved)
        return self._local.solve(moved) if moved.beats(solved) else moved

    def _descended(self, current: Trial) -> Trial:
        land = self._land
        size, end = land.batch_size(_BATCH), land.effort + _DESCENT_EFFORT
        for _ in range(20 + 10 * land.domain.count):
            land.effort += 3e-4
            for batch in self._moves.around(current.values, size):
                if land.should_stop() or land.effort > end:
                    return current
                found = land.best(self._repair(batch))
                if found.beats(current, _GAIN if self._continuous else 1e-12):
                    current = found
                    break
            else:
                break
        return current

    def _refined(self, trial: Trial) -> Trial:
        """A step too costly for every kick, repeated while it helps."""
        land = self._land
        for _ in range(_REFINEMENTS if trial.defined and not land.domain.permutations else 0):
            before = trial
            trial = best_of(trial, self._improved(land.trial(along_tangents(land, trial.values))))
            if not trial.advances_on(before):
                break
        return trial
