"""A partial recalculation gives what a full one does."""

import sys
from random import Random

import pytest

from sheetopt.api.collector import collector_paused
from sheetopt.messages import SheetoptError
from sheetopt.workbook.book import Formula
from sheetopt.workbook.formula.incremental import Recalculator
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.recalculate import recalculate
from tests.workbook.formula.random_formulas import ROWS, data_cells, expand
from tests.workbook.formula.sheets import area_of, workbook


def value(evaluator, cell):
    try:
        return evaluator.value(cell)
    except SheetoptError:
        return "refused"


@pytest.mark.parametrize("seed", range(6))
def test_random_formulas_after_random_changes(seed):
    random, cells = Random(seed), {}
    while len(cells) < 120:
        text = expand(random, random.choice("nnnbt"), depth=random.choice([1, 2]))
        if not any(word in text for word in ("OFFSET", "INDIRECT", "):", ":INDEX")):
            row = len(cells) // 2 + 1
            cells[f"A{row}"] = f"={text}"
            cells[f"B{row}"] = f"=IFERROR(IF(A{row}>0,SUM(A$1:A{row}),A{row % 60 + 1}),0)"
    names = {"rate": "0.07", "amounts": f"Data!$C$2:$C${ROWS}"}
    book = workbook(
        cells | data_cells(random), names, sheets=("Sheet1", "Data", "Jan", "Feb", "Mar")
    )
    constants, program = book.sheets[1].grid.constants, Program(book)
    numbers = [cell for cell, each in constants.items() if type(each) is float]
    typed, inputs = numbers[::2], {cell: constants[cell] for cell in numbers[1::2]}
    recalculator, evaluators = Recalculator(program, typed), []
    for _ in range(8):
        constants[random.choice(typed)] = float(random.randint(-5, 30))
        inputs = inputs | {random.choice(list(inputs)): float(random.randint(-5, 30))}
        evaluators.append(partial := recalculator(inputs))
        full = recalculate(program, inputs)
        for cell in random.sample(list(book.sheets[0].formulas), 90):
            assert value(partial, cell) == value(full, cell), program.text(cell)
    assert evaluators[0] is evaluators[-1]


def results(book, typed, steps, result):
    cell, watched = area_of(book, typed).first, area_of(book, result).first
    recalculator, found = Recalculator(Program(book), [cell]), []
    for step in steps:
        book.sheets[0].grid.constants[cell] = step
        found.append(recalculator({}).value(watched))
    return found


def test_only_what_a_change_reaches_is_calculated_again():
    book = workbook({"A1": 1, "A2": 2, "B1": "=A1*2", "B2": "=A2*2", "C1": "=B1+B2"})
    a1, b1, b2, c1 = (area_of(book, each).first for each in ("A1", "B1", "B2", "C1"))
    recalculator = Recalculator(Program(book), [])
    assert recalculator({a1: 1.0}).value(c1) == 6
    again = recalculator({a1: 5.0})
    assert again.calculated == [b2]
    assert (again.value(c1), again.calculated) == (14, [b2, b1, c1])


@pytest.mark.parametrize(
    ("cells", "steps", "expected"),
    [
        ({"C1": "=SUM(OFFSET(B1,A1,0))", "B2": 7, "B3": "=A1*10"}, [1.0, 2.0, 1.0], [7, 20, 7]),
        ({"C1": "=SUM(B1#)", "B1": "#=SEQUENCE(A1)"}, [3.0, 1.0, 4.0], [6, 1, 10]),
        ({"C1": "=COUNT(A:A)"}, [1.0, True, "x", 1.0], [1, 0, 0, 1]),
        ({"C1": "=B2", "B1:B2": "{={1;2}*A1}"}, [1.0, 2.0, 3.0], [2, 4, 6]),
    ],
)
def test_references_that_move_and_values_that_are_no_numbers(cells, steps, expected):
    assert results(workbook(cells), "A1", steps, "C1") == expected


def test_a_data_table_follows_a_cell_that_only_it_calculates():
    book = workbook({"A1": 1, "A2": 0, "E1": "=A1+A2", "D2": 10})
    table = area_of(book, "E2")
    inputs = (None, area_of(book, "A2").first)
    book.sheets[0].grid.formulas[table.first] = Formula("", table.first, table, table_inputs=inputs)
    assert results(book, "A1", [1.0, 2.0, 3.0], "E2") == [11, 12, 13]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('=SUMIFS(B1:B99,A1:A99,"a",C1:C99,">90")', 9),
        ('=COUNTIFS(B1:B99,">0",C1:C99,">90")', 9),
        ('=COUNTIFS(C1:C99,">90",B1:B99,">0")', 9),
        ('=COUNTIFS(A1:A99,"a",C1:C99,90)', 1),
        ('=COUNTIFS(B:B,">0",C:C,">90")', 9),
        ('=SUMIFS(C:C,A:A,"<>b")', 4950),
        ("=SUMPRODUCT(ABS(C1:C99))", 4950),
        ("{=C1:C99*2}", 2),
    ],
)
def test_earlier_trials_take_no_memory(formula, expected):
    at = "F1:F99" if formula.startswith("{") else "F1"
    book = workbook({"A1:A99": "a", "B1:B99": 1, "C1:C99": "=ROW()*$E$1", at: formula})
    x, result = (area_of(book, each).first for each in ("E1", "F1"))
    recalculator, blocks = Recalculator(Program(book), []), []
    with collector_paused():  # as it is throughout the command's solve
        for trial in range(40, 0, -1):
            found = recalculator({x: float(trial)}).value(result)
            blocks.append(sys.getallocatedblocks())
    assert found == expected
    assert blocks[-1] - blocks[-21] < 200
