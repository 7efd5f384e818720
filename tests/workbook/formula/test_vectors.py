"""An operator on large arrays gives, in each place, what it gives for that pair of cells."""

from random import Random

import pytest

from sheetopt.model.expression import Variable
from sheetopt.workbook.address import column_letters
from sheetopt.workbook.formula.arrays import Sparse
from tests.workbook.formula.algebra import Polynomial, symbolic
from tests.workbook.formula.sheets import DIV0, NA, calculate, column, same, value_of, workbook

ROWS, COLUMNS = 30, 8
PLAIN = [0, 1, -2.5, 3, 0.1 + 0.2, 0.3, 1e200, 1e-200]
MIXED = [*PLAIN, None, True, False, "x", "5", "", NA, DIV0]
# Each has a block of cells, and the cell of it that goes with the first cell of the result.
OPERANDS = {
    "Data!$A$1:$H$30": "Data!A1",
    "Data!$I$1:$P$30": "Data!I1",
    "Data!$A$1:$A$30": "Data!$A1",
    "Data!$I$2:$P$2": "Data!I$2",
    "(Data!$B$1:$B$30=1)": "(Data!$B1=1)",
    "(Data!$I$1:$P$30>0)": "(Data!I1>0)",
    "(Data!$C$1:$C$30=Data!$Z$1)": "(Data!$C1=Data!$Z$1)",
    '(Data!$D$1:$D$30="")': '(Data!$D1="")',
    "2": "2",
    "0": "0",
}


def data(random, values):
    places = [f"Data!{column_letters(c)}{r + 1}" for r in range(ROWS) for c in range(2 * COLUMNS)]
    return {place: random.choice(values) for place in places}


@pytest.mark.parametrize("seed", range(60))
def test_as_cell_by_cell(seed):
    random = Random(seed)
    parts = [*OPERANDS][:1] + random.choices([*OPERANDS], k=2)
    random.shuffle(parts)
    signs = random.choices([*"+-**//", "=", "<", ">=", "<>"], k=2)
    shape = random.choice(["{}", "IFERROR({},7)", "IFNA({},0)"])
    formula = shape.format(f"({{}}{signs[0]}{{}}){signs[1]}{{}}*1")
    cells = data(random, random.choice([PLAIN, MIXED, MIXED]))
    cells["A1:H30"] = "{=" + formula.format(*parts) + "}"
    cells["Each!A1:H30"] = "=IF(TRUE," + formula.format(*map(OPERANDS.get, parts)) + ")"
    book = calculate(cells, sheets=("Sheet1", "Data", "Each"))
    assert same(book["A1:H30"], book["Each!A1:H30"], tolerance=0), formula.format(*parts)


def two_way_table():
    """Keys down A, years along row 1, and a table that takes in its own headings."""
    cells = column("A", [f"k{row}" for row in range(2, 62)], first=2)
    for at in range(1, 6):
        cells |= column(column_letters(at), [f"y{at}", *[100 * row + at for row in range(2, 62)]])
    return cells


TOTAL = '{=SUM(IFERROR((B1:F1="y2")*(A1:A61="k7")*B1:F62,0))}'


def test_a_mask_on_a_table_with_text_and_a_row_too_many():
    assert value_of(TOTAL, two_way_table()) == 702


def test_variables_in_such_a_table_stay_variables():
    book = workbook(two_way_table() | {"Z1": TOTAL})
    found = symbolic(book, {"C7": Variable(0), "C8": Variable(1)}, "Z1")
    assert Polynomial(found, 2).at([3.5, 9.0]) == 3.5


def test_unique_in_whole_columns_has_one_blank():
    cells = column("A", [4, 4, 7, None, 9])
    assert value_of("=ROWS(UNIQUE(A:A))", cells) == 4
    assert value_of("=ROWS(UNIQUE(A1:A900000,FALSE,TRUE))", column("A", [4, 4, 7])) == 1


def test_a_mask_on_variables_is_never_spread_over_the_whole_list(monkeypatch):
    cells = column("A", [f"k{row % 100}" for row in range(1000)])
    book = workbook(cells | {"Z1": '=SUMPRODUCT((A1:A1000="k7")*B1:B1000)'})
    monkeypatch.setattr(Sparse, "values", property(lambda _: pytest.fail("It was spread.")))
    found = symbolic(book, {f"B{row + 1}": Variable(row) for row in range(1000)}, "Z1")
    assert Polynomial(found, 1000).at(range(1000)) == sum(range(7, 1000, 100))
