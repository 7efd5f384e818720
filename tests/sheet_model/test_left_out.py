"""No part of a stored model is dropped or changed without a note, and constraints can be added."""

import io

import pytest

import sheetopt
from tests.books import notes, refusal, solver_model

# Desks and chairs. By hand: 3 desks leave 3.5 hours, so 3 whole chairs and a profit of 3,900.
CELLS = {"B2": 0, "B3": 0, "B5": "=1000*B2+300*B3", "B6": "=2*B2+B3", "D6": 9.5, "B7": "=B2+B3"}
CELLS |= {"D2": 3, "D3": 8, "F2": "=B2<=D2", "F3": "=D3>=B3", "F6": "=B6<=D6"}
LIMITS = (("B6", "<=", "D6"), ("B2:B3", "<=", "D2:D3"), ("B2:B3", "int"))
SAVED = solver_model("B2:B3", *LIMITS, maximize="B5")
RULES = {"SOL": "B2:B3", "OBJ_MAX": "B5", "INT": "B2:B3", "NONNEG": "B2:B3"}
NAMES = RULES | {"CONSTRAINTS": "F2:F3,F6"}
WHOLE = {"variables": "B2:B3", "objective": "B5", "constraints": "B2:B3>=-1"}


def solve(path, **options):
    return sheetopt.solve(path, write=False, **options)


def without(model, *keys):
    return {key: text for key, text in model.items() if key not in keys}


@pytest.fixture
def saved(book):
    return book(CELLS, solver=SAVED)


@pytest.fixture(params=["solver", "names", "adopted"])
def stored(request, book):
    names = {"names": NAMES, "adopted": RULES | {"Checks": "F2:F3,F6"}}.get(request.param)
    return book(CELLS, names=names, solver=None if names else SAVED)


def test_replaced_constraints_are_listed_and_the_rules_stay(stored):
    result = solve(stored, constraints="B2:B3<=D2:D3")
    assert result.objective == 5400
    assert "left out: B6 <= D6" in notes(result)
    assert "--add-constraints" in notes(result)
    assert not any(word in notes(result) for word in ("D2", "D3", "integer"))


def test_constraints_on_a_cell_that_is_no_longer_varied_are_not_called_left_out(book):
    result = solve(book(CELLS, names=NAMES), variables="B2")
    assert "changing B3." in notes(result)
    assert "D3>=B3" not in notes(result).replace(" ", "")


def test_a_range_that_is_partly_kept_names_the_rest(saved):
    result = solve(saved, constraints="F2,F6")
    assert "left out: B2:B3 <= D2:D3 for B3." in notes(result)


def test_options_that_restate_the_model_or_ask_for_a_change_get_no_note(saved):
    same = WHOLE | {"constraints": "F2:F3,B6<=9.5,B2:B3>=0,B2:B3=int", "maximize": True}
    assert (solve(saved, **same).objective, solve(saved, **same).warnings) == (3900, [])
    assert solve(saved, minimize=True).warnings == solve(saved, objective="B7").warnings == []


def test_three_options_together_say_all_that_they_drop(saved):
    result = solve(saved, **WHOLE)
    assert result.objective == -1300
    assert "B6 <= D6, B2:B3 <= D2:D3, B2:B3 = integer and B2:B3 >= 0." in notes(result)
    assert "is to maximise B5, but this one is to minimise B5" in notes(result)


def test_another_objective_cell_is_minimised_beside_obj_max(book):
    result = solve(book(CELLS, names=NAMES), objective="B7")
    assert "is to maximise B5, but this one is to minimise B7" in notes(result)


def test_a_target_that_moves_to_another_cell_or_goes(book):
    path = book(CELLS, solver=SAVED | {"typ": 3, "val": 4})
    assert "bring B5 to 4, but this one is to bring B7 to 4" in notes(solve(path, objective="B7"))
    assert "bring B5 to 4, but" in notes(solve(path, objective="B7", maximize=True))


def test_fewer_variables(saved):
    result = solve(saved, variables="B2")
    assert result.objective == 3000
    assert "B3 = integer" in notes(result)
    assert "changing B3." in notes(result)


def test_variables_on_another_sheet_than_the_model(book):
    model = solver_model("Data!$A$1", ("B1", "<=", 5), maximize="B1")
    path = book({"Data!A1": 0, "B1": "=2*Data!A1"}, solver=model)
    result = solve(path, variables="Data!A1", constraints="A1=1")
    assert "left out: 'Sheet1'!B1 <= 5" in notes(result)


