"""A changed input reaches every formula that reads it, even one that does not name its cell."""

import pytest

import sheetopt
from tests.api.scenarios.models import SHOP, SHOP_NAMES, shop_profit
from tests.books import notes

LIMITED = SHOP | {"E1": "=D1<=F1"}
# The criterion in E6 is tried on each row, so it reads D7 and D8, which are outside the list.
LISTED = {"A5": "Hours", "A6": 4, "A7": 5, "A8": 3, "D6": 1, "D7": 0, "D8": 0, "E6": "=D6>0"}
LISTED["F1"] = "=DSUM(A5:A8,1,E5:E6)"


def profits(model, *steps):
    found = [model.solve().objective]
    for cell, value in steps:
        model.set(cell, value)
        found.append(model.solve().objective)
    return found


def with_saved(path, address, result):
    """Loaded as if Excel had stored that result for a formula."""
    model = sheetopt.load(path)
    book = model._job.book
    book.sheets[0].grid.results[book.cell(f"Sheet1!{address}")] = result
    return model


def test_a_range_that_is_sized_by_an_empty_column(book):
    cells = LIMITED | {"F1": "=SUM(OFFSET(A5,0,0,1+COUNT(Z:Z),1))", "A5": 6, "A6": 2}
    found = profits(sheetopt.load(book(cells, SHOP_NAMES)), ("A5", 7), ("Z1", 1), ("A6", 9))
    assert found == pytest.approx([shop_profit(hours) for hours in (6, 7, 9, 16)])


def test_a_criterion_that_is_tried_on_rows_outside_its_list(book):
    found = profits(sheetopt.load(book(LIMITED | LISTED, SHOP_NAMES)), ("D7", 1), ("D8", 1))
    assert found == pytest.approx([shop_profit(hours) for hours in (4, 9, 12)])


def test_a_sweep_of_what_such_a_criterion_reads(book):
    swept = sheetopt.sweep(book(LIMITED | LISTED, SHOP_NAMES), {"D7": [0, 1, 0]}, write=False)
    found = [each.objective for each in swept.scenarios]
    assert found == pytest.approx([shop_profit(hours) for hours in (4, 9, 4)])


def test_text_that_no_longer_looks_like_a_number_is_not_called_one(book):
    cells = LIMITED | {"F1": "=SUM(A5:A8)", "A5": 6, "A6": "5", "A7": 1, "A8": 1}
    model = sheetopt.load(book(cells, SHOP_NAMES))
    assert "stored as text in Sheet1!A6" in notes(model.solve())
    model.set("A6", "closed")
    assert "stored as text" not in notes(model.solve())


def test_a_branch_that_an_input_turns_to_is_compared_with_its_saved_result(book):
    cells = LIMITED | {"F1": "=IF(A5=1,C1,B5)", "A5": 1, "B5": "=SQRT(C5)", "C5": 81}
    model = with_saved(book(cells, SHOP_NAMES), "B5", 10.0)
    assert not model.solve().doubt
    model.set("A5", 2)
    assert "Sheet1!B5 as 9" in model.solve().doubt


def test_ctrl_c_in_a_change_brings_back_no_outdated_result(book, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    model = with_saved(book(LIMITED | {"F1": "=MYSTERY(C1)"}, SHOP_NAMES), "F1", 12.0)
    model.set("C1", 6)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("sheetopt.workbook.formula.readers.Readers.of", interrupt)
        model.set("A2", 7)
    with pytest.raises(sheetopt.SheetoptError, match="MYSTERY"):
        model.solve()
