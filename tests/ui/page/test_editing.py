"""Typing, pasting and moving cells, and the file that is downloaded afterwards."""

import zipfile

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils import FORMULAE

import sheetopt
from sheetopt import SheetoptError
from sheetopt.ui.cli import main
from sheetopt.ui.page.changes import Replica, Scene, Upload
from sheetopt.ui.page.viewer import Viewer
from sheetopt.workbook.address import Area
from sheetopt.workbook.formula.functions import find_function
from sheetopt.workbook.formula.functions.registry import FUNCTIONS
from sheetopt.workbook.formula.prefixes import prefixed
from tests.books import stored
from tests.open_xml import schema_faults
from tests.ui.page.workshop import CELLS, NAMES


class Desk:
    """The page's side of a workbook, without a server. Addresses are on Sheet1 by default."""

    def __init__(self, path):
        self.path, self.changes, self.notes = path, (), []
        self._replica = Replica(Upload(path.name, path.read_bytes()), Viewer.MODEL)

    @property
    def viewer(self):
        return Viewer(self._replica, Scene(self.changes))

    def do(self, how, cells, *arguments):
        step, self.notes = getattr(self.viewer, how)(on_sheet(cells), *arguments)
        self.changes += (step,)

    def type(self, **texts):
        for cell, text in texts.items():
            self.do("typed", cell, text)

    def copy(self, cells):
        return self.viewer.copied(on_sheet(cells))

    def shown(self, cell, what="text"):
        _, row, column, *_ = Area.parse(0, cell)
        cells = self.viewer.tile(0, row, column)["cells"]
        found = (each for each in cells if (each["row"], each["column"]) == (row, column))
        return next(found, {}).get(what)

    def save(self):
        target = self.path.with_stem(f"{self.path.stem}-{len(self.changes)}")
        with target.open("wb") as stream:
            self.notes = self._replica.after(self.changes).save(stream).warnings
        return target

    def formulas(self, *cells, sheet="Sheet1"):
        saved = openpyxl.load_workbook(self.save())[sheet]
        return [getattr(saved[cell].value, "text", saved[cell].value) for cell in cells]


def on_sheet(cells):
    return cells if "!" in cells else f"Sheet1!{cells}"


@pytest.fixture
def desk(tmp_path):
    """A workbook with one of each thing that typing could damage, saved as Excel would."""
    with xlsxwriter.Workbook(path := tmp_path / "desk.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", [1, 2, 3])
        for row in (1, 2, 3):
            sheet.write_formula(f"B{row}", f"=A{row}*10", None, 10 * row)
        sheet.write_formula("B4", "=SUM(B1:B3)", None, 60)
        sheet.write_array_formula("C1:C3", "{=A1:A3+1}", None, 2)
        sheet.write_formula("D1", "=MYMACRO(A1)", None, 7)
        sheet.merge_range("E1:F1", "Merged", book.add_format())
        columns = [
            {"header": "Unit cost"},
            {"header": "Twice", "formula": "=Costs[@[Unit cost]]*2"},
        ]
        sheet.add_table("A6:B9", {"name": "Costs", "columns": columns, "total_row": True})
        sheet.write_column("A7", [4, 5])
        book.add_worksheet("My data").write("A1", 100)
        book.add_chartsheet("Picture").set_chart(chart := book.add_chart({"type": "line"}))
        chart.add_series({"values": "=Sheet1!$A$1:$A$3"})
        book.define_name("Rate", "='My data'!$A$1")
    shared = {
        "<f>A1*10</f>": '<f t="shared" ref="B1:B3" si="0">A1*10</f>',
        "<f>A2*10</f>": '<f t="shared" si="0"/>',
        "<f>A3*10</f>": '<f t="shared" si="0"/>',
    }
    return Desk(as_excel_saves(path, shared))


def as_excel_saves(path, replacements):
    """With these changes to its first sheet, and a calculation chain."""
    main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    link = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.calcChain+xml"
    replacements = replacements | {
        "</Types>": f'<Override PartName="/xl/calcChain.xml" ContentType="{kind}"/></Types>',
        'Target="styles.xml"/>': 'Target="styles.xml"/>'
        f'<Relationship Id="rId99" Type="{link}" Target="calcChain.xml"/>',
    }
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    parts["xl/calcChain.xml"] = f'<calcChain xmlns="{main}"><c r="B1" i="1"/></calcChain>'
    with zipfile.ZipFile(path, "w") as new:
        for name, text in parts.items():
            for before, after in replacements.items():
                text = text.replace(before, after)
            new.writestr(name, text)
    return path


