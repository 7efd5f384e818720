"""`define` changes a model where it is kept. openpyxl reads what was stored."""

import openpyxl
import pytest

import sheetopt
from sheetopt.api.checkup import edit_model
from sheetopt.api.job import Job
from sheetopt.ui.cli import main
from tests.api.test_editor import CELLS, NAMES, SAVED
from tests.books import local_names, notes, refusal, solver_model


def change(path, **options):
    return sheetopt.define(path, in_place=True, **options)


def best(path, **options):
    return sheetopt.solve(path, write=False, **options).objective


def names(path):
    book = openpyxl.load_workbook(path)
    return {**book.defined_names, **book["Sheet1"].defined_names}


def dialog(path):
    """Solver's list as its dialog would show it, and its other settings."""
    found = {
        key.removeprefix("solver_"): name.value.replace("'", "").replace("Sheet1!", "")
        for key, name in names(path).items()
        if key.startswith("solver_")
    }
    numbers = range(1, int(found.get("num", 0)) + 1)
    return [tuple(found[f"{x}{n}"] for x in ("lhs", "rel", "rhs")) for n in numbers], found


def listed(path, **options):
    return [
        x.text + " off" * (not x.enabled) for x in sheetopt.check(path, **options)[0].short_list
    ]


@pytest.fixture
def saved(book):
    return book(CELLS, solver=SAVED)


@pytest.fixture(params=[{"solver": SAVED}, {"names": NAMES}], ids=["solver", "names"])
def either(request, book):
    return book(CELLS, **request.param)


def test_edits_to_solvers_model_are_in_its_dialog(saved):
    change(
        saved, add_constraints="B2<=2", binary="B3", remove_constraint="B2:B3 = int", target=1300
    )
    rows, settings = dialog(saved)
    assert rows == [
        ("$B$6", "1", "$D$6"),
        ("$B$2:$B$3", "1", "$D$2:$D$3"),
        ("$B$3", "5", '"binary"'),
        ("$B$2", "1", "2"),
    ]
    assert (settings["typ"], settings["val"], settings["eng"]) == ("3", "1300", "2")
    assert all(key.startswith("solver_") for key in names(saved))
    assert best(saved) == 1300


def test_a_whole_model_still_goes_into_names_and_editing_says_what_they_hide(saved):
    change(saved, variables="B2:B3", objective="B5", maximize=True, constraints="F2:F3")
    assert len(dialog(saved)[0]) == 3 and "SOL" in names(saved)
    assert "Only in the dialog, and so left out: B6 <= D6" in notes(change(saved, integer="B2"))
    assert "Solver's dialog holds a different one" in edit_model(Job(saved)).hidden_models()[0]


def test_switching_off_by_number_and_on_by_text(either):
    before = listed(either)
    assert before[0] == "B6 <= D6"
    assert change(either, switch_off=1).warnings == []
    assert (listed(either), best(either)) == (["B6 <= D6 off", *before[1:]], 5400)
    hidden = {x.value: x.hidden for key, x in names(either).items() if key.startswith("sheetopt")}
    assert all(hidden.values()) and any("!$B$6" in text for text in hidden)
    change(either, switch_on="$b$6 ≤ d6")
    assert (listed(either), best(either)) == (before, 3900)


def test_numbers_are_those_of_the_list_before_any_change(saved):
    change(saved, remove_constraint="1", switch_off="3")
    assert listed(saved) == ["B2:B3 <= D2:D3", "B2:B3 = integer off"]
    assert len(dialog(saved)[0]) == 1


@pytest.mark.parametrize("text", ["0", "1,9", "B6 >= D6", "nonsense ("])
def test_a_constraint_that_is_not_there(saved, text):
    with pytest.raises(sheetopt.SheetoptError, match=r"no constraint .* It has 3 constraints"):
        change(saved, remove_constraint=text)


def test_a_broken_constraint_is_listed_and_can_be_switched_off(book):
    path = book(CELLS, solver=SAVED | {"lhs1": "Sheet1!#REF!"})
    assert sheetopt.check(path)[0].error and "#REF!" in listed(path)[0]
    assert best(change(path, switch_off=1).output) == 5400


def test_non_negative_for_only_some_variables_unticks_solvers_box(book):
    path = book(
        CELLS, solver=solver_model("B2:B3", ("B7", ">=", -4), ("B2", "<=", 1), minimize="B7")
    )
    assert "left out: B3 >= 0" in notes(change(path, non_negative="B2"))
    rows, settings = dialog(path)
    assert (rows[-1], settings["neg"], best(path)) == (("$B$2", "3", "0"), "2", -4)


