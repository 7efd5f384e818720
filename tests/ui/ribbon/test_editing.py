"""Editing a model's list. Solver's names are read back by openpyxl from LibreOffice's file."""

import pytest

from tests.books import solver_model
from tests.ui.ribbon.models import BEST, CELLS, NAMES, SOLVER

SIGNS = {"1": "<=", "2": "=", "3": ">=", "4": "int", "5": "bin", "6": "dif"}
LIMITS = "B3:B4 <= C3:C4"


def solver_names(excel):
    names = excel.saved()["Sheet1"].defined_names.items()
    return {
        key.removeprefix("solver_"): name.attr_text.replace("Sheet1!", "").replace("$", "")
        for key, name in names
        if key.startswith("solver_")
    }


def dialog(excel):
    """The constraints that Solver's dialog would list."""
    names, lines = solver_names(excel), []
    for number in range(1, int(names["num"]) + 1):
        left, code, right = (names[f"{key}{number}"] for key in ("lhs", "rel", "rhs"))
        lines.append(f"{left} {SIGNS[code]} {right}" if code < "4" else f"{left} {SIGNS[code]}")
    return lines


def solved(excel):
    assert "agrees" in excel.press("solve")
    return excel["B1:C1"]


@pytest.fixture
def solvers(excel, book):
    return excel.open(book(CELLS, solver=SOLVER))


def test_the_list_is_as_in_solvers_dialog_with_labels(excel, book):
    limits = [("B3", "<=", "C3"), ("B4", "<=", 2.5), ("B1:C1", "int")]
    excel.open(book(CELLS, solver=solver_model("B1:C1", *limits, maximize="B2")))
    assert excel.press("list").split("\n\n") == [
        "The model, saved by Excel Solver",
        "Maximise B2   Profit",
        "By changing\nB1:C1   Make",
        "Constraints\n1. B3 <= C3   Hours\n2. B4 <= 2.5   Demand\n3. B1:C1 = integer   Make",
        "Make unconstrained variables non-negative: yes.",
    ]


@pytest.mark.parametrize(
    ("verb", "cells", "replies", "line", "best"),
    [
        ("at_most", "$C$1", [".5"], "C1 <= 0.5", [2.5, 0.5]),
        ("equal_to", "$B$1", ["'Sheet1'!$C$6"], "B1 = C6", [2, 2]),
        ("at_least", "$C$1", ["'Sheet1'!$B$6"], "C1 >= B6", [1, 3]),
        ("type_constraint", "A1", ["b1 ≤ c4 - 1"], "B1 <= C4-1", [1.5, 2.5]),
        ("integer", "B1:C1", [], "B1:C1 int", [2, 2]),
        ("binary", "B1", [], "B1 bin", [1, 3]),
        ("all_different", "B1:C1", [], "B1:C1 dif", [2, 1]),
    ],
)
def test_what_is_added_to_solvers_model_stays_in_solvers_names(
    solvers, verb, cells, replies, line, best
):
    solvers.press(verb, cells, *replies)
    first, added = dialog(solvers)
    assert (first, added.replace(" - ", "-")) == (LIMITS, line) and not solvers.names()
    assert solved(solvers) == best


def test_a_constraint_is_changed_by_selecting_and_by_typing(solvers):
    solvers.press("change", "B4", ..., "'Sheet1'!$B$3", "=", "3")
    offers = [question.rpartition(" [")[2] for question in solvers.app.alerts[:4]]
    assert offers == ["1]", "Sheet1!B3:B4]", "<=]", "Sheet1!C3:C4]"]
    assert dialog(solvers) == ["B3 = 3"] and solved(solvers) == [3, 0]
    assert "1. B3 <= 2*C3" in solvers.press("retype", "A1", "1", "B3 <= 2*C3")
    assert solvers.app.alerts[1].endswith("[B3 = 3]")
    solvers.press("change", "A1", "1", "B3 <= 3*C3")  # a formula cannot be selected
    assert dialog(solvers) == ["B3 <= 3*C3"] and solved(solvers) == [12, 0]


def test_a_rule_is_moved_to_other_cells(solvers):
    solvers.press("binary", "B1")
    solvers.press("change", "A1", "2", "'Sheet1'!$C$1")
    assert dialog(solvers) == [LIMITS, "C1 bin"] and solved(solvers) == [2.5, 1]


def test_constraints_are_switched_off_and_on_and_deleted(solvers):
    solvers.press("type_constraint", "A1", "B1 <= 1, C1 <= 2")
    assert "2. (off) B1 <= 1" in solvers.press("switch", "A1", "2")
    assert dialog(solvers) == [LIMITS, "C1 <= 2"] and solved(solvers) == BEST
    solvers.press("switch", "A1", "2, 3")
    assert dialog(solvers) == [LIMITS, "B1 <= 1"] and solved(solvers) == [1, 3]
    assert "Deleted B1 <= 1; C1 <= 2." in solvers.press("delete", "A1", "3 2")
    assert dialog(solvers) == [LIMITS] and "(off)" not in solvers.press("list")


