"""A step for the continuous variables and a horizon for the endless ones, and what they lose.

Fix the other variables, the side of every comparison and the argument that every MAX or IF takes.
If all that is left are limits on one variable or on the difference of two, as among start times,
they form a network. The objective is linear there, so it is best at a corner, where each variable
is a sum of the limits along a path: a multiple of their common step, and no further from 0 than the
largest times the count of variables. So nothing is lost, if the objective has a floor.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sheetopt.model.model import Affine, Definition, Floats, Matrix, Table, terms_of
from sheetopt.model.operations import OPERATIONS
from sheetopt.solver.engines.cpsat.outline import COMPARISONS, PASSING, Outline, has_error
from sheetopt.solver.engines.cpsat.sums import (
    Rational,
    Sum,
    combine,
    common_step,
    exact,
    magnitude,
    ratio,
)
from sheetopt.solver.reformulate.bounds import implied_bounds

_FINEST = 10**6  # steps in a unit
_TOO_FINE = ratio(1, 2**61 - 1)  # the step of numbers that have none
_FARTHEST = 1e9
_GUESSED = 10_000  # the least horizon, where none can be shown to be enough
_FEW = 4


class Grid(NamedTuple):
    lower: Floats  # of the variables, all finite
    upper: Floats
    steps: int  # in each unit of a continuous variable
    exact_steps: bool  # whether some best answer lies on them
    exact_horizon: bool  # and within the limits

    @property
    def loses_nothing(self) -> bool:
        return self.exact_steps and self.exact_horizon


def find_grid(outline: Outline, cutoff: float = math.inf) -> Grid:
    """For the answers whose score is at most `cutoff`. Raises `Contradiction` if there are none."""
    grid = _grid_within(outline, outline.lower, outline.upper)
    if grid.exact_horizon:
        return grid
    problem = outline.problem
    if cutoff < math.inf:
        costs = terms_of(problem.cost)
        problem = problem.with_rows(Matrix.from_rows([costs]), np.r_[-np.inf], np.r_[cutoff])
    return _grid_within(outline, *implied_bounds(problem, outline.needed, outline.check_time))


def _grid_within(outline: Outline, lower: Floats, upper: Floats) -> Grid:
    count, times = outline.model.variable_count, outline.continuous
    network = _Network(outline, times, lower, upper) if times else None
    steps, exact_steps = (network.step.denominator, network.holds) if network else (1, True)
    if network and steps > _FINEST:
        digits = math.ceil(math.log10(min(max(network.reach, 1e-3), _FINEST)))
        steps, exact_steps = 10 ** (6 - digits), False
    endless = np.flatnonzero(np.isinf(upper - lower)[:count]).tolist()
    if not endless:
        return Grid(lower[:count], upper[:count], steps, exact_steps, True)
    network = network if network and endless == times else _Network(outline, endless, lower, upper)
    horizon = len(endless) * (network.reach + 1)
    one_kind = len(set(outline.problem.integer[endless])) == 1
    holds = network.holds and one_kind and _has_floor(outline, lower, upper)
    far = math.ceil(min(horizon if holds else max(horizon, _GUESSED), _FARTHEST))
    lower, upper = lower[:count], upper[:count]
    lower = np.where(np.isinf(lower), np.minimum(upper, 0) - far, lower)
    upper = np.where(np.isinf(upper), np.maximum(lower, 0) + far, upper)
    return Grid(lower, upper, steps, exact_steps, holds and horizon <= far)


def _has_floor(outline: Outline, lower: Floats, upper: Floats) -> bool:
    """A MAX is at least its first argument, which settles the last end less the first start."""
    eased = []
    for column, weight in outline.score.terms.items():
        _, operation, arguments = outline.definitions.get(column) or (column, "", ())
        loose = operation == ("max" if weight > 0 else "min") and not has_error(arguments)
        eased.append((weight, outline.form(arguments[0]) if loose else Sum({column: 1})))
    return any(
        all(math.isfinite(lower[c] if weight > 0 else upper[c]) for c, weight in form.terms.items())
        for form in (outline.score, combine(eased))
    )


class _Shape(NamedTuple):
    """A value, once the choices are fixed: `unit` times some variables less others, and a rest."""

    step: Rational  # of which the rest is a multiple
    reach: float  # the largest that the rest can be
    unit: Rational = 0  # 0 if there are no such variables
    added: int = 0  # 2 stands for anything that is no difference
    taken: int = 0


class _Network:
    def __init__(
        self, outline: Outline, nodes: Sequence[int], lower: Floats, upper: Floats
    ) -> None:
        self.holds, self.reach = True, 0.0
        self.step: Rational = 1
        self._outline = outline
        self._sizes: list[float] = np.maximum(np.abs(lower), np.abs(upper)).tolist()
        self._shapes = {c: _Shape(1, self._sizes[c]) for c in range(outline.model.variable_count)}
        self._shapes |= dict.fromkeys(nodes, _Shape(0, 0.0, 1, 1))
        self._table_steps: dict[Table, Rational] = {}
        moving = set(nodes)
        for column in nodes:
            for end in (float(outline.lower[column]), float(outline.upper[column])):
                if math.isfinite(end):
                    self._limit(_Shape(exact(end), abs(end), 1, 1))
        for column, definition in outline.definitions.items():
            outline.check_time()
            moves = any(not moving.isdisjoint(each.terms) for each in definition.arguments)
            shape = (
                self._result(definition) if moves or column not in outline.whole else _Shape(1, 0)
            )
            self._shapes[column] = shape if shape.unit else _Shape(shape.step, self._sizes[column])
            moving.update([column] * bool(shape.unit))
        for rule in outline.rules:
            if not moving.isdisjoint(rule.terms):
                self._limit(self._shape(rule))

    def _limit(self, shape: _Shape) -> None:
        """Note that the value is compared with 0."""
        if shape.unit:
            self.holds &= max(shape.added, shape.taken) < 2
            self.step = _step([self.step, ratio(shape.step, shape.unit)])
            self.reach = max(self.reach, shape.reach / shape.unit)

    def _shape(self, form: Sum) -> _Shape:
        parts = [_scaled(self._shapes[column], weight) for column, weight in form.terms.items()]
        return _total([*parts, _Shape(form.constant, abs(float(form.constant)))])

    def _forms(self, arguments: Iterable[Affine]) -> list[Sum]:
        return [self._outline.form(each) for each in arguments if not math.isnan(each.constant)]

    def _result(self, definition: Definition) -> _Shape:
        _, operation, arguments = definition
        facts = OPERATIONS[operation]
        if operation in (*COMPARISONS, "match", "bracket"):
            key, *others = self._forms(arguments) or [Sum({})]
            for other in others:
                self._limit(self._shape(key.minus(other)))
            return _Shape(1, 0.0)
        if operation in PASSING:
            for head in map(self._shape, self._forms(arguments[: facts.heads or 0])):
                self._limit(head if operation == "if" else _against_whole_numbers(head))
            return self._passed(operation, self._forms(arguments[facts.heads :]))
        shapes = list(map(self._shape, self._forms(arguments)))
        if operation == "multiply" and len(shapes) == 2:
            return self._product(arguments, shapes)
        if operation not in ("floor", "lookup"):
            self.holds &= not any(each.unit for each in shapes)
            return _Shape(_TOO_FINE, 0.0)
        for shape in shapes:
            self._limit(_against_whole_numbers(shape))
        table = arguments[-1]
        return _Shape(self._table_step(table) if isinstance(table, Table) else 1, 0.0)

    def _passed(self, operation: str, forms: list[Sum]) -> _Shape:
        shapes = list(map(self._shape, forms))
        if operation == "abs" and shapes:
            self._limit(shapes[0])
            shapes.append(_scaled(shapes[0], -1))
        elif operation in ("max", "min", "small") and len(forms) <= _FEW:
            for first, second in combinations(forms, 2):
                self._limit(self._shape(first.minus(second)))
        elif operation in ("max", "min", "small"):
            self._limit(_total([_hull(shapes), _scaled(_hull(shapes), -1)]))
        return _hull(shapes)

    def _product(self, arguments: Sequence[Affine], shapes: list[_Shape]) -> _Shape:
        at = int(bool(shapes[0].unit))
        factor, other = shapes[at], shapes[1 - at]
        if self._outline.is_binary(arguments[at]) and not factor.unit:
            return other
        self.holds &= not factor.unit
        return _Shape(_step([factor.step * other.step]), 0.0, other.unit, 2, 2)

    def _table_step(self, table: Table) -> Rational:
        if table not in self._table_steps:
            numbers = np.unique(table.values[~np.isnan(table.values)])
            self._table_steps[table] = _step(map(exact, numbers.tolist()))
        return self._table_steps[table]


def _step(numbers: Iterable[Rational]) -> Rational:
    step = common_step(numbers)
    return step if step.denominator < _TOO_FINE.denominator else _TOO_FINE


def _against_whole_numbers(shape: _Shape) -> _Shape:
    return shape._replace(step=_step([shape.step, 1]), reach=math.inf)


def _scaled(shape: _Shape, weight: Rational) -> _Shape:
    if weight == 1:
        return shape
    step, reach, unit, added, taken = shape
    counts = (added, taken) if weight > 0 else (taken, added)
    return _Shape(step * weight, abs(reach * weight), magnitude(unit * weight), *counts)


def _total(shapes: Sequence[_Shape]) -> _Shape:
    steps, reaches, units, added, taken = zip(*shapes, strict=True)
    mixed = 2 * (len({0, *units}) > 2)
    return _Shape(_step(steps), sum(reaches), max(units), sum(added) + mixed, sum(taken))


def _hull(shapes: Sequence[_Shape]) -> _Shape:
    steps, reaches, units, added, taken = zip(*shapes, _Shape(0, 0.0), strict=True)
    mixed = 2 * (len(set(units)) > 2)
    return _Shape(_step(steps), max(reaches), max(units), max(added) + mixed, max(taken))
