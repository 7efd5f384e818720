"""What one solve leaves for the next solve of much the same model to start from."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from sheetopt.model.model import Floats, Model, Origin
from sheetopt.solver.core.problem import Problem

DEVEX = "simplex_dual_edge_weight_strategy", 1  # the option of HiGHS, and its value


class WarmStart:
    """Only ever a starting point: what is found from it is checked like any other answer."""

    def __init__(self) -> None:
        self.answer: dict[Origin, float] = {}  # by the origins of the variables
        self._basis: Any = None
        self._shape: tuple[bytes, int] | None = None

    def starting_from_answer(self, model: Model) -> Model:
        if not self.answer:
            return model
        start = list(map(self.answer.get, _origins(model), model.start.tolist()))
        return replace(model, start=np.array(start, np.float64))

    def keep_answer(self, model: Model, values: Floats) -> None:
        self.answer = dict(zip(_origins(model), values.tolist(), strict=True))

    def has_basis(self, problem: Problem) -> bool:
        return self._basis is not None and self._shape == _shape(problem)

    def before(self, highs: Any, problem: Problem) -> None:
        if self.has_basis(problem):
            highs.setBasis(self._basis)
            # Exact edge weights for a given basis take a solve for each row.
            highs.setOptionValue(*DEVEX)

    def after(self, highs: Any, problem: Problem) -> None:
        basis = highs.getBasis()
        if basis.valid:
            self._basis, self._shape = basis, _shape(problem)


def _origins(model: Model) -> Iterator[Origin]:
    return islice(model.column_origins, model.variable_count)


def _shape(problem: Problem) -> tuple[bytes, int]:
    return b"" if problem.origins is None else problem.origins.tobytes(), problem.rows.height
