"""How cells are shown, and what typing into them means."""

import pickle

import pytest
import xlsxwriter
from openpyxl.styles import Font, PatternFill

from sheetopt import SheetoptError
from sheetopt.ui.page.changes import Replica, Scene, Solved, Upload
from sheetopt.ui.page.viewer import Viewer
from sheetopt.workbook.address import cell_at


def viewer_of(path, scene=None):
    return Viewer(Replica(Upload(path.name, path.read_bytes()), Viewer.MODEL), scene or Scene())


@pytest.fixture
def one_cell(book):
    def viewer(value, code="General"):
        def adjust(workbook):
            workbook.active["A1"].number_format = code

        return viewer_of(book({"A1": value}, adjust=adjust))

    return viewer


@pytest.mark.parametrize(
    ("value", "code", "text", "entry"),
    [
        (1 / 3, "General", "0.333333333", "0.333333333333333"),
        (-1234.5, "#,##0.00_);(#,##0.00)", "(1,234.50)", "-1234.5"),
        (-5, '"$"#,##0', "-$5", "-5"),
        (0, '_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"??_);_(@_)', "$-", "0"),
        (0.125, "0.0%", "12.5%", "12.5%"),
        (2500000, '0.0,," m"', "2.5 m", "2500000"),
        (12345, "0.00E+00", "1.23E+04", "12345"),
        (45322, "d-mmm-yy", "31-Jan-24", "2024-01-31"),
        (9.5, "[$€-407] 0.00", "€ 9.50", "9.5"),
        ("=1/0", "General", "#DIV/0!", "=1/0"),
        ("=1<2", "General", "TRUE", "=1<2"),
    ],
)
def test_a_cell_is_shown_in_its_format(one_cell, value, code, text, entry):
    (cell,) = one_cell(value, code).tile(0, 0, 0)["cells"]
    assert (cell["text"], cell["entry"]) == (text, entry)


@pytest.mark.parametrize(
    ("value", "code", "text", "meant"),
    [
        (1, "General", "1,200.5", 1200.5),
        (0.05, "0%", "7", 0.07),
        (0.05, "0%", "7%", 0.07),
        (45322, "d-mmm-yy", "2024-02-01", 45323),
        ("North", "General", "South", "South"),
        (1, "General", "", None),
        (1, "General", "'1", "1"),
        (None, "General", "Stock", "Stock"),
        (None, "General", "=", "="),
        (None, "General", "@home", "@home"),
        (None, "@", "007", "007"),
    ],
)
def test_typing(one_cell, value, code, text, meant):
    step, _ = one_cell(value, code).typed("Sheet1!A1", text)
    assert list(step.entries.values()) == [meant]


@pytest.mark.parametrize(("code", "text"), [("0", "1,5"), ("0", "nan"), ("d-mmm-yy", "1/2/2030")])
def test_typing_that_could_be_misread_is_refused(one_cell, code, text):
    with pytest.raises(SheetoptError, match="is not one"):
        one_cell(1, code).typed("Sheet1!A1", text)


def test_fonts_and_fills(book):
    def adjust(workbook):
        cell = workbook.active["A1"]
        cell.font, cell.fill = Font(bold=True, color="FF0000"), PatternFill("solid", "00FF00")

    (look,) = viewer_of(book({"A1": 1}, adjust=adjust)).tile(0, 0, 0)["looks"].values()
    assert look == {"bold": True, "ink": "#ff0000", "fill": "#00ff00"}


def test_a_stored_result_that_the_answer_outdates_is_not_shown(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "macro.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write("A1", 1)
        sheet.write_formula("B1", "=MYMACRO(A1)", None, 10)
        sheet.write_formula("C1", "=B1+1", None, 11)
        sheet.write_formula("D1", "=A1+1", None, 2)
    answer = Scene(solved=Solved((), "Sheet1", {}, pickle.dumps({cell_at(0, 0, 0): 5.0}), None, {}))
    for scene, texts in ((None, ["1", "10", "11", "2"]), (answer, ["5", "?", "?", "6"])):
        assert [cell["text"] for cell in viewer_of(path, scene).tile(0, 0, 0)["cells"]] == texts
