"""Editing a model's spec, and storing it where it came from. openpyxl reads what was stored."""

import json
import pickle
from dataclasses import asdict, replace

import openpyxl
import pytest

import sheetopt
from sheetopt.api.editor import ConstraintSpec, Editor, ObjectiveSpec, RangeSpec
from sheetopt.api.job import Job
from sheetopt.api.model_flags import open_editor
from sheetopt.parse_ranges import site_at
from sheetopt.sheet_model.sources.saved_solver import SavedSolver
from tests.books import local_names, solver_model

# Desks and chairs. By hand: 3 desks leave 3.5 hours, so 3 whole chairs and a profit of 3,900.
CELLS = {"B2": 0, "B3": 0, "B5": "=1000*B2+300*B3", "B6": "=2*B2+B3", "D6": 9.5, "B7": "=B2+B3"}
CELLS |= {"D2": 3, "D3": 8, "F2": "=B2<=D2", "F3": "=D3>=B3", "F6": "=B6<=D6", "Other!A1": 0}
LIMITS = (("B6", "<=", "D6"), ("B2:B3", "<=", "D2:D3"), ("B2:B3", "int", "Ganzzahlig"))
SAVED = solver_model("B2:B3", *LIMITS, maximize="B5", eng=2, tim=2147483647, val=7)
NAMES = {"SOL_make": "B2:B3", "OBJ_MAX": "B5", "INT": "B2:B3", "NONNEG": "B2:B3"}
NAMES |= {"CON_stock": "F2:F3", "CON_hours": "Sheet1!$B$6<=Sheet1!$D$6"}


class Edited:
    def __init__(self, path):
        self.job, self.path = Job(path), path.with_name("edited.xlsx")
        self.editor = open_editor(site_at(self.job.evaluator, 0))

    def save(self):
        with self.path.open("wb") as stream:
            self.job.file.write(stream, (), {}, self.editor.changes(), False)
        return openpyxl.load_workbook(self.path)

    def solver_names(self):
        names = self.save()["Sheet1"].defined_names
        assert all(name.hidden for name in names.values())
        return {key[len("solver_") :]: name.value.replace("'", "") for key, name in names.items()}

    def best(self):
        self.save()
        result = sheetopt.solve(self.path, write=False)
        assert result.warnings == []
        return result.objective


@pytest.fixture(params=[{"solver": SAVED}, {"names": NAMES}], ids=["solver", "names"])
def either(request, book):
    return Edited(book(CELLS, **request.param))


@pytest.fixture
def saved(book):
    return Edited(book(CELLS, solver=SAVED))


def hours(editor):
    return next(each for each in editor.spec.constraints if "$B$6" in each.text)


def test_a_spec_is_plain_data(either):
    spec = either.editor.spec
    assert pickle.loads(pickle.dumps(spec)) == spec
    assert json.loads(json.dumps(asdict(spec)))["objectives"][0]["maximize"] is True


def test_an_unchanged_model_changes_no_name(either):
    changes = either.editor.changes()
    assert (changes.names, changes.dropped_names) == ([], [])


@pytest.mark.parametrize(
    ("edit", "best"),
    [
        (lambda e: e.add(ConstraintSpec("B2", "<=", "2")), 3500),
        (lambda e: e.add(ConstraintSpec("B7 <= D2+1")), 3300),
        (lambda e: e.add(ConstraintSpec("B2,B3", "binary")), 1300),
        (lambda e: e.add(ConstraintSpec("B2:B3", "all different")), 2300),
        (lambda e: e.remove(hours(e)), 5400),
        (lambda e: e.remove(*e.spec.of("integer")), 4050),
        (lambda e: e.replace(hours(e), ConstraintSpec("B6", "=", "7")), 3300),
        (lambda e: e.replace(e.spec.objectives[0], ObjectiveSpec("B7", maximize=True)), 8),
        (lambda e: e.replace(e.spec.objectives[0], ObjectiveSpec("B5")), 0),
    ],
)
def test_an_edit_is_stored_where_the_model_was(either, edit, best):
    edit(either.editor)
    assert either.best() == best
    assert sheetopt.check(either.path)[0].source == either.editor.spec.source


