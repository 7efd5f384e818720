"""Shrinks each big M to what the other constraints, and the best answer so far, can make use of."""

from dataclasses import replace

import numpy as np

from sheetopt.model.model import Floats, Matrix, terms_of
from sheetopt.solver.core import big_m
from sheetopt.solver.core.problem import Problem, Step

_ROUNDS = 10


def apply(problem: Problem) -> Step:
    """The result allows no new point, and loses none that is as good as the incumbent."""
    if not big_m.big_entries(problem).any():
        return Step(problem)
    lower, upper = implied_bounds(problem)
    problem = big_m.with_big_rows_as_upper_limits(problem)
    rows, row_of = problem.rows, problem.rows.row_of_entries()
    resting = big_m.resting_values(problem)
    big = big_m.big_entries(problem) & np.isfinite(resting)
    resting = np.where(big, resting, 0.0)
    limits = np.where(np.isfinite(problem.row_upper), problem.row_upper, 0.0)
    limits -= np.bincount(row_of, rows.values * resting, rows.height)
    highest = rows.values * np.where(rows.values > 0, upper[rows.columns], lower[rows.columns])
    highest = np.where(big, 0.0, highest)
    # One step of a whole-number column away from rest need free no more than this.
    needed = np.bincount(row_of, highest, rows.height) - limits
    margin = 1e-3 * (np.bincount(row_of, np.abs(highest), rows.height) + np.abs(limits))
    smallest = -rows.largest_in_rows(-np.abs(rows.values), -1.0)
    enough = (np.ceil(np.maximum((needed + margin) / smallest, 1.0)) * smallest)[row_of]
    values = np.where(big, np.clip(rows.values, -enough, enough), rows.values)
    changed = np.bincount(row_of, values != rows.values, rows.height) > 0
    limits = limits + np.bincount(row_of, values * resting, rows.height)
    row_upper = np.where(changed, limits, problem.row_upper)
    return Step(replace(problem, rows=rows._replace(values=values), row_upper=row_upper))


def implied_bounds(problem: Problem) -> tuple[Floats, Floats]:
    """Bounds on every point that is feasible and, if there is an incumbent, as good as that."""
    negated = problem.rows._replace(values=-problem.rows.values)
    rows, limits = problem.rows.above(negated), np.append(problem.row_upper, -problem.row_lower)
    if problem.incumbent is not None:
        costs = terms_of(problem.cost)
        rows = rows.above(Matrix.from_rows([costs]))
        limits = np.append(limits, np.sum(problem.cost * problem.incumbent))
    rows, limits = rows.keep_rows(np.isfinite(limits)), limits[np.isfinite(limits)]
    lower, upper = problem.lower, problem.upper
    for _ in range(_ROUNDS):
        new_lower, new_upper = propagate(rows, limits, lower, upper)
        settled = np.array_equal(new_lower, lower) and np.array_equal(new_upper, upper)
        if settled or np.any(new_lower > new_upper):
            break
        lower, upper = new_lower, new_upper
    return lower, upper


def propagate(rows: Matrix, limits: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """What `rows <= limits` leaves for each column when the others take the least they can."""
    row_of, rising = rows.row_of_entries(), rows.values > 0
    least = rows.values * np.where(rising, lower[rows.columns], upper[rows.columns])
    endless = np.isinf(least)
    least[endless] = 0.0
    rounding = 1e-13 * (np.bincount(row_of, np.abs(least), rows.height) + np.abs(limits))
    room = (limits + rounding - np.bincount(row_of, least, rows.height))[row_of] + least
    room[np.bincount(row_of, endless, rows.height)[row_of] > endless] = np.inf
    lower, upper = lower.copy(), upper.copy()
    np.minimum.at(upper, rows.columns[rising], (room / rows.values)[rising])
    np.maximum.at(lower, rows.columns[~rising], (room / rows.values)[~rising])
    return lower, upper
