"""Load once, change, and solve again."""

import io
import logging
import math
from datetime import date

import numpy as np
import openpyxl
import pytest

import sheetopt
from sheetopt import Options, SheetoptError
from tests.api.scenarios.models import SHOP, SHOP_NAMES, RandomPlan, shop_profit
from tests.books import answer, notes, solver_model, stored, write_book


@pytest.fixture
def shop(book):
    return book(SHOP, names=SHOP_NAMES)


@pytest.mark.parametrize("seed", range(25))
def test_each_solve_after_a_change_finds_the_true_optimum(book, seed):
    plan = RandomPlan(seed)
    model = sheetopt.load(plan.workbook(book))
    for _ in range(12):
        result, expected = model.solve(), plan.optimum()
        assert result.status == ("infeasible" if expected is None else "optimal")
        assert result.objective == pytest.approx(expected, abs=1e-5)
        plan.change(model)


# C1 is the input. Only the formulas that it reaches are read again.
@pytest.mark.parametrize(
    "limit",
    [
        "=C1", "=C1*2-3", "=-C1+20", "=SUM(C1,1)", "=C1*C1/4", "=MIN(C1,9)", "=IF(C1>8,C1,3)",
        "=ABS(C1-9)", "=ROUND(C1/2,0)", '=SUMIF(C1:C1,">8")', "=COUNT(C1)+5", "=ISNUMBER(C1)*7",
        "=INDEX(A5:C5,1+MOD(C1,3))", "=SUM(OFFSET(A5,0,0,1,1+MOD(C1,3)))", '=LEN(C1&"abc")',
        "=C1+MIN(A1,2)", "=MIN(A1+C1,12)", "=C1-B1*C1/20", "=IFERROR(24/C1,1)", "=N(C1)",
        "=AVERAGE(C1,A5)", "=SUMPRODUCT(A5:C5)+C1", "=C1-C1+4", "=IF(C1=C1,5,1)", "=C1^1",
        '=SUMIF(A5:A5,">0",C1:C1)', "=VLOOKUP(0,A6:B6,2,FALSE)", "=COUNTIF(C1,12)+3",
        "=MATCH(C1,A5:C5)", "=IF(A1>1,C1,C1-2)", "=SUMSQ(C1)/9", "=(C1>8)*C1+2", "=STDEV(C1,1)",
        "=5+IFERROR(0*(1/(C1-12)),9)", '=IFERROR(IF(VLOOKUP(C1,B5:C5,2,FALSE)="",0,5),9)',
        "=4+COUNT(H1)", "=5+Caught",
    ],
)  # fmt: skip
def test_a_new_input_gives_what_typing_it_would(book, limit):
    cells = SHOP | {
        "E1": "=D1<=F1",
        "F1": limit,
        "A5": 0.5,
        "B5": 7,
        "C5": 11,
        "A6": 0,
        "B6": "=C1",
    }
    cells["H1"] = "=1/(C1-12)"
    names = SHOP_NAMES | {"Caught": "IFERROR(0*Sheet1!$H$1,9)"} if "Caught" in limit else SHOP_NAMES
    model = sheetopt.load(book(cells, names=names))
    for value in (7, 12, 1, 10):
        model.set("C1", value)
        again = model.solve()
        fresh = sheetopt.solve(book(cells | {"C1": value}, names=names), write=False)
        assert (again.status, again.problem_class) == (fresh.status, fresh.problem_class)
        assert again.objective == pytest.approx(fresh.objective)


