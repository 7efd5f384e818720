"""The linear problem that matches a model at a point, with all its discrete choices held."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheetopt.model.digits import significant
from sheetopt.model.facts import Picker
from sheetopt.model.model import Affine, Definition, Flags, Floats, Matrix, Model
from sheetopt.model.operations import OPERATIONS, finite_slopes, is_smooth
from sheetopt.solver.core.problem import Problem

_NOTHING = Affine({}, 0.0)


class Tangent(NamedTuple):
    # Its rows are the model's, then those that tie defined columns and keep branches in force.
    problem: Problem
    point: Floats
    held: Flags  # the columns that may not move
    discrete: bool  # whether any choice was held
    curved: bool  # whether the match is only to first order


class _Guard(NamedTuple):
    """A branch stays in force while `lower <= left - right <= upper`."""

    left: Affine
    right: Affine
    lower: float
    upper: float


def tangent(model: Model, columns: Floats) -> Tangent:
    """`columns` are the values of all columns, with NaN for errors in branches not taken."""
    held = _held_variables(model, columns)
    in_use = _in_use(model, columns.tolist())
    discrete = bool(held.any()) or not all(is_smooth(each.operation) for each in in_use)
    held[model.variable_count :] = True
    builder = _Builder(columns, held)
    for definition in in_use:
        builder.add(definition)
    problem = Problem.from_model(model).with_rows(
        Matrix.from_rows(builder.rows), np.array(builder.lower), np.array(builder.upper)
    )
    problem = replace(problem, integer=np.zeros(problem.width, bool), definitions=())
    return Tangent(
        problem, np.nan_to_num(columns), np.array(builder.held), discrete, builder.curved
    )


def _held_variables(model: Model, columns: Floats) -> Flags:
    held = model.integer.copy()
    for each in model.ordered_sets:
        members = list(each.columns)
        held[members] |= (columns[members] == 0) | (each.kind == 3)
    return held


def _value(form: Affine, point: list[float]) -> float:
    return form.constant + sum(weight * point[column] for column, weight in form.terms.items())


def _chosen(picker: Picker, arguments: tuple[Affine, ...], point: list[float]) -> list[Affine]:
    """The option that is picked, or none where the sheet shows an error."""
    heads = np.array([[_value(each, point)] for each in arguments[: picker.heads]])
    place = picker.place(heads, len(arguments) - picker.heads)[0]
    return [] if math.isnan(place) else [arguments[picker.heads + int(place)]]


def _in_use(model: Model, point: list[float]) -> list[Definition]:
    """The definitions that reach a row or the objective through the branches that are taken."""
    if not model.definitions:
        return []
    needed = {*model.rows.columns.tolist(), *np.flatnonzero(model.cost).tolist()}
    found = []
    for definition in reversed(model.definitions):
        column, name, arguments = definition
        if column not in needed or math.isnan(point[column]):
            continue
        if isinstance(picker := OPERATIONS[name], Picker):
            arguments = (*arguments[: picker.heads], *_chosen(picker, arguments, point))
        found.append(definition)
        for argument in arguments:
            needed.update(argument.terms)
    return found[::-1]


class _Builder:
    def __init__(self, columns: Floats, held: Flags) -> None:
        self.rows: list[dict[int, float]] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.held: list[bool] = held.tolist()
        self.curved = False
        self._point: list[float] = columns.tolist()

    def add(self, definition: Definition) -> None:
        column, name, arguments = definition
        moving = [not all(self.held[c] for c in each.terms) for each in arguments]
        if not any(moving):
            return
        inputs = [_value(each, self._point) for each in arguments]
        curved = _is_curved(name, moving)
        self.curved |= curved
        terms = self._sum(self._slopes(definition, inputs))
        if terms or curved:
            self.held[column] = False
            terms[column] = -1.0
            self._add_row(terms, 0.0, 0.0)
        for left, right, lower, upper in _guards(definition, inputs, self._point[column]):
            if terms := self._sum([(left, 1.0), (right, -1.0)]):
                now = _value(left, self._point) - _value(right, self._point)
                self._add_row(terms, lower - now, upper - now)

    def _slopes(self, definition: Definition, inputs: list[float]) -> list[tuple[Affine, float]]:
        column, name, arguments = definition
        operation = OPERATIONS[name]
        if isinstance(operation, Picker):
            return [(each, 1.0) for each in _chosen(operation, arguments, self._point)]
        if operation.partials is None:
            return []
        # The commonest operations are spared numpy, which is slow for single numbers.
        if name == "linear":
            slopes = [1.0]
        elif name == "multiply":
            slopes = inputs[::-1]
        elif name == "abs":
            slopes = [-1.0 if inputs[0] < 0 else 1.0]
        elif name in ("max", "min"):
            return [(arguments[_extreme(name, inputs)], 1.0)]
        else:
            with np.errstate(all="ignore"):
                found = operation.partials(np.array([inputs]).T, np.array([self._point[column]]))
            slopes = finite_slopes(np.ravel(found)).tolist()
        return list(zip(arguments, slopes, strict=True))

    def _sum(self, parts: list[tuple[Affine, float]]) -> dict[int, float]:
        """The weighted sum's terms in the columns that can move."""
        terms: dict[int, float] = {}
        for form, factor in parts:
            for column, weight in form.terms.items():
                if not self.held[column]:
                    terms[column] = terms.get(column, 0.0) + factor * weight
        return {column: weight for column, weight in terms.items() if weight}

    def _add_row(self, terms: dict[int, float], least: float, most: float) -> None:
        """A row whose value may change from the present one by `least` to `most`."""
        now = _value(Affine(terms, 0.0), self._point)
        self.rows.append(terms)
        self.lower.append(now + least)
        self.upper.append(now + most)