def test_a_model_in_names_is_edited_in_names(excel, book):
    excel.open(book(CELLS, NAMES)).press("at_most", "B1", "1")
    assert "Sheet1!$B$1<=1" in excel.names().values() and not solver_names(excel)
    assert solved(excel) == [1, 3]
    excel.press("switch", "B1", ...)
    assert solved(excel) == BEST
    excel.press("value_of", "B3", "0")
    assert solved(excel) == [0, 0]


def test_max_min_and_value_of_are_set_in_solvers_names(solvers):
    for verb, replies, kind, value in [
        ("value_of", ["7.5"], "3", 7.5),
        ("minimise", [], "2", 0),
        ("maximise", [], "1", 10.5),
    ]:
        solvers.press(verb, "B2", *replies)
        names = solver_names(solvers)
        assert (names["opt"], names["typ"]) == ("B2", kind) and not solvers.names()
        solved(solvers)
        assert solvers["B2"] == pytest.approx(value)


def test_variables_may_be_negative_and_then_not(excel, book):
    limits = [("B3", "=", "C3"), ("B4", "<=", 6)]
    excel.open(book(CELLS, solver=solver_model("B1:C1", *limits, maximize="B2")))
    excel.press("may_be_negative", "C1")
    assert solver_names(excel)["neg"] == "2" and dialog(excel)[2:] == ["B1 >= 0"]
    assert solved(excel) == [6, -2]
    assert "Nothing was changed" in excel.press("may_be_negative", "C1")
    excel.press("non_negative", "C1")
    assert solved(excel) == [4, 0]


@pytest.mark.parametrize(
    ("verb", "cells", "cause", "best"),
    [
        ("set_1", "B1:C1", "an ordered set", [0, 4]),
        ("set_2", "B1:C1", "an ordered set", BEST),
        ("set_3", "B1:C1", "an ordered set", [1, 0]),
        ("constraints", "D5", "cells of TRUE or FALSE", [1, 3]),
    ],
)
def test_what_solver_cannot_hold_moves_the_model_only_with_consent(
    excel, book, verb, cells, cause, best
):
    before = solver_names(excel.open(book(CELLS | {"D5": "=B1<=1"}, solver=SOLVER)))
    assert cause in excel.press(verb, cells, "no")
    assert solver_names(excel) == before and not excel.names()
    excel.press(verb, cells, "yes")
    assert not solver_names(excel) and solved(excel) == best


@pytest.mark.parametrize(
    ("verb", "cells", "replies", "cause"),
    [
        ("at_most", "B1", [""], "Select the cells of the limit"),  # Cancel
        ("at_most", "B1", ["?"], "another workbook"),
        ("at_most", "B3:B4", ["'Sheet1'!$E$1:$E$3"], "B3:B4 <= E1:E3"),
        ("type_constraint", "A1", ["B1 <= ("], "B1"),
        ("all_different", "B2:B3", [], "Only variables"),
        ("delete", "A1", ["2"], "not a number from 1 to 1"),
        ("change", "A1", ["1", "'Sheet1'!$B$3", "<"], "is not <=, = or >="),
        ("switch_model", "A1", [], "only one model"),
    ],
)
def test_an_edit_that_makes_no_sense_changes_nothing(solvers, verb, cells, replies, cause):
    before = solver_names(solvers)
    assert cause in solvers.press(verb, cells, *replies)
    assert solver_names(solvers) == before and not solvers.names()


def test_a_long_list_comes_in_pages_and_a_broken_line_can_be_deleted(excel, book):
    limits = [("B3", "<=", number) for number in range(4, 28)] + [("#REF!", "<=", 1)]
    excel.open(book(CELLS, solver=solver_model("B1:C1", *limits, maximize="B2")))
    assert "\n25. (broken) #REF! <= 1" in excel.press("list", "A1", "yes")
    excel.press("delete", "A1", "more", "more", "25")
    assert "\n21. B3 <= 24" in excel.app.alerts[2] and solved(excel) == [4, 0]


def test_several_named_models_share_a_sheet(solvers):
    solvers.press("rename_model", "A1", "Base")
    assert '"Base" is kept' in solvers.press("copy_model", "A1", "Whole units")
    solvers.press("integer", "B1:C1")
    assert solved(solvers) == [2, 2]
    solvers.press("switch_model", "A1", "2")
    assert "1. Whole units (in use)\n2. Base" in solvers.app.alerts[0]
    assert dialog(solvers) == [LIMITS] and solved(solvers) == BEST
    assert "is the model in use" in solvers.press("delete_model", "A1", "1")
    solvers.press("delete_model", "A1", "2", "no")
    assert '"Whole units" is deleted' in solvers.press("delete_model", "A1", "2", "yes")
    assert solvers.press("list").startswith('The model "Base"')
    assert "only one model" in solvers.press("switch_model")


def test_a_limit_that_cannot_let_a_marked_cell_go_negative_is_pointed_out(excel, book):
    excel.open(book({"A1": 0, "B1": "=A1"}, names={"SOL": "A1", "NONNEG": "A1", "OBJ_MIN": "B1"}))
    assert "still keeps A1 at 0 or more" in excel.press("type_constraint", "A1", "A1 >= -4")
    assert "still keeps" not in excel.press("type_constraint", "A1", "A1 <= 4")
