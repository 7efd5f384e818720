"""The command line, as a user of Excel Solver would type it."""

import json

import pytest

from sheetopt.api.scenarios.value_lists import doubt_about, listed_values
from sheetopt.ui.cli import main
from tests.books import solver_model, stored

# One product, whose profit is 10 for each hour in D1 or, in the North, 20.
CELLS = {"B1": 0, "D1": 800, "D2": "South", "D3": 0.05, "B2": '=B1*IF(D2="North",20,10)'}
CELLS |= {"B3": "=B2-5000", "My cases!B1": "What if", "My cases!B3": "Scenario"}
CELLS |= {"My cases!C3": "D1", "My cases!B4": "Low", "My cases!C4": 5, "My cases!B5": "Same"}


@pytest.fixture
def run(book, tmp_path, monkeypatch, capfd):
    model = solver_model("B1", ("B1", "<=", "D1"), maximize="B2")
    book(CELLS, solver=model, sheet="Plan").rename(tmp_path / "plan.xlsx")
    monkeypatch.chdir(tmp_path)

    def run(*words):
        main([*words, "--json"])
        return json.loads(capfd.readouterr().out)

    return run


@pytest.fixture
def sweep(run):
    return lambda *words: run("sweep", "plan.xlsx", "--workers", "1", *words)


def objectives(found):
    return [scenario["objective"] for scenario in found["scenarios"]]


@pytest.mark.parametrize(
    ("words", "objective"),
    [
        (["plan.xlsx"], 8000),
        (["--minimise", "plan.xlsx"], 0),
        (["plan.xlsx", "--maximise", "--add-constraints", "B2 ≤ $1,000"], 1000),
        (["plan.xlsx", "--add-constraints", "-B1>=-3.5", "--add-constraints", "B1=int"], 30),
        (["plan.xlsx", "--target", "2,000"], 2000),
        (["plan.xlsx", "--target", "50%"], 0.5),
        (["plan.xlsx", "--objective", "B3", "--target", "-$1,500"], -1500),
        (["plan.xlsx", "--set", "D1=$900"], 9000),
        (["plan.xlsx", "--set", "D1=1,500", "--set", "D2=North"], 30000),
    ],
)
def test_spellings(run, words, objective):
    assert run(*words)["objective"] == pytest.approx(objective)


def test_a_changed_input_is_told_and_written_to_the_copy(run):
    result = run("solve", "plan.xlsx", "--set", "D1=1,500")
    assert result["warnings"] == ["This solve changed Plan!D1 from 800 to 1500."]
    cells = stored(result["output"])
    assert (cells["D1"], cells["B1"], cells["B2"]) == (1500, 1500, 15000)
    assert stored("plan.xlsx")["D1"] == 800


@pytest.mark.parametrize(("words", "shown"), [([], "to begin:"), (["sweep"], "--scenarios TABLE")])
def test_help_as_a_command(capfd, words, shown):
    with pytest.raises(SystemExit, match="0"):
        main(["help", *words])
    assert shown in capfd.readouterr().out


def test_all_reports(run):
    assert sorted(run("plan.xlsx", "--report", "all")["reports"]) == [
        *("answer", "limits", "sensitivity")
    ]


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["slove", "plan.xlsx"], "Did you mean solve?"),
        (["solve", "plna.xlsx"], "Did you mean plan.xlsx?"),
        (["solve", "plan"], "Did you mean plan.xlsx?"),
        (["solve", "budget.xlsx"], "Check its name and folder."),
        (["plan.xlsx", "--max"], "Did you mean --maximi"),
        (["plan.xlsx", "--time-limt=5"], "Did you mean --time-limit?"),
        (["plan.xlsx", "--sheet", "Plna"], 'Did you mean "Plan"?'),
        (["plan.xlsx", "--report", "sensitivty"], "Did you mean sensitivity?"),
        (["plan.xlsx", "--target", "2,5"], "is not a number"),
        (["plan.xlsx", "--set", "D1=5,6"], "'sheetopt sweep' tries several"),
        (["plan.xlsx", "--set", "D1=00"], "If you typed a $ sign"),
        (["plan.xlsx", "--set", "B1=5"], "is a variable cell"),
        (["plan.xlsx", "--set", "B2=5"], "holds a formula"),
        (["plan.xlsx", "--all", "--set", "D1=5"], "--set is about one model"),
        (["plan.xlsx", "--all", "--add-constraints", "B1<=5"], "--add-constraints is about one"),
        (["check", "plan.xlsx", "--constraints", "B1", "<=", "5"], "Put quotes round"),
        (["sweep", "plan.xlsx", "--scenarios", "Mycases"], 'Did you mean the sheet "My cases"?'),
    ],
)
def test_slips(run, words, advice):
    result = run(*words)
    assert result["status"] == "error"
    assert advice in result["message"]


