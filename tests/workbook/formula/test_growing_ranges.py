"""Formulas copied down over growing ranges and windows give what plain Python gives."""

from random import Random

import pytest

from sheetopt.workbook.formula.functions import ledgers
from sheetopt.workbook.formula.functions.running import Growth
from tests.workbook.formula.sheets import DIV0, NA, NUM, calculate, column, same

ROWS = 120


class Journal:
    """Words in A, days in B and amounts in C, with gaps and stray text."""

    def __init__(self, seed):
        random = Random(seed)
        self.rows = [
            (
                random.choice(["ash", "Ash", "elm"]),
                random.choice([None, "x", *range(1, 30)]),
                random.choice([None, "x", True, *range(-9, 20)]),
            )
            for _ in range(ROWS)
        ]
        self.cells = {}
        for letter, values in zip("ABC", zip(*self.rows, strict=True), strict=True):
            self.cells |= column(letter, values)


def numbers(rows, keep=lambda word, day: True):
    return [c for a, b, c in rows if type(c) is int and keep(a.lower(), b)]


def within(low, high, word=None):
    return lambda a, b: type(b) is int and low <= b <= high and word in (None, a)


def word_of(rows):
    return rows[-1][0].lower()


def mean(values):
    return sum(values) / len(values) if values else DIV0


def nth_largest(values, rank):
    return sorted(values)[-rank] if rank <= len(values) else NUM


def rank_of(value, values):
    return 1 + sum(other > value for other in values) if value in values else NA


# Each gives the result from the rows down to its own, and from all the rows.
CASES = {
    "=COUNTIF(A$1:A1,A1)": lambda up, _: sum(r[0].lower() == word_of(up) for r in up),
    '=COUNTIF(B$1:B1,"<>x")': lambda up, _: sum(r[1] != "x" for r in up),
    "=SUMIF(A$1:A1,A1,C$1:C1)": lambda up, _: sum(numbers(up, lambda a, _: a == word_of(up))),
    '=SUMIF(C$1:C1,">0")': lambda up, _: sum(c for c in numbers(up) if c > 0),
    '=SUMIFS(C$1:C1,A$1:A1,A1,B$1:B1,"<="&MOD(ROW(),9))': lambda up, _: sum(
        numbers(up, within(0, len(up) % 9, word_of(up)))
    ),
    '=AVERAGEIF(A$1:A1,"e*",C$1:C1)': lambda up, _: mean(numbers(up, lambda a, _: a == "elm")),
    '=SUMIF(B:B,"<"&ROW()/4,C:C)': lambda up, rows: sum(
        numbers(rows, within(0, len(up) / 4 - 0.1))
    ),
    '=SUMIFS(C$1:C$120,B$1:B$120,">"&ROW()/4,A$1:A$120,A1)': lambda up, rows: sum(
        numbers(rows, within(len(up) / 4 + 0.1, 99, word_of(up)))
    ),
    '=SUMIFS(C:C,B:B,">="&ROW()/4,B:B,"<="&ROW()/3)': lambda up, rows: sum(
        numbers(rows, within(len(up) / 4, len(up) / 3))
    ),
    '=COUNTIFS(B:B,">="&ROW()/4,B:B,"<=9")': lambda up, rows: sum(
        within(len(up) / 4, 9)(a, b) for a, b, _ in rows
    ),
    "=MAX(C$1:C1)": lambda up, _: max(numbers(up), default=0),
    "=MIN(C1:C$120)": lambda up, rows: min(numbers(rows[len(up) - 1 :]), default=0),
    "=AVERAGE(C$1:C1)": lambda up, _: mean(numbers(up)),
    "=COUNT(C$1:C1)": lambda up, _: len(numbers(up)),
    "=COUNTA(C$1:C1)": lambda up, _: sum(row[2] is not None for row in up),
    "=LARGE(C:C,ROW())": lambda up, rows: nth_largest(numbers(rows), len(up)),
    "=RANK(ROW()-20,C:C)": lambda up, rows: rank_of(len(up) - 20, numbers(rows)),
    "=XLOOKUP(ROW()/4,C:C,C:C,,1)": lambda up, rows: min(
        (c for c in numbers(rows) if c >= len(up) / 4), default="x"
    ),
}


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("formula", CASES)
def test_copied_down(formula, shuffled):
    journal = Journal(seed=shuffled)
    values = calculate(journal.cells | {f"E1:E{ROWS}": formula})
    order = range(1, ROWS + 1)
    for row in Random(1).sample(order, ROWS) if shuffled else order:
        assert same(values[f"E{row}"], CASES[formula](journal.rows[:row], journal.rows)), row


def test_an_error_spoils_only_the_totals_that_include_it():
    cells = {"A1:A99": "=MOD(ROW(),2)", "B1:B99": 1, "B80": DIV0}
    values = calculate(cells | {"C1:C99": "=SUMIF(A$1:A1,A1,B$1:B1)", "D1:D99": "=MAX(B$1:B1)"})
    assert values["C1:C99"][77:82] == [39, 40, DIV0, 41, DIV0]
    assert values["D1:D99"][78:80] == [1, DIV0]


def test_totals_that_feed_their_own_list():
    values = calculate(
        {"A1": 0, "B1": 1, "A2:A300": "=MOD(B1,3)", "B2:B300": "=MOD(SUMIF(A$1:A1,A2,B$1:B1),7)+1"}
    )
    rows = [(0, 1)]
    while len(rows) < 300:
        key = rows[-1][1] % 3
        rows.append((key, sum(b for a, b in rows if a == key) % 7 + 1))
    assert values["B300"] == rows[-1][1]
    assert values["B1:B300"] == [b for _, b in rows]


def test_work_is_shared_down_a_column_but_not_across():
    cells = column("A", [1, 3]) | column("B", [2, 8])
    values = calculate(cells | {"D1:E2": "=A1/SUM(A$1:A$2)", "D3:E4": "=MAX(A:A)+SUM($A:$A,A$1)"})
    assert values["D1:E4"] == [0.25, 0.2, 0.75, 0.8, 8, 14, 8, 14]


@pytest.mark.parametrize("masks", ["($A1:$A20=2)*(B21:D21=1)", "(B21:D21=1)*($A1:$A20=2)"])
def test_a_mask_of_rows_and_headings(masks):
    cells = {"A1:A20": "=MOD(ROW(),10)", "B1:D20": "=100*ROW()+COLUMN()", "B21": 1, "D21": 1}
    values = calculate(cells | {"F1": f"=SUMPRODUCT({masks}*B1:D20)"})
    assert values["F1"] == 202 + 204 + 1202 + 1204


@pytest.mark.parametrize(
    "formula",
    [
        "=SUMPRODUCT(A1:A$120,OFFSET(B$1,0,0,ROWS(A1:A$120),1))",
        '=COUNTIFS(A1:A$120,1,OFFSET(B$1,0,0,ROWS(A1:A$120),1),">0")',
    ],
)
def test_ranges_that_slide_past_each_other_are_not_taken_row_by_row(formula, monkeypatch):
    """Such copies have no part in common, so building each up would only cost time and room."""
    monkeypatch.setattr(Growth, "part", None)
    monkeypatch.setattr(ledgers._Ledger, "extend", None)
    calculation = calculate({"A1:B120": 1, "C1:C120": formula})
    assert calculation["C1:C120"] == list(range(120, 0, -1))
