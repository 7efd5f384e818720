"""Compiles a model's definitions into steps, each a few numpy calls on one working array.

The array has a row, or slot, for each number and a column for each point. Its slots hold the
variables, the opaque columns, the constants, and then the results of the steps in their order.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from sheetopt.model.facts import Formula, Picker
from sheetopt.model.model import OPAQUE, Affine, Definition, Floats, Matrix, Model, Table
from sheetopt.model.operations import OPERATIONS
from sheetopt.model.piecewise_operations import look_up

Slots = NDArray[np.intp]


_ROUNDING = 1e-15  # as a share of a sum's terms


def snapped(sums: Floats, sizes: Floats) -> Floats:
    """Whole where only rounding says otherwise. `sizes` are the sums of the terms' magnitudes.

    On the sheet `1-(x+2)/5` is 0 at 3. Multiplied out it is just below, and would have no SQRT.
    """
    nearest = np.rint(sums)
    return np.where(abs(sums - nearest) <= _ROUNDING * sizes, nearest, sums)


class Sums(NamedTuple):
    """The arguments of one level that are neither a constant nor a column as it stands."""

    results: slice
    starts: Slots
    sources: Slots
    weights: Floats
    snaps: bool  # only where it can matter, since it doubles the work

    def run(self, work: Floats) -> None:
        terms = work.take(self.sources, axis=0)
        terms *= self.weights
        np.add.reduceat(terms, self.starts, axis=0, out=work[self.results])
        if self.snaps:
            sizes = np.add.reduceat(abs(terms), self.starts, axis=0)
            work[self.results] = snapped(work[self.results], sizes)


class Calls(NamedTuple):
    """Definitions that share an operation and a count of arguments."""

    results: slice
    operation: Formula | Picker
    sources: Slots  # by argument and definition

    def run(self, work: Floats) -> None:
        if isinstance(self.operation, Picker):
            values = _picked(self.operation, self.sources, work)
        else:
            values = self.operation.value(work.take(self.sources, axis=0))
        np.add(values, values - values, out=work[self.results])  # infinity becomes NaN


class Lookups(NamedTuple):
    """Picks from tables of plain numbers, which all lie in one array."""

    results: slice
    sources: Slots  # of the rows, and of the columns
    numbers: Floats
    layout: Slots  # each pick's first place in `numbers`, and its table's height and width

    def run(self, work: Floats) -> None:
        first, height, width = self.layout
        positions = work.take(self.sources, axis=0)
        work[self.results] = look_up(self.numbers, first, height, width, positions)


Step = Sums | Calls | Lookups


def _picked(picker: Picker, sources: Slots, work: Floats) -> Floats:
    options = sources[picker.heads :]
    places = picker.place(work.take(sources[: picker.heads], axis=0), len(options))
    missing = np.isnan(places)
    chosen = options[
        np.where(missing, 0, places).astype(np.intp), np.arange(len(places))[:, np.newaxis]
    ]
    return np.where(missing, np.nan, work[chosen, np.arange(work.shape[1])])


def by_operation(definitions: Iterable[Definition]) -> list[list[Definition]]:
    groups = defaultdict(list)
    for definition in definitions:
        if definition.operation != OPAQUE:
            groups[definition.operation, len(definition.arguments)].append(definition)
    return list(groups.values())


class Steps:
    def __init__(self, model: Model) -> None:
        self.opaque = [each.column for each in model.definitions if each.operation == OPAQUE]
        inputs = [*range(model.variable_count), *self.opaque]
        self._slot_of = {column: slot for slot, column in enumerate(inputs)}
        self._constants = _constant_slots(model.definitions, len(inputs))
        self._constant_values = np.array(list(self._constants))[:, np.newaxis]
        self._height = len(inputs) + len(self._constants)
        self._steps: list[Step] = []
        self._first_place, self._numbers = _pooled(model.definitions)
        self.argument_slots: dict[int, list[int]] = {}  # by defined column
        levels, whole = _levels(model), set(np.flatnonzero(model.integer).tolist())
        for level in levels:
            self._add_sums(level, any(_may_meet_edge(each, whole) for each in level))
            for group in by_operation(level):
                self._add_calls(group)
        self.depth = len(levels)
        self.column_slots = np.array([self._slot_of[c] for c in range(len(model.cost))], np.intp)
        self.count = len(self._steps)
        self.size = self._height + sum(map(_fetched, self._steps))  # numbers handled for a point

    def run(self, inputs: Floats) -> Floats:
        """The working array, from the variables and opaque columns of each point."""
        work = np.empty((self._height, inputs.shape[1]))
        work[: len(inputs)] = inputs
        work[len(inputs) : len(inputs) + len(self._constants)] = self._constant_values
        with np.errstate(all="ignore"):
            for step in self._steps:
                step.run(work)
        return work

    def __iter__(self) -> Iterator[Step]:
        return iter(self._steps)

    def given(self, inputs: Floats) -> Floats:
        """The slots of one point that come before any step's results."""
        return np.append(inputs, self._constant_values)

    def _reserve(self, count: int) -> slice:
        self._height += count
        return slice(self._height - count, self._height)

    def _add_sums(self, level: Sequence[Definition], snaps: bool) -> None:
        sums: dict[tuple[tuple[int, float], ...], int] = {}
        for column, _, arguments in level:
            self.argument_slots[column] = [self._slot(argument, sums) for argument in arguments]
        if sums:
            starts, sources, weights = Matrix.from_rows(list(map(dict, sums)))
            self._steps.append(
                Sums(
                    self._reserve(len(sums)),
                    starts[:-1].astype(np.intp),
                    sources.astype(np.intp),
                    weights[:, np.newaxis],
                    snaps,
                )
            )

    def _slot(self, argument: Affine, sums: dict[tuple[tuple[int, float], ...], int]) -> int:
        if not argument.terms:
            return self._constants[_shared(argument.constant)]
        terms = [(self._slot_of[column], weight) for column, weight in argument.terms.items()]
        if argument.constant:
            terms.append((self._constants[1.0], argument.constant))
        if len(terms) == 1 and terms[0][1] == 1:
            return terms[0][0]
        return sums.setdefault(tuple(terms), self._height + len(sums))

    def _add_calls(self, group: Sequence[Definition]) -> None:
        results = self._reserve(len(group))
        for slot, definition in enumerate(group, results.start):
            self._slot_of[definition.column] = slot
        name, sources = group[0].operation, self.sources(group)
        if name != "lookup":
            self._steps.append(Calls(results, OPERATIONS[name], sources))
            return
        tables = [cast(Table, each.arguments[2]) for each in group]
        layout = np.array([(self._first_place[each], *each.values.shape) for each in tables])
        self._steps.append(Lookups(results, sources[:2], self._numbers, layout.T[..., np.newaxis]))

    def sources(self, group: Sequence[Definition]) -> Slots:
        return np.array([self.argument_slots[each.column] for each in group], np.intp).T.copy()


