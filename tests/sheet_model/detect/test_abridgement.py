"""A long sheet is read by the ends of its bands, and gives the guess that every cell would."""

import pytest

from sheetopt.sheet_model.detect import abridgement, proposal
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.program import Program
from tests.workbook.formula.sheets import column, workbook

GOAL = {"K1": "Minimise cost", "L1": "=SUMPRODUCT(B2:B400,C2:C400)"}
LIST = GOAL | column("A", [f"Week {n}" for n in range(10, 409)], 2) | {"B2:B400": 1, "C2:D400": 3}
STOCK = LIST | {"E2": "=B2-D2", "E3:E400": "=E2+B3-D3", "F2:F400": ">=", "G2:G400": 5}
# The variables, and the first constraint.
SHEETS = {
    "chain": (STOCK, "B2:B400", "Sheet1!E2:E400>=Sheet1!G2:G400"),
    "growing": (STOCK | {"E2:E400": "=SUM(B$2:B2)"}, "B2:B400", "Sheet1!E2:E400>=Sheet1!G2:G400"),
    "one odd sign": (STOCK | {"F200": "<="}, "B2:B400", "Sheet1!E2:E199>=Sheet1!G2:G199"),
    "tests": (LIST | {"E2:E400": "=B2*D2>=4"}, "B2:B400", "Sheet1!E2:E400"),
    "labelled": (
        LIST | {"E1": "Used", "F1": "Capacity", "E2:E400": "=B2*D2", "F2:F400": 9},
        "B2:B400",
        "Sheet1!E2:E400<=Sheet1!F2:F400",
    ),
    "part of a list": (
        LIST | {"L1": "=SUMPRODUCT(B2:B170,C2:C170)", "K2": "=SUM(B2:B170)", "L2": ">=", "M2": 5},
        "B2:B170",
        "Sheet1!K2>=Sheet1!M2",
    ),
    "stacked, with blank variables": (
        GOAL | {"C2:C400": 3, "B502:B900": "=B2*2", "C502:C900": "<=", "D502:D900": 7},
        "B2:B400",
        "Sheet1!B502:B900<=Sheet1!D502:D900",
    ),
    "across, and on two sheets": (
        {"A1": "Maximise", "B1": "=SUMPRODUCT(B3:GZ3,Data!B7:GZ7)", "B3:GZ3": 0, "Data!B7:GZ8": 2}
        | {"B4:GZ4": "=B3*Data!B8", "B5:GZ5": "<=", "B6:GZ6": 9},
        "B3:GZ3",
        "Sheet1!B4:GZ4<=Sheet1!B6:GZ6",
    ),
}


def guess(cells, monkeypatch, small):
    """The proposal, and how many cells were read for it."""
    graphs, make = [], proposal.Graph
    with monkeypatch.context() as patch:
        patch.setattr(abridgement, "_FEWEST_CELLS", small)
        patch.setattr(proposal, "Graph", lambda *given: graphs.append(make(*given)) or graphs[-1])
        book = workbook(cells, sheets=("Sheet1", "Data"))
        return proposal.propose(Evaluator(Program(book), {}), 0), len(graphs[-1].nodes)


@pytest.mark.parametrize("name", SHEETS)
def test_the_guess_is_the_same_from_far_fewer_cells(name, monkeypatch):
    cells, variables, constraint = SHEETS[name]
    (short, few), (whole, many) = (guess(cells, monkeypatch, small) for small in (0, 10**6))
    assert short == whole
    assert short.spec.variables[0].cells == f"Sheet1!{variables}"
    assert short.spec.constraints[0].text == constraint
    assert few < many / 3


def test_ends_that_differ_mean_reading_every_cell(monkeypatch):
    """A zero looks like a variable, so here each row makes its own choice."""
    cells = {"K1": "Minimise", "L1": "=SUM(E2:E400)", "E2:E400": "=B2*C2", "C2:C400": 2}
    cells |= column("B", [n % 3 for n in range(399)], 2) | column(
        "C", [n % 2 for n in range(399)], 2
    )
    cells |= {"F2:F400": "<=", "G2:G400": 5}
    assert guess(cells, monkeypatch, 0) == guess(cells, monkeypatch, 10**6)