def test_an_input_may_size_a_spill(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(path := tmp_path / "spill.xlsx") as book:
        sheet = book.add_worksheet("S")
        sheet.write_row("A1", [0, 1])
        sheet.write_dynamic_array_formula("C1", "=_xlfn.SEQUENCE(B1)", None, 1)
    rule = "A1<=5+C3"
    model = sheetopt.load(path, variables="A1", objective="A1", maximize=True, constraints=rule)
    for rows, best in ((2, 5), (3, 8), (1, 5)):
        model.set("B1", rows)
        assert model.solve().objective == best


def test_the_file_is_read_once_and_a_new_input_needs_no_new_reading(shop, caplog):
    model = sheetopt.load(shop)
    shop.unlink()
    with caplog.at_level(logging.INFO, "sheetopt"):
        for hours in (6, 18):
            model.set("C1", hours)
            assert model.solve().objective == pytest.approx(shop_profit(hours))
        model.set("Price", 9)
        assert model.solve().objective == pytest.approx(shop_profit(18, 9))
        assert "read again" not in caplog.text
        model.add_constraints("A1<=1000")
        assert model.solve().objective == pytest.approx(shop_profit(18, 9))
        assert "read again" in caplog.text


def test_the_next_solve_starts_from_the_last_basis(book, monkeypatch):
    import highspy

    plan, steps, run = RandomPlan(3), [], highspy.Highs.run

    def counted(highs):
        status = run(highs)
        steps.append(highs.getInfo().simplex_iteration_count)
        return status

    monkeypatch.setattr(highspy.Highs, "run", counted)
    model = sheetopt.load(plan.workbook(book))
    options = Options(engine_options={"presolve": "off"})
    model.solve(options)
    model.set("G5", plan.limits[0] + 0.01)
    model.solve(options)
    assert steps[0] > 0
    assert steps[-1] == 0


def test_values_follow_the_inputs_and_the_answer(shop):
    model = sheetopt.load(shop)
    assert model.value("C2") == 0
    model.solve()
    assert model.value("A1:D1") == [0, 6, 12, 12]
    assert model.value("E1") is True
    model.set("A2:B2", np.array([[9, 1]]))
    assert model.value("A1:B2") == [0, 0, 9, 1]
    model.reset()
    assert model.value("Price") == 5


def test_a_variable_and_a_constraint_can_be_added(shop):
    model = sheetopt.load(shop)
    model.add_variables("C1")
    model.add_constraints(["C1<=15", "A1+B1<=100"])
    result = model.solve()
    assert answer(result) == {"A1": 1, "B1": 6, "C1": 15}
    assert "not stored in the workbook" in notes(result)
    assert len(model.check()[0].variables) == 3
    model.reset()
    assert model.solve().objective == shop_profit()


def test_an_added_constraint_never_lifts_the_bound_that_solver_assumes(book):
    saved = solver_model("A1", ("A1", "<=", 5), minimize="A1")
    model = sheetopt.load(book({"A1": 1}, solver=saved))
    model.add_constraints("A1>=-50")
    assert model.solve().objective == 0


def test_reports_that_changed_inputs_have_outdated_are_named(shop, tmp_path):
    model = sheetopt.load(sheetopt.solve(shop, report="answer").output)
    model.set("C1", -1)
    assert model.solve().status == "infeasible"
    assert "Answer Report" in model.save(tmp_path / "out.xlsx").warnings[-1]
    model.set("C1", 6)
    model.solve()
    shop.with_suffix(".solved.xlsx").unlink()
    assert model.save(tmp_path / "out.xlsx").warnings == []


def test_a_binary_that_may_take_fractions_stays_within_one(book):
    model = sheetopt.load(book(SHOP | {"C1": 4}, names=SHOP_NAMES | {"BIN": "A1:B1"}))
    assert model.solve().objective == 5
    model.set_integer("SOL", False)
    assert model.solve().objective == pytest.approx(4 + 5 * 2 / 3)


def test_a_bound_can_be_lifted(shop):
    model = sheetopt.load(shop, constraints="E1")
    assert model.solve().objective == 24
    model.set_bounds("A1", lower=-2)
    assert model.solve().objective == -10 + 36
    assert model.check()[0].variables[0].text == "at least -2"
    model.set_bounds("A1", lower=-math.inf)
    assert model.solve().status == "unbounded"


def test_one_options_object_serves_many_models(book):
    options = Options(engine="scip", time_limit=30)
    for hours in (6, 18):
        result = sheetopt.load(book(SHOP | {"C1": hours}, names=SHOP_NAMES)).solve(options)
        assert "SCIP" in result.method
        assert result.objective == pytest.approx(shop_profit(hours))


def test_the_saved_workbook_has_the_inputs_the_answer_and_the_reports(shop, tmp_path, libreoffice):
    before, model = shop.read_bytes(), sheetopt.load(shop)
    model.set("C1", 15)
    model.set("H9", "=1+1")
    model.set("H10", date(2030, 1, 2))
    model.solve(report="sensitivity")
    path = model.save(tmp_path / "out.xlsx").output
    for values in (stored(path), stored(libreoffice(path)[0])):
        assert [values[cell] for cell in ("A1", "B1", "C1", "C2")] == [1, 6, 15, 29]
        assert (values["H9"], values["H10"]) == ("=1+1", 47485)
    assert "Sensitivity Report" in openpyxl.load_workbook(path).sheetnames
    assert shop.read_bytes() == before


def test_an_answer_is_not_saved_with_inputs_that_it_was_not_found_for(shop):
    model = sheetopt.load(io.BytesIO(shop.read_bytes()), name="shop.xlsx")
    model.solve()
    model.set("C1", 2)
    written = model.save(stream := io.BytesIO())
    assert [stored(stream)[cell] for cell in ("B1", "C1", "C2")] == [0, 2, 0]
    assert written.output.name == "shop.solved.xlsx"
    assert "no answer to save" in written.warnings[0]


def test_a_stored_result_is_not_used_for_other_inputs(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(path := tmp_path / "macro.xlsx") as book:
        sheet = book.add_worksheet("S")
        sheet.write_row("A1", [0, 5])
        sheet.write_formula("C1", "=MyMacro(B1)", None, 10)
    model = sheetopt.load(path, variables="A1", objective="A1", maximize=True, constraints="A1<=C1")
    assert model.solve().objective == 10
    model.set("B1", 6)
    with pytest.raises(SheetoptError, match=r"C1.*reads an input that was changed"):
        model.solve()
    model.reset()
    assert model.solve().objective == 10


def test_a_model_can_be_defined_and_saved(tmp_path):
    model = sheetopt.load(write_book(tmp_path / "bare.xlsx", SHOP))
    with pytest.raises(SheetoptError, match="declares no model"):
        model.solve()
    model.define(
        variables="A1:B1",
        non_negative="A1:B1",
        objective="C2",
        maximize=True,
        constraints="E1,A3:B3",
    )
    path = model.save(tmp_path / "defined.xlsx").output
    assert sheetopt.solve(path, write=False).objective == shop_profit()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: m.set("A1", 1), "Sheet1!A1 is a variable cell"),
        (lambda m: m.set("D1", 1), "holds a formula"),
        (lambda m: m.set("Nothing", 1), "no name Nothing"),
        (lambda m: m.set("C1", math.nan), "Sheet1!C1 cannot hold nan"),
        (lambda m: m.set("C1", 10**400), "cannot hold"),
        (lambda m: m.set("A2:B2", [1, 2, 3]), "2 cells, but 3 values"),
        (lambda m: m.set("A2:B2", [1, object()]), "Sheet1!B2 cannot hold"),
        (lambda m: m.set_bounds("C1", 0, 1), "not a variable cell"),
        (lambda m: m.set_bounds("A1", 3, 1), "above its upper bound"),
        (lambda m: m.set_bounds("A1", math.inf), "lower bound of A1 is inf"),
        (lambda m: m.add_variables("D1"), "destroy the formula"),
        (lambda m: m.add_constraints("A2"), "A2"),
        (lambda m: m.declare("Nowhere"), 'no sheet "Nowhere"'),
        (lambda m: m.solve(report="html"), "no html report"),
    ],
)
def test_a_refused_change_changes_nothing(shop, change, words):
    model = sheetopt.load(shop)
    with pytest.raises(SheetoptError, match=words):
        change(model)
    assert model.solve().objective == shop_profit()


def test_the_original_is_not_overwritten(shop):
    with pytest.raises(SheetoptError, match="the workbook itself"):
        sheetopt.load(shop).save(shop)
