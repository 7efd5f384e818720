"""What reformulations rewrite and engines solve."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from sheetopt.model.model import Definition, Flags, Floats, Indices, Matrix, Model

# Excel's reports print 1E+30 for "no limit", and users copy the habit.
_NO_LIMIT = 0.999e30
FEW_VALUES = 16  # a whole number with no more values than this is treated as a choice among them


class Indicator(NamedTuple):
    """`column`, which is never negative, must be 0 while the binary `switch` equals `off`."""

    column: int
    switch: int
    off: int


class Exchange(NamedTuple):
    """How a search of whole numbers trades points with a method that runs beside it."""

    give: Callable[[Floats], object]
    take: Callable[[], Floats | None]  # a new and better point, with NaN for the columns it lacks


@dataclass(frozen=True)
class Problem:
    """Minimise `cost·x + x·hessian·x / 2` within the rows and bounds.

    Objectives of different problems are compared as a *score*: the model's objective without its
    constant, which could swamp the digits that matter, and negated if it is to be maximised.
    """

    lower: Floats
    upper: Floats
    integer: Flags
    cost: Floats
    rows: Matrix
    row_lower: Floats
    row_upper: Floats
    hessian: Matrix | None = None  # symmetric, with both triangles stored
    definitions: Sequence[Definition] = ()  # engines take none
    indicators: Sequence[Indicator] = ()
    incumbent: Floats | None = None  # the best feasible point known
    exchange: Exchange | None = None
    origins: Indices | None = None  # the model's column that each is, or is a digit of; or -1
    unit: float = 1.0
    offset: float = 0.0

    @classmethod
    def from_model(cls, model: Model) -> "Problem":
        return cls(
            lower=np.where(model.lower <= -_NO_LIMIT, -np.inf, model.lower),
            upper=np.where(model.upper >= _NO_LIMIT, np.inf, model.upper),
            integer=model.integer,
            cost=model.sign * model.cost,
            rows=model.rows.keep_entries(model.rows.values != 0),
            row_lower=np.where(model.row_lower <= -_NO_LIMIT, -np.inf, model.row_lower),
            row_upper=np.where(model.row_upper >= _NO_LIMIT, np.inf, model.row_upper),
            definitions=model.definitions,
            origins=np.arange(len(model.cost), dtype=np.int32),
        )

    @property
    def width(self) -> int:
        return len(self.cost)

    def score(self, objective: float) -> float:
        return self.unit * objective + self.offset

    def gradient(self, values: Floats) -> Floats:
        return self.cost if self.hessian is None else self.cost + self.hessian.times(values)

    def with_rows(self, rows: Matrix, lower: Floats, upper: Floats) -> "Problem":
        return replace(
            self,
            rows=self.rows.above(rows),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
        )

    def with_columns(self, lower: Floats, upper: Floats, integer: Flags) -> "Problem":
        """Add columns that cost nothing. Call it before there is a Hessian."""
        unknown = np.full(len(lower), -1, np.int32)
        return replace(
            self,
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, integer),
            cost=np.append(self.cost, np.zeros(len(lower))),
            incumbent=None,
            origins=None if self.origins is None else np.append(self.origins, unknown),
        )

    def with_integers_at(self, values: Floats) -> "Problem":
        whole = np.rint(values)
        lower, upper = (np.where(self.integer, whole, end) for end in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper, incumbent=None)

    def keep_rows(self, kept: Flags) -> "Problem":
        return replace(
            self,
            rows=self.rows.keep_rows(kept),
            row_lower=self.row_lower[kept],
            row_upper=self.row_upper[kept],
        )


class Step(NamedTuple):
    """A rewritten problem, and how to turn its columns' values into those of the original."""

    problem: Problem
    undo: Callable[[Floats], Floats] = lambda values: values


class Contradiction(Exception):
    """A reformulation has shown that nothing satisfies the problem."""


class Outcome(NamedTuple):
    """What an engine claims, in the terms of the problem it was given.

    `unbounded` includes "unbounded or infeasible"; `stopped` is any end without a verdict.
    """

    status: Literal["optimal", "infeasible", "unbounded", "stopped"]
    values: Floats | None = None
    bound: float = -np.inf
    prices: Floats | None = None  # for each row, the objective's change per unit of its limit
    cause: str = ""  # why no proof should be looked for, if one of the user's options says so
