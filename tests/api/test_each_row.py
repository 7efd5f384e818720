"""Solving each row or column on its own. Expected values are by hand, or by enumeration."""

import itertools
import json
import math
import random

import openpyxl
import pytest

import sheetopt
from sheetopt.api.each import singly, solving
from sheetopt.ui.cli import main
from tests.books import answer, notes, refusal, solver_model, stored

ROOTS = {"variables": "A1:A4", "objective": "C1:C4", "target": 0, "each_row": True}


def down(count, **columns):
    """Each column is a list of values, or a formula with # for the row and ~ for the one above."""
    return {
        f"{letter}{row}": own.replace("#", str(row)).replace("~", str(row - 1))
        if isinstance(own, str)
        else own[row - 1]
        for letter, own in columns.items()
        for row in range(1, count + 1)
    }


def squares(*numbers):
    return down(len(numbers), A=[1] * len(numbers), B=numbers, C="=A#^2-B#")


def column(result, letter, count):
    cells = stored(result.output)
    return [cells.get(f"{letter}{row}") for row in range(1, count + 1)]


@pytest.fixture
def singles(monkeypatch):
    """The rows, from 0, that needed the full solver."""
    lines, real = [], singly.LineSolver.__call__

    def call(self, turn, listen):
        lines.append(turn.line)
        return real(self, turn, listen)

    monkeypatch.setattr(singly.LineSolver, "__call__", call)
    return lines


def test_a_row_with_no_answer_is_named_and_keeps_its_values(book, capsys, singles):
    path = book(squares(4, -9, 16, 25) | {"A2": 7})
    flags = "--variables A1:A4 --objective C1:C4 --target 0 --each-row --json"
    assert main(["solve", str(path), *flags.split()]) == 1
    found = json.loads(capsys.readouterr().out)
    assert found["status"] == "infeasible"
    assert (
        found["message"].startswith("Solved 3 of 4 rows.") and "row of A2 has" in found["message"]
    )
    assert [x["status"] for x in found["models"]] == ["optimal", "infeasible", "optimal", "optimal"]
    assert "The closest value found is 9" in found["models"][1]["message"]
    assert [x["value"] for x in found["variables"]] == [2, 4, 5]
    cells = stored(found["output"])
    assert [cells[f"A{row}"] for row in range(1, 5)] == [2, 7, 4, 5]
    assert (cells["C2"], singles) == (58, [1])


def test_a_plain_solve_has_no_new_keys(book):
    result = sheetopt.solve(book(squares(4)), variables="A1", objective="C1", target=0)
    assert {"models", "title"}.isdisjoint(result.to_dict())


@pytest.mark.parametrize(
    "model", [ROOTS, *({"variables": "A1:A4", "constraints": x} for x in ("C1:C4=0", "D1:D4"))]
)
def test_bad_data_fails_only_its_row(book, model):
    result = sheetopt.solve(
        book(squares(4, "n/a", 16, 25) | down(4, D="=C#=0")), **model | {"each_row": True}
    )
    assert column(result, "A", 4) == [2, 1, 4, 5]
    assert "#VALUE!" in result.models[1].message
    assert result.has_answer and not result.solved


def test_only_twenty_failures_are_named_or_searched(book, singles):
    path = book(down(45, A=[1] * 45, C="=ABS(A#)+1"))
    result = sheetopt.solve(path, **ROOTS | {"variables": "A1:A45", "objective": "C1:C45"})
    assert "A19, A20 and 25 more have no answer" in result.message
    assert result.output is None and len(result.findings) == 45


def test_best_prices_are_proven_without_the_full_solver(book, singles):
    costs, scales = [13, 25, 0.4, 7000], [12, 9, 0.05, 1500]
    path = book(down(4, A=costs, B=scales, D=costs, E="=(D#-A#)*800*EXP(-D#/B#)"))
    model = {"variables": "D1:D4", "non_negative": "D1:D4", "objective": "E1:E4"}
    result = sheetopt.solve(path, **model, maximize=True, each_row=True)
    assert (result.status, singles) == ("optimal", [])
    assert column(result, "D", 4) == [25, 34, 0.45, 8500]
    assert result.models[1].objective == pytest.approx(9 * 800 * math.exp(-34 / 9))