def test_one_integer_rule_wakes_those_that_solver_ignores(book):
    result = solve(book(CELLS, solver=SAVED | {"rlx": 1}), integer="B2")
    assert result.objective == 3900
    assert "integer rules on B2:B3 were obeyed too" in notes(result)


def test_a_damaged_model_can_be_worked_round_but_not_in_silence(book):
    result = solve(book(CELLS, solver=without(SAVED, "rhs1")), constraints="B2:B3<=1")
    assert result.objective == 1300
    assert "lost a side of its constraint 1" in notes(result)
    mended = solve(book(CELLS, solver=SAVED | {"opt": "#REF!"}), objective="B5")
    assert (mended.objective, mended.warnings) == (3900, [])


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        ({}, NAMES),
        ({"F6": "=2*B2+B3<=$D$6"}, NAMES),
        ({"F2": "=AND(B2:B3<=D2:D3,B6<=9.5)"}, RULES | {"CON_all": "F2"}),
        (dict.fromkeys(("F2", "F3"), "=$B$2:$B$3<=$D$2:$D$3"), NAMES),
        ({}, without(NAMES, "NONNEG") | {"CON_floor": "0<=Sheet1!$B$2:$B$3"}),
    ],
)
def test_names_that_say_the_same_as_the_dialog_get_no_note(book, cells, names):
    result = solve(book(CELLS | cells, names=names, solver=SAVED))
    assert (result.objective, result.warnings) == (3900, [])


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (NAMES | {"CONSTRAINTS": "F2:F3"}, "Only in the dialog, and so left out: B6 <= D6."),
        (without(NAMES, "INT"), "Only in the dialog, and so left out: B2:B3 = integer."),
        (without(NAMES, "NONNEG"), "Only in the dialog, and so left out: B2:B3 >= 0."),
        (NAMES | {"CON_1": "Sheet1!$B$7<=4"}, "Only in the names: B7 <= 4."),
        (NAMES | {"BIN": "B2"}, "Only in the names: B2 = binary."),
        (NAMES | {"OBJ_MAX": "B7"}, "The dialog is to maximise B5, and the names to maximise B7."),
    ],
)
def test_names_that_hide_another_model_say_how_it_differs(book, names, words):
    path = book(CELLS, names=names, solver=SAVED)
    assert f"Solver's dialog holds a different one. {words} To use" in notes(solve(path))
    assert words in notes(sheetopt.check(path)[0])
    assert words in notes(sheetopt.solve_all(path, write=False)[0])


def test_a_lower_bound_in_the_dialog_lifts_its_tick_box(book):
    model = solver_model("B2:B3", *LIMITS, ("B3", ">=", -2), maximize="B5")
    names = NAMES | {"NONNEG": "B2", "CON_1": "Sheet1!$B$3>=-2"}
    assert solve(book(CELLS, names=names, solver=model)).warnings == []
    differing = book(CELLS, names=names | {"NONNEG": "B2:B3"}, solver=model)
    assert "Only in the names: B3 >= 0." in notes(solve(differing))


def test_names_that_give_way_to_the_dialog(book):
    names = {"SOL": "B2:B3", "OBJ_MIN": "B7", "BIN": "B2"}
    result = solve(book(CELLS, names=names, solver=SAVED))
    assert "declared by names were left out: B2 = binary." in notes(result)
    assert "is to minimise B7, but this one is to maximise B5" in notes(result)


def test_names_without_sol(book):
    names = {"CON_few": "Sheet1!$B$7<=4", "BIN": "B2", "INT_rate": "D6", "CON_cost": "B5"}
    result = solve(book(CELLS, names=names, solver=SAVED))
    assert result.objective == 3900
    assert "ask for B7 <= 4 and B2 = binary, which was left out" in notes(result)


@pytest.mark.parametrize(
    ("count", "words"),
    [
        (None, "has been lost"),
        (0, "is 0"),
        ("D9", "is 0"),
        ("#REF!", "not known"),
        (-1, "not known"),
    ],
)
def test_a_lost_count_of_constraints(book, count, words):
    model = without(SAVED, "num") if count is None else SAVED | {"num": count}
    review = sheetopt.check(book(CELLS, solver=model))[0]
    said = review.error or notes(review)
    assert "B6 <= D6, B2:B3 <= D2:D3 and B2:B3 = integer" in said
    assert words in said


