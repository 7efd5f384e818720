import random

import pytest

from sheetopt.workbook.formats.opening import open_file
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.readers import Readers

ROWS = 40


def reach(path, *addresses):
    book = open_file(path).book
    found = Readers(Program(book)).of([book.cell(f"Sheet1!{x}") for x in addresses])
    return [{book.address(cell).removeprefix("Sheet1!") for cell in cells} for cells in found]


def column(letter, first, last=ROWS):
    return {f"{letter}{row}" for row in range(first, last + 1)}


@pytest.mark.parametrize("row", random.Random(0).sample(range(3, ROWS), 3))
def test_blocks_of_copies_are_followed_only_where_they_read_the_cell(book, row):
    cells = {"Other!A1": f"=Sheet1!D{row}", "G1": "=SUM(Sheet1:Other!E:E)", "G2": "=Rate", "H1": 1}
    for r in range(1, ROWS + 1):
        cells |= {f"A{r}": r, f"B{r}": f"=SUM(A$1:A{r})", f"C{r}": f"=A{r + 1}*$H$1"}
        cells |= {f"D{r}": f"=MAX(C{r}:C{r + 1})", f"E{r}": f"=A{r}+1"}
    path = book(cells, {"Rate": "H1"})
    near = {f"C{row - 1}", f"D{row - 2}", f"D{row - 1}", f"E{row}", "G1"}
    assert reach(path, f"A{row}") == [column("B", row) | near, set()]
    assert reach(path, "H1") == [column("C", 1) | column("D", 1) | {"G2", "Other!A1"}, set()]


def test_what_a_value_places_may_read_anything(book):
    cells = {"A1": 1, "B1": "=OFFSET(C1,A1,0)", "B2": "=B1+1", "B3": "=OFFSET(C1,1,0)", "C2": 5}
    assert reach(book(cells), "C2") == [{"B3"}, {"B1", "B2"}]
    assert reach(book(cells), "A1") == [set(), {"B1", "B2"}]


def test_a_long_chain_of_ranges_is_left_in_doubt_and_not_left_out(book):
    cells = {"A1": 1} | {f"A{r + 1}": f"=SUM(A{r}:B{r})" for r in range(1, 300)}
    sure, doubtful = reach(book(cells), "A1")
    assert "A2" in sure
    assert sure | doubtful == column("A", 2, 300)
