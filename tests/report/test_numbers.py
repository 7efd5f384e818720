"""Numbers are shown as their cells show them, unless that would mislead."""

import json

import openpyxl
import pytest

import sheetopt
from sheetopt.api.view.excerpts import Excerpt
from sheetopt.api.view.model import ViewedModel
from sheetopt.report.numbers import NumberFormat
from sheetopt.report.render.many_text import sweep_text
from sheetopt.report.render.terminal import summary
from sheetopt.ui.page.answers import answer_of
from sheetopt.ui.ribbon.messages import result_text
from tests.books import solver_model


@pytest.mark.parametrize(
    ("number", "code", "text"),
    [
        (5 / 12, "General", "0.416667"),
        (1234567.891, "General", "1,234,567.89"),
        (0.05, "0%", "5%"),
        (0.0004, "0%", "0.04%"),
        (46082, "d mmm yyyy;@", "1 Mar 2026"),
        (0, "d mmm yyyy", "0"),
        (12345.67, '"$"#,##0', "$12,346"),
        (-1200, "#,##0.00_);(#,##0.00)", "(1,200.00)"),
        (0.03, "#,##0", "0.03"),
        (0.4, "0", "0.4"),
        (1e-13, "0.00", "0.00"),
        (1e-7, "0.00", "0.0000001"),
        (400, '#,##0,"k"', "400"),
        (-3, "0;[Red]0", "-3"),
        (1, '"Yes";;"No"', "1"),
        (2, ";;;", "2"),
        (2.5, "@", "2.5"),
    ],
)
def test_a_format_hides_nothing_that_matters(number, code, text):
    assert NumberFormat(code).text(float(number)) == text


@pytest.mark.parametrize(
    ("number", "text"), [(800 / 3, "266.67"), (2.9999999999, "3"), (2.999, "2.999")]
)
def test_a_variable_looks_whole_only_if_it_is(number, text):
    assert NumberFormat("0", shows_fractions=True).text(number) == text


def test_dates_may_count_from_1904():
    assert NumberFormat("yyyy-mm-dd ddd", from_1904=True).text(1.0) == "1904-01-02 Sat"


@pytest.fixture
def loan(book):
    """By hand: the rate is 5%, the day 46082, the crates 5/12, and the gain 1,000 + 46,082 + 5."""
    cells = {
        "A1": "Rate", "B1": 0, "C1": 0.05,
        "A2": "Day", "B2": 0, "C2": 46082, "D2": 46092,
        "A3": "Crates", "B3": 0,
        "A4": "Weight", "B4": "=12*B3",
        "A5": "Gain", "B5": "=20000*B1+B2+B4",
    }  # fmt: skip
    codes = {"B1": "0%", "C1": "0%", "B5": '"$"#,##0'} | dict.fromkeys(("B2", "C2"), "d mmm yyyy")

    def formats(workbook):
        for cell, code in codes.items():
            workbook.active[cell].number_format = code

    limits = ("B1:B2", "<=", "C1:C2"), ("B2", "<=", "D2"), ("B4", "<=", 5), ("B4", ">=", 1)
    return book(cells, solver=solver_model("B1:B3", *limits, maximize="B5"), adjust=formats)


def test_every_front_shows_the_cells_formats(loan):
    plain, full = sheetopt.solve(loan, write=False), sheetopt.solve(loan, report="answer,html")

    for text in (summary(plain), summary(full), full.html.read_text("utf-8")):
        assert all(each in text for each in ("$47,087", "5%", "1 Mar 2026", "0.416667"))
        assert "0.4166666" not in text and "46,082" not in text
    assert "Gain (Sheet1!B5): $47,087" in result_text(plain, [])


def test_programs_get_plain_numbers(loan):
    data = json.loads(json.dumps(sheetopt.solve(loan, write=False).to_dict()))
    assert [each["value"] for each in data["variables"]] == pytest.approx([0.05, 46082, 5 / 12])
    assert "formats" not in data


def test_a_report_sheet_keeps_every_digit_and_shows_a_few(loan):
    sheet = openpyxl.load_workbook(sheetopt.solve(loan, report="answer").output)["Answer Report"]
    rows = {row[1].value: row for row in sheet.iter_rows()}
    crates, slack = rows["Crates"][3], rows["Day, at most D2"][5]
    assert (crates.value, crates.number_format) == (pytest.approx(5 / 12, 1e-14), "0.000000")
    assert (slack.value, slack.number_format) == (10, "General")  # days, not a date


def test_a_sweeps_table_has_the_formats(loan):
    sweep = sheetopt.sweep(loan, {"C1": [0.05, 0.0525]}, write=False, workers=1)
    assert sweep_text(sweep.scenarios).split()[-9:] == (
        ["2", "5.25%", "Optimal", "$47,137", "5.25%", "1", "Mar", "2026", "0.416667"]
    )


def test_advice_is_in_the_limits_format(loan):
    result = sheetopt.solve(loan, write=False, constraints="B1<=C1,B1>=0.0625")
    assert "Raise Rate (C1) from 5% to 6.25%." in [finding.text for finding in result.findings]


def test_the_pages_panel_has_values_even_if_none_changed(loan):
    solved = sheetopt.solve(loan).output
    result = sheetopt.solve(solved, report="answer,sensitivity", write=False)

    answer = answer_of(Excerpt(ViewedModel(solved.name, solved.read_bytes()).book, result), None)

    assert answer["changes"]["count"] == 0
    assert [row["texts"][1] for row in answer["changes"]["rows"]] == [
        "5%",
        "1 Mar 2026",
        "0.416667",
    ]
    rate = answer["binding"]["rows"][0]
    assert (rate["standing"], rate["range"]) == (
        "At its limit of 5%",
        "while the limit is 0% or more",
    )
    assert "5 (at least 1)" in [row["standing"] for row in answer["room"]["rows"]]
