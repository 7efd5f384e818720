"""Cells that are blank now, but that a spill may fill once the variables have changed its size."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping

from sheetopt.workbook.address import MAX_ROWS, ROW_STEP, SHEET_STEP, Area, Cell, locate
from sheetopt.workbook.book import Formula, Grid, Workbook
from sheetopt.workbook.formula import blocks, cases
from sheetopt.workbook.formula.arrays import Array, Filtered, Value
from sheetopt.workbook.formula.broadcast import elementwise
from sheetopt.workbook.formula.cases import NeedsCases
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.faults import BeyondAlgebra, CannotCalculate, NeedsNumbers
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.references import contents
from sheetopt.workbook.formula.scalars import Scalar, zero_for_blank
from sheetopt.workbook.rectangles import CellSet

_WHOLE_SPILL = "Refer to the whole spill, as in G1#, and not to the cells that it may fill."


class SpillReader(Evaluator):
    """Does algebra, and takes none of the `unsettled` cells for a blank."""

    def __init__(self, program: Program, inputs: Mapping[Cell, Scalar]) -> None:
        super().__init__(program, inputs)
        self.unsettled: dict[Cell, Cell] = {}  # each with the first cell of its spill
        self.varying: frozenset[Cell] = frozenset()  # spills that are read anew in each `G1#`
        self._blanks: set[Cell] = set()
        self._found_varying: set[Cell] = set()
        self._referred_to: set[Cell] = set()

    def _formula_value(self, formula: Formula, cell: Cell) -> Scalar:
        try:
            return super()._formula_value(formula, cell)
        except NeedsCases:
            if formula.spills:
                self._found_varying.add(formula.origin)
            raise

    def spill(self, anchor: Cell) -> Value:
        """Cells cannot hold an array whose size varies, but a formula that is read by cases can."""
        self._referred_to.add(anchor)
        formula = self.book.formula(anchor)
        if anchor not in self.varying or not formula or not formula.span:
            return super().spill(anchor)
        cases.require_open(self)
        result = contents(self, self.program.code(formula)(self, anchor))
        if not isinstance(result, Array):
            return Array(1, 1, [zero_for_blank(result)])
        largest = result.lines if isinstance(result, Filtered) else result
        if isinstance(result, Filtered) and result.across:
            largest = largest.transposed()
        if blocks.is_blocked(self.book, formula.span, largest):
            raise NeedsNumbers("a spill that other cells may block")
        return elementwise(zero_for_blank, [result])

    def _calculate(self, cell: Cell, resumed: bool = False) -> Scalar:
        if cell in self.unsettled:
            anchor, use = self.unsettled[cell], "in a spill that may change its size"
            raise BeyondAlgebra(self.program.describe(anchor), anchor, use, _WHOLE_SPILL)
        value = super()._calculate(cell, resumed)
        if value is None:
            self._blanks.add(cell)
        return value

    def _used_part(self, area: Area) -> Area | None:
        return super()._used_part(area) or Area.of(area.first)  # so that one blank is noticed

    def corrected(self) -> "SpillReader | None":
        """A reader to start again with, if this one took such a cell for a blank."""
        again = SpillReader(self.program, self.inputs)
        again.unsettled |= self.unsettled
        again.varying = self.varying | (self._found_varying & self._referred_to)
        probe, blanks = Evaluator(self.program, self.inputs), CellSet(self._blanks)
        again.known_limits = probe.known_limits = self.known_limits
        last_column = max((cell % ROW_STEP for cell in self._blanks), default=-1)
        for sheet in {cell // SHEET_STEP for cell in self._blanks}:
            for anchor, room in _rooms(self.book.sheets[sheet].grid, last_column):
                cells = [cell for strip in room for cell in blanks.within(strip)]
                if cells and self._may_resize(probe, anchor):
                    again.unsettled |= dict.fromkeys(cells, anchor)
        again.wanted_limits = self.wanted_limits = self.wanted_limits or probe.wanted_limits
        return again if (again.unsettled, again.varying) != (self.unsettled, self.varying) else None

    def _may_resize(self, probe: Evaluator, anchor: Cell) -> bool:
        """An array that can be read as algebra has one size, unless it is an INDEX at 0."""
        try:
            probe.value(anchor)
        except CannotCalculate as refusal:
            return isinstance(refusal, BeyondAlgebra)
        # If the model reads that INDEX, its position is checked against the limits instead.
        return anchor not in self.values and anchor in probe.positions.values()


def spills_in(book: Workbook) -> list[Cell]:
    return [anchor for sheet in book.sheets if sheet.formulas for anchor in sheet.grid.spills]


def has_outgrown(evaluator: Evaluator, anchor: Cell) -> bool:
    """Whether a spill's result is now larger than the cells that the workbook gives it."""
    span = evaluator.book.grid_of(anchor).formulas[anchor].span
    assert span
    try:
        rows, columns = evaluator.result_shape(anchor)
    except CannotCalculate:
        return False
    return rows > span.rows or columns > span.columns


def _rooms(grid: Grid, last_column: int) -> Iterator[tuple[Cell, list[Area]]]:
    """For each spill, the strips of the columns that it could fill before it is blocked."""
    taken: dict[int, list[int]] = defaultdict(list)
    for cell in sorted({*grid.constants, *grid.formulas}) if grid.spills else ():
        taken[cell % ROW_STEP].append(locate(cell)[1])
    for anchor in grid.spills:
        span, end, room = grid.formulas[anchor].span, MAX_ROWS, []
        assert span
        for column in range(span.left, last_column + 1):
            rows, top = taken[column], span.bottom + 1 if column <= span.right else span.top
            at = bisect_left(rows, top)
            end = min([end, *rows[at : at + 1]])
            if end <= span.top:
                break
            room.append(Area(span.sheet, top, column, end - 1, column))
        yield anchor, room
