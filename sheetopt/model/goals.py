"""Several goals over one model's columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheetopt.model.model import Floats, Indices, Model, Origin


class Leeway(NamedTuple):
    """A goal's allowance: how much of its best it may give up for the goals after it."""

    amount: float = 0.0
    is_share: bool = False

    def at(self, best: float) -> float:
        return self.amount * abs(best) if self.is_share else self.amount

    @property
    def text(self) -> str:
        return f"{100 * self.amount:.12g}%" if self.is_share else f"{self.amount:.15g}"


class Goal(NamedTuple):
    cost: Floats
    offset: float
    maximize: bool
    leeway: Leeway = Leeway()
    origin: Origin = 0

    @property
    def sign(self) -> float:
        """What turns its value, less the offset, into a score, of which lower is better."""
        return -1.0 if self.maximize else 1.0


class Goals(NamedTuple):
    model: Model  # with the columns of every goal
    ranked: Sequence[Goal]  # the first is the model's own objective

    def alone(self, rank: int) -> Model:
        return aimed(self.model, self.ranked[rank])[0]


def aimed(model: Model, goal: Goal) -> tuple[Model, Indices]:
    """The model with this objective, and which of the columns it has kept.

    Those that only another goal needs must go, or one curved goal would make them all curved.
    """
    model = replace(model, cost=goal.cost, offset=goal.offset, maximize=goal.maximize)
    used = model.columns_in_use()
    return model.keep_columns(used), np.flatnonzero(used).astype(np.int32)
