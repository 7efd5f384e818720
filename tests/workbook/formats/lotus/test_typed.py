"""Formulas in Lotus's notation that stand as text in the cells of an .xlsx file."""

import contextlib
import random

import pytest

import sheetopt
from sheetopt.workbook.formats.imported import Unreadable
from sheetopt.workbook.formats.lotus.typed import excel_text
from sheetopt.workbook.formula.parser import parse
from tests.books import answer, local_names, notes, refusal, stored
from tests.workbook.formula.sheets import workbook

BOOK = workbook(
    {"A1:B2": 1}, {"Sol": "Sheet1!$A$1:$B$1", "TAX1_": "1"}, sheets=("Sheet1", "My costs")
)
NETWORK = {
    "A2": "@SUM(+A1+B1)=3",
    "B2": "@SUM(+C1+D1) =  4",
    "C2": "@SUM(-A1-C1) = -2",
    "D2": "@SUM(-B1-D1)=-5",
    **{f"{column}3": f"+{column}1>=0" for column in "ABCD"},
    "A4": 10,
    "B4": 5,
    "C4": 2,
    "D4": 1,
    "A5": 1,
    "B5": 2,
    "C5": 3,
    "D5": 4,
    "A6": "@SUMPRODUCT(SOL,LIN) + @SUMPRODUCT(SOL,QUAD,SOL)",
}
NAMES = {"SOL": "A1:D1", "NODES": "A2:D2", "BNDS": "A3:D3", "LIN": "A4:D4", "QUAD": "A5:D5"}
SPELLINGS = {
    "-A1^2": "-(A1^2)",
    "+A1^-2^3*2": "A1^-2^3*2",
    "+A1-(B1-2)/10%": "A1-(B1-2)/0.1",
    "@sum(a1..b2;$A$1.B$1;$SOL)": "SUM(A1:B2,$A$1:B$1,Sol)",
    "+A1>0#OR#B1>0#AND##NOT#A2=1": "AND(OR(A1>0,B1>0),NOT(A2=1))",
    "+A1>0#and#B1>0#and#A2>0": "AND(A1>0,B1>0,A2>0)",
    "@SUM(A:A1..B:B2)+B:A1*TAX1": "SUM('Sheet1:My costs'!A1:B2)+'My costs'!A1*TAX1_",
    "@CHOOSE(A1,@PI,@INT(B1))": "CHOOSE(A1+1,PI(),TRUNC(B1))",
}


@pytest.mark.parametrize(("typed", "text"), SPELLINGS.items())
def test_spelling(typed, text):
    assert excel_text(typed, BOOK, 0) == text


@pytest.mark.parametrize("flags", [{}, {"constraints": "NODES,BNDS", "objective": "A6"}])
def test_ibms_example_as_text(book, flags):
    result = sheetopt.solve(book(NETWORK, NAMES | {"OBJ": "A6"}), report="answer", **flags)

    assert (result.status, result.objective) == ("optimal", pytest.approx(66.6))
    assert answer(result) == pytest.approx({"A1": 0.2, "B1": 2.8, "C1": 1.8, "D1": 2.2})
    assert "Sheet1!A2, Sheet1!B2, Sheet1!C2, Sheet1!D2, Sheet1!A3 and 4 more" in notes(result)
    assert [constraint.limit for constraint in result.constraints] == [3, 4, -2, -5, 0, 0, 0, 0]
    assert NETWORK.items() <= stored(result.output).items()


def small(book, constraint, objective="+A1+B1", name="CONSTRAINTS"):
    return book({"A2": constraint, "A3": objective}, {"SOL": "A1:B1", name: "A2", "OBJ_MAX": "A3"})


@pytest.mark.parametrize(("text", "best"), [("+A1..B1<=4", 8), ("+A1<=4#AND#B1<=1", 5)])
def test_one_text_may_hold_several_constraints(book, text, best):
    assert sheetopt.solve(small(book, text, name="LIMITS")).objective == pytest.approx(best)


@pytest.mark.parametrize("text", ["Limits", "A1<=4", "- see notes -", "(units)", "2<3"])
def test_ordinary_text_is_refused(book, text):
    assert "Sheet1!A2, which holds no formula" in refusal(small(book, text))
    assert "objective must be a number" in refusal(small(book, "+SOL<=4", text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("@SUM(A1..B1<=4", "ends too soon"),
        ("+A1<=LIMIT", "uses LIMIT, which is not a name"),
        ("@TOTAL(A1)<=4", "uses @TOTAL"),
    ],
)
def test_faulty_formula_is_named(book, text, cause):
    assert f"Sheet1!A2 holds a Lotus 1-2-3 formula as text ({text}), but it {cause}" in refusal(
        small(book, text)
    )
    assert cause in notes(sheetopt.solve(small(book, text, name="LIMITS")))


def test_objective_of_several_values_is_refused(book):
    assert "gives 2 values" in refusal(small(book, "+SOL<=4", "+A1..B1*2"))


def test_indicators_of_the_users_own_are_not_taken_as_constraints(book):
    cells = {"A2": "=A1<=9", "A3": "=A1", "A4": "=--(A1<=2)"}
    path = book(cells, {"SOL": "A1", "Cap": "A2", "OBJ_MAX": "A3", "Small": "A4"})
    assert sheetopt.solve(path).objective == pytest.approx(9)


def test_model_is_solved_after_the_one_that_its_text_reads(book):
    def names(book):
        for sheet in ("Sheet1", "Other"):
            local_names(sheet, SOL="A1", CONSTRAINTS="A2", OBJ_MAX="A3")(book)

    cells = {"A2": "+A1<=B:A1", "A3": "+A1", "Other!A2": "+A1<=7", "Other!A3": "+A1"}
    assert [x.objective for x in sheetopt.solve_all(book(cells, adjust=names))] == [7, 7]


def test_mutated_text_is_translated_or_refused():
    chance, accepted = random.Random(3), 0
    for _ in range(4000):
        text = list(chance.choice([*SPELLINGS, "@NPV(.1,A1..A9)+@DSUM(A1..B2,0,A1..A2)"]))
        for _ in range(chance.randint(1, 3)):
            place = chance.randrange(len(text))
            text[place : place + chance.randint(0, 1)] = chance.choice('@#$.,:;()"^-9E%é²\u212a ')
        with contextlib.suppress(Unreadable):
            assert parse(excel_text("".join(text), BOOK, 0))
            accepted += 1
    assert accepted > 100
