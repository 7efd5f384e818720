"""A flat optimisation model: linear rows and objective over columns, some of them defined.

The first columns are the user's variables. Every later column has a `Definition` that fixes its
value from earlier ones, so all that is not linear sits in the definitions, one operation each.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Flags = NDArray[np.bool_]

# Where a row or column came from. Only `describe` and `address` can read it.
Origin = int

OPAQUE = "opaque"  # the operation of the columns that a `black_box` gives
_LARGE = 50_000  # entries, from which it pays to add up a matrix row by row


class Affine(NamedTuple):
    terms: dict[int, float]  # weight by column, none of them zero
    constant: float


class Table(Affine):
    """The last argument of a `lookup`: plain numbers, kept once for all the formulas that use them.

    To code that knows nothing of tables it is a constant, which is whole only if they all are.
    """

    values: Floats  # by row and column, with NaN for an error
    span: tuple[float, float]
    has_errors: bool

    @classmethod
    def of(cls, values: Floats) -> "Table":
        numbers = values[~np.isnan(values)]
        numbers = numbers if len(numbers) else np.zeros(1)
        awkward = numbers[numbers % 1 != 0] if np.any(numbers % 1) else numbers
        table = cls({}, float(awkward[np.abs(awkward).argmax()]))
        table.values, table.span = values, (float(numbers.min()), float(numbers.max()))
        table.has_errors = bool(np.isnan(values).any())
        return table

    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other

    def __hash__(self) -> int:
        return id(self)


class Definition(NamedTuple):
    """`column = operation(arguments)`. The operation `linear` is its one argument unchanged."""

    column: int
    operation: str
    arguments: tuple[Affine, ...]

    def spelt_out(self) -> "Definition":
        """A `lookup` as the `select` or `table` that has an argument for each of its numbers."""
        if not self.arguments or not isinstance(table := self.arguments[-1], Table):
            return self
        (row, column, _), width = self.arguments, table.values.shape[1]
        options = [Affine({}, number) for number in table.values.ravel().tolist()]
        if width == 1 and column == ({}, 1.0):
            return Definition(self.column, "select", (row, *options))
        return Definition(self.column, "table", (row, column, Affine({}, float(width)), *options))


def terms_of(weights: Floats) -> dict[int, float]:
    columns = np.flatnonzero(weights)
    return dict(zip(columns.tolist(), weights[columns].tolist(), strict=True))


def needed_for(wanted: Iterable[int], definitions: Sequence[Definition]) -> set[int]:
    """These columns, and all that they are calculated from."""
    needed = set(wanted)
    for column, _, arguments in reversed(definitions):
        if column in needed:
            needed.update(*(each.terms for each in arguments))
    return needed


class Matrix(NamedTuple):
    """Sparse rows. Row i holds the entries from `starts[i]` up to `starts[i + 1]`."""

    starts: Indices
    columns: Indices
    values: Floats

    @classmethod
    def from_rows(cls, rows: Sequence[dict[int, float]]) -> "Matrix":
        starts = np.zeros(len(rows) + 1, np.int32)
        np.cumsum(np.fromiter(map(len, rows), np.int32, len(rows)), out=starts[1:])
        count = int(starts[-1])
        columns = np.fromiter(chain.from_iterable(rows), np.int32, count)
        values = np.fromiter(chain.from_iterable(map(dict.values, rows)), np.float64, count)
        return cls(starts, columns, values)

    @classmethod
    def from_entries(cls, height: int, rows: Indices, columns: Indices, values: Floats) -> "Matrix":
        """The entries may come in any order, but no place may occur twice."""
        starts = np.zeros(height + 1, np.int32)
        np.cumsum(np.bincount(rows, minlength=height), out=starts[1:])
        order = np.argsort(rows, kind="stable")
        return cls(starts, columns[order].astype(np.int32, copy=False), values[order])

    @property
    def height(self) -> int:
        return len(self.starts) - 1

    def row_terms(self) -> list[dict[int, float]]:
        """What `from_rows` takes."""
        starts, columns, values = (each.tolist() for each in self)
        return [dict(zip(columns[a:b], values[a:b], strict=True)) for a, b in pairwise(starts)]

    def row_of_entries(self) -> Indices:
        return np.repeat(np.arange(self.height, dtype=np.int32), np.diff(self.starts))

    def times(self, vector: Floats) -> Floats:
        products = self.values * vector[self.columns]
        if len(products) > _LARGE and (self.starts[:-1] < self.starts[1:]).all():
            with np.errstate(all="ignore"):  # as the other way is
                return np.add.reduceat(products, self.starts[:-1])
        return np.bincount(self.row_of_entries(), products, self.height).astype(np.float64)

    def transposed_times(self, vector: Floats, width: int) -> Floats:
        products = self.values * np.repeat(vector, np.diff(self.starts))
        return np.bincount(self.columns, products, width).astype(np.float64)

    def diagonal(self) -> Floats:
        found = self.row_of_entries() == self.columns
        return np.bincount(self.columns[found], self.values[found], self.height).astype(np.float64)

    def absolute(self) -> "Matrix":
        return self._replace(values=np.abs(self.values))

    def largest_in_rows(self, entries: Floats, default: float) -> Floats:
        """For each row the largest of `entries`, which has a number for each of `values`."""
        largest = np.full(self.height, default)
        filled = np.diff(self.starts) > 0
        largest[filled] = np.maximum.reduceat(entries, self.starts[:-1][filled])
        return largest

    def keep_rows(self, kept: Flags) -> "Matrix":
        lengths = np.diff(self.starts)
        entries = np.repeat(kept, lengths)
        starts = np.append(0, np.cumsum(lengths[kept])).astype(np.int32)
        return Matrix(starts, self.columns[entries], self.values[entries])

    def keep_entries(self, kept: Flags) -> "Matrix":
        starts = np.append(0, np.cumsum(kept))[self.starts].astype(np.int32)
        return Matrix(starts, self.columns[kept], self.values[kept])

    def above(self, other: "Matrix") -> "Matrix":
        return Matrix(
            np.append(self.starts, other.starts[1:] + self.starts[-1]),
            np.append(self.columns, other.columns),
            np.append(self.values, other.values),
        )


class OrderedSet(NamedTuple):
    """Kind 1: at most one column is nonzero. 2: at most two, adjacent. 3: one is 1, the rest 0."""

    kind: int
    columns: tuple[int, ...]  # in the order of their weights
    weights: tuple[float, ...]

    def holds(self, values: Floats) -> bool:
        """At these values of all the variables."""
        members = values[list(self.columns)]
        used = np.flatnonzero(members)
        if self.kind == 3:
            return bool(members[used].tolist() == [1])
        return len(used) == 0 or bool(used[-1] - used[0] < self.kind)


HintKind = Literal["priority", "up", "down", "block", "coupling"]
BRANCHING_HINTS = ("priority", "up", "down")


class Hint(NamedTuple):
    """Advice on how to search, about some columns and rows. It cannot change the optimum."""

    kind: HintKind
    label: str  # a priority's number, of which 1 comes first, or a block's name
    title: str  # how the user knows it
    columns: tuple[int, ...]
    rows: tuple[int, ...]


@dataclass(frozen=True)
class SeparableBox:
    """A `black_box` that knows which variables each of its results depends on."""

    calculate: Callable[[Floats], Floats]
    reads: Callable[[], Iterator[Sequence[int]]]
    only: Callable[[list[int], list[int]], "SeparableBox"]  # these results, of these variables

    def __call__(self, values: Floats) -> Floats:
        return self.calculate(values)


@dataclass(frozen=True)
class Model:
    lower: Floats
    upper: Floats
    integer: Flags
    start: Floats  # the values that the user's variables had; one for each of them
    cost: Floats
    offset: float
    maximize: bool
    rows: Matrix
    row_lower: Floats
    row_upper: Floats
    definitions: Sequence[Definition] = ()  # each uses only variables and earlier definitions
    permutations: Sequence[tuple[int, ...]] = ()  # integer columns in 1..n that all differ
    ordered_sets: Sequence[OrderedSet] = ()
    hints: Sequence[Hint] = ()
    # From the variables' values, those of the columns defined as `opaque`, in order; NaN if none.
    black_box: Callable[[Floats], Floats] | None = None
    # From the variables' values, the objective as the model's source calculates it, or None if it
    # finds a constraint broken. It settles what rounding could tip, such as the edge of an IF.
    referee: Callable[[Floats], float | None] | None = None
    column_origins: Sequence[Origin] = ()
    row_origins: Sequence[Origin] = ()
    describe: Callable[[Origin], str] = field(default=str)  # such as "Plan!B4 (=B2*B3)"
    address: Callable[[Origin], str] = field(default=str)  # the same, without the formula

    @property
    def variable_count(self) -> int:
        return len(self.start)

    @property
    def sign(self) -> float:
        """What turns the objective, less its offset, into a score, of which lower is better."""
        return -1.0 if self.maximize else 1.0

    @property
    def sets(self) -> list[tuple[int, ...]]:
        """The members of each permutation and ordered set."""
        return [*self.permutations, *(each.columns for each in self.ordered_sets)]

    @property
    def opaque_columns(self) -> list[int]:
        definitions = self.definitions if self.black_box else ()
        return [each.column for each in definitions if each.operation == OPAQUE]

    def columns_in_use(self) -> Flags:
        """The variables, and all that the objective, the rows and the bounds depend on."""
        used: Flags = (self.cost != 0) | np.isfinite(self.lower) | np.isfinite(self.upper)
        used[: self.variable_count] = used[self.rows.columns] = True
        used[list(needed_for(np.flatnonzero(used).tolist(), self.definitions))] = True
        return used

    def keep_rows(self, kept: Flags) -> "Model":
        return replace(
            self,
            rows=self.rows.keep_rows(kept),
            row_lower=self.row_lower[kept],
            row_upper=self.row_upper[kept],
            row_origins=_Some(self.row_origins, np.flatnonzero(kept)),
        )

    def keep_columns(self, kept: Flags) -> "Model":
        """Nothing that stays may use one that goes. Hints and the referee need every variable."""
        if kept.all():
            return self
        count, columns = self.variable_count, np.flatnonzero(kept)
        has_variables = kept[:count].all()
        smaller = replace(
            self,
            lower=self.lower[kept],
            upper=self.upper[kept],
            integer=self.integer[kept],
            start=self.start[kept[:count]],
            cost=self.cost[kept],
            definitions=[self.definitions[at] for at in np.flatnonzero(kept[count:]).tolist()],
            permutations=[each for each in self.permutations if kept[each[0]]],
            ordered_sets=[each for each in self.ordered_sets if kept[each.columns[0]]],
            hints=self.hints if has_variables else (),
            black_box=self._box_of(kept),
            referee=self.referee if has_variables else None,
            column_origins=_Some(self.column_origins, columns),
        )
        return smaller.renumbered((np.cumsum(kept) - 1).astype(np.int32))

    def _box_of(self, kept: Flags) -> Callable[[Floats], Floats] | None:
        box, results = self.black_box, np.flatnonzero(kept[self.opaque_columns]).tolist()
        if box is None or not results:
            return None
        if len(results) == len(self.opaque_columns) and kept[: self.variable_count].all():
            return box
        if isinstance(box, SeparableBox):
            return box.only(results, np.flatnonzero(kept[: self.variable_count]).tolist())
        return lambda values: box(values)[results]

    def with_variables(self, lower: Floats, upper: Floats, integer: bool = False) -> "Model":
        """They start at 0, and go before the defined columns.

        The rows and definitions may use them already, as if they came after all the columns.
        """
        first, width, added = self.variable_count, len(self.cost), len(lower)
        places = np.r_[:first, first + added : width + added, first : first + added].astype(
            np.int32
        )
        return replace(
            self.renumbered(places),
            lower=np.insert(self.lower, first, lower),
            upper=np.insert(self.upper, first, upper),
            integer=np.insert(self.integer, first, np.full(added, integer)),
            start=np.append(self.start, np.zeros(added)),
            cost=np.insert(self.cost, first, np.zeros(added)),
            column_origins=range(width + added),
            describe=str,
            address=str,
        )

    def renumbered(self, places: Indices) -> "Model":
        """Only the references to columns change: the caller moves the columns' own data."""
        new: list[int] = places.tolist()

        def moved(columns: Sequence[int]) -> tuple[int, ...]:
            return tuple(new[column] for column in columns)

        def argument(old: Affine) -> Affine:
            terms = {new[column]: weight for column, weight in old.terms.items()}
            return Affine(terms, old.constant) if terms else old

        return replace(
            self,
            rows=self.rows._replace(columns=places[self.rows.columns]),
            definitions=[
                Definition(new[column], operation, tuple(map(argument, arguments)))
                for column, operation, arguments in self.definitions
            ],
            permutations=[moved(each) for each in self.permutations],
            ordered_sets=[each._replace(columns=moved(each.columns)) for each in self.ordered_sets],
        )


class _Some(Sequence[Origin]):
    """Tracing origins is slow, so it is left until one is asked for."""

    def __init__(self, origins: Sequence[Origin], places: NDArray[np.intp]) -> None:
        self._origins, self._places = origins, places if len(origins) else places[:0]

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self._origins[place] for place in self._places[at].tolist()]
        return self._origins[int(self._places[at])]
