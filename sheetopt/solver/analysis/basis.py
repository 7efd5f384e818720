"""The optimal basis that belongs to a given point, with its prices and ranges.

Solving afresh could end at another optimum. So the point becomes the origin and only the limits
that it touches are kept: then every basis describes that same point, and the simplex method has
only to find one whose prices prove it optimal.
"""

from typing import NamedTuple

import numpy as np

from sheetopt.model.clock import checkpoint
from sheetopt.model.model import Flags, Floats, Matrix
from sheetopt.solver.core.problem import Problem
from sheetopt.solver.engines.highs_program import Program

_SECONDS = 120.0  # only against stalling
_ZERO = 1e-9
# A curved model's answer is never exactly stationary. This is how much of the objective's size
# a move as large as the variables themselves may seem to gain.
_STATIONARY = 1e-2


class Room(NamedTuple):
    """How far each of some quantities may fall and rise."""

    down: Floats
    up: Floats


class Basis(NamedTuple):
    """Arrays run over the places: the columns, then the rows."""

    duals: Floats
    basic: Flags
    cost_room: Room | None = None  # for columns only
    limit_room: Room | None = None  # how far the limit that a nonbasic place rests on may move
    other_optima: bool = False


def linear_basis(rows: Matrix, cost: Floats, room: Room) -> Basis | None:
    """For minimising, in well-scaled units. None if the point is not optimal."""
    if not len(rows.values):
        return _basis_of_bounds(cost, room)
    program = _solved(rows, cost, room, np.full(len(room.up), np.inf))
    if program is None:
        return None
    checkpoint()
    basic, duals = program.basic(), _duals(program, rows, cost)
    # A nonbasic place between its limits must not be sent to one of them.
    loose = ~basic & (room.down > 0) & (room.up > 0)
    program.set_limits(np.where(loose, -np.inf, -room.down), np.where(loose, np.inf, room.up))
    program.start_from(room.down == 0, room.up == 0, basic)
    if not program.solve(_SECONDS):
        return None
    checkpoint()
    cheapest, dearest, lowest, highest = program.ranges()
    cost_room = Room(_distance(cost - cheapest, cost), _distance(dearest - cost, cost))
    for side in cost_room:
        side[loose[: len(cost)]] = 0.0
        side[((room.down == 0) & (room.up == 0) & ~basic)[: len(cost)]] = np.inf
    limit_room = Room(np.maximum(-lowest, 0.0), np.maximum(highest, 0.0))
    checkpoint()
    ties = bool(loose.any()) or _can_move_for_free(program, rows, room, basic, duals)
    return Basis(duals, basic, cost_room, limit_room, ties)


def curved_basis(
    rows: Matrix, cost: Floats, room: Room, reach: Floats, size: float
) -> Basis | None:
    """Multipliers that leave least of the gradient unexplained, weighting columns by `reach`."""
    program = _solved(rows, cost, room, np.append(reach, np.full(rows.height, np.inf)))
    if program is None or -program.objective() > _STATIONARY * size:
        return None
    duals = _duals(program, rows, cost)
    duals[np.where(duals > 0, room.down, room.up) > 0] = 0.0
    return Basis(duals, program.basic() if rows.height else np.zeros(len(cost), bool))


def _basis_of_bounds(cost: Floats, room: Room) -> Basis | None:
    """With no rows HiGHS forms no basis, and each column simply rests where its cost sends it."""
    if np.any((cost != 0) & (np.where(cost > 0, room.down, room.up) > 0)):
        return None
    endless = np.full(len(cost), np.inf)
    cost_room = Room(np.where(room.up > 0, cost, np.inf), np.where(room.down > 0, -cost, np.inf))
    ties = bool(np.any((cost == 0) & (room.down + room.up > 0)))
    return Basis(cost, np.zeros(len(cost), bool), cost_room, Room(endless, endless), ties)


def _solved(rows: Matrix, cost: Floats, room: Room, reach: Floats) -> Program | None:
    width = len(cost)
    at_lower, at_upper = room.down == 0, room.up == 0
    lower, upper = np.where(at_lower, 0.0, -reach), np.where(at_upper, 0.0, reach)
    cone = Problem(
        lower[:width],
        upper[:width],
        np.zeros(width, bool),
        cost,
        rows,
        lower[width:],
        upper[width:],
    )
    checkpoint()
    program = Program(cone)
    program.start_from(at_lower, at_upper, ~at_lower & ~at_upper)
    # The gain left at an optimum is 0, as the difference of many large terms.
    return program if program.solve(_SECONDS) or program.is_nearly_optimal() else None


def _duals(program: Program, rows: Matrix, cost: Floats) -> Floats:
    """With exact zeros for what is only rounding beside the terms that it came from."""
    duals, width = program.duals(), len(cost)
    sizes = np.abs(cost) + rows.absolute().transposed_times(np.abs(duals[width:]), width)
    shares = np.abs(rows.values) / np.maximum(sizes[rows.columns], _ZERO)
    influence = np.append(1 / np.maximum(sizes, _ZERO), rows.largest_in_rows(shares, 0.0))
    noise = (np.abs(duals) * influence < 1e-11) | (np.abs(duals) < 1e-14 * sizes.max())
    return np.where(noise, 0.0, duals)


def _distance(difference: Floats, cost: Floats) -> Floats:
    return np.where(difference > 1e-12 * np.abs(cost), difference, 0.0)


def _can_move_for_free(
    program: Program, rows: Matrix, room: Room, basic: Flags, duals: Floats
) -> bool:
    """A price of 0 only hints at other optima, as a degenerate limit may block the move."""
    pull = np.sign(room.down) - np.sign(room.up)
    pull[basic | (duals != 0)] = 0.0
    if not pull.any():
        return False
    width = len(pull) - rows.height
    pinned = duals != 0
    program.set_limits(
        np.where(pinned | (room.down == 0), 0.0, -np.inf),
        np.where(pinned | (room.up == 0), 0.0, np.inf),
    )
    program.set_cost(pull[:width] + rows.transposed_times(pull[width:], width))
    return not program.solve(_SECONDS) and program.is_unbounded()
