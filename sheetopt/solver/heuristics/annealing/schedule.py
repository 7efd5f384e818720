"""Cools the walk in rounds of growing length, until they keep ending at the same answer.

No temperature suits every model, but a share of moves that climb does: a few in a hundred at the
start, and a few in a thousand at the end. A thermostat finds the temperatures that give those.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from sheetopt.model import clock
from sheetopt.model.model import Floats
from sheetopt.solver.heuristics.annealing.native import native
from sheetopt.solver.heuristics.annealing.setup import Setup
from sheetopt.solver.heuristics.annealing.suitability import bits
from sheetopt.solver.heuristics.annealing.walk import LOTS, Walk
from sheetopt.solver.heuristics.landscape import Landscape, Trial, best_of
from sheetopt.solver.heuristics.local import LocalSolver

_HOT, _WARM, _COLD = 0.05, 0.02, 0.002  # shares of moves that climb
_SLOPE = 0.6  # the temperature goes roughly as this power of that share
_GAIN = 0.15  # of the thermostat
_SETTLED_IN = 0.3  # the share of a round after which it has left its start behind
_QUENCH = 0.96  # and that after which it only descends
_GUIDANCE = (1.0, 1.0, 0.1)  # by round: a guide can also mislead
_GROWTH = 1.7  # of the rounds' length
_MATCHES = 3  # fresh starts that reach the best
_PATIENCE = 6  # or else so many times the work that it took to find
_STAGES = 30  # the fewest in a round
_SLICE = 8e6  # the most work in a stage, which takes 30 to 60 ms
_SECONDS = 4e-9  # of effort, for each unit of work
_SPARE = 0.15  # seconds in which to hand in the last answer
_POLISHING = 0.3  # of a round's effort
_PROBES = 30
_EXPLORING = 0.1  # the time that all kinds of move share equally
_POWER = 0.8  # below 1, it evens out the rest


class Annealer:
    """Raises `NotCompiled`. It keeps what it has learnt from one `run` to the next."""

    def __init__(
        self, land: Landscape, random: np.random.Generator, shared: Callable[[], Floats | None]
    ) -> None:
        """`shared` gives the best point that any method has."""
        self._land, self._random, self._shared = land, random, shared
        self._setup = Setup(land, random)
        self._walk = walk = self._setup.walk
        self._local = LocalSolver(land)
        with clock.importing():
            self._run = native(Walk, "run")
        self.best = Trial(land.domain.snapped_one(land.model.start), math.inf)
        self._work = max(3e5, 3e4 * len(walk.members), 500.0 * len(walk.sources))
        self._rounds = 0
        self._hottest = self._hot = math.nan

    def run(self, start: Trial, left: Callable[[], float], patient: bool) -> Iterator[Trial]:
        """The last round is timed to the seconds `left`. Until then the clock changes nothing."""
        land, walk, size = self._land, self._walk, bits(self._land.domain)
        yield self._adopt(self._judged(start.values))
        if not self._rounds:
            self._measure()
        enough = 1e4 * size**3 if patient else 2e4 * size**2  # work with no gain
        matched, fresh, last, pace = 0, False, False, _SECONDS
        gained_at = walk.work
        while not (last or land.should_stop()):
            if (values := self._shared()) is not None:
                self._adopt(self._judged(values))
            before, began, done = self.best, clock.now(), walk.work
            last = left() < 2.2 * self._work * pace
            found = before
            for found in self._round(fresh and not last, left if last else None):
                yield self._adopt(found)
            pace = (clock.now() - began) / max(walk.work - done, 1)
            repeated = found.feasible and not before.beats(found, 1e-7)
            matched += fresh and repeated
            if self.best.advances_on(before):
                matched, gained_at, repeated = 0, walk.work, False
            stale = walk.work - gained_at
            if stale > enough and (matched >= _MATCHES or stale > _PATIENCE * gained_at):
                return
            # A round that comes back to the same answer was long enough, but too close to it.
            fresh, self._rounds = repeated, self._rounds + 1
            self._work *= _GROWTH**0.25 if repeated else _GROWTH

    def _judged(self, values: Floats) -> Trial:
        """By the Tape, which has the last word on rounding."""
        trial = self._land.trial(values.copy())
        return trial if self._land.domain.allows(values) else trial._replace(merit=math.inf)

    def _adopt(self, trial: Trial) -> Trial:
        if trial.beats(self.best, 0):
            self.best = trial
            if trial.feasible and self._setup.levels:
                columns = self._land.tape.columns(trial.values)
                for node, level in self._setup.levels.items():
                    self._walk.value[node] = np.nan_to_num(level.at(columns))
        return self.best

    def _best_score(self) -> float:
        """Less its rounding."""
        score = math.sinh(self.best.merit) if self.best.feasible else math.inf
        return score * (1 - math.copysign(1e-11, score))

    def _stand_on(self, values: Floats) -> None:
        self._walk.value[: len(values)] = self._setup.allowed(values)

    def _measure(self) -> None:
        """The first temperature and weights, from how much a move changes the score."""
        walk, changes = self._walk, []
        self._stand_on(self.best.values)
        self._draw_lots()
        walk.temperature, walk.best_score = 1e100, math.inf
        self._advance(0)
        for _ in range(_PROBES):
            before, moves = walk.guided_score(), walk.moves
            self._advance(len(walk.sources))
            changes.append(abs(walk.guided_score() - before) / math.sqrt(walk.moves - moves))
        typical = float(np.median([each for each in changes if each > 0] or [1.0]))
        self._hottest, self._hot, walk.row_weight[:] = typical, typical / 10, 3 * typical

    def _round(self, fresh: bool, left: Callable[[], float] | None) -> Iterator[Trial]:
        """Yields, at every stage, the best point that this round has found."""
        land, walk = self._land, self._walk
        self._stand_on(self._setup.random_point() if fresh else self.best.values)
        first = _HOT if fresh or left or self._rounds % 2 else _WARM
        walk.temperature = self._hot * (first / _HOT) ** _SLOPE
        walk.guidance = _GUIDANCE[self._rounds % len(_GUIDANCE)]
        walk.best_score = self._best_score()
        found, done, began = Trial(self.best.values, math.inf), walk.work, clock.now()
        progress = 0.0
        while progress < 1 and not land.should_stop():
            share, score = first * (_COLD / first) ** progress, walk.best_score
            self._stage(share)
            if walk.best_score < min(score, self._best_score()):
                found = best_of(found, self._judged(walk.best))
            yield found
            before, progress = progress, (walk.work - done) / self._work
            if left:
                progress = (spent := clock.now() - began) / max(spent + left() - _SPARE, 1e-3)
            if before < _SETTLED_IN <= progress:
                self._hot = min(walk.temperature * (_HOT / share) ** _SLOPE, self._hottest)
                walk.best_score = math.inf
            walk.temperature *= (_COLD / first) ** (_SLOPE * (min(progress, 1) - before))
            walk.temperature *= 0.5 if progress > _QUENCH else 1.0
        final = walk.best if walk.best_score < math.inf else walk.value[: walk.variables]
        yield best_of(found, self._polished(self._judged(final)))

    def _polished(self, trial: Trial) -> Trial:
        """With the continuous variables solved for, as far as a little effort allows."""
        with self._land.allowing(_POLISHING * _SECONDS * self._work):
            return self._local.solve(trial)

    def _stage(self, share: float) -> None:
        """Walk a while, and then correct the temperature toward this share of climbs."""
        walk = self._walk
        walk.offers = walk.climbs = 0
        self._advance(min(self._work / _STAGES, _SLICE))
        ratio = (share * walk.offers + 5) / (walk.climbs + 5)
        wanted = walk.temperature * min(max(ratio, 0.2), 3) ** _GAIN
        walk.temperature = min(max(wanted, 1e-12 * self._hottest), self._hottest)
        self._draw_lots()

    def _advance(self, work: float) -> None:
        walk = self._walk
        done, walk.allowance = walk.work, int(work)
        self._run(walk)
        self._land.effort += 2e-4 + _SECONDS * (walk.work - done)

    def _draw_lots(self) -> None:
        """Each kind of move gets time in proportion to what it has lately done with its time."""
        walk = self._walk
        rates = (walk.gained / (walk.spent + 1)) ** _POWER
        shares = rates / (rates.sum() or 1.0) + _EXPLORING / len(rates)
        odds = np.cumsum(shares * (walk.tried + 1) / (walk.spent + 100))
        lots = (np.arange(LOTS) + self._random.random()) * odds[-1] / LOTS
        walk.lots = np.searchsorted(odds[:-1], lots).astype(np.int32)
        for counts in (walk.tried, walk.spent, walk.gained):
            counts *= 0.7
