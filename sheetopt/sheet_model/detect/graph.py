"""How formulas add and multiply the input cells, read from their text without calculating."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from sheetopt.sheet_model.detect.layout import UNREADABLE, Layout
from sheetopt.workbook.address import SHEET_STEP, Area, Cell
from sheetopt.workbook.formula import syntax
from sheetopt.workbook.formula.context import Code
from sheetopt.workbook.formula.copies import Pattern
from sheetopt.workbook.formula.names import name_called

# The first part of a quotient is its numerator. A key picks or tests values and is seldom solved
# for. Text, and a formula that cannot be read, are sums of nothing.
Kind = Literal["input", "sum", "range", "product", "quotient", "key"]

_PRODUCTS = {"SUMPRODUCT", "MMULT", "PRODUCT"}
_LOOKUPS = {"VLOOKUP", "HLOOKUP", "XLOOKUP", "LOOKUP", "MATCH", "COUNT", "COUNTA"}
_VALUE_ARGUMENTS = {"SUMIF": (2,), "SUMIFS": (0,), "INDEX": (0,), "IF": (1, 2), "ROUND": (0,)}
_LONGEST_UNSPLIT = 16
_LARGEST_WITH_BLANKS = 20_000


class Node:
    __slots__ = ("cell", "kind", "parts", "size")

    def __init__(self, kind: Kind, parts: list["Node"], cell: Cell = -1, size: int = 1) -> None:
        self.kind, self.parts, self.cell, self.size = kind, parts, cell, size


class _Shape(NamedTuple):
    """A node for all the copies of one formula."""

    kind: Kind
    parts: list["_Shape"]
    references: list[Code]


_Known = tuple[dict[Cell, Node], dict[Area, Node], dict[Pattern, _Shape]]


class Graph:
    """A node for each given cell and for all that it reads, on any sheet."""

    def __init__(self, layout: Layout, cells: Iterable[Cell]) -> None:
        self._layout, self._evaluator = layout, layout.evaluator
        # The sheets of a workbook often read much the same cells.
        memo = layout.evaluator.memo if layout.abridgement.is_whole else {}
        known: _Known = memo.pop(Graph, ({}, {}, {}))
        self.nodes, self._ranges, self._shapes = known
        self._unread: list[Node] = []
        roots = list(map(self._cell, cells))
        while self._unread:
            self._read(self._unread.pop())
        memo[Graph] = known
        self.order = inputs_first(roots)
        read = {part for node in self.order for part in node.parts}
        self.results = [node for node in roots if node.parts and node not in read]

    def _cell(self, cell: Cell) -> Node:
        node = self.nodes.get(cell) or self.nodes.get(
            cell := self._layout.abridgement.stand_in(cell)
        )
        if node is None:
            node = self.nodes[cell] = Node("sum", [], cell)
            grid = self._layout.book.grid_of(cell)
            if cell in grid.formulas:
                self._unread.append(node)
            elif type(grid.constants.get(cell, 0.0)) is float:
                node.kind = "input"
        return node

    def _read(self, node: Node) -> None:
        evaluator, formula = self._evaluator, self._layout.book.formula(node.cell)
        assert formula
        if formula.table_inputs:
            return
        if formula.span and formula.origin != node.cell:
            node.parts = [self._cell(formula.origin)]
            return
        try:
            pattern = evaluator.patterns.of(formula)
            if pattern not in self._shapes:
                self._shapes[pattern] = self._shape(pattern.tree, node.cell // SHEET_STEP)
            node.parts = evaluator.settle(lambda: self._parts(self._shapes[pattern], node.cell))
        except UNREADABLE:
            return

    def _shape(self, tree: syntax.Node, sheet: int) -> _Shape:
        def joined(kind: Kind, parts: Iterable[syntax.Node]) -> _Shape:
            return _Shape(kind, [self._shape(part, sheet) for part in parts], [])

        match tree:
            case syntax.Chain(operators, operands) if operators[0] in ("*", "/"):
                signed = list(zip(("*", *operators), operands, strict=True))
                above = joined("product", (part for sign, part in signed if sign == "*"))
                below = [self._shape(part, sheet) for sign, part in signed if sign == "/"]
                return _Shape("quotient", [above, *below], []) if below else above
            case syntax.Chain(("^", *_), operands):
                return joined("quotient", operands)
            case syntax.Call(function, arguments) if function in _PRODUCTS:
                return joined("product", arguments)
            case syntax.Call(function, arguments) if function in _LOOKUPS:
                return joined("key", arguments)
            case syntax.Call(function, arguments) if function in _VALUE_ARGUMENTS:
                places = _VALUE_ARGUMENTS[function]
                values = [part for at, part in enumerate(arguments) if at in places]
                keys = joined("key", (p for at, p in enumerate(arguments) if at not in places))
                return _Shape("sum", [joined("sum", values or arguments[:1]), keys], [])
            case syntax.Chain((":", *_)) | syntax.Call("OFFSET" | "INDIRECT" | "ANCHORARRAY"):
                return _Shape("sum", [], self._evaluator.program.references_in(tree, sheet)[:1])
            case syntax.Call() if name_called(self._layout.book, tree, sheet):
                pass  # its LAMBDA may read cells of its own
            case syntax.Chain() | syntax.Unary() | syntax.Call():
                return joined("sum", syntax.parts(tree))
        return _Shape("sum", [], self._evaluator.program.references_in(tree, sheet))

    def _parts(self, shape: _Shape, cell: Cell) -> list[Node]:
        """No node or one: a sum or a product of a single part is just that part."""
        if shape.references:
            parts = [self._range(area) for area in self._evaluator.ranges(shape.references, cell)]
        else:
            parts = [node for part in shape.parts for node in self._parts(part, cell)]
        if len(parts) > 1 or (parts and shape.kind == "key"):
            return [Node(shape.kind, parts)]
        return parts

    def _range(self, area: Area) -> Node:
        if area.top == area.bottom and area.left == area.right:
            return self._cell(area.first)
        node = self._ranges.get(area)
        if node is None:
            node = self._ranges[area] = Node("range", self._members(area), size=area.size)
        return node

    def _members(self, area: Area) -> list[Node]:
        if area.size > _LARGEST_WITH_BLANKS and (used := self._filled_part(area)) != area:
            return [self._range(used)] if used else []
        if max(area.rows, area.columns) <= _LONGEST_UNSPLIT:
            cells = area.cells()
            if any(map(self._layout.book.sheets[area.sheet].formulas.__contains__, cells)):
                # A blank among formulas is a gap, not a variable.
                cells = list(filter(self._layout.book.is_filled, cells))
            return list(map(self._cell, cells))
        short = self._layout.abridgement
        axis = short.rows if area.rows >= area.columns else short.columns
        return list(map(self._range, filter(None, map(axis.trimmed, _halves(area)))))

    def _filled_part(self, area: Area) -> Area | None:
        rows, columns = self._layout.book.sheets[area.sheet].grid.extent
        return area.overlap(Area(area.sheet, 0, 0, rows - 1, columns - 1))


def _halves(area: Area) -> tuple[Area, Area]:
    """Cut at a round row or column, so that the ranges of a running total share their pieces."""
    sheet, top, left, bottom, right = area
    if area.rows >= area.columns:
        cut = _roundest(top, bottom)
        return Area(sheet, top, left, cut - 1, right), Area(sheet, cut, left, bottom, right)
    cut = _roundest(left, right)
    return Area(sheet, top, left, bottom, cut - 1), Area(sheet, top, cut, bottom, right)


def _roundest(first: int, last: int) -> int:
    shift = (first ^ last).bit_length() - 1
    return last >> shift << shift


def inputs_first(roots: Iterable[Node]) -> list[Node]:
    """The roots and all that they read, each after its parts unless they form a loop."""
    order: list[Node] = []
    seen: set[Node] = set()
    stack: list[tuple[Node | None, Iterator[Node]]] = [(None, iter(roots))]
    while stack:
        node, parts = stack[-1]
        for part in parts:
            if part not in seen:
                seen.add(part)
                if part.parts:
                    stack.append((part, iter(part.parts)))
                    break
                order.append(part)
        else:
            stack.pop()
            if node:
                order.append(node)
    return order


def readers(order: list[Node], cells: Iterable[Node]) -> set[Node]:
    """These nodes, and those that depend on them."""
    found = set(cells)
    for node in order:
        if not found.isdisjoint(node.parts):
            found.add(node)
    return found
