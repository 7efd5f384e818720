"""Array sums over ranges that grow, such as `SUMPRODUCT((A$1:A9=A9)*B$1:B9)`, part by part."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any, cast

from sheetopt.workbook.address import Area, Cell
from sheetopt.workbook.formula import syntax
from sheetopt.workbook.formula.arrays import ARRAYS, Value
from sheetopt.workbook.formula.context import Code, Context
from sheetopt.workbook.formula.faults import Failure, NeedsNumbers
from sheetopt.workbook.formula.functions.running import growth_of
from sheetopt.workbook.formula.lambdas import Compiles
from sheetopt.workbook.formula.scalars import SYMBOLS
from sheetopt.workbook.formula.syntax import Call, Chain, Literal, Name, Node, Reference, Unary
from sheetopt.workbook.values import Error

# Given an array, each gives one result for each of its values.
_CELL_BY_CELL = (
    "IF IFERROR NOT ISNUMBER ISBLANK ISTEXT ISERROR ISNA ABS SIGN INT ROUND MOD SQRT LN EXP POWER "
    "YEAR MONTH DAY WEEKDAY LEFT RIGHT MID LEN TRIM UPPER LOWER EXACT FIND SEARCH TEXT"
)
_NOT_PLAIN = ARRAYS | SYMBOLS


def by_parts(compiler: Compiles, call: Call, array: bool, as_written: Code) -> Code:
    adds_arrays = call.function == "SUMPRODUCT" or (call.function == "SUM" and array)
    terms = call.arguments
    if not adds_arrays or (call.function == "SUM" and terms[1:]) or compiler.locals.slots:
        return as_written
    if all(map(_grows, terms)) or not all(map(_is_cell_by_cell, terms)):
        return as_written
    names: dict[Node, Name] = {}
    body = Call("SUMPRODUCT", tuple(_opened(term, names) for term in terms))
    ranges, others = [x for x in names if _grows(x)], [x for x in names if not _grows(x)]
    slots: dict[str, Hashable] = {names[node].name: object() for node in (*ranges, *others)}
    finders = [compiler.raw(node, True) for node in ranges]
    readers = [compiler.value(node, True) for node in others]
    with compiler.locals.replaced(slots):
        code = compiler.raw(body, True)

    def add_up(context: Context, areas: Sequence[Area], *details: Value) -> Value:
        values = [*map(context.read, areas), *details]
        outer, context.scope = context.scope, dict(zip(slots.values(), values, strict=True))
        try:
            result = code(context, 0)
        finally:
            context.scope = outer
        if isinstance(result, Error):
            raise Failure(result)
        return result

    def either(context: Context, cell: Cell) -> Value:
        areas: list[Any] = [find(context, cell) for find in finders]
        growth = not context.cases and growth_of(context, areas, add_up)
        if growth and len(set(map(growth.length, areas))) == 1:
            try:
                with suppress(NeedsNumbers):
                    details = [read(context, cell) for read in readers]
                    if _NOT_PLAIN.isdisjoint(map(type, details)):
                        return cast(Value, growth.total(context, areas, add_up, details=details))
            except Failure as failure:
                return failure.error
        return as_written(context, cell)

    return either


def _grows(node: Node) -> bool:
    return isinstance(node, Reference) and (
        node.top.anchored != node.bottom.anchored or node.left.anchored != node.right.anchored
    )


def _has_growth(node: Node) -> bool:
    return any(map(_grows, syntax.walk(node)))


def _is_cell_by_cell(node: Node) -> bool:
    """Whether it has a value for each cell of ranges that grow, which depends on no other."""
    match node:
        case Call("IF" | "IFERROR", (first, *_)) if not _has_growth(first):
            return False
        case Call(name) if name not in _CELL_BY_CELL.split():
            return False
        case Chain(signs) if signs[0] in syntax.RANGE_OPERATORS:
            return False
    growing = list(filter(_has_growth, syntax.parts(node)))
    return all(map(_is_cell_by_cell, growing)) if growing else _grows(node)


def _opened(node: Node, names: dict[Node, Name]) -> Node:
    """With a name for each range that grows, and for each part that holds none."""
    match node:
        case Literal():
            return node
        case Unary(sign, operand) if _has_growth(node):
            return Unary(sign, _opened(operand, names))
        case Chain(signs, parts) if _has_growth(node):
            return Chain(signs, tuple(_opened(part, names) for part in parts))
        case Call(name, parts) if _has_growth(node):
            return Call(name, tuple(_opened(part, names) for part in parts))
    return names.setdefault(node, Name(f"part {len(names)}"))