def test_an_added_lower_limit_does_not_free_a_variable(saved):
    change(saved, add_constraints="B3>=-2", minimize=True)
    assert (dialog(saved)[1]["neg"], best(saved)) == ("2", 0)


def test_what_the_dialog_cannot_hold_moves_only_when_asked(book):
    path = book(CELLS, solver=SAVED | {"tim": 30, "tol": 0.05})
    change(path, switch_off=3)
    with pytest.raises(sheetopt.SheetoptError, match=r"it has an ordered set.*--as-names"):
        change(path, sos1="B2:B3")
    change(path, sos1="B2:B3 by D2:D3", as_names=True)
    assert list(dialog(path)[1]) == ["eng"]
    spec = edit_model(Job(path)).spec
    assert (spec.time_limit, spec.gap, best(path)) == (30, 0.05, 3000)
    assert {"B2:B3 = integer off", "B2:B3 = SOS1, ordered by D2:D3"} <= set(listed(path))


def test_a_model_with_variables_elsewhere_stays_with_its_sheet(saved):
    change(saved, variables="Other!A1,B2:B3", as_names=True)
    assert (sheetopt.check(saved)[0].sheet, best(saved)) == ("Sheet1", 3900)


def test_moving_keeps_a_lower_limit_that_only_seems_to_depend_on_the_variables(book):
    cells = CELLS | {"H1": "=IF(D2>0,-2,B3)", "H2": "=solver_pre"}
    path = book(cells, solver=solver_model("B2:B3", ("B2", ">=", "H1"), minimize="B7", pre=0.001))
    assert best(path) == best(change(path, as_names=True).output) == -2
    assert dialog(path)[1] == {"pre": "0.001"}


def test_names_hold_a_target_until_a_direction_is_given(book):
    path = book(CELLS, names=NAMES)
    assert best(change(path, target=2600).output) == 2600
    assert best(change(path, maximize=True).output) == 3900
    assert names(path).keys() == NAMES.keys()


def test_all_different_for_a_solve_and_for_good(either):
    assert best(either, all_different="B2:B3") == 2300
    assert best(change(either, all_different=["B2:B3"]).output) == 2300


def test_bin_is_the_rule_although_it_is_a_name_too(book):
    path = book(CELLS, names=NAMES | {"BIN": "B2"})
    assert best(path, add_constraints="B3 = bin", target=1000) == 1000  # so B3 is not B2
    assert "comparison with the workbook's name" in notes(
        sheetopt.solve(path, constraints="B3 = bin", write=False)
    )


@pytest.mark.parametrize("solver", [None, SAVED])
def test_the_last_adopted_comparison_stays_removed(book, solver):
    own = {"SOL": "B2:B3", "OBJ_MAX": "B5", "BIN": "B2:B3", "Limit": "F9"}
    path = book(CELLS | {"F9": "=B7<=1"}, names=own, solver=solver)
    assert best(path) == 1000
    assert best(change(path, remove_constraint="F9").output) == 1300


def test_several_models_on_a_sheet(either):
    before, first = listed(either), sheetopt.check(either)[0].model
    change(either, add_constraints="B2<=2", save_as='Few "desks"')
    assert sheetopt.check(either)[0].models == ['Few "desks"', first]
    assert (best(either), best(either, model=first.upper())) == (3500, 3900)
    assert [result.objective for result in sheetopt.solve_all(either, write=False)] == [3500]
    assert sheetopt.load(either, model=first).solve().objective == 3900
    swept = sheetopt.sweep(either, {"D2": "3"}, model=first, write=False, workers=1)
    assert swept.scenarios[0].objective == 3900

    change(either, model=first, rename_model="Base")
    change(either, switch_to="Base")
    assert (listed(either), best(either), best(either, model='Few "desks"')) == (before, 3900, 3500)
    change(either, model='Few "desks"', switch_off="B2<=2", target=600)
    assert (best(either), best(either, model='Few "desks"')) == (3900, 600)
    with pytest.raises(sheetopt.SheetoptError, match="in use"):
        change(either, delete_model="Base")
    with pytest.raises(sheetopt.SheetoptError, match="already has a model"):
        change(either, save_as="base")
    change(either, delete_model='Few "desks"')
    assert 'has no model "Few". It has "Base".' in refusal(either, model="Few")
    assert sum(key.startswith("sheetopt") for key in names(either)) == 1  # its title


