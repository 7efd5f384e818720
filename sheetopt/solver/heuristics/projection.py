"""Moves points onto the linear rows, which chance and penalties rarely hit."""

from typing import Any

import numpy as np

from sheetopt.model.model import Flags, Floats, Matrix
from sheetopt.model.slopes import as_sparse
from sheetopt.solver.core.problem import Problem
from sheetopt.solver.engines import highs
from sheetopt.solver.heuristics.domain import Domain
from sheetopt.solver.heuristics.landscape import Landscape
from sheetopt.solver.presolve import scaling

_MOST_DENSE_WORK = 2e6  # for one point
_PASSES = 8
_QUICK = {"mip_max_nodes": 50, "time_limit": 1.0, "mip_rel_gap": 1e-3}


class Repair:
    """Snaps whole batches to the domain, then meets linear equalities by continuous variables."""

    def __init__(self, land: Landscape) -> None:
        self._land, domain = land, land.domain
        continuous = ~domain.integer[domain.rows.columns]
        kept = domain.rows.largest_in_rows(continuous.astype(float), 0.0) > 0
        kept &= domain.row_lower == domain.row_upper
        self._work = float(kept.sum()) ** 2 * domain.count
        kept &= self._work <= _MOST_DENSE_WORK
        rows = as_sparse(domain.rows.keep_rows(kept), domain.count).toarray()
        norms = np.linalg.norm(rows[:, ~domain.integer], axis=1)
        self._rows, self._targets = rows / norms[:, np.newaxis], domain.row_lower[kept] / norms

    def __call__(self, points: Floats) -> Floats:
        domain, rows = self._land.domain, self._rows
        points = domain.snapped(points)
        if not len(rows):
            return points
        free = domain.movable(points)
        for _ in range(_PASSES):
            misses = self._targets - points @ rows.T
            open_ = (np.abs(misses) > 1e-14 * (np.abs(points) @ np.abs(rows.T))).any(axis=1)
            if not open_.any() or self._land.should_stop():
                break
            self._land.effort += 1e-4 + open_.sum() * (1e-6 + 5e-10 * self._work)
            usable = rows * free[open_, np.newaxis]
            normal = usable @ rows.T + 1e-12 * np.eye(len(rows))
            prices = np.linalg.solve(normal, misses[open_, :, np.newaxis])
            wanted = points[open_] + (prices * usable).sum(axis=1)
            reached = np.where(free[open_], np.clip(wanted, domain.lower, domain.upper), wanted)
            points[open_] = reached
            free[open_] &= reached == wanted
        return points


def nearest(land: Landscape, target: Floats, weights: Floats | None = None) -> Floats:
    """The point nearest to `target`, by weighted absolute differences, on all linear rows.

    Permutations and sets are left to `Domain.snapped`.
    """
    from scipy.sparse import hstack

    domain = land.domain
    base = domain.snapped_one(target)
    activity = domain.rows.times(base)
    if np.all((activity >= domain.row_lower) & (activity <= domain.row_upper)):
        return base
    rows, lower, upper = _linear_rows(domain)
    activity, sparse = rows.times(base), as_sparse(rows, domain.count)
    weights = np.ones(domain.count) if weights is None else weights
    room = np.maximum(np.append(domain.upper - base, base - domain.lower), 0.0)
    moves = _solve(
        land,
        np.tile(weights, 2),
        (np.zeros_like(room), room),
        (hstack([sparse, -sparse]), lower - activity, upper - activity),
        np.tile(domain.integer, 2),
    )
    if moves is None:
        return base
    return domain.snapped_one(base + moves[: domain.count] - moves[domain.count :])


def along_tangents(land: Landscape, values: Floats) -> Floats:
    """The optimum if everything went on as it does at `values`, or these if there is none.

    It moves many integers at once, and lands exactly on the vertex of a piecewise linear model.
    """
    from scipy.sparse import vstack

    domain = land.domain
    slopes = land.tape.slopes(values).sparse(land.outputs)
    shift = (slopes @ values - land.sums @ land.tape.columns(values))[1:]
    cost = slopes[[0]].toarray()[0]
    if not np.isfinite(np.concatenate([slopes.data, shift])).all():
        return values
    sloping = abs(slopes[1:]).sum(axis=1) > 0
    choices = _choices(domain)
    limits = (
        vstack([slopes[1:][sloping], as_sparse(choices, domain.count)]),
        np.append((land.row_lower + shift)[sloping], np.ones(choices.height)),
        np.append((land.row_upper + shift)[sloping], np.ones(choices.height)),
    )
    bounds = domain.lower, domain.upper
    found = _solve(land, cost / (np.abs(cost).max() or 1.0), bounds, limits, domain.integer)
    return values if found is None else domain.snapped_one(found)


def _choices(domain: Domain) -> Matrix:
    """The sums that sets of type 3 hold at 1."""
    return Matrix.from_rows([dict.fromkeys(s.columns, 1.0) for s in domain.sets if s.kind == 3])


def _linear_rows(domain: Domain) -> tuple[Matrix, Floats, Floats]:
    choices = _choices(domain)
    ones = np.ones(choices.height)
    return (
        domain.rows.above(choices),
        np.append(domain.row_lower, ones),
        np.append(domain.row_upper, ones),
    )


def _solve(
    land: Landscape,
    cost: Floats,
    bounds: tuple[Floats, Floats],
    limits: tuple[Any, Floats, Floats],
    integer: Flags,
) -> Floats | None:
    if land.should_stop():
        return None
    land.effort += 5e-3 + 4e-5 * len(land.outputs.values)
    sparse, row_lower, row_upper = limits[0].tocsr(), *limits[1:]
    rows = Matrix(sparse.indptr.astype(np.int32), sparse.indices.astype(np.int32), sparse.data)
    rows = rows.keep_entries(rows.values != 0)
    step = scaling.apply(Problem(*bounds, integer, cost, rows, row_lower, row_upper))
    found = highs.quick_answer(step.problem, _QUICK)
    return None if found is None else step.undo(found)
