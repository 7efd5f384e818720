"""The least change to the rows' limits that makes an infeasible model solvable."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheetopt.model.model import Flags, Floats, Matrix, Model
from sheetopt.solver.analysis.budget import Budget
from sheetopt.solver.analysis.parts import opaque_rows, with_rows_only

_FEW = 8  # changes up to which each is tested for being needless
_TIE = 1e-6
_NOISE = 1e-7


class Relaxation(NamedTuple):
    row: int
    change: float  # to be added to the right side


class Relaxations(list[Relaxation]):
    """Changes that are enough together."""

    def __init__(self, changes: Floats, least: bool) -> None:
        super().__init__(Relaxation(int(r), float(changes[r])) for r in np.flatnonzero(changes))
        self.least = least  # false if the search ended before it could rule out a smaller one


class _Plan(NamedTuple):
    changes: Floats  # by row
    values: Floats  # of variables that satisfy the changed rows
    total: float
    least: bool


def least_change(model: Model, seconds: float, movable: Flags | None = None) -> Relaxations | None:
    """The changes with the least sum of shares of their limits, or the best found in the time.

    None if no change to the `movable` rows was found to be enough; empty if none is needed.
    """
    if opaque_rows(model).any():
        return None
    budget = Budget(seconds)
    every_row = np.ones(model.rows.height, bool)
    part, _ = with_rows_only(model, every_row)
    plan = _cheapest(part, every_row if movable is None else movable, budget, share=0.6)
    if plan is None:
        return None
    plan = _with_fewer_rows(part, plan, budget)
    for changes in _roundings(plan.changes):
        lower, upper = part.row_lower + changes, part.row_upper + changes
        changed = replace(part, row_lower=lower, row_upper=upper, start=plan.values)
        if budget.solve(changed, share=0.5).values is not None:
            return Relaxations(changes, plan.least)
    return None


def _cheapest(part: Model, movable: Flags, budget: Budget, share: float) -> _Plan | None:
    """Give each limit that may move a variable by which it gives way, and minimise their cost."""
    raised = np.flatnonzero(movable & np.isfinite(part.row_upper))
    lowered = np.flatnonzero(movable & np.isfinite(part.row_lower))
    rows = np.append(raised, lowered).astype(np.int32)
    signs = np.append(np.ones(len(raised)), -np.ones(len(lowered)))
    limits = np.abs(np.append(part.row_upper[raised], part.row_lower[lowered]))
    # A limit of 0 is mostly a balance, not a choice. Counting one unit of a variable as all of
    # it makes such rows the last to move.
    units = part.rows.largest_in_rows(np.abs(part.rows.values), 1.0)[rows]
    weights = 1 / np.where(limits > 1e-9 * units, limits, units)

    count = part.variable_count
    elastic = part.with_variables(np.zeros(len(rows)), np.full(len(rows), np.inf))
    added = np.arange(count, count + len(rows), dtype=np.int32)
    cost, old = elastic.cost.copy(), elastic.rows
    cost[added] = weights
    matrix = Matrix.from_entries(
        old.height,
        np.append(old.row_of_entries(), rows),
        np.append(old.columns, added),
        np.append(old.values, -signs),
    )
    solution = budget.solve(replace(elastic, cost=cost, rows=matrix), share)
    if (values := solution.values) is None:
        return None
    shares = values[count:] * weights
    amounts = np.where(shares > 1e-9 * shares.max(initial=0.0), signs * values[count:], 0.0)
    changes = np.bincount(rows, amounts, old.height).astype(np.float64)
    return _Plan(changes, values[:count], float(shares.sum()), solution.status == "optimal")


def _with_fewer_rows(part: Model, plan: _Plan, budget: Budget) -> _Plan:
    """Among equally small changes, prefer one to fewer rows."""
    changed = np.flatnonzero(plan.changes)
    for row in changed if len(changed) <= _FEW else ():
        others = plan.changes != 0
        others[row] = False
        if plan.changes[row] and others.any():
            other = _cheapest(part, others, budget, share=0.5 / _FEW)
            if other is not None and other.total <= plan.total * (1 + _TIE):
                plan = other._replace(least=plan.least)
    return plan


def _roundings(changes: Floats) -> Iterator[Floats]:
    """Tidy amounts first. They are rounded away from 0, which suits all rows but equations."""
    sizes = np.abs(changes)
    exponents = np.floor(np.log10(np.where(sizes > 0, sizes, 1.0)))

    def rounded(digits: int, forgiven: float) -> Floats:
        power = 10.0 ** np.maximum(digits - 1 - exponents, 0)
        steps = sizes * power
        whole = np.ceil(steps - np.minimum(forgiven * steps, 0.5))
        result: Floats = np.copysign(whole / power, changes)
        return result

    yield (tidy := rounded(6, _NOISE))
    if not np.array_equal(safe := rounded(6, 0.0), tidy):
        yield safe
    yield rounded(12, 1.0)
    yield rounded(4, -_NOISE)  # a nonlinear engine's amounts may fall short by its tolerance
    yield changes
