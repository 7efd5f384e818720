"""LAMBDA and the functions that take one. The expected values were worked out by hand."""

import pytest

import sheetopt
from sheetopt.api.view.array_formulas import works_on_ranges
from sheetopt.model.expression import Variable
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.faults import BeyondAlgebra, CannotCalculate
from sheetopt.workbook.formula.file_spelling import file_spelling
from sheetopt.workbook.formula.incremental import Recalculator
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.values import Error
from tests.books import notes, refusal, solver_model, stored
from tests.workbook.formula.algebra import Polynomial, symbolic
from tests.workbook.formula.sheets import (
    NAME,
    NUM,
    VALUE,
    area_of,
    calculate,
    column,
    same,
    value_of,
    workbook,
)

CELLS = column("A", [1, 2, 3]) | column("B", [10, 20, 30])
NAMES = {
    "Dot": "_xlfn.LAMBDA(_xlpm.a,_xlpm.b,SUMPRODUCT(_xlpm.a,_xlpm.b))",
    "Scaled": "LAMBDA(x,x*Sheet1!$B$1)",
    "Half": "_xlfn.LAMBDA(_xlpm.a,_xlop.b,IF(_xlfn.ISOMITTED(_xlpm.b),_xlpm.a/2,_xlpm.b))",
    "Upto": "LAMBDA(n,IF(n=0,0,n+Upto(n-1)))",
    "Fibo": "LAMBDA(n,IF(n<2,n,Fibo(n-1)+Fibo(n-2)))",
    "Ping": 'LAMBDA(n,IF(n=0,"ping",Pong(n-1)))',
    "Pong": 'LAMBDA(n,IF(n=0,"pong",Ping(n-1)))',
    "Endless": "LAMBDA(n,Endless(n)+Endless(n))",
    "Grown": "LAMBDA(x,n,IF(n=0,x,Grown(x+1,n-1)))",
    "Halvings": "LAMBDA(x,IF(x<=1,0,1+Halvings(x/2)))",
    "Adder": "LAMBDA(a,LAMBDA(b,a+b))",
    "AddTwo": "Adder(2)",
    "Below": "LAMBDA(r,OFFSET(r,1,0))",
    "Rate": "Sheet1!$A$1",
    "_xleta.SUM": "#NAME?",  # Excel leaves these in the file
    "Macro": "#NAME?",
}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("LAMBDA(x,y,x-y)(5,A2)", 3),
        ("LAMBDA(7)()", 7),
        ("(LAMBDA(x,-x))(2)^2", 4),
        ("LAMBDA(x,x)", Error.CALC),
        ("LAMBDA(x,x)(1,2)", VALUE),
        ("LAMBDA(x,y,x)(1)", VALUE),
        ("LAMBDA(x,y,ISOMITTED(y))(1,)", True),
        ("LAMBDA(x,[y],ISOMITTED(y))(1,Z9)", False),
        ("LAMBDA([y],Half(8,y))()", 4),
        ("LAMBDA([y],y+1)()", 1),
        ("LAMBDA([basis],YEARFRAC(1,361,basis))()=YEARFRAC(1,361)", True),
        ("Half(8)+Half(8,1)", 5),
        ("Dot(A1:A3,B1:B3)", 140),
        ("dot(A1:A3*2,B1:B3)", 280),
        ("Scaled(3)", 30),
        ("LET(x,1,f,LAMBDA(y,x+y),LET(x,100,f(x)))", 101),
        ("LET(_xlpm.sum,5,SUM(A1:A3)+_xlpm.sum)", 11),
        ("LET(f,Adder(1),g,Adder(10),f(0)+g(0)+AddTwo(100)+Adder(3)(4))", 120),
        ("LET(twice,LAMBDA(f,x,f(f(x))),twice(Scaled,2)+twice(SQRT,16))", 202),
        ("LET(f,LAMBDA(me,n,IF(n<2,1,n*me(me,n-1))),f(f,15))", 1307674368000),
        ("IF(A1=1,Scaled,Half)(4)", 40),
        ("INDEX(MAP(A1:A3,LAMBDA(x,LAMBDA(x*x))),3,1)()", 9),
        ("SUM(Below(A1):B3)", 55),
        ("Upto(3000)", 4501500),
        ("Fibo(16)", 987),
        ("Ping(101)", "pong"),
        ("Endless(1)", NUM),
        ("ROUND(RATE(1,0,-100,110)+Rate,6)", 1.1),
        ("Days+1", NAME),
        ("MAP(A1:A3,B1:B3,LAMBDA(a,b,MAX(a*12,b)))", [12, 24, 36]),
        ("MAP(A1:A3,LAMBDA(a,ROW(a)+SUM(A1:a)))", [2, 5, 9]),
        ("MAP(VSTACK(SUM,MAX),LAMBDA(f,f(A1:A3)))", [6, 3]),
        ("MAP(A1:A3,Upto)", [1, 3, 6]),
        ("MAP(A1:A3,LAMBDA(a,1/(a-2)))", [-1, Error.DIV0, 1]),
        ("MAP(A1:A3,LAMBDA(a,A1:A2))", Error.CALC),
        ("MAP(A1:A3,LAMBDA(a,b,a))", VALUE),
        ("MAP(A1:A3,5)", VALUE),
        ("_xlfn.BYROW(A1:B3,_xleta.SUM)", [11, 22, 33]),
        ("BYROW(A1:B3*2,MAX)", [20, 40, 60]),
        ('BYROW(A1:B3,LAMBDA(r,COUNTIF(r,">1")))', [1, 2, 2]),
        ("TRANSPOSE(BYCOL(A1:B3,AVERAGE))", [2, 20]),
        ("REDUCE(0,A1:B2,LAMBDA(t,x,t*100+x))", 1100220),
        ("REDUCE(,A1:A3,LAMBDA(t,x,t*x))", 6),
        ("REDUCE(0,A1:A2,LAMBDA(t,x,VSTACK(t,x)))", [0, 1, 2]),
        ("SCAN(100,A1:A3,SUM)", [101, 103, 106]),
        ("TOCOL(MAKEARRAY(2,2,LAMBDA(r,c,10*r+c)))", [11, 12, 21, 22]),
        ("MAKEARRAY(0,2,LAMBDA(r,c,1))", VALUE),
        ("PERCENTOF(A1:A2,A1:A3)", 0.5),
    ],
)
def test_values(formula, expected):
    where = f"Z1:Z{len(expected)}" if isinstance(expected, list) else "Z1"
    assert same(calculate(CELLS | {where: f"{{={formula}}}"}, names=NAMES)[where], expected)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=Macro(1)", "uses MACRO"),
        ("=Other.xlsm!Price(1)", "uses Price"),
        ("=LEN(Half)", "a LAMBDA where a value is needed"),
        ("=SUM(HSTACK(Half,1))", "a LAMBDA where a value is needed"),
        ("=LAMBDA(x,x,1)(1,2)", "different names"),
        ("=LET(f,3,f(1))", "not a LAMBDA"),
    ],
)
def test_what_has_no_sure_result_is_refused(formula, words):
    with pytest.raises(CannotCalculate, match=words):
        value_of(formula, names=NAMES)