def test_help_keeps_the_specialist_options_back(capfd):
    shown = {}
    for flag in ("--help", "--help-all"):
        with pytest.raises(SystemExit):
            main(["solve", flag])
        shown[flag] = capfd.readouterr().out
    for word in ("Dantzig-Wolfe", "--osl-bounds", "--cluster"):
        assert word in shown["--help-all"]
        assert word not in shown["--help"]
    assert "--add-constraints" in shown["--help"]


@pytest.mark.parametrize(
    ("text", "own", "values", "words"),
    [
        ("1,500", 800.0, [1, 500], "two values, 1 and 500. If you meant one, write 1500."),
        ("2,5%", 0.05, [2, 0.05], "2 (which is 200%) and 5%. If you meant one, write 2.5%."),
        ("250,500", 200000.0, [250, 500], "write 250500"),
        ("0,5", 0.4, [0, 5], "write 0.5"),
        ("$1,500", 800.0, [1500], "read as one amount"),
        ("$900,$1,000", 800.0, [900, 1000], None),
        ("00", 800.0, [0], "If you typed a $ sign"),
        ("100,200,300", 150.0, [100, 200, 300], None),
        ("1, 500", 800.0, [1, 500], None),
        ("2%,5%", 0.05, [0.02, 0.05], None),
        ("5,6,8", 5.5, [5, 6, 8], None),
    ],
)
def test_commas_among_values(text, own, values, words):
    assert listed_values(text, "", holds_text=False) == values
    note = doubt_about(text, "D1", own)
    assert words in note if words else note is None


def test_a_sweep_tells_how_it_read_a_comma(sweep):
    found = sweep("--set", "D1=1,500")
    assert objectives(found) == [10, 5000]
    assert "For Plan!D1, 1,500 was read as two values" in found["warnings"][0]


def test_scenarios_on_a_sheet(sweep):
    found = sweep("--scenarios", "My cases")
    assert objectives(found) == [50, 8000]
    assert [scenario["name"] for scenario in found["scenarios"]] == ["Low", "Same"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('Scenario,D1,D2\nBüro,"1,500",\nB,2.5,North\n', "utf-8"),
        (
            "Plan, second draft;;\r\n;;\r\nName;D1;D2\r\nBüro;1.500;\r\nB;2,5;North\r\n;;",
            "utf-8-sig",
        ),
        ("sep=;\n;D1;D2\nBüro;1 500 €\nB; 2,50 €;North", "cp1252"),
        ('\tCase\t"Plan!D1"\tD2\t\n\tBüro\t$1,500.00\n\n\tB\t250%\tNorth\n', "utf-16"),
    ],
)
def test_scenarios_in_a_csv_file(sweep, tmp_path, text, encoding):
    (tmp_path / "cases.csv").write_bytes(text.encode(encoding))
    found = sweep("--scenarios", "cases.csv")
    assert objectives(found) == [15000, 50]
    assert found["scenarios"][0]["name"] == "Büro"
    assert ("Western European" in str(found["warnings"])) == (encoding == "cp1252")


def test_one_column_with_decimal_commas(sweep, tmp_path):
    (tmp_path / "cases.csv").write_text("D1\n1,5\n2,25\n")
    assert objectives(sweep("--scenarios", "cases.csv")) == [15, 22.5]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name;D1\nA;1.500\n", '"1.500" in cases.csv, line 2, could be 1.5 or 1500'),
        ("Name,D1\nA,1,500\n", "a comma has cut a number in two"),
        ("Name,D1\nA,1o0\n", 'cases.csv, line 2, holds the text "1o0"'),
        ("Name,D1,Prise\nA,1,2\n", 'heading "Prise" in cases.csv, line 1'),
        ("Name,D1\n", "holds no scenarios"),
        ("", "holds no scenarios"),
    ],
)
def test_a_csv_file_that_cannot_be_read_for_sure(sweep, tmp_path, text, words):
    (tmp_path / "cases.csv").write_text(text)
    assert words in sweep("--scenarios", "cases.csv")["message"]
