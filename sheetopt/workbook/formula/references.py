"""From the references in a formula to the cells that they mean."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from sheetopt.workbook.address import (
    MAX_COLUMNS,
    MAX_ROWS,
    ROW_STEP,
    SHEET_STEP,
    Area,
    Cell,
    cell_at,
    locate,
)
from sheetopt.workbook.book import Table, Workbook
from sheetopt.workbook.formula.arrays import Areas, Array, Value, single
from sheetopt.workbook.formula.context import Code, Context
from sheetopt.workbook.formula.faults import Failure, NeedsNumbers
from sheetopt.workbook.formula.scalars import SYMBOLS, Scalar
from sheetopt.workbook.formula.syntax import Edge, Reference, TableReference
from sheetopt.workbook.values import Error


def sheets_of(book: Workbook, reference: Reference, home: int) -> Sequence[int]:
    """The sheets that a reference lies on: none if one of them does not exist."""
    numbers = [book.sheet_number(name) for name in reference.sheets]
    found = [number for number in numbers if number is not None]
    if len(found) < len(numbers):
        return ()
    return range(min(found), max(found) + 1) if found else (home,)


def area_finder(reference: Reference, sheet: int) -> Callable[[Cell], Area]:
    (top, top_fixed), (bottom, bottom_fixed) = reference.top, reference.bottom
    (left, left_fixed), (right, right_fixed) = reference.left, reference.right

    def find(cell: Cell) -> Area:
        row, column = divmod(cell % SHEET_STEP, ROW_STEP)
        # A name's relative references wrap round the sheet: from A1, "one up" is the last row.
        a = top if top_fixed else (top + row) % MAX_ROWS
        b = bottom if bottom_fixed else (bottom + row) % MAX_ROWS
        c = left if left_fixed else (left + column) % MAX_COLUMNS
        d = right if right_fixed else (right + column) % MAX_COLUMNS
        if a > b:
            a, b = b, a
        return tuple.__new__(Area, (sheet, a, c, b, d) if c <= d else (sheet, a, d, b, c))

    if reference.is_anchored:
        area = find(0)
        return lambda _: area
    return find


def cell_reader(row: Edge, column: Edge, sheet: int, home: int) -> Code:
    """The commonest thing in any formula, so each kind of anchoring has its own short code."""
    step = cell_at(sheet if row.anchored else sheet - home, row.number, column.number)
    if row.anchored and column.anchored:
        return lambda context, _: context.values[step]
    if row.anchored:
        return lambda context, cell: context.values[cell % ROW_STEP + step]
    if column.anchored:
        return lambda context, cell: context.values[cell - cell % ROW_STEP + step]
    return lambda context, cell: context.values[cell + step]


def table_area(book: Workbook, reference: TableReference, cell: Cell) -> Area | Error:
    table = book.tables.get(reference.table.lower())
    if not reference.table:
        table = next((table for table in book.tables.values() if table.area.holds(cell)), None)
    if not table:
        return Error.REF
    try:
        columns = [_column_of(table.columns, name) for name in reference.columns]
    except ValueError:
        return Error.REF
    rows = _table_rows(table, reference.parts, locate(cell)[1])
    if not rows:
        return Error.VALUE if "#this row" in reference.parts else Error.REF
    area = table.area._replace(top=rows[0], bottom=rows[-1])
    if columns:
        return area._replace(left=area.left + min(columns), right=area.left + max(columns))
    return area


@lru_cache(maxsize=1024)
def _column_of(headings: tuple[str, ...], name: str) -> int:
    """The very heading, or else one that differs only in its spaces and line breaks."""
    exact = [heading.lower() for heading in headings]
    if name.lower() in exact:
        return exact.index(name.lower())
    return [heading.split() for heading in exact].index(name.lower().split())


def _table_rows(table: Table, parts: frozenset[str], row: int) -> range:
    top, end = table.area.top, table.area.bottom + 1
    data = range(top + table.header_rows, end - table.total_rows)
    spans = {
        "#all": range(top, end),
        "#headers": range(top, data.start),
        "#data": data,
        "#totals": range(data.stop, end),
        "#this row": range(row, row + (row in data)),
    }
    chosen = [spans[part] for part in parts or ("#data",) if spans.get(part)]
    return range(min(s.start for s in chosen), max(s.stop for s in chosen)) if chosen else range(0)


def areas_in(value: Value) -> tuple[Area, ...]:
    if isinstance(value, Area):
        return (value,)
    if isinstance(value, Areas):
        return value
    require_no_symbols(value)
    raise Failure(value if isinstance(value, Error) else Error.VALUE)


def require_no_symbols(value: Value) -> None:
    """For a value in place of a range: INDEX by a variable gives contents, not where they are."""
    if not SYMBOLS.isdisjoint(value.kinds if isinstance(value, Array) else [type(value)]):
        raise NeedsNumbers("a choice between ranges")


def combine(operator: str, left: Value, right: Value) -> Value:
    """The range operators: `:` spans, a space intersects, a comma unites."""
    try:
        first, second = areas_in(left), areas_in(right)
    except Failure as failure:
        return failure.error
    if operator == ",":
        return Areas(first + second)
    if operator == " ":
        common = [overlap for a in first for b in second if (overlap := a.overlap(b))]
        return Areas(common) if common[1:] else common[0] if common else Error.NULL
    sheets, tops, lefts, bottoms, rights = zip(*first, *second, strict=True)
    if len(set(sheets)) > 1:
        return Error.VALUE
    return Area(sheets[0], min(tops), min(lefts), max(bottoms), max(rights))


class WatchedCell(int):
    """A formula's cell, for a caller who must know if a result depends on where that is."""

    matters = False


def intersect(area: Area, cell: Cell) -> Area | Error:
    """Implicit intersection: the one cell of a range that is in line with the formula."""
    if isinstance(cell, WatchedCell) and area.size > 1:
        cell.matters = True
    _, row, column = locate(cell)
    row = area.top if area.rows == 1 else row
    column = area.left if area.columns == 1 else column
    return area.overlap(Area(area.sheet, row, column, row, column)) or Error.VALUE


def contents(context: Context, value: Value) -> Scalar | Array:
    """A reference's values, as an array formula sees them."""
    if isinstance(value, Area):
        return context.values[value.first] if value.size == 1 else context.read(value)
    return Error.VALUE if isinstance(value, Areas) else value


def first_value(context: Context, value: Value) -> Scalar:
    if isinstance(value, Area):
        return context.values[value.first]
    if isinstance(value, Array):
        return value.at(0)
    return Error.VALUE if isinstance(value, Areas) else value


def to_array(context: Context, value: Value) -> Array:
    if isinstance(value, Area):
        return context.read(value)
    if isinstance(value, Areas | Error):
        raise Failure(value if isinstance(value, Error) else Error.VALUE)
    return value if isinstance(value, Array) else single(value)