@pytest.mark.parametrize("seed", range(3))
def test_rows_of_several_variables_match_enumeration(book, seed):
    choose = random.Random(seed)
    data = [[round(choose.uniform(0.1, 9), 3) * 10**row for row in range(4)] for _ in range(2)]
    cells = down(4, C=data[0], D=data[1], E="=C#*A#+D#*MIN(B#,3)-A#*B#", F="=2*A#+3*B#<=$H$1")
    model = {"variables": "A1:B4", "integer": "A1:B4", "non_negative": "A1:B4"}
    model |= {"constraints": "F1:F4,A1:B4*2<=10", "objective": "E1:E4", "maximize": True}
    result = sheetopt.solve(book(cells | {"H1": 17}), **model, each_row=True)
    pairs = [(a, b) for a, b in itertools.product(range(6), repeat=2) if 2 * a + 3 * b <= 17]
    bests = [
        max(c * a + d * min(b, 3) - a * b for a, b in pairs) for c, d in zip(*data, strict=True)
    ]
    assert result.status == "optimal"
    assert column(result, "E", 4) == pytest.approx(bests)
    assert [x.constraint_count for x in result.models] == [3] * 4


def test_columns_with_their_objectives_elsewhere(book):
    cells = {"B1": -1, "C1": 1, "Other!A5": "=Sheet1!B1^2", "Other!A6": "=Sheet1!C1^3"}
    model = {"variables": "B1:C1", "objective": "Other!A5:A6", "target": 64}
    result = sheetopt.solve(book(cells), **model, each_column=True)
    assert answer(result) == {"B1": -8, "C1": 4}
    assert [x.title for x in result.models] == ["Column B", "Column C"]


def test_each_row_has_its_own_all_different_set(book):
    cells = down(2, D=["=A1+2*B1+3*C1", "=3*A2+B2+2*C2"])
    model = {"variables": "A1:C2", "all_different": "A1:C2", "objective": "D1:D2"}
    result = sheetopt.solve(book(cells), **model, maximize=True, each_row=True)
    assert list(answer(result).values()) == [1, 2, 3, 3, 1, 2]


def test_black_boxes_are_scanned_together(book, singles):
    result = sheetopt.solve(book(squares(4, 9, 16, 25) | down(4, C='=VALUE(A#&"")^2-B#')), **ROOTS)
    assert (result.problem_class, singles) == ("black box", [])
    assert column(result, "A", 4) == pytest.approx([2, 3, 4, 5])


@pytest.mark.parametrize("wrap", ["{}", 'VALUE({}&"")'])
@pytest.mark.parametrize("upward", [False, True])
def test_rows_that_use_others_are_solved_after_them(book, wrap, upward):
    order = [4, 3, 2, 1] if upward else [1, 2, 3, 4]
    cells = squares(4, 4, 4, 4)
    for before, row in itertools.pairwise(order):
        cells[f"C{row}"] = f"=A{row}-" + wrap.format(f"A{before}") + "^2"
    result = sheetopt.solve(book(cells), **ROOTS)
    assert [answer(result)[f"A{row}"] for row in order] == pytest.approx([2, 4, 16, 256])
    assert "The rows are not independent" in notes(result)


def test_a_row_that_rests_on_a_failed_one_is_pointed_out(book):
    result = sheetopt.solve(book(squares(4, -1, 0, 9) | {"C3": "=A3-A2*5"}), **ROOTS)
    assert column(result, "A", 4) == [2, 1, 5, 3]
    assert "Do not rely on row 3" in notes(result)