def _is_curved(name: str, moving: list[bool]) -> bool:
    if name == "multiply":
        return all(moving)
    if name == "divide":
        return moving[1]
    return name != "linear" and is_smooth(name)


def _extreme(name: str, inputs: list[float]) -> int:
    return inputs.index(max(inputs) if name == "max" else min(inputs))


def _guards(definition: Definition, inputs: list[float], result: float) -> Iterator[_Guard]:
    _, name, arguments = definition
    first = arguments[0]
    if name == "abs":
        yield _ordered(first, _NOTHING, inputs[0] >= 0)
    elif name in ("max", "min"):
        winner = arguments[_extreme(name, inputs)]
        yield from (_ordered(winner, each, name == "max") for each in arguments)
    elif name == "small":
        order, rank = sorted(range(1, len(inputs)), key=inputs.__getitem__), int(inputs[0]) - 1
        winner = arguments[order[rank]]
        yield from (_ordered(winner, arguments[i], at < rank) for at, i in enumerate(order))
    elif name == "at_most":
        yield _ordered(first, arguments[1], not result)
    elif name == "equal" and not result:
        yield _ordered(first, arguments[1], inputs[0] > inputs[1])
    elif name in ("equal", "match"):
        yield _Guard(first, arguments[int(result)], 0.0, 0.0)
    elif name == "bracket":
        yield _ordered(first, arguments[int(result)], True)
        later = [key for key in arguments[int(result) + 1 :] if not math.isnan(key.constant)]
        yield from (_ordered(first, key, False) for key in later[:1])
    elif name == "floor":
        yield _Guard(first, _NOTHING, result, result + 1)
    elif name in ("select", "table", "lookup"):
        for position in range(1 if name == "select" else 2):
            whole = math.floor(significant(inputs[position]))
            yield _Guard(arguments[position], _NOTHING, whole, whole + 1)


def _ordered(left: Affine, right: Affine, above: bool) -> _Guard:
    return _Guard(left, right, 0.0, math.inf) if above else _Guard(left, right, -math.inf, 0.0)