def test_a_sheet_has_its_own_lambda():
    names = {"Fee": "LAMBDA(x,x+1)", "Two!Fee": "LAMBDA(x,x+2)"}
    cells = {"A1": "=Fee(0)", "A2": "=Two!Fee(0)", "Two!A1": "=Fee(0)"}
    values = calculate(cells, names=names, sheets=("One", "Two"))
    assert [values[cell] for cell in cells] == [1, 2, 2]


def test_copies_and_long_chains_keep_their_own_arguments():
    names = {"Next": "LAMBDA(r,n,IF(n=0,r+1,Next(r,n-1)))"}
    assert calculate({"A1": 0, "A2:A60": "=Next(A1,25)"}, names=names)["A60"] == 59


@pytest.mark.parametrize(
    ("formula", "at_2_3_5"),
    [
        ("=Dot(A1:A3,B1:B3)", 230),
        ("=SUM(SCAN(0,A1:A3,LAMBDA(t,x,2*t+x)))", 28),
        ("=SUM(BYROW(A1:B3,PRODUCT))", 230),
        ("=Grown(A1,500)", 502),
        ('=INDEX(GROUPBY({"b";"a";"b"},A1:A3,SUM),2,2)', 7),
        ('=INDEX(PIVOTBY({"b";"a";"b"},{1;1;2},A1:A3,AVERAGE),4,2)', 2.5),
    ],
)
def test_linear_formulas_stay_linear(formula, at_2_3_5):
    book = workbook(CELLS | {"Z1": formula}, NAMES)
    found = Polynomial(symbolic(book, {f"A{n + 1}": Variable(n) for n in range(3)}, "Z1"), 3)
    assert (found.degree, found.at([2, 3, 5])) == (1, pytest.approx(at_2_3_5))