def test_a_series_of_constraints_between_neighbours_is_followed_down(book):
    path = book(down(3, B=[5, 2, 7], C="=(A#-B#)^2"))
    model = {"variables": "A1:A3", "objective": "C1:C3", "constraints": "A2:A3>=A1:A2"}
    result = sheetopt.solve(path, **model, each_row=True)
    assert column(result, "A", 3) == pytest.approx([5, 5, 7])


@pytest.mark.parametrize(
    ("cells", "more", "words"),
    [
        ({"C2": "=A2-A4", "C4": "=A4+A2-1"}, {}, "Rows 2 and 4 use each other's variable cells"),
        ({"F2": "=SUM(A1:A4)"}, {"constraints": "F2<=9"}, "Sheet1!F2 ties rows 1, 2, 3 and 4"),
        ({}, {"objective": "C1"}, "covers 1 cell, but the variables lie in 4 rows"),
        ({}, {"all_different": "A1:A4"}, "ties the rows together"),
        ({}, {"each_column": True}, "only one of"),
        ({}, {"each_row": False}, "add --each-row"),
        ({}, {"report": "sensitivity"}, "has no sensitivity report"),
        ({}, {"then_minimize": "B1"}, "no later goals"),
        ({}, {"best": 2}, "Only one answer is kept"),
    ],
)
def test_what_has_no_meaning_row_by_row_is_refused(book, cells, more, words):
    assert words in refusal(book(squares(4, 9, 16, 25) | cells), **ROOTS | more)


def test_all_reports_may_be_asked_of_a_list(book):
    result = sheetopt.solve(book(squares(4, 9, 16, 25)), **ROOTS, report="all")
    sheets = openpyxl.load_workbook(result.output)
    assert "Answer Report" in sheets
    assert "has no Limits Report" in str(list(sheets["Limits Report"].values))


def test_an_error_that_the_model_leaves_out_is_caught_on_the_sheet(book):
    path = book(squares(4, 9, 16, 25) | {"C2": "=A2^2-B2+0*LN(-A2)"})
    assert column(sheetopt.solve(path, **ROOTS), "A", 4) == pytest.approx([2, -3, 4, 5])


SLOW = down(6, C=[1, 2, 3, 4, 5, 6], D="=A#+2*B#", E="=A#+B#")
LINEAR = {"variables": "A1:B6", "non_negative": "A1:B6", "constraints": "E1:E6<=C1:C6"}
LINEAR |= {"objective": "D1:D6", "maximize": True, "each_row": True}


def test_the_time_limit_keeps_the_rows_that_are_done(book, fake):
    fake.slow(singly.LineSolver, "_solve", 4)
    result = sheetopt.solve(book(SLOW), **LINEAR, time_limit=10, workers=1)
    assert column(result, "B", 6) == [1, 2, 3, None, None, None]
    assert "The time limit was reached before 3 of them" in result.message


def test_stop_keeps_the_rows_that_are_done(book, fake, singles):
    def stop(_):
        if len(singles) == 2 and fake.calls == 2:
            raise KeyboardInterrupt

    fake.slow(singly.LineSolver, "_solve", 4)
    result = sheetopt.solve(book(SLOW), **LINEAR, on_progress=stop, workers=1)
    assert column(result, "B", 6) == [1, 2, None, None, None, None]
    assert "The run was stopped before 4 of them" in result.message


def test_slow_rows_go_to_workers_with_the_changed_inputs(book, fake, singles):
    fake.slow(singly.LineSolver, "_solve", 10 * solving._WORKERS_START)
    result = sheetopt.solve(book(SLOW), **LINEAR, values={"C6": 60}, workers=2)
    assert (column(result, "B", 6), singles) == ([1, 2, 3, 4, 5, 60], [0, 1, 2])