def test_a_constraint_that_is_switched_off_is_not_solved_and_not_lost(either):
    editor = either.editor
    before = [line.text for line in editor.lines()]
    editor.switch(hours(editor), on=False)
    assert either.best() == 5400
    again = Edited(either.path.rename(either.path.with_name("off.xlsx")))
    lines = again.editor.lines()
    assert [line.text for line in lines] == before
    (off,) = (line for line in lines if not line.enabled)
    assert off.text == "B6 <= D6"
    again.editor.switch(off.part, on=True)
    assert again.best() == 3900
    assert [line.text for line in Edited(again.path).editor.lines()] == before
    assert Job(again.path).book.names.keys() == either.job.book.names.keys()


def test_freeing_one_variable_keeps_the_others_at_zero_or_more(either):
    editor = either.editor
    assert editor.non_negative
    editor.remove_cells(editor.cells("variables")[1:], "non-negative")
    editor.add(*editor.typed("B7 ≥ -1,000"))
    editor.set_objective("B7")
    assert not editor.non_negative and "B2 >= 0" in [line.text for line in editor.lines()]
    assert either.best() == -1000


def test_solvers_list_closes_up_and_its_other_settings_stay(saved):
    saved.editor.remove(hours(saved.editor))
    assert saved.solver_names() == {
        "adj": "Sheet1!$B$2:$B$3",
        "opt": "Sheet1!$B$5",
        "typ": "1",
        "val": "7",
        "num": "2",
        "lhs1": "Sheet1!$B$2:$B$3",
        "rel1": "1",
        "rhs1": "Sheet1!$D$2:$D$3",
        "lhs2": "Sheet1!$B$2:$B$3",
        "rel2": "4",
        "rhs2": '"integer"',
        "neg": "1",
        "eng": "2",
        "tim": "2147483647",
    }


def test_a_value_of_zero_replaces_the_value_that_was_left_over(saved):
    saved.editor.replace(saved.editor.spec.objectives[0], ObjectiveSpec("B5", target=0))
    names = saved.solver_names()
    assert (names["typ"], names["val"]) == ("3", "0")


def test_a_new_model_for_solvers_dialog(book):
    new = Edited(book(CELLS))
    editor = new.editor = Editor(new.editor.site, new.editor.site.source(SavedSolver))
    editor.spec = replace(editor.spec, non_negative=False, time_limit=30, gap=0.05).with_parts([])
    editor.add(RangeSpec("B2"), RangeSpec("b3"), ObjectiveSpec("B5"), ConstraintSpec("B7>=5%"))
    editor.add(ConstraintSpec("B2", "non-negative"), ConstraintSpec("B3", "binary"))
    assert new.solver_names() == {
        "adj": "Sheet1!$B$2,Sheet1!$B$3",
        "opt": "Sheet1!$B$5",
        "typ": "2",
        "num": "3",
        "lhs1": "Sheet1!$B$7",
        "rel1": "3",
        "rhs1": "5%",
        "lhs2": "Sheet1!$B$2",
        "rel2": "3",
        "rhs2": "0",
        "lhs3": "Sheet1!$B$3",
        "rel3": "5",
        "rhs3": '"binary"',
        "neg": "2",
        "rlx": "2",
        "tim": "30",
        "tol": "0.05",
    }
    assert new.best() == pytest.approx(50)  # a twentieth of a desk


def test_further_variable_names_and_leftovers_do_not_come_back(book):
    model = Edited(book(CELLS, solver=SAVED | {"adj": "B2", "adj2": "B3", "num": 1}))
    model.editor.remove(model.editor.spec.variables[1], hours(model.editor))
    assert not {"adj2", "lhs1", "lhs2", "lhs3"} & model.solver_names().keys()


