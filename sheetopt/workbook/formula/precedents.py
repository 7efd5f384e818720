"""The cells and ranges that the copies of a formula refer to."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from sheetopt.workbook.address import MAX_COLUMNS, MAX_ROWS, ROW_STEP, SHEET_STEP, Area, Cell
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.formula import references, syntax
from sheetopt.workbook.formula.context import Code, refusal

_DATABASE = re.compile("D(?:SUM|AVERAGE|COUNTA?|GET|MAX|MIN|PRODUCT|STDEVP?|VARP?)")
_UNKNOWN = refusal("has criteria that only its own calculation can find")


class Precedents:
    """Plain references are kept as offsets, which are far quicker to follow than code."""

    def __init__(
        self,
        book: Workbook,
        home: int,
        trees: list[syntax.Node],
        nodes: list[syntax.Node],
        compile_: Callable[[syntax.Node], Code],
    ) -> None:
        """`trees` are the formula and the names that it uses, and `nodes` their references."""
        self._nodes, self._compile = nodes, compile_
        calls = [(x, t) for t in trees for x in syntax.walk(t) if isinstance(x, syntax.Call)]
        self.criteria = [  # in which a formula is tried on each row of a list, and so reads more
            compile_(last) if _stands_alone(last, tree, trees[0]) else _UNKNOWN
            for x, tree in calls
            if _DATABASE.fullmatch(x.function)
            for last in x.arguments[-1:]
        ]
        # GETPIVOTDATA names only one cell of its table.
        self.reads_more = bool(self.criteria) or any(x.function == "GETPIVOTDATA" for x, _ in calls)
        self.calculated: list[Code] = []  # such as OFFSET, or a table's row
        self.plain: list[tuple[int, syntax.Reference]] = []
        for node in nodes:
            if isinstance(node, syntax.Reference):
                self.plain += [(sheet, node) for sheet in references.sheets_of(book, node, home)]
            else:
                self.calculated.append(compile_(node))
        self._cells = [(s * SHEET_STEP, *x.top, *x.left) for s, x in self.plain if x.is_cell]
        self.ranges = [references.area_finder(x, s) for s, x in self.plain if not x.is_cell]

    @cached_property
    def codes(self) -> list[Code]:
        """For every reference, in the formula's order."""
        return list(map(self._compile, self._nodes))

    def cells(self, cell: Cell) -> list[Cell]:
        row, column = divmod(cell % SHEET_STEP, ROW_STEP)
        return [
            start
            + (top if top_fixed else (top + row) % MAX_ROWS) * ROW_STEP
            + (left if left_fixed else (left + column) % MAX_COLUMNS)
            for start, top, top_fixed, left, left_fixed in self._cells
        ]

    def swept(self, block: Area) -> Iterator[Area]:
        """For each plain reference, a range that holds it wherever in the block the formula is."""
        for sheet, node in self.plain:
            top, bottom = _swept((node.top, node.bottom), (block.top, block.bottom), MAX_ROWS)
            left, right = _swept((node.left, node.right), (block.left, block.right), MAX_COLUMNS)
            yield Area(sheet, top, left, bottom, right)


def _stands_alone(part: syntax.Node, tree: syntax.Node, formula: syntax.Node) -> bool:
    """Whether it means the same without the names of its LET or LAMBDA, or its name's sheet."""
    return isinstance(part, syntax.Reference) or (tree is formula and not syntax.local_names(tree))


def _swept(edges: Iterable[syntax.Edge], ends: tuple[int, int], size: int) -> tuple[int, int]:
    places = [number + end * (not anchored) for number, anchored in edges for end in ends]
    if min(places) // size != max(places) // size:  # a name's reference wraps round the sheet
        return 0, size - 1
    return min(places) % size, max(places) % size
