"""Writing an MPS file that leaves nothing to a reader's defaults where programs differ."""

import re
from collections.abc import Iterator
from itertools import groupby
from math import inf

from sheetopt.model.files import restate
from sheetopt.model.files.named_model import Column, NamedModel, Row, unused
from sheetopt.model.files.names import LONGEST, with_legal_names
from sheetopt.model.files.numbers import spelled

Record = str | tuple[str, ...]  # a heading, or the first fields of a line

_WIDTHS = (2, 8, 8, 12, 8)
_FIXED_FIELD = re.compile(r"(?! )[ -~]*(?<! )")  # a reader drops spaces at either end
# Some readers take these for headings or markers wherever they stand.
_RESERVED = re.compile(r"NAME|OBJSENSE|QSECTION|QCMATRIX|CSECTION|'MARKER'|\*|\$.*", re.IGNORECASE)


def write_mps(model: NamedModel) -> tuple[str, list[str]]:
    """The text and the model's notes. It is in the free layout, unless names need the fixed one."""
    restate.choices_to_rows(model)
    restate.split_ranges(model, lambda row: row.lower > row.upper)
    if any(" " in name for name in (model.objective_name, *model.rows, *model.columns)):
        spaced = with_legal_names(model, _unreserved)
        records = list(_records(spaced))
        if all(map(_fits_fixed_layout, records)):
            return _text(records), spaced.notes
    model = with_legal_names(model, lambda name: _unreserved(re.sub(r"[\s\0-\x1f]", "_", name)))
    return _text(list(_records(model))), model.notes


def _unreserved(name: str) -> str:
    return "_" * bool(_RESERVED.fullmatch(name)) + name[:LONGEST]


def _fits_fixed_layout(record: Record) -> bool:
    fields = () if isinstance(record, str) else record
    return all(
        _FIXED_FIELD.fullmatch(field) and len(field) <= width
        for field, width in zip(fields, _WIDTHS, strict=False)
    )


def _text(records: list[Record]) -> str:
    layout = " {:2} {:8}  {:8}  {:>12}   {}".format
    lines = (x if isinstance(x, str) else layout(*x, "", "", "").rstrip() for x in records)
    return "\n".join(lines) + "\n"


def _number(value: float) -> str:
    text = spelled(value)
    return re.sub(r"^(-?)0\.", r"\1.", text) if len(text) > _WIDTHS[3] else text


def _records(model: NamedModel) -> Iterator[Record]:
    yield f"NAME          {model.name}".rstrip()
    if model.maximize:
        yield from ("OBJSENSE", "  MAX")  # in a fixed file HiGHS reads it only in these columns
    yield from ("ROWS", ("N", model.objective_name))
    yield from ((_kind(row), name) for name, row in model.rows.items())
    yield "COLUMNS"
    yield from _columns(model)
    yield "RHS"
    yield from _right_sides(model)
    yield from _section("RANGES", list(_ranges(model)))
    yield from _section("BOUNDS", list(_bounds(model)))
    yield from _section("SOS", list(_sets(model)))
    yield from _section("QUADOBJ", list(_triangle(model)))
    for name, row in model.rows.items():
        yield from _section(f"QCMATRIX      {name}", list(_square(row)))
    yield "ENDATA"


def _section(heading: str, records: list[Record]) -> list[Record]:
    return [heading, *records] if records else []


def _kind(row: Row) -> str:
    """A range is measured from its smaller limit, which would lose digits the other way."""
    if row.kind == "R":
        return "G" if abs(row.lower) <= abs(row.upper) else "L"
    return row.kind


def _columns(model: NamedModel) -> Iterator[Record]:
    entries: dict[str, list[Record]] = {name: [] for name in model.columns}
    for row_name, row in ((model.objective_name, model.objective), *model.rows.items()):
        for name, weight in row.terms.items():
            if weight:
                entries[name].append(("", name, row_name, _number(weight)))
    for integer, names in groupby(model.columns, lambda name: model.columns[name].integer):
        if integer:
            yield "", "MARKER", "'MARKER'", "", "'INTORG'"
        for name in names:
            yield from entries[name] or [("", name, model.objective_name, "0")]
        if integer:
            yield "", "MARKER", "'MARKER'", "", "'INTEND'"


def _right_sides(model: NamedModel) -> Iterator[Record]:
    label = unused("RHS", model.rows, (model.objective_name,))
    if model.offset:
        yield "", label, model.objective_name, _number(-model.offset)
    for name, row in model.rows.items():
        side = row.upper if _kind(row) == "L" else row.lower
        if side and row.kind != "N":
            yield "", label, name, _number(side)


def _ranges(model: NamedModel) -> Iterator[Record]:
    for name, row in model.rows.items():
        if row.kind == "R":
            width = row.upper - row.lower
            short = float(f"{width:.15g}")
            is_exact = (
                row.lower + short == row.upper
                if _kind(row) == "G"
                else row.upper - short == row.lower
            )
            yield "", "RANGE", name, _number(short if is_exact else width)


def _bounds(model: NamedModel) -> Iterator[Record]:
    label = unused("BOUND", model.columns)
    for name, column in model.columns.items():
        for kind, value in _bounds_of(column):
            yield kind, label, name, "" if value is None else _number(value)


def _bounds_of(column: Column) -> Iterator[tuple[str, float | None]]:
    lower, upper = column.lower, column.upper
    if lower == upper and not column.semicontinuous:
        yield "FX", lower
        return
    if (lower, upper) == (-inf, inf):
        yield "FR", None
        return
    if lower == -inf:
        yield "MI", None
    elif lower or upper < 0:
        yield "LO", lower
    if column.semicontinuous and upper:
        yield "SC", min(upper, 1e30)
    elif upper < inf:
        yield "UP", upper
    elif column.integer:
        yield "PL", None


def _sets(model: NamedModel) -> Iterator[Record]:
    for members in model.sets:
        yield f"S{members.kind}", "SOS", members.name
        yield from (("", name, "", _number(weight)) for name, weight in members.weights.items())


def _triangle(model: NamedModel) -> Iterator[Record]:
    places = {name: at for at, name in enumerate(model.columns)}
    entries = {
        tuple(sorted(pair, key=places.__getitem__)): weight
        for pair, weight in model.objective.products.items()
        if weight
    }
    for first, second in sorted(entries, key=lambda pair: (places[pair[0]], places[pair[1]])):
        yield "", first, second, _number(entries[first, second] * (2 if first == second else 1))


def _square(row: Row) -> Iterator[Record]:
    for (first, second), weight in row.products.items():
        if first == second:
            yield "", first, second, _number(weight)
        else:
            yield "", first, second, _number(weight / 2)
            yield "", second, first, _number(weight / 2)
