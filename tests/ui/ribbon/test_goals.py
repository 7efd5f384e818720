from sheetopt.ui.ribbon import charts
from tests.goals import CELLS, MODEL


def test_goals_are_marked_solved_and_removed(excel, book):
    message = excel.open(book(CELLS, solver=MODEL)).press("then_minimise", "B6", "10%")
    assert "saved by Excel Solver" in message and "then Sheet1!B6 to minimise" in message
    assert "goal 3" in excel.press("then_maximise", "B7", "0")
    assert "Then, giving up at most 10% of that: Minimise B6" in excel.press("list")
    assert "2. Waste (Sheet1!B6): 16, minimised" in excel.press("solve")
    assert excel["B5:B7"] == [27, 16, 4]

    assert "goal 2" in excel.press("then_minimise", "B6", "0")
    assert "cannot be an allowance" in excel.press("then_minimise", "B6", "some")
    excel.press("solve")
    assert excel["B5:B7"] == [30, 28, 4]
    assert "B6" not in excel.press("unmark", "B6")
    assert "(B7) are removed" in excel.press("one_goal")
    assert "no later goals" in excel.press("one_goal")


def test_a_trade_off_is_charted_and_any_point_goes_in(excel, book):
    assert "Then minimise" in excel.open(book(CELLS, solver=MODEL)).press("trade_off")
    excel.press("then_minimise", "B6", "0")
    assert "The curve is exact" in excel.press("trade_off", "A1", "4")
    assert len(excel.book.sheets("Alternatives Report").charts) == 1
    excel.press("use_answer", "A1", "2")
    assert excel["B1:B3"] == [0, 6, 4]


def test_a_whole_number_trade_off_is_charted_as_dots(excel, book, monkeypatch):
    kinds, draw = [], charts._draw
    monkeypatch.setattr(charts, "_draw", lambda *x: (kinds.append(x[1].kind), draw(*x)))
    excel.open(book(CELLS, solver=MODEL)).press("integer", "B1:B3")
    excel.press("then_minimise", "B6", "0")
    excel.press("trade_off", "A1", "3")
    assert (kinds, len(excel.book.sheets("Alternatives Report").charts)) == (["dots"], 1)


def test_an_allowance_stays_only_with_the_cell_that_it_was_given_to(excel, book):
    excel.open(book(CELLS, solver=MODEL)).press("then_minimise", "B6", "5")
    assert "allowance" not in excel.press("minimise", "B5")
    assert "giving up at most 5" in excel.press("list")
    assert "The allowance of 5 no longer applies." in excel.press("maximise", "B7")
    assert "giving up" not in excel.press("list")
