"""The values of cells, ranges and spills, each worked out on first use and then kept."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

from sheetopt.workbook.address import SHEET_STEP, Area, Cell, locate
from sheetopt.workbook.book import Formula, Workbook
from sheetopt.workbook.formula import blocks
from sheetopt.workbook.formula.arrays import Array, Sparse, Value, check_size
from sheetopt.workbook.formula.faults import (
    Unsupported,
)
from sheetopt.workbook.formula.scalars import SYMBOLS, Scalar
from sheetopt.workbook.values import Error

_WORTH_KEEPING = 4
_MAX_CACHED_VALUES = 8_000_000


class TooDeep(Exception):
    """The cell must be calculated from lower on the stack, and its readers started again."""

    def __init__(self, cell: Cell) -> None:
        self.waiting = [cell]  # each cell here is needed by some cell after it


class _Values(dict[Cell, Scalar]):
    __slots__ = ("__missing__",)  # which calculates a cell. As a method it would cost a call more.
    __missing__: Callable[[Cell], Scalar]


class CellStore(ABC):
    def __init__(self, book: Workbook, inputs: Mapping[Cell, Scalar]) -> None:
        self.book, self.inputs = book, inputs
        self.values = _Values(inputs)
        self.values.__missing__ = self._calculate
        self.memo: dict[Hashable, Any] = {}
        self._formulas: dict[int, dict[Cell, Formula]] = {}  # of the sheets loaded so far
        self._arrays: dict[Area, Array] = {}
        self._cached_values = 0
        self._spills: dict[Cell, Array] = {}

    @cached_property
    def is_symbolic(self) -> bool:
        return not SYMBOLS.isdisjoint(map(type, self.inputs.values()))

    @abstractmethod
    def _calculate(self, cell: Cell) -> Scalar:
        """For a cell that is not yet among `values`."""

    def _load(self, sheet: int) -> None:
        if not 0 <= sheet < len(self.book.sheets):
            raise Unsupported("refers to a cell outside the sheet")
        grid = self.book.sheets[sheet].grid
        self.values.update(grid.constants)
        self.values.update(self.inputs)
        self._formulas[sheet] = grid.formulas

    def gather(self, cells: Sequence[Cell]) -> list[Scalar]:
        try:
            return list(map(self.values.__getitem__, cells))
        except TooDeep as deep:
            # Finish the whole range before starting on it again, or it could restart for each cell.
            deep.waiting += [cell for cell in cells if cell not in self.values]
            raise

    def read(self, area: Area) -> Array:
        array = self._arrays.get(area)
        if array is None:
            _, top, left, bottom, right = area
            rows, columns = bottom - top + 1, right - left + 1
            if rows * columns < _WORTH_KEEPING:
                return Array(rows, columns, self.gather(area.cells()), area)
            array = self._read(area)
            array.area = area
            self._cached_values += array.count if isinstance(array, Sparse) else array.size
            if self._cached_values > _MAX_CACHED_VALUES:
                self._arrays.clear()
                self._cached_values = 0
            self._arrays[area] = array
        return array

    def _read(self, area: Area) -> Array:
        used = self._used_part(area) if area.size > 4096 else area
        if used == area:
            check_size(area.size)
            return Array(area.rows, area.columns, self.gather(area.cells()))
        items: dict[int, Scalar] = {}
        if used:
            check_size(used.size)
            width, full_width = used.columns, area.columns
            for at, value in enumerate(self.gather(used.cells())):
                if value is not None:
                    items[at // width * full_width + at % width] = value
        return Sparse(area.rows, area.columns, None, items)

    def _used_part(self, area: Area) -> Area | None:
        """The area cut back to the sheet's contents, if that leaves out most of it."""
        rows, columns = self.book.sheets[area.sheet].grid.extent
        if rows <= area.bottom or columns <= area.right:
            input_rows, input_columns = self._input_extent(area.sheet)
            rows, columns = max(rows, input_rows), max(columns, input_columns)
        used = area.overlap(Area(area.sheet, 0, 0, rows - 1, columns - 1))
        return area if used and 2 * used.size > area.size else used

    def _input_extent(self, sheet: int) -> tuple[int, int]:
        """Variable cells may be blank, and so lie beyond all that is in the file."""
        key = (CellStore._input_extent, sheet)
        if key not in self.memo:
            known = self.book.sheets[sheet].grid.constants
            places = [
                locate(c) for c in self.inputs.keys() - known.keys() if c // SHEET_STEP == sheet
            ]
            self.memo[key] = tuple(max((p[axis] + 1 for p in places), default=0) for axis in (1, 2))
        return self.memo[key]  # type: ignore[no-any-return]

    def spill(self, anchor: Cell) -> Value:
        formula = self.book.formula(anchor)
        if formula and not formula.span:  # Excel saves a result of one cell as a plain formula
            return Area.of(anchor)
        if not formula or formula.origin != anchor or not formula.span:
            return Error.REF
        self.values[anchor]
        span, result = formula.span, self._spills.get(anchor)
        if result is None or not formula.spills:
            return span
        if result.rows <= span.rows and result.columns <= span.columns:
            return blocks.covered(span, result)
        return Error.SPILL if blocks.is_blocked(self.book, span, result) else result