def test_a_model_returns_to_its_own_source(saved):
    rows = dialog(saved)[0]
    change(saved, sos1="B2:B3", as_names=True, save_as="One product")
    assert (dialog(saved)[0], best(saved)) == ([], 3000)
    change(saved, switch_to="Solver")
    assert dialog(saved)[0][:2] == rows[:2] and "SOL" not in names(saved)
    assert (best(saved), best(saved, model="One product")) == (3900, 3000)
    assert best(change(saved, switch_to="One product").output) == 3000


def test_switching_to_the_model_that_names_hid(book):
    path = book(CELLS, names=NAMES | {"BIN": "SOL_make"}, solver=SAVED)
    change(path, switch_to="Solver")
    assert (best(path), best(path, model="Names")) == (3900, 1300)
    change(path, switch_to="Names")
    assert (best(path), best(path, model="Solver")) == (1300, 3900)
    assert {"SOL_make", "CON_hours"} <= names(path).keys()


def test_the_command_line(saved, capsys):
    assert main(["define", str(saved), "--in-place", "--switch-off", "1", "--save-as", "Free"]) == 0
    assert main(["check", str(saved)]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "Free (this one) Solver Constraints 1 B6 <= D6 switched off 2 B2:B3 <= D2:D3" in said
    assert main(["solve", str(saved), "--all", "--model", "Solver"]) == 2


def test_a_name_of_several_ranges_stays_one_side_of_a_stored_constraint(book):
    path = book(CELLS, names=NAMES | {"SOL_make": "B2,B3"})
    change(path, add_constraints="SOL_make<=1")
    assert best(path) == 1300


def test_solvers_dialog_gets_no_left_side_of_several_ranges(saved):
    with pytest.raises(sheetopt.SheetoptError, match="not one range"):
        change(saved, add_constraints="(B2,B3)<=1")


def test_a_model_that_comes_back_to_the_dialog_finds_its_options(book):
    path = book(CELLS, solver=SAVED | {"pre": 0.0001})
    change(path, save_as="Either", sos1="B2:B3", as_names=True)
    change(path, switch_to="Solver")
    assert (dialog(path)[1]["eng"], dialog(path)[1]["pre"], best(path)) == ("2", "0.0001", 3900)


def test_a_second_model_never_takes_a_constraint_from_the_first(book):
    def scoped(workbook):
        local_names("Sheet1", SOL="B2:B3", OBJ_MAX="B5", CON_stock="F2:F3")(workbook)
        local_names("Limits", CON_hours="A1")(workbook)

    path = book(CELLS | {"Limits!A1": "=Sheet1!B6<=9", "Other!A2": "=A1"}, adjust=scoped)
    with pytest.raises(sheetopt.SheetoptError, match="would lose CON_hours"):
        change(path, sheet="Other", variables="A1", objective="A2", maximize=True)


def test_a_stored_limit_below_zero_is_obeyed_or_said_to_be_idle(book):
    path = book(CELLS, solver=solver_model("B2:B3", ("B2:B3", "<=", 1), minimize="B7"))
    said = notes(change(path, add_constraints="B2>=-5"))
    assert best(path) == 0 and "still keeps B2 at 0 or more" in said


@pytest.mark.parametrize(
    ("side", "cause"),
    [
        ("IF(TRUE,1,ROUND(2))", "wrong number of arguments"),
        ("IF(TRUE,1,SUMIF(D2:D3*2,1))", "only cells"),
        (f'LEN("{"a" * 256}")', "over 255"),
    ],
    ids=["arguments", "cells", "text"],
)
def test_no_constraint_is_stored_that_excel_would_call_damage(either, side, cause):
    before = either.read_bytes()
    with pytest.raises(sheetopt.SheetoptError, match=f"The formula .*{cause}"):
        change(either, add_constraints=f"B2<={side}")
    assert either.read_bytes() == before


FLOORED = solver_model("B2:B3", ("B2:B3", "<=", "D2:D3"), ("B2", ">=", "-4"), minimize="B5")


def test_a_negative_limit_that_comes_back_among_names_is_said_to_be_idle(book):
    path = book(CELLS, solver=FLOORED)
    assert best(path) == -4000
    change(path, switch_off=2, as_names=True)
    assert "still keeps B2 at 0 or more" in notes(change(path, switch_on="B2>=-4"))
    assert best(path) == 0


def test_a_copy_of_a_kept_model_means_what_its_note_says(saved):
    change(saved, save_as="Second")
    copy = change(saved, model="Solver", add_constraints="B2>=-4", minimize=True, save_as="Low")
    assert "still keeps B2 at 0 or more" in notes(copy)
    assert best(saved, model="Low") == 0