def _may_meet_edge(definition: Definition, whole: set[int]) -> bool:
    """Other variables can step inside a function's domain, but whole ones may be on its edge."""
    facts = OPERATIONS[definition.operation]
    if not whole or facts.shape != "smooth" or facts.always_defined:
        return False
    return any(
        whole.issuperset(terms) and any(weight % 1 for weight in terms.values())
        for terms, _ in definition.arguments
    )


def _pooled(definitions: Sequence[Definition]) -> tuple[dict[Table, int], Floats]:
    found = (cast(Table, each.arguments[2]) for each in definitions if each.operation == "lookup")
    tables = list(dict.fromkeys(found))
    places = accumulate((each.values.size for each in tables), initial=0)
    numbers = np.concatenate([[], *(each.values.ravel() for each in tables)])
    return dict(zip(tables, places, strict=False)), numbers


def _fetched(step: Step) -> int:
    if isinstance(step, Calls) and isinstance(step.operation, Picker):
        return step.sources[: step.operation.heads + 1].size
    return step.sources.size


def _shared(constant: float) -> float:
    """A dict finds NaN only by identity."""
    return constant if constant == constant else np.nan


def _constant_slots(definitions: Sequence[Definition], first: int) -> dict[float, int]:
    found = [_shared(a.constant) for each in definitions for a in each.arguments if not a.terms]
    return {value: slot for slot, value in enumerate(dict.fromkeys([1.0, *found]), first)}


def _levels(model: Model) -> list[list[Definition]]:
    """The definitions of a level use only those of earlier levels."""
    depths = [0] * len(model.cost)
    levels: list[list[Definition]] = []
    for definition in model.definitions:
        if definition.operation == OPAQUE:
            continue
        used = (depths[column] for argument in definition.arguments for column in argument.terms)
        depth = max(used, default=0)
        if depth == len(levels):
            levels.append([])
        levels[depth].append(definition)
        depths[definition.column] = depth + 1
    return levels
