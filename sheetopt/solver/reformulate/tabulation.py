"""Formulas of one or two whole numbers with few values, listed case by case.

However deeply such a formula nests, it is a sum over the numbers' assignment binaries. Sharing
those with the permutations is what makes tours and assignments tight enough to prove.
"""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from sheetopt.model.facts import Picker
from sheetopt.model.model import Affine, Definition, Floats, Table
from sheetopt.model.operations import OPERATIONS
from sheetopt.model.piecewise_operations import look_up
from sheetopt.model.steps import snapped
from sheetopt.solver.core.problem import FEW_VALUES
from sheetopt.solver.reformulate.comparisons import remember_cases
from sheetopt.solver.reformulate.forms import ONE, Form, combine, total
from sheetopt.solver.reformulate.formulation import ERROR, Formulation, Value
from sheetopt.solver.reformulate.products import pairs_of

_MOST_CASES = 2500
_LOOKUPS = ("lookup", "select", "table", "match")


class _Table(NamedTuple):
    keys: tuple[int, ...]  # the variables, one for each axis of the values
    values: Floats
    looked_up: bool = False


class Tables:
    def __init__(
        self, target: Formulation, variable_count: int, permutations: Sequence[tuple[int, ...]]
    ) -> None:
        self._target = target
        self._groups = [set(members) for members in permutations]
        self._switches: dict[tuple[int, ...], list[Form]] = {}
        self._tables: dict[int, _Table] = {}
        permuted = set(chain.from_iterable(permutations))
        for column in range(variable_count):
            low, high = target.lower[column], target.upper[column]
            if target.integer[column] and (high - low < _MOST_CASES or column in permuted):
                values = np.arange(low, high + 1)
                self._tables[column] = _Table((column,), values, column in permuted)

    def add(self, definition: Definition) -> bool:
        """List the definition's values, if that is likely to be its best rewrite."""
        column, operation, arguments = definition
        used = {c for argument in arguments for c in argument.terms}
        if not used <= self._tables.keys():
            return False
        keys = tuple(sorted({key for c in used for key in self._tables[c].keys}))
        shape = tuple(len(self._tables[key].values) for key in keys)
        looked_up = operation in _LOOKUPS or any(self._tables[c].looked_up for c in used)
        if len(keys) > 2 or math.prod(shape) > _MOST_CASES:
            return False
        if not looked_up and (len(keys) > 1 or math.prod(shape) > FEW_VALUES):
            return False
        values = calculated(definition, [self._spread(each, keys) for each in arguments], shape)
        self._tables[column] = _Table(keys, values, looked_up)
        return True

    def value(self, column: int) -> Value:
        keys, grid, _ = self._tables[column]
        cases = list(zip(grid.ravel().tolist(), self._cases(keys), strict=True))
        numbers = [number for number, _ in cases if not math.isnan(number)]
        if not numbers:
            return ERROR
        low, high = min(numbers), max(numbers)
        errors = total(switch for number, switch in cases if math.isnan(number))
        base = min(numbers, key=abs)  # also the value of an error
        form = combine(((n - base, switch) for n, switch in cases if not math.isnan(n)), base)
        return Value(form.within(low, high), (ONE - errors).within(0, 1))

    def by_one_variable(self, argument: Affine) -> tuple[int, Floats, Floats] | None:
        """The variable that it depends on, that one's values, and its own. A constant has -1."""
        if not argument.terms:
            return -1, np.zeros(1), np.array([argument.constant])
        if not argument.terms.keys() <= self._tables.keys():
            return None
        keys = tuple({key for column in argument.terms for key in self._tables[column].keys})
        if len(keys) != 1:
            return None
        return keys[0], self._tables[keys[0]].values, np.asarray(self._spread(argument, keys))

    def switches(self, column: int) -> dict[float, Form]:
        """For each value of a variable, the binary that says it has that value."""
        values = self._tables[column].values.tolist()
        return dict(zip(values, self._cases((column,)), strict=True))

    def _cases(self, keys: tuple[int, ...]) -> list[Form]:
        if not keys:
            return [ONE]
        if keys not in self._switches:
            self._switches[keys] = self._single(*keys) if len(keys) == 1 else self._pairs(*keys)
        return self._switches[keys]

    def _single(self, column: int) -> list[Form]:
        target, values = self._target, self._tables[column].values.tolist()
        number = target.form_of(column)
        if len(values) == 2:
            return [ONE - (number - values[0]), number - values[0]]
        switches = target.one_of(len(values))
        target.require(combine(zip(values, switches, strict=True)) - number, 0.0, 0.0)
        remember_cases(target, number, dict(zip(values, switches, strict=True)))
        return switches

    def _pairs(self, first: int, second: int) -> list[Form]:
        differ = any({first, second} <= group for group in self._groups)
        same = np.equal.outer(self._tables[first].values, self._tables[second].values) & differ
        impossible = [(row, column) for row, column in np.argwhere(same).tolist()]
        grid = pairs_of(self._target, self._cases((first,)), self._cases((second,)), impossible)
        return list(chain.from_iterable(grid))

    def _spread(self, argument: Affine, keys: tuple[int, ...]) -> Floats | float:
        """The argument's values, with an axis for each key."""
        if not argument.terms:
            return argument.constant
        result, sizes = np.array(argument.constant), np.array(abs(argument.constant))
        for column, weight in argument.terms.items():
            own, values, _ = self._tables[column]
            shape = [len(self._tables[key].values) if key in own else 1 for key in keys]
            part = weight * values.reshape(shape)
            result, sizes = result + part, sizes + abs(part)
        return snapped(result, sizes)


def calculated(
    definition: Definition, arguments: Sequence[Floats | float], shape: tuple[int, ...]
) -> Floats:
    """The value in each case, from the arguments' values in each. NaN for an error."""
    with np.errstate(all="ignore"):
        values = _calculated(definition, arguments, shape)
    return np.where(np.isfinite(values), values, np.nan)


def _calculated(
    definition: Definition, arguments: Sequence[Floats | float], shape: tuple[int, ...]
) -> Floats:
    def stacked(parts: Sequence[Floats | float]) -> Floats:
        return np.array([np.broadcast_to(each, shape).ravel() for each in parts])

    operation = OPERATIONS[definition.operation]
    if isinstance(table := definition.arguments[-1], Table):
        numbers, (height, width) = table.values.ravel(), table.values.shape
        return look_up(numbers, 0, height, width, stacked(arguments[:2])).reshape(shape)
    if not isinstance(operation, Picker):
        return operation.value(stacked(arguments)).reshape(shape)
    options = arguments[operation.heads :]
    places = operation.place(stacked(arguments[: operation.heads]), len(options))
    result = np.full(len(places), np.nan)
    for case in np.flatnonzero(~np.isnan(places)).tolist():
        option = options[int(places[case])]
        result[case] = option if isinstance(option, float) else stacked([option])[0, case]
    return result.reshape(shape)
