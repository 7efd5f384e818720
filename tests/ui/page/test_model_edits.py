"""Edits to a model's list, as the page sends them to its server."""

import io

import pytest

from sheetopt import SheetoptError
from sheetopt.api.view.model import ViewedModel
from sheetopt.ui.page.forms import Form
from tests.books import solver_model
from tests.ui.page.workshop import CELLS, NAMES

SOLVER = solver_model("B2:C2", ("D4:D5", "<=", "F4:F5"), maximize="B7")


class Panel:
    def __init__(self, path):
        self.model = ViewedModel(path.name, path.read_bytes())

    def list(self):
        return self.model.models().listing("Sheet1", True, 50, "")

    def lines(self, section="constraints"):
        return [row["text"] for row in self.list()[section]["rows"]]

    def edit(self, action, **fields):
        made = self.model.models().edit("Sheet1", Form({"do": action, **fields}).edit(), None)
        self.model.remodel(made)

    def add(self, cells, relation="holds", right=""):
        self.edit("constraint", cells=cells, relation=relation, right=right)

    def objective(self):
        return self.model.solve().objective


@pytest.fixture
def panel(book):
    return Panel(book(CELLS, solver=SOLVER))


@pytest.mark.parametrize(
    ("fields", "lines"),
    [
        (["b7 =< $1,000"], ["B7 <= 1000"]),
        (["B2:C2 = integer"], ["B2:C2 = integer"]),
        (["B2:C2 bin", "<="], ["B2:C2 = binary"]),
        (["B2:C2", "=", "dif"], ["B2:C2 = all different"]),
        (["B2, C2", "<=", "=F4/2"], ["B2 <= F4/2", "C2 <= F4/2"]),
        (["B2<=5, C2≥1"], ["B2 <= 5", "C2 >= 1"]),
        (["B7", "<=", "1,200"], ["B7 <= 1200"]),
    ],
)
def test_a_constraint_may_be_typed_in_many_ways(panel, fields, lines):
    panel.add(*fields)
    assert panel.lines()[1:] == lines


@pytest.mark.parametrize(
    ("action", "fields", "words"),
    [
        ("constraint", {"cells": "B2", "relation": "<=", "right": ""}, "needs a limit"),
        ("constraint", {"cells": "B2", "relation": "<=", "right": "<5"}, "must be one number"),
        ("constraint", {"cells": "B2", "relation": "<=", "right": "2,5"}, "more than one way"),
        ("constraint", {"cells": "B2", "relation": "<=", "right": "A4"}, "Wood"),
        ("constraint", {"cells": "D4:D5", "relation": "<=", "right": "F3:F5"}, "size"),
        ("constraint", {"cells": "D4", "relation": "integer", "right": ""}, "Only variables"),
        ("variables", {"cells": "D4", "kind": "any"}, "destroy the formula"),
        ("variables", {"cells": "B2", "kind": "any"}, "already"),
        ("objective", {"cells": "D4:D5", "aim": "max", "target": ""}, "one cell"),
        ("objective", {"cells": "B7", "aim": "value", "target": "lots"}, "takes a number"),
        ("remove", {"at": 0, "was": "B2:C2"}, "needs some variables"),
        ("remove", {"at": 1, "was": "B2 <= 1"}, "no longer has the line"),
    ],
)
def test_a_bad_edit_is_refused(panel, action, fields, words):
    with pytest.raises(SheetoptError, match=words):
        panel.edit(action, **fields)
    assert panel.objective() == 360


def test_a_formula_that_fails_only_at_the_present_values_may_be_limited(book):
    panel = Panel(book(CELLS | {"B9": "=C2/B2"}, solver=SOLVER))
    panel.add("B9<=2")
    assert panel.lines()[1:] == ["B9 <= 2"]


def test_a_model_is_built_in_any_order_and_begins_non_negative(book):
    panel = Panel(book(CELLS))
    panel.add("D4:D5<=F4:F5")
    panel.edit("objective", cells="B7", aim="min", target="")
    assert (panel.list()["isNew"], panel.lines()) == (True, ["D4:D5 <= F4:F5"])
    for cell in ("B2", "C2"):
        panel.edit("variables", cells=cell, kind="any")
    assert panel.objective() == 0
    panel.edit("non_negative", on=False)
    assert panel.model.solve().status == "unbounded"


def test_each_range_of_a_name_is_a_line_and_rules_go_with_their_variables(book):
    panel = Panel(book(CELLS, NAMES | {"SOL": "B2,C2", "INT": "B2,C2"}))
    assert panel.lines("variables") == ["B2", "C2"]
    panel.edit("remove", at=1, was="C2")
    assert panel.lines() == ["D4:D5 <= F4:F5", "B2 = integer", "B2 >= 0"]
    assert panel.objective() == 180  # 6 chairs


def test_a_download_says_that_it_lacks_a_model_with_no_variables(book):
    panel = Panel(book(CELLS))
    panel.edit("objective", cells="B7", aim="max", target="")
    assert "Sheet1 has no variables yet" in panel.model.save(io.BytesIO()).warnings[0]
    panel.edit("variables", cells="B2:C2", kind="any")
    assert panel.model.save(io.BytesIO()).warnings == []
