"""Takes out the tests that the variables' limits have already decided.

INDEX has a rule for position 0, for one. Where the position is at least 1, a search need not
calculate that rule, and an engine can see the tour or the choice behind it.
"""

import math
from dataclasses import replace

from sheetopt.model.model import OPAQUE, Affine, Definition, Model, Table
from sheetopt.model.operations import OPERATIONS, interval
from sheetopt.solver.core.problem import Contradiction
from sheetopt.solver.reformulate.bounds import with_set_bounds
from sheetopt.solver.reformulate.usage import span

_CLEAR = 1e-9  # as a share: no rounding could carry a comparison across such a gap


def without_decided_tests(model: Model) -> Model:
    """It has the same variables and rows, and the same values wherever the limits hold."""
    if not any(each.operation == "lookup" for each in model.definitions):
        return model
    try:
        known = _Known(model)
    except Contradiction:
        return model
    definitions = [known.add(each) for each in model.definitions]
    if not known.constants:
        return model
    model = replace(model, definitions=definitions)
    return model.keep_columns(model.columns_in_use())


class _Known:
    def __init__(self, model: Model) -> None:
        problem = with_set_bounds(model)
        self._lower, self._upper = problem.lower.copy(), problem.upper.copy()
        self._fallible: set[int] = set()
        self.constants: dict[int, float] = {}

    def add(self, definition: Definition) -> Definition:
        column, operation, _ = definition
        arguments = tuple(map(self._filled, definition.arguments))
        spans = [span(each, self._lower, self._upper) for each in arguments]
        self._lower[column], self._upper[column] = interval(operation, spans)
        if self._may_fail(operation, arguments, spans):
            self._fallible.add(column)
        elif operation in ("at_most", "equal"):
            if _is_below(spans[1], spans[0]):
                self.constants[column] = 0.0
            elif _is_below(spans[0], spans[1]):
                self.constants[column] = float(operation == "at_most")
        return Definition(column, operation, arguments)

    def _filled(self, argument: Affine) -> Affine:
        terms, constant = argument
        if self.constants.keys().isdisjoint(terms):
            return argument
        constant += sum(weight * self.constants.get(c, 0.0) for c, weight in terms.items())
        return Affine({c: w for c, w in terms.items() if c not in self.constants}, constant)

    def _may_fail(
        self, operation: str, arguments: tuple[Affine, ...], spans: list[tuple[float, float]]
    ) -> bool:
        if operation == OPAQUE or any(
            math.isnan(each.constant) or not self._fallible.isdisjoint(each.terms)
            for each in arguments
        ):
            return True
        if not isinstance(table := arguments[-1], Table):
            return not OPERATIONS[operation].always_defined
        sizes = zip(spans, table.values.shape, strict=False)
        return table.has_errors or any(low < 1 or high > size for (low, high), size in sizes)


def _is_below(first: tuple[float, float], second: tuple[float, float]) -> bool:
    return second[0] - first[1] > _CLEAR * max(abs(first[1]), abs(second[0]), 1.0)