@pytest.mark.parametrize(
    "formula",
    [
        "=Halvings(A1)",
        "=IF(A1>1,Half,Scaled)(2)",
        "=INDEX(HSTACK(Half,Scaled),A1)(2)",
        "=GROUPBY(A1:A3,B1:B3,SUM)",
    ],
)
def test_what_the_variables_steer_is_not_algebra(formula):
    with pytest.raises(BeyondAlgebra):
        symbolic(workbook(CELLS | {"Z1": formula}, NAMES), {"A1": Variable(0)}, "Z1")


@pytest.mark.parametrize(
    ("formula", "changed", "depends"),
    [
        ("=Scaled(1)", "B1", True),
        ("=Scaled(1)", "B2", False),
        ("=SUM(MAP(A1:A3,Scaled))", "B1", True),
        ("=Upto(A1)", "B1", False),
        ("=Below(A1)", "A2", True),
        ("=LET(a,A1,b,A3,SUM(a:b))", "A2", True),
        ("=RATE(1,0,-100,110)", "A1", False),
    ],
)
def test_dependents_are_found_through_lambdas(formula, changed, depends):
    values = calculate(CELLS | {"Z1": formula}, names=NAMES)
    assert (values.cell("Z1") in Dependents(values.evaluator, [values.cell(changed)])) == depends


def test_a_changed_input_reaches_a_cell_through_a_lambda():
    book = workbook(CELLS | {"Z1": "=Scaled(A2)"}, NAMES)
    again, (factor, result) = Recalculator(Program(book), []), area_of(book, "B1:Z1").cells()[::24]
    assert [again({factor: x}).value(result) for x in (3.0, 4.0)] == [6, 8]


def test_a_model_is_solved_and_written_through_lambdas(book):
    cells = column("B", [3, 5]) | {"C1": "=Dot(A1:A2,B1:B2)", "C2": "=A1+2*A2", "C3": "=Own(2)"}
    names = {"Dot": NAMES["Dot"], "Own": "_xlfn.LAMBDA(_xlpm.x,_xlpm.x*Sheet1!$A$1)"}
    model = solver_model("A1:A2", ("C2", "<=", 8), maximize="C1")
    result = sheetopt.solve(book(cells, names, solver=model))
    assert (result.status, result.problem_class, result.objective) == ("optimal", "linear", 24)
    assert stored(result.output)["C3"] == 16


def test_a_constraint_may_call_a_lambda_but_not_compare_one(book):
    path, model = book({}, {"Half": NAMES["Half"]}), {"variables": "A1", "objective": "A1"}
    limit = "SUM(MAP(A1,LAMBDA(x,Half(x))))<=3"
    assert sheetopt.solve(path, maximize=True, constraints=limit, **model).objective == 6
    assert "LAMBDA where a value" in refusal(path, maximize=True, constraints="Half<=3", **model)


def test_a_recursion_that_the_variables_end_is_searched_by_trial(book):
    model = solver_model("A1", ("A1", "<=", 20), ("A1", "int"), ("B1", "<=", 3), maximize="A1")
    path = book({"B1": "=Halvings(A1)"}, {"Halvings": NAMES["Halvings"]}, solver=model)
    result = sheetopt.solve(path, write=False)
    assert (result.status, result.objective) == ("feasible", 8)
    assert "LAMBDA that may call itself" in notes(result)


@pytest.mark.parametrize(
    ("typed", "spelt"),
    [
        ("dot(a1:a3,b1:b3)", "Dot(A1:A3,B1:B3)"),
        ("byrow(A1:B3,sum)", "_xlfn.BYROW(A1:B3,_xleta.SUM)"),
        ("lambda(x,[y],x+y)(1)", "_xlfn.LAMBDA(_xlpm.x,_xlop.y,_xlpm.x+_xlpm.y)(1)"),
        ("let(f,Half,f(2))", "_xlfn.LET(_xlpm.f,Half,_xlpm.f(2))"),
        ("let(sum,2,sum(sum))", "_xlfn.LET(_xlpm.sum,2,SUM(_xlpm.sum))"),
    ],
)
def test_a_typed_formula_is_spelt_as_in_a_file_and_shown_as_typed(typed, spelt):
    assert file_spelling(workbook({}, NAMES), 0, typed) == spelt
    assert Program(workbook({"A1": f"={spelt}"})).text(0).lower() == f"={typed.lower()}"


