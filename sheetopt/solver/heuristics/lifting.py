"""Keeps the derivatives of a large model sparse, by making variables of some of its sums.

A curve of a sum of 5,000 variables, or a stock that depends on every earlier decision, joins each
of them to each other in the Hessian. With the sum as a variable, tied by an equation, it does not.
Making a variable of every formula would do that too, but then no step would be a real answer.
"""

from bisect import bisect_right, insort
from dataclasses import replace
from math import isclose
from typing import NamedTuple

import numpy as np

from sheetopt.model.model import Affine, Definition, Floats, Matrix, Model
from sheetopt.model.operations import OPERATIONS
from sheetopt.model.slopes import SHALLOW

_FEW_VARIABLES = 400  # whose dense Hessian is quick to factorise
_DENSE_NUMBERS = 20_000_000  # one for each column and variable
_WIDEST = 24  # variables that an argument may depend on
_COMPARED = 4
_NONE: frozenset[int] = frozenset()


class Lifted(NamedTuple):
    model: Model  # its first variables are those of the original
    sums: Matrix  # the others, from the original's columns
    constants: Floats

    def values(self, count: int, columns: Floats) -> Floats:
        """Its variables at a point of the original, which has `count` of them."""
        sums = self.sums.times(columns) + self.constants
        return np.append(columns[:count], sums)


def lifted(model: Model) -> Lifted | None:
    """None if there is no need."""
    count = int(np.count_nonzero(~model.integer[: model.variable_count]))
    small = count <= _FEW_VARIABLES and count * len(model.cost) <= _DENSE_NUMBERS
    if small or model.black_box:
        return None
    sums = _Sums(len(model.cost))
    definitions = _cut(model, sums)
    return _assembled(model, sums, definitions) if sums.given else None


class _Sums:
    """Those that become variables, which are numbered for now after all the columns."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.given: list[Affine] = []
        self.ties: list[Affine] = []  # the same, shortened
        self._by_first: dict[int, list[tuple[int, int]]] = {}  # each one's length and place

    def add(self, given: Affine, short: Affine) -> int:
        place = len(self.given)
        insort(self._by_first.setdefault(min(given.terms), []), (len(given.terms), place))
        self.given.append(given)
        self.ties.append(short)
        return self.width + place

    def shortened(self, form: Affine) -> Affine:
        """By way of an earlier sum that it has a multiple of, as a running total does."""
        terms = form.terms
        first = min(terms, default=-1)
        known = self._by_first.get(first, [])
        end = bisect_right(known, (len(terms), len(self.given)))
        for _, place in reversed(known[max(end - _COMPARED, 0) : end]):
            part = self.given[place]
            ratio = terms[first] / part.terms[first]
            if all(
                isclose(terms.get(c, 0), ratio * w, rel_tol=1e-13) for c, w in part.terms.items()
            ):
                rest = {c: weight for c, weight in terms.items() if c not in part.terms}
                return Affine(
                    rest | {self.width + place: ratio}, form.constant - ratio * part.constant
                )
        return form


def _cut(model: Model, sums: _Sums) -> list[Definition]:
    """The definitions, with a new variable for each argument that is too wide or too deep."""
    whole = model.integer[: model.variable_count].tolist()
    reach = [_NONE if held else frozenset([column]) for column, held in enumerate(whole)]
    reach += [_NONE] * len(model.definitions)
    depths, definitions = [0] * len(reach), []
    for column, operation, given in model.definitions:
        arguments, facts = list(given), OPERATIONS[operation]
        for at in range(facts.heads or 0, 0 if facts.shape == "steps" else len(given)):
            short = sums.shortened(given[at])
            found = _NONE.union(*[reach[each] for each in short.terms])
            depth = max([depths[each] for each in short.terms], default=0)
            if len(found) > _WIDEST or depth >= SHALLOW - 1:
                new = sums.add(given[at], short)
                short, found, depth = Affine({new: 1.0}, 0.0), frozenset([new]), 0
                reach.append(found)
                depths.append(0)
            arguments[at] = short
            reach[column], depths[column] = reach[column] | found, max(depths[column], depth + 1)
        definitions.append(Definition(column, operation, tuple(arguments)))
    return definitions


def _assembled(model: Model, sums: _Sums, definitions: list[Definition]) -> Lifted:
    width, added = len(model.cost), len(sums.given)
    rows = [sums.shortened(Affine(terms, 0.0)) for terms in model.rows.row_terms()]
    rows += [
        Affine(tie.terms | {new: -1.0}, tie.constant) for new, tie in enumerate(sums.ties, width)
    ]
    shifts = np.array([each.constant for each in rows])
    tied = replace(
        model,
        rows=Matrix.from_rows([each.terms for each in rows]),
        row_lower=np.append(model.row_lower, np.zeros(added)) - shifts,
        row_upper=np.append(model.row_upper, np.zeros(added)) - shifts,
        definitions=definitions,
    )
    result = tied.with_variables(np.full(added, -np.inf), np.full(added, np.inf))
    constants = np.array([each.constant for each in sums.given])
    return Lifted(result, Matrix.from_rows([each.terms for each in sums.given]), constants)
