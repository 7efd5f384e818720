"""What-if tables and charts in Chromium.

In `workshop.py` wood is worth 22.5 from 6 to 18 of it, so with w of wood the profit is
45 + 22.5w. With no wood there is no profit, and less than none is infeasible.
"""

import re

import openpyxl
from playwright.sync_api import expect

from tests.books import stored
from tests.ui.page.workshop import CELLS, NAMES
from tests.ui.ribbon.models import hard_model

MARKUP = "<img src=x onerror=alert(1)>"


def what_if(user):
    user.page.get_by_role("tab", name="What if").click()
    return user.page.locator("#what-if")


def vary(user, number, cell, values):
    user.field(f"Input {number}").fill(cell)
    user.keys.press("Tab")
    expect(user.field(f"Input {number}: From")).not_to_have_value("")
    user.field(f"Input {number}: how its values are given").select_option("A list")
    user.field(f"Input {number}: Values").fill(values)


def column(pane, number):
    return pane.locator(f"tbody td:nth-child({number})")


def scenarios_sheet(path):
    sheet = openpyxl.load_workbook(path)["Scenarios"]
    rows = [row for row in sheet.values if any(row)]
    words = " ".join(row[0] for row in rows if isinstance(row[0], str))
    return [(row[1], row[3]) for row in rows if row[2] == "Optimal"], words, len(sheet._charts)


def test_a_table_from_selection_to_download(user, book, tmp_path):
    def dollars(workbook):
        workbook.active["B7"].number_format = "$#,##0"

    user.open(book(CELLS | {"A7": MARKUP}, NAMES, adjust=dollars))
    user.type_into("B3", "40")  # now (2, 6) earns 380, wood is worth 17.5 and labour 7.5
    pane = what_if(user)
    for cell, refusal in (("D4", "holds a formula"), ("B2", "is a variable cell")):
        user.cell(cell).click()
        expect(pane.get_by_role("alert")).to_contain_text(refusal)
    user.cell("F4").click()
    expect(user.field("Input 1: From")).to_have_value("9")
    expect(user.field("Input 1: To")).to_have_value("19")
    user.field("Input 1: To").fill("1,500")
    user.button("Run the table").click()
    expect(pane.get_by_role("alert")).to_contain_text("1,492 scenarios")
    for label, text in (("From", "-2"), ("To", "14"), ("Step", "8")):
        user.field(f"Input 1: {label}").fill(text)
    user.button("Run the table").click()
    expect(column(pane, 3)).to_have_text(["Infeasible", "Optimal", "Optimal"])
    expect(column(pane, 4)).to_have_text(["", "$240", "$380"])
    expect(pane.locator("svg .title").last).to_contain_text(MARKUP[:20])
    expect(pane.locator(".tick-y")).to_contain_text(["$250", "$400"])
    expect(pane.locator("svg .none")).to_have_count(1)
    first = user.download(tmp_path)
    rows, words, charts = scenarios_sheet(first)
    assert (rows, charts, stored(first)["B3"]) == ([(6, 240), (14, 380)], 1, 40)
    assert "changed since" not in words

    pane.locator("#what-if-chart").focus()
    expect(pane.locator(".reading")).to_contain_text("-2: Infeasible")
    user.keys.press("ArrowRight")
    user.keys.press("Enter")
    expect(user.cell("F4")).to_have_text("6")
    expect(pane.locator("[aria-current=true]")).to_contain_text("$240")
    expect(pane).not_to_contain_text("has changed")
    user.button("Undo").click()
    expect(user.cell("F4")).to_have_text("14")

    user.type_into("B3", "30")
    expect(pane).to_contain_text("has changed since this table")
    user.solve("$360")
    second = user.download(tmp_path)
    expect(user.notice).to_contain_text("It has changed since")
    assert stored(second)["B7"] == 360
    assert "It has changed since" in scenarios_sheet(second)[1]


def test_two_inputs_make_a_line_for_each_value_of_the_second(user, workshop):
    user.open(workshop)
    pane = what_if(user)
    vary(user, 1, "F4", "10, 14")
    user.button("Vary another input").click()
    vary(user, 2, "F5", "18; 22")
    user.field("Cells to watch").fill("D5")
    user.button("Run the table").click()
    expect(column(pane, 5)).to_have_text(["270", "280", "360", "370"])  # labour is worth 2.5
    user.page.reload()
    pane = what_if(user)
    expect(column(pane, 6)).to_have_text(["18", "22", "18", "22"])
    expect(user.field("Input 2: Values")).to_have_value("18; 22")
    expect(pane.locator(".key li")).to_have_text([re.compile("Labour"), "18", "22"])
    pane.locator("svg .tone-1 .dot").first.click()
    expect(user.cell("F4")).to_have_text("10")
    expect(user.cell("F5")).to_have_text("22")
    user.button("Undo").click()
    expect(user.cell("F5")).to_have_text("18")
    expect(user.cell("F4")).to_have_text("14")
    user.button("Remove the table").click()
    expect(pane.locator("table")).to_have_count(0)


def test_a_variable_does_not_look_whole_unless_it_is(user, book):
    def whole(workbook):
        workbook.active["C2"].number_format = "0"

    user.open(book(CELLS | {"F5": 180}, NAMES, adjust=whole))
    pane = what_if(user)
    vary(user, 1, "F4", "139; 140")
    user.button("Run the table").click()
    expect(column(pane, 6)).to_have_text(["59.25", "60"])  # (3 * wood - labour) / 4 tables


def test_a_fit_is_drawn_against_its_data(user, book):
    """The least-squares line through (1, 1), (2, 3), (3, 2), (4, 4) is 0.5 + 0.8x."""
    cells = {"A1": "Age", "B1": "Height", "E1": 0, "E2": 0, "E3": "=SUM(C2:C5)"}
    for row, (x, y) in enumerate([(3, 2), (1, 1), (2, 3), (4, 4)], 2):
        cells |= {f"A{row}": x, f"B{row}": y, f"C{row}": f"=(B{row}-E1-E2*A{row})^2"}
    user.open(book(cells, {"SOL": "E1:E2", "OBJ_MIN": "E3"}))
    user.solve("1.8")
    expect(user.answer.locator("svg .title")).to_have_text(["Age", "Height"])
    user.answer.locator("#fit-0").focus()
    user.keys.press("ArrowRight")
    expect(user.answer.locator(".reading")).to_have_text("Age 2: data 3, fitted 2.1")


def test_stop_keeps_the_scenarios_that_are_done(user, book):
    """With nothing to split the first scenario is easy. The second would take days."""
    cells, names = hard_model()
    for row in range(3, 8):
        cells[f"J{row}"] = cells[f"J{row}"].replace("=SUMPRODUCT", "=K1*SUMPRODUCT")
    user.open(book(cells | {"K1": 1}, names))
    pane = what_if(user)
    vary(user, 1, "K1", "0, 1, 2")
    user.button("Run the table").click()
    expect(pane).to_contain_text("1 of 3 scenarios solved")
    user.button("Stop").click()
    expect(column(pane, 3).first).to_have_text("Optimal")
    expect(column(pane, 3).last).to_have_text("Not solved")
