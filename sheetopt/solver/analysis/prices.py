"""Shadow prices, reduced costs and their ranges, with the signs that Excel's report uses."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sheetopt.model.model import OPAQUE, Flags, Floats, Model
from sheetopt.model.tape import Tape
from sheetopt.solver.analysis.basis import Basis, Room, curved_basis, linear_basis
from sheetopt.solver.analysis.bound_rows import BoundRows
from sheetopt.solver.analysis.tangent import Tangent, tangent
from sheetopt.solver.engines.highs_program import scaled

Kind = Literal["linear", "integers held", "multipliers"]

# How near to a limit, as a share of its size, counts as on it. The next is tried if the point is
# not optimal otherwise, as when it keeps a margin from the edge of an IF.
_LINEAR_NEARNESS = (1e-10, 1e-7, 1e-5, 1e-3)
_CURVED_NEARNESS = (1e-7, 1e-5, 1e-3)
_SMALL_OBJECTIVE = 1e-2  # a perfect fit has an objective of 0, which is no yardstick


@dataclass(frozen=True)
class Sensitivity:
    """Increases and decreases are distances: infinite for no limit, NaN without `has_ranges`."""

    kind: Kind
    # By variable:
    reduced_cost: Floats
    coefficient: Floats  # the objective's slope
    cost_increase: Floats
    cost_decrease: Floats
    held: Flags  # kept as in the answer, so that its cost ranges say nothing
    # By row:
    shadow_price: Floats
    limit_increase: Floats
    limit_decrease: Floats
    degenerate_rows: Flags  # the price may hold for a change in one direction only, or neither
    degenerate: bool  # other prices may fit as well, and ranges may be narrower than the truth
    other_optima: bool  # among the variables that are not held; never claimed for multipliers

    @property
    def has_ranges(self) -> bool:
        return self.kind != "multipliers"


def sensitivity(
    model: Model, values: Floats, bound_rows: Flags, rows_only: bool = False
) -> Sensitivity | None:
    """None for a black box, with no objective, or if `values` are not even locally optimal.

    The prices of `bound_rows`, which have one variable each, also show as its reduced cost.
    With `rows_only`, the figures by variable are not to be used.
    """
    if not model.cost.any() or any(each.operation == OPAQUE for each in model.definitions):
        return None
    tape = Tape(model) if model.definitions else None
    local = tangent(model, values if tape is None else tape.columns(values))
    analysis = _Analysis(model, local, bound_rows)
    for nearness in _CURVED_NEARNESS if local.curved else _LINEAR_NEARNESS:
        if found := analysis.attempt(nearness):
            return found if rows_only else _with_slopes(found, model, tape, values)
    return None


def _with_slopes(
    found: Sensitivity, model: Model, tape: Tape | None, values: Floats
) -> Sensitivity:
    """Fill in what takes the chain rule: coefficients, and the reduced costs of held variables."""
    slope = model.cost
    net = slope - model.rows.transposed_times(found.shadow_price, len(slope))
    if tape is not None:
        slopes = tape.slopes(values)
        slope, net = slopes.gradient(slope), slopes.gradient(net)
    net = np.where(np.abs(net) > 1e-12 * np.abs(slope), net, 0.0)
    reduced = np.where(found.held, net, found.reduced_cost)
    return replace(found, coefficient=slope + 0.0, reduced_cost=reduced)


class _Analysis:
    """Works in well-scaled units, minimising, until the result is put together."""

    def __init__(self, model: Model, local: Tangent, bound_rows: Flags) -> None:
        self._model, self._local = model, local
        self._problem, self._units = scaled(local.problem)
        self._point = local.point / self._units.columns
        rows = self._problem.rows
        self._moving = rows.keep_entries(~local.held[rows.columns])
        self._cost = np.where(local.held, 0.0, self._problem.cost)
        lengths = np.diff(self._moving.starts)
        self._as_bounds = np.zeros(rows.height, bool)
        self._as_bounds[: len(bound_rows)] = bound_rows
        self._as_bounds &= lengths == 1
        self._as_rows = (lengths > 0) & ~self._as_bounds

    def attempt(self, nearness: float) -> Sensitivity | None:
        problem, point = self._problem, self._point
        sizes = self._moving.absolute().times(np.abs(point))
        activity = problem.rows.times(point)
        row_room = _room(activity, problem.row_lower, problem.row_upper, nearness * (1 + sizes))
        own_room = _room(point, problem.lower, problem.upper, nearness * (1 + np.abs(point)))
        for side in own_room:
            side[self._local.held] = 0.0
        bounds = BoundRows(self._moving, self._as_bounds, row_room, own_room)
        sides = zip(bounds.column_room(), row_room, strict=True)
        room = Room(*(np.append(columns, rows[self._as_rows]) for columns, rows in sides))
        basis = self._basis(room)
        return None if basis is None else self._result(basis, room, row_room, bounds)

    def _basis(self, room: Room) -> Basis | None:
        rows = self._moving.keep_rows(self._as_rows)
        if not self._local.curved:
            return linear_basis(rows, self._cost, room)
        # Slopes that vanish at the optimum mislead the scaling, so sizes come from the answer.
        count, sizes = self._model.variable_count, np.abs(self._local.point)
        reach = np.maximum(sizes, 1e-2 * min(sizes[:count].max(), 1.0) or 1e-2)
        reach[count:] = np.inf
        size = (float(np.abs(self._model.cost) @ sizes) + _SMALL_OBJECTIVE) / self._units.objective
        return curved_basis(rows, self._cost, room, reach / self._units.columns, size)

    def _result(self, basis: Basis, room: Room, row_room: Room, bounds: BoundRows) -> Sensitivity:
        model, units, width = self._model, self._units, self._problem.width
        count, height = model.variable_count, model.rows.height
        prices = np.zeros(self._moving.height)
        prices[self._as_rows] = basis.duals[width:]
        bounds.share_prices(basis.duals[:width], prices)
        stuck = basis.basic & ((room.down == 0) | (room.up == 0))
        limits = self._limit_room(basis, row_room, bounds)
        one_sided = (limits.down == 0) | (limits.up == 0)
        one_sided[self._as_rows] |= stuck[width:]
        one_sided &= self._as_rows | (prices != 0)
        costs = basis.cost_room or Room(*np.full((2, width), np.nan))
        if model.maximize:
            costs = Room(costs.up, costs.down)
        sign = model.sign
        per_column = units.objective / units.columns
        return Sensitivity(
            kind=self._kind(),
            reduced_cost=(sign * basis.duals[:width] * per_column)[:count] + 0.0,
            coefficient=model.cost[:count],
            cost_increase=(costs.up * per_column)[:count] + 0.0,
            cost_decrease=(costs.down * per_column)[:count] + 0.0,
            held=self._local.held[:count],
            shadow_price=(sign * prices * units.objective / units.rows)[:height] + 0.0,
            limit_increase=(limits.up * units.rows)[:height],
            limit_decrease=(limits.down * units.rows)[:height],
            degenerate_rows=one_sided[:height],
            degenerate=bool(stuck.any()),
            other_optima=basis.other_optima,
        )

    def _limit_room(self, basis: Basis, row_room: Room, bounds: BoundRows) -> Room:
        width = self._problem.width
        if basis.limit_room is None:
            return Room(*np.full((2, self._moving.height), np.nan))
        # A limit without a price may come as far as the row's value, and go away for ever.
        limits = Room(row_room.up.copy(), row_room.down.copy())
        resting = ~basis.basic[width:] & (np.minimum(*row_room)[self._as_rows] == 0)
        for side, found in zip(limits, basis.limit_room, strict=True):
            side[np.flatnonzero(self._as_rows)[resting]] = found[width:][resting]
        moves = Room(*(side[:width] for side in basis.limit_room))
        bounds.share_ranges(basis.duals[:width], basis.basic[:width], moves, limits)
        return Room(*(np.where(side > 1e-12, side, 0.0) for side in limits))

    def _kind(self) -> Kind:
        if self._local.curved:
            return "multipliers"
        return "integers held" if self._local.discrete else "linear"


def _room(values: Floats, lower: Floats, upper: Floats, near: Floats) -> Room:
    down, up = values - lower, upper - values
    fixed = lower == upper
    return Room(
        np.where(fixed | (down <= near), 0.0, down), np.where(fixed | (up <= near), 0.0, up)
    )