def test_it_is_stored_with_the_model_and_survives_switching(book):
    path = book(squares(4, 9, 16, 25) | {"E1": "=SUM(A1:A4)"})
    sheetopt.define(path, **ROOTS, in_place=True)
    sheetopt.define(path, objective="E1", target=8, save_as="Total", in_place=True)
    assert sheetopt.solve(path, write=False).models == []
    sheetopt.define(path, switch_to="Names", in_place=True)
    assert "Each of 4 rows is solved on its own" in sheetopt.check(path)[0].warnings[0]
    assert column(sheetopt.solve_all(path)[0], "A", 4) == [2, 3, 4, 5]
    with pytest.raises(sheetopt.SheetoptError, match="a converted file holds one model"):
        sheetopt.convert(path, path.with_suffix(".lp"))


def test_solvers_dialog_lends_its_constraints_but_cannot_hold_it(book):
    path = book(squares(4, 9, 16, 25), solver=solver_model("A1:A4", ("C1:C4", "=", 0)))
    assert len(sheetopt.solve(path, each_row=True).models) == 4
    with pytest.raises(sheetopt.SheetoptError, match="has to be solved for each row"):
        sheetopt.define(path, each_row=True)


def test_a_sweep_solves_every_row_of_each_scenario(book):
    found = sheetopt.sweep(
        book(squares(4, 9, 16, 25)), {"B2": [36, 49]}, watch="A2", workers=1, write=False, **ROOTS
    )
    assert [each.watched[0].value for each in found.scenarios] == [6, 7]


def test_a_partly_solved_scenario_shows_only_what_its_answers_decide(book):
    path = book(squares(4, 9, 16, 25) | {"E1": "=A1+A3", "E2": "=A1+A2"})
    found = sheetopt.sweep(path, {"B2": [-1]}, watch="A1:A2,E1:E2", workers=1, **ROOTS)
    assert [each.value for each in found.scenarios[0].watched] == [2, None, 6, None]
    assert "Partly solved" in stored(found.output, "Scenarios").values()


def test_the_answer_report_lists_every_row(book):
    result = sheetopt.solve(book(squares(4, -9, 16, 25)), **ROOTS, report="answer,html")
    sheets = openpyxl.load_workbook(result.output)
    rows = [row[:3] for row in sheets["Answer Report"].values]
    assert ("Row 2", "Infeasible", "Sheet1!C2") in rows and (
        "Row 3",
        "Optimal",
        "Sheet1!C3",
    ) in rows
    assert "Partly solved" in result.html.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "objective", [{"objective": "C1:C3", "each_row": True}, {"objective": "D1"}]
)
@pytest.mark.parametrize(
    ("used", "limit", "rule", "best"),
    [("=1.1^A#", 1.21, {"integer": "A1:A3"}, 2), ("=0.1*ROUNDUP(A#,0)", 0.3, {}, 3)],
)
def test_a_limit_that_is_passed_only_by_rounding_is_met(book, objective, used, limit, rule, best):
    path = book(down(3, A=[0] * 3, B=used, C="=A#^3") | {"D1": "=SUM(C1:C3)"})
    model = {"variables": "A1:A3", "constraints": f"B1:B3<={limit},A1:A3>=0", "maximize": True}
    result = sheetopt.solve(path, write=False, **model, **objective, **rule)
    assert list(answer(result).values()) == pytest.approx([best] * 3)


def test_a_typed_budget_is_no_rows_own(book):
    path = book(down(3, A=[0] * 3, C="=A#*(10-A#)"))
    model = {"variables": "A1:A3", "objective": "C1:C3", "maximize": True, "each_row": True}
    said = refusal(path, constraints="SUM(A1:A3)<=12", **model)
    assert "SUM(A1:A3)<=12 ties rows 1, 2 and 3" in said


def test_a_list_that_runs_the_other_way_and_a_trade_off_are_explained(book):
    path = book(squares(4, 9, 16, 25))
    across = ROOTS | {"each_row": False, "each_column": True}
    assert "solve each row instead" in refusal(path, **across)
    assert "Only one answer is kept" in refusal(path, trade_off=3, **ROOTS)
