"""Arrays of values: dense, or sparse for whole columns and for masks such as `(range=key)`."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache, cached_property
from itertools import count
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from sheetopt.workbook.address import Area
from sheetopt.workbook.formula.faults import NeedsNumbers, Unsupported
from sheetopt.workbook.formula.scalars import Choice, Condition, Scalar
from sheetopt.workbook.values import Error

MAX_CELLS = 20_000_000
T = TypeVar("T")
_serials = count()


def check_size(size: float) -> None:
    if size > MAX_CELLS:
        raise Unsupported(f"works on an array of more than {MAX_CELLS:,} values")


class Array:
    """A rectangle of values in reading order. Never changed, so indexes on it can be kept."""

    __slots__ = ("_derived", "_kinds", "_values", "area", "columns", "rows", "serial", "size")

    def __init__(
        self, rows: int, columns: int, values: list[Scalar], area: Area | None = None
    ) -> None:
        self.rows, self.columns, self.size = rows, columns, rows * columns
        self.area = area  # where it was read from
        self.serial = next(_serials)  # greater for a newer array
        self._values = values
        self._kinds: frozenset[type] | None = None
        self._derived: dict[Hashable, Any] = {}

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def values(self) -> list[Scalar]:
        return self._values

    def at(self, position: int) -> Scalar:
        return self._values[position]

    def filled(self) -> tuple[Sequence[int], list[Scalar]]:
        """Positions, in order, and values. Blanks may be left out."""
        return range(self.size), self.values

    def nonzero(self) -> tuple[Sequence[int], list[Scalar]]:
        """As `filled`, but zeros and FALSE may be left out too."""
        return self.filled()

    @property
    def kinds(self) -> frozenset[type]:
        if self._kinds is None:
            self._kinds = frozenset(map(type, self._values))
        return self._kinds

    def derived(self, build: Callable[..., T], *details: object) -> T:
        """`build(self, *details)`, worked out once for all the formulas that use this array."""
        key = (build, details)
        found: T | None = self._derived.get(key)
        if found is None:
            found = build(self, *details)
            if found is not self:  # or only the garbage collector, which may be off, could free it
                self._derived[key] = found
        return found

    @property
    def is_indexed(self) -> bool:
        return bool(self._derived)

    def block(self, top: int, left: int, rows: int, columns: int) -> "Array":
        if (rows, columns) == self.shape:
            return self
        starts = range(top * self.columns + left, (top + rows) * self.columns, self.columns)
        values = self.values
        return Array(rows, columns, [v for at in starts for v in values[at : at + columns]])

    def column(self, number: int) -> list[Scalar]:
        return self.values[number :: self.columns]

    def row(self, number: int) -> list[Scalar]:
        return self.values[number * self.columns : (number + 1) * self.columns]

    def transposed(self) -> "Array":
        values = [value for number in range(self.columns) for value in self.column(number)]
        return Array(self.columns, self.rows, values)


class Sparse(Array):
    """`fill` everywhere but at the positions in `items`, which are in order."""

    def __init__(self, rows: int, columns: int, fill: Scalar, items: dict[int, Scalar]) -> None:
        super().__init__(rows, columns, [])
        self.fill = fill
        self._items = items

    @property
    def items(self) -> dict[int, Scalar]:
        return self._items

    @property
    def count(self) -> int:
        return len(self._items)

    @cached_property
    def values(self) -> list[Scalar]:
        check_size(self.size)
        values = [self.fill] * self.size
        for position, value in self.items.items():
            values[position] = value
        return values

    def at(self, position: int) -> Scalar:
        return self._items.get(position, self.fill)

    def filled(self) -> tuple[Sequence[int], list[Scalar]]:
        return self.nonzero() if self.fill is None else super().filled()

    def nonzero(self) -> tuple[Sequence[int], list[Scalar]]:
        if is_nothing(self.fill):
            return list(self.items), list(self.items.values())
        return super().filled()

    @property
    def kinds(self) -> frozenset[type]:
        if self._kinds is None:
            fill = [self.fill] * (len(self._items) < self.size)
            self._kinds = frozenset(map(type, [*self._items.values(), *fill]))
        return self._kinds


class Mask(Sparse):
    """The outcome of `range < limit`: often half true, so kept in numpy until it is narrowed."""

    def __init__(self, rows: int, columns: int, flags: NDArray[np.bool_], on: bool | float) -> None:
        super().__init__(rows, columns, type(on)(), {})
        self.flags, self.on = flags, on

    @cached_property
    def items(self) -> dict[int, Scalar]:
        return dict.fromkeys(np.flatnonzero(self.flags).tolist(), self.on)

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.flags))

    def at(self, position: int) -> Scalar:
        return self.on if self.flags[position] else self.fill

    @cached_property
    def kinds(self) -> frozenset[type]:
        return frozenset([type(self.on)])


class Filtered(Array):
    """The rows of `lines` whose conditions on the variables hold, as at least one does.

    With `across` they are its columns. It has no size or values to give, so to code that knows
    nothing of it, it is beyond algebra.
    """

    def __init__(
        self, lines: Array, conditions: list[Condition], across: bool, in_order: bool = True
    ) -> None:
        self.lines, self.conditions, self.across = lines, conditions, across
        self.in_order = in_order  # whether they are known to come in this order
        self._kinds = lines.kinds | {Choice}

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(name) if name.startswith("__") else NeedsNumbers()


class Lazy(Array):
    """Values that are costly to make, of which a formula may take only the first few."""

    def __init__(self, rows: int, columns: int, make: Callable[[int], Scalar]) -> None:
        super().__init__(rows, columns, [])
        self._make = cache(make)

    @cached_property
    def values(self) -> list[Scalar]:
        return list(map(self._make, range(self.size)))

    def at(self, position: int) -> Scalar:
        return self._make(position)

    @cached_property
    def kinds(self) -> frozenset[type]:
        return frozenset(map(type, self.values))

    def block(self, top: int, left: int, rows: int, columns: int) -> Array:
        starts = range(top * self.columns + left, (top + rows) * self.columns, self.columns)
        return Array(rows, columns, [self.at(at + i) for at in starts for i in range(columns)])


# A `Vector` marks a number with 0, an error with its place in this list, and the rest as below.
MARKED = [None, *Error]
SURE = len(MARKED)  # an expression that is never an error, so that 0 times it is 0
UNSURE = SURE + 1


class Vector(Array):
    """Numbers and errors in numpy, and any `others` aside. See `vectors`."""

    def __init__(self, numbers: NDArray[np.float64], marks: NDArray[np.uint8]) -> None:
        """The numbers are 0 for an error, and 1 for one of the others."""
        super().__init__(numbers.shape[0], numbers.shape[1], [])
        self.numbers, self.marks = numbers, marks
        self.others: dict[int, Scalar] = {}

    @cached_property
    def values(self) -> list[Scalar]:
        values: list[Scalar] = [*self.numbers.ravel().tolist()]
        for at in np.flatnonzero(self.marks).tolist():
            values[at] = self.at(at)
        return values

    def at(self, position: int) -> Scalar:
        if not (mark := self.marks.item(position)):
            return self.numbers.item(position)
        return self.others[position] if mark >= SURE else MARKED[mark]

    def nonzero(self) -> tuple[Sequence[int], list[Scalar]]:
        where = np.flatnonzero(np.logical_or(self.numbers, self.marks))
        if self.marks.any():
            return where.tolist(), list(map(self.at, where.tolist()))
        return where.tolist(), self.numbers.take(where).tolist()

    @cached_property
    def kinds(self) -> frozenset[type]:
        marked = int(np.count_nonzero(self.marks))
        kinds: list[type] = [float] * (marked < self.size) + [Error] * (marked > len(self.others))
        return frozenset([*kinds, *map(type, self.others.values())])


ARRAYS = frozenset({Array, Sparse, Mask, Filtered, Lazy, Vector})


class Areas(tuple[Area, ...]):
    """A reference to several areas: a union, or one range on a run of sheets."""

    __slots__ = ()


Value = Scalar | Array | Area | Areas


def single(value: Scalar) -> Array:
    return Array(1, 1, [value])


def is_nothing(value: Scalar) -> bool:
    """True for what multiplies as zero: 0, FALSE and a blank."""
    return value is None or value is False or (type(value) is float and value == 0)


def positions_by(array: Array, key: Callable[[Scalar], Hashable]) -> dict[Hashable, list[int]]:
    """An index of the positions that hold each key. Blanks are left out."""
    index: dict[Hashable, list[int]] = {}
    keys: dict[str, Hashable] = {}  # long lists repeat few words
    for position, value in zip(*array.filled(), strict=True):
        if type(value) is str:
            found = keys.get(value)
            if found is None:
                found = keys[value] = key(value)
        elif value is None:
            continue
        else:
            found = key(value)
        if found in index:
            index[found].append(position)
        else:
            index[found] = [position]
    return index


def positions_of(array: Array, kinds: Iterable[type]) -> list[int]:
    wanted = array.kinds.intersection(kinds)
    if not wanted:
        return []
    if isinstance(array, Sparse) and type(array.fill) not in wanted:
        return [at for at, value in array.items.items() if type(value) in wanted]
    return [at for at, value in zip(*array.filled(), strict=True) if type(value) in wanted]