def test_an_edited_workbook_is_sound_and_libreoffice_agrees_with_it(desk, libreoffice):
    desk.type(B1="5", A2="20", B8="=[@[Unit cost]]*3", E1="New <title>", C2="{=A1:A3+100}")
    desk.type(H1="=sum(a1:a3*b1:b3)", H2="=ifs(a1>0,rate,true,0)", H3="'=A1", H4="- a note")
    desk.type(I1="=A1:A3*2", J1="+B4/5", J2="=SUM(Costs[Twice])")
    expected = {"B1": 5, "B2": 200, "B3": 30, "B4": 235, "B7": 8, "B8": 15, "E1": "New <title>"}
    expected |= {"C1": 101, "C2": 120, "C3": 103, "H1": 4095, "H2": 100, "H3": "=A1"}
    expected |= {"H4": "- a note", "I1": 2, "I2": 40, "I3": 6, "J1": 47, "J2": 23}
    saved = desk.save()
    for path in (saved, *libreoffice(saved)):
        values = stored(path)
        assert {cell: values.get(cell) for cell in expected} == expected
    assert {cell: desk.shown(cell) for cell in expected} == {c: str(x) for c, x in expected.items()}
    assert desk.formulas("B2", "B3") == ["=A2*10", "=A3*10"]
    with zipfile.ZipFile(saved) as parts:
        assert not any(b"calcChain" in parts.read(name) for name in parts.namelist())
        assert "xl/calcChain.xml" not in parts.namelist()
        assert b'fDynamic="1"' in parts.read("xl/metadata.xml")

    again = Desk(saved)
    again.type(I1="=A1:A2*3", K1="=SUM(I1#)")
    assert [again.shown(cell) for cell in ("I1", "I2", "I3", "K1")] == ["3", "60", None, "63"]
    last = again.save()
    with zipfile.ZipFile(last) as parts:
        assert b'<c r="I1" cm="1"><f t="array" ref="I1:I2">' in parts.read(
            "xl/worksheets/sheet1.xml"
        )
    assert schema_faults(saved) == schema_faults(last) == schema_faults(desk.path)


@pytest.mark.parametrize(
    ("typed", "in_file", "is_array"),
    [
        ("=sumproduct((a1:a3>1)*b1:b3)", "=SUMPRODUCT((A1:A3>1)*B1:B3)", False),
        ("=SUMPRODUCT(IF(A1:A3>1,B1:B3))", "=SUMPRODUCT(IF(A1:A3>1,B1:B3))", True),
        ("=SUMPRODUCT(TRANSPOSE(A1:A3))", "=SUMPRODUCT(TRANSPOSE(A1:A3))", True),
        ("=MAX(ABS(A1:A3))", "=MAX(ABS(A1:A3))", True),
        ("=xlookup(2,A1:A3,B1:B3)", "=_xlfn.XLOOKUP(2,A1:A3,B1:B3)", False),
        ("=SORT(A1:A3)", "=_xlfn._xlws.SORT(A1:A3)", True),
        ("=IFERROR(EDATE(A1,1),0)", "=IFERROR(EDATE(A1,1),0)", False),
        ("=let(x,A1,x*rate)", "=_xlfn.LET(_xlpm.x,A1,_xlpm.x*Rate)", False),
        ("=@A1:A3", "=_xlfn.SINGLE(A1:A3)", False),
        ("='my data'!a1&\"<&>\"", "='My data'!A1&\"<&>\"", False),
        ("=Costs[@Twice]", "=Costs[[#This Row],[Twice]]", False),
        ("=SUM(Costs)", "=SUM(Costs[])", False),
    ],
)
def test_a_formula_is_stored_as_excel_stores_it(desk, typed, in_file, is_array):
    desk.type(H1=typed)
    value = openpyxl.load_workbook(desk.save()).active["H1"].value
    assert (getattr(value, "text", value), not isinstance(value, str)) == (in_file, is_array)