@pytest.mark.parametrize("damage", [{"rhs1": '""'}, {"lhs1": "Sheet1!#REF!"}])
def test_a_broken_constraint_can_be_replaced(book, damage):
    model = Edited(book(CELLS, solver=SAVED | damage))
    model.editor.replace(model.editor.spec.constraints[0], ConstraintSpec("B6", "<=", "D6"))
    assert model.best() == 3900


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (ConstraintSpec("B2:B3", "SOS1"), "an ordered set"),
        (ConstraintSpec("F6"), r"cells of TRUE or FALSE \(F6\)"),
        (ConstraintSpec("B2<>1"), "B2 <> 1, which is not two sides"),
        (ConstraintSpec("B2+B3<=4"), r"B2\+B3, which is not one range"),
        (ConstraintSpec("B2,B3", "all different"), "B2,B3, which is not one range"),
        (ConstraintSpec("Other!A1<=4"), "not one range on the model's sheet"),
        (RangeSpec("Other!A1"), "variables on another sheet"),
        (ObjectiveSpec("B7"), "more than one objective"),
    ],
)
def test_what_solvers_format_cannot_hold_is_named(saved, part, words):
    saved.editor.add(part)
    with pytest.raises(sheetopt.SheetoptError, match=words):
        saved.editor.changes()


def test_a_changed_part_keeps_its_name_and_an_ordered_set_gets_its_row(book):
    model = Edited(book(CELLS, names=NAMES))
    model.editor.replace(hours(model.editor), ConstraintSpec("B6", "<=", "12"))
    model.editor.add(ConstraintSpec("B2:B3", "SOS1", "D2:D3"))
    names = {key: name.value for key, name in model.save().defined_names.items()}
    assert names.keys() == {*NAMES, "SOS1_1", "SOS1_1_REF"}
    assert (names["CON_hours"], names["SOS1_1_REF"]) == ("Sheet1!$B$6<=12", "Sheet1!$D$2:$D$3")
    assert model.best() == 3000


@pytest.mark.parametrize(("formula", "name"), [("=1", "SOL"), ("=SUM(SOL)", "SOL_2")])
def test_a_second_models_name_hides_none_that_a_formula_uses(book, formula, name):
    path = book(CELLS | {"Other!B1": formula}, names={"SOL": "B2:B3", "CON_1": "F6"})
    written = sheetopt.define(path, variables="Other!A1", constraints="A1=4")
    assert {*openpyxl.load_workbook(written.output)["Other"].defined_names} == {name, "CON_2"}


def test_a_sheets_new_name_does_not_hide_its_own_models_wider_one(book):
    path = book(CELLS, names=NAMES | {"INT": "B2"}, adjust=local_names("Sheet1", SOL="B2"))
    assert sheetopt.solve(sheetopt.define(path, add_constraints="B3=int").output).objective == 3900


def test_define_says_when_it_wakes_rules_that_solver_ignored(book):
    written = sheetopt.define(book(CELLS, solver=SAVED | {"rlx": 1}), add_constraints="B2=int")
    assert "integer rules on B2:B3 were obeyed too" in written.warnings[0]


def test_define_says_when_a_rules_word_is_read_as_a_name(book):
    written = sheetopt.define(book(CELLS, names=NAMES | {"dif": "D2"}), add_constraints="B7=dif")
    assert "a comparison with the workbook's name dif" in written.warnings[0]


def test_letting_a_variable_go_below_zero_keeps_the_floor_under_a_formula(book):
    names = {"SOL": "B2:B3", "OBJ_MAX": "B5", "CON_floor": "Sheet1!$B$2:$B$5>=0"}
    editor = Edited(book(CELLS | {"B4": "=4-B2"}, names=names)).editor
    editor.remove_cells(editor.cells("variables")[:1], "non-negative")
    [floor] = editor.spec.constraints
    assert (floor.cells.replace("$", "")[-5:], floor.relation, floor.right) == ("B3:B5", ">=", "0")


@pytest.mark.parametrize("enabled", [True, False])
def test_a_changed_constraint_is_checked_for_what_excel_would_call_damage(either, enabled):
    editor = either.editor
    editor.replace(hours(editor), ConstraintSpec("B6", "<=", "SUMIF({1,2},1)", enabled=enabled))
    with pytest.raises(sheetopt.SheetoptError, match="It takes only cells there"):
        editor.changes()
