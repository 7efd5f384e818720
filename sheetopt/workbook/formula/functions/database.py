"""DSUM and its family, over a list with headings and a range of criteria.

The criteria in one row must all hold, and any row will do. Text with no sign before it need only
begin the cell. Under a heading that the list lacks, a formula is a test of the list's first row.
"""

from collections.abc import Sequence
from functools import partial
from typing import cast

from sheetopt.model.expression import total
from sheetopt.workbook.address import ROW_STEP, Area, Cell
from sheetopt.workbook.formula import cases, error_tests, operators, syntax
from sheetopt.workbook.formula.arrays import Array, Value
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.error_tests import ANY_ERROR, every, some
from sheetopt.workbook.formula.faults import Failure, NeedsNumbers, Unsupported, require
from sheetopt.workbook.formula.functions.collect import gather_noticing, require_range
from sheetopt.workbook.formula.functions.conditional import matching
from sheetopt.workbook.formula.functions.criteria import Criterion, criterion_of
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.functions.subsets import statistic
from sheetopt.workbook.formula.references import areas_in, contents, first_value
from sheetopt.workbook.formula.scalars import (
    Choice,
    Condition,
    Scalar,
    choose,
    to_condition,
    to_number,
    to_text,
)
from sheetopt.workbook.formula.symbolic import select
from sheetopt.workbook.values import Error

Found = dict[int, Condition]  # the records that may match, from 0, and when each does


