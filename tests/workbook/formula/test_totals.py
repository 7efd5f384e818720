"""AGGREGATE, the database functions and trimmed ranges on plain data, worked out by hand."""

import pytest

from sheetopt.workbook.formula.file_spelling import file_spelling
from tests.workbook.formula.sheets import DIV0, NA, NUM, VALUE, Calculation, column, same, workbook

LIST = column("A", [4, NA, 1, "text", 9, 4, "=SUBTOTAL(9,A1)", "=AGGREGATE(4,6,A1:A6)", 2])
TREES = (
    column("C", ["Tree", "Apple", "Pear", "Applewood", "apple", "Cherry"])
    | column("D", ["Height", 18, 12, 13, 8, None])
    | column("E", ["Yield", 14, 10, 9, 6, "none"])
)


def value(formula, cells, hidden=()):
    book = workbook(cells | {"Z20": formula})
    book.sheets[0].grid.hidden_rows.update(hidden)
    return Calculation(book)["Z20"]


@pytest.mark.parametrize(
    ("code", "expected"),
    # Of 4, 1, 9, 4 and 2, whose squares about their mean add up to 38.
    [*enumerate([4, 5, 6, 9, 1, 288, 9.5**0.5, 7.6**0.5, 20, 9.5, 7.6, 4, 4], 1)],
)
def test_each_function_of_aggregate(code, expected):
    assert same(value(f"=AGGREGATE({code},2,A1:A9)", LIST), expected)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("14,2,A1:A9,2", 4),
        ("15,2,A1:A9,2", 2),
        ("16,2,A1:A9,0.875", 6.5),
        ("17,2,A1:A9,1", 2),
        ("18,2,A1:A9,0.25", 1.5),
        ("19,2,A1:A9,3", 6.5),
        ("15,6,ROW(A1:A6)/(A1:A6=4),2", 6),
        ("14,2,A1:A9,6", NUM),
        ("14,2,A1:A9", VALUE),
        ("20,2,A1:A9", VALUE),
        ("9,0,A1:A9", NA),
        ("9,3,A1:A9", 11),
        ("9,6,A1:A9", 33),
        ("9,7,A1:A9", 24),
        ("9,,A1,A3,A5:A7", 18),
    ],
)
def test_aggregate_leaves_out_what_it_is_told_to(formula, expected):
    assert same(value(f"=AGGREGATE({formula})", LIST, hidden=[4]), expected)


@pytest.mark.parametrize(
    ("call", "criteria", "expected"),
    [
        ('DSUM(C1:E6,"yield"', [["tree"], ["App"]], 29),
        ("DSUM(C:E,3", [["Tree"], ['="=Apple"']], 20),
        ("DSUM(C:E,3", [["Tree"], ["<>Apple"]], 19),
        ("DSUM(C1:E6,3", [["Tree", "Height"], ["Apple", ">10"], ["P*", None]], 33),
        ("DSUM(C1:E6,3", [["Height", "Height"], [">8", "<=13"]], 19),
        ("DSUM(C1:E6,3", [["Tree"], ["Pear"], [None]], 39),
        ("DSUM(C1:E6,3", [["Taller"], ["=D2>AVERAGE($D$2:$D$6)"]], 23),
        ("DSUM(C1:E6,3", [["Trea"], ["Apple"]], 0),
        ("DSUM(C1:E6,4", [["Tree"], ["Apple"]], VALUE),
        ("DCOUNT(C1:E6,3", [["Height"], ['="="']], 0),
        ("DCOUNTA(C1:E6,3", [["Height"], ['="="']], 1),
        ("DCOUNT(C1:E6,", [["Tree"], ["<>Pear"]], 4),
        ("DAVERAGE(C1:E6,2", [["Tree"], ["Fig"]], DIV0),
        ("DVAR(C1:E6,2", [["Tree"], ["App"]], 25),
        ("DSTDEV(C1:E6,2", [["Tree"], ["App"]], 5),
        ("DVARP(C1:E6,2", [["Tree"], ['="=Apple"']], 25),
        ("DSTDEVP(C1:E6,2", [["Tree"], ['="=Apple"']], 5),
        ("DPRODUCT(C1:E6,3", [["Height"], ["<13"]], 60),
        ("DGET(C1:E6,1", [["Height"], [12]], "Pear"),
        ("DGET(C1:E6,1", [["Height"], [">1"]], NUM),
        ("DGET(C1:E6,1", [["Height"], [1]], VALUE),
    ],
)
def test_database_functions(call, criteria, expected):
    cells = {f"{'GH'[c]}{r}": x for r, row in enumerate(criteria, 1) for c, x in enumerate(row)}
    corner = f"{'GH'[len(criteria[0]) - 1]}{len(criteria)}"
    assert same(value(f"={call},G1:{corner})", TREES | cells), expected)


@pytest.mark.parametrize(
    ("typed", "stored", "rows"),
    [
        ("B1.:B9", "_xlfn._TRO_LEADING(B1:B9)", 7),
        ("B:.B", "_xlfn._TRO_TRAILING(B:B)", 5),
        ("Sheet1!$B$1.:.B9", "_xlfn._TRO_ALL(Sheet1!$B$1:B9)", 3),
    ],
)
def test_a_dot_trims_its_end_of_a_range(typed, stored, rows):
    cells = {"B3": 1, "B5": 2}
    assert file_spelling(workbook(cells), 0, typed) == stored
    assert value(f"=ROWS({typed})", cells) == value(f"=ROWS({stored})", cells) == rows
