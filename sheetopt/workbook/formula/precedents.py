"""The cells and ranges that the copies of a formula refer to."""

import re
from collections.abc import Callable, Iterable, Iterator

from sheetopt.workbook.address import MAX_COLUMNS, MAX_ROWS, ROW_STEP, SHEET_STEP, Area, Cell
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.formula import references, syntax
from sheetopt.workbook.formula.context import Code

DATABASE = re.compile("D(?:SUM|AVERAGE|COUNTA?|GET|MAX|MIN|PRODUCT|STDEVP?|VARP?)")


class Precedents:
    """Plain references are kept as offsets, which are far quicker to follow than code."""

    def __init__(
        self,
        book: Workbook,
        home: int,
        tree: syntax.Node,
        nodes: Iterable[syntax.Node],
        compile_: Callable[[syntax.Node], Code],
    ) -> None:
        self.calculated: list[Code] = []  # such as OFFSET, or a table's row
        self.criteria = [  # in which a formula is tried on each row of a list, and so reads more
            compile_(x.arguments[-1])
            for x in syntax.walk(tree)
            if isinstance(x, syntax.Call) and x.arguments and DATABASE.fullmatch(x.function)
        ]
        self.plain: list[tuple[int, syntax.Reference]] = []
        for node in nodes:
            if isinstance(node, syntax.Reference):
                self.plain += [(sheet, node) for sheet in references.sheets_of(book, node, home)]
            else:
                self.calculated.append(compile_(node))
        self._cells = [(s * SHEET_STEP, *x.top, *x.left) for s, x in self.plain if x.is_cell]
        self.ranges = [references.area_finder(x, s) for s, x in self.plain if not x.is_cell]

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


def _swept(edges: Iterable[syntax.Edge], ends: tuple[int, int], size: int) -> tuple[int, int]:
    places = [number + end * (not anchored) for number, anchored in edges for end in ends]
    if min(places) // size != max(places) // size:  # a name's reference wraps round the sheet
        return 0, size - 1
    return min(places) % size, max(places) % size
