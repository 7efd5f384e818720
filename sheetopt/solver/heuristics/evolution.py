"""scipy's differential evolution, on points that are repaired before they are scored."""

import numpy as np

from sheetopt.model.clock import library
from sheetopt.model.model import Floats
from sheetopt.solver.heuristics.landscape import Landscape, Trial, best_of
from sheetopt.solver.heuristics.projection import Repair
from sheetopt.solver.heuristics.sampling import random_points

_STALE_GENERATIONS = 40
_MARGIN = 0.03  # genes reach past the bounds, so that a value exactly on one has a fair chance
_WIDE = 1e4


class _Genes:
    """A wide or endless range is searched on a logarithmic scale, in both signs."""

    def __init__(self, land: Landscape) -> None:
        lower, upper = land.domain.box
        reach = max(1e3, 100 * land.magnitude)
        self._wide = upper - lower > _WIDE
        lower = np.where(np.isfinite(lower), lower, np.minimum(upper, 0) - reach)
        upper = np.where(np.isfinite(upper), upper, np.maximum(lower, 0) + reach)
        low, high = self.encode(lower), self.encode(np.maximum(lower, upper))
        margin = np.where(land.domain.integer, 0.5, _MARGIN * (high - low))
        self.bounds = np.column_stack([low - margin, high + margin])

    def encode(self, points: Floats) -> Floats:
        return np.where(self._wide, np.arcsinh(points), points)

    def decode(self, genes: Floats) -> Floats:
        return np.where(self._wide, np.sinh(genes), genes)


def evolve(land: Landscape, repair: Repair, random: np.random.Generator, effort: float) -> Trial:
    """One run of differential evolution, from a fresh population."""
    genes, end = _Genes(land), land.effort + effort
    affordable = effort / (40 * (land.tape.effort(1) - land.tape.effort(0)))
    size = int(max(12, min(30 + 8 * land.domain.count, 120, affordable)))
    best = land.trial(repair(random_points(land, random, 1))[0])
    stale = 0

    def merits(population: Floats) -> Floats:
        nonlocal best, stale
        points = repair(genes.decode(population.T))
        found = land.merits(points)
        land.effort += 2e-5 * len(points)
        leader = Trial(points[found.argmin()], float(found.min()))
        stale = 0 if leader.beats(best, 1e-7) else stale + 1
        best = best_of(best, leader)
        return found

    def finished(intermediate_result: object) -> bool:
        solved = land.aimless and best.feasible
        return solved or stale > _STALE_GENERATIONS or land.effort > end or land.should_stop()

    library("scipy.optimize").differential_evolution(
        merits,
        genes.bounds,
        strategy=str(random.choice(["best1bin", "randtobest1bin"])),
        init=genes.encode(random_points(land, random, size)),
        recombination=random.choice([0.3, 0.7, 0.9]),
        tol=0,
        rng=random,
        callback=finished,
        polish=False,
        updating="deferred",
        vectorized=True,
    )
    return best
