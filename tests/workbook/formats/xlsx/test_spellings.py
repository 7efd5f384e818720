"""The same sheet, as different programs write it."""

import re
from xml.dom import minidom
from xml.etree.ElementTree import fromstring

import pytest

from sheetopt import solve
from tests.books import refusal, stored
from tests.workbook.packages import BOOK, MODEL, SHEET, assert_sound, parts, raw_book, rewrite

ROWS = (
    '<row r="1" spans="1:4"><c r="A1"><v>0</v></c><c r="B1"><f>2*A1+A3</f><v>0</v></c>'
    '<c r="C1" t="b"><f>AND(A1&lt;=A2,A3&lt;=1)</f><v>1</v></c>'
    '<c r="D1" t="str"><f>B2&amp;C2&amp;A1</f><v></v></c></row>'
    '<row r="2"><c r="A2"><v>4</v></c><c r="B2" t="s"><v>0</v></c><c r="C2" t="inlineStr">'
    '<is><r><rPr><color rgb="FF000000"/></rPr><t xml:space="preserve"> &amp; </t></r>'
    "<r><t>é</t></r></is></c></row>"
)
SOLVED = {
    "A1": 4,
    "B1": 9,
    "C1": True,
    "D1": "Oak & é4",
    "A2": 4,
    "B2": "Oak",
    "C2": " & é",
    "A3": 1,
}


def prefixed(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


SPELLINGS = {
    "usual": lambda xml: xml,
    "prefixed": prefixed,
    "indented": lambda xml: minidom.parseString(xml).toprettyxml(),
    "no addresses": lambda xml: re.sub(r' r="\w+"', "", xml),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "address last": lambda xml: re.sub(r'( r="\w+")( (?:t|spans)="[\w:]+")', r"\2\1", xml),
    "comment": lambda xml: xml.replace("</row>", '<!-- <c r="A2"><v>9</v></c> --></row>'),
    "character data": lambda xml: xml.replace("2*A1+A3", "<![CDATA[2*A1+A3]]>"),
    "empty row": lambda xml: xml.replace("</sheetData>", '<row r="3" ht="30"/></sheetData>'),
    "byte order mark": lambda xml: xml.encode("utf-8-sig"),
    "utf-16": lambda xml: f'<?xml version="1.0" encoding="UTF-16"?>{xml}'.encode("utf-16"),
    "latin-1": lambda xml: f'<?xml version="1.0" encoding="ISO-8859-1"?>{xml}'.encode("latin-1"),
}


def sample(folder):
    return raw_book(folder, ROWS, "$A$1,S!$A$3", sharedStrings="<si><t>Oak</t></si>")


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_sheet_in_another_spelling(tmp_path, spelling):
    output = solve(rewrite(sample(tmp_path), SHEET, SPELLINGS[spelling])).output
    assert_sound(output)
    assert stored(output) == SOLVED


@pytest.mark.parametrize(
    "change",
    [
        prefixed,
        SPELLINGS["indented"],
        lambda xml: xml.replace("</workbook>", "<extLst/></workbook>"),
        lambda xml: xml.replace("</workbook>", "<calcPr fullCalcOnLoad='0' ></calcPr></workbook>"),
        lambda xml: xml.replace("<sheets>", "<!-- <calcPr/> --><sheets>"),
    ],
)
def test_excel_is_asked_to_recalculate(tmp_path, change):
    output = solve(rewrite(sample(tmp_path), BOOK, change)).output
    assert_sound(output)
    assert fromstring(parts(output)[BOOK]).find("{*}calcPr").get("fullCalcOnLoad") == "1"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('<row r="2">', '<row r="7">'),
        ('<row r="2">', '<row r="two">'),
        ('<row r="2">', '<row r="1">'),
        ("</row>", ""),
        ('<c r="A2">', 'c r="A2">'),
        ("<v>4</v>", "<v>four</v>"),
        ('t="s"><v>0', 't="s"><v>1'),
        ("<worksheet", '<!DOCTYPE w [<!ENTITY a "b">]><worksheet'),
    ],
)
def test_sheet_that_excel_would_call_corrupt_is_refused(tmp_path, old, new):
    assert "is damaged" in refusal(rewrite(sample(tmp_path), SHEET, lambda x: x.replace(old, new)))


def test_row_without_a_number_is_where_its_cells_say(tmp_path):
    rows = f'<row>{MODEL}</row><row><c r="A5"><v>0</v></c><c><f>A5+A1</f></c></row>'
    output = solve(raw_book(tmp_path, rows)).output
    assert_sound(output)
    assert stored(output) == {"A1": 4, "B1": 8, "C1": True, "A5": 0, "B5": 4}


def test_libreoffice_reads_the_respelt_sheets(tmp_path, libreoffice):
    outputs = []
    for spelling in ("usual", "prefixed", "indented", "no addresses", "utf-16"):
        path = rewrite(sample(tmp_path), SHEET, SPELLINGS[spelling])
        outputs.append(solve(path, output=tmp_path / f"{spelling}.xlsx").output)
    assert [stored(path) for path in libreoffice(*outputs)] == [SOLVED] * len(outputs)


@pytest.mark.parametrize("line_break", ["\n", "\r\n", "\r"])
def test_a_line_break_in_a_formula_is_one_character(tmp_path, line_break):
    rows = ROWS.replace("2*A1+A3", f'LEN("a{line_break}")*A1+A3')
    book = raw_book(tmp_path, rows, "$A$1,S!$A$3", sharedStrings="<si><t>Oak</t></si>")
    assert stored(solve(book).output) == SOLVED
