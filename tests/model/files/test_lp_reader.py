"""What each part of an LP file means, and what is refused."""

from math import inf

import pytest

from sheetopt import SheetoptError
from sheetopt.model.files.lp_reader import read_lp


def read(rows="", objective="x + y"):
    """`rows` start on line 4."""
    return read_lp(f"max\n {objective}\nst\n{rows}\nend".split("\n"), "m.lp")


def test_the_objective():
    model = read(objective="p: 3x - -2e1 y\n - x + 7 - [ 4 x^2 - 6 y * x ]/2 \\ remark")
    assert (model.maximize, model.objective_name, model.offset) == (True, "p", 7)
    assert model.objective.terms == {"x": 2, "y": 20}
    assert model.objective.products == {("x", "x"): -2, ("x", "y"): 3}


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("x + 2 =< 5", (-inf, 3, {"x": 1})),
        ("c: x\n - y\n > -1", (-1, inf, {"x": 1, "y": -1})),
        ("-2 <= 3 x[1,2] <= 4", (-2, 4, {"x[1,2]": 3})),
        ("4 >= ship(a,b) + 1 >= 2", (1, 3, {"ship(a,b)": 1})),
        ("end: bin + x = 1", (1, 1, {"bin": 1, "x": 1})),
        ("c: >= 2", (2, inf, {})),
        ("0 <= 5", (-inf, 5, {})),
    ],
)
def test_rows(row, expected):
    assert [(r.lower, r.upper, r.terms) for r in read(row).rows.values()] == [expected]


def test_a_row_without_a_name_leaves_stated_names_alone():
    assert list(read("x <= 1\nR1: y <= 1").rows) == ["R1_2", "R1"]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("bounds\n -inf <= x <= 4", (-inf, 4, False)),
        ("Bounds\n x FREE\n x <= 2", (-inf, 2, False)),
        ("bounds\n x <= -4", (0, -4, False)),
        ("bounds\n 2 <= x\n -1 <= y", (2, inf, False)),
        ("bounds\n x = 3", (3, 3, False)),
        ("General\n y x", (0, inf, True)),
        ("bounds\n x >= 1\nbinaries\n x", (1, 1, True)),
    ],
)
def test_columns(lines, expected):
    column = read(lines).columns["x"]
    assert (column.lower, column.upper, column.integer) == expected


def test_a_variable_named_like_a_heading():
    columns = read("General\n bin\n x", objective="bin + x").columns
    assert [(c.integer, c.upper) for c in columns.values()] == [(True, inf)] * 2


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("int", (True, False)),
        ("General Integers", (True, False)),
        ("Semi Continuous", (False, True)),
        ("s.c.", (False, True)),
    ],
)
def test_headings_of_other_programs(heading, expected):
    columns = read(f"binary\n x\n{heading}\n y").columns
    assert (list(columns), columns["y"].upper) == (["x", "y"], inf)
    assert (columns["y"].integer, columns["y"].semicontinuous) == expected


def test_a_list_at_the_margin_may_hold_an_unused_variable():
    assert all(column.integer for column in read("General\nx\nz\ny").columns.values())


def test_doubtful_names_are_noted():
    assert "/ is part of the name in x/2" in read("x/2 <= 1").notes[0]
    assert "no row uses X" in read("General\n X").notes[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("x >= 2 y\n - x <= 3", 'line 4: "y" stands where a new line'),
        ("x >= y", 'line 4: "y" stands where a number'),
        ("x <= 3,5\n - y <= 1", 'line 4: "," stands'),
        ("2 (x + y) <= 3", "line 4: .* cannot group"),
        ("x * y <= 3", 'line 4: "\\*" stands'),
        ("[ x ^ 3 ] <= 3", 'line 4: "3" stands'),
        ("1 <= x >= 0", "line 4: two limits"),
        ("c: x <= 1\nc: y <= 1", "line 5: there is already"),
        ("c: x = 1 -> y <= 1", "line 4: .* indicator"),
        ("General Constraints\n x = MAX ( y , 1 )", "line 5: .* cannot group"),
        ("User Cuts\n x <= 1", "line 4: sheetopt does not read this section"),
        ("sos\n s: S1:: x:1 y:1", "line 5: .* same weight"),
        ("Semi Integer\n x", "line 4: sheetopt does not read this section"),
        ("Binary\n x\nGenerls\n y", 'line 6: "Generls" is neither a heading'),
        ("General\n x, y", 'line 5: "x," has a stray ","'),
        ("x\u2212y <= 1", 'line 4: .* has a stray "\u2212"'),
        ("end\n x <= 1", "line 4: more text follows"),
    ],
)
def test_refusals(rows, message):
    with pytest.raises(SheetoptError, match=f"^m.lp, {message}"):
        read(rows)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("min\n x\nst\n x >= 1", "line 4: .* cut short"),
        ("min\n [ x^2 ]\nend", "line 2: programs differ"),
        ("max: 3x;\nc1: x <= 4;", "line 1: this is lp_solve's"),
    ],
)
def test_whole_files_refused(text, message):
    with pytest.raises(SheetoptError, match=message):
        read_lp(text.split("\n"), "m.lp")