class _Database:
    def __init__(self, context: Context, values: Value) -> None:
        self._context, area = context, _with_headings(values)
        self._columns: dict[str, int] = {}
        for at, heading in enumerate(context.read(area._replace(bottom=area.top)).values):
            self._columns.setdefault(_heading(heading), at)
        self._columns.pop("", None)
        self._records = area._replace(top=area.top + 1)

    def column(self, number: int) -> Area:
        left = self._records.left + number
        return self._records._replace(left=left, right=left)

    def field(self, given: Value) -> Area:
        value = contents(self._context, given)
        if isinstance(value, Array | Error):
            raise Failure(value if isinstance(value, Error) else Error.VALUE)
        if isinstance(value, Choice):
            raise NeedsNumbers
        if isinstance(value, str):
            number = self._columns.get(value.lower(), -1)
        else:
            number = int(cases.whole(self._context, value)) - 1
        require(0 <= number < self._records.columns, Error.VALUE)
        return self.column(number)

    def matches(self, criteria: Value) -> Found:
        area = _with_headings(criteria)
        headings = self._context.read(area._replace(bottom=area.top)).values
        columns = [self._columns.get(_heading(heading)) for heading in headings]
        found: dict[int, list[Condition]] = {}
        last = min(area.bottom, self._context.book.sheets[area.sheet].grid.extent[0] + area.top + 1)
        for row in range(area.top + 1, last + 1):
            cells = area._replace(top=row, bottom=row).cells()
            for at, condition in self._passing(list(zip(cells, columns, strict=True))).items():
                found.setdefault(at, []).append(condition)
        return {at: some(found[at]) for at in sorted(found)}

    def _passing(self, criteria: list[tuple[Cell, int | None]]) -> Found:
        context = self._context
        pairs: list[Value] = []
        formulas: list[Cell] = []
        for cell, number in criteria:
            if (value := context.values[cell]) is None:
                continue
            if number is None:
                formulas.append(cell)
            elif criterion := self._criterion(value, self.column(number)):
                pairs += [self.column(number), cast(Value, criterion)]
        found = self._tested(pairs) if pairs else dict.fromkeys(self._in_use(), True)
        for cell in formulas:
            found = {at: every([test, self._computed(cell, at)]) for at, test in found.items()}
        return {at: test for at, test in found.items() if test is not False}

    def _tested(self, pairs: list[Value]) -> Found:
        found = matching(self._context, pairs)
        if found.blanks_beyond:  # a whole column, in which the other fields may go on further
            tested = set(found.positions).union(
                *(self._context.read(cast(Area, area)).filled()[0] for area in pairs[::2])
            )
            rest: Found = {at: True for at in self._in_use() if at not in tested}
            return rest | found.by_position()
        return found.by_position()

    def _in_use(self) -> range:
        records = self._records
        if records.rows <= 4096:
            return range(records.rows)
        filled = self._context.read(records).filled()[0]
        return range(filled[-1] // records.columns + 1 if filled else 0)

    def _criterion(self, value: Scalar, column: Area) -> Criterion | None:
        """None for one that every record meets."""
        if isinstance(value, Choice):
            return self._criterion(cases.outcome(self._context, value), column)
        if value is None or value == "":
            if value == "" and self._context.read(column).kinds != {str}:
                raise Unsupported("has a criterion of empty text, for a column that is not text")
            return None
        criterion = criterion_of(value)
        is_bare = isinstance(value, str) and not value.startswith(syntax.COMPARISONS)
        if is_bare and isinstance(criterion.operand, str):
            return Criterion("=", criterion.operand + "*")
        return criterion

    def _computed(self, cell: Cell, record: int) -> Condition:
        context = self._context
        value = first_value(context, context.as_if_copied(cell, cell + record * ROW_STEP))
        if isinstance(value, Choice):
            value = value.map(lambda outcome: not isinstance(outcome, str | Error) and outcome)
        if isinstance(value, str | Error):
            return False
        failed = error_tests.fails(value, ANY_ERROR, context.memo)
        sure = error_tests.survivor(value, ANY_ERROR, context.memo)
        return to_condition(choose(failed, False, to_condition(sure)))


def _with_headings(value: Value) -> Area:
    area, *others = areas_in(require_range(value))
    require(area.rows > 1 and not others, Error.VALUE)
    return area


def _heading(value: Scalar) -> str:
    return value.value.lower() if isinstance(value, Error) else to_text(value).lower()


def _values(context: Context, field: Area, found: Found, counting: bool) -> list[Scalar]:
    """Only the matching cells are read."""
    cells = field.cells_at(found)
    return context.gather(cells) if counting else gather_noticing(context, cells)


def _summary(name: str, context: Context, records: Value, field: Value, criteria: Value) -> Value:
    database, counting = _Database(context, records), "COUNT" in name
    if field is None and counting:
        return total(list(map(to_number, database.matches(criteria).values())))
    column, found = database.field(field), database.matches(criteria)
    values = _values(context, column, found, counting)
    kept = [choose(test, value, None) for test, value in zip(found.values(), values, strict=True)]
    return statistic(name, context, Array(len(kept), 1, kept))


_SUMMARIES = "SUM AVERAGE COUNT COUNTA MAX MIN PRODUCT STDEV STDEVP VAR VARP"
for _name in _SUMMARIES.split():
    function(f"D{_name}", "rrr", context=True)(partial(_summary, _name))


@function("DGET", "rrr", context=True)
def dget(context: Context, records: Value, field: Value, criteria: Value) -> Scalar:
    database = _Database(context, records)
    column, found = database.field(field), database.matches(criteria)
    values, tests = _values(context, column, found, True), list(found.values())
    if None in values:
        raise Unsupported("uses DGET on a blank cell")
    count = total(list(map(to_number, tests)))
    several, none = (to_condition(operators.compare(sign, count, 1.0)) for sign in "><")
    if several is True or none is True:
        return Error.NUM if several is True else Error.VALUE
    return choose(several, Error.NUM, choose(none, Error.VALUE, _only(values, tests)))


def _only(values: list[Scalar], tests: Sequence[Condition]) -> Scalar:
    """The value whose test holds, where just one does."""
    if True in tests:
        return values[tests.index(True)]
    places = [operators.multiply(test, at + 1.0) for at, test in enumerate(tests)]
    return select(total(list(map(to_number, places))), values, Error.VALUE)