def test_only_the_functions_that_excel_2007_lacked_are_prefixed():
    find_function("every family")
    bare = {name for name in FUNCTIONS if name.isupper() and prefixed(name) == name}
    old = FORMULAE & FUNCTIONS.keys()
    assert old - bare == set()
    assert bare - old == set()


@pytest.mark.parametrize(
    ("cell", "text", "cause"),
    [
        ("H1", "=SUM(A1:A3", "ends too soon, at character 11.*closing bracket"),
        ("H1", "=A1+*2", "unexpected '\\*', at character 5, after \"=A1\\+\""),
        ("H1", "=SUM(A1;A2)", "Use commas"),
        ("H1", '=A1&"x', "Close its quotes"),
        ("H1", "=1,500*2", "comma outside any function"),
        ("H1", "=(A1)#", "# after something other than a cell"),
        ("H1", "=SUM(A1:A3#)", "# after something other than a cell"),
        ("H1", "=SUM({(1),2})", "bracket between"),
        ("H1", "=(1,500)*2", "other than cells"),
        ("H1", "=SUMPRODCT(A1:A3)", "Did you mean SUMPRODUCT"),
        ("H1", "=Rat*2", "Did you mean Rate"),
        ("H1", "=Nowhere!A1", "sheet Nowhere"),
        ("H1", "=[Other.xlsx]Sheet1!A1", "another workbook"),
        ("H1", "=ROUND(A1)", "wrong number of arguments"),
        ("H1", "=SUMIF(A1:A3*2,4)", "only cells"),
        ("H1", "=Costs[Thrice]", "no such table or column"),
        ("H1", "=Rate+LET(Rate,1,Rate)", "outside the part"),
        ("H1", "=1e999", "cannot hold"),
        ("H1", f'="{"x" * 256}"', "over 255"),
        ("H1", "1,5", "takes a number"),
        ("A1", "1o0", "begin with an apostrophe"),
        ("A4", "=A1:A3", "does not allow in the table"),
        ("B3", "=A1:A2", "B4 is not empty"),
        ("C2", "5", "part of the array formula in C1:C3"),
        ("F1", "5", "merged cells E1:F1"),
        ("A6", "Price", "a heading of a table"),
        ("B9", "5", "total row"),
        ("Picture!A1", "5", "is a chart"),
    ],
)
def test_what_cannot_be_written_safely_is_refused(desk, cell, text, cause):
    with pytest.raises(SheetoptError, match=cause):
        desk.do("typed", cell, text)


def test_a_spill_and_an_array_go_whole(desk):
    desk.type(H1="=A1:A3")
    with pytest.raises(SheetoptError, match="filled by the formula in Sheet1!H1"):
        desk.type(H2="5")
    assert desk.viewer.pasted("Sheet1!C1", desk.copy("C1:H3"))[0].entries == {}
    desk.do("cleared", "H1")
    desk.do("cleared", "C1:C3")
    assert desk.formulas("H1", "H2", "H3", "C1", "C2", "C3") == [None] * 6


def test_a_result_that_is_out_of_date_is_not_kept(desk):
    desk.type(H1="=1+1")
    assert (stored(desk.save())["D1"], desk.notes) == (7, [])
    desk.type(A1="=2+2")
    assert "D1" not in stored(desk.save())
    assert "could not recalculate Sheet1!D1" in desk.notes[0]
    desk.type(D1="=MYMACRO(A2)")
    assert desk.formulas("D1") == ["=MYMACRO(A2)"]


def test_mending_a_formula_keeps_what_its_names_mean(book):
    desk = Desk(book({"A1": 1, "A2": 2, "B2": "=price*2"}, {"price": "A1:A2"}))
    desk.type(B2="=price*3")
    assert (desk.shown("B2"), desk.shown("B3")) == ("6", None)
    assert "takes one cell of a range" in desk.notes[0]


