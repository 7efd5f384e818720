"""Which variables the sheet says are whole numbers, or 0 or 1."""

from collections.abc import Iterator

from sheetopt.sheet_model.detect import words
from sheetopt.sheet_model.detect.layout import Layout
from sheetopt.workbook.address import ROW_STEP, SHEET_STEP, Area, Cell
from sheetopt.workbook.rectangles import rectangles

_REACH = 2


def marked(layout: Layout, variables: list[Cell], kind: words.Words) -> dict[Cell, str]:
    """The variables whose block has a label of this kind at its edge, and that label."""
    found: dict[Cell, str] = {}
    sheets = {x for x in {cell // SHEET_STEP for cell in variables} if layout.says(x, kind)}
    for block in rectangles(x for x in variables if x // SHEET_STEP in sheets):
        texts = layout.labels(block.sheet)
        heading = next(filter(kind.said_in, layout.headings(block.first)), "")
        if words.VARIABLE.said_in(heading):
            found.update(dict.fromkeys(block.cells(), heading))
        for place, line in _edges(block):
            if place in texts and kind.said_in(texts[place]):
                found.update(dict.fromkeys(line.cells(), texts[place]))
    return found


def _edges(block: Area) -> Iterator[tuple[Cell, Area]]:
    """The cells around a block, each with the row or column of the block that it lines up with."""
    rows = [block._replace(top=row, bottom=row) for row in range(block.top, block.bottom + 1)]
    columns = [block._replace(left=at, right=at) for at in range(block.left, block.right + 1)]
    for lines, step in ((rows, 1), (columns, ROW_STEP)):
        for line in lines:
            for far in range(1, _REACH + 1):
                yield line.first - far * step, line
                yield line.cell(line.size - 1) + far * step, line