@pytest.mark.parametrize(
    "typed", ["LAMBDA([x],y,1)(1,2)", "LAMBDA(x,x,1)(1,2)", "Macro(1)", "SUM+1"]
)
def test_a_typed_formula_that_excel_would_reject_is_refused(typed):
    with pytest.raises(sheetopt.SheetoptError):
        file_spelling(workbook({}, NAMES), 0, typed)


def test_a_typed_call_is_stored_as_an_array_formula():
    assert works_on_ranges(workbook({}, NAMES), "Scaled(A1:A3)", 0)


SALES = (
    column("A", ["Region", "West", "east", "West", "East"])
    | column("B", ["Fruit", "Fig", "Fig", "Date", "Fig"])
    | column("C", ["Sold", 1, 2, 4, 8])
)


@pytest.mark.parametrize(
    ("formula", "table"),
    [
        ("GROUPBY(A1:A5,C1:C5,SUM)", "east,10;West,5;Total,15"),
        ("GROUPBY(A1:A5,C1:C5,MAX,3,0,2)", "Region,Sold;West,4;east,8"),
        ("GROUPBY(A2:A5,C2:C5,SUM,2,-1,-1)", "Row Field 1,Value 1;Total,15;West,5;east,10"),
        ("GROUPBY(A2:A5,C2:C5,PERCENTOF,,,,C2:C5>1)", "east,10/14;West,4/14;Total,1"),
        ("GROUPBY(A1:B5,C1:C5,SUM)", "east,Fig,10;West,Date,4;West,Fig,1;Total,,15"),
        (
            "GROUPBY(A1:B5,C1:C5,SUM,1,2)",
            "east,Fig,10;east,,10;West,Date,4;West,Fig,1;West,,5;Grand Total,,15",
        ),
        ("GROUPBY(A1:B5,C1:C5,SUM,1,0,2,,1)", "West,Date,4;east,Fig,10;West,Fig,1"),
        ("GROUPBY(A1:A5,C1:C5,HSTACK(SUM,MIN),1,0)", ",SUM,MIN;east,10,2;West,5,1"),
        (
            "GROUPBY(A1:A5,C1:C5,VSTACK(SUM,MIN),1,0)",
            "east,SUM,10;east,MIN,2;West,SUM,5;West,MIN,1",
        ),
        ("GROUPBY(A1:A5,C1:C4,SUM)", "#VALUE!"),
        ("PIVOTBY(A1:A5,B1:B5,C1:C5,SUM)", ",Date,Fig,Total;east,,10,10;West,4,1,5;Total,4,11,15"),
        ("PIVOTBY(A1:A5,B1:B5,C1:C5,PERCENTOF,1,0,,0,,,1)", ",Date,Fig;east,,1;West,4/5,1/5"),
        (
            "PIVOTBY(A1:A5,B1:B5,C1:C5,SUM,3,0,,0)",
            ",Fruit,;,Date,Fig;Region,Sold,Sold;east,,10;West,4,1",
        ),
    ],
)
def test_groups(formula, table):
    def entry(text):
        is_number = text[:1].isdigit() or text.startswith("#")
        return value_of(f"={text}") if is_number else text

    rows = [list(map(entry, line.split(","))) for line in table.split(";")]
    values = calculate(SALES | {"H1": f"#={formula}"})
    assert values.evaluator.result_shape(values.cell("H1")) == (len(rows), len(rows[0]))
    found = values[f"H1:{'HIJK'[len(rows[0]) - 1]}{len(rows)}"]
    assert same(found, [value for row in rows for value in row])


@pytest.mark.parametrize("test", ["TAKE(r,1)=0", "NOT(TAKE(r,1))"])
def test_an_array_of_one_value_can_end_a_recursion(test):
    names = {"UpToZero": f"LAMBDA(r,IF({test},0,TAKE(r,1)+UpToZero(DROP(r,1))))"}
    assert value_of("#=UpToZero({4;5;0;7})", names=names) == 9