def test_leftovers_get_no_note(book):
    assert solve(book(CELLS, solver=SAVED | {"num": 2})).warnings == []
    dead = solver_model("B2:B3", minimize="B5", lhs0="B6", lhs1="Sheet1!#REF!", rhs1=4)
    assert solve(book(CELLS, solver=dead)).warnings == []


def test_every_route_tells_what_was_replaced(saved, tmp_path):
    options, loaded = {"constraints": "F2:F3"}, sheetopt.load(saved)
    loaded.define(**WHOLE)
    for outcome in (
        sheetopt.check(saved, **options)[0],
        sheetopt.sweep(saved, {"D2": "1,2"}, write=False, workers=1, **options),
        sheetopt.convert(saved, tmp_path / "model.lp", **options),
        sheetopt.load(saved, **options).solve(),
        sheetopt.define(saved, **WHOLE),
        loaded.save(io.BytesIO()),
    ):
        assert "left out: B6 <= D6" in notes(outcome)


def test_defining_again_tells_what_the_names_held(book):
    path = book(CELLS, names=RULES | {"CON_1": "Sheet1!$B$6<=Sheet1!$D$6"})
    written = sheetopt.define(path, constraints="B7<=4", integer="B2")
    assert "left out: B6 <= D6 and B3 = integer." in notes(written)


def test_added_constraints_join_the_stored_ones(stored):
    result = solve(stored, add_constraints=["B2 ≤ 2", "B7=<100"])
    assert result.objective == 3500  # 2 desks leave 5.5 hours
    assert "left out" not in notes(result)


def test_define_keeps_the_stored_constraints(stored):
    written = sheetopt.define(stored, add_constraints="B2<=2")
    assert (solve(written.output).objective, written.warnings) == (3500, [])
    sheetopt.define(written.output, add_constraints="B3 = bin", in_place=True)
    assert solve(written.output).objective == 2300
    assert solve(written.output, minimize=True).objective == 0


def test_define_keeps_the_range_of_a_binary_that_may_take_fractions(book):
    path = book(CELLS, solver=solver_model("B2:B3", ("B2:B3", "bin"), maximize="B5", rlx=1))
    assert solve(sheetopt.define(path, add_constraints="B3<=0.5").output).objective == 1150


@pytest.mark.parametrize("as_names", [False, True])
def test_define_keeps_a_target(book, as_names):
    path = book(CELLS, solver=SAVED | {"typ": 3, "val": 2600})
    written = sheetopt.define(path, add_constraints="B2<=2", as_names=as_names)
    assert solve(written.output).objective == 2600


def test_an_added_bound_cannot_lift_the_bound_of_zero(saved):
    result = solve(saved, add_constraints="B3>=-2", minimize=True)
    assert result.objective == 0
    assert "still keeps B3 at 0 or more" in notes(result)


@pytest.mark.parametrize(
    ("rule", "best"),
    [
        ("B2:B3 = integer", 3900),
        ("B3 int", 3950),
        ("B2:B3=BIN", 1300),
        ('B2 = "binary"', 3250),
        ("B2:B3 = dif", 2300),
        ("B2:B3 = AllDifferent", 2300),
        ("B2:B3 all different", 2300),
    ],
)
def test_rules_among_the_constraints(book, rule, best):
    path = book(CELLS, solver=SAVED | {"num": 2})
    loaded = sheetopt.load(path)
    loaded.add_constraints(rule)
    assert solve(path, add_constraints=rule).objective == loaded.solve().objective == best
    assert solve(sheetopt.define(path, add_constraints=rule).output).objective == best


def test_a_name_comes_before_the_word_for_a_rule(book):
    result = solve(book(CELLS, names={"dif": "D2"}, solver=SAVED), add_constraints="B7=dif")
    assert result.objective == 3000
    assert "a comparison with the workbook's name dif" in notes(result)


def test_a_rule_on_a_cell_that_is_no_variable(saved):
    assert "only variable cells can be declared integer" in refusal(saved, add_constraints="B7=int")


def test_the_note_follows_the_names_as_they_change(book):
    model = sheetopt.load(book(CELLS, names=NAMES, solver=SAVED))
    assert model.solve().warnings == []
    model.define(add_constraints="B7<=4")
    for hours in (9, 10):
        model.set("D6", hours)
        assert "Only in the names: B7 <= 4." in notes(model.solve())
