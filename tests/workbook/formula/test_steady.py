"""What no variable can change is calculated once, and everything else afresh."""

from random import Random

import pytest

from sheetopt.model.expression import Variable
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.recalculate import recalculate
from sheetopt.workbook.formula.steady import Steady
from tests.workbook.formula.random_formulas import ROWS, data_cells, expand
from tests.workbook.formula.sheets import area_of, column, workbook
from tests.workbook.formula.test_incremental import value


def cell(book, address):
    return area_of(book, address).first


def read(book, variables, fixed=None):
    symbols = {each: Variable(at) for at, each in enumerate(variables)}
    reading = Evaluator(Program(book), (fixed or {}) | symbols)
    reading.calculate(list(book.sheets[0].formulas))
    return reading.program, Steady(reading)


@pytest.mark.parametrize("seed", range(5))
def test_random_formulas_give_what_a_fresh_calculation_does(seed):
    random, cells = Random(seed), {}
    for row in range(1, 81):
        cells[f"A{row}"] = "=" + expand(random, random.choice("nnnbt"), depth=random.choice([1, 2]))
    cells["B1:B80"] = "=IFERROR(0*A1,1)"
    names = {"rate": "0.07", "amounts": f"Data!$C$2:$C${ROWS}"}
    sheets = ("Sheet1", "Data", "Jan", "Feb", "Mar")
    book = workbook(cells | data_cells(random), names, sheets=sheets)
    numbers = [c for c, x in book.sheets[1].grid.constants.items() if type(x) is float]
    variables = random.sample(numbers, 4)
    program, steady = read(book, variables)
    inputs = {each: float(random.randint(-9, 9)) for each in variables}
    quick, fresh = recalculate(program, inputs, steady), recalculate(Program(book), inputs)
    assert 0 < len(quick.calculated) < len(book.sheets[0].formulas)
    for each in book.sheets[0].formulas:
        assert value(quick, each) == value(fresh, each), program.describe(each)


def test_what_the_algebra_took_for_a_constant_is_calculated_again():
    book = workbook({"A1": 1, "B1": "=0*A1", "C1": "=B1+1", "D1": "=2*3"})
    program, steady = read(book, [cell(book, "A1")])
    assert recalculate(program, {cell(book, "A1"): 5.0}, steady).calculated == [cell(book, "D1")]


def test_nothing_is_kept_once_another_input_has_changed():
    book = workbook({"A1": 1, "A2": 2, "A3": 3, "B1": "=A2*10+A3"})
    x, fixed, typed, result = (cell(book, a) for a in ("A1", "A2", "A3", "B1"))
    program, steady = read(book, [x], {fixed: 2.0})
    assert recalculate(program, {x: 0.0, fixed: 4.0}, steady).value(result) == 43
    book.retyped[typed], book.sheets[0].grid.constants[typed] = 3.0, 7.0
    assert recalculate(program, {x: 0.0, fixed: 2.0}, steady).value(result) == 27


def test_a_cell_that_a_spill_grows_into_is_not_taken_for_blank():
    book = workbook({"A1": 2, "B1:B2": "#=SEQUENCE(A1)", "D1": "=B4+1"}, stored={"B1": 1, "B2": 2})
    program, steady = read(book, [x := cell(book, "A1")])
    for _ in range(2):  # the second time, the spill has already grown
        assert recalculate(program, {x: 5.0}, steady).value(cell(book, "D1")) == 5


@pytest.mark.parametrize("changed", ["A1", "A20", "A41", "A50", "D7", "C40"])
def test_a_block_of_copies_is_ruled_out_only_if_none_depends(changed):
    names = {"above": "Sheet1!$A1048576"}  # one row up, by way of the last row of the sheet
    cells = {"B1:B40": "=SUM(A$1:A2)", "C1:C40": "=above+$D$7", "E1:E40": "=C1"}
    book = workbook(column("A", range(50)) | cells, names)
    formulas = list(book.sheets[0].formulas)
    row = int(changed[1:])
    expected = {
        "A": [f"B{r}" for r in range(max(row - 1, 1), 41)]
        + [f"{c}{row + 1}" for c in "CE" if row < 40],
        "D": [f"{c}{r}" for c in "CE" for r in range(1, 41)],
        "C": ["C40", "E40"],
    }[changed[0]]
    dependents = Dependents(Evaluator(Program(book), {}), [cell(book, changed)])
    assert dependents.among(formulas) == {cell(book, address) for address in expected}


@pytest.mark.parametrize(("criterion", "depends"), [("=E2>0", True), (">1", False)])
def test_a_database_function_reads_each_row_that_its_criterion_is_tried_on(criterion, depends):
    cells = column("A", ["Kg", 1, 2, 3]) | column("E", [1, 1, 1], first=2)
    book = workbook(cells | column("G", ["Test", criterion]) | {"H1": "=DSUM(A1:A4,1,G1:G2)"})
    dependents = Dependents(Evaluator(Program(book), {}), [cell(book, "E4")])
    assert (cell(book, "H1") in dependents) is depends


@pytest.mark.parametrize(
    "formula",
    [
        "=Total",
        "=LET(c,G1:G2,DSUM(A1:A4,1,c)+DSUM(A1:A4,1,K1:K2))",
        "=Matching(G1:G2)+DSUM(A1:A4,1,K1:K2)",
    ],
)
def test_so_does_one_whose_criteria_come_through_a_name(formula):
    cells = column("A", ["Kg", 1, 2, 3]) | column("E", [1, 1, 1], first=2)
    cells |= column("G", ["Test", "=E2>0"]) | column("K", ["Kg", ">1"]) | {"H1": formula}
    names = {
        "Total": "DSUM(Sheet1!$A$1:$A$4,1,Sheet1!$G$1:$G$2)",
        "Matching": "LAMBDA(c,DSUM(Sheet1!$A$1:$A$4,1,c))",
    }
    book = workbook(cells, names)
    dependents = Dependents(Evaluator(Program(book), {}), [cell(book, "E4")])
    assert cell(book, "H1") in dependents
