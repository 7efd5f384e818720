"""Calculating cells on demand. Given expressions for the variable cells, it does algebra."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple, TypeVar

from sheetopt.model.clock import checkpoint
from sheetopt.model.expression import Expression
from sheetopt.workbook.address import SHEET_STEP, Area, Cell, locate
from sheetopt.workbook.book import Formula
from sheetopt.workbook.formula import blocks, references, refusals
from sheetopt.workbook.formula.arrays import Areas, Array, Value, single
from sheetopt.workbook.formula.broadcast import stretch
from sheetopt.workbook.formula.context import Case, Code, KnownLimits, Span, Tabulates
from sheetopt.workbook.formula.faults import (
    CannotCalculate,
    CircularReference,
    NeedsClock,
    NeedsLimits,
    NeedsNumbers,
    Unsupported,
)
from sheetopt.workbook.formula.iteration import Loop
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.scalars import NUMBERS, SYMBOLS, Scalar, zero_for_blank
from sheetopt.workbook.formula.store import CellStore, TooDeep
from sheetopt.workbook.formula.typed_text import dates_from_1904
from sheetopt.workbook.values import Error

T = TypeVar("T")

# A formula calculates the cells that it needs by calling them, but only this many deep.
# Beyond that the calls unwind onto a list, so a chain of any length needs no recursion.
_MAX_DEPTH = 16
_BETWEEN_CHECKPOINTS = 16  # formulas
_AT_ONCE = 256  # formulas, as work starts again for each loop that it meets
_LARGE = 10_000  # cells
_MAX_DATA_TABLE_WORK = 20_000_000


class Results(NamedTuple):
    """What one evaluator hands to another."""

    values: dict[Cell, Scalar]  # each after those it needs
    spills: dict[Cell, Array]
    kept: dict[Cell, str]
    arrays: dict[Area, Array]


class Evaluator(CellStore):
    """The workbook's values when `inputs` replace what their cells hold."""

    def __init__(
        self,
        program: Program,
        inputs: Mapping[Cell, Scalar],
        on_loop: Callable[[Cell], Scalar] | None = None,
    ) -> None:
        """`on_loop` gives a value for a cell that needs itself, which is otherwise an error."""
        super().__init__(program.book, inputs)
        self.program, self.patterns = program, program.patterns
        self.scope: dict[Hashable, Any] = {}
        self.text_numbers: dict[Cell, Area] = {}
        self.calculated: list[Cell] = []  # every formula cell so far, each after those it needs
        self.kept: dict[Cell, str] = {}  # cells whose stored result was used, and why
        self.clock_cells: list[Cell] = []  # cells calculated from the present date and time
        self.positions: dict[Expression, Cell | None] = {}  # see `assume_positive`, with whose
        self.cases: dict[int, Case] = {}
        self.known_limits: KnownLimits | None = None
        self.wanted_limits = False
        self.tabulator: Tabulates | None = None
        self.loops: list[Cell] = []  # cells that were calculated by iteration
        self.loop_start: Mapping[Cell, Scalar] = {}  # in place of their stored results
        self._on_loop = on_loop
        self._code_of, self._pattern_at = program.plain_code.get, program.patterns.at
        self._refusals: dict[Cell, CannotCalculate] = {}
        self._started: dict[Cell, None] = {}
        self.depth = 0
        self._clock_allowed = False

    def value(self, cell: Cell) -> Scalar:
        return self.settle(lambda: self.values[cell])

    def run(self, code: Code, cell: Cell) -> Value:
        return self.settle(lambda: code(self, cell))

    def calculate(self, cells: Sequence[Cell]) -> list[Cell]:
        """Returns those that cannot be calculated."""
        failed = []
        for start in range(0, len(cells), _AT_ONCE):
            batch = cells[start : start + _AT_ONCE]
            with suppress(CannotCalculate):
                self.settle(partial(self.gather, batch))
                continue
            for cell in batch:
                try:
                    self.value(cell)
                except CannotCalculate:
                    failed.append(cell)
        return failed

    def handed_on(self, cells: list[Cell], is_wanted: Callable[[Area], bool]) -> Results:
        """Of these calculated cells, and the wanted ranges that are large or indexed."""
        values = dict(zip(cells, map(self.values.__getitem__, cells), strict=True))
        arrays = [(area, x) for area, x in self._arrays.items() if x.is_indexed or x.size >= _LARGE]
        return Results(
            values,
            {cell: array for cell, array in self._spills.items() if cell in values},
            {cell: reason for cell, reason in self.kept.items() if cell in values},
            {area: x for area, x in arrays if SYMBOLS.isdisjoint(x.kinds) and is_wanted(area)},
        )

    def adopt(self, results: Results) -> None:
        self.values.update(results.values)
        self.calculated += results.values
        self._spills |= results.spills
        self.kept |= results.kept
        self._arrays |= results.arrays

    def change(
        self,
        inputs: Mapping[Cell, Scalar],
        is_affected: Callable[[Cell], bool],
        reaches: Callable[[Area], bool],
    ) -> None:
        """Give inputs new values, and forget only the cells and ranges that they affect."""
        for cell in filter(is_affected, self.calculated):
            del self.values[cell]
            self._spills.pop(cell, None)
        self.calculated, self.loops = [], []
        self.inputs = {**self.inputs, **inputs}
        self.values.update(inputs)
        self._arrays = {area: array for area, array in self._arrays.items() if not reaches(area)}
        self.memo.clear()
        self._refusals.clear()

    def settle(self, work: Callable[[], T]) -> T:
        """Do work that reads cells. Every use from outside a formula goes through here."""
        token = dates_from_1904.set(self.book.dates_from_1904)
        try:
            while True:
                try:
                    try:
                        return work()
                    except TooDeep as deep:
                        self._drain(deep.waiting[::-1])
                except CircularReference as loop:
                    if loop.cell is None or not self.book.iterates:
                        raise
                    _Iteration(self).finish(loop.cell)
                    self._started.clear()
        except CannotCalculate as refusal:
            self._refusals.update(dict.fromkeys(self._started, refusal))
            raise
        finally:
            self._started.clear()
            dates_from_1904.reset(token)

    def _drain(self, stack: list[Cell]) -> None:
        while stack:
            cell = stack[-1]
            try:
                if cell not in self.values:
                    self._calculate(cell, resumed=True)
                stack.pop()
            except TooDeep as deep:
                stack += deep.waiting[-2::-1]

    def result_shape(self, anchor: Cell) -> tuple[int, int]:
        self.value(anchor)
        return self._spills[anchor].shape if anchor in self._spills else (1, 1)

    def resolve(self, text: str, cell: Cell) -> Value:
        found = self.program.reference(text, cell)(self, cell)
        return found if isinstance(found, Area) else Error.REF

    def formula_text(self, cell: Cell) -> str:
        formula, text = self.book.formula(cell), self.program.text(cell)
        return f"{{{text}}}" if formula and formula.span and not formula.spills else text

    def assume_positive(self, position: Expression) -> None:
        self.positions.setdefault(position, next(reversed(self._started), None))

    def limits(self, number: Expression) -> Span:
        self.wanted_limits = True
        if self.known_limits is None:
            raise NeedsLimits
        return self.known_limits(number)

    def as_if_copied(self, cell: Cell, target: Cell) -> Value:
        formula = self.book.formula(cell)
        if not formula or formula.table_inputs or (formula.span and formula.span.size > 1):
            return self.values[cell]
        return self.program.code(formula)(self, target)

    def now(self) -> datetime:
        if not self._clock_allowed:
            raise NeedsClock("changes with the date")
        return self.program.started

    def _calculate(self, cell: Cell, resumed: bool = False) -> Scalar:
        formulas = self._formulas.get(cell // SHEET_STEP)
        if formulas is None:
            self._load(cell // SHEET_STEP)
            return self.values[cell]
        formula = formulas.get(cell)
        if formula is None:
            return None
        started = self._started
        if cell in started and not resumed:
            if self._on_loop:
                return self._on_loop(cell)
            raise refusals.circular(self.book, list(started), cell)
        if cell in self._refusals:
            raise self._refusals[cell].with_traceback(None)
        if self.depth >= _MAX_DEPTH:
            raise TooDeep(cell)
        started[cell] = None
        self.depth += 1
        try:
            try:
                value = self._formula_value(formula, cell)
            except Unsupported as reason:
                value = self._fall_back(formula, cell, reason)
        except NeedsNumbers as need:
            raise refusals.beyond_algebra(self.program, cell, need) from None
        except TooDeep as deep:
            deep.waiting.append(cell)
            raise
        except RecursionError:
            if self.depth > 1:  # there is more room at the bottom of the stack
                raise TooDeep(cell) from None
            raise self.refusal(cell, Unsupported("is nested too deeply")) from None
        finally:
            self.depth -= 1
        del started[cell]
        self.values[cell] = value
        self.calculated.append(cell)
        if not len(self.calculated) % _BETWEEN_CHECKPOINTS:
            checkpoint()
        return value

    def _formula_value(self, formula: Formula, cell: Cell) -> Scalar:
        if formula.span:
            return self._member(formula, formula.span, cell)
        pattern = self._pattern_at(formula.origin) or self.patterns.of(formula)
        value = (self._code_of(pattern) or self.program.code(formula))(self, cell)
        if type(value) in NUMBERS:
            return value  # type: ignore[return-value]
        return zero_for_blank(value.at(0) if isinstance(value, Array) else value)  # type: ignore[arg-type]

    def _member(self, formula: Formula, span: Area, cell: Cell) -> Scalar:
        if formula.table_inputs:
            return self._what_if(span, formula.table_inputs, cell)
        anchor = formula.origin
        if cell == anchor:
            value = references.contents(self, self.program.code(formula)(self, cell))
            self._spills[cell] = value if isinstance(value, Array) else single(value)
        elif self.values[anchor] is not None and anchor in self.kept:
            raise Unsupported(self.kept[anchor])
        elif anchor not in self._spills and self._on_loop:  # a stand-in took its place
            return self._on_loop(cell)
        elif anchor not in self._spills:
            raise Unsupported("is an array formula whose first cell has been replaced")
        result = self._spills[anchor]
        _, row, column = locate(cell)
        row, column = row - span.top, column - span.left
        if formula.spills and blocks.is_blocked(self.book, span, result):
            return Error.SPILL if cell == anchor else None
        if not formula.spills:
            result = result.derived(stretch, span.rows, span.columns)
        elif row >= result.rows or column >= result.columns:
            return None
        return zero_for_blank(result.at(row * result.columns + column))

    def _what_if(self, span: Area, inputs: tuple[Cell | None, Cell | None], cell: Cell) -> Scalar:
        """A cell of a data table: another formula's value, with one or two inputs replaced."""
        if inputs == (None, None) or span.size * len(self.values) > _MAX_DATA_TABLE_WORK:
            raise Unsupported("is a data table that is too large, or has lost its input")
        sources, shown = blocks.what_if_cells(span, inputs, cell)
        trial = {target: self.values[source] for target, source in sources.items()}
        # The table's own cells are blanked, so a formula that reads them cannot start it again.
        if (Evaluator._what_if, shown) not in self.memo:  # one failure speaks for the rest
            other = Evaluator(self.program, {**self.inputs, **dict.fromkeys(span.cells()), **trial})
            value = other.value(shown)
            if not other.kept:
                return zero_for_blank(value)
            self.memo[Evaluator._what_if, shown] = None
        raise Unsupported("is a data table over cells that cannot be recalculated")

    def _fall_back(self, formula: Formula, cell: Cell, reason: Unsupported) -> Scalar:
        stored = self.book.grid_of(cell).results.get(cell)
        usable = stored is not None and not self._reads_symbols(formula, cell)
        if isinstance(reason, NeedsClock) and not (usable and stored):
            self._clock_allowed = True
            try:
                value = self._formula_value(formula, cell)
            except Unsupported as other:
                return self._fall_back(formula, cell, other)
            finally:
                self._clock_allowed = False
            self.clock_cells.append(cell)
            return value
        if not usable:
            raise self.refusal(cell, reason)
        self.kept[cell] = str(reason)
        return stored

    def sources(self, formula: Formula, cell: Cell) -> Iterator[Area]:
        """The ranges that a formula may read. `Unsupported` if they cannot be known."""
        if formula.table_inputs and (span := formula.span):
            yield from blocks.table_edges(span)
            return
        home = formula.origin if formula.span else cell
        yield from self.ranges(self.program.precedents(formula).codes, home)

    def known_sources(self, formula: Formula, cell: Cell) -> list[Area] | None:
        """`sources` for a caller outside any formula. None if they cannot be known."""
        return self._if_known(lambda: list(self.sources(formula, cell)))

    def known_ranges(self, codes: Sequence[Code], cell: Cell) -> list[Area] | None:
        return self._if_known(lambda: list(self.ranges(codes, cell)))

    def _if_known(self, work: Callable[[], T]) -> T | None:
        try:
            return self.settle(work)
        except (Unsupported, NeedsNumbers, CannotCalculate, RecursionError):
            return None

    def ranges(self, codes: Sequence[Code], cell: Cell) -> Iterator[Area]:
        for code in codes:
            found = code(self, cell)
            if isinstance(found, Area | Areas):
                yield from references.areas_in(found)

    def _reads_symbols(self, formula: Formula, cell: Cell) -> bool:
        if not self.is_symbolic:
            return False
        try:
            return any(self.read(area).kinds & SYMBOLS for area in self.sources(formula, cell))
        except Unsupported:
            return True

    def refusal(self, cell: Cell, reason: Unsupported) -> CannotCalculate:
        return refusals.unsupported(self.program, cell, reason)


class _Iteration(Evaluator):
    """Works out one loop for another evaluator, along with any loops that it runs into."""

    def __init__(self, outer: Evaluator) -> None:
        super().__init__(outer.program, {}, on_loop=self._latest)
        self._outer, self.inputs = outer, outer.inputs
        self._formulas, self._spills = outer._formulas, outer._spills
        self.kept, self.clock_cells = outer.kept, outer.clock_cells
        self.text_numbers, self.positions = outer.text_numbers, outer.positions
        # Its members are never among `values`, so that each reading of one is seen.
        self._loop = Loop(self.book, outer.loop_start, self._update)
        self._readings = 0

    def finish(self, cell: Cell) -> None:
        outer, members = self._outer, self._loop.members
        try:
            self._loop.settle(cell)
        except CannotCalculate as refusal:
            for member in members:
                outer._refusals[member] = refusal
                self._spills.pop(member, None)
            raise
        found = {each: self.values[each] for each in self.calculated} | members
        outer.values.update(found)
        outer.calculated += found
        outer.loops += members

    def _update(self, cell: Cell) -> None:
        self.settle(lambda: self._calculate(cell, resumed=True))

    def _latest(self, cell: Cell) -> Scalar:
        """The cells in progress lie between one member and another, so they are members too."""
        self._readings += 1
        for each in (cell, *self._started):
            self._loop.join(each)
        return self._loop.members[cell]

    def _calculate(self, cell: Cell, resumed: bool = False) -> Scalar:
        members = self._loop.members
        if cell in self._outer.values:
            return self.values.setdefault(cell, self._outer.values[cell])
        if cell in members and not resumed:
            return self._latest(cell)
        if next(reversed(self._started), None) in members:
            self.memo.clear()  # work shared with a member would hide that this reads the loop
        value = super()._calculate(cell, resumed)
        if cell in members and cell in self.values:
            if type(value) in SYMBOLS:
                raise refusals.loop_on_variables(self.program, cell)
            members[cell] = self.values.pop(cell)
            self.calculated.pop()
            self.memo.clear()
        return value

    def _load(self, sheet: int) -> None:
        self._outer._load(sheet)

    def read(self, area: Area) -> Array:
        readings, array = self._readings, super().read(area)
        if self._readings > readings:
            self._arrays.pop(area, None)
        return array
