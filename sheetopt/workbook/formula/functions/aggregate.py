"""SUBTOTAL and AGGREGATE: other functions, leaving out hidden rows, other totals or errors."""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

from sheetopt.model.expression import Linear, Logical, Number, Operation
from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.book import Formula
from sheetopt.workbook.formula import error_tests, syntax
from sheetopt.workbook.formula.arrays import Areas, Array, Sparse, Value
from sheetopt.workbook.formula.broadcast import elementwise
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.error_tests import ANY_ERROR
from sheetopt.workbook.formula.faults import require
from sheetopt.workbook.formula.functions.collect import require_range
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.functions.subsets import statistic, with_blanks
from sheetopt.workbook.formula.references import areas_in, contents
from sheetopt.workbook.formula.scalars import Choice, Scalar, caught, choose, to_number
from sheetopt.workbook.values import Error

_STATISTICS = (
    "AVERAGE COUNT COUNTA MAX MIN PRODUCT STDEV.S STDEV.P SUM VAR.S VAR.P MEDIAN MODE.SNGL "
    "LARGE SMALL PERCENTILE.INC QUARTILE.INC PERCENTILE.EXC QUARTILE.EXC"
)
_FIRST_WITH_K = 14
_NO_HIDDEN, _NO_ERRORS, _WITH_TOTALS = 1, 2, 4  # the bits of the options


class _View(NamedTuple):
    """A context in which the cells that are left out are blank."""

    context: Context
    totals: tuple[str, ...]  # leaves out the formulas that call these
    no_hidden: bool
    no_filtered: bool = False
    no_errors: bool = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self.context, name)

    @property
    def memo(self) -> Any:
        return self.context.memo.setdefault(cast(Any, self), {})

    def gather(self, cells: Sequence[Cell]) -> list[Scalar]:
        return [self.read(Area.of(cell)).at(0) for cell in cells]

    def read(self, area: Area) -> Array:
        return self.context.read(area).derived(_seen_in, self)


def _seen_in(array: Array, view: _View) -> Array:
    context, area = view.context, cast(Area, array.area)
    grid = context.book.sheets[area.sheet].grid
    hidden = grid.hidden_rows if view.no_hidden or (view.no_filtered and grid.filtered) else ()
    items = {
        at: _blank_if_error(context, value) if view.no_errors else value
        for at, value in zip(*array.filled(), strict=True)
        if area.top + at // area.columns not in hidden
        and not _calls(context, grid.formulas.get(area.cell(at)), view.totals)
    }
    seen = Sparse(area.rows, area.columns, None, items)
    seen.area = area
    return seen


def _calls(context: Context, formula: Formula | None, names: Sequence[str]) -> bool:
    if not formula or not any(name in formula.text.upper() for name in names):
        return False
    nodes = syntax.walk(context.patterns.of(formula).tree)
    return any(isinstance(node, syntax.Call) and node.function in names for node in nodes)


def _areas(arguments: Sequence[Value]) -> list[Area]:
    return [area for each in arguments for area in areas_in(require_range(each))]


@function("SUBTOTAL", "ir(r)", context=True)
def subtotal(context: Context, code: int, *ranges: Value) -> Value:
    require(1 <= code <= 11 or 101 <= code <= 111, Error.VALUE)
    view = cast(Context, _View(context, ("SUBTOTAL",), code > 100, no_filtered=True))
    return statistic(_STATISTICS.split()[code % 100 - 1], view, *_areas(ranges))


@function("AGGREGATE", "iiR(R)", context=True)
def aggregate(context: Context, code: int, options: int, *arguments: Value) -> Value:
    names = _STATISTICS.split()
    require(1 <= code <= len(names) and 0 <= options <= 7, Error.VALUE)
    totals = () if options & _WITH_TOTALS else ("SUBTOTAL", "AGGREGATE")
    no_hidden, no_errors = bool(options & _NO_HIDDEN), bool(options & _NO_ERRORS)
    name, view = names[code - 1], cast(Context, _View(context, totals, no_hidden, False, no_errors))
    if code < _FIRST_WITH_K:
        return statistic(name, view, *_areas(arguments))
    require(len(arguments) == 2, Error.VALUE)
    listed = with_blanks(arguments[0])
    if not isinstance(listed, Area | Areas):
        values = listed.filled()[1] if isinstance(listed, Array) else [listed]
        values = [_blank_if_error(context, each) for each in values] if no_errors else values
        listed = Array(len(values), 1, values)

    def ranked(k: Scalar) -> Scalar:
        return caught(lambda: cast(Scalar, statistic(name, view, listed, to_number(k))))

    k = contents(context, arguments[1])
    return elementwise(ranked, [k]) if isinstance(k, Array) else ranked(k)


def _blank_if_error(context: Context, value: Scalar) -> Scalar:
    match value:
        # `cost/(x=1)` is the usual way to leave a value out, and needs no division.
        case Operation(name="divide", arguments=(top, bottom)) if test := _condition(bottom):
            return choose(test, _blank_if_error(context, top), None)
        case Error():
            return None
    failed = error_tests.fails(value, ANY_ERROR, context.memo)
    kept = error_tests.survivor(value, ANY_ERROR, context.memo)
    if isinstance(kept, Choice):
        kept = kept.map(lambda outcome: None if isinstance(outcome, Error) else outcome)
    return choose(failed, None, kept)


def _condition(number: Number) -> Logical | None:
    """The condition of which this is the 1 or 0, if it is never an error."""
    match number:
        case Linear(terms=[Logical(may_fail=False) as test], weights=[1.0], constant=0.0):
            return test
        case Operation(name="multiply", arguments=factors) if all(map(_condition, factors)):
            return Logical("min", *factors)
    return None