def test_101_over_text_is_text_here_as_on_the_command_line(book, tmp_path):
    margins = {"H1": "100", "I1": 50, "H2": "101", "I2": 70, "H4": "100"}
    path = book(CELLS | margins | {"C3": "=VLOOKUP(H4,H1:I2,2,FALSE)"}, NAMES)
    desk = Desk(path)
    desk.type(H4="101")
    assert "press Delete first" in desk.notes[0]
    assert sheetopt.solve(desk.save(), write=False).objective == 490
    output = tmp_path / "set.xlsx"
    assert main(["solve", str(path), "--set", "H4=101", "-o", str(output)]) == 0
    assert (stored(output)["H4"], stored(output)["B7"]) == ("101", 490)
    desk.do("cleared", "H4")
    desk.type(H4="101")
    assert (stored(desk.save())["H4"], desk.shown("C3")) == (101, "#N/A")


def test_text_from_excel_is_read_as_excel_reads_it(desk):
    text = '5%\t1,500\t($2.50)\t $-   \r\n"two\nlines"\t5" pipe\t"a ""b""\tc"\tTRUE\r\n'
    text += "=\t=H1*2\t\t-x\r\n"
    desk.do("pasted", "H1", text)
    sheet = openpyxl.load_workbook(desk.save(), data_only=True).active
    assert [[cell.value for cell in row] for row in sheet["H1:K3"]] == [
        [0.05, 1500, -2.5, 0],
        ["two\nlines", '5" pipe', 'a "b"\tc', True],
        ["=", 0.1, None, "-x"],
    ]
    assert desk.copy("H2:I3").text == '"two\nlines"\t"5"" pipe"\r\n=\t0.1\r\n'
    assert desk.copy("K3").text == "'-x\r\n"
    desk.do("pasted", "A1", "n/a")
    assert "Text has replaced the number in Sheet1!A1" in desk.notes[0]


def test_pasted_formulas_move_their_relative_references(desk):
    desk.type(H2="=A1+$A1+A$1+$A$1+SUM(A:A)+'My data'!A1&\"A1\"")
    desk.do("pasted", "I3", desk.copy("H2"))
    desk.do("pasted", "H1", desk.copy("H2"))
    desk.do("pasted", "K1:L2", desk.copy("B2"))
    desk.do("pasted", "M5", desk.copy("C1:C3"))
    assert desk.formulas("I3", "H1", "K1", "L2", "M5") == [
        "=B2+$A2+B$1+$A$1+SUM(B:B)+'My data'!B2&\"A1\"",
        "=#REF!+#REF!+A$1+$A$1+SUM(A:A)+'My data'!#REF!&\"A1\"",
        "=J1*10",
        "=K2*10",
        "=K5:K7+1",
    ]
    assert desk.shown("M7", "entry") == "{=K5:K7+1}"


def test_formulas_follow_cells_that_are_cut_and_pasted(desk):
    desk.do("moved", "H2", "Sheet1!A1:A3")
    assert desk.formulas("A1", "H2", "B1", "B3", "C1") == [None, 1, "=H2*10", "=H4*10", "=H2:H4+1"]
    desk.do("moved", "'My data'!C1", "Sheet1!B1:B3")
    assert desk.formulas("B4") == ["=SUM('My data'!C1:C3)"]
    assert desk.formulas("C2", sheet="My data") == ["=Sheet1!H3*10"]
    assert (desk.shown("B4"), desk.shown("C3")) == ("60", "4")
    desk.do("moved", "J9", "Sheet1!H4")
    assert "Only a part was moved of a range that is read by Sheet1!C1" in desk.notes[0]
    with pytest.raises(SheetoptError, match="the name Rate"):
        desk.do("moved", "J1", "'My data'!A1")


def test_one_of_the_variable_cells_is_not_moved_out_of_the_model(workshop):
    with pytest.raises(SheetoptError, match="would not follow"):
        Desk(workshop).do("moved", "J1", "Sheet1!B2")


def test_rows_that_a_filter_hides_are_neither_copied_nor_cleared(book):
    def adjust(workbook):
        workbook.active.auto_filter.ref = "A1:A4"
        workbook.active.auto_filter.add_filter_column(0, ["1", "3"])
        workbook.active.row_dimensions[3].hidden = True

    desk = Desk(book({"A1": "Size", "A2": 1, "A3": 2, "A4": 3}, adjust=adjust))
    assert desk.copy("A2:A4").text == "1\r\n3\r\n"
    desk.do("cleared", "A2:A4")
    assert stored(desk.save()) == {"A1": "Size", "A3": 2}
